"""MOEA/D: sections 2.2.1, 3.2 and 3.3. For each selection in turn, the population has a row for each vector."""

from functools import cached_property

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.offline.search import Designs, OfflineSearch
from asyncblo.search.decomposition import boundary_intersection, sampled

FIRST_PENALTY = 5.0  # PBI's usual one, by which the table's designs are dealt to the vectors


class Moead(OfflineSearch):
    @cached_property
    def _neighbours(self) -> Indices:
        return (-self._lattice @ self._lattice.T).argsort(axis=1, kind="stable")[:, : self.settings.neighbours]

    def _first(self, designs: Designs) -> Designs:
        means = (designs.mean - designs.mean.min(axis=0)).T.astype(np.float32)
        best = boundary_intersection(means, self._lattice, FIRST_PENALTY).argmin(axis=1)
        return designs.take(np.tile(best, len(self._samples)))

    def _parents(self, rng: np.random.Generator) -> Indices:
        count, size = self._neighbours.shape
        near: Indices = self._neighbours[np.arange(count), rng.integers(size, size=(2, count))]
        return np.asarray(near + count * rng.integers(len(self._samples), size=(2, count)))

    def _survivors(self, children: Designs, draws: list[Floats], progress: float) -> Designs:
        """Child by child, each takes the place of every neighbour that it is more likely to beat than not."""
        everyone, vectors = self.state.population.joined(children), self.state.vectors
        mean, penalty = everyone.mean - everyone.mean.min(axis=0), progress * self.settings.last_penalty
        first_child = len(self.state.population.x)
        holders = np.arange(first_child).reshape(len(draws), len(vectors))
        for own, holder in zip(draws, holders, strict=True):
            samples = sampled(mean, everyone.deviation, own)
            # A holder's samples are kept in reverse, so that they are independent of any challenger's.
            held = boundary_intersection(samples[holder], vectors, penalty)[:, ::-1].copy()
            for child, near in zip(range(first_child, len(mean)), self._neighbours, strict=False):
                scores = boundary_intersection(samples[child], vectors[near], penalty)
                wins = 2 * (scores <= held[near]).sum(axis=1) > own.shape[1]
                holder[near[wins]], held[near[wins]] = child, scores[wins, ::-1]
        return everyone.take(holders.ravel())
