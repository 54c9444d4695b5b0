"""Which columns are objectives, which are variables, and why the others are left out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asyncblo.datafiles.columns import Column
from asyncblo.datafiles.grid import Grid
from asyncblo.datafiles.names import find_name, matching
from asyncblo.datafiles.wording import column_letters, listing, quote
from asyncblo.errors import InputError

# The patterns match a name's words in lower case, with one space between them.
_RUN = r"run|row|trial|exp|expt|experiment|obs|observation|record|serial|versuch|lauf|essai"
_THING = r"sample|test|case|batch|lot|point|design|specimen|item|entry|job|sim|simulation|probe|s|sl|sr|lfd"
_NUMBER = r"id|no|nr|num|number|#|idx|index|label|name"
LABEL_NAME = re.compile(
    rf"{_RUN}|id|no|nr|#|idx|.+ id|(?:{_RUN}|{_THING}) ?(?:{_NUMBER})|(?:run|std|standard) ?order|unnamed 0(?: \d+)?"
)
COUNTER_NAME = re.compile(rf"{_THING}|{_NUMBER}|i|order|seq|sequence|iter|iteration|eval|evaluation")
DATE_NAME = re.compile(r"(?:.* )?(?:date|datum|fecha|datetime|timestamp)(?: .*)?")
EARLIEST_SERIAL_DATE = 20_000  # spreadsheets count days from 1900, so this is in 1954


@dataclass(frozen=True)
class Roles:
    variables: list[Column]
    objectives: list[Column]
    left_out: dict[str, str]
    remarks: list[str]


def locate(grid: Grid, header_row: int, names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The index of each wanted column."""
    indices: list[int] = []
    for name in wanted:
        found = matching(name, names)
        if len(found) > 1:
            letters = listing([column_letters(index) for index in found])
            raise grid.error(header_row, f"{quote(name)} names the columns {letters}. Give them different names.")
        try:
            index = find_name(name, names)
        except InputError as error:
            hint = " Columns must be separated by commas, semicolons or tabs." if len(names) == 1 else ""
            raise grid.error(header_row, f"{error}{hint if grid.delimiter else ''}") from None
        if index in indices:
            raise grid.error(
                header_row,
                "it is asked for twice. Name a column once, as either a variable or an objective.",
                f"column {quote(names[index])}",
            )
        indices.append(index)
    return indices


def assign_roles(
    grid: Grid, header_row: int, columns: Sequence[Column], objectives: Sequence[int], variables: Sequence[int] | None
) -> Roles:
    reasons = {
        column.index: _reason_to_leave_out(column) or ("" if variables is None else "not asked for")
        for column in columns
        if column.index not in objectives and column.index not in (variables or ())
    }
    remarks = []
    if variables is None:
        variables = [index for index, reason in reasons.items() if not reason]
        _check_names(grid, header_row, columns, variables)
        remarks = [
            f"The variable {quote(columns[index].name)} counts up by one. "
            "If it only labels the rows, name the others with --variables."
            for index in variables
            if _counts_up(columns[index])
        ]
    left_out: dict[str, str] = {}
    for index, reason in reasons.items():
        name, letters = columns[index].name, f"column {column_letters(index)}"
        if reason and (name or reason != "empty"):
            left_out[f"{name} ({letters})" if name in left_out else name or letters] = reason
    if not variables:
        others = listing([f"{quote(name)} ({reason})" for name, reason in left_out.items()])
        raise grid.error(
            header_row,
            f"no column is left for the variables{f' after leaving out {others}' if others else ''}. "
            "Add columns of numbers, or name them with --variables.",
        )
    return Roles([columns[index] for index in variables], [columns[index] for index in objectives], left_out, remarks)


def _check_names(grid: Grid, header_row: int, columns: Sequence[Column], variables: Sequence[int]) -> None:
    names = [column.name for column in columns]
    for index in variables:
        if not names[index] or names.count(names[index]) > 1:
            problem = f"shares the name {quote(names[index])} with another" if names[index] else "has no name"
            raise grid.error(
                header_row,
                f"this column of numbers {problem}. Give it a name of its own, or name the others with --variables.",
                f"column {column_letters(index)}",
            )


def _reason_to_leave_out(column: Column) -> str | None:
    numbers = column.numbers
    if not len(numbers) and not column.texts:
        return "empty"
    words = " ".join(re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name))).lower()
    whole = bool((numbers == np.round(numbers)).all()) and not column.unit
    if whole and LABEL_NAME.fullmatch(words):
        return "run labels"
    if not column.holds_numbers:
        return "dates" if column.holds_dates else "text"
    if DATE_NAME.fullmatch(words) and (numbers >= EARLIEST_SERIAL_DATE).all():
        return "dates"
    # A counter may have been shuffled, or have lost some rows.
    is_dense = whole and len(set(numbers)) == len(numbers) and numbers.max(initial=0) < 2 * len(numbers)
    if COUNTER_NAME.fullmatch(words) and (is_dense or _counts_up(column)):
        return "run labels"
    if not column.name:
        if _counts_up(column) or (column.index == 0 and whole and len(set(numbers)) == len(column.cells)):
            return "run labels"  # pandas' index, perhaps filtered or sorted
        if 2 * len(numbers) < len(column.cells):
            return "no name"  # jottings beside the table
    return None


def _counts_up(column: Column) -> bool:
    numbers = column.numbers
    return len(numbers) > 2 and not column.unit and np.array_equal(numbers, np.round(numbers[0]) + range(len(numbers)))
