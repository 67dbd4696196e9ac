import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp

from derive import Root
from derive.checker import worker
from derive.checker.worker import LimitExceeded, run_limited

PATIENCE = 120
x = sp.Symbol("x")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or needs RLIMIT_AS")


def has_ended(pid):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            with open(f"/proc/{pid}/stat") as stat:  # noqa: PTH123
                if stat.read().rsplit(")", 1)[1].split()[0] == "Z":
                    return True
        except OSError:
            return True
        time.sleep(0.05)
    return False


def test_a_worker_is_reused_and_a_nested_call_runs_in_it():
    first = run_limited(os.getpid, timeout=PATIENCE)
    assert first != os.getpid()
    assert run_limited(lambda: run_limited(os.getpid, timeout=1), timeout=PATIENCE) == first


def test_trees_arrive_unchanged_and_unevaluated():
    f, d = sp.Function("f", positive=True), sp.Dummy("d")
    tower = sp.Pow(9, sp.Pow(9, sp.Pow(9, 9, evaluate=False), evaluate=False), evaluate=False)
    a = sp.MatrixSymbol("A", x, x)
    trees = [
        *(tower, sp.Add(x, x, evaluate=False), sp.Eq(x, x, evaluate=False), sp.sin(0, evaluate=False)),
        *(f(d).diff(d).subs(d, 0), sp.Max(x, d), sp.Sum(sp.IndexedBase("X", real=True)[d], (d, 1, x))),
        *(a * a.T + a.I, sp.Matrix([x]), sp.ImmutableMatrix([x]), sp.Piecewise((x, x > d), (1, True))),
        *(sp.hyper((1,), (2,), x), Root(x**3 - d, x, (0, 2)), sp.Poly(x**2), sp.Float("0.1", 40)),
    ]
    assert run_limited(lambda same: same, trees, timeout=PATIENCE) == trees
    assert run_limited(lambda call: call.is_positive, f(x), timeout=PATIENCE)


def test_the_callees_exception_is_raised_and_its_printing_is_harmless():
    with pytest.raises(ZeroDivisionError):
        run_limited(lambda: (print("noise", flush=True), 1 / 0), timeout=PATIENCE)


@on_linux
def test_a_call_stuck_in_c_is_killed():
    pid = run_limited(os.getpid, timeout=PATIENCE)
    with pytest.raises(LimitExceeded, match="time limit"):
        run_limited(lambda n: n**n**n**n, 9, timeout=0.3)
    assert not os.path.exists(f"/proc/{pid}")  # noqa: PTH110


@on_linux
def test_memory_is_capped():
    with pytest.raises(LimitExceeded, match="memory"):
        run_limited(lambda: len(bytearray(2 * worker.MEMORY_LIMIT)), timeout=PATIENCE)


def test_a_death_is_reported_and_the_next_call_works():
    with pytest.raises(LimitExceeded, match="died"):
        run_limited(os._exit, 3, timeout=PATIENCE)
    assert run_limited(abs, -2, timeout=PATIENCE) == 2


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda n: run_limited(abs, -n, timeout=PATIENCE), range(20))) == list(range(20))


@on_linux
def test_an_idle_worker_ends(monkeypatch):
    monkeypatch.setattr(worker, "IDLE_SECONDS", 0.05)
    assert has_ended(run_limited(os.getpid, timeout=PATIENCE))


@on_linux
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_worker_ends_with_its_parent_whatever_the_folder_holds(tmp_path, how):
    for name in ("random", "export", "pickle"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    script = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
from derive.checker.worker import run_limited
sys.path.insert(0, "")
print(run_limited(os.getpid, timeout={PATIENCE}), flush=True)
run_limited(lambda n: n**n**n**n, 9, timeout={10 * PATIENCE})
"""
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-P", "-c", script], **options) as parent:
        pid = int(parent.stdout.readline())
        parent.send_signal(getattr(signal, how))
    assert has_ended(pid)
