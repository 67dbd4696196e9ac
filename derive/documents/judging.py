"""Has documents judged under their settings, several at a time."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from derive.documents.model import Document, Finding
from derive.documents.settings import Settings
from derive.errors import DeriveError

Progress = Callable[[int, int], None]
Job = tuple[Document, Settings]

MAX_CORES = 8
FORMULAS_PER_CORE = 60  # fewer are judged in about the time that a worker process takes to start


def judge(
    document: Document, settings: Settings, progress: Progress | None = None, workers: int = 1
) -> list[Finding]:
    from derive.documents.judge import judge_document

    formulas = [replace(each, assumptions=settings.assume + each.assumptions) for each in document.formulas]
    limit = {} if settings.timeout is None else {"timeout": settings.timeout}
    return judge_document(
        formulas,
        progress=progress,
        decimal=settings.decimal,
        functions=settings.functions,
        workers=workers,
        **limit,
    )


def judge_all(jobs: Sequence[Job], progress: Progress) -> list[list[Finding] | DeriveError]:
    """The findings of each document, or why it has none. Progress counts formulas."""
    sizes = [len(document.formulas) for document, _ in jobs]
    done, total, cores = [0] * len(jobs), sum(sizes), usable_cores()

    def outcome(index: int) -> list[Finding] | DeriveError:
        def advance(count: int, _: int) -> None:
            done[index] = count
            progress(sum(done), total)

        if not sizes[index]:
            return []
        document, settings = jobs[index]
        try:
            return judge(document, settings, advance, workers=max(1, round(cores * sizes[index] / total)))
        except DeriveError as error:
            return DeriveError(f"{document.file}: {error}")
        except Exception as error:  # a fault of ours in one file must not cost the others
            return DeriveError(f"{document.file}: derive failed on it ({error!r}); please report this")

    # Threads are enough, because the judge hands its heavy work to worker processes.
    pool = ThreadPoolExecutor(max(1, min(cores, total // FORMULAS_PER_CORE)))
    try:
        largest_first = sorted(range(len(jobs)), key=sizes.__getitem__, reverse=True)
        futures = {index: pool.submit(outcome, index) for index in largest_first}
        return [futures[index].result() for index in range(len(jobs))]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def usable_cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_CORES)
