"""Differentiating and integrating both sides, and working out what stands unevaluated."""

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.certificates import certified
from derive.checker.identity import verify
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps.domain import Domain
from derive.steps.move import (
    Move,
    divisors,
    equation,
    holds,
    nonzero,
    of_a_name,
    propose,
    sides,
    swapped,
    with_sides,
)
from derive.steps.moves.integrals import under, work_out
from derive.steps.moves.pieces import settled
from derive.steps.moves.scouting import knowing, twins

_UNEVALUATED = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Derivative, sp.Subs, sp.Determinant)
_NOT_PLAIN = (sp.oo, -sp.oo, sp.nan, sp.zoo, sp.Piecewise, sp.AccumBounds)


def differentiate(line: sp.Rel, x: sp.Symbol, order: int, domain: Domain) -> Move:
    line = _with_functions(line, x, alone=False)
    lhs, rhs = for_every(x, line, "differentiate", domain)
    literal = [sp.Derivative(side, (x, order)) for side in (lhs, rhs)]
    proposed = [
        knowing(domain, lambda told: told[0].diff(told[1], order), sp.Tuple(side, x)) for side in (lhs, rhs)
    ]
    if _names_result(lhs, x):
        proposed[0] = literal[0]
    checks = [
        verify(old, new, domain=domain) for old, new in zip(literal, proposed, strict=True) if old != new
    ]
    return Move(
        equation(*proposed),
        "differentiate",
        certified("the checker's own derivative agrees", checks),
        varied=x,
    )


def integrate(
    line: sp.Rel, x: sp.Symbol, limits: tuple[sp.Expr, sp.Expr] | None, constant: sp.Expr, domain: Domain
) -> Move:
    """Both sides between limits, or else their antiderivatives, which differ by `constant`."""
    line = _with_functions(line, x, alone=line.has(x))
    lhs, rhs = for_every(x, line, "integrate", domain)
    if limits is None and constant in line.free_symbols:
        raise DeriveError(f"{constant} is already in the line; name another constant with constant=")
    left, right = (sp.Integral(side, (x, *(limits or ()))) for side in (lhs, rhs))
    checks: list[Verdict] = []
    left = _worked_out(left, domain, checks)
    right = _worked_out(right, domain, checks) + (0 if limits else constant)
    result = equation(left, right)
    check = certified(
        "differentiated back, or integrated by the checker", checks, _new_divisors(line, result, domain)
    )
    return Move(result, "integrate", check, varied=x)


def evaluate(line: sp.Rel, domain: Domain) -> Move:
    """Work out the integrals, sums, limits, derivatives and determinants that can be.

    Failing those, a Piecewise, Abs, Min or Max that keeps to one branch on the domain becomes that branch.
    """
    checks: list[Verdict] = []
    proposed = [_worked_out(side, domain, checks) for side in line.args]
    if not checks:
        proposed = [_one_branch(side, domain, checks) for side in line.args]
    if not checks:
        raise DeriveError(f"SymPy finds nothing to work out in {line}. Write the line yourself with claim().")
    result = with_sides(line, *proposed)
    check = certified("the checker's own value agrees", checks, _new_divisors(line, result, domain))
    return Move(result, "work out", check)


def _worked_out(expr: sp.Basic, domain: Domain, checks: list[Verdict]) -> sp.Basic:
    """`expr` with its unevaluated parts computed; each adds its verdicts to `checks`."""
    if not expr.has(*_UNEVALUATED) or of_a_name(expr):
        return expr
    if not isinstance(expr, _UNEVALUATED):
        return expr.func(*(_worked_out(arg, domain, checks) for arg in expr.args))
    if isinstance(expr, sp.Integral):
        integrand = _worked_out(expr.function, under(expr.limits, domain), checks)
        value, more = work_out(sp.Integral(integrand, *expr.limits), domain)
        checks += more
        return value
    if isinstance(expr, sp.Sum) and expr.function.is_Add and expr.limits[-1].has(sp.oo, -sp.oo):
        value = _term_by_term(expr, domain, checks)
        if value is not None:
            return value
    value = propose(f"compute {expr}", knowing, domain, _done, expr)
    if value != expr:
        checks.append(verify(expr, value, domain=domain))
    return value


def _one_branch(side: sp.Basic, domain: Domain, checks: list[Verdict]) -> sp.Basic:
    branch = propose(f"choose the branches of {side}", settled, side, domain)
    if branch == side or not holds(check := verify(side, branch, domain=domain)):
        return side
    checks.append(check)
    return branch


def _done(expr: sp.Basic) -> sp.Basic:
    return expr.doit().replace(sp.dirichlet_eta, lambda order: sp.dirichlet_eta(order).rewrite(sp.zeta))


def _term_by_term(total: sp.Sum, domain: Domain, checks: list[Verdict]) -> sp.Basic | None:
    """A sum may be split if all its parts but one have a finite closed form."""
    terms = [term.as_independent(*total.variables, as_Add=False) for term in total.function.args]
    parts = [sp.Sum(rest, *total.limits) for _, rest in terms]
    values = propose(f"compute {total}", knowing, domain, _done, sp.Tuple(*parts))
    closed = {part: value for part, value in zip(parts, values, strict=True) if not value.has(sp.Sum)}
    if len(set(parts) - set(closed)) > 1 or sp.Tuple(*closed.values()).has(*_NOT_PLAIN):
        return None
    checks += [verify(part, value, domain=domain) for part, value in closed.items()]
    return sp.Add(
        *(constant * closed.get(part, part) for (constant, _), part in zip(terms, parts, strict=True))
    )


def _new_divisors(before: sp.Basic, after: sp.Basic, domain: Domain) -> list[sp.Basic]:
    """That what only `after` divides by is not zero, unless the domain says as much."""
    known, told = nonzero(divisors(before)), twins(domain)
    fresh = [condition for condition in nonzero(divisors(after)) if condition not in known]
    return [condition for condition in fresh if condition.lhs.xreplace(told).is_zero is not False]


def _names_result(side: sp.Expr, x: sp.Symbol) -> bool:
    return bool(side.is_Symbol and side != x) or of_a_name(side)


def _with_functions(line: sp.Rel, x: sp.Symbol, *, alone: bool) -> sp.Rel:
    """y(x) for a y that depends on x, wherever it would pass for a constant; with `alone`, always."""
    slopes = [part for part in line.atoms(sp.Derivative) if of_a_name(part) and x in part.variables]
    names = {part.expr for part in slopes}
    if _names_result(line.lhs, x):
        own = line.lhs.free_symbols - {x}
        names = names | own if alone or line.rhs.has(*own) else names - own
    return swapped(line, {name: sp.Function(name.name)(x) for name in names})


def for_every(x: sp.Symbol, line: sp.Basic, task: str, domain: Domain) -> tuple[sp.Expr, sp.Expr]:
    """The sides of an equation that holds for every x. One that fixes x, as x**2 = 4 does, is refused."""
    lhs, rhs = sides(line, task)
    about_functions = any(call.has(x) for call in line.atoms(AppliedUndef))
    if (
        not about_functions
        and not _names_result(lhs, x)
        and verify(lhs, rhs, domain=domain).status.strength < Status.APPROXIMATE.strength
    ):
        raise DeriveError(
            f"cannot {task} {line}: it does not hold for every {x}. "
            f"Write what depends on {x} as a function, such as Function('y')({x})."
        )
    return lhs, rhs


def change_variable(
    line: sp.Rel, x: sp.Symbol, new: sp.Expr, t: sp.Symbol, limits: tuple[sp.Expr, sp.Expr], domain: Domain
) -> Move:
    """Put x = new(t) in the one definite integral over x, with t running between `limits`."""
    found = [part for part in line.atoms(sp.Integral) if len(part.limits[0]) == 3 and part.variables == [x]]
    if len(found) != 1:
        raise DeriveError(f"the line has {len(found)} definite integrals over {x}, and must have one")
    if t in found[0].free_symbols or not new.has(t):
        raise DeriveError(f"write {x} in a new variable that the integral does not hold yet")
    (old,) = found
    changed = sp.Integral(old.function.subs(x, new) * new.diff(t), (t, *limits))
    checks = [
        verify(new.subs(t, end), was, domain=domain)
        for end, was in zip(limits, old.limits[0][1:], strict=True)
    ]
    # Matching ends suffice only if the new path has no pole or jump between them.
    smooth = new.replace(
        lambda part: isinstance(part, sp.sin | sp.cos | sp.exp | sp.sinh | sp.cosh), lambda part: part.args[0]
    )
    if not smooth.is_polynomial(t):
        checks.append(verify(old, changed, domain=domain))
    return Move(
        with_sides(line, *(side.xreplace({old: changed}) for side in line.args)),
        "change variable",
        certified("the new limits map onto the old", checks),
        working=(equation(x, new),),
    )
