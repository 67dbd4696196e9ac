"""One checked line of a derivation, and the moves that lead on from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from derive.checker.verdict import Verdict
from derive.errors import DeriveError
from derive.steps import display
from derive.steps.cases import refuse_if_fixed, refuse_if_held_constant
from derive.steps.domain import Domain, at_values, require_inside
from derive.steps.move import Move, expression, interval, pairs, variable, whole_number, with_sides
from derive.steps.moves import algebra, asymptotics, calculus, citing, extremum, ode, solving
from derive.steps.source import Source

if TYPE_CHECKING:
    from derive.steps.derivation import Derivation


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """A line with its verdict. Each move adds a step to the same derivation; `why` is its reason in words."""

    derivation: "Derivation"
    number: int
    move: Move
    parents: tuple["Step", ...]
    verdict: Verdict  # the move's own, or that of a weaker parent
    why: str
    domain: Domain
    source: Source
    section: str

    @property
    def expr(self) -> sp.Basic:
        return self.move.expr

    @property
    def lhs(self) -> sp.Expr:
        return self._written.lhs

    @property
    def rhs(self) -> sp.Expr:
        return self._written.rhs

    @property
    def lineage(self) -> list["Step"]:
        """This step and all that it rests on, in order."""
        found, waiting = {self}, [self]
        while waiting:
            fresh = set(waiting.pop().parents) - found
            found |= fresh
            waiting += fresh
        return sorted(found, key=lambda step: step.number)

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        """The side conditions of this step and of all that it rests on."""
        carried: dict[Step, list[sp.Basic]] = {}
        for step in self.lineage:
            before = dict.fromkeys(condition for parent in step.parents for condition in carried[parent])
            carried[step] = [
                *(at_values(old, dict(step.move.fixed)) for old in before),
                *step.move.check.conditions,
            ]
        return tuple(condition for condition in dict.fromkeys(carried[self]) if condition is not sp.true)

    @property
    def is_approximate(self) -> bool:
        return any(step.move.approximation for step in self.lineage)

    def substitute(self, *sources: "Step", why: str = "") -> "Step":
        """Put each source's right side for its left side, one source after another."""
        sources = self.derivation._own(sources)
        for source in sources:
            refuse_if_held_constant(self, source.lhs, source.rhs)
        lines = [source.expr for source in sources]
        move = algebra.substitute(self._written, lines, self._domain(*sources), self.derivation._coordinates)
        return self._then(move, why, *sources)

    def at(self, symbol: sp.Symbol | Mapping[sp.Symbol, Any], value: Any = None, *, why: str = "") -> "Step":
        """The line at `at(x, 0)`, or at `at({x: 0, y: 1})`."""
        given = symbol if isinstance(symbol, Mapping) else {symbol: value}
        values = {
            variable(x, "what gets a value"): expression(v, f"the value of {x}") for x, v in given.items()
        }
        for x, new in values.items():
            refuse_if_held_constant(self, x, new)
        return self._then(
            algebra.at(self._written, values, self._domain(), self.derivation._coordinates), why
        )

    def rearrange(self, form: Any = sp.simplify, *, why: str = "") -> "Step":
        """Another form: what a function such as `sympy.factor` gives, a new right side, or a new relation."""
        return self._then(algebra.rearrange(self._line, form, self._domain()), why)

    def apply(self, operation: Callable[[sp.Expr], sp.Expr], *, why: str = "") -> "Step":
        """Do the same to both sides: `apply(sympy.tan)`, `apply(lambda side: side / x)`."""
        return self._then(algebra.apply(self._line, operation, self._domain()), why)

    def called(self, name: sp.Expr, *, why: str = "") -> "Step":
        """Give the right side a new name."""
        return self._then(algebra.called(self._line, expression(name, "the name")), why)

    def solve(
        self, unknown: sp.Expr, *, where: sp.Basic | None = None, bracket: Any = None, why: str = ""
    ) -> "Step":
        """Solve for a symbol or a term. `where` picks a branch; `bracket=(low, high)` gives a `Root`."""
        if bracket is not None:
            ends = interval(bracket, "the bracket")
            move = solving.bracket_root(self._line, variable(unknown, "the unknown"), ends, self._domain())
        else:
            branch = None if where is None else expression(where, "where=")
            move = solving.solve(self._line, expression(unknown, "the unknown"), branch, self._domain())
        return self._then(move, why)

    def differentiate(self, x: sp.Symbol, order: int = 1, *, why: str = "") -> "Step":
        x, order = self._varying(x), whole_number(order, "the order", 1)
        return self._then(calculus.differentiate(self._line, x, order, self._domain()), why)

    def integrate(self, x: sp.Symbol, limits: Any = None, *, constant: Any = None, why: str = "") -> "Step":
        """Integrate both sides between `limits`, or indefinitely, adding `constant` (C) on the right."""
        ends = None if limits is None else interval(limits, "the limits")
        added = sp.Symbol("C") if constant is None else variable(constant, "the constant")
        return self._then(
            calculus.integrate(self._line, self._varying(x, *(ends or ())), ends, added, self._domain()), why
        )

    def evaluate(self, *, why: str = "") -> "Step":
        """Work out the line's integrals, sums, limits, derivatives and determinants."""
        return self._then(calculus.evaluate(self._line, self._domain()), why)

    def change_variable(
        self, x: sp.Symbol, new: sp.Expr, t: sp.Symbol, limits: Any, *, why: str = ""
    ) -> "Step":
        """Put x = new(t) in the line's integral over x; t runs between `limits`."""
        move = calculus.change_variable(
            self._line,
            variable(x, "the old variable"),
            expression(new, "the substitution"),
            variable(t, "the new variable"),
            interval(limits, "the limits"),
            self._domain(),
        )
        return self._then(move, why)

    def solve_ode(
        self,
        function: sp.Expr,
        *,
        where: Mapping[sp.Expr, Any] | None = None,
        branch: sp.Basic | None = None,
        why: str = "",
    ) -> "Step":
        """Solve for y(x), with conditions such as `where={y(0): 1}`; `branch` picks among solutions."""
        conditions = {
            expression(place, "a condition"): expression(value, "a condition")
            for place, value in pairs(where, "where=", "{y(0): 1}")
        }
        return self._then(ode.solve_ode(self._line, function, conditions, branch, self._domain()), why)

    def limit(self, x: sp.Symbol, point: Any, *, side: str = "+-", why: str = "") -> "Step":
        point = expression(point, "the point")
        x = self._moving(x, point)
        return self._then(asymptotics.limit(self._line, x, point, side, self._domain()), why)

    def series(self, x: sp.Symbol, point: Any = 0, order: int = 3, *, why: str = "") -> "Step":
        """Expand the right side, leaving an error of O((x - point)**order)."""
        point = expression(point, "the point")
        x = self._moving(x, point)
        order = whole_number(order, "the order", 0)
        return self._then(asymptotics.series(self._line, x, point, order, self._domain()), why)

    def maximum(self, x: sp.Symbol, limits: Any, name: sp.Symbol, *, why: str = "") -> "Step":
        """The largest value of the right side for x between `limits`, called `name`."""
        return self._extremum(x, limits, name, 1, why)

    def minimum(self, x: sp.Symbol, limits: Any, name: sp.Symbol, *, why: str = "") -> "Step":
        """The least value of the right side for x between `limits`, called `name`."""
        return self._extremum(x, limits, name, -1, why)

    def use(self, identity: str | sp.Eq, *, backwards: bool = False, why: str = "") -> "Step":
        """Rewrite by an identity: the name of a built-in one, or your own as an `Eq`."""
        if isinstance(identity, str):
            rule, name = citing.look_up(identity), identity
        elif isinstance(identity, sp.Eq):
            rule, name = identity, "an identity"
        else:
            raise DeriveError(f"an identity is a name or an Eq(..., evaluate=False), not {identity!r}")
        return self._then(citing.cite(self._line, rule, name, backwards, self._domain()), why)

    def approximate(
        self,
        exact: Any,
        approx: Any,
        domain: Mapping[sp.Symbol, Any] | None = None,
        *,
        small: sp.Symbol | None = None,
        where: Mapping[sp.Symbol, Any] | None = None,
        relative: bool = True,
        why: str = "",
    ) -> "Step":
        """Put `approx` for `exact`, with its error bounded on `domain`, or vanishing with `small`.

        `where={x: term}` lets both be written in a short symbol x that stands for a term of the line.
        """
        exact, approx = expression(exact, "the exact term"), expression(approx, "the approximation")
        terms = {x: expression(term, f"the term for {x}") for x, term in pairs(where, "where=", "{x: 2 * t}")}
        if domain is not None:
            box = {
                x: interval(ends, f"the range of {x}")
                for x, ends in pairs(domain, "the domain", "{x: (0, 1)}")
            }
            return self._then(asymptotics.approximate(self._line, exact, approx, box, terms, relative), why)
        if small is None:
            raise DeriveError("say where the approximation holds: give domain={x: (low, high)} or small=x")
        small = variable(small, "the small parameter")
        return self._then(asymptotics.neglect(self._line, exact, approx, small, terms, self._domain()), why)

    def error_bound(self, name: sp.Symbol, *, why: str = "") -> "Step":
        """The certified bound on the error of this step's approximation, as the line `name <= bound`."""
        return self._then(asymptotics.error_bound(self.move.approximation, variable(name, "the name")), why)

    def __repr__(self) -> str:
        return display.step_text(self)

    def _repr_markdown_(self) -> str:
        return display.step_markdown(self)

    @property
    def _line(self) -> sp.Rel:
        """With decimals as exact fractions: rounding in a move would pass for a fault of the move."""
        line = self._written
        return (
            with_sides(line, *(expression(side, "a side") for side in line.args))
            if line.has(sp.Float)
            else line
        )

    @property
    def _written(self) -> sp.Rel:
        if not isinstance(self.expr, sp.Rel):
            raise DeriveError(
                f"step {self.number} has no two sides; write it as Eq(lhs, rhs, evaluate=False)"
            )
        return self.expr

    def _domain(self, *others: "Step") -> Domain:
        return self.derivation._domain_for((self, *others))

    def _then(self, move: Move, why: str, *others: "Step") -> "Step":
        return self.derivation._add(move, (self, *others), why)

    def _extremum(self, x: sp.Symbol, limits: Any, name: sp.Symbol, sign: int, why: str) -> "Step":
        ends, name = interval(limits, "the limits"), variable(name, "the name")
        x = self._moving(x, *ends)
        return self._then(extremum.extremum(self._line, x, ends, name, sign, self._domain()), why)

    def _moving(self, x: Any, *places: sp.Expr) -> sp.Symbol:
        """The variable of a move that looks at the right side alone."""
        symbol = self._varying(x, *places)
        if self.lhs.is_Symbol and self.lhs in self.rhs.free_symbols - {symbol}:
            raise DeriveError(f"{self.lhs} is on both sides, and changes with {x}; solve() for it first")
        return symbol

    def _varying(self, x: Any, *places: sp.Expr) -> sp.Symbol:
        """The variable of a move that takes it to these places."""
        symbol = variable(x, "the variable")
        present = self.expr.free_symbols
        if symbol not in present and any(each.name == symbol.name for each in present):
            raise DeriveError(f"the {x} in {self.expr} is another symbol: its assumptions differ")
        refuse_if_fixed(self, symbol)
        for place in places:
            require_inside(place, symbol, self._domain())
        return symbol
