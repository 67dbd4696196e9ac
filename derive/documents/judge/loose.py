"""Links that do not claim equality: inequalities, approximations and truncated series."""

from dataclasses import replace
from fractions import Fraction

from derive.checker.models.trial import Trial
from derive.checker.verdict import Status
from derive.documents.judge import exact, printed, reach
from derive.documents.judge.arithmetic import right_number
from derive.documents.judge.case import refutation
from derive.documents.judge.facts import quantities
from derive.documents.judge.link import Link, Outcome, outcome_of
from derive.documents.judge.repairs import latex_of
from derive.documents.judge.scene import Scene
from derive.documents.judge.search import Search
from derive.terms import NONE, Term, node

_LOOSE = 0.05  # the relative error that "approximately" allows beyond the digits shown
_TINY = Term("num", "0.00000000000001")


def inequality(link: Link, scene: Scene) -> Outcome:
    relation = node("rel", scene.left, scene.right, text=link.sign.text)
    if not quantities(relation) and scene.is_plain and (scene.both_have_units or not scene.units):
        trial = scene.trial_in_si(())
        verdict = trial.order(relation)
        if verdict.status is not Status.REFUTED and not trial.setting.formal:
            return outcome_of(verdict, link)
        bare = all(map(printed.result_literal, relation.args)) and link.is_first  # an absurdity, on purpose
        if not (link.chain.unreliable or link.chain.lead.supposes or trial.setting.formal or bare):
            return refutation(link, verdict)
    simple = any(side.kind == "sym" or not quantities(side) for side in relation.args)
    supposed = simple and (link.is_first or link.chain.lead.supposes)  # as both halves of "if 1 < t < 2" are
    if not supposed and (proof := exact.proved_inequality(relation, scene)) is not None:
        return outcome_of(proof, link)
    if link.is_first or simple:
        return Outcome("stated", "a condition")
    return Outcome("undecided", "the inequality was not proved; it may rest on conditions in the text")


def infinite(link: Link, scene: Scene) -> Outcome | None:
    """A limit that is said to be infinite."""
    verdict = exact.infinite_limit(scene)
    if verdict is None or verdict.status is Status.UNDECIDED:
        return None
    if verdict.status is not Status.REFUTED:
        return outcome_of(verdict, link)
    closed = not quantities(scene.left) and not link.chain.unreliable
    return (
        refutation(link, replace(verdict, reason="the limit is finite, or has the other sign"))
        if closed
        else None
    )


def without_remainder(term: Term) -> Term:
    """The terms of a series that are written out, before its dots or its O."""
    last = term.args[-1] if term.kind == "add" else NONE
    last = last.args[0] if last.kind in ("neg", "pm") else last
    ends = last.text == "..." or (last.kind == "apply" and last.args[0].text in ("O", "Ocal", "o"))
    return term.with_args(term.args[:-1]) if ends else term


def approximation(link: Link, search: Search) -> Outcome | None:
    scene = search.scene
    for state in sorted(search.failed, key=lambda state: len(state.unmatched))[:3]:
        near = link.context.are_near(state.facts, reach.NEAR)
        if near and not state.unmatched and (state.is_closed or printed.has_decimals(scene.right)):
            for trial in filter(
                None, [scene.true_trial(state.definitions), *scene.trials(state.definitions)]
            ):
                verdict = trial.within(scene.left, scene.right, _LOOSE, "a loose rounding")
                if verdict is not None and not trial.setting.formal:
                    return outcome_of(verdict, link, state.facts)
    if not quantities(scene.left) and not quantities(scene.right):
        return _far_off(link, scene)
    return truncation(link, scene)


def truncation(link: Link, scene: Scene) -> Outcome | None:
    left, kept = scene.left, scene.right
    trial = scene.true_trial(()) or scene.trials(())[0]
    if trial.setting.formal or not quantities(kept) or not quantities(kept) <= quantities(left):
        return None
    symbols = list(dict.fromkeys(part for part in kept.walk() if part.kind == "sym"))
    for symbol in dict.fromkeys(
        [*symbols, *(p for p in left.walk() if p.kind == "sym" and p.text in quantities(left))]
    ):
        if (verdict := trial.asymptotic(left, kept, symbol)) is not None:
            return outcome_of(verdict, link)
    series = kept.kind == "add" and len(quantities(left)) == 1 and not printed.has_decimals(kept)
    return _wrong_coefficient(link, trial, left, kept, symbols[0]) if series and scene.is_plain else None


def _wrong_coefficient(link: Link, trial: Trial, left: Term, kept: Term, variable: Term) -> Outcome | None:
    """The series starts right, and would go on right with another coefficient on one term."""
    error = node("add", left, node("neg", kept))
    for k, term in enumerate(kept.args[1:], 1):
        share = trial.ratio(
            node("at", node("div", error, term), variable, NONE, _TINY), Term("num", "1"), 720
        )
        if not share or (share == -1 and len(kept.args) == 2):  # t + 1 may well be about t
            continue
        scaled = node(
            "mul", Term("num", str(1 + share).lstrip("-")), node("neg", term) if share < -1 else term
        )
        mended = kept.with_args([*kept.args[:k], *[scaled] * (share != -1), *kept.args[k + 1 :]])
        if trial.asymptotic(left, mended, variable) is not None and not link.chain.unreliable:
            old = link.sides[1].source[term.start : term.end]
            change = (
                "its sign changed" if share == -2 else f"it multiplied by {latex_of(Fraction(1) + share)}"
            )
            return refutation(
                link, trial.verdict(left, kept), f"the term {old} is wrong; it would hold with {change}"
            )
    return None


def _far_off(link: Link, scene: Scene) -> Outcome | None:
    """A result given to two digits or more is no guess at the order of magnitude."""
    number = printed.result_literal(scene.right)
    if not number or len(number.text.replace(".", "").strip("0")) < 2 or link.chain.unreliable:
        return None
    trial = scene.trial_in_si(())
    sample = trial.first(scene.left, scene.right)
    bare = printed.result_literal(scene.left) and not scene.left.has("const")
    if sample is None or bare or trial.setting.formal or (scene.units and not scene.both_have_units):
        return None
    if link.chain.unit_follows and any(abs(sample.ratio / 10.0**k - 1) < _LOOSE for k in range(-12, 13)):
        return None
    if scene.units and scene.trials(())[0].constant_ratio(scene.left, scene.right) is None:
        return None
    verdict = trial.verdict(scene.left, scene.right)
    return (
        refutation(link, verdict, right_number(link, sample.ratio))
        if verdict.status is Status.REFUTED
        else None
    )
