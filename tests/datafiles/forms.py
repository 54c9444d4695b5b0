"""A small clean table, and ways to save it."""

import csv
import io

import numpy as np
import openpyxl

OBJECTIVES = ["yield", "cost"]
HEADER = ["temp", "pressure", *OBJECTIVES]
NUMBERS = [
    [150.5, 1200, 0.81, 1250.75],
    [-20.25, 1500, 0.72, 2300.5],
    [170, 900, 0.65, 999.125],
    [180.125, 12000, 0.9, 1234567.5],
    [190, 1100, 0.55, 800],
    [155.5, 1300, 0.6, 1000],
]
TABLE = [HEADER, *NUMBERS]


def as_csv(rows=TABLE, delimiter=",", line_end="\n", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, **dialect).writerows(rows)
    return text.getvalue()


def as_xlsx(rows=TABLE, **other_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in {**other_sheets, "Data": rows}.items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def spelled(spell, rows=TABLE):
    return [rows[0], *([spell(number) for number in row] for row in rows[1:])]


def localised(number, decimal=",", thousands=""):
    return f"{number:,}".translate(str.maketrans({".": decimal, ",": thousands}))


def with_column(name, cells, at=0, rows=TABLE):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, [name, *cells], strict=True)]


def with_cell(row_number, column, cell, rows=TABLE):
    changed = [list(row) for row in rows]
    changed[row_number - 1][rows[0].index(column)] = cell
    return changed


def holds(experiments, numbers=NUMBERS):
    return np.array_equal(np.hstack([experiments.x, experiments.objectives]), numbers)
