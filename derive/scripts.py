"""Runs a user's derivation file, and reports a mistake in it at their line."""

import contextlib
import inspect
import io
import linecache
import sys
import tokenize
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from derive.errors import DeriveError
from derive.steps.derivation import Derivation


def derivations_in(path: Path) -> dict[str, Derivation]:
    """Those in the file's variables, and those of its functions that need no arguments and return one."""
    source = _source_of(path)
    file = str(path)
    # Cached without a date, so that the lines shown are the lines that ran.
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    module = ModuleType(f"_derivation_{path.stem}")
    module.__file__ = file
    try:
        with _as_script(path, module):
            exec(compile(source, file, "exec"), vars(module))  # noqa: S102 - running it is what was asked
            found = _collected(module)
    except SyntaxError as error:
        raise DeriveError(
            _located(error.filename or file, error.lineno or 1, f"syntax error: {error.msg}")
        ) from error
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        cause = str(error) if isinstance(error, DeriveError) else f"{type(error).__name__}: {error}"
        raise DeriveError(_located(file, (lines and lines[-1]) or 1, cause)) from error
    if not found:
        raise DeriveError(
            f"{file}: it builds no derivation. Keep one in a variable (d = derive.Derivation(...)), "
            "or return one from a function that takes no arguments."
        )
    return found


def _source_of(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise DeriveError(f"{path}: cannot be read: {error.strerror}. Check the path.") from error
    try:
        wide = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
        encoding = "utf-16" if wide else tokenize.detect_encoding(io.BytesIO(raw).readline)[0]
        return io.TextIOWrapper(io.BytesIO(raw), encoding).read()
    except (SyntaxError, UnicodeError) as error:
        raise DeriveError(f"{path}: it is not in UTF-8, which Python expects. Save it as UTF-8.") from error


@contextlib.contextmanager
def _as_script(path: Path, module: ModuleType) -> Iterator[None]:
    """The file can import its neighbours, and what it prints stays out of a command's own output."""
    folder = str(path.resolve().parent)
    sys.path.append(folder)
    sys.modules[module.__name__] = module
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.modules.pop(module.__name__, None)
        sys.path.remove(folder)


def _collected(module: ModuleType) -> dict[str, Derivation]:
    members = dict(vars(module))
    found = {name: value for name, value in members.items() if isinstance(value, Derivation)}
    called = {step.source.function for derivation in found.values() for step in derivation.steps}
    for name, function in members.items():
        if (
            name not in called
            and _builds_one(function, module)
            and isinstance(built := function(), Derivation)
        ):
            found[name] = built
    first_names = {id(derivation): name for name, derivation in reversed(found.items())}
    return {name: derivation for name, derivation in found.items() if first_names[id(derivation)] == name}


def _builds_one(function: object, module: ModuleType) -> bool:
    """Only a function that names `Derivation` is called: the others may do anything."""
    if (
        not inspect.isfunction(function)
        or function.__module__ != module.__name__
        or function.__name__[0] == "_"
    ):
        return False
    signature = inspect.signature(function)
    needs_arguments = any(parameter.default is parameter.empty for parameter in signature.parameters.values())
    names_it = "Derivation" in function.__code__.co_names or "Derivation" in str(signature.return_annotation)
    return names_it and not needs_arguments


def _located(file: str, line: int, cause: str) -> str:
    return f"{file}:{line}: {cause}\n    {linecache.getline(file, line).strip()}".rstrip()
