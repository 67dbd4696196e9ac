"""Hands links to the checker's exact methods, as SymPy expressions."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from derive.checker.consequence import follows
from derive.checker.identity import prove, verify
from derive.checker.verdict import Status, Verdict
from derive.documents.judge.facts import is_formal, is_unknown, quantities
from derive.documents.judge.link import Link, Outcome
from derive.documents.judge.premises import Premises
from derive.documents.judge.scene import Scene
from derive.documents.judge.units import in_si, is_unit
from derive.errors import DeriveError
from derive.reader.symbolic import to_sympy
from derive.terms import BINDERS, Term, node

_SECONDS = 5.0  # the prover bounds its work by size; this is a last resort
_LARGEST = 600  # parts
_BRANCHED = {
    *("log", "sqrt", "root", "asin", "acos", "gamma", "factorial", "binomial", "beta"),
    *("abs", "min", "max", "sign"),
}
_CONJUGATES = ("conjugate", "adjoint")  # the prover would take their operands to be real
_POSITIVE = ", for positive values of the symbols"


def strengthened(verdict: Verdict, scene: Scene, state: Premises) -> Verdict:
    """A proof in place of a confirmation, where one is to be had."""
    if verdict.status is not Status.CONFIRMED:
        return verdict
    sides = _substituted(scene, state)
    parts = [part for side in sides or (scene.left, scene.right) for part in side.walk()]
    conditions = scene.trials(state.definitions)[0].setting.conditions
    branched = any(part.text in _BRANCHED or _is_general_power(part) for part in parts)
    positive = branched and not conditions and any(part.kind == "sym" for part in parts)
    if (
        sides
        and len(parts) < _LARGEST
        and not any(part.text in {*scene.shapes, *_CONJUGATES} or is_unit(part) for part in parts)
    ):
        with suppress(DeriveError):
            relation = to_sympy(
                node("rel", *map(_abstracted, sides), text="="), {"positive" if positive else "real": True}
            )
            if isinstance(relation, sp.Eq):
                proof = prove(*relation.args, domain=_domain(conditions, relation), timeout=_SECONDS)
                verdict = proof if proof.status is Status.PROVED else verdict
    factors = f", with {', '.join(scene.factors)} read as a factor" * bool(scene.factors)
    return replace(verdict, reason=verdict.reason + _POSITIVE * positive + factors + scene.proviso)


def _is_general_power(term: Term) -> bool:
    if term.kind != "pow" or term.args[0].kind in ("num", "const"):
        return False
    exponent = term.args[1]
    return not (exponent.args[0] if exponent.kind == "neg" else exponent).is_integer


def _substituted(scene: Scene, state: Premises) -> list[Term] | None:
    """The sides with the definitions put in; None where a premise had to be solved numerically."""
    if state.is_implicit:
        return None
    bodies = {definition.pattern: definition.body for definition in state.definitions}
    sides = [scene.left, scene.right]
    for _ in bodies:
        sides = [side.rewrite(bodies.get) for side in sides]
        if sum(1 for side in sides for _ in side.walk()) > _LARGEST:
            return None
    return sides


def _abstracted(term: Term) -> Term:
    """What SymPy has no word for becomes a symbol. The algebra around it is still the same."""

    def change(part: Term) -> Term | None:
        operator = part.kind in BINDERS or part.kind == "diff"
        if is_unknown(part) or (operator and (is_formal(part) or any(map(is_unknown, part.walk())))):
            return Term("sym", repr(part))
        return None

    return term.rewrite(change)


def _domain(conditions: tuple[Term, ...], relation: sp.Basic) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]:
    """Those conditions that bound one symbol by a number."""
    symbols = {symbol.name: symbol for symbol in relation.free_symbols}
    domain: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] = {}
    for condition in conditions:
        for side, (name, bound) in enumerate((condition.args, condition.args[::-1])):
            if name.text in symbols and not quantities(bound) and condition.text != r"\ne":
                low, high = domain.get(symbols[name.text], (-sp.oo, sp.oo))
                above = (condition.text in (">", r"\ge")) != bool(side)
                domain[symbols[name.text]] = (to_sympy(bound), high) if above else (low, to_sympy(bound))
    return domain


def proved_inequality(relation: Term, scene: Scene) -> Verdict | None:
    """For all real values that meet the stated conditions, or else for positive ones."""
    if any(part.text in scene.shapes or is_unit(part) for part in scene.parts) or len(scene.parts) > 80:
        return None
    if quantities(relation.args[0]) != quantities(relation.args[1]) and all(map(quantities, relation.args)):
        return None
    with suppress(DeriveError):
        real = {"real": True}
        stated = [
            c
            for c in scene.context.assumed + scene.context.conditions
            if quantities(c) <= quantities(relation)
        ]
        premises = [
            to_sympy(_abstracted(condition), real) for condition in stated[:3] if condition != relation
        ]
        verdict = follows(to_sympy(_abstracted(relation), real), premises, timeout=_SECONDS)
        if verdict.status in (Status.PROVED, Status.CONFIRMED):
            return verdict
    return None


def infinite_limit(scene: Scene) -> Verdict | None:
    if not scene.is_plain or scene.units or not scene.left.has("lim") or len(scene.parts) > 80:
        return None
    with suppress(DeriveError):
        variables = {part.args[1].text for part in scene.parts if part.kind == "lim"}
        left, right = (to_sympy(side) for side in (scene.left, scene.right))
        positive = {s: sp.Symbol(s.name, positive=True) for s in left.free_symbols if s.name not in variables}
        verdict = verify(left.xreplace(positive), right, timeout=_SECONDS)
        reason = "the values grow without bound towards the limit" + _POSITIVE * bool(positive)
        return replace(verdict, reason=reason) if verdict.status is Status.CONFIRMED else verdict
    return None


def with_relation(outcome: Outcome, link: Link) -> Outcome:
    """Adds the link and the head of its chain as SymPy reads them, where it can."""
    head, (left, right) = link.chain.members[0].term, (member.term for member in link.sides)
    sign = "=" if link.sign.text == r"\approx" else link.sign.text
    with suppress(DeriveError):
        if left and right:
            outcome = replace(outcome, relation=to_sympy(_without_units(node("rel", left, right, text=sign))))
        if head:
            outcome = replace(outcome, head=to_sympy(_without_units(head)))
    return outcome


def _without_units(term: Term) -> Term:
    """A quantity becomes its number in SI units."""
    return term.rewrite(lambda part: in_si([part])[0].body if is_unit(part) else None)
