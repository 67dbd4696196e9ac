"""Finds the formulas of a Jupyter notebook. No cell is run."""

import json
import re
from typing import Any

from derive.documents.scan.collector import Collector
from derive.documents.scan.decoding import MAX_BYTES
from derive.documents.scan.expander import Expander
from derive.documents.scan.markdown import MarkdownScanner
from derive.errors import DeriveError

_REMEDY = "open it in Jupyter and save it again"


def scan_notebook(text: str, collector: Collector, expander: Expander) -> None:
    """Cells count from 1, code cells included."""
    for number, cell in enumerate(_cells(text, collector.file), start=1):
        content = cell.get("source", "") if isinstance(cell, dict) else None
        if isinstance(content, list) and all(isinstance(line, str) for line in content):
            content = "".join(content)
        if not isinstance(content, str):
            collector.warn(f"{collector.file}:cell {number}", f"is damaged; {_REMEDY}", is_error=True)
        elif cell.get("cell_type") == "markdown" or content.startswith(("%%latex", "%%markdown")):
            content = re.sub(r"\r\n?", "\n", content).encode(errors="replace").decode()
            source = collector.source(collector.file, content, number)
            if collector.size > MAX_BYTES:
                raise DeriveError(f"{collector.file}: has more than {MAX_BYTES >> 20} MB of text; split it")
            MarkdownScanner(source, collector, expander).run()
            collector.prose("\n\n")


def _cells(text: str, file: str) -> list[Any]:
    try:
        notebook = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{file}:{error.lineno}:{error.colno}"
        raise DeriveError(
            f"{place}: is not a notebook, as its JSON is broken ({error.msg}); {_REMEDY}"
        ) from None
    except (RecursionError, ValueError):
        raise DeriveError(f"{file}: is not a notebook, as its JSON is past all limits; {_REMEDY}") from None
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list):
        raise DeriveError(f"{file}: is not a notebook of format 4, as it has no list of cells; {_REMEDY}")
    return cells
