"""SMS-MOBO's settings. The defaults are those of section 7.4.1; its populations vary with the problem."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.options import LARGEST_POPULATION, option
from asyncblo.problem import Box
from asyncblo.search import survival
from asyncblo.search.variation import mutate, simulated_binary

FOLLOWERS: dict[str, survival.Survival] = {
    "nsga2": survival.nsga2,
    "spea2": survival.spea2,
    "sms-emoa": survival.sms_emoa,
}


@dataclass(frozen=True)
class Settings:
    follower: str = option("nsga2", "The algorithm that searches the follower", choices=tuple(FOLLOWERS))
    leader_population: int = option(40, "Families kept", low=2, high=LARGEST_POPULATION)
    follower_population: int = option(40, "Population of a follower search", low=2, high=LARGEST_POPULATION // 2)
    offspring: int = option(10, "New families in a generation", low=1, high=LARGEST_POPULATION)
    leader_generations: int = option(1_000, "Most generations of the leader", low=1)
    follower_generations: int = option(50, "Generations of a follower search", low=1)
    hypervolume_tolerance: float = option(1e-3, "Relative change in the archive's hypervolume that counts as none")
    hypervolume_window: int = option(40, "Generations over which hypervolume is compared", low=2)
    crossover_rate: float = option(0.9, "Chance that two parents cross", high=1)
    crossover_index: float = option(20.0, "Distribution index of SBX", high=1_000)
    mutation_rate: float = option(0.1, "Chance that a variable mutates", high=1)
    mutation_index: float = option(15.0, "Distribution index of polynomial mutation", high=1_000)

    def children(self, parents: Floats, box: Box, rng: np.random.Generator) -> Floats:
        """One for each two parents: the first half mates with the second."""
        count = len(parents) // 2
        crossed = simulated_binary(parents[:count], parents[count:], rng, self.crossover_rate, self.crossover_index)
        changes = self.mutation_rate * box.size
        return box.snap(mutate(crossed, rng, self.mutation_index, box.counts, box.categorical, changes))
