import ctypes
import subprocess

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

import derive
from derive.audit import compare
from derive.mechanics.eccentric_column import elastica
from derive.mechanics.eccentric_column.notation import Theta, m
from identities.printed.column import TEXT

CASES = [(1, 0.01), (0.9, 0.05), (0.5, 0.05), (1.2, 0.001), (0.3, 1e-6), (1.5, 1e-6), (1.5, 0.3), (0.3, 0.3)]
BEYOND = [(0.01, 0.1), (2, 0.3), (3, 0.01), (0.2, 3), (1, 1e-9)]
GRID = [axis.ravel() for axis in np.meshgrid(np.linspace(0.3, 1.5, 61), np.geomspace(1e-6, 0.3, 41))]


def shot(load, eccentricity, near):
    """The deflection at which the elastica, shot from the foot, ends at the load's arm."""

    def miss(deflection):
        def rates(_, state):
            angle, offset = state
            return np.pi**2 * load / 4 * (deflection + eccentricity - offset), np.sin(angle)

        return solve_ivp(rates, (0, 1), (0, 0), method="DOP853", rtol=1e-13, atol=1e-22).y[1, -1] - deflection

    return brentq(miss, 0.9 * near, 1.1 * near, xtol=1e-20, rtol=1e-14)


def largest_root(load, eccentricity):
    scale = load * (2 * np.sqrt(load) - 1)
    roots = np.roots(
        [1, 0, 64 * (1 - np.sqrt(load)) / (np.pi**2 * scale), -128 * eccentricity / (np.pi**3 * scale)]
    )
    return roots[roots.imag == 0].real.max() - eccentricity


def value(step, load, eccentricity=0):
    return float(step.rhs.subs({m: load, Theta: eccentricity}).evalf())


@pytest.fixture(scope="module")
def column(built_in):
    return built_in("column")


def test_every_step_stands(column):
    assert {step.verdict.status for step in column.steps} <= {"stated", "proved", "confirmed", "approximate"}
    assert isinstance(column["exact"].rhs, derive.Root)
    assert column["exact"].verdict.status in ("proved", "confirmed")
    assert column["cubic"].verdict.status == "approximate"


@pytest.mark.parametrize(("load", "eccentricity"), CASES + BEYOND)
def test_the_exact_deflection_agrees_with_shooting(column, load, eccentricity):
    found = value(column["exact"], load, eccentricity)
    assert found == pytest.approx(shot(load, eccentricity, found), rel=1e-6)


@pytest.mark.parametrize(("load", "eccentricity"), [*CASES, (1.1, 0.01), (1.05, 0.002), (1.2, 0)])
def test_the_closed_form_is_the_cubics_largest_root(column, load, eccentricity):
    assert value(column["cubic"], load, eccentricity) == pytest.approx(
        largest_root(load, eccentricity), rel=1e-9
    )


def test_compiled_results_have_a_value_over_the_whole_range(column):
    exact, cubic = (derive.compile(column[name].rhs, [m, Theta])(*GRID) for name in ("exact", "cubic"))
    assert np.isfinite(exact).all()
    for i in range(0, len(exact), 250):
        assert exact[i] == pytest.approx(shot(GRID[0][i], GRID[1][i], exact[i]), rel=1e-8)
    assert cubic == pytest.approx(np.vectorize(largest_root)(*GRID), rel=1e-8)


@pytest.mark.parametrize("name", ["exact", "cubic"])
def test_generated_c_agrees_with_the_compiled_result(column, toolchain, tmp_path, name):
    (tmp_path / "f.c").write_text(derive.code(column[name].rhs, [m, Theta], language="c"), encoding="utf-8")
    subprocess.run(
        [toolchain("gcc"), "-O2", "-shared", "-fPIC", "f.c", "-o", "f.so", "-lm"], cwd=tmp_path, check=True
    )
    function = ctypes.CDLL(str(tmp_path / "f.so")).f
    function.restype, function.argtypes = ctypes.c_double, [ctypes.c_double] * 2
    expected = derive.compile(column[name].rhs, [m, Theta])(*GRID)
    assert list(map(function, *GRID)) == pytest.approx(expected, rel=1e-8)


def test_the_series_errs_by_the_fifth_power_of_the_eccentricity(column):
    def error(eccentricity):
        found = value(column["series"], 0.5, eccentricity)
        return found - shot(0.5, eccentricity, found)

    assert error(0.02) / error(0.01) == pytest.approx(32, rel=0.01)


def test_the_centric_curve_and_its_summit_agree_with_shooting(column):
    assert value(column["centric_exact"], 1.2) == pytest.approx(shot(1.2, 0, 0.65))
    summit = minimize_scalar(lambda load: -shot(load, 0, 0.8), bounds=(1.6, 1.9))
    assert float(column["southwell"].rhs) == pytest.approx(-summit.fun)


def test_poeschls_formula_is_the_centric_one_near_the_critical_load(column):
    assert value(column["poeschl"], 1.0001) == pytest.approx(value(column["centric_exact"], 1.0001), rel=1e-3)


@pytest.mark.parametrize("name", ["centric", "poeschl"])
def test_the_centric_formulas_err_most_at_the_heaviest_load(column, name):
    error = value(column[name], 1.2) / shot(1.2, 0, 0.65) - 1
    assert error <= column[f"{name}_bound"].rhs <= 1.011 * error


def test_each_certified_bound_is_just_above_the_sampled_error(column):
    x, a = np.linspace(0, 21 * np.pi**2 / 800, 99), np.linspace(0, 27 * np.pi**2 / 2000, 99)
    angle = np.pi / 2 * (1 - np.sqrt(np.linspace(0.9, 1.2, 98)[:, None] * (1 - a)))
    sampled = {
        "root_error_absolute": 1 - x / 2 - np.sqrt(1 - x),
        "root_error": (1 - x / 2) / np.sqrt(1 - x) - 1,
        "cotangent_error": np.tan(angle) / angle - 1,
        "second_root_error": (1 - a / 2) / np.sqrt(1 - a) - 1,
    }
    for name, errors in sampled.items():
        assert errors.max() <= column[name].rhs <= 1.011 * errors.max()


def test_no_condition_is_undefined(column):
    assert not any(test.has(sp.nan, sp.zoo) for step in column.results.values() for test in step.conditions)


def test_the_cubic_carries_the_texts_ranges(column):
    def failing(load, eccentricity):
        tests = (test for test in column["cubic"].conditions if test.free_symbols <= {m, Theta})
        return [test for test in tests if not test.subs({m: load, Theta: eccentricity})]

    assert not failing(1, 0.01)
    assert failing(0.5, 0.01) and failing(1.3, 0.01) and failing(1, 0.2)


def test_all_53_equations_are_recorded_and_all_that_can_be_read_hold(column):
    assert {entry.place for entry in TEXT.entries} >= {f"({number})" for number in range(1, 54)}
    verdicts = {entry.id: compare(TEXT, entry, column).verdict for entry in TEXT.entries}
    assert {name: verdict for name, verdict in verdicts.items() if verdict not in ("holds", "illegible")} == {
        "column.centric.error": "approximate"
    }


def test_a_changed_premise_no_longer_fits_the_print(monkeypatch):
    given = derive.Derivation.given

    def twice_the_moment(d, premise, why=""):
        return given(d, sp.Eq(premise.lhs, 2 * premise.rhs) if premise.lhs == elastica.M else premise, why)

    monkeypatch.setattr(derive.Derivation, "given", twice_the_moment)
    d = derive.Derivation("A wrong moment")
    elastica.bending(d)
    elastica.first_integral(d)
    (printed,) = (entry for entry in TEXT.entries if entry.id == "column.10")
    assert compare(TEXT, printed, d).verdict == "erratum"
