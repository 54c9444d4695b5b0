"""A verdict of `verify`, for a reader."""

from asyncblo.analysis.columns import Front
from asyncblo.analysis.verify.verdict import Check, Verdict
from asyncblo.display.wording import counted, harmless, number
from asyncblo.engine.result import Result

MOST_MISMATCHES = 5


def verdict_rows(verdict: Verdict, result: Result) -> list[list[str]]:
    """A table with a heading."""
    leader, follower = (list(map(harmless, Front.of(result, role).names)) for role in ("leader", "follower"))
    head = ["#", "", "Gain", *(f"{name} better by" for name in follower)]
    head += [text for name in leader for text in (name, "at worst")]
    return [head, *(_row(check, len(follower)) for check in verdict.checks)]


def verdict_notes(verdict: Verdict) -> list[str]:
    notes = list(verdict.mismatches[:MOST_MISMATCHES])
    notes.append(
        f"It searched the follower at {len(verdict.checks):,} of {counted(verdict.answers, 'answer')} and evaluated "
        f"{verdict.reevaluated:,} again, in {verdict.evaluations:,} of {verdict.max_evaluations:,} evaluations. A gain "
        "of 1 is the typical change in an objective when y moves a tenth of the way across its box."
    )
    notes.append(
        '"At worst" is what the leader gets at that x if the follower picks, of the optimal responses found, '
        "the worst for it."
        + " * marks where one of them breaks the leader's constraints or makes it fail."
        * any(check.worst_is_infeasible for check in verdict.checks)
    )
    return notes


def _row(check: Check, objectives: int) -> list[str]:
    improvement = [number(value, 2) for value in check.follower_improvement] or ["-"] * objectives
    outcomes = zip(check.leader_objectives, check.worst_leader_objectives, strict=True)
    leader = [
        text for own, worst in outcomes for text in (number(own), number(worst) + "*" * check.worst_is_infeasible)
    ]
    return [str(check.row + 1), "BEATEN" if check.beaten else "holds", number(check.gain, 2), *improvement, *leader]
