"""`asyncblo tune`."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from asyncblo.cli import flags, parsing
from asyncblo.cli.placement import Placement
from asyncblo.cli.session import Session
from asyncblo.cli.targets import Target
from asyncblo.engine.budget import Budget
from asyncblo.errors import InputError
from asyncblo.methods.options import configure
from asyncblo.sources.loading import load_tuning
from asyncblo.tuning import api
from asyncblo.tuning.declaration import Tuning
from asyncblo.tuning.settings import Settings


def tune(
    file: Annotated[str, Argument(metavar="FILE", help="file.toml, file.py (its `tuning`) or file.py:name.")],
    seed: flags.Seed = None,
    max_calls: flags.MaxCalls = None,
    max_seconds: flags.MaxSeconds = None,
    workers: flags.Workers = None,
    executor: flags.Executor = None,
    dask: flags.Dask = None,
    checkpoint: flags.Checkpoint = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change an option of the tuner. Repeatable.")
    ] = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Tune an algorithm's parameters over a set of instances.

    With neither limit it makes 200 calls for each instance. Ctrl-C saves and stops. Repeating the command resumes the
    run, or with a larger budget extends it.
    """
    budget, options = call_budget(Budget(), max_calls, max_seconds), parsing.options(settings)
    chosen = configure(Settings(), options)
    session = Session(Placement(workers, executor, dask), as_json, quiet)
    tuning = load_tuning(file)
    directory = checkpoint or Target(tuning, tuning.name or Path(file).stem).default_directory("tune", seed, chosen)
    session.carry_out(tuning_run(tuning, seed, options, budget), directory)


def call_budget(earlier: Budget, calls: str | None, seconds: str | None) -> Budget:
    limit = earlier.max_evaluations if calls is None else parsing.limit("--max-calls", calls)
    budget = parsing.budget(Budget(limit, max_seconds=earlier.max_seconds), None, None, None, seconds)
    if budget == Budget() and (calls is not None or earlier != budget):
        raise InputError("A tuning has no end of its own, so it needs --max-calls or --max-seconds.")
    return budget


def tuning_run(tuning: Tuning, seed: int | None, options: Mapping[str, object], budget: Budget) -> partial[Any]:
    limits: dict[str, Any] = {"max_calls": budget.max_evaluations, "max_seconds": budget.max_seconds}
    return partial(api.tune, tuning, seed=seed, options=options, **limits)
