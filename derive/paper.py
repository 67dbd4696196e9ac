"""A document as a Derivation, so that its formulas can be compiled or exported by label."""

from pathlib import Path

import sympy as sp

from derive.checker.certificates import stated, unchecked
from derive.checker.verdict import Verdict
from derive.documents.judging import judge
from derive.documents.model import Finding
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
    steps: dict[int, Step] = {}
    named: dict[str, Step] = {}
    last: Finding | None = None
    for index, finding in enumerate(judge(document, settings)):
        if finding.relation is None:
            # What was read of a chain is not what its label stands for.
            named.pop(finding.label or "", None)
            last = None
            continue
        parents = [steps[earlier] for earlier in finding.rests_on if earlier in steps]
        line = finding.relation
        if last and _continues(last, finding):
            parents.append(steps[index - 1])
            line = _joined(steps[index - 1].expr, line)
        source = Source(finding.place.file, finding.place.line, finding.place.line, "")
        move = Move(line, "claim" if finding.status != "stated" else "given", _verdict(finding))
        steps[index] = derivation._add(move, tuple(dict.fromkeys(parents)), "", source=source)
        if finding.label:
            named[finding.label] = steps[index]
        last = finding
    for label, step in named.items():
        derivation[label] = step
    return derivation


def _verdict(finding: Finding) -> Verdict:
    if finding.verdict is not None:
        return finding.verdict
    return stated(finding.message) if finding.status == "stated" else unchecked(finding.message)


def _continues(last: Finding, link: Finding) -> bool:
    if not (isinstance(last.relation, sp.Rel) and isinstance(link.relation, sp.Rel)):
        return False
    return bool(link.head == last.head and link.relation.lhs != link.head)


def _joined(chain: sp.Rel, link: sp.Rel) -> sp.Rel:
    """a = b and b < c give a < c. Where nothing follows, as from a < b > c, the link stands alone."""
    signs = {chain.rel_op, link.rel_op} - {"=="}
    if len({sign[0] for sign in signs}) > 1 or chain.rel_op == link.rel_op == "!=":
        return link
    return sp.Rel(chain.lhs, link.rhs, min(signs, key=len, default="=="), evaluate=False)
