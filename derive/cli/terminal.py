"""Colour and progress, for terminals only."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

COLOURS = {
    **dict.fromkeys(("proved", "confirmed", "holds"), "green"),
    **dict.fromkeys(("refuted", "erratum"), "red"),
    "approximate": "cyan",
    "undecided": "yellow",
}


def echo(text: str) -> None:
    click.echo(text, color=False if os.environ.get("NO_COLOR") else None)


@contextmanager
def progress_bar(task: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function that takes how much is done, and of how much."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (task, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        row = bar.add_task(task, total=None)
        yield lambda done, total: bar.update(row, completed=done, total=total)
