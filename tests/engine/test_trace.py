import numpy as np
import pytest

from asyncblo import load
from asyncblo.engine.trace import MOST_BINS, Timeline, Trace, Tracer
from tests.support import solve


def test_the_timeline_puts_each_second_where_it_was_spent():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        ends = np.sort(rng.random(60)) * 10 ** rng.uniform(-1, 6)
        starts, functions, timeline = ends * rng.random(60) ** 0.1, rng.integers(3, size=60), Timeline(Trace().busy)
        for number, call in enumerate(zip(functions, ends, ends - starts, strict=True)):
            if number == 30:  # resumed with more workers
                timeline = Timeline(timeline.table(2))
            timeline.add(*call)
        table = timeline.table(5)
        overlaps = (np.minimum(ends, table[:, :1]) - np.maximum(starts, table[:, :1] - table[0, 0])).clip(0)
        np.testing.assert_allclose(table[:, 2:], overlaps @ np.eye(3)[functions], atol=1e-9 * ends[-1])
        assert (len(table) <= MOST_BINS, table[0, 1], table[-1, 1]) == (True, 2, 5)


def test_a_long_run_leaves_a_short_trace():
    tracer, front = Tracer(Trace()), np.random.default_rng(0).random((500, 2))
    for evaluations in range(100, 10**7, 2_000):
        tracer.note(evaluations, front, 1 / evaluations)
    trace = tracer.trace(10**7, front, 1)
    assert (len(trace.fronts) < 10_000, len(trace.errors) < 400) == (True, True)
    assert trace.fronts[-1].tolist() == [10**7, *front[front[:, 0].argmax()]]


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
def test_it_goes_on_across_starts(tmp_path):
    run = {"method": "auto", "options": {"leader_generations": 100}, "checkpoint": tmp_path}
    first = solve(max_evaluations=400, **run)._trace
    result = solve(max_evaluations=700, **run)
    trace = load(tmp_path)._trace
    np.testing.assert_array_equal(trace.fronts[: len(first.fronts)], first.fronts)
    assert (np.diff(trace.fronts[:, 0]) >= 0).all()
    assert trace.fronts[-1, 0] == result.evaluations
    assert trace.busy[:, 2:].sum() > first.busy[:, 2:].sum() > 0
