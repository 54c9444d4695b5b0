"""The leader's search: Algorithm 9."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.exact import ExactResponse
from asyncblo.methods.generational import Course, Generational, outcomes
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Context, Job
from asyncblo.methods.sms_mobo.families import Families
from asyncblo.methods.sms_mobo.follower import Respond
from asyncblo.methods.sms_mobo.settings import Settings
from asyncblo.problem import Shape
from asyncblo.search.stopping import Stagnation
from asyncblo.search.variation import tournament


@dataclass
class State:
    course: Course
    population: Families
    archive: Pairs
    stagnation: Stagnation


class SmsMobo(Generational):
    state: State

    def __init__(self, shape: Shape, settings: Settings) -> None:
        super().__init__(shape)
        self.settings, nobody = settings, Pairs.empty(shape)
        stagnation = Stagnation(
            "hypervolume", settings.hypervolume_tolerance, settings.hypervolume_window, nobody.leader.objectives
        )
        self.state = State(Course.blank(shape), Families(nobody, np.empty(0, dtype=np.intp)), nobody, stagnation)

    async def _start(self, context: Context) -> None:
        await self._take_in(context, self._newcomers(self.settings.leader_population, context.rng))

    async def _advance(self, context: Context) -> None:
        """Section 7.3.2. While failures leave fewer than two families, the offspring are random."""
        population, settings, rng = self.state.population, self.settings, context.rng
        if population.size < 2:
            await self._take_in(context, self._newcomers(settings.offspring, rng))
        else:
            parents = population.x[tournament(population.unfitness(), 2 * settings.offspring, rng)]
            await self._take_in(context, self._untried(settings.children(parents, self.shape.leader.box, rng), rng)[0])

    async def _take_in(self, context: Context, offspring: Floats) -> None:
        """Lines 9 to 13. The archive takes each family as it comes, since a run may stop between two."""
        state, families = self.state, [Pairs.empty(self.shape)]
        async for family in outcomes(context, map(self._first_search, offspring)):
            families.append(family)
            state.archive = Pairs.join((state.archive, family)).best()
        state.population = state.population.joined(families).reduced(self.settings.leader_population)
        newcomers = Pairs.join(families)
        state.stagnation.update(newcomers.leader.objectives, newcomers.violation)

    def _first_search(self, x: Floats, allowance: int | None = None) -> Job[Pairs]:
        size = self.settings.follower_population
        if self.shape.responds:
            return ExactResponse(x, self.shape, size)
        relatives = self.state.population.members.y
        return Respond(x, self.settings, allowance or size * self.settings.follower_generations, relatives)

    @property
    def _first_searches(self) -> int:
        return self.settings.leader_population

    def _ended(self) -> str | None:
        if self.state.stagnation.settled:
            return "converged"
        return "max_generations" if self.generation >= self.settings.leader_generations else None

    def _best(self) -> Pairs:
        return self.state.archive
