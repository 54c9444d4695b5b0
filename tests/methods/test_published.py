"""What sets each published method apart, and that it solves a small problem of its own kind."""

import asyncio

import numpy as np
import pytest

from asyncblo import Level, Problem, benchmark, optimize
from asyncblo.methods import centres
from asyncblo.methods.ccbmo.leader import clusters
from asyncblo.methods.ccbmo.termination import Termination
from asyncblo.methods.eca import eca, population_size
from asyncblo.methods.follower import Follower
from asyncblo.methods.local import nelder_mead, quasi_newton
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.smea.surrogate import Surrogate
from asyncblo.methods.sms_mobo.families import Families
from asyncblo.problem import Values
from tests.support import solve, toy
from tools import reproduce_papers


def values(objectives):
    objectives = np.array(objectives, dtype=float)
    return Values(objectives, np.empty((len(objectives), 0)), np.zeros(len(objectives)))


def pairs(x, leader, y=0.5, follower=0):
    count = len(leader)
    return Pairs(np.full((count, 1), x), np.full((count, 1), y), values(leader), values([[follower]] * count))


class Bench:
    """A follower on the unit box."""

    def __init__(self, function, size, constraints=0):
        self.problem = Problem(Level(np.add, [(0, 1)]), Level(function, [(0, 1)] * size, 1, constraints))
        self.shape, self.rng, self.spent = self.problem.shape, np.random.default_rng(0), 0

    async def follower(self, x, y):
        level, self.spent = self.problem.follower, self.spent + len(y)
        return level.outputs.values(np.array([np.atleast_1d(level.function(x, row)) for row in y]), 1e-9)

    def search(self, algorithm, allowance, *arguments):
        return asyncio.run(algorithm(Follower(self, np.zeros(1), allowance), *arguments))[0][0]


def valley(x, y):
    return (y[0] - 0.3) ** 2 + 50 * (y[1] - y[0] ** 2) ** 2


@pytest.mark.parametrize(
    ("algorithm", "arguments"),
    [
        (eca, [900]),
        (quasi_newton, [np.full(2, 0.9), 1e-6]),
        (nelder_mead, [np.array([[0.9, 0.9], [0.8, 0.9], [0.9, 0.7]])]),
    ],
    ids=["eca", "quasi-newton", "nelder-mead"],
)
def test_follower_searches_find_the_optimum_and_keep_to_their_allowance(algorithm, arguments):
    np.testing.assert_allclose(Bench(valley, 2).search(algorithm, 900, *arguments), [0.3, 0.09], atol=1e-3)
    for allowance in (1, 4, 23):
        bench = Bench(valley, 2)
        bench.search(algorithm, allowance, *arguments)
        assert 0 < bench.spent <= allowance


def test_a_constrained_descent_ends_on_the_boundary_quickly():
    for start in np.random.default_rng(0).random((10, 2)):
        bench = Bench(lambda x, y: (3 * y[0] + 4 * y[1], np.square(y - 0.5).sum() - 0.04), 2, 1)
        np.testing.assert_allclose(bench.search(quasi_newton, 1_000, start, 1e-6), [0.38, 0.34], atol=1e-4)
        assert bench.spent < 150


def test_the_population_shrinks_to_twice_the_subset():
    assert [population_size(7, 5, progress) for progress in (0, 0.5, 1)] == [35, 24, 14]


def test_bca_converges_where_the_levels_disagree():
    """The follower's objective varies with only some of x, so steps led by F + f stall."""
    problem = Problem(
        Level(lambda x, y: x @ x, [(-5, 10)] * 4),
        Level(lambda x, y: x[0] ** 2 + y[0] ** 2, [(-1, 1)]),
        respond=lambda x: [0.0],
    )
    result = optimize(problem, method="bca", seed=1, options={"tolerance": 1e-6})
    assert result.stop_reason == "converged"
    assert result.leader_objectives[0, 0] < 1e-3


def test_bca_can_select_by_the_sum_which_is_another_problem():
    problem = Problem(
        Level(lambda x, y: x[0] ** 2, [(-1, 2)]), Level(lambda x, y: (x[0] - 1) ** 2, [(0, 1)]), respond=lambda x: 0
    )
    found = [
        optimize(problem, method="bca", seed=1, options={"selection": by, "leader_effort": 200})
        for by in ("leader", "sum")
    ]
    np.testing.assert_allclose([result.x[0, 0] for result in found], [0, 0.5], atol=0.02)


def test_qbca_solves_a_problem_with_decoys():
    problem = benchmark("PMM1", 2, 3)
    result = optimize(problem, method="qbca", seed=1, options={"follower_effort": 200, "tolerance": 1e-5})
    score = problem.score(result.x, result.y, result.leader_objectives, result.follower_objectives)
    assert (score["success"], score["misleading"]) == (1, 0)


def test_qbca_rejects_a_better_child_that_only_has_another_y():
    method = centres.Qbca(Bench(valley, 1).shape, centres.QbcaSettings())
    method.state.first_spreads = np.ones(2)
    parent = pairs(0.5, [[1.0]])
    assert not method._beats(pairs(0.501, [[0.999]], y=0.9), parent)
    for child in (pairs(0.6, [[0.999]], y=0.9), pairs(0.501, [[0.999]]), pairs(0.501, [[0.999]], y=0.9, follower=-1)):
        assert method._beats(child, parent)


def test_families_compete_by_super_rank_and_then_by_volume():
    ends, middle, crowded, beaten = [[0, 10], [10, 0], [9, 9]], [[4, 4]], [[3.9, 4.5], [4.5, 3.9]], [[5, 5], [6, 6]]
    newcomers = [pairs(x, leader) for x, leader in enumerate((ends, crowded, beaten, middle))]
    families = Families(newcomers[0].take(slice(0)), np.empty(0, dtype=np.intp)).joined(newcomers)
    ranked, super_rank = families.super_ranked()
    assert super_rank.tolist() == [0, 0, 1, 0]
    assert ranked.members.leader.objectives.tolist() == [*ends[:2], *crowded, beaten[0], *middle]
    assert families.unfitness().tolist() == [0, 1, 3, 2]
    assert [families.reduced(size).x[:, 0].tolist() for size in (3, 2)] == [[0, 1, 3], [0, 1]]


@pytest.mark.parametrize("follower", ["nsga2", "spea2", "sms-emoa"])
def test_sms_mobo_nears_the_front_with_each_follower(follower):
    problem = benchmark("TP1")
    options = {"follower": follower, "leader_population": 12, "follower_population": 24, "follower_generations": 8}
    early, late = (
        optimize(problem, method="sms-mobo", seed=1, options=options | {"leader_generations": count})
        for count in (1, 6)
    )
    assert problem.igd(late.leader_objectives) < 0.7 * problem.igd(early.leader_objectives)
    # Later searches are seeded from the population, so they get closer in the same few generations.
    before, after = (np.median(problem.follower_distance(result.x, result.y)) for result in (early, late))
    assert after < 0.6 * before


def test_ccbmo_and_its_ablations_are_three_searches(unbroken):
    results = [
        unbroken("ccbmo"),
        *(solve(toy(), "ccbmo", options={name: False}) for name in ("matching", "clustering")),
    ]
    assert len({result.y.tobytes() for result in results}) == 3


def test_clusters_gather_neighbours():
    points = np.array([[0.0], [0.9], [0.01], [0.92], [0.02]])
    for seed in range(5):
        groups = clusters(points, 2, np.random.default_rng(seed))
        assert sorted(group[:, 0].tolist() for group in groups) == [[0, 0.01, 0.02], [0.9, 0.92]]


def test_ccbmo_stops_a_window_after_the_last_gain():
    rule, reached = Termination.fresh(2, 1e-3, 4, 5), []
    for gain in (0, 1, 2, 3, 3, 3, 3):
        rule.update(np.array([[0, 10], [10, 0], [5.0 - gain, 5 - gain]]), np.zeros(3))
        reached.append(rule.reached)
    assert reached == [False] * 6 + [True]


@pytest.mark.parametrize("size", [1, 3])
def test_smea_interpolates_each_weight_by_itself(size):
    rng = np.random.default_rng(0)
    surrogate = Surrogate(np.empty((0, size)), np.empty((0, 1)), np.empty(0, dtype=np.intp))
    for x in (np.zeros(size), np.ones(size), *rng.random((8, size))):
        surrogate = surrogate.knowing(x, np.array([9.0]), 0).knowing(x, x[:1] / 2, 0).knowing(x, 1 - x[-1:], 1)
    places = rng.random((5, size))
    expected = np.column_stack((places[:, 0] / 2, 1 - places[:, -1], np.full(5, 0.5)))
    np.testing.assert_allclose(surrogate.predict(places, 3)[:, :, 0], expected, atol=1e-9)


def test_smea_reports_only_exact_answers():
    problem = benchmark("TP1")
    result = optimize(problem, method="smea", seed=1, options={"leader_generations": 8})
    assert problem.follower_distance(result.x, result.y).max() < 1e-4
    assert problem.igd(result.leader_objectives) < 0.1


def test_the_reproduction_keeps_its_runs(tmp_path, monkeypatch):
    options = {"follower_effort": 40, "subset": 3}
    experiment = reproduce_papers.Experiment("bca", "smd1:2+3", "leader_error", 0.25, options, goal=5.0)
    monkeypatch.setattr(reproduce_papers, "SEEDS", 2)
    runs = reproduce_papers.measure(experiment, tmp_path)
    assert [run["leader_error"] < 5 and run["leader"] < 200 for run in runs] == [True, True]
    monkeypatch.setattr(reproduce_papers, "run", None)
    assert reproduce_papers.measure(experiment, tmp_path) == runs
    assert reproduce_papers.table_row(experiment, runs).startswith("| SMD1 | 2 | 0.25 |")
