"""`derive eval`."""

from pathlib import Path

import click


@click.command("eval")
@click.argument("name")
@click.argument("result")
@click.argument("values", nargs=-1)
@click.option("--unit", help="The unit of the result, such as MPa or kgf/cm^2.")
@click.option(
    "--plot", type=click.Path(dir_okay=False, path_type=Path), help="Draw to a .png, .svg or .pdf file."
)
@click.option("--force", is_flag=True, help="Evaluate even what rests on a refuted step.")
def evaluate(
    name: str, result: str, values: tuple[str, ...], unit: str | None, plot: Path | None, force: bool
) -> None:
    """Compute RESULT, or several joined by commas, for given VALUES.

    \b
    x=1.5  T=12kN     a number, with a unit if you like
    x=0..1  x=0..1:50 a range, which gives a CSV table or a plot
    x=1 x=2 x=5       several values
    """
    from derive.loading import load
    from derive.outputs.evaluation import evaluate as run
    from export.files import write_atomically
    from export.plots import drawn

    derivation = load(name)
    names = [result] if result in derivation else result.split(",")
    found = run(derivation, names, values, unit=unit, points=200 if plot else 11, force=force)
    if plot:
        write_atomically(plot, drawn(found.plot(derivation.title), plot.suffix[1:].lower()))
    else:
        click.echo(found.text(), nl=False)
    for warning in found.warnings:
        click.echo(f"warning: {warning}", err=True)
