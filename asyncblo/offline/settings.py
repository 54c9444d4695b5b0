"""The six offline methods, and the settings that they share. The defaults are the paper's, but for the archive."""

from collections.abc import Mapping
from dataclasses import dataclass

from asyncblo.errors import InputError, unknown
from asyncblo.methods.options import configure, option

METHODS = {
    "gen-rvea": "RVEA on the predicted means",
    "prob-rvea": "RVEA on the predicted distributions",
    "hyb-rvea": "RVEA that keeps the winners of both selections",
    "gen-moead": "MOEA/D on the predicted means",
    "prob-moead": "MOEA/D on the predicted distributions",
    "hyb-moead": "MOEA/D that keeps the winners of both selections",
}
DEFAULT_METHOD = "prob-rvea"


@dataclass(frozen=True)
class Settings:
    evaluations: int = option(40_000, "Designs tried on the models", low=1)
    samples: int = option(1_000, "Monte Carlo samples of each prediction", low=2, high=10_000)
    vectors: int = option(100, "Least number of reference vectors, and so of children", low=2, high=1_000)
    archive_size: int = option(200, "Designs reported beside the last population; 0 is as in the paper", high=5_000)
    adaptation_interval: int = option(10, "Generations after which the vectors adapt to the front", low=1)
    crossover_index: float = option(30.0, "Distribution index of SBX", high=1_000)
    mutation_index: float = option(20.0, "Distribution index of polynomial mutation", high=1_000)
    penalty_rate: float = option(2.0, "RVEA's alpha: the higher, the later its angle penalty sets in", high=100)
    neighbours: int = option(20, "MOEA/D's neighbourhood", low=2)
    last_penalty: float = option(500.0, "MOEA/D's PBI penalty at the end; it rises from 0", high=1e6)


def settings_for(method: str, options: Mapping[str, object] | None) -> Settings:
    if not isinstance(method, str) or method not in METHODS:
        raise unknown("offline method", method, METHODS)
    if not isinstance(options, Mapping | None):
        raise InputError(f"`options` is a dict from a setting's name to its value, not {options!r}.")
    settings: Settings = configure(Settings(), options or {})
    return settings
