"""What `derive export` writes for a name, and where."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from derive.errors import DeriveError
from derive.loading import load
from derive.outputs.documents import export
from derive.outputs.source import derivation_files, formula_files
from derive.reader import parse
from export.files import write_atomically

_SUFFIXES = {"latex": ".tex", "markdown": ".md", "html": ".html", "notebook": ".ipynb"}
# A bare word is a mistyped name, not a product of letters.
_NAME_OR_FILE = re.compile(r"[\w-]+|.*\.[A-Za-z]{2,8}(:\w+)?", re.DOTALL)

Files = Mapping[str, str]  # by name, the main one first


@dataclass(frozen=True, slots=True)
class Destination:
    folder: Path
    stem: str
    file: Path | None  # where the main file goes, if the user named it
    source: Path

    @classmethod
    def of(cls, output: str | None, name: str) -> "Destination":
        source = Path(name.partition(".py:")[0] + ".py" if ".py:" in name else name)
        if output is None or output.endswith(("/", "\\")) or Path(output).is_dir():
            return cls(Path(output or ""), "formula" if _is_formula(name) else source.stem, None, source)
        return cls(Path(output).parent, Path(output).stem, Path(output), source)

    def printed(self, files: Files) -> str:
        """The files that hold functions. A header only repeats their first lines."""
        return "\n".join(text for name, text in files.items() if not name.endswith(".h"))

    def write(self, files: Files) -> list[Path]:
        paths = [self.folder / name for name in files]
        # MATLAB finds a function, and a self-test its module, by the file's name: those names must stay.
        if self.file and paths[0].suffix != ".m" and (len(paths) == 1 or paths[0].stem == self.stem):
            paths[0] = self.file
        if any(path.exists() and self.source.exists() and path.samefile(self.source) for path in paths):
            raise DeriveError(f"this would overwrite {self.source} itself; name another file with -o")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise DeriveError(
                f"cannot make the folder {self.folder}: {error.strerror}; choose another"
            ) from error
        for path, text in zip(paths, files.values(), strict=True):
            write_atomically(path, text)
        return paths


def document_for(
    name: str, results: Sequence[str], target: str, destination: Destination, **flags: Any
) -> tuple[Files, list[str]]:
    if _is_formula(name):
        raise DeriveError(f"a lone formula is exported as code, not as {target}; try --to c")
    text = export(load(name), to=target, results=results, **flags)
    return {destination.stem + _SUFFIXES[target]: text}, []


def code_for(
    name: str, results: Sequence[str], target: str, destination: Destination, **flags: Any
) -> tuple[Files, list[str]]:
    if _is_formula(name):
        if results:
            raise DeriveError("a formula has no named results; put the whole formula in single quotes")
        found = formula_files(parse(name.strip("$ ")), language=target, stem=destination.stem, **flags)
    elif target == "matlab" and len(results) == 1 and destination.file:  # the function takes its file's name
        found = formula_files(load(name)[results[0]], language=target, stem=destination.stem, **flags)
    else:
        found = derivation_files(load(name), language=target, stem=destination.stem, results=results, **flags)
    return found.files, [f"left out {result}: {why}" for result, why in found.left_out.items()]


def _is_formula(name: str) -> bool:
    return not _NAME_OR_FILE.fullmatch(name)
