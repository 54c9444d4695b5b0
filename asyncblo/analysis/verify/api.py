"""`verify`."""

import math
import numbers
import threading
import warnings
from dataclasses import replace
from itertools import chain

import numpy as np

from asyncblo.analysis.verify.task import Plan, VerifyTask
from asyncblo.analysis.verify.verdict import Verdict, save
from asyncblo.api import Start
from asyncblo.benchmarks import from_source
from asyncblo.engine.budget import Budget
from asyncblo.engine.result import Result
from asyncblo.engine.task import Standing
from asyncblo.errors import InputError, RunError, RunWarning
from asyncblo.evaluators import Where
from asyncblo.problem import ROLES, Problem
from asyncblo.reading import Run, result_of
from asyncblo.search.selection import spread_rows
from asyncblo.sources.loading import PROBLEM_FILE, load_problem

TOLERANCE = 1e-3
SHARE_OF_RUN, MOST_EVALUATIONS = 0.25, 50_000  # by default
FEW_SEARCHES, SEARCHES = 3, 10  # likewise
LEAST_EACH = 50  # evaluations in a search
REEVALUATED = 0.1  # the most of the budget


def verify(
    run: Run,
    problem: Problem | None = None,
    *,
    max_evaluations: int | None = None,
    answers: int | None = None,
    tolerance: float = TOLERANCE,
    seed: int = 0,
    workers: int | None = None,
    executor: Where = None,
    progress: bool | None = None,
    stop: threading.Event | None = None,
) -> Verdict:
    """A second opinion: search the follower afresh at a spread of the answers, and see whether their y can be beaten.

    It also checks that the stored values reproduce. A pass is evidence, not proof. If the run has a directory, the
    verdict is kept there for the report. The arguments that are not explained here work as for `optimize`.

    Args:
        run: A bilevel result, or its run directory.
        problem: As it is now. By default it is loaded from where the run says that it is defined.
        max_evaluations: Of both levels. By default a quarter of the run's, up to 50,000, or enough for 3 searches.
        answers: At how many to search. By default up to ten, as the budget allows.
        tolerance: The largest `Check.gain` that passes.

    Raises:
        RunError: A function now fails at every point.
    """
    result = verifiable(run)
    problem = _same_shape(result, problem_of(result.source) if problem is None else problem)
    plan = plan_for(result, max_evaluations, answers, tolerance, seed)
    start = Start(seed, Budget(plan.max_evaluations), workers, executor, None, None, progress, stop)
    task = VerifyTask.of(result, problem, plan)
    try:
        verdict = start.block_on(task)
    except RunError as error:  # an earlier pass must not stay on show
        summary = f"Failed: the check could not be made. {str(error).splitlines()[0]}"
        _keep(replace(task.inquiry.verdict(Standing(stop_reason="failed")), passed=False, summary=summary), result)
        raise
    if verdict.stop_reason == "checked":
        _keep(verdict, result)
    return verdict


def _keep(verdict: Verdict, result: Result) -> None:
    try:
        if result.directory:
            save(verdict, result)
    except InputError as error:
        warnings.warn(f"The verdict is not kept for the report. {error}", RunWarning, stacklevel=3)


def verifiable(run: Run) -> Result:
    result = result_of(run)
    if not isinstance(result, Result):
        raise InputError("Only a bilevel run can be verified. A tuning or an offline run has no follower to search.")
    return result


def problem_of(source: str | None) -> Problem:
    if not source:
        raise InputError("This run does not record where its problem is defined. Give the problem, or its file, too.")
    return load_problem(source) if PROBLEM_FILE.fullmatch(source) else from_source(source)


def plan_for(result: Result, budget: int | None, answers: int | None, tolerance: float, seed: int) -> Plan:
    if not (isinstance(tolerance, numbers.Real) and 0 <= tolerance < math.inf):
        raise InputError(f"`tolerance` must be a finite number, 0 or more, not {tolerance!r}.")
    if not (answers is None or (isinstance(answers, numbers.Integral) and answers > 0)):
        raise InputError(f"`answers` must be a whole number above 0, not {answers!r}.")
    # A follower with several objectives has a front to be traced as well.
    usual, count = LEAST_EACH * (result.y.shape[1] + 2) * min(result.follower_objectives.shape[1], 2), len(result.x)
    default = max(
        int(min(SHARE_OF_RUN * result.evaluations, MOST_EVALUATIONS)), usual * min(answers or FEW_SEARCHES, count)
    )
    budget = Budget(budget).max_evaluations or default
    searches = min(answers or int(np.clip(budget // usual, 1, SEARCHES)), count)
    if budget < LEAST_EACH * searches:
        raise InputError(
            f"Each search needs {LEAST_EACH} evaluations at least, so give {LEAST_EACH * searches:,} or more."
        )
    again = max(searches, int(REEVALUATED * budget / 2))
    spreads = (spread_rows(result.leader_objectives, size).tolist() for size in (max(searches - 1, 1), again))
    # The knee comes first, as the answer that is likeliest to be used.
    rows = np.array(list(dict.fromkeys(chain([result.choose().row], *spreads)))[:again])
    return Plan(rows, searches, budget, float(tolerance), seed)


def _same_shape(result: Result, problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a Problem(leader=..., follower=...) or a benchmark(name), not {problem!r}.")
    described = problem.describe()
    for role in ROLES:
        for part in ("variables", "objectives", "constraints"):
            then, now = (
                [entry["name"] if part == "variables" else entry for entry in description[role][part]]
                for description in (result.problem, described)
            )
            if then != now:
                raise InputError(
                    f"The {role}'s {part} were {then[:9]} in the run, and are {now[:9]} now, so its answers cannot be "
                    "checked against this problem. A new run can begin from them with a warm start."
                )
    return problem
