"""One random world in which every term has a value.

Data are short lists, matrices are small, a random variable has a few outcomes, and an unknown function
is an arbitrary smooth one. What is true in general is true in each such world.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from flint import acb, acb_mat, fmpq

from derive.checker.models import algebra, analysis, operators, sampling
from derive.checker.models.evaluator import Evaluator, Key
from derive.checker.models.rules import RULES
from derive.checker.models.setting import INDEX_LETTERS, Definition, Effort, Setting, Size
from derive.checker.values import NoValue, Undefined, Unsupported, Value, ball, sign
from derive.terms import Term

_DEEPEST = 40
_SIGNS = {"=": (0,), "<": (-1,), ">": (1,), r"\le": (-1, 0), r"\ge": (0, 1), r"\ne": (-1, 1)}


class Model(Evaluator):
    def __init__(self, setting: Setting, seed: int, effort: Effort, digits: int = 12) -> None:
        super().__init__(effort)
        self.setting = setting
        self.seed: int = seed
        self.digits = digits  # asked of quadratures and series
        self.drawn: dict[Key, Value] = {}
        self.estimated = False  # some value is a numerical estimate
        self.slopes: dict[object, int] = {}  # of the independent random variables
        self._numbers: dict[tuple[Key, str], Value] = {}  # the draws that depend on nothing else
        self._definitions: dict[Any, list[Definition]] = {}
        for definition in setting.definitions:
            self._definitions.setdefault(_heading(definition.pattern), []).append(definition)
        self._depth = 0

    def function(self, body: Term, variable: Term) -> Callable[[Value], Value]:
        return partial(self.at, body, self.key(variable))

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
        key: Key = (stem,)
        for index in symbol.args:
            counter = self._counters.get((index.text,)) if index.kind == "sym" else None
            if counter is None:
                key += (_label(self._index(index, stem)),)
            else:
                self._read |= self._bits[index.text]
                key += (counter,)
        return key

    def _compute(self, term: Term) -> Value:
        kind = term.kind
        if kind == "sym":
            return self._symbol(term)
        if self._definitions and (defined := self.defined(term)) is not None:
            return defined
        rule = RULES.get(kind)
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
        key = self.key(term)
        value = self.bound(key)
        if type(value) is str:  # an index that stands for another letter
            return self._entry((value,), value, True)
        if value is None and (term.stem, len(term.args)) in self._definitions:
            value = self.defined(term)
        if value is None and term.text not in self.setting.shapes:
            value = self._numbers.get((key, term.text))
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
        number = value if whole else acb(value)
        if record:
            self.drawn[key], self._numbers[key, name] = value, number
        return number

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
    return (_heading(term.args[0]), len(term.args)) if term.kind == "apply" else term.fingerprint


def _label(index: Value) -> int | str:
    if isinstance(index, str):
        return index
    if algebra.is_matrix(index):
        raise Unsupported("a matrix is used as an index")
    whole = type(index) is fmpq and index.q == 1
    return int(index.p) if whole else ball(index).real.mid().str(12, radius=False)
