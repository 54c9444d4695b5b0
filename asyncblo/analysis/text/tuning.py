"""A tuning's result, for a reader."""

import math

from asyncblo.analysis.text.tables import table
from asyncblo.commands.placeholders import as_text
from asyncblo.display.wording import counted, duration, harmless, number, stop_in_words
from asyncblo.tuning.result import TuningResult

MOST_INSTANCES = 20


def details(result: TuningResult, more: str) -> list[str]:
    rows = [(harmless(name), harmless(as_text(value))) for name, value in result.parameters.items()]
    return [table([("PARAMETER", "VALUE"), *rows], left=2), _instances(result, more)] if rows else []


def facts(result: TuningResult) -> dict[str, object]:
    effort = f"{counted(result.generations, 'generation')}, {duration(result.seconds)}"
    failed = f"; {result.failed_calls:,} failed" if result.failed_calls else ""
    solving = result.parameters and result.tuning["threshold"] is not None
    return {
        "Tuning": result.tuning["name"] or result.source,
        "Seed": str(result.seed),
        "Status": f"{stop_in_words(result.stop_reason)} ({effort})",
        "Calls": f"{result.calls:,} on {counted(result.configurations, 'configuration')}{failed}",
        "Retries": result.retries and f"{result.retries:,}",
        "Best": f"mean error {number(result.mean_error, 6)}" if result.parameters else "none has all its results",
        "Solved": solving and f"{len(result.solved):,} of {counted(len(result.errors), 'instance')}",
    }


def _instances(result: TuningResult, more: str) -> str:
    rows: list[tuple[str, ...] | str] = [("INSTANCE", "ERROR", "RUNS", "")]
    for name, error in list(result.errors.items())[:MOST_INSTANCES]:
        shown = "failed" if math.isnan(error) else number(error, 5)
        rows.append((harmless(name), shown, f"{result.runs[name]:,}", "solved" * (name in result.solved)))
    if (hidden := len(result.errors) - MOST_INSTANCES) > 0:
        rows.append(f"{more} {counted(hidden, 'more instance')}.")
    return table(rows)
