"""A document as Markdown whose mathematics renders on GitHub and in Jupyter."""

import re
from collections.abc import Iterator, Sequence

from export.documents.layout import Row
from export.documents.model import Document, Emphasis, Reference
from export.documents.printer import Notation
from export.documents.text import markdown_text
from export.documents.typeset import Block, Display, Heading, Math, Table, Text, Words, typeset

WEB_EMS = 38.0


def write_markdown(document: Document, *, fragment: bool = False, continental: bool = False) -> str:
    blocks = typeset(document, Notation(continental, web=True), WEB_EMS)
    title = [] if fragment else [f"# {markdown_text(document.title)}"]
    return "\n\n".join([*title, *filter(None, map(block_markdown, blocks))]) + "\n"


def block_markdown(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {markdown_text(text)}"
        case Text(words):
            return re.sub(r"^(\d*)([-+=.)])", lambda mark: f"{mark[1]}&#{ord(mark[2])};", _words(words))
        case Display(rows):
            return display_markdown(rows)
        case Table(head, rows):
            cells = [head, ["---"] * len(head), *([*map(_words, row)] for row in rows)]
            return "\n".join(f"| {' | '.join(row)} |" for row in cells)
    return ""


def display_markdown(rows: Sequence[Row]) -> str:
    """Numbers are written out, since GitHub's renderer breaks on \\tag."""
    numbers = [rf"\qquad\text{{({row.line.number})}}" if row.line and row.line.number else "" for row in rows]
    if len(rows) == 1:
        formula = f"{rows[0].left} {rows[0].right} {numbers[0]}".strip()
    else:
        written = (f"{row.left} &{row.right}{n and ' && ' + n}" for row, n in zip(rows, numbers, strict=True))
        formula = "\\begin{aligned} " + " \\\\\n".join(map(str.strip, written)) + "\n\\end{aligned}"
    return f"$$\n{_portable(formula)}\n$$"


def inline_markdown(latex: str) -> str:
    """A space keeps an underscore from opening emphasis, and a bar from closing a table's cell."""
    return "$" + re.sub(r"(?<=\W)_(?=\{)", " _ ", _portable(latex)).replace("|", r"\vert ").strip() + "$"


def _portable(latex: str) -> str:
    """GitHub reads a backslash before punctuation as Markdown's, and forbids \\operatorname."""
    latex = re.sub(r"\\operatorname\*\{(\w+)\}", r"\\mathop{\\mathrm{\1}}\\limits", latex)
    latex = re.sub(r"\\operatorname\{(\w+)\}", r"\\mathop{\\mathrm{\1}}\\nolimits", latex)
    latex = latex.replace("\\\\ ", "\\\\\n")
    spelled = {",": r"\thinspace ", "{": r"\lbrace ", "}": r"\rbrace ", "!": ""}
    return re.sub(r"\\\\|\\([,{}!]) ?", lambda found: spelled.get(found[1], found[0]), latex)


def _words(words: Words) -> str:
    return "".join(_pieces(words)).strip()


def _pieces(words: Words) -> Iterator[str]:
    for word in words:
        match word:
            case Math(latex):
                yield inline_markdown(latex)
            case Reference(number):
                yield f"({number})"
            case Emphasis(text, warns):
                stars = "**" if warns else "*"
                yield stars + markdown_text(text) + stars
            case str():
                yield markdown_text(word)
