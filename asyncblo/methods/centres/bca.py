"""BCA, the Bilevel Centers Algorithm: Algorithm 2."""

from dataclasses import dataclass

from asyncblo.arrays import Floats
from asyncblo.methods.centres.leader import BestResponse, Centres
from asyncblo.methods.eca import eca, population_size
from asyncblo.methods.follower import Follower, presented
from asyncblo.methods.options import option
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench, Job
from asyncblo.problem import Shape
from asyncblo.search.centres import scaled


@dataclass(frozen=True)
class BcaSettings:
    subset: int = option(7, "K: members in a centre of mass; a population has K for each variable", low=2, high=100)
    longest_step: float = option(2.0, "The largest eta, by which a step toward a centre is stretched", high=10)
    leader_effort: int = option(500, "Leader candidates in the whole run, for each leader variable", low=1)
    follower_effort: int = option(500, "Evaluations in a follower search, for each follower variable", low=1)
    selection: str = option(
        "leader",
        "By F, as printed; or by F + f, as in the author's program, whose optimum may differ",
        choices=("leader", "sum"),
    )
    tolerance: float = option(
        1e-9, "The run ends when the leader's objectives lie within this share of their first range"
    )


@dataclass(frozen=True)
class Respond:
    """Line 9."""

    x: Floats
    settings: BcaSettings
    allowance: int

    @property
    def limit(self) -> tuple[int, int]:
        return 1, self.allowance

    async def run(self, bench: Bench) -> Pairs:
        follower = Follower(bench, self.x, self.allowance)
        y, values = await eca(follower, self.allowance, self.settings.subset, self.settings.longest_step)
        return await presented(bench, self.x, y, values)


class Bca(Centres):
    def __init__(self, shape: Shape, settings: BcaSettings) -> None:
        super().__init__(shape, settings, settings.leader_effort * max(shape.leader.box.size, 1))
        self.settings = settings

    @property
    def _size(self) -> int:
        progress = min(self.state.candidates / self._most_candidates, 1)
        return population_size(self.settings.subset, self.shape.leader.box.size, progress)

    def _costs(self, population: Pairs) -> Floats:
        """Q = F + f, each scaled so that their units do not matter."""
        return scaled(population.leader.objectives[:, 0]) + scaled(population.follower.objectives[:, 0])

    def _merit(self, pairs: Pairs) -> Floats:
        own = super()._merit(pairs)
        return own + pairs.follower.objectives[:, 0] if self.settings.selection == "sum" else own

    def _first_search(self, x: Floats, allowance: int | None = None) -> Job[Pairs]:
        if self.shape.responds:
            return BestResponse(x)
        whole = self.settings.follower_effort * max(self.shape.follower.box.size, 1)
        return Respond(x, self.settings, allowance or whole)
