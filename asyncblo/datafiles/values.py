"""The numbers in the columns that are used: settling the decimal mark, and refusing what is no number."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.datafiles.cells import is_date, is_infinity, is_meant_as_number, quantity, readings
from asyncblo.datafiles.columns import Column
from asyncblo.datafiles.grid import UNCOMPUTED, Grid, Row, as_text
from asyncblo.datafiles.wording import quote
from asyncblo.errors import InputError

MARK_NAMES = {".": "point", ",": "comma"}
INFINITE = "is not finite. Give a finite number, or empty the cell to drop the row."
OUTLIER_RATIO = 100


class ValueReader:
    """Reads a table's columns, each in the light of the others, and keeps remarks on what it had to interpret."""

    def __init__(self, grid: Grid, rows: Sequence[Row], columns: Sequence[Column], decimal: str | None) -> None:
        self.grid, self.rows, self.decimal = grid, rows, decimal
        self.file_marks = {mark for column in columns if not column.texts for mark in _proofs(column)}
        self.remarks: list[str] = []

    def read(self, column: Column, *, optional: bool) -> Floats:
        """A value for each row, NaN where it is missing. An `optional` column is one that the user did not name."""
        if column.texts:
            position = _first_offender(column)
            way_out = " To leave the column out, name the others with --variables." if optional else ""
            if column.cells[position] == UNCOMPUTED:
                raise self.grid.error(
                    self.rows[position].number,
                    "the formula has no stored value. Open the workbook in a spreadsheet, recalculate and save it."
                    + way_out,
                    column.place,
                )
            raise self._error(column, position, _objection(as_text(column.cells[position])) + way_out)
        values = column.with_point if self._mark(column) == "." else column.with_comma
        if np.isinf(values).any():
            raise self._error(column, int(np.isinf(values).argmax()), INFINITE)
        if column.unit == "%":
            self.remarks.append(f"Read the percentages in {column.place} as fractions: 50% is 0.5.")
            return np.array([float(Decimal(repr(value)).scaleb(-2)) for value in values.tolist()])  # rounds only once
        if column.unit:
            self.remarks.append(f"Read {column.place} without its unit {quote(column.unit)}.")
        return values

    def _mark(self, column: Column) -> str:
        """The user's word settles it, or else the column's own cells, the other columns, or the delimiter."""
        proofs = _proofs(column)
        if self.decimal:
            for mark, positions in proofs.items():
                if mark != self.decimal:
                    problem = f"is no number with a decimal {MARK_NAMES[self.decimal]}. Correct the cell, or --decimal."
                    offender = next(at for at in positions if np.isnan(readings(column.cells[at])).any())
                    raise self._error(column, offender, problem)
            return self.decimal
        if len(proofs) == 2:
            rare, usual = sorted(proofs, key=lambda mark: (len(proofs[mark]), -proofs[mark][0]))
            example = proofs[usual][0]
            raise self._error(
                column,
                proofs[rare][0],
                f"has a decimal {MARK_NAMES[rare]}, but {quote(as_text(column.cells[example]))} in row "
                f"{self.rows[example].number} has a decimal {MARK_NAMES[usual]}. Use one of them throughout.",
            )
        point, comma = column.with_point, column.with_comma
        doubtful = np.flatnonzero((point < comma) | (point > comma)).tolist()  # unlike !=, this leaves out NaN
        marks = set(proofs) or self.file_marks
        if not doubtful:
            return next(iter(proofs), ".")
        if not marks and self.grid.delimiter == "," and not any("," in as_text(column.cells[at]) for at in doubtful):
            return "."
        if len(marks) != 1:
            raise self._ambiguity(column, doubtful[0])
        (mark,) = marks
        self._check_thousands(column, mark, [at for at in doubtful if mark not in as_text(column.cells[at])])
        return mark

    def _check_thousands(self, column: Column, mark: str, grouped: list[int]) -> None:
        """1,234 among 1.125 and 2.5 is more likely a slip than a thousand times the rest."""
        if not grouped:
            return
        values = column.with_point if mark == "." else column.with_comma
        rest = np.abs(np.delete(values, grouped))
        rest = rest[~np.isnan(rest)]
        if len(rest) and np.abs(values[grouped]).min() / OUTLIER_RATIO > rest.max():
            raise self._ambiguity(column, grouped[0])
        self.remarks.append(
            f"Read {quote(as_text(column.cells[grouped[0]]))} in {column.place} as {values[grouped[0]]:g}, "
            f"because other numbers have a decimal {MARK_NAMES[mark]}."
        )

    def _ambiguity(self, column: Column, position: int) -> InputError:
        return self._error(
            column,
            position,
            f"is ambiguous. Give --decimal '.' if it means {column.with_point[position]:g}, "
            f"or --decimal ',' if it means {column.with_comma[position]:g}.",
        )

    def _error(self, column: Column, position: int, problem: str) -> InputError:
        cell = quote(as_text(column.cells[position]))
        return self.grid.error(self.rows[position].number, f"{cell} {problem}", column.place)


def _proofs(column: Column) -> dict[str, list[int]]:
    """For each decimal mark, the positions of the cells that are numbers only with that mark, if there are any."""
    no_point, no_comma = np.isnan(column.with_point), np.isnan(column.with_comma)
    only = {".": no_comma & ~no_point, ",": no_point & ~no_comma}
    return {mark: np.flatnonzero(mask).tolist() for mark, mask in only.items() if mask.any()}


def _first_offender(column: Column) -> int:
    """The first text, or in a column where the numbers have a unit, the first cell that lacks it."""
    first = quantity(column.cells[column.texts[0]])
    if first is not None and not len(column.numbers):
        for position in column.texts:
            parts = quantity(column.cells[position])
            if parts is None or parts.unit != first.unit:
                return position
    return column.texts[0]


def _objection(text: str) -> str:
    if is_infinity(text):
        return INFINITE
    if is_date(text):
        return "is a date or time, not a number. If a spreadsheet converted it, enter the number again."
    if quantity(text):
        return "has a unit or suffix that other cells in the column lack. Write plain numbers, all in one unit."
    if is_meant_as_number(text):
        return "is not a plain number. Write it like -1234.5, or empty the cell to drop the row."
    return "is not a number. Correct it, or empty the cell to drop the row."
