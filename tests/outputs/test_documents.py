import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser

import nbformat
import pytest
import sympy as sp
from markdown_it import MarkdownIt
from nbclient import NotebookClient
from sympy import Eq

import derive
from derive.documents.judge import judge_document
from derive.documents.scan import scan_bytes
from derive.mechanics.catalogue import BUILT_INS

FORMATS = ("latex", "markdown", "html", "notebook")
HOSTILE = (
    r"""50% a_b & \input{/no/file} <script>alert(1)</script> $x$ #1 ~^ {" Zażółć gęślą α≤β² 中 [a](b) *c*"""
)
m, g, h, v, E, x, y, F, a = sp.symbols("m g h v E x y F a", positive=True)


@pytest.fixture(scope="module")
def fall():
    d = derive.Derivation("Free fall")
    d.describe(g, "gravity", unit="m/s^2")
    energy = d.given(Eq(E, m * v**2 / 2 + m * g * h), "energy is conserved")
    d["speed"] = energy.solve(v)
    d.section("Roots")
    d["root"] = d.given(Eq(y, (1 + x) ** 2 / sp.sqrt(1 + x) - 1)).rearrange(sp.expand)
    d["rough"] = d.given(Eq(F, sp.sin(x) / a)).approximate(sp.sin(x), x, {x: (0, sp.Rational(1, 10))})
    return d


@pytest.fixture(scope="module")
def hostile():
    d = derive.Derivation(HOSTILE)
    d.section(HOSTILE)
    odd = (
        sp.Symbol(r"5% \input{x} <script> $ż"),
        sp.Symbol("lambda"),
        sp.Symbol("sp"),
        sp.Function("');boom()#")(x),
    )
    d.describe(odd[0], HOSTILE)
    d['"]\nboom()'] = d.given(Eq(y, sp.Add(*odd)), HOSTILE)
    return d


@pytest.fixture
def pdflatex(toolchain, tmp_path):
    """Compiles a document, and gives its log. Errors and overfull lines fail."""

    def compiled(source, runs=1):
        (tmp_path / "paper.tex").write_text(source, encoding="utf-8")
        command = [
            toolchain("pdflatex"),
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-draftmode",
            "paper.tex",
        ]
        for _ in range(runs):
            run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0, run.stdout[-2000:]
        assert not re.findall("Overfull.*", run.stdout)
        return run.stdout

    return compiled


def in_a_paper(*fragments):
    opening = r"\documentclass[11pt]{article}\usepackage{lmodern,amsmath,amssymb}\begin{document}"
    return "\n".join([opening, *fragments, r"\end{document}"])


def faults(text, name):
    findings = judge_document(scan_bytes(text.encode(), name).formulas, timeout=2)
    assert findings
    return [
        (each.place.line, each.status, each.message)
        for each in findings
        if each.status in ("refuted", "unread")
    ]


@pytest.mark.parametrize("name", BUILT_INS)
def test_built_ins_fit_the_page(name, built_in, pdflatex):
    pdflatex(derive.export(built_in(name)))
    pdflatex(in_a_paper(derive.export(built_in(name), fragment=True, continental=True)))


@pytest.mark.parametrize("name", BUILT_INS)
def test_the_check_reads_built_ins_and_refutes_nothing(name, built_in):
    assert faults(derive.export(built_in(name)), "paper.tex") == []


def test_the_check_reads_markdown(fall):
    assert faults(derive.export(fall, to="markdown"), "paper.md") == []


def test_the_check_finds_a_slip_in_an_export():
    d = derive.Derivation("A square")
    d.given(Eq(y, (x + 3) ** 2)).rearrange(sp.expand)
    assert [fault[1] for fault in faults(derive.export(d).replace("6 x", "3 x"), "paper.tex")] == ["refuted"]


def test_the_authors_order_is_kept(fall):
    assert r"E = \frac{m v^{2}}{2} + m g h" in derive.export(fall)
    assert r"E = \frac{m v^{2}}{2} + m g h" in fall.steps[0]._repr_markdown_()
    assert "m g h" in derive.export(fall["speed"]).split("Solving")[1]


def test_a_chain_shares_its_left_side(fall):
    (chain,) = re.findall(r"(?s)\\begin\{align\}.*?\\end\{align\}", derive.export(fall["root"]))
    assert re.findall(r"(?m)^ *(\w*) *&=", chain) == ["y", ""]


def test_an_approximation_shows_its_bound(fall):
    text = " ".join(derive.export(fall, results=["rough"]).split())
    assert r"&\approx \frac{x}{a}" in text
    assert r"relative error of at most $0.00167$ for $0 \le x \le 1/10$" in text
    assert "energy" not in text


def test_a_rounded_claim_is_no_equality():
    d = derive.Derivation("Rounding")
    d.claim(Eq(sp.sqrt(2), sp.Float("1.414"), evaluate=False))
    assert d.verdict.status == "approximate"
    assert r"\sqrt{2} \approx 1.414" in derive.export(d)


def test_symbols_come_with_their_units(fall):
    assert r"$g$ & gravity & m/s\textsuperscript{2}" in derive.export(fall)
    assert "gravity" not in derive.export(fall["rough"])


def test_two_fragments_share_a_paper(fall, pdflatex):
    fragments = [derive.export(part, fragment=True) for part in (fall, fall["speed"])]
    assert not re.findall("multiply.defined|undefined", pdflatex(in_a_paper(*fragments), runs=2))


def test_long_and_repeated_parts_fit(pdflatex):
    d = derive.Derivation("Long")
    terms = sp.symbols("c1:40")
    long, repeated = sp.expand((x + y + a + 1) ** 5), sp.sqrt(m**2 + g**2 + h**2 + v**2)
    d.given(Eq(F, long / (1 + sp.sqrt(long + h))))
    d.given(Eq(long, sp.Mul(*terms) / sp.Add(*terms)))
    d.given(Eq(F, sp.Determinant(sp.ImmutableMatrix(4, 4, lambda i, j: sp.expand((x + i) ** 3 + j * y)))))
    d["thrice"] = d.given(Eq(F, sp.sin(repeated) + sp.cos(repeated) / repeated))
    pdflatex(in_a_paper(derive.export(d, fragment=True)))
    assert derive.export(d["thrice"]).count(r"\sqrt") == 1


@pytest.mark.parametrize("to", FORMATS)
def test_what_is_refuted_is_refused_or_marked(to):
    d = derive.Derivation("A slip")
    d["fine"] = d.given(Eq(F, m * a))
    d["wrong"] = d.claim(Eq(a, F * m), using=d["fine"]).solve(m)
    with pytest.raises(derive.DeriveError, match="step 2 is refuted"):
        derive.export(d, to=to)
    assert "Refuted:" not in derive.export(d, to=to, results=["fine"])
    assert derive.export(d, to=to, force=True).count("Refuted:") == 2


def test_what_is_undecided_is_marked():
    d = derive.Derivation("Open")
    d.claim("no formula")
    assert r"\textbf{Undecided:}" in derive.export(d)


def test_bad_arguments_are_named(fall):
    for subject, options, cause in [
        (fall, {"to": "pdf"}, "latex, markdown"),
        (fall, {"results": ["sped"]}, "speed"),
        (fall, {"to": "notebook", "fragment": True}, "fragment"),
        ("shear", {}, "derive.load"),
        (derive.Derivation("Empty"), {}, "no steps"),
    ]:
        with pytest.raises(derive.DeriveError, match=cause):
            derive.export(subject, **options)


def test_a_huge_number_is_refused():
    with pytest.raises(derive.DeriveError, match="step 1 holds a number"):
        derive.export(derive.Derivation("Huge").given(Eq(y, x + 10**5000)))


def test_a_function_may_have_no_arguments():
    assert "y = f()" in derive.export(derive.Derivation("None").given(Eq(y, sp.Function("f")())))


def test_text_stays_text_in_latex(hostile, pdflatex):
    pdflatex(derive.export(hostile))
    pdflatex(in_a_paper(derive.export(hostile, fragment=True)))
    assert r"\input" not in derive.export(hostile)


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("to", ["markdown", "html"])
def test_text_stays_text_on_the_web(hostile, to):
    text = derive.export(hostile, to=to)
    page = Page(MarkdownIt().render(text) if to == "markdown" else text)
    assert not {"script", "a", "code"} & page.tags
    assert page.text.count(HOSTILE) >= 4


def test_markdown_leaves_formulas_as_they_are(built_in):
    """GitHub runs Markdown over a formula before it renders it."""
    text = derive.export(built_in("shafts"), to="markdown")
    shown = Page(MarkdownIt().render(text)).text
    assert all(formula in shown for formula in re.findall(r"\$[^$\n]+\$|(?<=\$\$\n).+(?=\n\$\$)", text))


def test_html_is_one_file_with_mathematics_and_plots(fall):
    page = Page(derive.export(fall, to="html"))
    assert {"math", "mfrac", "figure", "table"} <= page.tags
    assert all(address.startswith(("#", "data:image/svg+xml")) for address in page.addresses)
    assert "against" in page.text


def rebuilt(derivation):
    namespace = {}
    for cell in nbformat.reads(derive.export(derivation, to="notebook"), 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, namespace)  # noqa: S102
    return namespace["results"]


@pytest.mark.parametrize("name", BUILT_INS)
def test_notebooks_rebuild_each_result(name, built_in):
    results = rebuilt(built_in(name))
    assert set(results) == set(built_in(name).results)
    for result, step in built_in(name).results.items():
        for found, side in zip(results[result].args, step.expr.args, strict=True):
            assert found.dummy_eq(side) or derive.verify(found, side), result


def test_text_never_becomes_code(hostile):
    assert rebuilt(hostile) == {name: step.expr for name, step in hostile.results.items()}


def test_the_notebook_runs(fall):
    notebook = nbformat.reads(derive.export(fall, to="notebook"), 4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=600, startup_timeout=300).execute()
    assert sum("text/latex" in json.dumps(cell.get("outputs", "")) for cell in notebook.cells) == 3


def test_output_does_not_depend_on_the_hash_seed():
    script = (
        "import derive; d = derive.load('joints')\n"
        "for to in 'latex', 'notebook': print(ascii(derive.export(d, to=to)))"
    )
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second
