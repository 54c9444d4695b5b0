"""A verification as the engine carries it out, so that it has the workers, retries and budget of any run."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from asyncblo.analysis.verify.jobs import Challenge, Outcome
from asyncblo.analysis.verify.reproduction import Again, Reproduce, mismatches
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
    again: Again
    found: list[Outcome] = field(default_factory=list)
    state: int = 0

    async def step(self, context: Context) -> None:
        plan, described, result = self.plan, self.problem.describe(), self.result
        x, y = (
            translated(points[plan.rows], result.problem[role], described[role], level)
            for points, role, level in zip((result.x, result.y), ROLES, self.problem.levels, strict=True)
        )
        self.again = await context.collect(await context.submit(job := Reproduce(x, y)))
        if self._broken:
            return
        each, noisy = (plan.max_evaluations - sum(job.limit)) // plan.searches, self.problem.follower.noisy
        jobs = [Challenge(self._answer(place), each, noisy) for place in range(plan.searches)]
        async for outcome in outcomes(context, jobs):
            self.found.append(outcome)

    def stop_reason(self, remaining: Allowance) -> str | None:
        return "checked" if len(self.found) == self.plan.searches or self._broken else None

    @property
    def _broken(self) -> bool:
        """Whether the follower's function failed at every point so far, so that a search would only fail more."""
        return bool(self.again.answers.size) and all(pairs.follower.failed.all() for pairs in self.again)

    @property
    def generation(self) -> int:
        return 0

    def verdict(self, standing: Standing, *_: object) -> Verdict:
        plan, checks, count = self.plan, tuple(map(self._check, range(len(self.found)))), self.again.answers.size
        faults = mismatches(self.result, self.problem, plan.rows[:count], self.again)
        complete = len(checks) == plan.searches
        compared = count * (not all(level.noisy for level in self.problem.levels))
        kept = [self.found[place].rival if check.beaten else self._answer(place) for place, check in enumerate(checks)]
        arrays: dict[str, Any] = tables(Pairs.join((Pairs.empty(self.problem.shape), *kept)).best(), self.problem)
        return Verdict(
            passed=complete and not faults and not any(check.beaten for check in checks),
            summary=summary_of(checks, compared, len(faults), plan.tolerance, complete=complete),
            checks=tuple(sorted(checks, key=lambda check: check.row)),
            mismatches=faults,
            answers=len(self.result.x),
            reevaluated=count,
            tolerance=plan.tolerance,
            evaluations=standing.evaluations,
            max_evaluations=plan.max_evaluations,
            seed=plan.seed,
            stop_reason=standing.stop_reason,
            warnings=tuple(self._warnings(standing)),
            fingerprint=fingerprint(self.result),
            _corrected=replace(self.result, **arrays, problem=self.problem.describe(), optimality=None, directory=None),
        )

    def _check(self, place: int) -> Check:
        outcome, answer, (upper, lower) = self.found[place], self._answer(place), self.problem.levels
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

    def _answer(self, place: int) -> Pairs:
        return self.again.answers.take(slice(place, place + 1))

    def _warnings(self, standing: Standing) -> list[str]:
        leader, follower = self.problem.levels
        warnings = ["The follower is noisy, so its stored values were not compared."] * follower.noisy
        if leader.noisy:
            warnings.append(
                'The leader is noisy, so its stored values were not compared, and "at worst" includes bad luck.'
            )
        if failed := standing.failed_evaluations:
            warnings.append(f"{failed:,} of the check's {standing.evaluations:,} evaluations failed.")
        return warnings


@dataclass(frozen=True)
class VerifyTask(Task[Verdict]):
    inquiry: Inquiry

    @classmethod
    def of(cls, result: Result, problem: Problem, plan: Plan) -> Self:
        inquiry = Inquiry(result, problem, plan, Again(*[Pairs.empty(problem.shape)] * 2))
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
