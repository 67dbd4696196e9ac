"""The .txt files beside this one hold a short Markdown document on each line."""

from pathlib import Path

import pytest
import sympy as sp

from derive.documents.judge import judge_document
from derive.documents.scan import scan_bytes

HOLDS = {"proved", "confirmed", "approximate"}


def judge(text, **options):
    return judge_document(scan_bytes(text.encode(), "note.md").formulas, **options)


def statuses(text, **options):
    return [finding.status for finding in judge(text, **options)]


def documents(name):
    return Path(__file__).with_name(f"{name}.txt").read_text(encoding="utf-8").splitlines()


def rows(*lines):
    return "$$\n\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}\n$$\n"


@pytest.mark.parametrize("text", documents("slips"))
def test_a_slip_is_refuted_once(text):
    assert statuses(text).count("refuted") == 1


@pytest.mark.parametrize("text", documents("silent"))
def test_premises_and_equations_to_solve_are_not_refuted(text):
    found = statuses(text)
    assert found
    assert "refuted" not in found


@pytest.mark.parametrize("text", documents("sound"))
def test_sound_working_gets_a_verdict(text):
    found = statuses(text)
    assert found[-1] in HOLDS
    assert set(found) <= HOLDS | {"stated"}


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        (r"$\tau = \frac{12 T}{b h^3} \cdot \frac{h^2}{8} = \frac{2T}{3bh}$", r"\frac{3T}{2bh}"),
        (r"$y = (x+1)(x-2) = x^2 + x - 2$", "x^2 - x - 2"),
        (r"$y = (1-hs)^2 = 1 - hs + h^2s^2$", "1 - 2 hs + h^2s^2"),
        (r"$\frac12 + \frac13 = \frac25$", r"\frac{5}{6}"),
        (r"$\frac{d}{dx} \ln(1+x^2) = \frac{x}{1+x^2}$", r"\frac{2x}{1+x^2}"),
        (r"$y = \frac{a}{2+2b} = \frac{a}{1+b}$", r"\frac{a}{2(1+b)}"),
        (r"$y = (a + b) c = ac + 2bc$", "ac + bc"),
        (r"$y = x \cdot x = x^3$", "x^2"),
        (r"$y = x \cdot x = x^{-2}$", "x^{2}"),
        (r"$y = a (b + c) = a b^2 + a c$", "a b + a c"),
        (r"$y = a (b + c) = b\cdot\frac{1}{a} + a c$", r"b\cdot a + a c"),
        (r"$y = a (b + c) = a b + a c + b c$", "a b + a c"),
        (r"$y = a (b + c) = b c + a b + a c$", "a b + a c"),
        (r"$y = a (b + c) = a b - b c + a c$", "a b + a c"),
        (r"$y = a (b + c) = a b + b \cdot a c$", "a b + a c"),
        (r"$y = a (b + c) = a b + a \cdot c \cdot b$", r"a b + a \cdot c"),
        (r"$y = \frac{x^a}{x} = x^{a+1}$", "x^{a-1}"),
        (r"$$\begin{aligned} x + 2y &= 3 \\ 2x + 4y &= -8 \end{aligned}$$", "6"),
        (r"$s = \sqrt{300^2 + 400^2} = 520 \text{ MPa}$", "500 in place of 520"),
        (r"$I = \frac{64000 \pi}{64} = 3120 \text{ mm}^4$", "3142 in place of 3120"),
        (r"$866 : 7,5 = 125,5$", "115,5 in place of 125,5"),
    ],
)
def test_the_fix_is_in_the_authors_notation(text, fix):
    assert judge(text)[-1].details[-1] == f"it would hold with {fix}"


def test_the_counterexample_is_one():
    finding = judge("$y = (a+b)^2 = a^2 + ab + b^2$")[-1]
    left, right = (side.subs(finding.verdict.counterexample) for side in finding.relation.args)
    assert left.is_Rational
    assert left != right


def test_one_wrong_member_is_reported_at_its_own_line():
    found = judge(rows("y &= (x+1)^2", "&= x^2 - 2x + 1", "&= x(x+2) + 1"))
    assert [(f.place.line, f.status) for f in found] == [(3, "stated"), (4, "refuted"), (5, "undecided")]


def test_sums_over_data():
    working = [r"S &= \sum_{k=1}^m (u_k - \bar{u})^2", r"&= \sum_{k=1}^m u_k^2 %s m \bar{u}^2"]
    assert statuses(rows(*working) % "-")[-1] == "proved"
    assert statuses(rows(*working) % "+")[-1] == "refuted"


def test_integrals_over_vectors_are_compared_by_integrand():
    working = rows(
        r"Z &= \int_V \exp[-(x - a)^T K (x - a)] \, dx",
        r"&= \exp[-a^T K a] \int_V \exp[-x^T K x + %s a^T K x] \, dx",
    )
    assert "symmetric" in judge(working % "2")[-1].message
    assert statuses(working % "3")[-1] == "refuted"


def test_a_cited_equation_is_used_however_far_back():
    text = r"$$w = 3u \label{w}$$" + "\n\n# Next\n\n" + r"$$z = w^2 \overset{\eqref{w}}{=} %s u^2$$"
    assert judge(text % 9)[-1].rests_on == (0,)
    assert [statuses(text % n)[-1] for n in (9, 6)] == ["proved", "refuted"]


def test_a_value_from_another_section_refutes_nothing():
    assert "refuted" not in statuses("Let $r = 3$.\n\n# Next\n\nHere $C = 2 \\pi r = 4 \\pi$.")


def test_a_proof_may_not_lean_on_its_theorem():
    text = "**Theorem:** Let $a > 0$. Then $$b = 2a + 2c$$\n\n**Proof:**\n\n" + rows(
        "b - c &= 2a", "b - 2c &= 2a"
    )
    assert statuses(text)[-1] not in HOLDS


def test_assumptions_narrow_the_domain():
    text = "\\begin{document}\n%% derive: assume %s\n$y = \\sqrt{x^2} = x$\\end{document}"
    found = [
        judge_document(scan_bytes((text % a).encode(), "a.tex").formulas)[-1] for a in ("x > 0", "x < 0")
    ]
    assert [finding.status for finding in found] == ["proved", "refuted"]
    assert found[1].verdict.counterexample[sp.Symbol("x")] < 0


@pytest.mark.parametrize(
    "lines",
    [
        ("a &= x + x & b &= y y", "&= 2x & &= y^2"),
        ("a &= x + x &&= 2x", "b &= y y &&= y^2"),
        (
            r"a &= \left( x + \right.",
            r"&\quad \left. x \right) = 2x && \text{by adding}",
            "b &= y y =",
            "&= y^2",
        ),
        ("P_k^- &= x + x = 2x", r"\intertext{and also} b &= y y = y^2"),
    ],
)
def test_layouts(lines):
    assert sorted(statuses(rows(*lines))) == ["proved", "proved", "stated", "stated"]


def test_a_broken_formula_costs_only_itself():
    assert statuses(r"$x = \frac{1}{$ and $2 + 2 = 5$ and $y = 1 \oplus 2$") == [
        "unread",
        "refuted",
        "unread",
    ]


@pytest.mark.parametrize(
    "text", [r"$y = 9^{9^{9^9}} = 10^{10^{10}}!$", r"$y = \sum_{k=1}^{10^9} k = 1$", "$y = 1/0 = 0/0$"]
)
def test_what_cannot_be_computed_is_undecided(text):
    assert statuses(text)[-1] == "undecided"


def test_sharing_the_work_changes_nothing():
    text = "\n\n".join(f"$y = (x + {n})^2 = x^2 + {2 * n}x + {n * n + n % 2}$" for n in range(2, 34))
    seen = []
    shared = judge(text, workers=2, progress=lambda done, total: seen.append((done, total)))
    assert shared == judge(text)
    assert [finding.status for finding in shared].count("refuted") == 16
    assert seen == sorted(seen)
    assert seen[-1] == (32, 32)


def test_the_zero_solution_of_a_premise_confirms_nothing():
    text = rows(r"0 &= (a - b) x", r"x^2 \sin a &= 7 x^3")
    assert statuses(text) == ["stated", "stated"]


def test_a_special_value_that_makes_both_sides_vanish_hides_no_slip():
    text = r"The peak is at $x = m$. Now $$y = \frac{d}{dx} (x - m)^2 = 3 (x - m)$$"
    assert statuses(text)[-1] == "refuted"


def test_independence_is_supposed_only_where_the_text_speaks_of_it():
    claim = r"$$v = \mathrm{Var}(X - Y) = \mathrm{Var}(X) + \mathrm{Var}(Y)$$"
    assert statuses(claim)[-1] not in HOLDS
    assert "independent" in judge("Let them be independent. " + claim)[-1].message


def test_the_counterexample_meets_the_conditions_in_the_text():
    finding = judge("Let $0 < q < 1$. Then $w = (1 - q)^2 = 1 - q + q^2$.")[-1]
    assert 0 < finding.verdict.counterexample[sp.Symbol("q")] < 1


def test_tensor_indices_are_not_read_as_powers():
    assert statuses(r"$\gamma^\mu \gamma^\nu = \gamma^\nu \gamma^\mu$") == ["unread"]


def test_the_counterexample_is_in_small_whole_numbers():
    values = judge("$(a+b)^2 = a^2 + b^2$")[-1].verdict.counterexample.values()
    assert len(set(values)) == 2
    assert set(values) <= {2, 3, 4, 5}


def test_whole_numbers_are_not_used_where_the_link_holds_for_them():
    finding = judge(r"$y = \sin(2 \pi x) = 3 \sin(\pi x) \cos(\pi x)$")[-1]
    assert finding.status == "refuted"
    assert not finding.verdict.counterexample[sp.Symbol("x")].is_integer


def test_a_slip_in_a_first_link_is_reported_there_if_the_next_member_is_right():
    text = r"Let $$g(t) = t^3 e^{2t}$$ Its slope: " + "\n\n$$u = 1$$\n\n"
    found = judge(text + rows(r"g'(t) &= 3 t^2 e^{2t} + 5 t^3 e^{2t}", r"&= t^2 (3 + 2t) e^{2t}"))
    assert [finding.status for finding in found[-2:]] == ["refuted", "undecided"]


def test_a_first_link_that_is_right_is_not_blamed_for_the_next():
    text = r"Let $$g(t) = t^3 e^{2t}$$ Its slope: " + "\n\n$$u = 1$$\n\n"
    found = judge(text + rows(r"g'(t) &= 3 t^2 e^{2t} + 2 t^3 e^{2t}", r"&= t^2 (3 + 5t) e^{2t}"))
    assert found[-2].status in HOLDS
    assert found[-1].status == "refuted"


def test_a_point_named_elsewhere_confirms_nothing_about_a_function():
    text = "The peak is at $x = m + s$. " + "Some more words follow. " * 10
    text += r"$$y = f(x) \left(\frac{x - m}{s}\right)^2 = f(x) \frac{(x - m)^3}{s^3}$$"
    assert statuses(text)[-1] not in HOLDS


def test_a_later_solution_confirms_nothing():
    text = r"$$y = 1 + (x - m)(x - m) = 1 + (x - m)(x + m)$$ Now $$2(x - m) = 0 \Rightarrow x = m$$"
    assert statuses(text)[1] == "refuted"


def test_the_zero_of_an_earlier_example_hides_no_slip():
    text = "It is dropped, so $v = 0$.\n\n# Next\n\nLet $w = h$. Then $$y = w = h + v^3$$"
    assert statuses(text)[-1] not in HOLDS


def test_a_link_that_holds_only_at_the_point_just_named_is_undecided():
    text = "At $t = 0$ the speed is $$ v = v_0 (1 + t) = v_0 (%d - t) $$"
    assert statuses(text % 1)[-1] == "undecided"
    assert statuses(text.replace("$t = 0$", "all times") % 1)[-1] == "refuted"


def test_a_missing_fact_is_named_in_the_authors_notation():
    finding = judge(r"$$m = 2 \cdot \mathrm{Pr}(X = 1) = 2 \hat{p}$$")[-1]
    assert r"a fact about \mathrm{Pr}(X = 1), \hat{p} that" in finding.message


def test_a_supposed_range_is_not_proved_from_an_earlier_one():
    assert set(statuses("If $0 < s < 1$, it rises. If $1 < s < 2$, it falls.")) == {"stated"}


@pytest.mark.parametrize(
    "text",
    [
        r"Let $y_i = a + b x_i + u_i$. $$v = \mathrm{E}(y_i^2) = \mathrm{E}(y_i)^2$$",
        r"Let $y = a + b x + u$. $$v = \mathrm{Var}(y) = \mathrm{Var}(y^2) + \mathrm{Var}(y)$$",
        r"$$q = P(|X| > t) = P(X > t)$$",
        r"$$M = A X (X^T X)^{-1} X^T = A$$",
        r"Let $A \in \mathbb{R}^{n \times n}$, and $$\label{a} r = y - A w, \quad w = (A^T A)^{-1} A^T y$$"
        r" Then by \eqref{a} $$y = A w - r$$",
        r"With $$\label{a} b = \frac{1}{c - \bar{x} \sum_{i=1}^n x_i}$$ and $$\label{c} \sum_{i=1}^n x_i y_i"
        r" - \bar{y} \sum_{i=1}^n x_i = \sum_{i=1}^n (x_i - \bar{x}) (y_i - \bar{y})$$ we have by"
        r" \eqref{a} and \eqref{c}: $$b = \frac{1}{c + \bar{x} \sum_{i=1}^n x_i}$$",
        r"Let $A \in \mathbb{R}^{p \times n}$ and $X \in \mathbb{R}^{n \times p}$."
        r" $$M = A X (X^T X)^{-1} X^T = A$$",
    ],
)
def test_a_model_that_is_too_narrow_confirms_nothing(text):
    assert statuses(text)[-1] not in HOLDS


@pytest.mark.parametrize(
    ("text", "supposed"),
    [
        (r"$$M = \max(x, 0) = x$$", "for positive values of the symbols"),
        (r"$$M = \Phi(x + y) = \Phi x + \Phi y$$", "with Phi read as a factor"),
        (r"$$M = \frac{d}{dt}(m v) = m \frac{dv}{dt}$$", "with m held constant"),
        (r"$$M = \mathrm{E}[x y] = \mathrm{E}[x] y$$", "with y held constant"),
    ],
)
def test_a_verdict_names_what_it_supposes(text, supposed):
    assert judge(text)[-1].message.endswith(supposed)
