"""The leader's search: Algorithm 1."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.ccbmo.follower import CoEvolve
from asyncblo.methods.ccbmo.settings import Settings
from asyncblo.methods.ccbmo.termination import LEADER_PATIENCE, Termination
from asyncblo.methods.exact import ExactResponse
from asyncblo.methods.generational import Course, Generational, outcomes
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Context, Job
from asyncblo.problem import Shape
from asyncblo.search.survival import nsga2


@dataclass
class State:
    course: Course
    population: Pairs
    """The paper's L^p: all the pairs of each surviving x."""
    archive: Pairs
    termination: Termination


class Ccbmo(Generational):
    state: State

    def __init__(self, shape: Shape, settings: Settings) -> None:
        super().__init__(shape)
        self.settings = settings
        rule = shape.leader.objectives, settings.hypervolume_tolerance, settings.leader_window, LEADER_PATIENCE
        self.state = State(Course.blank(shape), Pairs.empty(shape), Pairs.empty(shape), Termination.fresh(*rule))

    async def _start(self, context: Context) -> None:
        newcomers = self._newcomers(self.settings.leader_population, context.rng)
        await self._take_in(context, map(self._first_search, newcomers))

    async def _advance(self, context: Context) -> None:
        """Lines 5 to 14. An x at which nothing could be evaluated is no parent; a random one takes its place."""
        settings, box, rng = self.settings, self.shape.leader.box, context.rng
        parents = np.unique(self.state.population.x, axis=0)
        children = settings.children(parents, box, rng), box.sample(settings.leader_population - len(parents), rng)
        offspring = np.unique(self._untried(np.concatenate(children), rng)[0], axis=0)
        if self.shape.responds:
            await self._take_in(context, map(self._first_search, offspring))
        else:
            groups = (
                clusters(offspring, settings.leader_population // 2, rng) if settings.clustering else offspring[:, None]
            )
            await self._take_in(context, [self._search(group, self._inheritance(group)) for group in groups])

    def _inheritance(self, group: Floats) -> Floats:
        """The follower's answers to the parents that are nearest to these children."""
        population = self.state.population
        if not (self.settings.matching and population.size):
            return population.y[:0]
        distances = np.array([np.square(population.x - x).sum(axis=1) for x in group])
        return population.take((distances == distances.min(axis=1, keepdims=True)).any(axis=0)).y

    async def _take_in(self, context: Context, jobs: Iterable[Job[Pairs]]) -> None:
        """Lines 15 to 18."""
        state, found = self.state, [Pairs.empty(self.shape)]
        async for pairs in outcomes(context, jobs):
            found.append(pairs)
            state.archive = Pairs.join((state.archive, pairs)).best()
        offspring = Pairs.join(found)
        everyone = Pairs.join((state.population, offspring))
        everyone = everyone.take(np.isfinite(everyone.violation))
        if everyone.size:
            family = np.unique(everyone.x, axis=0, return_inverse=True)[1].reshape(-1)
            by_merit = family[nsga2(everyone.leader.objectives, everyone.violation, everyone.size)[0]]
            survivors = list(dict.fromkeys(by_merit.tolist()))[: self.settings.leader_population]
            state.population = everyone.take(np.isin(family, survivors))
        state.termination.update(offspring.leader.objectives, offspring.violation)

    def _search(self, group: Floats, inherited: Floats, allowance: int | None = None) -> CoEvolve:
        whole = self.settings.follower_population * self.settings.follower_generations
        return CoEvolve(group, inherited, self.settings, allowance or whole)

    def _first_search(self, x: Floats, allowance: int | None = None) -> Job[Pairs]:
        if self.shape.responds:
            return ExactResponse(x, self.shape, self.settings.follower_population)
        return self._search(x[None], self.state.population.y[:0], allowance)

    @property
    def _first_searches(self) -> int:
        return self.settings.leader_population

    def _ended(self) -> str | None:
        if self.state.termination.reached:
            return "converged"
        return "max_generations" if self.generation >= self.settings.leader_generations else None

    def _best(self) -> Pairs:
        return self.state.archive


def clusters(points: Floats, count: int, rng: np.random.Generator) -> list[Floats]:
    """Distinct points in at most `count` groups, by k-means."""
    from scipy.cluster.vq import kmeans, vq

    if len(points) <= count:
        return list(points[:, None])
    labels = vq(points, kmeans(points, rng.permutation(points)[:count])[0])[0]
    return [points[labels == label] for label in np.unique(labels)]
