"""A few rows of many columns, as a table."""

import shutil

from rich.cells import cell_len

from asyncblo.analysis.text.tables import table
from asyncblo.arrays import Floats
from asyncblo.display.wording import counted
from asyncblo.search.selection import spread_rows

MOST_ANSWERS = 10
MOST_LINES = 24

Column = list[str]


def rows_to_show(objectives: Floats) -> list[int]:
    return sorted(spread_rows(objectives, MOST_ANSWERS).tolist())


def columns_table(columns: list[Column], rows: list[int], total: int, noun: str, more: str) -> str:
    """Columns that do not fit the width go on in further blocks, up to about a screenful."""
    numbers = ["#", *(str(row + 1) for row in rows)]
    blocks = _blocks(numbers, columns, shutil.get_terminal_size().columns)
    shown = MOST_LINES // (len(rows) + 2)
    parts = [table(list(zip(numbers, *block, strict=True)), left=0) for block in blocks[:shown]]
    hidden = {noun: total - len(rows), "column": sum(map(len, blocks[shown:]))}
    if left_out := [counted(count, f"more {name}") for name, count in hidden.items() if count]:
        parts.append(f"{more} {' and '.join(left_out)}.")
    return "\n\n".join(parts)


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
