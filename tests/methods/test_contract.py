"""What every method promises. A new one needs only its row in `tests.support.TINY`."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from asyncblo import Choice, InputError, Integer, Level, Problem, Real, RunWarning, events, optimize
from asyncblo.methods import METHODS
from asyncblo.models import Lesson
from tests.support import (
    TINY,
    Spy,
    assert_same,
    asynchronous,
    counts,
    dominates,
    follower,
    leader,
    solve,
    spied,
    suited,
    toy,
    vectorized,
)
from tools.kill_and_resume import LEARNERS, kill_and_resume

pytestmark = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


def assert_real(result, problem):
    """For minimised objectives."""
    assert len(result.x)
    problem = suited(problem, result.method)
    for role, level in zip(("leader", "follower"), problem.levels, strict=True):
        objectives, constraints = getattr(result, f"{role}_objectives"), getattr(result, f"{role}_constraints")
        again = [np.atleast_1d(level.function(x, y)) for x, y in zip(result.x, result.y, strict=True)]
        np.testing.assert_array_equal(np.hstack((objectives, constraints)), again)
        assert np.isfinite(again).all()
        assert (constraints <= problem.tolerance).all()
    front = result.leader_objectives
    assert not any(dominates(a, b) for a in front for b in front)
    assert len(np.unique(front, axis=0)) == len(front)


def test_rows_are_real_feasible_and_non_dominated(method, unbroken):
    assert_real(unbroken(method), toy())


def test_rows_and_counts_are_what_the_functions_got(method):
    problem, upper, lower = spied()
    result = solve(problem, method)
    assert counts(result) == (len(upper), len(lower))
    assert set(map(tuple, np.hstack((result.x, result.y)))) <= set(upper) & set(lower)


def test_another_seed_gives_another_answer(method, unbroken):
    assert not np.array_equal(solve(method=method, seed=2).y, unbroken(method).y)


@pytest.mark.parametrize("way", ["threads", "async", "vectorized", "checkpoint"])
def test_same_seed_same_answer(method, way, unbroken, tmp_path):
    problem, others = {
        "threads": (toy(), {"workers": 3, "executor": "threads"}),
        "async": (toy(asynchronous(leader), asynchronous(follower)), {"workers": 7}),
        "vectorized": (toy(vectorized(leader), vectorized(follower), vectorized=True), {"workers": 2}),
        "checkpoint": (toy(), {"checkpoint": tmp_path}),
    }[way]
    result, expected = solve(problem, method, **others), unbroken(method)
    if way == "vectorized" and method in ("sms-mobo", "smea"):  # their jobs overlap, and then each pays
        assert 0 <= result.follower_evaluations - expected.follower_evaluations < 0.05 * result.follower_evaluations
        result = replace(result, follower_evaluations=expected.follower_evaluations)
    assert_same(result, expected)


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_same_answer_in_other_processes(method, processes):
    budget = {"max_evaluations": TINY[method].total}
    assert_same(solve(method=method, workers=4, executor=processes, **budget), solve(method=method, **budget))


@pytest.mark.parametrize(
    ("limit", "size"),
    [("evaluations", "total"), ("leader_evaluations", "leader"), ("follower_evaluations", "follower")],
)
@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_budgets_are_hard_whatever_the_workers(method, limit, size):
    most, results = getattr(TINY[method], size), []
    for workers in (1, 5):
        upper, lower = Spy(leader), Spy(follower)
        result = solve(toy(asynchronous(upper), asynchronous(lower)), method, workers=workers, **{f"max_{limit}": most})
        assert result.stop_reason == f"max_{limit}"
        assert most / 2 < getattr(result, limit) <= most
        assert counts(result) == (len(upper.points), len(lower.points))
        results.append(result)
    assert_same(*results)


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
@pytest.mark.parametrize("most", [1, 2, 9, 40, 100])
def test_the_smallest_budgets_hold_too(method, most):
    problem, upper, lower = spied()
    result = solve(problem, method, max_evaluations=most, workers=2)
    assert result.stop_reason == "max_evaluations"
    assert result.evaluations == len(upper) + len(lower) <= most


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_no_call_starts_after_the_time_limit(method):
    problem, upper, lower = spied(lambda count: time.sleep(0.2 * (count == 3)))
    result = solve(problem, method, max_seconds=0.2)
    assert result.stop_reason == "max_seconds"
    assert counts(result) == (len(upper), len(lower))
    assert len(lower) <= 3


def test_maximising_mirrors_minimising(method, unbroken):
    def mirrored(function):
        return lambda x, y: np.multiply(function(x, y), [1, -1, 1])

    result = solve(toy(mirrored(leader), mirrored(follower), objectives={"a": "min", "b": "max"}), method)
    signs = [1, -1][-TINY[method].objectives :]
    back = {name: getattr(result, name) * signs for name in ("leader_objectives", "follower_objectives")}
    assert_same(replace(result, **back), unbroken(method))


def test_units_do_not_matter(method, unbroken):
    # Powers of two, because they scale without rounding.
    x_unit, y_unit, unit = 2.0**10, np.array([2.0**-12, 2.0**5]), np.array([2.0**20, 2.0**-20, 1])

    def scaled(function):
        return lambda x, y: function(x / x_unit, y / y_unit) * unit

    problem = Problem(
        Level(scaled(leader), [(-x_unit, 2 * x_unit)], 2, 1),
        Level(scaled(follower), np.array([(-1, 2), (-1, 1)]) * y_unit[:, None], 2, 1),
    )
    result, units = solve(problem, method), unit[:2][-TINY[method].objectives :]
    back = {name: getattr(result, name) / units for name in ("leader_objectives", "follower_objectives")}
    assert_same(replace(result, x=result.x / x_unit, y=result.y / y_unit, **back), unbroken(method))


@pytest.mark.parametrize("pinned", [[0], [2], [1, 2], [0, 1, 2]], ids=["leader", "one", "follower", "all"])
def test_pinned_variables(method, pinned):
    bounds = [(0.25, 0.25) if column in pinned else (-1, 1) for column in range(3)]
    upper, lower = Spy(leader), Spy(follower)
    problem = Problem(Level(upper, bounds[:1], 2, 1), Level(lower, bounds[1:], 2, 1))
    assert_real(solve(problem, method), problem)
    assert (np.array(upper.points + lower.points)[:, pinned] == 0.25).all()


def test_a_small_discrete_space_is_solved_and_ends(method):
    problem = Problem(
        Level(lambda x, y: (x[0] - 1) ** 2 + y[0], [Integer(0, 2)]),
        Level(lambda x, y: abs(y[0] - 2 * x[0] - 1) + y[1], [Integer(0, 3), Choice([5, 7])]),
    )
    result = solve(problem, method, options={TINY[method].endless: 1000})
    assert result.stop_reason == "exhausted"
    assert (result.x.tolist(), result.y.tolist()) == ([[0]], [[1, 5]])


def test_named_variables_of_every_kind(method):
    def upper(x, y):
        assert x["wood"] in ("oak", "ash")
        assert type(y["n"]) is int
        assert 1e-3 <= x["rate"] <= 10
        return {"gain": y["n"] + y["z"] - x["rate"] + (x["wood"] == "ash")}

    problem = Problem(
        Level(upper, {"wood": Choice(["oak", "ash"]), "rate": Real(1e-3, 10, log=True)}, {"gain": "max"}),
        Level(lambda x, y: (y["n"] - 2) ** 2 + y["z"] ** 2, {"n": Integer(0, 5), "z": (-1, 1)}),
    )
    result = solve(problem, method)
    ((wood, rate),), ((n, z),) = result.x, result.y
    assert result.failed_evaluations == 0
    assert result.leader_objectives.tolist() == [[n + z - rate + wood]]


@pytest.mark.parametrize(("upper", "lower"), [(1, 1), (1, 2), (2, 1), (3, 2)])
def test_numbers_of_objectives(method, upper, lower):
    problem = Problem(
        Level(lambda x, y: (*leader(x, y)[:2], -y[0])[:upper], [(-1, 2)], upper),
        Level(lambda x, y: follower(x, y)[2 - lower : 2], [(-1, 2), (-1, 1)], lower),
    )
    if TINY[method].objectives == 1 < max(upper, lower):
        with pytest.raises(InputError, match=r"one objective at each level.*These can: auto, psp.*smea\.$"):
            optimize(replace(problem, follower=replace(problem.follower, function=pytest.fail)), method=method)
        return
    result = solve(problem, method)
    assert_real(result, problem)
    assert (len(result.x) == 1) == (upper == 1)


@pytest.mark.parametrize("failure", [None, np.nan, -np.inf], ids=["exception", "nan", "inf"])
def test_a_failing_region(method, failure, monkeypatch):
    failures, heard, lessons, learn = [], [], [], Lesson.learn
    monkeypatch.setattr(Lesson, "learn", lambda self, *rest: lessons.append(self) or learn(self, *rest))

    def failing(function, region):
        def call(x, y):
            if not region(x, y):
                return function(x, y)
            failures.append(function)
            return 0, (1 / 0 if failure is None else failure), function(x, y)[2]

        return call

    problem = toy(failing(leader, lambda x, y: y[1] > 0.05), failing(follower, lambda x, y: x[0] < -0.2 or y[0] < 0.1))
    result = solve(problem, method, on_event=heard.append)
    assert_real(result, problem)
    assert set(failures) == {leader, follower}
    assert result.failed_evaluations == len(failures)
    assert sum(event.count for event in heard if isinstance(event, events.EvaluationFailed)) == len(failures)
    assert all(np.isfinite(event.front).all() for event in heard if hasattr(event, "front"))
    assert lessons or not method.startswith("psp")
    for lesson in lessons:
        assert (lesson.inputs[:, 0] * 3 - 1 >= -0.2).all()
        assert (lesson.targets[:, 0] * 3 - 1 >= 0.1).all()
        assert (lesson.targets[:, 1] * 2 - 1 <= 0.05).all()


def test_a_vectorized_function_that_raises_in_a_region(method):
    def fragile(xs, ys):
        if (xs < -0.2).any():
            raise ValueError("out of range")
        return vectorized(follower)(xs, ys)

    result = solve(toy(vectorized(leader), fragile, vectorized=True), method)
    assert result.failed_evaluations
    assert_real(result, toy())


@pytest.mark.parametrize("role", ["leader", "follower"])
def test_no_feasible_point(method, role):
    impossible = Spy(lambda x, y: (*follower(x, y)[:2], 3 + x[0] ** 2))
    objectives = TINY[method].objectives
    with pytest.warns(RunWarning, match=f"No feasible answer.*{role}'s constraints"):
        result = solve(toy(**{role: impossible}), method)
    assert (result.x.shape, result.y.shape, result.leader_objectives.shape) == ((0, 1), (0, 2), (0, objectives))
    violations = [3 + point[0] ** 2 for point in impossible.points]
    assert result.least_violation in violations
    assert result.least_violation < np.median(violations)


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")  # for the calls that fail
def test_a_follower_that_can_respond_is_not_searched(method):
    def respond(x):
        if x[0] > 1.5:
            raise ValueError("no licence")
        return None if x[0] < -0.5 else [(y, 0) for y in np.linspace(x[0], 0, 3)]

    problem, _, lower = spied()
    result = solve(replace(problem, respond=respond), method)
    assert_real(result, toy())
    assert result.respond_calls
    assert all(np.isclose(respond([x]), y).all(axis=1).any() for x, *y in lower)


def test_a_warm_start_is_evaluated_again_and_never_trusted(method, unbroken):
    flattering = replace(unbroken(method), x=np.array([[0.123]]), leader_objectives=np.full((1, 2), -9.0))
    problem, _, lower = spied()
    assert_real(solve(problem, method, warm_start=flattering), problem)
    assert any(x == pytest.approx(0.123) for x, *_ in lower)


def test_killed_runs_end_as_unbroken_ones(method, tmp_path):
    verdict = kill_and_resume(tmp_path, 4 if method in LEARNERS else 3, method)
    assert verdict.kills["at random"] and verdict.kills["mid-snapshot"]
    assert not verdict.faults


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_extending_again_and_again_repeats_nothing(method, tmp_path):
    problem, upper, lower = spied()
    for workers, most in enumerate((3, 30, 70, TINY[method].total, TINY[method].total, None), start=1):
        result = solve(problem, method, max_evaluations=most, checkpoint=tmp_path, workers=1 + workers % 2)
        assert counts(result) == (len(upper), len(lower))
        assert result.evaluations <= (most or np.inf)
    assert result.evaluations > TINY[method].total
    assert (result.repeated_evaluations, result.warnings) == (0, ())
