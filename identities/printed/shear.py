"""What the chapter on shear prints. Its figures are in kgf and cm."""

import sympy as sp
from sympy import Rational, pi, sqrt

from identities.printed.entry import Figure, Printed, Text

T, F, I, B, H, R, h, m, n, y = sp.symbols("T F I B H R h m n y")
P, D, d, delta, M, N, i, k, k_r, k_t, k_c, K_t, K_c = sp.symbols("P D d delta M N i k k_r k_t k_c K_t K_c")
F_0, mu, lamda, e, f, g, w, b, c, j, alpha, tau_mean = sp.symbols("F_0 mu lamda e f g w b c j alpha tau_mean")
X, static, tau, slope = map(sp.Function, ("X", "N", "tau", "slope"))

_HALF3 = Rational(3, 2)
_BOX = {F: B * H}
_USUAL = {F: B * H, m: Rational(90, 100), n: Rational(88, 100)}
_SQUARE = {c: sqrt(2) * h, F: 2 * h**2}
_CROSSHEAD = {P: 20000, k: 85, lamda: Rational(8, 5)}
_PIN = {delta: Rational(25, 2), k_t: 400, P: 20000}
_WEDGE = {P: 20000, k_t: 640, lamda: 4}
_NOTCH = {P: 1000, alpha: pi / 6, K_c: 280, K_t: 45, j: 6, k_c: Rational(433, 10), w: 6, b: 12}
_COUPLING = {D: 33, i: 6, delta: 3, k_t: 300, n: Rational(100, 60)}
_HORSEPOWER = 7500  # kgf·cm/s

_THEORY = (
    Printed("shear.mean", "III §1", "τ = T/F", T / F, "shear:mean"),
    Printed("shear.complementary", "III §2", "Θ = τ", tau_mean, "shear:complementary"),
    Printed("shear.hooke", "III §3", "γ = τ/G", None, note="Hooke's law in shear, an input"),
    Printed("shear.zhuravsky", "III §5", "τ = TN/(X·I)", T * static(y) / (X(y) * I), "shear:zhuravsky"),
    Printed(
        "shear.outline",
        "III §5",
        "t = TN/(X·I·cos φ)",
        T * static(y) / (X(y) * I * sp.cos(sp.atan(slope(y)))),
        "shear:outline",
    ),
    Printed(
        "shear.across", "III §5", "t_x = TN·tg φ/(X·I)", T * static(y) * slope(y) / (X(y) * I), "shear:across"
    ),
    Printed("shear.resultant", "III §5", "∫t_y dF = T", T, "shear:resultant"),
)

_SECTIONS = (
    Printed("shear.rectangle.inertia", "III §6.1", "I = BH³/12", B * H**3 / 12, "shear:rectangle_I"),
    Printed(
        "shear.rectangle.moment",
        "III §6.1",
        "N = B(H² − 4y²)/8",
        B * (H**2 - 4 * y**2) / 8,
        "shear:rectangle_N",
    ),
    Printed(
        "shear.rectangle.tau",
        "III §6.1",
        "τ = (3/2)(T/F)[1 − (2y/H)²]",
        _HALF3 * T / F * (1 - (2 * y / H) ** 2),
        "shear:rectangle_tau",
        _BOX,
    ),
    Printed("shear.rectangle.max", "III §6.1", "(3/2) T/F", _HALF3 * T / F, "shear:rectangle_tau_max", _BOX),
    Printed(
        "shear.ibeam.inertia",
        "III §6.2",
        "J = BH³(1 − mn³)/12",
        B * H**3 * (1 - m * n**3) / 12,
        "shear:ibeam_I",
    ),
    Printed(
        "shear.ibeam.flange-moment",
        "III §6.2",
        "N = BH²[1 − (2y/H)²]/8",
        B * H**2 * (1 - (2 * y / H) ** 2) / 8,
        "shear:flange_N",
    ),
    Printed(
        "shear.ibeam.flange",
        "III §6.2",
        "τ = (3/2) T(1 − 4y²/H²)/(F(1−mn³))",
        _HALF3 * T * (1 - 4 * y**2 / H**2) / (F * (1 - m * n**3)),
        "shear:flange_tau",
        _BOX,
    ),
    Printed(
        "shear.ibeam.flange-foot",
        "III §6.2",
        "τ₂ = (3/2) T(1−n²)/(F(1−mn³))",
        _HALF3 * T * (1 - n**2) / (F * (1 - m * n**3)),
        "shear:flange_foot",
        _BOX,
    ),
    Printed(
        "shear.ibeam.web-moment",
        "III §6.2",
        "N = BH²[1 − n² + (1−m)(n² − 4y²/H²)]/8",
        B * H**2 * (1 - n**2 + (1 - m) * (n**2 - 4 * y**2 / H**2)) / 8,
        "shear:web_N",
    ),
    Printed(
        "shear.ibeam.web-stress",
        "III §6.2",
        "τ = (3/2) T[1 − n² + (1−m)(n² − 4y²/H²)]/(F(1−m)(1−mn³))",
        _HALF3 * T * (1 - n**2 + (1 - m) * (n**2 - 4 * y**2 / H**2)) / (F * (1 - m) * (1 - m * n**3)),
        "shear:web_tau",
        _BOX,
    ),
    Printed(
        "shear.ibeam.web-top",
        "III §6.2",
        "τ₁ = (3/2) T(1−n²)/(F(1−m)(1−mn³))",
        _HALF3 * T * (1 - n**2) / (F * (1 - m) * (1 - m * n**3)),
        "shear:web_top",
        _BOX,
    ),
    Printed(
        "shear.ibeam.max",
        "III §6.2",
        "τ₀ = (3/2) T(1−mn³)/(F(1−m)(1−mn³))",
        _HALF3 * T * (1 - m * n**3) / (F * (1 - m) * (1 - m * n**3)),
        "shear:ibeam_tau_max",
        _BOX,
        scan="the text's own 11.8 needs 1−mn² above the line; as printed it gives 15",
    ),
    Printed(
        "shear.ibeam.tau0", "III §6.2", "τ₀ = 11.8 T/F", Figure("11.8", T / F), "shear:ibeam_tau_max", _USUAL
    ),
    Printed("shear.ibeam.tau1", "III §6.2", "τ₁ = 8.8 T/F", Figure("8.8", T / F), "shear:web_top", _USUAL),
    Printed(
        "shear.ibeam.tau2", "III §6.2", "τ₂ = 0.9 T/F", Figure("0.9", T / F), "shear:flange_foot", _USUAL
    ),
    Printed(
        "shear.ibeam.web-rule", "III §6.2", "τ = T/(F(1−m)n)", T / (F * (1 - m) * n), "shear:web_only", _BOX
    ),
    Printed(
        "shear.ibeam.web", "III §6.2", "≃ 11.5 T/F", Figure("11.5", T / F, "≈"), "shear:web_only", _USUAL
    ),
    Printed("shear.circle.inertia", "III §6.3", "I = πR⁴/4", pi * R**4 / 4, "shear:circle_I"),
    Printed(
        "shear.circle.moment",
        "III §6.3",
        "N = (2/3)(R² − y²)^(3/2)",
        2 * (R**2 - y**2) ** _HALF3 / 3,
        "shear:circle_N",
    ),
    Printed(
        "shear.circle.tau",
        "III §6.3",
        "τ = (4/3) T√(R² − y²)/(πR³)",
        4 * T * sqrt(R**2 - y**2) / (3 * pi * R**3),
        "shear:circle_outline",
        note="this is the whole stress at the outline, t_y/cos φ",
    ),
    Printed(
        "shear.circle.max", "III §6.3", "(4/3) T/F", 4 * T / (3 * F), "shear:circle_tau_max", {F: pi * R**2}
    ),
    Printed("shear.diamond.inertia", "III §6.4", "I = c⁴/12", c**4 / 12, "shear:diamond_I", _SQUARE),
    Printed(
        "shear.diamond.moment",
        "III §6.4",
        "N = h³/3 − hy² + 2y³/3",
        h**3 / 3 - h * y**2 + 2 * y**3 / 3,
        "shear:diamond_upper_N",
    ),
    Printed(
        "shear.diamond.tau",
        "III §6.4",
        "τ = 2√2 T(h² + hy − 2y²)/c⁴",
        2 * sqrt(2) * T * (h**2 + h * y - 2 * y**2) / c**4,
        "shear:diamond_outline",
        _SQUARE,
        note="this is the whole stress at the outline",
    ),
    Printed("shear.diamond.peak", "III §6.4", "y = h/4", h / 4, "shear:diamond_peak"),
    Printed(
        "shear.diamond.axis",
        "III §6.4",
        "τ₀ = 1.4142 T/F",
        Figure("1.4142", T / F),
        "shear:diamond_axis",
        _SQUARE,
        note="at the outline; along the force it is T/F",
    ),
    Printed(
        "shear.diamond.factor",
        "III §6.4",
        "τ_M = (3/8)√2 T/F",
        3 * sqrt(2) * T / (8 * F),
        "shear:diamond_outline_max",
        _SQUARE,
        scan="the 1.5910 beside it needs 9/8",
    ),
    Printed(
        "shear.diamond.max",
        "III §6.4",
        "τ_M = 1.5910 T/F",
        Figure("1.5910", T / F),
        "shear:diamond_outline_max",
        _SQUARE,
        note="at the outline; along the force it is (9/8) T/F",
    ),
)

_TESTS = (
    Printed("shear.test.round", "III §7", "μ = 4/3", Rational(4, 3), "joints:round_factor"),
    Printed("shear.test.flat", "III §7", "μ = 3/2", _HALF3, "joints:flat_factor"),
    Printed("shear.test.force", "III §7", "S_t = K_t·F/μ", K_t * F / mu, "joints:breaking_force"),
    Printed(
        "shear.test.steel", "III §7", "k_t/k_r = 0.75 to 0.80", None, note="Bach's tests on iron and steel"
    ),
    Printed(
        "shear.test.cast-iron", "III §7", "k_t/k_r = 1.02 to 1.17", None, note="Bach's tests on cast iron"
    ),
)

_PINS = (
    Printed(
        "shear.pin.stress",
        "III §8.1",
        "τ = (4/3) P/(2F₁)",
        4 * P / (3 * 2 * F),
        "joints:pin_stress",
        {F: pi * delta**2 / 4},
    ),
    Printed("shear.pin.area", "III §8.1", "F₁ = 2P/(3k_t)", 2 * P / (3 * k_t), "joints:pin_area_needed"),
    Printed(
        "shear.pin.area-ratio",
        "III §8.1",
        "F₁/F₀ = −2k_r/(3k_t)",
        -2 * k_r * F_0 / (3 * k_t),
        "joints:pin_area_for_rod",
        scan="the figures that follow have no minus",
    ),
    Printed(
        "shear.pin.area-high",
        "III §8.1",
        "F₁/F₀ = 0.89",
        Figure("0.89", F_0),
        "joints:pin_area_for_rod",
        {k_t: 3 * k_r / 4},
    ),
    Printed(
        "shear.pin.area-low",
        "III §8.1",
        "F₁/F₀ = 0.83",
        Figure("0.83", F_0),
        "joints:pin_area_for_rod",
        {k_t: 4 * k_r / 5},
    ),
    Printed(
        "shear.pin.diameter-high",
        "III §8.1",
        "δ = 0.94 D",
        Figure("0.94", D),
        "joints:pin_diameter",
        {k_t: 3 * k_r / 4},
    ),
    Printed(
        "shear.pin.diameter-low",
        "III §8.1",
        "δ = 0.91 D",
        Figure("0.91", D),
        "joints:pin_diameter",
        {k_t: 4 * k_r / 5},
    ),
    Printed(
        "shear.pin.length-formula",
        "III §8.1",
        "l = (3/8) πD",
        3 * pi * D / 8,
        "joints:pin_length",
        {delta: D},
    ),
    Printed("shear.pin.length", "III §8.1", "l = 1.18 D", Figure("1.18", D), "joints:pin_length", {delta: D}),
    Printed(
        "shear.crosshead.practice", "III §8.1", "l/δ = 1.5 to 1.75, k = 80 to 90, k_t = 320 to 480", None
    ),
    Printed(
        "shear.crosshead.diameter",
        "III §8.1",
        "δ ≈ 12.5 cm",
        Figure("12.5", sign="≈"),
        "joints:crosshead_diameter",
        _CROSSHEAD,
    ),
    Printed(
        "shear.crosshead.length",
        "III §8.1",
        "l = 20 cm",
        Figure("20"),
        "joints:crosshead_length",
        _CROSSHEAD | _PIN,
    ),
    Printed("shear.crosshead.area", "III §8.1", "F₁ = 122.72", Figure("122.72"), "joints:pin_area", _PIN),
    Printed(
        "shear.crosshead.force", "III §8.1", "P = 73630 kg", Figure("73630"), "joints:crosshead_force", _PIN
    ),
    Printed("shear.crosshead.ratio", "III §8.1", "3.58", Figure("3.58"), "joints:crosshead_reserve", _PIN),
    Printed(
        "shear.wedge.stress",
        "III §8.1",
        "640 = (3/2)·20000/F′",
        _HALF3 * P / (e * f),
        "joints:wedge_stress",
        note="the wedge is cut in two sections, and this counts one",
    ),
    Printed(
        "shear.wedge",
        "III §8.1",
        "e = 2.41",
        Figure("2.41"),
        "joints:wedge_thickness",
        _WEDGE,
        note="the printed equation, with one section, would give 3.42",
    ),
    Printed("shear.wedge.depth", "III §8.1", "f = 10 cm", Figure("10"), "joints:wedge_depth", _WEDGE),
)

_JOINTS = (
    Printed(
        "shear.rivet.stress",
        "III §8.2",
        "k_t = P/(nF)",
        P / (c * F),
        "joints:rivet_stress",
        {F: pi * d**2 / 4},
    ),
    Printed("shear.rivet.bearing", "III §8.2", "k = P/(de)", P / (d * e), "joints:rivet_bearing"),
    Printed("shear.rivet.diameter", "III §8.2", "d = √(5s) − 0.2 cm", None),
    Printed("shear.rivet.allowable", "III §8.2", "k_t = 600 to 1000, k ≤ 2k_t", None),
    Printed("shear.rivet.spacing", "III §8.2", "edge 1.5d to 2d, pitch 2.5d to 3.5d, grip 3d to 4.5d", None),
    Printed("shear.notch.strengths", "III §8.3", "K_c = 280, K_t = 45", None, note="pine, along the grain"),
    Printed("shear.notch.force", "III §8.3", "T = 866 kg", Figure("866"), "joints:notch_force", _NOTCH),
    Printed("shear.notch.trough", "III §8.3", "F = f(2g + i)", f * (2 * g + w), "joints:notch_trough"),
    Printed(
        "shear.notch.allowable",
        "III §8.3",
        "k_c = 280/6 = 43.3",
        Figure("43.3"),
        "joints:notch_allowable_pressure",
        _NOTCH,
    ),
    Printed(
        "shear.notch.allowable-shear",
        "III §8.3",
        "k_t = 7.5",
        Figure("7.5"),
        "joints:notch_allowable_shear",
        _NOTCH,
    ),
    Printed(
        "shear.notch.area",
        "III §8.3",
        "f(2g + i) = 115.5",
        Figure("115.5"),
        "joints:notch_sheared_area",
        _NOTCH,
    ),
    Printed(
        "shear.notch.wall",
        "III §8.3",
        "gi = 20",
        Figure("20"),
        "joints:notch_wall",
        _NOTCH,
        note="with the text's own 43.3; 46.7 gives 18.6",
    ),
    Printed(
        "shear.notch.depth",
        "III §8.3",
        "g = 3.5",
        Figure("3.5", sign="≈"),
        "joints:notch_depth",
        _NOTCH,
        note="a size chosen upwards",
    ),
    Printed(
        "shear.notch.length",
        "III §8.3",
        "f = 9 cm",
        Figure("9"),
        "joints:notch_length",
        _NOTCH | {g: Rational(7, 2)},
    ),
    Printed(
        "shear.notch.tenon",
        "III §8.3",
        "h = 20 cm",
        Figure("20", sign="≈"),
        "joints:tenon_length",
        _NOTCH,
        note="a size chosen upwards",
    ),
    Printed(
        "shear.notch.shoulder",
        "III §8.3",
        "σ ≈ 4",
        Figure("4", sign="≈"),
        "joints:notch_shoulder",
        _NOTCH | {h: 20},
    ),
    Printed(
        "shear.coupling.torque",
        "III §8.4",
        "M₀ = (1/2) nPD",
        n * T * D / 2,
        "joints:coupling_torque",
        scan="n is the speed; the worked figures use the number of bolts, i",
    ),
    Printed("shear.coupling.work", "III §8.4", "iπPD = 2πM₀", 2 * pi * M, "joints:coupling_work"),
    Printed(
        "shear.coupling.constant",
        "III §8.4",
        "M₀ = 716.1972 N/n kg·m",
        Figure("716.1972"),
        "joints:torque_from_power",
        {N: 75, n: Rational(1, 60)},
    ),
    Printed(
        "shear.coupling.constant-cm",
        "III §8.4",
        "M₀ = 71620 N/n kg·cm",
        Figure("71620"),
        "joints:torque_from_power",
        {N: _HORSEPOWER, n: Rational(1, 60)},
    ),
    Printed(
        "shear.coupling.stress",
        "III §8.4",
        "k_t = (1/3) P/(πδ²/4)",
        T / (3 * pi * delta**2 / 4),
        "joints:bolt_stress",
        scan="the worked figures use 4/3",
    ),
    Printed("shear.coupling.area", "III §8.4", "7.0686", Figure("7.0686"), "joints:pin_area", _COUPLING),
    Printed(
        "shear.coupling.force", "III §8.4", "P = 1590 kg", Figure("1590"), "joints:bolt_force", _COUPLING
    ),
    Printed(
        "shear.coupling.moment",
        "III §8.4",
        "M₀ = 157410",
        Figure("157410"),
        "joints:coupling_torque",
        _COUPLING | {T: 1590},
    ),
    Printed(
        "shear.coupling.power",
        "III §8.4",
        "N ≈ 220 hp",
        Figure("220", sp.S(_HORSEPOWER), "≈"),
        "joints:coupling_power",
        _COUPLING,
        note="a metric horsepower is 7500 kgf·cm/s",
    ),
    Printed("shear.punch.stress", "III §8.5", "t = T/(πdδ)", T / (pi * d * delta), "joints:punch_stress"),
    Printed("shear.punch.die", "III §8.5", "t′ = T/(πDδ)", T / (pi * D * delta), "joints:die_stress"),
    Printed("shear.punch.force", "III §8.5", "Q = K·πdδ", K_t * pi * d * delta, "joints:punch_force"),
)

TEXT = Text(
    "shear",
    "Część trzecia. Ścinanie (the part on shear of a Polish textbook of strength of materials)",
    (*_THEORY, *_SECTIONS, *_TESTS, *_PINS, *_JOINTS),
)
