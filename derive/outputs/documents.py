"""`derive.export`: a derivation as LaTeX, Markdown, HTML or a notebook."""

from collections.abc import Iterable

import sympy as sp

from derive.errors import DeriveError
from derive.outputs.composition import compose
from derive.outputs.results import refuse_refuted
from derive.steps.derivation import Derivation
from derive.steps.step import Step
from export.documents.html import write_html
from export.documents.latex import write_latex
from export.documents.markdown import write_markdown
from export.documents.notebook import write_notebook

_MOST_DIGITS = 1000
_FORMATS = ("latex", "markdown", "html", "notebook")


def export(
    derivation_or_step: Derivation | Step,
    *,
    to: str = "latex",
    results: Iterable[str] = (),
    fragment: bool = False,
    continental: bool = False,
    force: bool = False,
) -> str:
    r"""The text of a document: `to` is latex, markdown, html or notebook.

    A step, or the names in `results`, give just the steps that they rest on. A `fragment` goes inside
    another document. `continental` writes decimal commas and tg. `force` exports refuted steps, marked.

    >>> from sympy import Eq, symbols
    >>> F, m, a = symbols("F m a")
    >>> law = Derivation("Motion").given(Eq(F, m * a), "Newton's second law")
    >>> r"a = \frac{F}{m}" in export(law.solve(a), fragment=True)
    True
    """
    if to not in _FORMATS:
        raise DeriveError(f"a document is {', '.join(_FORMATS)}, not {to!r}; for code, use derive.code")
    if fragment and to == "notebook":
        raise DeriveError("a notebook cannot be a fragment; export Markdown to paste into one")
    derivation, wanted = _selection(derivation_or_step, [results] if isinstance(results, str) else results)
    refuse_refuted(wanted or derivation.steps, force)
    _refuse_huge_numbers(wanted or derivation.steps)
    document = compose(derivation, wanted, fragment=fragment, plots=to == "html")
    if to == "notebook":
        return write_notebook(document, continental=continental)
    write = {"latex": write_latex, "markdown": write_markdown, "html": write_html}[to]
    return write(document, fragment=fragment, continental=continental)


def _refuse_huge_numbers(steps: Iterable[Step]) -> None:
    for step in dict.fromkeys(earlier for last in steps for earlier in last.lineage):
        if any(max(abs(n.p), n.q) >= 10**_MOST_DIGITS for n in step.expr.atoms(sp.Rational)):
            raise DeriveError(
                f"step {step.number} holds a number of over {_MOST_DIGITS} digits, too long to print; "
                "write it as a Float, or give it a symbol"
            )


def _selection(subject: Derivation | Step, names: Iterable[str]) -> tuple[Derivation, list[Step]]:
    if not isinstance(subject, Derivation | Step):
        raise DeriveError(
            f"export() takes a Derivation or one of its steps, not {type(subject).__name__}; "
            "derive.load() gets one from a name or a file"
        )
    derivation, own = (subject.derivation, [subject]) if isinstance(subject, Step) else (subject, [])
    if not derivation.steps:
        raise DeriveError(f"{derivation.title!r} has no steps to export; begin with given()")
    return derivation, [*own, *(derivation[name] for name in names)]
