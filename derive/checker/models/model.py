"""One random world in which every term has a value.

Data are short lists, matrices are small, a random variable has a few outcomes, and an unknown function
is an arbitrary smooth one. What is true in general is true in each such world.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, acb_mat, arb, fmpq

from derive.checker.models import algebra, analysis, fields, operators, sampling
from derive.checker.models.setting import INDEX_LETTERS, Definition, Effort, Exhausted, Setting, Size
from derive.checker.values import (
    NoValue,
    Undefined,
    Unsupported,
    Value,
    ball,
    check_time,
    is_integer,
    sign,
    with_error,
)
from derive.terms import NONE, Term

Key = tuple[Any, ...]  # a stem, then its indices

_DEEPEST = 40
_CONSTANTS: dict[str, Callable[[], Value]] = {
    "pi": acb.pi,
    "e": lambda: acb(arb.const_e()),
    "i": lambda: acb(0, 1),
    "degree": lambda: acb.pi() / 180,
    "percent": lambda: fmpq(1, 100),
}
_SIGNS = {"=": (0,), "<": (-1,), ">": (1,), r"\le": (-1, 0), r"\ge": (0, 1), r"\ne": (-1, 1)}


@lru_cache(maxsize=4096)
def literal(text: str) -> fmpq:
    value = Fraction(text)
    return fmpq(value.numerator, value.denominator)


class _Scope:
    """The values that one operator binds, and what has been computed from them."""

    __slots__ = ("bound", "known", "mask")

    def __init__(self, bound: Mapping[Key, Value | None], mask: int) -> None:
        self.bound, self.mask = bound, mask
        self.known: dict[Term, tuple[Value, int]] = {}


class Model:
    def __init__(self, setting: Setting, seed: int, effort: Effort, digits: int = 12) -> None:
        self.setting, self.seed, self.effort = setting, seed, effort
        self.digits = digits  # asked of quadratures and series
        self.drawn: dict[Key, Value] = {}
        self.estimated = False  # some value is a numerical estimate
        self.slopes: dict[object, int] = {}  # of the independent random variables
        self._scopes = [_Scope({}, -1)]
        self._bits: dict[Any, int] = {}
        self._read = 0  # a bit for each stem that the term being evaluated has looked up
        self._definitions: dict[Any, list[Definition]] = {}
        for definition in setting.definitions:
            self._definitions.setdefault(_heading(definition.pattern), []).append(definition)
        self._depth = 0

    def value(self, term: Term) -> Value:
        if term.kind == "num":
            return literal(term.text)
        shadowed = 0
        for scope in reversed(self._scopes):
            known = scope.known.get(term)
            if known is not None and not known[1] & shadowed:
                self._read |= known[1]
                return known[0]
            shadowed |= scope.mask
        self.effort.left -= 1
        if self.effort.left & 1023 == 0:
            check_time()
        if self.effort.left < 0:
            raise Exhausted
        outer, self._read = self._read, 0
        try:
            result = self._compute(term)
            mask = self._read
        finally:
            self._read |= outer
        for scope in reversed(self._scopes):
            if scope.mask & mask or scope.mask < 0:
                scope.known[term] = result, mask
                break
        return result

    def under(self, bound: Mapping[Key, Value | None], compute: Callable[[], Value]) -> Value:
        """None frees a symbol that an outer operator has bound."""
        mask = 0
        for key in bound:
            mask |= self._bit(key[0])
        self._scopes.append(_Scope(bound, mask))
        try:
            return compute()
        finally:
            self._scopes.pop()

    def unbound(self, term: Term) -> Value:
        """Its value outside every operator."""
        scopes, self._scopes = self._scopes, self._scopes[:1]
        try:
            return self.value(term)
        finally:
            self._scopes = scopes

    def function(self, body: Term, variable: Term) -> Callable[[Value], Value]:
        key = self.key(variable)
        return lambda value: self.under({key: value}, lambda: self.value(body))

    def _bit(self, stem: Any) -> int:
        return self._bits.setdefault(stem, 1 << len(self._bits))

    def bound(self, key: Key) -> Value | None:
        self._read |= self._bit(key[0])
        for scope in reversed(self._scopes):
            if key in scope.bound:
                return scope.bound[key]
        return None

    def _index(self, term: Term, stem: str) -> Value:
        """An index's value, or its text where it is only a label."""
        if term.kind == "mark":
            return term.text
        if term.kind == "sym" and not term.args:
            value = self.bound((term.text,))
            counted = term.text in self.setting.integers and stem in self.setting.data
            return value if value is not None else self.value(term) if counted else term.text
        return self.value(term)

    def key(self, symbol: Term) -> Key:
        if symbol.kind != "sym":
            return (symbol,)
        stem = symbol.stem
        return (stem, *[_label(self._index(index, stem)) for index in symbol.args])

    def _compute(self, term: Term) -> Value:
        kind = term.kind
        if kind == "sym":
            return self._symbol(term)
        if self._definitions and (defined := self.defined(term)) is not None:
            return defined
        rule = _RULES.get(kind)
        if rule is None:
            raise Unsupported("part of the notation has no value")
        try:
            return rule(self, term)
        except ZeroDivisionError:
            raise Undefined("division by zero") from None

    def defined(self, term: Term) -> Value | None:
        for definition in self._definitions.get(_heading(term), ()):
            bound = self._match(definition, term)
            if bound is not None:
                return self._unfold(definition, bound)
        return None

    def _match(self, definition: Definition, term: Term) -> dict[Key, Value] | None:
        pattern = definition.pattern
        if pattern == term:
            return {}
        if pattern.kind not in ("sym", "apply"):
            return None
        bound: dict[Key, Value] = {}
        symbol, given = (t if t.kind == "sym" else t.args[0] for t in (pattern, term))
        for formal, actual in zip(symbol.args, given.args, strict=True):
            value = self._index(actual, given.stem)
            is_label = isinstance(value, str) and value not in INDEX_LETTERS
            if formal.text in definition.parameters and not is_label:
                bound[formal.text,] = value
            elif _label(value) != _label(self._index(formal, symbol.stem)):
                return None
        if pattern.kind == "apply":
            for formal, actual in zip(pattern.args[1:], term.args[1:], strict=True):
                if formal.text in definition.parameters and actual.kind != "mark":
                    bound[self.key(formal)] = self.value(actual)
                elif formal != actual:
                    return None
        return bound

    def _unfold(self, definition: Definition, bound: dict[Key, Value]) -> Value:
        def compute() -> Value:
            if not definition.implicit:
                return self.value(definition.body)
            unknown = definition.pattern
            if (trial := self.bound(self.key(unknown))) is not None:
                return trial
            start = self.value(definition.guess) if definition.guess else self.draw(unknown, record=False)
            solution = analysis.root(self.function(definition.body, unknown), start)
            if definition.guess is None and analysis.size(solution) < 1e-90:
                raise Unsupported("zero satisfies the premise, and most claims with it")
            return solution

        if self._depth > _DEEPEST:
            raise Unsupported("the definitions are circular")
        self._depth += 1
        try:
            return self.under(bound, compute) if bound else compute()
        finally:
            self._depth -= 1

    def _symbol(self, term: Term) -> Value:
        value = self.bound(self.key(term))
        if isinstance(value, str):  # an index that stands for another letter
            return self._entry((value,), value, True)
        if value is None and self._definitions:
            value = self.defined(term)
        return self.draw(term) if value is None else value

    def draw(self, term: Term, salt: Key = (), *, record: bool = True) -> Value:
        """A free symbol's value in this world."""
        key = (*self.key(term), *salt)
        record = record and not salt
        if term.text not in self.setting.shapes or term.kind != "sym":
            if len(key) == 3 and key[0] in self.setting.shapes and type(key[1]) is type(key[2]) is int:
                return algebra.entry(self.value(Term("sym", key[0])), key[1:])
            return self._entry(key, term.text, record)
        rows, columns = map(self.size, self.setting.shapes[term.text])
        if term.stem in ("I", "Ibold", "1", "0"):
            cells = [
                r == c if term.stem[0] == "I" else term.stem == "1"
                for r in range(rows)
                for c in range(columns)
            ]
            return acb_mat(rows, columns, list(map(int, cells)))
        if columns == 1:
            return acb_mat(rows, 1, [self._entry((*key, r + 1), term.text, False) for r in range(rows)])
        matrix = acb_mat(rows, columns)
        symmetric = self.setting.symmetric and rows == columns and term.text not in self.setting.imaginary
        for r in range(rows):
            for c in range(columns):
                cell = sorted((r, c)) if symmetric else (r, c)
                entry = self._entry((*key, cell[0] + 1, cell[1] + 1), term.text, False)
                # A heavy diagonal keeps determinants and quadratic forms positive.
                matrix[r, c] = entry + 3 if r == c else entry / (entry * entry + 2)
        return matrix

    def size(self, size: Size) -> int:
        count = size if isinstance(size, int) else algebra.whole(self.value(Term("sym", size)))
        if not 0 < count <= 8:
            raise Unsupported("a matrix is too large to sample")
        return count

    def _entry(self, key: Key, name: str, record: bool) -> Value:
        setting, stem = self.setting, key[0]
        if whole := setting.integers.get(name) or (stem in setting.data and setting.integers.get(stem)):
            value = fmpq(whole[sampling.noise(key, self.seed) % len(whole)])
        else:
            if stem in setting.random:
                key, record = (*key, operators.outcome(self, key)), False
            if variables := setting.varying.get(name):
                point = [self.value(variable) for variable in variables]
                value = 3 * sampling.unknown_function(key, point, self.seed)
                if name in setting.imaginary:
                    value += acb(0, 1) * sampling.unknown_function((key, "imaginary"), point, self.seed)
                return value
            sample = sampling.small_whole if setting.small_whole else sampling.number
            value = sample(key, self.seed, signed=name in setting.signed)
            if name in setting.imaginary:
                value = acb(value, sample((key, "imaginary"), self.seed, signed=True))
        if record:
            self.drawn[key] = value
        return value if whole else acb(value)

    def checked(self, value: Value) -> Value:
        return value if self.setting.complex else algebra.require_real(value)

    def holds(self, condition: Term) -> bool:
        if condition.kind in ("and", "or"):
            return (all if condition.kind == "and" else any)(map(self.holds, condition.args))
        if condition.kind != "rel" or condition.text not in _SIGNS:
            raise Unsupported("a condition is not understood")
        left, right = (operators.end(self, side) for side in condition.args)
        if isinstance(left, float) or isinstance(right, float):
            left, right = (
                fmpq(int(x > 0) * 2 - 1) if isinstance(x, float) else fmpq(0) for x in (left, right)
            )
        if algebra.is_matrix(left) or algebra.is_matrix(right):
            raise Unsupported("matrices have no order")
        order = sign(left - right)
        if order is None:
            raise NoValue("too close to call")
        return order in _SIGNS[condition.text]


def _heading(term: Term) -> Any:
    """What a definition must share with a term that it may apply to."""
    if term.kind == "sym":
        return term.stem, len(term.args)
    return (_heading(term.args[0]), len(term.args)) if term.kind == "apply" else term


def _label(index: Value) -> int | str:
    if isinstance(index, str):
        return index
    if algebra.is_matrix(index):
        raise Unsupported("a matrix is used as an index")
    whole = type(index) is fmpq and index.q == 1
    return int(index.p) if whole else ball(index).real.mid().str(12, radius=False)


def _add(model: Model, term: Term) -> Value:
    total = model.value(term.args[0])
    for operand in term.args[1:]:
        total = algebra.add(total, model.value(operand))
    return total


def _is_negative_integer(value: Value) -> bool:
    return is_integer(value) and bool(value < 0)


def _divide(model: Model, term: Term) -> Value:
    if term.args[1].text == "factorial" and _is_negative_integer(model.value(term.args[1].args[0])):
        return fmpq(0)  # the reciprocal of a pole
    above, below = map(model.value, term.args)
    if algebra.is_matrix(below):
        raise Unsupported("a matrix divides")
    return above / ball(below) if algebra.is_matrix(above) else above / below


def _power(model: Model, term: Term) -> Value:
    base, exponent = term.args
    if base.kind == "const" and base.text == "e":
        return algebra.call("exp", [model.value(exponent)])
    return model.checked(algebra.power(model.value(base), model.value(exponent)))


def _call(model: Model, term: Term) -> Value:
    if term.text in ("mean", "cov"):
        return operators.moment(model, term)
    return model.checked(algebra.call(term.text, [model.value(argument) for argument in term.args]))


def _constant(model: Model, term: Term) -> Value:
    if term.text not in _CONSTANTS:
        raise Unsupported("infinity has no value to compare")
    return _CONSTANTS[term.text]()


def _apply(model: Model, term: Term) -> Value:
    head, *arguments = term.args
    values = [model.value(argument) for argument in arguments if argument.kind != "mark"]
    marks = tuple((k, argument.text) for k, argument in enumerate(arguments) if argument.kind == "mark")
    key = model.key(head)
    chance = operators.outcome(model, key) if head.stem in model.setting.random else None
    return sampling.unknown_function((key, marks, len(values), chance), values, model.seed)


def _opaque(model: Model, term: Term) -> Value:
    return sampling.unknown_function(term.text, [model.value(symbol) for symbol in term.args], model.seed)


def _indexed(model: Model, term: Term) -> Value:
    return algebra.entry(model.value(term.args[0]), [algebra.whole(model.value(k)) for k in term.args[1:]])


def _cases(model: Model, term: Term) -> Value:
    for value, condition in zip(term.args[::2], term.args[1::2], strict=True):
        if condition == NONE or model.holds(condition):
            return model.value(value)
    raise Undefined("no case applies")


def _rounded(model: Model, term: Term) -> Value:
    """A printed number, as the range of values that it may stand for."""
    middle, radius = map(model.value, term.args)
    return with_error(middle, ball(radius).real)


_RULES: dict[str, Callable[[Model, Term], Value]] = {
    "add": _add,
    "mul": lambda model, term: algebra.multiply([model.value(factor) for factor in term.args]),
    "neg": lambda model, term: -model.value(term.args[0]),
    "pm": lambda model, term: model.value(term.args[0]) * (-1) ** (model.seed + (term.text == "-")),
    "div": _divide,
    "pow": _power,
    "call": _call,
    "const": _constant,
    "apply": _apply,
    "opaque": _opaque,
    "cases": _cases,
    "about": _rounded,
    "matrix": lambda model, term: algebra.blocks([list(map(model.value, row.args)) for row in term.args]),
    "entry": _indexed,
    "nabla": fields.nabla,
    "diff": operators.derivative,
    "int": operators.integral,
    "sum": operators.repeated,
    "prod": operators.repeated,
    "lim": operators.limit,
    "at": operators.evaluated,
}
