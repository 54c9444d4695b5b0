"""A bilevel run's result, for a reader."""

from collections.abc import Iterator

from asyncblo.analysis.scores import Scores, score
from asyncblo.analysis.serial import plain
from asyncblo.analysis.text.answers import Column, columns_table, rows_to_show
from asyncblo.benchmarks import from_source
from asyncblo.display.wording import counted, duration, harmless, number, stop_in_words
from asyncblo.engine.result import Result
from asyncblo.errors import InputError
from asyncblo.problem.variables import Real, from_description, native


def benchmark_scores(result: Result) -> Scores | None:
    """None unless the run is of a benchmark."""
    try:
        benchmark = from_source(result.source or "")
    except InputError:
        return None
    return score(benchmark, result) if plain(benchmark.describe()) == plain(result.problem) else None


def facts(result: Result) -> dict[str, object]:
    scores = benchmark_scores(result)
    effort = f"{counted(result.generations, 'generation')}, {duration(result.seconds)}"
    levels = f"{result.leader_evaluations:,} leader, {result.follower_evaluations:,} follower"
    responses = counted(result.respond_calls, "call") + _failed(result.failed_respond_calls)
    facts: dict[str, object] = {
        "Problem": result.source if scores else result.problem["name"] or result.source,
        "Method": f"{result.method}, seed {result.seed}",
        "Status": f"{stop_in_words(result.stop_reason)} ({effort})",
        "Evaluations": f"{result.evaluations:,} ({levels}){_failed(result.failed_evaluations)}",
        "Saved": result.saved_evaluations and f"{counted(result.saved_evaluations, 'evaluation')} of known points",
        "Retries": result.retries and f"{result.retries:,}",
        "Respond": responses if result.respond_calls else None,
        "Answers": f"{len(result.x):,}" if len(result.x) else "none that is feasible",
        "Predicted": result.predicted and f"the {' and the '.join(result.predicted)}: from a table, and not measured",
        "Optimality": result.optimality and result.optimality.summary,
    }
    if scores and scores.igd is not None:
        facts["IGD"] = f"{number(scores.igd)} ({number(scores.normalised_igd)} normalised)"
    if scores and scores.follower_distance is not None:
        facts["Distance"] = f"at most {number(scores.follower_distance, 2)} from the follower's true optimal set"
    return facts


def _failed(count: int) -> str:
    return f"; {count:,} failed" if count else ""


def answers(result: Result, more: str) -> str:
    if not len(result.x):
        return ""
    rows = rows_to_show(result.leader_objectives)
    return columns_table(list(_columns(result, rows)), rows, len(result.x), "answer", more)


def _columns(result: Result, rows: list[int]) -> Iterator[Column]:
    for role, objectives in (("leader", result.leader_objectives), ("follower", result.follower_objectives)):
        for objective, values in zip(result.problem[role]["objectives"], objectives[rows].T, strict=True):
            yield [
                harmless(objective["name"]) + " (predicted)" * (role in result.predicted),
                *(number(value, 5) for value in values),
            ]
    for role, points in (("leader", result.x), ("follower", result.y)):
        for description, values in zip(result.problem[role]["variables"], points[rows].T, strict=True):
            variable = from_description(description)
            cells = map(number, values) if isinstance(variable, Real) else map(harmless, native(variable, values))
            yield [harmless(description["name"]), *cells]
