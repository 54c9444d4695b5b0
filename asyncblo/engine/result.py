"""What a run found."""

from dataclasses import InitVar, dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.engine.budget import Budget
from asyncblo.engine.presentable import Choosable
from asyncblo.engine.trace import NO_TRACE, Trace
from asyncblo.methods.optimality import Optimality
from asyncblo.methods.pairs import Pairs
from asyncblo.problem import ROLES, Problem


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Choosable):
    """The arrays have a row per non-dominated answer, in the user's units and signs, best first objective first.

    Every row was evaluated at both levels and meets the constraints. A label of a `Choice` appears as its position,
    unless all the labels are numbers.
    """

    x: Floats
    y: Floats
    leader_objectives: Floats
    follower_objectives: Floats
    leader_constraints: Floats
    follower_constraints: Floats
    stop_reason: str
    """"converged", "exhausted", "max_generations", the name of a budget, "interrupted", "failed" or "running".

    Or "no_response": `respond` gave nothing to evaluate for thousands of x in a row.
    Or "nothing_new": the method kept asking only for points that had been evaluated.
    """
    leader_evaluations: int = 0
    follower_evaluations: int = 0
    failed_evaluations: int = 0
    """How many of those gave an exception, NaN or infinity."""
    saved_evaluations: int = 0
    """Points that came up again, or that one call gave both levels' values for. They are not in the counts above."""
    retries: int = 0
    """Further tries of points that had failed. They are not in the counts above, and no budget counts them."""
    repeated_evaluations: int = 0
    """Recorded evaluations that a resumed run had to set aside. They are not in the counts above."""
    respond_calls: int = 0
    """Calls of the problem's `respond`. They are not evaluations, and no budget counts them."""
    failed_respond_calls: int = 0
    generations: int = 0
    seconds: float = 0.0
    least_violation: float | None = None
    """When there is no answer: the smallest sum of violated constraints, if any candidate could be evaluated."""
    optimality: Optimality | None = None
    """How well the answers were checked to be optimal for the follower. None if the method does not check."""
    warnings: tuple[str, ...] = ()
    method: str
    options: dict[str, Any]
    seed: int
    budget: Budget = field(default_factory=Budget)
    problem: dict[str, Any]
    """As `Problem.describe` gives it."""
    source: str | None = None
    """Where the problem can be loaded from, if that is known."""
    directory: Path | None = None
    _trace: InitVar[Trace] = NO_TRACE

    @property
    def evaluations(self) -> int:
        return self.leader_evaluations + self.follower_evaluations

    @property
    def predicted(self) -> tuple[str, ...]:
        """The levels, "leader" or "follower", whose values are predictions from a table."""
        return tuple(role for role in ROLES if "predicted" in self.problem[role])

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method}: {len(self.x):,} answers from {self.leader_evaluations:,} leader and "
            f"{self.follower_evaluations:,} follower evaluations, {self.stop_reason}>"
        )


TABLES = tuple(column.name for column in fields(Result) if column.type is Floats)


def tables(answers: Pairs, problem: Problem) -> dict[str, Floats]:
    """The feasible answers as the arrays of a `Result`."""
    answers = answers.take(answers.violation == 0)
    answers = answers.take(np.lexsort(answers.leader.objectives.T[::-1]))
    return {
        "x": problem.leader.space.decode(answers.x),
        "y": problem.follower.space.decode(answers.y),
        "leader_objectives": answers.leader.objectives * problem.leader.outputs.signs,
        "follower_objectives": answers.follower.objectives * problem.follower.outputs.signs,
        "leader_constraints": answers.leader.constraints,
        "follower_constraints": answers.follower.constraints,
    }


def empty_tables(description: dict[str, Any]) -> dict[str, Floats]:
    parts = [(role, part) for part in ("variables", "objectives", "constraints") for role in ("leader", "follower")]
    return {name: np.empty((0, len(description[role][part]))) for name, (role, part) in zip(TABLES, parts, strict=True)}


def shortfall(answers: Pairs) -> tuple[float | None, list[str]]:
    """The least violation and a warning, if no answer is feasible."""
    if (answers.violation == 0).any():
        return None, []
    if not np.isfinite(answers.violation).any():
        return None, ["No feasible answer was found: no candidate was evaluated at both levels."]
    row = answers.violation.argmin()
    role, values = ("follower", answers.follower) if answers.follower.violation[row] else ("leader", answers.leader)
    least = float(values.violation[row])
    return least, [f"No feasible answer was found. The least violation was {least:.6g}, of the {role}'s constraints."]
