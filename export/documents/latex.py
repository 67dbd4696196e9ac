"""A document as LaTeX: whole, or as a fragment to \\input."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from export.documents.layout import Row
from export.documents.model import Document, Emphasis, Reference
from export.documents.printer import Notation
from export.documents.text import latex_text
from export.documents.typeset import Display, Heading, Math, Table, Text, Words, typeset
from export.documents.widths import width

_PAGE_EMS = 41.0  # what the preamble gives
_FRAGMENT_EMS = 32.5  # the standard classes' narrowest line
_ROWS_IN_A_BOX = 12
_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb}
\usepackage{booktabs,longtable}
"""
_T1 = r"\renewcommand{\encodingdefault}{T1}\fontencoding{T1}\selectfont"
_SETTINGS = r"""\allowdisplaybreaks
\setlength{\emergencystretch}{6em}"""


def write_latex(document: Document, *, fragment: bool = False, continental: bool = False) -> str:
    body = "\n".join(_Writer(document, fragment).body(Notation(continental))).strip()
    title = latex_text(document.title)
    if fragment:
        # The default encoding has no ogonek, no straight quotes and no underscore.
        encoding = [] if body.isascii() and r"\textquotedbl" not in body else [_T1]
        opening = [f"% {title}", "% Needs amsmath and amssymb.", r"\begingroup", *encoding, _SETTINGS]
        return "\n".join([*opening, "", body, r"\par\endgroup", ""])
    heading = [rf"\title{{{title}}}", r"\author{}", r"\date{}", "", r"\begin{document}", r"\maketitle"]
    return "\n".join([_PREAMBLE + _SETTINGS, "", *heading, "", body, "", r"\end{document}", ""])


def slug(text: str) -> str:
    """The ASCII letters and digits of a text, for a label."""
    letters = unicodedata.normalize("NFKD", text.replace("ł", "l")).encode("ascii", "ignore").decode()
    return "-".join(re.findall("[A-Za-z0-9]+", letters))


class _Writer:
    def __init__(self, document: Document, fragment: bool) -> None:
        self._document, self._fragment = document, fragment
        self._labels: dict[int, str] = {}
        taken = set()
        for line in document.lines():
            name = slug(line.names[0]) if line.names else ""
            if not name or name.isdigit() or name in taken:
                name = f"{name}.{line.number}".lstrip(".")
            taken.add(name)
            self._labels[line.number] = f"eq:{document.key}:{name}"

    def body(self, notation: Notation) -> Iterator[str]:
        blocks = typeset(self._document, notation, _FRAGMENT_EMS if self._fragment else _PAGE_EMS)
        for before, block in zip([None, *blocks], blocks, strict=False):
            match block:
                case Heading(text):
                    command = r"\subsection*" if self._fragment else r"\section"
                    yield f"\n{command}{{{latex_text(text)}}}"
                case Text(words, leads):
                    yield "\n" * (leads and isinstance(before, Text)) + _wrapped(self._words(words))
                case Display(rows):
                    yield self._display(rows)
                case Table():
                    yield from self._table(block)

    def _words(self, words: Words) -> str:
        written = ""
        for word in words:
            match word:
                case Math(latex):
                    written += f"${latex}$"
                case Reference(number):
                    written = re.sub(" $", "~", written) + rf"\eqref{{{self._labels[number]}}}"
                case Emphasis(text, warns):
                    written += (r"\textbf" if warns else r"\emph") + f"{{{latex_text(text)}}}"
                case str():
                    written += latex_text(word)
        return written.strip()

    def _display(self, rows: Sequence[Row]) -> str:
        labels = [
            row.line and row.line.number and rf"\label{{{self._labels[row.line.number]}}}" for row in rows
        ]
        star = "" if any(labels) else "*"
        if len(rows) == 1:
            formula = _wrapped(f"{rows[0].left} {rows[0].right}".strip(), "  ")
            return f"\\begin{{equation{star}}}{labels[0] or ''}\n{formula}\n\\end{{equation{star}}}"
        ends = ["" if star else " " + (label or r"\notag") for label in labels]
        written = [
            _wrapped(f"{row.left} &{row.right}{end}".strip(), "  ")
            for row, end in zip(rows, ends, strict=True)
        ]
        return f"\\begin{{align{star}}}\n" + " \\\\\n".join(written) + f"\n\\end{{align{star}}}"

    def _table(self, table: Table) -> Iterator[str]:
        widest = max(width(word.latex) for row in table.rows for word in row[0] if isinstance(word, Math))
        first = min(max(1.1 * widest / _FRAGMENT_EMS, 0.12), 0.65)
        shares = (first, 0.74 - first, 0.16)[: len(table.head)]
        columns = "@{}" + "".join(rf"p{{{share:.2f}\linewidth}}" for share in shares) + "@{}"
        head = " & ".join(table.head) + r" \\"
        rows = ["  " + " & ".join(map(self._words, row)) + r" \\" for row in table.rows]
        if not self._fragment:
            yield from (rf"\begin{{longtable}}{{{columns}}}", rf"  \toprule {head} \midrule \endhead")
            yield from (r"  \bottomrule \endfoot", *rows, r"\end{longtable}")
            return
        rows = [rf"  \hline {head} \hline", *rows[:-1], rows[-1] + r" \hline"]
        for at in range(0, len(rows), _ROWS_IN_A_BOX):  # a page can break between boxes, with no package
            yield from (rf"\noindent\begin{{tabular}}{{{columns}}}", *rows[at : at + _ROWS_IN_A_BOX])
            yield r"\end{tabular}\par"


def _wrapped(source: str, indent: str = "") -> str:
    wrapper = textwrap.TextWrapper(100, indent, indent * 2, break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(source)
