"""Excel workbooks."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from tests.datafiles.forms import HEADER, NUMBERS, TABLE, as_xlsx, holds, localised, spelled, with_cell, with_column

SHEET = "xl/worksheets/sheet1.xml"


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def edited(workbook, pattern, replacement):
    """The workbook with its sheet's XML changed, for what other programs write and openpyxl cannot."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet, count = re.subn(pattern, replacement, members[SHEET].decode())
    assert count
    return zipped({**members, SHEET: sheet})


def computed(rows, value, kind="n"):
    return edited(as_xlsx(rows), r"><f>(.*?)</f><v ?(?:/>|></v>)", rf' t="{kind}"><f>\1</f><v>{value}</v>')


@pytest.mark.parametrize(
    "rows",
    [
        TABLE,
        spelled(str),
        spelled(localised),
        with_cell(2, "temp", " 150,5"),
        [["Oven trials"], [], *([None, *row] for row in TABLE), [], [None, "Source: lab book"]],
    ],
)
def test_every_form_gives_the_clean_table(read, rows):
    assert holds(read(as_xlsx(rows)))


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (date(2024, 1, 5), "dates"),
        (datetime(2024, 1, 5, 10, 30), "dates"),
        (time(10, 30), "dates"),
        (timedelta(hours=30), "dates"),
        (True, "text"),
    ],
)
def test_typed_cells_are_not_numbers(read, refusal, cell, reason):
    assert read(as_xlsx(with_column("other", [cell] * 6))).left_out == {"other": reason}
    assert "row 4, column 'temp'" in refusal(as_xlsx(with_cell(4, "temp", cell)))


@pytest.mark.parametrize("cell", [None, "#N/A"])
def test_dropped_rows_have_the_sheets_numbers(read, cell):
    assert read(as_xlsx([["Title"], [], *with_cell(3, "cost", cell)])).dropped_rows == (5,)


def test_a_formula_gives_its_stored_value(read):
    rows = with_cell(3, "cost", "=2300+0.5")
    assert holds(read(computed(rows, 2300.5)))
    assert read(computed(rows, "", kind="str")).dropped_rows == (3,)


def test_a_formula_without_a_value_is_refused(read, refusal):
    assert "row 3, column 'cost': the formula has no stored value" in refusal(as_xlsx(with_cell(3, "cost", "=1+1")))
    rows = with_column("mass", ["=1+1"] * 6)
    assert "row 2, column 'mass': the formula" in refusal(as_xlsx(rows))
    assert "row 2, column 'mass': the formula" in refusal(computed(rows, 0))  # as XlsxWriter saves them
    assert holds(read(as_xlsx(rows), variables=["temp", "pressure"]))


def test_totals_need_no_values(read):
    assert holds(read(as_xlsx([*with_column("name", "abcdef"), ["Total", "=SUM(B2:B7)"]])))


def test_a_wrongly_declared_size_loses_nothing(read):
    assert holds(read(edited(as_xlsx(), 'ref="A1:D7"', 'ref="A1:B2"')))


def test_the_sheet_with_the_objectives_is_read(read):
    experiments = read(as_xlsx(About=[["Oven trials"], ["yield", "cost"]], Blank=[]))
    assert holds(experiments) and "Read the sheet 'Data', one of 3." in experiments.notes()


def test_several_fitting_sheets_need_a_choice(read, refusal):
    workbook = as_xlsx(Reversed=[HEADER, *NUMBERS[::-1]])
    assert "--sheet: 'Reversed', 'Data'" in refusal(workbook)
    assert holds(read(workbook, sheet="data")) and holds(read(workbook, sheet="Reversed"), NUMBERS[::-1])
    assert "no sheet 'Other'. Choose from: 'Reversed', 'Data'" in refusal(workbook, sheet="Other")
    assert "no sheet with the columns 'mass'" in refusal(workbook, ["mass"])
    assert "sheet 'Data', row 1: Unknown column 'mass'" in refusal(workbook, ["mass"], sheet="Data")


def test_text_has_no_sheets(refusal):
    assert "Leave out --sheet" in refusal(TABLE, sheet="Data")


def test_other_archives_are_named(refusal):
    assert ".ods" in refusal(zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": ""}))
    assert ".xlsb" in refusal(zipped({"xl/workbook.bin": ""}))
    assert "Unpack it" in refusal(zipped({"runs.csv": ""}))
    assert "damaged" in refusal(as_xlsx()[:-100])
    assert "damaged" in refusal(edited(as_xlsx(), "</sheetData>", ""))
