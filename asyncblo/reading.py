"""`load`: the result in a run directory of any kind."""

import os
from typing import Any

from asyncblo.engine.bilevel import BILEVEL
from asyncblo.engine.manifest import Manifest
from asyncblo.engine.result import Result
from asyncblo.engine.saved import latest_standing
from asyncblo.engine.task import Kind
from asyncblo.errors import InputError
from asyncblo.offline.result import OFFLINE, OfflineResult
from asyncblo.store import RunDirectory
from asyncblo.tuning.result import TUNING, TuningResult

AnyResult = Result | TuningResult | OfflineResult
Run = AnyResult | str | os.PathLike[str]
"""A result, or the run directory to read it from."""

KINDS: dict[str, Kind[Any]] = {BILEVEL.name: BILEVEL, TUNING.name: TUNING, OFFLINE.name: OFFLINE}


# `Any` stands for the other kinds' results, so that a type checker lets `load(directory).x` pass without a test.
def load(directory: str | os.PathLike[str]) -> Result | Any:
    """The result so far of the run in `directory`, as of its last checkpoint.

    It is a `TuningResult` or an `OfflineResult` if `tune` or `optimize_offline` made the run.
    It needs none of the user's code, changes nothing, and works while the run goes on.
    """
    run = RunDirectory(directory)
    manifest = Manifest.read(run)
    if manifest.kind not in KINDS:
        raise InputError(
            f"The run in {run.path} is of an unknown kind, {manifest.kind!r}. Upgrade asyncblo to open it."
        )
    return KINDS[manifest.kind].result(latest_standing(run), manifest, run.path)


def any_result_of(run: Run) -> AnyResult:
    result = load(run) if isinstance(run, str | os.PathLike) else run
    if not isinstance(result, AnyResult):
        raise InputError(f"Expected a result or the path of a run directory, not {run!r}.")
    return result


def result_of(run: Run) -> AnyResult:
    """One that has answers."""
    result = any_result_of(run)
    if not (result.parameters if isinstance(result, TuningResult) else len(result.x)):
        which = f"The run in {result.directory}" if result.directory else "This run"
        advice = "Wait for it." if result.stop_reason == "running" else "Resume it, or give it a larger budget."
        raise InputError(" ".join((f"{which} has no answers yet.", *result.warnings, advice)))
    return result
