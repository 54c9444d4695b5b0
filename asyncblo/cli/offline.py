"""`asyncblo offline`."""

import csv
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from asyncblo.analysis.columns import answer_columns
from asyncblo.analysis.destination import spare_run, writable
from asyncblo.analysis.tabular import table_format, write_table
from asyncblo.cli import flags, parsing
from asyncblo.cli.commands import STARTED_IN
from asyncblo.cli.placement import Placement
from asyncblo.cli.session import Session
from asyncblo.cli.streams import say
from asyncblo.cli.targets import directory_for
from asyncblo.errors import InputError
from asyncblo.offline.api import carry_out
from asyncblo.offline.dataset import Dataset, Table
from asyncblo.offline.result import OfflineResult
from asyncblo.offline.settings import DEFAULT_METHOD, METHODS, settings_for
from asyncblo.offline.task import OfflineTask

Names = list[str] | None


def offline(
    data: Annotated[Path, Argument(metavar="DATA", help="A CSV, TSV or xlsx file with a row for each experiment.")],
    objectives: Annotated[list[str], Option(metavar="A,B", help="The columns to optimize: 2 to 10.")],
    maximize: Annotated[
        Names, Option("--maximize", "--maximise", metavar="B", help="Those where more is better.")
    ] = None,
    variables: Annotated[
        Names, Option(metavar="X,Y", help="The columns to choose.  [default: all others that hold numbers]")
    ] = None,
    bounds: Annotated[
        Names, Option(metavar="X=LOW:HIGH", help="A variable's range. Repeatable.  [default: that of the data]")
    ] = None,
    method: Annotated[str, Option(metavar="NAME", help=f"{', '.join(METHODS)}.")] = DEFAULT_METHOD,
    seed: flags.Seed = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="Write the designs as .csv, .json or .npz.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The worksheet, if several would do.")] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help=". or , if the file leaves it open.")] = None,
    checkpoint: flags.Checkpoint = None,
    settings: flags.Settings = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Propose designs from a table of past experiments, without running new ones.

    Ctrl-C saves and stops. Repeating the command resumes the run.
    """
    chosen, box = settings_for(method, parsing.options(settings)), dict(map(_range, bounds or ()))
    if output:
        table_format(output := Path(os.path.expanduser(output)))  # noqa: PTH111  # it leaves an unknown ~user alone
        if not (checkpoint and output.resolve().parent == checkpoint.expanduser().resolve()):  # which may be new
            writable(output, "--output")
        if output.exists() and data.expanduser().exists() and output.samefile(data.expanduser()):
            raise InputError(f"--output {output} would replace your experiments. Name another file.")
    session = Session(Placement(None, None, None), as_json, quiet)
    table = Table.of_file(data, _names(objectives), variables and _names(variables), sheet=sheet, decimal=decimal)
    task = OfflineTask.of(Dataset.of(table, box, _names(maximize or ())), method, chosen)
    directory = checkpoint or directory_for(data.stem, method, [table.source, task.description, seed, chosen])
    if output:
        spare_run(output, directory.expanduser(), table.source)

    def run(**start: Any) -> OfflineResult:
        result = carry_out(task, seed=seed, **start)
        if output and result.stop_reason == "max_evaluations":
            write_table(STARTED_IN / output, answer_columns(result))
        elif output:
            say(f"The run is not finished, so {output} was not written. Repeat this command to get it.")
        return result

    session.carry_out(run, directory)


def offline_again(was: OfflineResult, source: str) -> partial[Any]:
    """The run that made `was`, with its table read from `source`."""
    table = Table.of_file(source, was.objective_names, **was.data["reading"])
    if table.digest != was.data["data"]:
        raise InputError(
            f"The numbers in {source} have changed since this run began. Start one with `asyncblo offline`."
        )
    box = [(variable["low"], variable["high"]) for variable in was.data["variables"]]
    maximize = [column for column, objective in enumerate(was.data["objectives"]) if objective["sense"] == "max"]
    task = OfflineTask.of(Dataset.of(table, box, maximize), was.method, settings_for(was.method, was.options), was.data)
    return partial(carry_out, task, seed=was.seed)


def _names(lists: Sequence[str]) -> list[str]:
    """A name with a comma goes in double quotes, as in a CSV file."""
    return [
        name
        for text in lists
        for row in csv.reader(text.splitlines(), skipinitialspace=True)
        for name in row
        if name.strip()
    ]


def _range(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.rpartition("=")
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        name = ""
    if not name or text.count(":", len(name)) != 1:
        raise InputError(f"--bounds takes NAME=LOW:HIGH, such as speed=0.5:20, once for each variable; not {text!r}.")
    return name, (low, high)
