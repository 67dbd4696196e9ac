"""Proposes the factors and the roots of a polynomial."""

from math import lcm

import sympy as sp

from derive.steps.moves.cubics import Cubic


def factors_and_roots(
    polynomial: sp.Expr, x: sp.Symbol, real: bool
) -> tuple[sp.Expr, list[sp.Expr], Cubic | None]:
    """The polynomial as a product, its roots, and a cubic factor whose roots are better kept real."""
    product, roots, cubic = sp.Poly(polynomial, x).LC(), list[sp.Expr](), None
    for part in sp.Mul.make_args(factored_through_roots(polynomial, x)):
        base, power = part.as_base_exp()
        if not base.has(x):
            continue
        factor = sp.Poly(base, x)
        if real and factor.degree() == 3 and cubic is None:
            cubic = _depressed(factor)
            product *= cubic.at(x) ** power
            continue
        found = _square_roots(polynomial, factor) or sp.roots(factor)
        if sum(found.values()) < factor.degree():
            raise NotImplementedError("its roots have no closed form; for a numeric one, give bracket=")
        roots += found
        product *= sp.Mul(*((x - root) ** (count * power) for root, count in found.items()))
    return product, list(dict.fromkeys(roots)), cubic


def factored_through_roots(expr: sp.Expr, *kept: sp.Symbol) -> sp.Expr:
    """`sympy.factor`, knowing a positive m as the square of sqrt(m): 2*m**(3/2) - m is m*(2*sqrt(m) - 1)."""
    degrees: dict[sp.Symbol, int] = {}
    for power in expr.atoms(sp.Pow):
        if (
            power.base.is_Symbol
            and power.base.is_positive
            and power.exp.is_Rational
            and power.base not in kept
        ):
            degrees[power.base] = lcm(degrees.get(power.base, 1), power.exp.q)
    roots = {symbol: sp.Dummy(positive=True) for symbol in sp.ordered(degrees) if degrees[symbol] > 1}
    in_roots = sp.factor(expr.xreplace({symbol: root ** degrees[symbol] for symbol, root in roots.items()}))
    return in_roots.xreplace({root: sp.root(symbol, degrees[symbol]) for symbol, root in roots.items()})


def _square_roots(polynomial: sp.Expr, factor: sp.Poly) -> dict[sp.Expr, int]:
    """The roots of a*x**2 + c, with c as the equation writes it or else factored."""
    if factor.degree() != 2 or factor.nth(1) != 0:
        return {}
    whole = sp.Poly(polynomial, factor.gen)
    squares = [factored_through_roots(-factor.nth(0) / factor.nth(2))]
    if whole.degree() == 2:
        squares.append(-polynomial.subs(factor.gen, 0) / whole.LC())
    root = sp.sqrt(min(squares, key=sp.count_ops))
    return {root: 1, -root: 1} if root != 0 else {}


def _depressed(cubic: sp.Poly) -> Cubic:
    a, b, c = (coefficient / cubic.LC() for coefficient in cubic.all_coeffs()[1:])
    return Cubic(*map(factored_through_roots, (b - a**2 / 3, c - a * b / 3 + 2 * a**3 / 27, -a / 3)))
