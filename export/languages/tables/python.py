"""Python with NumPy, on numbers and arrays alike."""

import keyword
import sys
from collections.abc import Sequence

from export.languages.language import (
    Call,
    Definition,
    Language,
    Level,
    SelfTest,
    Source,
    connective,
    functions,
    power,
    prefix,
    words,
)
from export.languages.layout import Comment, indented, spaced
from export.languages.tables.common import ELEMENTARY, OPERATIONS, PI, in_a_tuple, subscripted
from export.program import Op

_INDENT = "    "
_COMMENT = Comment("# ", hazards=r'(?<="")(?=")')
_SELF_TEST = """\
{comment}
import sys

import numpy as np

import {stem} as exported


def {differs}(name, got, expected, tolerance):
    if np.isclose(got, expected, rtol=tolerance, atol=0.0, equal_nan=True):
        return 0
    print(f"{{name}}: got {{got}} for {{expected}}")
    return 1


def main():
    {failures} = 0

{body}

    print(f"{{{failures}}} of {count} checks failed")
    return {failures} != 0


if __name__ == "__main__":
    sys.exit(main())
"""


def _docstring(lines: Sequence[str]) -> list[str]:
    first, *rest = _COMMENT.fitted(lines)
    opening = 'r"""' if any("\\" in line for line in [first, *rest]) else '"""'
    if not rest and not first.endswith(('"', "\\")):
        return [f'{opening}{first}"""']
    return [opening + first, *rest, '"""']


def _define(function: Definition) -> list[str]:
    body = [*_docstring(function.comment), *function.body]
    if function.shape:
        shapes = ", ".join(f"{param}.shape" for param in function.params)
        body.append(f"{function.shape} = np.broadcast_shapes({shapes})")
    for result in function.results if function.value is None else ():
        if result.shape:
            body.append(f"{result.name} = np.empty((*{function.shape}, {', '.join(map(str, result.shape))}))")
        for index, entry in result.items():
            place = f"[..., {', '.join(map(str, index))}]" if index else ""
            body.append(f"{result.name}{place} = {entry}")
    names = [result.name for result in function.results]
    body.append(f"return {in_a_tuple(names) if function.is_several else function.value or names[0]}")
    # Both sides of a choice are computed, and the side that is dropped must not warn.
    quiet = ['@np.errstate(all="ignore")'] if function.is_public else []
    return [*quiet, f"def {function.name}({', '.join(function.params)}):", *indented(body, _INDENT)]


def _write(source: Source) -> list[str]:
    opening = [*_docstring(source.comment), "", "import numpy as np"]
    return spaced([opening, *map(_define, [*source.public, *source.helpers])], gap=2)


def _call(call: Call, checks: list[str]) -> list[str]:
    names = [result.name for result in call.results]
    return [
        f"{f'({in_a_tuple(names)})' if call.is_several else names[0]} = {call.function}({call.args})",
        *checks,
    ]


PYTHON = Language(
    title="Python",
    suffix=".py",
    indent=_INDENT,
    comment=_COMMENT,
    remark="# {}",
    breaks_only_in_brackets=True,
    reserved=frozenset(keyword.kwlist) | words("np float range"),
    library=frozenset(),
    modules=sys.stdlib_module_names | {"numpy"},
    operations={
        **OPERATIONS,
        **functions(
            f"{ELEMENTARY} abs sign floor ceil mod cbrt expm1 log1p",
            lambda name: f"np.{'arc' + name[1:] if name[0] == 'a' and name != 'abs' else name}",
        ),
        Op.POW: power("**"),
        "whole_power": power("**"),
        Op.MIN: "np.minimum",
        Op.MAX: "np.maximum",
        Op.AND: connective("&", Level.POWER),
        Op.OR: connective("|", Level.POWER),
        Op.NOT: prefix("~"),
        "true": "np.True_",
        "false": "np.False_",
        "is_nan": "np.isnan",
        Op.SELECT: "np.where",
    },
    constants={PI: "np.pi", "inf": "np.inf", "nan": "np.nan"},
    number=repr,
    let="{name} = {value}",
    update="{name} = np.where({active}, {value}, {name})",
    loop=(
        "for _ in range({limit}):\n    {active} = {condition}\n"
        "    if not np.any({active}):\n        break\n{body}"
    ),
    convert="{0} = np.asarray({0}, dtype=float)",
    spread="{} * np.ones({shape})",
    assignment_spreads=True,
    settle="{}[()]",
    constant_argument="np.float64({})",  # Python's own floats raise on division by zero
    write=_write,
    self_test=SelfTest(
        command="python {test}.py",
        program=_SELF_TEST,
        check='{failures} += {differs}("{label}", {got}, {expected}, {tolerance})',
        call=_call,
        entry=subscripted,
        qualifier="exported.",
    ),
)
