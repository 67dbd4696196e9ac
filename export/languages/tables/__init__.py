"""A table for each language."""

from export.languages.tables.c import C
from export.languages.tables.fortran import FORTRAN
from export.languages.tables.javascript import JAVASCRIPT
from export.languages.tables.matlab import MATLAB
from export.languages.tables.python import PYTHON
from export.languages.tables.rust import RUST

LANGUAGES = {language.title.lower(): language for language in (C, FORTRAN, PYTHON, MATLAB, RUST, JAVASCRIPT)}
