"""Opening a file, and telling its format by its content."""

import os
from collections.abc import Sequence
from pathlib import Path

from asyncblo.datafiles.delimited import read_delimited
from asyncblo.datafiles.grid import Grid
from asyncblo.datafiles.limits import MAX_BYTES
from asyncblo.datafiles.workbook import read_workbook
from asyncblo.errors import InputError

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or has a password. Save it as .xlsx or CSV, without one",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF-": "a PDF document. Save the table as CSV or .xlsx",
}


def read_grid(
    path: str | os.PathLike[str], objectives: Sequence[str], variables: Sequence[str], sheet: str | None
) -> Grid:
    source = repr(os.fspath(path))
    data = _read_bytes(Path(path), source)
    if data.startswith(ZIP):
        return read_workbook(data, source, objectives, sheet)
    for signature, problem in UNREADABLE.items():
        if data.startswith(signature):
            raise InputError(f"{source} is {problem}.")
    if sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheets. Leave out --sheet.")
    return read_delimited(data, source, objectives, variables)


def _read_bytes(path: Path, source: str) -> bytes:
    try:
        if path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)  # a pipe declares no size
            if len(data) <= MAX_BYTES:
                return data
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. Give the path of a CSV or .xlsx file.") from None
    raise InputError(f"{source} is larger than {MAX_BYTES / 1e6:,.0f} MB, which is the limit. Save a sample of it.")
