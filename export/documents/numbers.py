"""Decimals as LaTeX."""

from decimal import Decimal

import sympy as sp

_SMALLEST_DENOMINATOR = 50  # 3/10 and 9/25 are as likely to be fractions


def decimal_of(number: sp.Number) -> Decimal | None:
    """A float's digits, or the exact decimal that a fraction such as 981/100 was typed as."""
    if number.is_Float:
        return Decimal(str(number))
    if not number.is_Rational or max(abs(number.p), number.q).bit_length() > 1000:
        return None
    if number.q == 1:
        return Decimal(number.p) if number.p and number.p % 10**6 == 0 else None
    places = next((n for n in range(len(str(number.q)) + 4) if 10**n % number.q == 0), None)
    if places is None or number.q < _SMALLEST_DENOMINATOR or number.q % 5:
        return None
    digits = number.p * 10**places // number.q
    return Decimal(f"{digits}e-{places}") if len(str(digits)) <= len(str(number.p)) + 1 else None


def decimal_latex(value: Decimal, mark: str) -> str:
    sign, digits, _ = value.as_tuple()
    figures, power = "".join(map(str, digits)).rstrip("0"), value.adjusted()
    if not figures:
        return "0"
    if -5 < power < max(6, len(figures)):
        written = f"{value:f}"
        return (written.rstrip("0").rstrip(".") if "." in written else written).replace(".", mark)
    mantissa = figures[0] + (figures[1:] and mark + figures[1:])
    return "-" * sign + ("" if mantissa == "1" else rf"{mantissa} \cdot ") + f"10^{{{power}}}"
