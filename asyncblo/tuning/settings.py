"""The tuner's options. The first four have the values of section 6.5 and Algorithm 7, which lack the others."""

from dataclasses import dataclass

from asyncblo.methods.options import option


@dataclass(frozen=True)
class Settings:
    subset: int = option(6, "Configurations in a centre of mass, and in the population per parameter", low=2, high=100)
    longest_step: float = option(1.2, "The largest step towards a centre of mass", low=0.01, high=10)
    smoothing: float = option(0.1, "The surrogate's regularisation", low=1e-6, high=100)
    reevaluate_every: int = option(5, "Generations between runs of the whole population on every instance", low=1)
    moves: int = option(5, "Moves drawn for each member, of which the surrogate picks one to run", low=1, high=100)
    final_share: float = option(0.1, "The share of the calls that is kept for choosing among the best", high=0.9)
