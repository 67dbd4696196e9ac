"""Fortran 2008: a module of elemental functions."""

import math
import struct
import sys
import textwrap
from collections.abc import Sequence

from export.languages import fallbacks
from export.languages.language import (
    Call,
    Definition,
    Form,
    Language,
    Level,
    Result,
    SelfTest,
    Source,
    connective,
    functions,
    power,
    prefix,
    words,
)
from export.languages.layout import Comment, indented, spaced
from export.languages.tables.common import ELEMENTARY, OPERATIONS, counted_from_one
from export.program import Op

_INDENT = "  "
_COMMENT = Comment("! ")
_TYPES = {float: "real(dp)", bool: "logical", int: "integer"}

# Fortran reserves no word; these would confuse a reader or a compiler's parser, or the file uses them.
_RESERVED = words("""
    associate block call case contains data do else end exit function if implicit int64 integer intent
    logical module print program real result return stop subroutine then type use where real64
    iso_fortran_env unused dp transfer
""")
# The standard's and gfortran's intrinsics, which a module procedure is warned against hiding.
_LIBRARY = words("""
    abort access achar acosd adjustl adjustr aimag aint alarm algama all allocated alog alog10 amax0 amax1
    amin0 amin1 amod and anint any asind associated atan2d atand backtrace besj0 besj1 besjn bessel_j0
    bessel_j1 bessel_jn bessel_y0 bessel_y1 bessel_yn besy0 besy1 besyn bge bgt bit_size ble blt btest cabs
    ccos ceiling cexp char chdir chmod clog cmplx complex conjg cosd cotan cotand count cpu_time cshift csin
    csqrt ctime dabs dacos dasin datan datan2 date_and_time dble dcmplx dconjg dcos dcosh ddim derf derfc
    dexp dfloat dgamma digits dim dimag dint dlog dlog10 dmax1 dmin1 dmod dnint dot_product dprod dreal
    dshiftl dshiftr dsign dsin dsinh dsqrt dtan dtanh dtime eoshift epsilon erfc_scaled etime exponent fdate
    fget fgetc findloc float floor flush fnum fput fputc fraction free fseek fstat ftell getarg getcwd getenv
    getpid gmtime huge hypot iabs iachar iall iand iany iargc ibclr ibits ibset ichar idate idim idint idnint
    ieor ifix imag imagpart index int int2 int8 ior iparity irand ishft ishftc isign isnan itime kill kind
    lbound lcobound leadz len len_trim lgamma lge lgt link lle llt lnblnk loc log10 long lshift lstat ltime
    malloc maskl maskr matmul max max0 max1 maxexponent maxloc maxval mclock merge_bits min min0 min1
    minexponent minloc minval mod move_alloc mvbits nearest new_line nint norm2 not null num_images or pack
    parity perror popcnt poppar precision present product radix ran rand random_init random_number
    random_seed range rank realpart rename repeat reshape rrspacing rshift scale scan secnds second
    set_exponent shape shifta shiftl shiftr short sign signal sind size sizeof sleep sngl spacing spread srand
    stat storage_size sum system system_clock tand this_image time time8 tiny trailz transpose
    dcosd dsind dtand trim ubound ucobound umask unlink unpack verify xor zabs zcos zexp zlog zsin zsqrt
""")
# A compiler may refuse to negate an infinite constant.
_CONSTANTS = {"pi": math.pi, "infinity": math.inf, "minus_infinity": -math.inf, "nan": math.nan}
_SNIPPETS = {
    "equal": """\
! x == y, of which compilers warn.
elemental logical function equal(x, y)
  real(dp), intent(in) :: x, y
  equal = x <= y .and. x >= y
end function equal""",
    "is_nan": """\
! Only NaN is not ordered with itself.
elemental logical function is_nan(x)
  real(dp), intent(in) :: x
  is_nan = .not. (x <= x)
end function is_nan""",
    "real_ceiling": """\
! The intrinsic ceiling gives an integer, which may overflow.
elemental real(dp) function real_ceiling(x)
  real(dp), intent(in) :: x
  real_ceiling = aint(x)
  if (real_ceiling < x) real_ceiling = real_ceiling + 1.0_dp
end function real_ceiling""",
    "real_floor": """\
! The intrinsic floor gives an integer, which may overflow.
elemental real(dp) function real_floor(x)
  real(dp), intent(in) :: x
  real_floor = aint(x)
  if (real_floor > x) real_floor = real_floor - 1.0_dp
end function real_floor""",
}
_SELF_TEST = """\
{comment}
program {program}
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  use {module}
  implicit none
  integer :: {failures} = 0

{body}

  print '(i0,a)', {failures}, ' of {count} checks failed'
  if ({failures} > 0) error stop 1

contains

  integer function {differs}(name, got, expected, tolerance)
    character(*), intent(in) :: name
    real(dp), intent(in) :: got, expected, tolerance
    {differs} = 0
    if (got <= expected .and. got >= expected) return
    if (.not. (got <= got .or. expected <= expected)) return
    if (abs(got / expected - 1.0_dp) <= tolerance) return
    print '(2a,g0,a,g0)', name, ': got ', got, ' for ', expected
    {differs} = 1
  end function {differs}

end program {program}
"""


def _number(value: float) -> str:
    if math.isfinite(value) and not 0 < abs(value) < sys.float_info.min:
        return f"{value!r}_dp"
    (bits,) = struct.unpack("q", struct.pack("d", value))  # infinite, NaN or subnormal: there is no literal
    return f"transfer({bits}_int64, 1.0_dp)"


def _declarations(kind: str, names: Sequence[str]) -> list[str]:
    """Several statements rather than one, which may have only 255 continuation lines."""
    rows = textwrap.wrap(" ".join(f"{name}," for name in names), 66, break_long_words=False)
    return [f"{kind} :: {row.rstrip(',')}" for row in rows]


def _dimensioned(result: Result) -> str:
    return f"{result.name}({','.join(map(str, result.shape))})" if result.shape else result.name


def _define(function: Definition) -> list[str]:
    name, params, results = function.name, function.params, function.results
    purity = "pure" if any(result.shape for result in results) else "elemental"
    if function.is_several:
        kind, intent = "subroutine", ", intent(out)"
        head = f"{name}({', '.join([*params, *(result.name for result in results)])})"
    else:
        kind, intent, head = "function", "", f"{name}({', '.join(params)}) result({results[0].name})"
    declarations = [
        *_declarations("real(dp), intent(in)", params),
        *_declarations(f"real(dp){intent}", [_dimensioned(result) for result in results]),
    ]
    for wanted, spelling in _TYPES.items():
        declarations += _declarations(spelling, [n for n, its in function.variables.items() if its is wanted])
    stores = [f"{counted_from_one(each.name, i)} = {entry}" for each in results for i, entry in each.items()]
    body = spaced([declarations, [*function.body, *stores]], gap=1 if function.body else 0)
    return [
        *_COMMENT(function.comment),
        f"{purity} {kind} {head}",
        *indented(body, _INDENT),
        f"end {kind} {name}",
    ]


def _write(source: Source) -> list[str]:
    procedures = [*map(_define, [*source.public, *source.helpers]), *map(str.splitlines, source.snippets)]
    specification = [
        "use, intrinsic :: iso_fortran_env, only: dp => real64, int64",
        "implicit none",
        "private",
        *_declarations("public", [function.name for function in source.public]),
        *(f"real(dp), parameter :: {name} = {_number(_CONSTANTS[name])}" for name in source.constants),
    ]
    return spaced(
        [
            [*_COMMENT(source.comment), f"module {source.module}", *indented(specification, _INDENT)],
            ["contains"],
            indented(spaced(procedures), _INDENT),
            [f"end module {source.module}"],
        ]
    )


def _call(call: Call, checks: list[str]) -> list[str]:
    names = [result.name for result in call.results]
    statement = (
        f"call {call.function}({', '.join(filter(None, [call.args, *names]))})"
        if call.is_several
        else f"{names[0]} = {call.function}({call.args})"
    )
    declarations = _declarations("real(dp)", [_dimensioned(result) for result in call.results])
    return ["block", *indented([*declarations, statement, *checks], _INDENT), "end block"]


FORTRAN = Language(
    title="Fortran",
    suffix=".f90",
    indent=_INDENT,
    comment=_COMMENT,
    remark="! {}",
    continuation=" &",
    ignores_case=True,
    reserved=_RESERVED,
    library=_LIBRARY,
    operations={
        **OPERATIONS,
        **functions(f"{ELEMENTARY} abs"),
        Op.POW: power("**"),
        "whole_power": power("**"),
        Op.EQ: "equal",
        Op.NE: Form(".not. equal({0}, {1})", Level.POWER, (Level.CHOICE, Level.CHOICE)),
        Op.AND: connective(".and."),
        Op.OR: connective(".or."),
        Op.NOT: prefix(".not. "),
        "true": ".true.",
        "false": ".false.",
        "is_nan": "is_nan",
        Op.SELECT: "merge({1}, {2}, {0})",
        Op.FLOOR: "real_floor",
        Op.CEIL: "real_ceiling",
        Op.MOD: "modulo",
        Op.CBRT: fallbacks.CUBE_ROOT,
        Op.EXPM1: fallbacks.EXPM1,
        Op.LOG1P: fallbacks.LOG1P,
        "erf": "erf",
        "erfc": "erfc",
        "gamma": "gamma",
        "lgamma": "log_gamma",
    },
    snippets=_SNIPPETS,
    constants={repr(value): name for name, value in _CONSTANTS.items()},
    number=_number,
    let="{name} = {value}",
    update="{name} = {value}",
    loop="do {counter} = 1, {limit}\n  if ({stop}) exit\n{body}\nend do",
    unused="associate (unused => {}); end associate",
    write=_write,
    self_test=SelfTest(
        names_constants=False,
        command="gfortran {stem}.f90 {test}.f90 -o {test} && ./{test}",
        program=_SELF_TEST,
        check="{failures} = {failures} + {differs}('{label}', {got}, {expected}, {tolerance})",
        call=_call,
        entry=counted_from_one,
    ),
)
