"""What a run is: the problem, method, seed and options that cannot change, and the budgets that it was given."""

import json
import platform
import reprlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from asyncblo.engine.budget import Budget
from asyncblo.errors import InputError
from asyncblo.store import RunDirectory

T = TypeVar("T")

FIRST_KIND = "bilevel"
"""That of a run directory which names none."""


@dataclass
class Manifest:
    problem: dict[str, Any]
    method: str
    options: dict[str, Any]
    seed: int
    source: str | None
    budgets: dict[int, Budget]
    """By the step from which the method plans with each. Replay needs the old ones."""
    worker_counts: dict[int, int]
    """Likewise. Neither is part of the run's identity."""
    reproducible: bool = True
    checksum: str | None = None
    """The problem's, at the latest start that gave one."""
    kind: str = FIRST_KIND
    """It decides what `problem` holds, and how the result and the history are to be read."""
    warm_start: dict[str, Any] | None = None
    """The points from which the search began, if they were an earlier run's."""
    versions: dict[str, str] | None = None
    """Of the software with which it was last started."""

    @property
    def budget(self) -> Budget:
        return self.budgets[max(self.budgets)]

    @property
    def workers(self) -> int:
        return self.worker_counts[max(self.worker_counts)]

    def budget_at(self, step: int) -> Budget:
        return _in_force(self.budgets, step)

    def workers_at(self, step: int) -> int:
        return _in_force(self.worker_counts, step)

    def change(self, budget: Budget, workers: int, step: int) -> None:
        self.budgets = _changed(self.budgets, budget, step)
        self.worker_counts = _changed(self.worker_counts, workers, step)

    def require_same_run(self, wanted: "Manifest", directory: Path) -> None:
        if self.warm_start and wanted.warm_start not in (None, self.warm_start):
            raise InputError(
                f"The run in {directory} began from other answers than the warm start has now. "
                "To resume it, leave the warm start out. For a new run, choose another directory."
            )
        for difference in self._differences_from(wanted):
            raise InputError(
                f"{directory} holds another run: its {difference}. "
                "Choose another directory, or use the same settings to resume it."
            )

    def _differences_from(self, wanted: "Manifest") -> Iterator[str]:
        yield from _differences("kind", self.kind, wanted.kind)
        if (responds := self.problem.get("responds")) != wanted.problem.get("responds"):
            yield f"problem has {'a' if responds else 'no'} `respond`"
        for part in ("problem", "method", "seed", "options", "reproducible"):
            there, here = (json.loads(json.dumps(getattr(manifest, part))) for manifest in (self, wanted))
            yield from _differences(part, there, here)
        if wanted.warm_start and not self.warm_start:
            yield "search began without a warm start"

    def to_json(self) -> dict[str, Any]:
        budgets = [{"from_step": step, **asdict(budget)} for step, budget in self.budgets.items()]
        counts = [{"from_step": step, "workers": workers} for step, workers in self.worker_counts.items()]
        return {**vars(self), "budgets": budgets, "worker_counts": counts}

    @classmethod
    def read(cls, directory: RunDirectory) -> "Manifest":
        stored: dict[str, Any] = {"kind": FIRST_KIND, "warm_start": None, "versions": None} | directory.manifest()
        try:
            budgets = {entry.pop("from_step"): Budget(**entry) for entry in stored["budgets"]}
            counts = {entry["from_step"]: entry["workers"] for entry in stored["worker_counts"]}
            parts: dict[str, Any] = {part.name: stored[part.name] for part in fields(cls)}
            parts.update(budgets=budgets, worker_counts=counts, kind=str(stored["kind"]))
            return cls(**parts)
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(f"The run.json in {directory.path} is damaged ({error!r}). Restore it.") from None


@cache
def versions() -> dict[str, str]:
    found = {"Python": platform.python_version()}
    for package in ("asyncblo", "numpy", "scipy", "scikit-learn", "torch", "zarr"):
        with suppress(metadata.PackageNotFoundError):  # as when it runs from a checkout that is not installed
            found[package] = metadata.version(package)
    return found


def _in_force(schedule: dict[int, T], step: int) -> T:
    return schedule[max(start for start in schedule if start <= step)]


def _changed(schedule: dict[int, T], value: T, step: int) -> dict[int, T]:
    if value == schedule[max(schedule)]:
        return schedule
    return {start: old for start, old in schedule.items() if start < step} | {step: value}


def _differences(path: str, there: Any, here: Any) -> Iterator[str]:
    if isinstance(there, dict) and isinstance(here, dict):
        for key in {**there, **here}:
            yield from _differences(f"{path}.{key}", there.get(key), here.get(key))
    elif isinstance(there, list) and isinstance(here, list):
        if len(there) != len(here):
            yield f"{path} has {len(there)} entries, not {len(here)}"
        for index, pair in enumerate(zip(there, here, strict=False)):
            yield from _differences(f"{path}[{index}]", *pair)
    elif there != here:
        yield f"{path} is {reprlib.repr(there)}, not {reprlib.repr(here)}"
