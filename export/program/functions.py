"""SymPy's functions and relations, by class name, as nodes of their lowered arguments."""

import math
from collections.abc import Callable
from functools import reduce

from export.program import elliptic
from export.program.nodes import FALSE, NAN, TRUE, Node, Op, is_nan, select

Builder = Callable[..., Node]

# These hold for complex arguments too.
ANALYTIC: dict[str, Builder] = {
    "exp": Op.EXP,
    "expm1": Op.EXPM1,
    "exp2": lambda x: Op.POW(2, x),
    "log": lambda x, base=None: Op.LOG(x) if base is None else Op.LOG(x) / Op.LOG(base),
    "log1p": Op.LOG1P,
    "log2": lambda x: Op.LOG(x) / math.log(2),
    "log10": lambda x: Op.LOG(x) / math.log(10),
    "Sqrt": Op.SQRT,
    "fma": lambda x, y, z: x * y + z,
    "sin": Op.SIN,
    "cos": Op.COS,
    "tan": Op.TAN,
    "cot": lambda x: 1 / Op.TAN(x),
    "sec": lambda x: 1 / Op.COS(x),
    "csc": lambda x: 1 / Op.SIN(x),
    "sinc": lambda x: select(Op.EQ(x, 0), 1, Op.SIN(x) / x),
    "sinh": Op.SINH,
    "cosh": Op.COSH,
    "tanh": Op.TANH,
    "coth": lambda x: 1 / Op.TANH(x),
    "sech": lambda x: 1 / Op.COSH(x),
    "csch": lambda x: 1 / Op.SINH(x),
    "Abs": Op.ABS,
    "sign": Op.SIGN,
    "UnevaluatedExpr": lambda x: x,
    "Equality": lambda x, y: TRUE if x is y and x.op is Op.CONST and x is not NAN else Op.EQ(x, y),
    "Unequality": Op.NE,
    "BooleanTrue": lambda: TRUE,
    "BooleanFalse": lambda: FALSE,
    "And": lambda *tests: reduce(Op.AND, tests),
    "Or": lambda *tests: reduce(Op.OR, tests),
    "Not": Op.NOT,
    "Xor": lambda *tests: reduce(lambda p, q: (p | q) & ~(p & q), tests),
    "Implies": lambda p, q: ~p | q,
    "Equivalent": lambda *tests: reduce(Op.AND, tests) | ~reduce(Op.OR, tests),
    "ITE": lambda test, p, q: (test & p) | (~test & q),
}
CONNECTIVES = frozenset({"And", "Or", "Not", "Xor", "Implies", "Equivalent", "ITE"})


def _step(x: Node, below: float, at: Node | float, above: float) -> Node:
    return select(x < 0, below, select(x > 0, above, select(is_nan(x), NAN, at)))


def _hypot(x: Node, y: Node) -> Node:
    large = Op.MAX(abs(x), abs(y))
    ratio = Op.MIN(abs(x), abs(y)) / large
    return select(Op.EQ(abs(x), abs(y)), large * math.sqrt(2), large * Op.SQRT(1 + ratio * ratio))


def _tangent_of_asec(x: Node) -> Node:
    return Op.SQRT(abs(x) - 1) * Op.SQRT(abs(x) + 1)


# These are for real arguments.
REAL: dict[str, Builder] = {
    "asin": Op.ASIN,
    "acos": Op.ACOS,
    "atan": Op.ATAN,
    "asinh": Op.ASINH,
    "acosh": Op.ACOSH,
    "atanh": Op.ATANH,
    "atan2": Op.ATAN2,
    "acot": lambda x: select(x < 0, -1, 1) * Op.ATAN2(1, abs(x)),
    "asec": lambda x: Op.ATAN2(_tangent_of_asec(x), Op.SIGN(x)),
    "acsc": lambda x: Op.ATAN2(Op.SIGN(x), _tangent_of_asec(x)),
    "acoth": lambda x: select(abs(x) < 1, NAN, 0.5 * Op.SIGN(x) * Op.LOG1P(2 / (abs(x) - 1))),
    "asech": lambda x: Op.LOG1P(Op.SQRT((1 - x) * (1 + x))) - Op.LOG(x),
    "acsch": lambda x: Op.ASINH(1 / x),
    "Cbrt": Op.CBRT,
    "hypot": _hypot,
    "floor": Op.FLOOR,
    "ceiling": Op.CEIL,
    "frac": lambda x: x - Op.FLOOR(x),
    "Mod": Op.MOD,
    "Min": lambda *values: reduce(Op.MIN, values),
    "Max": lambda *values: reduce(Op.MAX, values),
    "Heaviside": lambda x, at=0.5: _step(x, 0, at, 1),
    "DiracDelta": lambda x, order=None: _step(x, 0, NAN, 0),
    "KroneckerDelta": lambda i, j: select(Op.EQ(i, j), 1, 0),
    "SingularityFunction": lambda x, a, n: select((x < a) | ((n < 0) & (x > a)), 0, Op.POW(x - a, n)),
    "re": lambda x: x,
    "conjugate": lambda x: x,
    "im": lambda x: select(FALSE if x.op is Op.VAR else is_nan(x), NAN, 0),
    "arg": lambda x: _step(x, math.pi, 0, 0),
    "StrictLessThan": Op.LT,
    "LessThan": Op.LE,
    "StrictGreaterThan": lambda x, y: x > y,
    "GreaterThan": lambda x, y: x >= y,
    "elliptic_k": elliptic.K,
    "elliptic_f": elliptic.F,
    "elliptic_e": lambda *args: (elliptic.E if len(args) == 2 else elliptic.COMPLETE_E)(*args),
    "elliptic_pi": lambda *args: (elliptic.PI if len(args) == 3 else elliptic.COMPLETE_PI)(*args),
}
