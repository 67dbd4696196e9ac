"""What the paper on wire ropes prints.

Its μ is the elongation of a length l, which is 1 here. Its determinants leave out the load, so there P is 1.
"""

import sympy as sp
from sympy import Eq, cos, sin, tan

from identities.printed.entry import Figure, Printed, Text

P, mu, mu_0, A, S_0, S_1, S_2, i_1, i_2 = sp.symbols("P mu mu_0 A S_0 S_1 S_2 i_1 i_2")
delta, f, E, beta, m = sp.symbols("delta f E beta m")
delta_0, delta_1, delta_2, beta_1, beta_2 = sp.symbols("delta_0 delta_1 delta_2 beta_1 beta_2")
f_0, f_1, E_0, E_1, m_0, m_1 = sp.symbols("f_0 f_1 E_0 E_1 m_0 m_1")
a, a_0, b, b_0, b_1, c, c_0, c_1 = sp.symbols("a a_0 b b_0 b_1 c c_0 c_1")
Sbar_0, Sbar_1, narrowing = sp.symbols("Sbar_0 Sbar_1 Delta_delta_1")

_LEAN_1 = sin(beta_1) ** 2 / ((delta_0 + delta_1) / 2)  # sin²β₁/r₁
_LEAN_2 = sin(beta_2) ** 2 / (delta_0 / 2 + delta_1 + delta_2 / 2)
_S, _T = sin(beta) ** 2 / m, tan(beta) ** 2 / m
_CORE, _INNER, _OUTER = 1 + 3 * _S / 4, 1 + _S / 4 - _T / 2, 1 - _T / 4
_PIECED = "Read from pieces that the scan scatters"
_QUOTED = "The text quotes it from Benndorf in order to correct it"


def _read(name: str, place: str, text: str, value: sp.Basic | Figure, result: str, **more: object) -> Printed:
    return Printed(f"rope.{name}", place, text, value, f"rope:{result}", **more)  # type: ignore[arg-type]


def _lost(number: str, result: str) -> Printed:
    return Printed(f"rope.eq{number}", f"({number})", "", None, f"rope:{result}")


def _coefficient(number: int, text: str, value: sp.Basic, row: str, of: sp.Symbol) -> Printed:
    letter = text.split()[0].translate(str.maketrans("₀₁₂", "012"))
    unknowns = (mu, S_0, S_1, S_2)[: int(row[-1]) + 2]
    where = {unknown: sp.Integer(unknown == of) for unknown in unknowns}
    return _read(f"eq{number}.{letter}", f"({number})", text, value, row, where=where, note=_PIECED)


_EQUATIONS = (
    *(_lost(str(131 + j), f"row{j % 3}") for j in range(6)),
    _coefficient(137, "a = −1/l", sp.S.NegativeOne, "row0", mu),
    _coefficient(137, "a₀ = 1/(f₀E₀)", 1 / (f_0 * E_0), "row0", S_0),
    _coefficient(138, "b = −cos²β₁/l", -(cos(beta_1) ** 2), "row1", mu),
    _coefficient(
        138, "b₀ = (sin²β₁/r₁) δ₀/(2f₀E₀m₀)", _LEAN_1 * delta_0 / (2 * f_0 * E_0 * m_0), "row1", S_0
    ),
    _coefficient(
        138,
        "b₁ = (1 + (sin²β₁/r₁) δ₁/(2m₁))/(f₁E₁)",
        (1 + _LEAN_1 * delta_1 / (2 * m_1)) / (f_1 * E_1),
        "row1",
        S_1,
    ),
    _coefficient(139, "c = −cos²β₂/l", -(cos(beta_2) ** 2), "row2", mu),
    _coefficient(
        139, "c₀ = (sin²β₂/r₂) δ₀/(2f₀E₀m₀)", _LEAN_2 * delta_0 / (2 * f_0 * E_0 * m_0), "row2", S_0
    ),
    _coefficient(139, "c₁ = (sin²β₂/r₂) δ₁/(f₁E₁m₁)", _LEAN_2 * delta_1 / (f_1 * E_1 * m_1), "row2", S_1),
    _lost("139.c2", "row2"),
    _read("eq140", "(140)", "bμ + b₀S₀ + b₁S₁ = 0", Eq(b * mu + b_0 * S_0 + b_1 * S_1, 0), "lettered_row1"),
)

_ONE_LAYER = (
    _lost("141", "D"),
    _lost("141a", "D0"),
    _lost("142", "D1"),
    _lost("143", "determinant"),
    _lost("144", "determinant"),
    _read(
        "eq145",
        "(145)",
        "f₀E₀ + i₁f₁E₁cos³β₁ = 1/μ₀",
        1 / (f_0 * E_0 + i_1 * f_1 * E_1 * cos(beta_1) ** 3),
        "mu0",
    ),
    _lost("146", "A"),
    _lost("147", "determinant_short"),
    _lost("148", "determinant_short"),
    _lost("149", "strain_short"),
    _lost("150", "S0_short"),
    _lost("151", "S1_short"),
    _lost("152", "strain_plain"),
    _read("eq153", "(153)", "S₀ = Pμ₀f₀E₀", P * mu_0 * f_0 * E_0, "S0_plain"),
    _read("eq154", "(154)", "S₁ = Pμ₀f₁E₁cos²β₁", P * mu_0 * f_1 * E_1 * cos(beta_1) ** 2, "S1_plain"),
    _read("no-narrowing", "(153), (154)", "S₁ = S₀ cos²β", S_0 * cos(beta) ** 2, "no_narrowing"),
    _lost("155", "strain_short"),
    _read("eq156", "(156)", "(S₀)_z = S₀·Z", S_0 / Sbar_0, "Z0_definition"),
    _read("eq157", "(157)", "(S₁)_z = S₁·Z₁", S_1 / Sbar_1, "Z1_definition"),
    _read(
        "eq158",
        "(158)",
        "Z = (1 + (sin²β₁/r₁) δ₁/(2m₁))/(1 + μ₀A)",
        (1 + _LEAN_1 * delta_1 / (2 * m_1)) / (1 + mu_0 * A),
        "Z0_short",
        note=_PIECED,
    ),
    _lost("159", "Z1_short"),
)

_SIX = (
    *(
        _read(f"angle.{result}", "before (160)", f"{name} = {digits}", Figure(digits), result)
        for result, name, digits in (
            ("cos1", "cos β", "0.951"),
            ("cos2", "cos²β", "0.904"),
            ("cos3", "cos³β", "0.860"),
            ("tan1", "tg β", "0.325"),
            ("tan2", "tg²β", "0.106"),
            ("sin1", "sin β", "0.309"),
            ("sin2", "sin²β", "0.095"),
        )
    ),
    Printed("rope.poisson", "before (160)", "m = 10/3", None, note="Poisson's number of steel"),
    _read("6.mu0", "(160)", "μ₀ = 0.162/(fE)", Figure("0.162", 1 / (f * E)), "six_mu0"),
    _read(
        "6.A",
        "(161)",
        "A = −0.069 fE",
        Figure("-0.069", f * E),
        "six_A",
        note="The digits are read from (162). The text's own factors give −0.067",
    ),
    _read("6.core", "(162)", "Z = 1.025", Figure("1.025"), "six_Z0"),
    _read("6.layer", "(163)", "Z₁ = 0.995", Figure("0.995"), "six_Z1"),
)

_BENNDORF = (
    _lost("164", "benndorf_A"),
    _lost("165", "benndorf_S0"),
    _lost("166", "benndorf_S1"),
    _read(
        "eq167",
        "(167)",
        "S₁/S₀ ∝ cos²β/(1 + sin²β/(2·3))",
        cos(beta_1) ** 2 / (1 + sin(beta_1) ** 2 / (2 * 3)),
        "benndorf_ratio",
        where={f_1: f_0, E_1: E_0},
        note="Compared for equal wires, since the factor before it is lost",
    ),
    _read(
        "benndorf.ratio",
        "after (167)",
        "S₁/S₀ ∝ cos²β/(1 + sin²β/3)",
        cos(beta_1) ** 2 / (1 + sin(beta_1) ** 2 / 3),
        "benndorf_ratio",
        where={f_1: f_0, E_1: E_0},
        note="Benndorf's formula, which the text describes as its own without the 2, and corrects",
    ),
    _read("benndorf.girth", "(168)", "Δu/u = Δd/d", narrowing / delta, "benndorf_girth", note=_QUOTED),
    _read("eq169", "(169)", "Δu/u = Δd/(2d)", narrowing / (2 * delta), "benndorf_girth"),
)

_UNIT_LOAD = {P: sp.S.One}
_TWO_LAYERS = (
    _coefficient(170, "a₀ = 1/(fE)", 1 / (f * E), "two_row0", S_0),
    _coefficient(171, "b = −cos²β/l", -(cos(beta) ** 2), "two_row1", mu),
    _coefficient(171, "b₀ = sin²β/(2fEm)", _S / (2 * f * E), "two_row1", S_0),
    _coefficient(172, "c = −cos²β/l", -(cos(beta) ** 2), "two_row2", mu),
    _coefficient(172, "c₀ = sin²β/(4fEm)", _S / (4 * f * E), "two_row2", S_0),
    _coefficient(172, "c₁ = sin²β/(2fEm)", _S / (2 * f * E), "two_row2", S_1),
    _lost("172.c2", "two_row2"),
    _read(
        "eq173",
        "(173)",
        "D = (1 + ¾ sin²β/m)/(fE)³",
        _CORE / (f * E) ** 3,
        "two_D",
        where=_UNIT_LOAD,
        note=_PIECED,
    ),
    _read(
        "eq174", "(174)", "D₀ = (1 + ¾ sin²β/m)/(l(fE)²)", _CORE / (f * E) ** 2, "two_D0", where=_UNIT_LOAD
    ),
    _lost("175", "two_D1"),
    _read(
        "eq176",
        "(176)",
        "D₁ = cos²β (1 + sin²β/(4m) − tg²β/(2m))/(l(fE)²)",
        cos(beta) ** 2 * _INNER / (f * E) ** 2,
        "two_D1",
        where=_UNIT_LOAD,
    ),
    _read(
        "eq177",
        "(177)",
        "D₂ = −a(b₀c₁ − c₀b₁) + b·a₀c₁ − c·a₀b₁",
        -a * (b_0 * c_1 - c_0 * b_1) + b * a_0 * c_1 - c * a_0 * b_1,
        "lettered_D2",
        where=_UNIT_LOAD,
    ),
    _lost("178", "two_D2"),
    _read(
        "eq179",
        "(179)",
        "D₂ = cos²β (1 − tg²β/(4m))/(l(fE)²)",
        cos(beta) ** 2 * _OUTER / (f * E) ** 2,
        "two_D2",
        where=_UNIT_LOAD,
    ),
    _read(
        "eq180",
        "before (181)",
        "fE(1 + i₁cos³β + i₂cos³β) = 1/μ₀",
        1 / (f * E * (1 + i_1 * cos(beta) ** 3 + i_2 * cos(beta) ** 3)),
        "two_mu0",
    ),
    _lost("181", "two_determinant_short"),
    _lost("182", "two_A"),
    _lost("183", "two_strain_short"),
    _read(
        "eq184",
        "(184)",
        "(S₀)_z = Pμ₀fE (1 + ¾ sin²β/m)/(1 + μ₀A₂)",
        P * mu_0 * f * E * _CORE / (1 + mu_0 * A),
        "two_S0_short",
    ),
    _read(
        "eq185",
        "(185)",
        "(S₁)_z = Pμ₀fE cos²β (1 + sin²β/(4m) − tg²β/(2m))/(1 + μ₀A₂)",
        P * mu_0 * f * E * cos(beta) ** 2 * _INNER / (1 + mu_0 * A),
        "two_S1_short",
    ),
    _read(
        "eq186",
        "(186)",
        "(S₂)_z = Pμ₀fE cos²β (1 − tg²β/(4m))/(1 + μ₀A₂)",
        P * mu_0 * f * E * cos(beta) ** 2 * _OUTER / (1 + mu_0 * A),
        "two_S2_short",
        note=_PIECED,
    ),
    *(_lost(str(188 + j), f"two_Z{j}_definition") for j in range(3)),
    _lost("191", "two_Z0_short"),
    _lost("192", "two_Z1_short"),
    _lost("193", "two_Z2_short"),
)

_EIGHTEEN = (
    _read("18.mu0", "after (193)", "μ₀ = 0.0606/(fE)", Figure("0.0606", 1 / (f * E)), "eighteen_mu0"),
    _read(
        "18.A",
        "after (193)",
        "A₂ = −0.105 fE",
        Figure("-0.105", f * E),
        "eighteen_A",
        note="To first order in sin²β",
    ),
    _read("18.core", "after (193)", "Z = 1.027", Figure("1.027"), "eighteen_Z0", method="eighteen_Z0_series"),
    _read(
        "18.layer1",
        "after (193)",
        "Z₁ = 1 − 0.003 = 0.987",
        Figure("0.987"),
        "eighteen_Z1",
        method="eighteen_Z1_series",
        scan="1 − 0.003 is 0.997, which differs by one digit",
    ),
    _read("18.layer2", "after (193)", "Z₂ = 0.998", Figure("0.998"), "eighteen_Z2"),
)

TEXT = Text(
    "rope",
    "A Polish paper on the forces in wire ropes whose wires narrow, from its equation (131) on",
    (*_EQUATIONS, *_ONE_LAYER, *_SIX, *_BENNDORF, *_TWO_LAYERS, *_EIGHTEEN),
)
