"""A verification as the engine carries it out, so that it has the workers, retries and budget of any run."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from asyncblo.analysis.columns import Front
from asyncblo.analysis.verify.jobs import Challenge, Outcome, Reproduce
from asyncblo.analysis.verify.verdict import Check, Verdict, fingerprint, summary_of
from asyncblo.arrays import Floats, Indices
from asyncblo.engine.result import Result, tables
from asyncblo.engine.task import Findings, Kind, Standing, Task
from asyncblo.engine.warm_start import translated
from asyncblo.methods.generational import outcomes
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Allowance, Context
from asyncblo.problem import ROLES, Problem
from asyncblo.store import HistoryLayout

PRECISION = 1e-6  # to which a stored value must reproduce, as a share of the largest in its column
NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Plan:
    rows: Indices
    """The answers to evaluate again. The follower is searched at the first `searches` of them."""
    searches: int
    max_evaluations: int
    tolerance: float
    seed: int


@dataclass
class Inquiry:
    """It is never resumed, since it must see the code as it is now. So it has no state to save."""

    result: Result
    problem: Problem
    plan: Plan
    again: Pairs
    found: list[Outcome] = field(default_factory=list)
    state: int = 0

    async def step(self, context: Context) -> None:
        plan, described, result = self.plan, self.problem.describe(), self.result
        x, y = (
            translated(points[plan.rows], result.problem[role], described[role], level)
            for points, role, level in zip((result.x, result.y), ROLES, self.problem.levels, strict=True)
        )
        self.again = await context.collect(await context.submit(Reproduce(x, y)))
        each, noisy = (plan.max_evaluations - 2 * len(x)) // plan.searches, self.problem.follower.noisy
        jobs = [Challenge(self.again.take(slice(row, row + 1)), each, noisy) for row in range(plan.searches)]
        async for outcome in outcomes(context, jobs):
            self.found.append(outcome)

    def stop_reason(self, remaining: Allowance) -> str | None:
        return "checked" if len(self.found) == self.plan.searches else None

    @property
    def generation(self) -> int:
        return 0

    def verdict(self, standing: Standing, *_: object) -> Verdict:
        plan, checks, mismatches = self.plan, tuple(map(self._check, range(len(self.found)))), self._mismatches()
        complete = len(checks) == plan.searches
        kept = [
            outcome.rival if check.beaten else self.again.take(slice(place, place + 1))
            for place, (check, outcome) in enumerate(zip(checks, self.found, strict=True))
        ]
        arrays: dict[str, Any] = tables(Pairs.join((Pairs.empty(self.problem.shape), *kept)).best(), self.problem)
        noisy = [role for role, level in zip(ROLES, self.problem.levels, strict=True) if level.noisy]
        warnings = [f"The {role} is noisy, so its stored values were not compared." for role in noisy]
        if standing.failed_evaluations:
            warnings.append(
                f"{standing.failed_evaluations:,} of the check's {standing.evaluations:,} evaluations failed."
            )
        return Verdict(
            passed=complete and not mismatches and not any(check.beaten for check in checks),
            summary=summary_of(checks, len(mismatches), plan.tolerance, complete=complete),
            checks=tuple(sorted(checks, key=lambda check: check.row)),
            mismatches=mismatches,
            answers=len(self.result.x),
            reevaluated=self.again.size,
            tolerance=plan.tolerance,
            evaluations=standing.evaluations,
            max_evaluations=plan.max_evaluations,
            seed=plan.seed,
            stop_reason=standing.stop_reason,
            warnings=tuple(warnings),
            fingerprint=fingerprint(self.result),
            _corrected=replace(self.result, **arrays, problem=self.problem.describe(), optimality=None, directory=None),
        )

    def _check(self, place: int) -> Check:
        outcome, answer, (upper, lower) = (
            self.found[place],
            self.again.take(slice(place, place + 1)),
            self.problem.levels,
        )
        rival, beaten = outcome.rival.take(slice(int(outcome.gain > 0))), outcome.gain > self.plan.tolerance
        responses = outcome.responses if beaten else Pairs.join((outcome.responses, answer))
        known = responses.leader.objectives[~responses.leader.failed]
        worst = known.max(axis=0) if len(known) else np.full(known.shape[1], np.inf)
        return Check(
            row=int(self.plan.rows[place]),
            beaten=beaten,
            gain=outcome.gain,
            better_y=lower.space.decode(rival.y).ravel(),
            follower_improvement=(answer.follower.objectives - rival.follower.objectives).ravel(),
            leader_objectives=answer.leader.objectives[0] * upper.outputs.signs,
            worst_leader_objectives=worst * upper.outputs.signs,
            worst_is_infeasible=bool(responses.leader.violation.any()),
            follower_front=outcome.front * lower.outputs.signs,
        )

    def _mismatches(self) -> tuple[str, ...]:
        faults: dict[int, str] = {}
        rows, result = self.plan.rows[: self.again.size], self.result
        for role, level, values in zip(
            ROLES, self.problem.levels, (self.again.leader, self.again.follower), strict=True
        ):
            front = Front.of(result, role)
            stored = np.hstack((front.values, getattr(result, f"{role}_constraints")))
            now = np.hstack((values.objectives * level.outputs.signs, values.constraints))
            # An active constraint is about 0 throughout, so it gets the slack that counts as holding.
            slack = np.repeat(
                [NEGLIGIBLE, NEGLIGIBLE + self.problem.tolerance], [len(front.names), values.constraints.shape[1]]
            )
            differs = np.abs(now - stored[rows]) > PRECISION * np.abs(stored).max(axis=0) + slack
            names = [*front.names, *result.problem[role]["constraints"]]
            for place, column in np.argwhere(differs & (not level.noisy)).tolist():
                row = int(rows[place])
                change = "fails now" if values.failed[place] else f"is {now[place, column]:.9g} now"
                faults.setdefault(
                    row,
                    f"Answer {row + 1}: the {role}'s {names[column]!r} was {stored[row, column]:.9g}, and {change}.",
                )
        return tuple(faults[row] for row in sorted(faults))


@dataclass(frozen=True)
class VerifyTask(Task[Verdict]):
    inquiry: Inquiry

    @classmethod
    def of(cls, result: Result, problem: Problem, plan: Plan) -> Self:
        inquiry = Inquiry(result, problem, plan, Pairs.empty(problem.shape))
        kind = Kind("verify", inquiry.verdict, lambda description: HistoryLayout({}, {}))
        return cls(kind, problem, problem.describe(), "verify", plan, inquiry)

    @property
    def search(self) -> Inquiry:
        return self.inquiry

    def findings(self) -> Findings:
        return Findings()

    def front(self) -> Floats:
        """The answers that have been searched."""
        return self.inquiry.result.leader_objectives[self.inquiry.plan.rows[: self.candidates()]]

    def warnings(self) -> list[str]:
        return []

    def candidates(self) -> int:
        return len(self.inquiry.found)
