"""BCAP: Algorithm 7 of Mejia-de-Dios (2022). docs/tuning.md lists the departures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats, Indices, Mask
from asyncblo.methods.protocol import Allowance, Bench, Context
from asyncblo.problem import Box
from asyncblo.search.centres import toward_centres
from asyncblo.tuning.scores import Scores
from asyncblo.tuning.settings import Settings
from asyncblo.tuning.surrogate import Surrogate, squared_distances
from asyncblo.tuning.target import occasions

CONFIRMING_RUNS = 5  # on each instance, before a configuration that solves them all ends the run
MOST_FINALISTS = 8
EXHAUSTED_ROUNDS = 40  # of all instances, for the final race once every configuration has been tried
MOST_TRAINING_POINTS = 300


@dataclass(frozen=True)
class Trial:
    """One run of a configuration on each of some instances."""

    point: Floats
    instances: Indices
    instance_count: int

    @property
    def limit(self) -> tuple[int, int]:
        return len(self.instances), 0

    async def run(self, bench: Bench) -> Floats:
        values = await bench.leader(self.point, occasions(self.instances, self.instance_count, bench.rng))
        return values.objectives[:, 0]


@dataclass
class State:
    scores: Scores
    population: Indices
    """Rows of `scores`."""
    best: int = -1
    """The row to report, which was run on every instance; -1 while there is none."""
    generation: int = 0
    reevaluated: int = 0
    """The generation after which that was last done."""
    exhausted: bool = False


class Bcap:
    def __init__(self, box: Box, instances: int, threshold: float | None, settings: Settings) -> None:
        self._box, self._settings, self._everywhere = box, settings, np.ones(instances, dtype=bool)
        self.instances, self.threshold = instances, -math.inf if threshold is None else threshold
        self.population_size = int(min(settings.subset * box.size, box.cardinality))
        self.state = State(Scores.empty(box.size, instances), np.empty(0, dtype=np.intp))

    @property
    def generation(self) -> int:
        return self.state.generation

    def stop_reason(self, remaining: Allowance) -> str | None:
        state = self.state
        if self._all_solved() and state.scores.runs[state.best].min() >= CONFIRMING_RUNS:
            return "solved"
        if state.exhausted:
            return "exhausted"
        return remaining.tightest if remaining.least < self.instances else None

    async def step(self, context: Context) -> None:
        state, scores, remaining = self.state, self.state.scores, context.remaining.least
        share = self._settings.final_share
        reserve = share * (remaining + int(scores.runs.sum())) if remaining < math.inf else 0
        spare = remaining - reserve if state.best >= 0 else max(remaining - reserve, self.instances)
        if self._all_solved():
            await self._run_everywhere(context, [state.best], remaining)
        elif len(scores.points) >= self._box.cardinality:
            await self._race(context, min(remaining, max(EXHAUSTED_ROUNDS, len(scores.points)) * self.instances))
            state.exhausted = remaining >= EXHAUSTED_ROUNDS * self.instances
        elif spare < self.instances:
            await self._race(context, remaining)
        elif len(state.population) < self.population_size:
            await self._populate(context, spare)
        elif len(promising := self._promising()):
            await self._run(context, [(row, scores.runs[row] == 0) for row in promising], spare)
        elif state.generation - state.reevaluated >= self._settings.reevaluate_every:
            state.reevaluated = state.generation
            await self._run_everywhere(context, self._best_first(state.population), spare)
        else:
            await self._breed(context, spare)

    async def _populate(self, context: Context, calls: float) -> None:
        state = self.state
        count = int(min(self.population_size - len(state.population), calls / self.instances))
        rows = state.scores.add(self._unseen(self._box.sample(count, context.rng), context.rng))
        state.population = np.append(state.population, rows)
        await self._run_everywhere(context, rows, calls)

    async def _breed(self, context: Context, calls: float) -> None:
        """Lines 5 to 17. The surrogate's minimum is the child of the best configuration."""
        state, scores = self.state, self.state.scores
        members = self._best_first(state.population)
        children = self._unseen(self._children(members, context.rng), context.rng)
        # Section 6.4.2: a child is taken to solve what its nearest neighbour solves.
        nearest = members[squared_distances(children, scores.points[members], self._box).argmin(axis=1)]
        wanted = (scores.runs[nearest] > 0) & ~scores.solved(nearest, self.threshold)
        wanted[~wanted.any(axis=1)] = True
        affordable = int(np.count_nonzero(wanted.sum(axis=1).cumsum() <= calls))
        rows = scores.add(children[:affordable])
        await self._run(context, zip(rows, wanted, strict=False), calls)
        rank, population = scores.ranks(np.arange(len(scores.points)), self.threshold), members.copy()
        for child, parent in zip(rows, (members[0], *members), strict=False):
            if rank[child] < rank[parent] and rank[child] < rank[population].max():
                population[rank[population].argmax()] = child
        state.population, state.generation = population, state.generation + 1

    def _children(self, members: Indices, rng: np.random.Generator) -> Floats:
        """Line 6, then line 14 for each member. Calls are dear, so the surrogate picks among several such moves."""
        scores, settings, surrogate = self.state.scores, self._settings, self._surrogate()
        points, ranks = scores.points[members], scores.ranks(members, self.threshold).astype(float)
        moves = [
            toward_centres(points, ranks, rng, subset=settings.subset, longest_step=settings.longest_step)
            for _ in range(settings.moves)
        ]
        by_member = self._box.snap(np.stack(moves, axis=1))
        return np.array([surrogate.minimum_from(points[0]), *map(surrogate.best_of, by_member)])

    async def _race(self, context: Context, calls: float) -> None:
        """The best of many noisy results is partly luck. So the leaders run again, and half drop out at a time."""
        scores, rounds = self.state.scores, int(calls // self.instances)
        entrants = min(MOST_FINALISTS, max(rounds // 3, 1))
        rows = self._best_first(np.arange(len(scores.points)))[:entrants]
        if self.state.best not in rows:
            rows = np.append(rows, self.state.best)[-rounds:]
        while rounds:
            stages = max(math.ceil(math.log2(len(rows))), 1)
            turns = np.tile(rows, max(rounds // (stages * len(rows)), 1))[:rounds]
            await self._run_everywhere(context, turns, calls)
            rounds -= len(turns)
            rows = self._best_first(rows[scores.complete[rows]])
            self.state.best, rows = int(rows[0]), rows[: math.ceil(len(rows) / 2)]

    async def _run_everywhere(self, context: Context, rows: Iterable[int], calls: float) -> None:
        await self._run(context, ((row, self._everywhere) for row in rows), calls)

    async def _run(self, context: Context, orders: Iterable[tuple[int, Mask]], calls: float) -> None:
        """Each configuration on its instances, all at once, as far as `calls` reach."""
        state, scores, tickets = self.state, self.state.scores, []
        for row, wanted in orders:
            trial = Trial(scores.points[row], np.flatnonzero(wanted), self.instances)
            if (calls := calls - len(trial.instances)) < 0:
                break
            tickets.append((row, trial.instances, await context.submit(trial)))
        for row, instances, ticket in tickets:
            scores.record(row, instances, await context.collect(ticket))
            if scores.runs[row].all():  # only if the best has had another run can a third configuration pass it
                rivals = np.flatnonzero(scores.complete) if state.best in (-1, row) else np.array([state.best, row])
                state.best = int(self._best_first(rivals)[0])

    def _promising(self) -> Indices:
        """The members that would beat the best, if they do solve the instances that they skipped."""
        state = self.state
        order = self._best_first(np.union1d(state.population, [state.best]))
        ahead = order[: order.tolist().index(state.best)]
        return ahead[~state.scores.complete[ahead]]

    def _surrogate(self) -> Surrogate:
        scores = self.state.scores
        rows = self._best_first(np.arange(len(scores.points)))[:MOST_TRAINING_POINTS]
        values = scores.ranks(rows, self.threshold) / len(rows)
        return Surrogate(scores.points[rows], values, self._box, self._settings.smoothing)

    def _unseen(self, points: Floats, rng: np.random.Generator) -> Floats:
        """A point that was tried has parameters drawn afresh until it is new. The end is cut off if none is left."""
        box, seen = self._box, {point.tobytes() for point in self.state.scores.points}
        fresh = box.snap(points)[: int(min(len(points), box.cardinality - len(seen)))]
        for point in fresh:
            while point.tobytes() in seen:
                column = rng.integers(box.size)
                point[column] = box.sample(1, rng)[0, column]
            seen.add(point.tobytes())
        return fresh

    def _all_solved(self) -> bool:
        """Corollary 6.1."""
        return self.state.best >= 0 and bool(self.state.scores.solved(self.state.best, self.threshold).all())

    def _best_first(self, rows: Indices) -> Indices:
        return self.state.scores.best_first(rows, self.threshold)
