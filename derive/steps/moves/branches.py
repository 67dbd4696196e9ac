"""Choosing one among the solutions of an equation."""

from collections.abc import Mapping, Sequence

import sympy as sp

from derive.checker.consequence import follows
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import holds


def limits_of(unknown: sp.Expr, domain: Domain) -> list[sp.Basic]:
    """What the unknown's assumptions and its range ask of it."""
    signs = {sp.Gt: unknown.is_positive, sp.Lt: unknown.is_negative}
    if not any(signs.values()):
        signs = {sp.Ge: unknown.is_nonnegative, sp.Le: unknown.is_nonpositive}
    ends = zip((sp.Ge, sp.Le), domain.get(unknown, ()), strict=False)
    return [
        *(relation(unknown, 0, evaluate=False) for relation, known in signs.items() if known),
        *(relation(unknown, end, evaluate=False) for relation, end in ends if not end.is_infinite),
    ]


def is_real(unknown: sp.Expr, where: sp.Basic | None, domain: Domain) -> bool:
    """By its assumptions, by its range, or by being one side of an inequality."""
    tests = () if where is None else sp.And.make_args(where)
    ordered = any(isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge) and unknown in test.args for test in tests)
    return bool(unknown.is_real or unknown in domain or ordered)


def choose_branch(
    rivals: Mapping[sp.Expr, Sequence[sp.Expr]],
    unknown: sp.Expr,
    where: sp.Basic | None,
    domain: Domain,
    keyword: str = "where",
) -> tuple[sp.Expr, list[sp.Basic]]:
    """The solution that meets `where` and the unknown's own limits, and the conditions for it alone to do so.

    `rivals` maps each solution that may be chosen to all the others.
    """
    chosen = [] if where is None else list(sp.And.make_args(where))
    wanted = [*chosen, *limits_of(unknown, domain)]
    others, real = without(unknown, domain), is_real(unknown, where, domain)
    tests = {root: _tests_at(root, unknown, wanted, real) for root in rivals}
    possible = [root for root in rivals if not _ruled_out(tests[root], others)]
    if len(possible) > 1:
        fitting = [root for root in possible if not _may_fail(tests[root], others)]
        if len(fitting) != 1:
            raise DeriveError(_ambiguity(possible, unknown, where, keyword))
        possible = fitting
    if not possible:
        raise DeriveError(
            f"none of the solutions {list(rivals)} is a value that {unknown} may have"
            + (f" with {where}" if chosen else "")
            + ". Check the signs, and what was assumed of it."
        )
    (root,) = possible
    open_tests = [
        found
        for rival in rivals[root]
        if rival not in tests or not _ruled_out(tests[rival], others)
        if not _ruled_out(found := _tests_at(rival, unknown, wanted, real), others)
        if not _only_as_a_double_root(rival, root, found, others)
    ]
    if [] in open_tests:
        raise DeriveError(_ambiguity([root, *rivals[root]], unknown, where, keyword))
    return root, [*chosen, *(sp.Not(sp.And(*found)) for found in open_tests)]


def at_many_points(inequality: sp.Basic, domain: Domain) -> Verdict:
    """Proved if that is quick, or else confirmed. The long second try is for a busy machine."""
    for seconds in (2, 20):
        verdict = follows(inequality, [], domain=domain, timeout=seconds, repair=False, confirm=True)
        if verdict.status is not Status.UNDECIDED:
            break
    return verdict


def each_against_the_rest(roots: Sequence[sp.Expr]) -> dict[sp.Expr, list[sp.Expr]]:
    return {root: [other for other in roots if other != root] for root in roots}


def without(x: sp.Expr, domain: Domain) -> Domain:
    """The ranges of the other symbols, as far as they do not hang on x."""
    free = {
        symbol: (-sp.oo if low.has(x) else low, sp.oo if high.has(x) else high)
        for symbol, (low, high) in domain.items()
    }
    return {symbol: ends for symbol, ends in free.items() if symbol != x}


def _ambiguity(roots: Sequence[sp.Expr], unknown: sp.Expr, where: sp.Basic | None, keyword: str) -> str:
    if where is None:
        return f"{unknown} may be any of {list(roots)}. Choose one, as with {keyword}={unknown} > 0."
    return (
        f"{where} does not single out one of {list(roots)} everywhere. "
        f"Change {keyword}=, or narrow the other symbols with assume()."
    )


def _tests_at(root: sp.Expr, unknown: sp.Expr, wanted: Sequence[sp.Basic], real: bool) -> list[sp.Basic]:
    """What is left to ask of the root, once SymPy has settled what it can."""
    if (real and root.is_extended_real is False) or (unknown.is_integer and root.is_integer is False):
        return [sp.false]
    if unknown.is_nonzero and root.is_zero:
        return [sp.false]
    try:
        tests = [test.subs(unknown, root) for test in wanted]
    except TypeError:  # a complex root satisfies no inequality
        return [sp.false]
    return [test for test in tests if test is not sp.true]


def _ruled_out(tests: Sequence[sp.Basic], domain: Domain) -> bool:
    return sp.false in tests or any(
        holds(follows(sp.Not(test), [], domain=domain, repair=False)) for test in tests
    )


def _only_as_a_double_root(rival: sp.Expr, root: sp.Expr, tests: Sequence[sp.Basic], domain: Domain) -> bool:
    """As -sqrt(w) >= 0 is met only where it equals sqrt(w): both lie on the test's edge there."""
    return any(
        isinstance(test, sp.Ge | sp.Le)
        and sp.expand(test.lhs - test.rhs) in (sp.expand((rival - root) / 2), sp.expand((root - rival) / 2))
        and holds(follows(sp.Le(test.gts, test.lts, evaluate=False), [], domain=domain, repair=False))
        for test in tests
    )


def _may_fail(tests: Sequence[sp.Basic], domain: Domain) -> bool:
    return any(follows(test, [], domain=domain, repair=False).status is Status.REFUTED for test in tests)
