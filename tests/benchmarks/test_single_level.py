import numpy as np
import pytest
from pymoo.problems import get_problem

from asyncblo import InputError
from asyncblo.benchmarks import offline_benchmark


@pytest.mark.parametrize("name", ["dtlz2", "dtlz4", "dtlz5", "dtlz6", "dtlz7"])
def test_dtlz_agrees_with_pymoo(name):
    for objectives in (2, 3, 10):
        x, values = offline_benchmark(name, objectives).sample(20, seed=0)
        np.testing.assert_allclose(values, get_problem(name, n_var=10, n_obj=objectives).evaluate(x), atol=1e-12)


def test_dbmopp_measures_distances_in_a_plane():
    def at(name, objectives, first, second):
        return offline_benchmark(name, objectives).evaluate([first] * 2 + [second] * 5 + [first] * 3)[0]

    np.testing.assert_allclose(at("P1", 2, -0.2942025, 0.0632286), [0, 0.278953], atol=1e-5)
    for centre in ((0.34093502, -0.1653904), (0.11737966, -0.71922612)):
        for objectives in (2, 7):
            np.testing.assert_allclose(at("P2", objectives, *centre), [0.1047986] * objectives, atol=1e-6)


def test_the_two_samplings():
    problem = offline_benchmark("P1")
    assert (np.arange(50) == np.sort(((problem.sample(50, seed=0)[0] + 1) * 25).astype(int), axis=0).T).all()
    x = problem.sample(2_000, "mvns", seed=0)[0]
    assert np.abs(x).max() < 1
    assert x.var() == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize(("arguments", "message"), [(("dtlz3",), "Choose from: DTLZ2"), (("P1", 11), "2 to 10")])
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        offline_benchmark(*arguments)
