"""A program that calls each function at its cases, and fails if a value is off."""

import math
from collections.abc import Iterator, Sequence

from export.errors import ExportError
from export.languages.expressions import constant
from export.languages.function import Case, Function
from export.languages.language import Call, Language, Result
from export.languages.layout import indented, spaced
from export.languages.names import Scope


def self_test_lines(
    functions: Sequence[Function], language: Language, names: dict[str, str], scope: Scope
) -> list[str]:
    """`names` gives the templates their `stem`, `module` and `test`; `scope` holds the functions."""
    if not any(function.cases for function in functions):
        raise ExportError("found no point with a sure real value for a self-test; export without one")
    table = language.self_test
    names = names | {"program": scope.claim("self_test")}
    names |= {name: scope.claim(name) for name in ("differs", "failures")}
    most = max(len(function.outputs) for function in functions)
    outputs = [scope.claim(f"got{n}") for n in range(1, most + 1)]
    body = spaced(
        [line for case in function.cases for line in _checks(function, case, language, names, outputs)]
        for function in functions
    )
    comment = [
        f"Checks {names['stem']} against values computed in ball arithmetic (Arb). To run it:",
        f"  {table.command.format(**names)}",
    ]
    if untested := [function.name for function in functions if not function.cases]:
        comment += ["", f"Not checked, for want of a point with a sure real value: {', '.join(untested)}."]
    return table.program.format(
        comment="\n".join(language.comment(comment)),
        body="\n".join(indented(body, language.indent)),
        count=sum(len(case.expected) for function in functions for case in function.cases),
        **names,
    ).splitlines()


def _number(value: float, language: Language) -> str:
    is_named = not math.isfinite(value) and language.self_test.names_constants
    return constant(value, language).code if is_named else language.number(value)


def _checks(
    function: Function, case: Case, language: Language, names: dict[str, str], outputs: Sequence[str]
) -> Iterator[str]:
    table, shapes = language.self_test, function.program.shapes
    args = ", ".join(_number(value, language) for value in case.point)
    results = [Result(name, shape) for name, shape in zip(outputs, shapes, strict=False)]
    call = Call(table.qualifier + function.name, args, results, function.is_several)
    is_number = not (function.is_several or shapes[0])
    entries = [table.entry(result.name, index) for result in results for index in result.indices()]
    checks = [
        table.check.format(
            label=function.name,
            got=f"{call.function}({args})" if is_number else entry,
            expected=_number(expected, language),
            tolerance=language.number(case.tolerance),
            **names,
        )
        for entry, expected in zip(entries, case.expected, strict=True)
    ]
    yield from checks if is_number else table.call(call, checks)
