"""SymPy expressions as the LaTeX that an author would type."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from export.documents.model import Relation
from export.documents.names import name_latex
from export.documents.numbers import decimal_latex, decimal_of
from export.documents.order import Order
from export.documents.products import Product
from export.documents.text import inert, latex_text

SIGNS = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">", "~": r"\approx"}

_COMMANDS = {
    name: name for name in ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")
}
_COMMANDS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "log": "ln", "arg": "arg"}
_WORDS = {"acot": "arccot", "asec": "arcsec", "acsc": "arccsc", "sign": "sgn", "re": "Re", "im": "Im"}
_WORDS |= {"asinh": "arsinh", "acosh": "arcosh", "atanh": "artanh", "acoth": "arcoth"}
_WORDS |= {name: name for name in ("sech", "csch", "erf", "erfc", "erfi", "sinc")}
_CONTINENTAL = {"tan": "tg", "cot": "ctg", "atan": "arctg", "acot": "arcctg", "csc": "cosec"}
_CONTINENTAL |= {"sinh": "sh", "cosh": "ch", "tanh": "th", "coth": "cth"}
_TALL = re.compile(r"\\(?:frac|int|sum|prod|begin|binom|left|lim)")
_OPEN_ENDED = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Mod, sp.Piecewise)
# Their letters are set upright, apart from the E of a modulus or the K of a stiffness.
_LETTERED = (
    sp.elliptic_k,
    sp.elliptic_e,
    sp.elliptic_f,
    sp.besseli,
    sp.besselk,
    sp.LambertW,
    sp.Heaviside,
    sp.DiracDelta,
)
_MOST_MATRIX_COLUMNS = 10  # amsmath's limit


@dataclass(frozen=True, slots=True)
class Notation:
    continental: bool = False
    web: bool = False  # for MathJax, KaTeX and MathML
    spellings: Mapping[sp.Basic, str] = field(default_factory=dict)  # of symbols that would look alike

    def name(self, name: str) -> str:
        return name_latex(name, inert if self.web else latex_text)

    def apart(self, symbols: Iterable[sp.Symbol]) -> "Notation":
        """With primes on dummies, and on any other symbol that would look like one of another name."""
        taken: dict[str, object] = {}
        spellings = {}
        for symbol in sorted(symbols, key=lambda symbol: bool(symbol.is_Dummy)):
            is_nameless = symbol.is_Dummy and symbol.name.startswith("Dummy_")
            written = self.name("xi" if is_nameless else symbol.name)
            identity = symbol if symbol.is_Dummy else symbol.name
            while taken.setdefault(written, identity) != identity:
                written = f"{{{written}}}'" if "^" in written else written + "'"
            spellings[symbol] = written
        return Notation(self.continental, self.web, spellings)


class Printer(LatexPrinter):  # type: ignore[misc]
    """`abbreviations` stand for parts. `turn_signs` lets -(a - b) c be written as (b - a) c."""

    def __init__(
        self,
        notation: Notation | None = None,
        order: Order | None = None,
        abbreviations: Mapping[sp.Basic, str] | None = None,
        *,
        turn_signs: bool = False,
        inline: bool = False,
    ) -> None:
        super().__init__({"imaginary_unit": "ri", "diff_operator": "rd", "mat_delim": "("})
        self.notation, self.author = notation or Notation(), order or Order()
        self.abbreviations = abbreviations or {}
        self._turn_signs, self._slashes = turn_signs, inline
        self._printed: dict[tuple[sp.Basic, bool], str] = {}

    def latex(self, formula: sp.Basic | Relation) -> str:
        if not isinstance(formula, Relation):
            return self._print(formula)
        first, *rest = map(self._print, formula.members)
        return first + "".join(
            f" {SIGNS[sign]} {part}" for sign, part in zip(formula.signs, rest, strict=True)
        )

    def terms(self, expr: sp.Basic) -> list[tuple[str, sp.Basic]]:
        """The terms in order, each with the sign that goes before `unsigned(term)`."""
        terms = self.author.terms(list(_flat_terms(expr))) if self._is(expr, sp.Add) else [expr]
        return [("-" if self._product(term, len(terms) == 1).minus else "+", term) for term in terms]

    def unsigned(self, term: sp.Basic, alone: bool, *, spread: bool = False) -> list[str]:
        """A term in the pieces between which a line may break. `spread` gives each factor a piece."""
        product = self._product(term, alone)
        if product.is_single(term):
            return [self._print(term)]
        above, below = self.author.factors(product.above), self.author.factors(product.below)
        if spread:
            return self._factors(above) + [rf"\frac{{1}}{{{self._print(factor)}}}" for factor in below]
        if not below:
            return self._factors(above or [sp.S.One])
        if self._slashes and not any(isinstance(factor, _OPEN_ENDED) for factor in above):
            divisor = self.joined(self._factors(below, closed=True))
            dividend = self.joined(self._factors(above or [sp.S.One], closed=True))
            is_single = len(below) == 1 and r"\cdot" not in divisor
            return [f"{dividend}/{divisor if is_single else _bracketed(divisor)}"]
        beside = [factor for factor in above if self._stands_beside(factor)]
        above = [factor for factor in above if factor not in beside]
        return [rf"\frac{{{self._level(above)}}}{{{self._level(below)}}}", *self._factors(beside, lone=False)]

    @staticmethod
    def joined(factors: Sequence[str]) -> str:
        written = factors[0]
        for before, factor in pairwise(factors):
            if re.match(r"\d", factor) or (factor.startswith(r"\frac") and before[-1].isdigit()):
                written += r" \cdot "
            elif _needs_air(before, factor):
                written += r" \, "
            else:
                written += " "
            written += factor
        return written

    def _print(self, expr: Any, **options: Any) -> str:
        if options or not isinstance(expr, sp.Basic):
            return str(super()._print(expr, **options))
        if expr in self.abbreviations:
            return self.abbreviations[expr]
        if expr is sp.E:
            return r"\mathrm{e}"
        key = (expr, self._slashes)
        if key not in self._printed:
            name = type(expr).__name__
            is_named = name in _COMMANDS or name in _WORDS
            own = self._call if is_named and not isinstance(expr, AppliedUndef) else super()._print
            self._printed[key] = own(expr)
            if isinstance(expr, _LETTERED):
                self._printed[key] = re.sub(r"^\\?[A-Za-z]+", r"\\mathrm{\g<0>}", self._printed[key])
        return self._printed[key]

    def _is(self, expr: sp.Basic, kinds: Any) -> bool:
        return isinstance(expr, kinds) and expr not in self.abbreviations

    @contextmanager
    def _in_style(self, slashes: bool) -> Iterator[None]:
        before, self._slashes = self._slashes, slashes
        try:
            yield
        finally:
            self._slashes = before

    def _script(self, expr: sp.Basic) -> str:
        with self._in_style(slashes=True):
            return self._print(expr)

    def _product(self, term: sp.Basic, alone: bool) -> Product:
        product = Product.of(term, self.abbreviations).under_one_root(self.abbreviations)
        return product.turned(self.author, self.abbreviations, alone) if self._turn_signs else product

    def _print_Add(self, expr: sp.Expr, order: Any = None) -> str:
        terms = self.terms(expr)
        (first, lead), *rest = [(sign, self.joined(self.unsigned(t, len(terms) == 1))) for sign, t in terms]
        return first.strip("+") + lead + "".join(f" {sign} {term}" for sign, term in rest)

    _print_Mul = _print_Add

    def _level(self, factors: Sequence[sp.Expr]) -> str:
        """A numerator or a denominator."""
        return self._print(factors[0]) if len(factors) == 1 else self.joined(self._factors(factors) or ["1"])

    def _stands_beside(self, factor: sp.Expr) -> bool:
        """Whether it is too tall for a numerator."""
        is_root = factor.is_Pow and factor.exp.is_Rational and factor.exp.p == 1
        return not factor.is_commutative or (
            bool(_TALL.search(self._print(factor))) and not (is_root and r"\frac" not in self._print(factor))
        )

    def _factors(self, factors: Sequence[sp.Expr], *, closed: bool = False, lone: bool = True) -> list[str]:
        written = []
        for factor, following in zip(factors, [*factors[1:], None], strict=False):
            is_last = following is None and not closed
            is_operator = self._is(factor, _OPEN_ENDED) or (
                self._is(factor, sp.Derivative) and not isinstance(factor.expr, AppliedUndef | sp.Symbol)
            )
            if (
                self._is(factor, sp.Add | sp.Rel)
                or (is_operator and not is_last)
                or (self._is(factor, sp.Mod) and (len(factors) > 1 or not lone))
            ):
                written.append(_bracketed(self._print(factor)))
            elif self._call_in(factor) and not is_last and not (following and self._call_in(following)):
                written.append(self._call(*self._call_in(factor), closed=True))
            else:
                written.append(self._print(factor))
        return written

    def _call_in(self, factor: sp.Basic) -> tuple[sp.Basic, ...]:
        """A named function and its whole power, if that is what the factor is."""
        is_power = self._is(factor, sp.Pow) and factor.exp.is_Integer and factor.exp > 0
        call = factor.base if is_power else factor
        name = type(call).__name__
        if (name in _COMMANDS or name in _WORDS) and self._is(call, sp.Function):
            return () if isinstance(call, AppliedUndef) else (call, factor.exp) if is_power else (call,)
        return ()

    def _call(self, call: sp.Expr, power: sp.Expr | None = None, *, closed: bool = False) -> str:
        name, argument = type(call).__name__, call.args[0]
        word = (self.notation.continental and _CONTINENTAL.get(name)) or _WORDS.get(name)
        head = rf"\operatorname{{{word}}}" if word else "\\" + _COMMANDS[name]
        head += "".join(f"_{{{self._script(base)}}}" for base in call.args[1:])
        head = head.replace(r"\ln_", r"\log_") + ("" if power is None else f"^{{{self._print(power)}}}")
        written = self._print(argument)
        is_short = (argument.is_Symbol and not _is_wordy(written)) or (argument.is_Integer and argument > 0)
        return f"{head} {written}" if is_short and not closed else head + _bracketed(written)

    def _print_Pow(self, expr: sp.Pow) -> str:
        base, exponent = expr.args
        if not Product.of(expr, self.abbreviations).is_single(expr):
            return self._print_Add(expr)
        if exponent.is_Rational and exponent.p == 1 and 1 < exponent.q < 5:
            return rf"\sqrt{'' if exponent.q == 2 else f'[{exponent.q}]'}{{{self._print(base)}}}"
        if self._call_in(expr):
            return self._call(base, exponent)
        written = self._print(base)
        is_atom = (
            base in self.abbreviations
            or base.is_Symbol
            or isinstance(base, AppliedUndef | sp.Abs | sp.Indexed | sp.NumberSymbol | sp.MatrixBase)
            or base is sp.I
            or written.isdigit()
        )
        if not is_atom or (base.is_Symbol and re.search(r"[ ^]", written)):
            written = _bracketed(written)
        return f"{written}^{{{self._script(exponent)}}}"

    def _print_Rational(self, number: sp.Number) -> str:
        if (decimal := decimal_of(number)) is not None:
            return decimal_latex(decimal, "{,}" if self.notation.continental else ".")
        return str(number.p) if number.q == 1 else self._print_Add(number)

    _print_Float = _print_Rational

    def _print_exp(self, expr: sp.Expr, exp: Any = None) -> str:
        exponent = self._script(expr.exp)
        if _TALL.search(exponent) or len(exponent) > 45 or exponent.count("/") > 1:
            return r"\exp" + _bracketed(self._print(expr.exp))
        return rf"\mathrm{{e}}^{{{exponent}}}"

    def _deal_with_super_sub(self, string: str, style: str = "plain") -> str:
        return self.notation.name(string)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self.notation.spellings.get(symbol) or self.notation.name(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Str(self, text: Any) -> str:
        return self.notation.name(text.name)

    def _print_Function(self, call: sp.Expr, exp: Any = None) -> str:
        if not isinstance(call, AppliedUndef) and type(call).__module__.startswith("sympy."):
            return str(super()._print_Function(call, exp))
        return self._applied(self.notation.name(type(call).__name__), call.args)

    _print_AppliedUndef = _print_Function

    def _print_UndefinedFunction(self, function: Any) -> str:
        return self.notation.name(function.__name__)

    def _applied(self, head: str, arguments: Sequence[sp.Basic]) -> str:
        """Braces tell f applied to a sum from f times a sum."""
        written = ", ".join(map(self._print, arguments))
        is_plain = all(arg.is_Symbol or (arg.is_Integer and arg >= 0) for arg in arguments)
        if (
            is_plain
            and head not in written.split(", ")
            and not re.search(r"['^ ]", written.replace(", ", ""))
        ):
            return f"{head}({written})"
        return rf"{head}{{\left({written}\right)}}"

    def _primed(self, derivative: sp.Basic, at: sp.Basic | None = None) -> str | None:
        """f''(x), for a function of one variable."""
        call, count = derivative.expr, derivative.derivative_count
        if not isinstance(call, AppliedUndef) or not count.is_Integer or count > 3:
            return None
        head = self.notation.name(type(call).__name__)
        if call.args != tuple(set(derivative.variables)) or len(call.args) > 1 or re.search(r"['^]", head):
            return None
        return self._applied(head + "'" * int(count), call.args if at is None else [at])

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        if primed := self._primed(derivative):
            return primed
        operand = derivative.expr
        calls = operand.atoms(AppliedUndef)
        is_partial = len(dict(derivative.variable_count)) > 1 or any(len(c.args) > 1 for c in calls)
        d = r"\partial" if is_partial else r"\mathrm{d}"

        def raised(written: str, power: sp.Expr) -> str:
            return written if power == 1 else f"{written}^{{{self._script(power)}}}"

        above = raised(d, derivative.derivative_count)
        below = r" \, ".join(
            f"{d} {raised(self._print(x), n)}" for x, n in reversed(derivative.variable_count)
        )
        if isinstance(operand, AppliedUndef | sp.Symbol):
            return rf"\frac{{{above} {self._print(operand)}}}{{{below}}}"
        return rf"\frac{{{above}}}{{{below}}} {_bracketed(self._print(operand))}"

    def _print_Subs(self, subs: sp.Subs) -> str:
        is_slope = isinstance(subs.expr, sp.Derivative) and set(subs.variables) == set(subs.expr.variables)
        if is_slope and (primed := self._primed(subs.expr, subs.point[0])):
            return primed
        written = self._operand(subs.expr)
        for variable, point in zip(subs.variables, subs.point, strict=True):
            written = rf"\left. {written} \right|_{{{self._print(variable)} = {self._script(point)}}}"
        return written

    def _operand(self, expr: sp.Basic) -> str:
        written = self._print(expr)
        return _bracketed(written) if self._is(expr, sp.Add | sp.Mod) or written[0] == "-" else written

    def _print_Integral(self, integral: sp.Integral) -> str:
        written = self._operand(integral.function)
        for variable, *ends in integral.limits:
            marks = ("_", "^")[2 - len(ends) :]
            limits = "".join(f"{mark}{{{self._script(end)}}}" for mark, end in zip(marks, ends, strict=True))
            written = rf"\int{limits} {written} \, \mathrm{{d}}{self._print(variable)}"
        return written

    def _print_Sum(self, total: sp.Sum) -> str:
        written, sign = self._operand(total.function), r"\sum" if isinstance(total, sp.Sum) else r"\prod"
        for index, low, high in total.limits:
            written = (
                f"{sign}_{{{self._print(index)} = {self._script(low)}}}^{{{self._script(high)}}} {written}"
            )
        return written

    _print_Product = _print_Sum

    def _print_Limit(self, limit: sp.Limit) -> str:
        operand, variable, point, side = limit.args
        place = self._script(point)
        if str(side) != "+-" and not point.is_infinite:
            place = (place if re.fullmatch(r"-?\\?\w+", place) else _bracketed(place)) + f"^{{{side}}}"
        return rf"\lim_{{{self._print(variable)} \to {place}}} {self._operand(operand)}"

    def _print_Abs(self, expr: sp.Abs, exp: Any = None) -> str:
        written = self._print(expr.args[0])
        return rf"\left|{written}\right|" if _TALL.search(written) else rf"\lvert {written} \rvert"

    def _print_Relational(self, relation: sp.Rel) -> str:
        return self.latex(Relation.of(relation))

    def _print_And(self, condition: sp.Basic) -> str:
        parts = list(sp.ordered(condition.args))
        if isinstance(condition, sp.And) and (between := _between(parts)):
            return self.latex(between)
        word = "and" if isinstance(condition, sp.And) else "or"
        written = (
            _bracketed(self._print(p)) if isinstance(p, sp.And | sp.Or) else self._print(p) for p in parts
        )
        return rf" \text{{ {word} }} ".join(written)

    _print_Or = _print_And

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        rows = []
        for value, condition in cases.args:
            when = r"\text{otherwise}" if condition is sp.true else rf"\text{{if }} {self._script(condition)}"
            rows.append([self._cell(value), when])
        return rf"\begin{{cases}} {self._grid(rows)} \end{{cases}}"

    def _print_MatrixBase(self, matrix: sp.MatrixBase, ends: str = "()") -> str:
        grid = self._grid([[self._cell(entry) for entry in row] for row in matrix.tolist()])
        if matrix.cols > _MOST_MATRIX_COLUMNS:
            return rf"\left{ends[0]}\begin{{smallmatrix}} {grid} \end{{smallmatrix}}\right{ends[1]}"
        kind = "pmatrix" if ends == "()" else "vmatrix"
        return rf"\begin{{{kind}}} {grid} \end{{{kind}}}"

    def _print_Determinant(self, determinant: sp.Determinant) -> str:
        if isinstance(determinant.arg, sp.MatrixBase):
            return self._print_MatrixBase(determinant.arg, "||")
        return r"\det" + _bracketed(self._print(determinant.arg))

    def _cell(self, expr: sp.Basic) -> str:
        with self._in_style(slashes=False):
            written = self._print(expr)
        return rf"\displaystyle {written}" if _TALL.search(written) else written

    def _grid(self, rows: list[list[str]]) -> str:
        is_tall = not self.notation.web and any(r"\displaystyle" in cell for row in rows for cell in row)
        return (r" \\[2.2ex] " if is_tall else r" \\ ").join(" & ".join(row) for row in rows)


def _flat_terms(expr: sp.Basic) -> Iterator[sp.Basic]:
    for term in expr.args:
        yield from _flat_terms(term) if isinstance(term, sp.Add) else [term]


def _between(parts: Sequence[sp.Basic]) -> Relation | None:
    """a < x and x < b, as a < x < b."""
    if len(parts) != 2 or not all(isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge) for part in parts):
        return None
    for low, high in (parts, parts[::-1]):
        if low.gts == high.lts:
            signs = tuple(part.rel_op.replace(">", "<") for part in (low, high))
            return Relation((low.lts, low.gts, high.gts), signs)
    return None


def _bracketed(written: str) -> str:
    return rf"\left({written}\right)" if _TALL.search(written) else f"({written})"


def _is_wordy(written: str) -> bool:
    return bool(re.match(r"\\(?:mathrm\{\w\w|text)|\{", written))


def _needs_air(before: str, factor: str) -> bool:
    """Words would run together, and Δ or d would seem to act on what follows."""
    is_increment = before in (r"\Delta", r"\delta", "d") and not factor.startswith(("(", r"\left"))
    is_root = before.startswith(r"\sqrt") and not factor.startswith(("(", r"\left"))
    return is_increment or is_root or _is_wordy(before) or _is_wordy(factor)
