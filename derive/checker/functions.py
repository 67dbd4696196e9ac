"""Each SymPy function in ball arithmetic, on SymPy's branches."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import mpmath
import sympy as sp
from flint import acb, acb_mat, arb, ctx, fmpq, fmpz

from derive.checker.values import (
    EXACT_BITS,
    NoValue,
    Undefined,
    Value,
    ball,
    integer,
    is_integer,
    magnitude,
    rational,
    real,
    sign,
    snapped,
    with_error,
)

Rule = Callable[..., Value]
ZERO, HALF, ONE = fmpq(0), fmpq(1, 2), fmpq(1)
_LARGEST_EXACT_INDEX = 1500
_LARGEST_DEGREE = 5000


def add(first: Value, *rest: Value) -> Value:
    for term in rest:
        first = first + term
    return acb(first) if type(first) is fmpq and first.height_bits() > EXACT_BITS else first


def multiply(first: Value, *rest: Value) -> Value:
    for factor in rest:
        first = first * factor
    return acb(first) if type(first) is fmpq and first.height_bits() > EXACT_BITS else first


def power(base: Value, exponent: Value) -> Value:
    if type(base) is acb_mat:
        count = integer(exponent)
        return (base if count >= 0 else base.inv()) ** abs(count)
    if type(base) is fmpq and base == 0:
        direction = sign(exponent if type(exponent) is fmpq else acb(exponent.real))
        if direction == 1 or exponent == 0:
            return ZERO if direction else ONE
        raise Undefined("division by zero")
    if type(exponent) is not fmpq:
        return ball(base) ** exponent
    if type(base) is fmpq and (exact := _exact_power(base, exponent)) is not None:
        return exact
    base = ball(base)
    if exponent.q == 1:
        return _whole_power(base, exponent.p)
    if exponent.q == 2:
        return _whole_power(base.sqrt(), exponent.p)
    if exponent > 0 and base.contains(0):
        reach = arb(0, (base.abs_upper() ** arb(exponent)).abs_upper())
        return acb(reach) if base.imag.is_zero() and base.real >= 0 else acb(reach, reach)
    return base ** acb(exponent)


def _exact_power(base: fmpq, exponent: fmpq) -> fmpq | None:
    if exponent.q == 1 and abs(base) == 1:
        return base if exponent.p % 2 else ONE
    if base.height_bits() * abs(exponent.p) > EXACT_BITS:
        return None
    if exponent.q == 1:
        return base ** int(exponent.p)
    if base < 0 or exponent.q > 64:
        return None
    degree = int(exponent.q)
    root = fmpq(base.p.root(degree), base.q.root(degree))
    return root ** int(exponent.p) if root**degree == base else None


def _whole_power(base: acb, count: fmpz) -> acb:
    if count < 0:  # inverting first keeps a wide ball away from zero
        return (1 / base) ** acb(-count)
    return base ** acb(count)


def _absolute(z: Value) -> Value:
    return abs(z) if type(z) is fmpq else acb(abs(z))


def _sign(z: Value) -> Value:
    if type(z) is acb and not z.imag.is_zero():
        return z.sgn()
    known = sign(z)
    return acb(arb(0, 1)) if known is None else fmpq(known)


def _floor(z: Value) -> Value:
    if type(z) is fmpq:
        return fmpq(z.floor())
    if not abs(z) < arb(2) ** EXACT_BITS:
        return z + acb(arb(0, 1), 0 if z.imag.is_zero() else arb(0, 1))
    if (whole := z.unique_fmpz()) is not None and snapped(z - whole) == 0:
        return fmpq(whole)
    result = acb(z.real.floor(), z.imag.floor())
    if result.is_exact() and result.imag.is_zero():
        return rational(result.real)
    return result


def _extreme(direction: int) -> Rule:
    def pick(a: Value, b: Value) -> Value:
        x, y = real(a), real(b)
        order = sign(a - b)
        if order is None:
            return acb(x.max(y) if direction > 0 else x.min(y))
        return a if order * direction >= 0 else b

    return lambda *values: reduce(pick, values)


def _heaviside(x: Value, at_zero: Value = HALF) -> Value:
    side = sign(x)
    if side is None:
        return acb(0).union(acb(1)).union(ball(at_zero))
    return (ZERO, at_zero, ONE)[side + 1]


def equal(a: Value, b: Value) -> bool | None:
    gap = snapped(a - b)
    return True if gap == 0 else False if gap != 0 else None


def _kronecker(a: Value, b: Value) -> Value:
    same = equal(a, b)
    return acb(0).union(acb(1)) if same is None else fmpq(int(same))


def _modulo(a: Value, b: Value) -> Value:
    real(a), real(b)
    return a - b * _floor(a * power(b, -ONE))


def _argument(z: Value) -> Value:
    if z == 0:
        raise Undefined("the argument of zero")
    return acb(ball(z).arg())


def _atan2(y: Value, x: Value) -> Value:
    x, y = ball(x), ball(y)
    if x.imag.is_zero() and y.imag.is_zero():
        return _argument(acb(x.real, y.real))
    return acb(0, -1) * ((x + acb(0, 1) * y) / (x * x + y * y).sqrt()).log()


def _of_reciprocal(name: str, at_zero: Callable[[], acb] | None = None) -> Rule:
    def rule(z: Value) -> Value:
        return at_zero() if at_zero and z == 0 else getattr(ball(power(z, -ONE)), name)()

    return rule


def _is_small_index(n: Value) -> bool:
    return is_integer(n) and 0 <= n <= _LARGEST_EXACT_INDEX


def is_pole(z: Value) -> bool:
    return is_integer(z) and z <= 0


def _gamma(z: Value) -> Value:
    if is_pole(z):
        raise Undefined("a pole of the gamma function")
    return fmpq(fmpz.fac_ui(integer(z) - 1)) if _is_small_index(z) else ball(z).gamma()


def _rising(z: Value, count: Value) -> Value:
    if is_integer(count) and count < 0:
        return power(_rising(z + count, -count), -ONE)
    if _is_small_index(count) and type(z) is fmpq:
        return multiply(ONE, *(z + k for k in range(integer(count))))
    if is_pole(z) and is_integer(count):
        return power(-ONE, count) * _gamma(1 - z) * ball(1 - z - count).rgamma()
    return ball(z).rising(ball(count))


def _binomial(n: Value, k: Value) -> Value:
    if is_integer(k):
        if k < 0 or (is_integer(n) and 0 <= n < k):
            return ZERO
        if is_integer(n) and 0 <= n <= EXACT_BITS:
            return fmpq(fmpz.bin_uiui(integer(n), integer(k)))
        if is_integer(n) and k <= n < 2 * k:
            k = n - k
        return _rising(n - k + 1, k) / _gamma(k + 1)
    return _gamma(n + 1) * ball(k + 1).rgamma() * ball(n - k + 1).rgamma()


def _double_factorial(n: Value) -> Value:
    if integer(n) % 2:
        return power(fmpq(2), (n + 1) / 2) * _rising(HALF, (n + 1) / 2)
    return power(fmpq(2), n / 2) * _gamma(n / 2 + 1)


def _harmonic(n: Value, order: Value = ONE) -> Value:
    if _is_small_index(n) and (n < 40 or (type(order) is fmpq and order < 1)):
        return add(ZERO, *(power(fmpq(k), -order) for k in range(1, integer(n) + 1)))
    if is_pole(n):
        raise Undefined("a pole of the harmonic numbers")
    if order == 1:
        return ball(n + 1).digamma() + arb.const_euler()
    return ball(order).zeta() - ball(order).zeta(ball(n + 1))


def _fibonacci(n: Value) -> Value:
    if is_integer(n) and abs(n) <= EXACT_BITS:
        return fmpq(fmpz.fib_ui(abs(integer(n)))) * (power(-ONE, n + 1) if n < 0 else 1)
    golden = (1 + acb(5).sqrt()) / 2
    return (golden ** ball(n) - ball(n).cos_pi() * golden ** ball(-n)) / acb(5).sqrt()


def _degree(n: Value) -> acb:
    if ball(n).abs_upper() > _LARGEST_DEGREE:
        raise NoValue("the order is too large")
    return ball(n)


def _indexed_by(name: str) -> Rule:
    """SymPy writes f(n, ..., z) for Arb's z.f(n, ...)."""
    return lambda *args: getattr(ball(args[-1]), name)(*map(_degree, args[:-1]))


def _method(name: str) -> Rule:
    return lambda z: getattr(ball(z), name)()


def _modified_bessel(name: str) -> Rule:
    """On a wide ball Arb falls back on a slow quadrature, but these are monotone on the positive axis."""
    plain = _indexed_by(name)

    def rule(n: Value, z: Value) -> Value:
        is_wide = type(z) is acb and z.imag.is_zero() and z.real > 0 and z.rel_accuracy_bits() < 50
        if is_wide and type(n) is fmpq and n >= 0:
            return plain(n, z.real.lower()).union(plain(n, z.real.upper()))
        return plain(n, z)

    return rule


def _spherical(cylindrical: Rule) -> Rule:
    def rule(n: Value, z: Value) -> Value:
        if z == 0 and cylindrical is _bessel_j and _is_small_index(n):
            return ONE if n == 0 else ZERO
        return (acb.pi() / 2).sqrt() / ball(z).sqrt() * cylindrical(n + HALF, z)

    return rule


def _hankel(direction: int) -> Rule:
    return lambda n, z: _bessel_j(n, z) + acb(0, direction) * _bessel_y(n, z)


def _within_reach(a: Value) -> acb:
    """Arb steps from a negative argument up to the positive ones."""
    if ball(a).real < -_LARGEST_DEGREE:
        raise NoValue("too far along the negative axis")
    return ball(a)


def _zeta(s: Value, a: Value = ONE) -> Value:
    if ball(s).imag.abs_upper() > 1e5:
        raise NoValue("too far up the critical strip")
    return ball(s).zeta() if a == 1 else _degree(s).zeta(_within_reach(a))


def _polygamma(n: Value, z: Value) -> Value:
    if not _is_small_index(n):
        raise NoValue("polygamma of this order")
    return _within_reach(z).polygamma(ball(n)) if n else ball(z).digamma()


def _polylog(s: Value, z: Value) -> Value:
    if z == 1 and not ball(s).real > 1:
        raise Undefined("a pole of the polylogarithm")
    return ball(z).polylog(_degree(s))


def _elliptic_e(*args: Value) -> Value:
    return ball(args[0]).elliptic_e() if len(args) == 1 else acb.elliptic_e_inc(*map(ball, args))


def _elliptic_pi(*args: Value) -> Value:
    return (acb.elliptic_pi if len(args) == 2 else acb.elliptic_pi_inc)(*map(ball, args))


def _beta(a: Value, b: Value | None = None) -> Value:
    b = a if b is None else b
    return _gamma(a) * _gamma(b) * ball(a + b).rgamma()


def _incomplete_beta(regularized: bool) -> Rule:
    def rule(a: Value, b: Value, low: Value, high: Value) -> Value:
        start, end = (ball(z).beta_lower(_degree(a), _degree(b), regularized) for z in (low, high))
        return end - start

    return rule


def _bernoulli(n: Value, x: Value = ONE) -> Value:
    if not _is_small_index(n):
        return -n * _zeta(1 - n, x)
    return ball(x).bernoulli_poly(integer(n))


def _legendre(n: Value, x: Value) -> Value:
    return ball(x).legendre_p(_degree(n))


def _logarithm(z: Value, base: Value | None = None) -> Value:
    if z == 0:
        raise Undefined("the logarithm of zero")
    return ball(z).log() if base is None else ball(z).log() / _logarithm(base)


def counting(function: Any) -> Rule:
    """A function of integers, which SymPy computes exactly."""

    def rule(*args: Value) -> Value:
        numbers = [integer(arg) for arg in args]
        if max(map(abs, numbers), default=0) > (10**7 if function in _CHEAP_COUNTS else 300):
            raise NoValue("too large to count")
        try:
            result = function(*numbers)
        except (ValueError, TypeError) as error:
            raise Undefined(str(error)) from error
        if not result.is_Rational:
            raise Undefined("not a number")
        return fmpq(result.p, result.q)

    return rule


def by_mpmath(function: Callable[..., Any]) -> Rule:
    """Where Arb has no enclosure: the gap between two precisions stands in for the error."""

    def convert(value: Value, context: Any) -> Any:
        if isinstance(value, tuple):
            return [convert(item, context) for item in value]
        z = ball(value)
        if z.rel_accuracy_bits() < ctx.prec // 2:
            raise NoValue("mpmath takes points, not wide balls")
        x, y = (context.mpf(tuple(map(int, part.mid().man_exp()))) for part in (z.real, z.imag))
        return context.mpc(x, y) if y else x

    def at(bits: int, args: tuple[Value, ...]) -> acb:
        context = mpmath.mp.clone()
        context.prec = bits
        try:
            result = context.mpc(function(context, *(convert(arg, context) for arg in args)))
        except (ValueError, NotImplementedError, mpmath.libmp.NoConvergence) as error:
            raise NoValue(str(error)) from error
        if not context.isfinite(result):
            raise NoValue("not finite")
        return acb(result)

    def rule(*args: Value) -> Value:
        rough, fine = at(ctx.prec - 30, args), at(ctx.prec, args)
        return with_error(fine, abs(fine - rough) * 1024 + abs(fine) * arb(2) ** (40 - ctx.prec))

    return rule


def lost_bits(value: Value) -> int:
    """How many bits of a saturating function's argument its value hides: tanh(50) is 1 to 143 bits."""
    if type(value) is fmpq or value.is_exact():
        return 0
    gap = min((abs(value - level) for level in (-1, 1, 2)), key=arb.mid)
    return max(0, -magnitude(gap)) if gap > 0 else max(ctx.prec, -magnitude(value.rad()))


_bessel_j, _bessel_y = _indexed_by("bessel_j"), _indexed_by("bessel_y")
_CHEAP_COUNTS = (sp.totient, sp.mobius, sp.primepi, sp.divisor_sigma, sp.primenu, sp.primeomega)
COUNTS = (*_CHEAP_COUNTS, sp.bell, sp.euler, sp.subfactorial, sp.partition, sp.tribonacci, sp.LeviCivita)
_SAME_NAME = "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh atanh"

CONSTANTS: dict[Any, Callable[[], Value]] = {
    sp.pi: acb.pi,
    sp.E: lambda: acb(arb.const_e()),
    sp.I: lambda: acb(0, 1),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
    sp.Catalan: lambda: acb(arb.const_catalan()),
    sp.GoldenRatio: lambda: (1 + acb(5).sqrt()) / 2,
}

# At a given precision these take a bounded time, whatever the argument.
ELEMENTARY: dict[Any, Rule] = {
    sp.Add: add,
    sp.Mul: multiply,
    sp.Pow: power,
    **{getattr(sp, name): _method(name) for name in _SAME_NAME.split()},
    sp.log: _logarithm,
    sp.sinc: _method("sinc"),
    sp.acot: _of_reciprocal("atan", lambda: acb.pi() / 2),
    sp.acoth: _of_reciprocal("atanh", lambda: acb.pi() * acb(0, 0.5)),
    sp.asec: _of_reciprocal("acos"),
    sp.acsc: _of_reciprocal("asin"),
    sp.asech: _of_reciprocal("acosh"),
    sp.acsch: _of_reciprocal("asinh"),
    sp.atan2: _atan2,
    sp.Abs: _absolute,
    sp.sign: _sign,
    sp.arg: _argument,
    sp.re: lambda z: z if type(z) is fmpq else acb(z.real),
    sp.im: lambda z: ZERO if type(z) is fmpq else acb(z.imag),
    sp.conjugate: lambda z: z if type(z) is fmpq else z.conjugate(),
    sp.floor: _floor,
    sp.ceiling: lambda z: -_floor(-z),
    sp.frac: lambda z: z - _floor(z),
    sp.Mod: _modulo,
    sp.Max: _extreme(1),
    sp.Min: _extreme(-1),
    sp.Heaviside: _heaviside,
    sp.KroneckerDelta: _kronecker,
    sp.UnevaluatedExpr: lambda z: z,
    sp.gamma: _gamma,
    sp.factorial: lambda n: _gamma(n + 1),
    sp.binomial: _binomial,
    sp.beta: _beta,
}

SPECIAL: dict[Any, Rule] = {
    sp.factorial2: _double_factorial,
    sp.RisingFactorial: _rising,
    sp.FallingFactorial: lambda z, count: _rising(z - count + 1, count),
    sp.catalan: lambda n: _gamma(2 * n + 1) / (_gamma(n + 1) * _gamma(n + 2)),
    sp.loggamma: _method("lgamma"),
    sp.digamma: _method("digamma"),
    sp.trigamma: lambda z: _polygamma(ONE, z),
    sp.polygamma: _polygamma,
    sp.harmonic: _harmonic,
    sp.lowergamma: _indexed_by("gamma_lower"),
    sp.uppergamma: _indexed_by("gamma_upper"),
    sp.betainc: _incomplete_beta(regularized=False),
    sp.betainc_regularized: _incomplete_beta(regularized=True),
    sp.fibonacci: _fibonacci,
    sp.lucas: lambda n: _fibonacci(n - 1) + _fibonacci(n + 1),
    sp.bernoulli: _bernoulli,
    **{function: _method(function.__name__.lower()) for function in (sp.erf, sp.erfc, sp.erfi, sp.li)},
    **{function: _method(function.__name__.lower()) for function in (sp.Ei, sp.Si, sp.Ci, sp.Shi, sp.Chi)},
    sp.Li: lambda z: ball(z).li() - acb(2).li(),
    sp.erf2: lambda a, b: ball(b).erf() - ball(a).erf(),
    sp.erfinv: lambda x: acb(real(x).erfinv()),
    sp.erfcinv: lambda x: acb(real(x).erfcinv()),
    sp.expint: _indexed_by("expint"),
    sp.fresnels: _method("fresnel_s"),
    sp.fresnelc: _method("fresnel_c"),
    sp.besselj: _bessel_j,
    sp.bessely: _bessel_y,
    sp.besseli: _modified_bessel("bessel_i"),
    sp.besselk: _modified_bessel("bessel_k"),
    sp.hankel1: _hankel(1),
    sp.hankel2: _hankel(-1),
    sp.jn: _spherical(_bessel_j),
    sp.yn: _spherical(_bessel_y),
    sp.airyai: _method("airy_ai"),
    sp.airybi: _method("airy_bi"),
    sp.airyaiprime: lambda z: ball(z).airy_ai(derivative=1),
    sp.airybiprime: lambda z: ball(z).airy_bi(derivative=1),
    sp.zeta: _zeta,
    sp.dirichlet_eta: lambda s: _degree(s).dirichlet_eta(),
    sp.polylog: _polylog,
    sp.lerchphi: lambda z, s, a: ball(z).lerch_phi(_degree(s), _degree(a)),
    sp.LambertW: lambda z, branch=ZERO: ball(z).lambertw(integer(branch)),
    sp.elliptic_k: _method("elliptic_k"),
    sp.elliptic_f: lambda phi, m: acb.elliptic_f(ball(phi), ball(m)),
    sp.elliptic_e: _elliptic_e,
    sp.elliptic_pi: _elliptic_pi,
    sp.legendre: _legendre,
    sp.assoc_legendre: lambda n, m, x: ball(x).legendre_p(_degree(n), _degree(m)),
    sp.chebyshevt: _indexed_by("chebyshev_t"),
    sp.chebyshevu: _indexed_by("chebyshev_u"),
    sp.hermite: _indexed_by("hermite_h"),
    sp.hermite_prob: lambda n, x: (x / acb(2).sqrt()).hermite_h(_degree(n)) * power(fmpq(2), -n / 2),
    sp.laguerre: _indexed_by("laguerre_l"),
    sp.assoc_laguerre: _indexed_by("laguerre_l"),
    sp.gegenbauer: _indexed_by("gegenbauer_c"),
    sp.jacobi: _indexed_by("jacobi_p"),
    **{function: counting(function) for function in COUNTS},
}

ESTIMATED: dict[Any, Rule] = {
    sp.meijerg: by_mpmath(lambda mp, *args: mp.meijerg(*args)),
    sp.appellf1: by_mpmath(lambda mp, *args: mp.appellf1(*args)),
    sp.Ynm: by_mpmath(lambda mp, *args: mp.spherharm(*args)),
}
