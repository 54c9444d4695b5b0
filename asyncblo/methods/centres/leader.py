"""The leader's search that BCA and QBCA have in common."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.exact import ExactResponse
from asyncblo.methods.generational import Course, Generational, outcomes
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench, Context, Job
from asyncblo.problem import Shape
from asyncblo.search.centres import penalised, toward_centres

EXACT_ANSWERS = 20  # of those that `respond` gives, the most that the leader chooses among


class Settings(Protocol):
    @property
    def subset(self) -> int: ...

    @property
    def longest_step(self) -> float: ...

    @property
    def tolerance(self) -> float: ...


def objection(shape: Shape, settings: Settings) -> str | None:
    for role, level in (("leader", shape.leader), ("follower", shape.follower)):
        if level.objectives > 1:
            return f"it takes one objective at each level, and the {role} has {level.objectives}"
    return None


@dataclass(frozen=True)
class BestResponse:
    """Like every job here, it yields exactly one row."""

    x: Floats
    limit = (EXACT_ANSWERS, EXACT_ANSWERS)

    async def run(self, bench: Bench) -> Pairs:
        answers = await ExactResponse(self.x, bench.shape, EXACT_ANSWERS).run(bench)
        return answers.best() if answers.size else Pairs.unanswered(bench.shape, self.x)


@dataclass
class State:
    course: Course
    population: Pairs
    """Best first."""
    first_spreads: Floats
    """The range of each level's objective, in the first population in which it had one."""
    candidates: int = 0


class Centres(Generational):
    state: State

    def __init__(self, shape: Shape, settings: Settings, most_candidates: int) -> None:
        super().__init__(shape)
        self._variation, self._most_candidates = settings, most_candidates
        self.state = State(Course.blank(shape), Pairs.empty(shape), np.zeros(2))

    @property
    @abstractmethod
    def _size(self) -> int:
        """Of the population, at this point of the run."""

    @abstractmethod
    def _costs(self, population: Pairs) -> Floats:
        """The lower, the more mass."""

    def _search(self, x: Floats) -> Job[Pairs]:
        """The follower search for a child."""
        return self._first_search(x)

    def _beats(self, child: Pairs, parent: Pairs) -> bool:
        return bool((child.violation[0], self._merit(child)[0]) < (parent.violation[0], self._merit(parent)[0]))

    def _merit(self, pairs: Pairs) -> Floats:
        """What selection minimises."""
        return pairs.leader.objectives[:, 0]

    def _ranked(self, parts: tuple[Pairs, ...], count: int | None = None) -> Pairs:
        pairs = Pairs.join(parts)
        return pairs.take(np.lexsort((self._merit(pairs), pairs.violation))[:count])

    async def _start(self, context: Context) -> None:
        await self._admit(context, map(self._first_search, self._newcomers(self._size, context.rng)))

    async def _advance(self, context: Context) -> None:
        state, settings, rng = self.state, self._variation, context.rng
        parents = state.population
        if not np.isfinite(parents.violation).any():
            state.population = Pairs.empty(self.shape)
            await self._start(context)
            return
        costs = penalised(self._costs(parents), parents.violation)
        # Steps must lead away from whom selection would drop, or the population collapses short of the optimum.
        place = np.arange(parents.size, dtype=np.float64)
        children = toward_centres(
            parents.x, costs, rng, subset=settings.subset, longest_step=settings.longest_step, badness=place
        )
        children, origins = self._untried(children[: self._most_candidates - state.candidates], rng)
        rows = iter(origins)
        async for child in outcomes(context, [self._search(x) for x in children]):
            if self._beats(child, parents.take(np.array([next(rows)]))):
                state.population = self._ranked((state.population, child), parents.size)  # the worst drops out
        state.candidates += parents.size
        state.population = self._ranked((state.population,), self._size)
        self._note_spreads()

    async def _admit(self, context: Context, jobs: Iterable[Job[Pairs]]) -> None:
        state = self.state
        async for member in outcomes(context, jobs):
            state.population = self._ranked((state.population, member))
            state.candidates += 1
        self._note_spreads()

    def _note_spreads(self) -> None:
        state = self.state
        state.first_spreads = np.where(state.first_spreads > 0, state.first_spreads, _spreads(state.population))

    def _ended(self) -> str | None:
        population, enough = self.state.population, self._variation.tolerance * self.state.first_spreads[0]
        if not population.violation.any() and _spreads(population)[0] < enough:
            return "converged"
        return "max_generations" if self.state.candidates >= self._most_candidates else None

    def _best(self) -> Pairs:
        return self._ranked((self.state.population,), 1)

    @property
    def _first_searches(self) -> int:
        return self._size


def _spreads(population: Pairs) -> Floats:
    both = np.hstack((population.leader.objectives, population.follower.objectives))
    both = both[np.isfinite(both).all(axis=1)]
    return np.ptp(both, axis=0) if len(both) else np.zeros(2)
