"""From the exact curvature to the elliptic integral that fixes the deflection."""

import sympy as sp
from sympy import Eq, Rational, cos, pi, sin, sqrt

from derive.mechanics.eccentric_column.notation import (
    C,
    E,
    I,
    M,
    P,
    P_k,
    Theta,
    alpha,
    angle,
    arc,
    delta,
    e,
    kappa,
    l,
    m,
    offset,
    phi,
    phi_1,
    s,
    slope,
    vartheta,
    y,
)
from derive.steps.derivation import Derivation

# At 1 the free end has turned right over, and the integrand has a pole. Rounding must not reach it.
_NEARLY_ONE = 1 - Rational(1, 10**6)


def bending(d: Derivation) -> None:
    d.section("The exact equation of bending")
    d["bending"] = d.given(Eq(kappa, M / (E * I)), "curvature is proportional to the bending moment")
    inclination = d.given(Eq(angle(s), sp.asin(offset(s).diff(s))), "s is arc length, so dy/ds is a sine")
    turning = d.given(Eq(kappa, angle(s).diff(s)), "curvature is the rate at which the axis turns")
    d["curvature"] = turning.substitute(inclination)
    d["moment_equation"] = d["bending"].substitute(d["curvature"])
    d["moment"] = d.given(Eq(M, -P * offset(s)), "y is measured from the load's line")
    d["alpha"] = d.given(Eq(alpha**2, P / (E * I)), "for short")
    d["ode"] = d["moment_equation"].substitute(d["moment"], d["alpha"].solve(P))


def first_integral(d: Derivation) -> None:
    d.section("The first integral")
    sloped = d.given(Eq(offset(s).diff(s), slope(offset(s))), "s does not occur, so take the slope as p(y)")
    d["reduction"] = sloped.differentiate(s).substitute(sloped)
    in_y = d["ode"].substitute(d["reduction"], sloped)
    in_y = in_y.substitute(d.given(Eq(offset(s), y), "y is now the independent variable"))
    d["first_integral"] = in_y.apply(lambda side: -side).integrate(y, constant=C)
    clamped = d.given(Eq(slope(delta + e), 0), "the foot is clamped")
    d["constant"] = d["first_integral"].at(y, delta + e).substitute(clamped).solve(C)
    d["cosine"] = d["first_integral"].substitute(d["constant"])
    squared = d["cosine"].apply(lambda side: side**2, why="squared, it holds past a right angle too")
    d["slope"] = squared.solve(slope(y), where=slope(y) <= 0, why="y falls as s grows")


def elliptic_integral(d: Derivation) -> None:
    d.section("The elliptic integral")
    d["separated"] = d.given(Eq(alpha * arc(y).diff(y), alpha / slope(y)), "p is dy/ds").substitute(
        d["slope"]
    )
    d["amplitude"] = d.given(Eq(y, (delta + e) * cos(phi)), "a new variable, 0 at the foot")
    d["amplitude_rate"] = d["amplitude"].differentiate(phi)
    chain = d.given(
        Eq(alpha * arc(phi).diff(phi), alpha * d["amplitude_rate"].lhs / slope(y)), "the chain rule"
    )
    chain = chain.substitute(d["amplitude_rate"], d["slope"], d["amplitude"])
    with d.assuming(phi < pi / 2, phi_1 < pi / 2):
        d["normal_form"] = chain.rearrange(_legendre_form(chain.rhs), why="Legendre's normal form")
        foot = d.given(Eq(arc(0), 0), "s starts at the foot")
        d["arc_length"] = d["normal_form"].integrate(phi, (0, phi_1)).substitute(foot)
        free_end = d["amplitude"].at(phi, phi_1).at(y, e, why="at the free end the arm is the eccentricity")
        d["end_amplitude"] = free_end.solve(phi_1)
    d["whole_length"] = d["arc_length"].substitute(
        d.given(Eq(arc(phi_1), l), "phi_1 is the free end's amplitude")
    )
    d["length_equation"] = d["whole_length"].substitute(d["end_amplitude"])


def exact_deflection(d: Derivation) -> None:
    d.section("The exact deflection")
    d["vartheta"] = d.given(Eq(vartheta, delta / l), "the deflection as a pure number")
    d["Theta"] = d.given(Eq(Theta, e / l), "the eccentricity as a pure number")
    euler = d.given(Eq(P_k, pi**2 * E * I / (4 * l**2)), "the unit of load: Euler's, for this column")
    d["m"] = d.given(Eq(m, P / P_k), "the load as a pure number").substitute(euler)
    d["alpha_l"] = d["alpha"].substitute(d["m"].solve(P)).solve(alpha).apply(lambda side: side * l)
    lengths = d["vartheta"].solve(delta), d["Theta"].solve(e)
    d["legendre"] = d["whole_length"].substitute(*lengths, d["alpha_l"].solve(alpha)).rearrange(_factored)
    d["end"] = d["end_amplitude"].substitute(*lengths).rearrange(_factored)
    d["equation"] = d["legendre"].substitute(d["end"])
    d["exact"] = d["equation"].solve(vartheta, bracket=_bracket(), why="it has no closed form")


def _bracket() -> tuple[sp.Expr, sp.Expr]:
    """From below what the end moment alone would give, up to the length or the end turned right over."""
    turned_over = sqrt(Theta**2 + 16 * _NEARLY_ONE / (pi**2 * m)) - Theta
    return m * Theta / 4, sp.Min(1, turned_over)


def _factored(side: sp.Expr) -> sp.Expr:
    return side.func(*map(sp.factor, side.args))


def _legendre_form(integrand: sp.Expr) -> sp.Expr:
    """One over the root of a polynomial in the sine; the checker vouches for the sign."""
    radicand = sp.cancel(sp.expand(integrand**-2).subs(cos(phi) ** 2, 1 - sin(phi) ** 2))
    return 1 / sqrt(sp.collect(sp.expand(radicand), sin(phi), sp.factor))
