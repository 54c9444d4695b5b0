"""A result of any kind as plain text."""

from asyncblo.analysis.text import bilevel, offline, tuning
from asyncblo.analysis.text.tables import table
from asyncblo.display.wording import harmless
from asyncblo.offline.result import OfflineResult
from asyncblo.reading import AnyResult
from asyncblo.tuning.result import TuningResult


def facts(result: AnyResult) -> dict[str, str]:
    """What was run and how it stands, by heading."""
    if isinstance(result, TuningResult):
        found = tuning.facts(result)
    else:
        found = offline.facts(result) if isinstance(result, OfflineResult) else bilevel.facts(result)
    return {name: harmless(fact) for name, fact in found.items() if fact}


def summary(result: AnyResult, directory: object, more: str) -> str:
    """`more` begins the sentence that says where the rows are that were left out."""
    rows = [*facts(result).items(), *([("Directory", harmless(directory))] if directory else [])]
    if isinstance(result, TuningResult):
        details = tuning.details(result, more)
    else:
        details = (
            offline.details(result, more) if isinstance(result, OfflineResult) else [bilevel.answers(result, more)]
        )
    return "\n\n".join(filter(None, (table(rows, left=2), *details)))
