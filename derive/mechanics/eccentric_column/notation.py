"""The column's symbols."""

import sympy as sp

from derive.steps.derivation import Derivation

P, P_k, E, I, l, e, delta, alpha = sp.symbols("P P_k E I l e delta alpha", positive=True)
s, y, phi, phi_1, k = sp.symbols("s y phi phi_1 k", positive=True)
m, Theta, vartheta, u, a = sp.symbols("m Theta vartheta u a", positive=True)
M, C, kappa, x = sp.symbols("M C kappa x", real=True)
offset, slope, angle, arc = (sp.Function(name, real=True) for name in ("y", "p", "psi", "s"))

_MEANINGS = {
    P: ("compressive load", "N"),
    P_k: ("Euler's critical load", "N"),
    E: ("Young's modulus", "Pa"),
    I: ("second moment of area", "m^4"),
    l: ("length of the column", "m"),
    e: ("eccentricity of the load", "m"),
    delta: ("deflection of the free end", "m"),
    alpha: ("the root of P/(EI)", "1/m"),
    s: ("arc length from the clamped foot", "m"),
    y: ("distance of the axis from the load's line", "m"),
    M: ("bending moment", "N*m"),
    kappa: ("curvature, 1/rho", "1/m"),
    C: ("constant of integration", ""),
    phi: ("amplitude of the elliptic integral", ""),
    phi_1: ("amplitude at the free end", ""),
    k: ("modulus of the elliptic integral", ""),
    m: ("load over Euler's critical load, P/P_k", ""),
    Theta: ("eccentricity over length, e/l", ""),
    vartheta: ("deflection over length, delta/l", ""),
    u: ("the load's arm at the foot, over length", ""),
    a: ("half the square of the modulus", ""),
    x: ("the small quantity of an approximation", ""),
    offset: ("distance of the axis from the load's line", "m"),
    slope: ("dy/ds", ""),
    angle: ("angle of the axis to the load's line", ""),
    arc: ("arc length from the clamped foot", "m"),
}


def describe_symbols(d: Derivation) -> None:
    for symbol, (meaning, unit) in _MEANINGS.items():
        d.describe(symbol, meaning, unit=unit or "dimensionless")


def number(d: Derivation, name: str, meaning: str) -> sp.Symbol:
    """A described symbol for a pure number."""
    symbol = sp.Symbol(name, real=True)
    d.describe(symbol, meaning, unit="dimensionless")
    return symbol
