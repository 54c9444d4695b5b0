"""What each point of a front adds to its hypervolume."""

import moocore
import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.search.dominance import normalised

REFERENCE = 2.0  # on a front scaled from 0 to 1; so far out that its ends are worth keeping
SAMPLES = 10_000  # from four objectives on, where exact contributions take too long


def contributions(front: Floats) -> Floats:
    """The volume that each point alone dominates, once the front is scaled from 0 to 1. Twins have none."""
    return _contributions(normalised(front))


def thinned_by_volume(front: Floats, count: int) -> Indices:
    """The rows that remain when the least contributor is dropped again and again."""
    front = normalised(front)
    if front.shape[1] == 2:
        return _thinned_curve(front, count)
    rows = np.arange(len(front))
    if front.shape[1] > 3:
        covers = _covers(front)
        covering = covers.sum(axis=0)
        while len(rows) > count:
            least = covers[:, covering == 1][rows].sum(axis=1).argmin()
            covering -= covers[rows[least]]
            rows = np.delete(rows, least)
    while len(rows) > count:
        rows = np.delete(rows, _contributions(front[rows]).argmin())
    return rows


def _contributions(front: Floats) -> Floats:
    objectives = front.shape[1]
    if objectives == 1:
        return np.zeros(len(front))
    if objectives <= 3:
        return np.asarray(moocore.hv_contributions(front, ref=np.full(objectives, REFERENCE)))
    covers = _covers(front)
    return np.asarray(covers[:, covers.sum(axis=0) == 1].sum(axis=1) * REFERENCE**objectives / SAMPLES)


def _covers(front: Floats) -> np.ndarray:
    """Which point dominates which of some random places. They are always the same, so this is a plain function."""
    covers = np.ones((len(front), SAMPLES), dtype=bool)
    for column, places in zip(front.T, np.random.default_rng(0).random((front.shape[1], SAMPLES)), strict=True):
        covers &= column[:, None] <= REFERENCE * places
    return covers


def _thinned_curve(front: Floats, count: int) -> Indices:
    """With two objectives a removal changes only its two neighbours' shares, and lists beat arrays at that."""
    order = front[:, 0].argsort(kind="stable")
    rows = [-1, *order.tolist(), -1]
    first, second = ([REFERENCE, *column, REFERENCE] for column in front[order].T.tolist())

    def share(place: int) -> float:
        if rows[place] < 0:
            return np.inf
        return float((first[place + 1] - first[place]) * (second[place - 1] - second[place]))

    shares = list(map(share, range(len(rows))))
    for _ in range(len(front) - count):
        place = shares.index(min(shares))
        del rows[place], first[place], second[place], shares[place]
        shares[place - 1], shares[place] = share(place - 1), share(place)
    return np.array(rows[1:-1], dtype=np.intp)
