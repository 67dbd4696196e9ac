"""Proposes limits and series, also of what SymPy cannot expand: a `Root`, and elliptic integrals."""

from functools import cache

import sympy as sp

from export.root import Root

_DEEPER = 8  # how many more terms the parts may need than the whole, where a pole divides them


def truncated_series(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, order: int) -> sp.Expr:
    """The terms before the one of the given order."""
    if _is_rational(expr, x):
        t = sp.Dummy("t")
        there, back = (1 / t, 1 / x) if point.is_infinite else (point + t, x - point)
        return sp.Add(*(c * back**power for power, c in _laurent(expr.subs(x, there), t, order).items()))
    if not any(x in part.free_symbols for part in expr.atoms(Root, sp.elliptic_f, sp.elliptic_e)):
        return sp.series(expr, x, point, order).removeO()
    t, rest = sp.Dummy("t", positive=True), sp.Dummy("rest")
    there, back = (sp.sign(point) / t, sp.sign(point) / x) if point.is_infinite else (point + t, x - point)
    for depth in range(max(order, 1), order + _DEEPER):
        terms = _terms(_expandable(expr.subs(x, there), t, depth, rest), t, order)
        if not any(coefficient.has(rest) for coefficient in terms.values()):
            return sp.Add(*(coefficient * power.subs(t, back) for power, coefficient in terms.items()))
    raise NotImplementedError("too many terms cancel")


def _terms(expr: sp.Expr, t: sp.Symbol, order: int) -> dict[sp.Expr, sp.Expr]:
    """Each power of t with its coefficient. SymPy is shown a letter for each long part that is free of t."""
    letters: dict[sp.Expr, sp.Dummy] = {}

    def lettered(part: sp.Expr) -> sp.Expr:
        if part.is_Mul:
            constant, varying = part.as_independent(t)
            if varying != 1 and sp.count_ops(constant) > 2:
                return letters.setdefault(constant, sp.Dummy()) * lettered(varying)
        return part.func(*map(lettered, part.args)) if part.args and part.has(t) else part

    found = sp.collect(sp.expand(sp.series(lettered(expr), t, 0, order).removeO()), t, evaluate=False)
    meanings = {letter: part for part, letter in letters.items()}
    return {power: sp.factor_terms(coefficient.xreplace(meanings)) for power, coefficient in found.items()}


def limit_of(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, side: str) -> sp.Expr:
    if _is_rational(expr, x) and not (constant := truncated_series(expr, x, point, 1)).has(x):
        return constant
    return sp.limit(expr, x, point, side)


def _is_rational(expr: sp.Expr, x: sp.Symbol) -> bool:
    return bool(expr.is_commutative and expr.is_rational_function(x))


def _laurent(expr: sp.Expr, t: sp.Symbol, order: int) -> dict[int, sp.Expr]:
    """The coefficients of a quotient of polynomials, by long division: quicker than SymPy's, and factored."""
    above, below = (sp.Poly(part, t).all_coeffs()[::-1] for part in sp.together(expr).as_numer_denom())
    pole = next(power for power, coefficient in enumerate(below) if coefficient != 0)
    below, found = below[pole:], list[sp.Expr]()
    for k in range(order + pole):
        known = sum(b * c for b, c in zip(below[1:], reversed(found), strict=False))
        found.append(sp.factor(((above[k] if k < len(above) else 0) - known) / below[0]))
    return {k - pole: coefficient for k, coefficient in enumerate(found)}


def _expandable(expr: sp.Expr, t: sp.Symbol, depth: int, rest: sp.Expr) -> sp.Expr:
    """Each hard part as a polynomial in t, with `rest`*t**depth standing for what is left out."""
    if t not in expr.free_symbols or not expr.args:
        return expr
    if isinstance(expr, Root):
        return _taylor_of_root(expr, t, depth) + rest * t**depth
    parts = [_expandable(arg, t, depth, rest) for arg in expr.args]
    if isinstance(expr, sp.elliptic_f | sp.elliptic_e) and len(parts) == 2 and parts[1].subs(t, 0) == 0:
        power = sp.Rational(-1 if isinstance(expr, sp.elliptic_f) else 1, 2)
        terms = int(sp.ceiling(depth / parts[1].leadterm(t)[1]))
        return _binomial_integral(parts[0], parts[1], power, terms) + rest * t**depth
    return expr.func(*parts)


def _binomial_integral(angle: sp.Expr, parameter: sp.Expr, power: sp.Expr, terms: int) -> sp.Expr:
    """The integral of (1 - parameter*sin**2)**power from 0 to `angle`, term by term."""
    total, sine_integral = sp.S.Zero, angle
    for n in range(terms):
        if n:
            sine_integral = ((2 * n - 1) * sine_integral - sp.sin(angle) ** (2 * n - 1) * sp.cos(angle)) / (
                2 * n
            )
        total += sp.binomial(power, n) * (-parameter) ** n * sine_integral
    return total


def _taylor_of_root(root: Root, t: sp.Symbol, depth: int) -> sp.Expr:
    """Each coefficient in turn makes one more derivative of the residual vanish."""
    residual, unknown = _expandable(root.expr, t, depth, sp.S.Zero), root.unknown
    start = _closed_form(Root(residual.subs(t, 0), unknown, root.bracket.subs(t, 0)))

    @cache
    def derivative(by_t: int, by_unknown: int) -> sp.Expr:
        if by_unknown:
            return derivative(by_t, by_unknown - 1).diff(unknown)
        return residual.diff(t, by_t).subs(t, 0) / sp.factorial(by_t)

    def term(by_t: int, by_unknown: int) -> sp.Expr:
        return derivative(by_t, by_unknown).subs(unknown, start) / sp.factorial(by_unknown)

    slope = sp.simplify(term(0, 1))
    if slope == 0 or slope.has(sp.nan, sp.zoo, sp.oo):
        raise NotImplementedError("the root is not a simple one there, so it has no power series")
    letters: dict[sp.Symbol, sp.Expr] = {}
    shift = sp.S.Zero
    for k in range(1, depth):
        shares = (
            ((i, j), sp.expand(shift**j).coeff(t, k - i)) for i in range(k + 1) for j in range(k + 1 - i)
        )
        excess = sp.Add(*(term(*powers) * share for powers, share in shares if share != 0))
        if excess.has(sp.nan, sp.zoo):
            raise NotImplementedError("the equation is not smooth there")
        if excess != 0:
            letter = sp.Dummy()
            letters[letter] = -excess.xreplace(letters) / slope
            shift += letter * t**k
    return start + shift.xreplace(letters)


def _closed_form(root: Root) -> sp.Expr:
    slope = root.expr.diff(root.unknown)
    if slope != 0 and not slope.has(root.unknown):
        return -root.expr.subs(root.unknown, 0) / slope
    if root.is_number and (value := root.evalf(30)).is_finite:
        simple = sp.nsimplify(value, [sp.pi], tolerance=1e-25)
        if sp.count_ops(simple) < 8 and sp.simplify(root.expr.subs(root.unknown, simple)) == 0:
            return simple
    return root
