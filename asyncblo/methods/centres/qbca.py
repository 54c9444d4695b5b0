"""QBCA, the quasi-Newton Bilevel Centers Algorithm: Algorithm 6."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.centres.leader import BestResponse, Centres
from asyncblo.methods.eca import eca
from asyncblo.methods.follower import Follower, presented
from asyncblo.methods.generational import outcomes
from asyncblo.methods.local import nelder_mead, quasi_newton
from asyncblo.methods.options import option
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench, Context, Job
from asyncblo.problem import Shape, Values
from asyncblo.search.centres import centres, penalised


@dataclass(frozen=True)
class QbcaSettings:
    subset: int = option(3, "K: members in a centre of mass", low=2, high=100)
    members_per_variable: int = option(6, "The population, for each leader variable (counting at least 2)", low=2)
    longest_step: float = option(2.0, "The largest eta, by which a step toward a centre is stretched", high=10)
    leader_candidates: int = option(2_500, "Most leader candidates in the whole run", low=1)
    follower_effort: int = option(1_000, "Evaluations of ECA in a global search, for each follower variable", low=1)
    local_evaluations: int = option(1_000, "Most evaluations in a search by BFGS or Nelder-Mead", low=1)
    difference_step: float = option(1e-6, "Step of finite differences, as a share of the range", low=1e-12, high=0.5)
    reevaluation_interval: int = option(10, "Generations between global searches at the best x", low=1)
    near_x: float = option(1e-2, "Delta 1: two x closer than this in the unit box count as the same")
    far_y: float = option(1e-2, "Delta 2: two y this far apart in the unit box count as different")
    near_objectives: float = option(1e-2, "Epsilon: the share of their first range within which objectives are equal")
    tolerance: float = option(
        1e-9, "The run ends when the leader's objectives lie within this share of their first range"
    )


@dataclass(frozen=True)
class GlobalSearch:
    """Steps 4 and 5 of section 5.1.1: ECA, and then Nelder-Mead from its best points."""

    x: Floats
    settings: QbcaSettings
    allowance: int

    @property
    def limit(self) -> tuple[int, int]:
        return 1, self.allowance

    async def run(self, bench: Bench) -> Pairs:
        follower, settings = Follower(bench, self.x, self.allowance), self.settings
        effort = max(self.allowance - settings.local_evaluations, (self.allowance + 1) // 2)
        y, values = await eca(follower, effort)
        if follower.left and not values.failed[0]:
            if bench.shape.follower.constraints or len(y) <= len(follower.box.continuous):
                refined, judged = await quasi_newton(follower, y[0], settings.difference_step)
            else:
                refined, judged = await nelder_mead(follower, y)
            y, values = np.concatenate((y, refined)), Values.join((values, judged))
        return await presented(bench, self.x, y, values)


@dataclass(frozen=True)
class LocalSearch:
    """Algorithm 5."""

    x: Floats
    settings: QbcaSettings
    start: Floats

    @property
    def limit(self) -> tuple[int, int]:
        return 1, self.settings.local_evaluations

    async def run(self, bench: Bench) -> Pairs:
        follower = Follower(bench, self.x, self.settings.local_evaluations)
        return await presented(bench, self.x, *await quasi_newton(follower, self.start, self.settings.difference_step))


class Qbca(Centres):
    def __init__(self, shape: Shape, settings: QbcaSettings) -> None:
        super().__init__(shape, settings, settings.leader_candidates)
        self.settings = settings

    async def _start(self, context: Context) -> None:
        """Section 5.1.1: global searches for the first K, whose answers then start the others' local ones."""
        first, others = np.split(self._newcomers(self._size, context.rng), [self.settings.subset])
        await self._admit(context, map(self._first_search, first))
        await self._admit(context, [self._search(x) for x in others])

    async def _advance(self, context: Context) -> None:
        await super()._advance(context)
        due = self.generation % self.settings.reevaluation_interval == 0 or self._ended()
        if due and not self.shape.responds:
            await self._reevaluate(context)

    async def _reevaluate(self, context: Context) -> None:
        """Lines 14 to 19."""
        state = self.state
        best = state.population.take(slice(1))
        await self._search_again(context, range(1))
        if np.linalg.norm(state.population.y[0] - best.y[0]) >= self.settings.far_y:
            await self._search_again(context, range(1, state.population.size))
        state.population = self._ranked((state.population,))

    async def _search_again(self, context: Context, rows: range) -> None:
        """A member takes the new answer unless the follower likes the old one at least as much."""
        state, places = self.state, iter(rows)
        async for new in outcomes(context, [self._first_search(state.population.x[row]) for row in rows]):
            row, members = next(places), state.population
            old = members.follower.violation[row], members.follower.objectives[row, 0]
            if (new.follower.violation[0], new.follower.objectives[0, 0]) < old:
                state.population = Pairs.join((members.take(slice(row)), new, members.take(slice(row + 1, None))))

    def _beats(self, child: Pairs, parent: Pairs) -> bool:
        return super()._beats(child, parent) and not self._pseudo_feasible(child, parent)

    def _pseudo_feasible(self, child: Pairs, parent: Pairs) -> bool:
        """Condition 1, equation 5.4: the same x and the same objectives, but another y."""
        if parent.violation[0] > 0 or self.shape.responds:
            return False
        settings = self.settings
        gaps = np.hstack(
            (child.leader.objectives - parent.leader.objectives, child.follower.objectives - parent.follower.objectives)
        )
        return bool(
            np.linalg.norm(child.x - parent.x) < settings.near_x
            and np.linalg.norm(child.y - parent.y) >= settings.far_y
            and (np.abs(gaps) <= settings.near_objectives * self.state.first_spreads).all()
        )

    @property
    def _size(self) -> int:
        return self.settings.members_per_variable * max(self.shape.leader.box.size, 2)

    def _costs(self, population: Pairs) -> Floats:
        return population.leader.objectives[:, 0]

    def _search(self, x: Floats) -> Job[Pairs]:
        """Equation 5.3 on the nearest members gives the start. Discrete variables have no slopes to follow."""
        known = self.state.population.take(~self.state.population.follower.failed)
        if self.shape.responds or len(self.shape.follower.box.discrete) or not known.size:
            return self._first_search(x)
        subset = np.square(known.x - x).sum(axis=1).argsort(kind="stable")[None, : self.settings.subset]
        costs = penalised(known.follower.objectives[:, 0], known.follower.violation)
        return LocalSearch(x, self.settings, centres(known.y, costs, subset)[0].clip(0, 1))

    def _first_search(self, x: Floats, allowance: int | None = None) -> Job[Pairs]:
        if self.shape.responds:
            return BestResponse(x)
        whole = self.settings.follower_effort * max(self.shape.follower.box.size, 1) + self.settings.local_evaluations
        return GlobalSearch(x, self.settings, allowance or whole)
