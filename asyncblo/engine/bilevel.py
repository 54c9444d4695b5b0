"""The kind of run that solves a bilevel problem with one of the methods."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.engine.manifest import FIRST_KIND, Manifest
from asyncblo.engine.packing import pack
from asyncblo.engine.result import Result, empty_tables, shortfall, tables
from asyncblo.engine.task import Findings, Kind, Standing, Task
from asyncblo.engine.warm_start import carried_over
from asyncblo.errors import InputError
from asyncblo.methods import build_method, settings_for
from asyncblo.methods.optimality import Optimality
from asyncblo.methods.protocol import Method, Starts
from asyncblo.problem import ROLES, Problem
from asyncblo.problem.binding import is_predictor
from asyncblo.store import HistoryLayout


def _result(standing: Standing, manifest: Manifest, directory: Path | None) -> Result:
    findings = standing.findings
    arrays: dict[str, Any] = findings.arrays or empty_tables(manifest.problem)
    identity = {name: getattr(manifest, name) for name in ("method", "options", "seed", "budget", "problem", "source")}
    return Result(
        **arrays,
        **standing.figures,
        **identity,
        least_violation=findings.least_violation,
        optimality=_optimality(findings.facts.get("optimality")),
        directory=directory,
        _trace=standing.trace,
    )


def _optimality(stored: dict[str, Any] | None) -> Optimality | None:
    if not stored:
        return None
    parts = {path.removeprefix("optimality/"): value for path, value in stored.items()}
    if parts["distance"] is not None:
        parts["distance"] = float(parts["distance"])  # an infinite one is stored as text
    return Optimality(**parts)


def _history(description: dict[str, Any]) -> HistoryLayout:
    """By the names of a `Result`'s arrays."""
    inputs, outputs = {}, {}
    for role, variables in zip(ROLES, "xy", strict=True):
        inputs[variables] = [variable["name"] for variable in description[role]["variables"]]
        outputs[role] = {
            f"{role}_objectives": [objective["name"] for objective in description[role]["objectives"]],
            f"{role}_constraints": description[role]["constraints"],
        }
    return HistoryLayout(inputs, outputs)


BILEVEL = Kind(FIRST_KIND, _result, _history)


@dataclass(frozen=True)
class BilevelTask(Task[Result]):
    solver: Method
    starts: Starts | None = None

    @classmethod
    def of(
        cls, problem: Problem, method: str, options: Mapping[str, object] | None, earlier: Result | None = None
    ) -> Self:
        if not isinstance(problem, Problem):
            raise InputError(f"Expected a Problem(leader=..., follower=...) or a benchmark(name), not {problem!r}.")
        settings = settings_for(method, options)
        solver = build_method(method, settings, problem.shape)
        starts = carried_over(earlier, problem) if earlier else None
        return cls(BILEVEL, problem, problem.describe(), method, settings, solver, starts)

    @property
    def search(self) -> Method:
        return self.solver

    @property
    def warm_start(self) -> dict[str, Any] | None:
        return {"x": self.starts.x.tolist(), "y": self.starts.y.tolist()} if self.starts else None

    def begin_from(self, warm_start: dict[str, Any]) -> None:
        self.solver.starts = Starts(*(np.array(warm_start[name], dtype=np.float64) for name in "xy"))

    def findings(self) -> Findings:
        answers, optimality = self.solver.answers(), self.solver.optimality()
        facts = {"optimality": optimality and pack(optimality, "optimality").scalars}
        return Findings(tables(answers, self.problem), facts, shortfall(answers)[0])

    def front(self) -> Floats:
        answers = self.solver.answers()
        front: Floats = answers.leader.objectives[answers.violation == 0]
        return front * self.problem.leader.outputs.signs

    def warnings(self) -> list[str]:
        warnings = shortfall(self.solver.answers())[1] + self.solver.warnings()
        for role, level in enumerate(self.problem.levels):
            if is_predictor(level.function):
                warnings += level.function.caveats(self.problem, role)
        return warnings
