"""The report for other programs."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

from derive.documents.model import Finding, Place
from derive.documents.report import Report

_RULE = {
    "id": "refuted",
    "shortDescription": {"text": "A step of a derivation does not hold."},
    "fullDescription": {
        "text": "At some point where both are defined, the two sides of a relation disagree with it."
    },
    "help": {"text": "Correct the step, or add a `derive: assume CONDITION` or `derive: skip` comment."},
    "defaultConfiguration": {"level": "error"},
}


def json_report(report: Report) -> str:
    findings = [
        {
            "file": finding.place.file,
            "line": finding.place.line,
            "cell": finding.place.cell,
            "status": str(finding.status),
            "message": "; ".join((finding.message, *finding.details)),
        }
        for finding in report.findings()
    ]
    return json.dumps({"findings": findings}, indent=2)


def sarif_report(report: Report, version: str) -> str:
    """SARIF 2.1.0, with a result for each refuted link."""
    notifications = [
        {"level": "error" if notice.is_error else "warning", "message": {"text": notice.message}}
        for notice in report.notices
    ]
    run = {
        "tool": {"driver": {"name": "derive", "version": version, "rules": [_RULE]}},
        "columnKind": "unicodeCodePoints",
        "invocations": [
            {"executionSuccessful": report.exit_code != 2, "toolExecutionNotifications": notifications}
        ],
        "results": [_result(finding) for finding in _refuted(report)],
        "properties": {"summary": " ".join(report.summary())},
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=2)


def github_report(report: Report) -> str:
    """Workflow commands, which GitHub Actions shows beside the lines of a pull request."""
    lines = []
    for finding in _refuted(report):
        file = _escape(_path(finding.place).as_posix()).replace(":", "%3A").replace(",", "%2C")
        line, column = _position(finding.place)
        message = _escape(_message(finding))
        lines.append(f"::error file={file},line={line},col={column},title=derive%3A refuted::{message}")
    return "\n".join([*lines, *report.summary()])


def _refuted(report: Report) -> list[Finding]:
    return [finding for finding in report.findings() if finding.status == "refuted"]


def _result(finding: Finding) -> dict[str, Any]:
    path, (line, column) = _path(finding.place), _position(finding.place)
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")
    location = {
        "artifactLocation": {"uri": uri},
        "region": {"startLine": line, "startColumn": column, "endColumn": column + 1},
    }
    return {
        "ruleId": _RULE["id"],
        "level": "error",
        "message": {"text": _message(finding)},
        "locations": [{"physicalLocation": location}],
    }


def _path(place: Place) -> Path:
    """Review tools want a path from the repository's root, which is where they run us."""
    path = Path(place.file)
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _position(place: Place) -> tuple[int, int]:
    """A cell's line is not a line of the notebook's file; the message gives it instead."""
    return (place.line, place.column) if place.cell is None else (1, 1)


def _message(finding: Finding) -> str:
    cell = "" if finding.place.cell is None else f"cell {finding.place.cell}, line {finding.place.line}: "
    return "\n".join((cell + finding.message, *finding.details))


def _escape(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")
