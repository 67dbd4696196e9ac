"""Solving an ordinary differential equation with its conditions."""

from collections.abc import Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.certificates import certified
from derive.checker.identity import verify
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, divisors, equation, nonzero, propose, sides
from derive.steps.moves.solving import choose_branch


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
    if stray := [place for place in where if not place.has(function.func)]:
        raise DeriveError(f"the condition on {stray[0]} says nothing of {function}")
    (x,) = function.args
    found = propose(f"solve {line}", _solutions, lhs - rhs, function, dict(where))
    solution, conditions = choose_branch(list(found), function, branch, domain)

    def on_solution(expr: sp.Expr) -> sp.Expr:
        return expr.replace(function.func, sp.Lambda(x, solution))

    pairs = [(lhs, rhs), *where.items()]
    checks = [verify(on_solution(left), on_solution(right), domain=domain) for left, right in pairs]
    conditions += nonzero([found[solution], *(part for part in divisors(solution) if not part.has(x))])
    return Move(
        equation(function, solution),
        "solve the ODE",
        certified("put back into the equation and its conditions", checks, conditions),
        working=tuple(equation(place, value) for place, value in where.items()),
        varied=x,
    )


def _solutions(residual: sp.Expr, function: sp.Expr, where: dict[sp.Expr, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Each solution, with the determinant that must not vanish for the conditions to fix it."""
    general = sp.dsolve(residual, function)
    found = {}
    for family in general if isinstance(general, list) else [general]:
        if family.lhs != function or family.rhs.has(function, sp.Order):
            raise NotImplementedError(f"it finds only {family}")
        constants = sorted(family.rhs.free_symbols - residual.free_symbols, key=str)
        curve = sp.Lambda(function.args, family.rhs)
        needs = [(place - value).replace(function.func, curve).doit() for place, value in where.items()]
        for values in sp.solve(needs, constants, dict=True) if needs else [{}]:
            square = needs and len(needs) == len(constants)
            # At an eigenvalue the conditions leave a constant free, and SymPy's answer is one of many.
            determinant = sp.Matrix(needs).jacobian(constants).det().subs(values) if square else sp.S.One
            found[sp.simplify(family.rhs.subs(values))] = sp.simplify(determinant)
    return found
