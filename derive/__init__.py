"""Check derivations, export them as LaTeX, and compile their results."""

from importlib import import_module
from typing import TYPE_CHECKING

from derive._siblings import bind_siblings

bind_siblings()

__version__ = "0.1.0"
__all__ = [
    "Derivation",
    "DeriveError",
    "ReadError",
    "Root",
    "Verdict",
    "assert_stands",
    "bound",
    "code",
    "compile",
    "export",
    "load",
    "mechanics",
    "parse",
    "verify",
]

# Names are imported on first use, so that `derive --help` does not wait for SymPy.
_HOMES = {
    "Derivation": "derive.steps.derivation",
    "DeriveError": "derive.errors",
    "ReadError": "derive.errors",
    "Root": "export.root",
    "Verdict": "derive.checker.verdict",
    "assert_stands": "derive.testing",
    "bound": "derive.checker.bounds",
    "code": "derive.outputs.source",
    "compile": "derive.outputs.numeric",
    "export": "derive.outputs.documents",
    "load": "derive.loading",
    "parse": "derive.reader",
    "verify": "derive.checker.identity",
}

if TYPE_CHECKING:
    from derive import mechanics
    from derive.checker.bounds import bound
    from derive.checker.identity import verify
    from derive.checker.verdict import Verdict
    from derive.errors import DeriveError, ReadError
    from derive.loading import load
    from derive.outputs.documents import export
    from derive.outputs.numeric import compile
    from derive.outputs.source import code
    from derive.reader import parse
    from derive.steps.derivation import Derivation
    from derive.testing import assert_stands
    from export.root import Root
else:

    def __getattr__(name: str) -> object:
        if name == "mechanics":
            return import_module("derive.mechanics")
        if name not in _HOMES:
            raise AttributeError(f"module 'derive' has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOMES[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
