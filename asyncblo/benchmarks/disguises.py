"""A benchmark with its conveniences taken away: tidy units, variables in order, and a y that mostly equals x."""

import numbers
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from asyncblo.arrays import Floats
from asyncblo.benchmarks.definition import Benchmark, Optimum, Tables, as_rows
from asyncblo.errors import InputError
from asyncblo.problem import Level
from asyncblo.problem.variables import Real

_DECADES = 6  # by which a unit may change, either way
_VARIABLE_SHIFT = 5  # in widths of the variable's range
_OBJECTIVE_SHIFT = 100  # in the objective's original units
_CONSTRAINT_FACTOR = 2  # small, because the feasibility tolerance stays as it is
_BEND = 0.6  # the largest log k of a warp


def disguise(benchmark: Benchmark, seed: int) -> Benchmark:
    """The same problem, as it might come from someone's simulator.

    Each level's variables are shuffled, shifted, reversed at random and given new units. Objectives are shifted and
    scaled, and constraints are scaled. Each follower variable is also warped within its bounds, by an amount that
    depends on all of x. The leader's true front is the same but for its units, and every score is in plain units.

    Args:
        benchmark: Its functions must be vectorized, and its variables a list of real ranges, as in all built-in ones.
        seed: Picks the disguise.
    """
    if not isinstance(benchmark, Benchmark):
        raise InputError(f"Only a benchmark can be disguised, such as benchmark('DS1'), not {benchmark!r}.")
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"The seed of a disguise must be a whole number, 0 or more, not {seed!r}.")
    rng = np.random.default_rng(seed)
    variables = _Variables(benchmark, rng)
    leader, follower = (_Function(level, variables, rng) for level in benchmark.levels)
    label = benchmark.source or benchmark.name
    return _Disguised(
        replace(benchmark.leader, function=leader, variables=variables.x.bounds),
        replace(benchmark.follower, function=follower, variables=variables.y.bounds),
        tolerance=benchmark.tolerance,
        name=label and f"{label}~{seed}",
        source=benchmark.source and f"{benchmark.source}~{seed}",
        summary=benchmark.summary,
        optimum=benchmark.optimum and variables.hide(benchmark.optimum),
        optimal_set_distance=benchmark.optimal_set_distance and partial(_distance, benchmark, variables),
        original=benchmark,
        variables=variables,
        functions=(leader, follower),
    )


def _units(rng: np.random.Generator, size: int) -> Floats:
    return np.power(10.0, rng.uniform(-_DECADES, _DECADES, size))


class _Axes:
    """One level's variables. Both its disguised and its plain values map to the unit box, in the plain order."""

    def __init__(self, level: Level, rng: np.random.Generator) -> None:
        ranges = [(v.low, v.high) for v in level.space.variables if isinstance(v, Real) and not (v.log or v.count)]
        size = len(level.variables)
        if len(ranges) < size or level.space.names or not level.vectorized:
            raise InputError("A disguise needs vectorized functions, and variables that are a list of real ranges.")
        self.low, self.high = np.array(ranges).T.copy()
        self.span = self.high - self.low
        self.columns = rng.permutation(size)  # where each plain variable is found
        self.order = np.argsort(self.columns)
        shift, unit = rng.uniform(-_VARIABLE_SHIFT, _VARIABLE_SHIFT, size) * self.span, _units(rng, size)
        ends = np.array([self.low + shift, self.high + shift]) * unit * rng.choice([-1.0, 1.0], size)
        self.start, self.length = ends[0], ends[1] - ends[0]
        self.bounds = [(low, high) for low, high in np.sort(ends, axis=0).T[self.order].tolist()]

    def unit(self, disguised: Floats) -> Floats:
        # `take` keeps rows contiguous. Indexing does not, and sums would then round differently in a batch.
        unit: Floats = ((disguised.take(self.columns, axis=1) - self.start) / self.length).clip(0, 1)
        return unit

    def plain(self, unit: Floats) -> Floats:
        values: Floats = np.minimum(self.low + unit * self.span, self.high)
        return values

    def disguised(self, unit: Floats) -> Floats:
        low, high = np.array(self.bounds).T
        values: Floats = (self.start + unit * self.length).take(self.order, axis=1).clip(low, high)
        return values


def _warp(unit: Floats, log_k: Floats) -> Floats:
    """Strictly increasing from 0 to 1. Negating `log_k` gives the inverse."""
    stretched = unit * np.exp(log_k)
    return stretched / (stretched + (1 - unit))


class _Variables:
    def __init__(self, original: Benchmark, rng: np.random.Generator) -> None:
        self.x, self.y = (_Axes(level, rng) for level in original.levels)
        shape = len(self.y.low), len(self.x.low)
        directions = rng.uniform(0.5, 1, shape) * rng.choice([-1.0, 1.0], shape)
        norms = rng.uniform(0.8, 1.2, (shape[0], 1))
        self.waves = 2 * np.pi * norms * directions / np.linalg.norm(directions, axis=1, keepdims=True)
        self.phases = rng.uniform(0, 2 * np.pi, shape[0])

    def _log_k(self, unit_x: Floats) -> Floats:
        # Not a matrix product, whose rounding can change with the number of rows.
        log_k: Floats = _BEND * np.sin(np.einsum("ij,kj->ik", unit_x, self.waves) + self.phases)
        return log_k

    def plain(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        unit_x = self.x.unit(x)
        return self.x.plain(unit_x), self.y.plain(_warp(self.y.unit(y), self._log_k(unit_x)))

    def hide(self, optimum: Optimum) -> Optimum:
        unit_x, unit_y = ((v[None] - axes.low) / axes.span for v, axes in ((optimum.x, self.x), (optimum.y, self.y)))
        y = self.y.disguised(_warp(unit_y, -self._log_k(unit_x)))
        return replace(optimum, x=self.x.disguised(unit_x)[0], y=y[0])


class _Function:
    """One level's function, from disguised variables to disguised values."""

    def __init__(self, level: Level, variables: _Variables, rng: np.random.Generator) -> None:
        self.function, self.variables = level.function, variables
        self.count, constraints = level.outputs.objective_count, level.outputs.constraint_count
        self.shift = np.append(rng.uniform(-_OBJECTIVE_SHIFT, _OBJECTIVE_SHIFT, self.count), np.zeros(constraints))
        self.scale = np.append(_units(rng, self.count), _CONSTRAINT_FACTOR ** rng.uniform(-1, 1, constraints))

    def __call__(self, x: Floats, y: Floats) -> Floats:
        values = np.reshape(self.function(*self.variables.plain(x, y)), (len(x), len(self.scale)))
        disguised: Floats = (values + self.shift) * self.scale
        return disguised

    def disguised_objectives(self, plain: Floats) -> Floats:
        return (plain + self.shift[: self.count]) * self.scale[: self.count]

    def plain_objectives(self, disguised: Floats) -> Floats:
        return disguised / self.scale[: self.count] - self.shift[: self.count]


def _distance(original: Benchmark, variables: _Variables, x: Floats, y: Floats) -> Floats:
    assert original.optimal_set_distance is not None
    return original.optimal_set_distance(*variables.plain(x, y))


@dataclass(frozen=True, eq=False, kw_only=True)
class _Disguised(Benchmark):
    original: Benchmark = field(repr=False)
    variables: _Variables = field(repr=False)
    functions: tuple[_Function, _Function] = field(repr=False)

    @cached_property
    def reference_front(self) -> Floats | None:
        if self.original.reference_front is None:
            return None
        front = self.functions[0].disguised_objectives(self.original.reference_front)
        front.flags.writeable = False
        return front

    def plain(self, x: ArrayLike, y: ArrayLike, leader_objectives: ArrayLike, follower_objectives: ArrayLike) -> Tables:
        return self.original.plain(*self._unmasked(x, y, leader_objectives, follower_objectives))

    def igd(self, leader_objectives: ArrayLike, normalised: bool = False) -> float | None:
        return self.original.igd(self._unmasked_front(leader_objectives), normalised)

    def gd(self, leader_objectives: ArrayLike) -> float | None:
        return self.original.gd(self._unmasked_front(leader_objectives))

    def score(
        self, x: ArrayLike, y: ArrayLike, leader_objectives: ArrayLike, follower_objectives: ArrayLike
    ) -> dict[str, float]:
        return self.original.score(*self._unmasked(x, y, leader_objectives, follower_objectives))

    def _unmasked_front(self, leader_objectives: ArrayLike) -> Floats:
        (front,) = as_rows(leader_objectives=(leader_objectives, self.functions[0].count))
        return self.functions[0].plain_objectives(front)

    def _unmasked(self, *tables: ArrayLike) -> Tables:
        x, y, leader, follower = super().plain(*tables)
        return (
            *self.variables.plain(x, y),
            self.functions[0].plain_objectives(leader),
            self.functions[1].plain_objectives(follower),
        )
