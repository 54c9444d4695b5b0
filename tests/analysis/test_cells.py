import math
import threading
from dataclasses import replace

import pytest
from scipy.spatial.distance import cdist

import asyncblo
from asyncblo.analysis.cells import Cell
from asyncblo.analysis.planning import plan
from asyncblo.analysis.scores import ScoredRun, score, summarise
from asyncblo.analysis.serial import to_json
from asyncblo.benchmarks import from_source

SMALL = {"follower_generations": 2, "leader_population": 4}


def test_cells_go_seed_by_seed_and_once_each():
    cells = plan(["ds1", "DS1:10+10", "ds1:4+4"], ["nested", "nested"], [None], [2, 1, 2], {}).cells
    assert [(cell.seed, cell.benchmark) for cell in cells] == [(2, "DS1"), (2, "DS1:4+4"), (1, "DS1"), (1, "DS1:4+4")]


def test_a_cell_is_known_by_its_settings_and_budget():
    def name(budget, options):
        return plan(["tp1"], ["nested"], [budget], [1], options).cells[0].name

    assert name(100, {}) == name(100, {"predictor": "never"})
    assert len({name(100, {}), name(101, {}), name(100, {"gamma": 3})}) == 3


def test_a_stopped_cell_resumes_and_a_damaged_score_is_made_again(tmp_path):
    (cell,) = plan(["tp1"], ["nested"], [500], [1], SMALL).cells
    stopped = threading.Event()
    stopped.set()
    assert cell.run(tmp_path, stopped) is None
    scores = cell.run(tmp_path, threading.Event(), keep=True)
    assert cell.saved_scores(tmp_path) == scores
    assert (tmp_path / cell.name).is_dir()

    (tmp_path / f"{cell.name}.json").write_text('{"igd"')
    assert cell.run(tmp_path, threading.Event()).igd == scores.igd
    assert not (tmp_path / cell.name).exists()


def test_the_true_front_scores_zero_where_an_objective_is_maximised():
    mining = from_source("gold_mining")
    result = asyncblo.optimize(mining, method="nested", seed=1, options=SMALL | {"leader_generations": 5})
    front = mining.reference_front
    others = {name: getattr(result, name)[[0] * len(front)] for name in ("x", "y", "follower_objectives")}
    assert score(mining, replace(result, leader_objectives=front, **others)).igd == pytest.approx(0)
    assert 0 < score(mining, result).normalised_igd < 0.5


def test_an_empty_result_is_never_dropped():
    runs = [
        ScoredRun(igd, igd, gap, 1, 10, 90, 1.0, "converged") for igd, gap in [(1, 0.5), (2, 0.1), (math.inf, None)]
    ]
    summary = summarise([ScoredRun.from_json(to_json(run)) for run in runs])
    assert (summary.median_normalised_igd, summary.mean_normalised_igd) == (2, math.inf)
    assert (summary.evaluations, summary.worst_follower_distance) == (100, 0.5)


def test_a_disguised_benchmark_is_scored_in_plain_units(tmp_path):
    (cell,) = plan(["tp1~3"], ["nested"], [300], [1], SMALL).cells
    scores = cell.run(tmp_path, threading.Event(), keep=True)
    assert cell.benchmark == "TP1~3"
    assert scores.igd == from_source("tp1~3").igd(asyncblo.load(tmp_path / cell.name).leader_objectives)
    plain, front = from_source("tp1"), cell.saved_scores(tmp_path).front
    assert plain.igd(front) == scores.igd
    assert scores.gd == pytest.approx(cdist(front, plain.reference_front).min(axis=1).mean())
    assert 0 < scores.median_follower_distance < scores.follower_distance


def test_rates_are_means_and_other_figures_medians():
    figures = [{"success": hit, "misleading": hit, "leader_error": hit} for hit in (0, 0, 0, 1)]
    summary = summarise([ScoredRun(1, 1, 0, 1, 10, 90, 1.0, "converged", run) for run in figures])
    assert summary.figures == {"success": 0.25, "misleading": 0.25, "leader_error": 0}


def test_names_are_those_of_earlier_releases_whatever_the_tag():
    cell = Cell("TP1~2", "nested", 300, 1, {"gamma": 10})
    assert cell.name == replace(cell, method="nested@again").name == "TP1_2-nested-seed1-6bfb3c918f27"
    assert cell.name != replace(cell, max_leader_evaluations=300).name


def test_a_tagged_method_keeps_to_the_leaders_budget(tmp_path):
    (cell,) = plan(["tp1"], ["nested@small"], [None], [1], SMALL, [9]).cells
    scores = cell.run(tmp_path, threading.Event())
    assert scores.stop_reason == "max_leader_evaluations"
    assert 0 < scores.leader_evaluations <= 9
