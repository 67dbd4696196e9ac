"""Every named result of every built-in derivation, compiled and run in every language."""

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

from derive.mechanics.catalogue import BUILT_INS
from derive.outputs import references
from derive.outputs.source import derivation_files


@pytest.fixture(scope="module")
def cases_seen():
    """Arb is asked once for each formula, not once for each language."""
    seen, compute = {}, references.reference_cases

    def remembered(*request):
        key = tuple(map(tuple, request))
        if key not in seen:
            seen[key] = compute(*request)
        return seen[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(references, "reference_cases", remembered)
        yield seen


def is_formula(step):
    line = step.expr
    return isinstance(line, sp.Eq) and not line.rhs.has(AppliedUndef, line.lhs) and line.rhs != 0


@pytest.mark.parametrize("name", BUILT_INS)
def test_every_result_runs(name, language, built_in, passes, cases_seen):
    d = built_in(name)
    written = derivation_files(d, language=language, stem=name, self_test=True)
    assert not {result: why for result, why in written.left_out.items() if is_formula(d[result])}
    assert passes(language, written.files) >= len(d.results) - len(written.left_out)


@pytest.mark.parametrize("name", BUILT_INS)
def test_the_reference_values_are_mpmaths_too(name, built_in, cases_seen):
    d = built_in(name)
    derivation_files(d, language="c", stem=name, self_test=True)
    formulas = {tuple(sp.flatten([step.rhs])) for step in d.results.values() if is_formula(step)}
    asked = {request: cases for request, cases in cases_seen.items() if request[0] in formulas}
    assert {entries for entries, _, _ in asked} == formulas
    for (entries, args, _), cases in asked.items():
        assert cases and cases[0].tolerance == 1e-12, entries
        point = dict(zip(args, map(sp.Rational, cases[0].point), strict=True))
        values = [float(entry.subs(point).evalf(25)) for entry in entries]
        assert cases[0].expected == pytest.approx(values, rel=1e-14, abs=0), entries
