from xml.etree.ElementTree import fromstring

import pytest

from export.mathml import to_mathml


def test_a_fraction_without_its_label():
    math = fromstring(to_mathml(r"\frac{\alpha}{2} \label{eq:a}"))
    assert [node.tag for node in math.iter() if node.tag != "mrow"] == ["math", "mfrac", "mi", "mn"]
    assert "".join(math.itertext()) == "α2"


def test_an_alignment_has_rows():
    assert to_mathml(r"\begin{split} a &= b \\ &= c \end{split}").count("<mtr>") == 2


@pytest.mark.parametrize(
    "latex",
    [
        r"\text{<script>alert(1)</script>}",
        r"\text{&#x3C;img src=x&#x3E;}",
        r"\href{javascript:alert(1)}{x}",
        r'\color{red" onclick="f()}{x} \hspace{1em" onclick="f()} \style{background:url(x)}{x}',
        r"\frac{<script>",
        r"\def\a{\a\a}\a <b>",
        "{" * 3000 + "}" * 3000,
        "",
    ],
    ids=lambda latex: latex[:20],
)
def test_text_stays_text(latex):
    for node in fromstring(to_mathml(latex)).iter():
        assert node.tag == "code" or node.tag.startswith("m")
        assert not {"href", "src", "style", "onclick"} & set(node.attrib)


@pytest.mark.parametrize(
    ("latex", "shown"),
    [
        (r"\SI{3}{m/s} \sim \abs{x}", "3m/s∼|x|"),
        (r"\pdv{f}{x}", "∂f∂x"),
        (r"\begin{eqnarray} a &=& b \\[2pt] &=& c \end{eqnarray}", "a=b=c"),
    ],
)
def test_common_packages(latex, shown):
    assert "".join(fromstring(to_mathml(latex)).itertext()) == shown
