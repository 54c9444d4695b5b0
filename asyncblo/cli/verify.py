"""`asyncblo verify`."""

import shutil
import textwrap
import warnings
from typing import Annotated

from typer import Argument, Exit, Option

from asyncblo.analysis.columns import answer_columns
from asyncblo.analysis.destination import writable
from asyncblo.analysis.serial import to_json
from asyncblo.analysis.tabular import write_table
from asyncblo.analysis.text.tables import table
from asyncblo.analysis.text.verdict import verdict_notes, verdict_rows
from asyncblo.analysis.verify import api
from asyncblo.cli import flags, parsing
from asyncblo.cli.commands import STARTED_IN, as_typed, command
from asyncblo.cli.placement import Placement
from asyncblo.cli.streams import reserve_stdout, say, show
from asyncblo.display.wording import counted
from asyncblo.errors import InputError, RunWarning

CORRECTED = "corrected.csv"


def verify(
    directory: flags.Directory,
    target: Annotated[
        str | None, Argument(metavar="[TARGET]", help="The problem, if it has moved or the run began in Python.")
    ] = None,
    max_evaluations: Annotated[
        str | None, Option(metavar="N", help="Of both levels.  [default: about a quarter of the run's]")
    ] = None,
    answers: Annotated[
        int | None, Option(min=1, metavar="N", help="At how many to search.  [default: up to 10]")
    ] = None,
    tolerance: Annotated[float, Option(metavar="GAIN", help="The largest gain that passes.")] = api.TOLERANCE,
    correct: Annotated[bool, Option("--correct", help=f"Write the corrected front to DIR/{CORRECTED}.")] = False,
    seed: Annotated[int, Option(metavar="N", help="Another seed makes other searches.")] = 0,
    workers: flags.Workers = None,
    executor: flags.Executor = None,
    dask: flags.Dask = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Search the follower afresh, to see whether a run's y can be beaten.

    It uses your code as it is now. The exit status is 1 if a y is beaten or the stored values do not reproduce.
    """
    result, placement = api.verifiable(directory), Placement(workers, executor, dask)
    budget = None if max_evaluations is None else parsing.limit("--max-evaluations", max_evaluations)
    plan = api.plan_for(result, budget, answers, tolerance, seed)
    corrected = writable(STARTED_IN / directory.expanduser() / CORRECTED) if correct else None
    if as_json:
        reserve_stdout()
    try:
        problem = api.problem_of(target or result.source)
    except InputError as error:
        advice = "" if target else f"\nName the problem's file: {command('verify', directory, 'FILE.py')}"
        raise InputError(f"{error}{advice}") from None
    if not quiet:
        say(f"Searching at {counted(plan.searches, 'answer')}, within {plan.max_evaluations:,} evaluations.")
    with placement.opened() as (count, where), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RunWarning)
        verdict = api.verify(
            result,
            problem,
            max_evaluations=plan.max_evaluations,
            answers=plan.searches,
            tolerance=tolerance,
            seed=seed,
            workers=count,
            executor=where,
            progress=not quiet,
        )
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say(f"Warning: {message}")
    width = shutil.get_terminal_size().columns
    notes = [textwrap.fill(note, width) for note in (*verdict_notes(verdict), verdict.summary)]
    show(to_json(verdict) if as_json else "\n\n".join((table(verdict_rows(verdict, result), left=2), *notes)))
    if corrected and verdict.stop_reason == "checked":
        write_table(corrected, answer_columns(verdict.corrected))
        say(f"Wrote {counted(len(verdict.corrected.x), 'answer')} to {as_typed(corrected)}.")
    raise Exit(0 if verdict.passed else 1)
