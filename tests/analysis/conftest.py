"""One finished run of each kind, whose names try to be markup, formulas and escape codes."""

import warnings

import numpy as np
import pytest

import asyncblo
from asyncblo import Choice, Integer, Level, Problem, Real

PRICE, WOOD, COST, GAIN = "=price $\\frac$", "<img src=http://127.0.0.1:9/x>", "cost</script><!--", "@gain\x1b[2J"


def leader(x, y):
    if 0.5 < x[PRICE] < 0.7:
        raise ValueError("=1+1 <script>alert(1)</script>")
    cost = (x[PRICE] - 1) ** 2 + y["cost"] + x["count"] / 9
    return cost, x[PRICE] + y["cost"] + (x[WOOD] == "+ash"), -x[PRICE], x[PRICE] ** 2, y["cost"], y["cost"] - 9


def follower(x, y):
    return (y["cost"] - x[PRICE]) ** 2, (y["cost"] - 1) ** 2


def awkward(objectives=2):
    senses = dict(list({COST: "min", GAIN: "max", "c": "min", "d": "min", "e": "min"}.items())[:objectives])
    variables = {PRICE: Real(0.1, 3, log=True), WOOD: Choice(["-oak", "+ash"]), "count": Integer(1, 4)}
    return Problem(
        Level(lambda x, y: (*leader(x, y)[:objectives], leader(x, y)[-1]), variables, senses, ["cost"]),
        Level(lambda x, y: follower(x, y)[:objectives], {"cost": (0, 3)}, min(objectives, 2)),
        name="<b>Mill</b> $x$",
    )


def tuned(checkpoint):
    def target(parameters, instance, seed):
        return np.nan if parameters["k"] > 0.9 else (parameters["k"] - 0.3) ** 2 + len(instance) * parameters["on"]

    tuning = asyncblo.Tuning(target, {"k": (0, 1), "on": Choice([False, True])}, ["=a", "$b$<i>"], threshold=1e-9)
    return asyncblo.tune(tuning, seed=1, max_calls=120, checkpoint=checkpoint)


def offline(checkpoint):
    x = np.linspace(0, 1, 9)
    options = {"evaluations": 200, "samples": 10, "vectors": 10}
    return asyncblo.optimize_offline(
        {PRICE: x}, {COST: x**2, GAIN: x}, maximize=[1], seed=1, options=options, checkpoint=checkpoint
    )


@pytest.fixture(scope="session")
def runs(tmp_path_factory):
    """By the number of the leader's objectives, "tuning" or "offline"."""
    made = {}

    def run(kind):
        if kind not in made:
            directory = tmp_path_factory.mktemp("run")
            with warnings.catch_warnings(action="ignore", category=asyncblo.RunWarning):
                if kind in ("tuning", "offline"):
                    made[kind] = (tuned if kind == "tuning" else offline)(directory)
                else:
                    made[kind] = asyncblo.optimize(awkward(kind), seed=1, max_evaluations=700, checkpoint=directory)
        return made[kind]

    return run
