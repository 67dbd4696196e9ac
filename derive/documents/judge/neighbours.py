"""Evidence of a slip from the members or rows on either side of it."""

from derive.checker.models.setting import Effort, Shapes
from derive.checker.verdict import Status
from derive.documents.judge import reach
from derive.documents.judge.case import Case, refutation
from derive.documents.judge.facts import quantities
from derive.documents.judge.failure import failure_of
from derive.documents.judge.link import Link, Outcome
from derive.documents.judge.premises import extended, no_premises
from derive.documents.judge.scene import Scene
from derive.documents.judge.search import Search
from derive.terms import Term


def before_known_row(link: Link, scene: Scene) -> Outcome | None:
    """A row is wrong if the next, which was announced as the result, follows from it only after an edit."""
    context = link.context
    if not context.following_is_step or not context.following:
        return None
    following = context.following[0]
    known = any({fact.left, fact.right} == {following.left, following.right} for fact in context.facts)
    if not known or following.left == scene.left or not following.definitions:
        return None
    state = extended(no_premises(scene), following, following.definitions[0])
    if state is None or len(state.unmatched) > 2 or scene.settle(state.definitions) is not None:
        return None
    case, trial = Case(link, scene, state), scene.trials(state.definitions)[0]
    verdict = trial.verdict(*case.sides)
    found = case.edit(trial) if verdict.status is Status.REFUTED else None
    return case.refuted(verdict, case.fix(*found), side=found[0]) if found else None


def bypassed(link: Link, search: Search, budget: int) -> Outcome | None:
    """A member is wrong if the one after it follows from the one before, and it does not.

    `search` is for the link that leaves the member out.
    """
    middle, around = link.sides[1].term, search.scene
    found = search.run(budget) if middle and not link.chain.unreliable else None
    if middle is None or found is None or found[1].status is Status.APPROXIMATE:
        return None
    state = found[0]
    if not link.context.are_near(state.facts, reach.NEAR):
        return None
    case = Case(link, Scene(around.left, middle, link.context, around.shapes, around.effort), state)
    failure = failure_of(case)
    if failure is None:
        return None
    verdict, trial = failure
    found_edit = case.edit(trial)
    if found_edit is None or found_edit[0] == 0:
        return None
    return case.refuted(
        verdict, case.fix(*found_edit), note="comparing the operands, " * trial.setting.formal
    )


def sandwiched(link: Link, terms: list[Term], shapes: Shapes, effort: Effort) -> Outcome | None:
    """A member that differs from two neighbours that agree with each other."""
    before, middle, after = terms
    if (
        link.chain.unreliable
        or not quantities(middle)
        or quantities(middle) - quantities(before) - quantities(after)
    ):
        return None
    scene = Scene(before, middle, link.context, shapes, effort)
    trial = scene.trials(())[0]
    if (
        trial.setting.formal
        or scene.units
        or Scene(before, after, link.context, shapes, effort).settle(()) is None
    ):
        return None
    verdict = trial.verdict(before, middle)
    return refutation(link, verdict) if verdict.status is Status.REFUTED else None
