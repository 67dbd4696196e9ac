"""The shear stress in a beam of any section, from the equilibrium of a slice."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp
from sympy import Eq, Integral
from sympy.core.function import AppliedUndef

from derive.errors import DeriveError
from derive.mechanics.beam_shear.profile import profile
from derive.mechanics.inputs import Names, assumptions, formula
from derive.steps.derivation import Derivation
from derive.steps.domain import Domain
from derive.steps.move import interval, propose, variable
from derive.steps.moves.pieces import Piece, in_positive_factors, joined, pieces
from derive.steps.moves.scouting import Ends, scout
from derive.steps.step import Step


class Notation:
    """The symbols of the theory, around the caller's height `y`."""

    def __init__(self, y: sp.Symbol, names: Names) -> None:
        self.y = y
        self.T, self.F, self.I, self.dz, self.dM = map(names.symbol, ("T", "F", "I", "dz", "dM"))
        self.eta, self.y_c, self.top = (names.symbol(name, real=True) for name in ("eta", "y_c", "y_2"))
        self.X, self.N, self.tau, self.dsigma = map(names.function, ("X", "N", "tau", "dsigma"))
        self.tau_max = names.symbol("tau_max")

    def meanings(self) -> list[tuple[Any, str, str]]:
        return [
            (self.T, "shear force", "N"),
            (self.y, "height in the section", "m"),
            (self.eta, "height, under an integral sign", "m"),
            (self.y_c, "height of the centroid", "m"),
            (self.top, "height of the top fibre", "m"),
            (self.X, "width of the section", "m"),
            (self.F, "area of the section", "m^2"),
            (self.N, "static moment of the part above y, about the neutral axis", "m^3"),
            (self.I, "second moment of area about the neutral axis", "m^4"),
            (self.dz, "thickness of a slice of the beam", "m"),
            (self.dM, "growth of the bending moment across the slice", "N*m"),
            (self.dsigma, "growth of the bending stress across the slice", "Pa"),
            (self.tau, "shear stress along the force, the same across the width", "Pa"),
            (self.tau_max, "largest shear stress along the force", "Pa"),
        ]


@dataclass(frozen=True, slots=True)
class Slice:
    static_moment: Step
    stress: Step


def slice_equilibrium(d: Derivation, s: Notation) -> Slice:
    """τ = TN/(XI), for any width X(y)."""
    y, eta, X, top = s.y, s.eta, s.X, s.top
    d._coordinates.add(y)
    couple = d.given(Eq(s.dM, s.T * s.dz), "the shear forces on a slice's two faces make a couple")
    bending = d.given(Eq(s.dsigma(y), s.dM * (y - s.y_c) / s.I), "bending stress is linear in the height")
    balance = d.given(
        Eq(s.tau(y) * X(y) * s.dz, Integral(s.dsigma(eta) * X(eta), (eta, y, top))),
        "the part of the slice above y is in equilibrium along the beam",
    )
    first_moment = Integral((eta - s.y_c) * X(eta), (eta, y, top))
    static_moment = d.given(Eq(s.N(y), first_moment), "static moment of the part above y")
    balance = balance.substitute(bending, couple).evaluate(why="constants leave the integral")
    stress = balance.substitute(static_moment.solve(first_moment)).solve(s.tau(y), why="Zhuravsky's formula")
    return Slice(static_moment, stress)


def shear_stress(width: Any, y: sp.Symbol, limits: Any) -> Derivation:
    """The shear stress in a section of this width at height y, between `limits=(bottom, top)`.

    Results: "tau" in the force T and y, "tau_max", and the section's "area", "centroid", "I" and "N".

    >>> b, h, y = sp.symbols("b h y")
    >>> shear_stress(b * y / h, y, (0, h))["tau_max"].expr
    Eq(tau_max, 3*T/(b*h))
    """
    y = variable(y, "the height y")
    interval(limits, "limits")
    rounded = any(sp.S(each).has(sp.Float) for each in (width, *limits) if isinstance(each, sp.Basic | float))
    width, ends = (
        formula(width, "the width"),
        (formula(limits[0], "the bottom"), formula(limits[1], "the top")),
    )
    if any(end.has(y, sp.oo, -sp.oo) for end in ends):
        raise DeriveError(f"the limits must be finite and free of {y}, not {ends}")
    names = Names(width, y, *ends)
    # A y declared positive cannot stand for a height below the origin, so a real one does until the end.
    signed = y.is_integer or any(fact is not None for fact in (y.is_positive, y.is_negative, y.is_zero))
    s = Notation(names.symbol(y.name, real=True) if signed else y, names)
    section = propose("read the section", profile, width.subs(y, s.y), s.y, ends, rounded)

    d = Derivation("Shear stress in a beam")
    for symbol, meaning, _ in s.meanings():  # no units, since the caller's sizes may be bare numbers
        d.describe(symbol, meaning)
    theory = slice_equilibrium(d, s)
    d.assume(*assumptions(section.domain))
    outline = d.given(Eq(s.X(s.y), section.width, evaluate=False), "the section's width")
    _properties(d, s, outline, ends)
    with d.assuming(*assumptions({s.y: ends})):
        d["N"] = _worked_out(theory.static_moment.at(s.top, ends[1]).substitute(outline, d["centroid"]))
        stress = theory.stress.substitute(d["N"], d["I"], outline)
        d["tau"] = stress.rearrange(partial(_piece_by_piece, s.y, ends, section.domain))
    d["tau_max"] = d["tau"].maximum(s.y, ends, s.tau_max)
    if signed:
        d["N"], d["tau"] = (d[name].at(s.y, y) for name in ("N", "tau"))
    return d


def _properties(d: Derivation, s: Notation, outline: Step, ends: Ends) -> None:
    def over_the_section(weight: sp.Expr) -> sp.Expr:
        return Integral(weight * s.X(s.eta), (s.eta, *ends))

    area = d.given(Eq(s.F, over_the_section(sp.S.One)), "area")
    d["area"] = _worked_out(area.substitute(outline))
    centroid = d.given(
        Eq(s.y_c, over_the_section(s.eta) / s.F), "the neutral axis passes through the centroid"
    )
    d["centroid"] = _worked_out(centroid.substitute(outline, d["area"]))
    inertia = d.given(Eq(s.I, over_the_section((s.eta - s.y_c) ** 2)), "second moment of area")
    d["I"] = _worked_out(inertia.substitute(outline, d["centroid"]))


def _worked_out(step: Step) -> Step:
    refusal = (
        f"no closed form is found for {step.rhs}. Approximate the width by polynomials, in pieces if need be."
    )
    try:
        done = step.evaluate()
    except DeriveError as error:
        raise DeriveError(refusal) from error
    if done.rhs.has(Integral):
        raise DeriveError(refusal)
    return done


def _piece_by_piece(y: sp.Symbol, ends: Ends, domain: Domain, side: sp.Expr) -> sp.Expr:
    """One factored formula for each piece of the section."""
    if isinstance(side, AppliedUndef):
        return side
    points = scout([side, *ends], y, domain)
    parts = [
        Piece(*part.ends, in_positive_factors(part.formula, {**domain, y: part.ends}))
        for part in pieces(side, y, ends, domain, points)
    ]
    return joined(parts, y, side, points)
