"""A radial basis function model of the configurations' ranks, and a local minimum of it: section 6.3."""

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.problem import Box


def squared_distances(these: Floats, those: Floats, box: Box) -> Floats:
    """Any two different labels are as far apart as the ends of a range."""
    from scipy.spatial.distance import cdist

    squares = cdist(these[:, ~box.categorical], those[:, ~box.categorical], "sqeuclidean")
    for column in np.flatnonzero(box.categorical):
        squares += these[:, column, None] != those[:, column]
    return squares


class Surrogate:
    """Gaussian kernels and a constant. `smoothing` is the lambda that keeps it from fitting the noise."""

    def __init__(self, points: Floats, values: Floats, box: Box, smoothing: float) -> None:
        self._points, self._box = points, box
        squares, count = squared_distances(points, points, box), len(points)
        self._width = float(squares.mean()) or 1.0
        system = np.ones((count + 1, count + 1))
        system[:count, :count], system[count, count] = np.exp(-squares / self._width) + smoothing * np.eye(count), 0
        self._weights = np.linalg.solve(system, np.append(values, 0))[:count]

    def best_of(self, rivals: Floats) -> Floats:
        point: Floats = rivals[self._terms(rivals).sum(axis=1).argmin()]
        return point

    def minimum_from(self, start: Floats) -> Floats:
        """Labels have no gradient, so the best of each is picked in turn, and BFGS moves the other parameters."""
        from scipy.optimize import minimize

        box, point = self._box, start.copy()
        for column in np.flatnonzero(box.categorical):
            rivals = np.tile(point, (box.counts[column], 1))
            rivals[:, column] = (np.arange(len(rivals)) + 0.5) / len(rivals)
            point = self.best_of(rivals)
        if (ordered := ~box.categorical).any():

            def value_and_slope(part: Floats) -> tuple[float, Floats]:
                point[ordered] = part
                terms = self._terms(point[None])[0]
                return float(terms.sum()), -2 / self._width * terms @ (point - self._points)[:, ordered]

            bounds = [(0.0, 1.0)] * int(ordered.sum())
            point[ordered] = minimize(value_and_slope, point[ordered], jac=True, method="L-BFGS-B", bounds=bounds).x
        return box.snap(point)

    def _terms(self, points: Floats) -> Floats:
        terms: Floats = self._weights * np.exp(-squared_distances(points, self._points, self._box) / self._width)
        return terms
