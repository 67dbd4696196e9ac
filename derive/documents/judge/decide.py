"""Decides each link of a chain: as an identity, then under what the text has said, and last as a slip."""

from collections.abc import Container
from contextlib import suppress
from itertools import pairwise

from derive.checker.models.setting import Effort, Exhausted, Shapes
from derive.checker.values import time_limit
from derive.checker.verdict import Verdict
from derive.checker.worker import LimitExceeded
from derive.documents.judge import exact, loose, reach
from derive.documents.judge.case import Case
from derive.documents.judge.chains import Chain, is_claim
from derive.documents.judge.context import Context
from derive.documents.judge.excuses import is_excused
from derive.documents.judge.facts import Fact, is_unknown, name_of, nameable_parts, quantities
from derive.documents.judge.link import Link, Outcome, outcome_of
from derive.documents.judge.near_miss import near_miss
from derive.documents.judge.neighbours import bypassed, sandwiched
from derive.documents.judge.premises import Premises, extended, no_premises
from derive.documents.judge.readings import is_as_likely, scenes_of, shapes_of
from derive.documents.judge.scene import Scene
from derive.documents.judge.search import Search
from derive.documents.judge.slips import find_slip
from derive.terms import ZERO, Term, node

_EFFORT = 60_000
_STATES = 30
_LONGEST_NAME = 30  # characters
_EQUALS = ("=", r"\equiv", r"\approx")
_FAILURES = (ArithmeticError, LookupError, TypeError, ValueError, RecursionError)
_INFINITY = Term("const", "inf")
_ECHO = Outcome("undecided", "its left side has the slip reported just before; correct that first")


def decide_chain(
    chain: Chain, context: Context, timeout: float, only: Container[int] | None = None
) -> list[Outcome | None]:
    """An outcome for each sign that claims something, or for those at the positions in `only`."""
    shapes = shapes_of(chain, context)
    links = [Link(chain, position, context) for position in range(len(chain.signs))]
    wanted = [is_claim(link.sign) and (only is None or link.position in only) for link in links]
    outcomes = [_limited(link, shapes, timeout) if wanted[link.position] else None for link in links]
    for link, following in pairwise(links):
        into, out = outcomes[link.position], outcomes[following.position]
        if into and out and {into.status, out.status} <= {"refuted", "undecided"}:
            into, out = _blame_middle(link, into, out, shapes, timeout)
        if into and out and into.status in ("stated", "undecided") and out.status == "refuted":
            slip = _slip_before(link, shapes[0], timeout)
            into, out = (slip, _ECHO) if slip else (into, out)
        outcomes[link.position : link.position + 2] = into, out
    return [
        outcome and exact.with_relation(outcome, link) for link, outcome in zip(links, outcomes, strict=True)
    ]


def _blame_middle(
    link: Link, into: Outcome, out: Outcome, shapes: list[Shapes], timeout: float
) -> tuple[Outcome, Outcome]:
    """One wrong member breaks two links, and is reported once."""
    terms = [member.term for member in link.chain.members[link.position : link.position + 3] if member.term]
    if len(terms) < 3 or {sign.text for sign in link.chain.signs[link.position : link.position + 2]} != {"="}:
        return into, out
    slip = None
    with suppress(Exhausted, LimitExceeded, *_FAILURES), time_limit(timeout):
        slip = sandwiched(link, terms, shapes[0], Effort(_EFFORT // 2))
    if (
        into.status == "refuted"
        and not into.blames_left
        and (slip or out.blames_left or len(into.details) > 1)
    ):
        return into, _ECHO
    if slip and into.status != "refuted" and out.status != "refuted":
        return slip, _ECHO
    return into, out


def _slip_before(link: Link, shapes: Shapes, timeout: float) -> Outcome | None:
    """Where the next link is refuted, the fault may be in the member that it starts from."""
    before, after = link.sides[0].term, link.chain.members[link.position + 2].term
    if before is None or after is None or link.sign.text != "=" or link.sign.tentative:
        return None
    scene = Scene(before, after, link.context, shapes, Effort(2 * _EFFORT))
    with suppress(Exhausted, LimitExceeded, *_FAILURES), time_limit(timeout):
        return bypassed(link, Search(scene, _usable_facts(link, scene), link.chain.index), _STATES)
    return None


def _limited(link: Link, shapes: list[Shapes], timeout: float) -> Outcome:
    try:
        with time_limit(timeout):
            return _decide(link, shapes, Effort(_EFFORT))
    except (Exhausted, RecursionError):
        return _unsettled(link, "it is too much work to check")
    except LimitExceeded as error:
        return Outcome("undecided", str(error))
    except _FAILURES as error:  # it must not cost the other links
        return Outcome("undecided", f"the check failed ({type(error).__name__}: {error})")


def _decide(link: Link, shapes: list[Shapes], effort: Effort) -> Outcome:
    left, right = (member.term for member in link.sides)
    if link.sign.tentative or link.sign.text == r"\define":
        return Outcome("stated", "a definition, a demand or a question")
    if link.chain.lead.denies:
        return Outcome("stated", "the text calls it wrong")
    if left is None or right is None:
        return Outcome("unread", next(member.problem for member in link.sides if member.term is None))
    if (kept := loose.without_remainder(right)) is not right and link.sign.text in _EQUALS:
        scene = Scene(loose.without_remainder(left), kept, link.context, shapes[0], effort)
        termwise = scene.settle(()) if scene.left is not left else None
        outcome = loose.truncation(link, scene) if termwise is None else outcome_of(termwise, link)
        return outcome or _unsettled(link, "the terms that are left out are not known")
    if any(part.text == "..." for side in (left, right) for part in side.walk()):
        return _unsettled(link, "the pattern that the dots continue is not understood")
    scenes = list(scenes_of(link, left, right, shapes, effort))
    if link.sign.text not in _EQUALS:
        return loose.inequality(link, scenes[0])
    if right in (_INFINITY, node("neg", _INFINITY)) and (unbounded := loose.infinite(link, scenes[0])):
        return unbounded
    start = no_premises(scenes[0])
    for thorough in (False, True):
        for scene in scenes[: 3 if thorough else None]:
            verdict = scene.settle(start.definitions, thorough=thorough)
            if (
                verdict is not None
                and not _is_the_supposition(verdict, link)
                and not (scene.proviso and link.is_first)
            ):
                return outcome_of(exact.strengthened(verdict, scene, start), link, start.facts)
    if link.is_first and (repeated := _repeated(link, left, right)):
        return repeated
    return _under_premises(link, [scene for scene in scenes if not (scene.proviso and link.is_first)], effort)


def _under_premises(link: Link, scenes: list[Scene], effort: Effort) -> Outcome:
    chain = link.chain
    aside = chain.inline and chain.opener != "arrow" and not chain.lead.concludes and link.is_first
    searches = [
        Search(scene, _usable_facts(link, scene), chain.index, solving=not aside) for scene in scenes[:4]
    ]
    with suppress(Exhausted):
        for search in searches:
            if found := search.run(_budget(link, search) // (1 if search is searches[0] else 3)):
                state, verdict = found
                if link.is_first and _only_restates(search.scene, state):
                    return Outcome("stated", f"repeats {link.cite(state.facts)}")
                return outcome_of(exact.strengthened(verdict, search.scene, state), link, state.facts)
    effort.left = _EFFORT
    return _last_resort(link, searches)


def _only_restates(scene: Scene, state: Premises) -> bool:
    """A definition of a customary notation is not proved by the custom."""
    defined = scene.left.args[0] if scene.left.kind == "pow" else scene.left
    return defined.kind == "sym" and all(fact.note and fact.right.has("sum") for fact in state.facts)


def _last_resort(link: Link, searches: list[Search]) -> Outcome:
    """A link that holds under no premises that were found may be an approximation, or a slip."""
    search = searches[0]
    if link.sign.text == r"\approx":
        return loose.approximation(link, search) or _unsettled(link, "the approximation is not checked")
    if state := next((s for s in search.passed_over if _is_property_at_hand(link, s)), None):
        return _unsettled(link, f"it holds given {link.cite(state.facts)}, but so would other formulas")
    if is_excused(Case(link, search.scene, no_premises(search.scene)), search.scene.trials(())[0]):
        return _unsettled(link, "it holds only if more is known of the symbols than the equations say")
    if slip := find_slip(link, search) or near_miss(link, search):
        return _at_a_named_point(link, search.scene) or slip
    for other in searches[1:]:  # under another reading, the fix is the evidence that it was meant
        slip = find_slip(link, other) if is_as_likely(other.scene, search.scene) else None
        if slip and slip.verdict is not None and slip.verdict.repair:
            return _at_a_named_point(link, other.scene) or slip
    return _unsettled(link, _obstacle(link, search.scene))


def _is_property_at_hand(link: Link, state: Premises) -> bool:
    """Such as P^2 = P, which leaves a number no freedom, but a matrix or an operator much."""
    single = all(len(fact.names) == 1 and link.context.is_near(fact, reach.SENTENCE) for fact in state.facts)
    return single and state.is_implicit


def _at_a_named_point(link: Link, scene: Scene) -> Outcome | None:
    """After "at t = 0", a link that holds only there may be meant so, or be a slip that vanishes there."""
    start = state = no_premises(scene)
    for fact in link.context.facts:
        if (
            fact.is_value
            and fact.names <= start.left & start.right
            and link.context.is_near(fact, reach.SENTENCE)
        ):
            state = next((new for each in fact.definitions if (new := extended(state, fact, each))), state)
    if state is start or scene.settle(state.definitions) is None:
        return None
    return Outcome("undecided", f"it holds only at the value given in {link.cite(state.facts)}")


def _is_the_supposition(verdict: Verdict, link: Link) -> bool:
    """A = A^T does not follow from symmetry, nor Cov(X, Y) = 0 from independence: each states it."""
    named = any(side.term and (side.term.kind == "sym" or is_unknown(side.term)) for side in link.sides)
    return ", if the " in verdict.reason and named and link.is_first


def _budget(link: Link, search: Search) -> int:
    """A first link that brings in a new symbol defines it."""
    known = {name for fact in search.facts for name in fact.names}
    new = [name for name in no_premises(search.scene).unmatched - known if "(" not in name]
    return (
        3
        if link.is_first and new and search.scene.left.kind == "sym" and search.scene.left.text in new
        else _STATES
    )


def _repeated(link: Link, left: Term, right: Term) -> Outcome | None:
    for fact in link.context.facts:
        if {fact.left, fact.right} == {left, right} and fact.chain != link.chain.index:
            previous = link.context.previous
            if (
                previous
                and fact not in previous
                and (link.chain.lead.concludes or link.chain.opener != "formula")
            ):
                return None  # a result announced earlier, which must now follow from the working
            return Outcome("stated", f"repeats {link.cite((fact,))}", uses=((fact.chain, fact.link),))
    return None


def _usable_facts(link: Link, scene: Scene) -> list[Fact]:
    """Not the claim itself, where it was announced beforehand."""
    chain, context = link.chain, link.context
    sides = {scene.left, scene.right}
    facts = [fact for fact in context.facts if {fact.left, fact.right} != sides or not link.is_first]
    facts = [fact for fact in facts if fact.chain not in context.goals - context.cited]
    head = chain.members[0].term
    if link.is_first:
        return facts
    own = []
    if head and head not in sides and head in nameable_parts(scene.right).values():
        own = [Fact(head, scene.left, chain.index, link.position - 1)]
    shared = quantities(scene.left) & quantities(scene.right)  # what is said of these later is another case
    return (
        own
        + facts
        + [f for f in context.ahead if name_of(f.left) not in shared or f.chain in context.explaining]
    )


def _obstacle(link: Link, scene: Scene) -> str:
    verdict = scene.trials(())[0].verdict(scene.left, scene.right)
    if verdict.status == "undecided":
        return verdict.reason
    unmatched = quantities(scene.left) ^ quantities(scene.right)
    written = {
        name_of(part): " ".join(member.source[part.start : part.end].split())
        for member, side in zip(link.sides, (scene.left, scene.right), strict=True)
        for part in side.walk()
        if name_of(part) in unmatched
    }
    shown = [latex for latex in written.values() if 0 < len(latex) <= _LONGEST_NAME][:3]
    about = f" about {', '.join(shown)}" * bool(shown)
    return f"it needs a fact{about} that the text does not give as an equation"


def _unsettled(link: Link, why: str) -> Outcome:
    names = any(side.term and (side.term.kind == "sym" or is_unknown(side.term)) for side in link.sides)
    left, right = (side.term for side in link.sides)
    equated = left is not None and right == ZERO and bool(quantities(left)) and not left.has("sum", "int")
    if link.is_first or names or equated:
        return Outcome("stated", "a definition, a premise or a condition")
    return Outcome("undecided", why)
