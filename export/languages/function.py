"""What the printer is given: a lowered program with the words that explain it."""

from collections.abc import Sequence
from dataclasses import dataclass

from export.program import Program


@dataclass(frozen=True, slots=True)
class Quantity:
    """An argument or an output: the name that it would like, how the formula writes it, and what it is."""

    name: str
    label: str = ""
    meaning: str = ""


@dataclass(frozen=True, slots=True)
class Case:
    """A point, and what every entry of every output should be there."""

    point: Sequence[float]
    expected: Sequence[float]
    tolerance: float = 1e-12  # relative


@dataclass(frozen=True, slots=True, eq=False)
class Function:
    name: str
    program: Program
    inputs: Sequence[Quantity]
    outputs: Sequence[Quantity]
    is_several: bool
    description: Sequence[str]  # lines of the comment, above the arguments
    notes: Sequence[str] = ()  # and below them
    cases: Sequence[Case] = ()
