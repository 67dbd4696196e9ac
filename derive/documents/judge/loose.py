"""Links that do not claim equality: inequalities and approximations."""

from derive.checker.verdict import Status
from derive.documents.judge import exact, printed, units
from derive.documents.judge.facts import quantities
from derive.documents.judge.link import Link, Outcome, outcome_of
from derive.documents.judge.premises import Search
from derive.documents.judge.scene import Scene
from derive.documents.judge.slips import refutation
from derive.terms import ZERO, Term, node

_LOOSE = 0.05  # the relative error that "approximately" allows beyond the digits shown


def inequality(link: Link, scene: Scene) -> Outcome:
    relation = node("rel", scene.left, scene.right, text=link.sign.text)
    if not quantities(relation) and scene.is_plain:
        trial = scene.true_trial(()) or scene.trials(())[-1]
        if scene.units and all(any(map(units.is_unit, side.walk())) for side in relation.args):
            trial = scene.trial_in_si(())
        verdict = trial.order(relation)
        if verdict.status is not Status.REFUTED:
            return outcome_of(verdict, link)
        if not link.chain.unreliable and not link.chain.lead.supposes and trial.setting.formal is False:
            return refutation(link, verdict, "", (), "", 1, "the inequality is false")
    simple = any(side.kind == "sym" or not quantities(side) for side in relation.args)
    if not (link.is_first and simple) and (proof := exact.proved_inequality(relation, scene)) is not None:
        return outcome_of(proof, link)
    if link.is_first or simple:
        return Outcome("stated", "a condition")
    return Outcome("undecided", "the inequality was not proved; it may rest on conditions in the text")


def _is_remainder(term: Term) -> bool:
    return term.kind == "apply" and term.args[0].text in ("O", "Ocal", "o")


def has_remainder(term: Term) -> bool:
    return any(map(_is_remainder, term.walk()))


def approximation(link: Link, search: Search) -> Outcome | None:
    scene = search.scene
    left, right = scene.left, scene.right
    for state in sorted(search.failed, key=lambda state: len(state.unmatched))[:3]:
        trials = [scene.true_trial(state.definitions) or trial for trial in scene.trials(state.definitions)]
        near = all(link.context.is_near(fact, 200) for fact in state.facts)
        for trial in trials if near and not state.unmatched else ():
            if (state.is_closed or printed.has_decimals(right)) and (
                verdict := trial.within(left, right, _LOOSE, "a loose rounding")
            ):
                return outcome_of(verdict, link, state.facts)
    if not quantities(left) and not quantities(right):
        return _far_off(link, scene)
    kept = right.rewrite(lambda part: ZERO if _is_remainder(part) else None)
    kept = kept.with_args(part for part in kept.args if part != ZERO) if kept.kind == "add" else kept
    if scene.trials(())[0].setting.formal or not quantities(kept) <= quantities(left):
        return None
    for symbol in dict.fromkeys(part for part in left.walk() if part.kind == "sym"):
        if (verdict := scene.trials(())[0].asymptotic(left, kept, symbol)) is not None:
            return outcome_of(verdict, link)
    return None


def _far_off(link: Link, scene: Scene) -> Outcome | None:
    """A result given to two digits or more is no guess at the order of magnitude."""
    number = printed.result_literal(scene.right)
    if not number or len(number.text.replace(".", "").strip("0")) < 2 or link.chain.unreliable:
        return None
    both = all(any(map(units.is_unit, side.walk())) for side in (scene.left, scene.right))
    trial = scene.true_trial(()) or scene.trial_in_si(())
    sample = trial.first(scene.left, scene.right)
    bare = printed.result_literal(scene.left) and not scene.left.has("const")
    if sample is None or bare or trial.setting.formal or (scene.units and not both):
        return None
    if link.chain.unit_follows and any(abs(sample.ratio / 10.0**k - 1) < _LOOSE for k in range(-12, 13)):
        return None
    value = printed.reprint(number, sample.ratio * float(number.text), link.chain.reading.decimal)
    fix = f"it would hold with {value} in place of {link.sides[1].source[number.start : number.end]}"
    return refutation(link, trial.verdict(scene.left, scene.right), fix, (), "", 1)
