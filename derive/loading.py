"""Finds a derivation by its built-in name, or in a user's file."""

import os
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from derive.errors import DeriveError
from derive.mechanics.catalogue import BUILT_INS
from derive.scripts import derivations_in
from derive.steps.derivation import Derivation


def load(name_or_path: str | os.PathLike[str]) -> Derivation:
    """A built-in derivation, the one that a `.py` file builds, or a document's formulas under their labels.

    A `.py` file is run. Where it holds several derivations, `"file.py:name"` picks one.
    """
    if not isinstance(name_or_path, str | os.PathLike):
        raise DeriveError(f"load() takes a name or a path, not {name_or_path!r}")
    name = os.fspath(name_or_path)
    if name in BUILT_INS:
        module, function = BUILT_INS[name].builder.split(":")
        built: Derivation = getattr(import_module(f"derive.mechanics.{module}"), function)()
        return built
    from derive.documents.scan import SCANNERS

    if Path(name).suffix.lower() in SCANNERS:
        from derive.paper import derivation_from_document

        return derivation_from_document(Path(name))
    file, _, chosen = name.rpartition(":") if ".py:" in name else (name, "", "")
    if Path(file).suffix.lower() != ".py":
        nearest = get_close_matches(name, BUILT_INS, n=1)
        raise DeriveError(
            f"{name!r} is no built-in derivation, and no .py, .tex, .md or .ipynb file. "
            + (f"Did you mean {nearest[0]!r}?" if nearest else "`derive list` names the built-in ones.")
        )
    found = derivations_in(Path(file))
    if chosen in found or (not chosen and len(found) == 1):
        return found[chosen or next(iter(found))]
    raise DeriveError(f"{file} builds {', '.join(found)}. Pick one, as in {file}:{next(iter(found))}")
