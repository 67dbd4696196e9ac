"""Whether a link that fails under every reading was meant as a computation, and so is a slip."""

from dataclasses import replace

from derive.checker.models.trial import Trial
from derive.checker.verdict import Verdict
from derive.documents.judge import printed, reach
from derive.documents.judge.arithmetic import factor_slip, numeric_slip
from derive.documents.judge.case import Case
from derive.documents.judge.expansions import expansion_slip
from derive.documents.judge.facts import Fact, is_formal, quantities
from derive.documents.judge.failure import failure_of
from derive.documents.judge.link import Link, Outcome
from derive.documents.judge.neighbours import before_known_row
from derive.documents.judge.premises import Premises, no_premises
from derive.documents.judge.repairs import Edit, canonical
from derive.documents.judge.search import Search
from derive.terms import NONE, ONE, ZERO, Term, node

_CONSTANTS = {"C", "K", "A", "C_1", "c_1"}  # of integration, which absorb whatever they meet
_OPERATORS = ("diff", "int", "sum", "prod", "lim", "at", "nabla")
_RECENT = 10  # facts


def find_slip(link: Link, search: Search) -> Outcome | None:
    scene = search.scene
    one_branch = scene.left.has("pm") != scene.right.has("pm") and not (
        link.is_first and scene.left.kind == "sym"
    )
    if link.chain.unreliable or link.sign.text != "=" or one_branch or scene.right.text in ("O", "o"):
        return None
    if link.is_first and scene.right.kind == "add" and scene.left in scene.right.args:
        return None  # an update, as a program would write it
    for state in _suspects(link, search):
        if outcome := _slip(Case(link, scene, state)):
            return outcome
    return before_known_row(link, scene) if link.is_first else None


def _suspects(link: Link, search: Search) -> list[Premises]:
    """The premises under which the link was most likely meant."""
    start = no_premises(search.scene)
    states = [state for state in search.failed if state.facts != start.facts and _is_fair(link, state)]
    states.sort(key=lambda state: len(state.unmatched))
    best = [state for state in states[:4] if len(state.unmatched) <= min(len(start.unmatched), 2)]
    implied = [state for state in best if all(fact.note for fact in state.facts)]
    before = [state for state in states if link.is_first and _rests_on_previous(link, state)][:1]
    return [*implied, start, *before, *(state for state in best if state not in implied + before)]


def _rests_on_previous(link: Link, state: Premises) -> bool:
    written = [fact for fact in state.facts if not fact.note]
    return len(written) == 1 and written[0] in link.context.previous


def is_stale(link: Link, fact: Fact) -> bool:
    """The text has since said something else of the same thing."""
    later = (other for other in link.context.facts if fact.chain < other.chain < link.chain.index)
    replaced = any(other.left == fact.left and (fact.is_value or not other.is_value) for other in later)
    return replaced and not fact.note and fact.chain not in link.context.cited


def _is_fair(link: Link, state: Premises) -> bool:
    chain, words = link.chain, reach.STEP if link.is_first else reach.NEAR
    if any(is_stale(link, fact) or not link.context.is_near(fact, words) for fact in state.facts):
        return False
    return not (link.is_first and chain.lead.approximates and chain.opener == "formula")


def _slip(case: Case) -> Outcome | None:
    link, scene, state = case.link, case.scene, case.state
    if link.is_first and not case.premises and not (_is_called_mean(case) or _may_be_identity(case)):
        return None
    unannounced = link.is_first and bool(case.premises) and not case.is_announced
    if unannounced and (link.chain.inline or not case.is_elaborate or case.unmatched):
        return None
    # A matrix on one side only may cancel merely because the model's matrices are small.
    lone_matrix = any(
        f"{name}_*" not in case.unmatched and not all(side.mentions(name) for side in case.sides)
        for name in case.unmatched & scene.shapes.keys()
    )
    if len(case.unmatched) > 6 or lone_matrix or case.is_another_case:
        return None
    failure = failure_of(case)
    if failure is None or case.vanishes_with_left():
        return None
    verdict, trial = failure
    formal = trial.setting.formal
    if state.is_closed and scene.is_plain and not formal:
        return numeric_slip(case, verdict, trial)
    settings = [*scene.trials(state.definitions)[:3], *[trial] * (not trial.setting.complex)]
    if trial.setting.random and link.context.independence and not link.is_first:
        settings += [Trial(replace(t.setting, independent=True), t.effort) for t in settings[:2]]
    for setting in dict.fromkeys(settings):
        if found := case.edit(setting):
            if _is_telling(case, *found):
                return case.refuted(
                    verdict, case.fix(*found), note="comparing the operands, " * formal, side=found[0]
                )
            if case.premises or not link.is_first:
                return None
            break
    return None if formal or unannounced or trial.setting.shapes else _slip_without_edit(case, verdict, trial)


def _may_be_identity(case: Case) -> bool:
    """Whether a first link can be one, rather than a premise or an equation to solve."""
    left, right = case.sides
    if case.state.is_closed:
        return not all(map(printed.result_literal, case.sides)) or bool(case.scene.units)
    if case.link.position and left.kind == right.kind == "apply" and left.args[0] == right.args[0]:
        return True
    variables = {part.args[1].text for part in case.scene.parts if part.kind == "diff"}
    differentiated = [part.args[0] for part in case.scene.parts if part.text == "total"]
    if any(operand.mentions(name) for operand in differentiated for name in {"y", "u", "v"} - variables):
        return False  # a differential equation
    if not left.has(*_OPERATORS):
        named = any(side.kind in ("sym", "apply", "opaque") for side in case.sides)
        lead, elementary = case.link.chain.lead, left.text not in ("gamma", "erf", "mean", "cov", "beta")
        general = case.is_elaborate and len(case.state.left) > 1 and left.has("call") and right.has("call")
        supposed = lead.supposes and elementary and not general and not right.has(*_OPERATORS)
        if named or lead.solves or supposed:
            return False
    return (bool(quantities(right)) or case.scene.is_plain) and not case.is_solved_next()


def _is_called_mean(case: Case) -> bool:
    """A barred symbol, which the text calls the mean, set equal to a formula in its data."""
    left = case.scene.left
    return case.link.chain.lead.averages and left.stem.endswith("bar") and not case.state.unmatched


def _is_telling(case: Case, side: int, edit: Edit) -> bool:
    """An edit that only makes a copy of what stands beside it shows a parallel statement, not a slip."""
    edited, other = canonical(edit.edited), canonical(case.sides[1 - side])
    if not case.link.is_first:
        names = quantities(case.scene.left) | quantities(case.scene.right)
        vanishing = any(
            fact.right == ZERO and fact.names <= names for fact in case.link.context.facts[:_RECENT]
        )
        if side == 0 and vanishing and edit.kind == "sign":
            return False  # two terms that a stated zero removes would also cancel
        if (
            edit.kind == "omission"
            and case.sides[1 - side].kind == "add"
            and ZERO in case.sides[1 - side].args
        ):
            return False  # the author knows the term to vanish, and writes 0 for it
        scaled = edit.old is case.sides[side] and edit.kind in ("factor", "sign")
        symmetric = edit.in_unknown and other in (edited, ZERO)
        renamed = edit.kind == "symbol" and edit.edited == case.sides[1 - side]  # two notations for one thing
        return not (scaled and case.divides_zero) and not symmetric and not renamed
    if edit.in_unknown:  # the parameters of a distribution may be simplified
        return case.link.position > 0 and case.is_elaborate and not case.premises and edited != other
    if not case.premises and case.state.facts and case.scene.left.kind == "sym":
        return _is_called_mean(case) and edit.kind == "number"  # a bar or a prime may be defined otherwise
    if not case.premises:
        return edited != other and _looks_like_identity(case, edit)
    another_case = case.link.chain.lead.supposes and case.redefines
    if not case.is_announced and (another_case or edit.kind in ("symbol", "omission", "function")):
        return False
    return not case.copies_premise(side, edit) and case.is_step(repairable=True)


def _looks_like_identity(case: Case, edit: Edit) -> bool:
    """Almost any equation in one unknown is one edit from an identity."""
    (left, right), names = case.sides, case.state.left | case.state.right
    if not case.scene.is_plain and (edit.kind == "function" or len(case.scene.parts) < 9):
        return False
    if edit.kind in ("symbol", "omission") or (edit.kind == "function" and len(names) < 2):
        return False
    if left.has(*_OPERATORS) or len(names) > 1:
        return bool(quantities(right)) or left.has("call")
    return bool(quantities(right)) and any(side.has("call", "pow") for side in case.sides)


def _slip_without_edit(case: Case, verdict: Verdict, trial: Trial) -> Outcome | None:
    link = case.link
    if link.is_first and not case.scene.is_plain:
        return None
    ratio = trial.constant_ratio(*case.sides)
    if ratio is not None and (outcome := factor_slip(case, verdict, trial, ratio)):
        return outcome
    if case.scene.units or trial.setting.varying:
        return None
    if link.is_first and not case.premises:
        fix = expansion_slip(trial, *case.sides, link.sides[1].source)
        if fix is not None:
            return case.refuted(verdict, fix)
    if link.is_first:
        evident = _is_solved_wrongly(case) or _is_worked_out(case, trial)
    else:
        rescaled = ratio is not None and (case.divides_zero or not 0.05 < abs(ratio) < 20)
        evident = not case.premises and not rescaled and _is_rearrangement(case)
    return case.refuted(verdict) if evident else None


def _is_worked_out(case: Case, trial: Trial) -> bool:
    """A derivative, an integral or a sum of something explicit, set equal to a formula in its symbols."""
    (left, right), state = case.sides, case.state
    if case.premises:
        return left.kind == "diff" and not state.unmatched
    left = left.args[0] if left.text == "slope" else left
    explicit = left.kind in _OPERATORS and not _has_data(left)
    evident = explicit and bool(state.right) and state.right <= state.left and right.kind != "sym"
    return evident and not _may_be_condition(case, trial)


def _may_be_condition(case: Case, trial: Trial) -> bool:
    """On a symbol that only the left side has, which neither drops out nor is just a forgotten factor."""
    left, right = case.sides
    lone = dict.fromkeys(p for p in left.walk() if p.kind == "sym" and p.text in case.state.unmatched)
    moved = [p for p in lone if trial.holds(node("at", left, p, NONE, node("add", p, ONE)), left) is False]
    return bool(moved) and not trial.holds(left, node("mul", right, *moved))


def _is_solved_wrongly(case: Case) -> bool:
    """`x = ...`, with just the symbols of the equation that it is said to come from."""
    state, chain = case.state, case.link.chain
    if len(state.facts) != 1 or state.definitions[0].guess is None:
        return False
    names = quantities(case.scene.left) | quantities(case.scene.right)
    announced = chain.opener == "arrow" or chain.lead.concludes
    return announced and state.facts[0].names == names and len(names) > 2 and not names & _CONSTANTS


def _is_rearrangement(case: Case) -> bool:
    """A middle link with the same symbols on both sides, which nothing in the text ties together."""
    (left, right), link, state = case.sides, case.link, case.state
    lead, head = link.chain.lead, link.chain.members[0].term
    tied = any(fact.names <= state.left and fact.left != head for fact in link.context.facts[:_RECENT])
    if state.unmatched or tied or case.has_new_angle or lead.approximates or lead.supposes or link.sign.cites:
        return False
    may_vanish = _has_data(left) or not case.scene.is_plain
    shorter = _count_terms(right) < _count_terms(left) or _count_sums(right) < _count_sums(left)
    return not (may_vanish and shorter) and not _has_idle_symbol(case)


def _has_idle_symbol(case: Case) -> bool:
    """One that is only multiplied by zero is in truth on the other side alone."""
    left, right = (
        quantities(side.rewrite(lambda p: ZERO if p.kind == "mul" and _has_zero_factor(p) else None))
        for side in case.sides
    )
    return left != right and quantities(case.scene.left) == quantities(case.scene.right)


def _has_zero_factor(term: Term) -> bool:
    return any((factor.args[0] if factor.kind == "pow" else factor) == ZERO for factor in term.args)


def _has_data(term: Term) -> bool:
    """Data may be centred, normalised or orthogonal without any equation saying so."""
    return any("*" in name for name in quantities(term)) or (is_formal(term) and term.has("apply"))


def _count_terms(term: Term) -> int:
    return sum(len(part.args) - 1 for part in term.walk() if part.kind == "add")


def _count_sums(term: Term) -> int:
    return sum(part.kind == "sum" for part in term.walk())
