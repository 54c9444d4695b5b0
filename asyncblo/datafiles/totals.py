"""Rows of totals and statistics, which would pass for experiments."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.datafiles.cells import is_meant_as_number, is_number, is_text
from asyncblo.datafiles.columns import Column
from asyncblo.datafiles.grid import Grid, Row, as_text
from asyncblo.datafiles.wording import column_letters, quote
from asyncblo.errors import InputError

_TOTAL = r"(?:grand |sub[- ]?)?totals?|totale|totaal|gesamt|summe|somme|suma|итого|合計|合计"
_STATISTIC = (
    r"sum|mean|avg|std|sd|st(?:d|andard)?[. ]*dev(?:iation)?|variance|count|mittelwert|durchschnitt|moyenne|promedio"
)
_EVERYDAY = r"average|median|min|max|minimum|maximum"  # these also describe experiments
LABEL = re.compile(
    rf"(?:(?P<total>{_TOTAL})|{_STATISTIC}|(?P<everyday>{_EVERYDAY}))\.?\s*(?::|\(.*\))?", flags=re.IGNORECASE
)
EXTREME = re.compile(r"min|max", re.IGNORECASE)
REMEDY = "Delete the row if it is no experiment."


def count_closing_totals(grid: Grid, rows: Sequence[Row]) -> int:
    """How many rows at the end are plainly totals or statistics. One that only may be is an error."""
    labels: list[tuple[Row, int]] = []
    for row in reversed(rows):
        index = _label_column(row)
        if index is None:
            break
        labels.append((row, index))
    above = rows[: len(rows) - len(labels)]
    if not labels or not above:
        return 0
    for count, (row, index) in enumerate(labels):
        label = as_text(row.cells[index])
        if not _is_total(label) and any(other.cell(index) == label for other in above):
            labels = labels[:count]  # a category, as in a column of pooling methods
            break
    only_extremes = all(EXTREME.match(as_text(row.cells[index])) for row, index in labels)
    for row, index in labels:
        may_be_a_note = _follows_numbers(row, index) and any(is_text(other.cell(index)) for other in above)
        texts = sum(is_text(cell) and not is_meant_as_number(cell) for cell in row.cells)
        if only_extremes or may_be_a_note or texts > 1:
            raise _doubtful_label(grid, row, index)
    return len(labels)


def refuse_hidden_totals(grid: Grid, rows: Sequence[Row], columns: Sequence[Column], values: Floats) -> None:
    """Refuse a total among the experiments, or one at the end that has no label. `values` has a row for each row."""
    labelled = {
        position: column.index
        for column in columns
        for position in column.texts
        if LABEL.fullmatch(as_text(column.cells[position]))
    }
    start = 0
    for position, index in sorted(labelled.items()):
        row = rows[position]
        is_total = _is_total(as_text(row.cells[index])) and not _follows_numbers(row, index)
        group = values[start:position] if position else values[1:]
        if is_total or _summarises(values[position], group):
            raise _doubtful_label(grid, row, index)
        start = position + 1
    if _summarises(values[-1], values[:-1]):
        raise grid.error(
            rows[-1].number, f"its numbers are the sums or means of the rows above. {REMEDY} If it is one, move it up."
        )


def _is_total(label: str) -> bool:
    match = LABEL.fullmatch(label)
    return bool(match and match["total"])


def _follows_numbers(row: Row, index: int) -> bool:
    return any(map(is_number, row.cells[:index]))


def _label_column(row: Row) -> int | None:
    for index, cell in enumerate(row.cells):
        match = LABEL.fullmatch(as_text(cell))
        if match and not (match["everyday"] and _follows_numbers(row, index)):
            return index
    return None


def _doubtful_label(grid: Grid, row: Row, index: int) -> InputError:
    return grid.error(
        row.number,
        f"{quote(as_text(row.cells[index]))} suggests totals or statistics. {REMEDY} If it is one, change that label.",
        f"column {column_letters(index)}",
    )


def _summarises(row: Floats, group: Floats) -> bool:
    """Whether each of the row's numbers is, after rounding, its column's sum or mean."""
    if len(group) < 2 or np.isnan(row).any() or np.isnan(group).all(axis=0).any():
        return False  # an incomplete row is dropped anyway
    with np.errstate(over="ignore", invalid="ignore"):
        spread = np.nanstd(group, axis=0)
        last_place = np.array([10.0 ** int(Decimal(repr(value)).as_tuple().exponent) for value in row.tolist()])
        tolerance = np.minimum(last_place / 2, spread / 20) + 1e-9 * spread + 1e-14 * np.abs(row)
        misses = np.minimum(np.abs(row - np.nansum(group, axis=0)), np.abs(row - np.nanmean(group, axis=0)))
    return bool(np.isfinite(spread).all() and (misses <= tolerance).all() and (spread > 0).sum() >= 2)
