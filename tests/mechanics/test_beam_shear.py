import math
from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize_scalar
from sympy import Abs, Eq, Max, Piecewise, sqrt

import derive
from derive import Derivation, DeriveError
from derive.audit import compare
from derive.mechanics import shear_stress
from identities.printed.shear import TEXT

y = sp.Symbol("y", real=True)
a, b, h, t, R, r = sp.symbols("a b h t R r", positive=True)
z, z0, w, depth = sp.symbols("z z0 w depth")  # no assumptions
up = sp.Symbol("y", positive=True)
TEE = Piecewise((t, y < h - a), (b, True))

# The width, its variable, the limits with the kinks between them, and sets of values for the symbols.
SECTIONS = {
    "rectangle anywhere": (w, z, [z0, z0 + depth], [{w: 2, z0: -5, depth: 3}]),
    "triangle of floats": (0.31234567 * (1 - y / math.e), y, [0, math.e], [{}]),
    "trapezoid": (a + (b - a) * y / h, y, [0, h], [{a: 1, b: 4, h: 3}, {a: 5, b: 2, h: 1}]),
    "tee": (
        TEE,
        y,
        [0, h - a, h],
        [{t: 1, b: 9, h: 10, a: 1}, {t: 1, b: 9, h: 10, a: 6}, {t: 5, b: 4, h: 3, a: 2}],
    ),
    "tee of numbers": (Piecewise((10, y < 80), (100, True)), y, [0, 80, 100], [{}]),
    "box": (Piecewise((b - a, Abs(y) < t), (b, True)), y, [-h, -t, t, h], [{a: 3, b: 4, t: 2, h: 3}]),
    "step": (1 + 4 * sp.Heaviside(y - 2), y, [0, 2, 3], [{}]),
    "annulus": (2 * sqrt(R**2 - y**2) - 2 * sqrt(Max(r**2 - y**2, 0)), y, [-R, -r, r, R], [{R: 3, r: 2}]),
    "circle on its foot": (2 * sqrt(y * (2 * R - y)), y, [0, 2 * R], [{R: 3}]),
    "circle of floats": (2 * sqrt(math.e**2 - y**2), y, [-math.e, math.e], [{}]),
    "ellipse in a positive y": (2 * a * sqrt(1 - up**2 / b**2), up, [-b, b], [{a: 2, b: 3}]),
    "semicircle": (2 * sqrt(R**2 - y**2), y, [0, R], [{R: 2}]),
    "parabola": (b * sqrt(y / h), y, [0, h], [{b: 2, h: 5}]),
    "hexagon": (2 - 2 * Abs(y) / sqrt(3), y, [-sqrt(3) / 2, 0, sqrt(3) / 2], [{}]),
}


def named(step, **values):
    return step.rhs.subs(
        {symbol: values[symbol.name] for symbol in step.rhs.free_symbols if symbol.name in values}
    )


def by_quadrature(width, stops):
    """The stress at a height under a unit force."""

    def integral(weight, low=stops[0]):
        path = [low, *(stop for stop in stops if stop > low)]
        return float(mpmath.quad(lambda at: weight(at) * mpmath.re(width(at)), path))

    centroid = integral(lambda at: at) / integral(lambda _: 1)
    inertia = integral(lambda at: (at - centroid) ** 2)
    return lambda height: integral(lambda at: at - centroid, height) / (float(width(height)) * inertia)


def largest(stress, stops):
    inside = [(low + 1e-9, high - 1e-9) for low, high in pairwise(stops)]
    peaks = [
        minimize_scalar(lambda at: -stress(at), bounds=ends, options={"xatol": 1e-7}).x for ends in inside
    ]
    return max(map(stress, [*peaks, *np.ravel(inside)[1:-1]]))


@pytest.mark.parametrize("name", SECTIONS)
def test_a_section_agrees_with_quadrature(name):
    width, height, stops, cases = SECTIONS[name]
    d = shear_stress(width, height, (stops[0], stops[-1]))
    assert d.verdict.status in ("proved", "confirmed")
    for values in cases:
        places = [float(sp.S(stop).subs(values)) for stop in stops]
        stress = by_quadrature(sp.lambdify(height, width.subs(values), "mpmath"), places)
        for share in (0.13, 0.58, 0.97):
            at = places[0] + share * (places[-1] - places[0])
            assert float(named(d["tau"], T=1).subs(values).subs(height, at)) == pytest.approx(
                stress(at), rel=1e-7
            )
        assert float(named(d["tau_max"], T=1).subs(values)) == pytest.approx(
            largest(stress, places), rel=1e-6
        )


def test_the_callers_names_are_left_to_the_caller():
    T, I = sp.symbols("T I", positive=True)
    assert str(shear_stress(T, y, (0, I))["tau_max"].rhs) == "3*T_1/(2*I*T)"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((y, y, (-1, 1)), "not positive"),
        ((Piecewise((0, Abs(y) < 1), (1, True)), y, (-2, 2)), "connected"),
        ((sqrt(1 - y**2), y, (-2, 2)), "not positive"),
        ((1, y, (2, 0)), "does not lie below"),
        ((1, y, (0, sp.oo)), "finite"),
        ((1, y, 3), "pair"),
        ((1, 2, (0, 1)), "must be a symbol"),
        (("y", y, (0, 1)), "SymPy expression"),
        ((sp.Function("X")(y), y, (0, 1)), "undefined function"),
        ((sp.Symbol("y") + 1, y, (0, 1)), "two symbols are called y"),
        ((Abs(y), y, (-1, 1)), "unbounded"),
    ],
)
def test_what_is_no_section_is_refused(arguments, cause):
    with pytest.raises(DeriveError, match=cause):
        shear_stress(*arguments)


def test_a_changed_premise_fails_the_dimensions(monkeypatch):
    given = Derivation.given

    def without_the_width(d, premise, why=""):
        wrong = why.startswith("the part of the slice")
        return given(d, Eq(premise.lhs / premise.lhs.args[0], premise.rhs) if wrong else premise, why)

    monkeypatch.setattr(Derivation, "given", without_the_width)
    from derive.mechanics.beam_shear import text

    d = Derivation("A slice")
    for symbol, meaning, unit in text.s.meanings():
        d.describe(symbol, meaning, unit=unit)
    assert text.slice_equilibrium(d, text.s).stress.verdict.status == "refuted"


def test_a_changed_premise_turns_the_print_into_an_erratum(monkeypatch):
    given = Derivation.given

    def in_single_shear(d, premise, why=""):
        return given(d, Eq(premise.lhs, 2 * premise.rhs) if why.startswith("a fork") else premise, why)

    monkeypatch.setattr(Derivation, "given", in_single_shear)
    (entry,) = (entry for entry in TEXT.entries if entry.id == "shear.pin.length")
    assert compare(TEXT, entry, derive.load("joints")).verdict == "erratum"


@pytest.mark.parametrize("name", ["shear", "joints"])
def test_every_step_stands_and_every_symbol_is_explained(built_in, name):
    d = built_in(name)
    assert d.verdict.status in ("proved", "confirmed", "approximate")
    assert set().union(*(step.expr.free_symbols for step in d.steps)) <= set(d.meanings)


def test_a_thin_tube_carries_twice_the_mean(built_in):
    d = built_in("shear")
    stress = by_quadrature(
        lambda at: 2 * mpmath.re(mpmath.sqrt(1 - at**2) - mpmath.sqrt(0.81 - at**2)), [-1, -0.9, 0.9, 1]
    )
    factor = stress(0) * math.pi * 0.19
    assert float(named(d["tube_factor"], epsilon=0.1)) == pytest.approx(factor)
    assert float(named(d["tube_series"], epsilon=0.1)) == pytest.approx(factor, abs=1e-4)


def test_the_rectangle_agrees_with_finite_elements(built_in, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling takes far longer than these few elements
    from sectionproperties.analysis import Section
    from sectionproperties.pre.library import rectangular_section

    # With no Poisson effect, the formula is exact for a rectangle.
    section = Section(rectangular_section(d=3, b=1).create_mesh(0.05))
    section.calculate_geometric_properties()
    section.calculate_warping_properties()
    peak = section.calculate_stress(vy=1).get_stress()[0]["sig_zy"].max()
    assert float(named(built_in("shear")["rectangle_tau_max"], T=1, B=1, H=3)) == pytest.approx(
        peak, rel=0.01
    )


NOT_AS_PRINTED = {
    "erratum": """ibeam.max diamond.factor pin.area-ratio crosshead.ratio wedge.stress wedge notch.allowable
        coupling.torque coupling.stress""",
    "approximate": "ibeam.web crosshead.diameter notch.depth notch.tenon",
    "empirical": """hooke test.steel test.cast-iron crosshead.practice rivet.diameter rivet.allowable
        rivet.spacing notch.strengths""",
}


@pytest.mark.parametrize("entry", TEXT.entries, ids=lambda entry: entry.id)
def test_the_printed_results(built_in, entry):
    verdicts = {f"shear.{id}": verdict for verdict, ids in NOT_AS_PRINTED.items() for id in ids.split()}
    derivation = entry.result and built_in(entry.result.partition(":")[0])
    assert compare(TEXT, entry, derivation).verdict == verdicts.get(entry.id, "holds")


def test_a_height_may_have_the_name_of_a_point():
    height, size = sp.symbols("h t")
    assert shear_stress(1, height, (0, size))["tau_max"].rhs * size == sp.Symbol("T", positive=True) * 3 / 2
