"""Joints that work in shear: pins, a wedge, a rivet, a timber notch, a flange coupling and a punch."""

import sympy as sp
from sympy import Eq, cos, pi, sin, sqrt

from derive.mechanics.beam_shear.general import shear_stress
from derive.steps.derivation import Derivation
from derive.steps.step import Step

_MEANINGS = {
    "T": ("shear force on one section", "N"),
    "P": ("force that the joint carries", "N"),
    "S_t": ("shear force at which a section fails", "N"),
    "Q": ("force that punches the hole", "N"),
    "F": ("area of the sheared section", "m^2"),
    "F_0": ("section of the rod", "m^2"),
    "F_1": ("section of the pin or bolt", "m^2"),
    "tau_max": ("largest shear stress", "Pa"),
    "mu": ("largest shear stress over the mean", ""),
    "k": ("allowable bearing pressure", "Pa"),
    "k_r": ("allowable tensile stress", "Pa"),
    "k_t": ("allowable shear stress", "Pa"),
    "k_c": ("allowable compressive stress", "Pa"),
    "K_t": ("shear strength", "Pa"),
    "K_c": ("compressive strength", "Pa"),
    "j": ("factor of safety", ""),
    "D": ("diameter of the rod, the bolt circle or the die", "m"),
    "d": ("diameter of the rivet or the punch", "m"),
    "delta": ("diameter of the pin or bolt; thickness of the punched plate", "m"),
    "l": ("length over which the pin bears", "m"),
    "lamda": ("length over diameter of the crosshead pin; depth over thickness of the wedge", ""),
    "P_t": ("force that the crosshead pin could carry in shear", "N"),
    "nu": ("that force over the working force", ""),
    "e": ("thickness of the wedge, or of the plates that bear on a rivet", "m"),
    "f": ("depth of the wedge; length of timber beyond the notch", "m"),
    "g": ("depth of the notch", "m"),
    "w": ("width of the notch", "m"),
    "h": ("length of the tenon", "m"),
    "b": ("breadth of the timber", "m"),
    "alpha": ("angle between the timbers", ""),
    "sigma": ("pressure on the shoulders beside the tenon", "Pa"),
    "c": ("number of sections in which a rivet is cut", ""),
    "i": ("number of bolts", ""),
    "M": ("torque", "N*m"),
    "A": ("work done in one turn", "J"),
    "n": ("turns in unit time", "turn/s"),
    "N": ("power", "W"),
    "t": ("shear stress around the punch", "Pa"),
    "t_die": ("shear stress around the die", "Pa"),
}
T, P, S_t, Q, F, F_0, F_1, tau_max, mu, k, k_r, k_t, k_c, K_t, K_c, j = sp.symbols(
    "T P S_t Q F F_0 F_1 tau_max mu k k_r k_t k_c K_t K_c j", positive=True
)
D, bore, delta, l, lamda, P_t, nu, e, f, g, w, h, b, alpha, sigma = sp.symbols(
    "D d delta l lamda P_t nu e f g w h b alpha sigma", positive=True
)
c, i, M, A, n, N, t, t_die = sp.symbols("c i M A n N t t_die", positive=True)
y = sp.Symbol("y", real=True)


def joints() -> Derivation:
    d = Derivation("Joints in shear")
    for name, (meaning, unit) in _MEANINGS.items():
        d.describe(sp.Symbol(name, positive=True), meaning, unit=unit)
    round_bar, flat_bar = _sections(d)
    double = d.given(Eq(T, P / 2), "a fork cuts the pin, or a socket the wedge, in two sections")
    _pin_joint(d, round_bar.substitute(double))
    _wedge(d, flat_bar.substitute(double))
    _rivet(d)
    _notch(d)
    _coupling(d, round_bar)
    _punching(d)
    return d


def _sections(d: Derivation) -> tuple[Step, Step]:
    """The allowable stress, reached in a round bar and in a flat one."""
    d.section("Round and flat bars")
    factor = d.given(Eq(tau_max, mu * T / F), "the largest stress is a multiple of the mean").solve(mu)
    allowed = d.given(Eq(k_t, tau_max), "the largest stress may reach the allowable one")
    circle = shear_stress(sqrt(delta**2 - 4 * y**2), y, (-delta / 2, delta / 2))
    rectangle = shear_stress(e, y, (0, f))
    d["round_factor"] = factor.substitute(circle["tau_max"], circle["area"])
    d["flat_factor"] = factor.substitute(rectangle["tau_max"], rectangle["area"])
    d["pin_area"] = circle["area"]
    failing = d.given(Eq(K_t, tau_max), "a test piece fails when that stress reaches the strength")
    d["breaking_force"] = factor.substitute(failing.solve(tau_max)).solve(T).called(S_t)
    return allowed.substitute(circle["tau_max"]), allowed.substitute(rectangle["tau_max"])


def _pin_joint(d: Derivation, sheared: Step) -> None:
    d.section("Pin joint")
    d["pin_stress"] = sheared
    pulled = d.given(Eq(P, k_r * F_0), "the rod works at its allowable tension")
    rod = d.given(Eq(F_0, pi * D**2 / 4), "a round rod")
    pin = d["pin_area"].called(F_1)
    d["pin_area_needed"] = sheared.substitute(pin.solve(delta**2)).solve(F_1)
    d["pin_area_for_rod"] = d["pin_area_needed"].substitute(pulled)
    d["pin_diameter"] = d["pin_area_for_rod"].substitute(pin, rod).solve(delta)
    bearing = d.given(Eq(k, P / (l * delta)), "the pin bears on its projected area")
    alike = d.given(Eq(k, k_t), "empirical: in such joints the bearing pressure may equal the shear stress")
    d["pin_length"] = bearing.substitute(alike, sheared).solve(l)

    d.section("Crosshead pin")
    slender = d.given(Eq(l, lamda * delta), "empirical: the pin's length is a set multiple of its diameter")
    d["crosshead_diameter"] = bearing.substitute(slender).solve(delta)
    d["crosshead_length"] = slender
    d["crosshead_force"] = sheared.solve(P).called(P_t, why="what the same pin could carry in shear")
    d["crosshead_reserve"] = d.given(Eq(nu, P_t / P), "the reserve").substitute(d["crosshead_force"])


def _wedge(d: Derivation, sheared: Step) -> None:
    d.section("Wedge")
    d["wedge_stress"] = sheared
    deep = d.given(Eq(f, lamda * e), "empirical: the wedge's depth is a set multiple of its thickness")
    d["wedge_thickness"] = sheared.substitute(deep).solve(e)
    d["wedge_depth"] = deep.substitute(d["wedge_thickness"])


def _rivet(d: Derivation) -> None:
    d.section("Rivet")
    shared = d.given(Eq(P, c * k_t * F), "each cut section carries the mean stress; friction is left out")
    d["rivet_stress"] = shared.substitute(d["pin_area"].at(delta, bore)).solve(k_t)
    d["rivet_bearing"] = d.given(Eq(P, k * bore * e), "the rivet bears on its projected area").solve(k)


def _notch(d: Derivation) -> None:
    d.section("Timber notch")
    with d.assuming(alpha < pi / 2):
        along = d.given(Eq(T, P * cos(alpha)), "the strut's force along the lower timber")
        d["notch_force"] = along
        d["notch_allowable_pressure"] = d.given(Eq(j, K_c / k_c), "factor of safety").solve(k_c)
        d["notch_allowable_shear"] = d.given(Eq(j, K_t / k_t), "the same in shear").solve(k_t)
        torn = d.given(Eq(T, k_t * F), "the block beyond the notch is torn out along its sides and floor")
        d["notch_sheared_area"] = torn.substitute(along, d["notch_allowable_shear"]).solve(F)
        d["notch_trough"] = d.given(Eq(F, 2 * g * f + w * f), "two sides and a floor").rearrange(sp.factor)
        d["notch_length"] = d["notch_sheared_area"].substitute(d["notch_trough"]).solve(f)
        crushed = d.given(Eq(T, k_c * g * w), "the tenon bears on the notch's wall").substitute(along)
        d["notch_wall"] = crushed.solve(g * w)
        d["notch_depth"] = crushed.solve(g)
        root = d.given(Eq(T, k_t * w * h), "the tenon is sheared at its root")
        d["tenon_length"] = root.substitute(along, d["notch_allowable_shear"]).solve(h)
    with d.assuming(alpha < pi / 2, w < b):
        shoulders = d.given(Eq(P * sin(alpha), sigma * (b - w) * h), "the shoulders carry the rest")
        d["notch_shoulder"] = shoulders.solve(sigma)


def _coupling(d: Derivation, sheared: Step) -> None:
    d.section("Flange coupling")
    d["coupling_torque"] = d.given(Eq(M, i * T * D / 2), "each bolt acts at the radius of the bolt circle")
    work = d.given(Eq(A, i * T * pi * D), "in one turn each bolt's force goes once round that circle")
    d["coupling_work"] = work.substitute(d["coupling_torque"].solve(T))
    power = d.given(Eq(N, n * A), "power is work in unit time").substitute(d["coupling_work"])
    d["torque_from_power"] = power.solve(M)
    d["power_from_torque"] = power
    d["bolt_stress"] = sheared
    d["bolt_force"] = sheared.solve(T)
    d["coupling_power"] = power.substitute(d["coupling_torque"], d["bolt_force"])


def _punching(d: Derivation) -> None:
    d.section("Punching")
    cut = d.given(
        Eq(T, t * pi * bore * delta), "the stress is uniform on the cylinder under the punch's edge"
    )
    d["punch_stress"] = cut.solve(t)
    d["die_stress"] = d.given(Eq(T, t_die * pi * D * delta), "and on that over the die's edge").solve(t_die)
    d["punch_force"] = cut.substitute(d.given(Eq(t, K_t), "the plate parts at its shear strength")).called(Q)
