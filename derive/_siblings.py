"""Binds `export` and `identities` to our own packages, whatever the working folder holds."""

import sys
from collections.abc import Callable
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import NoReturn


def bind_siblings() -> None:
    """Import both from beside `derive`, since a user's file of the same name comes first on the path."""
    home = Path(__file__).parent.parent
    for name in ("export", "identities"):
        ours = PathFinder.find_spec(name, [str(home)])
        if ours is None or ours.loader is None or ours.origin is None:
            raise ImportError(f"derive's package {name!r} is missing from {home}; install derive again")
        if name in sys.modules:
            theirs = getattr(sys.modules[name], "__file__", None)
            if theirs is None or not Path(theirs).samefile(ours.origin):
                raise ImportError(_clash(name, theirs or f"your folder {name}"))
            continue
        sys.modules[name] = package = module_from_spec(ours)
        ours.loader.exec_module(package)
        vars(package)["__getattr__"] = _explain_missing(name, ours.origin)


def _explain_missing(name: str, origin: str) -> Callable[[str], NoReturn]:
    """A user who asks our package for a name from their own file is told why it is not there."""

    def missing(attribute: str) -> NoReturn:
        here = Path(origin).parent
        ours = attribute.startswith("_") or any(entry.stem == attribute for entry in here.iterdir())
        first = None if ours else PathFinder.find_spec(name)
        if first and first.origin and not Path(first.origin).samefile(origin):
            raise RuntimeError(_clash(name, first.origin))
        raise AttributeError(f"module {name!r} has no attribute {attribute!r}")

    return missing


def _clash(name: str, theirs: str) -> str:
    return (
        f"{theirs} clashes with derive's own package {name!r}: one program cannot import both. "
        f"Rename yours, to my_{name} for example."
    )
