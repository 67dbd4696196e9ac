"""JavaScript, as an ES module."""

from export.languages.language import (
    Call,
    Definition,
    Language,
    Level,
    SelfTest,
    Source,
    functions,
    infix,
    words,
)
from export.languages.layout import Comment, indented, nested, spaced
from export.languages.tables.common import BLOCK_COMMENT, ELEMENTARY, OPERATIONS, PI, subscripted
from export.program import Op

_INDENT = "  "
_RESERVED = words("""
    arguments await break case catch class const continue debugger default delete do else enum eval export
    extends false finally for function if implements import in instanceof interface let new null package
    private protected public return static super switch this throw true try typeof undefined var void while
    with yield
""")
_SELF_TEST = """\
{comment}
import * as exported from "./{stem}.mjs";

function {differs}(name, got, expected, tolerance) {{
  if (got === expected || Object.is(got, expected) || Math.abs(got / expected - 1) <= tolerance) {{
    return 0;
  }}
  console.log(`${{name}}: got ${{got}} for ${{expected}}`);
  return 1;
}}

function main() {{
  let {failures} = 0;

{body}

  console.log(`${{{failures}}} of {count} checks failed`);
  if ({failures} > 0) {{
    throw new Error("the self-test failed");
  }}
}}

main();
"""


def _define(function: Definition) -> list[str]:
    results, body = function.results, list(function.body)
    if function.is_several:
        body += [f"const {result.name} = {nested(result.entries, result.shape)};" for result in results]
        body.append(f"return [{', '.join(result.name for result in results)}];")
    else:
        body.append(f"return {nested(results[0].entries, results[0].shape)};")
    head = (
        f"{'export ' if function.is_public else ''}function {function.name}({', '.join(function.params)}) {{"
    )
    return [*BLOCK_COMMENT(function.comment), head, *indented(body, _INDENT), "}"]


def _write(source: Source) -> list[str]:
    return spaced([Comment("// ")(source.comment), *map(_define, [*source.public, *source.helpers])])


def _call(call: Call, checks: list[str]) -> list[str]:
    names = ", ".join(result.name for result in call.results)
    statement = f"const {f'[{names}]' if call.is_several else names} = {call.function}({call.args});"
    return ["{", *indented([statement, *checks], _INDENT), "}"]


JAVASCRIPT = Language(
    title="JavaScript",
    suffix=".mjs",
    indent=_INDENT,
    comment=BLOCK_COMMENT,
    remark="// {}",
    reserved=_RESERVED,
    library=words("then"),  # a module that exports `then` is taken for a promise
    operations={
        **OPERATIONS,
        **functions(f"{ELEMENTARY} abs sign min max floor ceil cbrt pow expm1 log1p", "Math.{}".format),
        Op.EQ: infix("===", Level.COMPARISON),
        Op.NE: infix("!==", Level.COMPARISON),
        "is_nan": "Number.isNaN",
        "fmod": infix("%", Level.PRODUCT),
    },
    constants={PI: "Math.PI", "inf": "Infinity", "nan": "NaN"},
    number=lambda value: repr(value).removesuffix(".0"),
    let="const {name} = {value};",
    state="let {name} = {value};",
    update="{name} = {value};",
    loop="for (let {counter} = 0; {counter} < {limit} && {condition}; {counter}++) {{\n{body}\n}}",
    write=_write,
    self_test=SelfTest(
        command="node {test}.mjs",
        program=_SELF_TEST,
        check='{failures} += {differs}("{label}", {got}, {expected}, {tolerance});',
        call=_call,
        entry=subscripted,
        qualifier="exported.",
    ),
)
