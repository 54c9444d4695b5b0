"""CCBMO's settings. The defaults are those of its section 2.3 and Table 1."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.options import LARGEST_POPULATION, option
from asyncblo.problem import Box
from asyncblo.search.variation import differential, mutate


@dataclass(frozen=True)
class Settings:
    matching: bool = option(True, "Seed a child's follower search from its nearest parent; false is CCBMO-C")
    clustering: bool = option(True, "Let similar children share a follower search; false is CCBMO-M")
    leader_population: int = option(20, "Leader candidates in a generation", low=4, high=LARGEST_POPULATION)
    follower_population: int = option(20, "Population of a follower search", low=4, high=LARGEST_POPULATION)
    leader_generations: int = option(1_000, "Most generations of the leader", low=1)
    follower_generations: int = option(300, "Most generations of a follower search", low=1)
    hypervolume_tolerance: float = option(1e-3, "Relative change in hypervolume that counts as none")
    leader_window: int = option(40, "Generations over which the leader's hypervolume is compared", low=2)
    follower_window: int = option(10, "Generations over which a follower's hypervolume is compared", low=2)
    difference_weight: float = option(0.5, "Differential evolution's F", high=2)
    crossover_rate: float = option(1.0, "Differential evolution's CR", high=1)
    mutation_index: float = option(20.0, "Distribution index of polynomial mutation", high=1_000)

    def children(self, parents: Floats, box: Box, rng: np.random.Generator) -> Floats:
        children = differential(parents, rng, self.difference_weight, self.crossover_rate)
        return box.snap(mutate(children, rng, self.mutation_index, box.counts, box.categorical))
