"""Every named result of every built-in derivation, compiled and run in every language."""

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

from derive.mechanics.catalogue import BUILT_INS
from derive.outputs import source


@pytest.fixture(scope="module")
def prepared():
    """Each result is lowered, and given to Arb, once rather than once for each language."""
    seen, prepare = {}, source._function

    def remembered(name, step, args, *flags):
        if (name, step) not in seen:
            seen[name, step] = args, prepare(name, step, args, *flags)
        return seen[name, step][1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "_function", remembered)
        yield seen


def formulas(d):
    lines = {name: step.expr for name, step in d.results.items() if isinstance(step.expr, sp.Eq)}
    return {
        name
        for name, line in lines.items()
        if line.rhs != 0 and not line.rhs.has(AppliedUndef) and line.lhs not in line.rhs.free_symbols
    }


@pytest.mark.parametrize("name", BUILT_INS)
def test_every_result_runs(name, language, built_in, passes, prepared):
    d = built_in(name)
    written = source.derivation_files(d, language=language, stem=name, self_test=True)
    assert not {result: why for result, why in written.left_out.items() if result in formulas(d)}
    assert passes(language, written.files) >= len(formulas(d))


@pytest.mark.parametrize("name", BUILT_INS)
def test_every_result_has_reference_values_that_mpmath_shares(name, built_in, prepared):
    d = built_in(name)
    source.derivation_files(d, language="c", stem=name, self_test=True)
    for result in formulas(d):
        args, function = prepared[result, d[result]]
        # A constant has no other point to turn to, should its formula cancel.
        assert function.cases and (function.cases[0].tolerance == 1e-12 or not args), result
        point = dict(zip(args, map(sp.Rational, function.cases[0].point), strict=True))
        value = d[result].rhs
        entries = value.flat() if value.is_Matrix else [value]
        by_mpmath = [float(entry.subs(point).evalf(25)) for entry in entries]
        assert function.cases[0].expected == pytest.approx(by_mpmath, rel=1e-14, abs=0), result
