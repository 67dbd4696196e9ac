"""The [tool.derive] table of pyproject.toml."""

import math
import os
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from derive.documents.scan.decoding import decode, read_bytes
from derive.errors import DeriveError


@dataclass(frozen=True, slots=True)
class Settings:
    home: Path = Path()  # the folder of the pyproject.toml, from which `exclude` and `macros` start
    assume: tuple[str, ...] = ()
    decimal: str | None = None
    exclude: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    macros: tuple[str, ...] = ()
    timeout: float | None = None

    @property
    def macro_files(self) -> list[Path]:
        return [self.home / name for name in self.macros]

    def excludes(self, path: Path) -> bool:
        """A pattern matches a file or a folder above it: by name or, with a slash, by path from `home`."""
        if not self.exclude or not _absolute(path).is_relative_to(self.home):
            return False
        parts = _absolute(path).relative_to(self.home).parts
        paths = ["/".join(parts[: count + 1]) for count in range(len(parts))]
        return any(
            fnmatchcase(candidate, spelling.removeprefix("./").strip("/"))
            for pattern in self.exclude
            for spelling in (pattern, pattern.replace("**/", ""))
            for candidate in (paths if "/" in spelling.rstrip("/") else parts)
        )


def is_timeout(value: Any) -> bool:
    return type(value) in (int, float) and 0 < value < math.inf


def _is_strings(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


_KEYS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "assume": (_is_strings, 'a list of conditions, such as ["x > 0"]'),
    "decimal": (lambda value: value in (".", ","), '"." or ","'),
    "exclude": (_is_strings, 'a list of patterns, such as ["drafts", "*.ipynb"]'),
    "functions": (_is_strings, 'a list of names, such as ["u", "phi"]'),
    "macros": (_is_strings, 'a list of files, such as ["preamble.tex"]'),
    "timeout": (is_timeout, "a number of seconds above 0"),
}


def settings_for(folder: Path) -> Settings:
    """From the nearest pyproject.toml, in this folder or above, that has the table."""
    folder = _absolute(folder)
    for home in (folder, *folder.parents):
        path = home / "pyproject.toml"
        if os.path.isfile(path) and (table := _table(path)) is not None:  # noqa: PTH113 (never raises)
            return Settings(home, **{key: _checked(path, key, value) for key, value in table.items()})
    return Settings()


def _absolute(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))


def _table(path: Path) -> dict[str, Any] | None:
    text, _ = decode(read_bytes(path), str(path))
    if "derive" not in text:  # another tool's file is not ours to complain of
        return None
    try:
        tools = tomllib.loads(text).get("tool")
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise DeriveError(f"{path}: is not valid TOML: {error}") from None
    table = tools.get("derive") if isinstance(tools, dict) else None
    if table is not None and not isinstance(table, dict):
        raise DeriveError(f"{path}: tool.derive must be a table; write [tool.derive]")
    return table


def _checked(path: Path, key: str, value: Any) -> Any:
    if key not in _KEYS:
        nearest = get_close_matches(key, _KEYS, n=1)
        remedy = f"did you mean {nearest[0]!r}?" if nearest else f"there are {', '.join(_KEYS)}"
        raise DeriveError(f"{path}: [tool.derive] has no setting {key!r}; {remedy}")
    is_valid, expected = _KEYS[key]
    if not is_valid(value):
        raise DeriveError(f"{path}: [tool.derive] {key} must be {expected}, not {value!r}")
    return tuple(value) if isinstance(value, list) else value
