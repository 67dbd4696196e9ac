"""Shear in a beam, as the text develops it: the mean stress, the slice, and the sections that it works."""

import sympy as sp
from sympy import Eq, Integral, sqrt

from derive.mechanics.beam_shear.general import Notation, Slice, shear_stress, slice_equilibrium
from derive.mechanics.inputs import Names, neat
from derive.steps.derivation import Derivation
from derive.steps.step import Step

y, bottom = sp.symbols("y y_1", real=True)
s = Notation(y, Names(y))
T, F, X, tau = s.T, s.F, s.X, s.tau
B, H, R, h, m, n, epsilon = sp.symbols("B H R h m n epsilon", positive=True)
T_x, T_y, t_x, t_y, resultant = sp.symbols("T_x T_y t_x t_y Q", real=True)
tau_mean, tau_0, tau_1, tau_2, t_max, mu = sp.symbols("tau_mean tau_0 tau_1 tau_2 t_max mu", positive=True)
dx, dy, Theta = sp.symbols("dx dy Theta", positive=True)
t, t_across, slope = (sp.Function(name, real=True) for name in ("t", "t_across", "slope"))

_MEANINGS = (
    (bottom, "height of the bottom fibre", "m"),
    (T_x, "shear force along x", "N"),
    (T_y, "shear force along y", "N"),
    (resultant, "resultant of the shear stresses", "N"),
    (t_x, "uniform shear stress along x", "Pa"),
    (t_y, "uniform shear stress along y", "Pa"),
    (tau_mean, "shear stress, taken as uniform", "Pa"),
    (Theta, "shear stress on a cube's faces along the beam", "Pa"),
    (dx, "a small cube's width", "m"),
    (dy, "a small cube's height", "m"),
    (t, "whole shear stress at the outline", "Pa"),
    (t_across, "shear stress across the force, at the outline", "Pa"),
    (slope, "tangent of the angle between the outline and the force", ""),
    (t_max, "largest whole shear stress at the outline", "Pa"),
    (tau_0, "shear stress on the neutral axis", "Pa"),
    (tau_1, "shear stress at the top of the web", "Pa"),
    (tau_2, "shear stress at the foot of the flange", "Pa"),
    (B, "breadth of the section", "m"),
    (H, "depth of the section", "m"),
    (R, "outer radius", "m"),
    (h, "half the diagonal of the square", "m"),
    (m, "share of the I-beam's breadth that the web leaves empty", ""),
    (n, "the web's share of the I-beam's depth", ""),
    (epsilon, "the tube's wall over its outer radius", ""),
    (mu, "largest shear stress over the mean", ""),
)


def shear() -> Derivation:
    d = Derivation("Shear stress in a beam")
    for symbol, meaning, unit in (*s.meanings(), *_MEANINGS):
        d.describe(symbol, meaning, unit=unit)
    _uniform(d)
    d.section("Equilibrium of a slice")
    theory = slice_equilibrium(d, s)
    d["zhuravsky"] = theory.stress
    _resultant(d, theory)
    at_outline = _at_the_outline(d, theory)
    _rectangle(d)
    _i_beam(d)
    _circle(d, at_outline)
    _diamond(d, at_outline)
    _tube(d)
    return d


def _uniform(d: Derivation) -> None:
    d.section("The mean stress")
    along_x = d.given(Eq(T_x, t_x * F), "a uniform stress carries the force").solve(t_x)
    along_y = d.given(Eq(T_y, t_y * F), "in each direction").solve(t_y)
    force = d.given(Eq(T**2, T_x**2 + T_y**2), "the force, from its components").solve(T_x**2)
    stress = d.given(Eq(tau_mean, sqrt(t_x**2 + t_y**2)), "the stress, from its components")
    d["mean"] = stress.substitute(along_x, along_y, force).rearrange()
    turning = Eq(Theta * dx * s.dz * dy, tau_mean * dx * dy * s.dz)
    d["complementary"] = d.given(turning, "a small cube does not turn").solve(Theta)


def _resultant(d: Derivation, theory: Slice) -> None:
    d.section("The stresses sum to the force")
    first, second = (
        Integral(s.eta * X(s.eta), (s.eta, bottom, s.top)),
        Integral(y**2 * X(y), (y, bottom, s.top)),
    )
    static_moment = theory.static_moment.at(s.y_c, 0, why="heights are measured from the centroid")
    centroid = d.given(Eq(first, 0), "so the whole section has no static moment")
    inertia = d.given(Eq(second, s.I), "second moment of area")
    total = d.given(Eq(resultant, Integral(tau(y) * X(y), (y, bottom, s.top))), "sum over the section")
    total = total.substitute(theory.stress, static_moment).evaluate(why="by parts")
    d["resultant"] = total.substitute(centroid, inertia)


def _at_the_outline(d: Derivation, theory: Slice) -> Step:
    """The whole stress at the outline, in the component τ and the width X."""
    d.section("The stress at the outline")
    tangent = d.given(
        Eq(t_across(y), tau(y) * slope(y)), "the surface is free, so the stress follows the outline"
    )
    whole = d.given(Eq(t(y), tau(y) * sqrt(1 + slope(y) ** 2)), "τ is its component along the force")
    symmetric = d.given(Eq(slope(y), -X(y).diff(y) / 2), "the section is symmetric about the force")
    d["across"] = tangent.substitute(theory.stress)
    d["outline"] = whole.substitute(theory.stress)
    return whole.substitute(symmetric)


def _take(d: Derivation, name: str, section: Derivation) -> Step:
    """Name the solver's results after the section, and return the step that states its width."""
    for result in ("I", "N", "tau", "tau_max"):
        d[f"{name}_{result}"] = section[result]
    return next(step for step in reversed(d.steps) if step.lhs == X(y))


def _rectangle(d: Derivation) -> None:
    d.section("Rectangle")
    _take(d, "rectangle", shear_stress(B, y, (-H / 2, H / 2)))


def _i_beam(d: Derivation) -> None:
    d.section("I-beam")
    junction = n * H / 2
    width = sp.Piecewise(((1 - m) * B, abs(y) < junction), (B, True))
    _take(d, "ibeam", shear_stress(width, y, (-H / 2, H / 2)))
    for part, low, high in (("web", 0, junction), ("flange", junction, H / 2)):
        with d.assuming(y > low, y < high):
            for result in ("N", "tau"):
                d[f"{part}_{result}"] = d[f"ibeam_{result}"].evaluate(why=f"in the {part}")
    d["web_top"] = neat(d["web_tau"].at(y, junction)).called(tau_1)
    d["flange_foot"] = neat(d["flange_tau"].at(y, junction)).called(tau_2)
    with d.assuming(m < 1, n < 1):
        web = d.given(
            Eq(T, tau_mean * (1 - m) * B * n * H), "the text's rule: the web alone carries the force"
        )
        d["web_only"] = web.solve(tau_mean)


def _circle(d: Derivation, at_outline: Step) -> None:
    d.section("Circle")
    width = _take(d, "circle", shear_stress(2 * sqrt(R**2 - y**2), y, (-R, R)))
    d["circle_outline"] = at_outline.substitute(d["circle_tau"], width).rearrange(_over_the_chord)


def _over_the_chord(side: sp.Expr) -> sp.Expr:
    """SymPy simplifies the roots once it is told that the half chord is positive."""
    half = sp.Dummy(positive=True)
    if not side.has(R):
        return side
    return sp.simplify(side.subs(y, sqrt(R**2 - half**2))).subs(half, sqrt(R**2 - y**2))


def _diamond(d: Derivation, at_outline: Step) -> None:
    d.section("Square on its diagonal")
    width = _take(d, "diamond", shear_stress(2 * (h - abs(y)), y, (-h, h)))
    with d.assuming(y > 0, y < h):
        upper = (d["diamond_N"], d["diamond_tau"], width)
        d["diamond_upper_N"], stress, width = (step.evaluate(why="above the axis") for step in upper)
        d["diamond_outline"] = at_outline.substitute(stress, width)
    d["diamond_axis"] = d["diamond_outline"].at(y, 0).called(tau_0)
    d["diamond_outline_max"] = d["diamond_outline"].maximum(y, (0, h), t_max)
    level = d.given(Eq(t(y).diff(y), 0), "where the stress at the outline is largest")
    d["diamond_peak"] = level.substitute(d["diamond_outline"]).solve(y)


def _tube(d: Derivation) -> None:
    d.section("Tube, and its thin-walled limit")
    bore = (1 - epsilon) * R
    width = 2 * sqrt(R**2 - y**2) - sp.Piecewise((2 * sqrt(bore**2 - y**2), abs(y) < bore), (0, True))
    tube = shear_stress(width, y, (-R, R))
    d["tube_tau_max"] = tube["tau_max"]
    factor = d.given(Eq(mu, s.tau_max / tau_mean), "largest stress over the mean")
    d["tube_factor"] = factor.substitute(tube["tau_max"], d["mean"], tube["area"]).rearrange(sp.factor)
    d["tube_series"] = d["tube_factor"].series(epsilon, 0, 4, why="a thin wall")
