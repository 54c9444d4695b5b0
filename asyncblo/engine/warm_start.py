"""An earlier run's answers as points of a problem that may have changed since."""

from typing import Any

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.engine.result import Result
from asyncblo.errors import InputError
from asyncblo.methods.protocol import Starts
from asyncblo.problem import ROLES, Choice, Level, Problem
from asyncblo.problem.variables import Label, Variable, from_description, native
from asyncblo.search.selection import spread_rows

MOST_STARTS = 60


def carried_over(earlier: Result, problem: Problem) -> Starts:
    """A spread of answers with distinct x."""
    old, new = earlier.problem, problem.describe()
    old_names, new_names = ([variable["name"] for variable in each["leader"]["variables"]] for each in (old, new))
    if not set(old_names) & set(new_names):
        raise InputError(
            f"The warm start's leader has the variables {old_names[:9]}, and this one has {new_names[:9]}. "
            "They are matched by name, and none is in both."
        )
    rows = np.sort(np.unique(earlier.x, axis=0, return_index=True)[1])
    # A subset that is not the whole comes in the order of its diversity, and a small population takes only the first.
    first = rows[spread_rows(earlier.leader_objectives[rows], min(MOST_STARTS, max(len(rows) - 1, 1)))]
    rows = np.concatenate((first, np.setdiff1d(rows, first)))[:MOST_STARTS]
    x, y = (
        translated(points[rows], old[role], new[role], level)
        for points, role, level in zip((earlier.x, earlier.y), ROLES, problem.levels, strict=True)
    )
    return Starts(x, y)


def translated(points: Floats, old: dict[str, Any], new: dict[str, Any], level: Level) -> Floats:
    """Into the level's unit box. A variable that is new, or whose label is gone, gets values all over its range."""
    known = {
        variable["name"]: native(from_description(variable), column)
        for variable, column in zip(old["variables"], points.T, strict=True)
    }
    rng, columns = np.random.default_rng(0), []
    for description, variable in zip(new["variables"], level.space.variables, strict=True):
        values = variable.decode(rng.random(len(points)))
        for row, label in enumerate(known.get(description["name"], ())):
            values[row] = _nearest(variable, label, values[row])
        columns.append(values)
    return level.space.encode(np.column_stack(columns))


def _nearest(variable: Variable, label: Label, otherwise: float) -> float:
    if isinstance(variable, Choice):
        return dict(zip(variable.choices, variable.codes, strict=True)).get(label, otherwise)
    return float(np.clip(label, variable.low, variable.high)) if isinstance(label, int | float) else otherwise
