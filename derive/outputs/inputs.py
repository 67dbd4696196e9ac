"""Values typed on the command line: `T=12kN`, `y=-20mm..20mm`, `m=0..1.2:25`."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from derive.errors import DeriveError
from derive.units import base_powers, magnitude_in, parse_quantity, parse_unit, si_name

MOST_POINTS = 1_000_000
_RANGE = re.compile(r"(?P<low>.+?)\.\.(?P<high>[^:]+)(?::(?P<count>\d{1,9}))?")
_TURNS = re.compile("turn|revolution")


@dataclass(frozen=True, slots=True)
class Input:
    symbol: sp.Symbol
    typed: list[float]  # in `unit`
    unit: str  # as typed; "" for a bare number
    values: list[float]  # as the formula takes them: in SI units if a unit was typed
    is_range: bool


def read_inputs(
    assignments: Iterable[str], symbols: Sequence[sp.Symbol], declared: Mapping[sp.Basic, str], points: int
) -> list[Input]:
    """One input for each symbol. A name given several times takes each of its values in turn."""
    texts: dict[sp.Symbol, list[str]] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise DeriveError(
                f"{assignment!r} gives no value; write name=value, as in x=1.5, b=40mm or x=0..1"
            )
        texts.setdefault(_symbol_called(name.strip(), symbols), []).append(text.strip())
    if missing := [f"{symbol}=..." for symbol in symbols if symbol not in texts]:
        raise DeriveError(f"the result also needs {' '.join(missing)}")
    inputs = [_input(symbol, given, declared.get(symbol), points) for symbol, given in texts.items()]
    if math.prod(len(each.values) for each in inputs) > MOST_POINTS:
        raise DeriveError(f"the ranges make over {MOST_POINTS:,} points; ask for fewer, as in x=0..1:20")
    if any(each.unit and base_powers(parse_unit(each.unit)) for each in inputs):
        for each in inputs:
            if not each.unit and any(each.typed) and base_powers(parse_unit(declared.get(each.symbol, ""))):
                raise DeriveError(
                    f"{each.symbol} needs a unit, such as {declared[each.symbol]}, since others have one"
                )
    return inputs


def in_unit(si_values: np.ndarray, si_unit: str, unit: str) -> np.ndarray:
    zero, one = (magnitude_in(parse_quantity(f"{value} {si_unit}"), unit) for value in (0, 1))
    return np.asarray(si_values * (one - zero) + zero)


def _symbol_called(name: str, symbols: Sequence[sp.Symbol]) -> sp.Symbol:
    spelled = "".join(map(_spelled_out, name))
    exact = [symbol for symbol in symbols if symbol.name in (name, spelled)]
    for found in (exact, [symbol for symbol in symbols if symbol.name.casefold() == spelled.casefold()]):
        if len(found) == 1:
            return found[0]
    raise DeriveError(
        f"the result does not depend on {name!r}; it takes {', '.join(map(str, symbols)) or 'nothing'}"
    )


def _spelled_out(letter: str) -> str:
    words = unicodedata.name(letter, "").split()
    if words[:1] != ["GREEK"] or len(words) != 4:
        return letter
    return words[-1].title() if letter.isupper() else words[-1].lower()


def _input(symbol: sp.Symbol, texts: list[str], declared: str | None, points: int) -> Input:
    span = _RANGE.fullmatch(texts[0]) if len(texts) == 1 else None
    try:
        ends = [_number_and_unit(text) for text in ((span["low"], span["high"]) if span else texts)]
        unit = next((unit for _, unit in reversed(ends) if unit), "")
        typed = [
            magnitude_in(parse_quantity(f"{number} {own}"), unit) if own not in ("", unit) else number
            for number, own in ends
        ]
        values = [_for_formula(number, unit, declared) for number in typed] if unit else typed
    except DeriveError as error:
        raise DeriveError(f"{symbol}: {error}") from error
    if span:
        count = int(span["count"] or points)
        if not 2 <= count <= MOST_POINTS:
            raise DeriveError(f"{symbol}: a range has from 2 to {MOST_POINTS:,} points, not {count}")
        typed, values = (np.linspace(low, high, count).tolist() for low, high in (typed, values))
    return Input(symbol, typed, unit, values, bool(span))


def _number_and_unit(text: str) -> tuple[float, str]:
    if re.fullmatch(r"[-+]?\d{1,15}/[1-9]\d{0,15}", text):
        above, below = text.split("/")
        return int(above) / int(below), ""
    try:
        if math.isfinite(number := float(text)):  # a bare number need not wait for pint
            return number, ""
    except ValueError:
        pass
    if re.search(r"\.\.|:", text):
        raise DeriveError(f"{text!r} is no value; give one range, as low..high or low..high:count")
    unit = re.sub(r"^[-+−]?[\d.]+([eE][-+]?\d+)?\s*", "", text)
    return parse_quantity(text).magnitude, "1" + unit if unit.startswith("/") else unit


def _for_formula(number: float, unit: str, declared: str | None) -> float:
    quantity = parse_quantity(f"{number} {unit}")
    wanted = quantity.units if declared is None else parse_unit(declared)
    si_unit = si_name(base_powers(wanted))
    # A formula in revolutions has its own factor 2π, which converting to radians would double.
    if declared is not None and _TURNS.search(str(wanted)):
        return magnitude_in(quantity, si_unit) / (math.tau if _has_angle(quantity.units) else 1)
    if declared is not None and _TURNS.search(str(quantity.units)) and not _has_angle(wanted):
        raise DeriveError(
            f"it is in {declared or 'pure numbers'}, so {unit} is ambiguous by 2π; give it in {declared}"
        )
    return magnitude_in(quantity, si_unit)


def _has_angle(unit: Any) -> bool:
    return "radian" in str((1 * unit).to_root_units().units)
