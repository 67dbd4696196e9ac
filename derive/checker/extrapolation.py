"""The limit of partial sums that converge slowly. Errors are estimated from two orders of a method."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate

from flint import acb, acb_mat, arb, fmpz

from derive.checker.values import Unresolved, check_time, with_error

Method = Callable[[Sequence[acb]], acb]


def extrapolate(term: Callable[[int], acb], bits: int, *, start: int = 0, logarithms: int = 0) -> acb:
    """The sum of term(0), term(1), ..., which are regular from `start` on. It takes five times the bits.

    These methods give a value to many divergent series too: the caller must rule that out.
    """
    terms: list[acb] = []
    for count, method in _methods(bits, logarithms, term(start + 100), term(start + 101)):
        terms += [term(k) for k in range(len(terms), start + count)]
        head, tail = sum(terms[:start], acb(0)), [t.mid() for t in terms[start : start + count]]
        with suppress(ZeroDivisionError):
            rough, fine = method(tail[: count * 7 // 8 // 2 * 2]), method(tail)
            size = max(abs(t).mid() for t in tail) + abs(head).mid()
            error = abs(fine - rough) + sum(t.rad() for t in terms)
            if error < size * arb(2) ** -bits:
                error += size * arb(2) ** (-bits - 20)
                return with_error(head + fine.mid(), error)
    raise Unresolved("the extrapolation of a series did not settle")


def _methods(bits: int, logarithms: int, term: acb, following: acb) -> Iterator[tuple[int, Method]]:
    count = (bits * 5 // 10 // 12 + 1) * 12
    turn = abs((following / term).arg())
    # Terms that turn slowly in the plane are taken in blocks that alternate.
    stride = round(3 / float(turn)) if turn > 0.08 else 1
    yield count * stride, partial(_levin, block=stride)
    if logarithms:
        yield 12 * count, partial(_fit, logarithms=logarithms, unknowns=bits // 8)
    for block in (2, 4, 6):
        yield count * block, partial(_levin, block=block)
    yield 4 * count, _epsilon


def _levin(terms: Sequence[acb], block: int) -> acb:
    """Levin's u-transform, of the terms in blocks that even out a periodic pattern."""
    blocks = [sum(terms[k : k + block], acb(0)) for k in range(0, len(terms) - block + 1, block)]
    totals = list(accumulate(blocks))
    skipped = 2
    order = len(blocks) - skipped - 1
    top = bottom = acb(0)
    for j in range(order + 1):
        n = skipped + j
        weight = (-1) ** j * fmpz.bin_uiui(order, j) * fmpz(n + 1) ** (order - 2) / blocks[n]
        top, bottom = top + weight * totals[n], bottom + weight
    return top / bottom


def _epsilon(terms: Sequence[acb]) -> acb:
    """Wynn's algorithm, for terms that oscillate with any period."""
    current = list(accumulate(term for term in terms if not term.is_zero()))
    previous, best = [acb(0)] * (len(current) + 1), acb("nan")
    for column in range(len(current)):
        check_time()
        if column % 2 == 0:
            best = current[-1]
        following = [
            (previous[k + 1] + 1 / (current[k + 1] - current[k])).mid() for k in range(len(current) - 1)
        ]
        if not all(entry.is_finite() for entry in following):
            break
        previous, current = current, following
    return best


def _fit(terms: Sequence[acb], logarithms: int, unknowns: int) -> acb:
    """Fit the partial sums by a constant and terms log(n)**m / n**j, as Euler sums need."""
    totals, rows, values = list(accumulate(terms)), [], []
    size = 1 + unknowns * (logarithms + 1)
    stride = max(2, len(terms) // (2 * size) // 2 * 2)
    for n in range(len(terms), len(terms) - stride * size, -stride):
        shrink, logarithm = acb(len(terms)) / n, acb(n).log()
        rows.append(
            [1] + [shrink**j * logarithm**m for j in range(1, unknowns + 1) for m in range(logarithms + 1)]
        )
        values.append([totals[n - 1]])
    check_time()
    return acb_mat(rows).solve(acb_mat(values), algorithm="approx")[0, 0]
