"""Optima and the follower's answers, against published values and brute force."""

import numpy as np
import pytest
from scipy.optimize import minimize

from asyncblo import Level
from asyncblo.benchmarks import NAMES, Benchmark, benchmark, disguise, from_source
from asyncblo.benchmarks.definition import Optimum

SUITES = [name for name in NAMES if name.startswith(("SMD", "PMM"))]
OPTIMA = {f"{name}:{sizes}": (0, 0) for name in SUITES for sizes in ("2+3", "5+5")} | {
    "SMD10:2+3": (4, 3),
    "SMD10:5+5": (12.75, 5.764719),
    "SMD11:2+3": (-1, 1),
    "SMD11:5+5": (-1, 1),
    "SMD12:2+3": (3, 4),
    "SMD12:5+5": (12.116025, 6.764719),
    "bard": (17, 1),
    "shimizu": (225, 100),
    "linear": (-12, 4),
    "jump": (1, 0),
}


def objective(level, x, y):
    """Infinite where a constraint is violated."""
    table = level.function(x, y)
    return np.where((table[:, 1:] <= 1e-9).all(axis=1), table[:, 0], np.inf)


def lattice(level, points):
    axes = [np.linspace(low, high, points) for low, high in level.variables]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))


@pytest.mark.parametrize("source", OPTIMA)
def test_the_optimum_is_feasible_and_has_the_known_values(source):
    problem = from_source(source)
    x, y = problem.optimum.x[None], problem.optimum.y[None]
    values = [objective(level, x, y) for level in problem.levels]
    assert np.ravel(values) == pytest.approx(OPTIMA[source], abs=1e-6)
    assert problem.reference_front.tolist() == [values[0].tolist()]
    assert problem.score(x, y, *values)["success"] == 1
    assert (problem.follower_distance(x, y) or 0) < 1e-12


@pytest.mark.parametrize("sizes", [(2, 3), (5, 5), (7, 12)])
@pytest.mark.parametrize("name", SUITES)
def test_no_sample_beats_a_point_at_distance_zero(name, sizes):
    problem, rng = benchmark(name, *sizes), np.random.default_rng(0)
    x, y = problem.optimum.x, problem.optimum.y
    low, high = np.transpose(problem.follower.variables)
    if problem.optimal_set_distance:
        x = problem.leader.space.decode(rng.random((1, len(x))))[0]
        y = minimize(lambda y: problem.follower_distance(x, y)[0] ** 2, y + 0.1, tol=1e-7).x
        assert problem.follower_distance(x, y) < 1e-5
    assert ((low - 1e-5 <= y) & (y <= high + 1e-5)).all()
    rivals = np.clip(y + rng.normal(size=(2000, len(y))) * 10 ** rng.uniform(-3, 1, size=(2000, 1)), low, high)
    best_rival = objective(problem.follower, np.tile(x, (2000, 1)), rivals).min()
    assert problem.follower.function(x[None], y[None])[0, 0] < best_rival + 1e-4


@pytest.mark.parametrize(
    ("name", "x_points", "y_points"), [("bard", 101, 801), ("linear", 101, 801), ("shimizu", 26, 26), ("jump", 11, 121)]
)
def test_brute_force_finds_the_same_answers_and_optimum(name, x_points, y_points):
    problem, best = benchmark(name), np.inf
    y = lattice(problem.follower, y_points)
    for leader in lattice(problem.leader, x_points):
        x = np.tile(leader, (len(y), 1))
        costs = objective(problem.follower, x, y)
        if costs.min() == np.inf:
            assert problem.follower_distance(leader, y[0]) == np.inf
            continue
        answers = costs <= costs.min() + 1e-12
        assert problem.follower_distance(x[answers], y[answers]).max() < 0.03
        best = min(best, objective(problem.leader, x[answers], y[answers]).min())
    assert best == pytest.approx(OPTIMA[name][0])


def test_the_jump_optimum_lies_at_the_jump():
    problem, x = benchmark("jump"), np.array([[0.999, 1], [1, 1], [1.001, 1]])
    assert (problem.follower_distance(x, [[1, 0.5]] * 3) < 0.01).tolist() == [True, True, False]
    assert (problem.follower_distance(x, [[-1, -0.5]] * 3) < 0.01).tolist() == [False, True, True]


def test_equal_entries_are_not_claimed_to_be_optimal_in_a_large_smd10():
    problem = benchmark("SMD10", 2, 31)
    x, y = np.ones((2, 2)), np.array([[29**-0.5] * 30 + [np.pi / 4], [-3, -3] + [0.9] * 28 + [np.pi / 4]])
    equal, lopsided = objective(problem.follower, x, y)
    assert lopsided < equal < np.inf
    assert problem.reference_front is problem.follower_distance(x, y) is None


@pytest.mark.parametrize(
    ("x1", "y1", "leader", "follower", "success", "misleading"),
    [
        (0, 0.19, 0.009, -0.0009, 1, 0),
        (0.19, 0.2, 0, 0, 1, 1),
        (0.2, 0.2, 0, 0, 1, 0),
        (0, 0.2, 0.01, 0, 0, 0),
        (0, 0.2, 0, -0.001, 0, 0),
    ],
)
def test_score_judges_the_best_row(x1, y1, leader, follower, success, misleading):
    rows = [[9, 9], [x1, 0]], [[9, 9, 9], [y1, 0, 0]], [[9], [leader]], [[9], [follower]]
    assert benchmark("PMM5", 2, 3).score(*rows) == {
        "leader_error": leader,
        "follower_error": abs(follower),
        "success": success,
        "misleading": misleading,
    }


def test_an_empty_result_fails_and_a_front_has_no_score():
    failure = {"leader_error": np.inf, "follower_error": np.inf, "success": 0}
    assert benchmark("SMD1").score([], [], [], []) == failure
    assert from_source("PMM1~1").score([], [], [], []) == failure | {"misleading": 0}
    assert benchmark("TP1").score([], [], [], []) == {}


def test_a_follower_with_several_objectives_is_judged_by_the_farthest():
    problem = Benchmark(
        Level(lambda x, y: x + y, [(0, 1)], vectorized=True),
        Level(lambda x, y: np.hstack([y + 2, 5 - y, x - 9]), [(0, 1)], objectives=2, constraints=1, vectorized=True),
        optimum=Optimum(np.zeros(1), np.zeros(1)),
    )
    assert problem.score([0], [0], [0], [2, 5.5]) == {"leader_error": 0, "follower_error": 0.5, "success": 0}
    hidden = disguise(problem, 1)
    x, y = hidden.optimum.x[None], hidden.optimum.y[None]
    assert hidden.score(x, y, hidden.leader.function(x, y), hidden.follower.function(x, y)[:, :2])["success"] == 1
