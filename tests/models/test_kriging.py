import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, WhiteKernel

from asyncblo.models import kriging
from asyncblo.models.kriging import Kernel, Kriging


def table(rows, size=3, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.random((rows, size))
    return points, np.sin(5 * points[:, 0]) + points[:, 1] - 0.6 + noise * rng.normal(size=rows)


@pytest.mark.parametrize("kernel", [Kernel(2.0, 0.1, np.array([0.3, 1, 5])), Kernel(900.0, 1e-6, np.array([2.0]))])
def test_predictions_are_scikit_learns(kernel):
    points, values = table(50)
    formula = kernel.amplitude * RBF(kernel.lengths) + WhiteKernel(kernel.noise)
    theirs, places = GaussianProcessRegressor(formula, optimizer=None).fit(points, values), table(20, seed=1)[0]
    mean, deviation = Kriging(kernel, points, values).predict(places)
    np.testing.assert_allclose(mean, theirs.predict(places), atol=2e-3)
    np.testing.assert_allclose(deviation, theirs.predict(places, return_std=True)[1], rtol=0.02)


def test_a_sparse_model_learns_from_every_row(monkeypatch):
    monkeypatch.setattr(kriging, "CENTRES", 40)
    monkeypatch.setattr(kriging, "CHUNK", 700)
    (points, values), (places, truth) = table(2_000, noise=0.3), table(200, seed=1)
    kernel = Kernel(1.0, 0.09, np.array([0.35, 2, 10]))
    sparse, few = (
        np.abs(Kriging(kernel, points[:rows], values[:rows]).mean(places) - truth).mean() for rows in (None, 40)
    )
    assert sparse < few / 3


def test_the_noise_and_the_idle_variables_are_found():
    kernel = kriging.likeliest_kernel(*table(80, size=6, noise=0.1))
    assert 0.07 < kernel.noise**0.5 < 0.14
    assert kernel.lengths[0] < kernel.lengths[2:].min() / 5


def test_the_stated_deviations_are_honest():
    (points, values), (places, truth) = table(60, noise=0.1), table(500, noise=0.1, seed=1)
    mean, deviation = Kriging(kriging.likeliest_kernel(points, values), points, values).predict(places)
    assert 0.85 < (np.abs(mean - truth) < 2 * deviation).mean() < 0.995
