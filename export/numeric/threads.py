"""Shares blocks of work between the calling thread and a pool that outlives the call."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import count


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(32, os.cpu_count() or 1), thread_name_prefix="derive")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child has the pool but not its threads


def share(work: Callable[[Iterator[int]], None], blocks: int, threads: int) -> None:
    """Runs `work` on each thread; the iterators that they get yield every block's number once in all."""
    tickets, end = count(), blocks

    def numbers() -> Iterator[int]:
        while (number := next(tickets)) < end:
            yield number

    helpers: list[Future[None]] = []
    try:
        with suppress(RuntimeError):  # no thread can start, as when Python is exiting: the caller does it all
            for _ in range(min(threads, blocks) - 1):
                helpers.append(_pool().submit(work, numbers()))
        work(numbers())
    finally:
        end = 0  # after Ctrl-C, the helpers stop at their next block
        for helper in helpers:
            if not helper.cancel():
                helper.result()
