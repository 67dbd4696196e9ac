"""Searches a case for points that satisfy the premises. The caller checks each point that it uses."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, islice, pairwise

import sympy as sp

from derive.checker.entailment.algebra import kernels_of, resultant, substitute
from derive.checker.entailment.literals import Literal, Point, truth
from derive.checker.entailment.systems import System, cases
from derive.checker.values import check_time
from export.root import Root

_SIMPLE = [
    sp.Rational(text) for text in ["1", "2", "3", "-1", "1/2", "0", "-2", "4", "-1/2", "5", "-3", "1/3"]
]
_FAR = [
    sign * sp.Rational(size)
    for size in ("3/2", "7", "1/10", "12", "100", "1/1000", "1e7")
    for sign in (1, -1)
]
_COMPLEX = [sp.I, 1 + sp.I, -1 - sp.I, 7 * sp.I]
_GRID = sorted({*_SIMPLE, *_FAR})
_ROOTS_TRIED = 4


def in_symbols(case: System) -> System:
    """The case with each equation put back that was solved for something other than a symbol."""
    symbols = {key: value for key, value in case.solved.items() if key.is_Symbol}
    others = [substitute(key, symbols) - value for key, value in case.solved.items() if key not in symbols]
    return replace(case.given(*others), solved=symbols, symbols_only=True)


def sampled(case: System, symbols: Iterable[sp.Symbol], rounds: range) -> Iterator[Point]:
    """Points in the case, the simplest first; each round draws new values for the free symbols."""
    case = in_symbols(case)
    free = _free(case, symbols)
    for number in rounds:
        draw = random.Random(number)
        yield from completed(case, symbols, {x: _value(x, at, number, draw) for at, x in enumerate(free)})
        if not free:
            return


def completed(case: System, symbols: Iterable[sp.Symbol], wishes: Point) -> Iterator[Point]:
    """Points in the case that take as many of their values from `wishes` as the equations allow."""
    case = in_symbols(case)
    for solved in islice(_solved(case, wishes), _ROOTS_TRIED):
        free = {x: wishes.get(x, _value(x, 0, 0, random.Random(0))) for x in _free(solved, symbols)}
        if all(truth(fact, free) is not False for fact in solved.facts):
            yield free | {x: substitute(value, free) for x, value in solved.solved.items()}


def _free(case: System, symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
    held = [*case.equations, *case.solved.values(), *(fact.gap for fact in case.facts)]
    found = set(symbols).union(*(expr.free_symbols for expr in held)) - set(case.solved)
    return sorted(found, key=sp.default_sort_key)


def _value(symbol: sp.Symbol, place: int, number: int, draw: random.Random) -> sp.Expr:
    pool = _SIMPLE if number < 12 else _SIMPLE + _FAR + (_COMPLEX if number >= 30 else [])
    allowed = [value for value in pool if _allows(symbol, value)] or [sp.I]
    return allowed[(number + place) % len(allowed)] if number < 4 else draw.choice(allowed)


def _allows(symbol: sp.Symbol, value: sp.Expr) -> bool:
    return all(getattr(value, f"is_{name}") == holds for name, holds in symbol._assumptions_orig.items())


def _solved(system: System, wishes: Point) -> Iterator[System]:
    check_time()
    if not system.equations:
        yield system
        return
    for choice in _choices(system, wishes):
        for case in cases(choice):
            yield from _solved(case, wishes)


def _choices(system: System, wishes: Point) -> Iterator[System]:
    """Systems with one unknown or one equation fewer."""
    equation = min(system.equations, key=lambda each: len(each.free_symbols))
    unknowns = sorted(set().union(*(each.free_symbols for each in system.equations)), key=sp.default_sort_key)
    if equation.is_number:
        if truth(Literal("==", equation), {}, solved=True):
            yield system.without(equation)
    elif len(equation.free_symbols) == 1:
        (unknown,) = equation.free_symbols
        yield from (
            system.without(equation).assign(unknown, root) for root in _roots(equation, unknown, wishes)
        )
    elif len(unknowns) <= len(system.equations) and (smaller := _eliminant(system.equations)) is not None:
        yield system.given(smaller)
    elif unknowns:
        unknown = max(equation.free_symbols, key=lambda x: (bool(x.is_integer), unknowns.index(x)))
        yield system.assign(unknown, wishes.get(unknown, sp.S.One))


def _eliminant(equations: tuple[sp.Expr, ...]) -> sp.Expr | None:
    """A consequence of two equations that has fewer unknowns than any equation."""
    fewest = min(len(equation.free_symbols) for equation in equations)
    for first, second in combinations(equations, 2):
        for unknown in sorted(kernels_of(first) & kernels_of(second), key=sp.default_sort_key):
            found = resultant(first, second, unknown) if unknown.is_Symbol else sp.S.Zero
            if 0 < len(found.free_symbols) < fewest:
                return found
    return None


def _roots(equation: sp.Expr, unknown: sp.Symbol, wishes: Point) -> Iterator[sp.Expr]:
    """Real roots: those that are simple numbers, then each in a bracket where the sign changes."""
    near = [wishes[unknown]] if wishes.get(unknown, sp.I).is_Rational else []
    grid = sorted({*_GRID, *near, *(x + step for x in near for step in (sp.S(1) / 1000, sp.S(-1) / 1000))})
    if kernels_of(equation) == {unknown}:
        grid = sorted(
            {end for ends, _ in sp.Poly(equation, unknown).intervals(eps=sp.S(1) / 8) for end in ends}
        )
    signs = [(x, truth(Literal(">", equation), {unknown: x})) for x in grid]
    zeros = [x for x, above in signs if not above and truth(Literal("==", equation), {unknown: x})]
    yield from zeros
    brackets = [
        (a, b) for (a, s), (b, t) in pairwise(signs) if {s, t} == {True, False} and not {a, b} & {*zeros}
    ]
    if not unknown.is_integer:
        bound = sp.Dummy(unknown.name, real=True)
        for bracket in sorted(brackets, key=lambda ends: abs(sum(ends))):
            yield Root(equation.subs(unknown, bound), bound, bracket)
