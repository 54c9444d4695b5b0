"""`asyncblo run` and `asyncblo resume`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from asyncblo.api import optimize
from asyncblo.cli import flags, parsing
from asyncblo.cli.commands import command
from asyncblo.cli.offline import offline_again
from asyncblo.cli.placement import Placement
from asyncblo.cli.session import Session
from asyncblo.cli.targets import find_target
from asyncblo.cli.tune import call_budget, tuning_run
from asyncblo.engine.budget import Budget
from asyncblo.engine.manifest import Manifest
from asyncblo.errors import InputError
from asyncblo.methods import DEFAULT_METHOD, settings_for
from asyncblo.offline.result import OfflineResult
from asyncblo.reading import load, result_of
from asyncblo.sources.loading import load_tuning
from asyncblo.store import RunDirectory
from asyncblo.tuning.result import TuningResult


def run(
    target: Annotated[
        str,
        Argument(
            metavar="TARGET",
            help="A benchmark (NAME~SEED disguises it), file.py (its `problem`), file.py:name or file.toml.",
        ),
    ],
    method: Annotated[str, Option(metavar="NAME", help="`list` shows them.")] = DEFAULT_METHOD,
    seed: flags.Seed = None,
    max_evaluations: flags.MaxEvaluations = None,
    max_leader_evaluations: flags.MaxLeaderEvaluations = None,
    max_follower_evaluations: flags.MaxFollowerEvaluations = None,
    max_seconds: flags.MaxSeconds = None,
    workers: flags.Workers = None,
    executor: flags.Executor = None,
    dask: flags.Dask = None,
    reproducible: Annotated[
        bool, Option(help="Without it more workers are kept busy, but a seed no longer fixes the answer.")
    ] = True,
    checkpoint: flags.Checkpoint = None,
    settings: flags.Settings = None,
    warm_start: Annotated[
        Path | None, Option(metavar="DIR", help="Begin from this run's answers, which are evaluated again.")
    ] = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Solve a problem.

    Ctrl-C saves and stops. Repeating the command resumes the run, or with a larger budget extends it.
    """
    budget = parsing.budget(Budget(), max_evaluations, max_leader_evaluations, max_follower_evaluations, max_seconds)
    options = parsing.options(settings)
    chosen = settings_for(method, options)  # a slip is reported before the user's file is loaded, which may be slow
    session = Session(Placement(workers, executor, dask), as_json, quiet)
    earlier = warm_start and result_of(warm_start)
    found = find_target(target)
    solve = partial(optimize, found.problem, method=method, seed=seed, options=options, reproducible=reproducible)
    request = [chosen, earlier.directory] if earlier else chosen
    solve = partial(solve, **asdict(budget), warm_start=earlier)
    session.carry_out(solve, checkpoint or found.default_directory(method, seed, request))


def resume(
    directory: flags.Directory,
    target: Annotated[
        str | None, Argument(metavar="[TARGET]", help="The problem, if it has moved or the run began in Python.")
    ] = None,
    max_evaluations: flags.MaxEvaluations = None,
    max_leader_evaluations: flags.MaxLeaderEvaluations = None,
    max_follower_evaluations: flags.MaxFollowerEvaluations = None,
    max_calls: flags.MaxCalls = None,
    max_seconds: flags.MaxSeconds = None,
    workers: Annotated[
        int | None, Option(min=1, metavar="N", help="Evaluations under way at once.  [default: as last time]")
    ] = None,
    executor: flags.Executor = None,
    dask: flags.Dask = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Carry on with a run, or extend it.

    The method, seed and options stay as they were, and so does each budget that is not given. `none` lifts one.
    """
    was, manifest = load(directory), Manifest.read(RunDirectory(directory))
    counts = (max_evaluations, max_leader_evaluations, max_follower_evaluations)
    if isinstance(was, OfflineResult):
        if any(flag is not None for flag in (*counts, max_calls, max_seconds, workers, executor, dask)):
            raise InputError(f"The run in {directory} is an offline one. It takes no budget and no workers.")
        if not (target or was.source):
            raise InputError(f"The run in {directory} began from arrays. Call `optimize_offline` again to resume it.")
        session = Session(Placement(None, None, None), as_json, quiet)
        session.carry_out(offline_again(was, str(target or was.source)), directory)
        return
    if isinstance(was, TuningResult):
        if any(count is not None for count in counts):
            raise InputError(f"The run in {directory} is a tuning, whose budget is --max-calls.")
        budget = call_budget(manifest.budget, max_calls, max_seconds)
    elif max_calls is not None:
        raise InputError(f"--max-calls is for tunings. The run in {directory} takes --max-evaluations.")
    else:
        budget = parsing.budget(manifest.budget, *counts, max_seconds)
    source = target or was.source
    if not source:
        raise InputError(
            f"The run in {directory} does not record where its problem is defined. "
            f"Name the file: {command('resume', directory, 'FILE.py')}"
        )
    session = Session(Placement(workers, executor, dask).or_workers(manifest.workers), as_json, quiet)
    with _advice_if_moved(directory, named=bool(target)):
        if isinstance(was, TuningResult):
            go_on = tuning_run(load_tuning(source), was.seed, was.options, budget)
        else:
            go_on = partial(optimize, find_target(source).problem, method=was.method, seed=was.seed, **asdict(budget))
            go_on = partial(go_on, options=was.options, reproducible=manifest.reproducible)
    session.carry_out(go_on, directory)


@contextmanager
def _advice_if_moved(directory: Path, *, named: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        moved = f"\nIf the problem has moved, name its file: {command('resume', directory, 'FILE.py')}"
        raise InputError(f"{error}{'' if named else moved}") from None
