"""Recognises an ellipse or an equilateral triangle in a caller's boundary, and proposes its own axes.

The derivation checks the proposal: it turns the boundary into those axes, and compares.
"""

from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from sympy.solvers.solvers import unrad

from derive.errors import DeriveError
from derive.mechanics.inputs import as_at, formula, sizes_and_places
from derive.steps.domain import Domain
from derive.steps.moves.pieces import tidied
from derive.steps.moves.scouting import numbers, scout, signs

_ROUNDING = 1e-3  # how far a boundary written in decimals may lie from an equilateral triangle
_XI, _ETA = sp.symbols("xi eta", real=True, cls=sp.Dummy)


@dataclass(frozen=True, slots=True)
class Outline:
    kind: Literal["ellipse", "triangle"]
    boundary: sp.Expr  # -1 at the centre
    centre: tuple[sp.Expr, sp.Expr]
    turn: tuple[sp.Expr, sp.Expr]  # cosine and sine of the angle from x to the first of its own axes
    sizes: tuple[sp.Expr, ...]  # the semi-axes, or the inscribed circle's radius
    domain: Domain
    second: sp.Expr | None = None  # a ring's other outline, also -1 at the centre
    second_scale: sp.Expr = sp.S.One
    rounding: sp.Lambda | None = None  # what decimals add to a triangle's boundary, in u/r and v/r

    def placed(self, u: sp.Expr, v: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The caller's x and y at (u, v) in the outline's own axes."""
        cosine, sine = self.turn
        return self.centre[0] + cosine * u - sine * v, self.centre[1] + sine * u + cosine * v


def ellipse(u: sp.Expr, v: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return u**2 / a**2 + v**2 / b**2 - 1


def triangle(u: sp.Expr, v: sp.Expr, r: sp.Expr) -> sp.Expr:
    """The product of its sides' equations, with a corner at u = 2r."""
    return (u + r) * (3 * v**2 - (u - 2 * r) ** 2) / (4 * r**3)


def recognise(boundary: sp.Expr, x: sp.Symbol, y: sp.Symbol, rounded: bool) -> Outline:
    factors = _polynomial_factors(boundary, x, y)
    degrees = [sp.Poly(factor, x, y).total_degree() for factor in factors]
    if degrees == [2]:
        outline = _ellipse(factors[0], x, y)
    elif degrees == [2, 2]:
        outline = _ring(factors, x, y)
    elif sum(degrees) == 3:
        outline = _triangle(sp.Mul(*factors), x, y, rounded)
    else:
        outline = None
    if outline is None or not _lies_on(outline, boundary, x, y):
        raise DeriveError(
            f"{boundary} = 0 is no ellipse, equilateral triangle, or ring of similar concentric ellipses. "
            "The method needs a closed outline whose equation has a constant Laplacian. "
            'For the rectangle, see load("torsion-sections").'
        )
    return outline


def _polynomial_factors(boundary: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> list[sp.Expr]:
    """The distinct factors that can vanish, with square roots of x and y cleared."""
    above = boundary if boundary.is_polynomial(x, y) else sp.numer(sp.together(boundary))
    factors = [part.as_base_exp()[0] for part in sp.Mul.make_args(above) if part.has(x, y)]
    if not all(factor.is_polynomial(x, y) for factor in factors):
        try:
            cleared, changed = unrad(above, x, y) or (above, [])
        except NotImplementedError:
            return []
        if changed or not cleared.is_polynomial(x, y):
            return []
        factors = [cleared]
    if len(factors) == 1 and sp.Poly(factors[0], x, y).total_degree() > 3:
        factors = [factor for factor, _ in sp.factor_list(factors[0])[1] if factor.has(x, y)]
    return [sp.Mul(*factors)] if _all_lines(factors, x, y) else factors


def _all_lines(factors: list[sp.Expr], x: sp.Symbol, y: sp.Symbol) -> bool:
    return len(factors) == 3 and all(sp.Poly(factor, x, y).total_degree() == 1 for factor in factors)


def _lies_on(outline: Outline, boundary: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> bool:
    """Clearing a root may add an outline that the caller's boundary does not have."""
    if boundary.is_polynomial(x, y):
        return True
    reach = outline.sizes[0] * (1 if outline.kind == "ellipse" else 2)
    there = [boundary.subs(dict(zip((x, y), outline.placed(reach, 0), strict=True)), simultaneous=True)]
    if outline.kind == "ellipse":
        there.append(
            boundary.subs(dict(zip((x, y), outline.placed(-reach, 0), strict=True)), simultaneous=True)
        )
    return all(_vanishes(value, outline.domain) for value in there)


def _ellipse(conic: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> Outline | None:
    centre = _crossing(conic.diff(x), conic.diff(y), x, y)
    if centre is None or _vanishes(depth := -_plain(conic.subs({x: centre[0], y: centre[1]}))):
        return None
    terms = sp.Poly(conic, x, y)
    along, mixed, across = (_plain(terms.coeff_monomial(term) / depth) for term in (x**2, x * y, y**2))
    if _vanishes(mixed):
        turn, curvatures = (sp.S.One, sp.S.Zero), [along, across]
    else:
        gap = _a_root(_plain((along - across) ** 2 + mixed**2))
        turn = _turn(_plain((along - across) / gap), _plain(mixed / gap), 2)
        curvatures = [_plain((along + across + side * gap) / 2) for side in (1, -1)]
    domain = _where_positive([*curvatures, _plain(4 * along * across - mixed**2)], conic, x, y)
    if domain is None:
        return None
    sizes = tuple(1 / tidied(sp.sqrt(curvature), domain) for curvature in curvatures)
    return Outline("ellipse", conic / depth, centre, turn, sizes, domain)


def _ring(conics: list[sp.Expr], x: sp.Symbol, y: sp.Symbol) -> Outline | None:
    first, second = sorted(
        (_ellipse(conic, x, y) for conic in conics), key=lambda each: each is None or sp.count_ops(each.sizes)
    )
    if first is None or second is None:
        return None
    domain = {**first.domain, **second.domain}
    square = _plain((first.boundary + 1) / (second.boundary + 1))
    if square.has(x, y) or _vanishes(square - 1, domain):
        return None
    return replace(first, domain=domain, second=second.boundary, second_scale=tidied(sp.sqrt(square), domain))


def _triangle(cubic: sp.Expr, x: sp.Symbol, y: sp.Symbol, rounded: bool) -> Outline | None:
    centre = _crossing(cubic.diff(x, 2) - cubic.diff(y, 2), cubic.diff(x, y), x, y)
    if centre is None:
        return None
    there = {x: centre[0], y: centre[1]}
    depth, laplacian = -_plain(cubic.subs(there)), _plain((cubic.diff(x, 2) + cubic.diff(y, 2)).subs(there))
    if _vanishes(depth) or _vanishes(laplacian):
        return None
    # Both come from comparing coefficients with `triangle`.
    square = _plain(3 * depth / laplacian)
    domain = _where_positive([square], cubic, x, y)
    if domain is None:
        return None
    r, terms = tidied(sp.sqrt(square), domain), sp.Poly(cubic, x, y)
    cosine, sine = (
        _plain(4 * r**3 * each / depth) for each in (-terms.coeff_monomial(x**3), terms.coeff_monomial(y**3))
    )
    outline = Outline("triangle", cubic / depth, centre, _turn(cosine, sine, 3), (r,), domain)
    if _vanishes(_departure(outline, x, y), domain):
        return outline
    return _nearest_triangle(outline, x, y) if rounded else None


def _departure(outline: Outline, x: sp.Symbol, y: sp.Symbol) -> sp.Expr:
    (r,) = outline.sizes
    moved = outline.boundary.xreplace(dict(zip((x, y), outline.placed(r * _XI, r * _ETA), strict=True)))
    return moved - triangle(_XI, _ETA, 1)


def _nearest_triangle(outline: Outline, x: sp.Symbol, y: sp.Symbol) -> Outline | None:
    """The triangle that the decimals were meant for, in fractions, with what they add to its boundary."""
    cosine, sine = outline.turn
    if cosine.free_symbols:
        return None
    half = sp.S.Zero if cosine == -1 else formula((sine / (1 + cosine)).evalf(), "the angle")
    turn = outline.turn if half == 0 else ((1 - half**2) / (1 + half**2), 2 * half / (1 + half**2))
    outline = replace(outline, turn=turn, sizes=(formula(outline.sizes[0].evalf(), "the size"),))
    terms = [
        (powers, sp.cancel(weight))
        for powers, weight in sp.Poly(_departure(outline, x, y), _XI, _ETA).terms()
    ]
    if any(weight.free_symbols or abs(weight) > _ROUNDING for _, weight in terms):
        return None
    added = sp.Add(*(weight * _XI**i * _ETA**j for (i, j), weight in terms))
    return replace(outline, rounding=None if added == 0 else sp.Lambda((_XI, _ETA), added))


def _crossing(first: sp.Expr, second: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """Where two linear functions both vanish."""
    (a, b, c), (d, e, f) = (
        [_plain(sp.Poly(line, x, y).coeff_monomial(term)) for term in (x, y, 1)] for line in (first, second)
    )
    determinant = _plain(a * e - b * d)
    if _vanishes(determinant):
        return None
    return _plain((b * f - c * e) / determinant), _plain((c * d - a * f) / determinant)


def _turn(cosine: sp.Expr, sine: sp.Expr, times: int) -> tuple[sp.Expr, sp.Expr]:
    """The cosine and sine of an angle, given those of a multiple of it."""
    if times == 3 and _vanishes(sine) and cosine.is_number:
        return sp.sign(cosine), sp.S.Zero
    angle = sp.atan2(sine, cosine) / times
    for call in sp.ordered(sp.Tuple(cosine, sine).atoms(sp.sin, sp.cos)):  # the caller's own angle is tidier
        for own in (sign * call.args[0] + step * sp.pi / 6 for sign in (1, -1) for step in range(12)):
            if _vanishes(sp.cos(times * own) - cosine) and _vanishes(sp.sin(times * own) - sine):
                return sp.cos(own), sp.sin(own)
    return sp.cos(angle), sp.sin(angle)


def _where_positive(
    quantities: list[sp.Expr], boundary: sp.Expr, x: sp.Symbol, y: sp.Symbol
) -> Domain | None:
    symbols = boundary.free_symbols - {x, y}
    domain = sizes_and_places(symbols, sp.Tuple(*quantities).free_symbols)
    points = scout([boundary], sp.Dummy(), domain, 60)
    fitting = (point for point in points if all(numbers(each, [point])[0] > 0 for each in quantities))
    reference = next(fitting, None)
    return None if reference is None else as_at(reference, quantities[::-1], domain)


def _vanishes(expr: sp.Expr, domain: Domain | None = None) -> bool:
    return expr == 0 or signs(expr, scout([expr], sp.Dummy(), domain or {}, 12)) == {0}


def _a_root(square: sp.Expr) -> sp.Expr:
    """Either square root, whichever is simpler."""
    factors = [part.as_base_exp() for part in sp.Mul.make_args(square)]
    whole = sp.Mul(*(base ** (power // 2) for base, power in factors if power.is_Integer))
    return whole * sp.sqrt(square / whole**2)


def _plain(expr: sp.Expr) -> sp.Expr:
    """Factored, with sin² + cos² = 1 used. `sympy.simplify` takes seconds over a turned boundary."""

    def reduced(part: sp.Expr) -> sp.Expr:
        return sp.expand(
            sp.expand(part).replace(
                lambda power: power.is_Pow and isinstance(power.base, sp.sin) and power.exp.is_Integer,
                lambda power: (
                    power.base ** (power.exp % 2) * (1 - sp.cos(*power.base.args) ** 2) ** (power.exp // 2)
                ),
            )
        )

    above, below = map(reduced, sp.together(expr).as_numer_denom())
    return sp.factor(above / below)
