"""derive.verify beside simplify, .equals and Math-Verify.

python benchmarks/checker.py SETS [--no-peers]
"""

import argparse
import json
import re
import sys
import time
from collections import Counter
from pathlib import Path

import sympy as sp

import derive
from derive.checker.worker import LimitExceeded, run_limited

CAP = 10


def read_set(path):
    """The sides are SymPy text, so the file is code: give this only a set that you trust."""
    for line in path.read_text().splitlines():
        case = json.loads(line)
        text = f"{case['lhs']} {case['rhs']}"
        names = {name: sp.Symbol(name) for name in re.findall(r"\b[a-z]\b(?!\()", text)}
        names |= {name: sp.Function(name) for name in re.findall(r"\b[a-z](?=\()", text)}
        names |= {n: sp.Symbol(n, **dict.fromkeys(facts, True)) for n, facts in case["assume"].items()}
        yield (sp.sympify(case["lhs"], names), sp.sympify(case["rhs"], names), None), case["true"]


def own_cases():
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from tests.checker.cases import FALSE, TRUE, UNDEFINED

    labelled = [(case, True) for group in TRUE.values() for case in group]
    labelled += [(case, False) for group in FALSE.values() for case in group]
    labelled += [(case, None) for case in UNDEFINED]
    return [((*case, None)[:3], truth) for case, truth in labelled]


def by_simplify(lhs, rhs):
    return True if sp.simplify(lhs - rhs) == 0 else None


def by_equals(lhs, rhs):
    return lhs.equals(rhs)


def by_math_verify(lhs, rhs):
    import math_verify

    return math_verify.verify(lhs, rhs, timeout_seconds=CAP)


def timed_peer(peer, lhs, rhs):
    """In a warm process, so that a peer pays for no start-up."""
    run_limited(peer, sp.S.One, sp.S.One, timeout=120)
    start = time.perf_counter()
    try:
        answer = run_limited(peer, lhs, rhs, timeout=CAP)
    except (LimitExceeded, ArithmeticError, TypeError, ValueError, NotImplementedError):
        answer = None
    return answer, False, time.perf_counter() - start


def timed_derive(lhs, rhs, domain):
    start = time.perf_counter()
    status = derive.verify(lhs, rhs, domain=domain, timeout=CAP).status
    answer = {"proved": True, "confirmed": True, "approximate": True, "refuted": False}.get(status)
    return answer, status == "proved", time.perf_counter() - start


def row(name, cases, results):
    tally = Counter()
    for (_, truth), (answer, is_proved, seconds) in zip(cases, results, strict=True):
        tally["right" if answer is truth else "undecided" if answer is None else "wrong"] += 1
        tally.update(proved=is_proved, true=truth is True, seconds=seconds)
    proved = f"{tally['proved']} of {tally['true']}" if name.startswith("derive") else "-"
    counts = " | ".join(str(tally[key]) for key in ("right", "undecided", "wrong"))
    print(f"| {name} | {len(cases)} | {counts} | {proved} | {tally['seconds']:.1f} s |", flush=True)
    return tally["seconds"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, help="the folder that holds identities.jsonl")
    parser.add_argument("--no-peers", action="store_true", help="derive alone, and on its own cases too")
    options = parser.parse_args()
    cases = list(read_set(options.sets / "identities.jsonl"))
    print("| Checker | Cases | Right | Undecided | Wrong | Proved | Time |\n|---|---|---|---|---|---|---|")
    ours = row("derive.verify", cases, [timed_derive(*claim) for claim, _ in cases])
    if options.no_peers:
        cases = own_cases()
        row("derive.verify, own cases", cases, [timed_derive(*claim) for claim, _ in cases])
        return
    peers = {"simplify(a - b) == 0": by_simplify, "a.equals(b)": by_equals, "Math-Verify": by_math_verify}
    times = {
        name: row(name, cases, [timed_peer(peer, *claim[:2]) for claim, _ in cases])
        for name, peer in peers.items()
    }
    print(f"\nderive.verify took {ours / times['a.equals(b)']:.3f} of the time of .equals.")


if __name__ == "__main__":
    main()
