"""Functions of one Taylor model. Where an argument leaves a function's real domain, that part is cut off."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import factorial

import sympy as sp
from flint import acb, arb, arb_series

from derive.checker.balls import Program
from derive.checker.ranges.models import EVERYTHING, INFINITY, NONNEGATIVE, ONE, ZERO, Model, Span, error
from derive.checker.values import NoValue, Undefined, ball, real

Coefficients = Callable[[arb, int], list[arb]]  # the first so many Taylor coefficients, over a ball
_ANALYTIC_MODULES = tuple(
    f"sympy.functions.{name}" for name in ("special", "elementary.trigonometric", "elementary.hyperbolic")
)


@dataclass(frozen=True)
class Smooth:
    coefficients: Coefficients
    # For a monotone function: its value at an exact point of the domain, an infinite one too.
    value: Callable[[arb], arb] | None = None
    domain: Span = EVERYTHING
    image: Span = EVERYTHING
    # No derivative changes sign, so the Taylor polynomial is furthest off at the ends.
    one_signed: bool = False
    highest_order: int = 99

    def __call__(self, argument: Model) -> Model:
        reach = argument.span.within(self.domain)
        if reach.low > reach.high:
            raise Undefined("not real")
        span, home = self.over(reach).within(self.image), argument.space
        if argument.is_constant or not (self.highest_order and reach.bounded and span.bounded):
            return home.interval(span)
        centre, order = reach.ball.mid(), min(home.order, self.highest_order)
        terms = self.coefficients(centre, order + 1)
        if self.one_signed and self.value:
            misses = (self.value(end) - _horner(terms, end - centre) for end in reach)
            remainder = Span.around(ZERO, *misses).ball
        else:
            remainder = error(self.coefficients(reach.ball, order + 2)[-1] * reach.ball.rad() ** (order + 1))
        if not all(term.is_finite() for term in (remainder, *terms)):
            return home.interval(span)
        return argument.composed(centre, [terms[0] + remainder, *terms[1:]], span)

    def over(self, reach: Span) -> Span:
        if self.value:
            return Span.around(*map(self.value, reach))
        if not reach.bounded:
            return EVERYTHING
        whole, slope = self.coefficients(reach.ball, 2)
        if slope > 0 or slope < 0:
            return Span.around(*(self.coefficients(end, 1)[0] for end in reach))
        return Span.around(whole)


def _horner(terms: list[arb], at: arb) -> arb:
    total = ZERO
    for term in reversed(terms):
        total = total * at + term
    return total


def _series(name: str) -> Coefficients:
    def coefficients(at: arb, count: int) -> list[arb]:
        try:
            series = getattr(arb_series([at, 1], prec=count), name)()
        except (ValueError, ZeroDivisionError):
            return [arb.nan()] * count
        return [series[n] if n < series.prec else arb.nan() for n in range(count)]

    return coefficients


def _monotone(name: str, low: Callable[[], arb], high: Callable[[], arb]) -> Callable[[arb], arb]:
    """With its limits at the two infinities."""
    return lambda x: getattr(x, name)() if x.is_finite() else high() if x > 0 else low()


def _log_gamma(at: arb, count: int) -> list[arb]:
    """Arb is loose on a wide ball, but every derivative of log Γ is monotone."""
    series = _series("lgamma")
    if at.is_exact():
        return series(at, count)
    ends = zip(series(at.lower(), count + 1), series(at.upper(), count + 1), strict=True)
    _, *slopes = (low.union(high) for low, high in ends)
    return [at.mid().lgamma() + slopes[0] * error(at.rad()), *slopes[:-1]]


_UNIT = Span(-ONE, ONE)
LOG_GAMMA = Smooth(_log_gamma, domain=NONNEGATIVE)
EXP = Smooth(
    _series("exp"), _monotone("exp", lambda: ZERO, lambda: INFINITY), image=NONNEGATIVE, one_signed=True
)
LOG = Smooth(
    _series("log"),
    lambda x: -INFINITY if x.is_zero() else x.log() if x.is_finite() else x,
    NONNEGATIVE,
    one_signed=True,
)
SIN, COS = Smooth(_series("sin"), image=_UNIT), Smooth(_series("cos"), image=_UNIT)
SMOOTH = {
    sp.exp: EXP,
    sp.log: LOG,
    sp.sin: SIN,
    sp.cos: COS,
    sp.atan: Smooth(_series("atan"), _monotone("atan", lambda: -arb.pi() / 2, lambda: arb.pi() / 2)),
    sp.asin: Smooth(_series("asin"), arb.asin, _UNIT),
    sp.acos: Smooth(_series("acos"), arb.acos, _UNIT),
    sp.erf: Smooth(_series("erf"), _monotone("erf", lambda: -ONE, lambda: ONE)),
    sp.erfc: Smooth(_series("erfc"), _monotone("erfc", lambda: 2 * ONE, lambda: ZERO)),
    sp.gamma: Smooth(_series("gamma")),
    sp.loggamma: LOG_GAMMA,
    sp.Si: Smooth(_series("si")),
}


def whole_power(base: Model, power: int) -> Model:
    if power < 0:
        return whole_power(reciprocal(base), -power)
    if power < 2:
        return base if power else base.space.constant(1)
    half = whole_power(base, power // 2)
    square = (half * half).within(half.span.size.times(half.span.size))
    return square * base if power % 2 else square


def reciprocal(base: Model) -> Model:
    if base.span.low >= 0:
        return real_power(base, -ONE)
    return -real_power(-base, -ONE) if base.span.high <= 0 else base.space.interval(EVERYTHING)


def real_power(base: Model, power: arb) -> Model:
    """For an exponent of known sign."""

    def value(x: arb) -> arb:
        if x.is_zero() or not x.is_finite():
            return ZERO if x.is_zero() == (power > 0) else INFINITY
        return x**power

    def coefficients(at: arb, count: int) -> list[arb]:
        terms = [at**power]
        for n in range(1, count):
            terms.append(terms[-1] * (power - n + 1) / (n * at))
        return terms

    if base.span.high.is_zero() and power < 0:
        return base.space.interval(NONNEGATIVE)
    return Smooth(coefficients, value, NONNEGATIVE, NONNEGATIVE, one_signed=True)(base)


def sqrt(base: Model) -> Model:
    return real_power(base, ONE / 2)


def is_analytic(expr: sp.Basic) -> bool:
    """Whether it is a function that Taylor's theorem serves wherever its derivatives are finite."""
    if isinstance(expr, sp.Heaviside | sp.DiracDelta | sp.SingularityFunction | sp.KroneckerDelta | sp.acot):
        return False
    return isinstance(expr, sp.LambertW) or (type(expr).__module__ or "").startswith(_ANALYTIC_MODULES)


@lru_cache(maxsize=64)
def by_derivatives(expr: sp.Expr, variable: sp.Symbol) -> Smooth:
    """Any other function that the ball evaluator knows, through SymPy's derivatives of it."""
    programs: list[Program] = []
    derivative = expr
    while len(programs) < 6 and not derivative.has(sp.Derivative):
        programs.append(Program([derivative / factorial(len(programs))]))
        derivative = derivative.diff(variable)

    def coefficient(n: int, at: arb) -> arb:
        try:
            return real(ball(programs[n].run({variable: acb(at)})[0])) if n < len(programs) else arb.nan()
        except NoValue:
            return arb.nan()

    return Smooth(
        lambda at, count: [coefficient(n, at) for n in range(count)], highest_order=max(len(programs) - 2, 0)
    )
