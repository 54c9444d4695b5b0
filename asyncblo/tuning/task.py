"""A tuning as the engine runs it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.engine.task import Findings, Task
from asyncblo.errors import InputError
from asyncblo.methods.options import configure
from asyncblo.tuning.bcap import Bcap
from asyncblo.tuning.declaration import Tuning
from asyncblo.tuning.result import TUNING, TuningResult
from asyncblo.tuning.scores import mean_error
from asyncblo.tuning.settings import Settings


@dataclass(frozen=True)
class TuningTask(Task[TuningResult]):
    bcap: Bcap

    @classmethod
    def of(cls, tuning: Tuning, options: Mapping[str, object] | None) -> Self:
        if not isinstance(tuning, Tuning):
            raise InputError(f"Expected a Tuning(target, parameters, instances), not {tuning!r}.")
        if not isinstance(options, Mapping | None):
            raise InputError(f"`options` is a dict from a setting's name to its value, not {options!r}.")
        problem, description, settings = tuning.problem(), tuning.describe(), configure(Settings(), options or {})
        bcap = Bcap(problem.shape.leader.box, len(description["instances"]), description["threshold"], settings)
        return cls(TUNING, problem, description, "bcap", settings, bcap)

    @property
    def search(self) -> Bcap:
        return self.bcap

    def findings(self) -> Findings:
        scores, best, arrays = self.bcap.state.scores, self.bcap.state.best, {}
        if self._found:
            arrays = {
                "parameters": self.problem.leader.space.decode(scores.points[[best]])[0],
                "errors": scores.errors(best),
                "runs": scores.runs[best].astype(float),
                "solved": scores.solved(best, self.bcap.threshold).astype(float),
            }
        return Findings(arrays, {"configurations": scores.tried})

    def front(self) -> Floats:
        state = self.bcap.state
        return np.array([[mean_error(state.scores.errors(state.best))]]) if self._found else np.empty((0, 1))

    def warnings(self) -> list[str]:
        bcap, state, warnings = self.bcap, self.bcap.state, []
        if not self._found:
            return ["No configuration has results on every instance, so there is none to report."]
        failures = state.scores.failures[state.best]
        if failures.any():
            warnings.append(
                f"The best configuration failed in {failures.sum():,} of its {state.scores.runs[state.best].sum():,} "
                f"runs, first on {self.description['instances'][(failures > 0).argmax()]!r}. Its errors omit those."
            )
        finished = state.exhausted or state.scores.solved(state.best, bcap.threshold).all()
        if not (state.generation or finished or state.scores.tried >= self.problem.shape.leader.box.cardinality):
            warnings.append(
                "The budget allowed only random configurations. The search begins after the first "
                f"{bcap.population_size * bcap.instances:,} calls, so give it several times as many, or lower `subset`."
            )
        return warnings

    def candidates(self) -> int:
        return self.bcap.state.scores.tried

    @property
    def _found(self) -> bool:
        state = self.bcap.state
        return state.best >= 0 and not np.isnan(state.scores.errors(state.best)).all()
