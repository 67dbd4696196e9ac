"""The centric column, the critical load, and a small eccentricity."""

import sympy as sp
from sympy import Eq, Rational, pi, sqrt

from derive.mechanics.eccentric_column.cubic import LARGEST, LEAST_LOAD
from derive.mechanics.eccentric_column.notation import Theta, k, m, number, phi_1, u, vartheta
from derive.steps.derivation import Derivation
from derive.steps.step import Step


def centric(d: Derivation) -> None:
    d.section("No eccentricity: the buckled column")
    d["centric_equation"] = d["cubic_equation"].substitute(d["u"]).at(Theta, 0)
    with d.assuming(m > 1):
        d["centric"] = d["centric_equation"].solve(vartheta, why="the straight column, 0, is the other root")
        d["centric_exact"] = d["exact"].at(Theta, 0)
        excess = sqrt(m) - 1
        leading = sp.limit(sp.cancel(d["centric"].rhs ** 2 / excess), m, 1)
        t = number(d, "t_m", "the load's excess, sqrt(m) - 1")
        d["poeschl"] = d["centric"].approximate(
            d["centric"].rhs.subs(sqrt(m), 1 + t),
            sqrt(leading * t),
            small=t,
            where={t: excess},
            why="Poeschl's formula: m is 1 in the denominator",
        )
    _against_the_exact_curve(d)


def _against_the_exact_curve(d: Derivation) -> None:
    curve, loads = d["centric_exact"], {m: (Rational(101, 100), LARGEST[m])}
    heaviest = _as_exact(d, curve.at(m, LARGEST[m]))
    errors = []
    for name, mark, formula in (
        ("centric", "c", "the centric formula"),
        ("poeschl", "P", "Poeschl's formula"),
    ):
        in_place = curve.approximate(curve.rhs, d[name].rhs, loads, why=f"{formula} for the exact curve")
        d[f"{name}_bound"] = in_place.error_bound(number(d, f"B_{mark}", f"relative error of {formula}"))
        errors.append(_error(d, d[name].at(m, LARGEST[m]), heaviest, f"epsilon_{mark}", formula))
    ratio = Eq(number(d, "r", "the centric formula's error over Poeschl's"), errors[0].lhs / errors[1].lhs)
    d["error_ratio"] = d.given(ratio, "which is closer, at the heaviest load").substitute(*errors)


def largest_deflection(d: Derivation) -> None:
    d.section("The largest deflection of a centric column")
    complete = d["equation"].at(Theta, 0)
    with d.assuming(k < 1):
        modulus = d.given(Eq(k**2, complete.rhs.args[0]), "the modulus of the complete integral")
        d["centric_curve"] = complete.substitute(modulus.solve(m)).solve(vartheta)
    rate = d["centric_curve"].differentiate(k)
    stationary = rate.substitute(d.given(Eq(rate.lhs, 0), "at the largest deflection"))
    summit = stationary.solve(k, bracket=(Rational(1, 10), Rational(99, 100)))
    largest = number(d, "vartheta_max", "the largest deflection of a centric column, over length")
    d["southwell"] = d["centric_curve"].substitute(summit).called(largest)


def critical(d: Derivation) -> None:
    d.section("At the critical load")
    d["critical_equation"] = d["cubic_equation"].at(m, 1)
    d["critical_arm"] = d["critical_equation"].solve(u)
    d["critical"] = d["u"].solve(vartheta).substitute(d["critical_arm"])
    d["critical_example"] = d["critical"].at(Theta, LARGEST[Theta])
    d["critical_example_exact"] = d["exact"].at({m: 1, Theta: LARGEST[Theta]})
    exact = _as_exact(d, d["critical_example_exact"])
    d["critical_error"] = _error(d, d["critical_example"], exact, "epsilon_k", "the formula at P_k")


def small_eccentricity(d: Derivation) -> None:
    d.section("Below the critical load: a series in the eccentricity")
    deflection = d["end_cosine"].solve(vartheta).rearrange(sp.expand)
    with d.assuming(m < LEAST_LOAD, Theta < LARGEST[Theta]):
        in_amplitude = d["legendre"].substitute(d["end_cosine"].solve(vartheta + Theta))
        amplitude = in_amplitude.solve(
            phi_1, bracket=(0, pi * sqrt(m) / 2), why="the integrand is at least 1"
        )
    d["series"] = deflection.substitute(amplitude).series(
        Theta, 0, 5, why="its first term is the secant formula of the linear theory"
    )


def _as_exact(d: Derivation, deflection: Step) -> Step:
    return deflection.called(number(d, "vartheta_e", "the exact deflection, over length"))


def _error(d: Derivation, approximate: Step, exact: Step, name: str, formula: str) -> Step:
    error = Eq(number(d, name, f"relative error of {formula}"), vartheta / exact.lhs - 1)
    return d.given(error, f"the error of {formula}").substitute(approximate, exact)
