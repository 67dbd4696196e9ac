"""Searches for the few earlier equations under which a link holds."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from derive.checker.models.setting import Definition
from derive.checker.verdict import Status, Verdict
from derive.documents.judge.facts import Fact, implied_facts, name_of, nameable_parts, quantities
from derive.documents.judge.printed import literals
from derive.documents.judge.scene import Definitions, Scene
from derive.terms import ONE, ZERO, Term

_MOST_PREMISES = 12
_MOST_IMPLICIT = 2
_AT_HAND = 25  # words


@dataclass(frozen=True)
class Premises:
    facts: tuple[Fact, ...]
    definitions: Definitions
    left: frozenset[str]  # what each side depends on once they are put in
    right: frozenset[str]
    parts: dict[str, Term]  # every nameable part that is now in play
    defined: frozenset[str] = frozenset()

    @property
    def unmatched(self) -> frozenset[str]:
        return self.left ^ self.right

    @property
    def is_closed(self) -> bool:
        return not self.left and not self.right


def no_premises(scene: Scene) -> Premises:
    parts = nameable_parts(scene.left) | nameable_parts(scene.right)
    start = Premises((), (), quantities(scene.left), quantities(scene.right), parts)
    for relation in scene.context.assumed:
        fact = Fact(relation.args[0], relation.args[1], note="the assumption")
        for definition in fact.definitions[:1] if relation.text == "=" else ():
            start = extended(start, fact, definition) or start
    return start


def _instances(state: Premises, pattern: Term, parameters: frozenset[str]) -> list[tuple[str, Term]]:
    """The parts in play that a definition of `pattern` applies to."""
    name = name_of(pattern)
    if not parameters or pattern.kind not in ("sym", "apply"):
        return [(name, state.parts[name])] if name in state.parts else []

    def fits(part: Term) -> bool:
        if part.kind != pattern.kind or len(part.args) != len(pattern.args):
            return False
        if part.kind == "sym":
            pairs = zip(pattern.args, part.args, strict=True)
            return part.stem == pattern.stem and all(a == b or a.text in parameters for a, b in pairs)
        pairs = zip(pattern.args[1:], part.args[1:], strict=True)
        same = part.args[0] == pattern.args[0] or name_of(part.args[0]) == name_of(pattern.args[0])
        return same and all(a == b or a.text in parameters for a, b in pairs)

    return [(name, part) for name, part in state.parts.items() if fits(part)]


def _instantiated(definition: Definition, instance: Term) -> Term:
    if instance.kind != "apply" or instance == definition.pattern:
        return definition.body
    actual = dict(zip(definition.pattern.args[1:], instance.args[1:], strict=True))
    return definition.body.rewrite(actual.get) if not definition.body.has("diff") else definition.body


def extended(state: Premises, fact: Fact, definition: Definition, name: str = "") -> Premises | None:
    """The state with one more definition; None if that does not apply, or is circular."""
    pattern = definition.pattern
    instances = [(name, pattern)] if name else _instances(state, pattern, definition.parameters)
    instances = [(known, part) for known, part in instances if known not in state.defined]
    if not instances:
        return None
    if not definition.implicit and _depends_on(state, definition.body, {known for known, _ in instances}):
        return None
    left, right, parts = state.left, state.right, dict(state.parts)
    for known, instance in instances:
        body = _instantiated(definition, instance)
        gone = {known} | (
            quantities(instance) if known not in left | right and instance.kind != "sym" else set()
        )
        brought = _expanded(state, quantities(body)) - {known}
        if fact.note and instance.kind == "apply":  # f'(2) depends on f
            brought = frozenset(name for name in brought if name != "xi'")
        left = left - gone | brought if gone & left else left
        right = right - gone | brought if gone & right else right
        parts = nameable_parts(body) | parts
    defined = state.defined | {known for known, _ in instances}
    return Premises((*state.facts, fact), (*state.definitions, definition), left, right, parts, defined)


def _expanded(state: Premises, names: frozenset[str]) -> frozenset[str]:
    for _ in range(len(state.definitions)):
        if not names & state.defined:
            break
        for definition in state.definitions:
            if (own := name_of(definition.pattern)) in names:
                names = (names | quantities(definition.body)) - {own}
    return names - state.defined


def _depends_on(state: Premises, body: Term, targets: set[str]) -> bool:
    reached = set(nameable_parts(body))
    for _ in state.definitions:
        for definition in state.definitions:
            if not definition.implicit and name_of(definition.pattern) in reached:
                reached |= nameable_parts(definition.body).keys()
    return bool(reached & targets)


class Search:
    """Best first: a state is the better, the fewer quantities stand on one side only."""

    def __init__(self, scene: Scene, facts: list[Fact], own_chain: int, *, solving: bool = True) -> None:
        self.scene, self.own_chain, self.solving = scene, own_chain, solving
        self.favoured = scene.context.cited | {fact.chain for fact in scene.context.previous}
        near = [side for fact in facts[:6] for side in (fact.left, fact.right)]
        self.facts = [*facts, *dict.fromkeys(implied_facts([scene.left, scene.right, *near]))]
        self.failed: list[Premises] = []

    def run(self, budget: int) -> tuple[Premises, Verdict] | None:
        order = count()
        queue = [(0.0, next(order), no_premises(self.scene))]
        seen: set[frozenset[Definition]] = set()
        while queue and len(self.failed) < budget:
            state = heapq.heappop(queue)[2]
            if (
                state.facts
                and self._may_hold(state)
                and (verdict := self.scene.settle(state.definitions)) is not None
            ):
                # Two numbers may well agree to a few digits by chance.
                near = all(self.scene.context.is_near(fact, 200) for fact in state.facts)
                if (near or verdict.status is not Status.APPROXIMATE) and not self._is_degenerate(state):
                    return self._pruned(state, verdict)
            self.failed.append(state)
            for cost, following in self.moves(state) if len(state.facts) < _MOST_PREMISES else ():
                if (key := frozenset(following.definitions)) not in seen:
                    seen.add(key)
                    heapq.heappush(queue, (cost, next(order), following))
        for state in sorted(self.failed, key=lambda state: len(state.unmatched))[:2]:
            worth_it = state.facts and len(state.unmatched) < 3 and self.scene.true_trial(state.definitions)
            if worth_it and (verdict := self.scene.settle(state.definitions, thorough=True)) is not None:
                return state, verdict
        return None

    def _is_degenerate(self, state: Premises) -> bool:
        """Special values may make a wrong link hold: by making both sides vanish, or a factor equal 1."""
        scene = self.scene
        names = quantities(scene.right) if quantities(scene.left) else frozenset()
        general = {
            fact for fact in state.facts if not (fact.is_value and literals(fact.right) in ([ZERO], [ONE]))
        }
        symbolic = (s for s in self.failed if s.left and not s.unmatched and general == set(s.facts))
        if (len(general) < len(state.facts) and any(symbolic)) or self._fixes_variable(state):
            return True
        zeros = [fact for fact in state.facts if fact.is_value and fact.right == ZERO and fact.names <= names]
        if not all(scene.context.is_near(fact, 200) for fact in zeros):
            return True  # whoever still writes the symbol does not mean the zero of an earlier example
        special = any(
            name_of(d.pattern) in names and d.body.kind in ("sym", "num") for d in state.definitions
        )
        if not (
            special or (names and scene.right.kind in ("mul", "pow") and not scene.right.has("add", "sum"))
        ):
            return False
        sample = scene.trials(state.definitions)[0].first(scene.left, scene.right)
        return sample is not None and bool(sample.left.abs_upper() < 1e-25)

    def _fixes_variable(self, state: Premises) -> bool:
        """A link that has f(x) or d/dx, and x on both sides, is not about a point named elsewhere."""
        scene = self.scene
        arguments = {a for part in scene.parts if part.kind in ("apply", "diff") for a in part.args[1:]}
        general = {
            fact
            for fact, definition in zip(state.facts, state.definitions, strict=True)
            if definition.pattern not in arguments
            or not all(side.mentions(definition.pattern.text) for side in (scene.left, scene.right))
            or scene.context.is_near(fact, _AT_HAND)
        }
        matched = (s for s in self.failed if s.left and not s.unmatched and set(s.facts) <= general)
        return len(general) < len(state.facts) and any(matched)

    def _may_hold(self, state: Premises) -> bool:
        """A quantity that is written once has nothing to cancel against."""
        if not state.unmatched or any(definition.implicit for definition in state.definitions):
            return True
        terms = [self.scene.left, self.scene.right, *(definition.body for definition in state.definitions)]
        if any(term.has("diff", "lim", "int", "at") or ZERO in term.walk() for term in terms):
            return True
        written = Counter(
            name_of(part) for term in terms for part in term.walk() if part.kind in ("sym", "apply")
        )
        shaped = self.scene.shapes.keys()
        return not any(
            written[name] == 1 and name.isalpha() and name not in shaped and name not in "nk"
            for name in state.unmatched
        )

    def _pruned(self, state: Premises, verdict: Verdict) -> tuple[Premises, Verdict]:
        for k in reversed(range(len(state.facts) - 1)):
            fewer = state.definitions[:k] + state.definitions[k + 1 :]
            if (shorter := self.scene.settle(fewer)) is not None and shorter.status is verdict.status:
                state = replace(state, facts=state.facts[:k] + state.facts[k + 1 :], definitions=fewer)
        return state, verdict

    def moves(self, state: Premises) -> Iterator[tuple[float, Premises]]:
        heads = {fact.left for fact in state.facts}
        before = sum(map(self._distance, state.facts))
        for fact in self.facts:
            reassigned = self.scene.left == fact.left and not quantities(self.scene.right)
            if fact in state.facts or (fact.is_value and (reassigned or not fact.names & state.unmatched)):
                continue
            direct = [new for definition in fact.definitions if (new := extended(state, fact, definition))]
            solved = (
                []
                if fact.left in heads and fact.chain not in self.favoured
                else self._solved(state, fact, direct)
            )
            for new in direct + solved:
                implicit = sum(definition.implicit for definition in new.definitions)
                at_once = (
                    not state.facts
                    and fact in self.scene.context.previous
                    and fact.names <= state.left | state.right
                )
                yield (
                    0 if at_once else len(new.unmatched) + before + self._distance(fact) + 0.3 * implicit,
                    new,
                )

    def _distance(self, fact: Fact) -> float:
        if fact.note or fact.chain in self.favoured:
            return 0.05
        return 0.3 + min(abs(self.own_chain - fact.chain), 60) / 150

    def _solved(self, state: Premises, fact: Fact, direct: list[Premises]) -> list[Premises]:
        in_play = state.left | state.right
        if not fact.names & (in_play | state.defined) or fact.chain == self.own_chain or fact.is_value:
            return []
        implicit = sum(definition.implicit for definition in state.definitions)
        if implicit >= _MOST_IMPLICIT or not self.solving:
            return []
        if any(other.chain == fact.chain for other in state.facts) and not fact.note:
            return []
        names = _expanded(state, fact.names)
        foreign = names - in_play
        if len(foreign) > (3 if fact.chain in self.favoured else 1):
            return []
        taken = {name_of(new.definitions[-1].pattern) for new in direct}
        found: list[tuple[float, Premises]] = []
        for definition, name, degree in fact.unknowns:
            useful = name in state.unmatched or (not foreign and not direct and not found)
            cheap = degree <= 2 or (
                not implicit
                and degree < 99
                and (fact.chain in self.favoured or len(fact.names) < 3 or not foreign)
            )
            if name in in_play and name not in taken and useful and cheap:
                new = extended(state, fact, self._aimed(definition), name)
                found += [(len(new.unmatched) + min(degree, 5) / 2, new)] if new else []
        return [new for _, new in sorted(found, key=lambda pair: pair[0])[:2]]

    def _aimed(self, definition: Definition) -> Definition:
        """Of several roots, a claim such as x = 3 means the one nearest to it."""
        left, right = self.scene.left, self.scene.right
        aims = left == definition.pattern and name_of(left) not in quantities(right)
        return replace(definition, guess=right) if aims else definition
