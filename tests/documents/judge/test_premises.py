"""A link may not be confirmed by premises that only hide its slip."""

import pytest

from derive.documents.judge import judge_document
from derive.documents.scan import scan_bytes

HOLDS = {"proved", "confirmed", "approximate"}
FILLER = " Some more words follow." * 10
ELSEWHERE = "\n\n# Next\n\n"


def last(text):
    return judge_document(scan_bytes(text.encode(), "note.md").formulas)[-1]


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        ("Take $x = 1$." + ELSEWHERE + r"$$y = \frac{d}{dx} x^4 = 4 x^%s$$", "3", "2"),
        ("At the rim $y = R$." + FILLER + r"$$w = (R - y)(R + y) = %s (R^2 - y^2)$$", "", "3"),
        (
            r"Let $y = 7 x^2 \sin x$."
            + ELSEWHERE
            + r"We find $$y' = 3x^2 + 2x$$ Hence $$y' = (x^%s + 1) + (2x^2 + 2x - 1)$$",
            "2",
            "3",
        ),
        (
            r"Let $F = a b$ and $$t = \frac{T}{a b} (1 - (2y/H)^2)$$ At the edge $y = \pm H/2$. Hence "
            r"$$t = \frac{T}{%sF} (1 - 4y^2/H^2)$$",
            "",
            "3",
        ),
        (
            r"$$z = u + k (y - w)$$ $$P = \mathrm{Var}(x - z)$$ so $$P = \mathrm{Var}(x - u - k (y %s w))$$",
            "-",
            "+",
        ),
    ],
)
def test_only_the_right_link_holds(text, right, wrong):
    assert last(text % right).status in HOLDS
    assert last(text % wrong).status not in HOLDS


def test_another_name_for_a_random_variable_confirms_nothing():
    text = r"Let $x = \text{position}$. $$\mathrm{Var}(x) = \int (x - \mathrm{E}[x])^3 p(x) \, dx$$"
    assert last(text).status not in HOLDS


def test_a_mean_does_not_vary_with_the_variable_of_integration():
    text = r"$$v = \int_0^1 (x - \mathrm{E}[x])^2 p(x) \, dx = \int_0^1 (\mathrm{E}[x] - x)^%s p(x) \, dx$$"
    assert [last(text % power).status in HOLDS for power in (2, 4)] == [True, False]


def test_a_definition_from_another_section_binds_a_middle_link():
    text = r"Let $\theta = 4 N \mu$." + ELSEWHERE + r"$$S = \frac{4 N \mu}{k + 1} = \frac{\theta}{k %s 1}$$"
    assert [last(text % sign).status for sign in "+-"] == ["proved", "refuted"]


def test_what_a_differential_holds_constant_is_named():
    assert "constant P" in last(r"$$H = U + PV$$ so $$dH = dU + P\,dV$$").message


def test_operators_commute_only_by_supposition():
    assert last(r"$$\hat A \hat B = \hat B \hat A$$").status == "stated"
    square = last(r"$$C = (\hat A + \hat B)^2 = \hat A^2 + 2 \hat A \hat B + \hat B^2$$")
    assert square.message.endswith("if the symbols commute")


def test_custom_does_not_prove_its_own_definition():
    assert last(r"$$s_x^2 = \frac{1}{n-1} \sum_{i=1}^n (x_i - \bar{x})^2$$").status == "stated"


def test_a_value_from_an_earlier_example_refutes_nothing():
    assert last("Example 1. Let $r = 3$.\n\nExample 2. Here $C = 2 \\pi r = 4 \\pi$.").status != "refuted"


def test_a_limit_under_a_condition_is_not_confirmed_outside_it():
    limit = r"\lim_{\substack{x \to 0 \\ a < 1}}"
    assert last(rf"$$y = {limit} x^a = {limit} x^{{a+1}} e^x$$").status not in HOLDS


@pytest.mark.parametrize(
    "text",
    [
        r"$$\frac{df}{dt} = 2 \frac{\partial f}{\partial x} \frac{dx}{dt} + \frac{\partial f}{\partial t}$$",
        r"$$\frac{df}{dt} = \frac{\partial f}{\partial t}$$",
        r"Let $E = g a^2$. Then $$\frac{\partial E}{\partial t} + \nabla \cdot (\mathbf{c} E) = 0$$",
        r"Let $v = V$ and $f = \nabla^2 v$. Then $$w = v + h^2 f = v + h^3 f$$",
        r"Let $u = U$." + ELSEWHERE + r"$$\nabla^2 u = 0$$",
    ],
)
def test_nothing_holds_because_the_model_keeps_a_variable_still(text):
    assert last(text).status not in HOLDS


def test_a_zero_from_another_section_does_not_make_a_formula_vanish():
    text = r"Let $N = P$. Setting $N = 0$." + ELSEWHERE + r"$$0 = -\frac{P}{A} - \frac{P z w}{A r^2}$$"
    assert last(text).status == "stated"
