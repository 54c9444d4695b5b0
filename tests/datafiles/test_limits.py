"""Files that are too large, or are no files."""

import pytest

from asyncblo.datafiles import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, body, grid, read_experiments, workbook
from asyncblo.errors import InputError
from tests.datafiles.forms import HEADER, NUMBERS, OBJECTIVES, TABLE, as_csv, as_xlsx, holds


def test_a_large_file_is_refused_by_its_size(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 100 MB"):
        read_experiments(path, OBJECTIVES)


def test_a_workbook_is_refused_by_its_unpacked_size(refusal, monkeypatch):
    data = as_xlsx()
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", len(data))
    assert "unpacks to" in refusal(data)


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_rows_are_limited(read, refusal, monkeypatch, save):
    monkeypatch.setattr(body, "MAX_ROWS", 6)
    monkeypatch.setattr(grid, "MAX_ROWS", 6)
    assert holds(read(save([["Title"], *TABLE])))
    assert "more than 6 rows" in refusal(save([*TABLE, NUMBERS[0]]))
    assert "more than 6 rows" in refusal(save([["no header"]] * 500))


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_columns_are_limited(refusal, save):
    assert "1,001 columns" in refusal(save([HEADER + [f"x{index}" for index in range(MAX_COLUMNS - 3)]]))


def test_a_far_too_long_file_is_refused(refusal):
    assert "more than 200,000 rows" in refusal("1\n" * 2 * MAX_ROWS)


def test_empty_columns_at_the_end_do_not_count(read):
    assert holds(read(as_csv(line_end="," * 2 * MAX_COLUMNS + "\n")))


@pytest.mark.parametrize("name", ["absent.csv", "."])
def test_an_unreadable_path_is_named(tmp_path, name):
    with pytest.raises(InputError, match="Cannot read"):
        read_experiments(tmp_path / name, OBJECTIVES)
