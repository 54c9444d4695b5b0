"""Points in any number of objectives."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.display.wording import number
from asyncblo.plots.canvas import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MANY = 300  # points, from which on they are drawn as pixels, so that an SVG stays small
MOST_LINES = 500


class Layer(NamedTuple):
    name: str
    points: Floats
    colour: str
    emphasis: bool = False
    deviations: Floats | None = None


def objective_space(title: str, labels: Sequence[str], layers: Sequence[Layer]) -> "Figure":
    """Two objectives are a plane, three are seen from three sides, and more are parallel coordinates."""
    layers = [layer for layer in layers if len(layer.points)]
    if len(labels) > 3:
        figure, panels = canvas(title)
        _parallel(panels[0], labels, layers)
    else:
        sides = list(combinations(range(len(labels)), 2))
        figure, panels = canvas(title, columns=len(sides), height=4.2 if len(sides) == 1 else 2.9)
        for panel, side in zip(panels, sides, strict=True):
            for layer in layers:
                _plane(panel, layer, list(side), small=len(sides) > 1)
            panel.set(xlabel=labels[side[0]], ylabel=labels[side[1]])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(layers), frameon=False)
    return figure


def _plane(panel: Any, layer: Layer, side: list[int], *, small: bool) -> None:
    x, y = layer.points[:, side].T
    pixels = len(x) > MANY
    if layer.deviations is not None:
        across, up = layer.deviations[:, side].T
        panel.errorbar(x, y, up, across, "none", ecolor=layer.colour, alpha=0.18, elinewidth=0.7, rasterized=True)
    size = 70 if layer.emphasis else 6 if small or pixels else 14
    edge = {"edgecolors": "white", "zorder": 3} if layer.emphasis else {"linewidths": 0, "zorder": 2}
    panel.scatter(x, y, size, layer.colour, label=layer.name, rasterized=pixels, **edge)
    if small:
        panel.locator_params(nbins=4)


def _parallel(panel: Any, labels: Sequence[str], layers: Sequence[Layer]) -> None:
    everything, places = np.concatenate([layer.points for layer in layers]), np.arange(len(labels))
    low, high = everything.min(axis=0), everything.max(axis=0)
    for layer in layers:
        lines = (layer.points[:: math.ceil(len(layer.points) / MOST_LINES)] - low) / np.where(high > low, high - low, 1)
        style = {"linewidth": 2.2} if layer.emphasis else {"linewidth": 0.7, "alpha": 0.45, "rasterized": True}
        panel.plot(places, lines.T, color=layer.colour, **style)[0].set_label(layer.name)
    for place in places:
        panel.axvline(place, 0.07, 0.93, color="#444444", linewidth=0.8)
        panel.text(place, -0.025, number(low[place], 3), ha="center", va="top", fontsize=8)
        panel.text(place, 1.025, number(high[place], 3), ha="center", va="bottom", fontsize=8)
    panel.set_xticks(places, labels, **({"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 60 else {}))
    panel.set(yticks=[], ylim=(-0.08, 1.08))
    panel.spines[:].set_visible(False)
    panel.tick_params(length=0)
    panel.grid(visible=False)
