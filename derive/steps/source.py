"""Where in the user's file a step was written."""

import inspect
from dataclasses import dataclass
from pathlib import Path

_ENGINE = str(Path(__file__).parent)


@dataclass(frozen=True, slots=True)
class Source:
    file: str
    line: int
    end_line: int
    function: str


def caller() -> Source:
    """The nearest call from outside this package."""
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_code.co_filename.startswith((_ENGINE, "<string>")):
        frame = frame.f_back
    if frame is None:
        return Source("<unknown>", 0, 0, "")
    positions = inspect.getframeinfo(frame, context=0).positions
    end_line = (positions and positions.end_lineno) or frame.f_lineno
    return Source(frame.f_code.co_filename, frame.f_lineno, end_line, frame.f_code.co_name)
