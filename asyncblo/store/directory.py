"""A run's directory, which anyone may read at any time and one process at a time may write."""

import errno
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from asyncblo.errors import InputError, RunError
from asyncblo.store import lock
from asyncblo.store.durable import sync_names, write_failure
from asyncblo.store.layout import LOCK, MANIFEST, SEGMENTS, SNAPSHOTS, UNFINISHED
from asyncblo.store.manifest import read_manifest
from asyncblo.store.snapshots import DamagedError, Snapshot, read_snapshot
from asyncblo.store.writer import RunWriter


class RunDirectory:
    """Only `writer` creates or changes anything."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser().absolute()  # a user's function may change the working directory

    def manifest(self) -> dict[str, Any]:
        return read_manifest(self.path)

    def holds_run(self) -> bool:
        try:
            return (self.path / MANIFEST).is_file()
        except OSError:
            return False

    def in_use(self) -> bool:
        """Whether a live process is writing here."""
        return lock.is_held(self.path)

    def newest_snapshot(self, *prefixes: str) -> tuple[Snapshot | None, list[str]]:
        """The newest good snapshot's facts and arrays, or those under `prefixes`, and a sentence on each damaged one.

        There is no snapshot if the journal alone tells the run from its start.
        """
        while True:
            listing = snapshots, segments = self._listing()
            faults: list[str] = []
            for number in reversed(snapshots):
                path = self.path / SNAPSHOTS.name(number)
                try:
                    snapshot = read_snapshot(path, *prefixes)
                except DamagedError as fault:
                    faults.append(f"{path} {fault}")
                else:
                    return snapshot, [f"{fault}, so the earlier {path.name} is used instead." for fault in faults]
            if self._listing() == listing:  # otherwise a writer has moved on, and pruned what was listed
                break
        if 0 in segments or not (snapshots or segments):
            return None, [f"{fault}, so the journal is used instead, from the run's start." for fault in faults]
        raise InputError(
            f"The run in {self.path} has no usable snapshot, and its journal does not reach back to the start. "
            + "".join(f"{fault}. " for fault in faults)
            + "Restore the directory from a copy, or start a new run in another directory."
        )

    @contextmanager
    def writer(self) -> Iterator[RunWriter]:
        """Create the directory if need be, and keep other writers out of it."""
        with ExitStack() as stack:
            try:
                self._prepare()
                stack.callback(lock.acquire(self.path).release)
            except OSError as error:
                if error.errno in (errno.ENOSPC, errno.EDQUOT):
                    raise write_failure(self.path, error) from error
                raise InputError(
                    f"Cannot use {self.path} as a run directory: {error.strerror or error}. "
                    "Choose a directory that you can write to."
                ) from error
            writer = RunWriter(self.path)
            try:
                yield writer
            except BaseException:
                with suppress(RunError):
                    writer.close()
                raise
            writer.close()

    def _listing(self) -> tuple[list[int], list[int]]:
        try:
            return SNAPSHOTS.numbers(self.path), SEGMENTS.numbers(self.path)
        except FileNotFoundError:
            return [], []
        except OSError as error:
            raise InputError(
                f"Cannot list {self.path}: {error.strerror}. Check the path and its permissions."
            ) from error

    def _prepare(self) -> None:
        """Refuse an unsuitable place before anything, even the lock file, is put in it."""
        if not self.path.exists():
            self.path.mkdir(parents=True, exist_ok=True)
            with suppress(PermissionError):  # a parent can be writable without being readable
                sync_names(self.path.parent)
        if not self.path.is_dir():
            raise InputError(f"{self.path} is a file, and a run needs a directory. Choose a new or empty one.")
        strangers = sorted(path.name for path in self.path.iterdir() if not _may_precede_a_run(path))
        if self.holds_run():
            self.manifest()
        elif strangers:
            raise InputError(
                f"{self.path} holds no run (it has no {MANIFEST}) and is not empty: it contains {strangers[0]!r}. "
                "Choose a new or empty directory."
            )
        if not os.access(self.path, os.W_OK | os.X_OK):
            raise PermissionError("it is read-only")


def _may_precede_a_run(path: Path) -> bool:
    """Hidden files, and what a kill leaves before the manifest is written."""
    if path.name == SEGMENTS.name(0):
        return path.stat().st_size == 0
    return path.name.startswith(".") or path.name in (LOCK, MANIFEST + UNFINISHED)
