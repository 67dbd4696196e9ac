"""A part of the domain on which every kink has been decided."""

from dataclasses import dataclass

import sympy as sp

from derive.checker.exact.signs import Signs


@dataclass(frozen=True, slots=True)
class Case:
    # Symbols with their values; a value may hold symbols that are pinned later.
    pins: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    facts: tuple[tuple[sp.Expr, Signs], ...] = ()

    def pinning(self, symbol: sp.Symbol, value: sp.Expr) -> "Case":
        return Case((*self.pins, (symbol, value)), self.facts)

    def assuming(self, expr: sp.Expr, signs: Signs) -> "Case":
        return Case(self.pins, (*self.facts, (expr, signs)))


class Split(Exception):
    """The case must be divided into these, which cover it."""

    def __init__(self, cases: list[Case]) -> None:
        self.cases = cases
