"""How a run went."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from asyncblo.analysis.columns import Front
from asyncblo.arrays import Floats
from asyncblo.offline.result import OfflineResult
from asyncblo.plots.canvas import BLUE, GREEN, GREY, ORANGE, NothingToPlotError, axis_labels, canvas, fit_scale, label
from asyncblo.reading import Run, result_of
from asyncblo.search.indicators import hypervolume
from asyncblo.tuning.result import TuningResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REFERENCE = 1.1  # on the last front, scaled from 0 to 1
MOST_STRETCHES = 128
TIME_UNITS = (("days", 86_400), ("hours", 3_600), ("minutes", 60), ("seconds", 1))
NO_TRACE = "This run has no record of how it went, since an earlier version of asyncblo made it."


def convergence(run: Run) -> "Figure":
    """The best value, or the front's hypervolume, against evaluations. It can fall, when an answer is overturned."""
    result = result_of(run)
    own, noted = Front.of(result), result._trace.fronts
    if not len(noted):
        raise NothingToPlotError(NO_TRACE)
    moments = np.unique(noted[:, 0])
    fronts = [noted[noted[:, 0] == moment, 1:] for moment in moments]
    figure, (panel,) = canvas("Convergence")
    if len(own.names) == 1:
        values = np.array([front[0, 0] for front in fronts])
        panel.set_ylabel(axis_labels(own)[0])
        fit_scale(panel, "y", values, 1_000)
    else:
        last = fronts[-1] * own.signs
        low, extent = last.min(axis=0), np.ptp(last, axis=0)
        extent = np.where(extent > 0, extent, np.ptp(noted[:, 1:], axis=0))
        scaled = [(front * own.signs - low) / np.where(extent > 0, extent, 1) for front in fronts]
        values = np.array([hypervolume(front, np.full(len(low), REFERENCE)) for front in scaled])
        values /= values[-1]
        panel.set_ylabel(f"hypervolume{', predicted' * own.predicted} (the last front's is 1)")
    panel.plot(moments, values, "o-", color=BLUE, markersize=3, drawstyle="steps-post")
    unit = (
        "calls"
        if isinstance(result, TuningResult)
        else "predictions"
        if isinstance(result, OfflineResult)
        else "evaluations"
    )
    _against(panel, moments, unit)
    return figure


def predictor_error(run: Run) -> "Figure":
    """The error of the model of the follower, against evaluations. For an offline run, that of each objective's."""
    result = result_of(run)
    if isinstance(result, OfflineResult):
        return _cross_validation(result)
    if not len(errors := result._trace.errors):
        raise NothingToPlotError("This run trained no predictor." if len(result._trace.fronts) else NO_TRACE)
    figure, (panel,) = canvas("The predictor's error on unseen answers")
    panel.plot(errors[:, 0], 100 * errors[:, 1], "o-", color=BLUE, markersize=3)
    panel.set_ylabel("% of the variables' ranges")
    fit_scale(panel, "y", 100 * errors[:, 1], 10)
    _against(panel, errors[:, 0], "evaluations")
    return figure


def workers(run: Run) -> "Figure":
    """How many were busy with each function, over the run's time. The rest waited for the method or for each other."""
    result = result_of(run)
    if not len(busy := result._trace.busy):
        raise NothingToPlotError("An offline run has no workers." if isinstance(result, OfflineResult) else NO_TRACE)
    starts = np.arange(0, len(busy), math.ceil(len(busy) / MOST_STRETCHES))
    edges = np.append(starts, len(busy)) * busy[0, 0]
    shares = np.add.reduceat(busy[:, 2:], starts) / np.diff(edges)[:, None]
    unit, seconds = next((each for each in TIME_UNITS if edges[-1] >= 2 * each[1]), TIME_UNITS[-1])
    figure, (panel,) = canvas(
        f"Workers: busy {busy[:, 2:].sum() / (busy[:, 1].sum() * busy[0, 0]):.0%} of the time", height=3.2
    )
    names = ("target" if isinstance(result, TuningResult) else "leader", "follower", "respond")
    below = np.zeros(len(starts))
    for name, colour, share in zip(names, (BLUE, GREEN, ORANGE), shares.T, strict=True):
        if share.any():
            panel.stairs(below + share, edges / seconds, baseline=below, fill=True, color=colour, label=name)
            below = below + share
    panel.stairs(busy[starts, 1], edges / seconds, baseline=None, color="#444444", linestyle="--", label="available")
    panel.set(
        xlabel=f"running time, {unit}",
        ylabel="workers",
        xlim=(0, edges[-1] / seconds),
        ylim=(0, 1.08 * busy[:, 1].max()),
    )
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def _against(panel: Any, evaluations: Floats, unit: str) -> None:
    panel.set_xlabel(unit)
    fit_scale(panel, "x", evaluations, 10)


def _cross_validation(result: OfflineResult) -> "Figure":
    shares = 100 * result.model_errors / np.where(result.guess_errors > 0, result.guess_errors, np.inf)
    figure, (panel,) = canvas("The models' cross-validated errors", height=1.5 + 0.35 * len(shares))
    panel.bar_label(panel.barh(range(len(shares)), shares, 0.6, color=BLUE), fmt="%.3g%%", padding=3)
    panel.axvline(100, color=GREY, linestyle="--")
    panel.set_yticks(range(len(shares)), list(map(label, result.objective_names)))
    panel.set(xlabel="% of the error of guessing the mean", xlim=(0, 1.12 * max(100, *shares)))
    panel.invert_yaxis()
    return figure
