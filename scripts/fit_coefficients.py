"""Computes the constants of the JIT's elementary functions.

python scripts/fit_coefficients.py > export/numeric/elementary/coefficients.py
"""

from mpmath import MPContext

mp = MPContext()
mp.prec = 300
MARGIN = mp.mpf("1.002")  # a reduced argument may pass its nominal range by a rounding
HALF_LN2, QUARTER_PI = mp.ln2 / 2 * MARGIN, mp.pi / 4 * MARGIN
LOG_RANGE = (3 - 2 * mp.sqrt(2)) * MARGIN


def odd(function, leading):
    """P(z) in function(r) = leading(r) + r^3 P(r^2)."""
    return lambda z: (function(mp.sqrt(z)) - leading(mp.sqrt(z))) / mp.sqrt(z) ** 3


def same(r):
    return r


# Name, what P satisfies, P, its range, and the absolute error that P may have, in bits.
FITS = [
    ("EXP", "exp(r) = 1 + r + r^2 P(r)", lambda r: mp.hyp1f1(1, 3, r) / 2, (-HALF_LN2, HALF_LN2), 55),
    ("SINH", "sinh(r) = r + r^3 P(r^2)", odd(mp.sinh, same), (0, HALF_LN2**2), 53),
    ("COSH", "cosh(r) = 1 + r^2 P(r^2)", lambda z: (mp.cosh(mp.sqrt(z)) - 1) / z, (0, HALF_LN2**2), 54),
    ("TANH", "tanh(r) = r + r^3 P(r^2)", odd(mp.tanh, same), (0, HALF_LN2**2 / 4), 51),
    (
        "LOG",
        "2 atanh(s) = 2 s + s^3 P(s^2)",
        odd(lambda s: 2 * mp.atanh(s), lambda s: 2 * s),
        (0, LOG_RANGE**2),
        50,
    ),
    (
        "LOG_FINE",
        "2 atanh(s) = 2 s + 2 s^3/3 + s^5 P(s^2)",
        lambda z: 2 * mp.hyp2f1(1, 2.5, 3.5, z) / 5,
        (0, LOG_RANGE**2),
        57,
    ),
    ("SIN", "sin(r) = r + r^3 P(r^2)", odd(mp.sin, same), (0, QUARTER_PI**2), 55),
    (
        "COS",
        "cos(r) = 1 - r^2/2 + r^4 P(r^2)",
        lambda z: (mp.cos(mp.sqrt(z)) - 1 + z / 2) / z**2,
        (0, QUARTER_PI**2),
        55,
    ),
    ("ATAN", "atan(r) = r + r^3 P(r^2)", odd(mp.atan, same), (0, MARGIN / 4), 54),
    ("ASIN", "asin(r) = r + r^3 P(r^2)", odd(mp.asin, same), (0, MARGIN / 4), 54),
]


def shortest_fit(function, interval, bits):
    """The Chebyshev interpolant of the lowest degree that is close enough, constant term first."""
    for terms in range(3, 20):
        coefficients, error = mp.chebyfit(
            lambda x: function(x or mp.ldexp(1, -80)), interval, terms, error=True
        )
        if error < mp.ldexp(1, -bits):
            return [float(c) for c in reversed(coefficients)]
    raise ArithmeticError("no polynomial is close enough")


def pieces(value, *widths):
    """Doubles of the given numbers of bits that add up to the value."""
    parts = []
    for width in widths:
        parts.append(float(mp.fadd(value - mp.fsum(parts), 0, prec=width)))
    return parts


def table(name, comment, values):
    return "\n".join([f"# {comment}", f"{name} = (", *(f"    {value!r}," for value in values), ")"])


def source():
    tables = [table(name, comment, shortest_fit(*fit)) for name, comment, *fit in FITS]
    tables.append(
        table(
            "LN2",
            "The first part is short, so its product with an exponent is exact.",
            pieces(mp.ln2, 41, 53),
        )
    )
    tables.append(table("HALF_PI", "pi/2", pieces(mp.pi / 2, 53, 53, 53)))
    tables.append(table("TWO_THIRDS", "2/3", pieces(mp.mpf(2) / 3, 53, 53)))
    return '"""Written by scripts/fit_coefficients.py; do not edit."""\n\n' + "\n\n".join(tables) + "\n"


if __name__ == "__main__":
    print(source(), end="")
