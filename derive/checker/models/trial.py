"""Compares two terms in a series of models, and gives the verdict."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import sympy as sp
from flint import acb, arb

from derive.checker.models import algebra
from derive.checker.models.analysis import size
from derive.checker.models.evaluator import Key
from derive.checker.models.model import Model
from derive.checker.models.setting import Effort, Exhausted, Setting
from derive.checker.values import NoValue, Unresolved, Unsupported, Value, ball, precision, to_sympy
from derive.checker.verdict import Status, Verdict
from derive.terms import ZERO, Term, node

BITS = 448
_SEEDS = 24
_POINTS = 5
_EFFORT_FOR_WHOLE = 4000
_KINKS = {"abs", "min", "max", "floor", "ceil", "sign", "sqrt", "asin", "acos", "atan", "arg"}


@dataclass(frozen=True, slots=True)
class Sample:
    """Both sides in one model. Of matrices, the entries that differ most."""

    model: Model
    left: acb
    right: acb
    agrees: bool

    @property
    def error(self) -> float:
        scale = max(float(self.left.abs_upper()), float(self.right.abs_upper()))
        return float(abs(self.left.mid() - self.right.mid())) / scale if scale else 0.0

    @property
    def ratio(self) -> float:
        """Left over right."""
        return float((self.left / self.right).real.mid())


class Trial:
    """Models remember what they have computed, so trying many edits of one claim is cheap."""

    def __init__(self, setting: Setting, effort: Effort, digits: int = 12) -> None:
        self.setting, self.effort, self.digits = setting, effort, digits
        self.obstacle = "the sides are not both defined at any sampled point"
        self._models: dict[int, Model | None] = {}

    def _model(self, seed: int) -> Model | None:
        if seed not in self._models:
            model = Model(self.setting, seed, self.effort, self.digits)
            self._models[seed] = model if all(map(model.holds, self.setting.conditions)) else None
        return self._models[seed]

    def _sample(self, seed: int, left: Term, right: Term, rounded: bool) -> Sample | None:
        model = self._model(seed)
        if model is None:
            return None
        a, b = model.value(left), model.value(right)
        if algebra.shape(a) != algebra.shape(b):
            a, b = algebra.add(a, -b), algebra.add(a, -b) * 0
        pairs = [(ball(x), ball(y)) for x, y in zip(algebra.entries(a), algebra.entries(b), strict=True)]
        if not all(x.is_finite() and y.is_finite() for x, y in pairs):
            return None
        x, y = max(pairs, key=lambda pair: (pair[0] - pair[1]).abs_lower()) if len(pairs) > 1 else pairs[0]
        scale = size(x) + size(y)
        slack = (scale + 1e-4) * 1e-30 if model.estimated else arb(0)
        if (x - y).abs_lower() > slack:
            return Sample(model, x, y, False)
        wanted = (1e-30 if self.digits > 30 else 1e-8) if model.estimated else 1e-100
        return Sample(model, x, y, True) if rounded or (x - y).rad() < (scale + 1) * wanted else None

    def samples(
        self, left: Term, right: Term, *, rounded: bool = False, tries: int = _SEEDS
    ) -> Iterator[Sample]:
        unresolved = 0
        for seed in range(tries * (20 if self.setting.conditions else 1)):
            try:
                with precision(BITS):
                    sample = self._sample(seed, left, right, rounded)
            except Unsupported as error:
                self.obstacle = str(error)
                return
            except Unresolved as error:
                self.obstacle, unresolved = str(error), unresolved + 1
                if unresolved == tries // 4 + 1:
                    return
            except (NoValue, ZeroDivisionError, OverflowError):
                continue
            else:
                if sample:
                    yield sample
                    if not sample.model.drawn and not _is_random(sample.model, left, right):
                        return

    def first(self, left: Term, right: Term, tries: int = 8) -> Sample | None:
        return next(self.samples(left, right, tries=tries), None)

    def holds(self, left: Term, right: Term, *, rounded: bool = False, points: int = 3) -> bool | None:
        """None if no sample has a value."""
        count = 0
        for sample in self.samples(left, right, rounded=rounded, tries=12):
            count += 1
            if not sample.agrees or count == points:
                return sample.agrees
        return True if count else None

    def verdict(self, left: Term, right: Term) -> Verdict:
        kinked = any(part.text in _KINKS or part.kind == "cases" for t in (left, right) for part in t.walk())
        wanted = 2 if self.digits > 12 else 3 * _POINTS if kinked else _POINTS
        samples = list(islice(self.samples(left, right), wanted))
        failures = [sample for sample in samples if not sample.agrees]
        if not samples:
            return Verdict(Status.UNDECIDED, self.obstacle)
        if not failures and len(samples) < 2 and samples[0].model.drawn:
            return Verdict(Status.UNDECIDED, "the sides are both defined at only one sampled point")
        if not failures:
            digits = 30 if samples[0].model.estimated else 100
            where = f" at {len(samples)} points" if len(samples) > 1 else ""
            return Verdict(Status.CONFIRMED, f"the sides agree to {digits} digits{where}")
        # Small whole numbers satisfy many false identities, so a few agreements mean nothing there.
        if len(failures) < len(samples) and (not self.setting.integers or 2 * len(failures) < len(samples)):
            return Verdict(Status.UNDECIDED, "it holds for some values and not for others; state the range")
        best = min(
            failures, key=lambda sample: (not sample.left.imag.is_zero()) + (not sample.right.imag.is_zero())
        )
        if best.model.drawn and not (kinked and best.model.estimated):  # a kink has no derivative
            best = self._in_whole_numbers(left, right) or best
        return Verdict(Status.REFUTED, _difference(best), _point(best.model, left, right))

    def _in_whole_numbers(self, left: Term, right: Term) -> Sample | None:
        """The plainest counterexample to a claim that is already refuted, if small whole numbers give one."""
        if self.setting.shapes or self.setting.random:
            return None
        trial = Trial(replace(self.setting, small_whole=True), Effort(_EFFORT_FOR_WHOLE), self.digits)
        found = []
        with suppress(Exhausted):
            for sample in islice(trial.samples(left, right), _SEEDS):
                real = sample.left.imag.is_zero() and sample.right.imag.is_zero()
                moderate = all(abs(side).mid() < 1e6 for side in (sample.left, sample.right))
                if real and moderate and not sample.agrees and sample.error > 1e-3:
                    found.append(sample)
        return min(found, key=_awkwardness, default=None)

    def checked_verdict(self, left: Term, right: Term) -> Verdict:
        """The verdict on a claim that has agreed to fewer digits, which is not enough to confirm it."""
        with suppress(Exhausted):
            if (verdict := self.verdict(left, right)).status is Status.CONFIRMED:
                return verdict
        return Verdict(Status.UNDECIDED, "the sides agree to 8 digits, but 30 could not be reached")

    def rounding(self, exact: tuple[Term, Term], ranges: tuple[Term, Term]) -> Verdict | None:
        """`ranges` are the sides with each printed number widened to what it may stand for."""
        if not self.holds(*ranges, rounded=True):
            return None
        return self.within(*exact, 0.5, "right to the digits shown")

    def within(self, left: Term, right: Term, tolerance: float, why: str) -> Verdict | None:
        errors = [sample.error for sample in islice(self.samples(left, right), 3)]
        if not errors or max(errors) > tolerance:
            return None
        return Verdict(Status.APPROXIMATE, f"{why}; the relative error is {max(errors):.1e}")

    def asymptotic(self, left: Term, right: Term, variable: Term) -> Verdict | None:
        """Whether the error vanishes beside each term that is kept, as the variable gets small or large."""
        kept = right.args if right.kind == "add" else (right,)
        for word, value in (("small", "0.000000000001"), ("large", "1000000000000")):
            point = (variable, Term("none"), Term("num", value))
            error = node("at", node("add", left, node("neg", right)), *point)
            shares = [self.first(node("div", error, node("at", term, *point)), ZERO) for term in kept]
            if all(share and share.left.abs_upper() < 1e-4 for share in shares):
                reason = f"for {word} {variable.text}, the error vanishes beside every term that is kept"
                return Verdict(Status.APPROXIMATE, reason)
        return None

    def order(self, relation: Term) -> Verdict:
        """An inequality between numbers."""
        sample = self.first(relation.args[0], relation.args[1])
        if sample is None or sample.model.drawn:
            return Verdict(Status.UNDECIDED, self.obstacle)
        try:
            with precision(BITS):
                holds = relation.text in (r"\le", r"\ge") if sample.agrees else sample.model.holds(relation)
        except (NoValue, Unsupported) as error:
            return Verdict(Status.UNDECIDED, str(error))
        exact = not sample.agrees and not sample.model.estimated
        status = Status.REFUTED if not holds else Status.PROVED if exact else Status.CONFIRMED
        return Verdict(status, _difference(sample), None if holds else {})

    def constant_ratio(self, left: Term, right: Term) -> float | None:
        """Left over right, if that is the same in every sample."""
        ratios = [sample.ratio for sample in islice(self.samples(left, right), 3)]
        return ratios[0] if ratios and max(ratios) - min(ratios) <= 1e-9 * abs(ratios[0]) else None

    def ratio(self, above: Term, below: Term, largest: int) -> Fraction | None:
        """The quotient at the first sample, if it is a fraction whose denominator is at most `largest`."""
        sample = self.first(node("div", above, below), ZERO, tries=3)
        if sample is None or not sample.left.abs_upper() < 1e12 or sample.left.imag.abs_lower() > 1e-9:
            return None
        value = float(sample.left.real.mid())
        simple = Fraction(value).limit_denominator(largest)
        return simple if abs(simple - value) <= 1e-9 * max(abs(value), 1e-9) else None


def _awkwardness(sample: Sample) -> tuple[int, float]:
    """Equal values, and ones, look like a special case."""
    sizes = [float(ball(value).abs_upper()) for value in sample.model.drawn.values()]
    return 2 * (len(sizes) - len(set(sizes))) + sizes.count(1), sum(sizes)


def _is_random(model: Model, *sides: Term) -> bool:
    """Whether another seed would give other values, although no plain symbol was drawn."""
    terms = [*sides, *(definition.body for definition in model.setting.definitions)]
    setting = model.setting
    general = setting.shapes or setting.random or setting.varying or setting.formal
    return bool(general) or any(term.has("pm", "apply", "opaque") for term in terms)


def show(value: Value, digits: int = 6) -> str:
    z = ball(value)
    real, imaginary = (0.0 if part.contains(0) else float(part.mid()) for part in (z.real, z.imag))
    return f"{real:.{digits}g}" + (f"{imaginary:+.{digits}g}i" if imaginary else "")


def _difference(sample: Sample) -> str:
    digits = next((d for d in (6, 10, 15) if show(sample.left, d) != show(sample.right, d)), 6)
    return f"the left side is {show(sample.left, digits)} and the right side {show(sample.right, digits)}"


def _name(key: Key) -> str:
    indices = (re.sub(r"\.0*$|(?<=\.\d\d)\d+$", "", str(index)) for index in key[1:])
    return f"{key[0]}_{''.join(indices)}" if key[1:] else str(key[0])


def _point(used: Model, left: Term, right: Term) -> dict[sp.Basic, sp.Basic]:
    """The values that the sides depend on. The model that was used has drawn others for other claims."""
    model = Model(used.setting, used.seed, Effort(10**6), used.digits)
    with precision(BITS):
        model.value(left), model.value(right)
    return {sp.Symbol(_name(key)): _exact(value) for key, value in model.drawn.items()}


def _exact(value: Value) -> sp.Basic:
    if type(value) is not acb:
        return to_sympy(value)
    real, imaginary = (sp.Rational(f"{float(part.mid()):.2f}") for part in (value.real, value.imag))
    return real + sp.I * imaginary
