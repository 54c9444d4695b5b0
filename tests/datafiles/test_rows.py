"""Rows of units, totals and statistics."""

import numpy as np
import pytest

from tests.datafiles.forms import HEADER, NUMBERS, TABLE, holds, with_column

SUMS = np.sum(NUMBERS, axis=0).tolist()
MEANS = np.mean(NUMBERS, axis=0).round(2).tolist()
LABELLED = with_column("name", "abcdef")


@pytest.mark.parametrize("units", [["°C", "kPa", "%", "EUR"], ["[1/s]", "", "-", ""]])
def test_units_are_skipped_aloud(read, units):
    experiments = read([HEADER, units, *NUMBERS])
    assert holds(experiments) and "Skipped row 2 (units)." in experiments.notes()


@pytest.mark.parametrize(
    "rows",
    [
        [*LABELLED, ["Total", *SUMS]],
        [*LABELLED, [], ["Mean:", *MEANS], ["Std. dev.", 1, 2, 3, 4], ["Max", 5, 6, 7, 8]],
        [*TABLE, ["Average", *MEANS[1:]]],
        [[*HEADER, ""], *NUMBERS, [*SUMS, "total"]],
    ],
)
def test_plain_totals_are_skipped_aloud(read, rows):
    experiments = read(rows)
    assert holds(experiments) and "(totals or statistics)" in experiments.notes()[-1]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([HEADER, ["°C", "kPa", 1, "EUR"], *NUMBERS], "row 2, column 'temp'"),
        ([*TABLE[:3], ["°C", "kPa", "%", "EUR"], *TABLE[3:]], "row 4, column 'temp'"),
        ([*TABLE, SUMS], "row 8: its numbers are the sums or means"),
        ([*LABELLED, ["all runs", *MEANS]], "row 8: its numbers are the sums or means"),
        ([*LABELLED, ["max", 1, 2, 3, 4]], "row 8, column A: 'max'"),
        ([*with_column("state", "abcdef", at=4), [1, 2, 3, 4, "SD"]], "row 8, column E: 'SD'"),
        ([*LABELLED[:3], ["Subtotal", 1, 2, 3, 4], *LABELLED[3:]], "row 4, column A: 'Subtotal'"),
        ([*LABELLED[:3], ["Mean", *np.mean(NUMBERS[:2], axis=0)], *LABELLED[3:]], "row 4, column A: 'Mean'"),
        ([LABELLED[0], ["Average", *MEANS], *LABELLED[1:]], "row 2, column A: 'Average'"),
        ([*TABLE, [], ["time", "speed", "yield", "cost", "mass"], *([1, 2, 3, 4, 5],) * 6], "row 9"),
    ],
)
def test_doubtful_rows_are_refused(refusal, rows, expected):
    assert expected in refusal(rows)


def test_an_everyday_word_in_a_note_is_no_total(read):
    assert holds(read(with_column("finish", ["good"] * 5 + ["average"], at=4)))


def test_a_centre_point_is_no_mean(read):
    numbers = [[-1, -1, 3, 5], [-1, 1, 4, 2], [1, -1, 8, 1], [1, 1, 5, 4], [0, 0, 7, 3]]
    assert holds(read([HEADER, *numbers]), numbers)


def test_a_failed_first_experiment_is_no_row_of_units(read):
    assert read([LABELLED[0], ["z", "NA", "", "", ""], *LABELLED[1:]]).dropped_rows == (2,)
