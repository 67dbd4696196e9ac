"""`derive export`."""

import click

DOCUMENTS = ("latex", "markdown", "html", "notebook")
LANGUAGES = ("c", "fortran", "python", "matlab", "rust", "javascript")


@click.command()
@click.argument("name")
@click.argument("results", nargs=-1)
@click.option("--to", "target", required=True, type=click.Choice(DOCUMENTS + LANGUAGES, case_sensitive=False))
@click.option("-o", "--output", help="A file or a folder. Without it, the text is printed.")
@click.option("--fragment", is_flag=True, help="LaTeX to \\input, with no preamble.")
@click.option("--continental", is_flag=True, help="Decimal commas, tg and ctg.")
@click.option("--gradient", is_flag=True, help="Code for the gradients too.")
@click.option("--self-test", is_flag=True, help="Write a test with reference values beside the code.")
@click.option("--force", is_flag=True, help="Export even what rests on a refuted step.")
def export(name: str, results: tuple[str, ...], target: str, output: str | None, **flags: bool) -> None:
    """Write a derivation, or just its RESULTS, as a document or as code.

    For code, NAME may also be one LaTeX formula, such as 'v = \\sqrt{2 g h}'.
    """
    misplaced = ("gradient", "self_test") if target in DOCUMENTS else ("fragment", "continental")
    for flag in misplaced:
        if flags.pop(flag):
            raise click.UsageError(f"--{flag.replace('_', '-')} does not go with --to {target}")
    if flags.get("self_test") and output is None:
        raise click.UsageError("--self-test writes a second file; say where with -o")

    from derive.outputs.delivery import Destination, code_for, document_for

    destination = Destination.of(output, name)
    write = document_for if target in DOCUMENTS else code_for
    files, remarks = write(name, results, target, destination, **flags)
    for remark in remarks:
        click.echo(f"note: {remark}", err=True)
    if output is None:
        click.echo(destination.printed(files).encode(), nl=False)
    else:
        for path in destination.write(files):
            click.echo(f"wrote {path}", err=True)
