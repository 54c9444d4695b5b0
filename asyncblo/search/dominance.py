"""Pareto dominance with constraints: a feasible point beats an infeasible one, and less violation beats more."""

import moocore
import numpy as np

from asyncblo.arrays import Floats, Indices, Mask


def non_dominated(objectives: Floats) -> Mask:
    """Mark the rows that no other row dominates, and of equal rows the first. All must be finite."""
    if len(objectives) < 2:
        return np.ones(len(objectives), dtype=bool)
    if objectives.shape[1] == 1:
        return np.equal(np.arange(len(objectives)), objectives.argmin())
    return np.asarray(moocore.is_nondominated(objectives))


def front_rows(objectives: Floats, violation: Floats) -> Indices:
    """The feasible rows that no other feasible row dominates."""
    if not np.count_nonzero(violation):
        return non_dominated(objectives).nonzero()[0]
    feasible: Indices = (violation == 0).nonzero()[0]
    return feasible[non_dominated(objectives[feasible])]


def best_rows(objectives: Floats, violation: Floats) -> Indices:
    """The feasible front, or else the one row that comes closest to being feasible."""
    front = front_rows(objectives, violation)
    return front if len(front) or not len(violation) else np.array([violation.argmin()])


def ranks(objectives: Floats, violation: Floats) -> Indices:
    """Non-dominated sorting, from 0. Each infeasible row is a rank of its own, after all the feasible ones."""
    if not np.count_nonzero(violation):  # on small arrays, much faster than any()
        return _feasible_ranks(objectives)
    feasible = violation == 0
    rank = violation.argsort(kind="stable").argsort()
    rank[feasible] = _feasible_ranks(objectives[feasible])
    return rank


def _feasible_ranks(objectives: Floats) -> Indices:
    if len(objectives) < 2 or objectives.shape[1] == 1:
        return np.unique(objectives[:, 0], return_inverse=True)[1]
    return np.asarray(moocore.pareto_rank(objectives), dtype=np.intp)


def crowding(front: Floats) -> Floats:
    """NSGA-II's crowding distance: the room around each point of a front, infinite at its ends."""
    room = np.zeros(len(front))
    for column in front.T:
        order = column.argsort(kind="stable")
        ordered = column[order]
        span = ordered[-1] - ordered[0]
        if span > 0:
            room[order[1:-1]] += (ordered[2:] - ordered[:-2]) / span
            room[order[0]] = room[order[-1]] = np.inf
    return room


def crowding_by_rank(objectives: Floats, rank: Indices) -> Floats:
    """The crowding distance of each point within its own rank. A failed point must be alone in its rank."""
    room = np.zeros(len(rank))
    sizes = np.bincount(rank)
    sizes = sizes[sizes > 0]
    last = sizes.cumsum() - 1
    first = last - sizes + 1
    for column in np.where(np.isfinite(objectives), objectives, 0).T:
        order = np.lexsort((column, rank))
        ordered, gap = column[order], np.zeros(len(rank))
        span = (ordered[last] - ordered[first]).repeat(sizes)
        gap[1:-1] = ordered[2:] - ordered[:-2]
        gap[first] = gap[last] = np.inf
        room[order] += gap / np.where(span > 0, span, 1)
    return room


def normalised(objectives: Floats) -> Floats:
    """Each column from 0 to 1. All must be finite."""
    low = objectives.min(axis=0)
    span = objectives.max(axis=0) - low
    return np.asarray((objectives - low) / np.where(span > 0, span, 1))
