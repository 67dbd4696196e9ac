"""Whether a link that fails under every reading was meant as a computation, and so is a slip."""

from collections.abc import Mapping
from dataclasses import replace

from derive.checker.models.setting import Effort, Size
from derive.checker.models.trial import Trial
from derive.checker.verdict import Repair, Status, Verdict
from derive.documents.judge import printed, units
from derive.documents.judge.expansions import expansion_slip
from derive.documents.judge.facts import Fact, is_formal, is_unknown, quantities
from derive.documents.judge.link import Link, Outcome, outcome_of
from derive.documents.judge.premises import Premises, Search, extended, no_premises
from derive.documents.judge.repairs import Edit, describe, find_edit, latex_of
from derive.documents.judge.scene import Scene
from derive.terms import ONE, ZERO, Term

_NEAR = 10  # chains
_CONSTANTS = {"C", "K", "A", "C_1", "c_1"}  # of integration, which absorb whatever they meet
_OPERATORS = ("diff", "int", "sum", "prod", "lim", "at")


def find_slip(link: Link, search: Search) -> Outcome | None:
    scene = search.scene
    if link.chain.unreliable or link.sign.text != "=" or scene.left.has("pm") != scene.right.has("pm"):
        if not (
            link.is_first and scene.left.kind == "sym" and link.sign.text == "=" and not link.chain.unreliable
        ):
            return None
    if scene.right.text in ("O", "o"):  # a zero, or a null matrix
        return None
    for state in _suspects(link, search):
        if outcome := _Case(link, scene, state).outcome():
            return outcome
    return _forward(link, scene) if link.is_first else None


def _suspects(link: Link, search: Search) -> list[Premises]:
    """The premises under which the link was most likely meant."""
    start = no_premises(search.scene)
    states = [state for state in search.failed if state.facts != start.facts and _is_fair(link, state)]
    states.sort(key=lambda state: len(state.unmatched))
    best = [state for state in states[:4] if len(state.unmatched) <= min(len(start.unmatched), 2)]
    implied = [state for state in best if all(fact.note for fact in state.facts)]
    return [*implied, start, *(state for state in best if state not in implied)]


def _is_fair(link: Link, state: Premises) -> bool:
    """Whether the author can be held to these premises."""
    chain, context = link.chain, link.context
    for fact in state.facts:
        if fact.note or fact.chain in context.cited:
            continue
        near = context.is_near(fact, 100 if link.is_first else 200)
        rivals = [f for f in context.facts if f.left == fact.left and fact.chain < f.chain < chain.index]
        if not near or rivals:
            return False
    if not link.is_first:
        return True
    lead, sources = chain.lead, {fact.chain for fact in state.facts}
    adjacent = any(fact.chain in sources for fact in context.previous) or chain.index - 1 in sources
    if chain.opener == "arrow":
        return adjacent
    if chain.opener == "row":
        return adjacent or bool(sources & context.cited)
    announced = lead.concludes and not lead.approximates and not lead.supposes and chain.opener != "list"
    return announced and (adjacent or bool(sources & context.cited))


class _Case:
    """One failing link under one set of premises."""

    def __init__(self, link: Link, scene: Scene, state: Premises) -> None:
        self.link, self.scene, self.state = link, scene, state
        self.sides = scene.left, scene.right
        self.premises = tuple(fact for fact in state.facts if not fact.note)
        self.trial = scene.trials(state.definitions)[0]

    def outcome(self) -> Outcome | None:
        link, state = self.link, self.state
        if link.is_first and not self.premises and not self._may_be_computed():
            return None
        if len(state.unmatched) > 6 or state.unmatched & self.scene.shapes.keys():
            return None
        if self.trial.setting.random and self.scene.settle(state.definitions, thorough=True) is not None:
            return None
        if self.scene.is_plain and not self.trial.first(*self.sides):  # a side is nowhere real
            self.trial = Trial(replace(self.trial.setting, complex=True), self.trial.effort)
        true = self.scene.true_trial(state.definitions)
        verdict = (true or self.trial).verdict(*self.sides)
        worked_out = verdict.status is Status.REFUTED and (true is not None or not self.trial.setting.formal)
        if true and verdict.status is Status.UNDECIDED:
            verdict, true = self.trial.verdict(*self.sides), None
        if verdict.status is not Status.REFUTED:
            return None
        if state.is_closed and worked_out and self.scene.is_plain:
            return self._arithmetic(verdict, true or self.trial)
        for trial in [*self.scene.trials(state.definitions)[:3], *([true] if true else [])]:
            if found := self._edit(trial):
                side, edit = found
                fix = describe(edit, link.sides[side].source, self.sides[side])
                if self._counts(side, edit):
                    return self._refuted(verdict, fix, side, formal=not worked_out)
                if not link.is_first or self.premises:
                    return None
                break
        return self._without_edit(verdict, true or self.trial) if worked_out else None

    def _may_be_computed(self) -> bool:
        """Whether a first link can be an identity, rather than a premise or an equation to solve."""
        left, right = self.sides
        if self.state.is_closed:
            return not (printed.result_literal(left) and printed.result_literal(right)) or bool(
                self.scene.units
            )
        total = [part.args[0] for side in self.sides for part in side.walk() if part.text == "total"]
        if any(
            operand.mentions(name) and name not in self._variables() for operand in total for name in "yuv"
        ):
            return False  # a differential equation
        if self.link.chain.lead.supposes and not left.has(*_OPERATORS):
            return False
        if any(side.kind == "sym" or is_unknown(side) for side in self.sides) and not left.has(*_OPERATORS):
            return left.kind == "call" and not right.kind == "sym" and len(self.state.unmatched) > 1
        if not quantities(right):
            return self.scene.is_plain and not self._is_solved_next()
        return not self._is_solved_next()

    def _variables(self) -> set[str]:
        return {part.args[1].text for part in self.scene.parts if part.kind == "diff"}

    def _is_solved_next(self) -> bool:
        """An equation that the next one follows from was being solved."""
        context = self.link.context
        if not context.following_is_step or not context.following:
            return False
        following = context.following[0]
        scene = Scene(following.left, following.right, context, self.scene.shapes, self.scene.effort)
        search = Search(scene, [Fact(*self.sides, self.link.chain.index)], following.chain)
        return (
            scene.settle(()) is None
            and following.names <= quantities(self.sides[0]) | quantities(self.sides[1])
            and (following.is_value or search.run(4) is not None)
        )

    def _edit(self, trial: Trial) -> tuple[int, Edit] | None:
        members = self.link.sides
        same = (
            not trial.setting.formal
            and not self.state.unmatched
            and quantities(self.sides[0]) == quantities(self.sides[1])
        )

        def source(term: Term) -> str:
            owner = members[0] if any(part is term for part in self.sides[0].walk()) else members[1]
            return owner.source[term.start : term.end]

        for side in (1, 0):
            edit = find_edit(trial, self.sides[side], self.sides[1 - side], source, same_symbols=same)
            if edit:
                return side, edit
        return None

    def _counts(self, side: int, edit: Edit) -> bool:
        """An edit that only makes a copy of what stands beside it shows a parallel statement, not a slip."""
        link, other = self.link, self.sides[1 - side]
        copies = _same_text(edit.edited, other)
        if not link.is_first:
            if self._divides_zero() and edit.old is self.sides[side] and edit.kind in ("factor", "sign"):
                return False
            return not (copies and edit.in_unknown)
        if not self.premises:
            return not copies and not edit.in_unknown and self._is_lone_identity(edit)
        pair = {_flat(edit.edited), _flat(other)}
        if any({_flat(fact.left), _flat(fact.right)} == pair for fact in self.premises):
            return False
        return not edit.in_unknown and self._is_step(edit)

    def _divides_zero(self) -> bool:
        """What is set to zero may be divided through."""
        return self.link.chain.lead.sets_to_zero or ZERO in self.link.chain.terms

    def _is_lone_identity(self, edit: Edit) -> bool:
        left, right = self.sides
        if edit.kind in ("symbol", "omission") or (edit.kind == "function" and len(self.state.left) < 2):
            return False
        if left.has(*_OPERATORS) or len(self.state.left | self.state.right) > 1:
            return bool(quantities(right)) or left.has("call")
        return bool(quantities(right)) and any(side.has("call", "pow") for side in self.sides)

    def _is_step(self, edit: Edit | None) -> bool:
        """Whether the equation follows on from the one before, rather than standing beside it in a system."""
        chain = self.link.chain
        if chain.opener != "row" or chain.lead.concludes:
            return True
        left, previous = self.sides[0], self.premises[0]
        solved = left.kind == "sym" and previous.left.kind != "sym"
        return (
            solved
            or (edit is not None and not self.state.is_closed and previous.left != left)
            or (edit is not None and len(self.state.left) > 1)
        )

    def _arithmetic(self, verdict: Verdict, trial: Trial) -> Outcome | None:
        link, scene, (left, right) = self.link, self.scene, self.sides
        if self.premises and not self._values_bind(trial):
            return None
        every = scene.all_units(self.state.definitions)
        if every:
            trial = scene.trial_in_si(self.state.definitions)
            if unit_slip := self._dimensions(verdict, trial):
                return unit_slip
            verdict = trial.verdict(left, right)
        sample = trial.first(left, right)
        if (
            sample is None
            or verdict.status is not Status.REFUTED
            or self._may_be_conversion(sample.ratio, every)
        ):
            return None
        fix = self._right_number(sample.ratio) if not sample.right.contains(0) else ""
        if (
            not fix
            and not every
            and (exact := trial.ratio(left, ONE, 10_000))
            and right.kind in ("div", "neg")
        ):
            fix = f"it would hold with {latex_of(exact)}"
        if not fix and (found := self._edit(trial)):
            fix = describe(found[1], link.sides[found[0]].source, self.sides[found[0]])
        return self._refuted(verdict, fix, 1, note="in SI units, " * bool(every))

    def _values_bind(self, trial: Trial) -> bool:
        """Whether a number must be the one that the premises give."""
        link = self.link
        if link.is_first and (all(fact.is_value for fact in self.premises) and self.sides[0].kind == "sym"):
            return False
        if link.is_first and (link.chain.lead.has_numbers or not self._is_step(None)):
            return (
                link.is_first
                and not link.chain.lead.has_numbers
                and (self._follows_working() or self._is_solved_next())
            )
        rounded = any(
            printed.has_decimals(t) for t in (*self.sides, *(d.body for d in self.state.definitions))
        )
        return not (rounded and trial.within(*self.sides, 0.02, ""))

    def _follows_working(self) -> bool:
        """In a column of equations in one unknown, the row before followed from its own predecessor."""
        context, previous = self.link.context, self.premises[0]
        earlier = [fact for fact in context.facts if fact.chain == previous.chain - 1]
        scene = Scene(previous.left, previous.right, context, self.scene.shapes, self.scene.effort)
        return bool(earlier) and Search(scene, earlier, previous.chain).run(4) is not None

    def _dimensions(self, verdict: Verdict, in_si: Trial) -> Outcome | None:
        left, right = self.sides
        if not all(any(map(units.is_unit, side.walk())) for side in self.sides):
            return None
        if printed.result_literal(left) and printed.result_literal(right):
            return None  # a mass may be said to equal an energy
        samples = [sample for _, sample in zip(range(2), self.trial.samples(left, right), strict=False)]
        if len(samples) < 2 or abs(samples[0].ratio / samples[1].ratio - 1) < 1e-9:
            return None
        if any(unit.text == "[kg]" for unit in self.scene.units) and not in_si.within(left, right, 0.02, ""):
            return None  # kilograms of force
        return self._refuted(
            replace(verdict, counterexample={}, reason="the dimensions of the sides differ"), "", 1
        )

    def _may_be_conversion(self, ratio: float, every: list[Term]) -> bool:
        """A power of ten may come with units that only one side names."""
        both = all(any(map(units.is_unit, side.walk())) for side in self.sides)
        if every and both:
            left, right = self.sides
            samples = [s.ratio for _, s in zip(range(2), self.trial.samples(left, right), strict=False)]
            changes = len(samples) > 1 and abs(samples[0] / samples[1] - 1) > 1e-9
            return changes or (
                units.counts_cycles(every) and min(abs(ratio * k - 1) for k in (6.2832, 0.15915)) < 0.02
            )
        scaled = any(abs(abs(ratio) / 10.0**k - 1) < 0.02 for k in range(-12, 13) if abs(k) > 1)
        return scaled and (bool(every) or self.link.chain.unit_follows)

    def _right_number(self, ratio: float) -> str:
        number = printed.result_literal(self.sides[1])
        if number is None or (
            self.sides[1].kind == "div"
            and number is not next(iter(printed.literals(self.sides[1].args[0])), None)
        ):
            return ""
        value = printed.reprint(number, ratio * float(number.text), self.link.chain.reading.decimal)
        return (
            f"it would hold with {value} in place of {self.link.sides[1].source[number.start : number.end]}"
        )

    def _without_edit(self, verdict: Verdict, trial: Trial) -> Outcome | None:
        link, state, (left, right) = self.link, self.state, self.sides
        if trial.setting.shapes or (link.is_first and not self.scene.is_plain):
            return None
        ratios = [sample.ratio for _, sample in zip(range(3), trial.samples(left, right), strict=False)]
        proportional = len(ratios) == 3 and max(ratios) - min(ratios) < 1e-9 * abs(ratios[0])
        if proportional and printed.has_decimals(right) and (fix := self._right_number(ratios[0])):
            if self._may_be_conversion(ratios[0], self.scene.units) and _is_power_of_ten(ratios[0], right):
                return None
            if (not link.is_first or self.premises) and (not self.premises or self._values_bind(trial)):
                return self._refuted(verdict, fix, 1)
        if proportional and not link.is_first and state.left == state.right and not self._divides_zero():
            if len(state.left) > 1 and not self.scene.units and (factor := trial.ratio(left, right, 1000)):
                return self._refuted(
                    verdict, f"it would hold with the right side times {latex_of(factor)}", 1
                )
        if self._is_solved_wrongly():
            return self._refuted(verdict, "", 1)
        if (
            self.premises
            and link.is_first
            and left.kind == "diff"
            and not state.unmatched
            and not trial.setting.varying
        ):
            return self._refuted(verdict, "", 1)
        if self.premises or any(map(units.is_unit, self.scene.parts)):
            return None
        if link.is_first:
            fix = expansion_slip(trial, left, right, link.sides[1].source)
            explicit = left.kind in _OPERATORS and not trial.setting.varying and not _has_data(left)
            computed = explicit and bool(state.right) and state.right <= state.left and right.kind != "sym"
            return self._refuted(verdict, fix or "", 1) if fix is not None or computed else None
        if (
            state.unmatched
            or trial.setting.varying
            or (proportional and self._divides_zero())
            or self._is_constrained()
        ):
            return None
        if (_has_data(left) or not self.scene.is_plain) and _count_terms(right) < _count_terms(left):
            return None  # a sum or a mean may have vanished
        return self._refuted(verdict, "", 1)

    def _is_solved_wrongly(self) -> bool:
        """`x = ...`, with just the symbols of the equation that it is said to come from."""
        left, right = self.sides
        if not self.link.is_first or len(self.state.facts) != 1 or self.state.definitions[0].guess is None:
            return False
        names, chain = quantities(left) | quantities(right), self.link.chain
        announced = chain.opener == "arrow" or chain.lead.concludes
        return announced and self.state.facts[0].names == names and len(names) > 2 and not names & _CONSTANTS

    def _is_constrained(self) -> bool:
        """Whether the text ties the link's symbols together in some way that was not used."""
        lead, names = self.link.chain.lead, self.state.left
        head = self.link.chain.members[0].term
        tied = any(fact.names <= names and fact.left != head for fact in self.link.context.facts[:_NEAR])
        return tied or lead.approximates or lead.supposes or bool(self.link.sign.cites)

    def _refuted(
        self, verdict: Verdict, fix: str, side: int, *, formal: bool = False, note: str = ""
    ) -> Outcome:
        return refutation(
            self.link, verdict, fix, self.state.facts, note or "comparing the operands, " * formal, side
        )


def refutation(
    link: Link,
    verdict: Verdict,
    fix: str,
    facts: tuple[Fact, ...],
    note: str,
    side: int,
    summary: str = "the two sides differ",
) -> Outcome:
    point = {name: value for name, value in (verdict.counterexample or {}).items() if str(name)[0] != "<"}
    shown = [f"{name}={float(value):g}" for name, value in list(point.items())[:10]] + ["..."] * (
        len(point) > 10
    )
    where = f"at {', '.join(shown)} " if shown else ""
    details = (f"{note}{where}{verdict.reason}", fix) if fix else (f"{note}{where}{verdict.reason}",)
    verdict = replace(verdict, reason=summary, counterexample=point, repair=Repair(fix) if fix else None)
    return replace(outcome_of(verdict, link, facts), details=details, blames_left=side == 0)


def _is_power_of_ten(ratio: float, result: Term) -> bool:
    number = printed.result_literal(result)
    tolerance = 10.0 ** (1 - printed.significant_digits(number)) if number else 0.02
    return any(abs(ratio / 10.0**k - 1) < tolerance for k in range(-12, 13))


def _has_data(term: Term) -> bool:
    """Data may be centred, normalised or orthogonal without any equation saying so."""
    return any("*" in name for name in quantities(term)) or (is_formal(term) and term.has("apply"))


def _count_terms(term: Term) -> int:
    return sum(len(part.args) - 1 for part in term.walk() if part.kind == "add")


def _flat(term: Term) -> Term:
    """Without what an edit leaves behind: factors and exponents of one, terms of zero, double signs."""
    args = [_flat(argument) for argument in term.args] if term.kind != "sym" else list(term.args)
    if term.kind in ("mul", "add"):
        args = [
            part
            for argument in args
            for part in (argument.args if argument.kind == term.kind else [argument])
        ]
        args = [
            part for part in args if part.text != ("1" if term.kind == "mul" else "0") or part.kind != "num"
        ]
        args.sort(key=repr)
    unit_power = term.kind in ("pow", "div") and args[1].text == "1"
    return args[0] if unit_power or (term.kind in ("mul", "add") and len(args) == 1) else term.with_args(args)


def _same_text(a: Term, b: Term) -> bool:
    return _flat(a) == _flat(b)


def _forward(link: Link, scene: Scene) -> Outcome | None:
    """A row is wrong if the next, which is known to be right, follows from it only after an edit."""
    context = link.context
    if not context.following_is_step or not context.following:
        return None
    following = context.following[0]
    known = any({fact.left, fact.right} == {following.left, following.right} for fact in context.facts)
    for definition in following.definitions[:1] if known and following.left != scene.left else ():
        state = extended(no_premises(scene), following, definition)
        if state is None or scene.settle(state.definitions) is not None:
            continue
        trial = scene.trials(state.definitions)[0]
        verdict = trial.verdict(scene.left, scene.right)
        if verdict.status is Status.REFUTED and len(state.unmatched) < 3:
            for side, (edited, other) in ((1, (scene.right, scene.left)), (0, (scene.left, scene.right))):
                if edit := find_edit(trial, edited, other, lambda _: "", same_symbols=False):
                    fix = describe(edit, link.sides[side].source, edited)
                    return refutation(link, verdict, fix, state.facts, "", side)
    return None


def sandwiched(
    link: Link, terms: list[Term], shapes: Mapping[str, tuple[Size, Size]], effort: Effort
) -> Outcome | None:
    """A member that differs from two neighbours that agree with each other."""
    before, middle, after = terms
    outer = Scene(before, after, link.context, shapes, effort)
    if quantities(middle) - quantities(before) - quantities(after) or outer.settle(()) is None:
        return None
    scene = Scene(before, middle, link.context, shapes, effort)
    trial = scene.trials(())[0]
    verdict = trial.verdict(before, middle)
    if trial.setting.formal or verdict.status is not Status.REFUTED or link.chain.unreliable or scene.units:
        return None
    return refutation(link, verdict, "", (), "", 1) if quantities(middle) else None
