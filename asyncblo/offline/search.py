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
from asyncblo.search.survival import nsga2
from asyncblo.search.variation import mutate, simulated_binary

FIRST_POPULATION, CANDIDATE_ROWS = 300, 5_000  # of a larger table, the best of some rows


class Designs(NamedTuple):
    x: Floats
    """In the unit box of the bounds."""
    mean: Floats
    deviation: Floats

    def take(self, rows: Indices) -> "Designs":
        return Designs(self.x[rows], self.mean[rows], self.deviation[rows])

    def joined(self, others: "Designs") -> "Designs":
        return Designs(*map(np.concatenate, zip(self, others, strict=True)))


@dataclass
class State:
    fits: Several[Fit]
    population: Designs
    vectors: Floats
    generation: int = 0
    evaluations: int = 0


class OfflineSearch(ABC):
    """`selection` is "gen", "prob" or "hyb"."""

    def __init__(self, dataset: Dataset, selection: str, settings: Settings) -> None:
        self.dataset, self.settings, objectives = dataset, settings, len(dataset.signs)
        self._samples = {"gen": [0], "prob": [settings.samples], "hyb": [0, settings.samples]}[selection]
        self._lattice = decomposition.reference_vectors(objectives, settings.vectors)
        nobody = Designs(np.empty((0, len(dataset.low))), np.empty((0, objectives)), np.empty((0, objectives)))
        self.state = State(Several(Fit.blank()), nobody, self._lattice)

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
            state.population = self._first(self._predicted(self._best_rows()))
        else:
            self._advance(context.rng)

    def _advance(self, rng: np.random.Generator) -> None:
        state, settings = self.state, self.settings
        first, second = state.population.x[self._parents(rng)[:, : settings.evaluations - state.evaluations]]
        x, discrete = (
            simulated_binary(first, second, rng, 1, settings.crossover_index),
            np.zeros(first.shape[1], np.intp),
        )
        children = self._predicted(mutate(x, rng, settings.mutation_index, discrete, discrete > 0))
        state.evaluations += len(x)
        state.generation += 1
        objectives = children.mean.shape[1]
        draws = [
            rng.standard_normal((objectives, count)) if count else np.zeros((objectives, 1)) for count in self._samples
        ]
        state.population = self._survivors(children, draws, state.evaluations / settings.evaluations)
        if state.generation % settings.adaptation_interval == 0:
            state.vectors = decomposition.adapted(self._lattice, np.ptp(state.population.mean, axis=0))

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
