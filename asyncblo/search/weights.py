"""Weight vectors by uniform design, and selection by the subproblems that they define."""

import math
from functools import lru_cache

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.search.dominance import normalised


def uniform_weights(count: int, objectives: int, offset: float = 0.5) -> Floats:
    """A good lattice of angles, turned into rows that sum to 1: the squares of a point on the unit sphere.

    `offset` is where in its cell each lattice point sits, from 0 to 1.
    """
    angles = (_good_lattice(count, objectives - 1) + offset) / count * np.pi / 2
    ones = np.ones((count, 1))
    remaining: Floats = np.hstack((ones, np.sin(angles) ** 2)).cumprod(axis=1)
    return remaining * np.hstack((np.cos(angles) ** 2, ones))


@lru_cache(maxsize=16)
def _good_lattice(count: int, factors: int) -> Indices:
    """Row l holds l, l * sigma, l * sigma**2, ... modulo `count`, for the sigma of least discrepancy."""

    def lattice(sigma: int) -> Indices:
        steps = np.array([pow(sigma, factor, count) for factor in range(factors)], dtype=np.intp)
        return np.arange(count)[:, None] * steps % count

    if factors < 2:
        return lattice(1)
    from scipy.stats.qmc import discrepancy

    candidates = (lattice(sigma) for sigma in range(1, count + 1) if math.gcd(sigma, count) == 1)
    return min(candidates, key=lambda levels: discrepancy((levels + 0.5) / count))


def best_for_each(weights: Floats, objectives: Floats, violation: Floats) -> Indices:
    """MOEA/D's Tchebycheff subproblems (Zhang and Li 2007): each in turn takes the best row that is still free."""
    feasible = violation == 0
    costs = np.tile(2.0 + violation.argsort(kind="stable").argsort(), (len(weights), 1))
    if feasible.any():
        costs[:, feasible] = (weights[:, None] * normalised(objectives[feasible])).max(axis=2)
    rows: list[int] = []
    for cost in costs[: len(violation)]:
        cost[rows] = np.inf
        rows.append(int(cost.argmin()))
    return np.array(rows, dtype=np.intp)
