"""`asyncblo export`, `choose`, `plot` and `report`. They run none of the user's code."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from asyncblo import plots
from asyncblo.analysis.choosing import Limit
from asyncblo.analysis.destination import beside_run
from asyncblo.analysis.export import export as export_run
from asyncblo.analysis.report.page import report as report_run
from asyncblo.analysis.serial import to_json
from asyncblo.cli import flags
from asyncblo.cli.commands import as_typed
from asyncblo.cli.streams import say, show
from asyncblo.display.wording import counted
from asyncblo.errors import InputError, unknown
from asyncblo.plots.canvas import image_format, save
from asyncblo.reading import result_of
from asyncblo.tuning.result import TuningResult

KINDS: dict[str, Callable[..., Any]] = {
    "front": plots.front,
    "follower-front": plots.follower_front,
    "variables": plots.variables,
    "convergence": plots.convergence,
    "predictor-error": plots.predictor_error,
    "workers": plots.workers,
}


def export(
    directory: flags.Directory,
    file: Annotated[Path, Argument(metavar="FILE", help="Its name ends with .csv, .json or .npz.")],
    history: Annotated[bool, Option("--history", help="Write every evaluation on record instead.")] = False,
) -> None:
    """Write a run's answers to a file."""
    rows = export_run(directory, file, history=history)
    say(f"Wrote {counted(rows, 'evaluation' if history else 'answer')} to {file}.")


def choose(
    directory: flags.Directory,
    best: Annotated[str | None, Option(metavar="NAME", help="The answer that is best in this objective.")] = None,
    weight: Annotated[
        list[str] | None, Option(metavar="NAME=W", help="The best by weights on the scaled objectives. Repeatable.")
    ] = None,
    limit: Annotated[
        list[str] | None, Option(metavar="'NAME<=V'", help="Only answers within this, or NAME>=V. Repeatable.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Pick one answer: by default the knee of the front."""
    weights = {name: value for name, _, value in (_comparison("--weight", text, "=") for text in weight or ())}
    ranges: dict[str, tuple[float, float]] = {}
    for name, sign, value in (_comparison("--limit", text, "<=", ">=") for text in limit or ()):
        low, high = ranges.get(name, (-math.inf, math.inf))
        ranges[name] = (low, min(high, value)) if sign == "<=" else (max(low, value), high)
    result = result_of(directory)
    if isinstance(result, TuningResult):
        raise InputError("A tuning has only one answer. `asyncblo status` shows it.")
    limits: dict[str, Limit] = dict(ranges)
    answer = result.choose(best, weights=weights or None, limits=limits)
    show(
        to_json({"row": answer.row, "values": dict(answer)})
        if as_json
        else f"Answer {answer.row + 1} of {len(result.x):,}\n\n{answer}"
    )


def plot(
    directory: flags.Directory,
    file: Annotated[Path, Argument(metavar="FILE", help="Its name ends with .png, .svg or .pdf.")],
    kind: Annotated[str, Option(metavar="NAME", help=f"{', '.join(KINDS)}.")] = "front",
    answer: Annotated[
        int | None, Option(min=1, metavar="N", help="For front and follower-front.  [default: the knee]")
    ] = None,
) -> None:
    """Draw a run's front, or how it went."""
    if kind not in KINDS:
        raise unknown("kind of plot", kind, KINDS)
    if answer and not kind.endswith("front"):
        raise InputError("--answer is for the plots front and follower-front.")
    image_format(file)
    result = result_of(directory)
    path, draw = beside_run(file, result), KINDS[kind]
    save(draw(result, answer - 1) if answer else draw(result), path)
    say(f"Wrote {file}.")


def report(
    directory: flags.Directory,
    output: Annotated[Path | None, Option(metavar="FILE", help="[default: report.html in DIR]")] = None,
) -> None:
    """Write one HTML page about a run, which needs no other file and no network."""
    show(as_typed(report_run(directory, output)))


def _comparison(flag: str, text: str, *signs: str) -> tuple[str, str, float]:
    match = re.fullmatch(f"(.+)({'|'.join(signs)})([^=]+)", text, re.DOTALL)
    try:
        if match and not math.isnan(value := float(match[3])):
            return match[1].strip(), match[2], value
    except ValueError:
        pass
    raise InputError(f"{flag} takes {' or '.join(f'NAME{sign}NUMBER' for sign in signs)}, not {text!r}.")
