"""Prints a node with no more parentheses than the language needs."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from export.errors import ExportError
from export.languages.language import Form, Language, Level, Method, Spelling
from export.languages.quadrature import integral
from export.program import Node, Op, Routine

_MIRRORED = {Op.LT: "greater", Op.LE: "at_least"}
_COMPARISONS: dict[Op, Callable[[float, float], bool]] = {
    Op.LT: float.__lt__,
    Op.LE: float.__le__,
    Op.EQ: float.__eq__,
    Op.NE: float.__ne__,
}
_MULTIPLES_OF_PI = {math.pi * 2.0**n: 2.0**n for n in range(-6, 7) if n}  # these products are exact
_LARGEST_WHOLE_POWER = 1000  # a compiler may multiply it out, at half an ulp a step


class Text(NamedTuple):
    code: str
    level: Level

    def at(self, level: Level) -> str:
        return self.code if self.level >= level else f"({self.code})"


def choose(node: Node, language: Language) -> tuple[Spelling, tuple[Node, ...]]:
    """How the language writes this operation, and its operands in that order."""
    op, args, operations = node.op, node.args, language.operations
    if op is Op.CALL:
        return node.value, args
    if op is Op.FOREIGN:
        return _foreign(node, language), args
    if op in _COMPARISONS:
        left, right = args
        if left.op is right.op is Op.CONST:
            return operations["true" if _COMPARISONS[op](left.value, right.value) else "false"], ()
        if op is Op.NE and left is right:
            return operations["is_nan"], (left,)
        if op in _MIRRORED and _is_threshold(left) and right.op is not Op.CONST:
            return operations[_MIRRORED[op]], (right, left)
    if op is Op.SELECT and args[2].op is Op.SELECT and "else_if" in operations:
        return operations["else_if"], args
    if op in language.unguarded and _is_never_negative(args[0]):
        return language.unguarded[op], args
    return operations[op], args


def _foreign(node: Node, language: Language) -> Spelling:
    name, expr = node.value.name, node.value.expr
    if isinstance(expr, sp.Integral):
        return integral(node)
    if name in language.operations and not isinstance(expr, AppliedUndef):
        return language.operations[name]
    what = {"Sum": "an infinite Sum that may converge slowly", "Product": "an infinite Product"}.get(
        name, name
    )
    raise ExportError(
        f"{language.title} cannot express {what}: it has no such function without a library. "
        "Work it out or approximate it first, or use derive.compile, which takes any SymPy function"
    )


def _is_threshold(node: Node) -> bool:
    """What a reader expects on the right of a comparison."""
    return node.op is Op.CONST or (node.op is Op.MUL and node.args[0].op is Op.CONST)


def _is_never_negative(node: Node) -> bool:
    if node.op is Op.CONST:
        return bool(node.value >= 0)
    if _is_square(node):
        return True
    if node.op in (Op.ADD, Op.MUL):
        return all(map(_is_never_negative, node.args))
    return node.op in (Op.ABS, Op.EXP, Op.COSH, Op.SQRT)


def constant(value: float, language: Language) -> Text:
    """A third is written as 1.0 / 3.0, which rounds to the same double."""
    if repr(value) in language.constants:
        return Text(language.constants[repr(value)], Level.ATOM)
    if value < 0:
        return Text(f"-{constant(-value, language).code}", Level.PRODUCT)
    if value in _MULTIPLES_OF_PI and (pi := language.constants.get(repr(math.pi))):
        factor = _MULTIPLES_OF_PI[value]
        code = f"{language.number(factor)} * {pi}" if factor > 1 else f"{pi} / {language.number(1 / factor)}"
        return Text(code, Level.PRODUCT)
    if (fraction := _as_fraction(value)) is not None:
        above, below = (language.number(float(part)) for part in fraction.as_integer_ratio())
        return Text(f"{above} / {below}", Level.PRODUCT)
    return Text(language.number(value), Level.ATOM if math.copysign(1, value) > 0 else Level.PRODUCT)


def _as_fraction(value: float) -> Fraction | None:
    """The small fraction that a number with a long decimal form stands for."""
    if len(repr(value)) < 16 or not 1e-6 < abs(value) < 1e3:
        return None
    fraction = Fraction(value).limit_denominator(1_000_000 if abs(value) < 0.01 else 10_000)
    return fraction if float(fraction) == value else None


class ExpressionPrinter:
    def __init__(self, language: Language, names: Mapping[str, str], helpers: Mapping[Routine, str]) -> None:
        self._language, self._names, self._helpers = language, names, helpers

    def __call__(self, node: Node) -> Text:
        if node.op is Op.CONST:
            return constant(node.value, self._language)
        if node.op in (Op.VAR, Op.FLAG):
            return Text(self._names[node.value], Level.ATOM)
        if (text := self._whole_power(node)) is not None:
            return text
        spelling, args = choose(node, self._language)
        if isinstance(spelling, Form):
            operands = (self._operand(node, i, arg, spelling) for i, arg in enumerate(args))
            return Text(spelling.template.format(*operands), spelling.level)
        return Text(self._call(spelling, args), Level.ATOM)

    def _call(self, spelling: str | Method | Routine, args: tuple[Node, ...]) -> str:
        texts = [self(arg) for arg in args]
        codes = [text.code for text in texts]
        if isinstance(spelling, Routine):
            typed = self._language.constant_argument.format
            codes = [
                typed(code) if arg.op is Op.CONST else code for arg, code in zip(args, codes, strict=True)
            ]
            return f"{self._helpers[spelling]}({', '.join(codes)})"
        if isinstance(spelling, Method):
            if texts[0].level is Level.ATOM and args[0].op is not Op.CONST:
                return f"{codes[0]}.{spelling.name}({', '.join(codes[1:])})"
            return f"{spelling.owner}::{spelling.name}({', '.join(codes)})"
        return spelling.format(*codes) if "{" in spelling or not args else f"{spelling}({', '.join(codes)})"

    def _operand(self, node: Node, place: int, arg: Node, form: Form) -> str:
        text = self(arg)
        if arg.op is node.op and node.op in (Op.AND, Op.OR):
            return text.code
        if node.op is Op.MUL and place == 0 and _is_square(arg) and arg.args[0] is node.args[1]:
            return form.template.format(*[self(node.args[1]).at(Level.POWER)] * 2)
        # Fortran forbids a sign after an operator, and C would read two minus signs as one token.
        follows_operator = form.level >= Level.SUM and (place > 0 or node.op is Op.NEG)
        return f"({text.code})" if follows_operator and text.code[0] == "-" else text.at(form.operands[place])

    def _whole_power(self, node: Node) -> Text | None:
        form = self._language.operations.get("whole_power")
        if not isinstance(form, Form):
            return None
        if _is_square(node):
            exponent = 2.0
        elif node.op is Op.POW and node.args[1].op is Op.CONST:
            exponent = node.args[1].value
        else:
            return None
        if not (exponent.is_integer() and abs(exponent) <= _LARGEST_WHOLE_POWER):
            return None
        written = f"{exponent:.0f}" if exponent >= 0 else f"({exponent:.0f})"
        return Text(form.template.format(self(node.args[0]).at(Level.ATOM), written), form.level)


def _is_square(node: Node) -> bool:
    return node.op is Op.MUL and node.args[0] is node.args[1]
