"""SMEA's settings. The first five defaults are the paper's."""

from dataclasses import dataclass

from asyncblo.methods.options import LARGEST_POPULATION, option


@dataclass(frozen=True)
class Settings:
    leader_population: int = option(15, "N: members of the population", low=2, high=LARGEST_POPULATION)
    weights: int = option(10, "v: weighted sums that stand for the follower's objectives", low=1, high=1_000)
    crossover_rate: float = option(0.6, "Chance that a member has a child down its gradient", high=1)
    mutation_rate: float = option(0.05, "Chance that a member has a child by Gaussian mutation", high=1)
    leader_generations: int = option(300, "Generations of the leader", low=1)
    reweighting_interval: int = option(50, "Generations after which the weights shift; 0 for never")
    shortest_step: float = option(1e-3, "Least length of a crossover's step in the unit box", low=1e-12, high=1)
    mutation_width: float = option(0.1, "Standard deviation of a mutation, as a share of the range", high=1)
    archive_size: int = option(500, "Most answers kept", low=2)
    local_evaluations: int = option(1_000, "Most evaluations in an exact solve", low=1)
    difference_step: float = option(1e-6, "Step of finite differences, as a share of the range", low=1e-12, high=0.5)
