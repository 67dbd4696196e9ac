"""C99, which also compiles as C++."""

from collections.abc import Sequence

from export.languages.language import Call, Definition, Language, Result, SelfTest, Source, functions, words
from export.languages.layout import indented, spaced
from export.languages.tables.common import BLOCK_COMMENT, ELEMENTARY, OPERATIONS, subscripted
from export.program import Op

_INDENT = "    "

# With C++'s keywords and the usual headers' macros, since the header goes among them.
_RESERVED = words("""
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t
    class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue
    decltype default delete do double dynamic_cast else enum explicit export extern false float for friend
    goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private
    protected public register reinterpret_cast requires restrict return short signed sizeof static
    static_assert static_cast struct switch template this thread_local throw true try typedef typeid
    typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq
    I complex imaginary noreturn errno stdin stdout stderr linux unix i386 NULL EOF BUFSIZ EDOM ERANGE
    HUGE HUGE_VAL HUGE_VALF HUGE_VALL MAXFLOAT SNAN SNANF SNANL math_errhandling MATH_ERRNO MATH_ERREXCEPT
    FP_NAN FP_INFINITE FP_ZERO FP_SUBNORMAL FP_NORMAL DBL_MAX DBL_MIN DBL_EPSILON INT_MAX INT_MIN RAND_MAX
    M_E M_PI M_PI_2 M_PI_4 M_1_PI M_2_PI M_2_SQRTPI M_SQRT2 M_SQRT1_2 M_LN2 M_LN10 M_LOG2E M_LOG10E
    L_tmpnam L_ctermid L_cuserid P_tmpdir
""")
_MATH = words(f"""
    {ELEMENTARY} cbrt ceil copysign drem erf erfc exp2 exp10 expm1 fabs fadd fdim fdiv finite floor fma fmax
    fmin fmod fmul frexp fsub gamma hypot ilogb isinf isnan j0 j1 jn ldexp lgamma llrint llround log10 log1p
    log2 logb lrint lround modf nan nearbyint nextafter nextdown nexttoward nextup pow pow10 remainder remquo
    rint round roundeven scalb scalbln scalbn signbit significand sincos tgamma trunc y0 y1 yn
    cabs carg cimag conj cpow cproj creal {" ".join(f"c{name}" for name in ELEMENTARY.split())}
""")
_LIBRARY = {name + width for name in _MATH for width in ("", "f", "l")} | words("""
    main std abort abs access alarm alloca assert atexit atof atoi atol bcmp bcopy bsearch bzero calloc clock
    close div double_t exit fclose feof ferror fflush ffs fgetc fgets FILE float_t fopen fork fpclassify
    fprintf fputc fputs fread free fscanf fseek ftell fwrite getc getchar getenv getline gets gettext getw
    index isalnum isalpha isdigit isfinite isgreater isless islower isnormal isspace isunordered isupper labs
    ldiv link llabs malloc memchr memcmp memcpy memmove memset open pause perror pipe printf putc putchar
    puts putw qsort raise rand random read realloc remove rename rewind rindex scanf select setbuf signal
    signgam size_t sleep snprintf sprintf srand sscanf strcat strchr strcmp strcpy strdup strlen strstr
    strtod sync system time tolower toupper uint ulong ushort write
""")

_SELF_TEST = """\
{comment}
#include <math.h>
#include <stdio.h>

#include "{stem}.h"

static int {differs}(const char *name, double got, double expected, double tolerance)
{{
    if (got == expected || (isnan(got) && isnan(expected)) || fabs(got / expected - 1.0) <= tolerance) {{
        return 0;
    }}
    printf("%s: got %.17g for %.17g\\n", name, got, expected);
    return 1;
}}

int main(void)
{{
    int {failures} = 0;

{body}

    printf("%d of {count} checks failed\\n", {failures});
    return {failures} != 0;
}}
"""


def _declared(result: Result, scalar: str) -> str:
    return f"double {subscripted(result.name, result.shape) if result.shape else scalar + result.name}"


def _prototype(function: Definition) -> str:
    params = [f"double {param}" for param in function.params]
    if function.value is None:
        params += [_declared(result, "*") for result in function.results]
    kind = ("" if function.is_public else "static ") + ("void" if function.value is None else "double")
    return f"{kind} {function.name}({', '.join(params) or 'void'})"


def _define(function: Definition) -> list[str]:
    stores = [
        f"{subscripted(result.name, index) if index else '*' + result.name} = {entry};"
        for result in function.results
        for index, entry in result.items()
    ]
    body = [*function.body, *(stores if function.value is None else [f"return {function.value};"])]
    return [*BLOCK_COMMENT(function.comment), _prototype(function), "{", *indented(body, _INDENT), "}"]


def _with_c_linkage(lines: Sequence[str]) -> list[str]:
    return spaced(
        [["#ifdef __cplusplus", 'extern "C" {', "#endif"], lines, ["#ifdef __cplusplus", "}", "#endif"]]
    )


def _write(source: Source) -> list[str]:
    # The prototypes are repeated rather than included, so that the file needs no other.
    prototypes = [f"{_prototype(function)};" for function in source.public]
    opening = [*BLOCK_COMMENT(source.comment), "#include <math.h>"]
    linkage = _with_c_linkage(prototypes) if source.has_header else []
    return spaced([opening, linkage, *map(_define, [*source.helpers, *source.public])])


def _header(source: Source) -> list[str]:
    guard = f"DERIVE_{source.module.upper()}_H"
    declarations = spaced([*BLOCK_COMMENT(each.comment), f"{_prototype(each)};"] for each in source.public)
    opening = [*BLOCK_COMMENT(source.comment), f"#ifndef {guard}", f"#define {guard}"]
    return spaced([opening, _with_c_linkage(declarations), ["#endif"]])


def _call(call: Call, checks: list[str]) -> list[str]:
    args = [call.args, *(result.name if result.shape else f"&{result.name}" for result in call.results)]
    declarations = [f"{_declared(result, '')};" for result in call.results]
    body = [*declarations, f"{call.function}({', '.join(filter(None, args))});", *checks]
    return ["{", *indented(body, _INDENT), "}"]


C = Language(
    title="C",
    suffix=".c",
    indent=_INDENT,
    comment=BLOCK_COMMENT,
    remark="/* {} */",
    reserved=_RESERVED,
    library=frozenset(_LIBRARY),
    operations={
        **OPERATIONS,
        **functions(f"{ELEMENTARY} cbrt pow expm1 log1p floor ceil"),
        Op.ABS: "fabs",
        "is_nan": "isnan",
        "true": "1",
        "false": "0",
        "fmod": "fmod",
        "erf": "erf",
        "erfc": "erfc",
        "gamma": "tgamma",
        "lgamma": "lgamma",
    },
    constants={"inf": "INFINITY", "nan": "NAN"},
    number=repr,
    types={float: "double", bool: "int"},
    let="const {type} {name} = {value};",
    state="{type} {name} = {value};",
    update="{name} = {value};",
    loop="for (long {counter} = 0; {counter} < {limit} && {condition}; ++{counter}) {{\n{body}\n}}",
    unused="(void){};",
    write=_write,
    header=_header,
    self_test=SelfTest(
        command="cc {test}.c {stem}.c -lm -o {test} && ./{test}",
        program=_SELF_TEST,
        check='{failures} += {differs}("{label}", {got}, {expected}, {tolerance});',
        call=_call,
        entry=subscripted,
    ),
)
