import json

import pytest

from derive.documents.model import Place
from derive.documents.scan import scan_bytes
from derive.errors import DeriveError


def scan(text, name="notes.md"):
    return scan_bytes(text.encode(), name)


def found(text, name="notes.md"):
    return [formula.latex for formula in scan(text, name).formulas]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("so $a=b$.", "a=b"),
        ("so $ a=b $.", "a=b"),
        ("a $2 \\times 2 $matrix", "2 \\times 2"),
        ("so $a=\nb$.", "a=\nb"),
        ("so $`a=b`$.", "a=b"),
        (r"so \(a=b\).", "a=b"),
        (r"so \\(a=b\\).", "a=b"),
        ("\\[\na=b\n\\]", "a=b"),
        ("$$\na\n=\nb\n\n$$", "a\n=\nb"),
        ("```math\na=b\n```", "a=b"),
        ("- item\n\n  ~~~math\n  a=b\n  ~~~", "a=b"),
        ("1. item\n\n    $$a=b$$", "a=b"),
        ("> $$\n> a=\n> b\n> $$", "a=\n b"),
        ("```{math}\n:label: one\n\na=b\n```", "a=b\n \\label{one}"),
        ("```{note}\n$a=b$\n```", "a=b"),
        ("!!! note\n\n    $a=b$", "a=b"),
        ("$$a=b$$ {#eq-one}", r"a=b \label{eq-one}"),
        ("\\begin{align}\na=b\n\\end{align}", "a=b"),
        ("$$\\begin{align}a=b\\end{align}$$", "a=b"),
        ("$\\newcommand{\\x}{b}$ $a=\\x$", "a=b"),
        ("\\newcommand{\\x}{\nb}\n\n$a=\\x$", "a=\nb"),
        ("$0.05 = 5%$", r"0.05 = 5\%"),
        ("$a &lt; b$", "a < b"),
        (r"$f\'\_1^\*$", "f'_1^*"),
        ("\\begin{aligned}a=b\\end{aligned}", "a=b"),
        (r"$\$5 = x \text{ if $y$}$", r"\$5 = x \text{ if $y$}"),
        ("---\ntitle: $1=2$\n---\n$a=b$", "a=b"),
    ],
)
def test_formulas(text, expected):
    assert found(text) == [expected]


@pytest.mark.parametrize(
    "prose",
    [
        "It costs $5, or $6 with tax = $11.",
        "From $5-$10, or US$3 and 4$ or 5$.",
        "We pay $20,000 and $30,000.",
        r"Escaped \$1 = 2\$ and \[1\].",
        "Run `echo $a = $b` or ``$`1=2$``.",
        "\n\n```sh\n$1=2$\n```\n\n",
        "\n\n````\n```math\n1=2\n```\n````\n\n",
        "\n\n```{code-cell} python\n$1=2$\n```\n\n",
        "\n\n    $1=2$\n\n",
        "<!-- $1=2$\n\n$$1=2$$ --> <code>$1=2$</code>",
        "[a link](page?$a=1&$b=2)",
    ],
)
def test_prices_and_code_are_not_formulas(prose):
    assert found(f"First $a$. {prose} Then $b$.") == ["a", "b"]


@pytest.mark.parametrize(
    "broken",
    [
        "let $x = 1 be small and",
        "let $x = 1,",
        "let $x = 1\n\n",
        "$\\frac{1}{2 = x$",
        "\n\n$$x = 1\n\nAnd then we have\n\n",
        "\n\n$$\nx = 1\n\n",
        "\n\n$$x = 1$\n\n",
        "\n\n\\begin{align}x = 1\n\n",
    ],
)
def test_a_broken_formula_costs_only_itself(broken):
    formulas = scan(f"$a=1$ {broken} $b=2$\n\n$$\nc=3\n$$\n\n$$d=4$$\n").formulas
    assert [formula.latex for formula in formulas if not formula.problem] == ["a=1", "b=2", "c=3", "d=4"]
    assert len(formulas) == 5


@pytest.mark.parametrize(
    ("gap", "pad"),
    [("\n", ""), *((gap, pad) for gap in ("\n\n", "\nso that we have\n") for pad in ("", "\n"))],
)
def test_an_unclosed_display_does_not_take_the_next_ones_opener(gap, pad):
    formulas = scan(f"$${pad}x = 1{gap}$${pad}a=1{pad}$${gap}$${pad}b=2{pad}$$\n").formulas
    assert [formula.latex for formula in formulas if not formula.problem] == ["a=1", "b=2"]


def test_comments_and_headings():
    document = scan(
        "# One\n<!-- derive: assume x > 0 -->\n$a$\n<!-- derive: skip -->\n\n$$1$$\n"
        "$$\n2 % derive: skip\n$$\n% derive: skip\n$3$\n\n# Two\n$b$\n"
    )
    assert [(f.latex, f.section, f.assumptions) for f in document.formulas] == [
        ("a", 1, ("x > 0",)),
        ("b", 2, ()),
    ]


def test_a_lone_sign_in_a_formula_is_no_heading():
    (formula,) = scan("# One\n$\\def\\x{y}$ <!-- derive: assume \\x > 0 -->\n\n$$\na\n=\nb\n$$").formulas
    assert (formula.section, formula.assumptions) == (1, ("y > 0",))


def notebook(*cells):
    return json.dumps({"cells": [{"cell_type": kind, "source": source} for kind, source in cells]})


def test_a_notebooks_places_count_every_cell():
    text = notebook(
        ("markdown", "$\\def\\x{b}$"), ("code", "'$1=2$'"), ("markdown", ["Text\r\n", "so $a=\\x$"])
    )
    (formula,) = scan(text, "n.ipynb").formulas
    assert (formula.latex, formula.places[1]) == ("a=b", Place("n.ipynb", 2, 6, cell=3))


def test_a_damaged_cell_costs_only_itself():
    document = scan(notebook(("markdown", 5), ("markdown", "$a$")), "n.ipynb")
    assert [formula.latex for formula in document.formulas] == ["a"]
    assert document.notices[0].message.startswith("n.ipynb:cell 1: is damaged")


@pytest.mark.parametrize("text", ["", '{"cells": [', "[]", '{"cells": 1}', "[" * 100_000], ids=len)
def test_what_is_no_notebook_is_refused(text):
    with pytest.raises(DeriveError, match="is not a notebook"):
        scan(text, "n.ipynb")


@pytest.mark.parametrize(
    "text", ["% $0$\n$a$", "# Title\n`$0$` $a$", notebook(("code", "$0$"), ("markdown", "$a$"))]
)
def test_without_a_suffix_the_content_gives_the_format(text):
    assert found(text, "<stdin>") == ["a"]
