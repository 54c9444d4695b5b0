"""The co-evolution of a group's followers: Algorithm 2."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.ccbmo.settings import Settings
from asyncblo.methods.ccbmo.termination import FOLLOWER_PATIENCE, Termination
from asyncblo.methods.follower import TRIES_WHERE_ALL_FAILS, presented
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench
from asyncblo.problem import Values
from asyncblo.search.survival import nsga2
from asyncblo.search.variation import unseen


@dataclass
class Member:
    """One x of a group, and the y that are best for it so far: the paper's A."""

    x: Floats
    y: Floats
    values: Values
    termination: Termination

    async def consider(self, bench: Bench, children: Floats, size: int) -> None:
        judged = await bench.follower(self.x, children)
        y, values = np.concatenate((self.y, children)), Values.join((self.values, judged))
        rows = nsga2(values.objectives, values.violation, size)[0]
        self.y, self.values = y[rows], values.take(rows)
        self.termination.update(judged.objectives, judged.violation)


@dataclass(frozen=True)
class CoEvolve:
    """Yields the answers to each x of a group. They breed as one population, and each x judges every child."""

    group: Floats
    inherited: Floats
    """S: the answers of the matched parents."""
    settings: Settings
    allowance: int
    """Evaluations for each x."""

    @property
    def limit(self) -> tuple[int, int]:
        return len(self.group) * self.settings.follower_population, len(self.group) * self.allowance

    async def run(self, bench: Bench) -> Pairs:
        settings, level, rng = self.settings, bench.shape.follower, bench.rng
        size, left = settings.follower_population, self.allowance
        rule = level.objectives, settings.hypervolume_tolerance, settings.follower_window, FOLLOWER_PATIENCE
        members = [Member(x, self.inherited[:0], level.missing(0), Termination.fresh(*rule)) for x in self.group]
        seeds = rng.permutation(unseen(self.inherited, set()))[: size // 2]
        children = np.concatenate((seeds, level.box.sample(size - len(seeds), rng)))
        seen: set[bytes] = set()
        active = members
        for generation in range(1, settings.follower_generations + 1):
            children = unseen(children, seen)[:left]
            left -= len(children)
            for member in active:
                await member.consider(bench, children, size)
            active = [member for member in active if not member.termination.reached]
            if generation >= TRIES_WHERE_ALL_FAILS:
                active = [member for member in active if not member.values.failed[0]]
            if not (active and left) or len(seen) >= level.box.cardinality:
                break
            parents = unseen(np.concatenate([member.y[~member.values.failed] for member in active]), set())
            children = rng.permutation(settings.children(parents, level.box, rng))[:size]
            children = np.concatenate((children, level.box.sample(size - len(children), rng)))
        return Pairs.join([await presented(bench, member.x, member.y, member.values) for member in members])
