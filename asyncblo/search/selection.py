"""Who survives: by rank and crowding, or by distance when the first front alone is too large."""

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.search.dominance import crowding, normalised, ranks


def spread_subset(points: Floats, count: int) -> Indices:
    """Distance-based subset selection (Singh, Bhattacharjee and Ray 2019).

    Starts from one end of the farthest pair, then keeps adding the point farthest from those already chosen.
    """
    if len(points) <= count:
        return np.arange(len(points))
    centred = points - points[0]  # or small distances would be lost to rounding
    norms = (centred * centred).sum(axis=1)
    squared = norms[:, None] + norms - 2 * (centred @ centred.T)
    squared.flat[:: len(points) + 1] = -np.inf  # so that no point is chosen twice
    chosen = [squared.argmax() // len(points)]
    nearest = squared[chosen[0]].copy()
    for _ in range(count - 1):
        chosen.append(nearest.argmax())
        np.minimum(nearest, squared[chosen[-1]], out=nearest)
    return np.array(chosen, dtype=np.intp)


def spread_rows(points: Floats, count: int, *, scaled: bool = True) -> Indices:
    """`spread_subset` of any number of points, by default on scaled columns. It looks at 1,000 or `count` of them."""
    rows = np.linspace(0, len(points) - 1, min(len(points), max(1_000, count))).round().astype(np.intp)
    return rows[spread_subset(normalised(points[rows]) if scaled else points[rows], count)] if len(rows) else rows


def survivors(points: Floats, objectives: Floats, violation: Floats, count: int) -> Indices:
    """PSP-BLEMO's Algorithm 6, for distinct points."""
    if len(points) <= count:
        return np.arange(len(points))
    rank = ranks(objectives, violation)
    order = rank.argsort(kind="stable")
    last = rank[order[count - 1]]
    if last < rank[order[count]]:
        return order[:count]
    contested: Indices = (rank == last).nonzero()[0]
    if last == 0:
        return contested[spread_subset(points[contested], count)]
    safe = order[: np.count_nonzero(rank < last)]
    by_room = (-crowding(objectives[contested])).argsort(kind="stable")
    return np.concatenate((safe, contested[by_room[: count - len(safe)]]))


def surviving_families(points: Floats, objectives: Floats, violation: Floats, count: int) -> Indices:
    """Algorithm 6 where rows share points: `count` distinct points survive, each with all of its rows."""
    distinct, family = np.unique(points, axis=0, return_inverse=True)
    family = family.reshape(-1)
    rank = ranks(objectives, violation)
    leading = np.unique(family[rank == 0])
    if len(leading) > count:
        kept = leading[spread_subset(distinct[leading], count)]
    else:
        room = np.zeros(len(rank))
        for level in np.unique(rank[violation == 0]):
            room[rank == level] = crowding(objectives[rank == level])
        kept = np.array(list(dict.fromkeys(family[np.lexsort((-room, rank))].tolist()))[:count], dtype=np.intp)
    return np.flatnonzero(np.isin(family, kept))
