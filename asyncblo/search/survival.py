"""The environmental selections of three classic algorithms.

Each returns the rows that survive, and for each a figure by which parents are chosen: the lower, the fitter.
"""

from collections.abc import Callable

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.search.dominance import crowding_by_rank, normalised, ranks
from asyncblo.search.volumes import thinned_by_volume

Survival = Callable[[Floats, Floats, int], tuple[Indices, Floats]]


def nsga2(objectives: Floats, violation: Floats, count: int) -> tuple[Indices, Floats]:
    """By rank, then by crowding distance (Deb, Pratap, Agarwal and Meyarivan 2002). The fittest come first."""
    rank = ranks(objectives, violation)
    rows = np.lexsort((-crowding_by_rank(objectives, rank), rank))[:count]
    return rows, np.arange(len(rows), dtype=np.float64)


def sms_emoa(objectives: Floats, violation: Floats, count: int) -> tuple[Indices, Floats]:
    """By rank, then by contribution to the hypervolume (Beume, Naujoks and Emmerich 2007)."""
    rank = ranks(objectives, violation)
    rows = rank.argsort(kind="stable")
    if len(rows) > count and (last := rank[rows[count]]) == rank[rows[count - 1]]:
        safe, contested = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
        rows = np.concatenate((safe, contested[thinned_by_volume(objectives[contested], count - len(safe))]))
    return rows[:count], rank[rows[:count]].astype(np.float64)


def spea2(objectives: Floats, violation: Floats, count: int) -> tuple[Indices, Floats]:
    """By the strength of a point's dominators, then by its neighbours' distance (Zitzler, Laumanns and Thiele 2001)."""
    feasible = np.flatnonzero(violation == 0)
    unfitness = (
        violation.argsort(kind="stable").argsort().astype(np.float64) + len(violation) ** 2
    )  # behind the feasible
    if len(feasible):
        squared, no_worse = np.zeros((len(feasible),) * 2), np.ones((len(feasible),) * 2, dtype=bool)
        for column in normalised(objectives[feasible]).T:
            difference = column[:, None] - column
            squared += difference * difference
            no_worse &= difference <= 0
        dominates = (no_worse & ~no_worse.T).astype(np.float64)
        neighbour = min(int(np.sqrt(len(violation))), len(feasible) - 1)
        density = 1 / (2 + np.sqrt(np.partition(squared, neighbour, axis=1)[:, neighbour]))
        unfitness[feasible] = dominates.sum(axis=1) @ dominates + density
        if len(front := np.flatnonzero(unfitness[feasible] < 1)) > count:
            rows = feasible[front[_truncated(squared[front][:, front], count)]]
            return rows, unfitness[rows]
    rows = unfitness.argsort(kind="stable")[:count]
    return rows, unfitness[rows]


def _truncated(distances: Floats, count: int) -> Indices:
    """Again and again, of the two closest points drop the one whose next neighbour is nearer."""
    np.fill_diagonal(distances, np.inf)
    kept, nearest = np.ones(len(distances), dtype=bool), distances.min(axis=1)
    for _ in range(len(distances) - count):
        while True:  # a removal can only leave `nearest` too small, so it is corrected when it matters
            one = nearest.argmin()
            other = distances[one].argmin()
            if distances[one, other] == nearest[one]:
                break
            nearest[one] = distances[one, other]
        distances[one, other] = distances[other, one] = np.inf
        if distances[one].min() > distances[other].min():
            one = other
        kept[one], nearest[one], distances[:, one] = False, np.inf, np.inf
    return np.flatnonzero(kept)
