"""Evaluates a SymPy expression on Taylor models."""

import operator
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from derive.checker.balls import Program
from derive.checker.ranges import elliptic
from derive.checker.ranges.functions import (
    EXP,
    LOG,
    LOG_GAMMA,
    SMOOTH,
    by_derivatives,
    is_analytic,
    real_power,
    whole_power,
)
from derive.checker.ranges.models import EVERYTHING, INFINITY, NONNEGATIVE, ZERO, Model, Space, Span, error
from derive.checker.values import NoValue, Undefined, Unsupported, ball, check_time, real
from export.root import Root

Scope = Mapping[sp.Basic, Model]

_MAX_BRANCHES = 16
_ARGUMENT = sp.Dummy("u")
_SIGNS = {">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}}
_DEFINITIONS: dict[Any, Callable[..., sp.Expr]] = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.sinc: lambda u: sp.sin(u) / u,
    sp.sinh: lambda u: (sp.exp(u) - sp.exp(-u)) / 2,
    sp.cosh: lambda u: (sp.exp(u) + sp.exp(-u)) / 2,
    sp.tanh: lambda u: 1 - 2 / (sp.exp(2 * u) + 1),
    sp.coth: lambda u: 1 + 2 / (sp.exp(2 * u) - 1),
    sp.sech: lambda u: 2 / (sp.exp(u) + sp.exp(-u)),
    sp.csch: lambda u: 2 / (sp.exp(u) - sp.exp(-u)),
    sp.asinh: lambda u: sp.log(u + sp.sqrt(u**2 + 1)),
    sp.acosh: lambda u: sp.log(u + sp.sqrt(u - 1) * sp.sqrt(u + 1)),
    sp.atanh: lambda u: (sp.log(1 + u) - sp.log(1 - u)) / 2,
    sp.acot: lambda u: sp.atan(1 / u),
    sp.asec: lambda u: sp.acos(1 / u),
    sp.acsc: lambda u: sp.asin(1 / u),
    sp.factorial: lambda u: sp.gamma(u + 1),
    sp.binomial: lambda n, k: sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1)),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.harmonic: lambda u, order=1: (
        sp.polygamma(0, u + 1) + sp.EulerGamma if order == 1 else sp.zeta(order) - sp.zeta(order, u + 1)
    ),
    sp.ceiling: lambda u: -sp.floor(-u, evaluate=False),
    sp.frac: lambda u: u - sp.floor(u),
    sp.Mod: lambda u, v: u - v * sp.floor(u / v),
    sp.Heaviside: lambda u, middle: sp.Piecewise((0, u < 0), (1, u > 0), (middle, True)),
    sp.atan2: lambda y, x: sp.Piecewise(
        (sp.atan(y / x), x > abs(y)),
        (sp.pi / 2 - sp.atan(x / y), y > 0),
        (-sp.pi / 2 - sp.atan(x / y), y < 0),
        (sp.pi, True),
    ),
}


def in_basic_functions(expr: sp.Expr) -> sp.Expr:
    """With each function that the evaluator lacks written by its definition."""
    return expr.replace(
        lambda node: type(node) in _DEFINITIONS, lambda node: _DEFINITIONS[type(node)](*node.args)
    )


@dataclass
class Enclosure:
    model: Model
    # Whether nothing on the way was unbounded.
    regular: bool = True
    # How much each variable is to blame for the first part that was too wide to expand.
    blame: list[float] | None = None


class _Fork(Exception):
    def __init__(self, key: Hashable, signs: list[int]) -> None:
        self.key, self.signs = key, signs


def enclose(expr: sp.Expr, scope: Scope, home: Space, panels: int = 16) -> Enclosure:
    """Where a kink or a jump is in reach, each side is followed through, and the ranges are joined.

    Raises `Undefined` if the expression is real nowhere in the box. `panels` is the effort for an integral.
    """
    pending: list[dict[Hashable, int]] = [{}]
    spans: list[Span] = []
    blame, regular = None, True
    while pending:
        run = _Run(dict(scope), home, pending.pop(), panels)
        try:
            model = run.of(expr)
        except _Fork as fork:
            pending += [run.signs | {fork.key: sign} for sign in fork.signs]
            blame = blame or run.blame
            if len(pending) + len(spans) > _MAX_BRANCHES:
                return Enclosure(home.interval(EVERYTHING), False, blame)
        except Undefined:
            if not (pending or spans):
                raise
        else:
            if not run.signs:
                return Enclosure(model, run.regular, run.blame)
            spans.append(reduce(Span.within, map(model.where_not_negative, run.walls), model.tight()))
            regular = regular and run.regular
    return Enclosure(home.interval(Span.around(*(end for span in spans for end in span))), regular, blame)


@lru_cache(maxsize=1024)
def _program(expr: sp.Expr) -> Program:
    return Program([expr])


def value_of(expr: sp.Expr, point: Mapping[sp.Basic, arb]) -> arb:
    return real(ball(_program(expr).run({x: acb(value) for x, value in point.items()})[0]))


def _root_value(root: Root, point: Mapping[sp.Basic, arb]) -> arb:
    try:
        return value_of(root, point)
    except Undefined:
        raise
    except NoValue:  # the bracket often ends just where the equation stops being real
        low, high = root.bracket
        inset = (high - low) / 2**80
        return value_of(Root(root.expr, root.unknown, (low + inset, high - inset)), point)


def _near_root(root: Root, point: Mapping[sp.Basic, arb]) -> tuple[arb, arb]:
    """Estimates of the root and of the slope there, by the Illinois method. They certify nothing."""

    def residual(at: arb) -> arb:
        return value_of(root.expr, {**point, root.unknown: at}).mid()

    low, high = (value_of(end, point) for end in root.bracket)
    a, b = (low + (high - low) / 2**80).mid(), (high - (high - low) / 2**80).mid()
    at_a, at_b = residual(a), residual(b)
    if at_a * at_b > 0:
        raise NoValue("the sign does not change")
    for _ in range(200):
        if at_b == 0 or abs(b - a) < abs(b) * 1e-12:
            break
        c = (b - at_b * (b - a) / (at_b - at_a)).mid()
        at_c = residual(c)
        a, at_a = (b, at_b) if at_b * at_c < 0 else (a, at_a / 2)
        b, at_b = c, at_c
    nudge = (abs(b) + abs(high - low) * 1e-9) * 1e-9
    return b, ((residual(b + nudge) - at_b) / nudge).mid()


class _Run:
    """One pass through an expression, with a sign chosen at each kink."""

    def __init__(self, scope: dict[sp.Basic, Model], home: Space, signs: dict[Hashable, int], panels: int):
        self.scope, self.space, self.signs, self.panels = scope, home, signs, panels
        self.known = dict(scope)
        self.regular = True
        self.blame: list[float] | None = None
        # Each is not negative wherever the signs chosen are the true ones.
        self.walls: list[Model] = []

    def of(self, expr: sp.Expr) -> Model:
        model = self.known.get(expr)
        if model is None:
            model = self.known[expr] = self.compute(expr)
            self.regular = self.regular and model.span.bounded
            if model.is_constant and self.blame is None and not expr.is_Add:
                varying = (self.known.get(argument) for argument in expr.args)
                self.blame = next(
                    (each.weights(1) for each in varying if each and not each.is_constant), None
                )
        return model

    def compute(self, expr: sp.Expr) -> Model:
        kind = type(expr)
        if expr.is_Rational:
            return self.space.constant(fmpq(expr.p, expr.q))
        if expr.is_Add:
            return reduce(operator.add, map(self.of, expr.args))
        if expr.is_Mul or self.logarithm(expr) is not None:
            return self.product(sp.Mul.make_args(expr))
        if expr.is_Pow:
            return self.power(*expr.args)
        if kind in SMOOTH:
            return SMOOTH[kind](self.of(expr.args[0]))
        if kind in (sp.elliptic_k, sp.elliptic_e, sp.elliptic_f):
            integral: Any = elliptic.complete if len(expr.args) == 1 else elliptic.incomplete
            return integral(*map(self.of, expr.args), second=kind is sp.elliptic_e)  # type: ignore[no-any-return]
        if kind in (sp.Abs, sp.sign, sp.Min, sp.Max, sp.floor, sp.Piecewise):
            return self.kink(expr)
        if not expr.free_symbols:
            return self.space.constant(value_of(expr, {}))
        if isinstance(expr, Root):
            return self.root(expr)
        if isinstance(expr, sp.Integral):
            return self.integral(expr)
        varying = {argument for argument in expr.args if argument.free_symbols}
        if is_analytic(expr) and len(varying) == 1 and isinstance(inner := varying.pop(), sp.Expr):
            return by_derivatives(expr.xreplace({inner: _ARGUMENT}), _ARGUMENT)(self.of(inner))
        raise Unsupported(f"{expr} cannot be enclosed over a box")

    def power(self, base: sp.Expr, exponent: sp.Expr) -> Model:
        if exponent.is_Integer and abs(exponent) < 2**64:
            return whole_power(self.of(base), int(exponent))
        if (raised := self.of(exponent).span.ball).contains(0):
            return EXP(LOG(self.of(base)) * raised)
        return real_power(self.of(base), raised)

    def product(self, factors: tuple[sp.Expr, ...]) -> Model:
        """Factors that grow fast are joined as logarithms, where their growth can cancel."""
        logarithms = {factor: found for factor in factors if (found := self.logarithm(factor)) is not None}
        models = [self.of(factor) for factor in factors if factor not in logarithms]
        if logarithms:
            exponent = reduce(operator.add, logarithms.values())
            models.append(EXP(exponent))
            if models[-1].is_constant and not exponent.is_constant:
                self.blame = self.blame or exponent.weights(1)
        return reduce(operator.mul, models)

    def logarithm(self, expr: sp.Expr) -> Model | None:
        base, exponent = expr.as_base_exp()
        if isinstance(base, sp.gamma) and self.of(base.args[0]).span.low > 0:
            return LOG_GAMMA(self.of(base.args[0])) * self.of(exponent)
        if not exponent.free_symbols:
            return None
        return self.of(exponent) * self.of(sp.log(base, evaluate=False) if base is not sp.E else sp.S.One)

    def sign(self, gap: sp.Expr, offset: Any = 0, *, continuous: bool = False) -> int:
        """Of gap - offset in this pass. At a `continuous` kink, zero goes with either side."""
        if offset == 0 and gap.could_extract_minus_sign():  # a - b and b - a are one choice
            return -self.sign(-gap, continuous=continuous)
        model = self.of(gap) - offset
        low, high = model.span
        signs = [sign for sign, possible in ((1, high > 0), (0, low <= 0 <= high), (-1, low < 0)) if possible]
        signs = [sign for sign in signs if sign or not continuous] or [1]
        key = (gap, str(offset), continuous)
        if len(signs) > 1 and key not in self.signs:
            self.blame = model.weights(1)
            raise _Fork(key, signs)
        sign = self.signs.get(key, signs[0])
        if len(signs) > 1:
            self.walls += [model * side for side in (1, -1) if side * sign >= 0]
        side = Span(ZERO if sign >= 0 else -INFINITY, ZERO if sign <= 0 else INFINITY)
        if offset == 0 and sign in signs:
            self.known[gap] = model.within(side) if sign else self.space.constant(0)
        return sign

    def kink(self, expr: sp.Expr) -> Model:
        first = expr.args[0]
        if isinstance(expr, sp.Abs):
            sign = self.sign(first, continuous=True)
            return (self.of(first) * sign).within(NONNEGATIVE)
        if isinstance(expr, sp.sign):
            return self.space.constant(self.sign(first))
        if isinstance(expr, sp.floor):
            span = self.of(first).span
            low, high = (end.floor() if span.bounded else end for end in span)
            if high - low == 1:
                return self.space.constant(high if self.sign(first, high) >= 0 else low)
            return self.space.interval(Span.around(low, high))
        if isinstance(expr, sp.Piecewise):
            for piece, test in expr.args:
                if self.holds(test):
                    return self.of(piece)
            raise Undefined("no branch applies")
        better = 1 if isinstance(expr, sp.Max) else -1
        return self.of(
            reduce(lambda a, b: a if self.sign(a - b, continuous=True) == better else b, expr.args)
        )

    def holds(self, test: sp.Basic) -> bool:
        if isinstance(test, sp.Rel):
            return self.sign(test.lhs - test.rhs) in _SIGNS[test.rel_op]
        if isinstance(test, sp.And | sp.Or):
            return (all if isinstance(test, sp.And) else any)(map(self.holds, test.args))
        if test in (sp.true, sp.false):
            return bool(test)
        if (plain := test.to_nnf(simplify=False)) == test:
            raise Unsupported(f"the condition {test} cannot be decided over a box")
        return self.holds(plain)

    def nested(self, expr: sp.Expr, variable: sp.Symbol, value: Model) -> Enclosure:
        check_time()
        return enclose(expr, self.scope | {variable: value}, self.space, self.panels)

    def root(self, expr: Root) -> Model:
        """A polynomial near the root, and a change of sign across it that holds all over the box."""
        ends = [self.of(end) for end in expr.bracket]
        bracket = self.space.interval(Span.around(*ends[0].span, *ends[1].span))
        inputs = {x: self.of(x) for x in expr.free_symbols}
        try:
            if all(model.is_constant and model.span.ball.rad() < 1e-20 for model in inputs.values()):
                return self.space.constant(
                    _root_value(expr, {x: model.span.ball for x, model in inputs.items()})
                )
        except Undefined:
            raise
        except NoValue:
            return bracket
        try:
            found = self.refined(expr, {x: model.span.ball.mid() for x, model in inputs.items()})
        except NoValue:
            found = None
        if found is not None and ((found - ends[0]) * (found - ends[1])).span.high <= 0:
            return found
        self.regular = False
        return bracket

    def refined(self, expr: Root, centre: dict[sp.Basic, arb]) -> Model | None:
        start, slope = _near_root(expr, centre)
        guess = self.space.constant(start)
        before = INFINITY
        for _ in range(self.space.order + 1):
            residual = self.nested(expr.expr, expr.unknown, guess)
            step = residual.model * (1 / slope)
            size = step.span.size.high
            if step.poly is None or not size < before:
                self.blame = self.blame or residual.blame or step.weights(2)
                return None
            guess, before = (guess - step).middle, size
            if size < 3 * step.slack:
                break
        for margin in (size * factor + abs(start) * 1e-30 for factor in (1.5, 5)):
            above, below = (self.nested(expr.expr, expr.unknown, guess + side) for side in (margin, -margin))
            if (above.model * slope).span.low > 0 > (below.model * slope).span.high:
                return guess + guess.lifted(error(margin))
        self.blame = self.blame or residual.blame or guess.weights(2)
        return None

    def integral(self, expr: sp.Integral) -> Model:
        """The variable takes one of the space's spare axes; the panel that is worst enclosed is halved."""
        *inner, (variable, *ends) = expr.limits
        if len(ends) != 2 or any(end.is_infinite for end in ends):
            raise Unsupported(f"{expr} cannot be enclosed over a box: its limits are not finite")
        body = sp.Integral(expr.function, *inner) if inner else expr.function
        axis = self.space.dimensions - 1 - integral_depth(body)
        start, length = self.of(ends[0]), self.of(ends[1] - ends[0])

        def part(low: float, high: float) -> Model:
            value = self.nested(body, variable, start + length * self.space.variable(axis, low, high))
            return value.model.mean(axis) * (high - low)

        parts = {(0.0, 1.0): part(0, 1)}
        while len(parts) < self.panels:
            low, high = max(parts, key=lambda panel: parts[panel].slack)
            del parts[low, high]
            parts |= {half: part(*half) for half in ((low, (low + high) / 2), ((low + high) / 2, high))}
        return reduce(operator.add, parts.values()) * length


def integral_depth(expr: sp.Basic) -> int:
    own = len(expr.limits) if isinstance(expr, sp.Integral) and expr.free_symbols else 0
    return own + max(map(integral_depth, expr.args), default=0)
