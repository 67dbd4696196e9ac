"""A caller's formula for a section, made ready for a derivation: exact numbers, free names, ranges."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.errors import DeriveError
from derive.steps.domain import Domain, intersection
from derive.steps.move import expression, propose
from derive.steps.moves.pieces import in_positive_factors
from derive.steps.moves.scouting import Point, factored, scout, signs
from derive.steps.step import Step

_SIMPLEST_DENOMINATOR = 10_000


def formula(value: Any, role: str) -> sp.Expr:
    """A caller's argument with exact numbers: 0.1 is 1/10, and 0.3333333333333333 is 1/3."""
    if isinstance(value, sp.Basic | float):
        value = sp.S(value)
        value = value.xreplace({number: _fraction(number) for number in value.atoms(sp.Float)})
    expr = expression(value, role)
    if not isinstance(expr, sp.Expr) or expr.is_Matrix or expr.has(sp.nan, sp.zoo, sp.I):
        raise DeriveError(f"{role} must be a real number or expression, not {value}")
    if calls := expr.atoms(AppliedUndef):
        raise DeriveError(f"{role} holds the undefined function {calls.pop()}; write it out")
    return expr


def _fraction(number: sp.Float) -> sp.Expr:
    simple = sp.Rational(number).limit_denominator(_SIMPLEST_DENOMINATOR)
    return simple if abs(simple - number) <= abs(number) * 1e-15 else number


class Names:
    """Hands out symbols whose names the caller has not used: T, or T_1 if the section has a T."""

    def __init__(self, *taken: sp.Basic) -> None:
        symbols = sp.Tuple(*taken).free_symbols
        self._taken = {symbol.name for symbol in symbols}
        if len(self._taken) < len(symbols):
            names = sorted(symbol.name for symbol in symbols)
            twice = next(name for name in names if names.count(name) > 1)
            raise DeriveError(f"two symbols are called {twice}, with different assumptions; use one")

    def symbol(self, name: str, **assumptions: bool) -> sp.Symbol:
        return sp.Symbol(self._free(name), **(assumptions or {"positive": True}))

    def function(self, name: str) -> Any:
        return sp.Function(self._free(name), real=True)

    def _free(self, name: str) -> str:
        if name in self._taken:
            name = next(other for n in count(1) if (other := f"{name}_{n}") not in self._taken)
        self._taken.add(name)
        return name


def sizes_and_places(symbols: Iterable[sp.Symbol], sizes: Iterable[sp.Symbol]) -> Domain:
    """Where the caller has said nothing, a size is positive and any other symbol is real."""
    unsigned = [
        symbol for symbol in sp.ordered(symbols) if not (symbol.is_nonnegative or symbol.is_nonpositive)
    ]
    positive = {symbol: (sp.S.Zero, sp.oo) for symbol in unsigned if symbol in set(sizes)}
    return {symbol: (-sp.oo, sp.oo) for symbol in unsigned if not symbol.is_real} | positive


def as_at(reference: Point, quantities: Sequence[sp.Expr], domain: Domain) -> Domain:
    """The domain, narrowed so that each quantity keeps the sign that it has at the reference point."""
    for quantity in quantities:
        for part in sp.Mul.make_args(factored(quantity)):
            factor = part.as_base_exp()[0]
            points = scout([factor], sp.Dummy(), domain, 60)
            if signs(factor, points) >= {-1, 1} and (wanted := signs(factor, [reference]) - {0}):
                domain = intersection([domain, _keeping_positive(wanted.pop() * factor, domain, points)])
    return domain


def _keeping_positive(factor: sp.Expr, domain: Domain, points: Sequence[Point]) -> Domain:
    """A range for one symbol. A lower bound is best, since it always leaves room."""
    found = []
    for symbol in sp.ordered(factor.free_symbols):
        slope = factor.diff(symbol)
        if slope.has(symbol) or len(sign := signs(slope, points)) != 1:
            continue
        end = sp.factor_terms(-factor.subs(symbol, 0) / slope)
        if symbol not in _behind(end, domain):
            found.append(
                (sign != {1} and not end.is_number, {symbol: (end, sp.oo) if sign == {1} else (-sp.oo, end)})
            )
    return min(found, key=lambda option: option[0])[1] if found else {}


def _behind(expr: sp.Basic, domain: Domain) -> set[sp.Symbol]:
    """Its symbols, and those that their ranges depend on."""
    ranges = (sp.Tuple(*domain[symbol]) for symbol in expr.free_symbols if symbol in domain)
    return set(expr.free_symbols).union(*(_behind(ends, domain) for ends in ranges))


def neat(step: Step) -> Step:
    """The step with its right side factored, and each factor positive."""
    form = propose(f"factor {step.rhs}", in_positive_factors, step.rhs, step.domain)
    return step if form == step.rhs else step.rearrange(form)


def assumptions(domain: Domain) -> list[sp.Basic]:
    """The domain as `Derivation.assume` takes it."""
    lows = [sp.Gt(symbol, low, evaluate=False) for symbol, (low, _) in domain.items()]
    return lows + [
        sp.Lt(symbol, high, evaluate=False) for symbol, (_, high) in domain.items() if high != sp.oo
    ]
