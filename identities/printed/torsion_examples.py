"""The worked examples that close the chapter on torsion. Its I₀ is J, and its β is 1/G."""

import sympy as sp
from sympy import Eq, Rational, pi

from identities.printed.entry import Figure, Printed

M, M_A, M_B, M_C, G, J, W, Phi, k_0, N, n, c_1, c_2 = sp.symbols("M M_A M_B M_C G J W Phi k_0 N n c_1 c_2")
a, b, d, l, z, L, P, R, R_1, R_2, i = sp.symbols("a b d l z L P R R_1 R_2 i")

_THIRD = Rational(1, 3)
_ONE_HORSEPOWER_AT_ONE_RPM = {N: 7500, n: Rational(1, 60)}  # in kgf·cm/s, and turns a second
_QUARTER_DEGREE_A_METRE = pi / (4 * 180 * 100)
_REACTION = "in size: the ends' torques oppose the applied one"

EXAMPLES = (
    Printed("torsion.shaft.modulus", "IV §8.1", "W₀ = πd³/16", pi * d**3 / 16, "shafts:W"),
    Printed("torsion.shaft.needed", "IV §8.1", "I₀ = M/(GΦ)", M / (G * Phi), "shafts:J_for_stiffness"),
    Printed(
        "torsion.shaft.inertia-radius",
        "IV §8.1",
        "I₀ = πR⁴/4",
        pi * R**4 / 4,
        "shafts:J",
        {d: 2 * R},
        scan="the πd⁴/32 beside it is πR⁴/2",
    ),
    Printed("torsion.shaft.inertia", "IV §8.1", "I₀ = πd⁴/32", pi * d**4 / 32, "shafts:J"),
    Printed("torsion.shaft.allowed-twist", "IV §8.1", "Φ = (1/4)° a metre", None),
    Printed(
        "torsion.fixed.angle",
        "IV §8.1",
        "φ_A = βM_A·a/W₀",
        M_A * a / (G * W),
        "shafts:fixed_angle",
        {W: pi * d**3 / 16, J: pi * d**4 / 32},
        note="W₀ stands for I₀; it cancels from what follows",
    ),
    Printed("torsion.fixed.lever", "IV §8.1", "a·M_A = b·M_B", Eq(a * M_A, b * M_B), "shafts:fixed_lever"),
    Printed(
        "torsion.fixed.moments",
        "IV §8.1",
        "M_A = b·M/L",
        b * M / L,
        "shafts:fixed_M_A",
        {L: a + b, M_C: -M},
        note=_REACTION,
    ),
    Printed(
        "torsion.fixed.moments-b",
        "IV §8.1",
        "M_B = a·M/L",
        a * M / L,
        "shafts:fixed_M_B",
        {L: a + b, M_C: -M},
        note=_REACTION,
    ),
    Printed(
        "torsion.distributed",
        "IV §8.2",
        "φ = (1/2) Ml/(G·I₀)",
        M * l / (2 * G * J),
        "shafts:distributed_angle",
    ),
    Printed(
        "torsion.uniform-strength.modulus",
        "IV §8.3",
        "W₀ = πd³/2",
        pi * d**3 / 2,
        "shafts:W",
        note="that is for the radius; the factor cancels from what follows",
    ),
    Printed(
        "torsion.uniform-strength.diameter",
        "IV §8.3",
        "d_z = d·∛(z/l)",
        d * (z / l) ** _THIRD,
        "shafts:uniform_diameter",
    ),
    Printed(
        "torsion.uniform-strength.inertia",
        "IV §8.3",
        "I_z = I₀(z/l)⁴",
        J * (z / l) ** 4,
        "shafts:uniform_J",
        scan="the result needs the exponent 4/3",
    ),
    Printed(
        "torsion.uniform-strength.integral",
        "IV §8.3",
        "φ = (M·l^(1/3)/(G·I₀)) ∫z^(1/3) dz",
        M * l**_THIRD * sp.Integral(z**_THIRD, (z, 0, l)) / (G * J),
        "shafts:uniform_angle",
        scan="the result needs the exponent −1/3",
    ),
    Printed(
        "torsion.uniform-strength",
        "IV §8.3",
        "φ = (3/2) Ml/(G·I₀)",
        3 * M * l / (2 * G * J),
        "shafts:uniform_angle",
    ),
    Printed(
        "torsion.shaft.materials",
        "IV §8.4",
        "k₀ = 120, G = 770000 to 830000",
        None,
        note="wrought and mild iron",
    ),
    Printed(
        "torsion.shaft.strength",
        "IV §8.4",
        "d = 14.5 ∛(N/n)",
        Figure("14.5"),
        "shafts:line_shaft_strength",
        {**_ONE_HORSEPOWER_AT_ONE_RPM, k_0: 120},
    ),
    Printed(
        "torsion.shaft.stiffness",
        "IV §8.4",
        "d = 12.024 ∜(N/n)",
        Figure("12.024"),
        "shafts:line_shaft_stiffness",
        {**_ONE_HORSEPOWER_AT_ONE_RPM, G: 800000, Phi: _QUARTER_DEGREE_A_METRE},
    ),
    Printed(
        "torsion.shaft.crossover",
        "IV §8.4",
        "N/n = 0.10322",
        Figure("0.10322"),
        "shafts:crossover",
        {c_1: Rational(29, 2), c_2: 12},
        note="from the rounded 14.5 and 12; unrounded, the rules meet at 0.107",
    ),
    Printed("torsion.spring.torque", "IV §8.5", "M = PR", P * R, "shafts:spring_torque"),
    Printed(
        "torsion.spring.force",
        "IV §8.5",
        "PR = W₀k₀",
        W * k_0 / R,
        "shafts:spring_force",
        {W: pi * d**3 / 16},
    ),
    Printed(
        "torsion.spring.cylindrical",
        "IV §8.5",
        "f = 2πnβPR³/I₀",
        2 * pi * i * P * R**3 / (G * J),
        "shafts:spring_cylindrical",
    ),
    Printed(
        "torsion.spring.conical",
        "IV §8.5",
        "f = (1/2) πnβP(R₂² + R₁²)(R₂ + R₁)/I₀",
        pi * i * P * (R_2**2 + R_1**2) * (R_2 + R_1) / (2 * G * J),
        "shafts:spring_conical",
    ),
)
