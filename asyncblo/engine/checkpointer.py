"""Deciding when to write a snapshot, and writing it."""

from collections.abc import Callable
from time import monotonic

from asyncblo.engine.brake import Brake
from asyncblo.engine.bus import Bus, Subscription
from asyncblo.engine.saved import Boundary, to_snapshot
from asyncblo.engine.task import Standing
from asyncblo.errors import RunError
from asyncblo.events import CheckpointSaved
from asyncblo.store import RunWriter

# The journal is what protects evaluations. Snapshots only shorten the replay and keep `status` fresh.
SNAPSHOT_SECONDS = 5.0
MOST_SHARE_OF_TIME = 0.01
FLUSH_SECONDS = 1.0


class Checkpointer:
    """Writes on the event loop: a thread would starve behind inline evaluations, and could see a state in motion."""

    def __init__(
        self, writer: RunWriter, bus: Bus, brake: Brake, current: Callable[[], tuple[Boundary, Standing] | None]
    ) -> None:
        self._writer, self._bus, self._brake, self._current = writer, bus, brake, current
        self._next_flush = monotonic() + FLUSH_SECONDS
        self._next_snapshot = monotonic() + min(FLUSH_SECONDS, SNAPSHOT_SECONDS)
        self._last_saved = (-1, -1)

    async def follow(self, events: Subscription) -> None:
        async for _ in events:
            try:
                if monotonic() >= self._next_snapshot and self._brake.reason is None:
                    await self._save_if_changed()
                if monotonic() >= self._next_flush:
                    self._writer.flush()
                    self._next_flush = monotonic() + FLUSH_SECONDS
            except RunError as error:
                self._brake.fail(error)

    async def _save_if_changed(self) -> None:
        if current := self._current():
            boundary, standing = current
            if (boundary.step, standing.evaluations) != self._last_saved:
                await self._bus.publish(self.save(boundary, standing))

    def save(self, boundary: Boundary, standing: Standing) -> CheckpointSaved:
        self._writer.write_history()  # not timed: its cost grows with the interval, which would then grow in turn
        start = monotonic()
        path = self._writer.write_snapshot(to_snapshot(boundary, standing), boundary.oldest_open_job)
        seconds = monotonic() - start
        self._last_saved = (boundary.step, standing.evaluations)
        self._next_snapshot = monotonic() + max(SNAPSHOT_SECONDS, seconds / MOST_SHARE_OF_TIME)
        return CheckpointSaved(path, seconds)
