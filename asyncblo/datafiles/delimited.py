"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from asyncblo.datafiles.cells import is_number
from asyncblo.datafiles.decoding import decode
from asyncblo.datafiles.grid import Grid, Row, too_many_rows, trimmed_row, within_limits
from asyncblo.datafiles.header import find_header
from asyncblo.datafiles.limits import HEADER_SEARCH_ROWS, MAX_COLUMNS, MAX_ROWS
from asyncblo.errors import InputError

DELIMITERS = "\t;,|"
DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
LINE_WITH_DIGIT = re.compile(r"[0-9][^\r\n]*")
MARKUP = re.compile(r'\s*(?:<(?:\?xml|!doctype|html|table)|\[\s*[{\[]|\{\s*")', re.IGNORECASE)


def read_delimited(data: bytes, source: str, objectives: Sequence[str], variables: Sequence[str]) -> Grid:
    text, remarks = decode(data, source, [*objectives, *variables])
    if MARKUP.match(text):
        raise InputError(f"{source} holds HTML, XML or JSON. Save the table as CSV or .xlsx.")
    if not text.strip(DELIMITERS + " \r\n"):
        return Grid(source, [])
    if _is_far_too_long(text):
        raise too_many_rows(source)
    declared = DECLARATION.match(text)
    # Windows' text mode doubles the CR of a CSV writer's CRLF. The declaration's line end stays, to keep row numbers.
    lines = io.StringIO(text[declared.end() if declared else 0 :].replace("\r\r\n", "\n"), newline=None).readlines()
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda each: _merit(lines, each, objectives))
    return Grid(source, within_limits(source, _rows(lines, delimiter, source)), delimiter, remarks)


def _is_far_too_long(text: str) -> bool:
    """A quick look, before millions of lines are held in memory. A quoted cell may take several."""
    most = (MAX_ROWS + 2 * HEADER_SEARCH_ROWS) * (5 if '"' in text else 1)
    if max(text.count("\n"), text.count("\r")) <= most:
        return False
    return next(islice(LINE_WITH_DIGIT.finditer(text), most, None), None) is not None


def _merit(lines: Sequence[str], delimiter: str, objectives: Sequence[str]) -> tuple[int, bool, int]:
    """The right delimiter is the one that reveals the header. Counting only breaks ties: decimal commas mislead it."""
    rows: list[Row] = []
    with suppress(InputError):  # it is raised again if this delimiter wins
        for row in islice(_rows(lines, delimiter, ""), HEADER_SEARCH_ROWS):
            if len(row.cells) > MAX_COLUMNS:
                return len(objectives), True, len(row.cells)  # let it win, and be refused at once
            rows.append(row)
    found, has_data, _ = find_header(rows, objectives).merit
    return found, has_data, sum(len(row.cells) - 1 for row in rows)


def _rows(lines: Sequence[str], delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for fields in reader:
            if reader.line_num > done + 1 and _swallows_rows(lines[done : reader.line_num], delimiter, len(fields)):
                raise InputError(
                    f"{source}, row {done + 1}: a quotation mark opens a cell that takes in the rows below it. "
                    "Close or remove it."
                )
            row = trimmed_row(done + 1, [field.strip() for field in fields])
            done = reader.line_num
            if row.cells:
                yield row
    except csv.Error:
        raise InputError(
            f"{source}, row {done + 1}: a cell has more than {csv.field_size_limit():,} characters. "
            "Shorten it, or close its quotation mark."
        ) from None


def _swallows_rows(lines: Sequence[str], delimiter: str, width: int) -> bool:
    """Whether several lines of one record would each pass for an experiment, as after a stray quotation mark."""
    split = (line.split(delimiter) for line in lines)
    whole = (cells for cells in split if len(cells) >= width and sum(is_number(cell.strip()) for cell in cells) >= 2)
    return len(list(islice(whole, 2))) == 2
