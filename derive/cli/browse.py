"""`derive list` and `derive show`."""

import re

import click

from derive.cli.terminal import COLOURS, echo
from derive.mechanics.catalogue import BUILT_INS


@click.command("list")
def list_built_ins() -> None:
    """Name the built-in derivations."""
    width = max(map(len, BUILT_INS))
    for name, built_in in BUILT_INS.items():
        click.echo(f"{name:<{width}}  {built_in.summary}")


@click.command()
@click.argument("name")
@click.argument("result", required=False)
def show(name: str, result: str | None) -> None:
    """Print the steps with their verdicts: all, or those that RESULT rests on."""
    from derive.loading import load

    derivation = load(name)
    steps = derivation[result].lineage if result else derivation.steps
    text = "\n\n".join(map(str, steps)) if result else str(derivation)
    echo(re.sub(r"(?<=\d\) \[)[a-z]+(?=\])", lambda word: click.style(word[0], COLOURS.get(word[0])), text))
    raise SystemExit(int(any(step.verdict.status == "refuted" for step in steps)))
