"""An offline run as the engine carries it out."""

from dataclasses import dataclass
from typing import Any, NoReturn, Self

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.display.wording import counted
from asyncblo.engine.task import Findings, Task
from asyncblo.offline.dataset import Dataset
from asyncblo.offline.moead import Moead
from asyncblo.offline.result import OFFLINE, OfflineResult
from asyncblo.offline.rvea import Rvea
from asyncblo.offline.search import OfflineSearch
from asyncblo.offline.settings import Settings
from asyncblo.problem import Level, Problem
from asyncblo.search.dominance import non_dominated


@dataclass(frozen=True)
class OfflineTask(Task[OfflineResult]):
    solver: OfflineSearch

    @classmethod
    def of(cls, dataset: Dataset, method: str, settings: Settings, description: dict[str, Any] | None = None) -> Self:
        """`description` is an earlier start's, whose file may since have moved or gained a remark."""
        selection, algorithm = method.split("-")
        solver = (Rvea if algorithm == "rvea" else Moead)(dataset, selection, settings)
        idle = Level(_no_experiment, [(0, 1)])  # predictions cost nothing to make again, so they need no journal
        problem = Problem(idle, idle, source=dataset.table.source, checksum=dataset.table.digest)
        return cls(OFFLINE, problem, description or dataset.describe(), method, settings, solver)

    @property
    def search(self) -> OfflineSearch:
        return self.solver

    def findings(self) -> Findings:
        solver, designs = self.solver, self.solver.designs()
        arrays = {"x": solver.dataset.decode(designs.x), "mean": self._in_units(designs.mean)}
        arrays["std"] = designs.deviation * solver.dataset.training.spread
        facts: dict[str, Any] = {"evaluations": solver.state.evaluations}
        if solver.fitted:
            arrays["model_errors"], arrays["guess_errors"] = solver.models.errors
            facts["doubts"] = solver.models.doubts(solver.dataset.table.output_names)
        return Findings(arrays, facts)

    def front(self) -> Floats:
        mean = self.solver.state.population.mean
        return self._in_units(mean[non_dominated(mean)])

    def warnings(self) -> list[str]:
        dataset, table = self.solver.dataset, self.solver.dataset.table
        dropped = [f"Dropped {counted(table.dropped_rows, 'row')} with a missing value."] * bool(table.dropped_rows)
        return dropped + dataset.training.extrapolations(table.variable_names, dataset.low, dataset.high)

    def candidates(self) -> int:
        return self.solver.state.evaluations

    def effort(self, evaluations: int) -> int:
        return self.candidates()

    def _in_units(self, values: Floats) -> Floats:
        dataset = self.solver.dataset
        return np.asarray((dataset.training.centre + values * dataset.training.spread) * dataset.signs)


def _no_experiment(x: object, y: object) -> NoReturn:
    raise AssertionError("An offline run calls no function.")
