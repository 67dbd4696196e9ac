"""Carries out the derivatives in a claim."""

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.domain import Domain
from derive.checker.inputs import nodes, rebuilt


def partial_orders(derivative: sp.Derivative) -> tuple[int, ...] | None:
    """For a plain partial derivative of an undefined function: its order in each argument."""
    if not isinstance(derivative.expr, AppliedUndef):
        return None
    args = derivative.expr.args
    orders = [0] * len(args)
    for variable, count in derivative.variable_count:
        if variable not in args or not count.is_Integer or sum(arg.has(variable) for arg in args) > 1:
            return None
        orders[args.index(variable)] += int(count)
    return tuple(orders)


def is_pending(node: sp.Basic) -> bool:
    return isinstance(node, sp.Derivative) and partial_orders(node) is None


def differentiated(expr: sp.Basic, domain: Domain) -> sp.Basic:
    """With every derivative carried out that can be."""
    return rebuilt(expr, lambda node: _carry_out(node, domain) if is_pending(node) else node)


def derivative(expr: sp.Basic, variable: sp.Symbol, domain: Domain) -> sp.Basic:
    return _carry_out(sp.Derivative(expr, variable), domain)


def _carry_out(node: sp.Derivative, domain: Domain) -> sp.Basic:
    if not all(count.is_Integer for _, count in node.variable_count):
        return node
    # SymPy differentiates Abs and its like only in symbols that it knows to be real.
    stand_ins = {}
    if any(isinstance(part, sp.Abs | sp.sign | sp.re | sp.im | sp.conjugate) for part in nodes(node)):
        stand_ins = {s: sp.Dummy(s.name, real=True) for s in domain.narrowed if not s.is_real}
    node = node.xreplace(stand_ins)
    result = node.expr
    for variable, count in node.variable_count:
        for _ in range(count):
            result = result.diff(variable)
    return result.xreplace({new: old for old, new in stand_ins.items()})
