"""Rust, with the standard library alone. A file serves as a crate, as a module, or through `include!`."""

from collections.abc import Sequence

from export.languages import fallbacks
from export.languages.language import (
    Call,
    Definition,
    Form,
    Language,
    Level,
    Method,
    SelfTest,
    Source,
    functions,
    infix,
    words,
)
from export.languages.layout import Comment, indented, nested, spaced
from export.languages.tables.common import ELEMENTARY, OPERATIONS, PI, in_a_tuple, subscripted
from export.program import Op

_INDENT = "    "
_COMMENT = Comment("// ")
# Outside a fence, rustdoc would read a formula as Markdown and run an indented one as a test.
_DOCUMENTATION = Comment("/// ", "/// ```text", "/// ```", hazards=r"(?<=``)(?=`)")
_RESERVED = words("""
    abstract as async await become box break const continue crate do dyn else enum extern false final fn for
    gen if impl in let loop macro match mod move mut override priv pub ref return self Self static struct
    super trait true try type typeof union unsafe unsized use virtual where while yield None Some Ok Err
""")
_SELF_TEST = """\
{comment}
#[allow(dead_code)]
#[path = "{stem}.rs"]
mod exported;

fn {differs}(name: &str, got: f64, expected: f64, tolerance: f64) -> u32 {{
    let is_close = (got / expected - 1.0).abs() <= tolerance;
    if is_close || got == expected || (got.is_nan() && expected.is_nan()) {{
        return 0;
    }}
    println!("{{}}: got {{:e}} for {{:e}}", name, got, expected);
    1
}}

fn main() {{
    let mut {failures} = 0;

{body}

    println!("{{}} of {count} checks failed", {failures});
    std::process::exit(({failures} != 0) as i32);
}}
"""


def _method(name: str) -> Method:
    return Method("f64", name)


def _type(shape: Sequence[int]) -> str:
    return f"[{_type(shape[1:])}; {shape[0]}]" if shape else "f64"


def _define(function: Definition) -> list[str]:
    results, body = function.results, list(function.body)
    names = [function.name, *function.params, *function.variables]
    if function.is_several:
        names += [result.name for result in results]
        body += [f"let {result.name} = {nested(result.entries, result.shape)};" for result in results]
        body.append(f"({in_a_tuple([result.name for result in results])})")
        kind = f"({in_a_tuple([_type(result.shape) for result in results])})"
    else:
        body.append(nested(results[0].entries, results[0].shape))
        kind = _type(results[0].shape)
    params = ", ".join(f"{param}: f64" for param in function.params)
    return [
        *(_DOCUMENTATION if function.is_public else _COMMENT)(function.comment),
        *([] if all(name.islower() for name in names) else ["#[allow(non_snake_case)]"]),
        f"{'pub ' if function.is_public else ''}fn {function.name}({params}) -> {kind} {{",
        *indented(body, _INDENT),
        "}",
    ]


def _write(source: Source) -> list[str]:
    return spaced([_COMMENT(source.comment), *map(_define, [*source.public, *source.helpers])])


def _call(call: Call, checks: list[str]) -> list[str]:
    names = [result.name for result in call.results]
    pattern = f"({in_a_tuple(names)})" if call.is_several else names[0]
    return [f"let {pattern} = {call.function}({call.args});", *checks]


RUST = Language(
    title="Rust",
    suffix=".rs",
    indent=_INDENT,
    comment=_COMMENT,
    remark="// {}",
    reserved=_RESERVED,
    library=words("main"),
    operations={
        **OPERATIONS,
        **functions(f"{ELEMENTARY} abs floor ceil cbrt", _method),
        Op.LOG: _method("ln"),
        Op.LOG1P: _method("ln_1p"),
        Op.EXPM1: _method("exp_m1"),
        Op.POW: _method("powf"),
        Op.ACOSH: fallbacks.ACOSH,
        Op.ATANH: fallbacks.ATANH,
        "is_nan": _method("is_nan"),
        "fmod": infix("%", Level.PRODUCT),
        Op.SELECT: Form("if {0} {{ {1} }} else {{ {2} }}", Level.CHOICE, (Level.CHOICE,) * 3),
        "else_if": Form("if {0} {{ {1} }} else {2}", Level.CHOICE, (Level.CHOICE,) * 3),
    },
    constants={PI: "std::f64::consts::PI", "inf": "f64::INFINITY", "nan": "f64::NAN"},
    number=repr,
    types={float: "f64", bool: "bool"},
    let="let {name}: {type} = {value};",
    state="let mut {name}: {type} = {value};",
    update="{name} = {value};",
    loop="for _ in 0..{limit} {{\n    if {stop} {{\n        break;\n    }}\n{body}\n}}",
    unused="let _ = {};",
    write=_write,
    self_test=SelfTest(
        command="rustc {test}.rs && ./{test}",
        program=_SELF_TEST,
        check='{failures} += {differs}("{label}", {got}, {expected}, {tolerance});',
        call=_call,
        entry=subscripted,
        qualifier="exported::",
    ),
)
