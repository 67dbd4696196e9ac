"""General identities that a step can cite, each with the conditions under which it holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy import (
    Abs,
    Derivative,
    I,
    Integral,
    Limit,
    Sum,
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atanh,
    besselj,
    binomial,
    cos,
    cosh,
    cot,
    elliptic_e,
    elliptic_f,
    elliptic_k,
    erf,
    exp,
    factorial,
    gamma,
    log,
    oo,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)


@dataclass(frozen=True, slots=True)
class Identity:
    """`lhs = rhs` wherever both are defined, for symbols that meet their assumptions and lie in `domain`."""

    name: str
    lhs: sp.Expr
    rhs: sp.Expr
    domain: Mapping[sp.Symbol, tuple[Any, Any]] = field(default_factory=dict)


z, w = sp.symbols("z w")
x, y, t, m, phi = sp.symbols("x y t m phi", real=True)
a, b = sp.symbols("a b", positive=True)
j, k = sp.symbols("j k", integer=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
half = sp.S.Half
_UNIT = {x: (-1, 1)}
_ELLIPTIC = {m: (0, 1), phi: (0, pi / 2)}
_DELTA = sqrt(1 - m * sin(t) ** 2)


def _held(function: Any, *arguments: Any) -> sp.Expr:
    """A left side that SymPy would otherwise turn into the right side at once."""
    return function(*arguments, evaluate=False)


_TRIGONOMETRIC = (
    Identity("pythagorean", sin(z) ** 2 + cos(z) ** 2, sp.S.One),
    Identity("sine-squared", sin(z) ** 2, 1 - cos(z) ** 2),
    Identity("cosine-squared", cos(z) ** 2, 1 - sin(z) ** 2),
    Identity("pythagorean-tangent", 1 + tan(z) ** 2, 1 / cos(z) ** 2),
    Identity("pythagorean-cotangent", 1 + cot(z) ** 2, 1 / sin(z) ** 2),
    Identity("tangent", tan(z), sin(z) / cos(z)),
    Identity("cotangent", cot(z), cos(z) / sin(z)),
    Identity("secant", sp.sec(z), 1 / cos(z)),
    Identity("cosecant", sp.csc(z), 1 / sin(z)),
    Identity("complement-tangent", _held(tan, pi / 2 - z), cot(z)),
    Identity("complement-sine", _held(sin, pi / 2 - z), cos(z)),
    Identity("addition-sine", sin(z + w), sin(z) * cos(w) + cos(z) * sin(w)),
    Identity("addition-cosine", cos(z + w), cos(z) * cos(w) - sin(z) * sin(w)),
    Identity("addition-tangent", tan(z + w), (tan(z) + tan(w)) / (1 - tan(z) * tan(w))),
    Identity("double-angle-sine", sin(2 * z), 2 * sin(z) * cos(z)),
    Identity("double-angle-cosine", cos(2 * z), cos(z) ** 2 - sin(z) ** 2),
    Identity("double-angle-tangent", tan(2 * z), 2 * tan(z) / (1 - tan(z) ** 2)),
    Identity("triple-angle-sine", sin(3 * z), 3 * sin(z) - 4 * sin(z) ** 3),
    Identity("triple-angle-cosine", cos(3 * z), 4 * cos(z) ** 3 - 3 * cos(z)),
    Identity("half-angle-sine", sin(x / 2), sqrt((1 - cos(x)) / 2), {x: (0, 2 * pi)}),
    Identity("half-angle-cosine", cos(x / 2), sqrt((1 + cos(x)) / 2), {x: (-pi, pi)}),
    Identity("half-angle-tangent", tan(z / 2), sin(z) / (1 + cos(z))),
    Identity("power-reduction-sine", sin(z) ** 2, (1 - cos(2 * z)) / 2),
    Identity("power-reduction-cosine", cos(z) ** 2, (1 + cos(2 * z)) / 2),
    Identity("product-of-sines", sin(z) * sin(w), (cos(z - w) - cos(z + w)) / 2),
    Identity("product-of-cosines", cos(z) * cos(w), (cos(z - w) + cos(z + w)) / 2),
    Identity("product-sine-cosine", sin(z) * cos(w), (sin(z + w) + sin(z - w)) / 2),
    Identity("sum-of-sines", sin(z) + sin(w), 2 * sin((z + w) / 2) * cos((z - w) / 2)),
    Identity("sum-of-cosines", cos(z) + cos(w), 2 * cos((z + w) / 2) * cos((z - w) / 2)),
    Identity("difference-of-cosines", cos(z) - cos(w), -2 * sin((z + w) / 2) * sin((z - w) / 2)),
    Identity("weierstrass-sine", sin(z), 2 * tan(z / 2) / (1 + tan(z / 2) ** 2)),
    Identity("weierstrass-cosine", cos(z), (1 - tan(z / 2) ** 2) / (1 + tan(z / 2) ** 2)),
    Identity("euler", exp(I * z), cos(z) + I * sin(z)),
    Identity("exponential-sine", sin(z), (exp(I * z) - exp(-I * z)) / (2 * I)),
    Identity("exponential-cosine", cos(z), (exp(I * z) + exp(-I * z)) / 2),
    Identity("de-moivre", (cos(z) + I * sin(z)) ** k, cos(k * z) + I * sin(k * z)),
)

_HYPERBOLIC = (
    Identity("pythagorean-hyperbolic", cosh(z) ** 2 - sinh(z) ** 2, sp.S.One),
    Identity("pythagorean-tanh", 1 - tanh(z) ** 2, 1 / cosh(z) ** 2),
    Identity("exponential-sinh", sinh(z), (exp(z) - exp(-z)) / 2),
    Identity("exponential-cosh", cosh(z), (exp(z) + exp(-z)) / 2),
    Identity("exponential-tanh", tanh(z), (exp(2 * z) - 1) / (exp(2 * z) + 1)),
    Identity("addition-sinh", sinh(z + w), sinh(z) * cosh(w) + cosh(z) * sinh(w)),
    Identity("addition-cosh", cosh(z + w), cosh(z) * cosh(w) + sinh(z) * sinh(w)),
    Identity("addition-tanh", tanh(z + w), (tanh(z) + tanh(w)) / (1 + tanh(z) * tanh(w))),
    Identity("double-angle-sinh", sinh(2 * z), 2 * sinh(z) * cosh(z)),
    Identity("double-angle-cosh", cosh(2 * z), 2 * cosh(z) ** 2 - 1),
    Identity("half-angle-tanh", tanh(z / 2), sinh(z) / (1 + cosh(z))),
    Identity("logistic", 1 / (1 + exp(-z)), (1 + tanh(z / 2)) / 2),
)

_INVERSE = (
    Identity("sine-of-arccos", _held(sin, acos(z)), sqrt(1 - z**2)),
    Identity("cosine-of-arcsin", _held(cos, asin(z)), sqrt(1 - z**2)),
    Identity("tan-of-arccos", _held(tan, acos(z)), sqrt(1 - z**2) / z),
    Identity("tan-of-arcsin", _held(tan, asin(z)), z / sqrt(1 - z**2)),
    Identity("sine-of-arctan", _held(sin, atan(z)), z / sqrt(1 + z**2)),
    Identity("cosine-of-arctan", _held(cos, atan(z)), 1 / sqrt(1 + z**2)),
    Identity("arcsin-of-sine", asin(sin(x)), x, {x: (-pi / 2, pi / 2)}),
    Identity("arccos-of-cosine", acos(cos(x)), x, {x: (0, pi)}),
    Identity("arctan-of-tangent", atan(tan(x)), x, {x: (-pi / 2, pi / 2)}),
    Identity("arcsin-plus-arccos", asin(z) + acos(z), pi / 2),
    Identity("arctan-of-reciprocal", atan(1 / a), pi / 2 - atan(a)),
    Identity("addition-arctan", atan(x) + atan(y), atan((x + y) / (1 - x * y)), {x: (-1, 1), y: (-1, 1)}),
    Identity("arcsin-as-arctan", asin(x), atan(x / sqrt(1 - x**2)), _UNIT),
    Identity("logarithmic-arsinh", asinh(x), log(x + sqrt(x**2 + 1))),
    Identity("logarithmic-arcosh", acosh(x), log(x + sqrt(x**2 - 1)), {x: (1, oo)}),
    Identity("logarithmic-artanh", atanh(x), log((1 + x) / (1 - x)) / 2, _UNIT),
)

_POWERS = (
    Identity("log-of-product", log(a * b), log(a) + log(b)),
    Identity("log-of-quotient", log(a / b), log(a) - log(b)),
    Identity("log-of-power", log(a**x), x * log(a)),
    Identity("log-of-exponential", _held(log, exp(x)), x),
    Identity("exponential-of-sum", exp(z + w), _held(sp.Mul, exp(z), exp(w))),
    Identity("power-as-exponential", a**z, exp(z * log(a))),
    Identity("power-of-product", (a * b) ** z, a**z * b**z),
    Identity("power-of-power", _held(sp.Pow, a**x, z), a ** (x * z)),
    Identity("root-of-square", _held(sqrt, x**2), Abs(x)),
    Identity("difference-of-squares", z**2 - w**2, (z - w) * (z + w)),
    Identity("difference-of-cubes", z**3 - w**3, (z - w) * (z**2 + z * w + w**2)),
    Identity("difference-of-roots", sqrt(a) - sqrt(b), (a - b) / (sqrt(a) + sqrt(b))),
    Identity("maximum", sp.Max(x, y), (x + y + Abs(x - y)) / 2),
    Identity("minimum", sp.Min(x, y), (x + y - Abs(x - y)) / 2),
    Identity("lambert-w", sp.LambertW(z) * exp(sp.LambertW(z)), z),
    Identity("exponential-limit", Limit((1 + x / t) ** t, t, oo), exp(x)),
)

_SPECIAL = (
    Identity("gamma-recurrence", gamma(z + 1), z * gamma(z)),
    Identity("gamma-reflection", gamma(z) * gamma(1 - z), pi / sin(pi * z)),
    Identity("gamma-duplication", gamma(z) * gamma(z + half), 2 ** (1 - 2 * z) * sqrt(pi) * gamma(2 * z)),
    Identity("factorial-as-gamma", factorial(n), gamma(n + 1)),
    Identity("beta-as-gamma", sp.beta(a, b), gamma(a) * gamma(b) / gamma(a + b)),
    Identity("digamma-recurrence", sp.digamma(z + 1), sp.digamma(z) + 1 / z),
    Identity("pascal", binomial(n + 1, k + 1), binomial(n, k) + binomial(n, k + 1)),
    Identity("complementary-erf", sp.erfc(z), 1 - erf(z)),
    Identity("bessel-recurrence", besselj(x - 1, a) + besselj(x + 1, a), 2 * x * besselj(x, a) / a),
    Identity("elliptic-f-integral", Integral(1 / _DELTA, (t, 0, phi)), elliptic_f(phi, m), _ELLIPTIC),
    Identity("elliptic-e-integral", Integral(_DELTA, (t, 0, phi)), elliptic_e(phi, m), _ELLIPTIC),
    Identity("elliptic-k-integral", Integral(1 / _DELTA, (t, 0, pi / 2)), elliptic_k(m), {m: (0, 1)}),
    Identity("elliptic-k-series", elliptic_k(m), pi / 2 * sp.hyper((half, half), (1,), m), {m: (-1, 1)}),
    Identity(
        "elliptic-k-derivative",
        Derivative(elliptic_k(m), m),
        (elliptic_e(m) - (1 - m) * elliptic_k(m)) / (2 * m * (1 - m)),
        {m: (0, 1)},
    ),
    Identity("elliptic-k-negative", elliptic_k(-a), elliptic_k(a / (1 + a)) / sqrt(1 + a)),
    Identity(
        "legendre-relation",
        elliptic_e(m) * elliptic_k(1 - m) + elliptic_e(1 - m) * elliptic_k(m),
        pi / 2 + elliptic_k(m) * elliptic_k(1 - m),
        {m: (0, 1)},
    ),
)

_SUMS = (
    Identity("sum-of-integers", Sum(j, (j, 1, n)), n * (n + 1) / 2),
    Identity("sum-of-squares", Sum(j**2, (j, 1, n)), n * (n + 1) * (2 * n + 1) / 6),
    Identity("sum-of-cubes", Sum(j**3, (j, 1, n)), n**2 * (n + 1) ** 2 / 4),
    Identity("geometric-sum", Sum(z**j, (j, 0, n)), (1 - z ** (n + 1)) / (1 - z)),
    Identity("geometric-series", Sum(x**j, (j, 0, oo)), 1 / (1 - x), _UNIT),
    Identity("binomial-theorem", Sum(binomial(n, j) * z**j * w ** (n - j), (j, 0, n)), (z + w) ** n),
    Identity("exponential-series", Sum(z**j / factorial(j), (j, 0, oo)), exp(z)),
    Identity("sine-series", Sum((-1) ** j * z ** (2 * j + 1) / factorial(2 * j + 1), (j, 0, oo)), sin(z)),
    Identity("cosine-series", Sum((-1) ** j * z ** (2 * j) / factorial(2 * j), (j, 0, oo)), cos(z)),
    Identity("logarithm-series", Sum(x**j / j, (j, 1, oo)), -log(1 - x), _UNIT),
    Identity("basel", Sum(1 / j**2, (j, 1, oo)), pi**2 / 6),
    Identity("odd-inverse-squares", Sum(1 / (2 * j + 1) ** 2, (j, 0, oo)), pi**2 / 8),
    Identity("odd-inverse-fourth-powers", Sum(1 / (2 * j + 1) ** 4, (j, 0, oo)), pi**4 / 96),
    Identity("leibniz-series", Sum((-1) ** j / (2 * j + 1), (j, 0, oo)), pi / 4),
)

_INTEGRALS = (
    Identity("power-integral", Integral(t**n, (t, 0, x)), x ** (n + 1) / (n + 1)),
    Identity("logarithm-integral", Integral(1 / t, (t, a, b)), log(b / a)),
    Identity("arctan-integral", Integral(1 / (a**2 + t**2), (t, 0, x)), atan(x / a) / a),
    Identity("arcsin-integral", Integral(1 / sqrt(1 - t**2), (t, 0, x)), asin(x), _UNIT),
    Identity("semicircle-integral", Integral(sqrt(a**2 - t**2), (t, -a, a)), pi * a**2 / 2),
    Identity("gaussian-integral", Integral(exp(-a * t**2), (t, -oo, oo)), sqrt(pi / a)),
    Identity("gaussian-second-moment", Integral(t**2 * exp(-a * t**2), (t, -oo, oo)), sqrt(pi / a**3) / 2),
    Identity("erf-integral", Integral(exp(-(t**2)), (t, 0, x)), sqrt(pi) * erf(x) / 2),
    Identity("gamma-integral", Integral(t ** (a - 1) * exp(-b * t), (t, 0, oo)), gamma(a) / b**a),
    Identity("beta-integral", Integral(t ** (a - 1) * (1 - t) ** (b - 1), (t, 0, 1)), sp.beta(a, b)),
    Identity("laplace-of-sine", Integral(exp(-a * t) * sin(x * t), (t, 0, oo)), x / (a**2 + x**2)),
    Identity("laplace-of-cosine", Integral(exp(-a * t) * cos(x * t), (t, 0, oo)), a / (a**2 + x**2)),
    Identity("dirichlet-integral", Integral(sin(t) / t, (t, 0, oo)), pi / 2),
    Identity(
        "sine-squared-denominator-integral",
        Integral(1 / (1 - m * sin(t) ** 2), (t, 0, phi)),
        atan(sqrt(1 - m) * tan(phi)) / sqrt(1 - m),
        _ELLIPTIC,
    ),
)

IDENTITIES: Mapping[str, Identity] = MappingProxyType(
    {
        identity.name: identity
        for identity in (*_TRIGONOMETRIC, *_HYPERBOLIC, *_INVERSE, *_POWERS, *_SPECIAL, *_SUMS, *_INTEGRALS)
    }
)
