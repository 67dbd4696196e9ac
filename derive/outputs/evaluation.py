"""Results as numbers: one value, a table, or a plot."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from derive.checker.dimensions import dimension_of
from derive.errors import DeriveError
from derive.outputs.inputs import Input, in_unit, read_inputs
from derive.outputs.numeric import compile as compiled
from derive.outputs.results import expression_of
from derive.outputs.validity import warnings_for
from derive.steps.derivation import Derivation
from derive.steps.display import inline
from derive.steps.step import Step
from derive.units import base_powers, parse_unit, si_name
from export.plots import Curve, Plot


@dataclass(frozen=True, slots=True)
class Output:
    name: str
    unit: str
    values: np.ndarray  # an axis for each input, then a matrix's own two
    is_approximate: bool


@dataclass(frozen=True, slots=True)
class Evaluation:
    inputs: list[Input]
    outputs: list[Output]
    warnings: list[str]

    def text(self) -> str:
        """A line for each result, or CSV where an input takes several values."""
        if not self._varying:
            return "".join(
                f"{output.name} {'≈' if output.is_approximate else '='} "
                f"{_written(output.values[(0,) * len(self.inputs)])} {output.unit}".rstrip()
                + "\n"
                for output in self.outputs
            )
        grids = np.meshgrid(*(each.typed for each in self._varying), indexing="ij")
        columns = {
            _heading(each.symbol.name, each.unit): grid.ravel()
            for each, grid in zip(self._varying, grids, strict=True)
        }
        for output in self.outputs:
            for index in np.ndindex(output.values.shape[len(self.inputs) :]):
                name = output.name + "".join(f"[{i}]" for i in index)
                columns[_heading(name, output.unit)] = output.values[(..., *index)].ravel()
        table = io.StringIO()
        rows = ([f"{value:.12g}" for value in row] for row in zip(*columns.values(), strict=True))
        csv.writer(table, lineterminator="\n").writerows([list(columns), *rows])
        return table.getvalue()

    def plot(self, title: str) -> Plot:
        """Curves over the first range, one for each value of the other inputs; n × 2 matrices as outlines."""
        shapes = {output.values.shape[len(self.inputs) :] for output in self.outputs}
        if all(shape[1:] == (2,) for shape in shapes) and not self._varying:
            outlines = [Curve(each.name, *each.values.reshape(-1, 2).T) for each in self.outputs]
            return Plot(title, self.outputs[0].unit, self.outputs[0].unit, outlines, closed=True)
        across = next((each for each in self.inputs if each.is_range), None)
        if across is None or shapes != {()}:
            raise DeriveError(
                "a plot needs scalar results and a range, as in x=0..1; or else a matrix of points"
            )
        others = [each for each in self.inputs if each is not across]
        if np.prod([len(each.typed) for each in others]) * len(self.outputs) > 24:
            raise DeriveError("a plot holds 24 curves at most; give the second range a count, as in y=0..1:5")
        curves = []
        for output in self.outputs:
            along = np.moveaxis(output.values, self.inputs.index(across), -1)
            for index in np.ndindex(along.shape[:-1]):
                case = [
                    f"{each.symbol} = {each.typed[i]:g} {each.unit}".strip()
                    for each, i in zip(others, index, strict=True)
                    if len(each.typed) > 1
                ]
                curves.append(Curve(", ".join([output.name, *case]), np.array(across.typed), along[index]))
        upright = ", ".join(_heading(output.name, output.unit) for output in self.outputs)
        return Plot(title, _heading(across.symbol.name, across.unit), upright, curves)

    @property
    def _varying(self) -> list[Input]:
        return [each for each in self.inputs if len(each.typed) > 1]


def evaluate(
    derivation: Derivation,
    names: Sequence[str],
    assignments: Iterable[str],
    *,
    unit: str | None = None,
    points: int = 11,
    force: bool = False,
) -> Evaluation:
    steps = {name: derivation[name] for name in names}
    formulas = {name: _formula(name, step, force) for name, step in steps.items()}
    symbols = sorted(sp.Tuple(*formulas.values()).free_symbols, key=str)
    declared = {
        symbol: meaning.unit for symbol, meaning in derivation.meanings.items() if meaning.unit is not None
    }
    inputs = read_inputs(assignments, symbols, declared, points)
    grids = np.meshgrid(*(each.values for each in inputs), indexing="ij")
    arguments = {each.symbol: grid for each, grid in zip(inputs, grids, strict=True)}
    outputs, warnings = [], []
    for name, step in steps.items():
        values = np.asarray(compiled(formulas[name], list(arguments))(*grids), dtype=float)
        shown = ""
        if (si_unit := _si_unit(step, inputs, declared)) is not None:
            shown = unit if unit is not None else declared.get(step.lhs, si_unit)
            values = in_unit(values, si_unit, shown)
        elif unit is not None:
            raise DeriveError(f"the unit of {name} is not known; give the inputs with units, as in b=40mm")
        outputs.append(Output(name, "" if shown == "1" else shown, values, step.is_approximate))
        warnings += [f"{name}: {warning}" for warning in warnings_for(step, arguments)]
        if not np.isfinite(values).all():
            warnings.append(f"{name}: it has no finite real value at some of the inputs")
        if step.verdict.status in ("undecided", "refuted"):
            warnings.append(f"{name}: it is {step.verdict.status}: {step.verdict.reason}")
    return Evaluation(inputs, outputs, warnings)


def _formula(name: str, step: Step, force: bool) -> sp.Basic:
    formula = expression_of(step, force)
    if not isinstance(step.expr, sp.Eq):
        raise DeriveError(
            f"{name} is {inline(step.expr)}, which is no formula; pick a result that is an equation"
        )
    return formula


def _si_unit(step: Step, inputs: list[Input], declared: dict[sp.Basic, str]) -> str | None:
    """The unit in which the formula gives its value; None where the inputs are bare numbers."""
    typed = {each.symbol: each.unit for each in inputs}
    if not any(typed.values()):
        return None
    units = {symbol: unit or declared.get(symbol, "") for symbol, unit in typed.items()}
    if any(base_powers(parse_unit(units[symbol])) and not unit for symbol, unit in typed.items()) and not any(
        base_powers(parse_unit(unit)) for unit in typed.values()
    ):
        return None
    rhs = step.rhs
    found = dimension_of(
        next((entry for entry in rhs if entry != 0), rhs[0]) if rhs.is_Matrix else rhs, units
    )
    # A formula that has had numbers put in for lengths or forces no longer shows its dimension.
    if step.lhs in declared and found != si_name(base_powers(parse_unit(declared[step.lhs]))):
        raise DeriveError(
            f"{step.lhs} holds numbers in place of quantities; give its inputs as bare numbers too"
        )
    return found


def _heading(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _written(value: np.ndarray) -> str:
    return f"{value:.10g}" if value.ndim == 0 else f"[{', '.join(map(_written, value))}]"
