"""Where a claim is made: each symbol's assumptions, narrowed by `domain=`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp

from derive.checker.inputs import as_expression, exact_floats
from derive.errors import DeriveError


@dataclass(frozen=True, slots=True)
class End:
    value: sp.Expr
    strict: bool


@dataclass(frozen=True, slots=True)
class Range:
    """What is known of one quantity."""

    real: bool = False
    integer: bool = False
    nonzero: bool = False
    lows: tuple[End, ...] = ()
    highs: tuple[End, ...] = ()

    @property
    def depends_on(self) -> set[sp.Symbol]:
        return {symbol for end in self.lows + self.highs for symbol in end.value.free_symbols}


@lru_cache(maxsize=4096)
def declared_range(quantity: sp.Expr) -> Range:
    """From the assumptions of a symbol, an indexed entry or an undefined function."""
    if not (quantity.is_extended_real or quantity.is_real):
        return Range(nonzero=quantity.is_zero is False)
    nonzero = quantity.is_zero is False
    zero = (End(sp.S.Zero, nonzero),)
    return Range(
        real=True,
        integer=bool(quantity.is_integer),
        nonzero=nonzero,
        lows=zero if quantity.is_extended_nonnegative else (),
        highs=zero if quantity.is_extended_nonpositive else (),
    )


@dataclass(frozen=True, slots=True)
class Domain:
    narrowed: Mapping[sp.Symbol, Range] = field(default_factory=dict)

    @staticmethod
    def of(given: Any) -> "Domain":
        """From a user's {symbol: (low, high)}."""
        if isinstance(given, Domain):
            return given
        domain = Domain()
        if given is None:
            return domain
        if not isinstance(given, Mapping):
            raise DeriveError(f"domain must be a dict {{symbol: (low, high)}}, not {type(given).__name__}")
        for symbol, ends in given.items():
            domain = domain.within(symbol, *_ends(symbol, ends))
        domain.ordered(domain.narrowed)
        return domain

    def __getitem__(self, quantity: sp.Expr) -> Range:
        return self.narrowed.get(quantity) or declared_range(quantity)

    def within(self, symbol: sp.Symbol, low: End | None, high: End | None) -> "Domain":
        """The same domain, with `symbol` real and between the ends."""
        old = self[symbol]
        lows, highs = old.lows + ((low,) if low else ()), old.highs + ((high,) if high else ())
        return Domain({**self.narrowed, symbol: replace(old, real=True, lows=lows, highs=highs)})

    def whole(self, symbol: sp.Symbol) -> "Domain":
        """The same domain, with `symbol` an integer."""
        return Domain({**self.narrowed, symbol: replace(self[symbol], real=True, integer=True)})

    def is_tied(self, symbol: sp.Symbol) -> bool:
        """Whether its range hangs on another symbol, or another's on it."""
        return bool(self[symbol].depends_on) or any(symbol in r.depends_on for r in self.narrowed.values())

    def ordered(self, symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
        """These symbols and all that their ends hold, each after those it depends on."""
        needs: dict[sp.Symbol, list[sp.Symbol]] = {}
        pending = sorted(symbols, key=_name)
        while pending:
            symbol = pending.pop(0)
            if symbol not in needs:
                needs[symbol] = sorted(self[symbol].depends_on, key=_name)
                # A range that hangs on this symbol constrains it too, as it must not be empty.
                ranges = self.narrowed.items()
                pending += needs[symbol] + [other for other, r in ranges if symbol in r.depends_on]
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            names = ", ".join(sorted({str(symbol) for symbol in error.args[1]}))
            raise DeriveError(
                f"domain: the ends for {names} refer to each other; give one of them ends without the others"
            ) from None


def _name(symbol: sp.Basic) -> tuple[str, int]:
    return symbol.name, getattr(symbol, "dummy_index", 0)


def _ends(symbol: Any, ends: Any) -> tuple[End | None, End | None]:
    if not isinstance(symbol, sp.Symbol):
        raise DeriveError(f"domain: the key {symbol!r} is not a SymPy symbol; write {{x: (low, high)}}")
    if symbol.is_extended_real is False or not symbol.is_commutative:
        raise DeriveError(f"domain: {symbol} is declared not real, so it cannot lie between two ends")
    place = f"the domain of {symbol}"
    strict = (not symbol.is_integer,) * 2
    if isinstance(ends, sp.Interval):
        ends, strict = (ends.start, ends.end), (bool(ends.left_open), bool(ends.right_open))
    if not isinstance(ends, tuple | list | sp.Tuple) or len(ends) != 2:
        raise DeriveError(f"{place} must be a pair (low, high), not {ends!r}")
    low, high = (exact_floats(as_expression(end, f"an end of {place}")) for end in ends)
    for end in (low, high):
        if not isinstance(end, sp.Expr) or end.is_Matrix or end.has(sp.nan, sp.zoo, sp.I):
            raise DeriveError(f"{place} has the end {end}, which is not real")
    if low is sp.oo or high is -sp.oo or (low.is_Rational and high.is_Rational and low > high):
        raise DeriveError(f"{place} is empty: it runs from {low} to {high}. Give the lower end first")
    if low == high:
        strict = (False, False)
    return None if low is -sp.oo else End(low, strict[0]), None if high is sp.oo else End(high, strict[1])
