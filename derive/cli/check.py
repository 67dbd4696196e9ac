"""derive check"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

from derive import __version__
from derive.cli.terminal import COLOURS, echo, progress_bar


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "json", "sarif", "github"]),
    help="What is printed; text by default.",
)
@click.option(
    "--html",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="PATH",
    help="Also write the formulas, coloured by verdict, as one page.",
)
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark; found from the text by default."
)
@click.option("--timeout", type=float, metavar="SECONDS", help="The time limit for one link.")
@click.option("-v", "--verbose", is_flag=True, help="Show every link, not only the refuted ones.")
def check(
    files: tuple[str, ...],
    as_json: bool,
    style: str | None,
    html: Path | None,
    decimal: str | None,
    timeout: float | None,
    verbose: bool,
) -> None:
    """Find the wrong lines in a paper.

    FILE is a .tex, .md or .ipynb document, a .py derivation (which is run), a folder, or - for
    standard input. Settings come from [tool.derive] in the nearest pyproject.toml.
    """
    from derive.checking import check_paths
    from derive.documents.report import Report, machine
    from derive.documents.report.text import printable, text_report

    _refuse_bad_usage(as_json, style, html, timeout)
    overrides = {name: value for name, value in (("decimal", decimal), ("timeout", timeout)) if value}
    with progress_bar("Checking formulas") as progress:
        report = check_paths(files, progress, **overrides)
    for notice in report.notices:
        message = "\n".join(map(printable, notice.message.split("\n")))
        click.echo(f"{'error' if notice.is_error else 'warning'}: {message}", err=True)
    views: dict[str, Callable[[Report], str]] = {
        "json": machine.json_report,
        "sarif": partial(machine.sarif_report, version=__version__),
        "github": machine.github_report,
    }
    if view := views.get("json" if as_json else style or "text"):
        echo(view(report))
    elif report.documents:
        echo(text_report(report, verbose=verbose, paint=_paint, encoding=sys.stdout.encoding or "utf-8"))
    if html and report.documents:
        from derive.documents.report.page import html_report
        from export.files import write_atomically

        write_atomically(html, html_report(report))
    sys.exit(report.exit_code)


def _refuse_bad_usage(as_json: bool, style: str | None, html: Path | None, timeout: float | None) -> None:
    from derive.documents.scan import SCANNERS
    from derive.documents.settings import is_timeout

    if as_json and style not in (None, "json"):
        raise click.UsageError(f"--json and --format {style} contradict each other; give one.")
    if timeout is not None and not is_timeout(timeout):
        raise click.UsageError("--timeout must be a number of seconds above 0.")
    if html and html.suffix.lower() in (*SCANNERS, ".py"):
        raise click.UsageError(f"--html would overwrite {html}; name the page to write: --html report.html")
    if html and not html.parent.is_dir():
        raise click.UsageError(f"cannot write {html}: its folder does not exist; create it first.")


def _paint(text: str, status: str) -> str:
    return click.style(text, fg=COLOURS.get(status), bold=True)
