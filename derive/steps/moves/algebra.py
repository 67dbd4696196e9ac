"""Moves that put equals for equals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.certificates import certified
from derive.checker.consequence import follows, law_variables
from derive.checker.identity import prove, verify
from derive.checker.verdict import Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain, limits_on, require_inside, with_values
from derive.steps.move import (
    Move,
    divisors,
    equation,
    expression,
    holds,
    inserted,
    masks,
    nonzero,
    of_a_name,
    propose,
    replaced,
    sides,
    swapped,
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


def substitute(
    line: sp.Rel, sources: Sequence[sp.Basic], domain: Domain, coordinates: set[sp.Symbol]
) -> Move:
    """Put each source's right side for its left side, one source after another."""
    if not sources:
        raise DeriveError("say what to substitute: pass one step or more")
    checks: list[Verdict] = []
    conditions: list[sp.Basic] = []
    for source in sources:
        old, new = sides(source, "substitute")
        if old.is_Symbol and new.is_number:
            require_inside(new, old, domain)
        running = old.free_symbols & coordinates
        if old.free_symbols - running and _reaches_further(old, line):
            running |= law_variables(source, [line])
        # w(L) = 0 says nothing of w'(L), nor x = 2 of dy/dx.
        still = old.free_symbols - running if old.has(AppliedUndef) else set()
        slopes = {
            part: sp.Dummy()
            for part in sp.ordered(line.atoms(sp.Derivative))
            if (still.intersection(part.variables) and not old.has(part))
            or (of_a_name(part) and old in part.variables)
        }
        hidden = swapped(line, slopes)
        parts, limits = _instances(hidden, old, new, running, domain)
        if not parts and slopes and not hidden.has(old) and line.has(old):
            raise DeriveError(f"cannot substitute: {source} is a value at one point, and gives no derivative")
        changed, more = _put_in(hidden, parts, source, domain) if parts else _matched(hidden, source, domain)
        line = swapped(changed, slopes, back=True)
        if line.has(sp.nan, sp.zoo):
            raise DeriveError(f"cannot substitute: the line is undefined at {old} = {new}; take a limit()")
        checks += more
        conditions += limits
    return Move(line, "substitute", certified("compared with the literal substitution", checks, conditions))


def _reaches_further(old: sp.Basic, line: sp.Rel) -> bool:
    """Whether it matters if an equation for `old` is a law or a value at one point."""
    own = old.atoms(AppliedUndef)
    functions = {call.func for call in own}
    elsewhere = any(call.func in functions for call in line.atoms(AppliedUndef) - own)
    return bool(own) and (elsewhere or line.has(sp.Derivative))


def _instances(
    line: sp.Rel, old: sp.Basic, new: sp.Basic, running: set[sp.Symbol], domain: Domain
) -> tuple[dict[sp.Basic, sp.Basic], list[sp.Basic]]:
    """What to put where, and on which conditions. A law for f(x) also serves f(0), if 0 is in its range."""
    parts = dict.fromkeys(_within(line, [old]), new)
    conditions: list[sp.Basic] = []
    for call in sp.ordered(line.atoms(AppliedUndef) - {old}):
        if call.func != old.func or len(call.args) != len(old.args):
            continue
        values = {x: value for x, value in zip(old.args, call.args, strict=True) if x in running}
        limits = [each for x, value in values.items() for each in limits_on(value, x, domain)]
        if old.xreplace(values) == call and sp.false not in limits:
            parts[call] = new.subs(values, simultaneous=True)
            conditions += [each for each in limits if each.free_symbols <= line.free_symbols | set(domain)]
    return parts, conditions


def _within(expr: sp.Basic, parts: Iterable[sp.Basic]) -> list[sp.Basic]:
    nodes = set(sp.preorder_traversal(expr))
    return [part for part in parts if part in nodes]


def _put_in(
    line: sp.Rel, parts: dict[sp.Basic, sp.Basic], source: sp.Eq, domain: Domain
) -> tuple[sp.Rel, list[Verdict]]:
    old, new = source.args
    shares = [(side, {each: parts[each] for each in _within(side, parts)}) for side in line.args]
    if line.lhs == old and line.rhs.has(old):  # in x = f(x) the left side names the result, and stays
        shares[0] = line.lhs, {}
    literal = [inserted(side, found) for side, found in shares]
    proposed = [_differentiated(replaced(side, found)) for side, found in shares]
    if proposed == list(line.args) and old != new:
        raise DeriveError(
            f"cannot substitute: {old} occurs in {line} only in the variable of an integral or sum. "
            "Solve the source for a function, such as y(x), or substitute before integrating."
        )
    return with_sides(line, *proposed), same_sides(literal, proposed, domain)


def _matched(line: sp.Rel, source: sp.Eq, domain: Domain) -> tuple[sp.Rel, list[Verdict]]:
    """Where the left side does not stand as it is, SymPy may still find it: x**2 in x**4."""
    matched = with_sides(line, *(side.subs(*source.args) for side in line.args))
    if matched == line:
        cause = (
            "Its function does, but the source is a value at one point, or a law on another range."
            if isinstance(source.lhs, AppliedUndef) and line.has(source.lhs.func)
            else "Solve the source for a term that does, and check the symbols' assumptions."
        )
        raise DeriveError(f"cannot substitute: {source.lhs} does not occur in {line}. {cause}")
    return matched, [follows(matched, [line, source], domain=domain)]


def _differentiated(expr: sp.Basic) -> sp.Basic:
    """Carry out the derivatives of what has just become explicit."""
    return expr.replace(
        lambda part: (
            isinstance(part, sp.Subs) or (isinstance(part, sp.Derivative) and not part.expr.is_Symbol)
        ),
        lambda part: part.doit(deep=False),
    )


def at(
    line: sp.Rel, values: Mapping[sp.Symbol, sp.Expr], domain: Domain, coordinates: set[sp.Symbol]
) -> Move:
    """The line for particular values of its symbols."""
    conditions = []
    for symbol, value in values.items():
        if symbol not in line.free_symbols:
            raise DeriveError(f"{symbol} does not occur in {line}; check its name and its assumptions")
        require_inside(value, symbol, _ends_at(domain, values))
        conditions += limits_on(value, symbol, _ends_at(domain, values))
    names = masks(line)
    hidden = swapped(line, names)
    proposed = [_differentiated(replaced(side, dict(values))) for side in hidden.args]
    if any(side.has(sp.nan, sp.zoo) for side in proposed):
        raise DeriveError(f"{line} is undefined at {dict(values)}; take a limit() there")
    literal = [inserted(side, dict(values)) for side in hidden.args]
    checks = same_sides(literal, proposed, with_values(domain, values))
    result = swapped(with_sides(line, *proposed), names, back=True)
    return Move(
        result,
        "evaluate",
        certified("compared with the literal substitution", checks, conditions),
        working=tuple(equation(symbol, value) for symbol, value in values.items()),
        fixed=tuple(values.items()),
        supposed=_supposed(line, values, result, coordinates),
    )


def _supposed(
    line: sp.Rel, values: Mapping[sp.Symbol, sp.Expr], result: sp.Rel, coordinates: set[sp.Symbol]
) -> tuple[sp.Eq, ...]:
    """A law holds at each point, whereas y = x**2 gives y = 4 only in the case x = 2.

    With a value for y as well, the curve is said to pass through a point, which is a matter of its constants.
    """
    arguments = {x for call in line.atoms(AppliedUndef) for x in call.free_symbols} & set(values)
    running = arguments if arguments <= coordinates else coordinates | law_variables(line)
    if (
        len(values) > 1
        and isinstance(result, sp.Eq)
        and line.lhs.free_symbols
        and not line.lhs.free_symbols - set(values)
    ):
        return (result,)
    return tuple(equation(x, value) for x, value in values.items() if x not in running)


def _ends_at(domain: Domain, values: Mapping[sp.Symbol, sp.Expr]) -> Domain:
    return {symbol: (low.subs(values), high.subs(values)) for symbol, (low, high) in domain.items()}


def rearrange(line: sp.Rel, form: Any, domain: Domain) -> Move:
    """Another form of the line: a whole relation, a right side, or what a function makes of both sides."""
    if isinstance(form, sp.Rel):
        return Move(form, "rearrange", follows(form, [line], domain=domain))
    names = masks(line)
    line = swapped(line, names)
    if callable(form) and not isinstance(form, sp.Basic):
        proposed = [
            side if side.is_Atom else expression(propose("rearrange the line", form, side), "the new form")
            for side in line.args
        ]
    else:
        proposed = [line.lhs, expression(form, "the new form").xreplace(names)]
    check = certified("each side equals what it was", same_sides(line.args, proposed, domain))
    return Move(swapped(with_sides(line, *proposed), names, back=True), "rearrange", check)


def apply(line: sp.Basic, operation: Callable[[sp.Expr], sp.Expr], domain: Domain) -> Move:
    """The same operation on both sides of an equation."""
    old = sides(line, "apply an operation to both sides")
    side = sp.Dummy("side")
    template = _template(operation, side, line)
    binders = template.atoms(sp.Derivative, sp.Integral, sp.Sum, sp.Product)
    varied = {x for part in binders if part.has(side) for x in part.variables} & line.free_symbols
    if varied and old[0].is_Symbol and old[0] not in varied:
        # Under a sum or an integral a bare symbol would pass for a constant.
        old = sp.Function(old[0].name)(*sp.ordered(varied)), old[1]
    elif loose := varied and varied - law_variables(line):
        raise DeriveError(f"{line} need not hold for every {min(loose, key=str)}, so it cannot be varied")
    literal = [inserted(template, {side: value}) for value in old]
    proposed = [template.subs(side, value) for value in old]
    if any(value.has(sp.nan, sp.zoo) for value in proposed):
        raise DeriveError(f"the operation is undefined on a side of {line}: it divides by zero")
    conditions = nonzero(divisor.subs(side, old[0]) for divisor in divisors(template))
    check = certified("the same operation on both sides", same_sides(literal, proposed, domain), conditions)
    return Move(equation(*proposed), "apply to both sides", check)


def _template(operation: Callable[[sp.Expr], sp.Expr], side: sp.Dummy, line: sp.Basic) -> sp.Expr:
    """What the operation makes of a side. It must depend on the side's value alone, not on its form."""
    whole = sp.Function("side")(*sp.ordered(line.free_symbols))
    try:
        template, of_whole = (expression(operation(x), "what the operation returns") for x in (side, whole))
    except (TypeError, AttributeError, ValueError) as error:
        raise DeriveError(
            f"the operation must take a SymPy expression, as lambda side: side / 2 does ({error})"
        ) from error
    if template == side or template.xreplace({side: whole}) != of_whole:
        raise DeriveError(
            "apply() takes a function of a side's value. "
            "For anything else use rearrange(), at(), differentiate() or integrate()."
        )
    return template


def called(line: sp.Basic, name: sp.Expr) -> Move:
    """A new name for the value of the line."""
    value = sides(line, "name the value")[1]
    if value.has(name):
        raise DeriveError(f"{name} occurs in {value}, so it cannot be its name; choose another")
    return Move(equation(name, value), "name", certified("a definition", ()), named=True)
