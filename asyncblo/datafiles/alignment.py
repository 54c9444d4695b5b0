"""Rows of delimited text with too many or too few cells, whose numbers may be under the wrong names."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from asyncblo.datafiles.cells import is_number
from asyncblo.datafiles.columns import Column
from asyncblo.datafiles.grid import Grid, Row, as_text
from asyncblo.datafiles.wording import quote


def refuse_overlong_rows(grid: Grid, header_row: Row, rows: Sequence[Row]) -> None:
    for row in rows:
        if len(row.cells) > header_row.width:
            hint = ", such as a number with a decimal comma" if grid.delimiter == "," else ""
            raise grid.error(
                row.number,
                f"there are {len(row.cells)} cells, but {header_row.width} in the header in row {header_row.number}, "
                f"so {quote(as_text(row.cells[-1]))} has no column. Name every column, and put quotation marks around "
                f"any cell that contains {quote(grid.delimiter or '')}{hint}.",
            )


def refuse_shifted_rows(grid: Grid, header_row: Row, rows: Sequence[Row], columns: Sequence[Column]) -> None:
    """A row may lack a last note or have a spare delimiter, as long as that moves no number."""
    usual = Counter(row.width for row in rows).most_common(1)[0][0]
    numeric = [column for column in columns if column.holds_numbers]
    longest = min(usual, header_row.width)

    @cache
    def takes_numbers(index: int) -> bool:
        return not columns[index].is_for_notes and any(is_number(row.cell(index)) for row in rows if row.width == usual)

    for row in rows:
        if numeric and row.width <= numeric[-1].index:
            lacking = next(column for column in numeric if column.index >= row.width)
            raise grid.error(
                row.number,
                f"the row ends before this column, with {row.width} of {header_row.width} cells, so its numbers may "
                f"have shifted. Separate all its cells with {quote(grid.delimiter or '')}, also the empty ones.",
                lacking.place,
            )
        last = len(row.cells) - 1
        if row.width > longest and is_number(row.cells[last]) and not takes_numbers(last):
            raise grid.error(
                row.number,
                f"the row has {row.width} cells instead of {longest}, and {quote(as_text(row.cells[last]))} seems to "
                f"have shifted into this column. Remove the extra {quote(grid.delimiter or '')}.",
                columns[last].place,
            )
