"""Torsion as the text develops it: the outlines that a linear stress fits, and the round sections."""

import sympy as sp
from sympy import Eq, Integral, cos, pi, sin, sqrt

from derive.mechanics.inputs import Names, neat
from derive.mechanics.twisting.general import Notation, torsion
from derive.steps.derivation import Derivation
from derive.steps.step import Step

x, y, C, Theta = sp.symbols("x y C Theta", real=True)
s = Notation(Names(x, y))
M, G, t_x, t_y = s.M, s.G, s.t_x, s.t_y
a, b, m, R, R_1, R_2, r, l, epsilon = sp.symbols("a b m R R_1 R_2 r l epsilon", positive=True)
K, L, I_x, I_y, W, E, q = sp.symbols("K L I_x I_y W E q", positive=True)
tau_min, tau_1, tau_0, gamma, stretch, phi, m_P = sp.symbols(
    "tau_min tau_1 tau_0 gamma e phi m_P", positive=True
)
height, heading, polar = (sp.Function(name, real=True) for name in ("Y", "heading", "t"))

_MEANINGS = (
    (x, "place along the first principal axis", "m"),
    (y, "place along the second principal axis", "m"),
    (height, "height of the outline at x", "m"),
    (K, "the torque's share that the stresses along x carry", "N*m"),
    (L, "the torque's share that the stresses along y carry", "N*m"),
    (C, "constant of integration", "N*m^7"),
    (I_x, "second moment of area about the x axis", "m^4"),
    (I_y, "second moment of area about the y axis", "m^4"),
    (a, "semi-axis along x", "m"),
    (b, "semi-axis along y", "m"),
    (m, "size of the hole over that of the section", ""),
    (r, "distance from the centre", "m"),
    (Theta, "polar angle", ""),
    (polar, "whole shear stress, in polar coordinates", "Pa"),
    (heading, "tangent of the angle between the stress and the x axis", ""),
    (tau_min, "least shear stress on the outline", "Pa"),
    (tau_0, "shear stress at the surface of a round bar", "Pa"),
    (tau_1, "shear stress at the bore", "Pa"),
    (W, "section modulus in torsion", "m^3"),
    (R, "radius", "m"),
    (R_1, "inner radius", "m"),
    (R_2, "outer radius", "m"),
    (q, "ratio of two sections' largest stresses, at equal area and torque", ""),
    (epsilon, "the tube's wall over its outer radius", ""),
    (l, "length of the bar", "m"),
    (phi, "angle of twist between the ends", ""),
    (gamma, "shear strain", ""),
    (stretch, "strain along the diagonal of a sheared square", ""),
    (E, "Young's modulus", "Pa"),
    (m_P, "Poisson's number, the inverse of his ratio", ""),
)


def torsion_of_ellipses() -> Derivation:
    d = Derivation("Torsion of round and elliptic sections")
    for symbol, meaning, unit in (*s.meanings(), *_MEANINGS):
        d.describe(symbol, meaning, unit=unit)
    stresses, tangent = _outlines(d)
    _ellipse(d, stresses, tangent)
    modulus = _twist(d)
    _circle(d, modulus)
    _rings(d, modulus)
    _compared(d)
    _shear_modulus(d)
    return d


def _outlines(d: Derivation) -> tuple[tuple[Step, Step], Step]:
    d.section("The outlines that a linear stress fits")
    d["linear_t_x"] = d.given(Eq(t_x(x, y), -K * y / I_x), "the simplest guess: a stress linear in x and y")
    d["linear_t_y"] = d.given(Eq(t_y(x, y), L * x / I_y), "with no normal stress")
    stresses = d["linear_t_x"], d["linear_t_y"]
    along = Eq(t_y(x, height(x)) - t_x(x, height(x)) * height(x).diff(x), 0)
    tangent = d.given(along, "the surface is free, so the stress follows the outline").substitute(*stresses)
    d["ode"] = tangent.apply(lambda side: 2 * I_x * I_y * side).rearrange(sp.expand)
    d["boundary"] = d["ode"].integrate(x, constant=C, why="similar ellipses, and no other outline")
    return stresses, d["ode"]


def _ellipse(d: Derivation, stresses: tuple[Step, Step], tangent: Step) -> None:
    d.section("Ellipse")
    for name, inertia, z, reach, other in (("I_x", I_x, y, b, a), ("I_y", I_y, x, a, b)):
        strips = Integral(z**2 * 2 * other * sqrt(1 - z**2 / reach**2), (z, -reach, reach))
        d[name] = d.given(Eq(inertia, strips), "second moment of area, strip by strip").evaluate()
    outline = d.given(Eq(height(x), b * sqrt(1 - x**2 / a**2)), "the ellipse must be one of those outlines")
    d["fit"] = tangent.substitute(outline).solve(L)
    torque = d.given(Eq(K + L, M), "the stresses' moment is K + L, by the meaning of I_x and I_y")
    d["K"], d["L"] = d.solve_linear([d["fit"].substitute(d["I_x"], d["I_y"]), torque], [K, L])
    d["t_x"] = stresses[0].substitute(d["K"], d["I_x"])
    d["t_y"] = stresses[1].substitute(d["L"], d["I_y"])
    direction = d.given(Eq(heading(x, y), t_y(x, y) / t_x(x, y)), "the stress's direction")
    d["direction"] = direction.substitute(d["t_x"], d["t_y"])
    place = r * cos(Theta), r * sin(Theta)
    size = d.given(Eq(polar(r, Theta), sqrt(t_x(*place) ** 2 + t_y(*place) ** 2)), "and its size")
    d["polar"] = size.substitute(d["t_x"], d["t_y"]).rearrange(sp.factor_terms)
    place = a * cos(s.omega), b * sin(s.omega)
    edge = d.given(Eq(s.tau(s.omega), sqrt(t_x(*place) ** 2 + t_y(*place) ** 2)), "along the outline")
    with d.assuming(a > b):
        edge = edge.substitute(d["t_x"], d["t_y"])
        d["tau_max"] = edge.maximum(s.omega, (0, pi / 2), s.tau_max, why="at the ends of the short axis")
        d["tau_min"] = edge.minimum(s.omega, (0, pi / 2), tau_min, why="at the ends of the long axis")


def _twist(d: Derivation) -> Step:
    d.section("Twist of the ellipse, by the stress function")
    bar = torsion(x**2 / a**2 + y**2 / b**2 - 1, x, y)
    d["J"], d["twist"] = bar["J"], bar["twist"]
    d.claim(d["t_y"].expr, using=bar["t_y"], why="the two routes give the same stress")
    modulus = d.given(Eq(W, M / s.tau_max), "section modulus")
    d["W"] = modulus.substitute(d["tau_max"])
    return modulus


def _circle(d: Derivation, modulus: Step) -> None:
    d.section("Circle")
    round_bar = {a: R, b: R}
    for name in ("t_x", "t_y", "direction", "J", "twist", "tau_max"):
        d[f"circle_{name}"] = d[name].at(round_bar)
    d["circle_tau"] = d["polar"].at(round_bar).rearrange(sp.trigsimp)
    d["circle_W"] = modulus.substitute(d["circle_tau_max"])
    angle = d.given(Eq(phi, s.Phi * l), "every slice of a uniform bar twists alike")
    d["circle_angle"] = angle.substitute(d["circle_twist"])
    surface = d.given(Eq(tau_0, s.tau_max), "at the surface").substitute(d["circle_tau_max"])
    d["twist_from_stress"] = d["circle_twist"].substitute(surface.solve(M))
    sheared = d.given(Eq(gamma, R * s.Phi), "a line along the surface becomes a helix")
    d["test_slope"] = sheared.substitute(d["twist_from_stress"]).solve(G, why="what a torsion test measures")


def _rings(d: Derivation, modulus: Step) -> None:
    d.section("Hollow ellipse")
    level = x**2 / a**2 + y**2 / b**2
    ring = torsion((level - 1) * (level - m**2), x, y)
    with d.assuming(m < 1, a > b):
        for name in ("J", "twist", "tau_max"):
            d[f"hollow_{name}"] = ring[name]
            d[f"hollow_{name}"] = neat(d[f"hollow_{name}"].evaluate(why="the second outline is the hole"))
    d["hollow_W"] = modulus.substitute(d["hollow_tau_max"])

    d.section("Annulus, and its thin-walled limit")
    with d.assuming(R_1 < R_2):
        for name in ("J", "twist", "tau_max", "W"):
            d[f"annulus_{name}"] = neat(d[f"hollow_{name}"].at({a: R_2, b: R_2, m: R_1 / R_2}))
        bore = d.given(Eq(tau_1, s.tau_max * R_1 / R_2), "the stress grows with the radius")
        d["annulus_tau_bore"] = bore.substitute(d["annulus_tau_max"])
    thin = d["annulus_tau_max"].at({R_1: (1 - epsilon) * R, R_2: R})
    d["thin_wall_series"] = thin.series(epsilon, 0, 2, why="the first term is Bredt's formula")


def _compared(d: Derivation) -> None:
    d.section("Which section is strongest, for its area")
    circle = d["circle_tau_max"].called(tau_0)
    oval = d.given(Eq(pi * a * b, pi * R**2), "an ellipse of the circle's area").solve(a)
    ratio = d.given(Eq(q, s.tau_max / tau_0), "the ellipse's stress over the circle's")
    d["ellipse_over_circle"] = ratio.substitute(d["tau_max"], circle, oval)
    with d.assuming(R < R_2):
        tube = d.given(Eq(pi * (R_2**2 - R_1**2), pi * R**2), "an annulus of the same area").solve(R_1)
    ratio = d.given(Eq(q, tau_0 / s.tau_max), "the circle's stress over the annulus's")
    d["circle_over_annulus"] = ratio.substitute(d["annulus_tau_max"], circle, tube).rearrange(sp.cancel)


def _shear_modulus(d: Derivation) -> None:
    d.section("The shear modulus")
    hooke = d.given(Eq(gamma, tau_0 / G), "Hooke's law in shear")
    diagonal = d.given(Eq(gamma, 2 * stretch), "a sheared square's diagonal stretches by half the shear")
    pulled = d.given(
        Eq(stretch, tau_0 / E + tau_0 / (m_P * E)),
        "shear is a pull along one diagonal, and an equal push along the other",
    )
    d["modulus"] = hooke.substitute(diagonal, pulled).solve(G)
