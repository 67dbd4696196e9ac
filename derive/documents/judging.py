"""Has documents judged, on several cores where that pays."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, cast

from derive.documents.model import Document, Finding
from derive.documents.settings import Settings
from derive.errors import DeriveError

Progress = Callable[[int, int], None]
Job = tuple[Document, Settings]
Outcome = list[Finding] | DeriveError

MAX_PROCESSES = 8
FORMULAS_PER_PROCESS = 60  # fewer are judged in about the time that a process takes to start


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


def judge_all(jobs: Sequence[Job], progress: Progress) -> list[Outcome]:
    """The findings of each document, without their SymPy objects. Progress counts formulas."""
    sizes = [len(document.formulas) for document, _ in jobs]
    done, total = [0] * len(jobs), sum(sizes)

    def advance(index: int, count: int) -> None:
        done[index] = count
        progress(sum(done), total)

    processes = min(_cores(), len(jobs), total // FORMULAS_PER_PROCESS)
    if processes > 1:
        return _in_processes(jobs, sizes, processes, advance)
    return [_outcome(job, index, advance, _cores()) for index, job in enumerate(jobs)]


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_PROCESSES)


def _outcome(job: Job, index: int, advance: Progress, workers: int) -> Outcome:
    document, settings = job
    if not document.formulas:
        return []
    try:
        findings = judge(document, settings, lambda done, _: advance(index, done), workers)
    except Exception as error:  # a fault of ours in one file must not cost the others
        cause = (
            error
            if isinstance(error, DeriveError)
            else f"derive failed on it ({error!r}); please report this"
        )
        return DeriveError(f"{document.file}: {cause}")
    advance(index, len(document.formulas))
    return [replace(finding, relation=None, head=None, verdict=None) for finding in findings]


def _in_processes(jobs: Sequence[Job], sizes: list[int], count: int, advance: Progress) -> list[Outcome]:
    """Unlike the standard pools, this ends at once on Ctrl-C, and outlives the death of a process."""
    waiting = sorted(range(len(jobs)), key=sizes.__getitem__)  # taken from the end: the largest first
    outcomes: dict[int, Outcome] = {}
    processes: list[BaseProcess] = []
    busy: dict[Connection, int] = {}
    try:
        idle = [_start(processes) for _ in range(count)]
        while waiting or busy:
            while waiting and len(busy) < count:
                pipe = idle.pop() if idle else _start(processes)
                busy[pipe] = waiting.pop()
                _send(pipe, (jobs[busy[pipe]], busy[pipe]))
            for pipe in cast("list[Connection]", wait(list(busy))):
                try:
                    reply = pipe.recv()
                except (EOFError, OSError):
                    index = busy.pop(pipe)
                    outcomes[index] = DeriveError(
                        f"{jobs[index][0].file}: its process died, most likely for want of memory"
                    )
                    continue
                if isinstance(reply, int):
                    advance(busy[pipe], reply)
                else:
                    outcomes[busy.pop(pipe)] = reply
                    idle.append(pipe)
    finally:
        for process in processes:
            process.kill()
            process.join()
    return [outcomes[index] for index in range(len(jobs))]


def _send(pipe: Connection, message: Any) -> None:
    try:
        pipe.send(message)
    except OSError:  # its death shows when we next read from it
        return


def _start(processes: list[BaseProcess]) -> Connection:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,))
    with _safe_start():
        process.start()
        processes.append(process)
    theirs.close()
    return ours


@contextmanager
def _safe_start() -> Iterator[None]:
    """The new Python imports no random.py of the user's, and prints no traceback at an early Ctrl-C."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    mask = None
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # now, because its start would lift the mask
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        if before is None:
            del os.environ["PYTHONSAFEPATH"]
        if mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    threading.Thread(target=_die_with_parent, daemon=True).start()
    try:
        while True:
            job, index = pipe.recv()
            pipe.send(_outcome(job, index, lambda _, done: pipe.send(done), workers=1))
    except (EOFError, OSError):
        return


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
