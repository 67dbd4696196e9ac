"""Arithmetic on truncated series in a small positive t, with any real powers and with log t."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.entailment.algebra import factors, linear_parts, normal
from derive.checker.ranges.functions import is_analytic
from derive.checker.values import Unsupported, check_time
from export.root import Root

LOG_T = sp.Dummy("log_t", negative=True)
_MAX_TERMS = 80


class TooShort(Exception):
    """Every known term of a series cancelled where its leading one was needed."""


@dataclass(frozen=True)
class Series:
    """The sum of coefficient * t**power, and a rest of the order t**reach but for powers of log t."""

    terms: dict[sp.Expr, sp.Expr]
    reach: sp.Expr = sp.oo

    @staticmethod
    def of(terms: Iterable[tuple[sp.Expr, sp.Expr]], reach: sp.Expr = sp.oo) -> "Series":
        check_time()
        parts: dict[sp.Expr, list[sp.Expr]] = {}
        for power, coefficient in terms:
            if power < reach:
                parts.setdefault(sp.S(power), []).append(coefficient)
        sums = ((power, normal(sp.Add(*parts[power]))) for power in sorted(parts))
        return Series({power: total for power, total in sums if total != 0}, reach)

    @property
    def lowest(self) -> sp.Expr:
        return min(self.terms, default=self.reach)

    def __add__(self, other: "Series") -> "Series":
        return Series.of([*self.terms.items(), *other.terms.items()], min(self.reach, other.reach))

    def __mul__(self, other: "Series") -> "Series":
        pairs = ((p + q, a * b) for p, a in self.terms.items() for q, b in other.terms.items())
        return Series.of(pairs, min(self.reach + other.lowest, other.reach + self.lowest))

    def scaled(self, factor: sp.Expr, power: sp.Expr = sp.S.Zero) -> "Series":
        return Series.of(((p + power, a * factor) for p, a in self.terms.items()), self.reach + power)

    def beyond(self, power: sp.Expr) -> "Series":
        return Series({p: a for p, a in self.terms.items() if p > power}, self.reach)


def _constant(value: sp.Expr) -> Series:
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds):
        raise Unsupported("a function is singular at the point")
    return Series.of([(sp.S.Zero, value)])


@dataclass
class Expander:
    """Each function is expanded `length` powers past its leading one."""

    t: sp.Symbol
    length: sp.Expr
    vanishes: Callable[[sp.Expr], bool]

    def of(self, expr: sp.Expr) -> Series:
        if self.t not in expr.free_symbols:
            return _constant(expr)
        if expr == self.t:
            return Series({sp.S.One: sp.S.One})
        if expr.is_Add or expr.is_Mul:
            return reduce(Series.__add__ if expr.is_Add else Series.__mul__, map(self.of, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp < 8:
            return reduce(Series.__mul__, [self.of(expr.base)] * int(expr.exp))
        if expr.is_Pow and self.t not in expr.exp.free_symbols:
            return self._power(*expr.args)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self._exponential(self.of(expr.exp * sp.log(expr.base)))
        if isinstance(expr, sp.log):
            power, lead, rest = self._factored(expr.args[0])
            tail = self._taylor(
                rest, lambda n: _constant(sp.Rational((-1) ** (n + 1), n) if n else sp.S.Zero)
            )
            return tail + _constant(sp.log(lead) + power * LOG_T)
        if isinstance(expr, Root):
            return self._root(expr)
        return self._function(expr)

    def _factored(self, expr: sp.Expr) -> tuple[sp.Expr, sp.Expr, Series]:
        """(p, c, r) with expr = c * t**p * (1 + r)."""
        series = self.of(expr)
        for power, lead in series.terms.items():
            if lead.has(LOG_T):
                raise Unsupported("a logarithm leads a series")
            if not self.vanishes(lead):
                return power, lead, series.beyond(power).scaled(1 / lead, -power)
        raise TooShort

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Series:
        power, lead, rest = self._factored(base)
        if not (power * exponent).is_comparable:
            raise Unsupported("a power of the small quantity is symbolic")
        tail = self._taylor(rest, lambda n: _constant(sp.expand_func(sp.ff(exponent, n)) / sp.factorial(n)))
        return tail.scaled(lead**exponent, power * exponent)

    def _exponential(self, series: Series) -> Series:
        start = self._start(series, logarithmic=True)
        rate = sp.expand(start).coeff(LOG_T)
        start = normal(start - rate * LOG_T)
        if start.has(LOG_T) or not rate.is_comparable:
            raise Unsupported("an exponential is not a series in powers")
        return self._taylor(series.beyond(0), lambda n: _constant(1 / sp.factorial(n))).scaled(
            sp.exp(start), rate
        )

    def _start(self, series: Series, *, logarithmic: bool = False) -> sp.Expr:
        """The limit of a function's argument."""
        if series.reach <= 0:
            raise TooShort
        start = series.terms.get(sp.S.Zero, sp.S.Zero)
        if series.lowest < 0 or (start.has(LOG_T) and not logarithmic):
            raise Unsupported("the argument of a function is unbounded")
        return start

    def _taylor(self, small: Series, coefficient: Callable[[int], Series]) -> Series:
        total, raised = coefficient(0), _constant(sp.S.One)
        for n in count(1):
            raised *= small
            if raised.lowest >= self.length or not raised.terms:
                return total + Series({}, raised.lowest)
            if n > _MAX_TERMS:
                break
            raised = Series.of(raised.terms.items(), min(raised.reach, self.length))
            total += coefficient(n) * raised
        raise Unsupported("the series needs too many terms")

    def _function(self, expr: sp.Expr) -> Series:
        """Taylor's theorem in one argument; the coefficients are expanded in the others."""
        slots = [each for each in expr.args if self.t in each.free_symbols]
        if isinstance(expr, sp.Integral) and len(expr.limits) == 1 and slots == [expr.limits[0]]:
            slots = [end for end in expr.limits[0][1:] if self.t in end.free_symbols]
        elif not (is_analytic(expr) or isinstance(expr, AppliedUndef)):
            slots = []
        if not slots or not all(isinstance(slot, sp.Expr) for slot in slots):
            raise Unsupported(f"{expr.func.__name__} has no Taylor series here")
        argument, u = self.of(slots[0]), sp.Dummy("u")
        start = self._start(argument)
        derivatives = [expr.func(*(_with_slot(each, slots[0], u) for each in expr.args))]

        def coefficient(n: int) -> Series:
            if n:
                derivatives.append(derivatives[-1].diff(u) / n)
            return self.of(derivatives[n].subs(u, start))

        return self._taylor(argument.beyond(0), coefficient)

    def _root(self, root: Root) -> Series:
        """Implicit differentiation, as an iteration that gains a term each round."""
        start = _explicit(root.subs(self.t, 0))
        slope = root.expr.diff(root.unknown).subs(self.t, 0).subs(root.unknown, start)
        if not _constant(slope).terms or self.vanishes(slope):
            raise Unsupported("the root is not simple at the point")
        # A root that is not explicit gets a name, which keeps it out of the arithmetic.
        stand_in, guess = sp.Dummy("root", real=True) if isinstance(start, Root) else start, sp.S.Zero
        slope = slope.xreplace({start: stand_in})
        for _ in range(_MAX_TERMS):
            residual = self.of(root.expr.subs(root.unknown, stand_in + guess)).beyond(0)
            if residual.lowest >= min(self.length, residual.reach):
                found = self.of(stand_in + guess) + Series({}, residual.lowest)
                return Series({p: a.xreplace({stand_in: start}) for p, a in found.terms.items()}, found.reach)
            guess -= residual.terms[residual.lowest] / slope * self.t**residual.lowest
        raise Unsupported("the series needs too many terms")


def _explicit(root: Root) -> sp.Expr:
    """The root's value, where a linear factor of its equation gives one that lies in the bracket."""
    low, high = root.bracket
    for factor in factors(root.expr) or ():
        for kernel, slope, rest in linear_parts(factor):
            value = -rest / slope
            inside = (value - low).is_nonnegative and (high - value).is_nonnegative
            if kernel == root.unknown and inside and not value.has(kernel):
                return value
    return root


def _with_slot(argument: sp.Basic, slot: sp.Expr, variable: sp.Symbol) -> sp.Basic:
    if isinstance(argument, sp.Tuple):
        return sp.Tuple(*(_with_slot(each, slot, variable) for each in argument))
    return variable if argument == slot else argument
