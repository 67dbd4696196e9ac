"""Checks files, folders and standard input, and gathers one report."""

import linecache
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from glob import glob
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive.documents.discovery import files_in
from derive.documents.judging import Job, Progress, judge_all
from derive.documents.model import Document, Finding, Notice, Place
from derive.documents.report import Checked, Report
from derive.documents.scan import scan_bytes, scan_file
from derive.documents.scan.decoding import MAX_BYTES
from derive.documents.settings import Settings, settings_for
from derive.errors import DeriveError

if TYPE_CHECKING:
    from derive.steps.step import Step

STDIN = "-"


def check_paths(
    names: Sequence[str], progress: Progress = lambda done, total: None, **overrides: Any
) -> Report:
    """A file that cannot be read is an error in the report. `overrides` replace settings of that name."""
    notices: list[Notice] = []
    jobs: list[Job] = []
    checked: list[Checked] = []
    for name, settings in _Selection(notices).files(names):
        try:
            if name.lower().endswith(".py"):
                checked.append(_check_script(Path(name)))
            else:
                jobs.append((_scan(name, settings), replace(settings, **overrides)))
        except DeriveError as error:
            notices.append(Notice(str(error), is_error=True))
    jobs = _without_parts(jobs)
    judged = []
    for (document, settings), outcome in zip(jobs, judge_all(jobs, progress), strict=True):
        notices += document.notices
        if isinstance(outcome, DeriveError):
            notices.append(Notice(str(outcome), is_error=True))
        else:
            excluded = {file for file, _ in document.texts if settings.excludes(Path(file))}
            judged.append(Checked(document, [each for each in outcome if each.place.file not in excluded]))
    return Report(list(_without_repeats([*judged, *checked])), list(dict.fromkeys(notices)))


class _Selection:
    def __init__(self, notices: list[Notice]) -> None:
        self._notices = notices
        self._settings_for = cache(settings_for)

    def files(self, names: Sequence[str]) -> list[tuple[str, Settings]]:
        """Each file once, with its settings."""
        found: dict[str, str] = {}
        for name in names:
            # A Windows shell leaves patterns to the program.
            for match in [name] if os.path.lexists(name) else sorted(glob(name)) or [name]:  # noqa: PTH207
                for file in self._files_named(match):
                    found.setdefault(os.path.realpath(file), file)
        return [(file, self._settings_for(Path(file).parent)) for file in found.values()]

    def _files_named(self, name: str) -> list[str]:
        if name != STDIN and self._is_excluded(Path(name)):
            self._notices.append(Notice(f"{name}: not checked, as [tool.derive] excludes it"))
            return []
        if name == STDIN or not os.path.isdir(name):  # noqa: PTH112 (never raises)
            return [name]
        files = [str(path) for path in files_in(Path(name), self._is_excluded, self._cannot_list)]
        if not files:
            message = f"{name}: holds no .tex, .md or .ipynb file to check, and no derivation in a .py file"
            self._notices.append(Notice(message, is_error=True))
        return files

    def _is_excluded(self, path: Path) -> bool:
        return self._settings_for(path.parent).excludes(path)

    def _cannot_list(self, error: OSError) -> None:
        self._notices.append(Notice(f"{error.filename}: cannot be read: {error.strerror}", is_error=True))


def _scan(name: str, settings: Settings) -> Document:
    if name != STDIN:
        return scan_file(name, settings.macro_files)
    data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
    return scan_bytes(data, "<stdin>", settings.macro_files)


def _without_parts(jobs: list[Job]) -> list[Job]:
    """A file that another one inputs is checked there, with the macros and definitions before it."""
    covered: set[str] = set()
    kept = set()
    for index, (document, _) in sorted(enumerate(jobs), key=lambda entry: -len(entry[1][0].texts)):
        if os.path.realpath(document.file) not in covered:
            kept.add(index)
            covered.update(os.path.realpath(file) for file, _ in document.texts)
    return [job for index, job in enumerate(jobs) if index in kept]


def _without_repeats(documents: list[Checked]) -> Iterator[Checked]:
    """Two documents may input the same file."""
    seen: set[tuple[Place, str, str]] = set()
    real = cache(os.path.realpath)
    for checked in documents:
        fresh = []
        for finding in checked.findings:
            key = replace(finding.place, file=real(finding.place.file)), finding.latex, finding.status
            if key not in seen:
                seen.add(key)
                fresh.append(finding)
        yield Checked(checked.document, fresh)


def _check_script(path: Path) -> Checked:
    from derive.scripts import derivations_in

    findings = [_finding(step) for built in derivations_in(path).values() for step in built.steps]
    files = {str(path), *(finding.place.file for finding in findings)}
    return Checked(
        Document(str(path), (), {(file, None): "".join(linecache.getlines(file)) for file in files}), findings
    )


def _finding(step: "Step") -> Finding:
    """With the step's own verdict, so that one mistake is reported once and not at each step after it."""
    from sympy import latex

    verdict = step.move.check
    line = linecache.getline(step.source.file, step.source.line)
    place = Place(step.source.file, step.source.line, len(line) - len(line.lstrip()) + 1)
    details = tuple(detail.strip() for detail in str(verdict).splitlines()[1:])
    return Finding(place, str(verdict.status), verdict.reason, details, latex=latex(step.expr))
