"""Solving an ordinary differential equation with its conditions."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.certificates import certified, unchecked
from derive.checker.identity import screen, verify
from derive.checker.verdict import Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain, require_inside
from derive.steps.move import Move, divisors, equation, holds, nonzero, propose, sides
from derive.steps.moves.branches import choose_branch, each_against_the_rest


@dataclass(frozen=True, slots=True)
class _Solution:
    curve: sp.Expr
    wronskian: sp.Expr  # of its family, in the constants: zero if the family is too small to be general
    determinant: sp.Expr  # of the conditions, in the constants: zero at an eigenvalue
    independent: tuple[sp.Basic, ...] = ()  # what keeps the Wronskian from zero, as at critical damping


def solve_ode(
    line: sp.Basic,
    function: sp.Expr,
    where: Mapping[sp.Expr, sp.Expr],
    branch: sp.Basic | None,
    domain: Domain,
) -> Move:
    lhs, rhs = sides(line, "solve the differential equation")
    if not isinstance(function, AppliedUndef) or len(function.args) != 1 or not line.has(function):
        raise DeriveError(
            f"the unknown must be a function of one variable in {line}, such as y(x), not {function}"
        )
    (x,) = function.args
    for place, value in where.items():
        if not place.has(function.func) or x in (place - value).free_symbols:
            raise DeriveError(
                f"the condition {place} = {value} must hold at one value of {x}, "
                f"as in {{{function.func}(0): 1, {function}.diff({x}).subs({x}, 0): 0}}"
            )
        calls = (call.args for call in place.atoms(AppliedUndef) if call.func == function.func)
        for (point,) in (*calls, *(each.point for each in place.atoms(sp.Subs))):
            require_inside(point, x, domain)
    found, constants = propose(f"solve {line}", _solutions, lhs - rhs, function, dict(where))
    if not found:
        raise DeriveError(f"SymPy finds no solution of {line} that meets the conditions; check them")
    curves = {solution.curve: solution for solution in found}
    rivals = each_against_the_rest(list(curves))
    curve, conditions = choose_branch(rivals, function, branch, domain, keyword="branch")

    def on_curve(expr: sp.Expr) -> sp.Expr:
        return expr.replace(function.func, sp.Lambda(x, curve))

    pairs = [(lhs, rhs), *where.items()]
    checks = [verify(on_curve(left), on_curve(right), domain=domain) for left, right in pairs]
    checks += _completeness(curves[curve], domain)
    conditions += nonzero([curves[curve].determinant, *(part for part in divisors(curve) if not part.has(x))])
    conditions += [each for each in curves[curve].independent if each not in conditions]
    conditions += [sp.Ne(function, constant, evaluate=False) for constant in constants]
    return Move(
        equation(function, curve),
        "solve the ODE",
        certified("put back into the equation and its conditions", checks, conditions),
        working=tuple(equation(place, value) for place, value in where.items()),
        varied=x,
    )


def _completeness(solution: _Solution, domain: Domain) -> list[Verdict]:
    if holds(screen(solution.wronskian, 0, domain=domain)):
        return [unchecked("SymPy's general solution has too few constants, so there may be other solutions")]
    return []


def _solutions(
    residual: sp.Expr, function: sp.Expr, where: dict[sp.Expr, sp.Expr]
) -> tuple[list[_Solution], list[sp.Expr]]:
    """The solutions that meet the conditions; with no conditions, also the constant ones left out."""
    residual = residual.doit()
    order = sp.ode_order(residual, function)
    if not order:
        raise DeriveError(f"the equation holds no derivative of {function}; use solve()")
    general = sp.dsolve(residual, function)
    found = [
        solution
        for family in (general if isinstance(general, list) else [general])
        for solution in _fitted(family, residual, function, order, where)
    ]
    # Separating the variables divides by what these make zero, and so loses them.
    constants = [
        constant
        for constant in _equilibria(residual, function)
        if all(_need(place, value, function, constant) == 0 for place, value in where.items())
    ]
    given = _symbols_of(residual, where)
    at_rest = {s.curve.subs(dict.fromkeys(s.curve.free_symbols - given, 0)) for s in found}
    lost = [constant for constant in constants if constant not in at_rest]
    if not where:
        return found, lost
    return [*found, *(_Solution(constant, sp.S.One, sp.S.One) for constant in lost)], []


def _symbols_of(residual: sp.Expr, where: dict[sp.Expr, sp.Expr]) -> set[sp.Symbol]:
    return set(sp.Tuple(residual, *where, *where.values()).free_symbols)


def _fitted(
    family: sp.Eq, residual: sp.Expr, function: sp.Expr, order: int, where: dict[sp.Expr, sp.Expr]
) -> list[_Solution]:
    if family.lhs != function or family.rhs.has(function, sp.Order):
        raise NotImplementedError(f"it finds only {family}")
    taken = _symbols_of(residual, where)
    proposed = sorted(family.rhs.free_symbols - residual.free_symbols - set(function.args), key=str)
    names = sp.numbered_symbols("C", start=1, exclude=[sp.Symbol(symbol.name) for symbol in taken])
    constants = [next(names) for _ in proposed]
    curve = family.rhs.xreplace(dict(zip(proposed, constants, strict=True)))
    jet = sp.Matrix([curve.diff(*function.args, k) if k else curve for k in range(order)])
    wronskian = jet.jacobian(constants).det(method="berkowitz") if len(constants) == order else sp.S.Zero

    needs = [need for place, value in where.items() if (need := _need(place, value, function, curve)) != 0]
    if not needs:
        apart = nonzero([sp.simplify(wronskian)]) if order > 1 and wronskian != 0 else []
        independent = tuple(each for each in apart if not each.has(*function.args, *constants))
        return [_Solution(curve, wronskian, sp.S.One, independent)]
    square = len(needs) == len(constants)
    determinant = sp.Matrix(needs).jacobian(constants).det(method="berkowitz") if square else sp.S.One
    return [
        _Solution(
            sp.simplify(curve.subs(values)), wronskian, sp.simplify(determinant.subs(values)) or sp.S.One
        )
        for values in sp.solve(needs, constants, dict=True)
    ]


def _need(place: sp.Expr, value: sp.Expr, function: sp.Expr, curve: sp.Expr) -> sp.Expr:
    """What must vanish for the curve to meet a condition."""
    return (place - value).replace(function.func, sp.Lambda(function.args, curve)).doit()


def _equilibria(residual: sp.Expr, function: sp.Expr) -> list[sp.Expr]:
    level = sp.Dummy("level")
    try:
        levels = sp.solve(_need(residual, sp.S.Zero, function, level), level)
    except NotImplementedError:
        return []
    return [found for found in levels if not found.has(*function.args)]
