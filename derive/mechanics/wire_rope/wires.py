"""A rope's description, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from derive.errors import DeriveError
from derive.steps.move import expression

MOST_LAYERS = 8


@dataclass(frozen=True, slots=True)
class Layer:
    """Equal wires side by side. The core is a layer of one straight wire."""

    count: sp.Expr
    diameter: sp.Expr
    area: sp.Expr  # of one wire
    modulus: sp.Expr
    angle: sp.Expr
    poisson_number: sp.Expr


def checked_layers(core: Any, layers: Any, m: Any) -> list[Layer]:
    """The core and the layers around it, from the inside out."""
    if not _is_sequence(layers) or len(layers) > MOST_LAYERS:
        raise DeriveError(f"layers must be a list of up to {MOST_LAYERS} of (count, diameter, E, lay_angle)")
    poisson_number = _value(m, "m", infinite=True)
    if poisson_number.is_number and abs(poisson_number) < 1:
        raise DeriveError(
            f"m is Poisson's number, one over Poisson's ratio, so it cannot be {m}: steel has m = 10/3"
        )
    diameter, modulus = _fields(core, "the core", ("diameter", "E"))
    rows = [(sp.S.One, diameter, modulus, sp.S.Zero)]
    for number, layer in enumerate(layers, start=1):
        rows.append(_fields(layer, f"layer {number}", ("count", "diameter", "E", "lay_angle")))
    return [
        Layer(count, diameter, sp.pi * diameter**2 / 4, modulus, angle, poisson_number)
        for count, diameter, modulus, angle in rows
    ]


def _fields(given: Any, whose: str, names: Sequence[str]) -> tuple[sp.Expr, ...]:
    if not _is_sequence(given) or len(given) != len(names):
        raise DeriveError(f"{whose} must be ({', '.join(names)}), not {given!r}")
    values = tuple(_value(field, f"the {name} of {whose}") for field, name in zip(given, names, strict=True))
    for name, value, typed in zip(names, values, given, strict=True):
        if name == "lay_angle":
            if value.is_number and not abs(value) < sp.pi / 2:
                raise DeriveError(
                    f"the lay_angle of {whose} is {typed}; give radians from the rope's axis, below pi/2"
                )
        elif value.is_positive is False:
            raise DeriveError(f"the {name} of {whose} must be positive, not {typed}")
        elif name == "count" and value.is_integer is False:
            raise DeriveError(f"the count of {whose} must be a whole number, not {typed}")
    return values


def _value(given: Any, role: str, *, infinite: bool = False) -> sp.Expr:
    value = expression(given, role)
    if (
        not isinstance(value, sp.Expr)
        or value.has(sp.nan, sp.zoo)
        or value.is_extended_real is False
        or (value.is_infinite and not infinite)
    ):
        raise DeriveError(f"{role} must be a real number or a symbol, not {given!r}")
    return value


def _is_sequence(given: Any) -> bool:
    return hasattr(given, "__len__") and hasattr(given, "__getitem__") and not isinstance(given, str | dict)
