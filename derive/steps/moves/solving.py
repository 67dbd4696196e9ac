"""Solving one equation for one unknown."""

import sympy as sp

from derive.checker.certificates import certified
from derive.checker.consequence import follows
from derive.checker.identity import verify
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, divisors, equation, holds, inserted, nonzero, propose, sides
from export.root import Root


def solve(line: sp.Basic, unknown: sp.Expr, where: sp.Basic | None, domain: Domain) -> Move:
    """The one root, or the one that satisfies `where`. The unknown may be any term of the equation."""
    lhs, rhs = sides(line, "solve")
    x = unknown if unknown.is_Symbol else sp.Dummy("x", **({"real": True} if unknown.is_real else {}))
    lhs, rhs = lhs.subs(unknown, x), rhs.subs(unknown, x)
    if x not in (lhs - rhs).free_symbols:
        raise DeriveError(
            f"cannot solve: {unknown} does not occur in {line}; check its name and its assumptions"
        )
    others = {symbol: ends for symbol, ends in domain.items() if symbol != x}

    def put_back(root: sp.Expr) -> Verdict:
        return verify(inserted(lhs, {x: root}), inserted(rhs, {x: root}), domain=others)

    numerator = sp.numer(sp.together(lhs - rhs))
    slope = numerator.diff(x)
    if numerator.is_polynomial(x) and not slope.has(x) and slope != 0:
        root = sp.factor_terms(-numerator.subs(x, 0) / slope)
        check = certified("the only root, put back into the equation", [put_back(root)], nonzero([slope]))
        return Move(equation(unknown, root), "solve", check)

    roots = propose(f"solve {line} for {unknown}", sp.solve, lhs - rhs, x)
    root, conditions = choose_branch(roots, unknown, where, others)
    checks, route = [put_back(root)], "put back into the equation"
    if where is None:
        checks.append(_only_root(line, equation(unknown, root), domain))
    else:
        route += ", on the chosen branch"
    return Move(
        equation(unknown, root), "solve", certified(route, checks, [*conditions, *nonzero(divisors(root))])
    )


def _only_root(line: sp.Basic, solved: sp.Eq, domain: Domain) -> Verdict:
    verdict = follows(solved, [line], domain=domain)
    if verdict.status is Status.REFUTED:
        raise DeriveError(
            f"{solved.rhs} is not the only root of {line}: {verdict.reason}. Choose a branch with where=."
        )
    return verdict


def choose_branch(
    roots: list[sp.Expr], unknown: sp.Expr, where: sp.Basic | None, domain: Domain
) -> tuple[sp.Expr, list[sp.Basic]]:
    """The root that satisfies `where`, and the conditions under which it alone does."""
    if not roots:
        raise DeriveError(
            f"SymPy finds no {unknown} that solves it. For a numeric root, use solve(bracket=...)."
        )
    if where is None:
        if len(roots) > 1:
            raise DeriveError(
                f"{unknown} may be any of {roots}. Choose one with where=, such as where={unknown} > 0."
            )
        return roots[0], []
    tests = {root: test for root in roots if (test := _test_at(where, unknown, root)) is not sp.false}
    fitting = [
        root for root, test in tests.items() if follows(test, [], domain=domain).status is not Status.REFUTED
    ]
    if len(fitting) != 1:
        raise DeriveError(
            f"{len(fitting)} of the roots {roots} satisfy {where} everywhere, and exactly one must. "
            "Change where=, or narrow the other symbols with assume()."
        )
    rivals = [sp.Not(test) for root, test in tests.items() if root != fitting[0]]
    return fitting[0], [where, *(rival for rival in rivals if not holds(follows(rival, [], domain=domain)))]


def _test_at(where: sp.Basic, unknown: sp.Expr, root: sp.Expr) -> sp.Basic:
    try:
        return where.subs(unknown, root)
    except TypeError:  # a complex root satisfies no inequality
        return sp.false


def bracket_root(
    line: sp.Basic, unknown: sp.Symbol, bracket: tuple[sp.Expr, sp.Expr], domain: Domain
) -> Move:
    """The root as a `Root`, for an equation that has no closed form."""
    lhs, rhs = sides(line, "solve")
    if unknown not in line.free_symbols:
        raise DeriveError(
            f"cannot solve: {unknown} does not occur in {line}; check its name and its assumptions"
        )
    low, high = ((lhs - rhs).subs(unknown, end) for end in bracket)
    sign_change = follows(sp.Le(low * high, 0, evaluate=False), [], domain=domain)
    inside = [sp.Ge(unknown, bracket[0], evaluate=False), sp.Le(unknown, bracket[1], evaluate=False)]
    check = certified("the equation changes sign across the bracket", [sign_change], inside)
    return Move(equation(unknown, Root(lhs - rhs, unknown, bracket)), "solve", check)
