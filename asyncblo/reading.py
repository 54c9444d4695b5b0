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
