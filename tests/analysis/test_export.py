import csv
import json
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest

from asyncblo import Choice, InputError, export, load
from asyncblo.analysis import tabular
from asyncblo.analysis.columns import labelled
from tests.analysis.conftest import COST, GAIN, PRICE, WOOD

NAMES = [PRICE, WOOD, "count", "follower_cost", COST, GAIN, "f1", "f2", "leader_cost"]


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_format_holds_the_same_exact_values(runs, tmp_path):
    result = runs(2)
    assert [export(result.directory, tmp_path / f"a.{form}") for form in ("csv", "JSON", "npz")] == [len(result.x)] * 3
    frame, records = result.to_dataframe(), json.loads((tmp_path / "a.JSON").read_text())
    assert list(frame) == NAMES
    assert records == frame.to_dict("records")
    np.testing.assert_array_equal(frame[[COST, GAIN]], result.leader_objectives)
    assert frame[WOOD].tolist() == [["-oak", "+ash"][int(code)] for code in result.x[:, 1]]
    assert type(records[0]["count"]) is int
    with np.load(tmp_path / "a.npz") as arrays:
        assert {name: arrays[name].tolist() for name in arrays} == frame.to_dict("list")
    rows = read_csv(tmp_path / "a.csv")
    assert [float(row[f"'{GAIN}"]) for row in rows] == result.leader_objectives[:, 1].tolist()
    assert [row[WOOD] for row in rows] == [f"'{label}" for label in frame[WOOD]]


def test_the_history_has_every_evaluation_and_no_formula(runs, tmp_path):
    result = runs(2)
    assert export(result, tmp_path / "h.csv", history=True) == result.evaluations
    rows = read_csv(tmp_path / "h.csv")
    failed = [row for row in rows if row["status"] == "failed"]
    assert len(failed) == result.failed_evaluations > 0
    assert (failed[0][COST], failed[0]["error"][:16]) == ("", "ValueError: =1+1")
    assert sum(row["level"] == "leader" for row in rows) == result.leader_evaluations
    for form in ("json", "npz"):
        export(result, tmp_path / f"h.{form}", history=True)
    assert json.loads((tmp_path / "h.json").read_text(), parse_constant=pytest.fail)[0]["status"] == "ok"
    assert np.load(tmp_path / "h.npz")["level"].tolist() == [row["level"] for row in rows]


def test_tunings_and_offline_runs(runs, tmp_path):
    export(runs("tuning"), tmp_path / "best.json")
    assert json.loads((tmp_path / "best.json").read_text()) == [
        runs("tuning").parameters | {"mean_error": runs("tuning").mean_error}
    ]
    assert export(runs("tuning"), tmp_path / "calls.csv", history=True) == runs("tuning").calls
    assert {row["instance"] for row in read_csv(tmp_path / "calls.csv")} == {"'=a", "$b$<i>"}
    assert runs("offline").to_dataframe()[f"{GAIN}_std"].tolist() == runs("offline").std[:, 1].tolist()
    with pytest.raises(InputError, match="no evaluations on record"):
        export(runs("offline"), tmp_path / "none.csv", history=True)


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@a", "\t1", "\r1", " =1", "\n=1"])
def test_what_counts_as_a_formula(text):
    assert (tabular.inert(text), tabular.inert(f"a{text}"), tabular.inert(-1.0)) == (f"'{text}", f"a{text}", -1.0)


def test_a_failed_write_leaves_the_earlier_file(runs, tmp_path, monkeypatch):
    def full(file, columns):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(tabular._WRITERS, ".csv", full)
    (tmp_path / "a.csv").write_text("earlier")
    with pytest.raises(InputError, match="No space left"):
        export(runs(2), tmp_path / "a.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_private_file_stays_private(runs, tmp_path):
    (tmp_path / "a.csv").touch(0o600)
    export(runs(2), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("choices", "kind"), [([1, 2.5], "f"), ([1, 2], "i"), ([False, True], "b"), (["a", 1], "O")])
def test_labels_keep_their_type(choices, kind):
    column = labelled(Choice(choices).describe(), np.array(Choice(choices).codes))
    assert (column.tolist(), column.dtype.kind) == (choices, kind)


def test_a_damaged_history_is_named(runs, tmp_path):
    directory = shutil.copytree(runs(2).directory, tmp_path / "run")
    (directory / "history.zarr/level/c.0").write_bytes(b"torn")
    with pytest.raises(InputError, match=r"history in .* is damaged"):
        export(directory, tmp_path / "h.csv", history=True)


@pytest.mark.parametrize("kind", [1, 2, "tuning", "offline"])
def test_printing_keeps_names_as_text(runs, kind):
    result = load(runs(kind).directory)
    assert "Status " in str(result)
    assert "\x1b" not in str(result) + result._repr_html_()
    assert "<table>" in result._repr_html_()
    assert not any(markup in result._repr_html_() for markup in ("<img", "</script", "<b>", "<i>"))
    nothing = (
        {"parameters": {}}
        if kind == "tuning"
        else {name: value[:0] for name, value in vars(result).items() if isinstance(value, np.ndarray)}
    )
    empty = replace(result, **nothing)
    assert ("<table>" in empty._repr_html_(), len(empty.to_dataframe()), "none" in str(empty)) == (False, 0, True)


def test_without_pandas(runs, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        runs(2).to_dataframe()
