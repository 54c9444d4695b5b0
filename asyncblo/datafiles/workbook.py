"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import Any

from asyncblo.datafiles.grid import UNCOMPUTED, Cell, Grid, Row, trimmed_row, within_limits
from asyncblo.datafiles.header import find_header
from asyncblo.datafiles.limits import HEADER_SEARCH_ROWS, MAX_UNPACKED_BYTES
from asyncblo.datafiles.names import matching
from asyncblo.datafiles.wording import quote, quote_all
from asyncblo.errors import InputError

Place = tuple[int, int]  # a row's number and a column's index


def read_workbook(data: bytes, source: str, objectives: Sequence[str], sheet: str | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it would not save
            return _read(data, source, objectives, sheet)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own, with no common base
        raise InputError(
            f"{source} is damaged, or is no Excel workbook ({quote(str(error))}). Save it again as .xlsx or CSV."
        ) from error


def _read(data: bytes, source: str, objectives: Sequence[str], wanted_sheet: str | None) -> Grid:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_archive(archive, source)
        zeros_are_suspect = _awaits_calculation(archive)
    with closing(_open(data, formulas=False)) as book:
        sheet = _choose_sheet(book.worksheets, source, objectives, wanted_sheet)
        remarks: tuple[str, ...] = ()
        if len(book.worksheets) > 1:
            source = f"{source}, sheet {quote(sheet.title)}"
            remarks = (f"Read the sheet {quote(sheet.title)}, one of {len(book.worksheets)}.",)
        blanks: set[Place] = set()
        rows = within_limits(source, _rows(sheet, blanks))
    zeros = {(row.number, index) for row in rows if zeros_are_suspect for index in _zero_columns(row)}
    if blanks or zeros:  # openpyxl gives either values or formulas, so telling them apart takes a second pass
        formulas = _formula_places(data, sheet.title)
        rows = _mark_uncomputed(rows, formulas if formulas <= blanks | zeros else formulas & blanks)
    return Grid(source, within_limits(source, rows), remarks=remarks)


def _check_archive(archive: zipfile.ZipFile, source: str) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source} unpacks to {size / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
            "Save only the sheet with the experiments, as CSV."
        )
    members = archive.namelist()
    if "content.xml" in members:
        raise InputError(f"{source} is an OpenDocument file (.ods). Save it as .xlsx or CSV.")
    if "xl/workbook.bin" in members:
        raise InputError(f"{source} is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
    if "[Content_Types].xml" not in members:
        raise InputError(f"{source} is a zip archive, but no Excel workbook. Unpack it, or save it as .xlsx or CSV.")


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Libraries such as XlsxWriter store 0 for every formula, and ask the spreadsheet to calculate on opening."""
    part = "xl/workbook.xml"
    return part in archive.namelist() and re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(part)) is not None


def _open(data: bytes, *, formulas: bool) -> Any:
    import openpyxl  # slow to import, and most tables are text

    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows, and the others would be lost
    return book


def _choose_sheet(sheets: Sequence[Any], source: str, objectives: Sequence[str], wanted: str | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        found = matching(wanted, titles)
        if len(found) != 1:
            raise InputError(f"{source} has no sheet {quote(wanted)}. Choose from: {quote_all(titles)}.")
        return sheets[found[0]]
    if len(sheets) == 1:
        return sheets[0]
    merits = []
    for sheet in sheets:
        header = find_header(list(islice(_rows(sheet, set()), HEADER_SEARCH_ROWS)), objectives)
        merits.append((header.objectives_found, header.has_data, bool(header.names)))
    best = [sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == max(merits)]
    if len(best) == 1:
        return best[0]
    problem = "several sheets" if max(merits)[0] else "no sheet"
    raise InputError(
        f"{source} has {problem} with the columns {quote_all(objectives)}. "
        f"Choose one with --sheet: {quote_all([sheet.title for sheet in best])}."
    )


def _rows(sheet: Any, blanks: set[Place]) -> Iterator[Row]:
    """The rows that are not empty. Adds to `blanks` the cells that are stored without a value, as a formula may be."""
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        values: list[Cell] = []
        for index, cell in enumerate(cells):
            # A formula whose result is the empty text has the type "str". Cells that are not stored have no row.
            if cell.value is None and cell.data_type != "str" and hasattr(cell, "row"):
                blanks.add((number, index))
            values.append(_cell(cell.value))
        row = trimmed_row(number, values)
        if row.cells:
            yield row


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()  # dates and times come out in ISO form


def _zero_columns(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if cell == 0]


def _formula_places(data: bytes, title: str) -> set[Place]:
    with closing(_open(data, formulas=True)) as book:
        return {(cell.row, cell.column - 1) for row in book[title].iter_rows() for cell in row if cell.data_type == "f"}


def _mark_uncomputed(rows: Sequence[Row], places: set[Place]) -> list[Row]:
    cells = {row.number: row.cells for row in rows}
    for number, index in places:
        row = cells.setdefault(number, [])
        row.extend([""] * (index + 1 - len(row)))
        row[index] = UNCOMPUTED
    return [Row(number, cells[number], len(cells[number])) for number in sorted(cells)]
