"""Writes the theory pages, the errata and the figures in docs/ from the built-in derivations."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path

import derive
from derive.audit import Claim, audit
from derive.mechanics.catalogue import BUILT_INS
from derive.outputs.evaluation import evaluate
from export.files import write_atomically
from export.plots import drawn

DOCS = Path(__file__).parents[1] / "docs"
GENERATED = "<!-- Written by scripts/generate_docs.py. Change the derivations, not this page. -->\n"
VERDICTS = ("holds", "approximate", "erratum", "empirical", "illegible")
# Each is what `derive eval ... --plot` draws for these arguments.
FIGURES = {
    "column-critical": "column exact,cubic m=1 Theta=0.00001..0.1",
    "column-load": "column exact m=0.05..1.2 Theta=0.0001 Theta=0.001 Theta=0.01 Theta=0.05 Theta=0.1",
    "ibeam-shear": "shear ibeam_tau T=12kN B=100mm H=200mm m=0.9 n=0.88 y=-100mm..100mm",
    "rectangle-kern": "combined rectangle_kern b=60mm h=120mm",
}


def theory_page(derivation: derive.Derivation) -> str:
    return GENERATED + derive.export(derivation, to="markdown")


def errata_page(claims: Sequence[Claim]) -> str:
    return GENERATED + "\n".join(_errata_lines(claims)) + "\n"


def _errata_lines(claims: Sequence[Claim]) -> Iterator[str]:
    yield "# Errata\n"
    yield "What `derive audit` finds wrong in the texts as scanned, by [this method](texts.md).\n"
    texts = {source: list(group) for source, group in groupby(claims, key=lambda claim: claim.source)}
    yield from _head("Text", *VERDICTS)
    for source, group in {**texts, "All": claims}.items():
        counts = Counter(claim.verdict for claim in group)
        yield _row(source, *(str(counts[verdict]) for verdict in VERDICTS))
    for source, group in texts.items():
        if errata := [claim for claim in group if claim.verdict == "erratum"]:
            yield f"\n## {source}\n"
            yield from _head("Id", "Place", "Printed", "Derived", "Note")
            yield from (_row(each.id, each.place, each.printed, each.derived, each.note) for each in errata)


def _head(*titles: str) -> list[str]:
    return [_row(*titles), "|---" * len(titles) + "|"]


def _row(*cells: str) -> str:
    return (
        "| " + " | ".join(re.sub(r"[*_|<\[\]]", r"\\\g<0>", cell.replace("**", "^")) for cell in cells) + " |"
    )


def main() -> None:
    built = cache(derive.load)
    for name in BUILT_INS:
        write_atomically(DOCS / "theory" / f"{name}.md", theory_page(built(name)))
    write_atomically(DOCS / "errata.md", errata_page(audit().claims))
    for figure, arguments in FIGURES.items():
        name, results, *values = arguments.split()
        plot = evaluate(built(name), results.split(","), values, points=400).plot(built(name).title)
        write_atomically(DOCS / "figures" / f"{figure}.png", drawn(plot, "png"))


if __name__ == "__main__":
    main()
