"""Functions without a program form: from SciPy where it has them, else from mpmath through SymPy."""

import ctypes
import math
from collections.abc import Callable
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from export.errors import ExportError
from export.program import Foreign, Op, lower
from export.root import Root

ArrayFunction = Callable[..., Any]

# By SymPy's name and number of arguments: the function of scipy.special that means the same on all reals.
_SAME = {
    ("erf", 1): "erf",
    ("erfc", 1): "erfc",
    ("erfi", 1): "erfi",
    ("erfinv", 1): "erfinv",
    ("erfcinv", 1): "erfcinv",
    ("gamma", 1): "gamma",
    ("loggamma", 1): "loggamma",
    ("digamma", 1): "psi",
    ("beta", 2): "beta",
    ("Ei", 1): "expi",
    ("besselj", 2): "jv",
    ("bessely", 2): "yv",
    ("besseli", 2): "iv",
    ("besselk", 2): "kv",
}


def _only_where(valid: Any, values: Any) -> Any:
    return np.where(valid, values, np.nan)


def _lambert(special: Any, x: Any, branch: Any = 0) -> Any:
    value = special.lambertw(x, np.nan_to_num(branch).astype(int))
    return _only_where(value.imag == 0, value.real)


# These take scipy.special first. NaN means that there is no real value.
_ADAPTED: dict[str, ArrayFunction] = {
    "LambertW": _lambert,
    "Si": lambda s, x: s.sici(x)[0],
    "Ci": lambda s, x: _only_where(x >= 0, s.sici(x)[1]),
    "Shi": lambda s, x: s.shichi(x)[0],
    "Chi": lambda s, x: _only_where(x >= 0, s.shichi(x)[1]),
    "fresnels": lambda s, x: s.fresnel(x)[0],
    "fresnelc": lambda s, x: s.fresnel(x)[1],
    "airyai": lambda s, x: s.airy(x)[0],
    "airyaiprime": lambda s, x: s.airy(x)[1],
    "airybi": lambda s, x: s.airy(x)[2],
    "airybiprime": lambda s, x: s.airy(x)[3],
}

# These cover a part of the range. Where they give no finite value, mpmath is asked.
_PARTIAL: dict[str, ArrayFunction] = {
    "binomial": lambda s, n, k: s.binom(n, k),
    "zeta": lambda s, *args: s.zeta(*args),
    "polygamma": lambda s, n, x: _only_where((n >= 0) & (n % 1 == 0), s.polygamma(n, x)),
    "lowergamma": lambda s, a, x: _only_where(a > 0, s.gammainc(a, x) * s.gamma(a)),
    "uppergamma": lambda s, a, x: _only_where(a > 0, s.gammaincc(a, x) * s.gamma(a)),
    "expint": lambda s, n, x: _only_where((n % 1 == 0) & (n < 50), s.expn(np.nan_to_num(n).astype(int), x)),
    "legendre": lambda s, n, x: s.eval_legendre(n, x),
    "chebyshevt": lambda s, n, x: s.eval_chebyt(n, x),
    "chebyshevu": lambda s, n, x: s.eval_chebyu(n, x),
    "laguerre": lambda s, n, x: s.eval_laguerre(n, x),
}


def _from_side(z: Any, real: Any = None, imag: Any = None) -> Any:
    """z with the signs of its zeros set, so that on a branch cut NumPy takes SymPy's side."""
    z = np.array(z, complex)
    for part, sign in ((z.real, real), (z.imag, imag)):
        if sign is not None:
            np.copysign(part, sign, out=part, where=part == 0)
    return z


_COMPLEX: dict[str, ArrayFunction] = {
    "re": np.real,
    "im": np.imag,
    "conjugate": np.conjugate,
    "arg": lambda z: np.angle(z + 0j),
    "asin": lambda z: np.arcsin(_from_side(z, imag=-z.real)),
    "acos": lambda z: np.arccos(_from_side(z, imag=-z.real)),
    "atanh": lambda z: np.arctanh(_from_side(z, imag=-z.real)),
    "acosh": lambda z: np.arccosh(z + 0j),
    "atan": lambda z: np.arctan(_from_side(z, real=z.imag)),
    "asinh": lambda z: np.arcsinh(_from_side(z, real=z.imag)),
}
_SAME_FOR_COMPLEX = frozenset({"erf", "erfc", "erfi", "gamma", "digamma"})
_NEEDS_ORDER = (sp.Min, sp.Max, sp.Heaviside, sp.DiracDelta, sp.Mod, sp.core.relational.Relational, Root)


def _special() -> Any:
    from scipy import special

    return special


def _name_in_sympy(foreign: Foreign) -> str | None:
    """A user's class may share a name with one of SymPy's."""
    return foreign.name if type(foreign.expr) is getattr(sp, foreign.name, None) else None


def scipy_address(foreign: Foreign) -> int | None:
    """SciPy's C function for it, if there is one: of doubles, and a last int that is 0."""
    name = _SAME.get((_name_in_sympy(foreign) or "", len(foreign.params)))
    return _address(name, len(foreign.params)) if name else None


@cache
def _address(name: str, count: int) -> int | None:
    from scipy.special import cython_special

    signature = f"double ({'double, ' * count}int __pyx_skip_dispatch)".encode()
    argument_types = ctypes.py_object, ctypes.c_char_p
    matches = ctypes.PYFUNCTYPE(ctypes.c_int, *argument_types)(("PyCapsule_IsValid", ctypes.pythonapi))
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, *argument_types)(("PyCapsule_GetPointer", ctypes.pythonapi))
    capsules = getattr(cython_special, "__pyx_capi__", {})
    for key in (name, f"__pyx_fuse_0{name}", f"__pyx_fuse_1{name}"):
        if key in capsules and matches(capsules[key], signature):
            return int(pointer(capsules[key], signature))
    return None


@lru_cache(maxsize=256)
def array_function(foreign: Foreign, dtype: type[np.inexact[Any]]) -> ArrayFunction:
    name = _name_in_sympy(foreign) or ""
    slow = np.vectorize(partial(_through_mpmath, foreign, dtype), otypes=[dtype])
    if dtype is np.complex128:
        if isinstance(foreign.expr, _NEEDS_ORDER):
            return partial(_for_reals_only, foreign, _compile(foreign.expr, foreign.params))
        function = (
            getattr(_special(), _SAME[name, 1]) if name in _SAME_FOR_COMPLEX else _COMPLEX.get(name, slow)
        )
        return lambda *args: function(*args) + 0j
    if (name, len(foreign.params)) in _SAME:
        return getattr(_special(), _SAME[name, len(foreign.params)])  # type: ignore[no-any-return]
    if name in _ADAPTED:
        return partial(_ADAPTED[name], _special())
    if name in _PARTIAL:
        return partial(_completed, partial(_PARTIAL[name], _special()), slow)
    if name == "Sum":
        return _series(foreign, slow)
    return _quadrature(foreign) if name == "Integral" else slow


def _compile(exprs: Any, args: Any) -> Any:
    from export.numeric.compiled import compile_function  # which imports this module

    return compile_function(exprs, args, threads=1)


def _for_reals_only(foreign: Foreign, function: ArrayFunction, *args: Any) -> Any:
    if any(np.any(np.abs(np.imag(arg)) > 0) for arg in args):
        raise ExportError(f"{foreign.name} has no meaning for complex numbers; give it real values")
    return function(*map(np.real, args)) + np.complex128(0)


def _completed(fast: ArrayFunction, slow: ArrayFunction, *args: Any) -> Any:
    args = np.broadcast_arrays(*args)
    values = np.array(fast(*args), float)
    missing = ~np.isfinite(values)
    values[missing] = slow(*(arg[missing] for arg in args))
    return values


def _series(foreign: Foreign, slow: ArrayFunction) -> ArrayFunction:
    """Term by term where that settles without cancelling, and from mpmath elsewhere."""
    from export.numeric.interpreter import interpret  # which imports this module

    sizes = sp.Sum(sp.Abs(foreign.expr.function, evaluate=False), *foreign.expr.limits)
    program = lower([foreign.expr, sizes], foreign.params)
    if any(node.op is Op.FOREIGN and node.value.name == "Sum" for node in program.nodes()):
        return slow

    def fast(*args: Any) -> Any:
        total, size = interpret(program.main, args)
        return np.broadcast_to(_only_where(size <= 1000 * np.abs(total), total), np.shape(args[0]))

    return partial(_completed, fast, slow)


def _through_mpmath(foreign: Foreign, dtype: type, *point: complex) -> complex:
    if any(value != value for value in point):
        return math.nan
    numbers = [_exact(value.real) + sp.I * _exact(value.imag) for value in map(complex, point)]
    try:
        value = foreign.expr.subs(dict(zip(foreign.params, numbers, strict=True)), simultaneous=True).evalf(
            20
        )
        if not all(part.is_Number for part in value.as_real_imag()):
            value = value.doit().evalf(20)
    except (ValueError, ArithmeticError):  # a pole, a divergent sum, an argument outside the domain
        return math.nan
    if value is sp.zoo or value is sp.nan:
        return math.nan
    if not all(part.is_Number for part in value.as_real_imag()):
        raise ExportError(f"neither SciPy nor mpmath has a value for {value}; write it with other functions")
    number = complex(value)
    if dtype is np.complex128:
        return number
    return number.real if abs(number.imag) <= 1e-18 * abs(number.real) else math.nan


def _exact(value: float) -> sp.Expr:
    """Orders and indices must be integers to SymPy; but a large integer would be worked out exactly."""
    return sp.Integer(value) if value.is_integer() and abs(value) <= 10_000 else sp.Float(value, 30)


def _quadrature(foreign: Foreign) -> ArrayFunction:
    """QUADPACK on the compiled integrand; NaN where it cannot vouch for its result."""
    from scipy.integrate import quad

    *inner, (variable, low, high) = foreign.expr.limits
    integrand = sp.Integral(foreign.expr.function, *inner) if inner else foreign.expr.function
    # The variable may also be free in the limits, and then has two meanings.
    params = [sp.Dummy() if param == variable else param for param in foreign.params]
    function, ends = _compile(integrand, [variable, *params]), _compile([low, high], foreign.params)
    kinks = _compile([low, *_kinks(integrand, variable)], foreign.params)
    callback = function.low_level_callable() if function.backend == "llvm" else function

    def integral(*point: float) -> float:
        a, b = ends(*point)
        if math.isnan(a) or math.isnan(b):
            return math.nan
        cuts = sorted({a, b, *(cut for cut in kinks(*point) if min(a, b) < cut < max(a, b))}, reverse=a > b)
        pieces = [
            quad(callback, start, stop, args=point, epsabs=0, epsrel=1e-13, limit=200, full_output=True)
            for start, stop in pairwise(cuts)
        ]
        return math.fsum(_trusted(*piece) for piece in pieces)

    return np.vectorize(integral, otypes=[float])


def _trusted(value: float, error: float, details: Any, complaint: str = "") -> float:
    """An integral that cancels to nothing is judged by the size of its parts."""
    size = np.abs(details["rlist"][: details["last"]]).sum()
    is_sound = not complaint or (error <= max(1e-9 * size, 1e-13) and "divergent" not in complaint)
    return value if is_sound else math.nan


def _kinks(integrand: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Where a condition that is linear in the variable switches: a rule may step over a narrow piece."""
    switches = [r.lhs - r.rhs for r in integrand.atoms(sp.core.relational.Relational)]
    switches += [f.args[0] for f in integrand.atoms(sp.Heaviside, sp.Abs, sp.sign)]
    switches += [f.args[0] - f.args[1] for f in integrand.atoms(sp.Min, sp.Max, sp.SingularityFunction)]
    lines = [(s.diff(variable), s.subs(variable, 0)) for s in switches if s.is_polynomial(variable)]
    known = integrand.free_symbols - {variable}
    places = {-offset / slope for slope, offset in lines if slope != 0}
    return list(sp.ordered(place for place in places if place.free_symbols <= known))
