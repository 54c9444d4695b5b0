"""The leader's search: Algorithm 1, a generation per step."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from asyncblo.arrays import Floats, Mask
from asyncblo.methods.association import CheckAssociation
from asyncblo.methods.exact import ExactResponse
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Allowance, Context, Job, Method
from asyncblo.methods.psp.evolution import children_of
from asyncblo.methods.psp.follower import Respond, network_inputs
from asyncblo.methods.psp.settings import Settings
from asyncblo.models import Lesson, Predictor
from asyncblo.problem import Shape
from asyncblo.search.selection import surviving_families
from asyncblo.search.stopping import Stagnation

LEAST_TRAINING_ROWS = 10


@dataclass
class State:
    phase: str
    """In turn "association", "sketch", "generations" and "resolved"."""
    generation: int
    heeded: Mask
    population: Pairs
    archive: Pairs
    stagnation: Stagnation
    tried: NDArray[np.int64]
    """A digest of every x so far."""
    training_inputs: Floats
    training_targets: Floats
    predictor: Predictor
    sketched: bool = False
    """Whether the archive holds only the answers of a search that the budget cut short."""


class Psp(Method):
    state: State

    def __init__(self, shape: Shape, settings: Settings) -> None:
        super().__init__(shape)
        # Exact answers leave nothing to predict, or to solve again.
        self.settings = replace(settings, predictor="never", final_resolve=False) if shape.responds else settings
        self.state = State(
            phase="generations" if shape.responds else "association",
            generation=0,
            heeded=np.ones(shape.follower.box.size, dtype=bool),
            population=Pairs.empty(shape),
            archive=Pairs.empty(shape),
            stagnation=settings.stagnation(shape.leader.objectives),
            tried=np.empty(0, dtype=np.int64),
            training_inputs=np.empty((0, shape.leader.box.size + 1)),
            training_targets=np.empty((0, shape.follower.box.size)),
            predictor=Predictor(),
        )

    async def step(self, context: Context) -> None:
        state = self.state
        if state.phase == "association":
            state.heeded = await context.collect(await context.submit(CheckAssociation(self.shape)))
            state.phase = "sketch"
        elif state.phase == "sketch":
            await self._sketch(context)
            state.phase = "generations"
        elif not self._search_ended():
            await self._generation(context)
        else:
            await self._resolve(context)
            state.phase = "resolved"

    async def _generation(self, context: Context) -> None:
        state, settings = self.state, self.settings
        searching = self._searches_now()
        tickets = [await context.submit(self._job(x, searching)) for x in self._candidates(context.rng)]
        families = []
        for ticket in tickets:
            families.append(await context.collect(ticket))
            earlier = Pairs.empty(self.shape) if state.sketched else state.archive
            state.archive, state.sketched = Pairs.join((earlier, families[-1])).best(), False

        everyone = Pairs.join((state.population, *families))
        rows = surviving_families(
            everyone.x, everyone.leader.objectives, everyone.violation, settings.leader_population
        )
        children, state.population = everyone.take(slice(state.population.size, None)), everyone.take(rows)
        state.stagnation.update(children.leader.objectives, children.violation)
        if searching and settings.predictor != "never":
            await self._train(context, families)
        state.generation += 1

    def _searches_now(self) -> bool:
        """Line 9. The alternative is to take the predictions as they are."""
        state, settings = self.state, self.settings
        if not state.predictor.trained:
            return True
        due = (state.generation + 1) % settings.gamma == 0 or len(state.training_inputs) < settings.data_size
        return settings.predictor == "always" and due

    def _job(self, x: Floats, searching: bool) -> Job[Pairs]:
        if self.shape.responds:
            return ExactResponse(x, self.shape, self.settings.follower_population)
        return self._search(x, searching)

    def _search(self, x: Floats, searching: bool) -> Respond:
        # As in the authors' code, the first searches run in full: all later predictions rest on them.
        state, generations = self.state, self.settings.follower_generations * searching
        return Respond(x, self.shape, self.settings, state.heeded, state.predictor, generations, state.generation > 0)

    def _candidates(self, rng: np.random.Generator) -> list[Floats]:
        """Lines 2 and 8. An x at which nothing could be evaluated is no parent; a random one takes its place."""
        state, box = self.state, self.shape.leader.box
        parents = np.unique(state.population.x[np.isfinite(state.population.violation)], axis=0)
        newcomers = box.sample(self.settings.leader_population - len(parents), rng)
        if not state.generation:
            self.starts.seeding(newcomers)
        fresh = {}
        for x in np.concatenate((children_of(parents, box, self.settings, rng), newcomers)):
            digest = int.from_bytes(hashlib.blake2b(x.tobytes(), digest_size=8).digest(), signed=True)
            if digest not in state.tried:
                fresh[digest] = x
        state.tried = np.concatenate((state.tried, np.array(list(fresh), dtype=np.int64)))
        return list(fresh.values())

    async def _train(self, context: Context, families: list[Pairs]) -> None:
        """Lines 6 and 11."""
        state, settings = self.state, self.settings
        solved = [family.take(np.isfinite(family.leader.violation)) for family in families]
        solved = [family.take(family.follower.violation == 0) for family in solved]
        inputs = [network_inputs(family.x[0], family.size) for family in solved if family.size]
        state.training_inputs = np.concatenate((state.training_inputs, *inputs))[-settings.data_size :]
        targets = np.concatenate((state.training_targets, *(family.y for family in solved)))[-settings.data_size :]
        state.training_targets = targets
        if inputs and len(targets) >= LEAST_TRAINING_ROWS and targets.size:
            units = 2 * max(state.training_inputs.shape[1], targets.shape[1])
            lesson = Lesson(state.training_inputs, targets, state.predictor, units, settings.training_iterations)
            state.predictor = await context.collect(await context.train(lesson))

    async def _resolve(self, context: Context) -> None:
        """Replace the archive, which may rest on predictions, by what searches find at the same x."""
        jobs = [self._job(x, searching=True) for x in np.unique(self.state.archive.x, axis=0)]
        tickets = [await context.submit(job) for job in jobs]
        families = [await context.collect(ticket) for ticket in tickets]
        self.state.archive = Pairs.join((Pairs.empty(self.shape), *families)).best()

    async def _sketch(self, context: Context) -> None:
        """Not in the paper: a budget too small for one whole follower search buys a short one, to show something."""
        job = self._search(self.shape.leader.box.sample(1, context.rng)[0], searching=True)
        if context.remaining.covers(*job.limit):
            return
        job = replace(job, heeded=np.ones_like(job.heeded))
        while job.generations and not context.remaining.covers(*job.limit):
            job = replace(job, generations=job.generations * 9 // 10)
        if job.generations:
            self.state.archive = (await context.collect(await context.submit(job))).best()
            self.state.sketched = True

    def _search_ended(self) -> str | None:
        state = self.state
        if len(state.tried) >= self.shape.leader.box.cardinality:
            return "exhausted"
        if state.stagnation.settled:
            return "converged"
        return "max_generations" if state.generation >= self.settings.leader_generations else None

    def stop_reason(self, remaining: Allowance) -> str | None:
        return None if self.settings.final_resolve and self.state.phase != "resolved" else self._search_ended()

    def answers(self) -> Pairs:
        return self.state.archive

    def warnings(self) -> list[str]:
        if self.state.generation:
            if self.settings.final_resolve and self.state.phase != "resolved":
                return ["The run stopped before its final re-solve, so some answers may be bare predictions."]
            return []
        leader, follower = self._first_generation_limit()
        return [
            "The run stopped within its first generation, so any answers are rough. A budget of "
            f"{leader + follower:,} evaluations ({leader:,} leader, {follower:,} follower) would complete it."
        ]

    def _first_generation_limit(self) -> tuple[int, int]:
        if self.shape.responds:
            pairs = self.settings.leader_population * self.settings.follower_population
            return pairs, pairs
        job = self._search(np.empty(0), searching=True)
        if self.state.phase == "association":  # the check may yet call for extra searches
            job = replace(job, heeded=np.zeros_like(job.heeded))
        limits = np.array([CheckAssociation(self.shape).limit, job.limit])
        leader, follower = (limits[0] + limits[1] * (self.settings.leader_population + self.state.sketched)).tolist()
        return leader, follower

    @property
    def generation(self) -> int:
        return self.state.generation
