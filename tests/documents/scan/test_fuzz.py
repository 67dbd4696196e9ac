"""Whatever the text, a scanner gives formulas with true places, or a DeriveError."""

import random

import pytest

from derive.documents.scan import scan_bytes
from derive.errors import DeriveError

WORDS = r"""
$ $ $$ { { } } [ ] \[ \] \( \) \\ & # #1 ## % \% ` ``` ```math > <!-- --> --- = x 12 and é \ * |
\def \edef \let \newcommand \newenvironment \DeclareMathOperator \NewDocumentCommand \a \a \b
\DeclarePairedDelimiterX \begin \end \begin{align} \end{align} \begin{alignat} \end{alignat}
\begin{verbatim} \end{verbatim} \verb \iffalse \iftrue \ifmmode \else \fi \newif \input derive:
\usepackage \import \frac \sqrt \text{ \ensuremath \section \sout \def\a#1{ \def\b{ <code>
"""
SPACED = (" ", " ", "\n", "\n", "\n\n", "    ", "\t", "\f", "\u2028", "# ", "```{note}\n", "derive: skip")
PIECES = [*WORDS.split(), *SPACED]


@pytest.mark.parametrize("name", ["a.tex", "a.md"])
def test_any_text(name, tmp_path):
    choose = random.Random(name)
    formulas = 0
    for _ in range(1500):
        text = "".join(choose.choices(PIECES, k=choose.randint(1, 40)))
        lines = text.split("\n")
        for formula in scan_bytes(text.encode(), str(tmp_path / name)).formulas:
            formulas += 1
            assert len(formula.places) == len(formula.latex) > 0, text
            for char, place in zip(formula.latex, formula.places, strict=True):
                if char == "=":  # as written, or from the macro that is called there
                    assert lines[place.line - 1][place.column - 1] in "=\\", text
    assert formulas > 300


@pytest.mark.parametrize("name", ["a.tex", "a.md", "a.ipynb"])
def test_any_bytes(name):
    choose = random.Random(name)
    for _ in range(200):
        data = choose.choice([b"", b"\xff\xfe", b"\xef\xbb\xbf"]) + choose.randbytes(choose.randint(0, 40))
        try:
            assert scan_bytes(data, name).file == name
        except DeriveError as error:
            assert str(error).startswith(name)
