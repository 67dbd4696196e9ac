"""Works out one integral, and gathers the checks that its value needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.identity import verify
from derive.checker.verdict import Status, Verdict
from derive.steps.domain import Domain
from derive.steps.move import holds, inserted, propose
from derive.steps.moves.antiderivatives import (
    antiderivative,
    by_parts,
    plainly_continuous,
    real_where_defined,
)
from derive.steps.moves.pieces import Piece, check_at_most, check_pieces, has_switch, pieces, settled, tidied
from derive.steps.moves.scouting import Ends, knowing, scout, signs, twins, without
from derive.steps.moves.zeros import UnsettledError

Worked = tuple[sp.Expr, list[Verdict]]
Method = Callable[[sp.Expr, sp.Symbol], sp.Expr]
_LINE = (-sp.oo, sp.oo)


@dataclass(frozen=True, slots=True)
class _Plan:
    """The fundamental theorem, applied on each piece of the path."""

    path: Ends | None  # the limits, lower first; None where their order does not matter
    parts: list[Piece]
    primitives: list[sp.Expr]
    continuous: bool
    literal: sp.Expr  # the primitives at the pieces' ends, with nothing computed
    value: sp.Expr


def work_out(integral: sp.Integral, domain: Domain) -> Worked:
    """The value with its checks; the integral itself, with none, if nothing is gained."""
    value, checks = integral.function, list[Verdict]()
    for depth, limit in enumerate(integral.limits):
        value, more = _single(value, limit, under(integral.limits[depth + 1 :], domain))
        checks += more
    return (integral, []) if value == integral else (value, checks)


def under(limits: Sequence[sp.Tuple], domain: Domain) -> Domain:
    """The domain under integral signs. A variable gets its range if that surely runs upwards."""
    inner = dict(domain)
    for x, *ends in reversed(limits):
        if len(ends) == 2:
            inner = without(x, inner)
            length = (ends[1] - ends[0]).xreplace(twins(inner))
            if length.is_extended_real and ends[0].xreplace(twins(inner)).is_extended_real:
                inner[x] = (ends[0], ends[1]) if length.is_extended_positive else _LINE
    return inner


def _single(integrand: sp.Expr, limit: sp.Tuple, domain: Domain) -> Worked:
    x, integral = limit[0], sp.Integral(integrand, limit)
    task = f"compute {integral}"
    if any(
        x in part.free_symbols and part.has(AppliedUndef)
        for part in integrand.atoms(AppliedUndef, sp.Integral)
    ):
        return _of_undefined_functions(integrand, limit, domain)
    if len(limit) == 1:
        value = propose(task, _indefinite, antiderivative, integrand, x, domain)
    elif len(limit) == 3 and (worked := _by_the_theorem(integrand, limit, domain)):
        return worked
    else:
        value = propose(task, knowing, domain, sp.Integral.doit, integral)
        # Where SymPy gives up on a kink, it may leave integrals with one limit, which have no value.
        if any(len(each) < len(limit) for part in value.atoms(sp.Integral) for each in part.limits):
            value = integral
    if value == integral:
        return integral, []
    if len(limit) == 1:
        return value, [verify(sp.Derivative(value, x), integrand, domain=domain)]
    return value, [verify(integral, value, domain=domain)]


def _of_undefined_functions(integrand: sp.Expr, limit: sp.Tuple, domain: Domain) -> Worked:
    """The integrand is shown to be U' + R. U is taken between the limits, and constants leave R's terms."""
    (x, *ends), integral = limit, sp.Integral(integrand, limit)
    primitive, remainder = propose(f"compute {integral}", by_parts, integrand, x)
    value = primitive
    if ends:
        value = primitive.subs(x, ends[-1]) - (primitive.subs(x, ends[0]) if len(ends) == 2 else 0)
        value = value.replace(_is_empty_integral, lambda _: sp.S.Zero)
    if value.has(sp.nan, sp.zoo) or (primitive != 0 and any(end.is_infinite for end in ends)):
        value, primitive, remainder = sp.S.Zero, sp.S.Zero, integrand
    checks: list[Verdict] = []
    for term in sp.Add.make_args(remainder) if remainder != 0 else ():
        constant, rest = term.as_independent(x, as_Add=False)
        explicit = not rest.has(AppliedUndef)
        done, more = _single(rest, limit, domain) if explicit else (sp.Integral(rest, limit), [])
        value += constant * done
        checks += more
    if value == integral:
        return integral, []
    if ends and not plainly_continuous(primitive, x):
        return value, [verify(integral, value, domain=domain)]
    slope = sp.Derivative(primitive, x) if primitive != 0 else sp.S.Zero
    return value, [*checks, verify(slope + remainder, integrand, domain=under([limit], domain))]


def _is_empty_integral(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Integral) and any(
        len(each) == 3 and each[1] == each[2] for each in expr.limits
    )


def _indefinite(method: Method, integrand: sp.Expr, x: sp.Symbol, domain: Domain) -> sp.Expr:
    found = knowing(domain, lambda told: method(*told), sp.Tuple(integrand, x))
    return settled(found, domain) if found.has(sp.Abs) else found


def _by_the_theorem(integrand: sp.Expr, limit: sp.Tuple, domain: Domain) -> Worked | None:
    """Each primitive is differentiated back. Where one may jump, a quadrature decides instead."""
    integral, x = sp.Integral(integrand, limit), sp.Dummy(limit[0].name, real=True)
    integrand = integrand.subs(limit[0], x)
    plan = propose(f"compute {integral}", _plan, antiderivative, integrand, x, limit[1:], domain)
    if plan is None:
        return None
    if plan.continuous:
        checks = check_pieces(integrand, x, plan.parts, domain)
        checks += check_at_most(plan.path[0], plan.path[1], domain) if plan.path else []
        for part, primitive in zip(plan.parts, plan.primitives, strict=True):
            checks.append(verify(sp.Derivative(primitive, x), part.formula, domain={**domain, x: part.ends}))
        checks.append(verify(plan.literal, plan.value, domain=domain))
        if all(map(holds, checks)):
            return plan.value, checks
    direct = verify(integral, plan.value, domain=domain)
    return None if direct.status is Status.REFUTED and not plan.continuous else (plan.value, [direct])


def _plan(method: Method, integrand: sp.Expr, x: sp.Symbol, ends: Ends, domain: Domain) -> _Plan | None:
    if any(end.is_infinite for end in ends):
        return None
    try:
        path, parts, moving = _cut_path(integrand, x, ends, domain)
    except UnsettledError:
        return None
    primitives = [_indefinite(method, part.formula, x, {**domain, x: part.ends}) for part in parts]
    if any(primitive.has(sp.Integral, sp.Piecewise, sp.exp_polar, sp.meijerg) for primitive in primitives):
        return None
    told = twins(domain)
    along = x if _real(ends, domain) else sp.Dummy()
    continuous = all(plainly_continuous(each.xreplace({**told, x: along}), along) for each in primitives)

    def gain(first: int, last: int, low: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """From `low` on one piece to `high` on a later one: as it stands, and tidied."""
        stops = [low, *(part.high for part in parts[first:last]), high]
        terms = [
            (sign * direction, primitives[first + index], stops[index + upper])
            for index in range(last - first + 1)
            for upper, sign in ((1, 1), (0, -1))
        ]
        literal = (sp.Mul(sign, inserted(formula, {x: at}), evaluate=False) for sign, formula, at in terms)
        computed = sp.Add(*(sign * formula.subs(x, at) for sign, formula, at in terms))
        return sp.Add(*literal, evaluate=False), tidied(computed, domain)

    low, high = path or ends
    direction, last = 1 if (low, high) == tuple(ends) else -1, len(parts) - 1
    if moving is None:
        literal, value = gain(0, last, low, high)
    else:
        gains = [gain(*((i, last) if moving == low else (0, i)), low, high) for i in range(len(parts))]
        conditions = [*(moving < part.high for part in parts[:-1]), True]
        literal, value = (
            sp.Piecewise(*zip(branches, conditions, strict=True)) for branches in zip(*gains, strict=True)
        )
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return None
    return _Plan(path, parts, primitives, continuous, literal, value)


def _cut_path(
    integrand: sp.Expr, x: sp.Symbol, ends: Ends, domain: Domain
) -> tuple[Ends | None, list[Piece], sp.Symbol | None]:
    """The limits in order, the pieces, and the limit that moves across the pieces, if one does."""
    if integrand.is_polynomial(x) and not has_switch(integrand, x):
        return None, [Piece(*_LINE, integrand)], None
    points = scout([integrand, *ends], x, domain)
    order = signs(ends[1] - ends[0], points) - {0}
    if len(order) != 1 or not _real(ends, domain):
        if has_switch(integrand, x):
            raise UnsettledError("the limits may lie in either order")
        return None, [Piece(*_LINE, integrand)], None
    path = (ends[0], ends[1]) if order == {1} else (ends[1], ends[0])
    try:
        return path, pieces(integrand, x, path, domain, points), None
    except UnsettledError:
        for side, moving in enumerate(path):
            if moving.is_Symbol and moving not in integrand.free_symbols | path[1 - side].free_symbols:
                natural = (sp.S.Zero if moving.is_nonnegative else -sp.oo, sp.oo)
                farthest = domain.get(moving, natural)[side]
                hull = (path[0], farthest) if side else (farthest, path[1])
                return path, pieces(integrand, x, hull, domain, points), moving
        raise


def _real(ends: Ends, domain: Domain) -> bool:
    return all(real_where_defined(end.xreplace(twins(domain))) for end in ends)
