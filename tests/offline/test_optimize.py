import threading
from functools import cache

import moocore
import numpy as np
import pytest

from asyncblo import InputError, RunWarning, events, load, optimize_offline
from asyncblo.models import kriging
from asyncblo.offline.models import Fitting, Models, Training
from asyncblo.offline.settings import METHODS

SMALL = {"evaluations": 600, "samples": 40, "vectors": 20, "neighbours": 5, "archive_size": 10}


def truth(x):
    return np.column_stack((np.square(x - 0.2).sum(axis=1), np.square(x - [0.8, 0.2, 0.2]).sum(axis=1)))


X = np.random.default_rng(0).random((30, 3))
F = truth(X)


@pytest.fixture(autouse=True, scope="module")
def fit_each_table_once():
    learn, known = Fitting.learn, {}

    def remembered(self, *rest):
        key = self.points.tobytes(), self.values.tobytes()
        return known.get(key) or known.setdefault(key, learn(self, *rest))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Fitting, "learn", remembered)
        yield


def solve(x=X, objectives=F, options=None, **others):
    return optimize_offline(x, objectives, **{"seed": 1, "options": SMALL | (options or {})} | others)


@cache
def plain(method="prob-rvea"):
    return solve(method=method)


def assert_same(result, expected):
    for name in ("x", "mean", "std", "model_errors", "evaluations"):
        np.testing.assert_array_equal(getattr(result, name), getattr(expected, name), name)


@pytest.mark.parametrize("method", METHODS)
def test_the_search_itself_beats_the_table(method):
    result = solve(method=method, options={"archive_size": 0, "evaluations": 1_210, "last_penalty": 5})
    true = truth(result.x)
    assert (result.evaluations, result.warnings) == (1_210, ())
    assert moocore.hypervolume(true, ref=[0.4, 0.4]) > 1.2 * moocore.hypervolume(F, ref=[0.4, 0.4])
    assert (np.abs(true - result.mean) < 4 * result.std + 0.01).all()
    assert ((X.min(axis=0) <= result.x) & (result.x <= X.max(axis=0))).all()
    assert len(np.unique(result.x, axis=0)) == len(result.x)


@pytest.mark.parametrize("algorithm", ["rvea", "moead"])
def test_probabilistic_selection_keeps_to_what_is_known(algorithm):
    rough, options = F + 0.3 * np.abs(X[:, 1:] - 0.5), {"archive_size": 0}
    with pytest.warns(RunWarning, match="reach far beyond the table's"):
        generic, careful = (
            solve(X, rough, options, method=f"{kind}-{algorithm}", bounds=[(-2, 3)] * 3) for kind in ("gen", "prob")
        )
    assert careful.std.mean() < generic.std.mean()


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_run_resumes_to_the_same_designs(method, tmp_path):
    stop = threading.Event()

    def halt(event):
        if isinstance(event, events.GenerationCompleted) and event.generation >= 7:
            stop.set()

    stopped = solve(method=method, checkpoint=tmp_path, stop=stop, on_event=halt)
    assert (stopped.stop_reason, 0 < stopped.evaluations < 300) == ("interrupted", True)
    assert_same(load(tmp_path), stopped)
    assert_same(solve(method=method, checkpoint=tmp_path), plain(method))
    assert_same(load(tmp_path), plain(method))
    with pytest.raises(InputError, match=r"another run: its problem\.data"):
        solve(X, F + 1, method=method, checkpoint=tmp_path)


def test_units_signs_and_names_do_not_matter():
    x, objectives = (
        dict(zip("abc", (X * [2.0**20, 1, 2.0**-20]).T, strict=True)),
        {"cost": F[:, 0] / 8, "Gain": -64 * F[:, 1]},
    )
    result = solve(x, objectives, maximize="gain")
    assert (result.variable_names, result.objective_names) == (("a", "b", "c"), ("cost", "Gain"))
    np.testing.assert_array_equal(result.x / [2.0**20, 1, 2.0**-20], plain().x)
    np.testing.assert_array_equal(result.mean * [8, -1 / 64], plain().mean)
    np.testing.assert_array_equal(result.std * [8, 1 / 64], plain().std)


def test_row_order_and_duplicates_change_nothing():
    result = solve(np.vstack((X, X[:9]))[::-1], np.vstack((F, F[:9]))[::-1])
    assert_same(result, plain())
    assert result.notes == ("Rows with the same variables were averaged, which leaves 30 designs.",)


def test_the_scatter_of_replicates_stays_in_the_deviation():
    noise = np.random.default_rng(0).normal(size=(270, 2)) * 0.1
    result = solve(X.repeat(9, axis=0), F.repeat(9, axis=0) + noise)
    np.testing.assert_allclose(np.median(result.std, axis=0), 0.1, rtol=0.15)


def test_one_table_can_hold_both():
    table = dict(zip("abcfg", np.hstack((X, F)).T, strict=True))
    assert_same(solve(table, ["F", "g"]), plain())
    with pytest.raises(InputError, match="both a variable and an objective"):
        solve(table, {"f": F[:, 0], "g": F[:, 1]})


def test_an_overconfident_model_is_called_so():
    training = Training(X, F)
    fits = [training.fitting(0).learn()._replace(errors=np.array([0.3, 1]), surprises=share) for share in (0.1, 0.5)]
    (doubt,) = Models(training, fits).doubts(["f", "g"])
    assert "'g' is too sure of itself: it missed 50%" in doubt


def test_a_missing_value_drops_its_row_aloud():
    with pytest.warns(RunWarning, match="Dropped 2 rows"):
        result = solve(np.vstack((X, [[np.nan, 0, 0], [0, 0, 0]])), np.vstack((F, [[1, 1], [1, np.nan]])))
    assert_same(result, plain())


def test_constant_columns():
    x, objectives = np.column_stack((X, np.full(30, 0.1))), np.column_stack((F, np.full(30, 0.7)))
    with pytest.warns(RunWarning, match="'f3' is the same for every design"):
        result = solve(x, objectives, bounds={"X4": (0, 9), "x1": (0.3, 0.4)})
    assert "'x4' is 0.1 in every row" in result.notes[0]
    assert {*result.x[:, 3], *result.mean[:, 2], *result.std[:, 2]} == {0.1, 0.7, 0}
    assert 0.3 <= result.x[:, 0].min() < result.x[:, 0].max() <= 0.4


def test_a_model_of_noise_is_called_useless():
    noise = np.random.default_rng(1).normal(size=(30, 2))
    with pytest.warns(RunWarning, match="'f2' is no better than guessing") as caught:
        result = solve(X, F * [1, 0] + noise * [0.03, 1])
    assert len(caught) == 1
    assert 0.02 < result.model_errors[0] < 0.07
    assert result.std[:, 1].min() > 0.3


@pytest.mark.filterwarnings("ignore::asyncblo.RunWarning")
@pytest.mark.parametrize("method", ["hyb-rvea", "hyb-moead"])
def test_ten_objectives_and_one_variable(method):
    result = solve(X[:8, 0], np.square(X[:8, :1] - np.linspace(0, 1, 10)), {"evaluations": 150}, method=method)
    assert result.mean.shape == result.std.shape == (len(result.x), 10)
    np.testing.assert_allclose(result.mean, np.square(result.x - np.linspace(0, 1, 10)), atol=0.01)


def test_a_large_table_gets_a_sparse_model_and_says_so(monkeypatch):
    monkeypatch.setattr(kriging, "CENTRES", 60)
    monkeypatch.setattr(kriging, "LIKELIHOOD_ROWS", 40)
    x = np.random.default_rng(2).random((6_000, 3))
    result = solve(x, truth(x))
    assert "40 of the 6,000 designs, and a sparse model with 60 centres" in result.notes[0]
    np.testing.assert_allclose(result.mean, truth(result.x), atol=0.01)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"objectives": F[:, 0]}, "2 to 10 objectives, not 1"),
        ({"objectives": F[:9]}, "30 rows and `objectives` 9"),
        ({"x": X[:4], "objectives": F[:4]}, "at least 5 different designs"),
        ({"x": np.zeros((30, 3))}, "there are 1"),
        ({"x": X * np.nan}, "there are 0"),
        ({"x": np.random.default_rng(0).random((30, 101))}, "at most 100 variables"),
        ({"x": [["a"]] * 30}, "must be numbers"),
        ({"x": {"a": [1, 2], "b": [1]}}, "must be numbers"),
        ({"x": []}, "row for each experiment"),
        ({"objectives": np.where(np.arange(30)[:, None] == 3, [0, np.inf], F)}, "row index 3, in 'f2'"),
        ({"objectives": F * 1e200}, "too large"),
        ({"bounds": [(0, 1)]}, "each of the 3 variables"),
        ({"bounds": {"x2": (1, 0)}}, "bounds of 'x2'"),
        ({"bounds": {"x2": 5}}, "bounds of 'x2'"),
        ({"bounds": {"speed": (0, 1)}}, "'speed'"),
        ({"maximize": [True, False]}, "names, or indices"),
        ({"maximize": [2]}, "from 0 to 1"),
        ({"method": "rvea"}, "Unknown offline method"),
        ({"options": {"sample": 5}}, "Did you mean 'samples'"),
        ({"sheet": "one"}, "are for a file"),
        ({"x": "runs.csv"}, "list of its columns' names"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(given, message, tmp_path):
    with pytest.raises(InputError, match=message):
        solve(**given, checkpoint=tmp_path / "run")
    assert not (tmp_path / "run").exists()
