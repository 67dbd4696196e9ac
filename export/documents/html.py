"""A document as one HTML file, with MathML and plots, that needs no script and no network."""

import base64
import re
from collections.abc import Iterator
from html import escape
from importlib.resources import files

from export.documents.layout import Row
from export.documents.markdown import WEB_EMS
from export.documents.model import Document, Emphasis, Reference
from export.documents.printer import Notation
from export.documents.text import plain
from export.documents.typeset import Block, Display, Heading, Math, Picture, Table, Text, Words, typeset
from export.mathml import to_mathml
from export.plots import drawn

_FUNCTION = r"\\(?:(?:arc)?(?:sin|cos|tan|cot)h?|sec|csc|ln|exp)\b"


def write_html(document: Document, *, fragment: bool = False, continental: bool = False) -> str:
    """A fragment is the body alone, for a page that has its own styles."""
    blocks = typeset(document, Notation(continental, web=True), WEB_EMS)
    body = "".join(_block(block, document.key) + "\n" for block in blocks)
    if fragment:
        return body
    title = escape(plain(document.title))
    style = files("export.documents").joinpath("page.css").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )


def _block(block: Block, key: str) -> str:
    match block:
        case Heading(text):
            return f"<h2>{escape(plain(text))}</h2>"
        case Text(words):
            return f"<p>{_words(words, key)}</p>"
        case Display(rows):
            return '<div class="display">\n' + "".join(_row(row, key) for row in rows) + "</div>"
        case Picture(plot, caption):
            picture = base64.b64encode(drawn(plot, "svg")).decode()
            alternative = escape(plain(f"{plot.y_label} against {plot.x_label}"))
            image = f'<img alt="{alternative}" src="data:image/svg+xml;base64,{picture}">'
            return f"<figure>{image}<figcaption>{_words(caption, key)}</figcaption></figure>"
        case Table(head, cells):
            top = "".join(f"<th>{title}</th>" for title in head)
            rest = ("".join(f"<td>{_words(cell, key)}</td>" for cell in row) for row in cells)
            return "<table>\n" + "".join(f"<tr>{row}</tr>\n" for row in (top, *rest)) + "</table>"


def _mathml(latex: str) -> str:
    """MathML leaves it to the writer to space a function from its neighbours."""
    spaced = re.sub(rf"(?<=[^-+=,] )(?={_FUNCTION})", r"\\,", latex)
    return to_mathml(re.sub(rf"({_FUNCTION}(?:\^\{{\d+\}})?) ", r"\1\\,", spaced), display=False)


def _row(row: Row, key: str) -> str:
    # The empty group gives the opening sign its spacing.
    left, right = (part and _mathml(part) for part in (row.left, "{}" + row.right))
    number = "<span></span>"
    if row.line and row.line.number:
        about = escape(plain(", ".join([row.line.status, *row.line.names])))
        number = (
            f'<span class="number {row.line.status}" id="{key}-{row.line.number}" title="{about}">'
            f"({row.line.number})</span>"
        )
    return f'<span class="left">{left}</span><span>{right}</span>{number}\n'


def _words(words: Words, key: str) -> str:
    return "".join(_pieces(words, key)).strip()


def _pieces(words: Words, key: str) -> Iterator[str]:
    for word in words:
        match word:
            case Math(latex):
                yield _mathml(latex)
            case Reference(number):
                yield f'<a href="#{key}-{number}">({number})</a>'
            case Emphasis(text, warns):
                tag = "strong" if warns else "em"
                yield f"<{tag}>{escape(text)}</{tag}>"
            case str():
                yield escape(plain(word))
