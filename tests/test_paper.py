from pathlib import Path

import pytest
from sympy import Eq, Le, symbols

import derive

CHAPTER = Path(__file__).parents[1] / "examples" / "chapter" / "selection.tex"


def load(tmp_path, text):
    (tmp_path / "paper.tex").write_text(text)
    return derive.load(tmp_path / "paper.tex")


def test_a_label_names_its_chain_from_head_to_end(tmp_path):
    x, y = symbols("x y")
    paper = load(tmp_path, "\\begin{equation}\\label{eq:y}\ny = (x+1)^2 - 1\n= x^2 + 2x\\end{equation}")
    step = paper["eq:y"]
    assert (type(step.expr), step.lhs, step.rhs.doit()) == (Eq, y, x**2 + 2 * x)
    assert (step.verdict.status, step.source.line) == ("proved", 3)
    assert derive.compile(step, [x])(3.0) == 15


def test_a_chain_with_an_inequality_is_an_inequality(tmp_path):
    paper = load(tmp_path, r"\begin{equation} y \le 2(x+1) = 2x + 2 \label{a} \end{equation}")
    assert (type(paper["a"].expr), str(paper["a"].lhs)) == (Le, "y")


def test_a_slip_earlier_in_the_chain_refutes_its_result(tmp_path):
    paper = load(
        tmp_path, r"\begin{equation} y = (x+1)^2 = x^2 + 3x + 1 = x(x+3) + 1 \label{a} \end{equation}"
    )
    assert paper["a"].verdict.status == "refuted"
    with pytest.raises(derive.DeriveError, match="refuted"):
        derive.compile(paper["a"], [symbols("x")])


def test_a_chain_that_is_not_read_to_its_end_has_no_name(tmp_path):
    assert "a" not in load(tmp_path, r"\begin{equation} y = 2x = 3 + ) \label{a} \end{equation}")


def test_the_example_chapter():
    chapter = derive.load(CHAPTER)
    assert chapter["eq:mean-fitness"].verdict.status == "refuted"
    assert derive.compile(chapter["eq:balance"], symbols("mu s"))(1e-5, 0.1) == pytest.approx(0.01)


def test_a_label_names_the_formula_and_not_the_condition_beside_it(tmp_path):
    paper = load(
        tmp_path,
        r"\begin{equation} s = \frac{M}{W}, \quad W > 0 \label{a} \end{equation}"
        r"\begin{equation} u = t^2 \quad \text{for } t = 1, \ldots, n \label{b} \end{equation}"
        r"\begin{equation} 2r = 4v \quad\Rightarrow\quad r = 2v \label{c} \end{equation}",
    )
    assert [str(paper[label].lhs) for label in "abc"] == ["s", "u", "r"]


def test_each_row_has_its_label_and_a_tag_is_a_name(tmp_path):
    x = symbols("x")
    paper = load(
        tmp_path,
        r"\begin{align} y &= (x+1)^2 \label{a} \\ &= x^2+2x+1 \label{b} \end{align} $$z = 2x \tag{7}$$",
    )
    assert [paper[label].rhs for label in "ab7"] == [(x + 1) ** 2, x**2 + 2 * x + 1, 2 * x]


def test_a_sign_that_claims_no_equality_ends_the_chain(tmp_path):
    x, y = symbols("x y")
    paper = load(tmp_path, r"\begin{equation} y = 6x \propto x + x = 2x \label{a} \end{equation}")
    assert paper["a"].expr == Eq(y, 6 * x)
