"""A document as a Jupyter notebook, in which each result is built as a SymPy expression after its formula."""

import json
from collections.abc import Iterator
from itertools import groupby

from export.documents.construction import Construction
from export.documents.markdown import WEB_EMS, block_markdown
from export.documents.model import Document
from export.documents.printer import Notation
from export.documents.text import markdown_text
from export.documents.typeset import Block, Display, Heading, Text, typeset

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def write_notebook(document: Document, *, continental: bool = False) -> str:
    cells: list[dict[str, object]] = []
    for kind, run in groupby(_parts(document, continental), lambda part: part[0]):
        texts = [text for _, text in run]
        for text in filter(None, ["\n\n".join(texts)] if kind == "markdown" else texts):
            unrun: dict[str, object] = {"execution_count": None, "outputs": []} if kind == "code" else {}
            source = [line + "\n" for line in text.split("\n")]
            source[-1] = source[-1][:-1]
            cells.append(
                {"cell_type": kind, "id": f"cell-{len(cells)}", "metadata": {}, "source": source, **unrun}
            )
    notebook = {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _parts(document: Document, continental: bool) -> Iterator[tuple[str, str]]:
    """Each part with the kind of its cell. Empty code only ends a Markdown cell."""
    construction = Construction(document.results.values(), document.order)
    imports = ["import sympy as sp", *(["from derive import Root"] if construction.needs_root else [])]
    yield "markdown", f"# {markdown_text(document.title)}"
    yield "code", "\n".join([*imports, "", *construction.declarations(), "results = {}"])
    waiting: list[str] = []
    for block in [*typeset(document, Notation(continental, web=True), WEB_EMS), None]:
        if block is None or _begins_passage(block):
            for name in waiting:
                yield (
                    "code",
                    f"results[{name!r}] = {construction.source(document.results[name])}\nresults[{name!r}]",
                )
            waiting = []
        if isinstance(block, Heading):
            yield "code", ""
        if isinstance(block, Display):
            waiting += [name for row in block.rows if row.line for name in row.line.names]
        if block is not None:
            yield "markdown", block_markdown(block)


def _begins_passage(block: Block) -> bool:
    return isinstance(block, Heading) or (isinstance(block, Text) and block.leads)
