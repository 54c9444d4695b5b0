"""Algorithm 1 of the paper: fit the models, and then evolve the table's designs on them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.methods.protocol import Allowance, Context, Several
from asyncblo.offline.dataset import Dataset
from asyncblo.offline.models import Fit, Models
from asyncblo.offline.settings import Settings
from asyncblo.search import decomposition
from asyncblo.search.dominance import non_dominated
from asyncblo.search.selection import spread_subset
from asyncblo.search.survival import nsga2
from asyncblo.search.variation import mutate, simulated_binary

FIRST_POPULATION, CANDIDATE_ROWS = 300, 5_000  # of a larger table, the best of some rows
ARCHIVE_SLACK = 6  # it is thinned only when it has grown to so many times its size


class Designs(NamedTuple):
    x: Floats
    """In the unit box of the bounds."""
    mean: Floats
    deviation: Floats

    def take(self, rows: Indices) -> "Designs":
        return Designs(self.x[rows], self.mean[rows], self.deviation[rows])

    def joined(self, others: "Designs") -> "Designs":
        return Designs(*map(np.concatenate, zip(self, others, strict=True)))

    def worth_keeping(self, most: int, caution: float) -> "Designs":
        """A spread of those that no other beats in certainty and in every mean plus `caution` deviations."""
        judged = self.mean + caution * self.deviation
        kept = self.take(np.flatnonzero(non_dominated(np.column_stack((judged, self.deviation.sum(axis=1))))))
        return kept.take(spread_subset(kept.mean, most))


@dataclass
class State:
    fits: Several[Fit]
    population: Designs
    vectors: Floats
    measured: Designs
    """The table's own front."""
    archive: Designs
    generation: int = 0
    evaluations: int = 0


class OfflineSearch(ABC):
    """`selection` is "gen", "prob" or "hyb"."""

    def __init__(self, dataset: Dataset, selection: str, settings: Settings) -> None:
        self.dataset, self.settings, objectives = dataset, settings, len(dataset.signs)
        self._samples = {"gen": [0], "prob": [settings.samples], "hyb": [0, settings.samples]}[selection]
        self._caution = 2.0 if selection == "prob" else 0.0
        self._lattice = decomposition.reference_vectors(objectives, settings.vectors)
        nobody = Designs(np.empty((0, len(dataset.low))), np.empty((0, objectives)), np.empty((0, objectives)))
        self.state = State(Several(Fit.blank()), nobody, self._lattice, nobody, nobody)

    def _first(self, designs: Designs) -> Designs:
        """The population that the table's designs make."""
        return designs

    @abstractmethod
    def _parents(self, rng: np.random.Generator) -> Indices:
        """Two rows, with a pair for each vector."""

    @abstractmethod
    def _survivors(self, children: Designs, draws: list[Floats], progress: float) -> Designs:
        """`draws` has an entry for each selection."""

    async def step(self, context: Context) -> None:
        state = self.state
        if not self.fitted:
            fitting = self.dataset.training.fitting(len(state.fits))
            state.fits.append(await context.collect(await context.train(fitting)))
        elif not len(state.population.x):
            rows = self._predicted(self._best_rows())
            state.population, state.measured = self._first(rows), rows.take(np.flatnonzero(non_dominated(rows.mean)))
        else:
            self._advance(context.rng)

    def _advance(self, rng: np.random.Generator) -> None:
        state, settings = self.state, self.settings
        first, second = state.population.x[self._parents(rng)[:, : settings.evaluations - state.evaluations]]
        x = simulated_binary(first, second, rng, 1, settings.crossover_index)
        counts = np.zeros(first.shape[1], np.intp)  # no variable is discrete
        children = self._predicted(mutate(x, rng, settings.mutation_index, counts, counts > 0))
        state.evaluations += len(x)
        state.generation += 1
        objectives = children.mean.shape[1]
        draws = [
            rng.standard_normal((objectives, count)) if count else np.zeros((objectives, 1)) for count in self._samples
        ]
        state.population = self._survivors(children, draws, state.evaluations / settings.evaluations)
        if settings.archive_size:
            state.archive = state.archive.joined(children)
        if len(state.archive.x) > ARCHIVE_SLACK * settings.archive_size:
            state.archive = state.archive.worth_keeping(settings.archive_size, self._caution)
        if state.generation % settings.adaptation_interval == 0:
            state.vectors = decomposition.adapted(self._lattice, np.ptp(state.population.mean, axis=0))

    def designs(self) -> Designs:
        """The population alone would put every egg in one basket: where the models are wrong, it is wrong throughout.

        So the archive joins it, from the bold to the safe, and the best of what has been measured.
        """
        state = self.state
        designs = state.population
        if len(state.archive.x):
            designs = designs.joined(state.measured).joined(
                state.archive.worth_keeping(self.settings.archive_size, self._caution)
            )
        designs = designs.take(np.unique(self.dataset.decode(designs.x), axis=0, return_index=True)[1])
        return designs.take(np.lexsort(designs.mean.T[::-1]))

    def _best_rows(self) -> Floats:
        x, values = self.dataset.training.x[:CANDIDATE_ROWS], self.dataset.training.values[:CANDIDATE_ROWS]
        return self.dataset.encode(x[nsga2(values, np.zeros(len(x)), FIRST_POPULATION)[0]])

    def _predicted(self, x: Floats) -> Designs:
        return Designs(x, *self.models.predict(self.dataset.decode(x)))

    @cached_property
    def models(self) -> Models:
        """Once `fitted`. They are too large for the state, and follow from it."""
        return Models(self.dataset.training, self.state.fits)

    @property
    def fitted(self) -> bool:
        return len(self.state.fits) == len(self.dataset.signs)

    def stop_reason(self, remaining: Allowance) -> str | None:
        return "max_evaluations" if self.state.evaluations >= self.settings.evaluations else None

    @property
    def generation(self) -> int:
        return self.state.generation
