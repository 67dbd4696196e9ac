"""A term as a SymPy expression. No text is evaluated, and no operator is carried out."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from derive.errors import ReadError
from derive.reader.numbers import MAX_DIGITS
from derive.terms import BINDERS, NONE, Term
from export.root import Root

_MAX_EXPONENT = 10**6
_CONSTANTS = {
    "pi": sp.pi,
    "e": sp.E,
    "i": sp.I,
    "inf": sp.oo,
    "degree": sp.pi / 180,
    "percent": sp.Rational(1, 100),
}
_RELATIONS = {"=": sp.Eq, "<": sp.Lt, ">": sp.Gt, r"\le": sp.Le, r"\ge": sp.Ge, r"\ne": sp.Ne}
_RELATIONS |= {r"\equiv": sp.Eq, r"\define": sp.Eq}
_RENAMED = {
    "abs": "Abs",
    "norm": "Abs",
    "ceil": "ceiling",
    "min": "Min",
    "max": "Max",
    "Ai": "airyai",
    "Bi": "airybi",
}
_GROWING = {"exp", "sinh", "cosh", "factorial", "factorial2", "gamma", "binomial", "erfi", "Ei", "Shi", "Chi"}
_NO_SCALAR_FORM = {"dot", "cross", "mean"}


def to_sympy(term: Term, assumptions: Mapping[str, bool] | None = None) -> sp.Basic:
    """`a \\pm b` gives the set of both values, and an equation with it gives `Or` of both."""
    both = [
        _Builder(term, sign, assumptions or {}).build(term) for sign in ((1, -1) if term.has("pm") else (1,))
    ]
    if len(both) == 1:
        return both[0]
    return sp.Or(*both) if term.kind in ("rel", "and", "or") else sp.FiniteSet(*both)


class _Builder:
    def __init__(self, whole: Term, sign: int, assumptions: Mapping[str, bool]) -> None:
        self.sign = sign
        parts = list(whole.walk())
        self.names = {part.text for part in parts if part.kind in ("sym", "word")}
        transposed = [
            p for p in parts if p.text in ("transpose", "adjoint", "tr", "det") and p.kind == "call"
        ]
        self.ordered = any(not part.has("matrix") for part in transposed)
        self.assumptions = {"commutative": False} if self.ordered else assumptions
        self.indices: list[str] = []
        self.variables_of = _dependence(parts)

    def build(self, term: Term) -> Any:
        rule: Callable[[Term], Any] | None = getattr(self, f"_{term.kind}", None)
        if rule is None:
            raise ReadError("this notation has no value that derive can compute", term.start)
        try:
            return rule(term)
        except ReadError:
            raise
        except Exception as error:  # SymPy refuses ill-formed operands with errors of many types
            cause = str(error).strip().partition("\n")[0][:120]
            raise ReadError(f"these parts do not fit together ({cause})", term.start) from None

    def _values(self, terms: tuple[Term, ...]) -> list[Any]:
        for term in terms:
            if term.kind in ("rel", "and", "or"):
                raise ReadError("a relation stands where a value is expected", term.start)
        return [self.build(term) for term in terms]

    def _num(self, term: Term) -> sp.Rational:
        value = Fraction(term.text)
        return sp.Rational(value.numerator, value.denominator)

    def _const(self, term: Term) -> sp.Expr:
        return _CONSTANTS[term.text]

    def _name(self, term: Term) -> str:
        """Bold type is kept in the name only where the plain letter occurs too."""
        plain = term.text.replace("bold", "")
        return term.text if plain in self.names or not plain[:1].isalpha() else plain

    def _variable(self, term: Term) -> sp.Symbol:
        if term.kind not in ("sym", "word"):
            raise ReadError("a symbol is expected here", term.start)
        return sp.Symbol(self._name(term), **({} if self.ordered else self.assumptions))

    def _sym(self, term: Term) -> sp.Expr:
        if any(index.mentions(name) for index in term.args for name in self.indices):
            indices = tuple(
                Term("sym", i.text) if i.kind == "mark" else i for i in term.args if i.text != "^"
            )
            return sp.IndexedBase(term.stem)[tuple(self._values(indices))]
        if term.text in self.variables_of:
            return sp.Function(self._name(term))(*map(self._variable, self.variables_of[term.text]))
        if term.text in self.indices:
            return self._variable(term)
        return sp.Symbol(self._name(term), **self.assumptions)

    _word = _sym

    def _add(self, term: Term) -> sp.Expr:
        values = self._values(term.args)
        if any(value.is_Matrix for value in values):
            return sp.MatAdd(*values)
        return sp.Add(*values)

    def _neg(self, term: Term) -> sp.Expr:
        return -self._values(term.args)[0]

    def _pm(self, term: Term) -> sp.Expr:
        return self._values(term.args)[0] * (self.sign if term.text == "+" else -self.sign)

    def _mul(self, term: Term) -> sp.Expr:
        return _multiply(self._values(term.args), term)

    def _div(self, term: Term) -> sp.Expr:
        below = self._values(term.args[1:])[0]
        if below.is_Matrix:
            raise ReadError("a matrix cannot divide; multiply by its inverse", term.args[1].start)
        inverse = sp.Pow(below, -1, evaluate=below != 0)
        above = term.args[0].args if term.args[0].kind == "mul" else term.args[:1]
        if below == 0:
            return sp.Mul(*self._values(above), inverse, evaluate=False)
        return _multiply([*self._values(above), inverse], term)

    def _pow(self, term: Term) -> sp.Expr:
        base, exponent = self._values(term.args)
        return _power(base, exponent, term)

    def _call(self, term: Term) -> sp.Expr:
        name, values = term.text, self._values(term.args[:1] if term.text == "mean" else term.args)
        if name in _NO_SCALAR_FORM:
            raise ReadError(
                "a product of vectors or a mean has no scalar value; write its components", term.start
            )
        if name in ("sqrt", "root"):
            return _power(values[0], sp.S.Half if name == "sqrt" else 1 / values[1], term)
        if values[0].is_Matrix:
            operators = {
                "det": sp.Determinant,
                "tr": sp.Trace,
                "transpose": sp.Transpose,
                "adjoint": sp.Adjoint,
            }
            if name not in operators and name != "abs":
                raise ReadError(f"{name} of a matrix is not understood", term.start)
            return operators.get(name, sp.Determinant)(*values)
        for value in values:
            _check_size(value, _MAX_EXPONENT if name in _GROWING or len(values) > 1 else 10**400, term)
        if name in ("det", "tr", "gcd", "lcm"):
            numeric = name in ("gcd", "lcm") and all(value.is_Integer for value in values)
            return getattr(sp, f"i{name}")(*values) if numeric else sp.Function(name)(*values)
        if name == "log" and len(values) == 2:
            return (
                sp.log(*values)
                if all(v.is_Rational for v in values)
                else sp.log(values[0]) / sp.log(values[1])
            )
        function = getattr(sp, _RENAMED.get(name, name))
        return function(*values) if name in ("exp", "Heaviside") else function(*values, evaluate=False)

    def _apply(self, term: Term) -> sp.Expr:
        head, *arguments = term.args
        if any(argument.kind == "mark" and argument.text != ";" for argument in arguments):
            raise ReadError("a condition or an event has no value that derive can compute", term.start)
        values = self._values(tuple(argument for argument in arguments if argument.kind != "mark"))
        if any(index.mentions(name) for index in head.args for name in self.indices):
            return sp.Function(head.stem)(*self._values(head.args), *values)
        return sp.Function(self._name(head))(*values)

    def _prime(self, term: Term) -> sp.Expr:
        operand, order = self._values(term.args)[0], int(term.text)
        if term.args[0].kind == "apply" and len(operand.args) == 1:
            if operand.args[0].is_Symbol:
                return sp.Derivative(operand, (operand.args[0], order))
            point = sp.Dummy("xi")
            return sp.Subs(sp.Derivative(operand.func(point), (point, order)), point, operand.args[0])
        if len(operand.free_symbols) != 1:
            raise ReadError("it is unclear which variable this prime refers to; write d/dx", term.end - 1)
        return sp.Derivative(operand, (*operand.free_symbols, order))

    def _diff(self, term: Term) -> sp.Expr:
        steps = []
        while term.kind == "diff":
            steps.append((self._variable(term.args[1]), self.build(term.args[2])))
            term = term.args[0]
        return sp.Derivative(self._values((term,))[0], *reversed(steps))

    def _bound(self, term: Term) -> tuple[sp.Expr, list[sp.Expr]]:
        """An operator's operand, then its variable and limits."""
        limits = self._values(tuple(limit for limit in term.args[2:] if limit != NONE))
        self.indices.append(term.args[1].text if term.kind in ("sum", "prod") else "")
        operand = self._values(term.args[:1])[0]
        self.indices.pop()
        return operand, [self._variable(term.args[1]), *limits]

    def _int(self, term: Term) -> sp.Expr:
        if term.text:
            raise ReadError("an integral over a region has no value that derive can compute", term.start)
        operand, limits = self._bound(term)
        return sp.Integral(operand, tuple(limits))

    def _sum(self, term: Term) -> sp.Expr:
        operand, limits = self._bound(term)
        return (sp.Sum if term.kind == "sum" else sp.Product)(operand, tuple(limits))

    _prod = _sum

    def _lim(self, term: Term) -> sp.Expr:
        operand, (variable, point) = self._bound(term)
        return sp.Limit(operand, variable, point, term.text or "+-")

    def _root(self, term: Term) -> sp.Expr:
        operand, (unknown, *bracket) = self._bound(term)
        return Root(operand, unknown, bracket)

    def _at(self, term: Term) -> sp.Expr:
        operand, (variable, *points) = self._bound(term)
        ends = [(sp.Limit if point.is_infinite else sp.Subs)(operand, variable, point) for point in points]
        return ends[0] if len(ends) == 1 else ends[1] - ends[0]

    def _matrix(self, term: Term) -> sp.Basic:
        return sp.ImmutableMatrix([self._values(row.args) for row in term.args])

    def _cases(self, term: Term) -> sp.Expr:
        conditions = [sp.true if part == NONE else self._truth(part) for part in term.args[1::2]]
        return sp.Piecewise(*zip(self._values(term.args[::2]), conditions, strict=True), evaluate=False)

    def _truth(self, term: Term) -> sp.Basic:
        if term.kind not in ("rel", "and", "or"):
            raise ReadError("a condition is expected here", term.start)
        return self.build(term)

    def _rel(self, term: Term) -> sp.Basic:
        if term.text not in _RELATIONS:
            raise ReadError("SymPy has no approximate equality; read each side alone", term.args[0].end)
        return _RELATIONS[term.text](*self._values(term.args), evaluate=False)

    def _and(self, term: Term) -> sp.Basic:
        return (sp.And if term.kind == "and" else sp.Or)(*map(self._truth, term.args))

    _or = _and


def _dependence(parts: list[Term]) -> dict[str, list[Term]]:
    """In dy/dx, y is a function of x; as a plain symbol its derivative would be 0."""
    variables: dict[str, list[Term]] = {}
    independent = {part.args[1].text for part in parts if part.kind == "diff" or part.kind in BINDERS}
    for part in parts:
        if part.kind == "diff" and not _operand(part).mentions(part.args[1].text):
            if _operand(part).has("apply"):
                continue
            for symbol in _operand(part).walk():
                if symbol.kind in ("sym", "word") and symbol.text not in independent:
                    known = variables.setdefault(symbol.text, [])
                    known += [part.args[1]] * (part.args[1] not in known)
    return variables


def _operand(derivative: Term) -> Term:
    return _operand(derivative.args[0]) if derivative.kind == "diff" else derivative


def _digits(value: sp.Expr) -> float:
    """The size of the exact numbers that a power of this value would have to compute."""
    factors = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(value))
    return sum(math.log10(max(abs(f.p), f.q)) for f in factors if f.is_Rational)


def _check_size(value: sp.Expr, limit: int, term: Term) -> None:
    constant = value.as_coeff_Add()[0] if value.free_symbols else value
    if constant.has(sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Subs, sp.Derivative, Root):
        return
    size = abs(constant if constant.is_Rational else constant.evalf(3))
    if size.is_Number and size.is_finite and size > limit:
        raise ReadError("this number is too large to hold exactly", term.start)


def _multiply(factors: list[Any], term: Term) -> sp.Expr:
    if any(factor.is_Matrix for factor in factors):
        return sp.MatMul(*factors)
    if sum(map(_digits, factors)) > 2 * MAX_DIGITS:
        raise ReadError(f"this product has more than {2 * MAX_DIGITS} digits", term.start)
    return sp.Mul(*factors)


def _power(base: Any, exponent: Any, term: Term) -> sp.Expr:
    if exponent.is_Matrix:
        raise ReadError("a matrix in an exponent is not understood", term.start)
    _check_size(exponent, _MAX_EXPONENT, term)
    if base.is_Matrix:
        return sp.MatPow(base, exponent)
    if exponent.is_Rational and _digits(base) * max(abs(exponent), 10 * (exponent.q > 1)) > MAX_DIGITS:
        raise ReadError(f"this power has more than {MAX_DIGITS} digits", term.start)
    return sp.Pow(base, exponent, evaluate=base != 0)
