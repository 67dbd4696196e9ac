"""A link that fails under one set of premises: what is known of it, and how its refutation is worded."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from derive.checker.models.trial import Trial
from derive.checker.verdict import Repair, Verdict
from derive.documents.judge.facts import Fact, quantities
from derive.documents.judge.fixes import describe
from derive.documents.judge.link import Link, Outcome, outcome_of
from derive.documents.judge.premises import Premises
from derive.documents.judge.repairs import Edit, canonical, common_edits, find_edit
from derive.documents.judge.scene import Scene
from derive.documents.judge.search import Search
from derive.terms import ZERO, Term, product

_ELABORATE = 12  # parts
_MOST_ROOTS = 4
_SHOWN = 10  # values of a counterexample


@dataclass(frozen=True)
class Case:
    link: Link
    scene: Scene
    state: Premises

    @property
    def sides(self) -> tuple[Term, Term]:
        return self.scene.left, self.scene.right

    @cached_property
    def premises(self) -> list[Fact]:
        """Those that the author wrote down."""
        return [fact for fact in self.state.facts if not fact.note]

    @property
    def unmatched(self) -> frozenset[str]:
        """What is set to zero is matched by the equation that it comes from."""
        if ZERO not in self.sides:
            return self.state.unmatched
        solved = (f for f, way in zip(self.state.facts, self.state.definitions, strict=True) if way.implicit)
        return self.state.unmatched.difference(*(fact.names for fact in solved))

    def copies_premise(self, side: int, edit: Edit) -> bool:
        """Whether one edit makes the link only repeat a premise. To reorder a long formula is a step."""
        rivals = (rival for rival in common_edits(self.sides[side], most=None) if rival.kind == "number")
        other = self.sides[1 - side]
        dropped = self.sides[side].rewrite(
            lambda part: _without_coefficient(part) if part is edit.old else None
        )
        mended = [each.edited for each in (edit, *rivals)] + [dropped] * (edit.kind == "factor")
        return any(self._repeats(each, other) for each in mended)

    def _repeats(self, *mended: Term) -> bool:
        for fact in self.premises:
            in_order = self.is_elaborate and fact.left == self.scene.left
            before, after = (
                {canonical(t, in_order) for t in pair} for pair in ((fact.left, fact.right), mended)
            )
            if before == after:
                return True
        return False

    @property
    def redefines(self) -> bool:
        """Whether it gives another formula for what a premise has defined."""
        own = self.link.sides[0].term
        return self.link.is_first and any(fact.left == own for fact in self.premises)

    @property
    def is_another_case(self) -> bool:
        """Whether it treats again, for other values, what a premise has treated."""
        left, right = self.sides
        if self.state.is_closed and self.premises and self._gives_values:
            return True
        if not self.link.is_first:  # one formula is worked twice, for two quantities
            head = self.link.chain.members[0].term
            return not quantities(right) and any(f.right == left and f.left != head for f in self.premises)
        general = any(f.left.stem == left.stem and f.left != left and f.left.args for f in self.premises)
        exceptional = general and left.kind == "sym" and ZERO in left.args  # as a Fourier a_0 is
        return exceptional or (self.redefines and self.link.chain.lead.conditional)

    @property
    def _gives_values(self) -> bool:
        """`a = b = 2` and `P(A) = P(B) = 1/2` give each name a new value."""
        members = self.link.chain.members
        names = list(takewhile(lambda member: member.term and member.term.kind in ("sym", "apply"), members))
        return 1 < len(names) < len(members) and self.link.position < len(names)

    @property
    def has_new_angle(self) -> bool:
        """A multiple of pi under a sine on one side only, where a period has been put in."""
        calls = ([part for part in side.walk() if part.text in ("sin", "cos")] for side in self.sides)
        left, right = (any(part.text == "pi" for call in each for part in call.walk()) for each in calls)
        return left != right

    @property
    def is_elaborate(self) -> bool:
        """Too long to be one edit away from true by chance."""
        return len(self.scene.parts) >= _ELABORATE and not self.state.is_closed

    @property
    def is_announced(self) -> bool:
        """Whether the text presents a first link as following from the premises."""
        chain, context = self.link.chain, self.link.context
        sources = {fact.chain for fact in self.premises}
        tied = sources & {chain.index - 1, *context.cited, *(fact.chain for fact in context.previous)}
        said = chain.lead.concludes and not chain.lead.supposes and chain.opener != "list"
        # "Thus the one line is y = ..., and the other y = ..." draws two conclusions from the same source.
        said = said and (chain.lead.concludes_anew or not self.redefines)
        return bool(tied) and (said or chain.opener in ("arrow", "row"))

    @property
    def divides_zero(self) -> bool:
        """What is set to zero may be divided through."""
        return self.link.chain.lead.sets_to_zero or ZERO in self.link.chain.terms

    def vanishes_with_left(self) -> bool:
        """In a chain that is zero, a member may be the one before it times any factor."""
        if ZERO not in self.link.chain.terms or ZERO in self.sides:
            return False
        left, right = self.sides
        roots = [(*self.state.definitions, root) for root, _, _ in Fact(left, ZERO).unknowns[:_MOST_ROOTS]]
        found = [self.scene.trials(root)[0].holds(right, ZERO) for root in roots]
        return True in found and False not in found

    def is_step(self, *, repairable: bool) -> bool:
        """Whether the equation follows on from the one before, rather than standing beside it in a system."""
        chain, left, previous = self.link.chain, self.scene.left, self.premises[0].left
        if self.is_in_system:
            return False
        if chain.opener != "row" or chain.lead.concludes or (left.kind == "sym" and previous.kind != "sym"):
            return True
        if self.state.is_closed:  # in one unknown, some edit always exists
            return self._follows_working() or self.is_solved_next()
        return repairable and (previous != left or len(self.state.left | self.state.right) > 1)

    @property
    def is_in_system(self) -> bool:
        chain = self.link.chain
        beside = self.link.is_first and chain.opener == "row" and not chain.lead.concludes
        return beside and (chain.lead.lists or self._is_relettering)

    @property
    def _is_relettering(self) -> bool:
        """The premise with its letters exchanged, as in a cyclic system."""
        premise, blank = self.premises[0], Term("sym", "_")
        before, after = (
            [side.rewrite(lambda part: blank if part.kind == "sym" else None) for side in sides]
            for sides in ((premise.left, premise.right), self.sides)
        )
        return before == after and premise.left != self.scene.left

    def _follows(self, fact: Fact, premises: list[Fact]) -> bool:
        scene = Scene(fact.left, fact.right, self.link.context, self.scene.shapes, self.scene.effort)
        return scene.settle(()) is None and Search(scene, premises, fact.chain).run(4) is not None

    def _follows_working(self) -> bool:
        previous = self.premises[0]
        return self._follows(previous, [f for f in self.link.context.facts if f.chain == previous.chain - 1])

    def is_solved_next(self) -> bool:
        """An equation that the next one follows from was being solved."""
        context, own = self.link.context, Fact(*self.sides, self.link.chain.index)
        if not context.following_is_step or not context.following or context.following[0].names - own.names:
            return False
        return context.following[0].is_value or self._follows(context.following[0], [own])

    def edit(self, trial: Trial) -> tuple[int, Edit] | None:
        """The side to edit, 0 or 1, and how."""
        left, right = self.sides
        same = not (trial.setting.formal or self.state.unmatched) and quantities(left) == quantities(right)
        same = same and not self.has_new_angle

        def source(term: Term) -> str:
            owner = self.link.sides[0 if any(part is term for part in left.walk()) else 1]
            return owner.source[term.start : term.end]

        for side in (0, 1) if right == ZERO and self.link.is_first else (1, 0):
            if edit := find_edit(trial, self.sides[side], self.sides[1 - side], source, same_symbols=same):
                return side, edit
        return None

    def fix(self, side: int, edit: Edit) -> str:
        return describe(edit, self.link.sides[side].source, self.sides[side])

    def refuted(self, verdict: Verdict, fix: str = "", *, note: str = "", side: int = 1) -> Outcome:
        return replace(refutation(self.link, verdict, fix, self.state.facts, note), blames_left=side == 0)


def _without_coefficient(term: Term) -> Term:
    return product(list(term.args[1:])) if term.kind == "mul" and term.args[0].kind == "num" else term


def _decimal(value: complex) -> str:
    return f"{value.real:g}" + f"{value.imag:+g}i" * bool(value.imag)


def refutation(
    link: Link, verdict: Verdict, fix: str = "", facts: tuple[Fact, ...] = (), note: str = ""
) -> Outcome:
    point = {name: value for name, value in (verdict.counterexample or {}).items() if str(name)[0] != "<"}
    shown = [f"{name}={_decimal(complex(value))}" for name, value in point.items()]
    where = f"at {', '.join(shown[:_SHOWN])}{', ...' * (len(shown) > _SHOWN)} " if shown else ""
    summary = "the two sides differ" if link.sign.text in ("=", r"\approx") else "the inequality is false"
    refuted = replace(verdict, reason=summary, counterexample=point, repair=Repair(fix) if fix else None)
    details = (f"{note}{where}{verdict.reason}", fix)
    return replace(outcome_of(refuted, link, facts), details=tuple(filter(None, details)))
