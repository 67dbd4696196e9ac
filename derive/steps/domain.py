"""The ranges of the symbols that a step holds on."""

from collections.abc import Iterable, Mapping

import sympy as sp

from derive.errors import DeriveError

Domain = Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]]


def domain_of(inequality: object) -> Domain:
    """`x < 1` as a range of x. Where both sides are symbols, the left one is bounded."""
    if inequality is sp.true:
        return {}
    if isinstance(inequality, sp.And):
        return intersection(domain_of(part) for part in inequality.args)
    if isinstance(inequality, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        for bounded in (inequality, inequality.reversed):
            if bounded.lhs.is_Symbol and not bounded.rhs.has(bounded.lhs):
                below = bounded.lhs == bounded.lts
                return {bounded.lhs: (-sp.oo, bounded.rhs) if below else (bounded.rhs, sp.oo)}
    raise DeriveError(
        f"cannot assume {inequality}: write an inequality that can hold, with a symbol alone on one side, "
        "such as x < 1. State anything else with given()."
    )


def intersection(domains: Iterable[Domain]) -> Domain:
    merged: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] = {}
    for domain in domains:
        for symbol, (low, high) in domain.items():
            if merged.get(symbol, (low, high)) != (low, high):
                low, high = sp.Max(low, merged[symbol][0]), sp.Min(high, merged[symbol][1])
            if (low - high).is_extended_positive:
                raise DeriveError(
                    f"the assumptions leave {symbol} no value: it is above {low} and below {high}"
                )
            merged[symbol] = (low, high)
    return merged


def with_values(domain: Domain, values: Mapping[sp.Symbol, sp.Expr]) -> Domain:
    """What is left of a domain once some of its symbols have values."""
    return {
        symbol: (low.subs(values), high.subs(values))
        for symbol, (low, high) in domain.items()
        if symbol not in values
    }


def limits_on(value: sp.Expr, symbol: sp.Symbol, domain: Domain) -> list[sp.Basic]:
    """What `value` must satisfy to stand for `symbol`. The ends of a range count as inside it."""
    low, high = domain.get(symbol, (-sp.oo, sp.oo))
    lows = [low, *([sp.S.Zero] if symbol.is_nonnegative else [])]
    highs = [high, *([sp.S.Zero] if symbol.is_nonpositive else [])]
    if ((symbol.is_real or symbol in domain) and value.is_extended_real is False) or (
        symbol.is_integer and value.is_integer is False and not value.is_infinite
    ):
        return [sp.false]
    return [
        *(value >= end for end in lows if end != -sp.oo),
        *(value <= end for end in highs if end != sp.oo),
    ]


def require_inside(value: sp.Expr, symbol: sp.Symbol, domain: Domain) -> None:
    if sp.false in limits_on(value, symbol, domain):
        raise DeriveError(
            f"{symbol} = {value} is outside what was assumed of {symbol}, so the line may not hold"
        )


def inequalities(domain: Domain) -> list[sp.Basic]:
    """The domain as a reader would write it."""
    lows = [sp.Ge(symbol, low, evaluate=False) for symbol, (low, _) in domain.items() if low != -sp.oo]
    highs = [sp.Le(symbol, high, evaluate=False) for symbol, (_, high) in domain.items() if high != sp.oo]
    return sorted([*lows, *highs], key=lambda relation: relation.lhs.name)


def at_values(condition: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """The condition once symbols have values: true if that settles it, and still legible if it fails."""
    if not isinstance(condition, sp.Rel) or not condition.has(*values):
        return condition
    sides = [side.subs(values, simultaneous=True) for side in condition.args]
    if any(side.has(sp.nan) for side in sides):  # 0/0 says nothing, so the condition stays as it was
        return condition
    settled = all(side.is_comparable for side in sides) and condition.func(*sides) is sp.true
    return sp.true if settled else condition.func(*sides, evaluate=False)
