"""A few of a result's answers, as a table."""

import shutil
from collections.abc import Iterator

from rich.cells import cell_len

from asyncblo.arrays import Floats
from asyncblo.cli.tables import table
from asyncblo.display.wording import counted, harmless, number
from asyncblo.engine.result import Result
from asyncblo.problem.variables import Real, from_description, native
from asyncblo.search.selection import spread_subset

MOST_ANSWERS = 10
MOST_LINES = 24

Column = list[str]


def answers_table(result: Result) -> str:
    if not len(result.x):
        return ""
    rows = rows_to_show(result.leader_objectives)
    return columns_table(list(_columns(result, rows)), rows, len(result.x), "answer")


def rows_to_show(objectives: Floats) -> list[int]:
    return sorted(spread_subset(objectives, MOST_ANSWERS).tolist())


def columns_table(columns: list[Column], rows: list[int], total: int, noun: str) -> str:
    """Columns that do not fit the width go on in further blocks, up to about a screenful."""
    numbers = ["#", *(str(row + 1) for row in rows)]
    blocks = _blocks(numbers, columns, shutil.get_terminal_size().columns)
    shown = MOST_LINES // (len(rows) + 2)
    parts = [table(list(zip(numbers, *block, strict=True)), left=0) for block in blocks[:shown]]
    hidden = {noun: total - len(rows), "column": sum(map(len, blocks[shown:]))}
    if left_out := [counted(count, f"more {name}") for name, count in hidden.items() if count]:
        parts.append(f"--json gives {' and '.join(left_out)}.")
    return "\n\n".join(parts)


def _columns(result: Result, rows: list[int]) -> Iterator[Column]:
    for role, objectives in (("leader", result.leader_objectives), ("follower", result.follower_objectives)):
        for objective, values in zip(result.problem[role]["objectives"], objectives[rows].T, strict=True):
            yield [
                harmless(objective["name"]) + " (predicted)" * (role in result.predicted),
                *(number(value, 5) for value in values),
            ]
    for role, points in (("leader", result.x), ("follower", result.y)):
        for description, values in zip(result.problem[role]["variables"], points[rows].T, strict=True):
            variable = from_description(description)
            cells = map(number, values) if isinstance(variable, Real) else map(harmless, native(variable, values))
            yield [harmless(description["name"]), *cells]


def _blocks(numbers: Column, columns: list[Column], width: int) -> list[list[Column]]:
    blocks: list[list[Column]] = []
    room = 0
    for column in columns:
        needed = 2 + max(map(cell_len, column))
        if needed > room:
            blocks.append([])
            room = width - len(numbers[-1])
        blocks[-1].append(column)
        room -= needed
    return blocks
