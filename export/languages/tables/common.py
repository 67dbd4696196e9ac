"""What most tables start from."""

from collections.abc import Sequence

from export.languages import fallbacks
from export.languages.language import Form, Level, Spelling, connective, infix, prefix
from export.languages.layout import Comment
from export.program import Op

PI = "3.141592653589793"
ELEMENTARY = "sqrt exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh"
BLOCK_COMMENT = Comment(" * ", "/**", " */", "/** {} */", hazards=r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)")

OPERATIONS: dict[Op | str, Spelling] = {
    Op.ADD: infix("+", Level.SUM),
    Op.SUB: infix("-", Level.SUM),
    Op.MUL: infix("*", Level.PRODUCT),
    Op.DIV: infix("/", Level.PRODUCT),
    Op.NEG: Form("-{0}", Level.PRODUCT, (Level.PRODUCT,)),  # -(a*b) and (-a)*b are the same double
    Op.LT: infix("<", Level.COMPARISON),
    Op.LE: infix("<=", Level.COMPARISON),
    Op.EQ: infix("==", Level.COMPARISON),
    Op.NE: infix("!=", Level.COMPARISON),
    "greater": infix(">", Level.COMPARISON),
    "at_least": infix(">=", Level.COMPARISON),
    Op.AND: connective("&&"),
    Op.OR: connective("||"),
    Op.NOT: prefix("!"),
    "true": "true",
    "false": "false",
    Op.SELECT: Form("{0} ? {1} : {2}", Level.CHOICE, (Level.LOGIC, Level.LOGIC, Level.CHOICE)),
    Op.MIN: fallbacks.MINIMUM,
    Op.MAX: fallbacks.MAXIMUM,
    Op.SIGN: fallbacks.SIGN,
    Op.MOD: fallbacks.MODULO,
    **fallbacks.SPECIAL,
}


def subscripted(name: str, index: Sequence[int]) -> str:
    return name + "".join(f"[{i}]" for i in index)


def counted_from_one(name: str, index: Sequence[int]) -> str:
    return f"{name}({', '.join(str(i + 1) for i in index)})" if index else name


def in_a_tuple(items: Sequence[str]) -> str:
    return f"{items[0]}," if len(items) == 1 else ", ".join(items)
