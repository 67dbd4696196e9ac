"""What the checker concluded about a claim, and why."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from sympy import Basic

from derive.errors import UndecidedError


class Status(StrEnum):
    """Weakest first. `stated` marks a premise; no check returns it."""

    REFUTED = "refuted"
    UNDECIDED = "undecided"
    APPROXIMATE = "approximate"
    CONFIRMED = "confirmed"
    PROVED = "proved"
    STATED = "stated"

    @property
    def strength(self) -> int:
        return list(Status).index(self)


@dataclass(frozen=True, slots=True)
class Repair:
    """One small edit that makes a refuted claim hold."""

    description: str
    # The edited side; both are None where the repair is an assumption.
    lhs: Basic | None = None
    rhs: Basic | None = None


@dataclass(frozen=True, slots=True)
class Verdict:
    """True unless refuted; the truth of an undecided verdict raises."""

    status: Status
    reason: str
    counterexample: Mapping[Basic, Basic] | None = None
    conditions: tuple[Basic, ...] = ()
    repair: Repair | None = None

    def __bool__(self) -> bool:
        if self.status is Status.UNDECIDED:  # neither `if v` nor `if not v` may pass silently
            raise UndecidedError(f"the claim is undecided: {self.reason}. Test `.status` instead.")
        return self.status is not Status.REFUTED

    def __str__(self) -> str:
        lines = [f"{self.status}: {self.reason}"]
        if self.conditions:
            lines.append("  provided that " + ", ".join(map(str, self.conditions)))
        if self.repair:
            lines.append(f"  {self.repair.description}")
        return "\n".join(lines)
