import numpy as np
import pytest
import sympy as sp
from scipy.spatial import ConvexHull

from derive import DeriveError
from derive.audit import compare
from derive.mechanics import kern
from derive.mechanics.combined.polygon import outline_of
from identities.printed.combined import TEXT

ANGLE = [(0, 0), (8, 0), (8, 1), (1, 1), (1, 5), (0, 5)]
CHANNEL = [(0.1, 0.2), (0.1, 3.2), (2.5, 3.2), (2.5, 2.9), (0.4, 2.9), (0.4, 0.5), (1.7, 0.5), (1.7, 0.2)]
STAR = [
    ((2 + i % 2 * 3) * np.cos(i * np.pi / 5) + 100, (2 + i % 2) * np.sin(i * np.pi / 5) - 7)
    for i in range(10)
]


def corners(vertices):
    d = kern(vertices)
    assert d.verdict.status in ("proved", "confirmed")
    return np.array(d["vertices"].rhs.evalf(), dtype=float)


def turned(points, angle):
    return np.array(points, dtype=float) @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]


def same_points(found, expected):
    gaps = np.linalg.norm(np.array(found)[:, None] - np.array(expected, dtype=float)[None], axis=2)
    return len(found) == len(expected) and gaps.min(axis=0).max() < 1e-9


@pytest.mark.parametrize("vertices", [ANGLE, CHANNEL, STAR])
def test_a_load_at_a_corner_just_unloads_an_edge_in_a_finite_element_section(vertices, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling takes far longer than these few elements
    from sectionproperties.analysis import Section
    from sectionproperties.pre import Geometry
    from shapely import Polygon

    section = Section(Geometry(Polygon(vertices)).create_mesh(mesh_sizes=0))
    section.calculate_geometric_properties()

    def stresses(y, z):
        found = section.calculate_stress(n=1, mxx=z, myy=-y).get_stress()[0]["sig_zz"]
        return found * section.get_area()

    found = corners(vertices)
    assert len(found) == len(ConvexHull(vertices).vertices)
    for y, z in found:
        assert stresses(y, z).min() == pytest.approx(0, abs=1e-8)
        assert (stresses(y, z) < 1e-8).sum() >= 2
        assert stresses(1.01 * y, 1.01 * z).min() < 0


def test_winding_origin_and_spare_vertices_change_nothing_and_turning_turns_it():
    rectangle = [(0, 0), (2, 0), (6, 0), (6, 0), (6, 5), (6, 12), (0, 12), (0, 0)]
    moved = turned(rectangle[::-1], 0.7) + np.array([1000.1, -33.3])
    assert same_points(corners(moved), turned([(1, 0), (0, 2), (-1, 0), (0, -2)], 0.7))


def test_a_hole_reached_by_a_slit():
    box = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 1), (1, 3), (3, 3), (3, 1), (1, 1)]
    reach = (4**4 - 2**4) / 12 / (4**2 - 2**2) / 2
    assert same_points(corners(box), [(reach, 0), (0, reach), (-reach, 0), (0, -reach)])


def test_a_triangle_of_symbols_has_a_quarter_size_kern():
    a, b, A = sp.symbols("a b A")
    vertices = sp.Matrix([(0, 0), (b, 0), (a, A)])
    about_centroid = vertices - sp.ones(3, 3) * vertices / 3
    found = kern(vertices)["vertices"].rhs.expand()
    assert sorted(map(str, found.tolist())) == sorted(map(str, (about_centroid / 4).tolist()))


def test_a_regular_hexagon_stays_exact():
    hexagon = [(sp.cos(i * sp.pi / 3), sp.sin(i * sp.pi / 3)) for i in range(6)]
    assert {y**2 + z**2 for y, z in kern(hexagon)["vertices"].rhs.tolist()} == {sp.Rational(25, 432)}


def test_an_angle_of_symbols_states_what_keeps_it_simple():
    a, t = sp.symbols("a t", positive=True)
    angle = sp.Matrix([(0, 0), (a, 0), (a, t), (t, t), (t, a), (0, a)])
    d = kern(angle)
    assert sp.Gt(a - t, 0) in [step.expr for step in d.steps]
    assert d["vertices"].rhs.subs({a: 5, t: 1}) == kern(angle.subs({a: 5, t: 1}))["vertices"].rhs


b, t = sp.symbols("b t", positive=True)


@pytest.mark.parametrize(
    ("vertices", "words"),
    [
        ([(0, 0), (1, 1), (1, 0), (0, 1)], "edges 1 and 3 of the polygon cross"),
        ([(0, 0), (1, 1), (3, 3), (3, -1), (1, 1), (0, 2)], "crosses itself"),
        ([(0, 0), (1, 0), (0, 1)] * 2, "crosses itself"),
        ([(0, 0), (1, 1), (2, 2)], "no area"),
        ([(1, 1)] * 3, "no area"),
        ([(0, 0), (1, 0)], "three or more"),
        ([(0, 0, 0), (1, 0, 0), (0, 1, 0)], "three or more"),
        (7, "three or more"),
        ([(0, 0), (1, "a"), (0, 1)], "vertex 2"),
        ([(0, 0), (1, 0), (0, float("inf"))], "vertex 3"),
        ([(0, 0), (1, 0), (0, 1j)], "vertex 3"),
        ([(-t, 0), (t, 0), (t, 1), (b, 1), (b, 2), (-b, 2), (-b, 1), (-t, 1)], "one convex hull at"),
    ],
)
def test_bad_polygons_are_refused(vertices, words):
    with pytest.raises(DeriveError, match=words):
        kern(vertices)


def test_hulls_of_random_star_polygons_agree_with_qhull():
    random = np.random.default_rng(0)
    for count in range(4, 40):
        angles = (np.arange(count) + random.uniform(0, 0.9, count)) * 2 * np.pi / count
        points = random.uniform(0.3, 2, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)]
        hull = np.array(outline_of(points[:: (-1) ** count]).hull, dtype=float)
        assert same_points(hull, points[ConvexHull(points).vertices])


def test_every_step_of_the_text_stands(built_in):
    assert built_in("combined").verdict.status in ("proved", "confirmed")


def value(step, **values):
    return float(step.rhs.subs({x: values[x.name] for x in step.rhs.free_symbols}))


def test_the_kern_of_a_circle_is_the_limit_of_a_polygons(built_in):
    circle = [(np.cos(i * np.pi / 12), np.sin(i * np.pi / 12)) for i in range(24)]
    radius = value(built_in("combined")["circle_kern"], R=1)
    assert np.linalg.norm(corners(circle), axis=1) == pytest.approx(radius, rel=5e-3)


def test_the_least_shaft_reaches_the_allowable_stress_by_numeric_eigenvalues(built_in):
    for name, reduced in (
        ("huber", lambda s: np.sqrt(((s - np.roll(s, 1)) ** 2).sum() / 2)),
        ("tresca", np.ptp),
    ):
        d = value(built_in("combined")[f"{name}_diameter"], M_g=300, M_s=-700, sigma_dop=8e7)
        sigma, tau = 32 * 300 / (np.pi * d**3), 16 * 700 / (np.pi * d**3)
        assert reduced(np.linalg.eigvalsh([[sigma, tau, 0], [tau, 0, 0], [0, 0, 0]])) == pytest.approx(8e7)


def test_the_printed_results(built_in):
    verdicts = {entry.id: compare(TEXT, entry, built_in("combined")).verdict for entry in TEXT.entries}
    wrong = ["combined.torque", "combined.units", "combined.units.watt", "combined.units.base"]
    assert {name: v for name, v in verdicts.items() if v != "holds"} == dict.fromkeys(wrong, "erratum")
