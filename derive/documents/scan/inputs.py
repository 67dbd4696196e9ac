"""Finds and opens the files that a LaTeX document inputs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from derive.documents.scan.collector import Collector
from derive.documents.scan.decoding import read_bytes
from derive.documents.scan.source import Source, Token
from derive.errors import DeriveError

MAX_NESTING = 30


class Inputs:
    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._root = Path(collector.file)
        self._open = [self._root]
        self._sources: dict[Path, Source] = {}

    def find(self, name: str, suffix: str, at: Token) -> Path | None:
        """TeX looks in the main file's folder; a chapter checked alone lies below that."""
        here = Path(at.source.file).parent
        for folder in (self._root.parent, here, here / ".."):
            for candidate in (name + suffix, name):
                path = Path(os.path.normpath(folder / candidate))
                if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
                    return path
        return None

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
