"""SMEA's work with the user's functions."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.eca import eca
from asyncblo.methods.follower import Follower, presented
from asyncblo.methods.local import quasi_newton
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench
from asyncblo.problem import Box, Values

SCALE_POINTS = 32
STARTS = 8  # random points, of which the best starts a solve that has no prediction to start from


class MeasureScales:
    """Yields the spread of each of the follower's objectives, without which weights would depend on units."""

    limit = (0, 2 * SCALE_POINTS)

    async def run(self, bench: Bench) -> Floats:
        x, y = (level.box.spread(SCALE_POINTS, bench.rng) for level in (bench.shape.leader, bench.shape.follower))
        values = await bench.follower(x, y)
        if values.failed.all():  # a vectorized function that raises fails its whole batch
            values = Values.join([await bench.follower(x[[row]], y[[row]]) for row in range(SCALE_POINTS)])
        objectives = values.objectives[~values.failed]
        spread = objectives.std(axis=0) if len(objectives) else np.ones(objectives.shape[1])
        return np.where(spread > 0, spread, 1)


@dataclass(frozen=True)
class Solve:
    """Problem 15: the follower's optimum at x for one weighted sum. It takes the follower to be convex."""

    x: Floats
    weight: Floats
    start: Floats | None
    step: float
    allowance: int

    @property
    def limit(self) -> tuple[int, int]:
        return 1, self.allowance

    async def run(self, bench: Bench) -> Pairs:
        follower, start = Follower(bench, self.x, self.allowance), self.start
        if len(follower.box.discrete):  # these have no slopes
            y, values = await eca(follower, (self.allowance + 1) // 2, objective=self._weighted_sum)
            start = None
        elif start is None:
            y, values = await follower.populate(STARTS)
        if start is None:
            best = np.lexsort((self._weighted_sum(values), values.violation))[:1]
            y, values, start = y[best], values.take(best), y[best[0]]
        if follower.left:
            y, values = await quasi_newton(follower, start, self.step, self._weighted_sum)
        return await presented(bench, self.x, y, values)

    def _weighted_sum(self, values: Values) -> Floats:
        return np.where(values.failed, np.inf, np.where(values.failed[:, None], 0, values.objectives) @ self.weight)


@dataclass(frozen=True)
class Gradients:
    """Step 3a: yields the gradient in x of each of the leader's objectives, scaled to length 1, with y held fixed."""

    x: Floats
    y: Floats
    objectives: Floats
    box: Box
    step: float

    @property
    def limit(self) -> tuple[int, int]:
        return len(self.x), 0

    async def run(self, bench: Bench) -> Floats:
        ordered, counts = np.flatnonzero(~self.box.categorical), self.box.counts
        step = np.where(counts > 0, 1 / np.maximum(counts, 1), self.step)
        step = np.where(self.x + step > 1, -step, step)
        probes = self.box.snap(self.x + np.diag(step)[ordered])
        values = await bench.leader(probes, np.tile(self.y, (len(probes), 1)))
        slopes = np.zeros((len(self.x), len(self.objectives)))
        slopes[ordered] = np.where(values.failed[:, None], 0, values.objectives - self.objectives) / step[ordered, None]
        lengths = np.linalg.norm(slopes, axis=0)
        return np.asarray((slopes / np.where(lengths > 0, lengths, 1)).T)


@dataclass(frozen=True)
class Screen:
    """Step 5: yields what the leader makes of interpolated answers. The follower has not seen them."""

    x: Floats
    y: Floats

    @property
    def limit(self) -> tuple[int, int]:
        return len(self.y), 0

    async def run(self, bench: Bench) -> Values:
        return await bench.leader(self.x, self.y)
