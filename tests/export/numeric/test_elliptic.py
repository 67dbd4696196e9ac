"""Each elliptic integral is within 8 ulp of Arb wherever it is real."""

import math
from functools import cache

import numpy as np
import pytest
import sympy as sp
from flint import acb

from derive.checker.values import precision

n, phi, m = sp.symbols("n phi m")
INTEGRALS = {
    "K": (sp.elliptic_k(m), [m], acb.elliptic_k),
    "complete E": (sp.elliptic_e(m), [m], acb.elliptic_e),
    "complete Pi": (sp.elliptic_pi(n, m), [n, m], acb.elliptic_pi),
    "F": (sp.elliptic_f(phi, m), [phi, m], acb.elliptic_f),
    "E": (sp.elliptic_e(phi, m), [phi, m], acb.elliptic_e_inc),
    "Pi": (sp.elliptic_pi(n, phi, m), [n, phi, m], acb.elliptic_pi_inc),
}
COUNT = 401


@cache
def cases(name):
    _, args, in_arb = INTEGRALS[name]
    random = np.random.default_rng(7)

    def uniform(low, high):
        return random.uniform(low, high, COUNT)

    def mixed(*kinds):
        return np.choose(random.integers(0, len(kinds), COUNT), kinds)

    sign = random.choice([-1, 1], COUNT)
    amplitude = mixed(
        *(uniform(-size, size) for size in (1.5, 1.5, 10)),
        sign * 10 ** uniform(-10, 20),
        sign * 2 ** uniform(-1074, 1000),
        np.pi / 2 + sign * 10 ** uniform(-16, 0),
    )

    def parameter():
        usual = mixed(
            uniform(-3, 1), 1 - 10 ** uniform(-16, 0), -(10 ** uniform(-20, 60)), 10 ** uniform(-20, 0)
        )
        if phi not in args:
            return usual
        # Above 1, and right up to where m sin^2 reaches 1.
        limit = np.sin(np.clip(abs(amplitude), 1e-3, 1.5)) ** -2
        large = limit - (limit - 1) * mixed(uniform(0, 1), 10 ** uniform(-10, 0))
        return np.where((abs(amplitude) < 1.5) & (uniform(0, 1) < 0.4), large, usual)

    columns = [amplitude if arg is phi else parameter() for arg in args]
    with precision(1400):
        true = [in_arb(*map(acb, point)) for point in np.array(columns).T.tolist()]
        assert all(value.rel_accuracy_bits() > 64 and value.imag.contains(0) for value in true)
    return columns, np.array([float(value.real.mid()) for value in true])


def worst_error(compile_function, name):
    columns, true = cases(name)
    values = compile_function(*INTEGRALS[name][:2])(*columns)
    return (abs(values - true) / np.spacing(abs(true))).max() + 0.5  # Arb's value was rounded


@pytest.mark.parametrize("name", INTEGRALS)
def test_within_eight_ulp_of_arb(compile_native, name):
    assert worst_error(compile_native, name) <= 8


@pytest.mark.parametrize("name", INTEGRALS)
def test_numpy_runs_the_same_program(compile_either, name):
    assert worst_error(compile_either, name) <= 8


inf, nan, quarter = math.inf, math.nan, math.pi / 2
EDGES = {
    "K": {(1,): inf, (0,): quarter, (2,): nan, (-inf,): 0, (inf,): nan, (nan,): nan, (5e-324,): quarter},
    "complete E": {(1,): 1, (0,): quarter, (2,): nan, (-inf,): inf, (nan,): nan, (-1e300,): 1e150},
    "complete Pi": {
        (1, 0.5): inf,
        (0.5, 1): inf,
        (2, 0.5): nan,
        (0, 0): quarter,
        (nan, 0): nan,
        (-inf, 0): 0,
    },
    "F": {
        (0, 5): 0,
        (1, 1): math.atanh(math.sin(1)),
        (2, 1): inf,
        (-2, 1): -inf,
        (1, 2): nan,
        (3, 2): nan,
        (inf, 0.5): inf,
        (-inf, 0.5): -inf,
        (nan, 0.5): nan,
        (1, nan): nan,
        (1e308, 0): 1e308,
        (1, -inf): 0,
        (1, inf): nan,
    },
    "E": {
        (1, 1): math.sin(1),
        (2, 1): 2 - math.sin(2),
        (1, 2): nan,
        (-inf, 0.5): -inf,
        (2.0**-1060, 0.5): 2.0**-1060,
        (1, -inf): inf,
        (1, -1e300): 1e150 * (1 - math.cos(1)),
        (2, -1e300): 1e150 * (1 - math.cos(2)),
    },
    "Pi": {
        (1, 1, 0): math.tan(1),
        (1, 2, 0): inf,
        (3, 1, 0.5): nan,
        (3, 3, 0.5): nan,
        (0.5, 2, 1): inf,
        (0, 7, 0): 7,
    },
}


@pytest.mark.parametrize("name", INTEGRALS)
def test_poles_limits_and_complex_values(compile_either, name):
    values = compile_either(*INTEGRALS[name][:2])(*np.array(list(EDGES[name])).T)
    np.testing.assert_allclose(values, list(EDGES[name].values()), rtol=2e-15)
