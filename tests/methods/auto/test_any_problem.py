"""Random problems of every shape, with random budgets."""

import numpy as np
import pytest

import asyncblo
from asyncblo import Choice, Integer, Level, Problem
from asyncblo.engine.packing import pack, unpack
from asyncblo.engine.result import TABLES
from asyncblo.methods.auto import Auto
from tests.support import counts, dominates

pytestmark = pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")

VARIABLES = [(-1, 1)] * 5 + [(0.5, 0.5), Integer(-3, 3), Integer(0, 1), Choice([-1, 0, 1])]
BENDS = [np.square, np.square, np.abs, np.negative, lambda z: z * z - np.cos(9 * z), lambda z: np.floor(3 * z) ** 2]


class Function:
    """Each output is a sum of bent linear terms. It may ignore variables, round, or fail in a region."""

    def __init__(self, rng, size, objectives, constraints):
        self.weights = rng.normal(size=(objectives + constraints, 3, size)) * (rng.random(size) < 0.85)
        self.shifts, self.bend = rng.normal(size=self.weights.shape[:2]), BENDS[rng.integers(len(BENDS))]
        self.levels = np.append(np.zeros(objectives), rng.uniform(1, 15, constraints))
        self.units = np.append(10 ** rng.uniform(-6, 6, objectives), np.ones(constraints))
        self.digits, self.fails_beyond = rng.choice([6, 17, 17]), rng.choice([0.5, np.inf, np.inf])
        self.calls = 0

    def __call__(self, x, y):
        self.calls += 1
        point = np.concatenate((x, y))
        if point[-1] * point[0] > self.fails_beyond:
            return np.nan
        values = (self.bend(self.weights @ point + self.shifts).sum(axis=1) - self.levels) * self.units
        return [float(f"{value:.{self.digits}g}") for value in values]


def random_case(seed):
    rng = np.random.default_rng(seed)
    spaces = [[VARIABLES[kind] for kind in rng.integers(len(VARIABLES), size=rng.integers(1, 5))] for _ in range(2)]
    levels = []
    for variables in spaces:
        outputs = rng.choice([1, 1, 2, 2, 3, 4]), rng.choice([0, 0, 1, 2])
        levels.append(Level(Function(rng, sum(map(len, spaces)), *outputs), variables, *map(int, outputs)))
    limits = ["max_evaluations", "max_evaluations", "max_follower_evaluations", "max_leader_evaluations"]
    limit = limits[rng.integers(len(limits))]
    budget = int(10 ** rng.uniform(1, 1.8 if "leader" in limit else 3.2))
    return Problem(*levels), {"method": "auto", "seed": seed, "progress": False, limit: budget}, limit


@pytest.mark.parametrize("seed", range(14))
def test_the_budget_is_spent_on_real_answers(seed):
    problem, arguments, limit = random_case(seed)
    result = asyncblo.optimize(problem, **arguments)
    assert counts(result) == tuple(level.function.calls for level in problem.levels)
    spent = getattr(result, limit.removeprefix("max_"))
    assert result.stop_reason in (limit, "exhausted") or (limit != "max_evaluations" and not len(result.x))
    assert arguments[limit] >= spent >= (arguments[limit] - 12 if result.stop_reason == limit else 0)
    for x, y, objectives in zip(result.x, result.y, result.leader_objectives, strict=True):
        assert problem.leader.function(x, y)[: len(objectives)] == objectives.tolist()
        assert not any(dominates(other, objectives) for other in result.leader_objectives)
    assert (np.hstack((result.leader_constraints, result.follower_constraints)) <= problem.tolerance).all()
    assert result.optimality.checked or result.warnings


@pytest.mark.parametrize("seed", range(22, 28))
def test_a_snapshot_holds_the_whole_state(seed, monkeypatch):
    problem, arguments, _ = random_case(seed)
    unbroken, step = asyncblo.optimize(problem, **arguments), Auto.step

    async def step_from_a_snapshot(self, context):
        self.state = unpack(Auto(self.shape, self.settings).state, pack(self.state))
        await step(self, context)

    monkeypatch.setattr(Auto, "step", step_from_a_snapshot)
    resumed = asyncblo.optimize(problem, **arguments)
    assert counts(resumed) == counts(unbroken)
    for name in TABLES:
        np.testing.assert_array_equal(getattr(resumed, name), getattr(unbroken, name))
