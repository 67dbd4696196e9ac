"""Dimensional analysis.

A dimension is kept as its logarithm: a linear form in the base units and in one unknown for each
undeclared symbol. Terms that must agree fix the unknowns, so only what no choice of units mends is a fault.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.units import base_powers, parse_unit, si_name
from export.root import Root

_PURE = sp.S.Zero
_KEEPS_DIMENSION = (
    sp.Abs,
    sp.re,
    sp.im,
    sp.conjugate,
    sp.floor,
    sp.ceiling,
    sp.UnevaluatedExpr,
    sp.Transpose,
)
_LIKE_A_SUM = (sp.Add, sp.Min, sp.Max, sp.Mod)
_SCALE_FREE = (sp.sign, sp.arg, sp.Heaviside)


class _Mismatch(DeriveError):
    """A term whose dimension cannot be right."""


def check_dimensions(relation: sp.Basic, units: Mapping[Any, str]) -> Verdict | None:
    """A refutation that names the term at fault, or None if nothing is found wrong.

    A side that is a bare number is read as a value in the other side's unit.
    """
    if not units:
        return None
    analysis = _Analysis(units)
    try:
        analysis.check(relation)
    except _Mismatch as mismatch:
        return Verdict(Status.REFUTED, str(mismatch))
    return None


def dimension_of(expr: sp.Basic, units: Mapping[Any, str]) -> str | None:
    """The coherent SI unit of `expr`: "Pa", "m^4", "" for a pure number, None if it is not determined."""
    analysis = _Analysis(units)
    dimension = analysis.resolved(analysis.check(expr))
    return analysis.name(dimension) if dimension.free_symbols <= set(analysis.bases.values()) else None


class _Analysis:
    def __init__(self, units: Mapping[Any, str]) -> None:
        self.units = {_owner(key): unit for key, unit in units.items()}
        self.bases: dict[str, sp.Dummy] = {}
        self.unknowns: list[sp.Dummy] = []
        self.solved: dict[sp.Dummy, sp.Expr] = {}
        self.known: dict[Any, sp.Expr] = {}
        self.logarithms: dict[sp.Expr, sp.Expr] = {}

    def check(self, expr: sp.Basic) -> sp.Expr:
        dimension = self.of(expr)
        self.check_logarithms(expr)
        return dimension

    def of(self, expr: Any) -> sp.Expr:
        if isinstance(expr, sp.MatrixBase):
            for entry in expr:
                self.of(entry)
            return self.unknown()
        if expr not in self.known:
            self.known[expr] = self.compute(expr)
        return self.known[expr]

    def compute(self, expr: sp.Basic) -> sp.Expr:
        if isinstance(expr, sp.Symbol | sp.MatrixSymbol | sp.Indexed | AppliedUndef):
            return self.declared(expr)
        if expr.is_Atom:
            return _PURE if expr.is_number and expr.is_finite and not expr.is_zero else self.unknown()
        if isinstance(expr, Relational):
            return self.relation(expr)
        if isinstance(expr, _LIKE_A_SUM):
            return self.common(expr.args)
        if isinstance(expr, sp.Mul):
            return sp.Add(*map(self.of, expr.args))
        if isinstance(expr, sp.Pow):
            return self.power(expr)
        if isinstance(expr, sp.Piecewise):
            for _, condition in expr.args:
                self.of(condition)
            return self.common(value for value, _ in expr.args)
        if isinstance(expr, sp.Function):
            return self.function(expr)
        return self.operator(expr)

    def declared(self, expr: sp.Basic) -> sp.Expr:
        if isinstance(expr, AppliedUndef):
            for argument in expr.args:
                self.of(argument)
        owner = _owner(expr)
        if owner not in self.units:
            # The entries of an undeclared array may each have their own dimension.
            return self.known.setdefault(expr if isinstance(expr, sp.Indexed) else owner, self.unknown())
        powers = base_powers(parse_unit(self.units[owner]))
        return sp.Add(*(sp.S(n) * self.bases.setdefault(base, sp.Dummy(base)) for base, n in powers.items()))

    def relation(self, relation: Relational) -> sp.Expr:
        if all(isinstance(side, sp.MatrixBase) for side in relation.args):
            for pair in zip(*relation.args, strict=False):
                self.common(_without_numbers(pair))
        else:
            self.common(_without_numbers(relation.args))
        return self.unknown()

    def power(self, expr: sp.Pow) -> sp.Expr:
        self.require_pure(expr.exp, f"the exponent of {expr}")
        exact = {f: sp.Rational(f).limit_denominator(1000) for f in expr.exp.atoms(sp.Float)}
        return sp.expand_mul(self.of(expr.base) * expr.exp.xreplace(exact))

    def function(self, expr: sp.Function) -> sp.Expr:
        first = expr.args[0]
        if isinstance(expr, _KEEPS_DIMENSION):
            return self.of(first)
        if isinstance(expr, sp.DiracDelta):
            return -self.of(first) * (1 + sum(expr.args[1:]))
        if isinstance(expr, sp.SingularityFunction):
            return self.common(_without_numbers(expr.args[:2])) * expr.args[2]
        if isinstance(expr, _SCALE_FREE):
            self.of(first)
        elif isinstance(expr, sp.atan2):
            self.common(expr.args)
        elif isinstance(expr, sp.log):
            self.logarithms[expr] = self.of(first)
        elif not type(expr).__module__.startswith("sympy.functions"):
            return self.opaque(expr)
        else:
            for argument in expr.args:
                self.require_pure(argument, f"the argument of {expr}")
        return _PURE

    def operator(self, expr: sp.Basic) -> sp.Expr:
        if isinstance(expr, _KEEPS_DIMENSION):
            return self.of(expr.args[0])
        if isinstance(expr, sp.Derivative):
            return self.of(expr.expr) - sp.Add(*(n * self.of(x) for x, n in expr.variable_count))
        if isinstance(expr, sp.Integral):
            measure = sp.Add(*(self.common([x, *_without_numbers(ends)]) for x, *ends in expr.limits))
            return self.of(expr.function) + measure
        if isinstance(expr, sp.Sum):
            dimension = self.of(expr.function)
            settled = self.resolved(dimension)
            if not settled.has(*expr.variables):
                return dimension
            if not settled.has(*self.unknowns):
                raise _Mismatch(f"the terms of {expr} differ in dimension: each is in {self.name(settled)}")
            return self.unknown()
        if isinstance(expr, sp.Subs):
            for variable, value in zip(expr.variables, expr.point, strict=True):
                self.common([variable, *_without_numbers([value])])
            return self.of(expr.expr)
        if isinstance(expr, sp.Limit):
            return self.of(expr.args[0])
        if isinstance(expr, Root):
            self.of(expr.expr)
            return self.common([expr.unknown, *_without_numbers(expr.bracket)])
        return self.opaque(expr)

    def opaque(self, expr: sp.Basic) -> sp.Expr:
        for argument in expr.args:
            self.of(argument)
        return self.unknown()

    def common(self, terms: Iterable[sp.Basic]) -> sp.Expr:
        """The dimension that all the terms share; the odd one out is at fault."""
        found = [(term, self.of(term)) for term in terms]
        if not found:
            return self.unknown()
        dimensions = [self.resolved(dimension) for _, dimension in found]
        usual = max(dimensions, key=dimensions.count)
        model = found[dimensions.index(usual)][0]
        for term, dimension in found:
            if not self.unify(dimension, usual):
                odd, rest = self.phrase(dimension), self.phrase(usual)
                raise _Mismatch(f"the dimensions differ: {term} {odd}, but {model} {rest}")
        return usual

    def require_pure(self, expr: sp.Basic, role: str) -> None:
        if not self.unify(self.of(expr), _PURE):
            raise _Mismatch(f"{role} must be a pure number, but {expr} {self.phrase(self.of(expr))}")

    def check_logarithms(self, expr: sp.Basic) -> None:
        """log(b) - log(a) is sound for two lengths: what a change of unit adds to each must cancel."""
        shifts = {log: shift for log, each in self.logarithms.items() if (shift := self.resolved(each)) != 0}
        # An undeclared symbol may be a constant of integration, which takes up the shift.
        if not shifts or any(
            _owner(x) not in self.units for x in expr.free_symbols | expr.atoms(AppliedUndef)
        ):
            return
        if isinstance(expr, Relational) and all(isinstance(side, sp.Expr) for side in expr.args):
            expr = expr.lhs - expr.rhs
        if not isinstance(expr, sp.Expr) or expr.has(sp.Integral, sp.Derivative, sp.Sum, sp.Limit):
            return
        shifted = expr.xreplace({log: log + shift for log, shift in shifts.items()})
        if sp.expand_mul(shifted).has(*self.bases.values()) and sp.cancel(shifted - expr) != 0:
            log, shift = next(iter(shifts.items()))
            raise _Mismatch(f"the argument of {log} must be a pure number, but it {self.phrase(shift)}")

    def unknown(self) -> sp.Dummy:
        self.unknowns.append(sp.Dummy())
        return self.unknowns[-1]

    def resolved(self, dimension: sp.Expr) -> sp.Expr:
        return sp.expand_mul(sp.S(dimension).xreplace(self.solved))

    def unify(self, first: sp.Expr, second: sp.Expr) -> bool:
        """Make two dimensions equal, by fixing an unknown if need be; False if that is impossible."""
        gap = self.resolved(first - second)
        open_ones = [unknown for unknown in self.unknowns if unknown in gap.free_symbols]
        for unknown in open_ones:
            if (weight := gap.coeff(unknown)).is_Rational and weight != 0:
                fixed = {unknown: sp.expand_mul(unknown - gap / weight)}
                self.solved = {key: value.xreplace(fixed) for key, value in self.solved.items()} | fixed
                return True
        # x**n is a length for some n, so only a gap in plain numbers is sure to be a fault.
        return bool(open_ones) or not any(
            (power := gap.coeff(base)).is_number and power != 0 for base in self.bases.values()
        )

    def name(self, dimension: sp.Expr) -> str:
        return si_name({name: dimension.coeff(base) for name, base in self.bases.items()})

    def phrase(self, dimension: sp.Expr) -> str:
        dimension = self.resolved(dimension)
        name = self.name(dimension)
        if dimension.has(*self.unknowns):
            return f"is in {name or '1'} times an undeclared unit"
        return f"is in {name}" if name else "is a pure number"


def _owner(expr: Any) -> Any:
    """What a unit is declared for: f for f(x), A for A[i]."""
    if isinstance(expr, AppliedUndef):
        return expr.func
    if isinstance(expr, sp.Indexed):
        expr = expr.base
    return expr.label if isinstance(expr, sp.IndexedBase) else expr


def _without_numbers(terms: Iterable[sp.Basic]) -> list[sp.Basic]:
    return [term for term in terms if not getattr(term, "is_number", False)]
