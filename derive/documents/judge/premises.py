"""A set of earlier equations put into a link, and what its sides then depend on."""

from dataclasses import dataclass

from derive.checker.models.setting import Definition
from derive.documents.judge.facts import POINT, Fact, name_of, nameable_parts, quantities
from derive.documents.judge.scene import Definitions, Scene
from derive.terms import Term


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
    def is_implicit(self) -> bool:
        return any(definition.implicit for definition in self.definitions)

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
        brought = expanded(state, quantities(body)) - {known}
        if fact.note and instance.kind == "apply":  # f'(2) depends on f
            brought -= {POINT.text}
        elif POINT.text in brought:  # and then on the 2
            primed = (part for part in parts.values() if part.kind == "apply" and "'" in part.args[0].text)
            points = (expanded(state, quantities(part.args[-1])) for part in primed)
            brought = brought.union(*points) - {POINT.text}
        left = left - gone | brought if gone & left else left
        right = right - gone | brought if gone & right else right
        parts = nameable_parts(body) | parts
    defined = state.defined | {known for known, _ in instances}
    return Premises((*state.facts, fact), (*state.definitions, definition), left, right, parts, defined)


def expanded(state: Premises, names: frozenset[str]) -> frozenset[str]:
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


def without(scene: Scene, state: Premises, dropped: int) -> Premises:
    """The state as it would be had one of its premises not been used."""
    fewer = no_premises(scene)
    for k, (fact, definition) in enumerate(zip(state.facts, state.definitions, strict=True)):
        if k != dropped and definition not in fewer.definitions:
            name = name_of(definition.pattern) if definition.implicit else ""
            fewer = extended(fewer, fact, definition, name) or fewer
    return fewer
