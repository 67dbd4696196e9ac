"""Cuts a domain into cells, each a unit cube with any trouble at the edges where a coordinate is 0."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from math import ceil, floor
from typing import NamedTuple

import sympy as sp
from flint import arb

from derive.checker.domain import Range
from derive.checker.entailment.algebra import substitute
from derive.checker.ranges.edges import JUMPS, LOG_FACTOR_BOUND, Edge
from derive.checker.ranges.enclosure import Enclosure, enclose, integral_depth, value_of
from derive.checker.ranges.models import EVERYTHING, ZERO, Model, Space, Span, space
from derive.checker.values import NoValue, Undefined, Unsupported
from export.root import Root

Ends = tuple[sp.Expr, sp.Expr]
Sides = tuple[tuple[float, float], ...]

_ORDERS = {1: 8, 2: 5, 3: 4}
_MAX_LANDMARKS = 9
# Nothing special happens this far along an axis, unless by design.
_GENERIC = sp.Rational(3779, 10007)


def hull(known: Range) -> Ends:
    """The tightest of a range's ends, which are numbers."""
    return max([-sp.oo, *(end.value for end in known.lows)]), min(
        [sp.oo, *(end.value for end in known.highs)]
    )


class Stretch(NamedTuple):
    """Part of an axis: start + length*t for t in [0, 1], or start + length*(1/t - 1) out to infinity."""

    start: sp.Expr
    length: sp.Expr
    delicate: bool
    endless: bool = False

    def at(self, t: sp.Expr) -> sp.Expr:
        return self.start + self.length * ((1 / t - 1 if t != 0 else sp.oo) if self.endless else t)


class _Form(NamedTuple):
    """The expression as `rest` times a power of each coordinate."""

    rest: sp.Expr
    edges: dict[int, Edge]
    orders: dict[int, sp.Expr]


@dataclass(frozen=True)
class Box:
    cell: "Cell"
    sides: Sides
    depth: int = 0

    def halves(self, found: Enclosure) -> list["Box"]:
        """Cut where it should help most; none if floats are too coarse to cut there."""
        widths = [high - low for low, high in self.sides]
        edges = self.cell.edges_in(self.sides)
        if edges:
            weights = [width * (axis in edges) for axis, width in enumerate(widths)]
        else:
            weights = found.blame or found.model.weights(2)
        # Every fourth cut goes by width alone, so that no poor guess can stall the search.
        weights = weights[: len(widths)] if self.depth % 4 < 3 and any(weights[: len(widths)]) else widths
        axis = weights.index(max(weights))
        low, high = self.sides[axis]
        if high - low <= max(1e-15 * high, 1e-60):
            return []
        cuts = pairwise((low, (low + high) / 2, high))
        return [
            Box(self.cell, (*self.sides[:axis], cut, *self.sides[axis + 1 :]), self.depth + 1) for cut in cuts
        ]

    @property
    def centre(self) -> tuple[float, ...]:
        return tuple((low + high) / 2 for low, high in self.sides)

    def corner(self, model: Model, direction: int) -> tuple[float, ...]:
        """Where the model's linear part is highest, or lowest for a negative direction."""
        slopes = [model.poly[step] * direction if model.poly else ZERO for step in model.space.steps]
        picks = zip(self.sides, self.centre, slopes, strict=False)
        return tuple(
            high if slope > 0 else low if slope < 0 else middle for (low, high), middle, slope in picks
        )


class Cell:
    def __init__(self, expr: sp.Expr, stretches: Mapping[sp.Symbol, Stretch]) -> None:
        self.stretches = stretches
        self.coordinates = [sp.Dummy("t", nonnegative=True) for _ in stretches]
        self.expr = self.moved(expr)
        spare = integral_depth(expr)
        dimensions = len(stretches) + spare
        self.space = space(dimensions, min(_ORDERS.get(dimensions, 2), 4 if expr.has(Root) else 8))
        self._point_space = space(spare, _ORDERS.get(spare, 2))
        self._forms: dict[tuple[tuple[int, ...], sp.Expr], _Form | None] = {}

    @cached_property
    def whole(self) -> Box:
        return Box(self, ((0.0, 1.0),) * len(self.stretches))

    def moved(self, expr: sp.Expr) -> sp.Expr:
        """In the cell's coordinates."""
        pairs = zip(self.stretches.items(), self.coordinates, strict=True)
        return substitute(expr, {x: stretch.at(t) for (x, stretch), t in pairs})

    def range_of(self, expr: sp.Expr, sides: Sides) -> Span:
        return self._enclose(expr, sides, {}).model.tight()

    def crosses_zero(self, expr: sp.Expr, sides: Sides) -> bool:
        """Whether an expression is continuous in the box and takes both signs at its corners."""
        if expr.has(*JUMPS) or not self._enclose(expr, sides, {}).regular:
            return False
        values = [self.range_of(expr, tuple((t, t) for t in corner)) for corner in product(*sides)]
        return any(value.low > 0 for value in values) and any(value.high < 0 for value in values)

    def point(self, ts: Sequence[float]) -> dict[sp.Symbol, sp.Expr]:
        return {
            x: stretch.at(sp.Rational(t)) for (x, stretch), t in zip(self.stretches.items(), ts, strict=True)
        }

    def value(self, ts: Sequence[float]) -> Span:
        """Everything, where the point is singular."""
        if self.edges_in(tuple((t, t) for t in ts)):
            return EVERYTHING
        return _value(self.expr, dict(zip(self.coordinates, map(arb, ts), strict=True)), self._point_space)

    def edges_in(self, sides: Sides) -> tuple[int, ...]:
        return tuple(
            axis for axis, s in enumerate(self.stretches.values()) if s.delicate and sides[axis][0] == 0
        )

    def enclose(self, sides: Sides) -> Enclosure:
        found = self._enclose(self.expr, sides, {})
        if found.model.span.bounded and found.regular:
            return found
        form = self._form(sides, sp.S.Zero)
        if form is None or min(form.orders.values()) < 0 or (rest := self._rest(form, sides)) is None:
            return found
        for axis, order in form.orders.items():
            if order:
                rest *= self.space.interval(Span(ZERO, (arb(sides[axis][1]) ** value_of(order, {})).upper()))
        return replace(found, model=rest.within(found.model.span))

    def edge_sign(self, sides: Sides, enough: sp.Expr) -> tuple[int, sp.Expr] | None:
        """The expression's one sign in a box at an edge, off the edge itself, and its least order."""
        form = self._form(sides, enough)
        if form is None or (rest := self._rest(form, sides)) is None or rest.tight().size.low == 0:
            return None
        return 1 if rest.tight().low > 0 else -1, min(form.orders.values())

    def _enclose(self, expr: sp.Expr, sides: Sides, more: Mapping[sp.Basic, Model]) -> Enclosure:
        scope = {t: self.space.variable(axis, *sides[axis]) for axis, t in enumerate(self.coordinates)}
        panels = ceil(3 / max([1 / 256, *(high - low for low, high in sides)]) ** 0.5)
        return enclose(expr, {**scope, **more}, self.space, panels)

    def _form(self, sides: Sides, enough: sp.Expr) -> _Form | None:
        axes = self.edges_in(sides)
        if axes and (axes, enough) not in self._forms:
            form = _Form(self.expr, {}, {})
            try:
                for axis in axes:
                    form.edges[axis] = edge = Edge(sp.Dummy("t", positive=True))
                    for earlier in list(form.edges.values())[:-1]:
                        earlier.guards = [
                            edge.leading(guard.subs(self.coordinates[axis], edge.t), sp.S.Zero).rest
                            for guard in earlier.guards
                        ]
                    form.orders[axis], rest, _ = edge.leading(
                        form.rest.subs(self.coordinates[axis], edge.t), enough
                    )
                    form = form._replace(rest=rest)
                self._forms[axes, enough] = form
            except (Unsupported, TypeError, RecursionError):
                self._forms[axes, enough] = None
        return self._forms.get((axes, enough))

    def _rest(self, form: _Form, sides: Sides) -> Model | None:
        scope: dict[sp.Basic, Model] = {}
        for axis, edge in form.edges.items():
            scope |= dict.fromkeys(edge.between, self.space.interval(Span(ZERO, arb(sides[axis][1]))))
            scope |= dict.fromkeys(edge.log_factors, self.space.interval(Span(arb(-LOG_FACTOR_BOUND), ZERO)))
        guards = sp.Tuple(*(guard for edge in form.edges.values() for guard in edge.guards))
        try:
            if all(self._enclose(guard, sides, scope).regular for guard in guards):
                return self._enclose(form.rest, sides, scope).model
        except (NoValue, Unsupported):
            pass
        return None


def _value(expr: sp.Expr, point: Mapping[sp.Basic, arb], home: Space) -> Span:
    found = enclose(expr, {x: home.constant(value) for x, value in point.items()}, home, 24)
    return found.model.span if found.regular else EVERYTHING


def cells(
    expr: sp.Expr, domain: Mapping[sp.Symbol, Ends], delicate: Callable[[Span], bool]
) -> tuple[list[Cell], list[tuple[sp.Symbol, sp.Expr]]]:
    """The cells, and the planes that part them: those on which the expression's value is `delicate`."""
    generic = {
        x: next(_stretches(ends, set())).at(_GENERIC / (1 + n)) for n, (x, ends) in enumerate(domain.items())
    }
    home = space(integral_depth(expr), 4)

    def is_delicate(x: sp.Symbol, place: sp.Expr) -> bool:
        try:
            return delicate(
                _value(expr, {y: value_of(v, {}) for y, v in (generic | {x: place}).items()}, home)
            )
        except Undefined:
            return False

    planes = {x: {at for at in _landmarks(expr, x, ends) if is_delicate(x, at)} for x, ends in domain.items()}
    axes = [list(_stretches(ends, planes[x])) for x, ends in domain.items()]
    found = [Cell(expr, dict(zip(domain, stretches, strict=True))) for stretches in product(*axes)]
    return found, [(x, place) for x in domain for place in sorted(planes[x])]


def _landmarks(expr: sp.Expr, x: sp.Symbol, ends: Ends) -> set[sp.Expr]:
    """Where a 0/0 is likely: the ends, 0, ±1, e, named roots, the zeros of linear parts, multiples of π/2."""
    found = {*ends, sp.S.Zero, sp.S.One, sp.S.NegativeOne, sp.E}
    found |= {root for root in expr.atoms(Root) if root.is_number}
    for part in expr.atoms(sp.Add):
        if part.free_symbols == {x} and part.is_polynomial(x) and sp.degree(part, x) <= 2:
            found |= {root for root in sp.roots(part, x) if root.is_real}
    for angle in (each.args[0] for each in expr.atoms(sp.sin, sp.cos) if each.free_symbols == {x}):
        if (rate := angle.diff(x)).is_number and rate.is_nonzero and all(end.is_finite for end in ends):
            first, last = sorted(float(2 * angle.subs(x, end) / sp.pi) for end in ends)
            turns = range(ceil(first), floor(last) + 1)[:_MAX_LANDMARKS]
            found |= {(turn * sp.pi / 2 - angle.subs(x, 0)) / rate for turn in turns}
    return {at for at in found if at.is_finite and (at in ends or (ends[0] < at < ends[1]))}


def _stretches(ends: Ends, delicate: set[sp.Expr]) -> Iterator[Stretch]:
    cuts = sorted({*ends, *delicate})
    if not any(cut.is_finite for cut in cuts):
        cuts.insert(1, sp.S.Zero)
    for low, high in pairwise(cuts):
        if low.is_infinite or high.is_infinite:
            start, way = (low, 1) if low.is_finite else (high, -1)
            step = way * max(abs(start), sp.S.One)
            yield Stretch(start, step, start in delicate)
            yield Stretch(start + step, step, True, endless=True)
        elif low in delicate and high in delicate:
            yield from (Stretch(low, (high - low) / 2, True), Stretch(high, (low - high) / 2, True))
        elif high in delicate:
            yield Stretch(high, low - high, True)
        else:
            yield Stretch(low, high - low, low in delicate)
