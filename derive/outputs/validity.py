"""Tells where inputs leave the range that a result was derived for."""

from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from derive.outputs.numeric import compile as compiled
from derive.steps.display import inline
from derive.steps.domain import inequalities
from derive.steps.step import Step
from export.errors import ExportError

_SLACK = 1e-12  # the end of a range must not fall outside it by rounding


def warnings_for(step: Step, values: Mapping[sp.Symbol, np.ndarray]) -> Iterator[str]:
    known = _in_terms_of_inputs(step, set(values))
    signs = [sp.Ge(symbol, 0, evaluate=False) for symbol in values if symbol.is_nonnegative]
    for condition in dict.fromkeys([*signs, *inequalities(step.domain), *step.conditions]):
        if not isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            continue
        sides = [side.subs(known, simultaneous=True) for side in (condition.lts, condition.gts)]
        if not sp.Tuple(*sides).free_symbols <= set(values):
            continue
        try:
            less, more = compiled(sides, list(values))(*values.values())
        except ExportError:
            continue
        outside = np.asarray(less - more > _SLACK * np.abs(more))
        if outside.any():
            count = f" at {outside.sum()} of {outside.size} points" if outside.size > 1 else ""
            yield f"outside the range that it was derived for{count}: {inline(condition)} does not hold"


def _in_terms_of_inputs(result: Step, inputs: set[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """The derivation's other symbols as its lines give them; the latest line wins."""
    known: dict[sp.Symbol, sp.Expr] = {}
    lines = [
        pair
        for step in reversed(result.lineage)
        for pair in (*step.move.fixed, *([step.expr.args] if isinstance(step.expr, sp.Eq) else []))
    ]
    count = -1
    while count < len(known):
        count = len(known)
        for name, value in lines:
            if name.is_Symbol and name not in {*inputs, *known} and value.free_symbols <= {*inputs, *known}:
                known[name] = value.subs(known, simultaneous=True)
    return known
