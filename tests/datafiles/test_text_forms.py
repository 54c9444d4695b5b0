"""Encodings, delimiters and layouts of text files."""

import codecs
import csv

import numpy as np
import pytest

from tests.datafiles.forms import HEADER, NUMBERS, TABLE, as_csv, holds, localised, spelled, with_column

CLEAN = as_csv()
LINES = CLEAN.splitlines(keepends=True)
NOTED = with_column("notes", ['said "ok"', "a, b; c\td", "two\nlines, 1, 2", "", "µ", "5"], at=4)
FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "utf-16-be with mark": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "excel unicode text": as_csv(NOTED, "\t", "\r\n").encode("utf-16"),
    "windows code page": as_csv(NOTED).encode("cp1252"),
    "crlf": as_csv(line_end="\r\n"),
    "cr": as_csv(line_end="\r"),
    "doubled cr": as_csv(line_end="\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "tabs": as_csv(delimiter="\t"),
    "bars": as_csv(delimiter="|"),
    "semicolons": as_csv(delimiter=";"),
    "decimal commas": as_csv(spelled(localised), ";"),
    "quoted decimal commas": as_csv(spelled(localised)),
    "sep line": "\ufeffsep=;\r\n" + as_csv(spelled(localised), ";"),
    "unusual sep line": "sep=^\n" + as_csv(delimiter="^"),
    "all quoted": as_csv(quoting=csv.QUOTE_ALL),
    "quoted notes": as_csv(NOTED),
    "quoted notes first": as_csv(with_column("notes", ["a\nb"] * 6)),
    "spaces after commas": as_csv(quoting=csv.QUOTE_ALL).replace(",", ", "),
    "title": "Oven trials; spring, 2024\n\n" + CLEAN,
    "export details": "Rows,6\nObjectives,yield,cost\nVersion,1.5\n" + CLEAN,
    "group names": "Inputs,,Outputs,\n" + CLEAN,
    "comments": "# made by hand\n" + "".join(LINES[:3]) + "# new oven, 2\n" + "".join(LINES[3:]),
    "commented header": "# " + CLEAN,
    "footnote": CLEAN + "\nSource: lab book 3\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "empty rows": "\n,,,\n" + "  \n".join(LINES) + ",,,\n\n",
    "empty columns": as_csv(with_column("", [""] * 6, rows=with_column("", [""] * 6, at=2))),
    "indented with footnote": as_csv([["", *row] for row in [*TABLE, ["Source: lab book"]]]),
    "trailing delimiters": as_csv(line_end=",,\n"),
    "trailing delimiters below the header": LINES[0] + as_csv(NUMBERS, line_end=",\n"),
    "one trailing delimiter": CLEAN.replace("800\n", "800,\n"),
    "last notes omitted": as_csv([[*HEADER, "notes"], [*NUMBERS[0], "ok"], *NUMBERS[1:]]),
    "header repeated": as_csv([*TABLE[:4], HEADER, *TABLE[4:]]),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_clean_table(read, content):
    experiments = read(content)
    assert holds(experiments) and experiments.x.dtype == np.float64
    assert (*experiments.variable_names, *experiments.objective_names) == tuple(HEADER)
    assert experiments.dropped_rows == ()


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Größe"), ("cp1250", "Wydajność"), ("cp1251", "Выход"), ("cp932", "収率"), ("mac_roman", "Qualité")],
)
def test_the_names_asked_for_tell_the_code_page(read, encoding, name):
    experiments = read(CLEAN.replace("yield", name).replace("temp", f"{name} 2").encode(encoding), [name, "cost"])
    assert holds(experiments) and experiments.variable_names[0] == f"{name} 2"
    assert any(encoding in note for note in experiments.notes())


def test_rows_are_numbered_as_in_an_editor(read):
    text = "sep=,\nTitle\n\n" + as_csv(NOTED).replace("0.55", "")
    assert read(text).dropped_rows == (10,)
    assert text.splitlines()[9].startswith("190")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CLEAN.replace("0.72", "0,72"), "row 3: there are 5 cells"),
        (CLEAN.replace("0.72,", ""), "row 3, column 'cost': the row ends"),
        (as_csv(with_column("remark", [""] * 6, at=4)).replace("0.72", "0,72"), "row 3, column 'remark'"),
        (as_csv(with_column("notes", [""] * 6, at=4, rows=spelled(lambda _: 7))).replace("\n7,", "\n7,5,"), "row 2"),
        (as_csv(line_end=",\n").replace("0.72", "0,72"), "row 3, column E"),
        (CLEAN.replace(LINES[2], LINES[2].replace(",", ";")), "row 3"),
        (as_csv(with_column("notes", "aXbcXd", at=4)).replace("X", '"'), "row 3: a quotation mark"),
        (as_csv(with_column("notes", "abcXde", at=4)).replace("X", '"open'), "row 5: a quotation mark"),
        (CLEAN + '"' + "x" * 140_000, "row 8: a cell has more than"),
    ],
    ids=range(9),
)
def test_rows_that_would_shift_or_vanish_are_refused(refusal, content, expected):
    assert expected in refusal(content)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "is empty"),
        ("\ufeff\n,,\n", "is empty"),
        (LINES[0], "no experiments"),
        (as_csv(NUMBERS), "no column names"),
        (as_csv(delimiter=" "), "separated by commas"),
        (CLEAN.encode("utf-16")[:-1], "row 7: the file is damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), ".xls"),
        (b"\x1f\x8b\x08", "gzip"),
        (bytes(range(256)), "neither text"),
        ("<html><table><tr><td>yield</td>", "HTML"),
    ],
    ids=range(10),
)
def test_what_is_no_table_is_named(refusal, content, expected):
    assert expected in refusal(content)
