"""Puts a claim and its premises in the form that the deciders take, and their answers back."""

import re
from collections.abc import Sequence
from itertools import chain
from operator import methodcaller
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.domain import Domain
from derive.checker.entailment.algebra import linear_parts, normal
from derive.checker.entailment.calls import Calls
from derive.checker.entailment.laws import Theory, decide_with_laws, sides
from derive.checker.entailment.literals import Clause, Literal, clauses_of, definedness, exact
from derive.checker.entailment.pointwise import Finding, Problem, decide
from derive.checker.verdict import Status

_CONSTANT_OF_INTEGRATION = re.compile(r"[A-DKck](_?\{?\d\}?)?|const")


class Statement:
    def __init__(self, claim: sp.Basic, premises: Sequence[sp.Basic], domain: Domain) -> None:
        self.premises = [clause for premise in premises for clause in clauses_of(premise)]
        self.goal = clauses_of(claim)
        self.symbols = set().union(*(side.free_symbols for side in self._sides))
        for x in domain.ordered(self.symbols & set(domain.narrowed)):
            if x in domain.narrowed:
                self.premises += [(Literal(">" if e.strict else ">=", x, e.value),) for e in domain[x].lows]
                self.premises += [(Literal(">" if e.strict else ">=", e.value, x),) for e in domain[x].highs]
        self.calls = Calls()
        self._change(exact)
        self._promote_dependent_symbols()
        self._originals = self._declare_real(set(domain.narrowed))
        self._change(self.calls.standard)
        self._antiderivatives = self._name_antiderivatives()

    def decide(self, *, thorough: bool = True) -> Finding:
        finding = self._decide(self.goal, thorough)
        if not finding.holds and (weaker := self._up_to_constants()):
            finding = self._decide(weaker[0], thorough)
            finding.reason = f"{finding.reason}; up to {weaker[1]}".lstrip("; ")
        if finding.status is Status.REFUTED and self._antiderivatives:
            return Finding(Status.UNDECIDED, "the constant of an indefinite integral in the premises is open")
        point = {self.original(key): self.original(value) for key, value in finding.point.items()}
        own = (key for key in point if key in self.symbols or not isinstance(key, sp.Dummy))
        finding.point = {key: point[key] for key in sorted(own, key=str)}
        finding.conditions = [self.original(condition) for condition in dict.fromkeys(finding.conditions)]
        return finding

    def original(self, expr: Any) -> Any:
        """In the caller's own symbols and functions."""
        if not isinstance(expr, sp.Basic):
            return self._originals.get(expr, expr)
        if isinstance(expr, sp.Rel):
            return expr.func(*map(self.original, expr.args), evaluate=False)

        def restored(call: sp.Expr) -> sp.Expr:
            function, orders = self.calls.origin(call)
            slots = [sp.Dummy() for _ in orders]
            whole = self.original(function)(*slots).diff(*zip(slots, orders, strict=True))
            return whole.subs(dict(zip(slots, call.args, strict=True)))

        return expr.replace(lambda node: isinstance(node, AppliedUndef), restored).xreplace(self._originals)

    @property
    def _sides(self) -> list[sp.Expr]:
        return sides([*self.premises, *self.goal])

    def _change(self, change: Any) -> None:
        self.premises, self.goal = (
            [tuple(literal.map(change) for literal in clause) for clause in clauses]
            for clauses in (self.premises, self.goal)
        )

    def _decide(self, goal: list[Clause], thorough: bool) -> Finding:
        if self.calls.within(sides([*self.premises, *goal])):
            return decide_with_laws(Theory.of(self.calls, self.premises, goal))
        return decide(Problem(self.premises, goal), thorough=thorough)

    def _promote_dependent_symbols(self) -> None:
        """y is a function of x given dy/dx, or y = x**2 beside calculus in x; and y[i] is one of i."""
        if any(side.has(sp.Indexed) for side in self._sides):
            self._change(lambda side: side.replace(lambda node: isinstance(node, sp.Indexed), _as_call))
        derivatives = {each for side in self._sides for each in side.atoms(sp.Derivative)}
        variables = {x for each in derivatives for x in each.variables if x.is_Symbol}
        variables |= {integral.variables[-1] for integral in _indefinite(self._sides)}
        arguments: dict[sp.Symbol, set[sp.Symbol]] = {}
        for each in derivatives:
            if each.expr.is_Symbol and each.expr not in each.variables:
                arguments.setdefault(each.expr, set()).update(each.variables)
        for _, lhs, rhs in (clause[0] for clause in self.premises if [each.op for each in clause] == ["=="]):
            if lhs.is_Symbol and lhs not in variables and not rhs.has(AppliedUndef):
                found = rhs.free_symbols & variables | {
                    x for y in arguments if rhs.has(y) for x in arguments[y]
                }
                arguments.setdefault(lhs, set()).update(found)
        calls = {
            y: sp.Function(y.name, **y._assumptions_orig)(*sp.ordered(xs))
            for y, xs in arguments.items()
            if xs and y not in variables
        }
        if calls:
            self._change(lambda side: side.xreplace(calls))

    def _declare_real(self, real: set[Any]) -> dict[Any, Any]:
        """What is compared by size is real, and positive if a premise says so. Returns the way back."""
        for literal in chain(*self.premises, *self.goal):
            real |= _compared(literal.lhs) | _compared(literal.rhs) if literal.ordered else set()
        stand_ins = {}
        units = [clause[0] for clause in self.premises if len(clause) == 1 and clause[0].ordered]
        for x in (each for each in real if isinstance(each, sp.Symbol) and each.is_real is not False):
            declared = {} if x.is_real else {"real": True}
            for fact in units if x.is_nonnegative is None and x.is_nonpositive is None else ():
                if fact.lhs == x and fact.rhs.is_nonnegative:
                    declared = {"positive" if fact.op == ">" or fact.rhs.is_positive else "nonnegative": True}
                elif fact.rhs == x and fact.lhs.is_nonpositive:
                    declared = {"negative" if fact.op == ">" or fact.lhs.is_negative else "nonpositive": True}
            if declared:
                stand_ins[x] = sp.Dummy(x.name, **(x._assumptions_orig | declared))
        self._change(lambda side: side.xreplace(stand_ins))
        for function in (each for each in real if not isinstance(each, sp.Symbol) and not each._kwargs):
            stand_ins[function] = new = sp.Function(function.name, real=True)
            self._change(methodcaller("replace", function, new))
        return {new: old for old, new in stand_ins.items()}

    def _name_antiderivatives(self) -> bool:
        """Each indefinite integral in the premises becomes a function whose derivative is known."""
        found = sorted(_indefinite(sides(self.premises)), key=sp.default_sort_key)
        for number, integral in enumerate(found):
            x = integral.variables[-1]
            call = sp.Function(f"antiderivative {number}")(x)
            self._change(methodcaller("xreplace", {integral: call}))
            self.premises.append(
                (Literal("==", self.calls.shifted(call, [1]), self.calls.derivative(integral, x)),)
            )
        return bool(found)

    def _up_to_constants(self) -> tuple[list[Clause], str] | None:
        """The goal differentiated until its indefinite integrals and constants of integration are gone."""
        if [[each.op for each in clause] for clause in self.goal] != [["=="]]:
            return None
        gap = self.goal[0][0].gap
        if integrals := _indefinite([gap]):
            (x, *others) = {integral.variables[-1] for integral in integrals}
            slope = self.calls.derivative(gap, x)
            return None if others or _indefinite([slope]) else ([(Literal("==", slope),)], "a constant")
        given = self.calls.within(sides(self.premises))
        variables = {x for call in given if self.calls.order(call) for x in call.args if x.is_Symbol}
        highest = max(map(self.calls.order, given), default=0)
        fresh = gap.free_symbols.difference(*(side.free_symbols for side in sides(self.premises)))
        constants = sorted((c for c in fresh if _CONSTANT_OF_INTEGRATION.fullmatch(c.name)), key=str)
        needed = len(constants) + max(map(self.calls.order, self.calls.within([gap])), default=0)
        if len(variables) != 1 or not constants or needed > highest:
            return None
        for constant in constants:
            parts = [(slope, rest) for kernel, slope, rest in linear_parts(gap) if kernel == constant]
            if not parts or any(part.has(constant) for part in parts[0]):
                return None
            gap = sp.numer(normal(self.calls.derivative(parts[0][1] / parts[0][0], *variables)))
        self.premises += [(need,) for need in definedness(self.goal[0]) if not need.gap.has(*constants)]
        return [(Literal("==", gap),)], "the choice of " + ", ".join(c.name for c in constants)


def _as_call(entry: sp.Indexed) -> sp.Expr:
    signs = ("real", "positive", "negative", "nonnegative", "nonpositive", "integer")
    return sp.Function(str(entry.base), **{s: True for s in signs if getattr(entry, f"is_{s}")})(
        *entry.indices
    )


def _compared(expr: sp.Basic) -> set[Any]:
    """The symbols and undefined functions in a side, but for those that only lend it their size or a part."""
    if isinstance(expr, sp.Abs | sp.re | sp.im | sp.arg):
        return set()
    if isinstance(expr, sp.Symbol):
        return {expr}
    return ({expr.func} if isinstance(expr, AppliedUndef) else set()).union(*map(_compared, expr.args))


def _indefinite(exprs: list[sp.Expr]) -> set[sp.Integral]:
    return {each for expr in exprs for each in expr.atoms(sp.Integral) if len(each.limits[-1]) == 1}
