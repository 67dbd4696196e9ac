"""`derive audit`."""

import json
import shutil
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING

import click

from derive.cli.terminal import COLOURS, echo, progress_bar

if TYPE_CHECKING:
    from derive.audit import Audit


@click.command()
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print the claims as JSON.")
def audit(name: str | None, as_json: bool) -> None:
    """Derive the historical texts' results, and set them beside the print."""
    with progress_bar("Deriving and checking") as progress:
        from derive.audit import audit as run

        found = run(name, progress)
    if as_json:
        click.echo(json.dumps({"claims": [asdict(claim) for claim in found.claims]}, indent=2))
    else:
        echo("\n".join(_report(found)))
    raise SystemExit(0 if found.stands else 1)


def _report(found: "Audit") -> Iterator[str]:
    width = max(shutil.get_terminal_size((120, 24)).columns, 50)
    for source, claims in groupby(found.claims, key=lambda claim: claim.source):
        yield click.style(source, bold=True)
        for claim in claims:
            verdict = click.style(f"{claim.verdict:>11}", COLOURS.get(claim.verdict))
            yield f"  {verdict}  {claim.id}, {claim.place}"
            for label, text in (("printed", claim.printed), ("derived", claim.derived), ("note", claim.note)):
                yield from textwrap.wrap(
                    text, width, initial_indent=f"{label:>13}  ", subsequent_indent=" " * 15
                )
        yield ""
    yield f"Steps: {_counted(sum(found.steps.values(), Counter()))}."
    yield f"Printed results: {_counted(Counter(claim.verdict for claim in found.claims))}."
    yield (
        "Errata: "
        + (", ".join(claim.id for claim in found.claims if claim.verdict == "erratum") or "none")
        + "."
    )


def _counted(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {word}" for word, count in counts.most_common())
