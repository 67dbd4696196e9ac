"""Splits premises into cases, and solves each for as many unknowns as it can.

Every point that satisfies the premises lies in one of the cases. No step divides by what may be zero.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.entailment.algebra import factors, is_opaque, linear_parts, normal, substitute
from derive.checker.entailment.literals import Literal, Point, assumed, evident, truth
from derive.checker.values import check_time

_MAX_INVERSIONS = 6
_INVERSES = {
    sp.log: sp.exp,
    sp.asin: sp.sin,
    sp.acos: sp.cos,
    sp.atan: sp.tan,
    sp.asinh: sp.sinh,
    sp.acosh: sp.cosh,
    sp.atanh: sp.tanh,
    sp.LambertW: lambda value: value * sp.exp(value),
}
_REAL_INVERSES = {sp.exp: sp.log, sp.sinh: sp.asinh, sp.tanh: sp.atanh}


@dataclass(frozen=True)
class System:
    """`equations` vanish and are still to be solved; `facts` hold; `solved` gives what was eliminated."""

    equations: tuple[sp.Expr, ...] = ()
    facts: tuple[Literal, ...] = ()
    solved: Point = field(default_factory=dict)
    inversions: int = 0
    # A proof may solve for an integral or for f(x); a search for points can only solve for symbols.
    symbols_only: bool = False

    @classmethod
    def of(cls, literals: Iterable[Literal]) -> "System":
        listed = list(dict.fromkeys(literals))
        equations = tuple(each.gap for each in listed if each.op == "==")
        return cls(equations, tuple(each for each in listed if each.op != "=="))

    @property
    def literals(self) -> list[Literal]:
        return [*(Literal("==", equation) for equation in self.equations), *self.facts]

    @cached_property
    def nonzero(self) -> frozenset[sp.Expr]:
        strict = (fact.gap for fact in self.facts if fact.op in ("!=", ">"))
        found = {factor for gap in strict for factor in factors(gap) or ()}
        found |= {
            part for root in found if root.is_Pow for part in factors(root.base) or () if root.exp.is_positive
        }
        return frozenset(found | {-factor for factor in found})

    def rules_out_zero(self, expr: sp.Expr) -> bool:
        parts = factors(expr)
        return parts is not None and all(p in self.nonzero or evident(Literal("!=", p)) for p in parts)

    def applied(self, literal: Literal) -> Literal:
        """With what was solved put in: the symbols first, since they are the arguments of the rest."""
        symbols = {key: value for key, value in self.solved.items() if key.is_Symbol}
        return literal.at(symbols).at(
            {key: value for key, value in self.solved.items() if key not in symbols}
        )

    def given(self, *equations: sp.Expr, facts: Iterable[Literal] = ()) -> "System":
        return replace(self, equations=(*self.equations, *equations), facts=(*self.facts, *facts))

    def without(self, equation: sp.Expr) -> "System":
        return replace(self, equations=tuple(other for other in self.equations if other != equation))

    def assign(self, unknown: sp.Basic, value: sp.Expr) -> "System":
        change = {unknown: value}
        # What was known of f(x) is now an equation about f at another point.
        moved = {key: key - old for key, old in self.solved.items() if key.has_free(unknown)}
        kept = {key: substitute(old, change) for key, old in self.solved.items() if key not in moved}
        return replace(
            self,
            equations=tuple(substitute(equation, change) for equation in (*self.equations, *moved.values())),
            facts=(*(fact.at(change) for fact in self.facts), *assumed(unknown, value)),
            solved=kept | change,
        )


def cases(system: System) -> Iterator[System]:
    """The cases that are not plainly impossible, the generic one first."""
    check_time()
    try:
        tidy = _tidied(system)
    except ZeroDivisionError:  # a premise has no value in this case
        return
    if tidy is None:
        return
    parts = _eliminate(tidy, split=False) or _split(tidy) or _eliminate(tidy, split=True) or _invert(tidy)
    if not parts:
        yield tidy
    for part in parts:
        yield from cases(part)


def _tidied(system: System) -> System | None:
    """Without what is settled; None if something is false."""
    if any(value.is_number and _excludes(unknown, value) for unknown, value in system.solved.items()):
        return None
    facts = []
    for fact in dict.fromkeys(system.facts):
        known = _settled(fact)
        if known is False:
            return None
        if not known:
            facts.append(fact)
    system = replace(system, facts=tuple(facts))
    equations = []
    for equation in system.equations:
        if (parts := factors(equation)) is None:
            continue
        open_parts = [
            part
            for part in parts
            if not system.rules_out_zero(part) and _settled(Literal("==", part)) is not False
        ]
        if not open_parts:
            return None
        if not any(part.is_number and _settled(Literal("==", part)) for part in open_parts):
            equations.append(sp.Mul(*open_parts))
    return replace(system, equations=tuple(dict.fromkeys(equations)))


def _settled(literal: Literal) -> bool | None:
    gap = literal.gap
    if factors(gap) is None:
        return literal.op in ("==", ">=")
    if gap.is_number:
        return False if literal.ordered and gap.is_real is False else truth(literal, {})
    if literal.op == "==":
        return None
    return True if evident(literal) else False if literal.ordered and evident(literal.negated()) else None


def _excludes(unknown: sp.Basic, value: sp.Expr) -> bool:
    return bool(unknown.is_Symbol and value.is_commutative and sp.check_assumptions(value, unknown) is False)


def _split(system: System) -> list[System]:
    """A product vanishes where one of its factors does."""
    for equation in system.equations:
        if len(parts := factors(equation) or ()) > 1:
            rest = system.without(equation)
            return [
                rest.given(part, facts=[Literal("!=", earlier) for earlier in parts[:count]])
                for count, part in enumerate(parts)
            ]
    return []


def _eliminate(system: System, *, split: bool) -> list[System]:
    """Solve an equation that is linear in an unknown; with `split`, even where its slope may vanish."""
    options = [
        (equation, unknown, slope, rest)
        for equation in system.equations
        for unknown, slope, rest in linear_parts(equation)
        if (unknown.is_Symbol or (is_opaque(unknown) and not system.symbols_only))
        and not (slope.has_free(unknown) or rest.has_free(unknown))
        and (not unknown.is_integer or (rest / slope).is_integer or (rest / slope).is_number)
        and (split or system.rules_out_zero(slope))
    ]
    if not options:
        return []
    equation, unknown, slope, rest = min(options, key=lambda option: _loss(system, *option[1:]))
    others = system.without(equation)
    generic = others.given(facts=[Literal("!=", slope)]).assign(unknown, normal(-rest / slope))
    return [generic, others.given(slope, rest)] if split else [generic]


def _loss(system: System, unknown: sp.Expr, slope: sp.Expr, rest: sp.Expr) -> tuple[int, ...]:
    """How much knowledge is harder to use once this unknown is gone."""
    value = -rest / slope
    if is_opaque(unknown):
        # f(x) may yet turn out to be f(2), so its arguments go first.
        calls = {
            call.func for equation in system.equations for call in equation.atoms(AppliedUndef) - {unknown}
        }
        if not isinstance(unknown, AppliedUndef) or unknown.func in calls:
            return (2,)
    return (
        bool(unknown.is_real and not value.is_real),
        not all(map(evident, assumed(unknown, value))),
        any(fact.ordered and fact.gap.has(unknown) for fact in system.facts),
        not slope.is_number,
        not is_opaque(unknown),
    )


def _invert(system: System) -> list[System]:
    """Solve an equation in one unknown by radicals, or undo a function that stands alone."""
    for equation in system.equations:
        if roots := _radicals(equation):
            (unknown,) = equation.free_symbols
            return [system.without(equation).assign(unknown, root) for root in roots]
    for equation in system.equations if system.inversions < _MAX_INVERSIONS else ():
        for kernel, slope, rest in linear_parts(equation):
            if kernel.is_number or not system.rules_out_zero(slope):
                continue
            if preimages := _preimages(kernel, normal(-rest / slope)):
                # The equation stays as a fact: squaring, for one, lets in roots that it does not have.
                others = replace(system.without(equation), inversions=system.inversions + 1)
                return [others.given(each, facts=[Literal("==", equation)]) for each in preimages]
    return []


def _radicals(equation: sp.Expr) -> list[sp.Expr]:
    if len(equation.free_symbols) != 1 or equation.has(AppliedUndef):
        return []
    (unknown,) = equation.free_symbols
    if not equation.is_polynomial(unknown):
        return []
    terms = sp.Poly(equation, unknown).all_coeffs()
    if len(terms) < 3 or not truth(Literal("!=", terms[0]), {}):
        return []
    if len(terms) == 3:
        a, b, c = terms
        return [(-b + sign * sp.sqrt(sp.expand_mul(b * b - 4 * a * c))) / (2 * a) for sign in (1, -1)]
    degree, power = len(terms) - 1, -terms[-1] / terms[0]
    if any(terms[1:-1]) or degree > 8:
        return []
    if unknown.is_real and power.is_real and (degree % 2 or power.is_positive):
        root = sp.real_root(power, degree)
        return [root] if degree % 2 else [root, -root]
    return [sp.root(power, degree, turn) for turn in range(degree)]


def _preimages(kernel: sp.Expr, value: sp.Expr) -> list[sp.Expr]:
    """Expressions of which one vanishes wherever `kernel` equals `value`."""
    if kernel.is_Pow and kernel.exp.is_Rational:
        return [kernel.base**kernel.exp.p - value**kernel.exp.q] if abs(kernel.exp.p) == 1 else []
    if isinstance(kernel, sp.Abs) and kernel.args[0].is_real:
        return [kernel.args[0] - value, kernel.args[0] + value]
    if kernel.free_symbols <= value.free_symbols:
        return []
    if kernel.is_Pow:
        base, exponent = kernel.args
        positive = base.is_positive and exponent.is_real
        return [exponent * sp.log(base) - sp.log(value)] if positive else []
    if len(kernel.args) != 1:
        return []
    (inner,), kind = kernel.args, kernel.func
    if kind in _INVERSES:
        return [inner - _INVERSES[kind](value)]
    if kind in _REAL_INVERSES and inner.is_real:
        return [inner - _REAL_INVERSES[kind](value)]
    turns = sp.pi * sp.Dummy("k", integer=True)
    if kind is sp.exp:
        return [inner - sp.log(value) - 2 * sp.I * turns]
    if kind is sp.sin:
        return [inner - sp.asin(value) - 2 * turns, inner - sp.pi + sp.asin(value) - 2 * turns]
    if kind is sp.cos:
        return [inner - sp.acos(value) - 2 * turns, inner + sp.acos(value) - 2 * turns]
    return [inner - sp.atan(value) - turns] if kind is sp.tan else []
