import pytest
from flint import acb, arb, ctx, fmpq

from derive.checker.models import analysis
from derive.checker.models.setting import Definition, Effort, Exhausted, Setting
from derive.checker.models.trial import BITS, Trial
from derive.checker.values import Unresolved, precision
from derive.reader.cursor import Reading
from derive.reader.syntax import plain_tokens, read_term

INFINITY = float("inf")


def term(latex):
    return read_term(plain_tokens(latex), Reading(in_document=True))[0]


def status(left, right, **setting):
    return Trial(Setting(**setting), Effort(10**5)).verdict(term(left), term(right)).status


def test_matrices_do_not_commute():
    shapes = {"A": (3, 3), "B": (3, 3)}
    assert status("(A B)^T", "B^T A^T", shapes=shapes) == "confirmed"
    assert status("A B", "B A", shapes=shapes) == "refuted"


def test_an_unknown_function_has_no_symmetry():
    assert status("f(x, y)", "f(y, x)") == "refuted"
    assert status("f(x, 2y)", "f(x, y + y)") == "confirmed"


def test_a_value_computed_outside_a_sum_is_not_reused_inside():
    assert status(r"k^2 + \sum_{k=1}^3 k^2", "k^2 + 14") == "confirmed"


def test_an_implicit_definition_is_solved():
    cubic = Definition(term("x"), term("x^3 + x - a"), implicit=True)
    assert status("x (x^2 + 1)", "a", definitions=(cubic,)) == "confirmed"
    assert status("x (x^2 - 1)", "a", definitions=(cubic,)) == "refuted"


def test_a_claim_that_holds_on_part_of_the_domain_is_undecided():
    assert status(r"\sqrt{(a - b)^2}", "a - b") == "undecided"


def test_work_is_bounded_and_precision_restored():
    before = ctx.prec
    with pytest.raises(Exhausted):
        Trial(Setting(), Effort(50)).verdict(term(r"\sum_{k=1}^{900} k^2"), term("1"))
    assert ctx.prec == before


@pytest.mark.parametrize(
    ("compute", "exact"),
    [
        (lambda: analysis.integral(lambda x: 1 / x.sqrt(), fmpq(0), fmpq(1), 34), lambda: acb(2)),
        (lambda: analysis.integral(lambda x: x.exp(), -INFINITY, fmpq(0), 34), lambda: acb(1)),
        (lambda: analysis.integral(lambda x: 1 / (1 + x * x), -INFINITY, INFINITY, 34), acb.pi),
        (lambda: analysis.series(lambda n: 1 / n**2, 1, 30), lambda: acb.pi() ** 2 / 6),
        (lambda: analysis.limit(lambda x: x.sin() / x, fmpq(0), ""), lambda: acb(1)),
        (lambda: analysis.derivative(lambda x: x.exp(), fmpq(0), 2), lambda: acb(1)),
    ],
)
def test_estimates_reach_thirty_digits(compute, exact):
    with precision(BITS):
        assert abs(compute().mid() - exact()) < arb(10) ** -30


def test_divergence_gives_no_value():
    with precision(BITS):
        with pytest.raises(Unresolved):
            analysis.series(lambda n: 1 / n, 1, 12)
        with pytest.raises(Unresolved):
            analysis.integral(lambda x: 1 / x, fmpq(0), fmpq(1), 12)
