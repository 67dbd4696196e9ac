"""What the paper on the eccentric column prints."""

import sympy as sp
from sympy import Eq, Integral, Rational, acos, atan, cbrt, cos, pi, sin, sqrt, tan

from identities.printed.entry import Figure, Printed, Text

P, E, I, l, e, delta, alpha, M, C, s, y, x = sp.symbols("P E I l e delta alpha M C s y x")
m, Theta, vartheta, u, a, phi, phi_1 = sp.symbols("m Theta vartheta u a phi phi_1")
offset, p = sp.Function("y")(s), sp.Function("p")

_PERCENT = Rational(1, 100)
_GAP = (delta + e) ** 2 - y**2
_NORMAL = 1 / sqrt(1 - alpha**2 * (delta + e) ** 2 * sin(phi) ** 2 / 4)
_ARM = vartheta + Theta
_TERM = pi**2 * m * _ARM**2 * sin(phi) ** 2 / 16
_SCALE = m * (2 * sqrt(m) - 1)
_RADICAL = sqrt(Theta**2 + 64 * (1 - sqrt(m)) ** 3 / (27 * _SCALE))
_PIECED = "Some of its marks are lost in the scan, and were read from the lines around it"


def _read(number: str, text: str, value: sp.Basic, result: str, **more: object) -> Printed:
    return Printed(f"column.{number}", f"({number.rstrip('ab')})", text, value, f"column:{result}", **more)  # type: ignore[arg-type]


def _lost(number: str, result: str, note: str = "") -> Printed:
    return Printed(f"column.{number}", f"({number})", "", None, f"column:{result}", note=note)


_EXACT = (
    _lost("1", "bending"),
    _lost("2", "curvature"),
    _read(
        "3",
        "y″/√(1 − y′²) = M/(EI)",
        Eq(offset.diff(s, 2) / sqrt(1 - offset.diff(s) ** 2), M / (E * I)),
        "moment_equation",
    ),
    _read("4", "M = −Py", -P * offset, "moment"),
    _lost("5", "alpha", "The scan shows both this and the quantity of (31) as a; here it is alpha"),
    _lost("6", "ode"),
    _read("7", "y′ = p(y), y″ = pp′", p(offset) * p(offset).diff(offset), "reduction"),
    _read("8", "√(1 − p²) = ½α²y² + C", alpha**2 * y**2 / 2 + C, "first_integral", note=_PIECED),
    _read("9", "C = 1 − ½α²(δ + e)²", 1 - alpha**2 * (delta + e) ** 2 / 2, "constant", note=_PIECED),
    _read("10", "√(1 − p²) = 1 − ½α²[(δ + e)² − y²]", 1 - alpha**2 * _GAP / 2, "cosine", note=_PIECED),
    _read(
        "11",
        "p = ±√(1 − {1 − ½α²[(δ + e)² − y²]}²)",
        -sqrt(1 - (1 - alpha**2 * _GAP / 2) ** 2),
        "slope",
        note="With the minus sign, which the text goes on to choose",
    ),
    _read(
        "12",
        "−dy/√([(δ + e)² − y²]{1 − ¼α²[(δ + e)² − y²]}) = α ds",
        -1 / sqrt(_GAP * (1 - alpha**2 * _GAP / 4)),
        "separated",
        note=_PIECED,
    ),
    _read("13a", "y = (δ + e) cos φ", (delta + e) * cos(phi), "amplitude"),
    _read("13b", "dy = −(δ + e) sin φ dφ", -(delta + e) * sin(phi), "amplitude_rate"),
    _read("14", "dφ/√(1 − ¼α²(δ + e)² sin²φ) = α ds", _NORMAL, "normal_form"),
    _read("15", "∫₀^φ dφ/√(1 − ¼α²(δ + e)² sin²φ) = αs", Integral(_NORMAL, (phi, 0, phi_1)), "arc_length"),
    _read(
        "16",
        "∫₀^arccos(e/(δ + e)) dφ/√(1 − ¼α²(δ + e)² sin²φ) = αl",
        Integral(_NORMAL, (phi, 0, acos(e / (delta + e)))),
        "length_equation",
    ),
    _lost("17", "vartheta"),
    _lost("18", "Theta"),
    _read("19", "m = P/P_k = 4Pl²/(π²EI)", 4 * P * l**2 / (pi**2 * E * I), "m", note=_PIECED),
    _lost("20", "alpha_l"),
    Printed(
        "column.exact",
        "(21)",
        "∫₀^arccos(Θ/(ϑ + Θ)) dφ/√(1 − π²m(ϑ + Θ)² sin²φ/16) = (π/2)√m",
        Eq(pi * sqrt(m) / 2, Integral(1 / sqrt(1 - _TERM), (phi, 0, acos(Theta / _ARM))), evaluate=False),
        "column:equation",
    ),
)

_APPROXIMATIONS = (
    _read("22", "√(1 − x) = 1 − x/2 − x²/8 − …", 1 - x / 2 - x**2 / 8, "root_series", note=_PIECED),
    _read("23", "x = π²m(ϑ + Θ)² sin²φ/16", _TERM, "x"),
    _read("24", "cos φ ≥ Θ/(ϑ + Θ)", Theta / _ARM, "end_cosine", note=_PIECED),
    _lost("25", "end_cosine_squared"),
    _read("26", "0 ≤ sin²φ ≤ 1 − Θ²/(ϑ + Θ)²", 1 - Theta**2 / _ARM**2, "end_sine_squared", note=_PIECED),
    _lost("27", "end_sine_fraction"),
    _read("28", "x ≤ π²m(ϑ² + 2ϑΘ)/16", pi**2 * m * (vartheta**2 + 2 * vartheta * Theta) / 16, "x_max"),
    Printed("column.southwell", "before (29)", "ϑ ≤ 0.8063", Figure("0.8063"), "column:southwell"),
    Printed("column.x-bound", "(29)", "x ≤ 0.259", Figure("0.259"), "column:x_bound"),
    Printed(
        "column.sqrt-error", "(30)", "B = 0.0097", Figure("0.0097", sign="≤"), "column:root_error_absolute"
    ),
    Printed(
        "column.sqrt-error.relative",
        "(30)",
        "error ≤ 1.1%",
        Figure("1.1", _PERCENT, "≤"),
        "column:root_error",
    ),
    _read(
        "30",
        "√(1 − π²m(ϑ + Θ)² sin²φ/16) ≈ 1 − π²m(ϑ + Θ)² sin²φ/32",
        1 - pi**2 * m * _ARM**2 * sin(phi) ** 2 / 32,
        "root_two_terms",
        where={x: _TERM},
    ),
    _read("31", "π²m(ϑ + Θ)²/32 = a", pi**2 * m * _ARM**2 / 32, "a"),
    _lost("32", "short_integral"),
    _read(
        "33",
        "∫dφ/(1 − a sin²φ) = arctg(√(1 − a) tg φ)/√(1 − a)",
        atan(sqrt(1 - a) * tan(phi_1)) / sqrt(1 - a),
        "antiderivative",
    ),
    _read("34", "tg arccos(Θ/(ϑ + Θ)) = √((ϑ + Θ)² − Θ²)/Θ", sqrt(_ARM**2 - Theta**2) / Theta, "tangent"),
    _read("35", "tg arccos(Θ/(ϑ + Θ)) ≈ (ϑ + Θ)/Θ", _ARM / Theta, "large_tangent"),
    _read(
        "36",
        "arctg(√(1 − a)(ϑ + Θ)/Θ)/√(1 − a) = (π/2)√m",
        atan(sqrt(1 - a) * _ARM / Theta) / sqrt(1 - a),
        "arctangent",
        note=_PIECED,
    ),
    _lost("37", "tangent_equation"),
    _lost("38", "cotangent_equation"),
    Printed("column.a-bound", "before (39)", "a ≤ 0.133", Figure("0.133"), "column:a_bound"),
    Printed("column.root-bound", "before (39)", "0.93 ≤ √(1 − a)", Figure("0.93"), "column:root_bound"),
    _read("39", "ctg x ≈ 1/x", 1 / x, "cotangent_series"),
    _lost("40", "reciprocal"),
    Printed(
        "column.cot-error",
        "(40)",
        "error ≤ 2% for m > 0.9",
        Figure("2", _PERCENT, "≤"),
        "column:cotangent_error",
    ),
    _read(
        "41",
        "2Θ/(π(ϑ + Θ)) = √(1 − a) − √m(1 − a)",
        Eq(sqrt(1 - a) - sqrt(m) * (1 - a), 2 * Theta / (pi * _ARM)),
        "inverted",
        note=_PIECED,
    ),
    _read("42", "√(1 − a) ≈ 1 − a/2", 1 - a / 2, "root_two_terms", where={x: a}),
    Printed(
        "column.second-sqrt-error",
        "(42)",
        "error ≤ 0.3%",
        Figure("0.3", _PERCENT, "≤"),
        "column:second_root_error",
    ),
    _lost("43", "linear_in_a"),
    _read("44", "ϑ + Θ = u", _ARM, "u"),
    Printed(
        "column.cubic",
        "(45)",
        "u³ + 64(1 − √m)u/(π²m(2√m − 1)) − 128Θ/(π³m(2√m − 1)) = 0",
        Eq(u**3 + 64 * (1 - sqrt(m)) * u / (pi**2 * _SCALE) - 128 * Theta / (pi**3 * _SCALE), 0),
        "column:cubic_equation",
    ),
)

_CASES = (
    _read(
        "46",
        "ϑ³ + 64(1 − √m)ϑ/(π²m(2√m − 1)) = 0",
        Eq(vartheta**3 + 64 * (1 - sqrt(m)) * vartheta / (pi**2 * _SCALE), 0),
        "centric_equation",
    ),
    Printed(
        "column.centric",
        "(47)",
        "ϑ = (8/π)√((√m − 1)/(m(2√m − 1)))",
        8 / pi * sqrt((sqrt(m) - 1) / _SCALE),
        "column:centric",
    ),
    Printed(
        "column.centric.error",
        "(47)",
        "ϑ = (8/π)√((√m − 1)/(m(2√m − 1)))",
        8 / pi * sqrt((sqrt(m) - 1) / _SCALE),
        "column:centric_exact",
        within={m: (Rational(101, 100), Rational(6, 5))},
        note="Against the exact curve",
    ),
    _lost("48", "poeschl", "Poeschl's formula. The scan numbers it (49), like the equation after it"),
    Printed(
        "column.poeschl.error",
        "(48)",
        "",
        None,
        "column:poeschl_bound",
        note="The relative error of the derived form against the exact curve, for 1.01 ≤ m ≤ 1.2",
    ),
    Printed(
        "column.poeschl",
        "after (48)",
        "error of (47) ≪ error of (48)",
        Figure("1.0", sign="≤"),
        "column:error_ratio",
        note="The ratio of their errors against the exact curve, at m = 1.2",
    ),
    _lost("49", "critical_equation"),
    _lost("50", "critical_arm"),
    Printed(
        "column.critical",
        "(51)",
        "ϑ = 1.604 ∛Θ − Θ",
        Figure("1.604", cbrt(Theta)),
        "column:critical_arm",
        note="The figure is that of ϑ + Θ",
    ),
    Printed("column.critical.approx", "after (51)", "ϑ = 0.645", Figure("0.645"), "column:critical_example"),
    Printed(
        "column.critical.exact", "after (51)", "ϑ = 0.640", Figure("0.640"), "column:critical_example_exact"
    ),
    Printed(
        "column.critical.error",
        "after (51)",
        "error ≤ 1%",
        Figure("1", _PERCENT, "≤"),
        "column:critical_error",
    ),
    _read(
        "52",
        "Δ = [64Θ/(π³m(2√m − 1))]² + [64(1 − √m)/(3π²m(2√m − 1))]³",
        (64 * Theta / (pi**3 * _SCALE)) ** 2 + (64 * (1 - sqrt(m)) / (3 * pi**2 * _SCALE)) ** 3,
        "discriminant",
    ),
    Printed(
        "column.discriminant-sign",
        "after (52)",
        "Δ > 0 for 0.25 < m < 1",
        sp.Gt(sp.Symbol("Delta"), 0),
        "column:one_real_root",
    ),
    _read(
        "53",
        "ϑ = 4[∛(Θ + R) + ∛(Θ − R)]/(π∛(m(2√m − 1))) − Θ, R = √(Θ² + 64(1 − √m)³/(27m(2√m − 1)))",
        # Below the critical load Θ < R, and the text's cube roots are real ones.
        4 * (cbrt(Theta + _RADICAL) - cbrt(_RADICAL - Theta)) / (pi * cbrt(_SCALE)) - Theta,
        "cardano",
        note=_PIECED,
    ),
)

TEXT = Text(
    "column",
    "Deflection of a shaft compressed eccentrically by the critical force (Polish, received 1 March 1953)",
    (*_EXACT, *_APPROXIMATIONS, *_CASES),
)
