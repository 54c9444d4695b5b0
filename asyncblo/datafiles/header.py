"""Finding the row of column names, below whatever titles and export details precede it."""

from collections.abc import Sequence
from typing import NamedTuple

from asyncblo.datafiles.cells import is_meant_as_number
from asyncblo.datafiles.grid import Row, as_text
from asyncblo.datafiles.limits import HEADER_SEARCH_ROWS
from asyncblo.datafiles.names import matching, name_key


class Header(NamedTuple):
    position: int  # among the grid's rows
    names: list[str]
    objectives_found: int
    has_data: bool

    @property
    def merit(self) -> tuple[int, bool, int]:
        return self.objectives_found, self.has_data, sum(map(bool, self.names))


def find_header(rows: Sequence[Row], objectives: Sequence[str]) -> Header:
    """The first row that names the objectives and has experiments below it, or else the nearest thing to one."""
    rows = rows[:HEADER_SEARCH_ROWS]
    keys = {name_key(name) for name in objectives}
    names = [_names(row, keys) for row in rows]
    found = [len(keys.intersection(map(name_key, candidates))) for candidates in names]
    if not any(found):
        return _header_by_shape(rows, names)
    most = max(found)
    positions = [position for position, count in enumerate(found) if count == most]
    headers = []
    for position, end in zip(positions, [*positions[1:], len(rows)], strict=True):
        columns = [index for name in objectives for index in matching(name, names[position])[:1]]
        # The next candidate counts too: it may be an experiment with "y" in a column of answers.
        has_data = any(_is_experiment(row, columns) for row in rows[position + 1 : end + 1])
        headers.append(Header(position, names[position], most, has_data))
        if has_data:
            break
    return max(headers, key=lambda header: header.merit)


def _names(row: Row, keys: set[str]) -> list[str]:
    names = [as_text(cell) for cell in row.cells]
    first = names[0]
    if first.startswith("# ") and not first.lower().startswith("# of ") and name_key(first) not in keys:
        names[0] = first[2:].strip()  # numpy writes its header as a comment
    return names


def _is_experiment(row: Row, objective_columns: Sequence[int]) -> bool:
    numbers = {index for index, cell in enumerate(row.cells) if is_meant_as_number(cell)}
    return numbers > set(objective_columns)


def _header_by_shape(rows: Sequence[Row], names: Sequence[list[str]]) -> Header:
    """The fullest row above the first numbers, so that a message can list the names that the file does have."""
    best = Header(0, [], 0, has_data=False)
    for position, row in enumerate(rows):
        if sum(map(is_meant_as_number, row.cells)) >= 2:
            return best._replace(has_data=bool(best.names))
        best = max(best, Header(position, names[position], 0, has_data=False), key=lambda header: header.merit)
    return best
