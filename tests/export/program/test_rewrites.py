"""The checker certifies each rule, and Arb shows that the usual cancellations are gone."""

import math

import pytest
import sympy as sp

import derive
from export.program.rewrites import RULES, a, c

x, y = sp.symbols("x y")
p, q = sp.symbols("p q", real=True)
THIRD = sp.Rational(1, 3)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_the_checker_certifies_each_rule(rule):
    verdict = derive.verify(rule.before, rule.after.subs(c, rule.c_is), timeout=60)
    assert verdict.status in ("proved", "confirmed"), verdict


def test_the_checker_would_refute_a_wrong_rule():
    assert derive.verify(RULES[1].before, RULES[1].after.subs(a, -a), timeout=60).status == "refuted"


def test_a_rewrite_does_not_hide_an_overflow():
    assert derive.compile(x - sp.sqrt(x**2 - x * y), [x, y])([1e100, 1e200], 2).tolist() == [1, -math.inf]


def cardano(p, q):
    root = sp.sqrt(q**2 / 4 + p**3 / 27)
    (by_sympy,) = [r for r in sp.solve(x**3 + p * x + q, x) if not r.has(sp.I)]
    real_roots = sp.real_root(root - q / 2, 3) + sp.real_root(-root - q / 2, 3)
    return [real_roots, (root - q / 2) ** THIRD - (root + q / 2) ** THIRD, by_sympy]


NEAR_ZERO, WIDE = {x: (-1, 1), y: (1, 2)}, {x: (0, 1e18), y: (1e-9, 1)}
CASES = [
    *((rule.before.subs(a, x), {x: (-0.9, 25)}) for rule in RULES if rule.before.free_symbols == {a}),
    ((1 - sp.cos(x)) / x**2, NEAR_ZERO),
    (y - y * sp.cos(2 * x), NEAR_ZERO),
    (1.0 - sp.exp(-x), NEAR_ZERO),
    (sp.exp(x) / 2 - sp.exp(-x) / 2, NEAR_ZERO),
    (sp.log(1 + x**2 * y), NEAR_ZERO),
    (sp.log(1 - sp.exp(-x)), {x: (1e-30, 60)}),
    (sp.sqrt(1 + x) - 1, NEAR_ZERO),
    (y - sp.sqrt(y**2 - x**2 / 2), NEAR_ZERO),
    (sp.sqrt(1 + x) - sp.sqrt(1 - x), NEAR_ZERO),
    (sp.sqrt(x + 1) - sp.sqrt(x), WIDE),
    (sp.sqrt(x + y) - sp.sqrt(x), WIDE),
    (sp.sqrt(x**2 + 1) + x, {x: (-1e12, 1e12)}),
    (sp.sqrt(x**2 + 2 * x + 2) - x - 1, WIDE),
    (sp.log(x + 1) - sp.log(x), WIDE),
    (sp.exp(y + x) - sp.exp(y), NEAR_ZERO),
    ((sp.sin(y / 2 + x / 2) - sp.sin(y / 2)) / x, NEAR_ZERO),
    (sp.cos(y) - sp.cos(y + x), NEAR_ZERO),
    (2**x - 1, NEAR_ZERO),
    ((1 - (1 + x / 2) ** -y) / x, NEAR_ZERO),
    (sp.cbrt(x + 1) - sp.cbrt(x), WIDE),
    *(
        ((-x + sign * sp.sqrt(x**2 + 4 * y * p)) / (2 * y), {x: (-1e9, 1e9), y: (1e-9, 1), p: (1, 2)})
        for sign in (1, -1)
    ),
    *((root, {x: (-1e9, 1e9), y: (1e-9, 1), p: (1, 2)}) for root in sp.solve(y * q**2 + x * q - p, q)),
    (-x / (2 * y) + sp.sqrt(x**2 + 4 * y) / (2 * y), WIDE),
    (1 - x + sp.sqrt((x - 1) ** 2 + y), WIDE),
    *((form, {p: (1e-6, 1e3), q: (-1e3, 1e3)}) for form in cardano(p, q)),
    (cardano(p, q)[0].xreplace({p: p**2 + 1, q: 3 * q - p * q}), {p: (0, 1), q: (-1e3, 1e3)}),
]


@pytest.mark.parametrize(("expr", "domain"), CASES, ids=lambda value: str(value)[:60])
def test_nothing_cancels(expr, domain):
    accuracy = derive.compile(expr, list(domain)).accuracy(domain, samples=200)
    # erfc of a large argument is SciPy's, whose error grows with the square of it.
    assert accuracy.ulps < (1000 if expr.has(sp.erf) else 12), accuracy
    assert accuracy.samples > 100
