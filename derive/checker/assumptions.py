"""The assumptions that a false claim may have left out, weakest first."""

from collections.abc import Iterator
from itertools import groupby, islice, pairwise

import sympy as sp
from flint import arb, fmpq

from derive.checker.comparison import Outcome
from derive.checker.domain import Domain, End
from derive.checker.evidence import Evidence
from derive.checker.landmarks import Landmarks, switches
from derive.checker.scalars import NOUGHT, closed_forms
from derive.checker.values import precision

# Its wording, and the domain that it leaves.
Assumption = tuple[str, Domain]
_ZERO = End(sp.S.Zero, strict=True)


def assumptions(evidence: Evidence) -> Iterator[Assumption]:
    claim, symbols = evidence.claim, evidence.sampler.scalars[:6]
    domain = claim.domain
    has_root = any(node.is_Pow and not node.exp.is_Integer for node in claim.nodes)
    if not (has_root or claim.is_costly or claim.has(sp.Function, sp.Max, sp.Min, sp.Sum, sp.Product)):
        return  # a rational identity that holds on an interval holds everywhere
    unsigned = [s for s in symbols if not (domain[s].lows or domain[s].highs)]
    yield from _each_then_all(domain, [s for s in symbols if not domain[s].real], "real {}", None, None)
    if len(symbols) == 1 and not claim.is_costly and not domain[symbols[0]].integer:
        yield from _interval(evidence, symbols[0])
    yield from _each_then_all(domain, unsigned, "{} > 0", _ZERO, None)
    yield from _each_then_all(domain, unsigned, "{} < 0", None, _ZERO)
    yield from _orderings(evidence)
    yield from ((f"integer {s}", domain.whole(s)) for s in symbols if not domain[s].integer)


def _each_then_all(
    domain: Domain, symbols: list[sp.Symbol], wording: str, low: End | None, high: End | None
) -> Iterator[Assumption]:
    for group in [[symbol] for symbol in symbols] + [symbols] * (len(symbols) > 1):
        narrower = domain
        for symbol in group:
            narrower = narrower.within(symbol, low, high)
        yield " and ".join(map(wording.format, group)), narrower


def _interval(evidence: Evidence, x: sp.Symbol) -> Iterator[Assumption]:
    """The run of stretches between kinks on which the sides agree, nearest to small positive values."""
    sampler = evidence.sampler
    for base in sampler.generic(1):
        span = sampler.span(x, base)
        with precision(256):
            marks = Landmarks(evidence.claim.sides, x).along({}, span.low, span.high, periods=3)
            forms = {m: form for m in marks for form in islice(closed_forms(arb(m), bits=100), 1)}
        if not forms:
            return
        first = min(forms) - 1 if span.low is None else span.low
        last = max(forms) + 1 if span.high is None else span.high

        def holds(stretch: tuple[fmpq, fmpq], base: dict[sp.Symbol, sp.Expr] = base) -> bool:
            inside = stretch[0] + (stretch[1] - stretch[0]) * fmpq(3, 7)
            readings = map(evidence.comparer.glance, sampler.along(base, x, [(inside, NOUGHT)]))
            return any(reading.outcome is Outcome.AGREE for reading in readings)

        runs = [list(run) for good, run in groupby(pairwise([first, *forms, last]), holds) if good]
        for run in sorted(runs, key=lambda run: (run[-1][1] <= 0, max(run[0][0], -run[-1][1])))[:1]:
            low, high = forms.get(run[0][0]), forms.get(run[-1][1])
            if low is not None or high is not None:
                yield _between(evidence.claim.domain, x, low, high)


def _between(domain: Domain, x: sp.Symbol, low: sp.Expr | None, high: sp.Expr | None) -> Assumption:
    text = f"{x} > {low}" if high is None else f"{'' if low is None else f'{low} < '}{x} < {high}"
    return text, domain.within(x, *(None if end is None else End(end, strict=True) for end in (low, high)))


def _orderings(evidence: Evidence) -> Iterator[Assumption]:
    """One side of a kink that ties two symbols, such as a > b."""
    domain = evidence.claim.domain
    seen: set[sp.Expr] = set()
    for switch in (switch for node in evidence.claim.nodes for switch in switches(node)):
        symbols = [s for s in evidence.sampler.scalars if switch.has(s)]
        if len(symbols) < 2 or any(map(domain.is_tied, symbols)) or switch.count_ops() > 6:
            continue
        x = symbols[0]
        if switch.is_polynomial(*symbols) and (poly := sp.Poly(switch, x)).degree() == 1:
            root = -poly.nth(0) / poly.nth(1)
            if root != 0 and root not in seen and len(seen) < 3:
                seen.add(root)
                yield from (_between(domain, x, root, None), _between(domain, x, None, root))
