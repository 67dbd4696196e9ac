"""MATLAB (R2016b on) and Octave, on numbers and arrays alike."""

from export.languages.language import (
    Call,
    Definition,
    Language,
    Level,
    SelfTest,
    Source,
    connective,
    functions,
    infix,
    power,
    prefix,
    words,
)
from export.languages.layout import Comment, indented, spaced
from export.languages.tables.common import ELEMENTARY, OPERATIONS, PI, counted_from_one
from export.program import Op

_INDENT = "    "
_COMMENT = Comment("% ")

# With Octave's keywords, and the functions that statements call.
_RESERVED = words("""
    arguments break case catch classdef continue do else elseif end end_try_catch end_unwind_protect
    endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor
    endproperties endspmd endswitch endwhile enumeration events for function global if methods otherwise
    parfor persistent properties return spmd switch try until unwind_protect unwind_protect_cleanup while
    varargin varargout nargin nargout any double ones reshape size zeros
""")
# What the snippets and the self-test call.
_LIBRARY = words("cbrt error fix fprintf isfinite isinf isreal log2 mod pow2 rem")
# A file of one of these names would hide a function from everything else in its folder.
_COMMON_FUNCTIONS = words("""
    airy all alpha angle area axes axis balance bar besseli besselj besselk bessely beta bounds box cat
    center clear close compass complex cond contour conv cot cov cross csc cumprod cumsum curl cylinder date
    det diag diff disp divergence dot e eig ellipj ellipke ellipsoid eps erfcx exit expint eye factor
    factorial fft figure fill filter find flag flip format fzero gamma gcd gradient grid hilb hold horzcat
    hypot I i imag image index inf input integral interp1 inv J j kron lcm legendre length light line
    linspace load log10 magic max mean median mesh meshgrid min mode moment nan norm normalize null numel
    ode45 pascal patch path peaks perms pinv plot plus polar poly polyfit polyval power primes prod psi quad
    rand range rank rat real rectangle residue roots rotate round rows run save sec sinc size sort sphere
    spline spring stairs std stem sum surf surface text time times title trace trapz type unique var version
    vertcat view
""")
_OUTSIDE = {
    "sqrt": "x < 0",
    "log": "x < 0",
    "log1p": "x < -1",
    "asin": "abs(x) > 1",
    "acos": "abs(x) > 1",
    "acosh": "x < 1",
    "atanh": "abs(x) > 1",
}
_SNIPPETS = {
    **{
        f"real_{name}": f"""\
function y = real_{name}(x)
    % NaN where {name} would be complex.
    x({outside}) = NaN;
    y = {name}(x);
end"""
        for name, outside in _OUTSIDE.items()
    },
    "real_power": """\
function z = real_power(x, y)
    % NaN where x.^y would be complex.
    z = abs(x).^y;
    odd = x < 0 & mod(y, 2) == 1;
    z(odd) = -z(odd);
    z(x < 0 & isfinite(x) & y ~= fix(y)) = NaN;
end""",
    "exact_rem": """\
function r = exact_rem(x, y)
    % The remainder with the sign of x, by long division: rem rounds, and snaps to zero.
    r = abs(x) .* ones(size(y));
    d = abs(y) .* ones(size(x));
    r(isinf(r) | ~(d > 0)) = NaN;
    large = r >= d;
    while any(large(:))
        [fr, er] = log2(r(large));
        [fd, ~] = log2(d(large));
        r(large) = r(large) - pow2(2 * fd, er - 1 - (fr < fd));
        large = r >= d;
    end
    r = sign(x) .* r;
end""",
    "where": """\
function r = where(test, a, b)
    % a where the test holds and b elsewhere; unlike test.*a + ~test.*b, it lets no NaN through.
    one = ones(size(test + a + b));
    test = test & one;
    a = a .* one;
    r = b .* one;
    r(test) = a(test);
end""",
}
_SELF_TEST = """\
function {test}()
{comment}
    {failures} = 0;

{body}

    fprintf('%d of {count} checks failed\\n', {failures});
    if {failures} > 0
        error('the self-test failed');
    end
end

function bad = {differs}(name, got, expected, tolerance)
    agrees = got == expected || (isnan(got) && isnan(expected)) || abs(got / expected - 1) <= tolerance;
    bad = ~(isreal(got) && agrees);
    if bad
        fprintf('%s: got %.17g for %.17g\\n', name, got, expected);
    end
end
"""


def _targets(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"[{', '.join(names)}]"


def _define(function: Definition, closing_comment: list[str]) -> list[str]:
    body = [*_COMMENT([*function.comment, *closing_comment]), *function.body]
    if function.shape:
        body.append(f"{function.shape} = size({' + '.join(function.params) or 0});")
    for result in function.results:
        if result.shape:
            body.append(f"{result.name} = zeros([{', '.join(map(str, result.shape))}, {function.shape}]);")
        for index, entry in result.items():
            place = counted_from_one(result.name, index)
            body.append(f"{place[:-1]}, :) = reshape({entry}, [], 1);" if index else f"{place} = {entry};")
    outputs = _targets([result.name for result in function.results])
    return [
        f"function {outputs} = {function.name}({', '.join(function.params)})",
        *indented(body, _INDENT),
        "end",
    ]


def _write(source: Source) -> list[str]:
    (main,) = source.public
    helpers = [_define(helper, []) for helper in source.helpers]
    return spaced([_define(main, ["", *source.comment]), *helpers, *map(str.splitlines, source.snippets)])


def _call(call: Call, checks: list[str]) -> list[str]:
    return [f"{_targets([result.name for result in call.results])} = {call.function}({call.args});", *checks]


MATLAB = Language(
    title="MATLAB",
    suffix=".m",
    indent=_INDENT,
    comment=_COMMENT,
    remark="% {}",
    continuation=" ...",
    file_per_function=True,
    reserved=_RESERVED,
    library=_LIBRARY | set(_OUTSIDE),
    modules=_COMMON_FUNCTIONS,
    operations={
        **OPERATIONS,
        **functions(
            f"{ELEMENTARY} abs sign floor ceil expm1 log1p",
            lambda name: f"real_{name}" if name in _OUTSIDE else name,
        ),
        Op.MUL: infix(".*", Level.PRODUCT),
        Op.DIV: infix("./", Level.PRODUCT),
        Op.POW: "real_power",
        "whole_power": power(".^"),
        Op.CBRT: "nthroot({0}, 3)",
        Op.NE: infix("~=", Level.COMPARISON),
        Op.AND: connective("&"),
        Op.OR: connective("|"),
        Op.NOT: prefix("~"),
        "is_nan": "isnan",
        Op.SELECT: "where",
        "fmod": "exact_rem",
        "erf": "erf",
        "erfc": "erfc",
        "erfinv": "erfinv",
        "erfcinv": "erfcinv",
        "lgamma": "gammaln",
    },
    unguarded={Op.SQRT: "sqrt", Op.LOG: "log", Op.LOG1P: "log1p", Op.POW: power(".^")},
    snippets=_SNIPPETS,
    constants={PI: "pi", "inf": "Inf", "nan": "NaN"},
    number=lambda value: repr(value).removesuffix(".0"),
    let="{name} = {value};",
    update="{name} = where({active}, {value}, {name});",
    loop=(
        "for {counter} = 1:{limit}\n    {active} = {condition};\n"
        "    if ~any({active}(:))\n        break\n    end\n{body}\nend"
    ),
    convert="{0} = double({0});",
    spread="{} .* ones({shape})",
    write=_write,
    self_test=SelfTest(
        command="{test} in MATLAB, or octave --eval {test}",
        program=_SELF_TEST,
        check="{failures} = {failures} + {differs}('{label}', {got}, {expected}, {tolerance});",
        call=_call,
        entry=counted_from_one,
    ),
)
