"""What the rules for each family of functions share: the field, its signs, and the case at hand."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import sympy as sp
from flint import fmpq

from derive.checker.exact.cases import Case, Split
from derive.checker.exact.field import Element, Field, Generator, GiveUp, Poly, Restart
from derive.checker.exact.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Oracle, Signs, times


class Tower:
    def __init__(self, choices: dict[Any, Any], case: Case, *, may_split: bool, jumps: bool) -> None:
        self.field = Field(choices)
        self.signs = Oracle(self.field)
        self.case = case
        self.may_split = may_split
        self.wants_split = False
        # Whether it holds an integral or an infinite sum that might diverge.
        self.is_formal = False
        # A rule that fails at isolated points is harmless between continuous functions, which then
        # agree there too. Where the claim has jumps, such rules are not used.
        self.jumps = jumps
        # The variables of sums and integrals. No case may turn on them.
        self.bound: set[sp.Symbol] = set()
        self.named: dict[Any, Generator] = {}
        self.exponents: list[Element] = []
        self.surds: list[Element] = []
        # Elements that are zero by the definition of a generator in them.
        self.zeros: list[Element] = []
        self.matrix_sums: dict[str, Any] = {}
        self._applied: dict[Any, list[tuple[Sequence[Element], Generator]]] = {}

    def element(self, generator: Generator) -> Element:
        return self.field.whole(generator.poly)

    def constant(self, number: sp.Expr) -> Element:
        if number not in self.named:
            self.named[number] = self.field.generator(lambda: number, real=True, nonzero=True)
        return self.element(self.named[number])

    @cached_property
    def pi(self) -> Element:
        return self.constant(sp.pi)

    @cached_property
    def i(self) -> Element:
        unit = self.named[sp.I] = self.field.generator(lambda: sp.I, nonzero=True, house=1)
        unit.radicand = self.field.number(-1)
        self.field.relate(unit, unit.poly**2 + 1)
        return self.element(unit)

    def applied(
        self, head: Any, args: Sequence[Element], describe: Callable[[], sp.Expr] | None = None, **traits: Any
    ) -> Generator:
        """The generator for a function of these arguments; equal arguments give the same one."""
        known = self._applied.setdefault((head, len(args)), [])
        for others, generator in known:
            if all(a.equals(b) for a, b in zip(args, others, strict=True)):
                return generator
        describe = describe or (lambda: head(*(arg.expr for arg in args), evaluate=False))
        known.append((args, self.field.generator(describe, *args, **traits)))
        return known[-1][1]

    def opaque(self, head: Any, *args: Element, **traits: Any) -> Element:
        return self.element(self.applied(head, args, **traits))

    def bracket(self, generator: Generator, low: Any = None, high: Any = None, *, strict: bool) -> None:
        for end, upper in ((low, False), (high, True)):
            if end is not None:
                self.signs.limit(generator, self.field.zero + end, upper=upper, strict=strict)

    def follow_sign(self, generator: Generator, element: Element, level: int = 0) -> None:
        """The generator is above or below `level` as the element is above or below zero."""
        signs = self.signs.of(element)
        if signs and signs <= NONNEGATIVE:
            self.bracket(generator, low=level, strict=0 not in signs)
        elif signs and signs <= NONPOSITIVE:
            self.bracket(generator, high=level, strict=0 not in signs)

    def multiple(self, key: Any, coefficient: fmpq, divides: fmpq | None = None) -> tuple[int, fmpq]:
        """The coefficient as a whole number of the unit that all under this key share."""
        choices = self.field.choices
        if key not in choices:
            choices[key] = coefficient.gcd(divides or (coefficient if abs(coefficient) > 16 else fmpq(1)))
        if (coefficient / choices[key]).q != 1:
            choices[key] = choices[key].gcd(coefficient)
            raise Restart
        return int((coefficient / choices[key]).p), choices[key]

    def anchor(self, key: Any, argument: Element, pick: Callable[..., int]) -> tuple[Element, int]:
        """The lowest or highest of the arguments that differ by integers, and the distance to it."""
        shift = int(argument.constant_term.floor())
        key = ("anchor", key, (argument - shift).key)
        chosen = self.field.choices.setdefault(key, shift)
        if abs(shift - chosen) > 60:
            raise GiveUp
        if pick(chosen, shift) != chosen:
            self.field.choices[key] = shift
            raise Restart
        return argument + (chosen - shift), abs(shift - chosen)

    def orientation(self, poly: Poly) -> int | None:
        """1 if a polynomial is nowhere negative, -1 if nowhere positive; may split the case."""
        signs = self.signs.of_poly(poly)
        if signs is None:
            return None
        if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
            return 1 if signs <= NONNEGATIVE else -1
        self._split(poly, [NONNEGATIVE, NONPOSITIVE])
        return None

    def sign(self, element: Element, groups: Sequence[Signs]) -> int | None:
        """Which of the groups holds the sign of a real element; may split the case."""
        signs = self.signs.of(element)
        if signs is None:
            return None
        for place, group in enumerate(groups):
            if signs <= group:
                return place
        scale, factors = self.field.factor(element.num)
        if element.den.is_one() and len(factors) == 1 and factors[0][1] == 1:
            turn = frozenset({1 if scale > 0 else -1})
            self._split(factors[0][0], [times(group & signs, turn) for group in groups if group & signs])
            return None
        for factor, _ in factors + self.field.factor(element.den)[1]:
            own = self.signs.of_poly(factor) or POSITIVE
            if len(own) > 1:
                self._split(factor, [frozenset({s}) for s in sorted(own)])
        return None

    def _split(self, poly: Poly, groups: list[Signs]) -> None:
        generators = self.field.used(poly)
        if self.field.whole(poly).symbols & self.bound or all(g.constant for g in generators):
            return
        self.wants_split = True
        if self.may_split:
            expr = self.field.expression(poly)
            if any((expr, group) in self.case.facts for group in groups):
                return  # the fact was not recognised, and would not be the next time
            root = self._root_case(poly) if ZERO in groups else None
            raise Split([root if g == ZERO and root else self.case.assuming(expr, g) for g in groups])

    def _root_case(self, poly: Poly) -> Case | None:
        """The case that the polynomial is zero, solved for a symbol."""
        for generator in self.field.used(poly):
            rest, *slope = self.field.coefficients(poly, generator.index)
            if isinstance(generator.expr, sp.Symbol) and len(slope) == 1 and self.signs.is_nonzero(slope[0]):
                value = self.field.fraction(-rest, slope[0])
                if generator.expr not in value.symbols:
                    return self.case.pinning(generator.expr, value.expr)
        return None

    def split_residues(self, monomial: Element, modulus: int) -> None:
        """Divide the case by the remainder of an integer symbol in the monomial."""
        symbols = [g.expr for g in monomial.generators if isinstance(g.expr, sp.Symbol)]
        if symbols and modulus <= 12 and not monomial.symbols & self.bound and len(self.case.pins) < 6:
            self.wants_split = True
            if self.may_split:
                quotient = sp.Dummy("m", integer=True)
                raise Split([self.case.pinning(symbols[-1], modulus * quotient + r) for r in range(modulus)])
