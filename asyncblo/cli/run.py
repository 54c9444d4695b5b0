"""`asyncblo run` and `asyncblo resume`."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from asyncblo import events
from asyncblo.api import optimize
from asyncblo.cli import flags, parsing
from asyncblo.cli.commands import STARTED_IN, as_typed, command
from asyncblo.cli.interruption import Interruption
from asyncblo.cli.placement import Placement
from asyncblo.cli.results import show_result
from asyncblo.cli.streams import reserve_stdout
from asyncblo.cli.targets import find_target
from asyncblo.engine.budget import Budget
from asyncblo.engine.manifest import Manifest
from asyncblo.errors import InputError, RunError, RunWarning
from asyncblo.methods import DEFAULT_METHOD, settings_for
from asyncblo.problem import Problem
from asyncblo.reading import load
from asyncblo.store import RunDirectory


def run(
    target: Annotated[
        str,
        Argument(
            metavar="TARGET",
            help="A benchmark (NAME~SEED disguises it), file.py (its `problem`), file.py:name or file.toml.",
        ),
    ],
    method: Annotated[str, Option(metavar="NAME", help="`list` shows them.")] = DEFAULT_METHOD,
    seed: Annotated[int | None, Option(metavar="N", help="The same seed gives the same answer.")] = None,
    max_evaluations: flags.MaxEvaluations = None,
    max_leader_evaluations: flags.MaxLeaderEvaluations = None,
    max_follower_evaluations: flags.MaxFollowerEvaluations = None,
    max_seconds: flags.MaxSeconds = None,
    workers: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Evaluations under way at once.  [default: 1, or all that the executor has]"),
    ] = None,
    executor: flags.Executor = None,
    dask: flags.Dask = None,
    reproducible: Annotated[
        bool, Option(help="Without it more workers are kept busy, but a seed no longer fixes the answer.")
    ] = True,
    checkpoint: Annotated[
        Path | None, Option(metavar="DIR", help="The run directory.  [default: one under checkpoints/]")
    ] = None,
    settings: flags.Settings = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Solve a problem.

    Ctrl-C saves and stops. Repeating the command resumes the run, or with a larger budget extends it.
    """
    budget = parsing.budget(Budget(), max_evaluations, max_leader_evaluations, max_follower_evaluations, max_seconds)
    options = parsing.options(settings)
    settings_for(method, options)  # a slip is reported before the user's file is loaded, which may be slow
    session = _Session(Placement(workers, executor, dask), as_json, quiet)
    found = find_target(target)
    directory = checkpoint or found.default_directory(method, seed, options)
    session.solve(found.problem, method, seed, options, budget, directory, reproducible=reproducible)


def resume(
    directory: flags.Directory,
    target: Annotated[
        str | None, Argument(metavar="[TARGET]", help="The problem, if it has moved or the run began in Python.")
    ] = None,
    max_evaluations: flags.MaxEvaluations = None,
    max_leader_evaluations: flags.MaxLeaderEvaluations = None,
    max_follower_evaluations: flags.MaxFollowerEvaluations = None,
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
    was = load(directory)
    budget = parsing.budget(was.budget, max_evaluations, max_leader_evaluations, max_follower_evaluations, max_seconds)
    source = target or was.source
    if not source:
        raise InputError(
            f"The run in {directory} does not record where its problem is defined. "
            f"Name the file: {command('resume', directory, 'FILE.py')}"
        )
    manifest = Manifest.read(RunDirectory(directory))
    session = _Session(Placement(workers, executor, dask).or_workers(manifest.workers), as_json, quiet)
    try:
        problem = find_target(source).problem
    except InputError as error:
        moved = f"\nIf the problem has moved, name its file: {command('resume', directory, 'FILE.py')}"
        raise InputError(f"{error}{'' if target else moved}") from None
    session.solve(problem, was.method, was.seed, was.options, budget, directory, reproducible=manifest.reproducible)


@dataclass(frozen=True)
class _Session:
    """The flags that belong to this start, and not to the run. It is made before any of the user's code can print."""

    placement: Placement
    as_json: bool
    quiet: bool

    def __post_init__(self) -> None:
        if self.as_json:
            reserve_stdout()

    def solve(
        self,
        problem: Problem,
        method: str,
        seed: int | None,
        options: Mapping[str, object],
        budget: Budget,
        directory: Path,
        *,
        reproducible: bool,
    ) -> None:
        displayed = set()

        def note(event: events.Event) -> None:
            if isinstance(event, events.Notice):
                displayed.add(event.message)

        warnings.simplefilter("ignore", RunWarning)
        with self.placement.opened() as (workers, executor):
            interruption = Interruption(self._resume_command(directory))  # until now, a signal just exits
            try:
                result = optimize(
                    problem,
                    method=method,
                    seed=seed,
                    **asdict(budget),
                    workers=workers,
                    executor=executor,
                    reproducible=reproducible,
                    checkpoint=STARTED_IN / directory.expanduser(),
                    options=options,
                    on_event=None if self.quiet else note,
                    progress=not self.quiet,
                    stop=interruption.stop,
                )
            except RunError as error:
                raise RunError(f"{error}\n\n{interruption.advice}") from None
        try:
            show_result(result, as_json=self.as_json, already_said=displayed)
        finally:
            interruption.exit_if_signalled()  # also when the same Ctrl-C has ended the reader of our output

    def _resume_command(self, directory: Path) -> str:
        switches = [flag for flag, given in {"--json": self.as_json, "--quiet": self.quiet}.items() if given]
        return command("resume", as_typed(directory), *self.placement.flags(), *switches)
