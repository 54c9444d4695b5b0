"""`optimize_offline`."""

import os
import threading
from collections.abc import Mapping, Sequence
from typing import Any

from asyncblo.api import Start
from asyncblo.engine.budget import Budget
from asyncblo.engine.run import Observer
from asyncblo.errors import InputError
from asyncblo.offline.dataset import Bounds, Dataset, Table
from asyncblo.offline.result import OfflineResult
from asyncblo.offline.settings import DEFAULT_METHOD, settings_for
from asyncblo.offline.task import OfflineTask


def optimize_offline(
    x: Any,
    objectives: Any,
    *,
    bounds: Bounds | None = None,
    maximize: Sequence[str | int] | str = (),
    method: str = DEFAULT_METHOD,
    seed: int | None = None,
    variables: Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    options: Mapping[str, object] | None = None,
    on_event: Observer | None = None,
    progress: bool | None = None,
    stop: threading.Event | None = None,
) -> OfflineResult:
    """Propose designs from past experiments alone, by searching a Kriging model of each objective.

    The arguments that are not explained here, and Ctrl-C, work as for `optimize`.

    Args:
        x: The variables, as a row for each experiment or as columns by name. Or the path of a CSV, TSV or xlsx file.
        objectives: Their 2 to 10 outcomes, in the same way. Or the names of their columns in `x`.
            A row with a missing value (NaN) is dropped, with a warning.
        bounds: A (low, high) for each variable, or for some by name. By default the range of the data.
        maximize: Objectives, by name or index. The others are minimised.
        method: "gen-", "prob-" or "hyb-", and then "rvea" or "moead".
        variables: With a file, the columns to use. By default all that hold numbers, but for run labels.
        sheet: The worksheet, if several have the objectives.
        decimal: "." or ",", if the file itself leaves open what 1,234 means.

    Raises:
        InputError: The data, an argument or the directory cannot be used.
    """
    settings = settings_for(method, options)
    if isinstance(x, str | os.PathLike):
        table = Table.of_file(x, objectives, variables, sheet=sheet, decimal=decimal)
    elif (variables, sheet, decimal) == (None, None, None):
        table = Table.of_arrays(x, objectives)
    else:
        raise InputError("`variables`, `sheet` and `decimal` are for a file. To name arrays' columns, pass dicts.")
    task = OfflineTask.of(Dataset.of(table, bounds, maximize), method, settings)
    return carry_out(task, seed=seed, checkpoint=checkpoint, on_event=on_event, progress=progress, stop=stop)


def carry_out(task: OfflineTask, **start: Any) -> OfflineResult:
    """`start` has the fields of `Start` that apply."""
    import scipy.linalg  # noqa: F401  # only libraries that are loaded get the limit
    from threadpoolctl import threadpool_limits

    # The matrices are small, so threads would gain little. And with one, the seed alone fixes the last bits.
    with threadpool_limits(1, "blas"):
        fixed: dict[str, Any] = {"budget": Budget(task.settings.evaluations), "workers": 1, "executor": None}
        return Start(**start | fixed).block_on(task)
