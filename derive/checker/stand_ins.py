"""Concrete values for what a claim leaves general: functions, indexed data, matrices."""

import random
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from flint import acb, fmpq

from derive.checker.domain import Range, declared_range
from derive.checker.values import Value

_FUNCTION_MODELS = 6


def function_model(call: sp.Expr, rank: int, variant: int, *, simple: bool) -> sp.Lambda:
    """`rank` tells a claim's functions apart."""
    known = declared_range(call)
    return _function_model(len(call.args), known, rank, variant % (3 if simple else _FUNCTION_MODELS), simple)


@lru_cache(maxsize=512)
def _function_model(arity: int, known: Range, rank: int, variant: int, simple: bool) -> sp.Lambda:
    variables = sp.symbols("t" if arity == 1 else f"t1:{arity + 1}", seq=True) if arity else ()
    rng = random.Random(f"{rank} {variant}")

    def number() -> sp.Expr:
        whole = sp.Integer(rng.choice((-1, 1)) * rng.randint(1, 9))
        return whole if known.integer else whole / rng.choice((7, 11, 13))

    def mixture() -> sp.Expr:
        return sp.Add(number(), *(number() * variable for variable in variables))

    if simple:
        body = (
            sp.Mul(*(v ** (2 + rank + k) for k, v in enumerate(variables))) * (-1) ** (variant // 2) + variant
        )
    else:
        wave = 9 * sp.sin(mixture()) if not known.integer else 0
        body = mixture() * mixture() * mixture() + wave + 3 * number()
        body += sp.I * mixture() ** 2 if not known.real and variant % 2 else 0
    body = sp.floor(body) if known.integer else body
    if known.lows or known.highs:
        body = (body**2 + (1 if known.integer or simple else sp.Rational(1, 9))) * (1 if known.lows else -1)
    return sp.Lambda(tuple(variables), body)


@dataclass
class Data:
    """The entries of an IndexedBase: the same whenever they are asked for, and remembered."""

    base: sp.IndexedBase
    seed: int
    simple: bool
    entries: dict[tuple[int, ...], sp.Expr] = field(default_factory=dict)

    def __call__(self, *indices: int) -> Value:
        known = declared_range(self.base)
        rng = random.Random(f"{self.base} {self.seed} {indices}")
        size = (
            fmpq(rng.randint(1, 5)) if self.simple else fmpq(rng.randint(1, 99), 1 if known.integer else 17)
        )
        negative = known.highs or (not known.lows and self.seed % 2 and rng.random() < 0.5)
        value = -size if negative else size
        imaginary = rng.randint(-5, 5) if not known.real and self.seed % 4 == 3 else 0
        self.entries[indices] = sp.Rational(int(value.p), int(value.q)) + (
            sp.I * imaginary if imaginary else 0
        )
        return acb(value, imaginary) if imaginary else value


def matrix_value(rows: int, columns: int, seed: str, *, simple: bool) -> sp.ImmutableMatrix:
    rng = random.Random(seed)
    complex_entries = not simple and rng.random() < 0.5

    def entry() -> sp.Expr:
        if simple:
            return sp.Integer(rng.randint(-1, 3))
        return rng.randint(-20, 20) + (sp.I * rng.randint(-3, 3) if complex_entries else sp.S.Zero)

    return sp.ImmutableMatrix(rows, columns, [entry() for _ in range(rows * columns)])
