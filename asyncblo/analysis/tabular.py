"""Named columns as a CSV, JSON or npz file."""

import csv
import io
import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asyncblo.analysis.destination import write_whole
from asyncblo.errors import InputError

Columns = Mapping[str, NDArray[Any]]

_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_AT_ONCE = 20_000


def inert(value: object) -> object:
    """Text that a spreadsheet would take for a formula gets the apostrophe that marks it as text."""
    if isinstance(value, str) and (value.startswith(("\t", "\r")) or value.lstrip().startswith(_FORMULA_STARTS)):
        return f"'{value}"
    return value


def distinct(columns: Iterable[tuple[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    """A name that is taken gets a number."""
    named: dict[str, NDArray[Any]] = {}
    for name, values in columns:
        free, number = name, 1
        while free in named:
            number += 1
            free = f"{name}_{number}"
        named[free] = values
    return named


def table_format(path: Path) -> str:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"Cannot tell a format from {path}. End its name with {', '.join(_WRITERS)}.")
    return path.suffix.lower()


def write_table(path: str | os.PathLike[str], columns: Columns) -> None:
    """Floats keep their full precision. A file that is there already is replaced only by a whole new one."""
    write = _WRITERS[table_format(Path(path))]
    write_whole(path, lambda file: write(file, columns))


def _rows(columns: Columns) -> Iterable[list[list[Any]]]:
    """Some at a time, column by column, with None for what is not a number."""
    for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        parts = [values[start : start + _ROWS_AT_ONCE] for values in columns.values()]
        yield [
            [value if math.isfinite(value) else None for value in part.tolist()]
            if part.dtype.kind == "f"
            else part.tolist()
            for part in parts
        ]


def _csv(file: io.BufferedWriter, columns: Columns) -> None:
    text = io.TextIOWrapper(file, encoding="utf-8", errors="backslashreplace", newline="")
    writer = csv.writer(text)
    writer.writerow(map(inert, columns))
    numeric = [values.dtype.kind in "fiub" for values in columns.values()]
    for parts in _rows(columns):
        writer.writerows(
            zip(*(part if plain else map(inert, part) for part, plain in zip(parts, numeric, strict=True)), strict=True)
        )
    text.detach()


def _json(file: io.BufferedWriter, columns: Columns) -> None:
    """A list with an object for each row."""
    separator = b"\n"
    file.write(b"[")
    for parts in _rows(columns):
        for row in zip(*parts, strict=True):
            file.write(separator + json.dumps(dict(zip(columns, row, strict=True))).encode())
            separator = b",\n"
    file.write(b"\n]\n")


def _npz(file: io.BufferedWriter, columns: Columns) -> None:
    """`np.savez` would take a column named "file" for its own argument."""
    import zipfile

    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, values in columns.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(
                    member,
                    np.array(values.tolist(), dtype=str) if values.dtype.kind in "OT" else values,
                    allow_pickle=False,
                )


_WRITERS: dict[str, Callable[[io.BufferedWriter, Columns], None]] = {".csv": _csv, ".json": _json, ".npz": _npz}
