"""Branch and bound: the greatest size of an expression over a box, and its sign there."""

import contextlib
import heapq
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count, product

import sympy as sp
from flint import arb

from derive.checker.inputs import nodes
from derive.checker.ranges.cells import Box, Cell, Ends, cells
from derive.checker.ranges.enclosure import Enclosure, value_of
from derive.checker.ranges.models import EVERYTHING, INFINITY, ZERO, Span
from derive.checker.values import Undefined, check_time, time_left
from derive.checker.worker import LimitExceeded
from export.root import Root

Point = dict[sp.Symbol, sp.Expr]

# An error that is zero at every point tried cannot be enclosed to within a share of itself.
_BOXES_FOR_ZERO = 300
_MAX_SIGN_BOXES = 3000


class NotReal(Exception):
    def __init__(self, point: Point) -> None:
        self.point = point


@dataclass
class Peak:
    """`low` is reached at `at`, and `high` is nowhere exceeded."""

    low: arb
    high: arb
    at: Point


def _singular(value: Span) -> bool:
    return not value.bounded


class PeakSearch:
    def __init__(self, expr: sp.Expr, domain: Mapping[sp.Symbol, Ends]) -> None:
        self.expr, self.domain = expr, domain
        self.cells, _ = cells(expr, domain, _singular)
        self.peak = Peak(ZERO, INFINITY, self.cells[0].point(self.cells[0].whole.centre))
        self._boxes: list[tuple[arb, int, int, Box, Enclosure]] = []
        self._numbers = count()
        self._tried: set[tuple[Cell, tuple[float, ...]]] = set()
        self._inner: tuple[sp.Expr, list[Cell]] | None = None

    def sample(self) -> None:
        for cell in self.cells:
            for ts in product((1.0, 0.0, 0.4140625), repeat=len(self.domain)):
                self._try(cell, ts)

    def run(self, tolerance: float) -> Peak:
        """Stops early, with a wider enclosure, when the time is up or a box cannot be cut."""
        try:
            self._inner = self._one_variable()
            for cell in self.cells:
                self._add(cell.whole, INFINITY)
            for step in count():
                size, _, _, box, found = heapq.heappop(self._boxes)
                self.peak.high = -size
                if -size <= self.peak.low * (1 + tolerance) or time_left() < 0:
                    break
                if step > _BOXES_FOR_ZERO and self.peak.low == 0 and -size < 1e-9:
                    break
                if not size.is_finite() and self._has_pole(box):
                    edges = box.cell.edges_in(box.sides)
                    place = [0.0 if axis in edges else t for axis, t in enumerate(box.centre)]
                    return Peak(INFINITY, INFINITY, box.cell.point(place))
                if not (halves := box.halves(found)):
                    break
                for half in halves:
                    self._add(half, -size)
        except LimitExceeded:
            pass
        return self.peak

    def _add(self, box: Box, ceiling: arb) -> None:
        try:
            found = box.cell.enclose(box.sides)
        except Undefined:
            raise NotReal(box.cell.point(box.centre)) from None
        span = found.model.tight()
        if not span.bounded and self._inner:
            span = self._through_inner(box)
        size = min(span.size.high, ceiling)
        # A root that was not enclosed says nothing of where to look, and is slow to evaluate.
        if size > self.peak.low and (found.regular or not self.expr.has(Root)):
            self._try(box.cell, box.corner(found.model, 1 if span.high > -span.low else -1))
        heapq.heappush(self._boxes, (-size, -box.depth, next(self._numbers), box, found))

    def _try(self, cell: Cell, ts: Sequence[float]) -> None:
        if (cell, tuple(ts)) in self._tried:
            return
        self._tried.add((cell, tuple(ts)))
        try:
            size = cell.value(ts).size.low
        except Undefined:
            raise NotReal(cell.point(ts)) from None
        if size > self.peak.low:
            self.peak.low, self.peak.at = size, cell.point(ts)

    def _has_pole(self, box: Box) -> bool:
        """Whether the expression is shown to be unbounded in the box."""
        if edge := box.cell.edge_sign(box.sides, sp.S.Zero):
            return bool(edge[1] < 0)
        if box.depth < 24 or box.depth % 4:
            return False
        top, bottom = sp.fraction(sp.together(box.cell.expr))
        return box.cell.crosses_zero(bottom, box.sides) and box.cell.range_of(top, box.sides).size.low > 0

    def _one_variable(self) -> tuple[sp.Expr, list[Cell]] | None:
        """Where the variables act only through one part, a curve of 0/0 is a point in that part."""
        if len(self.domain) < 2 or len(self.cells) > 1:
            return None
        u, (cell,) = sp.Dummy("u", real=True), self.cells
        for part in nodes(self.expr):
            if not isinstance(part, sp.Expr) or part.free_symbols != set(self.domain) or part == self.expr:
                continue
            outer, inner = self.expr.subs(part, u), cell.moved(part)
            if outer.free_symbols == {u} and (span := cell.range_of(inner, cell.whole.sides)).bounded:
                ends = sp.floor(float(span.low) - 1), sp.ceiling(float(span.high) + 1)
                return inner, cells(outer, {u: ends}, _singular)[0]
        return None

    def _through_inner(self, box: Box) -> Span:
        assert self._inner
        reach = box.cell.range_of(self._inner[0], box.sides)
        ends: list[arb] = []
        for cell in self._inner[1]:
            ((start, length, _, _),) = cell.stretches.values()
            ts = Span.around(*((end - value_of(start, {})) / value_of(length, {}) for end in reach))
            low, high = max(float(ts.low) - 1e-15, 0.0), min(float(ts.high) + 1e-15, 1.0)
            try:
                ends += (
                    cell.enclose(((low if low > high / 2 else 0.0, high),)).model.tight()
                    if low < high
                    else ()
                )
            except Undefined:
                return EVERYTHING
        return Span.around(*ends) if ends else EVERYTHING


def least_sign(
    expr: sp.Expr, domain: Mapping[sp.Symbol, Ends], *, strict: bool
) -> Point | list[tuple[sp.Symbol, sp.Expr]] | None:
    """A point at which `expr` is negative; or the planes off which it is shown not to be; or None.

    With `strict`, it is shown to be positive. Points where it is not real count for nothing.
    """
    parts, planes = cells(expr, domain, lambda value: value.size.low == 0)
    boxes, real = deque(cell.whole for cell in parts), False
    for _ in range(_MAX_SIGN_BOXES):
        if not boxes:
            return planes if real else None
        check_time()
        box = boxes.popleft()
        try:
            found = box.cell.enclose(box.sides)
        except Undefined:
            continue
        low, real = found.model.tight().low, True
        if low > 0 or (low == 0 and not strict) or (box.cell.edge_sign(box.sides, sp.oo) or (0,))[0] > 0:
            continue
        for ts in (box.centre, box.corner(found.model, -1)):
            with contextlib.suppress(Undefined):
                if not {0, 1} & set(ts) and box.cell.value(ts).high < 0:
                    return box.cell.point(ts)
        if not (halves := box.halves(found)):
            break
        boxes += halves
    return None
