"""Exact proofs: a normal form that is zero in each case of the domain, and induction on top of that."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import sympy as sp

from derive.checker.claim import Claim
from derive.checker.domain import Domain
from derive.checker.exact.cases import Case, Split
from derive.checker.exact.conditions import cancelled_factors
from derive.checker.exact.field import GiveUp, Nowhere, Restart
from derive.checker.exact.normal import Normaliser
from derive.checker.exact.signs import ANY, Signs, plus
from derive.checker.exact.tower import Tower
from derive.checker.exact.words import WordAlgebra, written_out
from derive.checker.exact.zero import rarely_zero, vanishes
from derive.checker.landmarks import JUMPS

T = TypeVar("T")
FEW_CASES, MANY_CASES = 16, 400
_MOST_RESTARTS = 24


@dataclass(frozen=True)
class Proof:
    method: str
    conditions: tuple[sp.Basic, ...] = ()
    # It treats a sum or an integral as a number, without showing that it converges.
    is_formal: bool = False


class Prover:
    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.jumps = claim.has(*JUMPS, sp.arg, sp.atan2)
        self.choices: dict[Any, Any] = {"bounded": bool(claim.domain.narrowed)}
        self.wants_split = self.is_formal = False
        self.whole = Case(pins=tuple(_substitutions(claim)))

    def run(self, job: Callable[[Normaliser], T], case: Case | None = None, *, may_split: bool = False) -> T:
        """Do the job in a fresh tower, again whenever one of its choices is revised."""
        for _ in range(_MOST_RESTARTS):
            tower = Tower(self.choices, case or self.whole, may_split=may_split, jumps=self.jumps)
            try:
                normaliser = Normaliser(tower, self.claim.domain)
                normaliser.enter_case()
                return job(normaliser)
            except Restart:
                continue
            except RecursionError:
                break
            finally:
                self.wants_split |= tower.wants_split
                self.is_formal |= tower.is_formal
        raise GiveUp

    def by_normal_form(self, most_cases: int, start: Case | None = None) -> Proof | None:
        try:
            conditions = self.run(self._conditions_if_equal, start)
            if conditions is not None:
                return Proof("the difference reduces to zero", tuple(conditions), self.is_formal)
            return self._by_cases(most_cases, start or self.whole) if self.wants_split else None
        except (GiveUp, Nowhere):
            return None

    def _by_cases(self, most: int, start: Case) -> Proof | None:
        pending, proved = [start], 0
        conditions: dict[sp.Basic, None] = {}
        for _ in range(2 * most):
            try:
                found = self.run(self._conditions_if_equal, pending.pop(), may_split=True)
                if found is None:
                    return None
                conditions |= dict.fromkeys(found)
                proved += 1
            except Split as split:
                pending += split.cases
            except Nowhere:
                pass
            if not pending:
                method = f"the difference reduces to zero in each of {proved} cases"
                return Proof(method, tuple(conditions), self.is_formal) if proved else None
        return None

    def _conditions_if_equal(self, normaliser: Normaliser) -> list[sp.Basic] | None:
        lhs, rhs = self.claim.sides
        if isinstance(lhs, sp.MatrixBase) and isinstance(rhs, sp.MatrixBase):
            pairs = list(zip(lhs, rhs, strict=True))
        elif all(side.is_commutative and not side.is_Matrix for side in (lhs, rhs)):
            pairs = [(lhs, rhs)]
        else:
            gaps = WordAlgebra(normaliser).difference(lhs, rhs)
            return [] if all(vanishes(normaliser.tower, gap.num) for gap in gaps) else None
        values = [(normaliser.of(a), normaliser.of(b)) for a, b in pairs]
        if not all(a.equals(b) or vanishes(normaliser.tower, (a - b).num) for a, b in values):
            return None
        return cancelled_factors(normaliser, self.claim, values)

    def by_induction(self) -> Proof | None:
        """On an integer that ends a sum or a product."""
        claim = self.claim
        totals = (node for node in claim.nodes if isinstance(node, sp.Sum | sp.Product))
        ends = {symbol for total in totals for limit in total.limits for symbol in limit[2].free_symbols}
        if claim.lhs.is_Matrix or self.whole.pins:
            return None
        for n in sorted(ends & sp.Tuple(*claim.sides).free_symbols, key=sp.default_sort_key):
            known = claim.domain[n]
            starts = [sp.floor(e.value) + 1 if e.strict else sp.ceiling(e.value) for e in known.lows]
            first = max(starts, default=sp.S.Zero) if not claim.domain.is_tied(n) else None
            if first is None or not known.integer or (known.nonzero and first < 1):
                continue
            with suppress(GiveUp, Nowhere):
                if self.run(partial(self._step, n=n, both_ways=not starts)) and (
                    base := self.by_normal_form(FEW_CASES, Case().pinning(n, first))
                ):
                    return Proof(f"by induction on {n}", base.conditions, self.is_formal)
        return None

    def _step(self, normaliser: Normaliser, n: sp.Symbol, *, both_ways: bool) -> bool:
        """Whether the difference at n + 1 is a finite multiple of the difference at n."""
        tower = normaliser.tower
        now, then = (
            at.of(self.claim.lhs) - at.of(self.claim.rhs)
            for at in (normaliser, normaliser.binding({n: normaliser.of(n) + 1}))
        )
        divisors = [divisor.num for divisor, _ in normaliser.divisors] + [now.den]
        if not all(rarely_zero(tower, poly, only_in=n) for poly in divisors):
            return False
        if vanishes(tower, (then - now).num):
            return True
        ratio = then / now
        return rarely_zero(tower, ratio.den) and (not both_ways or rarely_zero(tower, ratio.num))

    def residual(self) -> sp.Expr | None:
        """The difference of the sides with all that cancels taken out."""
        try:
            return self.run(lambda at: (at.of(self.claim.lhs) - at.of(self.claim.rhs)).expr)
        except (GiveUp, Nowhere):
            return None


def _substitutions(claim: Claim) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """What a domain says that bounds cannot: a parity, or a single value."""
    for symbol in (node for node in claim.nodes if isinstance(node, sp.Symbol)):
        known = claim.domain[symbol]
        if only := set(known.lows) & set(known.highs):
            yield symbol, only.pop().value
        elif known.integer and symbol.is_even is not None:
            yield symbol, 2 * sp.Dummy("m", integer=True) + int(symbol.is_odd)


def exact_proof(claim: Claim, most_cases: int = FEW_CASES) -> Proof | None:
    prover = Prover(claim)
    if claim.lhs.is_Matrix and claim.lhs.shape != claim.rhs.shape:
        return None
    proof = prover.by_normal_form(most_cases)
    if proof is None and claim.has(sp.Sum, sp.Product):
        proof = prover.by_induction()
    if proof is None and claim.has(sp.MatrixExpr):
        proof = Prover(claim.mapped(written_out)).by_normal_form(most_cases)
    return proof


def sign_of(expr: sp.Expr, domain: Any = None) -> Signs:
    """The signs, among -1, 0 and 1, that an expression may take; all three unless it is known to be real."""
    prover = Prover(Claim(expr, sp.S.Zero, Domain.of(domain)).prepared())

    def signs(normaliser: Normaliser) -> Signs:
        known = _termwise(normaliser, prover.claim.lhs)
        # x**a is taken to be positive, by continuity, though it is zero at x = 0.
        powers = (node for node in prover.claim.nodes if node.is_Pow and not node.exp.is_Rational)
        may_vanish = any(not normaliser.tower.signs.is_nonzero(normaliser.of(p.base).num) for p in powers)
        return known | {0} if may_vanish else known

    try:
        return prover.run(signs)
    except (GiveUp, Nowhere):
        return ANY


def _termwise(normaliser: Normaliser, expr: sp.Expr) -> Signs:
    """Terms whose signs are plain may hide them once they are put over one denominator."""
    signs = normaliser.tower.signs.of(normaliser.of(expr))
    if signs == ANY and expr.is_Add:
        terms = [normaliser.tower.signs.of(normaliser.of(term)) for term in expr.args]
        return plus(term or ANY for term in terms)
    return signs or ANY
