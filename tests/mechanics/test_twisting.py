import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from shapely import Polygon
from sympy import Eq, Rational, pi, sqrt

import derive
from derive import Derivation, DeriveError
from derive.audit import compare
from derive.mechanics import torsion
from identities.printed.torsion import TEXT

x, y, x0, angle = sp.symbols("x y x0 angle")
a, b = sp.symbols("a b", positive=True)
c = sp.Symbol("c")


def oval(a, b):
    return x**2 / a**2 + y**2 / b**2 - 1


def triangle(side, root=None):
    return y * (y - (root or sqrt(3)) * x) * (y + (root or sqrt(3)) * (x - side))


def moved(boundary, cosine, sine, shift=0):
    turned = {x: cosine * (x - shift) + sine * (y + 1), y: cosine * (y + 1) - sine * (x - shift)}
    return boundary.subs(turned, simultaneous=True)


def named(step, **values):
    return float(step.rhs.subs({symbol: values[symbol.name] for symbol in step.rhs.free_symbols}))


def polygon(a, b, corners):
    turns = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    return np.c_[a * np.cos(turns), b * np.sin(turns)]


def by_elements(outline, holes=()):
    """J, and the largest stress under a unit torque."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling takes far longer than these few elements
        from sectionproperties.analysis import Section
        from sectionproperties.pre import Geometry

    shape = Polygon(outline, holes)
    section = Section(Geometry(shape).create_mesh(shape.area / 120))
    section.calculate_geometric_properties()
    section.calculate_warping_properties()
    return section.get_j(), section.calculate_stress(mzz=1).get_stress()[0]["sig_zxy"].max()


@pytest.fixture(scope="module")
def elements():
    return {
        "ellipse": by_elements(polygon(3, 2, 90)),
        "ring": by_elements(polygon(3, 2, 90), [polygon(1.5, 1, 60)]),
        "triangle": by_elements([(0, 0), (3, 0), (1.5, 1.5 * 3**0.5)]),
    }


VALUES = {"a": 3, "b": 2, "c": 3, "x0": -4, "angle": 0.7, "M": 1, "G": 1}
OUTLINES = {
    "ellipse": [
        oval(a, b),
        oval(b, a),
        -7 * oval(c, 2),
        Eq(4 * x**2 + 9 * y**2, 36),
        sqrt(oval(3, 2) + 1) - 1,
        sp.expand(oval(3, 2) ** 2),
        sp.expand(moved(oval(a, b), sp.cos(pi / 7), sp.sin(pi / 7))),
        moved(oval(a, b), sp.cos(angle), sp.sin(angle), x0),
        moved(oval(3.0, 2.0), math.cos(1), math.sin(1), 0.3),
    ],
    "ring": [oval(3, 2) * oval(Rational(3, 2), 1), oval(a / 2, 1) * oval(a, 2)],
    "triangle": [
        triangle(c),
        -sp.expand(triangle(3)),
        moved(triangle(a), Rational(3, 5), Rational(4, 5), x0),
        moved(triangle(a), sp.cos(angle), sp.sin(angle)),
    ],
}


@pytest.mark.parametrize(("kind", "boundary"), [(kind, each) for kind in OUTLINES for each in OUTLINES[kind]])
def test_an_outline_agrees_with_finite_elements(elements, kind, boundary):
    d = torsion(boundary, x, y)
    assert d.verdict.status in ("proved", "confirmed")
    assert named(d["J"], **VALUES) == pytest.approx(elements[kind][0], rel=0.005)
    assert named(d["tau_max"], **VALUES) == pytest.approx(elements[kind][1], rel=0.03)
    assert named(d["twist"], **VALUES) == pytest.approx(1 / named(d["J"], **VALUES))


def test_the_stresses_of_a_moved_ellipse_carry_the_torque():
    d = torsion(2 * (x - 1) ** 2 + 2 * (x - 1) * y + y**2 - 1, x, y)
    t_x, t_y = (
        sp.lambdify((x, y), d[name].rhs.subs(sp.Symbol("M", positive=True), 1)) for name in ("t_x", "t_y")
    )

    def strip(u):  # the outline is (y + u)² + u² = 1
        half = mpmath.sqrt(1 - u**2)
        return mpmath.quad(lambda v: t_y(u + 1, v) * u - t_x(u + 1, v) * v, [-u - half, -u + half])

    assert float(mpmath.quad(strip, [-1, 1])) == pytest.approx(1)


@pytest.mark.parametrize(
    ("boundary", "error"),
    [
        (moved(triangle(3.0, 3**0.5), math.cos(2), math.sin(2)), 1e-10),
        (triangle(a, 3**0.5), 1e-10),
        (triangle(3, 1.732), 1e-3),
    ],
)
def test_a_triangle_in_decimals_is_marked_approximate(boundary, error):
    d = torsion(boundary, x, y)
    assert d["J"].verdict.status == "approximate"
    assert named(d["J"], a=3) == pytest.approx(3**0.5 * 81 / 80, rel=error)


def test_the_callers_names_are_left_to_the_caller():
    M = sp.Symbol("M", positive=True)
    assert str(torsion(x**2 + y**2 - M**2, x, y)["tau_max"].rhs) == "2*M_1/(pi*M**3)"


@pytest.mark.parametrize(
    "boundary",
    [
        (x**2 - 1) * (y**2 - 4),
        x * y * (x + y - 1),
        triangle(3, 1.7),
        x**2 - y**2 - 1,
        x**2 + y**2 + 1,
        x**2 + y**2,
        y - x**2,
        x**2 + y**2 - 1 + (x**3 - 3 * x * y**2) / 10,  # a constant Laplacian, but no triangle
        sqrt(x**2 + y**2) + a,
        (x**2 + y**2 - 9) * ((x - 1) ** 2 + y**2 - 1),
        oval(3, 2) * oval(1, 1),
        sp.cos(x) * sp.cos(y),
    ],
    ids=str,
)
def test_where_the_method_is_not_exact_it_refuses(boundary):
    with pytest.raises(DeriveError, match="no ellipse"):
        torsion(boundary, x, y)


@pytest.mark.parametrize("arguments", [(x**2 - 1, x, y), (oval(1, 1), x, x), ("x", x, y), (oval(1, 1), x, 2)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(DeriveError, match="must"):
        torsion(*arguments)


@pytest.mark.parametrize("name", ["torsion", "torsion-sections", "shafts"])
def test_every_step_stands_and_every_symbol_is_explained(built_in, name):
    d = built_in(name)
    assert d.verdict.status in ("proved", "confirmed", "approximate")
    assert set().union(*(step.expr.free_symbols for step in d.steps)) <= set(d.meanings)


@pytest.mark.parametrize("ratio", [1, 2, 4])
def test_saint_venants_rectangle_agrees_with_finite_elements(built_in, ratio):
    d = built_in("torsion-sections")
    J, stress = by_elements([(0, 0), (1, 0), (1, ratio), (0, ratio)])

    def compiled(name, *values):
        return derive.compile(d[name], sorted(d[name].rhs.free_symbols, key=str))(*values)

    assert compiled("rectangle_J", 1, ratio) == pytest.approx(J, rel=0.001)
    assert compiled("rectangle_tau_max", 1, 1, ratio) == pytest.approx(stress, rel=0.015)
    assert compiled("rectangle_error", ratio) == pytest.approx(4.5 / ratio / stress - 1, abs=0.02)


def test_trefftzs_hexagon_agrees_with_finite_elements(built_in):
    J, _ = by_elements(polygon(1, 1, 6))
    assert named(built_in("torsion-sections")["hexagon_J_above"], b=1) == pytest.approx(J, rel=0.001)


def test_the_thin_wall_series_follows_the_annulus(built_in):
    exact = 1 / (2 * math.pi * mpmath.quad(lambda r: r**3, [0.99, 1]))
    assert named(built_in("torsion")["thin_wall_series"], M=1, R=1, epsilon=0.01) == pytest.approx(
        exact, rel=1e-6
    )


def test_shafts_and_springs_agree_with_quadrature(built_in):
    d = built_in("shafts")
    tapered = mpmath.quad(lambda z: (z / 2) / (z / 2) ** (mpmath.mpf(4) / 3), [0, 2])
    coiled = mpmath.quad(lambda turn: (3 - 2 * turn / (10 * math.pi)) ** 3, [0, 10 * math.pi])
    assert named(d["uniform_angle"], M=1, G=1, J=1, l=2) == pytest.approx(tapered)
    assert named(d["spring_conical"], P=1, G=1, J=1, i=5, R_1=1, R_2=3) == pytest.approx(coiled)


def test_a_changed_premise_makes_the_two_routes_disagree(monkeypatch):
    given = Derivation.given

    def half_the_torque(d, premise, why=""):
        return given(d, Eq(premise.lhs, premise.rhs / 2) if "K + L" in why else premise, why)

    monkeypatch.setattr(Derivation, "given", half_the_torque)
    assert derive.load("torsion").verdict.status == "refuted"


NOT_AS_PRINTED = {
    "erratum": """linear.tx linear.ty ellipse.tx ellipse.min-component circle.tx circle.ty circle.direction
        circle.size compared.annulus-split twist.modulus twist.stress twist.slope rectangle.terms
        rectangle.integral rectangle.mu rectangle.tx rectangle.ty rectangle.max bach-rectangle.twist
        hollow-rectangle.modulus shaft.inertia-radius fixed.angle uniform-strength.modulus
        uniform-strength.inertia uniform-strength.integral""",
    "approximate": """rectangle.method hexagon.twist bach-rectangle.modulus bach-rectangle.twist-mended
        ibeam.modulus ibeam.twist cross.modulus channel.modulus angle-bar.modulus""",
    "empirical": "woehler hexagon.modulus shaft.allowed-twist shaft.materials",
}


@pytest.mark.parametrize("entry", TEXT.entries, ids=lambda entry: entry.id)
def test_the_printed_results(built_in, entry):
    verdicts = {f"torsion.{id}": verdict for verdict, ids in NOT_AS_PRINTED.items() for id in ids.split()}
    derivation = entry.result and built_in(entry.result.partition(":")[0])
    assert compare(TEXT, entry, derivation).verdict == verdicts.get(entry.id, "holds")


@pytest.mark.parametrize("centre", [0, 1])
def test_coordinates_may_have_the_names_of_points(centre):
    x_1, x_2, t = sp.symbols("x_1 x_2 t")
    assert torsion((x_1 - centre) ** 2 + x_2**2 - t**2, x_1, x_2)["J"].rhs == sp.pi * t**4 / 2
