"""The text's approximations, each with its certified error, from the elliptic integral to a cubic."""

import sympy as sp
from sympy import Eq, Rational, cos, cot, pi, sin, sqrt, tan

from derive.mechanics.eccentric_column.notation import Theta, a, m, number, phi, phi_1, u, vartheta, x
from derive.steps.derivation import Derivation
from derive.steps.moves.polynomials import factored_through_roots
from derive.steps.step import Step
from identities.general import IDENTITIES

# The ranges that the text keeps to.
LARGEST = {m: Rational(6, 5), Theta: Rational(1, 10), vartheta: Rational(1, 2)}
LEAST_LOAD = Rational(9, 10)


def small_term(d: Derivation) -> None:
    d.section("How large the term under the root can be")
    root = d.given(Eq(number(d, "R", "the root in the integrand"), sqrt(1 - x)), "the root in the integrand")
    with d.assuming(x < 1):
        d["root_series"] = root.series(x, 0, 3)
        d["root_two_terms"] = root.series(x, 0, 2)
    d["integral"] = d["legendre"].use(
        _over_phi("elliptic-f-integral"), backwards=True, why="the elliptic integral, written out"
    )
    d["x"] = d.given(Eq(x, 1 - d["integral"].rhs.function ** -2), "the term under the root")
    d["end_cosine"] = d["end"].apply(cos)
    d["end_cosine_squared"] = d["end_cosine"].apply(lambda side: side**2)
    d["end_sine_squared"] = d["end"].apply(lambda side: sin(side) ** 2)
    d["end_sine_fraction"] = d["end_sine_squared"].rearrange(sp.factor)
    x_max = number(d, "x_max", "the largest term under the root")
    with d.assuming(phi_1 < pi / 2):
        largest = d["x"].maximum(phi, (0, phi_1), x_max, why="over the range of integration")
    d["x_max"] = largest.substitute(d["end_sine_fraction"])
    d["x_bound"] = d["x_max"].at(LARGEST, why="it grows with all three")

    absolute = root.approximate(sqrt(1 - x), 1 - x / 2, {x: (0, d["x_bound"].rhs)}, relative=False)
    d["root_error_absolute"] = absolute.error_bound(number(d, "B", "absolute error of the root's two terms"))


def elementary_integral(d: Derivation) -> None:
    d.section("An elementary integral")
    ranges = {x: (0, d["x_bound"].rhs), **{symbol: (0, end) for symbol, end in LARGEST.items()}}
    d["two_terms"] = d["integral"].approximate(
        sqrt(1 - x), 1 - x / 2, ranges, where={x: d["x"].rhs}, why="two terms of the root's series"
    )
    d["root_error"] = d["two_terms"].error_bound(number(d, "epsilon_1", "error of the root's two terms"))
    d["a"] = d.given(Eq(a, d["x"].rhs / (2 * sin(phi) ** 2)), "for short")
    d["a_bound"] = d["a"].at(LARGEST, why="it grows with all three")
    d["root_bound"] = d["a_bound"].apply(lambda side: sqrt(1 - side))
    with d.assuming(a < 1):
        d["short_integral"] = d["two_terms"].substitute(d["a"].solve((vartheta + Theta) ** 2))
    d["antiderivative"] = d["short_integral"].use(_over_phi("sine-squared-denominator-integral"))
    d["tangent"] = d["end"].apply(tan)
    t = number(d, "t", "the eccentricity over the arm at the foot")
    d["large_tangent"] = d["tangent"].approximate(
        sqrt(1 - t**2),
        1,
        small=t,
        where={t: d["end_cosine"].rhs},
        why="near P_k the deflection far exceeds e",
    )
    d["arctangent"] = d["antiderivative"].substitute(d["large_tangent"])


def cubic_equation(d: Derivation) -> None:
    d.section("The cubic")
    d["tangent_equation"] = d["arctangent"].apply(lambda side: tan(side * sqrt(1 - a)))
    complement = Eq(tan(x), cot(pi / 2 * (1 - 2 * x / pi)), evaluate=False)
    d["cotangent_equation"] = d["tangent_equation"].use(complement, why="the complementary angle")
    d["cotangent_series"] = d.given(Eq(number(d, "c", "a cotangent"), cot(x)), "for short").series(x, 0, 1)
    (cotangent,) = d["cotangent_equation"].expr.atoms(cot)
    angle, a_max = cotangent.args[0], d["a_bound"].rhs
    ends = angle.subs({m: LARGEST[m], a: 0}), angle.subs({m: LEAST_LOAD, a: a_max})
    d["reciprocal"] = d["cotangent_equation"].approximate(
        cot(x),
        1 / x,
        {x: sorted(ends), m: (LEAST_LOAD, LARGEST[m]), a: (0, a_max)},
        where={x: angle},
        why="near the critical load the angle is small",
    )
    d["cotangent_error"] = d["reciprocal"].error_bound(number(d, "epsilon_2", "error of 1/x for cot x"))
    inverted = d["reciprocal"].apply(lambda side: 2 * sqrt(1 - a) / (pi * side))
    d["inverted"] = inverted.rearrange(sp.expand_mul)
    d["linear_in_a"] = d["inverted"].approximate(sqrt(1 - a), 1 - a / 2, {a: (0, a_max)})
    d["second_root_error"] = d["linear_in_a"].error_bound(
        number(d, "epsilon_3", "error of 1 - a/2 for the root")
    )
    d["u"] = d.given(Eq(u, vartheta + Theta), "for short")
    in_u = d["linear_in_a"].substitute(d["a"], d["u"].solve(vartheta))
    with d.assuming(m > Rational(1, 4)):
        d["cubic_equation"] = in_u.rearrange(_monic(in_u, u), why="in powers of u")


def closed_forms(d: Derivation) -> None:
    d.section("The cubic's root, on both branches")
    p, q = number(d, "p_c", "the cubic's linear coefficient"), number(d, "q_c", "the cubic's constant term")
    linear, constant = (
        d.given(Eq(name, d["cubic_equation"].lhs.coeff(u, power)), "for short")
        for name, power in ((p, 1), (q, 0))
    )
    Delta = number(d, "Delta", "the cubic's discriminant")
    discriminant = d.given(Eq(Delta, (q / 2) ** 2 + (p / 3) ** 3), "Cardano's discriminant")
    d["discriminant"] = discriminant.substitute(linear, constant)
    with d.assuming(m > Rational(1, 4), m < 1):
        rising = d.claim(p > 0, using=linear, why="below the critical load")
        d["one_real_root"] = d.claim(Delta > 0, using=[discriminant, rising])
        below = d["cubic_equation"].solve(u, why="Cardano's formula")
    deflection = d["u"].solve(vartheta)
    d["cardano"] = deflection.substitute(below)
    root = d["cubic_equation"].solve(u, why="the one positive root, which is the largest")
    d["cubic"] = deflection.substitute(root)


def _over_phi(name: str) -> sp.Eq:
    """A tabled integral, with the text's variable of integration."""
    tabled = IDENTITIES[name]
    renamed = {tabled.lhs.variables[0]: phi, tabled.lhs.limits[0][2]: x}
    return Eq(tabled.lhs.xreplace(renamed), tabled.rhs.xreplace(renamed), evaluate=False)


def _monic(step: Step, unknown: sp.Symbol) -> sp.Eq:
    """The equation as a polynomial that starts with a bare power."""
    polynomial = sp.Poly(sp.numer(sp.together(step.lhs - step.rhs)), unknown)
    terms = (
        factored_through_roots(c / polynomial.LC()) * unknown**power for (power,), c in polynomial.terms()
    )
    return Eq(sp.Add(*terms), 0)
