"""Results as source code: `derive.code`, and the files of `derive export`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.errors import DeriveError
from derive.outputs.legend import Legend
from derive.outputs.results import expression_of, refuse_refuted
from derive.steps.derivation import Derivation
from derive.steps.step import Step
from export import languages
from export.errors import ExportError
from export.languages import LANGUAGES, Function, Language
from export.program import lower
from export.program.signature import is_several, read_arguments, read_outputs


@dataclass(frozen=True, slots=True)
class SourceFiles:
    files: Mapping[str, str]  # by name, the source first
    left_out: Mapping[str, str] = field(default_factory=dict)  # results that are no functions, and why


def code(
    expr: Any, args: Any, *, language: str, name: str = "f", gradient: bool = False, force: bool = False
) -> str:
    """A source file that stands alone, with a function `name` of `args`.

    `expr` is an expression, a matrix, an equation or a step (of which the right side is taken), or a list
    of them. `language` is c, fortran, python, matlab, rust or javascript. With `gradient`, the derivatives
    with respect to all arguments follow the values. `force` exports what rests on a refuted step.

    >>> x = sp.Symbol("x")
    >>> print(code(x**2 / 3, [x], language="javascript", name="third").splitlines()[-2])
      return x * x / 3;
    """
    table = _language(language)
    languages.refuse_bad_name(name, table)
    return languages.source_text(_function(name, expr, args, gradient, False, force), table)


def formula_files(
    expr: Any,
    args: Any = None,
    *,
    language: str,
    stem: str,
    name: str | None = None,
    gradient: bool = False,
    self_test: bool = False,
    force: bool = False,
) -> SourceFiles:
    """The files for one function. By default it is named after the stem, and takes its symbols in order."""
    table = _language(language)
    if name is not None:
        languages.refuse_bad_name(name, table)
    if args is None:
        args = _symbols_in(expr, force)
    function = _function(name or stem, expr, args, gradient, self_test, force)
    return SourceFiles(languages.source_files([function], table, stem, self_test=self_test))


def derivation_files(
    derivation: Derivation,
    *,
    language: str,
    stem: str,
    results: Sequence[str] = (),
    gradient: bool = False,
    self_test: bool = False,
    force: bool = False,
) -> SourceFiles:
    """The files with a function for each of the `results`, or else for each named result that is one."""
    table = _language(language)
    steps = {name: derivation[name] for name in results or derivation}
    refuse_refuted(steps.values(), force)
    functions, left_out = [], {}
    for name, step in steps.items():
        try:
            _refuse_if_no_function(step)
            args = _symbols_in(step, force)
            function = _function(name, step, args, gradient and bool(args), self_test, force)
            languages.refuse_inexpressible(function, table)
            functions.append(function)
        except ExportError as error:
            if results:
                raise DeriveError(f"the result {name!r} cannot be exported: {error}") from error
            left_out[name] = str(error)
    if not functions:
        reasons = "".join(f"\n  {name}: {why}" for name, why in left_out.items())
        raise DeriveError(
            f"{derivation.title!r} has no result that is a function{':' + reasons if reasons else '.'}\n"
            'Name a step that gives a quantity by a formula, as in d["speed"] = step.'
        )
    files = languages.source_files(functions, table, stem, derivation.title, self_test=self_test)
    return SourceFiles(files, left_out)


def _language(name: object) -> Language:
    if isinstance(name, str) and name.lower() in LANGUAGES:
        return LANGUAGES[name.lower()]
    nearest = get_close_matches(str(name).lower(), LANGUAGES, n=1)
    raise DeriveError(
        f"there is no language {name!r}; choose from {', '.join(LANGUAGES)}."
        + (f" Did you mean {nearest[0]!r}?" if nearest else "")
    )


def _refuse_if_no_function(step: Step) -> None:
    if not isinstance(step.expr, sp.Eq):
        raise ExportError("it is no equation")
    if unknown := sorted({str(function.func) for function in step.rhs.atoms(AppliedUndef)}):
        raise ExportError(f"it holds for any function {', '.join(unknown)}, so it has no one value")
    is_named = isinstance(step.lhs, sp.Symbol | AppliedUndef | sp.Derivative | sp.Subs | sp.Limit)
    if step.lhs in step.rhs.free_symbols or (step.rhs == 0 and not is_named):
        raise ExportError("it is an equation to solve, not a formula")


def _symbols_in(expr: Any, force: bool) -> list[sp.Basic]:
    """In alphabetical order; an indexed symbol counts as one."""
    entries = [entry for output in read_outputs(_values(expr, force)) for entry in output.entries]
    free = set().union(*(entry.free_symbols for entry in entries))
    bases = {symbol.base.label for symbol in free if symbol.is_Indexed}
    return sorted(free - bases, key=lambda each: (str(each).casefold(), str(each).swapcase()))


def _values(expr: Any, force: bool) -> Any:
    return [expression_of(each, force) for each in expr] if is_several(expr) else expression_of(expr, force)


def _function(name: str, expr: Any, args: Any, gradient: bool, self_test: bool, force: bool) -> Function:
    outputs, args = read_outputs(_values(expr, force)), read_arguments(args)
    program = lower(outputs, args, gradient=gradient)
    if any(0 in shape for shape in program.shapes):
        raise ExportError("an empty matrix, or a gradient with no arguments, leaves nothing to compute")
    legend = Legend(list(expr) if is_several(expr) else [expr], args, gradient)
    function = Function(
        name,
        program,
        legend.inputs(),
        legend.outputs(),
        is_several(expr) or gradient,
        legend.description(name),
        legend.notes(),
    )
    if not self_test:
        return function
    from derive.outputs.references import reference_cases

    slopes = [output.derivative(args, args) for output in outputs] if gradient else []
    entries = [entry for output in (*outputs, *slopes) for entry in output.entries]
    return replace(function, cases=reference_cases(entries, args, legend.conditions()))
