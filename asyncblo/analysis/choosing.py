"""From a front to one answer."""

import math
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asyncblo.analysis.columns import Front, answer_columns, objective_columns
from asyncblo.analysis.text.tables import table
from asyncblo.arrays import Floats, Mask
from asyncblo.display.wording import harmless, number
from asyncblo.engine.result import Result
from asyncblo.errors import InputError, unknown
from asyncblo.offline.result import OfflineResult
from asyncblo.reading import result_of
from asyncblo.search.dominance import non_dominated, normalised

Limit = float | tuple[float | None, float | None]

BULGE = 0.01  # of the scaled objectives' sum: the least that makes a knee


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Mapping[str, Any]):
    """One answer's variables and outputs, by the names that `export` uses."""

    row: int
    """In the result's arrays."""
    _values: dict[str, Any]
    _columns: dict[str, str]
    """An objective can also be asked for by its own name, where its column has another."""

    def __getitem__(self, name: str) -> Any:
        return self._values[self._columns.get(name, name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<Answer in row {self.row}: {self._values}>"

    def __str__(self) -> str:
        rows = [(name, number(value, 6) if isinstance(value, float) else value) for name, value in self.items()]
        return table([(harmless(name), harmless(value)) for name, value in rows], left=2)


def choose(
    result: Result | OfflineResult,
    best: str | None,
    weights: Mapping[str, float] | None,
    limits: Mapping[str, Limit] | None,
) -> Answer:
    front, columns = Front.of(result_of(result)), answer_columns(result)
    objectives = dict(zip(objective_columns(result), front.names, strict=True))
    if best is not None and weights is not None:
        raise InputError("Choose either by the best objective or by weights, not by both.")
    if not isinstance(limits, Mapping | None):
        raise InputError(f"`limits` is a dict from a name to a number or to (low, high), not {limits!r}.")
    allowed = np.ones(len(front.values), dtype=bool)
    for name, limit in (limits or {}).items():
        allowed = _within(allowed, objectives.get(name, name), limit, front, columns)
    costs, rows = front.values * front.signs, np.flatnonzero(allowed)
    rows = rows[non_dominated(costs[rows])]
    if best is None and weights is None:
        row = rows[_knee(normalised(costs[rows]))]
    else:
        whole = costs[non_dominated(costs)]
        scaled = (costs[rows] - whole.min(axis=0)) / np.where((extent := np.ptp(whole, axis=0)) > 0, extent, 1)
        weighted = scaled @ _weights(front, {best: 1} if weights is None else weights, objectives)
        row = rows[np.lexsort((scaled.sum(axis=1), weighted))[0]]
    values = {name: column[row : row + 1].tolist()[0] for name, column in columns.items()}
    return Answer(int(row), values, {name: column for column, name in objectives.items() if name not in values})


def _knee(scaled: Floats) -> int:
    """The point that bulges furthest toward the ideal. A front without a bulge gets its most balanced one."""
    sums = scaled.sum(axis=1)
    bulges = sums.min() < sums[scaled.argmin(axis=0)].min() - BULGE
    return int((sums if bulges else scaled.max(axis=1)).argmin())


def _weights(front: Front, given: Any, objectives: Mapping[str, str]) -> Floats:
    if not isinstance(given, Mapping):
        raise InputError(f"`weights` is a dict from an objective's name to a number, not {given!r}.")
    weights = np.zeros(len(front.names))
    for column, weight in given.items():
        name = objectives.get(column, column)
        if name not in front.names:
            raise unknown("objective", name, front.names)
        if not (isinstance(weight, numbers.Real) and 0 <= float(weight) < math.inf):
            raise InputError(f"The weight of {name!r} must be a number, 0 or more, not {weight!r}.")
        weights[front.names.index(name)] = weight
    if not weights.any():
        raise InputError("At least one weight must be above 0.")
    return np.asarray(weights / weights.max())


def _within(allowed: Mask, name: str, limit: Any, front: Front, columns: Mapping[str, Any]) -> Mask:
    known = {name: values for name, values in columns.items() if values.dtype != object}
    known |= dict(zip(front.names, front.values.T, strict=True))
    if name not in known:
        raise unknown("column of numbers", name, known)
    ends = limit
    if isinstance(limit, numbers.Real) and name in front.names:
        ends = (None, limit) if front.signs[front.names.index(name)] > 0 else (limit, None)
    if not (
        isinstance(ends, tuple | list) and len(ends) == 2 and all(isinstance(end, numbers.Real | None) for end in ends)
    ):
        wanted = "a number or (low, high)" if name in front.names else "(low, high), since it is not optimized"
        raise InputError(f"The limit on {name!r} must be {wanted}, not {limit!r}.")
    values, (low, high) = known[name], ends
    within: Mask = (
        allowed & (values >= (-math.inf if low is None else low)) & (values <= (math.inf if high is None else high))
    )
    if not within.any():
        others = "" if allowed.all() else " within the limits before it"
        span = f"{values[allowed].min():.6g} to {values[allowed].max():.6g}"
        raise InputError(f"No answer meets the limit on {name!r}. Among the answers{others}, it runs from {span}.")
    return within
