"""The user's experiments, from a file or from arrays, checked and with what is to be done with them."""

import hashlib
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.datafiles import find_name, read_experiments
from asyncblo.errors import InputError
from asyncblo.offline.models import Training
from asyncblo.problem import Real

FEWEST_OBJECTIVES, MOST_OBJECTIVES = 2, 10
LARGEST = 1e150  # squares must not overflow

Bounds = Sequence[tuple[float, float]] | Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Table:
    x: Floats
    outputs: Floats
    variable_names: Sequence[str]
    output_names: Sequence[str]
    notes: Sequence[str] = ()
    """What the user should know of how it was read."""
    dropped_rows: int = 0
    source: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    """The arguments with which to read `source` again."""

    def __post_init__(self) -> None:
        for names, columns in ((self.variable_names, self.x), (self.output_names, self.outputs)):
            for row, column in np.argwhere(np.abs(columns) > LARGEST)[:1]:
                raise InputError(f"{names[column]!r} holds {columns[row, column]:g}, which is too large to model.")

    @classmethod
    def of_file(cls, path: str | os.PathLike[str], outputs: Any, variables: Any, **reading: str | None) -> Self:
        wanted = None if variables is None else column_names("variables", variables)
        read = read_experiments(path, column_names("objectives", outputs), wanted, **reading)
        names, source = (read.variable_names, read.objective_names), str(Path(path).expanduser().resolve())
        again = {"variables": wanted, **reading}
        return cls(read.x, read.objectives, *names, read.notes(), len(read.dropped_rows), source, again)

    @classmethod
    def of_arrays(cls, x: Any, objectives: Any) -> Self:
        named = (
            isinstance(objectives, list | tuple) and objectives and all(isinstance(name, str) for name in objectives)
        )
        if named and (keys := _keys(x)):  # one table holds both
            chosen = [keys[find_name(name, list(map(str, keys)))] for name in objectives]
            x, objectives = {key: x[key] for key in keys if key not in chosen}, {key: x[key] for key in chosen}
        variable_names, points = _columns("x", "x", x)
        objective_names, values = _columns("objectives", "f", objectives)
        for name in set(_keys(x) or ()) & set(_keys(objectives) or ()):
            if isinstance(name, str):
                raise InputError(f"{name!r} is both a variable and an objective. Take it out of `x`.")
        if len(points) != len(values):
            raise InputError(
                f"`x` has {len(points):,} rows and `objectives` {len(values):,}. Each experiment needs both."
            )
        whole = ~np.isnan(np.hstack((points, values))).any(axis=1)
        return cls(points[whole], values[whole], variable_names, objective_names, (), int((~whole).sum()))

    @property
    def digest(self) -> str:
        return hashlib.sha256(np.hstack((self.x, self.outputs)).tobytes()).hexdigest()[:16]


@dataclass(frozen=True)
class Dataset:
    table: Table
    training: Training
    """Its values are all to be minimised."""
    signs: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, table: Table, bounds: Bounds | None, maximize: object) -> Self:
        count = len(table.output_names)
        if not FEWEST_OBJECTIVES <= count <= MOST_OBJECTIVES:
            raise InputError(
                f"Offline optimization takes {FEWEST_OBJECTIVES} to {MOST_OBJECTIVES} objectives, not {count}."
            )
        signs = np.ones(count)
        signs[_maximised(maximize, table.output_names)] = -1
        training = Training(table.x, table.outputs * signs)
        low, high = _box(bounds, table.variable_names, training.low, training.high)
        held = training.low.clip(low, high)  # the data say nothing of any other value
        return cls(table, training, signs, np.where(training.varies, low, held), np.where(training.varies, high, held))

    def decode(self, unit: Floats) -> Floats:
        return np.asarray((self.low + unit * (self.high - self.low)).clip(self.low, self.high))

    def encode(self, x: Floats) -> Floats:
        return np.asarray(((x - self.low) / np.where(self.high > self.low, self.high - self.low, 1)).clip(0, 1))

    def describe(self) -> dict[str, Any]:
        """As JSON. A digest stands for the rows."""
        table, box = self.table, zip(self.table.variable_names, self.low.tolist(), self.high.tolist(), strict=True)
        senses = zip(table.output_names, np.where(self.signs > 0, "min", "max").tolist(), strict=True)
        return {
            "name": table.source and Path(table.source).name,
            "variables": [{"name": name, **Real(low, high).describe()} for name, low, high in box],
            "objectives": [{"name": name, "sense": sense} for name, sense in senses],
            "rows": len(table.x),
            "dropped_rows": table.dropped_rows,
            "data": table.digest,
            "reading": table.reading,
            "notes": [*table.notes, *self.training.notes(table.variable_names)],
        }


def column_names(argument: str, given: object) -> list[str]:
    names: list[Any] = [given] if isinstance(given, str) else list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"With a file, `{argument}` is a list of its columns' names, not {given!r}.")
    return names


def _keys(given: Any) -> list[Any] | None:
    return list(given.keys()) if isinstance(given, Mapping) or hasattr(given, "columns") else None


def _columns(argument: str, letter: str, given: Any) -> tuple[list[str], Floats]:
    """From rows, or from columns by name as a dict or a data frame has them."""
    keys = _keys(given)
    try:
        array = np.array(given if keys is None else np.transpose([given[key] for key in keys]), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{argument}` must be numbers, with a row for each experiment: {error}") from None
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not array.size:
        raise InputError(f"`{argument}` must have a row for each experiment, not the shape {array.shape}.")
    names = [f"{letter}{column + 1}" for column in range(array.shape[1])] if keys is None else list(map(str, keys))
    for row, column in np.argwhere(np.isinf(array))[:1]:
        raise InputError(f"`{argument}` is infinite at row index {row}, in {names[column]!r}. NaN would drop that row.")
    return names, array


def _maximised(maximize: object, names: Sequence[str]) -> list[int]:
    columns = []
    for entry in maximize if isinstance(maximize, Iterable) and not isinstance(maximize, str) else [maximize]:
        if isinstance(entry, str):
            columns.append(find_name(entry, names))
        elif isinstance(entry, numbers.Integral) and not isinstance(entry, bool) and 0 <= int(entry) < len(names):
            columns.append(int(entry))
        else:
            raise InputError(
                f"`maximize` takes objectives' names, or indices from 0 to {len(names) - 1}, not {entry!r}."
            )
    return columns


def _box(bounds: Any, names: Sequence[str], low: Floats, high: Floats) -> tuple[Floats, Floats]:
    low, high = low.copy(), high.copy()
    if isinstance(bounds, Mapping):
        pairs = {find_name(str(name), names): pair for name, pair in bounds.items()}
    elif bounds is None or (hasattr(bounds, "__len__") and len(bounds) == len(names)):
        pairs = dict(enumerate(() if bounds is None else bounds))
    else:
        raise InputError(f"`bounds` needs a (low, high) for each of the {len(names)} variables, or a dict by name.")
    for column, pair in pairs.items():
        try:
            low[column], high[column] = pair
        except (TypeError, ValueError):
            low[column] = math.nan
        if not -LARGEST <= low[column] <= high[column] <= LARGEST:
            raise InputError(
                f"The bounds of {names[column]!r} must be two finite numbers, low then high, not {pair!r}."
            )
    return low, high
