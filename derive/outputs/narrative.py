"""The words around the formulas: how each line was got, where it holds, and how far to trust it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, Context
from math import isfinite

import sympy as sp

from derive.checker.verdict import Status
from derive.steps.domain import Domain, inequalities
from derive.steps.move import Approximation
from derive.steps.step import Step
from export.documents.model import Emphasis, Prose, Reference, Relation

DOUBTFUL = (Status.REFUTED, Status.UNDECIDED)

# For each rule: how a sentence opens with it, and how it goes on from the line above in a chain.
# LINE is the line that was worked on, and OTHERS are the step's other parents.
_PHRASES = {
    "substitute": ("substituting OTHERS into LINE", "substituting OTHERS"),
    "rearrange": ("rearranging LINE", "rearranging"),
    "apply to both sides": ("operating on both sides of LINE", "operating on both sides"),
    "name": ("naming the value in LINE", ""),
    "solve": ("solving LINE for LEFT", "solving for LEFT"),
    "solve the ODE": ("solving the differential equation LINE", "solving it"),
    "differentiate": ("differentiating LINE with respect to VARIED", "differentiating"),
    "integrate": ("integrating LINE over VARIED", "integrating"),
    "work out": ("working out LINE", "working it out"),
    "change variable": ("changing the variable in LINE", "changing the variable"),
    "take the limit": ("taking the limit of LINE", "taking the limit"),
    "expand in a series": ("expanding LINE in a series", "expanding in a series"),
    "approximate": ("approximating LINE", "approximating"),
    "bound the error": ("bounding the error of LINE", ""),
    "find the maximum": ("maximising LINE over VARIED", ""),
    "find the minimum": ("minimising LINE over VARIED", ""),
    "Cramer's rule": ("dividing OTHERS by LINE, by Cramer's rule,", ""),
    "evaluate": ("setting VALUES in LINE", ""),
    "claim": ("using PARENTS", "using OTHERS"),
}
_PHRASES["name the value"] = _PHRASES["name"]
_FUNCTIONS = {"sin": "sine", "cos": "cosine", "tan": "tangent", "log": "logarithm", "exp": "exponential"}


def is_rough(step: Step) -> bool:
    """Whether the step itself approximates: by a move, or as a claim with rounded numbers."""
    return bool(step.move.approximation) or step.move.check.status is Status.APPROXIMATE


def listed(items: Iterable[Prose], last: str = " and ") -> Prose:
    items = list(items)
    joints = ["", *[", "] * (len(items) - 2), last]
    return tuple(part for joint, item in zip(joints, items, strict=False) for part in (joint, *item))


def ranges(domain: Domain) -> Iterator[Relation]:
    for symbol, (low, high) in domain.items():
        if low != -sp.oo and high != sp.oo:
            yield Relation((low, symbol, high), ("<=", "<="))
        elif low != -sp.oo or high != sp.oo:
            yield Relation((symbol, low), (">=",)) if high == sp.oo else Relation((symbol, high), ("<=",))


class Narrator:
    def __init__(self, numbers: Mapping[Step, int]) -> None:
        self._numbers = numbers
        first, *rest = numbers
        self.throughout: Domain = {
            symbol: ends
            for symbol, ends in first.domain.items()
            if all(
                step.domain.get(symbol, ends if not step.expr.has(symbol) else None) == ends for step in rest
            )
            and any(step.expr.has(symbol) for step in numbers)
        }

    def lead(self, chain: Sequence[Step]) -> Prose:
        """The words that lead up to a chain. An author's reason is never reworded."""
        first, *rest = chain
        actions = [self._action(step, chained=True) for step in rest]
        if first.move.rule == "determinant" or not (first.parents or rest):
            return self._opening(first)
        why = f" ({first.why.strip()})" if first.why.strip() else ""
        kind = "premise" if first.move.check.status is Status.STATED else "claim"
        opening, *more = (
            self._action(first, chained=False) if first.parents else (f"starting from a {kind}{why}",)
        )
        deeds = listed([(str(opening)[:1].upper() + str(opening)[1:], *more), *filter(None, actions)])
        return (*deeds, ", we get" if rest else " gives")

    def clauses(self, chain: Sequence[Step]) -> Iterator[Prose]:
        working = [line for step in chain if not step.move.fixed for line in step.move.working]
        if (
            not isinstance(chain[0].expr, sp.Eq)
            and chain[0].is_approximate
            and chain[0].move.rule != "bound the error"
        ):
            yield ("within the approximations made",)
        if working:
            is_extremum = chain[0].move.rule.startswith("find the")
            yield ("reached at " if is_extremum else "with ", *listed((line,) for line in working))
        own = {
            symbol: ends for symbol, ends in _new_ranges(chain[0]).items() if symbol not in self.throughout
        }
        if held := list(ranges(own)):
            yield ("for ", *listed((relation,) for relation in held))
        known = {each for parent in chain[0].parents for each in parent.conditions}
        known |= set(inequalities(_new_ranges(chain[0])))
        conditions = [
            condition
            for step in chain
            if not step.move.approximation or not step.move.approximation.domain
            for condition in step.move.check.conditions
            if condition not in known
        ]
        if chain[0].move.rule == "Cramer's rule" and (implied := chain[0].move.check.conditions):
            yield ("provided that ", self._cite(chain[0].parents[0]), " is not zero")
            conditions = [condition for condition in conditions if condition not in implied]
        if conditions:
            yield ("provided that ", *listed((condition,) for condition in dict.fromkeys(conditions)))

    def remarks(self, chain: Sequence[Step]) -> Iterator[Prose]:
        for step in chain:
            if step.move.approximation:
                yield (*self._approximation(step, step.move.approximation), ".")
        first = chain[0]
        if first.verdict.status in DOUBTFUL:
            mark = Emphasis(f"{first.verdict.status.capitalize()}:", warns=True)
            fault = next(step for step in first.lineage if step.verdict.status is first.verdict.status)
            if first.move.check.status is first.verdict.status:
                repair = first.move.check.repair
                why = first.move.check.reason.rstrip(".") + (f"; {repair.description}" if repair else "")
                yield (mark, " in ", self._cite(first), f", {why}.")
            else:
                verb = " rests on " if len(chain) == 1 else " rest on "
                yield (
                    mark,
                    " ",
                    *self._cited(chain),
                    verb,
                    self._cite(fault),
                    f", which is {fault.verdict.status}.",
                )

    def _cite(self, step: Step) -> Reference:
        return Reference(self._numbers[step])

    def _before(self, step: Step) -> Step:
        return next((s for s, number in self._numbers.items() if number == self._numbers[step] - 1), step)

    def _cited(self, steps: Iterable[Step]) -> Prose:
        return listed((reference,) for reference in dict.fromkeys(map(self._cite, steps)))

    def _opening(self, step: Step) -> Prose:
        why = step.why.strip().rstrip(".:")
        if step.move.rule == "determinant":
            siblings = (
                s for s in self._numbers if (s.move.rule, s.parents) == (step.move.rule, step.parents)
            )
            if (column := list(siblings).index(step)) == 0:
                return ("The system ", *self._cited(step.parents), " has the determinant")
            return (f"With the right sides in column {column}, it is",)
        if why[:1].isupper():
            return (why, ":")
        is_premise = step.move.check.status is Status.STATED
        if not why:
            return ("We take" if is_premise else "We claim that",)
        return (Emphasis("Premise" if is_premise else "Claim"), f" ({why}):")

    def _action(self, step: Step, chained: bool) -> Prose:
        rule = step.move.rule
        line, *others = step.parents
        default = (
            f"applying {rule.removeprefix('apply ')} to LINE",
            f"applying {rule.removeprefix('apply ')}",
        )
        phrase = _PHRASES.get(rule, default if rule.startswith("apply ") else ("using PARENTS", ""))[chained]
        slots: dict[str, Prose] = {
            "LINE": self._cited([line]),
            "OTHERS": self._cited(others),
            "PARENTS": self._cited(step.parents),
            "LEFT": step.expr.args[:1],
            "VARIED": () if step.move.varied is None else (step.move.varied,),
            "VALUES": listed((value,) for value in step.move.working),
        }
        if rule == "apply to both sides" and not chained:
            phrase, slots["OPERAND"] = _operation(line.expr, step.expr) or (phrase, ())
        if len(step.move.fixed) > 2 and step.move.fixed == self._before(step).move.fixed:
            slots["VALUES"] = ("the same values",)
        words: Prose = ()
        for at, word in enumerate(phrase.split()):
            slot = word.rstrip(",")
            if slot in slots and not slots[slot]:
                words = () if chained else ("using ", *slots["PARENTS"])
                break
            words += (
                (" " * bool(at), *slots[slot], word[len(slot) :])
                if slot in slots
                else (" " * bool(at) + word,)
            )
        why = step.why.strip()
        return (*(words or ("rewriting",)), f" ({why})") if why else words

    def _approximation(
        self, step: Step, record: Approximation
    ) -> Iterator[str | Reference | Relation | sp.Basic]:
        if step.move.rule == "expand in a series" and record.small is not None:
            yield from ("The error of ", self._cite(step), " is of order ", _power(record))
            return
        yield from ("In ", self._cite(step), " we put ", record.approx, " for ", record.exact)
        if record.error is not None and isfinite(record.error):
            rounded_up = Context(prec=3, rounding=ROUND_CEILING).create_decimal(record.error)
            kind = "a relative" if record.relative else "an absolute"
            yield from (f", with {kind} error of at most ", sp.Float(str(rounded_up), 15))
        elif record.small is not None:
            yield from (", with a relative error of order ", _power(record))
        if record.domain:
            yield " for "
            yield from listed(
                (condition,) for condition in _approximated_on(step.move.check.conditions, record.domain)
            )


def _operation(before: sp.Rel, after: sp.Rel) -> tuple[str, Prose] | None:
    """What was done to both sides, where both show it."""
    old, new = before.lhs, after.lhs
    if not isinstance(old, sp.Expr) or old.is_Matrix or old == 0:
        return None
    if (new, after.rhs) == (old**2, before.rhs**2):
        return "squaring LINE", ()
    if isinstance(new, sp.Sum) and new.function == old:
        return "summing LINE over OPERAND", (new.variables[0],)
    if type(new).__name__ in _FUNCTIONS and new.args == (old,):
        return f"taking the {_FUNCTIONS[type(new).__name__]} of LINE", ()
    if sp.count_ops(factor := new / old) < 4 and after.rhs == before.rhs * factor:
        is_division = sp.numer(factor) == 1
        return (
            ("dividing LINE by OPERAND", (1 / factor,))
            if is_division
            else ("multiplying LINE by OPERAND", (factor,))
        )
    return None


def _power(record: Approximation) -> sp.Expr:
    return record.small if record.order in (None, 1) else sp.Pow(record.small, record.order, evaluate=False)


def _approximated_on(conditions: Sequence[sp.Basic], domain: Domain) -> list[Relation | sp.Basic]:
    """Where a symbol of the domain stands for a term, only the conditions show that term's range."""
    if all(each.args[0] in domain for each in conditions):
        return list(ranges(domain))
    lows = {each.lhs: each for each in conditions if isinstance(each, sp.Ge) and each.rhs.is_finite}
    highs = {each.lhs: each for each in conditions if isinstance(each, sp.Le) and each.rhs.is_finite}
    both = [term for term in lows if term in highs]
    paired = [end[term] for term in both for end in (lows, highs)]
    rest = [each for each in conditions if each not in paired and not each.has(sp.oo, -sp.oo)]
    return [*(Relation((lows[term].rhs, term, highs[term].rhs), ("<=", "<=")) for term in both), *rest]


def _new_ranges(step: Step) -> Domain:
    """The ranges that the step's parents do not already bring along."""
    return {
        symbol: ends
        for symbol, ends in step.domain.items()
        if symbol in step.expr.free_symbols.union(*(parent.expr.free_symbols for parent in step.parents))
        and not any(parent.domain.get(symbol) == ends and parent.expr.has(symbol) for parent in step.parents)
    }
