"""A derivation: premises, and the checked steps that follow from them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any

import sympy as sp

from derive.checker.certificates import inherited, stated, unchecked
from derive.checker.consequence import follows
from derive.checker.dimensions import check_dimensions
from derive.checker.identity import verify
from derive.checker.verdict import Status, Verdict
from derive.errors import DeriveError
from derive.steps import display
from derive.steps.cases import in_context, refuse_if_held_constant
from derive.steps.domain import Domain, domain_of, intersection, with_values
from derive.steps.move import Move, expression, holds
from derive.steps.moves.linear import cramer
from derive.steps.source import Source, caller
from derive.steps.step import Step
from derive.units import parse_unit


@dataclass(frozen=True, slots=True)
class Meaning:
    text: str
    unit: str | None


class Derivation:
    """A graph of checked steps, some of them named as results.

    >>> from sympy import Eq, symbols
    >>> F, m, a = symbols("F m a", positive=True)
    >>> d = Derivation("Acceleration")
    >>> d["a"] = d.given(Eq(F, m * a), "Newton's second law").solve(a)
    >>> d["a"].expr
    Eq(a, F/m)
    """

    def __init__(self, title: str) -> None:
        self.title = str(title)
        self._steps: list[Step] = []
        self._results: dict[str, Step] = {}
        self._meanings: dict[sp.Basic, Meaning] = {}
        self._assumed: Domain = {}
        self._section = ""
        # A solver's coordinates: premises are laws in them, whatever the caller has named them.
        self._coordinates: set[sp.Symbol] = set()
        self._copies: dict[Step, Step] = {}

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(self._steps)

    @property
    def results(self) -> Mapping[str, Step]:
        return dict(self._results)

    @property
    def meanings(self) -> Mapping[sp.Basic, Meaning]:
        return dict(self._meanings)

    @property
    def verdict(self) -> Verdict:
        """That of the weakest step."""
        if not self._steps:
            return unchecked("the derivation has no steps")
        weakest = min(self._steps, key=lambda step: step.verdict.status.strength)
        return replace(weakest.verdict, reason=f"step {weakest.number}: {weakest.verdict.reason}")

    def describe(self, symbol: sp.Basic, meaning: str = "", *, unit: str | None = None) -> None:
        """Say what a symbol or function means. With units, later steps have their dimensions checked."""
        if not isinstance(symbol, sp.Symbol | sp.Function | sp.FunctionClass):
            raise DeriveError(f"only a symbol or a function can be described, not {symbol!r}")
        if unit is not None:
            parse_unit(unit)
        self._meanings[symbol.func if isinstance(symbol, sp.Function) else symbol] = Meaning(meaning, unit)

    def section(self, title: str) -> None:
        """Put the steps that follow under a heading."""
        self._section = str(title)

    def assume(self, *inequalities: sp.Basic) -> None:
        """Narrow the symbols' ranges for all later steps: `assume(x > 0, x < l)`."""
        ranges = (domain_of(expression(inequality, "an assumption")) for inequality in inequalities)
        self._assumed = intersection([self._assumed, *ranges])

    @contextmanager
    def assuming(self, *inequalities: sp.Basic) -> Iterator[None]:
        """Narrow the ranges for the steps in a `with` block, and for all that follows from them."""
        outside = self._assumed
        self.assume(*inequalities)
        try:
            yield
        finally:
            self._assumed = outside

    def given(self, premise: sp.Basic, why: str = "") -> Step:
        """A premise: stated, and checked for its dimensions only."""
        if not isinstance(premise, sp.Rel):
            raise DeriveError(
                f"a premise is an equation or an inequality, not {premise!r}. "
                "Write Eq(lhs, rhs, evaluate=False): == compares, and SymPy decides some relations at once."
            )
        return self._add(Move(premise, "given", stated(why)), (), why)

    def claim(self, line: Any, using: Sequence[Step] | Step = (), why: str = "") -> Step:
        """Your own line, checked against the steps in `using`. It never raises: see its verdict.

        Without `using` it is tried as an identity, and then against the steps so far.
        """
        parents: tuple[Step, ...] = ()
        try:
            parents = self._own([using] if isinstance(using, Step) else using or ())
            check, parents = self._judge(line, parents)
        except DeriveError as error:
            check, parents = unchecked(str(error)), ()
        shown = line if isinstance(line, sp.Basic) else sp.Symbol("?")
        return self._add(Move(shown, "claim", check), parents, why)

    def solve_linear(
        self, lines: Sequence[Step], unknowns: Sequence[sp.Expr], *, why: str = ""
    ) -> list[Step]:
        """Solve a linear system by Cramer's rule: a step for each determinant, then one for each unknown."""
        parents = self._own(lines)
        if not isinstance(unknowns, Iterable):
            raise DeriveError(f"expected a list of unknowns, not {unknowns!r}")
        unknowns = [expression(unknown, "an unknown") for unknown in unknowns]
        determinants, roots = cramer([line._line for line in parents], unknowns, self._domain_for(parents))
        main, *others = (self._add(move, parents, "") for move in determinants)
        return [self._add(root, (main, own), why) for root, own in zip(roots, others, strict=True)]

    def __setitem__(self, name: str, step: Step) -> None:
        """Name a result. A step of another derivation is copied in, with all that it rests on."""
        (self._results[str(name)],) = self._own([step])

    def __getitem__(self, name: str) -> Step:
        if name not in self._results:
            raise NoSuchResultError(
                f"no result is called {name!r}; there are: {', '.join(self._results) or 'none'}"
            )
        return self._results[name]

    def __contains__(self, name: object) -> bool:
        return name in self._results

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __repr__(self) -> str:
        return display.derivation_text(self)

    def _repr_markdown_(self) -> str:
        return display.derivation_markdown(self)

    def _judge(self, line: Any, parents: tuple[Step, ...]) -> tuple[Verdict, tuple[Step, ...]]:
        if not isinstance(line, sp.logic.boolalg.Boolean) or line.is_Symbol:
            raise DeriveError(
                f"a claim is an equation or an inequality, not {line!r}; write Eq(lhs, rhs), not =="
            )
        for one, other in permutations(parents, 2):
            if isinstance(other.expr, sp.Eq):
                refuse_if_held_constant(one, *other.expr.args)
        domain = self._domain_for(parents)
        if parents or not isinstance(line, sp.Eq):
            verdict = follows(line, [parent.expr for parent in parents], domain=domain)
        else:
            verdict = verify(line.lhs, line.rhs, domain=domain)
        if parents or verdict.status is not Status.REFUTED:
            return verdict, parents
        earlier = self._bearing_on(line)
        if not earlier:
            return verdict, ()
        so_far = follows(line, [step.expr for step in earlier], domain=domain)
        return so_far, earlier if holds(so_far) else ()

    def _bearing_on(self, line: sp.Basic) -> tuple[Step, ...]:
        """The steps that hold in general and share symbols with the line, directly or through one another."""
        general = [
            step
            for step in self._steps
            if step.verdict.status.strength > Status.APPROXIMATE.strength
            and step.domain == self._assumed
            and not any(earlier.move.fixed for earlier in step.lineage)
        ]
        symbols, found = line.free_symbols, list[Step]()
        while (linked := [step for step in general if step.expr.free_symbols & symbols]) != found:
            found, symbols = linked, symbols.union(*(step.expr.free_symbols for step in linked))
        return tuple(found)

    def _domain_for(self, parents: Iterable[Step]) -> Domain:
        return intersection([self._assumed, *(parent.domain for parent in parents)])

    def _add(self, move: Move, parents: tuple[Step, ...], why: str, source: Source | None = None) -> Step:
        move = replace(move, check=in_context(move, parents))
        units = {
            symbol: meaning.unit for symbol, meaning in self._meanings.items() if meaning.unit is not None
        }
        if units and isinstance(move.expr, sp.Rel) and not _in_bare_numbers(move, parents, units):
            mismatch = check_dimensions(move.expr, units)
            move = move if mismatch is None else replace(move, check=mismatch)
        step = Step(
            derivation=self,
            number=len(self._steps) + 1,
            move=move,
            parents=parents,
            verdict=inherited(move.check, {parent.number: parent.verdict for parent in parents}),
            why=str(why),
            domain=with_values(self._domain_for(parents), dict(move.fixed)),
            source=source or caller(),
            section=self._section,
        )
        self._steps.append(step)
        return step

    def _own(self, steps: Any) -> tuple[Step, ...]:
        """The steps as steps of this derivation."""
        if not isinstance(steps, Iterable) or isinstance(steps, str):
            raise DeriveError(f"expected a list of steps, not {steps!r}")
        steps = tuple(steps)
        for step in steps:
            if not isinstance(step, Step):
                raise DeriveError(
                    f"expected a step, not {step!r}; make one with given(), or put in values with at()"
                )
            if step.derivation is not self:
                self._copy_in(step)
        return tuple(self._copies.get(step, step) for step in steps)

    def _copy_in(self, foreign: Step) -> None:
        self._meanings = {**foreign.derivation._meanings, **self._meanings}
        self._coordinates |= foreign.derivation._coordinates
        for step in foreign.lineage:
            if step not in self._copies:
                self._copies[step] = self._copy_of(
                    step, tuple(self._copies[parent] for parent in step.parents)
                )

    def _copy_of(self, foreign: Step, parents: tuple[Step, ...]) -> Step:
        """Several calls of one solver open with the same steps, which are kept once."""
        content = (foreign.move, foreign.why, foreign.domain, parents)
        for step in self._steps:
            if (step.move, step.why, step.domain, step.parents) == content:
                return step
        copy = replace(
            foreign,
            derivation=self,
            number=len(self._steps) + 1,
            parents=parents,
            verdict=inherited(foreign.move.check, {parent.number: parent.verdict for parent in parents}),
            section=self._section,
        )
        self._steps.append(copy)
        return copy


def _in_bare_numbers(move: Move, parents: Iterable[Step], units: Mapping[sp.Basic, str]) -> bool:
    """Once a number has stood for a length, say, the dimensions of what follows cannot be told."""
    earlier = [step.move for parent in parents for step in parent.lineage]
    values = [
        *(pair for each in (move, *earlier) for pair in each.fixed),
        *(each.expr.args for each in earlier if isinstance(each.expr, sp.Eq)),
    ]
    return any(
        value.is_number and value != 0 and symbol in units and parse_unit(units[symbol]).dimensionality
        for symbol, value in values
    )


class NoSuchResultError(DeriveError, KeyError):
    __str__ = DeriveError.__str__
