"""Proposes antiderivatives, and tells which are plainly continuous."""

import sympy as sp
from sympy.core.function import AppliedUndef

_ENTIRE = (sp.sin, sp.cos, sp.exp, sp.sinh, sp.cosh, sp.erf, sp.erfc)
_CONTINUOUS_ON_THE_REALS = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.tanh)


def antiderivative(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """SymPy's, asked term by term where that is safe, since long constants slow it down.

    On a polynomial times a root it takes seconds and answers in complex branches, so those are done here.
    """
    by_factor: dict[sp.Expr, sp.Expr] = {}
    for term in _terms(integrand, x):
        polynomial, rest = _split(term, x)
        by_factor[rest] = by_factor.get(rest, sp.S.Zero) + polynomial
    found = [_of_a_term(polynomial, rest, x) for rest, polynomial in by_factor.items()]
    if None not in found:
        return sp.Add(*found)
    return sp.integrate(integrand, x)


def _terms(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Multiplied out, with roots, divisors and constants left whole."""
    names: dict[sp.Expr, sp.Dummy] = {}

    def hidden(part: sp.Expr) -> sp.Expr:
        if part.is_Atom:
            return part
        if x in part.free_symbols:
            if isinstance(part, sp.exp):
                constant, varying = sp.expand(part.args[0]).as_independent(x, as_Add=True)
                return hidden(sp.exp(constant)) * sp.exp(varying)
            if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0):
                return part.func(*map(hidden, part.args))
        return names.setdefault(part, sp.Dummy())

    spread = sp.expand(hidden(expr), power_exp=False)
    parts = {name: part for part, name in names.items()}
    return [term.xreplace(parts) for term in sp.Add.make_args(spread)]


def _of_a_term(polynomial: sp.Expr, rest: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    if rest == 1 or not all(_is_a_wave(factor.as_base_exp(), x) for factor in sp.Mul.make_args(rest)):
        return _algebraic(polynomial, rest, x)
    terms = sp.Poly(polynomial, x).terms()
    return sp.Add(*(weight * sp.integrate(x**n * rest, x) for (n,), weight in terms))


def _is_a_wave(power: tuple[sp.Expr, sp.Expr], x: sp.Symbol) -> bool:
    """An exponential of a multiple of x, or a whole power of a sine or cosine of one."""
    base, exponent = power
    if base is sp.E:
        return not exponent.diff(x).has(x)
    whole = exponent.is_Integer and exponent > 0
    return bool(
        whole and isinstance(base, sp.sin | sp.cos | sp.sinh | sp.cosh) and not base.args[0].diff(x).has(x)
    )


def _split(term: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    polynomial, rest = sp.sift(sp.Mul.make_args(term), lambda part: _is_polynomial(part, x), binary=True)
    return sp.Mul(*polynomial), sp.Mul(*rest)


def _is_polynomial(expr: sp.Expr, x: sp.Symbol) -> bool:
    return x not in expr.free_symbols or bool(expr.is_polynomial(x))


def _algebraic(polynomial: sp.Expr, root: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    if root == 1:
        return _collected(sp.Poly(polynomial, x).integrate())
    base, power = root.as_base_exp()
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(root)]
    if len(factors) == 2 and all((each + sp.S.Half).is_Integer and each > -1 for _, each in factors):
        # SymPy splits the root of x (a - x) in two where it knows that x > 0.
        polynomial *= sp.Mul(*(inner ** (each + sp.S.Half) for inner, each in factors))
        base, power = sp.Mul(*(inner for inner, _ in factors)), -sp.S.Half
    if power.has(x) or power.is_integer or not base.is_polynomial(x):
        return None
    radicand = sp.Poly(base, x)
    if radicand.degree() == 1 and (power.is_Rational or (power + 1).is_positive):
        offset, slope, t = radicand.nth(0), radicand.nth(1), sp.Dummy()
        terms = sp.Poly(polynomial.subs(x, (t - offset) / slope), t).terms()
        series = sp.Add(*(weight * base**n / (n + power + 1) for (n,), weight in terms))
        return sp.factor(series / slope) * base ** (power + 1)
    if radicand.degree() == 2 and (power + sp.S.Half).is_Integer and power > -1:
        return _over_quadratic_root(sp.expand(polynomial * base ** (power + sp.S.Half)), base, x)
    return None


def _collected(polynomial: sp.Poly) -> sp.Expr:
    return sp.Add(*(weight * polynomial.gen**n for (n,), weight in polynomial.terms()))


def _over_quadratic_root(above: sp.Expr, base: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Ostrogradsky's reduction: the integral of P/√Q is S √Q, plus a multiple of that of 1/√Q."""
    a, b, c = sp.Poly(base, x).all_coeffs()
    rest, factor = sp.Poly(above, x), sp.S.Zero
    for n in range(max(rest.degree(), 0), 0, -1):
        term = rest.nth(n) / (n * a) * x ** (n - 1)
        factor += term
        rest = sp.Poly(rest.as_expr() - term.diff(x) * base - term * base.diff(x) / 2, x)
    weight, spread = sp.factor(rest.nth(0)), sp.factor(b**2 - 4 * a * c)
    if weight == 0:
        arc = sp.S.Zero
    elif a.is_negative:
        arc = sp.asin(sp.factor_terms(-(2 * a * x + b) / sp.sqrt(spread))) / sp.sqrt(-a)
    elif a.is_positive and spread.is_negative:
        arc = sp.asinh(sp.factor_terms((2 * a * x + b) / sp.sqrt(-spread))) / sp.sqrt(a)
    else:
        return None
    quotient = sp.cancel(factor / base)
    algebraic = quotient * base ** sp.Rational(3, 2) if quotient.is_polynomial(x) else factor * sp.sqrt(base)
    return algebraic + weight * arc


def by_parts(integrand: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """For undefined functions: U and R such that the integrand is U' + R, with R as simple as can be."""
    if integrand.has(sp.Derivative) and not integrand.has(sp.Integral):
        primitive = sp.integrate(integrand, x)
        if not primitive.has(sp.Integral):
            return primitive, sp.S.Zero
    constant, rest = integrand.as_independent(x, as_Add=False)
    if rest.is_Add or constant != 1:
        primitives, remainders = zip(*(by_parts(term, x) for term in sp.Add.make_args(rest)), strict=True)
        terms = (term for remainder in remainders for term in sp.Add.make_args(remainder))
        return constant * sp.Add(*primitives), sp.Add(*(constant * term for term in terms))
    polynomial, other = _split(integrand, x)
    if isinstance(other, sp.Integral) and x not in other.function.free_symbols:
        outer = sp.integrate(polynomial, x)
        done, left = outer * other, outer * other.diff(x)
    elif isinstance(other, sp.Derivative) and x in other.variables and polynomial != 1:
        inner = sp.integrate(other, x)
        done, left = polynomial * inner, polynomial.diff(x) * inner
    else:
        return sp.S.Zero, integrand
    primitive, remainder = by_parts(-left, x)
    return done + primitive, remainder


def plainly_continuous(expr: sp.Expr, x: sp.Symbol) -> bool:
    """Continuous for every real x, by its build. SymPy's antiderivatives may jump, as atan(tan(x)) does.

    An undefined function is taken to be smooth, and so are its derivatives and integrals.
    """
    if x not in expr.free_symbols or expr == x:
        return True
    if isinstance(expr, sp.Derivative | sp.Integral):
        ends = [end for limit in expr.limits for end in limit[1:]] if isinstance(expr, sp.Integral) else []
        return all(plainly_continuous(part, x) for part in (expr.args[0], *ends))
    if isinstance(expr, (sp.Add, sp.Mul, AppliedUndef, *_ENTIRE)):
        return all(plainly_continuous(argument, x) for argument in expr.args)
    if not isinstance(expr, (sp.Pow, sp.log, *_CONTINUOUS_ON_THE_REALS)):
        return False
    inner = expr.args[0]
    if not all(plainly_continuous(argument, x) for argument in expr.args):
        return False
    if inner.is_positive and isinstance(expr, sp.Pow | sp.log):
        return True
    if isinstance(expr, sp.Pow):
        return bool(
            expr.exp.is_positive
            and not expr.exp.has(x)
            and (expr.exp.is_integer or real_where_defined(inner))
        )
    return not isinstance(expr, sp.log) and real_where_defined(inner)


def real_where_defined(expr: sp.Expr) -> bool:
    """SymPy will not say so of a quotient whose divisor may be 0."""
    if isinstance(expr, sp.Add | sp.Mul):
        return all(real_where_defined(argument) for argument in expr.args)
    if isinstance(expr, sp.Pow) and expr.exp.is_integer:
        return real_where_defined(expr.base)
    return bool(expr.is_real)
