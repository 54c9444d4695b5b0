"""`export`."""

import os
from pathlib import Path

from asyncblo.analysis.columns import answer_columns
from asyncblo.analysis.destination import beside_run
from asyncblo.analysis.history import history_columns
from asyncblo.analysis.tabular import table_format, write_table
from asyncblo.reading import AnyResult, Run, any_result_of, result_of


def export(run: Run, path: str | os.PathLike[str], *, history: bool = False) -> int:
    """Write a run's answers as .csv, .json or .npz, with your names, units, signs and labels. Returns their number.

    Args:
        run: A result, or a run directory.
        history: Write every evaluation that the run directory has on record instead.
    """
    table_format(Path(path))
    result: AnyResult = any_result_of(run) if history else result_of(run)
    path = beside_run(path, result)
    columns = history_columns(result) if history else answer_columns(result)
    write_table(path, columns)
    return len(next(iter(columns.values())))
