"""A round shaft that is twisted while it is pulled or bent."""

import sympy as sp
from sympy import Eq, Integral, Rational, pi, sqrt

from derive.mechanics.combined.eccentric import I_z, M_g, M_gy, M_gz, N, R, r, sigma, t, y
from derive.steps.derivation import Derivation
from derive.steps.step import Step

M_s, tau, sigma_1, sigma_2 = sp.symbols("M_s tau sigma_1 sigma_2", real=True)
W, W_o, I_o, diameter, M_red = sp.symbols("W W_o I_o d M_red", positive=True)
sigma_red, sigma_dop, c, power, omega, n = sp.symbols("sigma_red sigma_dop c P_w omega n", positive=True)
kilowatts, rpm, newton_metres = sp.symbols("P_kW n_rpm M_Nm", positive=True)

MEANINGS = {
    M_s: ("torque", "N*m"),
    tau: ("shear stress at the surface", "Pa"),
    sigma_1: ("the larger principal stress", "Pa"),
    sigma_2: ("the smaller principal stress", "Pa"),
    W: ("section modulus in bending", "m^3"),
    W_o: ("section modulus in torsion", "m^3"),
    I_o: ("polar moment of the section", "m^4"),
    diameter: ("diameter of the shaft", "m"),
    M_red: ("reduced moment: the bending moment that is as severe", "N*m"),
    sigma_red: ("reduced stress: the tension that is as severe", "Pa"),
    sigma_dop: ("allowable stress", "Pa"),
    c: ("shear stress per unit radius", "Pa/m"),
    power: ("power that the shaft carries", "W"),
    omega: ("angular speed", "rad/s"),
    n: ("speed of rotation", "turn/s"),
    kilowatts: ("the number of kilowatts", "dimensionless"),
    rpm: ("the number of revolutions a minute", "dimensionless"),
    newton_metres: ("the torque's number of newton metres", "dimensionless"),
}


def stresses(d: Derivation) -> None:
    d.section("Stresses at the surface of a round shaft")
    polar = Integral(r**2 * r, (r, 0, R), (t, 0, 2 * pi))
    inertia = d.given(Eq(I_o, polar), "a round section").evaluate()
    balance = d.given(Eq(M_s, c * I_o), "shear stress is c times the radius, and its moment is the torque")
    twisting = d.given(Eq(W_o, I_o / R), "the modulus in torsion")
    d["shear_stress"] = d.given(Eq(tau, c * R), "at the surface").substitute(
        balance.solve(c), twisting.solve(I_o)
    )
    bending = d.given(Eq(W, I_z / R), "the modulus in bending")
    outermost = d["stress"].at({N: 0, M_gy: 0, M_gz: -M_g, y: R}, why="bending alone, at the outermost fibre")
    d["surface_stress"] = outermost.substitute(bending.solve(I_z))
    d["pulled"] = d["stress"].at({M_gy: 0, M_gz: 0}, why="tension alone")
    d["bending_modulus"] = bending.substitute(d["circle_inertia"])
    d["moduli"] = twisting.substitute(inertia, d["bending_modulus"].solve(R**3))


def reduced_moments(d: Derivation) -> None:
    d.section("Principal stresses")
    tensor = sp.Matrix([[sigma, tau], [tau, 0]])
    principal = []
    for unknown, branch in ((sigma_1, sigma_1 >= sigma / 2), (sigma_2, sigma_2 <= sigma / 2)):
        eigenvalue = d.given(
            Eq((tensor - unknown * sp.eye(2)).det(), 0), "an eigenvalue of the stress tensor"
        )
        principal.append(eigenvalue.solve(unknown, where=branch))

    d.section("The Huber-Mises hypothesis")
    distortion = ((sigma_1 - sigma_2) ** 2 + sigma_1**2 + sigma_2**2) / 2
    huber = d.given(
        Eq(sigma_red, sqrt(distortion)), "equal energy of distortion; the third principal stress is 0"
    )
    _reduce(d, "huber", huber.substitute(*principal))
    d.section("The Tresca hypothesis")
    tresca = d.given(
        Eq(sigma_red, sigma_1 - sigma_2), "equal largest shear; the third principal stress lies between"
    )
    _reduce(d, "tresca", tresca.substitute(*principal))


def _reduce(d: Derivation, name: str, reduced: Step) -> None:
    d[f"{name}_stress"] = stress = reduced.rearrange(lambda side: sqrt(sp.expand(side**2)))
    d[f"{name}_with_tension"] = stress.substitute(d["pulled"], d["shear_stress"])
    d[f"{name}_with_bending"] = stress.substitute(d["surface_stress"], d["shear_stress"])
    d[f"{name}_round"] = d[f"{name}_with_bending"].substitute(d["moduli"])
    moment = d.given(Eq(M_red, sigma_red * W), "the bending moment that gives the reduced stress")
    d[name] = moment.substitute(d[f"{name}_round"]).rearrange(lambda side: sqrt(sp.expand(side**2)))


def sizing(d: Derivation) -> None:
    d.section("The least diameter")
    reduced = d.given(Eq(M_red, sigma_red * W), "the bending moment that gives the reduced stress").solve(
        sigma_red
    )
    d["strength"] = d.given(sigma_red <= sigma_dop, "the condition of strength").substitute(reduced)
    full_use = reduced.at(sigma_red, sigma_dop, why="the least shaft is stressed to the limit")
    radius = d.given(Eq(R, diameter / 2), "the diameter")
    d["diameter"] = full_use.substitute(d["bending_modulus"], radius).solve(diameter)
    d["huber_diameter"] = d["diameter"].substitute(d["huber"])
    d["tresca_diameter"] = d["diameter"].substitute(d["tresca"])


def torque(d: Derivation) -> None:
    d.section("Torque from power")
    d["torque_by_speed"] = d.given(Eq(power, M_s * omega), "power is work in unit time").solve(M_s)
    d["torque"] = d["torque_by_speed"].substitute(d.given(Eq(omega, 2 * pi * n), "a revolution is 2 pi"))
    watt, second, newton_metre = sp.symbols("u_W u_s u_Nm", positive=True)
    for unit, name in ((watt, "W"), (second, "s"), (newton_metre, "N*m")):
        d.describe(unit, f"one {name}", unit=name)
    in_units = d["torque"].at(
        {
            M_s: newton_metres * newton_metre,
            power: 1000 * kilowatts * watt,
            n: rpm * Rational(1, 60) / second,
        },
        why="in kilowatts, revolutions a minute and newton metres",
    )
    joule = d.given(Eq(watt, newton_metre / second), "the watt")
    d["torque_in_units"] = in_units.substitute(joule).solve(newton_metres)
