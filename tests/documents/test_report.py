import json
from html.parser import HTMLParser

from derive.documents.model import Finding, Notice
from derive.documents.report import Checked, Report
from derive.documents.report.machine import github_report, json_report, sarif_report
from derive.documents.report.page import html_report
from derive.documents.report.text import text_report
from derive.documents.scan import scan_bytes


def report_of(text, *statuses, name="a.md", message="the two sides differ", notices=()):
    """Gives the first sign of each formula the next status."""
    document = scan_bytes(text.encode(), name)
    findings = [
        Finding(formula.places[formula.latex.index("=")], status, message, ("try 2",), index, formula.latex)
        for index, (formula, status) in enumerate(zip(document.formulas, statuses, strict=True))
    ]
    return Report([Checked(document, findings)], notices)


def test_text():
    report = report_of("$a=a$ $b=c$ $d=e$\n\tSo $1+1 = 3$.", "proved", "stated", "unread", "refuted")
    assert text_report(report).split("\n") == [
        "a.md:2:10: refuted: the two sides differ",
        "    So $1+1 = 3$.",
        "            ^",
        "  try 2",
        "",
        "Checked 2 of 4 links in 1 file: 1 refuted, 1 proved.",
        "Not checked: 1 unread, 1 stated (definitions and premises).",
    ]
    assert text_report(report, verbose=True).count("^") == 4


def test_a_long_line_is_cut_about_the_caret():
    _, line, caret, *_ = text_report(report_of("word " * 500 + "$1=2$" + " word" * 500, "refuted")).split(
        "\n"
    )
    assert len(line) <= 104
    assert line[caret.index("^")] == "="


def test_the_caret_allows_for_wide_characters_and_for_the_terminal():
    report = report_of("因此\x1b $1=2$", "refuted")
    assert text_report(report).split("\n")[1:3] == ["    因此? $1=2$", " " * 12 + "^"]
    assert text_report(report, encoding="ascii").split("\n")[1:3] == ["    ??? $1=2$", " " * 10 + "^"]


def test_exit_codes():
    assert report_of("$1=2$", "undecided", notices=[Notice("odd")]).exit_code == 0
    assert report_of("$1=2$", "refuted").exit_code == 1
    assert report_of("$1=2$", "refuted", notices=[Notice("gone", is_error=True)]).exit_code == 2


def test_json():
    assert json.loads(json_report(report_of("\n$1=2$", "refuted", message="no"))) == {
        "findings": [{"file": "a.md", "line": 2, "cell": None, "status": "refuted", "message": "no; try 2"}]
    }


def test_sarif():
    (run,) = json.loads(sarif_report(report_of("$1=1$\n$1=2$", "proved", "refuted", name="my a.md"), "1.0"))[
        "runs"
    ]
    (result,) = run["results"]
    assert result["ruleId"] == run["tool"]["driver"]["rules"][0]["id"]
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "my%20a.md"},
        "region": {"startLine": 2, "startColumn": 3, "endColumn": 4},
    }


def test_github_annotations_are_escaped():
    first, _ = github_report(report_of("$1=2$", "refuted", name="a,b.md", message="5% off")).split("\n")
    assert first == "::error file=a%2Cb.md,line=1,col=3,title=derive%3A refuted::5%25 off%0Atry 2"


def test_the_page_is_coloured_and_text_stays_text():
    markup = '<img src="x">'
    text = f"$1=1$ $\\text{{{markup}}}=2$ ${{{markup}=$"
    report = report_of(
        text, "proved", "refuted", "unread", name=f"{markup}.md", message=markup, notices=[Notice(markup)]
    )
    elements = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: elements.append((tag, dict(attributes)))
    parser.feed(html_report(report))
    assert [found["class"] for tag, found in elements if tag == "section"] == ["proved", "refuted", "unread"]
    assert [tag for tag, _ in elements].count("math") == 2
    assert not [tag for tag, found in elements if tag in ("img", "script", "link") or "src" in found]
