"""Whether a link holds under some premises only because they happen to hide a slip.

A document is full of equations that were true of another example. Given x = 1, any exponent of x is right;
given x = a, so is any factor of x - a.
"""

from collections.abc import Sequence
from itertools import islice

from derive.checker.models.setting import Definition
from derive.checker.models.trial import Trial
from derive.documents.judge import reach
from derive.documents.judge.facts import Fact, name_of, quantities
from derive.documents.judge.premises import Premises, no_premises
from derive.documents.judge.printed import literals
from derive.documents.judge.repairs import canonical, common_edits
from derive.documents.judge.scene import Scene
from derive.terms import ONE, ZERO, Term

_MOST_RIVALS = 12


def is_coincidence(scene: Scene, state: Premises, others: Sequence[Premises]) -> bool:
    """The link holds under `state`, and under none of the `others`."""
    solved = ZERO in (scene.left, scene.right)
    if _rests_on_special_value(scene, state, others) or _fixes_variable(scene, state, others):
        return True
    if _has_vanished_matrix(scene, state):
        return True
    pairs = list(zip(state.facts, state.definitions, strict=True))
    uncited = [(fact, way) for fact, way in pairs if not fact.note and fact.chain not in scene.context.cited]
    if not uncited and not state.is_implicit:
        return False
    if not uncited:  # of the roots of a cited equation, the one found may still be special
        fewer = [other for other in others if set(other.facts) < set(state.facts)]
        hidden = _hidden_edits(scene, scene.trials(state.definitions)[0])
        return _has_rival(scene, state, hidden, fewer)
    if all(_only_renames(scene, way) for _, way in pairs) or _is_frozen(scene, state):
        return True
    restrictions = [fact for fact, way in uncited if is_restriction(fact, way)]
    mixed = any(not scene.context.is_near(fact, reach.SECTION) for fact, _ in uncited)
    remote = any(mixed or not _is_at_hand(scene, fact) for fact in restrictions)
    trial = scene.trials(state.definitions)[0]
    if remote and _pins_shared_symbol(scene, state, trial):
        return True
    narrowed = restrictions or any(_is_put_in_twice(scene, state, way.pattern) for _, way in uncited)
    if narrowed and not solved and _both_vanish(scene, trial):
        return True
    hidden = _hidden_edits(scene, trial)
    if remote and any(right != scene.right for _, right in hidden) and not solved:
        return True  # whoever writes a term out does not mean it to vanish
    cited = {fact for fact in state.facts if fact.chain in scene.context.cited}
    return _has_rival(scene, state, hidden, [other for other in others if cited <= set(other.facts)])


def _has_rival(
    scene: Scene, state: Premises, hidden: list[tuple[Term, Term]], others: list[Premises]
) -> bool:
    """Other premises, under which the link holds once it is edited."""
    rivals = [other for other in others if len(other.unmatched) <= len(state.unmatched)]
    return any(
        holds_tellingly(scene.trials(rival.definitions)[0], *sides)
        for rival in rivals[:_MOST_RIVALS]
        for sides in hidden
    )


def is_restriction(fact: Fact, definition: Definition) -> bool:
    """It narrows the values of symbols, rather than naming a formula."""
    return definition.implicit or len(fact.names) == 1 or definition.body.kind == "sym"


def _has_vanished_matrix(scene: Scene, state: Premises) -> bool:
    """As a residual does, where the sizes that were inferred have made its system square."""
    trial = scene.trials(state.definitions)[0]
    named = (way.pattern for way in state.definitions if way.body.has("sym") and not way.implicit)
    written = (part for part in named if part.text in scene.shapes and part in scene.parts)
    return any(
        part not in (scene.left, scene.right) and trial.holds(part, ZERO, points=2) for part in written
    )


def _is_at_hand(scene: Scene, fact: Fact) -> bool:
    return scene.context.is_near(fact, reach.AT_HAND) or fact in scene.context.previous


def _is_shared(scene: Scene, part: Term) -> bool:
    return part.kind == "sym" and scene.left.mentions(part.text) and scene.right.mentions(part.text)


def _is_put_in_twice(scene: Scene, state: Premises, part: Term) -> bool:
    terms = [scene.left, scene.right, *(definition.body for definition in state.definitions)]
    return part.kind == "sym" and sum(term.mentions(part.text) for term in terms) > 1


def _is_frozen(scene: Scene, state: Premises) -> bool:
    """A derivative vanishes because a premise's symbols are modelled as constants, which they may not be."""
    sides = (scene.left, scene.right) if ZERO in (scene.left, scene.right) else (scene.right,)
    derivatives = [
        p for side in sides for p in side.walk() if p.kind in ("diff", "nabla") and p.text != "slope"
    ]
    alone = ZERO in sides and not any(side.kind == "add" for side in sides)
    if alone and scene.context.are_near(state.facts, reach.NEAR):
        return False  # that it vanishes is the very claim
    bound, free = (scene.trials(each.definitions)[0] for each in (state, no_premises(scene)))
    brought = (
        p for way in state.definitions if not way.implicit for p in way.body.walk() if p.kind == "nabla"
    )
    if not alone and any(bound.holds(part, ZERO, points=2) for part in brought):
        return True
    return any(bound.holds(part, ZERO, points=2) and not free.holds(part, ZERO) for part in derivatives)


def _only_renames(scene: Scene, definition: Definition) -> bool:
    """Another name for a symbol proves nothing, unless the link has both."""
    renames = definition.pattern.kind == definition.body.kind == "sym"
    return renames and not any(part.stem == definition.body.stem for part in scene.parts)


def _both_vanish(scene: Scene, trial: Trial) -> bool:
    """Although the right side does not without the premises."""
    free = scene.trials(no_premises(scene).definitions)[0]
    bound, general = (each.first(scene.right, ZERO) for each in (trial, free))
    return bool(bound and general and bound.left.abs_upper() < 1e-25 * general.left.abs_lower())


def holds_tellingly(trial: Trial, left: Term, right: Term) -> bool:
    """Two sides that both vanish agree for no good reason."""
    sample = trial.first(left, right, tries=3)
    return bool(sample and sample.agrees and not sample.left.contains(0) and trial.holds(left, right))


def _hidden_edits(scene: Scene, trial: Trial) -> list[tuple[Term, Term]]:
    """The link with each small edit that changes its meaning, but not under these premises."""
    free, hidden = scene.trials(no_premises(scene).definitions)[0], []
    for side, other in ((scene.right, scene.left), (scene.left, scene.right)):
        for edit in common_edits(side):
            bound = None if edit.in_unknown else trial.first(edit.edited, side)
            if bound and bound.agrees and canonical(edit.edited) != canonical(other):
                general = free.first(edit.edited, side, tries=3)
                if general and not general.agrees:
                    hidden.append((other, edit.edited) if side is scene.right else (edit.edited, other))
    return hidden


def _pins_shared_symbol(scene: Scene, state: Premises, trial: Trial) -> bool:
    """A symbol that is written on both sides is meant to vary."""
    for symbol in dict.fromkeys(part for part in scene.left.walk() if _is_shared(scene, part)):
        if name_of(symbol) in state.defined and symbol.text not in scene.shapes:
            values = [sample.left for sample in islice(trial.samples(symbol, ONE), 3)]
            if values and all(value.overlaps(values[0]) for value in values):
                return True
    return False


def _rests_on_special_value(scene: Scene, state: Premises, others: Sequence[Premises]) -> bool:
    """One that makes both sides vanish, or a factor equal 1."""
    names = quantities(scene.right) if quantities(scene.left) else frozenset()
    general = {f for f in state.facts if not (f.is_value and literals(f.right) in ([ZERO], [ONE]))}
    symbolic = (s for s in others if s.left and not s.unmatched and general == set(s.facts))
    if len(general) < len(state.facts) and any(symbolic):
        return True
    zeros = [fact for fact in state.facts if fact.is_value and fact.right == ZERO]
    written = [fact for fact in zeros if fact.names <= names or ZERO in (scene.left, scene.right)]
    if not scene.context.are_near(written, reach.NEAR):
        return True  # whoever still writes the symbol does not mean the zero of an earlier example
    special = any(name_of(d.pattern) in names and d.body.kind in ("sym", "num") for d in state.definitions)
    if not (special or (names and scene.right.kind in ("mul", "pow") and not scene.right.has("add", "sum"))):
        return False
    sample = scene.trials(state.definitions)[0].first(scene.left, scene.right)
    return sample is not None and bool(sample.left.abs_upper() < 1e-25)


def _fixes_variable(scene: Scene, state: Premises, others: Sequence[Premises]) -> bool:
    """A link that has f(x) or d/dx, and x on both sides, is not about a point named elsewhere."""
    arguments = {a for part in scene.parts if part.kind in ("apply", "diff") for a in part.args[1:]}
    general = {
        fact
        for fact, definition in zip(state.facts, state.definitions, strict=True)
        if definition.pattern not in arguments
        or not all(side.mentions(definition.pattern.text) for side in (scene.left, scene.right))
        or scene.context.is_near(fact, reach.AT_HAND)
    }
    matched = (s for s in others if s.left and not s.unmatched and set(s.facts) <= general)
    return len(general) < len(state.facts) and any(matched)
