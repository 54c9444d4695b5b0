"""What a tuning found, and how its run directory is read."""

from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from asyncblo.engine.manifest import Manifest
from asyncblo.engine.presentable import Presentable
from asyncblo.engine.task import Kind, Standing
from asyncblo.engine.trace import NO_TRACE, Trace
from asyncblo.problem.variables import from_description, native
from asyncblo.store import HistoryLayout
from asyncblo.tuning.scores import mean_error
from asyncblo.tuning.target import INSTANCE, SEED, TARGET


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TuningResult(Presentable):
    """The best configuration that was run on every instance. The three dicts are empty while there is none."""

    parameters: dict[str, Any]
    """By name, as the target gets them."""
    errors: dict[str, float]
    """By instance: the mean of its runs that succeeded, or NaN if none did."""
    runs: dict[str, int]
    """By instance: how often it was run there."""
    mean_error: float | None
    """Over the instances that have an error."""
    solved: tuple[str, ...]
    """The instances where no run failed and the error is within the threshold."""
    stop_reason: str
    """"solved", "exhausted", "max_calls", "max_seconds", "interrupted", "failed" or "running"."""
    calls: int
    failed_calls: int
    """How many of those gave an exception, NaN or infinity."""
    retries: int
    """Further tries of calls that had failed. They are not among the calls, and the budget does not count them."""
    repeated_calls: int
    """Recorded calls that a resumed run had to set aside. Nor are these."""
    configurations: int
    generations: int
    seconds: float
    warnings: tuple[str, ...]
    options: dict[str, Any]
    seed: int
    max_calls: int | None
    max_seconds: float | None
    tuning: dict[str, Any]
    """As `Tuning.describe` gives it."""
    source: str | None
    directory: Path | None
    _trace: InitVar[Trace] = NO_TRACE

    def __repr__(self) -> str:
        best = f"{self.parameters}, mean error {self.mean_error:.6g}" if self.parameters else "no configuration"
        return f"<TuningResult: {best}, from {self.calls:,} calls, {self.stop_reason}>"


def _result(standing: Standing, manifest: Manifest, directory: Path | None) -> TuningResult:
    tuning, arrays = manifest.problem, standing.findings.arrays
    best: dict[str, Any] = {"parameters": {}, "errors": {}, "runs": {}, "mean_error": None, "solved": ()}
    if arrays:
        values, names = zip(tuning["parameters"], arrays["parameters"][:, None], strict=True), tuning["instances"]
        best = {
            "parameters": {entry["name"]: native(from_description(entry), value)[0] for entry, value in values},
            "errors": dict(zip(names, arrays["errors"].tolist(), strict=True)),
            "runs": dict(zip(names, map(int, arrays["runs"]), strict=True)),
            "mean_error": mean_error(arrays["errors"]),
            "solved": tuple(names[column] for column in np.flatnonzero(arrays["solved"])),
        }
    return TuningResult(
        **best,
        stop_reason="max_calls" if standing.stop_reason == "max_evaluations" else standing.stop_reason,
        calls=standing.evaluations,
        failed_calls=standing.failed_evaluations,
        retries=standing.retries,
        repeated_calls=standing.repeated_evaluations,
        configurations=standing.findings.facts.get("configurations", 0),
        generations=standing.generations,
        seconds=standing.seconds,
        warnings=standing.warnings,
        options=manifest.options,
        seed=manifest.seed,
        max_calls=manifest.budget.max_evaluations,
        max_seconds=manifest.budget.max_seconds,
        tuning=tuning,
        source=manifest.source,
        directory=directory,
        _trace=standing.trace,
    )


def _history(tuning: dict[str, Any]) -> HistoryLayout:
    names = [parameter["name"] for parameter in tuning["parameters"]]
    return HistoryLayout({"parameters": names, INSTANCE: None, SEED: None}, {TARGET: {"value": None}})


TUNING = Kind("tuning", _result, _history)
