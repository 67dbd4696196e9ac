"""Which files of a folder are checked."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from derive.documents.scan import SCANNERS
from derive.documents.scan.decoding import decode, read_bytes
from derive.errors import DeriveError

_NOT_THE_AUTHORS = ("node_modules", "site-packages", "__pycache__", "_build", "_site")
_IMPORTS_DERIVE = re.compile(r"^(?:import|from) derive\b", re.MULTILINE)
_BUILDS_ONE = re.compile(r"^[^#\n\"'>]*\bDerivation\(", re.MULTILINE)


def files_in(
    folder: Path, is_excluded: Callable[[Path], bool], on_error: Callable[[OSError], None]
) -> Iterator[Path]:
    """Documents and derivation scripts, in order of name. Links to folders are not followed."""
    for parent, folders, files in os.walk(folder, onerror=on_error):
        inside = (Path(parent, name) for name in sorted(folders))
        folders[:] = [path.name for path in inside if not _is_foreign(path) and not is_excluded(path)]
        for path in (Path(parent, name) for name in sorted(files) if not name.startswith(".")):
            if os.path.isfile(path) and not is_excluded(path) and _is_checkable(path):  # noqa: PTH113
                yield path


def _is_foreign(folder: Path) -> bool:
    is_environment = any(os.path.lexists(folder / mark) for mark in ("pyvenv.cfg", "conda-meta"))
    return folder.name.startswith(".") or folder.name in _NOT_THE_AUTHORS or is_environment


def _is_checkable(path: Path) -> bool:
    """To check a script is to run it, so it must plainly be a derivation."""
    if path.suffix.lower() != ".py":
        return path.suffix.lower() in SCANNERS
    if path.name.startswith(("test_", "conftest")) or path.stem.endswith("_test"):
        return False
    try:
        text, _ = decode(read_bytes(path), str(path))
    except DeriveError:
        return False
    return bool(_IMPORTS_DERIVE.search(text) and _BUILDS_ONE.search(text))
