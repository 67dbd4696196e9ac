"""Functions without a program form: from SciPy where it has them, else from mpmath through SymPy."""

import ctypes
import math
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from export.errors import ExportError
from export.numeric.machine import host
from export.program import Foreign, Op, lower
from export.root import Root

ArrayFunction = Callable[..., Any]
_STEP_DIGITS = 20  # of a difference quotient, which is taken with that many more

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


def _zeta(special: Any, *args: Any) -> Any:
    return special.zeta(*args)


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
    "zeta": _zeta,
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
def array_function(foreign: Foreign, dtype: type) -> ArrayFunction:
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
    if name == "Integral":
        from export.numeric.quadrature import quadrature  # which imports this module

        return quadrature(foreign)
    return slow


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
    from export.numeric import arrays, backends  # which import this module

    sizes = sp.Sum(sp.Abs(foreign.expr.function, evaluate=False), *foreign.expr.limits)
    program = lower([foreign.expr, sizes], foreign.params)
    if any(node.op is Op.FOREIGN and node.value.name == "Sum" for node in program.nodes()):
        return slow
    backend = backends.backend_for(program, host())

    def fast(*args: Any) -> Any:
        total, size = np.empty(args[0].shape), np.empty(args[0].shape)
        arrays.evaluate(backend, list(args), [total, size], total.shape, threads=1)
        return _only_where(size <= 1000 * np.abs(total), total)

    return partial(_completed, fast, slow)


def _through_mpmath(foreign: Foreign, dtype: type, *point: complex) -> complex:
    if any(value != value for value in point):
        return math.nan
    expr, digits = foreign.expr, 30
    if isinstance(expr, sp.Derivative):  # one that SymPy has no rule for
        expr, digits = _central_differences(expr), digits + _STEP_DIGITS * len(expr.variables)
    numbers = [
        _exact(value.real, digits) + sp.I * _exact(value.imag, digits) for value in map(complex, point)
    ]
    try:
        value = expr.subs(dict(zip(foreign.params, numbers, strict=True)), simultaneous=True).evalf(20)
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


def _central_differences(derivative: sp.Derivative) -> sp.Expr:
    expr, step = derivative.expr, sp.Rational(1, 10**_STEP_DIGITS)
    for variable in derivative.variables:
        expr = (expr.subs(variable, variable + step) - expr.subs(variable, variable - step)) / (2 * step)
    return expr


def _exact(value: float, digits: int) -> sp.Expr:
    """Orders and indices must be integers to SymPy; but a large integer would be worked out exactly."""
    return sp.Integer(value) if value.is_integer() and abs(value) <= 10_000 else sp.Float(value, digits)
