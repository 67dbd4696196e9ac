import itertools
import threading

import pytest
import sympy as sp
from flint import acb, arb, ctx

from derive import Root
from derive.checker import functions
from derive.checker.balls import Program, evaluate, traced
from derive.checker.values import Unsupported, precision

x, y = sp.symbols("x y")
R = sp.Rational
# Both sides of every cut, and the cuts themselves.
PLACES = [R(1, 3), R(-1, 3), R(5, 2), R(-5, 2), sp.I / 3, -sp.I / 3, 5 * sp.I / 2, -5 * sp.I / 2]
PLACES += [R(-3, 2) + sp.I / 2, R(3, 2) - 2 * sp.I, sp.S.Zero, sp.S.One, sp.S.NegativeOne, sp.Integer(3)]
RULES = functions.ELEMENTARY | functions.SPECIAL
UNARY = [f for f in RULES if 1 in getattr(f, "nargs", ()) and f not in (sp.LeviCivita, sp.lerchphi)]
WITH_ORDER = [sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.hankel1, sp.hankel2, sp.expint, sp.polylog]
WITH_ORDER += [sp.lowergamma, sp.uppergamma, sp.legendre, sp.chebyshevt, sp.chebyshevu, sp.hermite]
WITH_ORDER += [sp.laguerre, sp.zeta, sp.polygamma, sp.elliptic_f, sp.elliptic_e]


def disagreements(expr, points):
    """Where both SymPy and the evaluator give a number, and the numbers differ."""
    program, found = Program([expr]), []
    for point in points:
        (ours,) = program.enclose(point)
        if not ours.is_finite():
            continue
        try:
            theirs = complex(expr.xreplace(point).evalf(20))
        except (TypeError, ValueError, ZeroDivisionError):
            continue
        if not abs(ours - acb(theirs)).abs_lower() <= 1e-12 * (1 + abs(theirs)):
            found.append((point, complex(ours), theirs))
    return found


@pytest.mark.parametrize("function", UNARY, ids=str)
def test_functions_take_sympys_branches(function):
    assert disagreements(function(x), [{x: place} for place in PLACES]) == []


@pytest.mark.parametrize("function", WITH_ORDER, ids=str)
def test_functions_of_an_order_take_sympys_branches(function):
    points = [{x: n, y: z} for n in (sp.Integer(2), R(4, 3)) for z in PLACES[1:4] + PLACES[7:9]]
    assert disagreements(function(x, y), points) == []


@pytest.mark.parametrize("function", [sp.Pow, sp.binomial, sp.rf, sp.ff, sp.beta, sp.Mod, sp.atan2], ids=str)
def test_functions_of_two_arguments_follow_sympys_conventions(function):
    values = [sp.Integer(k) for k in (-3, -1, 0, 2)] + [R(-5, 2), R(1, 3)]
    points = [{x: a, y: b} for a, b in itertools.product(values, repeat=2)]
    assert disagreements(function(x, y), points) == []


@pytest.mark.parametrize(
    "expr",
    [
        sp.hyper([R(1, 3), 2], [R(5, 2)], x),
        sp.hyper([R(1, 3), R(1, 5), R(1, 7)], [R(5, 2), 2], x),
        sp.LambertW(x, -1),
        sp.assoc_legendre(sp.Symbol("n"), 1, x).subs("n", 3),
        sp.lerchphi(x / 4, 2, R(1, 3)),
        sp.harmonic(x, 2),
    ],
    ids=str,
)
def test_other_functions_take_sympys_branches(expr):
    assert disagreements(expr, [{x: place} for place in PLACES[:10]]) == []


@pytest.mark.parametrize("function", [sp.jn, sp.yn], ids=str)
def test_spherical_bessel_functions_have_no_cut(function):
    closed_form = sp.expand_func(function(2, x))
    assert all(evaluate(function(2, x) - closed_form, {x: place}).contains(0) for place in PLACES[:10])


def test_a_wide_ball_holds_every_value():
    expr = sp.Abs(x) + sp.Piecewise((sp.sin(x), x < 0), (x**2 + 1, True)) + sp.floor(x) + sp.Max(x, R(1, 4))
    enclosure = evaluate(expr, {x: arb(0, 0.5)})
    assert enclosure.is_finite()
    assert all(enclosure.contains(evaluate(expr, {x: R(k, 20)})) for k in range(-10, 11))


def test_a_pole_has_no_finite_enclosure_even_under_a_bounded_function():
    assert not evaluate(sp.atan(1 / x), {x: 0}).is_finite()
    assert not evaluate(sp.tan(sp.pi * x), {x: R(1, 2)}).is_finite()


def test_a_root_is_enclosed_tightly():
    with precision(400):
        root = evaluate(Root(y**2 - x, y, (0, 2)), {x: 2}, bits=400)
        assert root.overlaps(acb(2).sqrt())
        assert root.rad() < 1e-110


def test_a_pole_or_an_empty_bracket_is_no_root():
    assert not evaluate(Root(1 / (3 * y - 1), y, (0, 2))).is_finite()
    assert not evaluate(Root(y**2 + 1, y, (0, 2))).is_finite()


def test_a_quadrature_finds_a_narrow_peak():
    integral = sp.Integral(sp.exp(-x) + sp.exp(-(10**6) * (sp.log(x) - 3) ** 2) / x, (x, 0, sp.oo))
    assert abs(evaluate(integral - 1 - sp.sqrt(sp.pi) / 1000, bits=256)) < 1e-20


def test_estimates_are_traced():
    k = sp.Symbol("k", integer=True)
    with traced() as exact:
        evaluate(sp.Sum(1 / k**2, (k, 1, 10)))
    with traced() as estimated:
        evaluate(sp.Sum(1 / k**2, (k, 1, sp.oo)), bits=256)
    assert (exact.methods, estimated.methods) == (set(), {"the tail of a series"})


def test_what_has_no_rule_is_named():
    with pytest.raises(Unsupported, match="mathieus"):
        evaluate(sp.mathieus(1, 2, x), {x: 1})


def test_threads_keep_their_own_precision_and_leave_none_behind():
    before, accuracies = ctx.prec, {}

    def work(bits):
        accuracies[bits] = {evaluate(sp.exp(sp.pi), bits=bits).rel_accuracy_bits() for _ in range(300)}

    threads = [threading.Thread(target=work, args=(bits,)) for bits in (64, 1000)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert all(len(seen) == 1 and bits - 10 < min(seen) <= bits for bits, seen in accuracies.items())
    assert ctx.prec == before
