import pytest
import sympy as sp

import derive
from export.languages import LANGUAGES
from export.languages.names import Scope, name_of, spelt

AWKWARD = [
    *("T", "t", "T_cap", "x'", "x''", "x_prime", "λ", "lambda", "lambda_", "Θ", "ϑ", "θ", "theta", "I", "E"),
    *(
        r"\hat{x}",
        "x_{1}",
        "x_1",
        "x₁",
        "2x",
        "_x",
        "a__b",
        "a b",
        "ł",
        "力",
        "",
        "f",
        "F",
        "x" * 99,
        "x" * 98,
    ),
    *("gamma", "y0", "e", "i", "value", "res", "shape", "iteration", "active", "sin_1", "sum_1", "f_mod"),
    *("elliptic_f", "carlson_rf", "f_root1", "low", "fa", "maximum", "signum", "a = 1; b", "{0}", "%s"),
]


@pytest.mark.parametrize(
    ("name", "identifier"),
    [
        ("Δt", "Deltat"),
        ("λ", "lambda"),
        ("x'", "x_prime"),
        ("ẋ", "x_dot"),
        ("długość", "dlugosc"),
        (r"\sigma_{\mathrm{max}}", "sigma_max"),
        ("x₁", "x1"),
        ("力", "x"),
    ],
)
def test_spelling(name, identifier):
    assert spelt(name) == identifier


def test_derivatives_and_indexed_symbols_have_names():
    t, w = sp.Symbol("t"), sp.Function("w")
    quantities = [w(t), w(t).diff(t), w(t).diff(t, 2), sp.IndexedBase("a")[1], t + 1]
    assert [spelt(name_of(each)) for each in quantities] == ["w", "dw_dt", "d2w_dt2", "a_1", "value"]


def test_a_name_that_is_fine_is_kept_whatever_comes_before_it():
    scope = Scope(["if"], ignores_case=True)
    assert scope.claim_all(["θ", "T", "if", "theta", "t", "if_"]) == [
        "theta_",
        "T_cap",
        "if_2",
        "theta",
        "t",
        "if_",
    ]


def test_any_symbol_can_be_an_argument(language, function, agrees):
    names = [*AWKWARD, *sorted(LANGUAGES[language].taken), *sorted(LANGUAGES[language].library)[::9]]
    symbols = [sp.Dummy(name) for name in names]
    z = sp.Symbol("low")
    total = sp.Add(*(n * symbol for n, symbol in enumerate(symbols, 1)))
    point = range(1, len(symbols) + 1)
    first = symbols[0]
    extras = sp.elliptic_f(first, 0.5), sp.Max(first, 0), sp.sign(first), sp.gamma(first), sp.Mod(first, 3)
    expected = sum(n * n for n in point), *(extra.subs(first, 1) for extra in extras), 1
    outputs = [total, *extras, derive.Root(z**2 - sp.Add(*symbols[:60]) / 1830, z, (0, 9))]
    agrees(language, [function("f", outputs, symbols, {tuple(point): expected})])


def test_any_result_can_name_a_function(language, function, agrees):
    table, x = LANGUAGES[language], sp.Symbol("x")
    names = [*AWKWARD, "main", "differs", "failures", "got1", "batch", "batch_test", "exported", "self_test"]
    names += sorted(table.taken | table.library)[::3]
    agrees(language, [function(name, x + n, [x], {1: n + 1}) for n, name in enumerate(names)])
