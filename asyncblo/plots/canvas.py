"""Figures in one style, on which the user's names stay text."""

import io
import os
import warnings
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from asyncblo.analysis.columns import Front
from asyncblo.analysis.destination import write_whole
from asyncblo.arrays import Floats
from asyncblo.display.wording import harmless
from asyncblo.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#9a9a9a"  # told apart with any colour vision
FORMATS = (".png", ".svg", ".pdf")
LONGEST_LABEL = 40


class NothingToPlotError(InputError):
    """The run has no data for this plot."""


def canvas(title: str, rows: int = 1, columns: int = 1, height: float = 4.2, **sharing: Any) -> tuple["Figure", Any]:
    """A figure, and its axes in a flat array."""
    figure: Figure = _figure_class()(figsize=(6.8, height), dpi=120, layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", fontweight="bold", fontsize=11)
    panels = figure.subplots(rows, columns, squeeze=False, **sharing).ravel()
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e8e8e8", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, panels


def label(name: object, longest: int = LONGEST_LABEL) -> str:
    """matplotlib would read what stands between two dollar signs as a formula."""
    text = harmless(name)
    return (text if len(text) <= longest else f"{text[: longest - 1]}…").replace("$", r"\$")


def axis_labels(front: Front) -> list[str]:
    suffix = ", predicted)" if front.predicted else ")"
    return [
        f"{label(name)} ({'min' if sign > 0 else 'max'}{suffix}"
        for name, sign in zip(front.names, front.signs, strict=True)
    ]


def fit_scale(panel: Any, axis: str, values: Floats, ratio: float) -> None:
    """Logarithmic if the values span more than `ratio`, and with plain numbers either way."""
    from matplotlib.ticker import LogLocator, NullFormatter

    ruler = getattr(panel, f"{axis}axis")
    if 0 < ratio * values.min() < values.max():
        panel.set(**{f"{axis}scale": "log"})
        ruler.set_major_locator(LogLocator(subs=(1,) if values.max() > 500 * values.min() else (1, 2, 5)))
        ruler.set_minor_formatter(NullFormatter())
    elif values.max() < 1_000 or np.ptp(values) < 100:
        return
    ruler.set_major_formatter(lambda value, _: f"{value:,.0f}" if 1_000 <= abs(value) < 1e8 else f"{value:g}")


def image_format(path: str | os.PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        raise InputError(f"Cannot tell a format from {path}. End its name with {', '.join(FORMATS)}.")
    return suffix[1:]


def rendered(figure: "Figure", form: str) -> bytes:
    import matplotlib

    content = io.BytesIO()
    # As text in an SVG, a name in any script is drawn by the viewer, which has more fonts than matplotlib.
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        if form == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=form)
    return content.getvalue()


def save(figure: "Figure", path: str | os.PathLike[str]) -> None:
    content = rendered(figure, image_format(path))
    write_whole(path, lambda file: file.write(content))


@cache
def _figure_class() -> Any:
    from matplotlib.figure import Figure

    class NotebookFigure(Figure):
        def _repr_png_(self) -> bytes:
            """A plain one shows only once pyplot has been set up."""
            return rendered(self, "png")

    return NotebookFigure
