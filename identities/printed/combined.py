"""What the lecture on combined loading prints."""

import sympy as sp
from sympy import Eq, Rational, cbrt, pi, sqrt, tan

from identities.printed.entry import Figure, Printed, Text, Units

P, A, N, a, I_y, I_z, i_y, i_z, alpha = sp.symbols("P A N a I_y I_z i_y i_z alpha")
y, z, y_p, z_p, y_o, z_o, y_c, z_c = sp.symbols("y z y_p z_p y_o z_o y_c z_c")
M_g, M_gy, M_gz, M_s, M_red, W, W_o = sp.symbols("M_g M_gy M_gz M_s M_red W W_o")
sigma, tau, sigma_dop, power, omega, kilowatts, rpm = sp.symbols("sigma tau sigma_dop P_w omega P_kW n_rpm")


def _read(name: str, place: str, text: str, value: sp.Basic | Figure, result: str, note: str = "") -> Printed:
    return Printed(f"combined.{name}", place, text, value, f"combined:{result}", note=note)


_TENSION = (
    _read("tension.force", "fig. 1", "N = P", P, "tension_force"),
    _read("tension.moment", "fig. 1", "M_g = Pa", P * a, "tension_moment"),
    _read("tension.axial", "fig. 1", "σ_r = P/A", P / A, "axial_stress"),
    _read("tension.bending", "fig. 1", "σ_g = Pa·y/I_z", P * a * y / I_z, "bending_stress"),
    _read("tension.stress", "fig. 1", "σ = P/A + Pa·y/I_z", P / A + P * a * y / I_z, "tension"),
    _read(
        "tension.gyration",
        "fig. 1",
        "σ = (P/A)(1 + a·y/i_z²)",
        P / A * (1 + a * y / i_z**2),
        "tension_by_gyration",
    ),
    _read("tension.neutral-axis", "fig. 1", "1 + a·y₀/i_z² = 0", Eq(1 + a * y_o / i_z**2, 0), "tension_axis"),
    _read("tension.offset", "fig. 1", "n = −i_z²/a", -(i_z**2) / a, "tension_offset"),
)

_COMPRESSION = (
    _read("moment.y", "before (2)", "M_gy = −P·z_p", -P * z_p, "moment_y"),
    _read("moment.z", "before (2)", "M_gz = P·y_p", P * y_p, "moment_z"),
    _read(
        "stress",
        "(2)",
        "σ = N/A + M_gy·z/I_y − M_gz·y/I_z",
        N / A + M_gy * z / I_y - M_gz * y / I_z,
        "stress",
    ),
    _read(
        "compression",
        "(2)",
        "σ = −P/A − P·z_p·z/I_y − P·y_p·y/I_z",
        -P / A - P * z_p * z / I_y - P * y_p * y / I_z,
        "compression",
    ),
    _read(
        "compression.gyration",
        "(3)",
        "σ = −(P/A)(1 + z_p·z/i_y² + y_p·y/i_z²)",
        -P / A * (1 + z_p * z / i_y**2 + y_p * y / i_z**2),
        "compression_by_gyration",
    ),
    _read(
        "neutral-axis",
        "(4)",
        "1 + z_p·z_o/i_y² + y_p·y_o/i_z² = 0",
        Eq(1 + z_p * z_o / i_y**2 + y_p * y_o / i_z**2, 0),
        "neutral_axis",
    ),
    _read(
        "neutral-line",
        "(5)",
        "y_o = −i_z²/y_p − i_z²·z_p·z_o/(i_y²·y_p)",
        -(i_z**2) / y_p - i_z**2 * z_p * z_o / (i_y**2 * y_p),
        "neutral_line",
    ),
    _read("moment.direction", "before (6)", "tg α = −z_p/y_p", -z_p / y_p, "moment_direction"),
    Printed(
        "combined.neutral-line.angle",
        "(6)",
        "y_o = −i_z²/y_p + (I_z/I_y) z_o tg α",
        -(i_z**2) / y_p + I_z / I_y * z_o * tan(alpha),
        "combined:neutral_line_by_angle",
        where={I_z: A * i_z**2},
    ),
    _read("neutral-slope", "after (6)", "tg β = (I_z/I_y) tg α", I_z / I_y * tan(alpha), "neutral_slope"),
    _read("intercepts", "(7)", "m = −i_z²/y_p", -(i_z**2) / y_p, "intercept_y"),
    _read("intercepts.z", "(7)", "n = −i_y²/z_p", -(i_y**2) / z_p, "intercept_z"),
    _read(
        "load-line",
        "fig. 4",
        "1 + z_c·z_p/i_y² + y_c·y_p/i_z² = 0",
        Eq(1 + z_c * z_p / i_y**2 + y_c * y_p / i_z**2, 0),
        "load_line",
    ),
)

_SHAFT = (
    _read("shaft.tension", "fig. 8", "σ = N/A", N / A, "pulled"),
    _read("shaft.shear", "figs. 8, 9", "τ_max = M_s/W_o", M_s / W_o, "shear_stress"),
    _read("shaft.bending", "fig. 9", "σ_max = M_g/W", M_g / W, "surface_stress"),
    _read("shaft.moduli", "before (11)", "W_o = 2W", 2 * W, "moduli"),
    _read("huber.stress", "before (11)", "σ_red = √(σ² + 3τ²)", sqrt(sigma**2 + 3 * tau**2), "huber_stress"),
    _read(
        "huber.moments",
        "before (11)",
        "σ_red = √((M_g/W)² + 3(M_s/W_o)²)",
        sqrt((M_g / W) ** 2 + 3 * (M_s / W_o) ** 2),
        "huber_with_bending",
    ),
    _read(
        "huber.round",
        "before (11)",
        "σ_red = √(M_g² + ¾M_s²)/W",
        sqrt(M_g**2 + Rational(3, 4) * M_s**2) / W,
        "huber_round",
    ),
    _read("huber", "(11)", "M_red = √(M_g² + ¾M_s²)", sqrt(M_g**2 + Rational(3, 4) * M_s**2), "huber"),
    _read(
        "tresca.stress", "before (11)", "σ_red = √(σ² + 4τ²)", sqrt(sigma**2 + 4 * tau**2), "tresca_stress"
    ),
    _read(
        "tresca.moments",
        "before (11)",
        "σ_red = √((M_g/W)² + 4(M_s/W_o)²)",
        sqrt((M_g / W) ** 2 + 4 * (M_s / W_o) ** 2),
        "tresca_with_bending",
    ),
    _read(
        "tresca.round",
        "before (11)",
        "σ_red = √(M_g² + (4/4)M_s²)/W",
        sqrt(M_g**2 + M_s**2) / W,
        "tresca_round",
    ),
    _read("tresca", "(11)", "M_red = √(M_g² + M_s²)", sqrt(M_g**2 + M_s**2), "tresca"),
    _read("strength", "after (11)", "M_red/W ≤ σ_dop", sp.Le(M_red / W, sigma_dop), "strength"),
    _read(
        "diameter", "after (11)", "d = ∛(32M_red/(πσ_dop))", cbrt(32 * M_red / (pi * sigma_dop)), "diameter"
    ),
)

_TORQUE = (
    _read("torque.speed", "end", "M_s = P/ω", power / omega, "torque_by_speed"),
    _read(
        "torque",
        "end",
        "M_s = 9554.14 P/n",
        Figure("9554.14", kilowatts / rpm),
        "torque_in_units",
        "The printed figure is 30000/3.14",
    ),
    Printed("combined.units", "end", "N·m = W/s", Units("N*m", "W/s")),
    Printed("combined.units.watt", "end", "W/s = J/s", Units("W/s", "J/s")),
    Printed("combined.units.joule", "end", "J/s = m²·kg/s³", Units("J/s", "m^2*kg/s^3")),
    Printed("combined.units.base", "end", "m²·kg/s³ = (kg·m/s²)·m", Units("m^2*kg/s^3", "(kg*m/s^2)*m")),
    Printed("combined.units.newton", "end", "(kg·m/s²)·m = N·m", Units("(kg*m/s^2)*m", "N*m")),
)

TEXT = Text(
    "combined",
    "Złożone działanie sił wewnętrznych w prętach prostych (Polish lecture slides on combined loading)",
    (*_TENSION, *_COMPRESSION, *_SHAFT, *_TORQUE),
)
