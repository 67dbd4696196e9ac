"""Arranges steps as a document: sections, chains, and what the symbols mean."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.verdict import Status
from derive.outputs.figures import figures_for
from derive.outputs.narrative import DOUBTFUL, Narrator, is_rough, listed, ranges
from derive.steps.authorship import is_written, orders_of
from derive.steps.derivation import Derivation
from derive.steps.domain import Domain
from derive.steps.step import Step
from export.documents.latex import slug
from export.documents.model import Document, Emphasis, Entry, Line, Passage, Prose, Relation, Section
from export.root import Root

_LONGEST_CHAIN = 5
_FACTS = {
    "positive": "positive",
    "negative": "negative",
    "nonnegative": "not negative",
    "nonpositive": "not positive",
    "real": "real",
}
_NOTATIONS = (
    (
        (sp.elliptic_k, sp.elliptic_f, sp.elliptic_e, sp.elliptic_pi),
        "The last argument of an elliptic integral is its parameter, the square of the modulus.",
    ),
    ((Root,), "The operator root gives the zero of its argument in the range written under it."),
    ((sp.Heaviside,), "A θ with an argument is Heaviside's step function."),
)
_VERDICTS = {
    Status.STATED: "stated",
    Status.PROVED: "proved",
    Status.CONFIRMED: "confirmed numerically",
    Status.APPROXIMATE: "approximate",
    Status.UNDECIDED: "undecided",
    Status.REFUTED: "refuted",
}


def compose(derivation: Derivation, wanted: Sequence[Step], *, fragment: bool, plots: bool) -> Document:
    """The steps that `wanted` rest on, or all if none is wanted."""
    needed = {earlier for step in wanted for earlier in step.lineage}
    shown_as = _without_repeats([step for step in derivation.steps if step in needed or not wanted])
    steps = list(dict.fromkeys(shown_as.values()))
    places = {step: number for number, step in enumerate(steps, 1)}
    numbers = {step: places[shown] for step, shown in shown_as.items()}
    results = {name: shown_as[step] for name, step in derivation.results.items() if step in shown_as}
    if not results or not all(shown_as[step] in results.values() for step in wanted):
        results.setdefault("result", shown_as[wanted[0]] if wanted else steps[-1])
    figures = figures_for(list(results.values())) if plots else {}
    narrator, (habits, orders) = Narrator(numbers), orders_of(steps)

    def passage(chain: list[Step]) -> Passage:
        lines = tuple(
            Line(
                numbers[step],
                Relation.of(step.expr, _approximates(step) if at else any(map(is_rough, step.lineage))),
                orders[step],
                is_written=is_written(step),
                names=tuple(name for name, result in results.items() if result is step),
                status=step.verdict.status,
            )
            for at, step in enumerate(chain)
        )
        shown = tuple(figures[step] for step in chain if step in figures)
        return Passage(
            narrator.lead(chain), lines, (*narrator.clauses(chain),), (*narrator.remarks(chain),), shown
        )

    preface = [
        *_warning(steps),
        *_assumptions(steps, narrator.throughout),
        *_notations(steps),
        *([] if fragment else _tally(steps)),
    ]
    sections = [
        Section(title, tuple(map(passage, _chains(list(run)))))
        for title, run in groupby(steps, lambda step: step.section)
    ]
    return Document(
        derivation.title,
        _key(derivation, wanted),
        (Section("", (Passage(tuple(preface)),)), *sections),
        tuple(_entries(derivation, steps)),
        {name: step.expr for name, step in results.items()},
        habits,
    )


def _without_repeats(steps: list[Step]) -> dict[Step, Step]:
    """The step that stands for each: itself, or the one before it, if it changed nothing and says nothing."""
    shown_as: dict[Step, Step] = {}
    for step in steps:
        shown_as[step] = step
        if len(step.parents) == 1 and not (step.why or step.move.working or step.move.approximation):
            (parent,) = step.parents
            same = (step.expr, step.domain, step.conditions) == (
                parent.expr,
                parent.domain,
                parent.conditions,
            )
            if same and step.move.check.status is Status.PROVED:
                shown_as[step] = shown_as[parent]
    return shown_as


def _chains(steps: list[Step]) -> list[list[Step]]:
    chains: list[list[Step]] = []
    for step in steps:
        if chains and len(chains[-1]) < _LONGEST_CHAIN and _continues(chains[-1][-1], step):
            chains[-1].append(step)
        else:
            chains.append([step])
    return chains


def _continues(above: Step, step: Step) -> bool:
    """Whether the step's right side equals the one above, wherever that one holds."""
    if not (isinstance(above.expr, sp.Eq) and isinstance(step.expr, sp.Eq)) or above not in step.parents[:1]:
        return False
    is_special = step.move.fixed or step.domain != above.domain or above.move.rule == "determinant"
    is_doubted = step.move.check.status in DOUBTFUL or above.move.check.status in DOUBTFUL
    is_weaker = step.verdict.status in DOUBTFUL and step.verdict.status is not above.verdict.status
    is_solved = step.move.rule.startswith("solve") or step.rhs == above.rhs
    return step.lhs == above.lhs and not (is_special or is_doubted or is_weaker or is_solved)


def _approximates(step: Step) -> bool:
    """Whether it differs from the line above by an approximation."""
    return is_rough(step) or any(is_rough(each) for other in step.parents[1:] for each in other.lineage)


def _key(derivation: Derivation, wanted: Sequence[Step]) -> str:
    """It outlasts edits to later steps, so that a paper's references to named results do too."""
    names = {step: name for name, step in derivation.results.items()}
    selection = [names.get(step, step.number) for step in wanted]
    first = derivation.steps[0].expr
    identity = ascii(
        (derivation.title, selection, str(first.xreplace(dict.fromkeys(first.atoms(sp.Dummy), 0))))
    )
    words = [word for word in slug(derivation.title).lower().split("-") if len(word) > 3]
    return "-".join([*(word[:12] for word in words[:1]), hashlib.sha256(identity.encode()).hexdigest()[:4]])


def _alphabetical(symbol: sp.Basic) -> tuple[str, str]:
    return symbol.name.casefold(), symbol.name


def _shown(steps: Sequence[Step]) -> sp.Tuple:
    return sp.Tuple(*(line for step in steps for line in (step.expr, *step.move.working)))


def _warning(steps: Sequence[Step]) -> Prose:
    if any(step.verdict.status is Status.REFUTED for step in steps):
        return (Emphasis("This derivation holds refuted steps, which are marked.", warns=True), " ")
    return ()


def _assumptions(steps: Sequence[Step], domain: Domain) -> Prose:
    kinds: dict[str, dict[str, sp.Symbol]] = {}
    for symbol in sorted(_shown(steps).atoms(sp.Symbol), key=_alphabetical):
        sign = next((words for fact, words in _FACTS.items() if symbol.assumptions0.get(fact)), "")
        kind = f"whole and {sign}".removesuffix(" and real") if symbol.is_integer else sign
        if kind and not symbol.is_Dummy:
            kinds.setdefault(kind, {})[symbol.name] = symbol
    statements = [
        (*listed((symbol,) for symbol in symbols.values()), f" {'are' if len(symbols) > 1 else 'is'} {kind}")
        for kind, symbols in sorted(kinds.items())
    ]
    if domain:
        statements.append(("we assume ", *listed((relation,) for relation in ranges(domain))))
    return ("Throughout, ", *listed(statements, ", and "), ". ") if statements else ()


def _notations(steps: Sequence[Step]) -> Prose:
    return tuple(f"{sentence} " for kinds, sentence in _NOTATIONS if _shown(steps).has(*kinds))


def _tally(steps: Sequence[Step]) -> Prose:
    counts = Counter(step.verdict.status for step in steps)
    found = listed((f"{counts[status]} {words}",) for status, words in _VERDICTS.items() if counts[status])
    return ("The verdicts of derive on the numbered lines are:  ", *found, ".")


def _entries(derivation: Derivation, steps: Sequence[Step]) -> Iterator[Entry]:
    shown = _shown(steps)
    in_turn = (node for node in sp.preorder_traversal(shown) if isinstance(node, AppliedUndef))
    calls = sorted(in_turn, key=lambda call: not all(arg.is_Symbol for arg in call.args))
    first_uses = {call.func: call for call in reversed(calls)} | {s: s for s in shown.atoms(sp.Symbol)}
    described = [
        (first_uses[key], meaning) for key, meaning in derivation.meanings.items() if key in first_uses
    ]
    for symbol, meaning in sorted(described, key=lambda pair: _alphabetical(pair[0])):
        yield Entry(symbol, meaning.text, "" if meaning.unit is None else meaning.unit or "1")
