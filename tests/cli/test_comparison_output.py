"""What `compare` makes of scores, which are written here in place of runs."""

import csv
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from asyncblo import InputError, RunError
from asyncblo.analysis.findings import Findings
from asyncblo.analysis.planning import plan
from asyncblo.analysis.scores import ScoredRun
from asyncblo.analysis.serial import to_json
from asyncblo.cli.comparison_data import as_csv, as_json
from asyncblo.cli.comparison_output import Output
from asyncblo.cli.comparison_pages import as_markdown, as_text
from asyncblo.cli.comparison_tables import notes

WITHOUT_FRONT = (
    '{"igd": 0.25, "normalised_igd": 0.25, "follower_distance": 0.42, "answers": 7, "leader_evaluations": 23, '
    '"follower_evaluations": 265, "seconds": 0.08, "stop_reason": "max_evaluations", "figures": {}}'
)
METHODS = ["nested", "psp", "nested@far"]


def scored(front, error):
    front = np.array(front, dtype=float)
    return ScoredRun(error, error, 0.5, len(front), 2_500, 6_252_500, 1.0, "converged", {}, error, 0.125, front)


def findings_of(benchmarks, run, seeds=4, methods=METHODS):
    options = {f"{method}.gamma": at + 1 for at, method in enumerate(methods)}
    planned = plan(benchmarks, methods, [None], range(seeds), options)
    return Findings(planned, {cell.name: run(cell) for cell in planned.cells})


def graded(cell):
    """psp is better than nested, and nested@far finds nothing. gold_mining maximises its first objective."""
    error = {"nested": 0.2, "psp": 0.1, "nested@far": math.inf}[cell.method] + cell.seed / 300
    point = [600 - error, error] if cell.benchmark.startswith("gold") else [error, error]
    return scored([point] if error < math.inf else np.empty((0, 2)), error)


@pytest.fixture(scope="module")
def findings():
    return findings_of(["gold_mining~1", "ds1~2", "triad"], graded)


def test_json_has_the_tests_ranks_and_gaps(findings):
    data = json.loads(as_json(findings), parse_constant=pytest.fail)
    assert data["reference_points"]["gold_mining~1"]["point"] == pytest.approx([-61.25625, 13.6125])
    assert data["runs"][0]["hv"] == pytest.approx((599.8 + 61.25625) * (13.6125 - 0.2))
    first, better, empty = data["rows"][:3]
    assert first["tests"] == {}
    assert first["std_igd"] == pytest.approx(np.std(np.arange(4) / 300, ddof=1))
    for row, verdict in ((better, "better"), (empty, "worse")):
        test = {"verdict": verdict, "p_value": pytest.approx(2 / 70)}
        assert row["tests"] == dict.fromkeys(("igd", "gd", "hv"), test)
    assert (empty["mean_igd"], empty["median_gd"], empty["std_gd"]) == ("Infinity", "Infinity", None)
    assert (empty["median_hv"], empty["runs_without_answer"]) == (0, 4)
    assert [(c["method"], c["other"], c["mean"]) for c in data["coverage"][:3]] == [
        ("nested", "psp", 0),
        ("nested", "nested@far", 1),
        ("psp", "nested", 1),
    ]
    assert [(gap["benchmark"], gap["method"]) for gap in data["gaps"]] == [("triad", "psp")]
    assert [ranking["measure"] for ranking in data["rankings"]] == ["igd", "gd", "hv"]
    for ranking in data["rankings"]:
        assert ranking["benchmarks"] == ["gold_mining~1", "DS1~2"]
        assert ranking["mean_ranks"] == {"nested": 2, "psp": 1, "nested@far": 3}
        assert ranking["p_value"] == pytest.approx(math.exp(-2))
    assert data["complete"]


def test_csv_has_full_precision_and_no_formula(findings):
    lines = list(csv.DictReader(as_csv(findings).splitlines()))
    rows = json.loads(as_json(findings))["rows"]
    assert [float(line["mean_hv"]) for line in lines if not line["gap"]] == [row["mean_hv"] for row in rows]
    assert [lines[1][name] for name in ("hv_verdict", "hv_mean_rank", "coverage_of_nested")] == ["better", "1.0", "1.0"]
    assert "follower objectives" in lines[7]["gap"]
    risky = {cell for line in lines for cell in line.values() if cell.startswith(("=", "+", "-", "@"))}
    assert [float(cell) for cell in risky] == [pytest.approx(-61.25625)]


def test_pages_have_marks_and_state_the_gap(findings):
    text, markdown = as_text(findings), as_markdown(findings)
    assert text.splitlines()[4].split()[:4] == ["psp", "4", "0.105", "+"]
    assert "psp cannot handle triad" in text
    assert markdown.splitlines()[2].startswith(r"| gold\_mining\~1 | nested | 4 | 0.205 | 0.205 | 0.0043 |")
    assert "~" not in markdown.replace(r"\~", "")


def test_wide_tables_are_split_and_few_seeds_get_no_marks():
    methods = [f"psp-one-shot@variant{number}" for number in range(6)]
    text = as_text(findings_of(["tp3"], lambda cell: scored([[1, 2]], None), 3, methods))
    assert max(map(len, text.splitlines())) <= 100
    assert text.count("C over") == 6
    assert "Too few seeds" in text and "=" not in text


def test_with_one_objective_and_no_known_optimum_the_best_value_is_tested():
    found = findings_of(["smd10:2+31"], lambda cell: scored([[cell.seed - 9 * METHODS.index(cell.method)]], None))
    row = list(found.rows.values())[1]
    assert (row.statistics["median_best_objective"], row.statistics["median_hv"]) == (-7.5, None)
    assert {name: test.verdict for name, test in row.tests.items()} == {"best_objective": "better"}
    assert not found.coverages


def test_one_run_without_a_front_makes_the_rows_new_figures_unknown():
    old = ScoredRun.from_json(WITHOUT_FRONT)
    found = findings_of(["ds1"], lambda cell: old if (cell.method, cell.seed) == ("psp", 0) else graded(cell))
    row = list(found.rows.values())[1]
    assert (row.summary.runs, row.summary.median_follower_distance, list(row.tests)) == (4, None, ["igd"])
    assert all((each.mean is None) == ("psp" in (each.method, each.other)) for each in found.coverages)


def test_tables_can_be_made_before_any_run_has_finished(findings):
    unfinished = Findings(findings.plan, {})
    assert next(notes(unfinished)) == "Incomplete: 0 of 32 runs finished."
    assert all("triad" in write(unfinished) for write in (as_text, as_markdown, as_csv, as_json))


def test_a_front_survives_its_file():
    for front in ([[1 / 3, 2], [3, -1]], np.empty((0, 2))):
        assert ScoredRun.from_json(to_json(scored(front, 1))).front.tolist() == np.array(front).tolist()
    with pytest.raises(ValueError, match="damaged"):
        ScoredRun.from_json(to_json(replace(scored([[1, 2]], 1), front=[[1, None]])))


@pytest.mark.parametrize(
    ("chosen", "json_flag", "name", "message"),
    [
        ("latex", False, "a.md", "Unknown format"),
        ("csv", True, "a.csv", "different formats"),
        ("csv", False, "a.md", "says markdown"),
        (None, False, "a.xlsx", "Cannot tell a format"),
        (None, False, "missing/a.csv", "no directory"),
        ("csv", False, ".", "is a directory"),
    ],
)
def test_a_bad_destination_is_refused(tmp_path, chosen, json_flag, name, message):
    with pytest.raises(InputError, match=message):
        Output.checked(chosen, json_flag, [tmp_path / name])


def test_a_file_that_cannot_be_written_costs_nothing_else(findings, tmp_path, capfd):
    with pytest.raises(RunError, match="scores are kept"):
        Output("text", {tmp_path / "gone/a.csv": "csv", tmp_path / "a.md": "markdown"}).deliver(findings)
    assert (tmp_path / "a.md").read_text() == as_markdown(findings) + "\n"
    assert capfd.readouterr().out == as_text(findings) + "\n"


def test_scores_of_an_earlier_release_still_count(shell):
    (cell,) = plan(["tp1"], ["nested"], [300], [1], {"gamma": 3}).cells
    shell.write(Path("table", f"{cell.name}.json"), WITHOUT_FRONT)
    flags = ("--methods", "nested", "--set", "nested.gamma=3", "--max-evaluations", 300, "--seeds", 1)
    text = shell("compare", "tp1", *flags, "--checkpoint", "table", "--output", "a.JSON", "--output", "a.csv")
    assert "1 run, 1 done before" in shell.stderr
    assert "An earlier release scored 1 run" in text
    (row,) = json.loads((shell.folder / "a.JSON").read_text())["rows"]
    assert (row["median_igd"], row["worst_follower_distance"], row["median_hv"]) == (0.25, 0.42, None)
    with (shell.folder / "a.csv").open() as file:
        assert [(line["runs_without_front"], line["median_gd"]) for line in csv.DictReader(file)] == [("1", "")]
