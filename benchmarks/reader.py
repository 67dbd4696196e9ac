"""How many formulas each reader gets right, refuses, or misreads in silence.

Usage: python benchmarks/reader.py SETS/reader.jsonl
"""

import json
import sys
import time
from collections import Counter
from pathlib import Path

import sympy as sp

import derive

NAMES = {name: sp.Symbol(name) for name in ("E", "I", "N", "S", "gamma", "beta", "zeta")}
NAMES |= {"Gamma": sp.gamma, "lamda": sp.Symbol("lambda")}


def ours(case):
    return derive.parse(case["latex"], decimal=case.get("decimal", "."), functions=case.get("functions", ()))


def fork(case):
    from latex2sympy2_extended import latex2sympy
    from latex2sympy2_extended.latex2sympy2 import ConversionConfig

    return latex2sympy(case["latex"], conversion_config=ConversionConfig(lowercase_symbols=False))


def normal(expr):
    """The value, with differences of spelling and assumptions removed."""
    expr = sp.nsimplify(expr.doit(), rational=True) if expr.has(sp.Float) else expr.doit()
    spelling = str.maketrans("", "", "\\{}")
    return expr.xreplace({s: sp.Symbol(s.name.translate(spelling)) for s in expr.free_symbols})


def outcome(reader, case):
    start = time.process_time()
    try:
        result = reader(case)
    except Exception:  # a peer refuses with errors of any type
        return "right" if case["expect"] is None else "refused", time.process_time() - start
    spent = time.process_time() - start
    if case["expect"] is None:
        return "misread", spent
    try:
        same = sp.simplify(normal(result) - normal(sp.sympify(case["expect"], locals=NAMES))) == 0
    except (TypeError, AttributeError):
        same = False
    return "right" if same else "misread", spent


def main(path):
    cases = [json.loads(line) for line in Path(path).read_text(encoding="utf-8").splitlines()]
    print(f"| Reader, {len(cases)} formulas | Right | Refused | Misread in silence | ms a formula |")
    print("|---|---|---|---|---|")
    for name, reader in (("derive.parse", ours), ("latex2sympy2-extended", fork)):
        reader({"latex": "x + 1"})
        results = [outcome(reader, case) for case in cases]
        count = Counter(kind for kind, _ in results)
        each = 1000 * sum(spent for _, spent in results) / len(cases)
        print(f"| {name} | {count['right']} | {count['refused']} | {count['misread']} | {each:.1f} |")


if __name__ == "__main__":
    main(*sys.argv[1:2] or sys.exit(__doc__))
