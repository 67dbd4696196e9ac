"""The report as one HTML page that needs no script and no network."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files

from derive.documents.model import Finding, Formula
from derive.documents.report import CHECKED, NOT_CHECKED, Checked, Report
from export.mathml import to_mathml

# A formula takes the colour of the first of these that it holds.
_GRAVEST_FIRST = ("refuted", "undecided", "unread", "approximate", "confirmed", "proved", "stated")
_HEAD = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>derive check: {title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>"""


def html_report(report: Report) -> str:
    names = [checked.document.file for checked in report.documents]
    title = names[0] if len(names) == 1 else f"{len(names)} documents"
    style = files("derive.documents.report").joinpath("page.css").read_text(encoding="utf-8")
    parts = [_HEAD.format(title=escape(title), style=style), *_overview(report)]
    for checked in report.documents:
        if len(names) > 1 and checked.findings:
            parts.append(f"<h2>{escape(checked.document.file)}</h2>")
        parts += _document(checked)
    return "\n".join([*parts, "</body>", "</html>", ""])


def _overview(report: Report) -> Iterator[str]:
    yield f"<p>{'<br>'.join(map(escape, report.summary()))}</p>"
    counts = Counter(finding.status for finding in report.findings())
    boxes = (
        f'<label class="{status}"><input type="checkbox" id="show-{status}" checked> '
        f"{counts[status]} {status}</label>"
        for status in (*CHECKED, *NOT_CHECKED)
        if counts[status]
    )
    yield f"<nav>{''.join(boxes)}</nav>"
    yield '<ul class="index">'
    for finding in report.findings():
        if finding.status == "refuted":
            link = f'<a href="#{_anchor(finding)}">{escape(str(finding.place))}</a>'
            yield f'<li class="refuted">{link} {escape(finding.message)}</li>'
    for notice in report.notices:
        yield f'<li class="undecided">{escape(notice.message)}</li>'
    yield "</ul>"


def _document(checked: Checked) -> Iterator[str]:
    """Every displayed formula, and every inline one that claims something."""
    by_formula: defaultdict[int | None, list[Finding]] = defaultdict(list)
    for finding in checked.findings:
        by_formula[finding.formula].append(finding)
    for index, formula in enumerate(checked.document.formulas):
        if by_formula[index] or formula.environment != "inline":
            yield _section(str(formula.places[0]), _rendered(formula), by_formula[index])
    for finding in by_formula[None]:
        yield _section(str(finding.place), to_mathml(finding.latex), [finding])


def _rendered(formula: Formula) -> str:
    if formula.problem:
        return f"<code>{escape(formula.latex[:500])}</code>"
    outside = re.sub(r"\\begin\{.*\\end\{", "", formula.latex, flags=re.DOTALL)
    has_rows = re.search(r"\\\\|(?<!\\)&", outside) or formula.environment.startswith(("align", "eqnarray"))
    return to_mathml(f"\\begin{{aligned}}{formula.latex}\\end{{aligned}}" if has_rows else formula.latex)


def _section(place: str, mathml: str, findings: Sequence[Finding]) -> str:
    status = min((finding.status for finding in findings), key=_GRAVEST_FIRST.index, default="plain")
    links = "".join(_link(finding, alone=len(findings) == 1) for finding in findings)
    return (
        f'<section class="{status}"><header>{escape(place)}</header>'
        f'<div class="formula">{mathml}</div><ul>{links}</ul></section>'
    )


def _link(finding: Finding, *, alone: bool) -> str:
    is_refuted = finding.status == "refuted"
    anchor = f' id="{_anchor(finding)}"' if is_refuted else ""
    shown = f'<div class="formula">{to_mathml(finding.latex)}</div>' if is_refuted and not alone else ""
    details = "".join(f"<p>{escape(detail)}</p>" for detail in finding.details)
    return (
        f'<li class="{finding.status}"{anchor}><b>{finding.status}</b> '
        f"<span>line {finding.place.line}</span> {escape(finding.message)}{shown}{details}</li>"
    )


def _anchor(finding: Finding) -> str:
    return re.sub(r"[^A-Za-z0-9]", lambda match: f"-{ord(match[0]):x}", str(finding.place))
