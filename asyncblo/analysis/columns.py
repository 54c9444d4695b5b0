"""A result as named columns, in the user's names, units and signs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asyncblo.analysis.tabular import distinct
from asyncblo.arrays import Floats
from asyncblo.engine.result import Result
from asyncblo.offline.result import OfflineResult
from asyncblo.problem import ROLES, Choice, Real
from asyncblo.problem.variables import from_description, native
from asyncblo.reading import AnyResult
from asyncblo.tuning.result import TuningResult

Named = dict[str, NDArray[Any]]


class Front(NamedTuple):
    """The objectives by which answers are chosen."""

    names: list[str]
    signs: Floats
    """Times these, all are minimised."""
    values: Floats
    predicted: bool = False

    @classmethod
    def of(cls, result: AnyResult, role: str = "leader") -> "Front":
        if isinstance(result, TuningResult):
            return cls(["mean error"], np.ones(1), np.array([[result.mean_error]]))
        if isinstance(result, OfflineResult):
            objectives, values, predicted = result.data["objectives"], result.mean, True
        else:
            objectives, values = result.problem[role]["objectives"], getattr(result, f"{role}_objectives")
            predicted = role in result.predicted
        signs = np.array([1.0 if objective["sense"] == "min" else -1.0 for objective in objectives])
        return cls([objective["name"] for objective in objectives], signs, values, predicted)


def answer_columns(result: AnyResult) -> Named:
    if isinstance(result, TuningResult):
        values = [*result.parameters.items(), ("mean_error", result.mean_error)] if result.parameters else []
        return distinct(
            (name, np.array([value], dtype=object if isinstance(value, str) else None)) for name, value in values
        )
    if isinstance(result, OfflineResult):
        predictions = [
            (f"{name}_{part}", values[:, column])
            for column, name in enumerate(result.objective_names)
            for part, values in (("mean", result.mean), ("std", result.std))
        ]
        return distinct([*zip(result.variable_names, result.x.T, strict=True), *predictions])
    return bilevel_columns(result, vars(result))


def objective_columns(result: Result | OfflineResult) -> list[str]:
    """Where `answer_columns` has the objectives of the result's `Front`."""
    names = list(answer_columns(result))
    if isinstance(result, OfflineResult):
        return names[result.x.shape[1] :: 2]
    return names[result.x.shape[1] + result.y.shape[1] :][: result.leader_objectives.shape[1]]


def bilevel_columns(result: Result, arrays: Mapping[str, Floats]) -> Named:
    """`arrays` are named as a result's are. A name that both levels use begins with the level's."""
    columns = list(_by_level(result, arrays))
    uses = Counter(name for name, _ in {(name, role) for role, name, _ in columns})
    return distinct((f"{role}_{name}" if uses[name] > 1 else name, values) for role, name, values in columns)


def _by_level(result: Result, arrays: Mapping[str, Floats]) -> Iterator[tuple[str, str, NDArray[Any]]]:
    for role, points in zip(ROLES, "xy", strict=True):
        for variable, values in zip(result.problem[role]["variables"], arrays[points].T, strict=True):
            yield role, variable["name"], labelled(variable, values)
    for part in ("objectives", "constraints"):
        for role in ROLES:
            for column, entry in enumerate(result.problem[role][part]):
                name = entry["name"] if part == "objectives" else entry
                yield role, name + "_predicted" * (role in result.predicted), arrays[f"{role}_{part}"][:, column]


def labelled(description: Mapping[str, Any], values: Floats) -> NDArray[Any]:
    """A variable's values as whole numbers or labels, if it was declared so."""
    variable = from_description(description)
    if isinstance(variable, Real):
        return values
    kinds = set(map(type, variable.choices)) if isinstance(variable, Choice) else {int}
    kind = kinds.pop() if kinds in ({int}, {bool}) else float if kinds <= {int, float} else object
    return np.array(native(variable, values), dtype=kind)
