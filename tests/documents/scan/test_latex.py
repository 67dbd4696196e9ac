import pytest

from derive.documents.scan import scan_bytes, scan_file
from derive.errors import DeriveError


def scan(text):
    return scan_bytes(text.encode(), "paper.tex")


def whole(text):
    return [formula.latex for formula in scan(text).formulas if not formula.problem]


def write(folder, **files):
    for name, text in files.items():
        path = folder / name.replace("__", "/").replace("_", ".")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)


@pytest.mark.parametrize(
    ("text", "environment"),
    [
        ("$a=b$", "inline"),
        (r"\(a=b\)", "inline"),
        (r"\ensuremath{a=b}", "inline"),
        ("$$a=b$$", "display"),
        (r"\[ a=b \]", "display"),
        (r"\begin {equation*} a=b \end {equation*}", "equation"),
        (r"\begin{alignat}{2} a=b \end{alignat}", "alignat"),
        (r"\begin{IEEEeqnarray}{rCl} a=b \end{IEEEeqnarray}", "IEEEeqnarray"),
        *(
            (rf"\begin{{{name}}}a=b\end{{{name}}}", name)
            for name in ("align", "gather", "multline", "eqnarray")
        ),
    ],
)
def test_delimiters(text, environment):
    (formula,) = scan(f"So {text} holds.").formulas
    assert (formula.latex, formula.environment) == ("a=b", environment)
    assert (formula.before, formula.after) == ("So ", " holds.")
    assert formula.places[1].column == f"So {text}".index("=") + 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\newcommand{\p}[2][2]{(#2)^{#1}} $\p{a} \p[3]b$", "(a)^{2} (b)^{3}"),
        (r"\newcommand*\R{a} \renewcommand{\R}{b} \providecommand{\R}{c} $\R$", "b"),
        (r"\def\ket|#1>{[#1]} $\ket|ab>$", "[ab]"),
        (r"\def\over#1/#2.{\frac{#1}{#2}} $\over a+b/c.$", r"\frac{a+b}{c}"),
        (r"\def\a{x} \let\b\a \def\a{y} $\a\b$", "yx"),
        (r"\def\a{x} \edef\a{\a y} $\a$", "x y"),
        (r"\let\old=\sin \def\sin{\old} $\sin x$", r"\sin x"),
        (r"\let\div\relax \DeclareMathOperator*{\div}{div} $\div u$", r"\operatorname{div} u"),
        (r"\DeclarePairedDelimiter\abs{\lvert}{\rvert} $\abs*{x}$", r"\left\lvert x \right\rvert"),
        (r"\DeclarePairedDelimiterX\ip[2]{(}{)}{#1,#2} $\ip[\big]{a}{b}$", r"\left( a,b \right)"),
        (r"\NewDocumentCommand{\p}{O{2}m}{#2^#1} $\p{x}$", "x^2"),
        (r"\def\be{\begin{equation}} \def\ee{\end{equation}} \be a=b \ee", "a=b"),
        (r"\newcommand{\eq}[2]{\begin{#1}#2\end{#1}} \eq{align}{a=b}", "a=b"),
        (r"\newenvironment{eq}{\equation}{\endequation} \begin{eq}a=b\end{eq}", "a=b"),
        (r"\newenvironment{eq}[1]{\[#1=}{\]} \begin{eq}{a}b\end{eq}", "a=b"),
        (r"\def\a{\alpha} \def\x{x} $\a\x$", r"\alpha x"),
        (r"\def\s{a+b} $\frac\s\s \frac1\s \sqrt\s$", r"\frac{a+b}{a+b} \frac1{a+b} \sqrt{a+b}"),
        (r"\def\s{\ensuremath{a+b}\xspace} $2\s$", "2a+b"),
        (r"\def\s{\ifmmode\sigma\else$\sigma$\fi} $\s$", r"\sigma"),
        (r"\def\({\left(} \def\){\right)} $\(a\)$", r"\left(a\right)"),
        (r"\def\a{1} {\def\a{2}} \begin{proof}\def\a{3}\end{proof} $\a$", "1"),
        (r"\def\make#1{\def\a##1{#1##1}} \make{x} $\a y$", "xy"),
        (r"\makeatletter\def\abs{\@ifstar\a\b}\makeatother $\abs{x}$", r"\abs{x}"),
        (r"$a \text{ if $b$} \iff c$", r"a \text{ if $b$} \iff c"),
        ("\\[a % no\n  + b\\]", "a + b"),
    ],
)
def test_macros(text, expected):
    assert whole(text) == [expected]


@pytest.mark.parametrize(
    "hidden",
    [
        "% $1=2$\n",
        r"\$1 = \$2, 5\% \\[2pt]",
        r"\verb|$1=2$| \verb+%+ \lstinline{$} \url{a%20$}",
        r"\DefineShortVerb{\|} |$HOME| \UndefineShortVerb{\|}",
        *(rf"\begin{{{name}}} $1=2$ % \end{{{name}}}" for name in ("verbatim", "lstlisting", "comment")),
        r"\lstnewenvironment{code}{}{} \begin{code}$1=2$\end{code}",
        r"\iffalse \ifx\a\b $1=2$ \else $a \iff b$ \fi $1=2$ \fi",
        r"\begin{tabular}{>{$}c<{$} >{$\displaystyle}l<{$}}",
        r"\def\be{\begin{equation}} \ifx\be\undefined \fi \ifdefined\be \fi",
        r"\iftrue \else $1=2$ \fi \if0 $1=2$ \fi",
        r"\newif\ifdraft \ifdraft $1=2$ \fi \drafttrue \ifdraft \else $1=2$ \fi",
        r"\newcommand{\hide}[1]{} \hide{$1=2$} \newcommand{\unused}{$1=2$} \sout{$1=2$}",
    ],
)
def test_what_is_not_typeset_is_not_checked(hidden):
    formulas = scan(rf"$a$ {hidden} $|b|$ \end{{document}} $c$").formulas
    assert [formula.latex for formula in formulas] == ["a", "|b|"]


def test_an_argument_keeps_its_place_and_a_body_takes_the_calls():
    (formula,) = scan("\\def\\eq#1{x=#1}\n\\[\n  \\eq{\ny}\\]").formulas
    assert [(place.line, place.column) for place in formula.places] == [(3, 3), (3, 3), (3, 7), (4, 1)]


@pytest.mark.parametrize(
    "broken",
    [
        "let $x be small and",
        "let $x,",
        "let $x = 1\n\n",
        r"$\frac{1}{2 = x$",
        "$x} = 1$",
        "$$x = 1\n\n",
        "$$x = 1$ and",
        r"\[ x = 1",
        r"\( x = 1",
        "\\begin{equation} x = 1\n\n",
        r"\begin{align} x = 1 \end{equation}",
        r"\def\f#1{#1} $\f{x = 1$",
        r"\def\loops{1+\loops} $\loops$",
        r"\def\a{\b\b} \def\b{\a\a} $\a$",
        r"\def\a#1{\a{#1#1}} $\a x$",
        "$" + "{" * 5000 + "}" * 5000 + "$",
        "$" + "x+" * 30_000 + "$",
    ],
    ids=lambda text: text[:30],
)
def test_a_broken_formula_costs_only_itself(broken):
    document = scan(f"$a=1$ {broken} $b=2$ and \\[c=3\\] and $$d=4$$")
    assert [formula.latex for formula in document.formulas if not formula.problem] == [
        "a=1",
        "b=2",
        "c=3",
        "d=4",
    ]
    assert len(document.formulas) == 5
    assert len(document.notices) == 1


def test_a_stray_dollar_late_in_a_paragraph_spares_those_before_it():
    assert whole("Take $ a $, ($b$) and $c$$d$ for 5$ each.") == ["a", "b", "c", "d"]


def test_an_endless_macro_is_named():
    (notice,) = scan("\\def\\again{\\again}\nSo \\again").notices
    assert notice.message.startswith("paper.tex:2:4: the macro \\again expands for ever")


def test_a_macro_that_doubles_forty_times_is_stopped():
    names = [f"\\m{'x' * count}" for count in range(41)]
    text = "".join(f"\\def{names[n]}{{{names[n + 1] * 2}}}" for n in range(40)) + "$\\m$ $a=b$"
    assert whole(text) == ["a=b"]


def test_directives():
    document = scan(
        "% derive: assume $a > 0$\n\\section{One}\n$p$\n% derive: assume b > 0\n$q$\n"
        "% derive: skip\n$1$ and $2$\n$r$\n$3$ % derive: skip\n\\[4 % derive: skip\n\\]\n"
        "\\subsection{Within} $s$ % derive: assume c > 0\n\\section{Two}\n"
        "% derive: off\n$5$\n% derive: on\n$t$\n% derive: skipp\n"
    )
    assert {formula.latex: formula.assumptions for formula in document.formulas} == {
        "p": ("a > 0",),
        "q": ("a > 0", "b > 0"),
        "r": ("a > 0", "b > 0"),
        "s": ("a > 0", "b > 0", "c > 0"),
        "t": ("a > 0",),
    }
    assert [formula.section for formula in document.formulas] == [1, 1, 1, 2, 3]
    assert document.skipped == 5
    assert "not understood" in document.notices[0].message


def test_inputs_and_local_packages(tmp_path):
    write(
        tmp_path,
        main_tex="\\usepackage{amsmath,mine}\\input parts/a \\include{parts/b.tex}\\input{gone}$\\z$",
        mine_sty=r"\def\x{1} $0$",
        parts__a_tex="\n$\\x$ \\subfile{c}\\endinput $0$",
        parts__b_tex=r"\def\z{3}",
        parts__c_tex=r"\documentclass[../main]{subfiles}\begin{document}$2$\end{document}",
    )
    document = scan_file(tmp_path / "main.tex")
    assert [formula.latex for formula in document.formulas] == ["1", "2", "3"]
    assert str(document.formulas[0].places[0]) == f"{tmp_path / 'parts' / 'a.tex'}:2:2"
    (notice,) = document.notices
    assert "cannot find gone" in notice.message
    assert not notice.is_error


@pytest.mark.parametrize(
    ("first_line", "body"), [("% !TeX root = ../book.tex", ""), ("", r"\include{parts/a}")]
)
def test_a_chapter_alone_has_the_macros_of_its_book(tmp_path, first_line, body):
    book = rf"\documentclass{{book}}\input{{defs}}\begin{{document}}$0${body}\end{{document}}"
    write(tmp_path, book_tex=book, defs_tex=r"\def\x{1}", parts__a_tex=first_line + "\n$\\x$")
    document = scan_file(tmp_path / "parts" / "a.tex")
    assert [formula.latex for formula in document.formulas] == ["1"]
    assert len(document.texts) == 1


def test_an_input_cycle_is_named_and_each_file_is_read_once(tmp_path):
    write(tmp_path, a_tex=r"$a$\input{b}", b_tex=r"\input{./a}$b$")
    document = scan_file(tmp_path / "a.tex")
    assert [formula.latex for formula in document.formulas] == ["a", "b"]
    assert "cycle: a.tex -> b.tex -> a.tex" in document.notices[0].message
    assert document.notices[0].is_error


def test_inputs_that_multiply_are_refused(tmp_path):
    write(tmp_path, **{f"f{n}_tex": f"\\input{{f{n + 1}}}" * 2 + "%" * 5000 for n in range(25)})
    with pytest.raises(DeriveError, match="times its size"):
        scan_file(tmp_path / "f0.tex")


def test_inputs_nested_past_the_limit(tmp_path):
    write(tmp_path, **{f"f{n}_tex": f"\\input{{f{n + 1}}}" for n in range(40)})
    assert "limit of 30" in scan_file(tmp_path / "f0.tex").notices[0].message


def test_a_path_may_be_made_of_macros_within_macros(tmp_path):
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "a" / "b" / "c.tex").write_text("$x = 1$")
    (tmp_path / "main.tex").write_text(
        r"\def\top{a}\def\sub{\top/b}\def\loop{\loop\loop}\input{\sub/c}\input{\loop}"
    )
    document = scan_file(tmp_path / "main.tex")
    assert [formula.latex for formula in document.formulas] == ["x = 1"]
    assert len(document.notices) == 1
