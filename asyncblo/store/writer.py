"""Everything that changes a run directory, in an order that leaves it resumable at every moment."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from asyncblo.store.durable import write_failure
from asyncblo.store.history import History, HistoryLayout
from asyncblo.store.journal import Arrival, Journal, Key, Receipt, Record
from asyncblo.store.layout import SNAPSHOTS, unfinished_files
from asyncblo.store.manifest import write_manifest
from asyncblo.store.snapshots import DamagedError, Snapshot, read_oldest_open_job, write_snapshot


class RunWriter:
    """Comes from `RunDirectory.writer`. A method that meets trouble with the disk raises RunError."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._journal: Journal | None = None
        self._history: History | None = None
        self._with_receipts: list[Record] = []

    def write_manifest(self, manifest: dict[str, Any]) -> None:
        with self._writing():
            write_manifest(self._path, manifest)

    def open_journal(self) -> list[Record | Arrival]:
        """Clear up after a crash, and return the entries that still count, each kind in the order written."""
        self.close()
        with self._writing():
            for path in unfinished_files(self._path):
                path.unlink()
            self._journal, entries, self._with_receipts = Journal.recover(self._path)
        return entries

    def open_history(self, layout: HistoryLayout) -> list[str]:
        """From now on, calls with receipts go into the history. Returns a sentence on any damage to it."""
        with self._writing():
            self._opened_journal()
            self._history, self._with_receipts = History(self._path, layout, self._with_receipts), []
        return self._history.notices

    def append(self, record: Record, seconds: float, receipt: Receipt | None = None) -> None:
        """Note a call that took `seconds`. The dearer it was, the sooner it reaches the disk."""
        if receipt and self._history:
            record = self._history.enlist(record, receipt)
        try:  # `_writing` would double the cost
            self._opened_journal().append(record, seconds)
        except OSError as error:
            raise write_failure(self._path, error) from error

    def append_arrival(self, arrival: Arrival) -> None:
        with self._writing():
            self._opened_journal().append_arrival(arrival)

    def retract(self, keys: Iterable[Key]) -> None:
        """Note durably that the records written so far under these keys no longer count."""
        with self._writing():
            self._opened_journal().retract(keys)

    def flush(self) -> None:
        """Make every record durable."""
        if self._journal:
            with self._writing():
                self._journal.flush()

    def write_history(self) -> None:
        """Bring it up to date with the journal."""
        self.flush()
        if self._history:
            with self._writing():
                self._history.write()

    def write_snapshot(self, snapshot: Snapshot, oldest_open_job: int) -> Path:
        """Commit a state that needs no record of a job before `oldest_open_job`."""
        self.write_history()  # before any record is let go
        with self._writing():
            journal = self._opened_journal()
            earlier = SNAPSHOTS.numbers(self._path)
            number = max([journal.number, *earlier]) + 1
            path = self._path / SNAPSHOTS.name(number)
            write_snapshot(path, snapshot, oldest_open_job)
            journal.start_segment(number)
            if (needed_from := self._keep_one_fallback(earlier)) is not None:
                journal.forget_jobs_before(min(needed_from, oldest_open_job))
        return path

    def close(self) -> None:
        journal, self._journal = self._journal, None
        if journal:
            with self._writing():
                journal.close()

    def _keep_one_fallback(self, numbers: list[int]) -> int | None:
        """Delete all of these snapshots but the newest good one, and return its oldest open job."""
        job = None
        for number in reversed(numbers):
            path = self._path / SNAPSHOTS.name(number)
            if job is None:
                with suppress(DamagedError):
                    job = read_oldest_open_job(path)
                    continue
            path.unlink(missing_ok=True)
        return job

    def _opened_journal(self) -> Journal:
        if self._journal is None:
            self.open_journal()
        assert self._journal is not None
        return self._journal

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise write_failure(self._path, error) from error
