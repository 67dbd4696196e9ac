"""Runs a call that may hang in a process that can be killed."""

import atexit
import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar

from derive.checker.transport import dumps
from derive.errors import DeriveError

T = TypeVar("T")

MEMORY_LIMIT = 2 << 30
IDLE_SECONDS = 8.0
# A call that has to wait for a new worker gets this much longer, which keeps it within timeout + 1 s.
_START_ALLOWANCE = 0.6
_LONGEST_WAIT = 1e6
# The caller's folders come last on the worker's path, so that a user's random.py shadows nothing.
_BOOT = "import sys; sys.path += sys.argv[1:]; from derive.checker.worker import _serve; _serve()"

_lock = threading.Lock()
_idle: list["_Worker"] = []
_alive: set["_Worker"] = set()
_serving = False


class LimitExceeded(DeriveError):
    """A call ran out of time or memory, or its process died."""


def run_limited(func: Callable[..., T], *args: Any, timeout: float) -> T:
    """Return `func(*args)`, or raise what it raises, or `LimitExceeded`."""
    if _serving:
        return func(*args)
    if timeout <= 0:
        raise LimitExceeded("the time limit ran out")
    timeout = min(timeout, _LONGEST_WAIT)
    started = time.monotonic()
    try:
        request = dumps((func, args))
    except pickle.PicklingError as error:
        if isinstance(error.__cause__, RecursionError):
            raise LimitExceeded("the expression is nested too deeply") from None
        raise
    with _lock:
        worker = _idle.pop() if _idle else None
    worker = worker or _Worker()
    try:
        reply = worker.call(request, started, timeout)
    except BaseException:  # Ctrl-C too
        worker.stop()
        raise
    with _lock:
        _idle.append(worker)
    if reply is None:
        raise LimitExceeded(f"the time limit of {timeout:.3g} s ran out while a worker process was starting")
    succeeded, value = pickle.loads(reply)
    if not succeeded:
        raise value
    result: T = value
    return result


@atexit.register
def stop_workers() -> None:
    """End every worker now. The next call starts a new one."""
    with _lock:
        _idle.clear()
        workers = list(_alive)
    for worker in workers:
        worker.stop()


class _Worker:
    """A process, and the thread that does all the blocking on it."""

    def __init__(self) -> None:
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._spawned = threading.Event()
        self._ready = threading.Event()
        self._process: subprocess.Popen[bytes] | None = None
        with _lock:
            _alive.add(self)
        threading.Thread(target=self._attend, name="derive-worker", daemon=True).start()

    def call(self, request: bytes, started: float, timeout: float) -> bytes | None:
        """The reply; None if the process is still starting, and so can serve a later call."""
        deadline = started + timeout
        if not self._ready.is_set():
            deadline += _START_ALLOWANCE
            if not self._ready.wait(deadline - time.monotonic()):
                return None
        self._requests.put(pickle.dumps((timeout, _search_path(), request)))
        try:
            reply = self._replies.get(timeout=max(0.0, deadline - time.monotonic()))
        except queue.Empty:
            raise LimitExceeded(f"the time limit of {timeout:.3g} s ran out") from None
        if reply is None:
            raise LimitExceeded("the worker process died, most likely for want of memory")
        return reply

    def stop(self) -> None:
        self._spawned.wait()
        self._requests.put(None)
        if self._process:
            self._process.kill()
            self._process.wait()
        with _lock:
            _alive.discard(self)
            if self in _idle:
                _idle.remove(self)

    def _attend(self) -> None:
        try:
            with contextlib.suppress(OSError, EOFError), _spawn() as process:
                self._process = process
                self._spawned.set()
                assert process.stdin and process.stdout
                _receive(process.stdout)
                self._ready.set()
                while request := self._next_request():
                    _send(process.stdin, request)
                    self._replies.put(_receive(process.stdout))
                process.kill()
        finally:
            self._spawned.set()
            self.stop()
            self._replies.put(None)
            self._ready.set()

    def _next_request(self) -> bytes | None:
        while True:
            with contextlib.suppress(queue.Empty):
                return self._requests.get(timeout=IDLE_SECONDS)
            with _lock:
                if self in _idle:
                    _idle.remove(self)
                    return None


def _search_path() -> list[str]:
    return [entry or str(Path.cwd()) for entry in sys.path if isinstance(entry, str)]


def _spawn() -> subprocess.Popen[bytes]:
    home = str(Path(__file__).parents[2])
    # A fixed hash seed makes SymPy's choices repeat; one BLAS thread keeps NumPy inside the memory limit.
    settings = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, home, *_search_path()],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | settings,
    )


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8) + message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    header = stream.read(8)
    message = stream.read(int.from_bytes(header))
    if len(header) < 8 or len(message) < int.from_bytes(header):
        raise EOFError
    return message


def _forget_workers() -> None:
    """A forked child must not talk to its parent's workers."""
    global _lock
    _lock = threading.Lock()
    _idle.clear()
    _alive.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)


def _serve() -> None:
    global _serving
    _serving = True
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    sys.setrecursionlimit(4000)
    _confine()
    _send(replies, b"ready")
    while True:
        timeout, path, request = pickle.loads(_receive(requests))
        sys.path += [entry for entry in path if entry not in sys.path]
        # This watchdog needs no interpreter lock, so it ends even an orphan that is stuck in C.
        faulthandler.dump_traceback_later(timeout + 2, exit=True, file=nowhere)
        _send(replies, _answer(request))
        faulthandler.cancel_dump_traceback_later()


def _answer(request: bytes) -> bytes:
    try:
        func, args = pickle.loads(request)
        return dumps((True, func(*args)))
    except MemoryError:
        return dumps((False, LimitExceeded(f"the memory limit of {MEMORY_LIMIT >> 30} GiB ran out")))
    except Exception as error:
        try:
            reply = dumps((False, error))
            pickle.loads(reply)
        except Exception:
            return dumps((False, RuntimeError(f"{type(error).__name__}: {error}")))
        return reply


def _confine() -> None:
    """Cap the memory and die with the parent, as far as the system allows."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, OSError, AttributeError):
            import ctypes

            set_parent_death_signal = 1
            ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
