import math
import pickle
import sys
import threading
from collections import Counter

import cloudpickle
import numpy as np
import pytest
import zarr

import asyncblo
from asyncblo import Choice, InputError, Integer, Real, RunError, RunWarning, Tuning, tune
from asyncblo.display.panel import Painter
from asyncblo.display.state import RunState
from asyncblo.problem import Box
from asyncblo.tuning.surrogate import Surrogate

MIXED = {
    "rate": Real(1e-4, 1, log=True),
    "size": Integer(1, 20),
    "on": Choice([False, True]),
    "rule": Choice(list("abc")),
}
LINE = {"a": (0, 1)}


def bowl(p, instance, seed):
    miss = (math.log10(p["rate"]) + 2) ** 2 + (p["size"] - 7) ** 2 / 50 + (not p["on"]) + (p["rule"] != "b")
    return instance + miss + seed % 100 / 1e4


def logged(function):
    calls = []

    def target(p, instance, seed):
        calls.append((dict(p), instance, seed))
        return function(p, instance, seed)

    return target, calls


def essence(result):
    return result.parameters, result.errors, result.runs, result.calls, result.configurations, result.stop_reason


@pytest.mark.parametrize(("instances", "threshold"), [([-100, -5], None), ([1, 2], 0)])
def test_finds_mixed_parameters_when_costs_are_negative_or_out_of_reach(instances, threshold):
    target, calls = logged(bowl)
    result = tune(Tuning(target, MIXED, instances, threshold=threshold), seed=1)
    assert result.calls == len(calls) == 400 and result.stop_reason == "max_calls" and not result.solved
    assert [type(value) for value in result.parameters.values()] == [float, int, bool, str]
    assert bowl(result.parameters, 0, 0) < 0.1


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
@pytest.mark.parametrize("budget", [3, 7, 40, 101, 250])
def test_the_budget_is_hard_and_the_best_was_run_everywhere(budget):
    target, calls = logged(bowl)
    tuning = Tuning(target, MIXED, [-9, -1, 5], threshold=0)
    result = tune(tuning, seed=budget, max_calls=budget, options={"subset": 3})
    assert budget - 3 < result.calls == len(calls) <= budget
    for instance in (-9, -1, 5):
        errors = [bowl(*call) for call in calls if call[:2] == (result.parameters, instance)]
        assert result.runs[str(instance)] == len(errors) > 0
        assert result.errors[str(instance)] == pytest.approx(np.mean(errors))


def test_solved_instances_are_skipped_until_a_reevaluation():
    def easy_calls(**options):
        target, calls = logged(lambda p, instance, seed: p["a"] + 1 if instance == "hard" else 0)
        tune(Tuning(target, LINE, ["easy", "hard"], threshold=0), seed=1, max_calls=200, options=options)
        return Counter(instance for _, instance, _ in calls)["easy"]

    assert easy_calls(reevaluate_every=100) < easy_calls(reevaluate_every=1) < 90


def test_what_was_assumed_solved_cannot_win():
    def trap(p, instance, seed):  # the hard instance leads to where the easy one is lost
        return 1 + p["a"] if instance == "hard" else 5.0 * (p["a"] < 0.2)

    result = tune(Tuning(trap, LINE, ["easy", "hard"], threshold=0), seed=1, max_calls=300)
    assert 0.2 <= result.parameters["a"] < 0.3 and result.solved == ("easy",)


def test_it_stops_when_all_is_solved_or_tried():
    result = tune(Tuning(lambda p, i, s: p["a"], LINE, [object(), object()], threshold=0.2), seed=1)
    assert (result.stop_reason, result.solved, result.runs["#1"]) == ("solved", ("#1", "#2"), 5)
    result = tune(Tuning(lambda p, i, s: abs(p["n"] - 6), {"n": Integer(1, 15)}, [0]), seed=1)
    assert (result.stop_reason, result.configurations, result.parameters) == ("exhausted", 15, {"n": 6})


def test_failures_are_counted_and_avoided():
    def fragile(p, instance, seed):
        return math.nan if instance == "broken" else -p["a"] / (p["a"] < 0.6)

    target, calls = logged(fragile)
    with pytest.warns(RunWarning, match="first on 'broken'"):
        result = tune(Tuning(target, LINE, ["broken", "sound"], retries=1), seed=1, max_calls=120)
    assert 0.5 < result.parameters["a"] < 0.6 and math.isnan(result.errors["broken"])
    assert result.failed_calls == result.retries == len(calls) - result.calls > 60


def test_huge_penalties_and_budgets_do_not_overflow():
    result = tune(Tuning(lambda p, i, s: sys.float_info.max, LINE, [1, 2]), seed=1, max_calls=40)
    assert result.mean_error == sys.float_info.max
    assert tune(Tuning(lambda p, i, s: 0, LINE, [1], threshold=0), max_calls=10**30).stop_reason == "solved"


def test_a_broken_target_can_be_mended(tmp_path):
    with pytest.raises(RunError, match=r"(?s)target's function failed at all.*ZeroDivisionError"):
        tune(Tuning(lambda p, i, s: 1 / 0, LINE, [0]), seed=1, max_calls=30, checkpoint=tmp_path)
    assert asyncblo.load(tmp_path).parameters == {}
    mended = Tuning(lambda p, i, s: p["a"], LINE, [0])
    assert essence(tune(mended, max_calls=30, checkpoint=tmp_path)) == essence(tune(mended, seed=1, max_calls=30))


def test_workers_and_interruptions_change_nothing(tmp_path):
    def tuning(target):
        return Tuning(target, MIXED, {"low": -1, "high": 3}, threshold=0)

    def stopping(*call):
        if len(calls) == 90:
            stop.set()
        return bowl(*call)

    stop, (target, calls), seen = threading.Event(), logged(stopping), []
    unbroken, run = tune(tuning(bowl), seed=2, max_calls=200), {"seed": 2, "max_calls": 200, "checkpoint": tmp_path}
    shipped = pickle.loads(cloudpickle.dumps(tuning(bowl).problem().leader.function))  # as for another process
    assert shipped(unbroken.parameters, {"instance": 1, "seed": 5}) == bowl(unbroken.parameters, 3, 5)
    assert tune(tuning(target), stop=stop, **run).stop_reason == "interrupted"
    assert essence(tune(tuning(target), workers=3, on_event=seen.append, **run)) == essence(unbroken)
    assert essence(asyncblo.load(tmp_path)) == essence(unbroken) and len(calls) == unbroken.calls

    history = zarr.open_group(tmp_path / "history.zarr", mode="r")
    rows = zip(history["instance"][:], history["seed"][:], history["value"][:], strict=True)
    assert sorted(rows) == sorted((call[1] == 3, call[2], bowl(*call)) for call in calls)
    state = RunState(seen[0])
    for event in seen[1:]:
        state.note(event)
    picture = "".join(Painter("utf-8").paint(state, False, 80, 22))
    assert "calls" in picture and "mean error" in picture and "leader" not in picture

    assert tune(tuning(target), max_calls=260, checkpoint=tmp_path).calls == len(calls) >= 259
    with pytest.raises(InputError, match="kind is 'tuning', not 'bilevel'"):
        asyncblo.optimize(asyncblo.benchmark("TP1"), checkpoint=tmp_path)
    with pytest.raises(InputError, match="instances"):
        tune(Tuning(bowl, MIXED, [1, 2], threshold=0), checkpoint=tmp_path)


def test_the_surrogate_leads_to_the_minimum():
    box = Box(np.array([0, 3]), np.array([False, True]))
    points = box.sample(60, np.random.default_rng(1))
    surrogate = Surrogate(points, (points[:, 0] - 0.4) ** 2 + (points[:, 1] != 0.5), box, 1e-3)
    assert surrogate.minimum_from(box.snap(np.array([0.9, 0.0]))) == pytest.approx([0.4, 0.5], abs=0.03)
    assert surrogate.best_of(box.snap(np.array([[0.4, 0.1], [0.5, 0.5], [0.9, 0.5]]))).tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("declared", "run", "message"),
    [
        ({"target": lambda p: 0}, {}, "must take"),
        ({"target": lambda p, i, s: (1, 2)}, {}, "must return one number"),
        ({"parameters": {"on": [False, True]}}, {}, "Choice"),
        ({"parameters": {"a": (1, 1)}}, {}, "nothing to tune"),
        ({"instances": "abc"}, {}, "is a list"),
        ({"instances": []}, {}, "at least one instance"),
        ({"threshold": math.nan}, {}, "finite"),
        ({}, {"max_calls": 1}, "at least the 2 instances"),
        ({}, {"options": {"subsets": 3}}, "Did you mean 'subset'"),
    ],
)
def test_bad_input(declared, run, message):
    with pytest.raises(InputError, match=message):
        tune(Tuning(**{"target": bowl, "parameters": MIXED, "instances": [1, 2]} | declared), **run)
