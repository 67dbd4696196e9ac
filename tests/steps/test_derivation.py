import pytest
import sympy as sp
from sympy import Eq

import derive
from derive import Derivation, DeriveError

x, y, a, b = sp.symbols("x y a b", real=True)
F, m, v, t = sp.symbols("F m v t", positive=True)


def test_a_premise_is_stated_and_a_move_from_it_is_proved():
    d = Derivation("t")
    law = d.given(Eq(F, m * v / t))
    d["v"] = law.solve(v)
    assert law.verdict.status == "stated"
    assert d["v"].verdict.status == "proved"
    assert d["v"].expr == Eq(v, F * t / m)


@pytest.mark.parametrize(
    ("line", "status"),
    [(Eq(v, F * t / m), "proved"), (Eq(v, F * m / t), "refuted"), (Eq(2 * F * t, 2 * m * v), "proved")],
)
def test_a_claim_is_judged_against_the_steps_that_it_uses(line, status):
    d = Derivation("t")
    law = d.given(Eq(F, m * v / t))
    assert d.claim(line, using=[law]).verdict.status == status


def test_a_claim_without_using_finds_the_steps_that_bear_on_it():
    d = Derivation("t")
    law = d.given(Eq(F, m * v / t))
    d.given(Eq(x, 2 * y))
    claim = d.claim(Eq(v, F * t / m))
    assert (claim.verdict.status, claim.parents) == ("proved", (law,))
    assert d.claim(Eq(v, F * m / t)).verdict.status == "refuted"


@pytest.mark.parametrize("line", ["x = 1", x == 1, None, x + 1, [Eq(x, 1)]])
def test_a_claim_never_raises(line):
    d = Derivation("t")
    assert d.claim(line).verdict.status == "undecided"
    assert "undecided" in str(d)


def test_a_relation_that_sympy_decides_at_once_is_still_judged():
    d = Derivation("t")
    assert d.claim(Eq(x + 1, x + 1)).verdict.status == "proved"
    assert d.claim(Eq(x + 1, x)).verdict.status == "refuted"


def test_a_changed_premise_refutes_the_claim_that_held():
    def status(exponent):
        d = Derivation("t")
        return d.claim(Eq(v, sp.sqrt(F / m)), using=[d.given(Eq(F, m * v**exponent))]).verdict.status

    assert (status(2), status(3)) == ("proved", "refuted")


def test_what_rests_on_a_refuted_step_is_refuted_and_stays_in():
    d = Derivation("t")
    slip = d.claim(Eq(y, a**2 + b**2), using=[d.given(Eq(y, (a + b) ** 2))])
    result = slip.at(b, 1)
    assert result.verdict.status == d.verdict.status == "refuted"
    for leave in (lambda **k: derive.compile(result, [a], **k), lambda **k: derive.export(result, **k)):
        with pytest.raises(DeriveError, match=r"test_derivation\.py:\d+: step 2 is refuted"):
            leave()
        assert leave(force=True)
    with pytest.raises(AssertionError, match="step 2 is refuted"):
        derive.assert_stands(d)


def test_assert_stands_fails_on_undecided_and_empty_derivations():
    d = Derivation("t")
    with pytest.raises(AssertionError, match="no steps"):
        derive.assert_stands(d)
    d.claim("words")
    with pytest.raises(AssertionError, match="undecided"):
        derive.assert_stands(d)
    derive.assert_stands(d, allow_undecided=True)


def test_an_assumption_holds_in_its_block_and_for_what_follows_from_it():
    d = Derivation("t")
    root = d.given(Eq(y, sp.sqrt((1 - x) ** 2)))
    with d.assuming(x < 1):
        inside = root.rearrange(1 - x)
    assert inside.verdict.status == "proved"
    assert root.rearrange(1 - x).verdict.status == "refuted"
    with pytest.raises(DeriveError, match="outside what was assumed"):
        inside.at(x, 2)


def test_a_divisor_is_a_condition_until_a_value_settles_it():
    solved = Derivation("t").given(Eq(a * x, b)).solve(x)
    assert solved.conditions == (sp.Ne(a, 0),)
    assert solved.at(a, 2).conditions == ()


def test_a_symbol_held_constant_cannot_later_vary():
    d = Derivation("t")
    f = sp.Function("f")
    slope = d.given(Eq(f(x), a * x**2)).differentiate(x)
    with pytest.raises(DeriveError, match="took a to be constant in x"):
        slope.substitute(d.given(Eq(a, x)))


def test_a_wrong_dimension_refutes_the_step():
    d = Derivation("t")
    for symbol, unit in {F: "N", m: "kg", v: "m/s", t: "s"}.items():
        d.describe(symbol, unit=unit)
    good = d.given(Eq(F, m * v / t))
    assert good.at(m, 3).verdict.status == "proved"
    assert d.given(Eq(F, m * v / t + m * v)).verdict.status == "refuted"


def test_a_named_identity_and_a_users_own_are_checked_where_they_apply():
    d = Derivation("t")
    line = d.given(Eq(y, a * sp.sin(2 * x)))
    assert line.use("double-angle-sine").rhs == 2 * a * sp.sin(x) * sp.cos(x)
    assert line.use(Eq(sp.sin(2 * b), 2 * sp.sin(b), evaluate=False)).verdict.status == "refuted"
    with pytest.raises(DeriveError, match="double-angle-sine"):
        line.use("double-angle-sin")


def test_a_result_of_another_derivation_brings_its_steps():
    first, second = Derivation("first"), Derivation("second")
    solved = first.given(Eq(F, m * v)).solve(v)
    second.given(Eq(x, 1))
    second["v"] = solved
    assert [step.number for step in second["v"].lineage] == [2, 3]


def test_text_is_never_run_as_code():
    line = Derivation("t").given(Eq(y, x))
    with pytest.raises(DeriveError, match="SymPy expression"):
        line.at(x, "1 + 1")


def test_a_missing_result_lists_those_that_exist():
    d = Derivation("t")
    d["speed"] = d.given(Eq(v, 1))
    with pytest.raises(KeyError, match="speed"):
        d["sped"]
