"""How well a run did on a benchmark, and how well several did together."""

import json
import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.benchmarks import Benchmark
from asyncblo.engine.result import Result

RATES = ("success", "misleading")  # figures that are 0 or 1 in each run


@dataclass(frozen=True)
class Scores:
    igd: float | None
    """None if the true front is unknown; infinite if the run found no answer."""
    normalised_igd: float | None
    follower_distance: float | None
    """The farthest that an answer is from the follower's true optimal set. None if that is unknown, or none exists."""
    answers: int
    leader_evaluations: int
    follower_evaluations: int
    seconds: float
    stop_reason: str
    figures: dict[str, float] = field(default_factory=dict)
    """What `Benchmark.score` gave."""
    gd: float | None = None
    median_follower_distance: float | None = None
    """Over the answers."""


@dataclass(frozen=True)
class ScoredRun(Scores):
    """What a comparison keeps of a run. The files of earlier releases have no front, GD or median distance."""

    front: Floats | None = field(default=None, compare=False)
    """The leader's objectives, in plain units and the declared signs."""

    @classmethod
    def of(cls, benchmark: Benchmark, result: Result) -> "ScoredRun":
        _, _, front, _ = benchmark.plain(result.x, result.y, result.leader_objectives, result.follower_objectives)
        return cls(**vars(score(benchmark, result)), front=front)

    @classmethod
    def from_json(cls, text: str) -> "ScoredRun":
        stored = dict.fromkeys(("gd", "median_follower_distance", "front")) | json.loads(text)
        for name in ("igd", "normalised_igd", "follower_distance", "gd", "median_follower_distance"):
            stored[name] = None if stored[name] is None else float(stored[name])
        stored["figures"] = {name: float(value) for name, value in dict(stored["figures"]).items()}
        if stored["front"] is not None:
            # JSON loses the width of an empty front, and one column broadcasts against any.
            stored["front"] = np.array(stored["front"], dtype=np.float64).reshape(
                stored["answers"], -1 if stored["answers"] else 1
            )
            if not np.isfinite(stored["front"]).all():
                raise ValueError("the front is damaged")
        return cls(**stored)


@dataclass(frozen=True)
class Summary:
    """Several seeds' scores. Evaluations, seconds and figures are medians, but those in `RATES` are means."""

    runs: int
    runs_without_answer: int
    runs_without_front: int
    median_normalised_igd: float | None
    mean_normalised_igd: float | None
    leader_evaluations: float | None
    follower_evaluations: float | None
    evaluations: float | None
    seconds: float | None
    median_follower_distance: float | None
    """The median of the runs' medians. None if a run is from a release that did not keep it."""
    worst_follower_distance: float | None
    figures: dict[str, float | None]


def score(benchmark: Benchmark, result: Result) -> Scores:
    front = result.leader_objectives
    distances = benchmark.follower_distance(result.x, result.y) if len(front) else None
    figures = benchmark.score(result.x, result.y, front, result.follower_objectives)
    return Scores(
        igd=benchmark.igd(front),
        normalised_igd=benchmark.igd(front, normalised=True),
        follower_distance=None if distances is None else float(distances.max()),
        answers=len(front),
        leader_evaluations=result.leader_evaluations,
        follower_evaluations=result.follower_evaluations,
        seconds=result.seconds,
        stop_reason=result.stop_reason,
        figures={name: float(value) for name, value in figures.items()},
        gd=benchmark.gd(front),
        median_follower_distance=None if distances is None else float(np.median(distances)),
    )


def summarise(runs: Sequence[ScoredRun]) -> Summary:
    median, mean = statistics.median, statistics.fmean
    figures = dict.fromkeys(name for run in runs for name in run.figures)
    without_front = sum(run.front is None for run in runs)
    typical_distance = _of_known(median, (run.median_follower_distance for run in runs))
    return Summary(
        runs=len(runs),
        runs_without_answer=sum(not run.answers for run in runs),
        runs_without_front=without_front,
        median_normalised_igd=_of_known(median, (run.normalised_igd for run in runs)),
        mean_normalised_igd=_of_known(mean, (run.normalised_igd for run in runs)),
        leader_evaluations=_of_known(median, (run.leader_evaluations for run in runs)),
        follower_evaluations=_of_known(median, (run.follower_evaluations for run in runs)),
        evaluations=_of_known(median, (run.leader_evaluations + run.follower_evaluations for run in runs)),
        seconds=_of_known(median, (run.seconds for run in runs)),
        median_follower_distance=None if without_front else typical_distance,
        worst_follower_distance=_of_known(max, (run.follower_distance for run in runs)),
        figures={
            name: _of_known(mean if name in RATES else median, (run.figures.get(name) for run in runs))
            for name in figures
        },
    )


def deviation(values: Sequence[float]) -> float | None:
    """The sample standard deviation. None for a lone value, or if one is infinite."""
    return statistics.stdev(values) if len(values) > 1 and all(map(math.isfinite, values)) else None


def _of_known(statistic: Callable[[list[float]], float], values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistic(known) if known else None
