"""What may leave a derivation."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from derive.checker.verdict import Status
from derive.errors import RefutedError
from derive.steps.step import Step


def expression_of(thing: Any, force: bool = False) -> Any:
    """The right side of a step or an equation; anything else as it is."""
    if isinstance(thing, Step):
        refuse_refuted([thing], force)
        thing = thing.expr
    return thing.rhs if isinstance(thing, sp.Eq) else thing


def refuse_refuted(steps: Iterable[Step], force: bool) -> None:
    refuted = next((step for step in steps if step.verdict.status is Status.REFUTED), None)
    if refuted and not force:
        fault = next(step for step in refuted.lineage if step.verdict.status is Status.REFUTED)
        raise RefutedError(
            f"{fault.source.file}:{fault.source.line}: step {fault.number} is {fault.verdict}\n"
            "What rests on it is not exported. Mend the step, or force it (force=True, --force)."
        )
