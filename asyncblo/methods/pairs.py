"""A table of evaluated (x, y) pairs: a population, an archive or an answer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asyncblo.arrays import Floats, Indices, Mask
from asyncblo.problem import Shape, Values
from asyncblo.search.dominance import best_rows


class Pairs(NamedTuple):
    x: Floats
    y: Floats
    leader: Values
    """Missing where y is infeasible for the follower."""
    follower: Values

    @classmethod
    def empty(cls, shape: Shape) -> "Pairs":
        x, y = np.empty((0, shape.leader.box.size)), np.empty((0, shape.follower.box.size))
        return cls(x, y, shape.leader.missing(0), shape.follower.missing(0))

    @classmethod
    def unanswered(cls, shape: Shape, x: Floats) -> "Pairs":
        """One row for an x at which the follower gave no answer."""
        y = shape.follower.box.snap(np.full((1, shape.follower.box.size), 0.5))
        return cls(x[None], y, shape.leader.missing(1), shape.follower.missing(1))

    @classmethod
    def join(cls, parts: Sequence["Pairs"]) -> "Pairs":
        x, y, leader, follower = zip(*parts, strict=True)
        return cls(np.concatenate(x), np.concatenate(y), Values.join(leader), Values.join(follower))

    @property
    def size(self) -> int:
        return len(self.x)

    @property
    def violation(self) -> Floats:
        """0 where both levels are feasible. Failing the follower's constraints ranks below failing the leader's."""
        stranded = self.follower.violation > 0
        amount = np.where(stranded, self.follower.violation, self.leader.violation)
        return np.where(np.isinf(amount), np.inf, stranded + np.arctan(amount) / 2)

    def take(self, rows: Indices | Mask | slice) -> "Pairs":
        return Pairs(self.x[rows], self.y[rows], self.leader.take(rows), self.follower.take(rows))

    def best(self) -> "Pairs":
        """The leader's front, or else the one pair that comes closest to being feasible."""
        return self.take(best_rows(self.leader.objectives, self.violation))
