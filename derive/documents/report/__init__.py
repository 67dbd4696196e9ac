"""What a check found, and its views: text, JSON, SARIF, GitHub annotations and HTML."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from derive.documents.model import Document, Finding, Notice

CHECKED = ("refuted", "proved", "confirmed", "approximate")
NOT_CHECKED = ("undecided", "unread", "stated")


@dataclass(frozen=True, slots=True)
class Checked:
    document: Document
    findings: Sequence[Finding]


@dataclass(frozen=True, slots=True)
class Report:
    documents: Sequence[Checked]
    notices: Sequence[Notice] = ()

    def findings(self) -> Iterator[Finding]:
        for checked in self.documents:
            yield from checked.findings

    @property
    def exit_code(self) -> int:
        if any(notice.is_error for notice in self.notices):
            return 2
        return int(any(finding.status == "refuted" for finding in self.findings()))

    def summary(self) -> list[str]:
        """A sentence on the links that have a verdict, and one on those that have none."""
        counts = Counter(finding.status for finding in self.findings())
        files = len({file for checked in self.documents for file, _ in checked.document.texts})
        skipped = sum(checked.document.skipped for checked in self.documents)
        checked = [
            f"{counts[status]} {status}" for status in CHECKED if counts[status] or status == "refuted"
        ]
        rest = [f"{counts[status]} {status}" for status in NOT_CHECKED if counts[status]]
        if counts["stated"]:
            rest[-1] += " (definitions and premises)"
        if skipped:
            rest.append(f"{_count(skipped, 'formula')} skipped by a comment")
        first = (
            f"Checked {sum(counts[status] for status in CHECKED)} of {_count(counts.total(), 'link')} "
            f"in {_count(files, 'file')}: {', '.join(checked)}."
            if counts
            else f"Found no equation to check in {_count(files, 'file')}."
        )
        return [first, f"Not checked: {', '.join(rest)}."] if rest else [first]


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
