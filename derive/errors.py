"""The errors that users meet. Each gives place, cause and remedy, and none needs a traceback."""

from export.errors import DeriveError

__all__ = ["DeriveError", "ReadError", "RefutedError", "UndecidedError"]

DeriveError.__module__ = __name__  # a traceback names the package that the user imported


class ReadError(DeriveError):
    """LaTeX that cannot be read; `position` is the offset of the character at fault, from 0."""

    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause, position)
        self.cause = cause
        self.position = position

    def __str__(self) -> str:
        return f"position {self.position}: {self.cause}"


class UndecidedError(DeriveError):
    """An undecided verdict was used as if it were true or false."""


class RefutedError(DeriveError):
    """A result was asked for that rests on a refuted step."""
