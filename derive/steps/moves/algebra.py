"""Moves that put equals for equals."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.certificates import certified
from derive.checker.consequence import follows
from derive.checker.identity import prove, verify
from derive.checker.verdict import Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain, limits_on, with_values
from derive.steps.move import (
    Move,
    divisors,
    equation,
    expression,
    holds,
    inserted,
    nonzero,
    propose,
    replaced,
    sides,
    with_sides,
)
from export.root import Root

_COSTLY = (sp.Integral, sp.Sum, sp.Product, sp.Limit, Root)


def same_sides(old: Sequence[sp.Basic], new: Sequence[sp.Basic], domain: Domain) -> list[Verdict]:
    return [_same(before, after, domain) for before, after in zip(old, new, strict=True) if before != after]


def _same(before: sp.Basic, after: sp.Basic, domain: Domain) -> Verdict:
    """An integral or a root that stands unchanged on both sides need not be computed to compare them."""
    shared = sp.S(before).atoms(*_COSTLY) & sp.S(after).atoms(*_COSTLY)
    names = {part: sp.Dummy() for part in sp.ordered(shared)}
    opaque = [_outside_operators(side, names) for side in (before, after)]
    if names and not sp.Tuple(*opaque).has(*_COSTLY):
        proof = prove(*opaque, domain=domain)
        if holds(proof) and not sp.Tuple(*proof.conditions).has(*names.values()):
            return proof
    return verify(before, after, domain=domain)


def _outside_operators(expr: sp.Basic, names: Mapping[sp.Basic, sp.Dummy]) -> sp.Basic:
    """Names put in through plain arithmetic only: under a derivative, a name would pass for a constant."""
    if expr in names or not isinstance(expr, sp.Add | sp.Mul | sp.Pow):
        return names.get(expr, expr)
    return expr.func(*(_outside_operators(arg, names) for arg in expr.args), evaluate=False)


def substitute(line: sp.Rel, sources: Sequence[sp.Basic], domain: Domain) -> Move:
    """Put each source's right side for its left side, one source after another."""
    checks = []
    for source in sources:
        old, new = sides(source, "substitute")
        # In `x = f(x)` the left side names the result, and stays.
        kept = line.lhs == old and line.rhs.has(old)
        # w(L) = 0 may be a boundary condition, so it reaches w(x) only if the line has no w(L).
        general = new.has(*old.free_symbols) or not line.has(old)
        parts = [_instances(side, old, new, general) for side in line.args]
        parts[0] = {} if kept else parts[0]
        if any(parts):
            literal = [
                inserted(side, found) if found else side for side, found in zip(line.args, parts, strict=True)
            ]
            proposed = [
                _differentiated(replaced(side, found)) for side, found in zip(line.args, parts, strict=True)
            ]
            if proposed == list(line.args) and old != new:
                raise DeriveError(
                    f"cannot substitute: {old} occurs in {line} only in the variable of an integral or sum. "
                    "Solve the source for a function, such as y(x), or substitute before integrating."
                )
            checks += same_sides(literal, proposed, domain)
            line = with_sides(line, *proposed)
        else:
            matched = with_sides(line, *(side.subs(old, new) for side in line.args))
            if matched == line:
                raise DeriveError(
                    f"cannot substitute: {old} does not occur in {line}. "
                    "Solve the source for a term that does, and check the symbols' assumptions."
                )
            checks.append(follows(matched, [line, source], domain=domain))
            line = matched
    return Move(line, "substitute", certified("compared with the literal substitution", checks))


def _instances(side: sp.Basic, old: sp.Basic, new: sp.Basic, general: bool) -> dict[sp.Basic, sp.Basic]:
    """Where `old` occurs. A general equation for f(x) holds for every x, so it also serves f(0)."""
    if general and isinstance(old, AppliedUndef) and all(arg.is_Symbol for arg in old.args):
        calls = [
            call
            for call in side.atoms(AppliedUndef)
            if call.func == old.func and len(call.args) == len(old.args)
        ]
        return {
            call: new.subs(dict(zip(old.args, call.args, strict=True)), simultaneous=True) for call in calls
        }
    return {old: new} if any(part == old for part in sp.preorder_traversal(side)) else {}


def _differentiated(expr: sp.Basic) -> sp.Basic:
    """Carry out the derivatives of what has just become explicit."""
    return expr.replace(
        lambda part: (
            isinstance(part, sp.Subs) or (isinstance(part, sp.Derivative) and not part.expr.is_Symbol)
        ),
        lambda part: part.doit(deep=False),
    )


def at(line: sp.Rel, values: Mapping[sp.Symbol, sp.Expr], domain: Domain) -> Move:
    """The line for particular values of its symbols."""
    conditions = []
    for symbol, value in values.items():
        if symbol not in line.free_symbols:
            raise DeriveError(f"{symbol} does not occur in {line}; check its name and its assumptions")
        limits = limits_on(value, symbol, _ends_at(domain, values))
        if sp.false in limits:
            raise DeriveError(
                f"{symbol} = {value} is outside what was assumed of {symbol}, so the line may not hold"
            )
        conditions += limits
    proposed = [_differentiated(replaced(side, dict(values))) for side in line.args]
    if any(side.has(sp.nan, sp.zoo) for side in proposed):
        raise DeriveError(f"{line} is undefined at {dict(values)}; take a limit() there")
    literal = [inserted(side, dict(values)) for side in line.args]
    checks = same_sides(literal, proposed, with_values(domain, values))
    return Move(
        with_sides(line, *proposed),
        "evaluate",
        certified("compared with the literal substitution", checks, conditions),
        working=tuple(equation(symbol, value) for symbol, value in values.items()),
        fixed=tuple(values.items()),
    )


def _ends_at(domain: Domain, values: Mapping[sp.Symbol, sp.Expr]) -> Domain:
    return {symbol: (low.subs(values), high.subs(values)) for symbol, (low, high) in domain.items()}


def rearrange(line: sp.Rel, form: Any, domain: Domain) -> Move:
    """Another form of the line: a whole relation, a right side, or what a function makes of both sides."""
    if isinstance(form, sp.Rel):
        return Move(form, "rearrange", follows(form, [line], domain=domain))
    if callable(form) and not isinstance(form, sp.Basic):
        proposed = [
            side if side.is_Atom else expression(propose("rearrange the line", form, side), "the new form")
            for side in line.args
        ]
    else:
        proposed = [line.lhs, expression(form, "the new form")]
    check = certified("each side equals what it was", same_sides(line.args, proposed, domain))
    return Move(with_sides(line, *proposed), "rearrange", check)


def apply(line: sp.Basic, operation: Callable[[sp.Expr], sp.Expr], domain: Domain) -> Move:
    """The same operation on both sides of an equation."""
    old = sides(line, "apply an operation to both sides")
    side = sp.Dummy("side")
    template = expression(operation(side), "what the operation returns")
    literal = [inserted(template, {side: value}) for value in old]
    proposed = [template.subs(side, value) for value in old]
    if any(value.has(sp.nan, sp.zoo) for value in proposed):
        raise DeriveError(f"the operation is undefined on a side of {line}: it divides by zero")
    conditions = nonzero(divisor.subs(side, old[0]) for divisor in divisors(template))
    check = certified("the same operation on both sides", same_sides(literal, proposed, domain), conditions)
    return Move(equation(*proposed), "apply to both sides", check)


def called(line: sp.Basic, name: sp.Expr) -> Move:
    """A new name for the value of the line."""
    return Move(equation(name, sides(line, "name the value")[1]), "name", certified("a definition", ()))
