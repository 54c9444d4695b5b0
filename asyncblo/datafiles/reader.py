"""`read_experiments`: from a file to a grid of cells, its header, its rows and columns, and their numbers."""

import os
from collections.abc import Sequence

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.datafiles.alignment import refuse_overlong_rows, refuse_shifted_rows
from asyncblo.datafiles.body import experiment_rows
from asyncblo.datafiles.columns import Column, split_columns
from asyncblo.datafiles.experiments import Experiments
from asyncblo.datafiles.formats import read_grid
from asyncblo.datafiles.grid import Grid, Row
from asyncblo.datafiles.header import find_header
from asyncblo.datafiles.limits import MIN_ROWS
from asyncblo.datafiles.roles import assign_roles, locate
from asyncblo.datafiles.totals import refuse_hidden_totals
from asyncblo.datafiles.values import MARK_NAMES, ValueReader
from asyncblo.datafiles.wording import quote_all, row_list
from asyncblo.errors import InputError


def read_experiments(
    path: str | os.PathLike[str],
    objectives: Sequence[str],
    variables: Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Experiments:
    """Read a CSV, TSV or xlsx file with a row for each experiment and a named column for each quantity.

    Without `variables`, they are all other columns of numbers, except run labels and dates. `sheet` is needed only if
    several sheets have the objectives, and `decimal` ("." or ",") only if nothing in the file says what 1,234 means.
    Whatever is wrong or ambiguous raises an `InputError` that names its place.
    """
    _check_arguments(objectives, variables, decimal)
    named_variables = [] if variables is None else list(variables)
    grid = read_grid(path, objectives, named_variables, sheet)
    if not grid.rows:
        raise InputError(f"{grid.source} is empty. It needs a row of column names and at least {MIN_ROWS} experiments.")
    header = find_header(grid.rows, objectives)
    header_row = grid.rows[header.position]
    if not header.names:
        raise grid.error(
            header_row.number, f"there are no column names. Add a row of them above, with {quote_all(objectives)}."
        )
    asked = locate(grid, header_row.number, header.names, [*objectives, *named_variables])

    rows, row_remarks = experiment_rows(grid, header)
    if not rows:
        raise grid.error(header_row.number, f"no experiments follow the column names. At least {MIN_ROWS} are needed.")
    columns = split_columns(header.names, rows)
    if grid.delimiter:
        refuse_overlong_rows(grid, header_row, rows)
        refuse_shifted_rows(grid, header_row, rows, columns)
    count = len(objectives)
    roles = assign_roles(grid, header_row.number, columns, asked[:count], asked[count:] or None)

    used = [*roles.variables, *roles.objectives]
    reader = ValueReader(grid, rows, columns, decimal)
    values = np.column_stack([reader.read(column, optional=column.index not in asked) for column in used])
    refuse_hidden_totals(grid, rows, columns, values)
    complete = ~np.isnan(values).any(axis=1)
    gap_remarks = _account_for_gaps(grid, rows, used, values)
    return Experiments(
        variable_names=tuple(column.name for column in roles.variables),
        objective_names=tuple(column.name for column in roles.objectives),
        x=np.ascontiguousarray(values[complete, :-count]),
        objectives=np.ascontiguousarray(values[complete, -count:]),
        left_out=roles.left_out,
        dropped_rows=tuple(rows[position].number for position in np.flatnonzero(~complete)),
        remarks=(*gap_remarks, *grid.remarks, *row_remarks, *roles.remarks, *reader.remarks),
    )


def _check_arguments(objectives: Sequence[str], variables: Sequence[str] | None, decimal: str | None) -> None:
    given = {"objectives": objectives} | ({} if variables is None else {"variables": variables})
    for kind, names in given.items():
        if isinstance(names, str) or not len(names) or not all(isinstance(name, str) for name in names):
            raise InputError(f"The {kind} must be a list of one or more column names, not {names!r}.")
    if decimal is not None and decimal not in MARK_NAMES:
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")


def _account_for_gaps(grid: Grid, rows: Sequence[Row], used: Sequence[Column], values: Floats) -> list[str]:
    """Refuse too few complete rows. Either way, name the column with the most gaps if it costs many rows."""
    gaps = np.isnan(values)
    complete = int((~gaps.any(axis=1)).sum())
    worst = int(gaps.sum(axis=0).argmax())
    lacking = [rows[position].number for position in np.flatnonzero(gaps[:, worst]).tolist()]
    cause = f"The most gaps are in {used[worst].place}: {row_list(lacking)}."
    if complete < MIN_ROWS:
        remedy = f"{cause} Fill them in, or leave that column out." if lacking else "Add more experiments."
        raise InputError(f"{grid.source} has too few complete rows: {complete}, and {MIN_ROWS} are needed. {remedy}")
    return [cause] if 5 * len(lacking) > len(rows) else []
