"""What a run found."""

import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np

from asyncblo.analysis.choosing import Answer
from asyncblo.analysis.columns import Front
from asyncblo.analysis.history import recorded
from asyncblo.analysis.verify.verdict import fingerprint, saved_verdict
from asyncblo.arrays import Floats
from asyncblo.commands.placeholders import as_text
from asyncblo.display.wording import number
from asyncblo.engine.result import Result
from asyncblo.errors import InputError
from asyncblo.offline.result import OfflineResult
from asyncblo.plots.canvas import BLUE, GREEN, GREY, ORANGE, NothingToPlotError, axis_labels, canvas, fit_scale, label
from asyncblo.plots.scatter import MANY, Layer, objective_space
from asyncblo.problem.variables import Choice, Real, Variable, from_description, native
from asyncblo.reading import AnyResult, Run, result_of
from asyncblo.search.dominance import non_dominated
from asyncblo.tuning.result import TuningResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS, MOST_BARS = 12, 30


def front(run: Run, answer: Answer | int | None = None) -> "Figure":
    """The leader's front, or an offline run's designs. For a tuning, the best configuration's error on each instance.

    `answer`, from `choose` or as a row, is marked. By default it is the knee.
    """
    result = result_of(run)
    if isinstance(result, TuningResult):
        return _instances(result)
    own, row = Front.of(result), _row(result, answer)
    if len(own.names) == 1:
        raise NothingToPlotError("With one objective the leader has no front. `variables` shows its answer.")
    chosen = Layer(f"answer {row + 1}{', the knee' * (answer is None)}", own.values[[row]], ORANGE, emphasis=True)
    if isinstance(result, OfflineResult):
        designs = Layer(
            "designs" + " ± a standard deviation" * (len(own.names) < 4), own.values, BLUE, False, result.std
        )
        return objective_space("Predicted designs", axis_labels(own), [designs, chosen])
    return objective_space("The leader's front", axis_labels(own), [Layer("answers", own.values, BLUE), chosen])


def follower_front(run: Run, answer: Answer | int | None = None) -> "Figure":
    """The follower's front at an answer's x, from `verify` if it searched there, and from the run's own records.

    By default it is the knee, or the answer closest to it that `verify` searched.
    """
    result = result_of(run)
    if not isinstance(result, Result) or len((own := Front.of(result, "follower")).names) == 1:
        raise NothingToPlotError("Only a follower with several objectives has a front.")
    verdict, row = saved_verdict(result), _row(result, answer)
    searched = (
        {check.row: check.follower_front for check in verdict.checks}
        if verdict and verdict.fingerprint == fingerprint(result)
        else {}
    )
    if searched and answer is None:
        row = min(searched, key=lambda other: abs(other - row))
    tried = np.concatenate((_tried_at(result, result.x[row]), own.values[(result.x == result.x[row]).all(axis=1)]))
    tried = tried[non_dominated(tried * own.signs)]
    layers = [
        Layer("the best that the run tried", tried if len(tried) > 1 else tried[:0], GREY),
        Layer("found by verify", searched.get(row, tried[:0]), BLUE),
        Layer(f"answer {row + 1}", own.values[[row]], ORANGE, emphasis=True),
    ]
    if row not in searched and len(tried) < 2:
        raise NothingToPlotError(
            "The run has no record of the follower's other answers at this x. `verify` finds them."
        )
    return objective_space(f"The follower's front behind answer {row + 1}", axis_labels(own), layers)


def variables(run: Run) -> "Figure":
    """The twelve that vary most, along the first objective. A lone answer is shown within its variables' bounds."""
    result = result_of(run)
    own, columns = Front.of(result), _variables(result)
    if len(own.values) == 1:
        return _within_bounds(columns)
    spreads = np.array([np.ptp(variable.encode(values)) for _, variable, values, _ in columns])
    shown = [columns[place] for place in np.sort((-spreads).argsort(kind="stable")[:MOST_PANELS])]
    across = min(len(shown), 3 if len(shown) != 4 else 2)
    down = math.ceil(len(shown) / across)
    some = f" (the {len(shown)} of {len(columns)} that vary most)" * (len(shown) < len(columns))
    figure, panels = canvas(f"Variables along the front{some}", down, across, 1.2 + 1.5 * down)
    for panel, (name, variable, values, colour) in zip(panels, shown, strict=False):
        panel.scatter(own.values[:, 0], values, 7, colour, linewidths=0, rasterized=len(values) > MANY)
        panel.set_title(name, fontsize=9, loc="left")
        panel.tick_params(labelsize=8)
        panel.locator_params(nbins=4)
        if isinstance(variable, Choice):
            used = np.unique(values)[:MOST_PANELS]
            panel.set_yticks(used, [label(as_text(choice), 14) for choice in native(variable, used)])
        elif (narrow := (variable.high - variable.low) / 100) > np.ptp(values):  # or rounding would look like a trend
            panel.set_ylim(values.mean() - narrow, values.mean() + narrow)
        elif isinstance(variable, Real) and variable.log:
            fit_scale(panel, "y", values, 10)
        elif not isinstance(variable, Real):
            panel.locator_params("y", integer=True)
    for panel in panels[len(shown) :]:
        panel.remove()
    figure.supxlabel(axis_labels(own)[0], fontsize=10)
    return figure


def _variables(result: AnyResult) -> list[tuple[str, Variable, Floats, str]]:
    """Each with its label and its colour."""
    groups: list[tuple[Any, Any, str, str]]
    if isinstance(result, Result):
        groups = [
            (result.problem["leader"]["variables"], result.x.T, BLUE, " (leader)"),
            (result.problem["follower"]["variables"], result.y.T, GREEN, " (follower)"),
        ]
    elif isinstance(result, OfflineResult):
        groups = [(result.data["variables"], result.x.T, BLUE, "")]
    else:
        declared = result.tuning["parameters"]
        codes = [[_code(from_description(entry), result.parameters[entry["name"]])] for entry in declared]
        groups = [(declared, np.array(codes), BLUE, "")]
    return [
        (label(entry["name"], 20) + role, from_description(entry), values, colour)
        for entries, columns, colour, role in groups
        for entry, values in zip(entries, columns, strict=True)
    ]


def _code(variable: Variable, value: Any) -> float:
    return variable.codes[variable.choices.index(value)] if isinstance(variable, Choice) else float(value)


def _within_bounds(columns: list[tuple[str, Variable, Floats, str]]) -> "Figure":
    some = f" (the first {MOST_BARS} of {len(columns):,})" * (len(columns) > MOST_BARS)
    shown = columns[:MOST_BARS]
    figure, (panel,) = canvas(f"The answer within its bounds{some}", height=1.1 + 0.42 * len(shown))
    for place, (_, variable, values, colour) in enumerate(shown):
        share, (value,) = variable.encode(values)[0], native(variable, values)
        panel.plot([0, 1], [place] * 2, color="#dddddd", linewidth=3, solid_capstyle="round")
        panel.plot(share, place, "o", color=colour)
        text = number(value) if isinstance(value, float) else label(as_text(value), 20)
        panel.annotate(text, (share, place), (0, 6), textcoords="offset points", ha="center", fontsize=9)
        for end, text in ((-0.03, "low"), (1.03, "high")) if not isinstance(variable, Choice) else ():
            panel.text(
                end,
                place,
                number(getattr(variable, text)),
                ha="right" if end < 0 else "left",
                va="center",
                color="#666666",
                fontsize=8,
            )
    panel.set_yticks(range(len(shown)), [name for name, *_ in shown])
    panel.set(xticks=[], xlim=(-0.15, 1.15), ylim=(len(shown) - 0.5, -0.8))
    panel.spines[:].set_visible(False)
    panel.tick_params(length=0)
    panel.grid(visible=False)
    return figure


def _instances(result: TuningResult) -> "Figure":
    names = sorted(
        (name for name, error in result.errors.items() if np.isfinite(error)), key=lambda name: -result.errors[name]
    )
    some = f" (the worst {MOST_BARS} of {len(names):,})" * (len(names) > MOST_BARS)
    names = names[:MOST_BARS]
    errors = np.array([result.errors[name] for name in names])
    figure, (panel,) = canvas(f"The best configuration on each instance{some}", height=1.4 + 0.28 * len(names))
    panel.scatter(errors, range(len(names)), color=BLUE, zorder=3)
    if (threshold := result.tuning["threshold"]) is not None:
        panel.axvline(threshold, color=ORANGE, linewidth=1, label="counts as solved")
        panel.legend(frameon=False)
    panel.set_yticks(range(len(names)), list(map(label, names)))
    panel.set(xlabel="mean error", ylim=(len(names) - 0.5, -0.5))
    fit_scale(panel, "x", errors, 100)
    return figure


def _row(result: Result | OfflineResult, answer: Answer | int | None) -> int:
    row = result.choose().row if answer is None else answer.row if isinstance(answer, Answer) else answer
    if not (isinstance(row, numbers.Integral) and 0 <= row < len(result.x)):
        raise InputError(f"There is no such answer: the run has {len(result.x):,}.")
    return int(row)


def _tried_at(result: Result, x: Floats) -> Floats:
    """The follower's objectives at the feasible y that the history has for this x."""
    rows = np.flatnonzero((recorded(result, ["x"]).get("x", result.x[:0]) == x).all(axis=1))
    if not len(rows):
        return result.follower_objectives[:0]
    outputs = recorded(result, ("follower_objectives", "follower_constraints"), rows)
    feasible = (outputs.get("follower_constraints", np.empty((len(rows), 0))) <= result.problem["tolerance"]).all(
        axis=1
    )
    objectives: Floats = outputs["follower_objectives"]
    return np.asarray(objectives[feasible & np.isfinite(objectives).all(axis=1)])
