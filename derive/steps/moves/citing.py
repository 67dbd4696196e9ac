"""Applying a named identity."""

from difflib import get_close_matches

import sympy as sp

from derive.checker.certificates import certified
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import Move, equation, with_sides
from derive.steps.moves.algebra import same_sides
from identities.general import IDENTITIES


def look_up(name: str) -> sp.Eq:
    if name not in IDENTITIES:
        nearest = ", ".join(get_close_matches(name, IDENTITIES, cutoff=0.3)) or "none"
        raise DeriveError(
            f"no identity is called {name!r} (nearest: {nearest}). To use your own, pass its Eq."
        )
    return equation(IDENTITIES[name].lhs, IDENTITIES[name].rhs)


def cite(line: sp.Rel, identity: sp.Eq, name: str, backwards: bool, domain: Domain) -> Move:
    """Rewrite what matches the identity's left side. The result is checked, and so the conditions are."""
    pattern, result = reversed(identity.args) if backwards else identity.args
    wilds = {symbol: sp.Wild(f"{symbol}_") for symbol in pattern.free_symbols}
    pattern, result = pattern.xreplace(wilds), result.xreplace(wilds)

    def rewritten(part: sp.Basic) -> sp.Basic:
        if part.func == pattern.func:
            rest = sp.Wild("rest") if pattern.is_Add or pattern.is_Mul else None
            own = _bound_like(pattern, part)
            for shape in [own, *([pattern.func(own, rest)] if rest else [])]:
                match = part.match(shape)
                if match and set(wilds.values()) <= set(match):
                    return (result if shape is own else pattern.func(result, rest)).xreplace(match)
        return part.func(*map(rewritten, part.args)) if part.args else part

    proposed = [rewritten(side) for side in line.args]
    if proposed == list(line.args):
        raise DeriveError(
            f"nothing in {line} matches {identity}; rearrange() it first, or try backwards=True"
        )
    check = certified("each side equals what it was", same_sides(line.args, proposed, domain))
    return Move(with_sides(line, *proposed), f"apply {name}", check)


def _bound_like(pattern: sp.Basic, part: sp.Basic) -> sp.Basic:
    """The pattern with the part's own variables of integration or summation."""
    if not isinstance(pattern, sp.Integral | sp.Sum | sp.Product):
        return pattern
    return pattern.xreplace(dict(zip(pattern.variables, part.variables, strict=False)))
