"""The command line: arguments in, text out. Commands import SymPy only when they run."""

import io
import os
import sys
from typing import Any

import click

from derive import __version__
from derive.cli.audit import audit
from derive.cli.browse import list_built_ins, show
from derive.cli.check import check
from derive.cli.evaluate import evaluate
from derive.cli.export import export
from derive.errors import DeriveError, RefutedError


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except DeriveError as error:
            click.echo(f"error: {error}", err=True)
            context.exit(1 if isinstance(error, RefutedError) else 2)
        except KeyboardInterrupt:
            # A normal exit would wait for threads that wait for workers; those end with this process.
            click.echo("\ninterrupted", err=True)
            os._exit(130)


@click.group(
    cls=_Commands,
    commands=[list_built_ins, show, audit, check, export, evaluate],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="derive")
def main() -> None:
    """Check derivations, export them as LaTeX, and compile their results.

    NAME is a built-in derivation (see `derive list`) or a file of yours.
    The exit code is 0 if nothing is refuted, 1 if something is, and 2 for bad usage or an unreadable file.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
