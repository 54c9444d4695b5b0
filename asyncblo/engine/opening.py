"""From a request to a run that is ready to start, whether it is new or found in its directory."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from asyncblo.engine.budget import Budget
from asyncblo.engine.manifest import Manifest, versions
from asyncblo.engine.packing import pack, unpack
from asyncblo.engine.replay import Replay
from asyncblo.engine.saved import Boundary, boundary_of, standing_of
from asyncblo.engine.task import Standing, Task
from asyncblo.errors import InputError
from asyncblo.problem import Problem
from asyncblo.store import RunDirectory, RunWriter

LARGEST_SEED = 2**128

CHANGED = (
    "The problem file has changed since this run was last started, so values from the old and the new version are "
    "being mixed. If the change affects what is computed, start a new run in another directory."
)


@dataclass(frozen=True)
class Opening:
    task: Task[Any]
    problem: Problem
    """The task's, with its functions as they are to be called in this run."""
    manifest: Manifest
    boundary: Boundary
    replay: Replay
    earlier: Standing = field(default_factory=Standing)
    """As it was last saved."""
    directory: Path | None = None
    writer: RunWriter | None = None
    resumed: bool = False
    notices: list[str] = field(default_factory=list)


@contextmanager
def open_run(
    task: Task[Any],
    seed: int | None,
    budget: Budget,
    checkpoint: str | os.PathLike[str] | None,
    workers: int,
    *,
    reproducible: bool = True,
) -> Iterator[Opening]:
    """Everything is checked before anything is written. The directory stays locked until the context ends."""
    whole = isinstance(seed, int | np.integer) and not isinstance(seed, bool)
    if seed is not None and not (whole and 0 <= seed < LARGEST_SEED):
        raise InputError(f"`seed` must be a whole number from 0 to 2**128 - 1, not {seed!r}.")
    if not isinstance(checkpoint, str | os.PathLike | None) or checkpoint == "":
        raise InputError(f"`checkpoint` must be the path of a directory, not {checkpoint!r}.")
    if reproducible not in (True, False):
        raise InputError(f"`reproducible` must be True or False, not {reproducible!r}.")
    problem, search = task.problem, task.search
    drawn = secrets.randbelow(10**9) if seed is None else int(seed)
    manifest = Manifest(
        task.description, task.method, asdict(task.settings), drawn, problem.source, {0: budget}, {0: workers}
    )
    manifest.reproducible, manifest.checksum, manifest.kind = bool(reproducible), problem.checksum, task.kind.name
    manifest.warm_start, boundary = task.warm_start, Boundary(pack(search.state))
    if checkpoint is None:
        _warm_up(task, manifest)
        yield Opening(task, problem.bound(None), manifest, boundary, Replay([], boundary))
        return

    directory, manifest.versions = RunDirectory(checkpoint), versions()
    with directory.writer() as writer:
        if resumed := directory.holds_run():
            wanted, manifest = manifest, Manifest.read(directory)
            if seed is None:
                wanted.seed = manifest.seed
            manifest.require_same_run(wanted, directory.path)
            manifest.source, manifest.versions = wanted.source or manifest.source, wanted.versions
        else:
            writer.write_manifest(manifest.to_json())
        _warm_up(task, manifest)
        snapshot, notices = directory.newest_snapshot()
        if snapshot:
            boundary = boundary_of(snapshot)
            search.state = unpack(search.state, boundary.state)
        replay = Replay(writer.open_journal(), boundary)
        notices += writer.open_history(task.kind.history(manifest.problem))
        if resumed:
            if problem.checksum and manifest.checksum not in (None, problem.checksum):
                notices.append(CHANGED)
            manifest.checksum = problem.checksum or manifest.checksum
            manifest.change(budget, workers, replay.first_new_step)
            writer.write_manifest(manifest.to_json())
        problem, earlier = problem.bound(directory.path), standing_of(snapshot)
        yield Opening(task, problem, manifest, boundary, replay, earlier, directory.path, writer, resumed, notices)


def _warm_up(task: Task[Any], manifest: Manifest) -> None:
    if manifest.warm_start:
        task.begin_from(manifest.warm_start)
