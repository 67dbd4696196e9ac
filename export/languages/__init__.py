"""Source code from the lowered program: one printer, and a table for each language."""

from export.languages.function import Case, Function, Quantity
from export.languages.language import Language
from export.languages.printer import refuse_bad_name, refuse_inexpressible, source_files, source_text
from export.languages.tables import LANGUAGES

__all__ = [
    "LANGUAGES",
    "Case",
    "Function",
    "Language",
    "Quantity",
    "refuse_bad_name",
    "refuse_inexpressible",
    "source_files",
    "source_text",
]
