"""What every format is read into: numbered rows of cells, with no meaning attached yet."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from asyncblo.datafiles.limits import HEADER_SEARCH_ROWS, MAX_COLUMNS, MAX_ROWS
from asyncblo.errors import InputError

Cell = str | float  # text is trimmed; only a workbook has floats
UNCOMPUTED = "=(formula without a value)"


class Row(NamedTuple):
    number: int  # as the user's editor or spreadsheet shows it
    cells: list[Cell]  # up to the last that is not empty
    width: int  # with the empty ones at the end

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    source: str  # the file and sheet, quoted for messages
    rows: list[Row]  # none is empty
    delimiter: str | None = None  # None in a workbook
    remarks: tuple[str, ...] = ()

    def error(self, row: int, problem: str, column: str = "") -> InputError:
        return InputError(f"{self.source}, row {row}{', ' if column else ''}{column}: {problem}")


def trimmed_row(number: int, cells: list[Cell]) -> Row:
    width = len(cells)
    while cells and cells[-1] == "":
        cells.pop()
    return Row(number, cells, width)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def too_many_rows(source: str) -> InputError:
    return InputError(f"{source} has more than {MAX_ROWS:,} rows, which is the limit. Save a sample of them.")


def within_limits(source: str, rows: Iterable[Row]) -> list[Row]:
    """Collect rows, and stop as soon as no table within the limits could hold them."""
    collected: list[Row] = []
    for row in rows:
        if len(row.cells) > MAX_COLUMNS:
            raise InputError(
                f"{source}, row {row.number}: there are {len(row.cells):,} columns, and the limit is {MAX_COLUMNS:,}. "
                "Save only the variables and objectives, with a row for each experiment."
            )
        if len(collected) == MAX_ROWS + 2 * HEADER_SEARCH_ROWS:  # room for titles and footnotes
            raise too_many_rows(source)
        collected.append(row)
    return collected
