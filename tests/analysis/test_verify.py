import threading
from dataclasses import replace

import numpy as np
import pytest

from asyncblo import Choice, InputError, Integer, Level, Problem, RunError, RunWarning, benchmark, optimize, verify
from asyncblo.analysis.serial import to_json
from asyncblo.analysis.verify.verdict import saved_verdict
from tests.support import Spy, follower, leader, solve, spied, toy
from tools.measure_verify import nudged


@pytest.fixture(scope="module")
def good():
    return solve(method="auto")


def claimed(problem, x, y, template):
    """A result that holds this one pair, with its true values."""
    x, y, arrays = np.array(x, dtype=float), np.array(y, dtype=float), {}
    for role, level in zip(("leader", "follower"), problem.levels, strict=True):
        parts = np.hsplit(np.atleast_2d(level.function(x, y)).astype(float), [level.outputs.objective_count])
        arrays |= dict(zip((f"{role}_objectives", f"{role}_constraints"), parts, strict=True))
    return replace(template, x=x[None], y=y[None], **arrays, problem=problem.describe())


def single(lower, bounds, upper=lambda x, y: y[0], **others):
    return Problem(Level(upper, [(0, 1)]), Level(lower, bounds, **others))


def test_good_answers_pass_within_the_budget_whatever_the_workers(good):
    problem, upper, lower = spied()
    verdict = verify(good, problem, max_evaluations=900, answers=3)
    assert verdict.passed
    assert "evidence, not proof" in verdict.summary
    assert good.choose().row in [check.row for check in verdict.checks]
    assert 450 < verdict.evaluations == len(upper) + len(lower) <= 900
    assert to_json(verify(good, toy(), max_evaluations=900, answers=3, workers=3)) == to_json(verdict)


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_nudged_answers_fail_and_are_corrected():
    problem = benchmark("TP1")
    result = nudged(problem, optimize(problem, seed=1, max_evaluations=1_200))
    verdict = verify(result, problem)
    assert (verdict.passed, verdict.mismatches) == (False, ())
    assert all(check.beaten and (check.follower_improvement > 0).all() for check in verdict.checks)
    corrected = verdict.corrected
    assert problem.follower_distance(corrected.x, corrected.y).max() < 1e-4
    np.testing.assert_array_equal(corrected.leader_objectives, problem.leader.function(corrected.x, corrected.y)[:, :2])


def test_a_starved_nested_run_fails():
    options = {"follower_generations": 20, "leader_generations": 1, "leader_population": 4}
    verdict = verify(optimize(benchmark("DS1D"), method="nested", seed=1, options=options), answers=1)
    assert not verdict.passed
    assert verdict.checks[0].gain > 1


CASES = {
    "another basin": (lambda x, y: min((y[0] - 0.2) ** 2, (y[0] - 0.8) ** 2 - 0.01), [(0, 1)], {}, [0.2], [0.8]),
    "ripples": (lambda x, y: (y * y - np.cos(2 * np.pi * y)).sum(), [(-4.1, 5)] * 4, {}, [0, 0, 0.95, 0], [0] * 4),
    "a kink": (lambda x, y: np.abs(y - 0.3).max(), [(0, 1)] * 3, {}, [0.31] * 3, [0.3] * 3),
    "tiny units": (lambda x, y: 1e-20 * (y[0] / 1e9 - 0.5) ** 2, [(0, 1e9)], {}, [5.2e8], [5e8]),
    "discrete": (lambda x, y: abs(y[0] - 7) + y[1], [Integer(0, 9), Choice([5, 3])], {}, [7, 5], [7, 3]),
    "mixed": (lambda x, y: abs(y[0] - 70) + y[1] ** 2, [Integer(0, 99), (-1, 1)], {}, [69, 0], [70, 0]),
    "a constraint": (lambda x, y: (-y.sum(), y @ y - 2), [(0, 2)] * 2, {"constraints": 1}, [1.2, 0.7], [1, 1]),
    "past the end": (lambda x, y: (y[0] ** 2, (y[0] - 1) ** 2), [(-1, 2)], {"objectives": 2}, [1.05], [1]),
    "only weakly optimal": (lambda x, y: (y[0], 1 - y[0] + y[1]), [(0, 1)] * 2, {"objectives": 2}, [0, 0.5], [0, 0]),
    "one steep variable": (
        lambda x, y: (y[0] - 1) ** 2 + 1e6 * (y[1] - 0.5) ** 2,
        [(0, 1)] * 2,
        {},
        [0, 0.5],
        [1, 0.5 + 1e-6],
    ),
    "a penalty": (lambda x, y: 1e6 * (y[0] > 0.5) - y[0], [(0, 1)], {}, [0.42], [0.5]),
    "rounded": (
        lambda x, y: np.round([y @ y, (y[0] - 0.5) ** 2 + y[1] ** 2], 3),
        [(-1, 1)] * 2,
        {"objectives": 2},
        [0.4, 0.1],
        [0.507, 0],
    ),
    "beside failures": (lambda x, y: -y[0] if y[0] <= 0.5 else np.nan, [(0, 1)], {}, [0.45], [0.5]),
}


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
@pytest.mark.parametrize("name", CASES)
def test_it_tells_an_optimum_from_a_near_miss(name, good):
    function, bounds, others, wrong, right = CASES[name]
    problem = single(function, bounds, **others)
    verdicts = [verify(claimed(problem, [0.5], y, good), problem, max_evaluations=500) for y in (wrong, right)]
    assert [verdict.passed for verdict in verdicts] == [False, True]


def test_noise_beats_nothing_and_hides_no_large_fault(good):
    rng = np.random.default_rng(0)
    problem = single(lambda x, y: (y[0] - 0.5) ** 2 + 0.002 * rng.normal(), [(0, 1)], noisy=True)
    with pytest.warns(RunWarning, match="follower is noisy"):
        assert [verify(claimed(problem, [0.5], [y], good), problem).passed for y in (0.5, 0.7)] == [True, False]


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_noisy_constraints_and_flaky_calls(good):
    rng = np.random.default_rng(0)

    def limited(most):
        def call(x, y):
            return np.add([-y[0], y[0] - most], rng.normal(0, 0.002, 2)) * (np.nan if rng.random() < 0.15 else 1)

        return single(call, [(0, 1)], constraints=1, noisy=True)

    result = claimed(limited(0.5), [0.5], [0.5], good)
    assert all(verify(result, limited(0.5), seed=seed).passed for seed in range(6))
    assert [verify(result, limited(most)).checks[0].gain for most in (0.4, -1)] == [np.inf, np.inf]


def test_changed_declarations_and_tiny_values(good):
    def problem(factor=1, bounds=(0, 1), sense="min"):
        return Problem(
            Level(lambda x, y: factor * 1e-15 * y[0], [bounds], {"F": sense}),
            Level(lambda x, y: (y[0] - 0.5) ** 2, [(0, 1)]),
        )

    result = claimed(problem(), [0.5], [0.5], good)
    assert [verify(result, each).passed for each in (problem(), problem(bounds=(0, 2)), problem(-7))] == [
        True,
        True,
        False,
    ]
    assert "'x1' is 0.5, which its declaration no longer allows" in verify(result, problem(bounds=(5, 6))).mismatches[0]
    with pytest.raises(InputError, match="'max'"):
        verify(result, problem(sense="max"))


def test_the_leaders_worst_case(good):
    (check,) = verify(claimed(toy(), [0.8], [0.8, 0], good), toy(), max_evaluations=800).checks
    np.testing.assert_allclose(check.worst_leader_objectives, leader([0.8], [0, 0])[:2], atol=0.02)

    careless = Problem(
        Level(lambda x, y: y[1], [(0, 1)], {"gain": "max"}), Level(lambda x, y: y[0] ** 2, [(-1, 1)] * 2)
    )
    (check,) = verify(claimed(careless, [0.5], [0, 1], good), careless).checks
    assert (check.beaten, check.leader_objectives.tolist()) == (False, [1])
    assert check.worst_leader_objectives[0] < -0.8


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"leader": lambda x, y: np.multiply(leader(x, y), [1, 1.001, 1])}, "the leader's 'F2' was"),
        ({"follower": lambda x, y: (*follower(x, y)[:2], 0.01 - abs(y[1]))}, "the follower's 'g1' was"),
        ({"follower": lambda x, y: follower(x, y) if abs(y[1]) > 0.01 else [np.nan] * 3}, "fails now"),
    ],
)
def test_changed_code_is_noticed(good, changed, message):
    verdict = verify(good, toy(**changed), max_evaluations=400)
    assert not verdict.passed
    assert len(verdict.mismatches) == verdict.reevaluated
    assert message in verdict.mismatches[0]


def test_only_a_whole_verdict_is_kept(good, tmp_path):
    result, stop = replace(good, directory=tmp_path), threading.Event()
    stopping = toy(follower=Spy(follower, lambda count: count > 100 and stop.set()))
    assert not verify(result, stopping, stop=stop).passed
    assert saved_verdict(result) is None
    verdict = verify(result, toy(), max_evaluations=300)
    assert to_json(saved_verdict(result)) == to_json(verdict)
    broken = Spy(lambda x, y: 1 / 0)
    with pytest.raises(RunError):
        verify(result, toy(follower=broken), max_evaluations=300)
    assert (saved_verdict(result).passed, len(broken.points) < 20) == (False, True)
    (tmp_path / "verdict.json").write_text("[]")
    assert saved_verdict(result) is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"problem": None}, "does not record where"),
        ({"problem": benchmark("TP2")}, r"leader's constraints were \['G1'\]"),
        ({"problem": "model.py"}, "Expected a Problem"),
        ({"max_evaluations": 49}, "give 50 or more"),
        ({"answers": 0}, "above 0"),
        ({"tolerance": np.nan}, "finite"),
    ],
)
def test_bad_arguments(good, given, message):
    with pytest.raises(InputError, match=message):
        verify(good, **{"problem": toy(pytest.fail, pytest.fail)} | given)
