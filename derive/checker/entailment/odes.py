"""Solutions of a differential equation. SymPy proposes them; they are checked by substitution."""

from functools import lru_cache

import sympy as sp

from derive.checker import identity
from derive.checker.entailment.algebra import is_zero, linear_parts, normal
from derive.checker.entailment.calls import Calls, Function
from derive.checker.entailment.literals import Literal, evident, is_smooth
from derive.checker.entailment.systems import System
from derive.checker.values import time_left
from derive.checker.verdict import Status

_MEROMORPHIC = (sp.exp, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)


def general_solution(
    calls: Calls, equation: sp.Expr, x: sp.Symbol, known: System | None
) -> tuple[Function, sp.Lambda] | None:
    """A function and a family of formulas for it. Given what is `known`, the family holds every solution."""
    held = calls.within([equation])
    if not held or not calls.order(top := max(held, key=calls.order)) or top.args != (x,):
        return None
    function, order = calls.origin(top)[0], calls.order(top)
    own = calls.within([equation], function)
    parts = {kernel: (slope, rest) for kernel, slope, rest in linear_parts(equation)}
    if any(call.args != (x,) for call in own) or top not in parts:
        return None
    slope, rest = parts[top]
    if known and not (evident(Literal("!=", slope)) or (not slope.has(x) and known.rules_out_zero(slope))):
        return None
    highest = normal(-rest / slope)
    constants = [sp.Dummy("C", **({"real": True} if top.is_real or not known else {})) for _ in range(order)]
    if own == [top]:
        body = _integrated(calls, highest, x, constants)
    elif own == held:
        body = _solved(calls, top - highest, function(x), constants, known)
    else:
        return None
    if body is None or (known and not (is_smooth(body, x) and is_smooth(highest, x))):
        return None
    formula = sp.Lambda((x,), body)
    return (function, formula) if _vanishes(calls.defined(top - highest, function, formula)) else None


def unique_solution(
    calls: Calls, equation: sp.Expr, goal: Literal, x: sp.Symbol, known: System
) -> tuple[Function, sp.Lambda] | None:
    """The goal f(x) = formula, if that solves f' = a polynomial in f and x, and has no branch cut.

    Two solutions that meet then agree throughout: a smooth f cannot follow the formula into a pole.
    """
    call, body = goal[1:] if calls.within([goal.lhs]) else goal[:0:-1]
    if calls.within([goal.gap]) != [call] or call.args != (x,) or calls.order(call) or body.has(call):
        return None
    top, value = calls.shifted(call, [1]), sp.Dummy()
    parts = {kernel: (slope, rest) for kernel, slope, rest in linear_parts(equation)}
    if top not in parts or not set(calls.within([equation])) <= {call, top}:
        return None
    slope, rest = parts[top]
    if slope.has(x) or rest.has(top) or not known.rules_out_zero(slope):
        return None
    waves = {part: sp.Dummy() for part in body.atoms(*_MEROMORPHIC) if part.args[0].is_polynomial(x)}
    if not (
        rest.xreplace({call: value}).is_polynomial(x, value)
        and body.xreplace(waves).is_rational_function(x, *waves.values())
    ):
        return None
    formula = sp.Lambda((x,), body)
    return (call.func, formula) if _vanishes(calls.defined(equation, call.func, formula)) else None


def _integrated(calls: Calls, body: sp.Expr, x: sp.Symbol, constants: list[sp.Dummy]) -> sp.Expr:
    for constant in constants:
        t = sp.Dummy("t", real=True)
        if calls.within([body]) or (primitive := sp.integrate(body, x, conds="none")).has(sp.Integral):
            primitive = calls.standard(sp.Integral(body.subs(x, t), (t, 0, x)))
        body = primitive + constant
    return body


def _solved(
    calls: Calls, equation: sp.Expr, call: sp.Expr, constants: list[sp.Dummy], known: System | None
) -> sp.Expr | None:
    (x,), own = call.args, calls.within([equation])
    linear = not calls.within(equation.diff(each) for each in own)
    # SymPy may never return from a nonlinear equation of a higher order.
    if not linear and (known or len(constants) > 1):
        return None
    body = _proposal(equation.xreplace({each: call.diff(x, calls.order(each)) for each in own}), call)
    if body is None or len(names := body.free_symbols - equation.free_symbols - {x}) != len(constants):
        return None
    body = body.xreplace(dict(zip(sp.ordered(names), constants, strict=True)))
    if not known:
        return body
    # n independent solutions of a linear equation of order n span them all.
    basis = [body.diff(constant) for constant in constants]
    if any(each.has(*constants) or (constants[0].is_real and not each.is_real) for each in basis):
        return None
    wronskian = sp.Matrix([[each.diff(x, n) for each in basis] for n in range(len(basis))]).det("berkowitz")
    return (
        body if known.rules_out_zero(wronskian.subs(x, 0 if wronskian.subs(x, 0).is_finite else 1)) else None
    )


@lru_cache(maxsize=64)
def _proposal(equation: sp.Expr, call: sp.Expr) -> sp.Expr | None:
    try:
        found = sp.dsolve(equation, call)
    except (NotImplementedError, ValueError, TypeError, RecursionError):
        return None
    solution = found[0] if isinstance(found, list) else found
    explicit = solution.lhs == call and not solution.rhs.has(call.func, sp.Order, sp.Integral)
    return solution.rhs if explicit else None


def _vanishes(expr: sp.Expr) -> bool:
    return (
        is_zero(expr)
        or identity.verify_quietly(expr, sp.S.Zero, timeout=time_left() / 4).status is Status.PROVED
    )
