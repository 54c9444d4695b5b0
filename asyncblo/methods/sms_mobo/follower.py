"""The follower's search: section 7.3.4."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.follower import Follower, presented
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench
from asyncblo.methods.sms_mobo.settings import FOLLOWERS, Settings
from asyncblo.problem import Values
from asyncblo.search.variation import tournament, unseen


@dataclass(frozen=True)
class Respond:
    """Yields the family of x. The three algorithms differ only in who survives and who is fit to be a parent."""

    x: Floats
    settings: Settings
    allowance: int
    relatives: Floats | None = None
    """The y of other families, whose children make the first population."""

    @property
    def limit(self) -> tuple[int, int]:
        return self.settings.follower_population, self.allowance

    async def run(self, bench: Bench) -> Pairs:
        settings, follower, rng = self.settings, Follower(bench, self.x, self.allowance), bench.rng
        size, seeds = settings.follower_population, None
        if self.relatives is not None and len(self.relatives):
            seeds = settings.children(rng.choice(self.relatives, 2 * size), follower.box, rng)
        y, values = await follower.populate(size, seeds)
        seen: set[bytes] = set()
        unseen(y, seen)
        for generation in range(1, settings.follower_generations + 1):
            rows, unfitness = FOLLOWERS[settings.follower](values.objectives, values.violation, size)
            y, values = y[rows], values.take(rows)
            if generation == settings.follower_generations or not follower.left:
                break
            children = settings.children(y[tournament(unfitness, 2 * size, rng)], follower.box, rng)
            children = unseen(children, seen)[: follower.left]
            y, values = np.concatenate((y, children)), Values.join((values, await follower(children)))
        return await presented(bench, self.x, y, values)
