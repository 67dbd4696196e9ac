"""Torsion of a bar whose boundary has a constant Laplacian: an ellipse, a ring, an equilateral triangle."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Eq, Integral, cos, pi, sin, sqrt

from derive.errors import DeriveError
from derive.mechanics.inputs import Names, assumptions, formula, neat
from derive.mechanics.twisting.outlines import Outline, ellipse, recognise, triangle
from derive.steps.derivation import Derivation
from derive.steps.move import propose, variable
from derive.steps.step import Step

Density = Callable[[sp.Expr, sp.Expr], sp.Expr]


class Notation:
    def __init__(self, names: Names) -> None:
        self.M, self.G, self.J, self.Phi, self.tau_max = map(names.symbol, ("M", "G", "J", "Phi", "tau_max"))
        self.mu, self.rho = names.symbol("mu"), names.symbol("rho")
        self.omega = names.symbol("omega", real=True)
        self.K, self.t_x, self.t_y, self.tau = map(names.function, ("K", "t_x", "t_y", "tau"))

    def meanings(self) -> list[tuple[Any, str, str | None]]:
        return [
            (self.M, "torque", "N*m"),
            (self.G, "shear modulus", "Pa"),
            (self.J, "torsion constant", "m^4"),
            (self.Phi, "twist per unit length", "1/m"),
            (self.t_x, "shear stress along x", "Pa"),
            (self.t_y, "shear stress along y", "Pa"),
            (self.tau, "whole shear stress", "Pa"),
            (self.tau_max, "largest shear stress", "Pa"),
            (self.K, "a function that is constant along the outline", None),
            (self.mu, "the factor that makes K the stress function", None),
            (self.rho, "share of the way from the centre to the outline", ""),
            (self.omega, "place along the outline", ""),
        ]


@dataclass(frozen=True, slots=True)
class _Region:
    """A section in its own axes."""

    boundary: Density
    integral: Callable[[Density], sp.Expr]
    edge: tuple[sp.Expr, sp.Expr]  # the outline in ω; by symmetry, a part of it
    span: tuple[sp.Expr, sp.Expr]


def tangent_stresses(d: Derivation, mu: sp.Symbol, outline: Step, t_x: Any, t_y: Any) -> tuple[Step, Step]:
    """The stresses of the stress function μK, where `outline` states K(x, y)."""
    K = outline.lhs
    x, y = K.args
    across = d.given(Eq(t_x(x, y), -mu * K.diff(y)), "the stress runs along the lines of constant K")
    along = d.given(Eq(t_y(x, y), mu * K.diff(x)), "so it is in equilibrium, and tangent to the outline")
    return across.substitute(outline), along.substitute(outline)


def torsion(boundary: Any, x: sp.Symbol, y: sp.Symbol) -> Derivation:
    """Torsion of the section whose outline is `boundary` = 0, in any position.

    Results: "J", and in the torque M, "tau_max", "t_x", "t_y" and "twist" (per unit length, in G too).

    >>> x, y, R = sp.symbols("x y R")
    >>> torsion(x**2 + y**2 - R**2, x, y)["J"].expr
    Eq(J, pi*R**4/2)
    """
    x, y = variable(x, "x"), variable(y, "y")
    boundary = boundary.lhs - boundary.rhs if isinstance(boundary, sp.Eq) else boundary
    rounded = isinstance(boundary, sp.Basic) and boundary.has(sp.Float)
    boundary = formula(boundary, "the boundary")
    names = Names(boundary, x, y)
    if x == y or not {x, y} <= boundary.free_symbols:
        raise DeriveError(f"the boundary must hold two different coordinates, {x} and {y}; it is {boundary}")
    shape = propose("read the boundary", recognise, boundary, x, y, rounded)
    s = Notation(names)

    d = Derivation("Torsion of a bar")
    for symbol, meaning, _ in s.meanings():  # no units, since the caller's sizes may be bare numbers
        d.describe(symbol, meaning)
    d._coordinates |= {x, y}
    d.assume(*assumptions(shape.domain))
    outline = d.given(Eq(s.K(x, y), shape.boundary), "the boundary, scaled to be -1 at the centre")
    stresses = tangent_stresses(d, s.mu, outline, s.t_x, s.t_y)
    region, standard, sizes = _in_own_axes(d, s, names, shape, outline)
    own: tuple[Step, ...] = stresses
    if standard.lhs != outline.lhs:
        own = tangent_stresses(d, s.mu, standard, names.function("t_u"), names.function("t_v"))
    elif sizes:
        own = tuple(step.parents[0].substitute(standard) for step in stresses)
    _solve(d, s, region, own, sizes)
    for name, stress in zip(("t_x", "t_y"), stresses, strict=True):
        d[name] = stress.substitute(d["mu"])
    return d


def _in_own_axes(
    d: Derivation, s: Notation, names: Names, shape: Outline, outline: Step
) -> tuple[_Region, Step, list[Step]]:
    """The region, its boundary in standard form, and the definitions of the short names in them."""
    definitions: list[Step] = []

    def short(value: sp.Expr, name: str, meaning: str) -> sp.Expr:
        if value.is_Atom or (value.is_Mul and len(value.args) == 2 and sp.count_ops(value) <= 3):
            return value
        symbol = names.symbol(name)
        d.describe(symbol, meaning)
        definitions.append(d.given(Eq(symbol, value, evaluate=False), meaning))
        return symbol

    x, y = u, v = outline.lhs.args
    if shape.placed(x, y) != (x, y) or shape.rounding is not None:
        u, v = names.symbol("u", real=True), names.symbol("v", real=True)
        d._coordinates |= {u, v}
        axes = [
            d.given(Eq(old, new), "the section's own axes")
            for old, new in zip((x, y), shape.placed(u, v), strict=True)
        ]
        outline = outline.substitute(*axes).called(names.function("K")(u, v))

    if shape.kind == "triangle":
        standard = _standard_triangle(outline, shape, names)
        region = _triangle(s, short(shape.sizes[0], "r", "radius of the inscribed circle"), u, v)
    else:
        standard = outline.rearrange(ellipse(u, v, *shape.sizes), why="an ellipse")
        a, b = (short(size, name, "a semi-axis") for size, name in zip(shape.sizes, "ab", strict=True))
        region = _ellipse(s, a, b, sp.S.Zero, sp.S.One)
    if definitions:
        standard = d.claim(Eq(standard.lhs, region.boundary(u, v)), using=[standard, *definitions])
    if shape.second is not None:
        level = Eq((shape.second + 1) * shape.second_scale**2, shape.boundary + 1, evaluate=False)
        similar = d.claim(level, why="K is constant along the second outline too")
        standard = d.claim(standard.expr, using=[standard, similar])
        inner = short(sp.Min(1, shape.second_scale), "rho_1", "size of the hole")
        region = _ellipse(
            s, a, b, inner, short(sp.Max(1, shape.second_scale), "rho_2", "size of the outside")
        )
    return region, standard, definitions


def _standard_triangle(outline: Step, shape: Outline, names: Names) -> Step:
    (u, v), (r,) = outline.lhs.args, shape.sizes
    if shape.rounding is None:
        return outline.rearrange(triangle(u, v, r), why="an equilateral triangle")
    xi, eta = names.symbol("xi", real=True), names.symbol("eta", real=True)
    rounding, scaled = shape.rounding(xi, eta), {xi: u / r, eta: v / r}
    return outline.rearrange(triangle(u, v, r) + rounding.xreplace(scaled)).approximate(
        rounding,
        0,
        {xi: (-1, 2), eta: (-2, 2)},
        where=scaled,
        relative=False,
        why="an equilateral triangle, but for the rounding of its decimals",
    )


def _ellipse(s: Notation, a: sp.Expr, b: sp.Expr, inner: sp.Expr, outer: sp.Expr) -> _Region:
    rho, omega = s.rho, s.omega

    def integral(density: Density) -> sp.Expr:
        element = density(a * rho * cos(omega), b * rho * sin(omega)) * a * b * rho
        return Integral(element, (rho, inner, outer), (omega, 0, 2 * pi))

    edge = outer * a * cos(omega), outer * b * sin(omega)
    return _Region(lambda u, v: ellipse(u, v, a, b), integral, edge, (sp.S.Zero, pi / 2))


def _triangle(s: Notation, r: sp.Expr, u: sp.Symbol, v: sp.Symbol) -> _Region:
    half = (2 * r - u) / sqrt(3)
    return _Region(
        lambda u, v: triangle(u, v, r),
        lambda density: Integral(density(u, v), (v, -half, half), (u, -r, 2 * r)),
        (-r, sqrt(3) * r * s.omega),
        (-sp.S.One, sp.S.One),
    )


def _solve(
    d: Derivation, s: Notation, region: _Region, stresses: tuple[Step, ...], sizes: list[Step]
) -> None:
    (t_u, t_v), (u, v) = (stress.lhs.func for stress in stresses), stresses[0].lhs.args

    def in_callers_terms(step: Step) -> Step:
        used = [size for size in sizes if step.expr.has(size.lhs)]
        return neat(step.substitute(*used) if used else step)

    moment = Eq(s.M, region.integral(lambda u, v: t_v(u, v) * u - t_u(u, v) * v))
    strength = d.given(moment, "the stresses carry the torque").substitute(*stresses).evaluate().solve(s.mu)
    curl = t_v(u, v).diff(u) - t_u(u, v).diff(v)
    fitting = d.given(Eq(2 * s.G * s.Phi, curl), "compatibility: sections turn rigidly, and warp alike")
    twist = fitting.substitute(*stresses).rearrange(sp.expand).substitute(strength).solve(s.Phi)
    stiffness = d.given(Eq(s.J, s.M / (s.G * s.Phi)), "torsion constant")
    d["J"] = in_callers_terms(stiffness.substitute(twist))
    d["twist"] = in_callers_terms(twist)
    d["mu"] = in_callers_terms(strength)

    size = sqrt(t_u(*region.edge) ** 2 + t_v(*region.edge) ** 2)
    edge = d.given(Eq(s.tau(s.omega), size), "the stress along the outline, where it is largest")
    peak = edge.substitute(*stresses).maximum(s.omega, region.span, s.tau_max)
    d["tau_max"] = in_callers_terms(peak.substitute(strength))
