"""The follower's problem at one x, as a search sees it."""

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench
from asyncblo.problem import Values
from asyncblo.search.dominance import best_rows

TRIES_WHERE_ALL_FAILS = 3  # populations, before a search gives up


class Follower:
    """Evaluates rows of y, and keeps count against an allowance that the caller must heed."""

    def __init__(self, bench: Bench, x: Floats, allowance: int) -> None:
        self._bench, self.x, self.left = bench, x, allowance
        self.box, self.rng = bench.shape.follower.box, bench.rng

    async def __call__(self, y: Floats) -> Values:
        self.left -= len(y)
        return await self._bench.follower(self.x, y)

    async def populate(self, size: int, seeds: Floats | None = None) -> tuple[Floats, Values]:
        """The seeds, and random points up to `size`. If they all fail the allowance is given up, after some tries."""
        y = np.empty((0, self.box.size)) if seeds is None else seeds
        for _ in range(TRIES_WHERE_ALL_FAILS):
            y = np.concatenate((y, self.box.sample(size - len(y), self.rng)))[: self.left]
            values = await self(y)
            if not (self.left and values.failed.all()):
                return y, values
            failed, y = y, y[:0]
        self.left = 0
        return failed, values


async def presented(bench: Bench, x: Floats, y: Floats, follower: Values) -> Pairs:
    """The best of these y for the follower, with what the leader makes of them if they are feasible."""
    rows = best_rows(follower.objectives, follower.violation)
    y, follower = y[rows], follower.take(rows)
    leader = bench.shape.leader.missing(len(y)) if follower.violation.any() else await bench.leader(x, y)
    return Pairs(np.tile(x, (len(y), 1)), y, leader, follower)
