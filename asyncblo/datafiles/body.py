"""Which rows below the header are experiments, and not units, comments, totals or the header again."""

import re
from collections.abc import Sequence

from asyncblo.datafiles.cells import is_meant_as_number, is_missing, is_number, is_text
from asyncblo.datafiles.grid import UNCOMPUTED, Grid, Row, as_text, too_many_rows
from asyncblo.datafiles.header import Header
from asyncblo.datafiles.limits import MAX_ROWS
from asyncblo.datafiles.totals import count_closing_totals
from asyncblo.datafiles.wording import row_list

UNIT = re.compile(r"[(\[].*[)\]]|(?:1/|10\^|[^\d+-]).{0,15}")
SAMPLE_ROWS = 20


def experiment_rows(grid: Grid, header: Header) -> tuple[list[Row], list[str]]:
    """The rows, and a remark on each kind of row that was skipped."""
    header_row = grid.rows[header.position]
    skipped = {"above the column names": [row.number for row in grid.rows[: header.position]]}
    margin = next(index for index, name in enumerate(header.names) if name)
    rows: list[Row] = []
    for row in grid.rows[header.position + 1 :]:
        if row.cells == header_row.cells:
            skipped.setdefault("the column names again", []).append(row.number)
        elif _is_comment(row, margin, len(header.names)):
            skipped.setdefault("text only", []).append(row.number)
        else:
            rows.append(row)
    if rows and _is_units(rows[0], rows[1 : 1 + SAMPLE_ROWS]):
        skipped["units"] = [rows.pop(0).number]
    end = len(rows) - count_closing_totals(grid, rows)
    skipped["totals or statistics"] = [row.number for row in rows[end:]]
    if end > MAX_ROWS:
        raise too_many_rows(grid.source)
    return rows[:end], [f"Skipped {row_list(numbers)} ({kind})." for kind, numbers in skipped.items() if numbers]


def _is_comment(row: Row, margin: int, columns: int) -> bool:
    """Whether the row starts with # or is one text on its own. `margin` is the index of the first named column."""
    start = margin if row.cells[0] == "" else 0
    first = row.cell(start)
    if not isinstance(first, str):
        return False
    if first.startswith("#") and not is_missing(first):  # "#1" may label an experiment
        return row.width < columns or not any(map(is_number, row.cells))
    if len(row.cells) > start + 1 or is_missing(first) or is_meant_as_number(first):
        return False
    words = re.split(r"[,;|\s]+", first)  # an experiment written with another delimiter must not pass for a comment
    return sum(map(is_number, words)) < max(2, len(words) / 2)


def _is_units(row: Row, below: Sequence[Row]) -> bool:
    """Whether the row holds no number at all, and short texts at the top of columns of numbers."""
    if any(map(is_number, row.cells)) or UNCOMPUTED in row.cells:
        return False
    tops = [
        as_text(cell)
        for index, cell in enumerate(row.cells)
        if is_text(cell) and 2 * sum(is_number(other.cell(index)) for other in below) > len(below)
    ]
    return bool(tops) and all(UNIT.fullmatch(top) for top in tops)
