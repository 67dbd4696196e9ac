"""Hands links to the checker's exact methods, as SymPy expressions."""

from contextlib import suppress
from dataclasses import replace

from derive.checker.verdict import Status, Verdict
from derive.documents.judge.link import Link, Outcome
from derive.documents.judge.premises import Premises
from derive.documents.judge.scene import Scene
from derive.errors import ReadError
from derive.reader.symbolic import to_sympy
from derive.terms import Term, node


def strengthened(verdict: Verdict, scene: Scene, state: Premises) -> Verdict:
    return verdict


def proved_inequality(relation: Term, scene: Scene) -> Verdict | None:
    return None


def with_relation(outcome: Outcome, link: Link) -> Outcome:
    return outcome
