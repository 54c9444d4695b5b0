"""Progress as plain lines, few enough for the log of a run that takes weeks."""

from contextlib import AbstractContextManager, nullcontext
from time import monotonic

from asyncblo.display.channel import Channel
from asyncblo.display.state import RunState
from asyncblo.display.wording import counted, duration, harmless, number, stop_in_words
from asyncblo.problem import FUNCTIONS, RESPOND

FIRST_PAUSE, LONGEST_PAUSE = 2.0, 60.0


class Log:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._due: float | None = None
        self._pause = FIRST_PAUSE
        self._stopping = False
        self._failures = 0

    def open(self) -> AbstractContextManager[None]:
        return nullcontext()

    def announce(self, line: str) -> None:
        self._channel.write(f"{line}\n")

    def update(self, state: RunState, stopping: bool) -> None:
        self._introduce(state)
        if stopping and not self._stopping:
            self._stopping = True
            self._report(state, "stopping")
        elif self._due and monotonic() >= self._due:
            self._pause = min(1.5 * self._pause, LONGEST_PAUSE)
            self._due = monotonic() + self._pause
            left = state.seconds_left
            self._report(state, f"time left {'unknown' if left is None else '~' + duration(left)}")

    def finish(self, state: RunState, stopping: bool) -> None:
        self._introduce(state)
        self._report(state, stop_in_words(state.stop_reason or "interrupted"))

    def _introduce(self, state: RunState) -> None:
        if self._due is None:
            self._due = monotonic() + self._pause
            place = f", in {state.started.directory}" if state.started.directory else ""
            self.announce(harmless(f"Running {', '.join(state.title)}{place}"))

    def _report(self, state: RunState, outlook: str) -> None:
        progress = state.progress
        spent = (f"{name} {spent:,}" + (f" of {limit:,}" if limit else "") for name, spent, limit in state.gauges)
        found = counted(len(progress.front), "answer") if state.best is None else f"best {number(state.best, 6)}"
        parts = [f"generation {progress.generation:,}", ", ".join(spent), found, outlook]
        if state.vocabulary.candidate:
            parts.insert(2, counted(progress.candidates or 0, state.vocabulary.candidate))
        if progress.failures:
            parts.append(f"{progress.failures:,} failed")
        if state.failure and progress.failures > self._failures:
            self._failures = progress.failures
            culprit = state.failure.level if state.failure.level == FUNCTIONS[RESPOND] else f"the {state.failure.level}"
            parts[-1] += f", last {culprit}: {harmless(state.failure.message[:200])}"
        self.announce(f"[{duration(state.seconds)}] {'; '.join(parts)}")
