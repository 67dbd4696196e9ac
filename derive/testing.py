"""An assertion for users' test suites."""

import os

from derive.checker.verdict import Status
from derive.loading import load
from derive.steps.derivation import Derivation


def assert_stands(derivation: Derivation | str | os.PathLike[str], *, allow_undecided: bool = False) -> None:
    """Fail, with the place and the reason, at every step that is refuted or undecided."""
    __tracebackhide__ = True  # pytest then points at the caller
    if not isinstance(derivation, Derivation):
        derivation = load(derivation)
    failing = {Status.REFUTED} if allow_undecided else {Status.REFUTED, Status.UNDECIDED}
    faults = [
        f"{step.source.file}:{step.source.line}: step {step.number} is {step.move.check}"
        for step in derivation.steps
        if step.move.check.status in failing
    ]
    if faults or not derivation.steps:
        raise AssertionError(
            "\n".join([f"{derivation.title} does not stand:", *(faults or ["it has no steps"])])
        )
