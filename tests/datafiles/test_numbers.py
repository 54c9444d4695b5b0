"""Spellings of numbers, missing values, and cells that are neither."""

import pytest

from tests.datafiles.forms import NUMBERS, TABLE, as_csv, holds, localised, spelled, with_cell, with_column

FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
SPELLINGS = {
    "thousands commas": lambda number: localised(number, ".", ","),
    "thousands points": lambda number: localised(number, ",", "."),
    "thousands spaces": lambda number: localised(number, ",", " "),
    "thousands no-break spaces": lambda number: localised(number, ",", "\u00a0"),
    "thousands narrow spaces": lambda number: localised(number, ".", "\u202f"),
    "thousands apostrophes": lambda number: localised(number, ".", "\u2019"),
    "lakhs": lambda number: str(number).replace("1234567", "12,34,567"),
    "unicode minus": lambda number: str(number).replace("-", "\u2212"),
    "padded": lambda number: f"\u00a0{number} ",
    "signed": lambda number: f"{number:+}",
    "exponents": lambda number: f"{number:.10E}",
    "exponents with commas": lambda number: f"{number:.10e}".replace(".", ","),
    "full width": lambda number: str(number).translate(FULL_WIDTH),
    "units": lambda number: f"{number} kg/m³",
    "currency": lambda number: f"{'-' * (number < 0)}${abs(number):,}",
    "percentages": lambda number: f"{number * 100:.1f}%",
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_clean_table(read, spell):
    assert holds(read(spelled(spell))) and holds(read(as_csv(spelled(spell), ";")))


@pytest.mark.parametrize(
    ("spelling", "note"), [("percentages", "as fractions"), ("units", "'kg/m³'"), ("thousands points", "as 1200")]
)
def test_interpretations_are_announced(read, spelling, note):
    assert note in " ".join(read(as_csv(spelled(SPELLINGS[spelling]), ";")).notes())


def doubtful(mark):
    return [["x", "yield", "cost"], *([f"{run}{mark}250", run * run, 9 - run] for run in range(1, 7))]


@pytest.mark.parametrize(("mark", "delimiter"), [(",", ","), (",", ";"), (",", "\t"), (".", ";"), (".", "\t")])
def test_an_ambiguous_mark_takes_the_option(read, refusal, mark, delimiter):
    text = as_csv(doubtful(mark), delimiter)
    message = refusal(text)
    assert f"row 2, column 'x': '1{mark}250' is ambiguous" in message and "--decimal" in message
    assert read(text, decimal=mark).x[0, 0] == 1.25
    assert read(text, decimal=",.".replace(mark, "")).x[0, 0] == 1250


def test_commas_between_cells_imply_a_decimal_point(read):
    assert read(doubtful(".")).x[0, 0] == 1.25


@pytest.mark.parametrize(("evidence", "value"), [("0,125", 1.25), ("2.5", 1250)])
def test_another_column_settles_the_mark(read, evidence, value):
    assert read(as_csv(with_cell(4, "cost", evidence, doubtful(",")), ";")).x[0, 0] == value


def test_columns_that_disagree_settle_nothing(refusal):
    assert "ambiguous" in refusal(with_cell(3, "yield", "1.5", with_cell(4, "cost", "1,5", doubtful(","))))


def test_a_slip_of_the_mark_is_not_read_as_thousands(refusal):
    assert "row 4, column 'yield': '1,125' is ambiguous" in refusal(with_cell(4, "yield", "1,125"))


def test_a_column_with_both_marks_is_refused(refusal):
    assert "row 2, column 'yield': '0,81' has a decimal comma" in refusal(with_cell(2, "yield", "0,81"))


def test_the_option_cannot_overrule_a_cell(refusal):
    assert "row 3, column 'temp': '-20.25'" in refusal(with_cell(2, "temp", "1.234"), decimal=",")


@pytest.mark.parametrize(
    "cell",
    [
        *("1O0", "about 5", "1_000", "\u0661\u0662", "10²", "½", "0x1F", "1.2.3", "1,23,4", "12 34", "1e", "<0.1"),
        *("(5)", "5-", "5 kg", "5%", "2024-05-01", "TRUE", "####", "inf", "-Infinity", "1e999", "\x1b[31m5"),
    ],
)
def test_a_cell_that_is_no_finite_number_is_named(refusal, cell):
    for column in ("temp", "cost"):
        assert f"row 4, column {column!r}: {cell!r}" in refusal(with_cell(4, column, cell))


@pytest.mark.parametrize(
    ("cells", "row"),
    [
        (["1", "2", "5", "x", "y", "z"], 5),
        (["1 kg", "2 kg", "500 g", "3 kg", "1 kg", "2 kg"], 4),
        (["1_000"] * 6, 2),
        (["\u0661\u0662"] * 6, 2),
        (["(5)"] * 6, 2),
    ],
)
def test_a_column_of_miswritten_numbers_does_not_pass_for_text(refusal, cells, row):
    message = refusal(with_column("mass", cells))
    assert f"row {row}, column 'mass'" in message and "--variables" in message


@pytest.mark.parametrize("cell", ["", " ", "NA", "n/a", "NaN", "#N/A", "#DIV/0!", "null", "-", "\u2014"])
def test_a_row_with_a_missing_value_is_dropped_aloud(read, cell):
    experiments = read(with_cell(3, "temp", cell))
    assert holds(experiments, [NUMBERS[0], *NUMBERS[2:]]) and experiments.dropped_rows == (3,)
    assert "Dropped 1 of 6 rows for a missing value: row 3." in experiments.notes()


def test_faults_in_unused_columns_cost_nothing(read):
    rows = with_column("mass", ["", "oops", "inf", 1, 2, 3])
    assert holds(read(rows, variables=["temp", "pressure"]))


def test_too_few_rows_name_the_column_to_blame(refusal):
    assert "too few complete rows: 4" in refusal(TABLE[:5])
    assert "column 'mass': rows 2, 4" in refusal(with_column("mass", ["", 1, "", 5, 2, 3]))
