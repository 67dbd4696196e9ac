"""What a generated function's comment says: the formula, its symbols, and where it holds."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.verdict import Status
from derive.outputs.results import expression_of
from derive.steps.domain import inequalities
from derive.steps.move import Approximation
from derive.steps.step import Step
from export.languages import Quantity
from export.languages.formulas import equation_lines, formula
from export.languages.names import name_of
from export.program.signature import read_outputs


class Legend:
    """`things` are expressions, matrices, equations or steps: one for each output."""

    def __init__(self, things: Sequence[Any], args: Sequence[sp.Basic], gradient: bool) -> None:
        self._things, self._args, self._gradient = things, args, gradient
        self._steps = [thing for thing in things if isinstance(thing, Step)]
        self._meanings = {
            symbol: meaning for step in self._steps for symbol, meaning in step.derivation.meanings.items()
        }

    def inputs(self) -> list[Quantity]:
        return [Quantity(name_of(arg), formula(arg), self._meaning(arg)) for arg in self._args]

    def outputs(self) -> list[Quantity]:
        values = [self._output(thing, n) for n, thing in enumerate(self._things, 1)]
        if not self._gradient:
            return values
        order = ", ".join(map(formula, self._args))
        return values + [
            Quantity(
                "gradient" if len(values) == 1 else f"{value.name}_gradient",
                meaning=f"the derivatives of {value.label or value.name} with respect to {order}",
            )
            for value in values
        ]

    def description(self, name: str) -> list[str]:
        lines = []
        for thing, output in zip(self._things, self.outputs(), strict=False):
            call = f"{name}({', '.join(map(formula, self._args))})"
            left = output.label or (call if len(self._things) == 1 else output.name)
            sign = "~=" if isinstance(thing, Step) and thing.is_approximate else "="
            lines += equation_lines(f"{left} {sign}", _as_written(expression_of(thing, force=True)))
        reasons = dict.fromkeys(step.why.strip() for step in self._steps if step.why.strip())
        return [*lines, *(f"({why})" for why in reasons)]

    def conditions(self) -> list[sp.Basic]:
        signs = [
            sign(arg, 0, evaluate=False)
            for arg in self._args
            if arg.is_Symbol and (sign := _declared_sign(arg)) is not None
        ]
        ranges = [
            relation
            for step in self._steps
            for relation in inequalities(step.domain)
            if relation.free_symbols & set(self._args)
        ]
        stated = [each for step in self._steps for each in step.conditions if not each.has(sp.nan)]
        found = list(dict.fromkeys([*signs, *ranges, *stated]))
        return [each for each in found if not any(_is_tighter(other, each) for other in found)]

    def notes(self) -> list[str]:
        lines, conditions = [], self.conditions()
        if checkable := [each for each in conditions if is_about(each, self._args)]:
            lines.append(f"Holds for {', '.join(_chained(checkable))}.")
        if others := [each for each in conditions if each not in checkable]:
            lines.append(f"Its derivation also assumes {', '.join(_chained(others))}.")
        moves = [earlier.move for step in self._steps for earlier in step.lineage]
        lines += [_approximation(move.approximation) for move in moves if move.approximation]
        for step in self._steps:
            if step.verdict.status in (Status.REFUTED, Status.UNDECIDED):
                lines.append(f"WARNING: this result is {step.verdict.status}: {step.verdict.reason}")
        return list(dict.fromkeys(lines))

    def _output(self, thing: Any, number: int) -> Quantity:
        line = thing.expr if isinstance(thing, Step) else thing
        name = name_of(line.lhs) if isinstance(line, sp.Eq) else "value"
        if name == "value" and len(self._things) > 1:
            name = f"value{number}"
        if not isinstance(line, sp.Eq):
            return Quantity(name)
        return Quantity(name, formula(line.lhs), self._meaning(line.lhs))

    def _meaning(self, quantity: sp.Basic) -> str:
        meaning = self._meanings.get(quantity.func if isinstance(quantity, AppliedUndef) else quantity)
        if meaning is None:
            return ""
        unit = "" if meaning.unit is None else f"[{meaning.unit or 1}]"
        return f"{meaning.text} {unit}".strip()


def is_about(condition: sp.Basic, args: Sequence[sp.Basic]) -> bool:
    """Whether the arguments alone settle the condition."""
    return condition.free_symbols <= set(args) and not condition.has(AppliedUndef)


def _is_tighter(first: sp.Basic, second: sp.Basic) -> bool:
    """Whether both bound one thing from one side by a number, and the first says more."""
    if not any(
        isinstance(first, kind) and isinstance(second, kind) for kind in (sp.Gt | sp.Ge, sp.Lt | sp.Le)
    ):
        return False
    if first.lhs != second.lhs or not (first.rhs.is_Number and second.rhs.is_Number):
        return False
    if first.rhs == second.rhs:
        return isinstance(first, sp.Gt | sp.Lt) and isinstance(second, sp.Ge | sp.Le)
    return bool(first.func(first.rhs, second.rhs))


def _chained(conditions: Sequence[sp.Basic]) -> Iterator[str]:
    """Both ends of a range go together, as in 0 <= x <= 1."""
    waiting = list(conditions)
    while waiting:
        first = waiting.pop(0)
        uppers = [each for each in waiting if isinstance(each, sp.Lt | sp.Le)]
        upper = next(
            (each for each in uppers if isinstance(first, sp.Gt | sp.Ge) and each.lhs == first.lhs), None
        )
        if upper is None:
            yield formula(first)
        else:
            waiting.remove(upper)
            yield f"{formula(first.rhs)} {first.rel_op.replace('>', '<')} {formula(upper)}"


def _as_written(value: Any) -> Any:
    (output,) = read_outputs(value)
    return value if output.shape else output.entries[0]


def _declared_sign(symbol: sp.Symbol) -> Any:
    signs = {"positive": sp.Gt, "nonnegative": sp.Ge, "negative": sp.Lt, "nonpositive": sp.Le}
    return next((sign for fact, sign in signs.items() if getattr(symbol, f"is_{fact}")), None)


def _approximation(record: Approximation) -> str:
    exact, approx = formula(record.exact), formula(record.approx)
    return f"Approximation: {approx} stands for {exact}{''.join(_validity(record))}."


def _validity(record: Approximation) -> Iterator[str]:
    if record.domain:
        ranges = (
            f"{formula(low)} <= {formula(x)} <= {formula(high)}" for x, (low, high) in record.domain.items()
        )
        yield f" where {' and '.join(ranges)}"
    if record.error is not None:
        bound = Context(prec=3, rounding=ROUND_CEILING).create_decimal(repr(float(record.error)))
        yield f", with {'a relative' if record.relative else 'an absolute'} error of at most {float(bound):g}"
    if record.small is not None:
        yield f" where {formula(record.small)} is small"
    if record.small is not None and record.order is not None:
        yield f", with an error of order {formula(record.small**record.order)}"
