"""Decides whether two expressions are equal."""

from typing import Any

import sympy as sp

from derive.checker.verdict import Status, Verdict
from derive.checker.worker import LimitExceeded, run_limited


def verify(lhs: Any, rhs: Any, *, domain: Any = None, timeout: float = 10) -> Verdict:
    try:
        same = lhs == rhs or run_limited(lambda: sp.simplify((lhs - rhs).doit()) == 0, timeout=timeout)
    except LimitExceeded as error:
        return Verdict(Status.UNDECIDED, str(error))
    return Verdict(Status.PROVED, "the difference is zero") if same else Verdict(Status.UNDECIDED, "no proof")
