"""Evaluates terms under bound variables, each only once for the values that it depends on.

A check spends most of its time here, so the loops are written out.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq

from derive.checker.models.setting import Effort, Exhausted
from derive.checker.values import Value, check_time
from derive.terms import Term

Key = tuple[Any, ...]  # a stem, then its indices
# By a term's fingerprint: its value, and a bit for each stem that was looked up to compute it.
Known = dict[int, tuple[Value, int]]


@lru_cache(maxsize=4096)
def literal(text: str) -> fmpq:
    value = Fraction(text)
    return fmpq(value.numerator, value.denominator)


class _Bits(dict[Any, int]):
    def __missing__(self, stem: Any) -> int:
        self[stem] = bit = 1 << len(self)
        return bit


class Evaluator:
    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self._bound: dict[Key, Value | None] = {}
        self._counters: dict[Key, int | None] = {}  # the indices of the sums in hand, as plain integers
        # Innermost first: the bits of the stems that an operator binds, and what was computed from them.
        self._scopes: list[tuple[int, Known]] = [(-1, {})]
        self._bits = _Bits()
        self._read = 0  # the bits of the stems that the term in hand has looked up

    def _compute(self, term: Term) -> Value:
        raise NotImplementedError

    def value(self, term: Term) -> Value:
        if term.kind == "num":
            return literal(term.text)
        fingerprint, shadowed = term.fingerprint, 0
        for binds, known in self._scopes:
            if fingerprint in known:
                result, read = known[fingerprint]
                if not read & shadowed:
                    self._read |= read
                    return result
            shadowed |= binds
        effort = self.effort
        effort.left = left = effort.left - 1
        if left < 0:
            raise Exhausted
        if not left & 1023:
            check_time()
        outer, self._read = self._read, 0
        try:
            result = self._compute(term)
            read = self._read
        finally:
            self._read |= outer
        for binds, known in self._scopes:
            if binds & read or binds < 0:
                known[fingerprint] = result, read
                break
        return result

    def bound(self, key: Key) -> Value | None:
        self._read |= self._bits[key[0]]
        return self._bound.get(key)

    def at(self, body: Term, key: Key, value: Value, counter: int | None = None) -> Value:
        """With one symbol bound."""
        bound, counters, scopes = self._bound, self._counters, self._scopes
        before = bound.get(key), counters.get(key)
        bound[key], counters[key] = value, counter
        scopes.insert(0, (self._bits[key[0]], {}))
        try:
            return self.value(body)
        finally:
            del scopes[0]
            bound[key], counters[key] = before

    def over(self, body: Term, key: Key, indices: Iterable[int]) -> list[Value]:
        return [self.at(body, key, fmpq(index), index) for index in indices]

    def under(self, bound: Mapping[Key, Value | None], compute: Callable[[], Value]) -> Value:
        """None frees a symbol that an outer operator has bound."""
        binds = 0
        for key in bound:
            binds |= self._bits[key[0]]
        counters = self._counters | dict.fromkeys(bound)
        return self._within({**self._bound, **bound}, counters, [(binds, {}), *self._scopes], compute)

    def unbound(self, term: Term) -> Value:
        """Its value outside every operator."""
        return self._within({}, {}, self._scopes[-1:], lambda: self.value(term))

    def _within(
        self,
        bound: dict[Key, Value | None],
        counters: dict[Key, int | None],
        scopes: list[tuple[int, Known]],
        compute: Callable[[], Value],
    ) -> Value:
        before = self._bound, self._counters, self._scopes
        self._bound, self._counters, self._scopes = bound, counters, scopes
        try:
            return compute()
        finally:
            self._bound, self._counters, self._scopes = before
