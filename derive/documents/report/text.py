"""The report as a compiler would write it."""

import unicodedata
from collections.abc import Callable, Iterator
from functools import cache

from derive.documents.model import Finding
from derive.documents.report import Report

WIDTH = 100  # of the part of a source line that is shown


def text_report(
    report: Report,
    *,
    verbose: bool = False,
    paint: Callable[[str, str], str] = lambda text, status: text,
    encoding: str = "utf-8",
) -> str:
    """Refuted links in full, and with `verbose` all others too. `paint` colours a text for a status."""
    lines_of = cache(lambda text: text.split("\n"))
    blocks = []
    for checked in report.documents:
        for finding in checked.findings:
            if verbose or finding.status == "refuted":
                text = checked.document.texts.get((finding.place.file, finding.place.cell), "")
                line = "".join(lines_of(text)[finding.place.line - 1 : finding.place.line])
                blocks.append("\n".join(_block(finding, line, paint, encoding)))
    return "\n\n".join([*blocks, "\n".join(report.summary())])


def printable(text: str) -> str:
    """A document's control characters must not steer the terminal."""
    return "".join(" " if char.isspace() else char if char.isprintable() else "?" for char in text)


def _block(finding: Finding, line: str, paint: Callable[[str, str], str], encoding: str) -> Iterator[str]:
    status = finding.status
    yield f"{printable(str(finding.place))}: {paint(status, status)}: {printable(finding.message)}"
    if line.strip():
        left, right = (
            printable(part).encode(encoding, "replace").decode(encoding)
            for part in _window(line, finding.place.column - 1)
        )
        yield f"    {left}{right}"
        yield f"    {' ' * _width(left)}{paint('^', status)}"
    for detail in finding.details:
        yield f"  {printable(detail)}"


def _window(line: str, caret: int) -> tuple[str, str]:
    """What is shown before the caret, and from it on."""
    left, right = line[:caret].lstrip(), line[caret:].rstrip()
    room = max(WIDTH // 2, WIDTH - len(right))
    if len(left) > room:
        left = "..." + left[-(room - 3) :]
    room = WIDTH - len(left)
    return left, right if len(right) <= room else right[: room - 3] + "..."


def _width(text: str) -> int:
    return sum(
        1 + (unicodedata.east_asian_width(char) in "WF") for char in text if not unicodedata.combining(char)
    )
