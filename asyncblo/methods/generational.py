"""What the published methods share: a generation is a step, and it searches the follower for each new candidate."""

from abc import abstractmethod
from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.methods.association import TryFunctions
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Allowance, Context, Job, Method
from asyncblo.problem import Shape
from asyncblo.search.variation import mutate, unseen

T = TypeVar("T")

TRIES_FOR_A_NEW_X = 20
NEARBY = 20.0  # the distribution index of the mutations that look for one


@dataclass
class Course:
    """The part of a state that every such method has."""

    tried: Floats
    """Every x so far, if the leader's variables are all discrete."""
    sketch: Pairs
    """The answers of a search that the budget cut short, for use until there are proper ones."""
    begun: bool = False
    generation: int = 0

    @classmethod
    def blank(cls, shape: Shape) -> "Course":
        return cls(np.empty((0, shape.leader.box.size)), Pairs.empty(shape))


class Generational(Method):
    """Its `state` has a field `course`."""

    @abstractmethod
    async def _start(self, context: Context) -> None:
        """Make the first population."""

    @abstractmethod
    async def _advance(self, context: Context) -> None:
        """Any later generation."""

    @abstractmethod
    def _ended(self) -> str | None:
        """The method's own reason to stop, asked from the second generation on."""

    @abstractmethod
    def _best(self) -> Pairs: ...

    @abstractmethod
    def _first_search(self, x: Floats, allowance: int | None = None) -> Job[Pairs]:
        """A search that starts from nothing. `allowance` cuts it down to so many follower evaluations."""

    @property
    @abstractmethod
    def _first_searches(self) -> int:
        """How many searches the first generation makes."""

    async def step(self, context: Context) -> None:
        course = self.state.course
        if not course.begun:
            await self._prepare(context)
            await self._sketch(context)
            course.begun = True
        else:
            await (self._advance if course.generation else self._start)(context)
            course.generation += 1

    async def _prepare(self, context: Context) -> None:
        if not self.shape.responds:
            await context.collect(await context.submit(TryFunctions()))

    async def _sketch(self, context: Context) -> None:
        """In no paper: a budget too small for one whole follower search buys a short one, to show something."""
        x, left = self.shape.leader.box.sample(1, context.rng)[0], context.remaining
        leader, follower = self._first_search(x).limit
        allowance = min(left.follower, left.total - leader)
        if 0 < allowance < follower and leader <= left.leader and not self.shape.responds:
            job = self._first_search(x, int(allowance))
            self.state.course.sketch = (await context.collect(await context.submit(job))).best()

    def _newcomers(self, count: int, rng: np.random.Generator) -> Floats:
        x = self.shape.leader.box.sample(count, rng)
        if not self.generation:
            self.starts.seeding(x)
        return self._untried(x, rng)[0]

    def _untried(self, candidates: Floats, rng: np.random.Generator) -> tuple[Floats, Indices]:
        """The candidates made valid, and their rows. In a finite space a known x wanders to a new one, or drops out."""
        box, course = self.shape.leader.box, self.state.course
        candidates = box.snap(candidates)
        if len(box.continuous):
            return candidates, np.arange(len(candidates))
        seen: set[bytes] = set()
        unseen(course.tried, seen)
        rows = []
        for row in range(len(candidates)):
            x = candidates[row : row + 1]
            for _ in range(TRIES_FOR_A_NEW_X if len(seen) < box.cardinality else 0):
                if len(unseen(x, seen)):
                    rows.append(row)
                    break
                x[:] = box.snap(mutate(x, rng, NEARBY, box.counts, box.categorical))
        course.tried = np.concatenate((course.tried, candidates[rows]))
        return candidates[rows], np.array(rows, dtype=np.intp)

    def stop_reason(self, remaining: Allowance) -> str | None:
        if not self.generation:
            return None
        return "exhausted" if len(self.state.course.tried) >= self.shape.leader.box.cardinality else self._ended()

    def answers(self) -> Pairs:
        best = self._best()
        return best if best.size else self.state.course.sketch

    def warnings(self) -> list[str]:
        if self.generation:
            return []
        search = self._first_search(np.empty(0)).limit
        leader, follower = (np.multiply(search, self._first_searches + 1) + self._preparation).tolist()
        return [
            "The run stopped within its first generation, so any answers are rough. A budget of "
            f"{leader + follower:,} evaluations ({leader:,} leader, {follower:,} follower) would complete it."
        ]

    @property
    def _preparation(self) -> tuple[int, int]:
        """The most that `_prepare` may spend."""
        return TryFunctions.limit

    @property
    def generation(self) -> int:
        return int(self.state.course.generation)


async def outcomes(context: Context, jobs: Iterable[Job[T]]) -> AsyncIterator[T]:
    """Submit all the jobs, so that they run side by side, and yield their outcomes in order."""
    for ticket in [await context.submit(job) for job in jobs]:
        yield await context.collect(ticket)
