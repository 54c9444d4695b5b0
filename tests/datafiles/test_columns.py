"""Names, and the choice of variables."""

import numpy as np
import pytest

from asyncblo.datafiles import find_name
from asyncblo.errors import InputError
from tests.datafiles.forms import NUMBERS, TABLE, as_csv, holds, with_column

COUNT = [1, 2, 3, 4, 5, 6]


def test_names_keep_the_files_spelling_and_the_order_asked_for(read):
    rows = [[" Oven Temp ", "PRESSURE", "Qualite\u0301\u00a0", "Cost"], *NUMBERS]
    experiments = read(rows, ["cost", "QUALITÉ"], ["pressure", "oventemp"])
    assert experiments.variable_names == ("PRESSURE", "Oven Temp")
    assert experiments.objective_names == ("Cost", "Qualite\u0301")
    assert holds(experiments, np.array(NUMBERS)[:, [1, 0, 3, 2]])


def test_an_exact_name_wins():
    assert [find_name(name, ["T", "t", "a b"]) for name in ("T", " t", "A  B")] == [0, 1, 2]


@pytest.mark.parametrize(("name", "message"), [("ab", "several columns: 'AB', 'a b'"), ("z", "from: 'AB', 'a b', 'c'")])
def test_a_name_must_match_once(name, message):
    with pytest.raises(InputError, match=message):
        find_name(name, ["AB", "a b", "c"])


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("operator", ["Ann", "Bo", "", "Cy", "7", "Di"], "text"),
        ("notes", ["", "5", "", "", "ok", ""], "text"),
        ("well", ["1A", "2A", "3B", "4B", "5C", "6C"], "text"),
        ("place", ["1st", "2nd", "3rd", "4th", "5th", "6th"], "text"),
        ("pooling", ["mean", "max", "max", "mean", "sum", "max"], "text"),
        ("when", ["2024-01-05", "31.01.2024", "1/31/24", "5 Jan 2024", "Jan 5, 2024", "2024-01-05T10:00Z"], "dates"),
        ("when", ["5 Jan"] * 6, "dates"),
        ("start", ["10:30", "9:15:02", "1:05 PM"] * 2, "dates"),
        ("Start date", [45296, 45297, 45300.5] * 2, "dates"),
        ("Run", COUNT, "run labels"),
        ("RunOrder", [3, 1, 2, 6, 5, 4], "run labels"),
        ("Exp. No.", [1, 2, "2b", 4, 7, 9], "run labels"),
        ("sample_id", [901, 17, 33, 45, 46, 50], "run labels"),
        ("#", [f"#{run}" for run in COUNT], "run labels"),
        ("Sample", range(101, 107), "run labels"),
        ("Test", [2, 1, 4, 5, 8, 7], "run labels"),
        ("Unnamed: 0", range(6), "run labels"),
        ("", range(6), "run labels"),
        ("", [4, 0, 9, 2, 7, 1], "run labels"),
        ("", ["", 3.5, "", "", "", ""], "no name"),
        ("spare", ["", "NA"] * 3, "empty"),
    ],
)
def test_other_columns_are_left_out_aloud(read, name, cells, reason):
    experiments = read(with_column(name, cells))
    assert holds(experiments) and experiments.left_out == {name or "column A": reason}
    assert experiments.notes() == ["Variables: 'temp', 'pressure'.", f"Left out: {name or 'column A'!r} ({reason})."]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("layers", COUNT),
        ("# of layers", COUNT),
        ("run time", COUNT),
        ("batch", [16, 32, 64] * 2),
        ("index", [1.33, 1.5, 1.4] * 2),
        ("constant", [7] * 6),
    ],
)
def test_real_variables_are_kept(read, name, cells):
    experiments = read(with_column(name, cells))
    assert experiments.variable_names[0] == name and experiments.x[:, 0].tolist() == cells


def test_a_cell_that_spells_an_objective_is_no_header(read):
    rows = with_column("", range(6), rows=with_column("ok", "yyyyyy", rows=[["a", "b", "c", "y"], *NUMBERS]))
    assert holds(read(rows, ["y"]))


def test_named_variables_win(read):
    experiments = read(with_column("Run", COUNT), variables=["run"])
    assert experiments.x[:, 0].tolist() == COUNT
    assert experiments.left_out == {"temp": "not asked for", "pressure": "not asked for"}


def test_unused_columns_may_share_a_name(read):
    experiments = read(with_column("notes", "abcdef", rows=with_column("notes", "abcdef")))
    assert experiments.left_out == {"notes": "text", "notes (column B)": "text"}


def test_notes_quote_control_characters(read):
    assert all(note.isprintable() for note in read(with_column("a\x1b[2J", "abcdef")).notes())


@pytest.mark.parametrize(
    ("content", "objectives", "variables", "expected"),
    [
        (TABLE, ["yeild", "cost"], None, "row 1: Unknown column 'yeild'. Did you mean 'yield'?"),
        ("Title, long\n" + as_csv(delimiter=";"), ["z"], None, "row 2: Unknown column 'z'. Choose from: 'temp', 'pr"),
        (TABLE, ["cost"], ["heat"], "Unknown column 'heat'"),
        (TABLE, ["cost"], ["temp", "COST"], "column 'cost': it is asked for twice"),
        (TABLE, ["cost", "cost"], None, "asked for twice"),
        (with_column("cost", COUNT), ["cost"], None, "'cost' names the columns A, E"),
        (with_column("temp", COUNT), ["cost"], None, "column A: this column of numbers shares the name 'temp'"),
        (with_column("", [0.5] * 6, at=2), ["cost"], None, "column C: this column of numbers has no name"),
        (with_column("Run", COUNT, rows=[row[2:] for row in TABLE]), ["yield", "cost"], None, "'Run' (run labels)"),
        (with_column("who", "abcdef", at=1), ["cost"], ["who"], "row 2, column 'who': 'a' is not a number"),
        (with_column("who", "abcdef", at=1), ["who"], None, "row 2, column 'who': 'a' is not a number"),
    ],
    ids=range(11),
)
def test_wrong_columns_are_refused(refusal, content, objectives, variables, expected):
    assert expected in refusal(content, objectives, variables)


@pytest.mark.parametrize("arguments", [{"objectives": "cost"}, {"objectives": []}, {"variables": []}, {"decimal": ";"}])
def test_wrong_arguments_are_refused(read, arguments):
    with pytest.raises(InputError, match="must be"):
        read(TABLE, **arguments)
