"""A run's result, for a reader or as JSON."""

from collections.abc import Container

from asyncblo.analysis.scores import Scores, score
from asyncblo.analysis.serial import plain, to_json
from asyncblo.benchmarks import from_source
from asyncblo.cli.answers import answers_table
from asyncblo.cli.commands import as_typed
from asyncblo.cli.offline_summary import offline_summary
from asyncblo.cli.streams import say, show
from asyncblo.cli.tables import table
from asyncblo.cli.tuning_summary import tuning_summary
from asyncblo.display.wording import counted, duration, harmless, number, stop_in_words
from asyncblo.engine.result import Result
from asyncblo.errors import InputError
from asyncblo.offline.result import OfflineResult
from asyncblo.reading import AnyResult
from asyncblo.tuning.result import TuningResult


def show_result(result: AnyResult, *, as_json: bool, already_said: Container[str] = ()) -> None:
    for warning in dict.fromkeys(result.warnings):
        if warning not in already_said:
            say(f"Warning: {warning}")
    if isinstance(result, TuningResult):
        show(to_json(result) if as_json else tuning_summary(result))
        return
    if isinstance(result, OfflineResult):
        show(to_json(result) if as_json else offline_summary(result))
        return
    scores = _scores(result)
    if as_json:
        show(to_json(plain(result) | {"scores": scores}))
    else:
        show("\n\n".join(filter(None, (_summary(result, scores), answers_table(result)))))


def _scores(result: Result) -> Scores | None:
    """None unless the run is of a benchmark."""
    try:
        benchmark = from_source(result.source or "")
    except InputError:
        return None
    return score(benchmark, result) if plain(benchmark.describe()) == plain(result.problem) else None


def _summary(result: Result, scores: Scores | None) -> str:
    effort = f"{counted(result.generations, 'generation')}, {duration(result.seconds)}"
    levels = f"{result.leader_evaluations:,} leader, {result.follower_evaluations:,} follower"
    responses = counted(result.respond_calls, "call") + _failed(result.failed_respond_calls)
    facts = {
        "Problem": result.source if scores else result.problem["name"] or result.source,
        "Method": f"{result.method}, seed {result.seed}",
        "Status": f"{stop_in_words(result.stop_reason)} ({effort})",
        "Evaluations": f"{result.evaluations:,} ({levels}){_failed(result.failed_evaluations)}",
        "Saved": result.saved_evaluations and f"{counted(result.saved_evaluations, 'evaluation')} of known points",
        "Retries": result.retries and f"{result.retries:,}",
        "Respond": responses if result.respond_calls else None,
        "Answers": f"{len(result.x):,}" if len(result.x) else "none that is feasible",
        "Optimality": result.optimality and result.optimality.summary,
    }
    if scores and scores.igd is not None:
        facts["IGD"] = f"{number(scores.igd)} ({number(scores.normalised_igd)} normalised)"
    if scores and scores.follower_distance is not None:
        facts["Distance"] = f"at most {number(scores.follower_distance, 2)} from the follower's true optimal set"
    facts["Directory"] = result.directory and as_typed(result.directory)
    return table([(name, harmless(fact)) for name, fact in facts.items() if fact], left=2)


def _failed(count: int) -> str:
    return f"; {count:,} failed" if count else ""
