"""What an offline run found, and how its run directory is read."""

from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.engine.manifest import Manifest
from asyncblo.engine.presentable import Choosable
from asyncblo.engine.task import Kind, Standing
from asyncblo.engine.trace import NO_TRACE, Trace
from asyncblo.store import HistoryLayout


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OfflineResult(Choosable):
    """Promising designs, a row each, in the user's units and signs and best first objective first.

    Their objectives are predictions. Nothing here was measured.
    """

    x: Floats
    mean: Floats
    std: Floats
    """The standard deviation that the model expects of an experiment at that design, its noise included."""
    variable_names: tuple[str, ...]
    objective_names: tuple[str, ...]
    model_errors: Floats
    """For each objective, the cross-validated root mean square error. Empty until the models are fitted."""
    guess_errors: Floats
    """The same for guessing the mean."""
    notes: tuple[str, ...]
    """How the table was read and used."""
    warnings: tuple[str, ...]
    stop_reason: str
    """"max_evaluations", "interrupted", "failed" or "running"."""
    evaluations: int
    """Of the models."""
    generations: int
    seconds: float
    method: str
    options: dict[str, Any]
    seed: int
    data: dict[str, Any]
    """The variables' bounds, the objectives' senses, and the counts of rows used and dropped."""
    source: str | None
    directory: Path | None
    _trace: InitVar[Trace] = NO_TRACE

    def __repr__(self) -> str:
        designs = f"{len(self.x):,} designs from {self.data['rows']:,} rows"
        return f"<OfflineResult of {self.method}: {designs}, {self.stop_reason}>"


def _result(standing: Standing, manifest: Manifest, directory: Path | None) -> OfflineResult:
    data = manifest.problem
    variables, objectives = (tuple(entry["name"] for entry in data[part]) for part in ("variables", "objectives"))
    nothing = {"x": np.empty((0, len(variables))), "model_errors": np.empty(0), "guess_errors": np.empty(0)}
    arrays: dict[str, Any] = nothing | dict.fromkeys(("mean", "std"), np.empty((0, len(objectives))))
    return OfflineResult(
        **arrays | standing.findings.arrays,
        variable_names=variables,
        objective_names=objectives,
        notes=tuple(data["notes"]),
        warnings=tuple(dict.fromkeys((*standing.warnings, *standing.findings.facts.get("doubts", ())))),
        stop_reason=standing.stop_reason,
        evaluations=standing.findings.facts.get("evaluations", 0),
        generations=standing.generations,
        seconds=standing.seconds,
        method=manifest.method,
        options=manifest.options,
        seed=manifest.seed,
        data=data,
        source=manifest.source,
        directory=directory,
        _trace=standing.trace,
    )


OFFLINE = Kind("offline", _result, lambda description: HistoryLayout({}, {}))
