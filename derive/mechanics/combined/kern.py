"""The kern of a polygon: where a load may act, if the stress is to keep one sign."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Eq, Integral

from derive.errors import DeriveError
from derive.mechanics.combined.polygon import Point, outline_of
from derive.steps.derivation import Derivation
from derive.steps.step import Step

# Each is the integral of y**i * z**j over the section, about the vertices' own origin.
_MOMENTS = {"A": (0, 0), "Q_y": (1, 0), "Q_z": (0, 1), "Q_yy": (2, 0), "Q_yz": (1, 1), "Q_zz": (0, 2)}


def kern(vertices: Any) -> Derivation:
    """The kern of a polygon, convex or not, whose vertices (y, z) are listed in order, either way round.

    "vertices" is a matrix about the centroid: a row for each edge of the convex hull, anticlockwise.
    "A", "y_c" and "z_c" are the area and the centroid. Symbols with no sign of their own count as positive.

    >>> kern([(0, 0), (6, 0), (6, 12), (0, 12)])["vertices"].rhs.tolist()
    [[0, 2], [-1, 0], [0, -2], [1, 0]]
    """
    outline = outline_of(vertices)
    d = Derivation("The kern of a polygon")
    d.assume(*(sp.Gt(size, 0, evaluate=False) for size in outline.sizes))
    names = _Names(d, outline.corners)
    d._coordinates |= set(names.ends)
    shape = [
        d.given(sp.Gt(size, 0, evaluate=False), "the outline does not cross itself")
        for size in outline.provisos
    ]
    section = _section(d, names, outline.corners)
    loads = _load_for_a_tangent(d, names)

    d.section("A corner of the kern for each edge of the convex hull")
    y_c, z_c = (section[name].lhs for name in ("y_c", "z_c"))
    hull = [(y - y_c, z - z_c) for y, z in outline.hull]
    rows = [[load.lhs.func(*a, *b) for load in loads] for a, b in pairwise([*hull, hull[0]])]
    corners = d.given(
        Eq(sp.MatrixSymbol(names.free("K"), len(rows), 2), sp.ImmutableMatrix(rows), evaluate=False),
        "the stress keeps its sign while the neutral axis stays outside the hull"
        + (f", given steps {', '.join(str(step.number) for step in shape)}" if shape else ""),
    )
    loads = [_with_values(load, section.values()) for load in loads]
    d["vertices"] = _tidied(corners.substitute(section["y_c"], section["z_c"], *loads))
    for name in ("A", "y_c", "z_c"):
        d[name] = section[name]
    return d


class _Names:
    """Makes the derivation's own symbols, under names that the vertices leave free."""

    def __init__(self, d: Derivation, corners: Sequence[Point]) -> None:
        self._derivation = d
        self._taken = {symbol.name for symbol in sp.Tuple(*corners).free_symbols}
        self.ends = [
            self.new(name, "a coordinate of an end of an edge") for name in ("y_1", "z_1", "y_2", "z_2")
        ]

    def free(self, name: str) -> str:
        return self.free(f"{name}k") if name in self._taken else name

    def new(self, name: str, meaning: str) -> sp.Symbol:
        symbol = sp.Symbol(self.free(name), real=True)
        self._derivation.describe(symbol, meaning)
        return symbol


def _section(d: Derivation, names: _Names, corners: Sequence[Point]) -> dict[str, Step]:
    d.section("Area, centroid and second moments")
    y_1, z_1, y_2, z_2 = names.ends
    r, t = (
        names.new("r", "share of the way from the origin to an edge"),
        names.new("t", "share of the way along it"),
    )
    y, z = r * (y_1 + t * (y_2 - y_1)), r * (z_1 + t * (z_2 - z_1))
    jacobian = sp.factor(sp.Matrix([y, z]).jacobian([r, t]).det())
    found = {}
    for name, (i, j) in _MOMENTS.items():
        share = sp.Function(names.free(f"d{name}"))
        triangle = Eq(share(*names.ends), Integral(y**i * z**j * jacobian, (r, 0, 1), (t, 0, 1)))
        per_edge = d.given(triangle, "over the signed triangle from the origin to an edge").evaluate()
        total = sum(share(*a, *b) for a, b in pairwise([*corners, corners[0]]) if a != b)
        moment = names.new(name, f"integral of {sp.Symbol('y') ** i * sp.Symbol('z') ** j} over the section")
        summed = d.given(Eq(moment, total), "the triangles add up to the section")
        found[name] = _tidied(summed.substitute(per_edge))
    if found["A"].rhs == 0:
        raise DeriveError("the polygon has no area")

    A, Q_y, Q_z, Q_yy, Q_yz, Q_zz = (step.lhs for step in found.values())
    central = {
        "y_c": (Q_y / A, "centroid"),
        "z_c": (Q_z / A, "centroid"),
        "I_z": (Q_yy - Q_y**2 / A, "integral of y**2 about the centroid"),
        "I_y": (Q_zz - Q_z**2 / A, "integral of z**2 about the centroid"),
        "I_yz": (Q_yz - Q_y * Q_z / A, "integral of y*z about the centroid"),
    }
    section = {"A": found["A"]}
    for name, (value, meaning) in central.items():
        defined = d.given(Eq(names.new(name, meaning), value), meaning)
        section[name] = _with_values(defined, found.values())
    return section


def _load_for_a_tangent(d: Derivation, names: _Names) -> list[Step]:
    """Where the load acts, as two functions of two points on the neutral axis, all about the centroid."""
    d.section("The load that puts the neutral axis through two points")
    y_1, z_1, y_2, z_2 = names.ends
    A, I_y, I_z, I_yz = (sp.Symbol(names.free(name), real=True) for name in ("A", "I_y", "I_z", "I_yz"))
    c_0, c_y, c_z = (
        names.new(name, "a coefficient of the stress under a unit load") for name in ("c_0", "c_y", "c_z")
    )
    y_p, z_p = (sp.Function(names.free(name))(*names.ends) for name in ("y_p", "z_p"))
    lines = [
        d.given(
            Eq(c_0 + c_y * y_1 + c_z * z_1, 0), "sections stay plane, so the stress is linear; it is 0 here"
        ),
        d.given(Eq(c_0 + c_y * y_2 + c_z * z_2, 0), "and here"),
        d.given(Eq(c_0 * A, 1), "the stress sums to the unit load"),
        d.given(Eq(c_y * I_z + c_z * I_yz, y_p), "its moment about the z axis is the load's"),
        d.given(Eq(c_y * I_yz + c_z * I_y, z_p), "and so is that about the y axis"),
    ]
    coefficients = d.solve_linear(lines[:3], [c_0, c_y, c_z])[1:]
    return [
        line.substitute(*coefficients).solve(load) for line, load in zip(lines[3:], (y_p, z_p), strict=True)
    ]


def _with_values(step: Step, values: Iterable[Step]) -> Step:
    """A value of 0 may take other symbols with it, which then need none."""
    left, needed = step.rhs, []
    for value in values:
        if left.has(value.lhs):
            left = left.xreplace({value.lhs: value.rhs})
            needed.append(value)
    return _tidied(step.substitute(*needed))


def _tidied(step: Step) -> Step:
    value = step.rhs
    tidy = value.applyfunc(_cancelled) if isinstance(value, sp.MatrixBase) else _cancelled(value)
    return step if tidy == value else step.rearrange(tidy)


def _cancelled(value: sp.Expr) -> sp.Expr:
    numerator, denominator = (sp.expand(part) for part in sp.together(value).as_numer_denom())
    return sp.factor(numerator / denominator)
