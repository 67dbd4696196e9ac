"""Searches for the few earlier equations under which a link holds."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from derive.checker.models.setting import Definition, Effort
from derive.checker.verdict import Status, Verdict
from derive.documents.judge import reach
from derive.documents.judge.coincidence import is_coincidence
from derive.documents.judge.facts import Fact, name_of, quantities
from derive.documents.judge.implied import differentials, implied_facts, instances
from derive.documents.judge.premises import Premises, expanded, extended, no_premises, without
from derive.documents.judge.recurrence import shifted_facts
from derive.documents.judge.scene import Scene
from derive.terms import ZERO

_MOST_PREMISES = 12
_MOST_IMPLICIT = 2
_EFFORT_FOR_SOLVING = 20_000  # premises that must be solved numerically cost most, and help early or never


class Search:
    """Best first: a state is the better, the fewer quantities stand on one side only."""

    def __init__(self, scene: Scene, facts: list[Fact], own_chain: int, *, solving: bool = True) -> None:
        self.scene, self.own_chain, self.solving = scene, own_chain, solving
        self.favoured = scene.context.cited | {fact.chain for fact in scene.context.previous}
        near = [side for fact in facts[:6] for side in (fact.left, fact.right)]
        sides = [scene.left, scene.right]
        unwritten = [
            *instances(facts, sides, scene.shapes),
            *shifted_facts(facts, sides),
            *implied_facts([*sides, *near]),
        ]
        self.facts = [*differentials(facts, sides), *facts, *dict.fromkeys(unwritten)]
        self.failed: list[Premises] = []
        self.passed_over: list[Premises] = []  # under which the link holds, but only by coincidence
        self._for_solving = Effort(_EFFORT_FOR_SOLVING)

    def run(self, budget: int) -> tuple[Premises, Verdict] | None:
        order = count()
        queue = [(0.0, next(order), no_premises(self.scene))]
        seen: set[frozenset[Definition]] = set()
        while queue and len(self.failed) + len(self.passed_over) < budget:
            state = heapq.heappop(queue)[2]
            verdict = self._settle(state) if state.facts and self._may_hold(state) else None
            if verdict is None and self._is_too_costly(state):
                continue
            if verdict is not None:
                # Two numbers may well agree to a few digits by chance.
                near = self.scene.context.are_near(state.facts, reach.NEAR)
                if (near or verdict.status is not Status.APPROXIMATE) and (
                    found := self._accepted(state, verdict)
                ):
                    return found
                self.passed_over.append(state)
                continue
            self.failed.append(state)
            for cost, following in self.moves(state) if len(state.facts) < _MOST_PREMISES else ():
                if (key := frozenset(following.definitions)) not in seen:
                    seen.add(key)
                    heapq.heappush(queue, (cost, next(order), following))
        for state in sorted(self.failed, key=lambda state: len(state.unmatched))[:2]:
            worth_it = state.facts and len(state.unmatched) < 3 and self.scene.true_trial(state.definitions)
            if worth_it and (verdict := self.scene.settle(state.definitions, thorough=True)) is not None:
                return self._accepted(state, verdict)
        return None

    def _settle(self, state: Premises) -> Verdict | None:
        if not state.is_implicit:
            return self.scene.settle(state.definitions)
        if not self._is_too_costly(state):
            with self.scene.effort.at_most(self._for_solving):
                return self.scene.settle(state.definitions)
        return None

    def _is_too_costly(self, state: Premises) -> bool:
        return state.is_implicit and self._for_solving.left <= 0

    def _accepted(self, state: Premises, verdict: Verdict) -> tuple[Premises, Verdict] | None:
        state = self._pruned(state, verdict)
        known = {frozenset(other.definitions) for other in self.failed}
        fewer = [without(self.scene, state, k) for k in range(len(state.facts))]
        fewer = [other for other in fewer if frozenset(other.definitions) not in known]
        if not is_coincidence(self.scene, state, [*fewer, *self.failed]):
            return state, verdict
        self.failed += fewer
        return None

    def _may_hold(self, state: Premises) -> bool:
        """A quantity that is written once has nothing to cancel against."""
        if not state.unmatched or state.is_implicit:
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

    def _pruned(self, state: Premises, verdict: Verdict) -> Premises:
        for k in reversed(range(len(state.facts) - 1)):
            fewer = state.definitions[:k] + state.definitions[k + 1 :]
            if (shorter := self.scene.settle(fewer)) is not None and shorter.status is verdict.status:
                state = replace(state, facts=state.facts[:k] + state.facts[k + 1 :], definitions=fewer)
        return state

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
        names = expanded(state, fact.names)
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
