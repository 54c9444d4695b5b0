"""The experiments' cells column by column, read with both decimal marks until one is chosen."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.datafiles.cells import MISSING, is_date, is_meant_as_number, is_missing, quantity, readings
from asyncblo.datafiles.grid import Cell, Row
from asyncblo.datafiles.wording import column_letters, quote

PLAIN = re.compile(r"[0-9eE+.,-]*")
NOTE_NAME = re.compile(r"(?:note|comment|remark|description)s?", re.IGNORECASE)
SAMPLE_CELLS = 500


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    cells: Sequence[Cell]
    with_point: Floats  # each cell's value if the decimal mark is a point, or NaN
    with_comma: Floats
    texts: list[int]  # where a cell is neither a number nor missing
    unit: str = ""  # written beside every number

    @property
    def place(self) -> str:
        return f"column {quote(self.name) if self.name else column_letters(self.index)}"

    @property
    def is_for_notes(self) -> bool:
        return NOTE_NAME.fullmatch(self.name) is not None

    @cached_property
    def numbers(self) -> Floats:
        """The cells that are numbers, in either reading."""
        either = np.where(np.isnan(self.with_point), self.with_comma, self.with_point)
        return either[~np.isnan(either)]

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether so many cells are numbers that the others are more likely mistakes than a column of text."""
        sample = self._sample_of_texts()
        share = sum(map(is_meant_as_number, sample)) / max(len(sample), 1)
        meant = share * len(self.texts) + len(self.numbers)
        filled = len(self.texts) + len(self.numbers)
        return filled > 0 and not self.is_for_notes and (meant >= filled / 2 or meant >= max(3, filled / 5))

    @property
    def holds_dates(self) -> bool:
        sample = self._sample_of_texts()
        return 2 * sum(map(is_date, sample)) > len(sample)

    def _sample_of_texts(self) -> list[Cell]:
        return [self.cells[position] for position in self.texts[:: 1 + len(self.texts) // SAMPLE_CELLS]]


def split_columns(names: Sequence[str], rows: Sequence[Row]) -> list[Column]:
    padded = zip_longest(names, *(row.cells for row in rows), fillvalue="")
    return [_column(index, str(name), cells) for index, (name, *cells) in enumerate(padded)]


def _column(index: int, name: str, cells: Sequence[Cell]) -> Column:
    if plain := _plain_readings(cells):
        return Column(index, name, cells, *plain, texts=[])
    bare, unit = _without_unit(cells)
    known = {cell: readings(cell) for cell in set(bare)}
    with_point, with_comma = np.array([known[cell] for cell in bare]).T
    others = np.flatnonzero(np.isnan(with_point) & np.isnan(with_comma)).tolist()
    texts = [position for position in others if not is_missing(cells[position])]
    return Column(index, name, cells, with_point, with_comma, texts, unit)


def _plain_readings(cells: Sequence[Cell]) -> tuple[Floats, Floats] | None:
    """A short cut for the usual column: plain or missing numbers, one decimal mark, and a cell that proves it."""
    texts = ["" if cell.lower() in MISSING else cell for cell in cells if isinstance(cell, str)]
    joined = "".join(texts)
    if len(texts) < len(cells) or not PLAIN.fullmatch(joined) or ("." in joined and "," in joined):
        return None
    with suppress(ValueError):
        values = np.array([float(text.replace(",", ".") or "nan") for text in texts])
        if "." not in joined and "," not in joined:
            return values, values
        if any(np.isnan(readings(text)).sum() == 1 for text in texts[:SAMPLE_CELLS]):
            # The mark is proven, so a cell such as 1.234 needs no second reading.
            other = np.where(["." in text or "," in text for text in texts], np.nan, values)
            return (values, other) if "." in joined else (other, values)
    return None


def _without_unit(cells: Sequence[Cell]) -> tuple[Sequence[Cell], str]:
    """The cells without their unit, and that unit, if every one has the same."""
    bare: list[Cell] = []
    unit = ""
    for cell in cells:
        if is_missing(cell):
            bare.append("")
            continue
        parts = quantity(cell)
        if parts is None or unit not in ("", parts.unit):
            return cells, ""
        bare.append(parts.number)
        unit = parts.unit
    return bare, unit
