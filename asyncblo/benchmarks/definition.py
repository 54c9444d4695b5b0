"""A problem whose answer is known, and its entry in the catalogue."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from asyncblo.arrays import Floats
from asyncblo.benchmarks.geometry import even_front
from asyncblo.benchmarks.sizes import Sizes
from asyncblo.errors import InputError
from asyncblo.problem import Level, Problem

Tables = tuple[Floats, Floats, Floats, Floats]
"""x, y, the leader's objectives and the follower's, each with one row per point."""

_LEADER_ACCURACY, _FOLLOWER_ACCURACY = 1e-2, 1e-3
_NEAR = 0.2


@dataclass(frozen=True, eq=False)
class Optimum:
    """A best solution of a problem whose leader has one objective."""

    x: Floats
    y: Floats
    has_decoys: bool = False
    """Whether points that are not optimal for the follower have the same objective values."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Benchmark(Problem):
    """A problem that a result can be scored against. Its functions take and return one row per point.

    Args:
        summary: One line for a list of benchmarks.
        front_curves: Returns finely sampled curves of leader objectives, whose non-dominated parts are the front.
        optimum: Takes the place of `front_curves` where the leader has one objective.
        optimal_set_distance: The formula behind `follower_distance`.
    """

    repeats_are_free: ClassVar[bool] = False  # papers count every point that a method asks for

    summary: str = ""
    front_curves: Callable[[], list[Floats]] | None = field(default=None, repr=False)
    optimum: Optimum | None = field(default=None, repr=False)
    optimal_set_distance: Callable[[Floats, Floats], Floats] | None = field(default=None, repr=False)

    @cached_property
    def reference_front(self) -> Floats | None:
        """Evenly spaced points of the leader's true front, in the declared signs. None if it is unknown.

        With one objective it is a single row, the optimal value.
        """
        if self.optimum is not None:
            front = _optimal_values(self.leader, self.optimum)[None]
        elif self.front_curves is not None:
            front = even_front(self.front_curves(), self.leader.outputs.signs)
        else:
            return None
        front.flags.writeable = False  # every caller gets this same array
        return front

    def follower_distance(self, x: ArrayLike, y: ArrayLike) -> Floats | None:
        """Per row, the Euclidean distance from y to the follower's true optimal set at x. None if that is unknown.

        Variables that the follower ignores add nothing. Where x leaves it no feasible point, the distance is infinite.
        It is in plain units, even if the benchmark is disguised.
        """
        if self.optimal_set_distance is None:
            return None
        return self.optimal_set_distance(
            *as_rows(x=(x, len(self.leader.variables)), y=(y, len(self.follower.variables)))
        )

    def plain(self, x: ArrayLike, y: ArrayLike, leader_objectives: ArrayLike, follower_objectives: ArrayLike) -> Tables:
        """The arrays of a result in the terms of the undisguised problem. Without a disguise, they are unchanged."""
        x, y, leader, follower = as_rows(
            x=(x, len(self.leader.variables)),
            y=(y, len(self.follower.variables)),
            leader_objectives=(leader_objectives, self.leader.outputs.objective_count),
            follower_objectives=(follower_objectives, self.follower.outputs.objective_count),
        )
        return x, y, leader, follower

    def igd(self, leader_objectives: ArrayLike, normalised: bool = False) -> float | None:
        """The IGD, in plain units, of objectives in the declared signs. None if the true front is unknown.

        It is infinite if there are no rows. Normalising divides each objective by its range on the true front.
        """
        (front,) = as_rows(leader_objectives=(leader_objectives, self.leader.outputs.objective_count))
        if self.reference_front is None:
            return None
        # Imported late, so that a worker process that only evaluates a benchmark does not load moocore.
        from asyncblo.search.indicators import igd

        return igd(front, self.reference_front, normalised=normalised)

    def gd(self, leader_objectives: ArrayLike) -> float | None:
        """The mean distance, in plain units, from each row to the nearest point of `reference_front`.

        None if the true front is unknown, and infinite if there are no rows.
        """
        (front,) = as_rows(leader_objectives=(leader_objectives, self.leader.outputs.objective_count))
        if self.reference_front is None:
            return None
        from asyncblo.search.indicators import igd

        return igd(self.reference_front, front) if len(front) else np.inf  # IGD with the two sets' roles swapped

    def score(
        self, x: ArrayLike, y: ArrayLike, leader_objectives: ArrayLike, follower_objectives: ArrayLike
    ) -> dict[str, float]:
        """Judge the leader's best row as Mejia-de-Dios (2022) does, in plain units. Empty without an `optimum`.

        "leader_error" and "follower_error" are the distances from the optimal objective values, infinite if there are
        no rows. Of a follower's several objectives, the farthest counts. "success" is 1 if the errors are below 1e-2
        and 1e-3. Where the optimum has decoys, "misleading" is 1 for a success whose x is within 0.2 of the optimal x,
        but whose y is not within 0.2 of the optimal y.
        """
        x, y, leader, follower = self.plain(x, y, leader_objectives, follower_objectives)
        optimum = self.optimum
        if optimum is None:
            return {}
        errors, decoy = [np.inf, np.inf], False
        if len(x):
            best = np.argmin(leader * self.leader.outputs.signs)
            errors = [
                float(np.abs(reached[best] - _optimal_values(level, optimum)).max())
                for level, reached in zip(self.levels, (leader, follower), strict=True)
            ]
            decoy = bool(np.linalg.norm(x[best] - optimum.x) < _NEAR <= np.linalg.norm(y[best] - optimum.y))
        success = errors[0] < _LEADER_ACCURACY and errors[1] < _FOLLOWER_ACCURACY
        figures = {"leader_error": errors[0], "follower_error": errors[1], "success": float(success)}
        return figures | {"misleading": float(success and decoy)} if optimum.has_decoys else figures


def _optimal_values(level: Level, optimum: Optimum) -> Floats:
    values = np.array(level.function(optimum.x[None], optimum.y[None]), dtype=np.float64)
    return values.ravel()[: level.outputs.objective_count]


def as_rows(**tables: tuple[ArrayLike, int]) -> list[Floats]:
    """Each table, given with its number of columns, as a matrix. All must have the same number of rows."""
    arrays = [(np.asarray(table, dtype=np.float64), width) for table, width in tables.values()]
    rows = [np.atleast_2d(array) if array.size else np.empty((0, width)) for array, width in arrays]
    for name, matrix, (_, width) in zip(tables, rows, arrays, strict=True):
        if matrix.shape != (expected := (len(rows[0]), width)):
            raise InputError(f"`{name}` needs one row per point, which makes shape {expected}, not {matrix.shape}.")
    return rows


@dataclass(frozen=True)
class Entry:
    name: str
    summary: str
    sizes: Sizes
    build: Callable[[int, int], Benchmark]
    """Called with the numbers of leader and follower variables, once `sizes` has accepted them."""
