"""The form in which a printed result is recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Basic, S


@dataclass(frozen=True, slots=True)
class Figure:
    """A printed number, with its digits, times a formula: 1.4142 T/F is `Figure("1.4142", T / F)`."""

    digits: str
    times: Basic = S.One
    # As the text puts it; ≈ too for a size that it chooses upwards, and for a handbook's figure.
    sign: Literal["=", "≈", "≤"] = "="


@dataclass(frozen=True, slots=True)
class Units:
    """A printed equality of two units."""

    left: str
    right: str


@dataclass(frozen=True, slots=True)
class Printed:
    """One result as a text prints it. Symbols stand for the derivation's symbols of the same name."""

    id: str
    place: str
    text: str  # as printed, in plain characters
    # An expression is set against the result's right side, and an Eq against its whole equation.
    # None: the text gives it from tests and experience (no `result`), or the scan cannot be read.
    value: Basic | Figure | Units | None
    result: str | None = None  # "derivation:result"
    where: Mapping[Basic, Basic] = field(
        default_factory=dict
    )  # the text's own notation and data, put into both
    # The result of the approximate method that the text uses. What fits only that is approximate.
    method: str | None = None
    # For a formula offered as an approximation: the ranges over which its error is bounded.
    within: Mapping[Basic, tuple[Basic, Basic]] = field(default_factory=dict)
    scan: str = ""  # what suggests that a fault here would be the scan's
    note: str = ""


@dataclass(frozen=True, slots=True)
class Text:
    subject: str  # the first part of its entries' ids
    source: str  # how the text shows itself
    entries: tuple[Printed, ...]
