"""Units and quantities from text. Pint knows the names; the grammar is read here, so no text is evaluated."""

import math
import re
import threading
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from derive.errors import DeriveError

MAX_LENGTH = 200
MAX_EXPONENT = 24

# Pint reads PS as petasiemens and Nm as a yarn count; no engineer means that.
_ALIASES = {
    "PS": "metric_horsepower",
    "KM": "metric_horsepower",
    "CV": "metric_horsepower",
    "HP": "horsepower",
    "kp": "force_kilogram",
    "rev": "turn",
    "RPM": "rpm",
    "°": "degree",
}
_TORQUE = re.compile(r"([kM]?N|kgf|kp)(m|cm|mm)")
_AMBIGUOUS = {"kG": "kgf or kilogauss", "mil": "thou or milliradian"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−", "0123456789-+-")
_NAME = re.compile(r"\s*(°?(?:[^\W\d⁰¹²³⁴-⁹]|(?<=_H)2)+|°|%|1(?![\d.]))")
_POWER = re.compile(
    r"\s*(?:\^|\*\*)\s*(?:[({]\s*([-+]?\d+(?:\.\d+|/[1-9]\d*)?)\s*[)}]|([-+]?\d+(?:\.\d+)?))|(-?\d+)",
    re.ASCII,
)
_OPERATOR = re.compile(r"\s*([*·⋅×/]?)\s*")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*", re.ASCII)
_SI_BASE = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
_SI_DERIVED = ("N", "Pa", "N*m", "W", "N/m", "N*m^2", "N/m^3", "Pa*s", "C", "V", "ohm", "F", "T")

_lock = threading.RLock()
_registries: list[Any] = []


def registry() -> Any:
    """The one pint registry, built on first use."""
    with _lock:
        if not _registries:
            import pint

            _registries.append(pint.UnitRegistry())
        return _registries[0]


def parse_unit(text: str) -> Any:
    """A pint unit from text such as `kgf/cm²`, `N*m`, `mm4` or `W/(m K)`; "" and "1" are pure numbers."""
    _check_text(text)
    source = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda raised: "^" + raised[0], text).translate(_SUPERSCRIPTS).strip()
    powers, end = _product(source, 0, text) if source else ({}, 0)
    if end < len(source):
        raise _unreadable(text, source[end:])
    unit = registry().dimensionless
    for name, power in powers.items():
        if abs(power) > MAX_EXPONENT:
            raise DeriveError(f"unit {text!r}: the power {power} is past the limit of {MAX_EXPONENT}")
        if power:
            unit *= registry().Unit(name) ** (int(power) if power == int(power) else float(power))
    return unit


def parse_quantity(text: str) -> Any:
    """A pint quantity from text such as `12kN`, `40 mm` or `18deg`; a bare number has no dimension."""
    _check_text(text)
    number = _NUMBER.match(text.replace("−", "-"))
    if not number:
        raise DeriveError(f"{text!r} does not start with a number; write it like 12kN or 1.5e3 mm")
    unit = text[number.end() :]
    if re.match(r"[,.\d]", unit) and not unit.startswith("1/"):
        raise DeriveError(f"{text!r}: write the number with one decimal point and no separators, like 1200.5")
    if not math.isfinite(value := float(number[1])):
        raise DeriveError(f"{text!r}: the number is too large; the limit is about 1e308")
    return registry().Quantity(value, parse_unit("1" + unit if unit[:1] in ("/", "*") else unit))


def magnitude_in(quantity: Any, unit: str) -> float:
    """The number of `unit`s in a quantity."""
    import pint

    target = parse_unit(unit)
    names = f"{quantity.units} {target}"
    try:
        if (
            "hertz" in names
            and "radian" in f"{quantity.to_root_units().units} {(1 * target).to_root_units()}"
        ):
            raise DeriveError(f"{quantity:~} in {unit} is ambiguous by a factor 2π; use rpm, rps or rad/s")
        return float(quantity.to(target).magnitude)
    except (pint.PintError, OverflowError) as error:
        raise DeriveError(
            f"{quantity:~} cannot be given in {unit or 'pure numbers'}; "
            f"use a unit like {si_name(base_powers(target)) or '1'}"
        ) from error


def base_powers(unit: Any) -> dict[str, Fraction]:
    """The powers of the SI base units in a pint unit: {"kg": 1, "m": 1, "s": -2} for a force."""
    with _lock:
        dimensions = dict(unit.dimensionality)
    return {
        _SI_BASE.get(name, name.strip("[]")): Fraction(power).limit_denominator(1000)
        for name, power in dimensions.items()
    }


def si_name(powers: Mapping[str, Any]) -> str:
    """The coherent SI unit with these powers of the base units, as text; "" for a pure number."""
    powers = {base: power for base, power in powers.items() if power != 0}
    for name in _SI_DERIVED:
        if powers == base_powers(parse_unit(name)):
            return name

    def raised(base: str, power: Any) -> str:
        return base if power == 1 else f"{base}^{power}" if str(power).isalnum() else f"{base}^({power})"

    below = [raised(base, -power) for base, power in powers.items() if str(power).startswith("-")]
    above = [raised(base, power) for base, power in powers.items() if not str(power).startswith("-")]
    return "/".join(["*".join(above) or "1", *below]) if powers else ""


def _check_text(text: str) -> None:
    if not isinstance(text, str):
        raise DeriveError(f"a unit is text such as 'kN/m', not {type(text).__name__}")
    if len(text) > MAX_LENGTH:
        raise DeriveError(f"unit {text[:20]!r}... is longer than the limit of {MAX_LENGTH} characters")


def _product(source: str, at: int, text: str) -> tuple[dict[str, Fraction], int]:
    """Factors from `at` to the closing bracket or the end, and where they stop."""
    powers: dict[str, Fraction] = {}
    sign = 1
    while True:
        factor, at = _factor(source, at, text)
        for name, power in factor.items():
            powers[name] = powers.get(name, 0) + sign * power
        operator = _OPERATOR.match(source, at)
        assert operator  # the pattern matches the empty text
        at = operator.end()
        if not operator[1] and source[at : at + 1] in ("", ")"):
            return powers, at
        if sign < 0 and operator[1] != "/":
            raise DeriveError(f"unit {text!r} is ambiguous after the slash; use brackets, as in W/(m K)")
        sign = -1 if operator[1] == "/" else 1


def _factor(source: str, at: int, text: str) -> tuple[dict[str, Fraction], int]:
    if source.startswith("(", at):
        powers, at = _product(source, at + 1, text)
        if not source.startswith(")", at):
            raise DeriveError(f"unit {text!r}: a bracket is not closed")
        at += 1
    elif name := _NAME.match(source, at):
        powers, at = dict.fromkeys(_named(name[1], text), Fraction(1)), name.end()
    else:
        raise _unreadable(text, source[at:])
    if raised := _POWER.match(source, at):
        exponent = Fraction(raised[1] or raised[2] or raised[3])
        return {name: power * exponent for name, power in powers.items()}, raised.end()
    return powers, at


def _named(name: str, text: str) -> list[str]:
    """Pint's names for the units that one word stands for."""
    if name in ("1", "dimensionless"):
        return []
    if torque := _TORQUE.fullmatch(name):
        return [*_named(torque[1], text), *_named(torque[2], text)]
    if name in _AMBIGUOUS:
        raise DeriveError(f"unit {text!r}: {name} is ambiguous; write {_AMBIGUOUS[name]}")
    with _lock:
        readings = registry().parse_unit_name(_ALIASES.get(name, name))
        if not readings:
            raise DeriveError(f"unit {text!r}: {name!r} is not a known unit; use names like kN, mm, MPa, deg")
        prefix, unit, _ = readings[0]
        # Pint would take the s of Ns or Pas for a plural.
        if name.endswith("s") and name[:-1] == registry().get_symbol(prefix + unit) and not name.islower():
            raise DeriveError(f"unit {text!r}: {name} is ambiguous; write {name[:-1]}*s or {name[:-1]}")
        try:
            return [registry().get_name(prefix + unit)]
        except TypeError as error:
            raise DeriveError(f"unit {text!r}: {unit} takes no prefix") from error


def _unreadable(text: str, rest: str) -> DeriveError:
    place = f"at {rest!r}" if rest else "at its end"
    return DeriveError(f"unit {text!r} cannot be read {place}; write it like kgf/cm^2 or N*m")
