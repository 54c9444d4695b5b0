"""PSP-BLEMO's settings. The defaults are those behind the paper's Table 3."""

from dataclasses import dataclass

import numpy as np

from asyncblo.methods.options import LARGEST_POPULATION, option
from asyncblo.problem import Shape
from asyncblo.search.stopping import Stagnation


@dataclass(frozen=True)
class Settings:
    predictor: str = option("always", "When the network is trained", choices=("always", "once", "never"))
    gamma: int = option(10, "Follower searches run in every gamma-th generation", low=1)
    data_size: int = option(5_000, "Training rows kept; searches run until there are this many", low=10)
    final_resolve: bool = option(False, "Search the follower again at each x of the final front")
    leader_population: int = option(20, "Leader candidates in a generation", low=4, high=LARGEST_POPULATION)
    follower_population: int = option(20, "Population of a follower search", low=4, high=LARGEST_POPULATION)
    extra_population: int = option(5, "Population of an extra search", low=4, high=LARGEST_POPULATION)
    leader_generations: int = option(1_000, "Most generations of the leader", low=1)
    follower_generations: int = option(300, "Most generations of a follower search", low=1)
    extra_generations: int = option(80, "Most generations of an extra search", low=1)
    stopping: str = option("hypervolume", "The rule that ends a search", choices=("hypervolume", "stability"))
    hypervolume_tolerance: float = option(1e-3, "Relative change in hypervolume that counts as none")
    hypervolume_window: int = option(10, "Generations over which hypervolume is compared", low=2)
    stability_tolerance: float = option(1e-2, "Relative movement of the front that counts as none")
    stability_window: int = option(5, "Generations for which the front must be stable", low=1)
    difference_weight: float = option(0.5, "Differential evolution's F", high=2)
    crossover_rate: float = option(1.0, "Differential evolution's CR", high=1)
    mutation_index: float = option(20.0, "Distribution index of polynomial mutation", high=1_000)
    training_iterations: int = option(50, "Most iterations of one training", low=1)

    def stagnation(self, objectives: int) -> Stagnation:
        front = np.empty((0, objectives))
        if self.stopping == "hypervolume":
            return Stagnation(self.stopping, self.hypervolume_tolerance, self.hypervolume_window, front)
        return Stagnation(self.stopping, self.stability_tolerance, self.stability_window, front)


def objection(shape: Shape, settings: Settings) -> str | None:
    if settings.predictor != "never" and not shape.responds and shape.follower.objectives > 2:
        return f"its predictor takes at most 2 follower objectives, and there are {shape.follower.objectives}"
    return None
