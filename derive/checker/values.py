"""The numbers that the evaluator computes with: exact rationals where possible, else complex balls."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, acb_mat, arb, ctx, fmpq

from derive.checker.worker import LimitExceeded

Value: TypeAlias = Any  # fmpq, acb or acb_mat

# A rational longer than this, in bits, becomes a ball.
EXACT_BITS = 20_000

_precision_lock = threading.RLock()
_deadline: ContextVar[float] = ContextVar("deadline", default=float("inf"))
_snapping: ContextVar[bool] = ContextVar("snapping", default=False)


class NoValue(ArithmeticError):
    """No finite enclosure here: a pole, or too little precision to rule one out."""


class Undefined(NoValue):
    """The expression certainly has no value here."""


class Unresolved(NoValue):
    """There may be a value, but it was not found: a quadrature or an extrapolation did not settle."""


class Divergent(Unresolved):
    """A sum, an integral or a limit that does not converge."""


class Unsupported(Exception):
    """The evaluator has no rule for some part of the expression."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Arb's precision is global, so it is set under a lock and put back."""
    if not _precision_lock.acquire(timeout=min(max(time_left(), 0), 1e6)):
        raise LimitExceeded("the time limit ran out while another thread was computing")
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before
        _precision_lock.release()


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Within this, `check_time` raises once the time is up. An inner limit never extends an outer one."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def time_left() -> float:
    return _deadline.get() - time.monotonic()


def check_time() -> None:
    if time.monotonic() > _deadline.get():
        raise LimitExceeded("the time limit ran out")


def ball(value: Value) -> Value:
    return value if isinstance(value, acb | acb_mat) else acb(value)


def real(value: Value) -> arb:
    """The value as a real ball. Order makes no sense for the others."""
    if type(value) is fmpq:
        return arb(value)
    if value.imag.is_zero():
        return value.real
    raise NoValue("not known to be real") if value.imag.contains(0) else Undefined("not real")


def integer(value: Value) -> int:
    if type(value) is fmpq and value.q == 1:
        return int(value.p)
    if type(value) is acb and value.is_exact() and abs(value) < 2**64 and value.unique_fmpz() is not None:
        return int(value.unique_fmpz())
    raise Undefined("not an integer") if type(value) is fmpq else NoValue("not known to be an integer")


def is_integer(value: Value) -> bool:
    return type(value) is fmpq and value.q == 1


@contextmanager
def snapping() -> Iterator[None]:
    """Within this, a tiny ball around a jump counts as lying on it. That is a guess, not an enclosure."""
    token = _snapping.set(True)
    try:
        yield
    finally:
        _snapping.reset(token)


def snapped(value: Value) -> Value:
    on_jump = _snapping.get() and type(value) is acb and value.contains(0) and value.rad() < 1e-20
    return acb(0) if on_jump else value


def sign(value: Value) -> int | None:
    """Of a real value; None where the ball leaves it open."""
    number = value if type(value) is fmpq else real(snapped(value))
    return 1 if number > 0 else -1 if number < 0 else 0 if number == 0 else None


def magnitude(size: arb) -> int:
    """About log2 of a positive number, however large."""
    mantissa, exponent = size.mid().man_exp()
    return int(exponent) + int(mantissa.bit_length())


def rational(number: arb) -> fmpq:
    """The midpoint, exactly."""
    mantissa, exponent = number.mid().man_exp()
    if abs(exponent) > 10 * EXACT_BITS:
        raise NoValue("too large or too small to write down")
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The rational with the smallest denominator strictly between the two."""
    if low < 0 < high:
        return fmpq(0)
    if high <= 0:
        return -simplest_between(-high, -low)
    wholes = []
    while (whole := low.floor()) + 1 >= high:
        wholes.append(whole)
        if low == whole:
            low = 1 / (high - whole)
            break
        low, high = 1 / (high - whole), 1 / (low - whole)
    result = fmpq(low.floor() + 1)
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def to_sympy(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def with_error(value: Value, error: arb) -> acb:
    """Widen a ball; a real one stays real."""
    value, slack = ball(value), arb(0, error.abs_upper())
    return value + (acb(slack) if value.imag.is_zero() else acb(slack, slack))
