"""How each kind of run is spoken of."""

from collections.abc import Callable
from typing import Any, NamedTuple

from asyncblo.engine.budget import Budget
from asyncblo.events import Progress


class Gauge(NamedTuple):
    name: str
    spent: int
    limit: int | None


class Vocabulary(NamedTuple):
    objectives: Callable[[dict[str, Any]], list[dict[str, Any]]]
    """Their names and senses, from the run's description."""
    gauges: Callable[[Progress, Budget], list[Gauge]]
    """The last one counts everything."""
    unit: str
    """What the gauges count."""
    fact: Callable[[Progress], tuple[str, str]]
    """One more figure for the panel, with its name."""
    nothing_yet: str
    candidate: str | None = None
    """What `Progress.candidates` counts, if the log should tell that beside the gauges."""


def _level_gauges(progress: Progress, budget: Budget) -> list[Gauge]:
    leader, follower = progress.leader_evaluations, progress.follower_evaluations
    return [
        Gauge("leader", leader, budget.max_leader_evaluations),
        Gauge("follower", follower, budget.max_follower_evaluations),
        Gauge("total", leader + follower, budget.max_evaluations),
    ]


def _predictor(progress: Progress) -> tuple[str, str]:
    error = progress.predictor_error
    return "predictor", "-" if error is None else f"{round(100 * error, 3):.3g}% error"


VOCABULARIES = {
    "bilevel": Vocabulary(
        objectives=lambda description: description["leader"]["objectives"],
        gauges=_level_gauges,
        unit="evaluations",
        fact=_predictor,
        nothing_yet="no feasible answer yet",
    ),
    "tuning": Vocabulary(
        objectives=lambda description: [{"name": "mean error", "sense": "min"}],
        gauges=lambda progress, budget: [Gauge("calls", progress.leader_evaluations, budget.max_evaluations)],
        unit="calls",
        fact=lambda progress: ("configs", f"{progress.candidates or 0:,} tried"),
        nothing_yet="no configuration has results on every instance yet",
        candidate="configuration",
    ),
    "verify": Vocabulary(
        objectives=lambda description: description["leader"]["objectives"],
        gauges=lambda progress, budget: _level_gauges(progress, budget)[-1:],
        unit="evaluations",
        fact=lambda progress: ("searched", f"{progress.candidates or 0:,} answers"),
        nothing_yet="searching the follower",
    ),
    "offline": Vocabulary(
        objectives=lambda description: description["objectives"],
        gauges=lambda progress, budget: [Gauge("tried", progress.candidates or 0, budget.max_evaluations)],
        unit="predictions",
        fact=lambda progress: ("values", "predicted"),
        nothing_yet="fitting the models",
    ),
}
