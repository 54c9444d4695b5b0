"""The follower's optimum for each weight, interpolated between exact solves: equations 16 and 17."""

from typing import NamedTuple

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.models.interpolation import interpolate
from asyncblo.problem import Shape

MOST_NODES = 200  # for each weight; the oldest go first
LEAST_GAP = 1e-3  # between nodes in the unit box, or a spline would magnify the solver's errors


class Surrogate(NamedTuple):
    x: Floats
    y: Floats
    weight: Indices

    @classmethod
    def empty(cls, shape: Shape) -> "Surrogate":
        x, y = np.empty((0, shape.leader.box.size)), np.empty((0, shape.follower.box.size))
        return cls(x, y, np.empty(0, dtype=np.intp))

    def knowing(self, x: Floats, y: Floats, weight: int) -> "Surrogate":
        own = self.weight == weight
        gone = own & (np.linalg.norm(self.x - x, axis=1) < LEAST_GAP)
        gone[np.flatnonzero(own & ~gone)[: -(MOST_NODES - 1)]] = True
        kept = ~gone
        return Surrogate(
            np.vstack((self.x[kept], x)), np.vstack((self.y[kept], y)), np.append(self.weight[kept], weight)
        )

    def predict(self, x: Floats, weights: int) -> Floats:
        """Indexed by x, weight and variable. For a weight without nodes it is the middle of the box."""
        y = np.full((len(x), weights, self.y.shape[1]), 0.5)
        for weight in np.unique(self.weight):
            own = self.weight == weight
            y[:, weight] = interpolate(self.x[own], self.y[own], x)
        return y
