"""A level of a bilevel problem that exists only as a table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.datafiles import find_name
from asyncblo.errors import InputError
from asyncblo.offline.dataset import Table, column_names
from asyncblo.offline.models import Models, Training
from asyncblo.problem import ROLES, Choice, Level, Problem
from asyncblo.problem.declaration import Bounds
from asyncblo.problem.outputs import Outputs
from asyncblo.problem.variables import Variable


def level_from_table(
    path: str | os.PathLike[str],
    variables: Sequence[str] | Mapping[str, Bounds],
    objectives: Sequence[str] | Mapping[str, str],
    constraints: Sequence[str] = (),
    *,
    given: Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Level:
    """A `Level` whose function is the mean of a Kriging model of each output. Results label its values as predictions.

    Args:
        path: A CSV, TSV or xlsx file, which is read as by `optimize_offline`.
        variables: The columns that this level chooses: their names, to search the range of the data, or a dict from
            name to bounds.
        objectives: Columns, as a list of names or a dict from name to "min" or "max".
        constraints: Columns that must be at most 0.
        given: The columns that the other level chooses, under the same names. By default all others that hold numbers.
    """
    own, wanted = column_names("variables", variables), column_names("objectives", objectives)
    senses = objectives if isinstance(objectives, Mapping) else wanted
    limits = column_names("constraints", constraints)
    Outputs(senses, limits)  # a slip shows before the models are fitted
    inputs = None if given is None else [*own, *column_names("given", given)]
    table = Table.of_file(path, [*wanted, *limits], inputs, sheet=sheet, decimal=decimal)
    columns = {name: find_name(name, table.variable_names) for name in own}
    training = Training(table.x, table.outputs)
    ranges = {name: (training.low[column], training.high[column]) for name, column in columns.items()}
    models = Models(training, [training.fitting(output).learn() for output in range(len(table.output_names))])
    declared = variables if isinstance(variables, Mapping) else ranges
    return Level(_Predictor(table, models, tuple(own)), declared, senses, limits, vectorized=True)


@dataclass(frozen=True, eq=False)
class _Predictor:
    table: Table
    models: Models
    own: tuple[str, ...]
    sources: tuple[tuple[int, str], ...] = ()
    """For each of the table's variables, the role that chooses it and its name there. Known once it has a problem."""

    def __call__(self, x: Any, y: Any) -> Floats:
        named = [(role, name) for role, level in enumerate((x, y)) if isinstance(level, Mapping) for name in level]
        sources = self.sources or [
            named[find_name(name, [each for _, each in named])] for name in self.table.variable_names
        ]
        points = np.column_stack([(x, y)[role][name] for role, name in sources]).astype(np.float64)
        return np.asarray(self.models.training.centre + self.models.training.spread * self.models.mean(points))

    def validate(self, problem: Problem, role: int) -> None:
        self._sources(problem, role)

    def bound_to(self, problem: Problem, role: int, directory: Path | None) -> "_Predictor":
        return replace(self, sources=self._sources(problem, role))

    def provenance(self) -> dict[str, Any]:
        return {"rows": len(self.table.x), "data": self.table.digest}

    def caveats(self, problem: Problem, role: int) -> list[str]:
        table, training = self.table, self.models.training
        errors = ", ".join(
            f"{name!r} {error:.3g}" for name, error in zip(table.output_names, self.models.errors[0], strict=True)
        )
        caveats = [
            f"The {ROLES[role]}'s values are predictions from {len(table.x):,} rows of a table, not measurements. "
            f"Cross-validated errors: {errors}. {' '.join((*table.notes, *training.notes(table.variable_names)))}",
            *self.models.doubts(table.output_names),
        ]
        ranges = [_variable(problem, *source).decode(np.linspace(0, 1, 101)) for source in self._sources(problem, role)]
        return caveats + training.extrapolations(table.variable_names, map(np.min, ranges), map(np.max, ranges))

    def _sources(self, problem: Problem, role: int) -> tuple[tuple[int, str], ...]:
        own = {find_name(name, self.table.variable_names): name for name in self.own}
        others = problem.levels[1 - role].space.names or ()
        sources = []
        for column, heading in enumerate(self.table.variable_names):
            try:
                sources.append((role, own[column]) if column in own else (1 - role, others[find_name(heading, others)]))
            except InputError:
                raise InputError(
                    f"The {ROLES[role]}'s table has the column {heading!r}, but neither level has a variable of that "
                    f"name. Declare it, or list in `given` only the columns that the {ROLES[1 - role]} chooses."
                ) from None
            variable = _variable(problem, *sources[-1])
            if isinstance(variable, Choice) and any(isinstance(label, str) for label in variable.choices):
                raise InputError(
                    f"{heading!r} holds numbers in the {ROLES[role]}'s table, so its choices must be numbers."
                )
        return tuple(sources)


def _variable(problem: Problem, role: int, name: str) -> Variable:
    space = problem.levels[role].space
    return space.variables[(space.names or ()).index(name)]
