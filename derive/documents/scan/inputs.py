"""Finds and opens the files that a LaTeX document inputs."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from derive.documents.scan.collector import Collector
from derive.documents.scan.decoding import decode, read_bytes
from derive.documents.scan.source import Source, Token
from derive.errors import DeriveError

MAX_NESTING = 30
MAX_NEIGHBOURS = 200

_NAMES_MAIN = re.compile(
    r"^%\s*!TeX\s+root\s*=\s*(.+)|^\\documentclass\s*\[(.+)\]\s*\{subfiles\}", re.MULTILINE | re.IGNORECASE
)


def main_file(chapter: Path, text: str) -> Path | None:
    """The document of which this file is a part: the one that it names, or a neighbour that inputs it."""
    if named := _NAMES_MAIN.search(text[:2000]):
        name = (named[1] or named[2]).strip()
        return _first_file(chapter.parent / name, chapter.parent / f"{name}.tex")
    if "\\documentclass" in text or not _first_file(chapter):
        return None
    for folder in chapter.resolve().parents[:2]:
        name = chapter.resolve().relative_to(folder).with_suffix("").as_posix()
        inputs_it = re.compile(
            rf"^[^%\n]*\\(?:input|include)\s*\{{(?:\./)?{re.escape(name)}(?:\.tex)?\}}", re.M
        )
        for candidate, its_text in _main_files(folder):
            if inputs_it.search(its_text):
                return candidate
    return None


def _main_files(folder: Path) -> Iterator[tuple[Path, str]]:
    for path in sorted(islice(folder.glob("*.tex"), MAX_NEIGHBOURS)):
        with suppress(DeriveError):
            text = decode(read_bytes(path), str(path))[0] if _first_file(path) else ""
            if "\\documentclass" in text:
                yield path, text


def _first_file(*paths: Path) -> Path | None:
    return next(filter(os.path.isfile, paths), None)  # Path.is_file raises on a name that is too long


class Inputs:
    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._root = Path(collector.file)
        self._open = [self._root]
        self._sources: dict[Path, Source] = {}

    def find(self, name: str, suffix: str, at: Token) -> Path | None:
        """TeX looks in the main file's folder; a chapter checked alone lies below that."""
        here = Path(at.source.file).parent
        folders = (self._root.parent, here, here / "..")
        paths = (os.path.normpath(folder / each) for folder in folders for each in (name + suffix, name))
        return _first_file(*map(Path, paths))

    def has_read(self, path: Path) -> bool:
        return path.resolve() in self._sources

    @contextmanager
    def opened(self, path: Path, at: Token) -> Iterator[Source | None]:
        """None, with an error noted, for a file that cannot be read from here."""
        try:
            source = self._load(path)
        except DeriveError as error:
            self._collector.warn(at.place, str(error), is_error=True)
            yield None
            return
        self._open.append(path)
        yield source
        self._open.pop()

    def _load(self, path: Path) -> Source:
        real = path.resolve()
        if real in (each.resolve() for each in self._open):
            chain = " -> ".join(each.name for each in (*self._open, path))
            raise DeriveError(f"\\input cycle: {chain}; remove one of these inputs")
        if len(self._open) > MAX_NESTING:
            raise DeriveError(f"inputs are nested deeper than the limit of {MAX_NESTING}; flatten them")
        if real not in self._sources:
            text = self._collector.decode(read_bytes(path), str(path))
            self._sources[real] = self._collector.source(str(path), text)
        return self._sources[real]
