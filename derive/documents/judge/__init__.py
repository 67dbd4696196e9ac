"""Judges the formulas of a document that was not written to be checked."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from derive.checker.worker import LimitExceeded, run_limited
from derive.documents.judge.chains import Chain, decimal_mark, is_claim, read_chains
from derive.documents.judge.context import Context, Gatherer
from derive.documents.judge.decide import decide_chain
from derive.documents.judge.link import Outcome
from derive.documents.judge.worded import worded_chains
from derive.documents.model import Finding, Formula

__all__ = ["judge_document"]

Batch = list[tuple[Chain, Context]]
Outcomes = list[list[Outcome | None]]

_BATCH = 8  # chains
_WORTH_SHARING = 60  # links; fewer are done before a second process has started


def judge_document(
    formulas: Sequence[Formula],
    *,
    progress: Callable[[int, int], None] | None = None,
    decimal: str | None = None,
    functions: Sequence[str] = (),
    timeout: float = 10,
    workers: int = 1,
) -> list[Finding]:
    """One finding for each link, in reading order. The result does not depend on `workers`."""
    names = frozenset(name.lstrip("\\") for name in functions)
    chains, broken = read_chains(formulas, decimal or decimal_mark(formulas), names)
    tasks = [(chain, Context()) for chain in worded_chains(chains, formulas)]
    tasks += Gatherer(chains, formulas)
    batches = [tasks[first : first + _BATCH] for first in range(0, len(tasks), _BATCH)]
    shared = workers > 1 and sum(len(chain.signs) for chain, _ in tasks) >= _WORTH_SHARING
    judged: list[tuple[Chain, int, Outcome]] = []
    for batch, results in zip(batches, _run(batches, timeout, workers if shared else 1), strict=True):
        for (chain, _), outcomes in zip(batch, results, strict=True):
            judged += [(chain, link, outcome) for link, outcome in enumerate(outcomes) if outcome]
        if progress:
            progress(0 if batch[-1][0].wording else batch[-1][0].formulas[-1], len(formulas))
    if progress:
        progress(len(formulas), len(formulas))
    return _findings(judged, broken, formulas)


def _decide_batch(batch: Batch, timeout: float) -> Outcomes:
    return [decide_chain(chain, context, timeout) for chain, context in batch]


def _decide_apart(batch: Batch, timeout: float) -> Outcomes:
    """In a process that can be killed. If it is, only the chain at fault is lost."""
    links = sum(len(chain.signs) for chain, _ in batch)
    try:
        return run_limited(_decide_batch, batch, timeout, timeout=10 + timeout * min(links, 6))
    except LimitExceeded as error:
        if len(batch) > 1:
            return [_decide_apart([task], timeout)[0] for task in batch]
        return [[Outcome("undecided", str(error)) if is_claim(sign) else None for sign in batch[0][0].signs]]


def _run(batches: list[Batch], timeout: float, workers: int) -> Iterator[Outcomes]:
    if workers == 1:
        yield from (_decide_apart(batch, timeout) for batch in batches)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        yield from pool.map(lambda batch: _decide_apart(batch, timeout), batches)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _findings(
    judged: list[tuple[Chain, int, Outcome]], broken: dict[int, str], formulas: Sequence[Formula]
) -> list[Finding]:
    order = [(chain.formulas[link], chain.signs[link].start, chain.index, link) for chain, link, _ in judged]
    order += [(number, 0, -1, number) for number in broken]
    index = {(chain, link): k for k, (_, _, chain, link) in enumerate(sorted(order))}
    findings = {
        index[-1, number]: Finding(formulas[number].places[0], "unread", why, formula=number)
        for number, why in broken.items()
    }
    for chain, link, outcome in judged:
        own, sign, places = index[chain.index, link], chain.signs[link], formulas[chain.formulas[link]].places
        left, right = chain.members[link : link + 2]
        latex = f"{left.latex} {sign.text} {right.latex}".replace(r"\define", ":=")
        taken = f'the words "{chain.wording}" say that {latex}; ' * bool(chain.wording)
        findings[own] = Finding(
            places[min(sign.start, len(places) - 1)],
            outcome.status,
            taken + outcome.message,
            outcome.details,
            chain.formulas[link],
            latex,
            chain.label,
            outcome.relation,
            outcome.head,
            tuple(sorted({index[used] for used in outcome.uses if index.get(used, own) < own})),
            outcome.verdict,
        )
    return _without_echoes([findings[k] for k in sorted(findings)])


def _without_echoes(findings: list[Finding]) -> list[Finding]:
    """A link that fails only given a refuted equation may well be right."""
    result = list(findings)
    for k, finding in enumerate(findings):
        wrong = [findings[used].place.line for used in finding.rests_on if result[used].status == "refuted"]
        if finding.status == "refuted" and wrong:
            why = f"it does not follow from line {wrong[0]}, which is refuted; correct that first"
            result[k] = replace(finding, status="undecided", message=why, details=(), verdict=None)
    return result
