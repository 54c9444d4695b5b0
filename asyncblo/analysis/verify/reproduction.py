"""Whether a result's stored values still come back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asyncblo.analysis.columns import Front
from asyncblo.arrays import Floats, Indices
from asyncblo.engine.result import Result
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench
from asyncblo.problem import ROLES, Choice, Problem
from asyncblo.problem.variables import from_description, native

PRECISION = 1e-6  # as a share of the largest value in the column
ROUNDING = 1e-12  # as a share of a value elsewhere: at an optimum of 0, the stored value is nothing but rounding
ELSEWHERE = 2  # random points


class Again(NamedTuple):
    answers: Pairs
    elsewhere: Pairs


@dataclass(frozen=True)
class Reproduce:
    x: Floats
    y: Floats

    @property
    def limit(self) -> tuple[int, int]:
        return len(self.x) + ELSEWHERE, len(self.x) + ELSEWHERE

    async def run(self, bench: Bench) -> Again:
        random = [level.box.sample(ELSEWHERE, bench.rng) for level in (bench.shape.leader, bench.shape.follower)]
        return Again(
            *[Pairs(x, y, await bench.leader(x, y), await bench.follower(x, y)) for x, y in ((self.x, self.y), random)]
        )


def mismatches(result: Result, problem: Problem, rows: Indices, again: Again) -> tuple[str, ...]:
    """A sentence on each of these answers that is no longer allowed, or gives other values."""
    faults = _out_of_bounds(result, problem, rows)
    for role, level in zip(ROLES, problem.levels, strict=True):
        front, values, others = Front.of(result, role), getattr(again.answers, role), getattr(again.elsewhere, role)
        stored = np.hstack((front.values, getattr(result, f"{role}_constraints")))
        now = np.hstack((values.objectives * level.outputs.signs, values.constraints))
        size = np.abs(np.hstack((others.objectives, others.constraints))).min(axis=0, initial=np.inf)
        largest = np.abs(stored).max(axis=0)
        slack = PRECISION * largest + ROUNDING * np.where(np.isfinite(size), size, 1)
        slack[len(front.names) :] += problem.tolerance  # an active constraint is about 0 throughout
        names = [*front.names, *result.problem[role]["constraints"]]
        for place, column in np.argwhere((np.abs(now - stored[rows]) > slack) & (not level.noisy)).tolist():
            row, change = int(rows[place]), "fails now" if values.failed[place] else f"is {now[place, column]:.9g} now"
            faults.setdefault(row, f"the {role}'s {names[column]!r} was {stored[row, column]:.9g}, and {change}")
    return tuple(f"Answer {row + 1}: {faults[row]}." for row in sorted(faults))


def _out_of_bounds(result: Result, problem: Problem, rows: Indices) -> dict[int, str]:
    faults: dict[int, str] = {}
    for role, level, points in zip(ROLES, problem.levels, (result.x, result.y), strict=True):
        for old, new, column in zip(
            result.problem[role]["variables"], level.space.variables, points[rows].T, strict=True
        ):
            for row, value in zip(rows.tolist(), native(from_description(old), column), strict=True):
                if isinstance(new, Choice):
                    allowed = value in new.choices
                else:
                    allowed = isinstance(value, int | float) and new.low <= value <= new.high
                if not allowed:
                    faults.setdefault(row, f"{old['name']!r} is {value!r}, which its declaration no longer allows")
    return faults
