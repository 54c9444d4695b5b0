"""The leader's search: steps 0 to 9."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.exact import ExactResponse
from asyncblo.methods.generational import Course, Generational, outcomes
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Context, Job
from asyncblo.methods.smea.jobs import Gradients, MeasureScales, Screen, Solve
from asyncblo.methods.smea.settings import Settings
from asyncblo.methods.smea.surrogate import Surrogate
from asyncblo.problem import Shape, Values
from asyncblo.search.dominance import best_rows, crowding
from asyncblo.search.weights import best_for_each, uniform_weights

GOLDEN = (5**0.5 - 1) / 2  # its multiples, modulo 1, fill the gaps between earlier ones evenly


@dataclass
class State:
    course: Course
    scales: Floats
    surrogate: Surrogate
    population: Pairs
    """Its y may be interpolated, and then its follower's values are zeros."""
    archive: Pairs
    """D1: exact solves only."""


class Smea(Generational):
    state: State

    def __init__(self, shape: Shape, settings: Settings) -> None:
        super().__init__(shape)
        self.settings, nobody = settings, Pairs.empty(shape)
        self._weighs = shape.follower.objectives > 1 and not shape.responds
        scales = np.ones(shape.follower.objectives)
        self.state = State(Course.blank(shape), scales, Surrogate.empty(shape), nobody, nobody)

    async def _prepare(self, context: Context) -> None:
        await super()._prepare(context)
        if self._weighs:
            self.state.scales = await context.collect(await context.submit(MeasureScales()))

    async def _start(self, context: Context) -> None:
        await self._build_surrogate(context, self._newcomers(self.settings.leader_population, context.rng))

    async def _advance(self, context: Context) -> None:
        state, settings = self.state, self.settings
        if not state.population.size:
            await self._start(context)
        elif self._weighs and settings.reweighting_interval and self.generation % settings.reweighting_interval == 0:
            await self._build_surrogate(context, np.unique(state.population.x, axis=0))
        elif self.shape.responds:
            self._select(await self._solve(context, [self._first_search(x) for x in await self._offspring(context)]))
        else:
            await self._screen_and_refresh(context, await self._offspring(context))

    async def _build_surrogate(self, context: Context, xs: Floats) -> None:
        """Step 2: an exact solve for each x and each weight."""
        self.state.surrogate, weights = Surrogate.empty(self.shape), self._weights
        if self.shape.responds:
            self._select(await self._solve(context, [self._first_search(x) for x in xs]))
            return
        jobs = [self._exactly(x, weight, None) for x in xs for weight in weights]
        self._select(await self._solve(context, jobs, [*range(len(weights))] * len(xs)))

    async def _offspring(self, context: Context) -> Floats:
        """Steps 3 and 4."""
        settings, box, rng, population = self.settings, self.shape.leader.box, context.rng, self.state.population
        crossing, mutating = rng.random((2, population.size)) < [[settings.crossover_rate], [settings.mutation_rate]]
        jobs = [
            Gradients(
                population.x[row], population.y[row], population.leader.objectives[row], box, settings.difference_step
            )
            for row in np.flatnonzero(crossing)
        ]
        children, parents = [], iter(population.x[crossing])
        async for gradients in outcomes(context, jobs):
            x, direction = next(parents), -rng.dirichlet(np.ones(len(gradients))) @ gradients
            if length := np.linalg.norm(direction):
                children.append(x + settings.shortest_step ** rng.random() * direction / length)
        for x in population.x[mutating]:
            redrawn = box.categorical & (rng.random(box.size) * box.size < 1)
            children.append(np.where(redrawn, rng.random(box.size), rng.normal(x, settings.mutation_width)))
        return self._untried(np.reshape(children, (len(children), box.size)), rng)[0]

    async def _screen_and_refresh(self, context: Context, offspring: Floats) -> None:
        """Steps 5 to 8: the leader judges interpolated answers, and the best of them are solved exactly."""
        weights, level = self._weights, self.shape.follower
        if not len(offspring):
            return
        predicted = level.box.snap(self.state.surrogate.predict(offspring, len(weights)))
        leader = Values.join([values async for values in outcomes(context, map(Screen, offspring, predicted))])
        x, y = offspring.repeat(len(weights), axis=0), np.concatenate(predicted)
        screened = Pairs(x, y, leader, Values(*map(np.zeros_like, level.missing(len(x)))))
        promising = best_rows(leader.objectives, leader.violation)
        numbers = (promising % len(weights)).tolist()
        jobs = [self._exactly(x[row], weights[number], y[row]) for row, number in zip(promising, numbers, strict=True)]
        solved = await self._solve(context, jobs, numbers)
        self._select(Pairs.join((screened.take(np.delete(np.arange(len(x)), promising)), solved)))

    async def _solve(self, context: Context, jobs: Sequence[Job[Pairs]], weights: Sequence[int] = ()) -> Pairs:
        """Steps 6 and 7: exact answers enter the archive, and the surrogate of the weight with that number."""
        state = self.state
        found: list[Pairs] = []
        async for pairs in outcomes(context, jobs):
            if weights and pairs.follower.violation[0] == 0:
                state.surrogate = state.surrogate.knowing(pairs.x[0], pairs.y[0], weights[len(found)])
            found.append(pairs)
            state.archive = Pairs.join((state.archive, pairs)).best()
            while state.archive.size > self.settings.archive_size:
                crowded = crowding(state.archive.leader.objectives).argmin()
                state.archive = state.archive.take(np.arange(state.archive.size) != crowded)
        return Pairs.join((Pairs.empty(self.shape), *found))

    def _select(self, offspring: Pairs) -> None:
        """Step 8."""
        pool = Pairs.join((self.state.archive, offspring))
        pool = pool.take(np.isfinite(pool.leader.violation))
        pool = pool.take(np.sort(np.unique(np.hstack((pool.x, pool.leader.objectives)), axis=0, return_index=True)[1]))
        directions = uniform_weights(self.settings.leader_population, self.shape.leader.objectives)
        self.state.population = pool.take(best_for_each(directions, pool.leader.objectives, pool.violation))

    @property
    def _weights(self) -> Floats:
        """Step 0."""
        if not self._weighs:
            return np.ones((1, self.shape.follower.objectives))
        interval = self.settings.reweighting_interval
        offset = (0.5 + GOLDEN * (self.generation // interval if interval else 0)) % 1
        return uniform_weights(self.settings.weights, self.shape.follower.objectives, offset) / self.state.scales

    def _exactly(self, x: Floats, weight: Floats, start: Floats | None, allowance: int | None = None) -> Solve:
        return Solve(x, weight, start, self.settings.difference_step, allowance or self.settings.local_evaluations)

    def _first_search(self, x: Floats, allowance: int | None = None) -> Job[Pairs]:
        if self.shape.responds:
            return ExactResponse(x, self.shape, self.settings.weights)
        return self._exactly(x, self._weights.mean(axis=0), None, allowance)

    @property
    def _first_searches(self) -> int:
        return self.settings.leader_population * len(self._weights)

    @property
    def _preparation(self) -> tuple[int, int]:
        leader, follower = super()._preparation
        return leader, follower + MeasureScales.limit[1]

    def _ended(self) -> str | None:
        return "max_generations" if self.generation >= self.settings.leader_generations else None

    def _best(self) -> Pairs:
        return self.state.archive
