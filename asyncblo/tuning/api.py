"""`tune`."""

import math
import numbers
import os
import threading
from collections.abc import Mapping

from asyncblo.api import Start
from asyncblo.engine.budget import Budget
from asyncblo.engine.run import Observer
from asyncblo.errors import InputError
from asyncblo.evaluators import Where
from asyncblo.tuning.declaration import Tuning
from asyncblo.tuning.result import TuningResult
from asyncblo.tuning.task import TuningTask

CALLS_PER_INSTANCE = 200


def tune(
    tuning: Tuning,
    *,
    seed: int | None = None,
    max_calls: int | None = None,
    max_seconds: float | None = None,
    workers: int | None = None,
    executor: Where = None,
    checkpoint: str | os.PathLike[str] | None = None,
    options: Mapping[str, object] | None = None,
    on_event: Observer | None = None,
    progress: bool | None = None,
    stop: threading.Event | None = None,
) -> TuningResult:
    """Find the parameters with which an algorithm does best over a set of instances, by BCAP.

    The arguments that are not explained here, and Ctrl-C, work as for `optimize`.

    Args:
        max_calls: Calls of the target, over the whole run however often that is resumed. It is never exceeded.
            With neither limit, it is 200 for each instance.
        options: BCAP's settings by name.

    Raises:
        InputError: The tuning, an argument or the directory cannot be used.
        RunError: The target keeps failing, or the disk or the executor does. The run can be resumed.
    """
    task = TuningTask.of(tuning, options)
    budget = _budget(max_calls, max_seconds, task.bcap.instances)
    return Start(seed, budget, workers, executor, checkpoint, on_event, progress, stop).block_on(task)


def _budget(calls: int | None, seconds: float | None, instances: int) -> Budget:
    seconds = Budget(max_seconds=seconds).max_seconds
    if calls is None:
        return Budget(None if seconds else CALLS_PER_INSTANCE * instances, max_seconds=seconds)
    number = isinstance(calls, numbers.Real) and not isinstance(calls, bool)
    if not (number and instances <= calls < math.inf and calls == int(calls)):
        raise InputError(f"`max_calls` must be a whole number, at least the {instances:,} instances, not {calls!r}.")
    return Budget(calls, max_seconds=seconds)
