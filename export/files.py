"""Writes a file whole or not at all."""

import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from export.errors import ExportError


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Text is written as UTF-8. A file that is replaced keeps its permissions, and a link stays a link."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device cannot be replaced
            Path(path).write_bytes(data)
        else:
            _replace(Path(path).resolve(), data)
    except FileNotFoundError:
        raise ExportError(f"cannot write {path}: its folder does not exist; create it first") from None
    except OSError as error:
        raise ExportError(f"cannot write {path}: {error.strerror}; choose another path") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        draft.write_bytes(data)
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
