"""Plots of a derivation's results, for the HTML export."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from derive.errors import DeriveError
from derive.outputs.narrative import listed
from derive.outputs.numeric import compile as compiled
from derive.steps.step import Step
from export.documents.model import Figure, Relation
from export.documents.text import GREEK, plain, unit_text
from export.plots import Curve, Plot

MOST_FIGURES = 12
_POINTS = 201
_LETTERS = {name: letter for letter, name in GREEK.items()}

Values = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True, slots=True)
class _Subject:
    step: Step
    across: sp.Symbol
    family: sp.Symbol | None  # takes another value on each curve
    interest: int


def figures_for(steps: Sequence[Step]) -> dict[Step, Figure]:
    """The results that are most worth a picture; all others, only if there is nothing better."""
    distinct = {step.expr: step for step in reversed(steps)}
    subjects = [subject for step in reversed(distinct.values()) if (subject := _subject(step))]
    subjects = [subject for subject in subjects if subject.interest] or subjects[-3:]
    figures: dict[Step, Figure] = {}
    for subject in sorted(subjects, key=lambda each: (-each.interest, -len(each.step.lineage)))[
        : 2 * MOST_FIGURES
    ]:
        if len(figures) < MOST_FIGURES and (figure := _figure(subject)):
            figures[subject.step] = figure
    return figures


def _subject(step: Step) -> _Subject | None:
    if not isinstance(step.expr, sp.Eq) or not isinstance(step.lhs, sp.Symbol | AppliedUndef):
        return None
    formula = step.rhs
    if not isinstance(formula, sp.Expr) or formula.is_Matrix or formula.has(AppliedUndef, step.lhs):
        return None
    symbols = sorted(formula.free_symbols, key=str)
    arguments = [symbol for symbol in symbols if symbol in step.lhs.args]
    bounded = [symbol for symbol in symbols if _ends(step, symbol)[1] != sp.oo]
    curved = [symbol for symbol in symbols if not _is_power_law(formula, symbol)]
    smooth = [
        s for s in (*arguments, *(s for s in bounded if s in curved), *curved, *symbols) if not s.is_integer
    ]
    if not smooth:
        return None
    others = [symbol for symbol in curved if symbol != smooth[0]]
    family = others[0] if len(others) == 1 and not arguments else None
    interest = 0 if not curved else 2 if arguments or len(symbols) <= 2 else int(len(curved) <= 2)
    return _Subject(step, smooth[0], family, interest)


def _is_power_law(formula: sp.Expr, symbol: sp.Symbol) -> bool:
    """Whether the symbol only scales the formula, so that holding it at 1 loses nothing."""
    base, exponent = formula.as_independent(symbol, as_Add=False)[1].as_base_exp()
    return bool(base == symbol and exponent.is_number)


def _ends(step: Step, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The range that the step was derived for, or else the one that an approximation in it was bounded on."""
    records = [earlier.move.approximation for earlier in step.lineage]
    domains = [*(record.domain for record in records if record and record.domain), step.domain]
    low, high = next((domain[symbol] for domain in domains if symbol in domain), (-sp.oo, sp.oo))
    if high == sp.oo and any(record and record.small == symbol for record in records):
        high = sp.S.Half
    low = sp.S.Zero if low == -sp.oo and symbol.is_nonnegative else low
    return low, sp.S.Zero if high == sp.oo and symbol.is_nonpositive else high


def _span(step: Step, symbol: sp.Symbol, held: Mapping[sp.Symbol, sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    low, high = (end.subs(held) for end in _ends(step, symbol))
    if not low.is_number or low.is_infinite:
        low = high - 2 if high.is_number and high.is_finite else sp.S.Zero
    return low, high if high.is_number and high.is_finite else low + 2


def _held(subject: _Subject) -> Values:
    """Each other symbol at the middle of its range, which is 1 if it has none."""
    step = subject.step
    symbols = step.rhs.free_symbols.union(*(end.free_symbols for end in _ends(step, subject.across)))
    held: Values = {}
    others = symbols - {subject.across, subject.family}
    for symbol in sorted(others, key=lambda s: (len(sp.Tuple(*_ends(step, s)).free_symbols), str(s))):
        middle = sum(_span(step, symbol, held)) / 2
        held[symbol] = sp.ceiling(middle) if symbol.is_integer else middle
    return held


def _figure(subject: _Subject) -> Figure | None:
    step, across, family = subject.step, subject.across, subject.family
    held, curves = _held(subject), []
    cases: list[Values] = [{}]
    if family is not None:
        low, high = _span(step, family, held)
        shares = [sp.Rational(n, 20) for n in (1, 4, 10)]
        values = (
            [sp.ceiling(low) + n for n in (1, 2, 3)]
            if family.is_integer
            else [low + (high - low) * s for s in shares]
        )
        cases = [{family: value} for value in values]
    try:
        function = compiled(step.rhs, [across, *held, *cases[0]], force=True)
        for case in cases:
            start, stop = map(float, _span(step, across, held | case))
            x = np.linspace(start, stop, _POINTS)[1:-1]
            y = _without_poles(np.asarray(function(x, *map(float, (held | case).values())), dtype=float))
            label = "".join(f"{_written(symbol)} = {float(value):.3g}" for symbol, value in case.items())
            curves += [Curve(label, x, y)] if np.isfinite(y).sum() > _POINTS // 10 else []
    except (DeriveError, TypeError):  # it has no real values that could be drawn
        return None
    if not curves:
        return None
    fixed = listed((Relation(pair, ("==",)),) for pair in sorted(held.items(), key=lambda pair: str(pair[0])))
    caption = (step.lhs, " against ", across, *((", for ", *fixed) if held else ()), ".")
    return Figure(Plot("", _axis(step, across), _axis(step, step.lhs), curves), caption)


def _without_poles(values: np.ndarray) -> np.ndarray:
    """A pole would flatten all the rest of the curve."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return values
    low, high = np.percentile(finite, [10, 90])
    reach = 4 * (high - low) or np.inf
    return np.where((values > low - reach) & (values < high + reach), values, np.nan)


def _written(quantity: sp.Expr) -> str:
    stem, joint, rest = quantity.name.partition("_")
    return plain(_LETTERS.get(stem, stem) + joint + rest)


def _axis(step: Step, quantity: sp.Expr) -> str:
    meaning = step.derivation.meanings.get(quantity if quantity.is_Symbol else quantity.func)
    unit = unit_text(meaning.unit or "") if meaning else "1"
    return _written(quantity) + ("" if unit == "1" else f" [{unit}]")
