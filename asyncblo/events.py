"""Everything that travels on the bus. `on_event` receives it all; fields that start with _ are the engine's own."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from asyncblo.arrays import Floats
from asyncblo.engine.budget import Budget
from asyncblo.engine.manifest import FIRST_KIND
from asyncblo.engine.result import Result


@dataclass(frozen=True, eq=False)
class Event:
    """Base of all events."""


@dataclass(frozen=True, eq=False)
class RunStarted(Event):
    problem: dict[str, Any]
    """As `Problem.describe` or `Tuning.describe` gives it."""
    method: str
    seed: int
    budget: Budget
    workers: int
    directory: Path | None
    resumed: bool
    source: str | None = None
    """Where the problem can be loaded from, if that is known."""
    kind: str = FIRST_KIND
    """"bilevel" or "tuning". The calls of a tuning's target are counted as the leader's evaluations."""


@dataclass(frozen=True, eq=False)
class FollowerRequested(Event):
    job: int
    _work: Any = field(repr=False)


@dataclass(frozen=True, eq=False)
class FollowerSolved(Event):
    """A point that several jobs need is counted for the one that happened to evaluate it."""

    job: int
    leader_evaluations: int
    follower_evaluations: int
    _outcome: Any = field(repr=False)


@dataclass(frozen=True, eq=False)
class TrainingRequested(Event):
    job: int
    _lesson: Any = field(repr=False)


@dataclass(frozen=True, eq=False)
class ModelTrained(Event):
    job: int
    error: float
    """Root mean square error on unseen rows, as a share of the variables' ranges."""
    seconds: float
    _outcome: Any = field(repr=False)


@dataclass(frozen=True, eq=False)
class JobAbandoned(Event):
    """The run is stopping. The job will be taken up again if it is resumed."""

    job: int


@dataclass(frozen=True, eq=False)
class EvaluationFailed(Event):
    """Some points of one batch gave an exception, NaN or infinity."""

    level: str
    """"leader", "follower", "respond", or in a tuning "target"."""
    count: int
    message: str
    traceback: str


@dataclass(frozen=True, eq=False)
class GenerationCompleted(Event):
    """A resumed run tells again of the generations that it replays."""

    generation: int
    leader_evaluations: int
    follower_evaluations: int
    front: Floats
    """The leader's objectives at the answers so far, in the user's signs."""


@dataclass(frozen=True, eq=False)
class Progress(Event):
    """Sent a few times a second, though not while an inline evaluation holds the thread."""

    generation: int
    leader_evaluations: int
    follower_evaluations: int
    failed_evaluations: int
    seconds: float
    busy_workers: int
    predictor_error: float | None
    front: Floats
    failed_respond_calls: int = 0
    candidates: int | None = None
    """In a tuning, the configurations tried."""

    @property
    def failures(self) -> int:
        return self.failed_evaluations + self.failed_respond_calls


@dataclass(frozen=True, eq=False)
class CheckpointSaved(Event):
    path: Path
    seconds: float
    """How long the writing took."""


@dataclass(frozen=True, eq=False)
class Notice(Event):
    """Something the user should know. It is also among the result's warnings."""

    message: str


@dataclass(frozen=True, eq=False)
class RunFinished(Event):
    result: Result | Any
    """Of the run's kind: in a tuning, a `TuningResult`."""
