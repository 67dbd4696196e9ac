"""Arithmetic and known functions on numbers, vectors and matrices."""

from collections.abc import Callable, Sequence

import sympy as sp
from flint import acb, acb_mat, arb, fmpq

from derive.checker import functions
from derive.checker.values import NoValue, Undefined, Unsupported, Value, ball, integer

_RENAMED = {"Abs": "abs", "ceiling": "ceil", "Min": "min", "Max": "max", "airyai": "Ai", "airybi": "Bi"}
_SCALAR: dict[str, Callable[..., Value]] = {
    _RENAMED.get(function.__name__, function.__name__): rule
    for function, rule in (functions.ELEMENTARY | functions.SPECIAL).items()
}
_SCALAR |= {
    "norm": _SCALAR["abs"],
    "sqrt": lambda z: functions.power(z, functions.HALF),
    "root": lambda z, n: -functions.power(-z, 1 / n) if _is_odd_root(z, n) else functions.power(z, 1 / n),
    "gcd": functions.counting(sp.gcd),
    "lcm": functions.counting(sp.lcm),
    "adjoint": _SCALAR["conjugate"],
    **dict.fromkeys(("transpose", "det", "tr"), lambda z: z),
}


def _is_odd_root(z: Value, n: Value) -> bool:
    return type(n) is fmpq and n.q == 1 and n.p % 2 == 1 and ball(z).real < 0


def is_matrix(value: Value) -> bool:
    return type(value) is acb_mat


def shape(value: Value) -> tuple[int, int]:
    return (value.nrows(), value.ncols()) if is_matrix(value) else (1, 1)


def entries(value: Value) -> list[Value]:
    return list(value.entries()) if is_matrix(value) else [value]


def entry(matrix: Value, place: Sequence[int]) -> Value:
    """Indices count from 1."""
    rows, columns = shape(matrix)
    if not is_matrix(matrix) or (len(place) == 1) != (1 in (rows, columns)):
        raise Unsupported("the indices do not fit the shape of the matrix")
    counts = (rows * columns,) if len(place) == 1 else (rows, columns)
    if not all(0 < index <= count for index, count in zip(place, counts, strict=True)):
        raise Undefined("an index is out of range")
    return entries(matrix)[place[0] - 1] if len(place) == 1 else matrix[place[0] - 1, place[1] - 1]


def add(a: Value, b: Value) -> Value:
    if (type(a) is acb_mat or type(b) is acb_mat) and shape(a) != shape(b):
        if type(a) is fmpq and a == 0:
            return b
        if type(b) is fmpq and b == 0:
            return a
        raise Unsupported("the shapes of the matrices do not fit")
    return a + b


def multiply(factors: list[Value]) -> Value:
    """In order. A row times a column is a number, which commutes with what follows."""
    scalar: Value = functions.ONE
    pending: list[Value] = []
    for factor in factors:
        while is_matrix(factor) and pending and pending[-1].ncols() == factor.nrows() > 1:
            factor = pending.pop() * factor
            factor = factor[0, 0] if shape(factor) == (1, 1) else factor
        if is_matrix(factor):
            pending.append(factor)
        else:
            scalar = functions.multiply(scalar, factor)
    if not pending:
        return scalar
    result = pending[0]
    for factor in pending[1:]:
        if result.ncols() != factor.nrows():
            raise Unsupported("the shapes of the matrices do not fit")
        result = result * factor
    return result * ball(scalar)


def power(base: Value, exponent: Value) -> Value:
    if is_matrix(exponent):
        raise Unsupported("a matrix is in an exponent")
    if not is_matrix(base):
        return functions.power(base, exponent)
    if base.ncols() == 1 and exponent == 2:
        return _dot(base, base)
    if base.nrows() != base.ncols() or type(exponent) is not fmpq or exponent.q != 1 or abs(exponent) > 99:
        raise Unsupported("this power of a matrix has no rule")
    return functions.power(base, exponent)


def _dot(a: Value, b: Value) -> Value:
    if shape(a)[1] != 1 or shape(b)[1] != 1:
        return multiply([a, b])
    if shape(a) != shape(b):
        raise Unsupported("the lengths of the vectors differ")
    return functions.add(*(x * y for x, y in zip(entries(a), entries(b), strict=True)))


def _cross(a: Value, b: Value) -> Value:
    if shape(a) != (3, 1) or shape(b) != (3, 1):
        raise Unsupported("a cross product needs two vectors in space")
    u, v = entries(a), entries(b)
    return acb_mat(3, 1, [u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2] for k in range(3)])


def call(name: str, values: list[Value]) -> Value:
    if name in ("dot", "cross"):
        return (_dot if name == "dot" else _cross)(*values)
    if any(map(is_matrix, values)):
        return _of_matrix(name, values[0])
    if name not in _SCALAR:
        raise Unsupported(f"{name} has no numerical rule")
    if name not in ("log", "sqrt", "abs") and any(ball(value).abs_upper() > 1e60 for value in values):
        return _far_out(name, values)
    try:
        return _SCALAR[name](*values)
    except TypeError:
        raise Unsupported(f"{name} does not take {len(values)} arguments") from None


def _far_out(name: str, values: list[Value]) -> Value:
    if name in ("exp", "atan", "tanh", "erf", "erfc", "sinh", "cosh") and len(values) == 1:
        return _SCALAR[name](*values)
    raise NoValue("an argument is too large")


def _of_matrix(name: str, matrix: Value) -> Value:
    rows, columns = shape(matrix)
    if name in ("transpose", "adjoint") and is_matrix(matrix):
        return matrix.transpose() if name == "transpose" else matrix.transpose().conjugate()
    if name in ("abs", "norm") and 1 in (rows, columns):
        return acb(sum((abs(entry) ** 2 for entry in entries(matrix)), arb(0)).sqrt())
    if name in ("abs", "det", "tr") and rows == columns > 1:
        return matrix.trace() if name == "tr" else matrix.det()
    if name == "exp" and rows == columns:
        return matrix.exp()
    raise Unsupported(f"{name} of a matrix has no rule")


def blocks(rows: list[list[Value]]) -> Value:
    """A matrix from its entries, which may be matrices."""
    lines: list[list[Value]] = []
    for row in rows:
        if len({shape(block)[0] for block in row}) > 1:
            raise Unsupported("the blocks of the matrix do not fit")
        for k in range(shape(row[0])[0]):
            lines.append([x for block in row for x in (block.tolist()[k] if is_matrix(block) else [block])])
    if len({len(line) for line in lines}) > 1:
        raise Unsupported("the blocks of the matrix do not fit")
    return lines[0][0] if len(lines) == len(lines[0]) == 1 else acb_mat(lines)


def require_real(value: Value) -> Value:
    if type(value) is acb and not value.imag.is_zero():
        if not value.imag.contains(0):
            raise Undefined("not real")
        return acb(value.real)
    return value


def whole(value: Value) -> int:
    if is_matrix(value):
        raise Unsupported("a matrix stands where a whole number is expected")
    return integer(value)
