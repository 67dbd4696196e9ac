"""A polygon's outline, checked, and the corners of its convex hull."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import dist
from typing import Any

import sympy as sp

from derive.errors import DeriveError
from derive.steps.move import expression

MOST_VERTICES = 400
_TRIALS = 200
_NOISE = 1e-13  # of a coordinate: points nearer than this to one another, or to a line, lie on it

Point = tuple[sp.Expr, sp.Expr]
_Spot = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Outline:
    corners: list[Point]  # anticlockwise
    hull: list[Point]  # anticlockwise, with no three in a line
    sizes: list[sp.Symbol]  # symbols with no sign of their own, taken to be positive
    provisos: list[sp.Expr]  # what must be positive for the shape to be as taken


def outline_of(vertices: Any) -> Outline:
    """With symbols, every choice of them that makes a simple polygon must give the same hull."""
    points = _points(vertices)
    symbols = sorted(sp.Tuple(*points).free_symbols, key=str)
    shapes: dict[tuple[int, ...], dict[sp.Symbol, sp.Expr]] = {}
    faults = []
    for values in _trials(symbols):
        try:
            shapes.setdefault(_hull(points, values), values)
        except DeriveError as fault:
            faults.append(fault)
    if not shapes:
        raise faults[0]
    if len(shapes) > 1:
        first, second = list(shapes.values())[:2]
        raise DeriveError(
            f"the polygon has one convex hull at {first} and another at {second}. "
            "Write each larger size as a smaller one plus a positive symbol, as b = t + c."
        )
    (((winding, *hull), values),) = shapes.items()
    corners = points[::winding]
    provisos = _provisos(corners, [points[i] for i in hull], values) if faults else []
    sizes = [symbol for symbol in symbols if not symbol.is_positive and not symbol.is_negative]
    return Outline(corners, [points[i] for i in hull], sizes, provisos)


def _points(vertices: Any) -> list[Point]:
    try:
        rows = [tuple(row) for row in (vertices.tolist() if hasattr(vertices, "tolist") else vertices)]
    except TypeError:
        rows = []
    if len(rows) < 3 or any(len(row) != 2 for row in rows):
        raise DeriveError("a polygon is a list of three or more vertices (y, z), in order round its outline")
    if len(rows) > MOST_VERTICES:
        raise DeriveError(f"the polygon has {len(rows)} vertices; the limit is {MOST_VERTICES}")
    points = [tuple(expression(value, f"vertex {i}") for value in row) for i, row in enumerate(rows, 1)]
    for i, point in enumerate(points, 1):
        if any(not isinstance(c, sp.Expr) or c.has(sp.nan) or c.is_real is False for c in point):
            raise DeriveError(f"vertex {i} must have finite real coordinates, not {rows[i - 1]}")
    return points


def _trials(symbols: Sequence[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    draw = random.Random(0)
    for _ in range(_TRIALS if symbols else 1):
        sizes = (sp.Rational(round(100 * 10 ** draw.uniform(0, 2)), 1000) for _ in symbols)
        yield {x: -size if x.is_negative else size for x, size in zip(symbols, sizes, strict=True)}


def _hull(points: Sequence[Point], values: Mapping[sp.Symbol, sp.Expr]) -> tuple[int, ...]:
    """The sense of the outline, then the hull's corners by index, from the lowest."""
    try:
        spots = [(float(y.xreplace(values)), float(z.xreplace(values))) for y, z in points]
    except TypeError as error:
        raise DeriveError("the vertices must be real for positive values of their symbols") from error
    noise = _NOISE * max(abs(coordinate) for spot in spots for coordinate in spot)
    winding = _winding(spots, noise)

    order = sorted(range(len(spots)), key=spots.__getitem__)
    ring = [*_chain(spots, order), *_chain(spots, order[::-1])]
    while flat := [k for k in range(len(ring)) if _is_flat(spots, ring, k, noise)]:
        del ring[flat[0]]
    ring = [min(i for i, spot in enumerate(spots) if dist(spot, spots[corner]) <= noise) for corner in ring]
    start = ring.index(min(ring))
    return winding, *ring[start:], *ring[:start]


def _chain(spots: Sequence[_Spot], order: Sequence[int]) -> list[int]:
    chain: list[int] = []
    for i in order:
        while len(chain) > 1 and _turn(spots[chain[-2]], spots[chain[-1]], spots[i]) <= 0:
            chain.pop()
        chain.append(i)
    return chain[:-1]


def _is_flat(spots: Sequence[_Spot], ring: Sequence[int], k: int, noise: float) -> bool:
    before, here, after = (spots[ring[(k + step) % len(ring)]] for step in (-1, 0, 1))
    return len(ring) > 3 and _side(before, here, after, noise) == 0


def _turn(a: Sequence[Any], b: Sequence[Any], c: Sequence[Any]) -> Any:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _side(a: _Spot, b: _Spot, c: _Spot, noise: float) -> int:
    turn = _turn(a, b, c)
    return 0 if abs(turn) <= noise * max(dist(a, b), dist(a, c), dist(b, c)) else 1 if turn > 0 else -1


def _winding(spots: Sequence[_Spot], noise: float) -> int:
    """1 or -1. The outline may touch itself, as along the slit to a hole, but may enclose nothing twice."""
    edges = list(pairwise([*spots, spots[0]]))
    for (i, (a, b)), (j, (c, e)) in combinations(enumerate(edges, 1), 2):
        if _side(a, b, c, noise) * _side(a, b, e, noise) < 0 > _side(c, e, a, noise) * _side(c, e, b, noise):
            raise DeriveError(f"edges {i} and {j} of the polygon cross; list the vertices in order round it")
    windings = set()
    for left, right in pairwise(sorted({y for y, _ in spots})):
        if right - left > 1000 * noise:
            windings |= _windings_along((left + right) / 2, edges, noise)
    if not windings:
        raise DeriveError("the polygon has no area: its vertices lie in a line")
    if windings not in ({1}, {-1}):
        raise DeriveError("the polygon crosses itself; list the vertices in order, once round it")
    return windings.pop()


def _windings_along(y: float, edges: Sequence[tuple[_Spot, _Spot]], noise: float) -> set[int]:
    """The winding numbers, other than 0, that a line across the polygon meets."""
    cuts = sorted(
        (a[1] + (b[1] - a[1]) * (y - a[0]) / (b[0] - a[0]), 1 if b[0] > a[0] else -1, a, b)
        for a, b in edges
        if min(a[0], b[0]) < y < max(a[0], b[0])
    )
    found, winding = set(), 0
    for (_, direction, a, b), (next_z, *_) in pairwise(cuts):
        winding += direction
        if winding and _side(a, b, (y, next_z), noise):
            found.add(winding)
    return found


def _provisos(
    corners: Sequence[Point], hull: Sequence[Point], values: Mapping[sp.Symbol, sp.Expr]
) -> list[sp.Expr]:
    """The factors, signed as at `values`, that keep every corner inside the hull."""
    found = []
    for a, b in pairwise([*hull, hull[0]]):
        for corner in corners:
            for factor, _ in sp.factor_list(sp.numer(sp.together(_turn(a, b, corner))))[1]:
                signed = factor if factor.xreplace(values) > 0 else -factor
                if not sp.posify(signed)[0].is_positive:
                    found.append(signed)
    return list(dict.fromkeys(found))
