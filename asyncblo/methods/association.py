"""The variable-association check: which of its own variables does the follower heed?"""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats, Mask
from asyncblo.methods.protocol import Bench
from asyncblo.problem import Shape, Values

PROBES = 4  # places at which a variable must make no difference
ROUNDS = 30  # of PROBES random points, to find places where the functions work
ROUNDING = 1e-13  # a relative change this small may be the rounding of terms that cancel


@dataclass(frozen=True)
class CheckAssociation:
    """Yields a mask over y. One change in an objective or a constraint shows that a variable is heeded.

    Being the first job, it also tries the leader's function, so that a broken one is found before any long search.
    """

    shape: Shape

    @property
    def limit(self) -> tuple[int, int]:
        return PROBES * ROUNDS, PROBES * (ROUNDS + self.shape.follower.box.size)

    async def run(self, bench: Bench) -> Mask:
        box = self.shape.follower.box
        x, y, outputs = await working_points(bench)
        heeded = np.full(box.size, len(x) == 0)
        for probe in range(len(x)):
            doubted = np.flatnonzero(~heeded)
            # A long step, since a function may be flat nearby. It reaches another value even of a binary variable.
            moved = np.tile(y[probe], (len(doubted), 1))
            moved[np.arange(len(doubted)), doubted] += bench.rng.uniform(1 / 3, 2 / 3, len(doubted))
            values = await bench.follower(x[probe], box.snap(moved % 1))
            change = np.abs(np.hstack(values[:2]) - outputs[probe])
            heeded[doubted] = (change > ROUNDING * np.abs(outputs[probe])).any(axis=1)
        return heeded


async def working_points(bench: Bench) -> tuple[Floats, Floats, Floats]:
    """A few x and y at which the follower's function works, and its outputs. The leader's is tried too."""
    found: list[tuple[Floats, Floats, Floats]] = []
    leader_works = False
    for attempt in range(ROUNDS):
        x, y = bench.shape.leader.box.spread(PROBES, bench.rng), bench.shape.follower.box.spread(PROBES, bench.rng)
        # A vectorized function that raises fails its whole batch, and a spread batch always meets a wide region.
        batches = [slice(row, row + 1) for row in range(PROBES)] if attempt else [slice(None)]
        if not leader_works:
            leader_works = not Values.join([await bench.leader(x[rows], y[rows]) for rows in batches]).failed.all()
        if sum(len(part[0]) for part in found) < PROBES:
            values = Values.join([await bench.follower(x[rows], y[rows]) for rows in batches])
            works = ~values.failed
            found.append((x[works], y[works], np.hstack(values[:2])[works]))
        elif leader_works:
            break
    x, y, outputs = (np.concatenate(column)[:PROBES] for column in zip(*found, strict=True))
    return x, y, outputs


class TryFunctions:
    """A first job that finds a broken function before any long search."""

    limit = (PROBES * ROUNDS, PROBES * ROUNDS)

    async def run(self, bench: Bench) -> None:
        await working_points(bench)


async def find_overlooked(bench: Bench, x: Floats, y: Floats, outputs: Floats, ignored: Mask) -> Mask:
    """Of the variables taken to be ignored, those that change the follower's `outputs` at this pair after all.

    A weak variable can be lost in the rounding of large values, and show only near an optimum.
    It takes one evaluation, and if that shows any change, one more for each of the variables.
    """

    async def differs(rows: Floats) -> Mask:
        values = await bench.follower(x, bench.shape.follower.box.snap(rows))
        changes = np.abs(np.hstack(values[:2]) - outputs) > ROUNDING * np.abs(outputs)
        return np.asarray(changes.any(axis=1) & ~values.failed)

    found, moved = np.zeros_like(ignored), (y + bench.rng.uniform(1 / 3, 2 / 3, len(y))) % 1
    if ignored.any() and np.isfinite(outputs).all() and (await differs(np.where(ignored, moved, y)[None]))[0]:
        found[ignored] = await differs(np.where(np.eye(len(y), dtype=bool)[ignored], moved, y))
    return found
