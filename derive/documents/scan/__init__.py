"""Finds the formulas of a LaTeX, Markdown or notebook file, each character with its place."""

import re
from collections.abc import Sequence
from pathlib import Path

from derive.documents.model import Document
from derive.documents.scan.collector import Collector
from derive.documents.scan.decoding import read_bytes
from derive.documents.scan.expander import Expander
from derive.documents.scan.latex import scan_latex
from derive.documents.scan.markdown import scan_markdown
from derive.documents.scan.notebook import scan_notebook
from derive.errors import DeriveError

SCANNERS = {
    **dict.fromkeys((".tex", ".ltx", ".latex"), scan_latex),
    **dict.fromkeys((".md", ".markdown", ".qmd", ".rmd", ".mdx"), scan_markdown),
    ".ipynb": scan_notebook,
}
_LATEX_SIGNS = re.compile(
    r"^[ \t]*(?:%|\\(?:documentclass|usepackage|(?:sub)*section|chapter|input|include|begin\{document"
    r"|newenvironment|begin\{verbatim|iffalse|def\b))",
    re.MULTILINE,
)
_MARKDOWN_SIGNS = re.compile(r"^(?:```|~~~|#{1,6} |<!--|---$)", re.MULTILINE)


def scan_file(path: str | Path, macro_files: Sequence[Path] = ()) -> Document:
    """Raises DeriveError where the file as a whole cannot be read."""
    path = Path(path)
    data = read_bytes(path)
    if path.suffix.lower() not in (*SCANNERS, ".txt", ""):
        raise DeriveError(
            f"{path}: cannot check a {path.suffix} file; give the source, as .tex, .md, .ipynb or .py"
        )
    return scan_bytes(data, str(path), macro_files)


def scan_bytes(data: bytes, name: str, macro_files: Sequence[Path] = ()) -> Document:
    """The format follows the name's suffix or, without a known one, the content."""
    collector = Collector(name)
    text = collector.decode(data, name)
    scanner = SCANNERS.get(Path(name).suffix.lower()) or SCANNERS[_guess_suffix(text)]
    expander = Expander(collector)
    for path in macro_files:
        expander.read_preamble(path)
    scanner(text, collector, expander)
    return collector.finish()


def _guess_suffix(text: str) -> str:
    if re.match(r'\s*\{\s*"(?:cells|metadata|nbformat)"', text):
        return ".ipynb"
    if "\\documentclass" in text[:2000] and "```" not in text:
        return ".tex"
    return ".tex" if _LATEX_SIGNS.search(text) and not _MARKDOWN_SIGNS.search(text) else ".md"
