"""Round shafts, and helical springs."""

from dataclasses import dataclass

import sympy as sp
from sympy import Eq, Integral, cos, pi

from derive.mechanics.beam_shear.general import shear_stress
from derive.mechanics.inputs import Names
from derive.mechanics.twisting.general import Notation, torsion
from derive.steps.derivation import Derivation
from derive.steps.step import Step

x, y, M_A, M_B, M_C, phi_A, phi_B = sp.symbols("x y M_A M_B M_C phi_A phi_B", real=True)
s = Notation(Names(x, y))
M, G, J, Phi = s.M, s.G, s.J, s.Phi
D, W, k_0, a, b, l, z, phi, N, n = sp.symbols("d W k_0 a b l z phi N n", positive=True)
c_1, c_2, u, T, tau_T = sp.symbols("c_1 c_2 u T tau_T", positive=True)
P, R, R_1, R_2, i, f, alpha, theta, zeta, q = sp.symbols("P R R_1 R_2 i f alpha theta zeta q", positive=True)
torque, diameter, radius = (sp.Function(name, positive=True) for name in ("M_z", "d_z", "r"))
inertia = sp.Function("J_z", positive=True)

_MEANINGS = (
    (x, "place across the section", "m"),
    (y, "place up the section", "m"),
    (D, "diameter of the shaft or the wire", "m"),
    (W, "section modulus in torsion", "m^3"),
    (k_0, "allowable shear stress", "Pa"),
    (M_A, "torque at the end A", "N*m"),
    (M_B, "torque at the end B", "N*m"),
    (M_C, "torque applied between the ends", "N*m"),
    (phi_A, "twist of the part from A", ""),
    (phi_B, "twist of the part from B", ""),
    (a, "distance from A to the applied torque", "m"),
    (b, "distance from B to the applied torque", "m"),
    (l, "length of the shaft", "m"),
    (z, "distance from the free end", "m"),
    (torque, "torque at z", "N*m"),
    (diameter, "diameter at z", "m"),
    (inertia, "torsion constant at z", "m^4"),
    (phi, "angle of twist between the ends", ""),
    (N, "power", "W"),
    (n, "turns in unit time", "turn/s"),
    (u, "power over speed", "J"),
    (c_1, "the factor in d = c₁ ∛(N/n)", None),
    (c_2, "the factor in d = c₂ ∜(N/n)", None),
    (P, "force along the spring's axis", "N"),
    (T, "shear force in the wire", "N"),
    (tau_T, "largest stress from that force", "Pa"),
    (R, "radius of the coils", "m"),
    (R_1, "radius of the smallest coil", "m"),
    (R_2, "radius of the largest coil", "m"),
    (radius, "radius of the coil, at an angle along the wire", "m"),
    (zeta, "radius of the coil, under an integral sign", "m"),
    (theta, "angle along the wire", ""),
    (alpha, "pitch angle of the coils", ""),
    (i, "number of coils", ""),
    (f, "stretch of the spring", "m"),
    (q, "the stress from the shear force over that from the torque", ""),
)


@dataclass(frozen=True, slots=True)
class _RoundBar:
    twist: Step  # in J
    allowed: Step  # the torque at the allowable stress, in d


def shafts() -> Derivation:
    d = Derivation("Shafts and helical springs")
    for symbol, meaning, unit in (*s.meanings(), *_MEANINGS):
        d.describe(symbol, meaning, unit=unit)
    bar = _round_bar(d)
    _fixed_ends(d)
    _distributed(d, bar)
    _line_shaft(d)
    _springs(d, bar)
    return d


def _round_bar(d: Derivation) -> _RoundBar:
    d.section("A round shaft, sized by strength and by stiffness")
    bar = torsion(x**2 + y**2 - D**2 / 4, x, y)
    d["J"], d["tau_max"] = bar["J"], bar["tau_max"]
    d["W"] = d.given(Eq(W, M / s.tau_max), "section modulus").substitute(d["tau_max"])
    allowed = d.given(Eq(k_0, s.tau_max), "the largest stress may reach the allowable one").substitute(
        d["tau_max"]
    )
    twist = d.given(Eq(J, M / (G * Phi)), "torsion constant")
    d["diameter_for_strength"] = allowed.solve(D)
    d["J_for_stiffness"] = twist
    d["diameter_for_stiffness"] = twist.substitute(d["J"]).solve(D)
    return _RoundBar(twist.solve(Phi), allowed.solve(M))


def _fixed_ends(d: Derivation) -> None:
    d.section("A shaft fixed at both ends")
    statics = d.given(Eq(M_A + M_B + M_C, 0), "equilibrium")
    d["fixed_angle"] = d.given(Eq(phi_A, M_A * a / (G * J)), "each part twists by M/(GJ) in unit length")
    other = d.given(Eq(phi_B, M_B * b / (G * J)), "under its own end's torque")
    whole = d.given(Eq(phi_A, phi_B), "the shaft does not break where they meet").substitute(
        d["fixed_angle"], other
    )
    d["fixed_lever"] = whole.apply(lambda side: side * G * J)
    d["fixed_M_A"], d["fixed_M_B"] = d.solve_linear([statics, d["fixed_lever"]], [M_A, M_B])


def _distributed(d: Derivation, bar: _RoundBar) -> None:
    d.section("A torque spread evenly along the shaft")
    growing = d.given(Eq(torque(z), M * z / l), "the torque grows from the free end")
    angle = d.given(Eq(phi, Integral(torque(z) / (G * inertia(z)), (z, 0, l))), "the slices' twists add up")
    uniform = d.given(Eq(inertia(z), J), "first, a shaft of one diameter")
    d["distributed_angle"] = angle.substitute(growing, uniform).evaluate()

    d.section("The shaft of uniform strength")
    local = bar.allowed.at(D, diameter(z)).called(
        torque(z), why="every section works at the allowable stress"
    )
    d["uniform_diameter"] = local.substitute(growing, bar.allowed).solve(diameter(z))
    section = d["J"].at(D, diameter(z)).called(inertia(z)).substitute(d["uniform_diameter"])
    d["uniform_J"] = section.substitute(d["J"].solve(D**4))
    added = angle.substitute(growing, d["uniform_J"])
    d["uniform_angle"] = added.evaluate()


def _line_shaft(d: Derivation) -> None:
    d.section("Line shafts")
    power = d.given(Eq(N, 2 * pi * n * M), "a torque does the work 2πM in each turn").solve(M)
    d["line_shaft_strength"] = d["diameter_for_strength"].substitute(power)
    d["line_shaft_stiffness"] = d["diameter_for_stiffness"].substitute(power)
    rules = Eq(c_1 * u ** sp.Rational(1, 3), c_2 * u ** sp.Rational(1, 4))
    d["crossover"] = (
        d.given(rules, "rules of these two forms give one diameter").apply(lambda side: side**12).solve(u)
    )


def _springs(d: Derivation, bar: _RoundBar) -> None:
    d.section("Helical springs")
    pitched = d.given(Eq(M, P * R * cos(alpha)), "the force's moment about the wire")
    d["spring_torque"] = pitched.approximate(
        cos(alpha), 1, {alpha: (0, pi / 18)}, why="close coils, up to 10°"
    )
    d["spring_force"] = bar.allowed.substitute(d["spring_torque"]).solve(P)
    d["wire_in_shear"] = shear_stress(sp.sqrt(D**2 - 4 * y**2), y, (-D / 2, D / 2))["tau_max"]
    across = d["wire_in_shear"].at(T, P).called(tau_T)
    share = d.given(Eq(q, tau_T / s.tau_max), "small for a thin wire, so the shear force is left out")
    d["spring_shear_share"] = share.substitute(across, d["tau_max"], d["spring_torque"])

    rate = bar.twist.substitute(d["spring_torque"]).at(R, radius(theta))
    length = Integral(radius(theta) ** 2 * Phi, (theta, 0, 2 * pi * i))
    stretch = d.given(Eq(f, length), "a piece r dθ of the wire twists, and moves the axis by r times that")
    stretch = stretch.substitute(rate)
    d["spring_cylindrical"] = stretch.substitute(d.given(Eq(radius(theta), R), "a cylinder")).evaluate()
    cone = d.given(Eq(radius(theta), R_2 - (R_2 - R_1) * theta / (2 * pi * i)), "a cone")
    along_the_radius = 2 * pi * i * (R_2 - zeta) / (R_2 - R_1)
    conical = stretch.substitute(cone).change_variable(theta, along_the_radius, zeta, (R_2, R_1))
    d["spring_conical"] = conical.evaluate().rearrange(sp.factor)
