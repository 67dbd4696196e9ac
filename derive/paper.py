"""A document as a Derivation, so that its formulas can be compiled or exported by label."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import sympy as sp

from derive.checker.certificates import stated, unchecked
from derive.checker.verdict import Verdict
from derive.documents.judging import judge
from derive.documents.model import Finding, Formula, Place
from derive.documents.scan import scan_file
from derive.documents.settings import settings_for
from derive.errors import DeriveError
from derive.steps.derivation import Derivation
from derive.steps.move import Move
from derive.steps.source import Source
from derive.steps.step import Step


def derivation_from_document(path: Path) -> Derivation:
    """A step for each link that can be read. A label names its chain, from the head to the last member."""
    settings = settings_for(path.parent)
    document = scan_file(path, settings.macro_files)
    for notice in document.notices:
        if notice.is_error:
            raise DeriveError(notice.message)
    derivation = Derivation(path.stem)
    findings = judge(document, settings)
    steps = _add_steps(derivation, findings)
    for label, links in _labelled(document.formulas, findings).items():
        if step := steps.get(_result_among(links, findings)):
            derivation[label] = step
    return derivation


def _add_steps(derivation: Derivation, findings: Sequence[Finding]) -> dict[int, Step]:
    """By the index of their finding."""
    steps: dict[int, Step] = {}
    for index, finding in enumerate(findings):
        if (line := finding.relation) is None:
            continue
        parents = [steps[earlier] for earlier in finding.rests_on if earlier in steps]
        if index and _continues(findings[index - 1], finding):
            parents.append(steps[index - 1])
            line = _joined(steps[index - 1].expr, line)
        source = Source(finding.place.file, finding.place.line, finding.place.line, "")
        move = Move(line, "claim" if finding.status != "stated" else "given", _verdict(finding))
        steps[index] = derivation._add(move, tuple(dict.fromkeys(parents)), "", source=source)
    return steps


def _labelled(formulas: Sequence[Formula], findings: Sequence[Finding]) -> dict[str, list[int]]:
    """The links under each label. A \\tag, or a label in the middle of a chain, has those of its row."""
    labelled: defaultdict[str, list[int]] = defaultdict(list)
    at_place: defaultdict[Place, list[int]] = defaultdict(list)
    for index, finding in enumerate(findings):
        at_place[finding.place].append(index)
        if finding.label:
            labelled[finding.label].append(index)
    for formula in formulas:
        has_rows = formula.environment not in ("equation", "display", "multline")
        for row in re.finditer(r"(?:[^\\]|\\[^\\])+|\\\\" if has_rows else r"(?s).+", formula.latex):
            for name in re.findall(r"\\(?:label|tag\*?)\s*\{([^{}]+)\}", row[0]):
                places = set(formula.places[row.start() : row.end()])
                if links := sorted(index for place in places for index in at_place.get(place, ())):
                    labelled.setdefault(name, links)
    return labelled


def _result_among(links: list[int], findings: Sequence[Finding]) -> int:
    """The end of the first chain, or of one drawn from it: not a condition that stands beside it."""
    result = links[0]
    for link in links[1:]:
        last, following = findings[result], findings[link]
        if following.relation is None and _shares_a_member(last, following):
            return link  # the chain's end is unread, and no earlier member may stand for it
        if not (_continues(last, following) or result in following.rests_on):
            break
        result = link
    return result


def _verdict(finding: Finding) -> Verdict:
    if finding.verdict is not None:
        return finding.verdict
    return stated(finding.message) if finding.status == "stated" else unchecked(finding.message)


def _continues(last: Finding, link: Finding) -> bool:
    if not (isinstance(last.relation, sp.Rel) and isinstance(link.relation, sp.Rel)):
        return False
    is_adjacent = last.relation.rhs == link.relation.lhs or _shares_a_member(last, link)
    return bool(is_adjacent and link.head == last.head and link.relation.lhs != link.head)


def _shares_a_member(last: Finding, link: Finding) -> bool:
    """By their text, since a link may have no reading, or another one than its neighbour."""
    ends = (last.latex[space.end() :] for space in re.finditer(" ", last.latex))
    return any(link.latex.startswith(f"{end} ") for end in ends)


def _joined(chain: sp.Rel, link: sp.Rel) -> sp.Rel:
    """a = b and b < c give a < c. Where nothing follows, as from a < b > c, the link stands alone."""
    signs = {chain.rel_op, link.rel_op} - {"=="}
    if len({sign[0] for sign in signs}) > 1 or chain.rel_op == link.rel_op == "!=":
        return link
    return sp.Rel(chain.lhs, link.rhs, min(signs, key=len, default="=="), evaluate=False)
