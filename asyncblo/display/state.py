"""What the events have said so far."""

from pathlib import PurePath
from time import monotonic
from typing import NamedTuple

import numpy as np

from asyncblo import events
from asyncblo.display.vocabulary import VOCABULARIES, Gauge

MOST_HISTORY = 1_000


class Reading(NamedTuple):
    """A report of progress, and when it came."""

    progress: events.Progress
    time: float


class RunState:
    """One thread writes and another reads. Values are replaced whole or appended to, so neither needs a lock."""

    def __init__(self, started: events.RunStarted) -> None:
        self.started = started
        self.vocabulary = VOCABULARIES[started.kind]
        self.objectives = self.vocabulary.objectives(started.problem)
        nothing_yet = events.Progress(
            generation=0,
            leader_evaluations=0,
            follower_evaluations=0,
            failed_evaluations=0,
            seconds=0.0,
            busy_workers=0,
            predictor_error=None,
            front=np.empty((0, len(self.objectives))),
        )
        self._latest = Reading(nothing_yet, monotonic())
        self._first: Reading | None = None
        self._saved_at: float | None = None
        self.history: list[tuple[int, float]] = []
        """With one objective: the evaluations at which the best value changed, and that value."""
        self.failure: events.EvaluationFailed | None = None
        self.notices: list[str] = []
        self.stop_reason: str | None = None

    def note(self, event: events.Event) -> None:
        match event:
            case events.Progress():
                self._latest = Reading(event, monotonic())
                self._first = self._first or self._latest
                self._remember_best(event)
            case events.GenerationCompleted():
                self._remember_best(event)
            case events.EvaluationFailed():
                self.failure = event
            case events.CheckpointSaved():
                self._saved_at = monotonic()
            case events.Notice():
                self.notices.append(event.message)
            case events.RunFinished():
                self.stop_reason = event.result.stop_reason

    @property
    def progress(self) -> events.Progress:
        return self._latest.progress

    @property
    def title(self) -> list[str]:
        run = self.started
        name = run.problem["name"] or PurePath(run.source or "").name.removesuffix(":problem").removesuffix(":tuning")
        parts = [name, run.method, f"seed {run.seed}", "resumed" if run.resumed else None]
        return [part for part in parts if part]

    @property
    def gauges(self) -> list[Gauge]:
        return self._gauges(self.progress)

    @property
    def seconds(self) -> float:
        """It goes on between reports, which a slow inline evaluation holds back."""
        progress, time = self._latest
        return progress.seconds + (0 if self.stop_reason else monotonic() - time)

    @property
    def seconds_left(self) -> float | None:
        """Until the first budget runs out, at the rate since this start. The run may converge sooner."""
        first, latest, max_seconds = self._first or self._latest, self._latest, self.started.budget.max_seconds
        estimates = [max_seconds - self.seconds] if max_seconds else []
        for then, now in zip(self._gauges(first.progress), self._gauges(latest.progress), strict=True):
            if now.limit and now.spent > then.spent:
                seconds_each = (latest.time - first.time) / (now.spent - then.spent)
                estimates.append((now.limit - now.spent) * seconds_each - (monotonic() - latest.time))
        return max(min(estimates), 0) if estimates else None

    @property
    def checkpoint_age(self) -> float | None:
        return None if self._saved_at is None else monotonic() - self._saved_at

    @property
    def best(self) -> float | None:
        """The best value so far, if there is one objective."""
        return self.history[-1][1] if self.history else None

    def _gauges(self, progress: events.Progress) -> list[Gauge]:
        return self.vocabulary.gauges(progress, self.started.budget)

    def _remember_best(self, event: events.Progress | events.GenerationCompleted) -> None:
        if len(self.objectives) == 1 and len(event.front) and event.front[0, 0] != self.best:
            if len(self.history) >= MOST_HISTORY:
                self.history = self.history[::2]
            self.history.append((event.leader_evaluations + event.follower_evaluations, float(event.front[0, 0])))
