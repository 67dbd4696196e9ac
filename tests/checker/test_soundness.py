"""Random expressions, rewritten by sound rules or mutated. mpmath is the independent judge."""

import os
import random

import mpmath
import pytest
import sympy as sp

from derive.checker.identity import prove, screen, verify_quietly

z = sp.Symbol("z")
x, y = sp.symbols("x y", real=True)
a = sp.Symbol("a", positive=True)
k = sp.Symbol("k", integer=True)
R = sp.Rational
VALUES = {
    z: [2, -3, R(-1, 2), 4 * sp.I, -sp.I / 3, R(-7, 3) + 5 * sp.I, R(1, 3) - 2 * sp.I],
    x: [R(1, 3), R(-1, 3), R(7, 2), R(-9, 4), 0, 1, -1],
    y: [R(2, 5), R(-3, 5), R(11, 3), R(-13, 3), 0, 1],
    a: [R(1, 5), R(9, 10), 1, R(7, 3), 8],
    k: [-3, -2, 0, 1, 2, 5],
}
LEAVES = [z, x, x, y, a, a, k, sp.S.One, sp.Integer(2), sp.Integer(-3), R(1, 2), sp.pi]
UNARY = [sp.exp, sp.log, sp.sqrt, sp.sqrt, sp.sin, sp.cos, sp.tan, sp.tanh, sp.cosh, sp.atan, sp.asin]
UNARY += [sp.acos, sp.asinh, sp.acosh, sp.Abs, sp.Abs, sp.sign, sp.floor, sp.gamma, sp.erf, sp.cbrt, sp.re]
UNARY += [lambda u: u**2, lambda u: -u, lambda u: 1 / u, lambda u: u**k, lambda u: a**u]
MPMATH = {"Add": lambda *terms: mpmath.fsum(terms), "Mul": lambda *factors: mpmath.fprod(factors), "Pow": pow}
MPMATH |= {"Abs": abs, "Max": max, "conjugate": mpmath.conj, "ceiling": mpmath.ceil}
# SEEDS=5000 runs a longer search.
SEEDS = range(int(os.environ.get("SEEDS", "60")))

SOUND = [
    lambda u, v: u * (sp.sin(v) ** 2 + sp.cos(v) ** 2),
    lambda u, v: sp.expand((u + v) ** 2 - u**2 - v**2, deep=False) / (2 * v),
    lambda u, v: (u**2 - v**2) / (u - v) - v,
    lambda u, v: sp.exp(sp.log(u) + v, evaluate=False) * sp.exp(-v),
    lambda u, v: sp.Pow(sp.sqrt(u), 2, evaluate=False),
    lambda u, v: sp.sin(sp.asin(u), evaluate=False),
    lambda u, v: sp.sinh(sp.asinh(u), evaluate=False),
    lambda u, v: sp.gamma(u + 1) / sp.gamma(u),
    lambda u, v: u + sp.Max(x, y) - (x + y + sp.Abs(x - y)) / 2,
    lambda u, v: u + sp.cos(2 * v) - 1 + 2 * sp.sin(v) ** 2,
]
# Each holds on part of the plane only.
TEMPTING = [
    lambda u, v: sp.sqrt(sp.expand(u**2, deep=False), evaluate=False),
    lambda u, v: sp.sqrt(u * v) * sp.sqrt(u) / sp.sqrt(v),
    lambda u, v: u * sp.sqrt(v) * sp.sqrt(1 / v),
    lambda u, v: u + sp.log(u * v) - sp.log(u) - sp.log(v),
    lambda u, v: u + sp.log(v**2) - 2 * sp.log(v),
    lambda u, v: sp.log(sp.exp(u), evaluate=False),
    lambda u, v: sp.asin(sp.sin(u), evaluate=False),
    lambda u, v: sp.atan(sp.tan(u), evaluate=False),
    lambda u, v: sp.acosh(sp.cosh(u), evaluate=False),
    lambda u, v: sp.Pow(u**3, R(1, 3), evaluate=False),
    lambda u, v: u + sp.atan(v) + sp.atan(1 / v) - sp.pi / 2,
    lambda u, v: u * sp.sign(v) ** 2,
    lambda u, v: u + sp.floor(u + v) - sp.floor(u) - sp.floor(v),
    lambda u, v: u + sp.Abs(u + v) - sp.Abs(u) - sp.Abs(v),
    lambda u, v: u * sp.sqrt(1 - sp.sin(v) ** 2) / sp.cos(v),
    lambda u, v: u + (u * v) ** y - u**y * v**y,
    lambda u, v: sp.Abs(u),
    lambda u, v: sp.conjugate(u),
    lambda u, v: -u,
    lambda u, v: u + v / 1000,
]


def expression(rng, depth):
    if depth == 0:
        return rng.choice(LEAVES)
    if rng.random() < 0.5:
        return rng.choice(UNARY)(expression(rng, depth - 1))
    return rng.choice([sp.Add, sp.Mul])(expression(rng, depth - 1), expression(rng, rng.randrange(depth)))


def claim(seed, rules):
    rng = random.Random(seed)
    while True:
        part, other = expression(rng, rng.randint(0, 2)), expression(rng, rng.randint(0, 2))
        outer, rest = rng.choice([*UNARY, *[lambda u: u] * 20]), expression(rng, 1)
        lhs, rhs = outer(part) + rest, outer(rng.choice(rules)(part, other)) + rest
        if lhs != rhs and not sp.Tuple(lhs, rhs).has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds):
            return lhs, rhs


def evaluated(expr, point):
    """Node by node in mpmath, as SymPy's own evalf can take minutes over a nest of functions."""
    if expr.is_Atom:
        return mpmath.mpmathify(point.get(expr, expr).evalf(mpmath.mp.dps))
    name = type(expr).__name__
    args = [evaluated(arg, point) for arg in expr.args]
    result = MPMATH[name](*args) if name in MPMATH else getattr(mpmath, name)(*args)
    if not abs(result) < 1e8:
        raise OverflowError
    if 0 < abs(result) < 1e-20 or 0 < abs(mpmath.im(result)) < 1e-20:
        raise ArithmeticError("rounding may have crossed a cut or a jump")
    return result


def value(expr, point):
    """None where some part is undefined, or where two precisions disagree."""
    try:
        rough, fine = (complex(mpmath.workdps(digits)(evaluated)(expr, point)) for digits in (30, 61))
    except (TypeError, ValueError, ArithmeticError):
        return None
    return fine if abs(rough - fine) <= 1e-15 * abs(fine) else None


def differ_at(lhs, rhs, point):
    left, right = value(lhs, point), value(rhs, point)
    return None if None in (left, right) else abs(left - right) > 1e-12 * (1 + abs(left))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sound_rewriting_is_never_refuted(seed):
    lhs, rhs = claim(seed, SOUND)
    assert verify_quietly(lhs, rhs, timeout=30).status != "refuted", (lhs, rhs)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mutation_is_accepted_only_if_an_independent_evaluation_agrees(seed):
    lhs, rhs = claim(seed, TEMPTING)
    verdict = verify_quietly(lhs, rhs, timeout=30)
    # The prover is tried alone too, as the numbers would otherwise shield it.
    is_proved = prove(lhs, rhs, timeout=30).status == "proved"
    assert not (is_proved and verdict.status == "refuted"), (lhs, rhs, verdict)
    if is_proved or verdict.status in ("proved", "confirmed"):
        rng = random.Random(seed)
        points = [{s: sp.S(rng.choice(values)) for s, values in VALUES.items()} for _ in range(6)]
        assert not any(differ_at(lhs, rhs, point) for point in points), (lhs, rhs, verdict)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_proof_on_a_domain_agrees_with_numbers_there(seed):
    rng = random.Random(seed)
    ends = [-sp.oo, -sp.pi, -1, R(-1, 2), 0, R(1, 2), 1, sp.pi / 2, 5, sp.oo]
    domain = {s: tuple(ends[i] for i in sorted(rng.sample(range(len(ends)), 2))) for s in (x, y, z)}
    lhs, rhs = claim(seed, TEMPTING)
    statuses = {str(check(lhs, rhs, domain=domain, timeout=30).status) for check in (prove, screen)}
    assert statuses != {"proved", "refuted"}, (lhs, rhs, domain)
