"""Kriging of one output: a Gaussian kernel plus noise, whose parameters scikit-learn sets by maximum likelihood.

Points lie in the unit box, and values have a mean of about 0 and a variance of about 1.
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from asyncblo.arrays import Floats

LIKELIHOOD_ROWS = 400  # scikit-learn's gradient takes memory for rows * rows * variables, and cubic time
CENTRES = 1_200  # up to this many rows the model is exact, and beyond it sparse
FOLDS, ENOUGH_HELD_OUT = 5, 200
CHUNK = 4_000  # rows at a time
JITTER = 1e-11

AMPLITUDES, LENGTHS, NOISES = (1e-3, 1e3), (0.03, 1e3), (1e-6, 2.0)
STARTS = ((0.5, 1e-4), (0.15, 1e-2), (1.5, 0.3))  # a length, as a share of the box's diagonal, and a noise


class Kernel(NamedTuple):
    amplitude: float
    noise: float
    """Both are variances."""
    lengths: Floats
    """One for all the variables, or one for each."""

    def correlation(self, first: Floats, second: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        return np.exp(-0.5 * cdist(first / self.lengths, second / self.lengths, "sqeuclidean"))


class Kriging:
    """The posterior, by the FITC formulas of Snelson and Ghahramani (2006). With a centre at each row they are exact.

    scikit-learn has no sparse model, and its checks take longer than a prediction does.
    """

    def __init__(self, kernel: Kernel, points: Floats, values: Floats) -> None:
        from scipy.linalg import solve_triangular

        self.kernel, self._centres = kernel, points[_evenly(len(points), CENTRES)]
        identity = np.eye(len(self._centres))
        root = np.linalg.cholesky(kernel.correlation(self._centres, self._centres) + JITTER * identity)
        precision, pull = identity.copy(), np.zeros(len(identity))
        for start in range(0, len(points), CHUNK):
            rows = slice(start, start + CHUNK)
            features = solve_triangular(root, kernel.correlation(self._centres, points[rows]), lower=True)
            unexplained = np.maximum(1 - np.square(features).sum(axis=0), 0) + kernel.noise / kernel.amplitude
            precision += features / unexplained @ features.T
            pull += features @ (values[rows] / unexplained)
        strengths, directions = np.linalg.eigh(precision)
        strengths, basis = np.maximum(strengths, 1), solve_triangular(root, directions, lower=True, trans="T")
        self._weights = basis @ (pull @ directions / strengths)
        self._explained = basis * np.sqrt(1 - 1 / strengths)

    def mean(self, points: Floats) -> Floats:
        return np.asarray(self.kernel.correlation(points, self._centres) @ self._weights)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of a new experiment, which includes its noise."""
        correlation = self.kernel.correlation(points, self._centres)
        unexplained = np.maximum(1 - np.square(correlation @ self._explained).sum(axis=1), 0)
        return correlation @ self._weights, np.sqrt(self.kernel.amplitude * unexplained + self.kernel.noise)


def likeliest_kernel(points: Floats, values: Floats) -> Kernel:
    """It has a length for each variable only if that is far likelier than one length for all.

    Separate lengths write off the weaker variables, and a search then moves those at no cost in certainty.
    """
    count, size = min(len(points), LIKELIHOOD_ROWS), points.shape[1]
    starts = [Kernel(1.0, noise, np.array([length * size**0.5])) for length, noise in STARTS]
    common, likelihood = max((_maximised(start, points, values) for start in starts), key=lambda fit: fit[1])
    if size == 1:
        return common
    # Where only a few variables matter, one length explains all as noise, and no gradient leads away from that.
    starts = [start._replace(lengths=start.lengths.repeat(size)) for start in (common, starts[0]._replace(noise=0.1))]
    separate, higher = max((_maximised(start, points, values) for start in starts), key=lambda fit: fit[1])
    # Beyond the Bayesian information criterion, they must halve the errors or explain three times as much.
    explained = likelihood + count * np.log(2 * np.pi * np.e) / 2
    needed = (size - 1) * np.log(count) / 2 + np.clip(2 * explained, 0, count * np.log(2))
    return separate if higher - likelihood > needed else common


def cross_validated(
    kernel: Kernel, points: Floats, values: Floats, abandoned: Callable[[], bool]
) -> tuple[Floats, float]:
    """The root mean square errors, on rows held out, of the model and of guessing the others' mean.

    With them comes the share of those rows that the model missed by more than two of its standard deviations.
    The kernel is fitted again for each fold, starting from the one given. The rows must be in random order.
    """
    misses: list[Floats] = []
    for fold in range(min(FOLDS, len(points))):
        held = np.arange(len(points)) % FOLDS == fold
        rest, known = points[~held], values[~held]
        model = Kriging(_maximised(kernel, rest, known - known.mean())[0], rest, known - known.mean())
        truth = values[held][:CHUNK] - known.mean()
        mean, deviation = model.predict(points[held][:CHUNK])
        misses.append(np.column_stack((truth - mean, truth, np.abs(truth - mean) > 2 * deviation)))
        if sum(map(len, misses)) >= ENOUGH_HELD_OUT or abandoned():
            break
    squares = np.square(np.concatenate(misses)).mean(axis=0)
    return np.sqrt(squares[:2]), float(squares[2])


def _maximised(start: Kernel, points: Floats, values: Floats) -> tuple[Kernel, float]:
    """The local maximum that L-BFGS-B reaches, and its log likelihood."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

    formula = ConstantKernel(start.amplitude, AMPLITUDES) * RBF(start.lengths, LENGTHS) + WhiteKernel(
        start.noise, NOISES
    )
    rows = _evenly(len(points), LIKELIHOOD_ROWS)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # exact data end at the least noise
        fitted = GaussianProcessRegressor(formula, optimizer=_descend).fit(points[rows], values[rows])
    amplitude, *lengths, noise = np.exp(fitted.kernel_.theta).tolist()
    return Kernel(amplitude, noise, np.array(lengths)), float(fitted.log_marginal_likelihood_value_)


def _descend(cost: Any, start: Floats, bounds: Any) -> tuple[Floats, float]:
    """scikit-learn's own choice, but it stops once the gains are too small to change a prediction."""
    from scipy.optimize import minimize

    options: Any = {"ftol": 1e-5, "maxiter": 100}
    found = minimize(cost, start, method="L-BFGS-B", jac=True, bounds=bounds, options=options)
    return found.x, float(found.fun)


def _evenly(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)
