"""Curves and outlines as pictures."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from export.errors import ExportError

FORMATS = ("png", "svg", "pdf")
# No dates and no random ids, so that the same plot gives the same bytes; labels are text, not TeX.
_SETTINGS: Any = {"svg.hashsalt": "derive", "text.parse_math": False}
_UNDATED: Any = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True, slots=True)
class Curve:
    label: str
    x: Any
    y: Any


@dataclass(frozen=True, slots=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    closed: bool = False  # outlines of shapes, drawn to scale


def drawn(plot: Plot, file_format: str) -> bytes:
    if file_format not in FORMATS:
        raise ExportError(
            f"a plot is written as {', '.join(FORMATS)}, not {file_format!r}; change the file's ending"
        )
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_SETTINGS):
        figure = Figure(figsize=(6.4, 4.2), layout="constrained")
        axes = figure.subplots()
        for curve in plot.curves:
            if plot.closed:
                axes.fill(curve.x, curve.y, label=curve.label, alpha=0.4, edgecolor="black")
            else:
                axes.plot(curve.x, curve.y, label=curve.label)
        axes.set(
            title=plot.title,
            xlabel=plot.x_label,
            ylabel=plot.y_label,
            aspect="equal" if plot.closed else "auto",
        )
        axes.grid(alpha=0.3)
        if len(plot.curves) > 1:
            axes.legend(fontsize="small")
        picture = io.BytesIO()
        figure.savefig(picture, format=file_format, dpi=130, metadata=_UNDATED[file_format])
    return picture.getvalue()
