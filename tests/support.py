"""Small problems, and the one table of settings that keeps each method's runs tiny."""

import asyncio
import inspect
import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import asyncblo
from asyncblo import Level, Problem
from asyncblo.engine.result import TABLES


@dataclass(frozen=True)
class Tiny:
    options: dict
    """With these a run ends by itself."""
    total: int
    leader: int
    follower: int
    """Three budgets, each of which cuts a run on `toy()` short after it has found answers."""
    objectives: int = 2
    """The most that it takes at a level, or 2 if it takes more."""
    endless: str = "leader_generations"
    """The option that, if large, lets a run go on."""


PSP = {
    "follower_generations": 8,
    "leader_population": 6,
    "follower_population": 8,
    "extra_generations": 3,
    "data_size": 60,
    "gamma": 3,
    "training_iterations": 5,
    "leader_generations": 4,
}
GENERATIONS = {"leader_population": 6, "follower_population": 8, "leader_generations": 4, "follower_generations": 6}
SMEA = {
    "leader_population": 6,
    "weights": 3,
    "leader_generations": 6,
    "reweighting_interval": 4,
    "local_evaluations": 30,
}
BCA = {"subset": 3, "leader_effort": 24, "follower_effort": 20}
QBCA = {
    "members_per_variable": 3,
    "leader_candidates": 30,
    "follower_effort": 15,
    "local_evaluations": 30,
    "reevaluation_interval": 2,
}
TINY = {
    "auto": Tiny({"population": 5, "leader_generations": 6}, total=301, leader=21, follower=121),
    "psp": Tiny(PSP, total=701, leader=61, follower=601),
    "psp-one-shot": Tiny(PSP, total=551, leader=61, follower=481),
    "nested": Tiny(PSP | {"leader_generations": 3}, total=701, leader=61, follower=601),
    "sms-mobo": Tiny(GENERATIONS | {"offspring": 3, "leader_generations": 6}, total=601, leader=61, follower=501),
    "ccbmo": Tiny(GENERATIONS, total=601, leader=61, follower=501),
    "smea": Tiny(SMEA, total=601, leader=41, follower=501),
    "bca": Tiny(BCA, total=601, leader=13, follower=501, objectives=1, endless="leader_effort"),
    "qbca": Tiny(QBCA, total=601, leader=13, follower=501, objectives=1, endless="leader_candidates"),
}


def leader(x, y):
    return (y[0] - 1) ** 2 + y[1] ** 2 + x[0] ** 2, (y[0] - 1) ** 2 + y[1] ** 2 + (x[0] - 1) ** 2, y[0] - 1.25


def follower(x, y):
    return y[0] ** 2 + y[1] ** 2, (y[0] - x[0]) ** 2 + y[1] ** 2, y[1] - 0.75


def toy(leader=leader, follower=follower, **changes):
    """Both levels have two objectives and a constraint. `changes` are made to both."""
    upper, lower = Level(leader, [(-1, 2)], 2, 1), Level(follower, [(-1, 2), (-1, 1)], 2, 1)
    return Problem(replace(upper, **changes), replace(lower, **changes))


def suited(problem, method):
    """For a method that takes one objective, a level that has two loses its first."""
    if TINY[method].objectives > 1:
        return problem
    return replace(problem, leader=_second_only(problem.leader), follower=_second_only(problem.follower))


def _second_only(level):
    if level.outputs.objective_count != 2:
        return level
    drop = _drop_first_later if inspect.iscoroutinefunction(level.function) else _drop_first
    objectives = 1 if level.objectives == 2 else dict(list(level.objectives.items())[1:])
    return replace(level, function=partial(drop, level.function), objectives=objectives)


def _drop_first(function, x, y):
    return np.asarray(function(x, y))[..., 1:]


async def _drop_first_later(function, x, y):
    return (await function(x, y))[1:]


def arguments(method="psp", options=None, **others):
    return {"method": method, "seed": 1, "progress": False, "options": TINY[method].options | (options or {})} | others


def solve(problem=None, method="psp", **others):
    return asyncblo.optimize(suited(problem or toy(), method), **arguments(method, **others))


class Spy:
    """Notes each point that a function gets. `before` is told how many there have been."""

    def __init__(self, function, before=lambda count: None):
        self.function, self.before, self.points = function, before, []

    def __call__(self, x, y):
        self.points.append((*x, *y))
        self.before(len(self.points))
        return self.function(x, y)


def spied(before=lambda count: None):
    """The toy problem, the points that its leader gets, and those that its follower gets."""
    upper, lower = Spy(leader), Spy(follower, before)
    return toy(upper, lower), upper.points, lower.points


def asynchronous(function):
    """Some calls take longer than others, so they finish out of order."""

    async def call(x, y):
        for _ in range(int(abs(y[0]) * 1000) % 4):
            await asyncio.sleep(0)
        return function(x, y)

    return call


def vectorized(function):
    return lambda xs, ys: np.array([function(x, y) for x, y in zip(xs, ys, strict=True)])


def counts(result):
    return result.leader_evaluations, result.follower_evaluations


def assert_same(result, expected):
    assert len(expected.x)
    for name in ("stop_reason", "leader_evaluations", "follower_evaluations", "failed_evaluations", "generations"):
        assert getattr(result, name) == getattr(expected, name), name
    for name in TABLES:
        np.testing.assert_array_equal(getattr(result, name), getattr(expected, name), name, strict=True)


def history(directory):
    import xarray

    return xarray.open_zarr(directory / "history.zarr").load()


def dominates(a, b):
    return bool((a <= b).all() and (a < b).any())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
