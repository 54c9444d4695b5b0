"""RVEA: sections 2.2.2, 3.1 and 3.3."""

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.offline.search import Designs, OfflineSearch
from asyncblo.search.decomposition import angle_penalised, likeliest_least, sampled, voted_vectors


class Rvea(OfflineSearch):
    def _parents(self, rng: np.random.Generator) -> Indices:
        return rng.integers(len(self.state.population.x), size=(2, len(self.state.vectors)), dtype=np.intp)

    def _survivors(self, children: Designs, draws: list[Floats], progress: float) -> Designs:
        everyone, vectors, winners = self.state.population.joined(children), self.state.vectors, []
        for own in draws:
            samples = sampled(everyone.mean - everyone.mean.min(axis=0), everyone.deviation, own)
            assigned = voted_vectors(samples, vectors)
            distances = angle_penalised(samples, vectors, assigned, progress**self.settings.penalty_rate)
            winners.append(likeliest_least(distances, assigned))
        return everyone.take(np.unique(np.concatenate(winners)))
