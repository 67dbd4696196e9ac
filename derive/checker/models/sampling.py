"""Seeded values for symbols and for unknown functions. A name and a seed always give the same value."""

from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b

from flint import acb, acb_mat, ctx, fmpq

from derive.checker.values import Value

# In hundredths, so that a counterexample is short to print.
_RANGES = ((110, 390), (8, 92), (20, 260), (5, 45), (30, 900), (40, 160))
_THREE = acb(3)


@lru_cache(maxsize=1 << 16)
def noise(key: object, seed: int) -> int:
    return int.from_bytes(blake2b(repr((key, seed)).encode(), digest_size=6).digest())


@lru_cache(maxsize=1 << 14)
def fraction(key: object, seed: int) -> fmpq:
    """Strictly between 0 and 1."""
    return fmpq(1000 + noise(key, seed) % 8009, 10007)


def number(key: object, seed: int, *, signed: bool) -> fmpq:
    low, high = _RANGES[seed % len(_RANGES)]
    drawn = noise(key, seed)
    hundredths = low + drawn % (high - low)
    hundredths += hundredths % 25 == 0  # whole numbers and halves satisfy too many identities
    return fmpq(-hundredths if signed and drawn >> 40 & 1 else hundredths, 100)


def small_whole(key: object, seed: int, *, signed: bool) -> fmpq:
    drawn = noise(key, seed)
    return fmpq((1 + drawn % 5) * (-1 if signed and drawn >> 40 & 1 else 1))


def unknown_function(key: object, arguments: Sequence[Value], seed: int) -> acb:
    """A smooth function with values between 0 and 1, and no symmetry."""
    values: list[Value] = []
    for argument in arguments:
        values += argument.entries() if type(argument) is acb_mat else [argument]
    result, waves = _waves(key, len(values), seed, ctx.prec)
    for phase, frequencies in waves:
        for value, frequency in zip(values, frequencies, strict=True):
            phase = phase + frequency * value
        result = result * (phase.sin() + _THREE)
    return result


@lru_cache(maxsize=1 << 12)
def _waves(key: object, count: int, seed: int, _bits: int) -> tuple[acb, list[tuple[acb, list[acb]]]]:
    """The amplitude, and the phase and frequencies of each wave, at the precision in force."""
    waves = [
        (acb(3 * fraction((key, wave), seed)), [acb(fraction((key, wave, k), seed)) for k in range(count)])
        for wave in range(2 if count else 0)
    ]
    return acb(fraction(key, seed) / 4 ** len(waves)), waves
