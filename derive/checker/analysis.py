"""Proofs that rest on continuity: a checked antiderivative, or a zero derivative and one value."""

from contextlib import suppress

import sympy as sp

from derive.checker.calculus import derivative
from derive.checker.claim import Claim
from derive.checker.domain import Domain, End
from derive.checker.exact.field import GiveUp, Nowhere
from derive.checker.exact.normal import Normaliser
from derive.checker.exact.powers import half_wave
from derive.checker.exact.signs import NONNEGATIVE, POSITIVE
from derive.checker.inputs import nodes, rebuilt
from derive.checker.proof import Proof, Prover, exact_proof

_ENTIRE = (sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi)
_SMOOTH_ON_REALS = (sp.atan, sp.asinh, sp.tanh)
_SIMPLER_WHEN_DIFFERENTIATED = (sp.atan, sp.asin, sp.acos, sp.atanh, sp.polylog)
_LARGEST_INTEGRAND = 30


def may_yield_to_analysis(claim: Claim) -> bool:
    integrals = [node for node in claim.nodes if isinstance(node, sp.Integral)]
    if integrals:
        return all(map(_is_routine, integrals))
    varying = (node for node in claim.nodes if isinstance(node, _SIMPLER_WHEN_DIFFERENTIATED))
    return len(claim.nodes) < 60 and any(node.free_symbols for node in varying)


def analytic_proof(claim: Claim) -> Proof | None:
    return _by_antiderivatives(claim) if claim.has(sp.Integral) else _by_derivative(claim)


def _is_routine(integral: sp.Integral) -> bool:
    """The kinds for which SymPy finds an antiderivative quickly: the choice is by form, not by the clock."""
    if any(len(limit) != 3 for limit in integral.limits) or integral.has(sp.oo, -sp.oo):
        return False
    variables = integral.variables
    varying = [node for node in nodes(integral.function) if node.args and node.has(*variables)]
    powers = [node for node in varying if node.is_Pow and not (node.exp.is_Integer and node.exp > 0)]
    if len(varying) > _LARGEST_INTEGRAND or len(powers) != 1 or any(node.is_Function for node in varying):
        return False
    base, exponent = powers[0].args
    if not (exponent.is_Rational and exponent.q <= 2 and base.is_polynomial(*variables)):
        return False
    return bool(sp.Poly(base, *variables).total_degree() <= 2)


def _by_antiderivatives(claim: Claim) -> Proof | None:
    conditions: list[sp.Basic] = []

    def evaluated(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, sp.Integral):
            return node
        value = node.function
        for variable, low, high in node.limits:
            value = _definite(value, variable, low, high, claim.domain, conditions)
        return value

    try:
        proof = exact_proof(claim.mapped(lambda side: rebuilt(side, evaluated)))
    except GiveUp:
        return None
    if proof is None:
        return None
    free = claim.lhs.free_symbols | claim.rhs.free_symbols
    kept = (c for c in dict.fromkeys([*conditions, *proof.conditions]) if c.free_symbols <= free)
    return Proof("by an antiderivative that was checked by differentiating it", tuple(kept))


def _definite(
    body: sp.Expr,
    variable: sp.Symbol,
    low: sp.Expr,
    high: sp.Expr,
    domain: Domain,
    conditions: list[sp.Basic],
) -> sp.Expr:
    x = sp.Dummy("x", real=True)
    body = body.xreplace({variable: x})
    primitive = sp.integrate(body, x, conds="none", meijerg=False)
    branches = primitive.atoms(sp.Piecewise)
    choices = [
        primitive.xreplace({p: p.args[k].expr for p in branches}) for k in ((0, -1) if branches else (0,))
    ]
    is_ordered = Prover(Claim(low, high, domain)).run(
        lambda at: at.tower.signs.has(at.of(high - low), NONNEGATIVE)
    )
    # Unless the ends are known to be in order, the whole line must do.
    path = domain.within(x, *((End(low, False), End(high, False)) if is_ordered else (None, None)))
    if not is_ordered and not all(is_real(end, domain) for end in (low, high)):
        raise GiveUp
    for choice in choices:
        if is_continuous(choice, x, path) and (
            proof := exact_proof(Claim(derivative(choice, x, path), body, path))
        ):
            conditions += proof.conditions
            return choice.xreplace({x: high}) - choice.xreplace({x: low})
    raise GiveUp


def is_real(expr: sp.Expr, domain: Domain) -> bool:
    return Prover(Claim(expr, sp.S.Zero, domain)).run(lambda at: at.of(expr).is_real)


def _by_derivative(claim: Claim) -> Proof | None:
    """A continuous difference whose derivative is zero is constant on an interval."""
    domain, difference = claim.domain, claim.lhs - claim.rhs
    for x in sorted(difference.free_symbols, key=sp.default_sort_key):
        known = domain[x]
        has_gap = known.integer or (known.nonzero and not (known.lows or known.highs))
        if domain.is_tied(x) or not known.real or has_gap:
            continue
        if not is_continuous(difference, x, domain):
            continue
        if exact_proof(Claim(derivative(difference, x, domain), sp.S.Zero, domain)) is None:
            continue
        for value in (sp.S.Zero, sp.S.One, sp.S.Half, sp.S.NegativeOne, sp.Integer(2)):
            inside = all(value > end.value for end in known.lows) and all(
                value < end.value for end in known.highs
            )
            there = claim.mapped(lambda side, x=x, value=value: side.xreplace({x: value}))
            if inside and (exact_proof(there) or _by_derivative(there)):
                return Proof(f"the difference has zero derivative in {x}, and is zero at {x} = {value}")
    return None


def is_continuous(expr: sp.Expr, x: sp.Symbol, domain: Domain) -> bool:
    """In x, on all its range, and analytic but at isolated points; for nearly all values of other symbols."""

    def matters(node: sp.Basic) -> bool:
        """A part that holds only integers has no neighbouring values for continuity to work from."""
        symbols = node.free_symbols
        return bool(node.args and symbols) and (x in symbols or all(domain[s].integer for s in symbols))

    def check(at: Normaliser) -> bool:
        return all(_is_continuous_node(node, at) for node in nodes(expr) if matters(node))

    with suppress(GiveUp, Nowhere):
        return Prover(Claim(expr, sp.S.Zero, domain)).run(check)
    return False


def _is_continuous_node(node: sp.Basic, at: Normaliser) -> bool:
    if isinstance(node, _ENTIRE) or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
        return True
    signs, u = at.tower.signs, at.of(node.args[-1] if isinstance(node, sp.polylog) else node.args[0])
    if node.is_Pow and node.exp.is_Integer:
        return signs.is_nonzero(u.num)
    if node.is_Pow and node.exp.is_Rational and node.exp > 0:
        return signs.has(u, NONNEGATIVE) and not u.is_zero
    if node.is_Pow or isinstance(node, sp.log):
        return signs.has(u, POSITIVE) or signs.has(-u, POSITIVE)
    if isinstance(node, sp.asin | sp.acos | sp.atanh):
        return u.is_real and signs.has(-u * u + 1, POSITIVE if isinstance(node, sp.atanh) else NONNEGATIVE)
    if isinstance(node, sp.polylog):
        return node.args[0].is_number and signs.has(-u + 1, POSITIVE)
    if isinstance(node, sp.tan):
        return half_wave(at.tower, u + at.tower.pi / 2) is not None
    return isinstance(node, _SMOOTH_ON_REALS) and u.is_real
