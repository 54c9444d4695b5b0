"""`asyncblo list`."""

import shutil
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Annotated, Any

from typer import Argument

from asyncblo.analysis.text.tables import table
from asyncblo.benchmarks import NAMES, benchmark
from asyncblo.cli.streams import show
from asyncblo.errors import InputError
from asyncblo.methods import DEFAULT_METHOD, METHODS, settings_for
from asyncblo.offline import settings as offline
from asyncblo.tuning.settings import Settings

TUNER = "bcap"


def list_(
    method: Annotated[str | None, Argument(metavar="[METHOD]", help="Show this method's options.")] = None,
) -> None:
    """List the methods and benchmarks, or a method's options."""
    show("\n\n".join(_catalogue() if method is None else _options(method)))


def _catalogue() -> list[str]:
    methods = _marked({name: entry.summary for name, entry in METHODS.items()}, DEFAULT_METHOD)
    return [
        _explained([("METHOD", ""), *methods]),
        _explained([("OFFLINE", ""), *_marked(offline.METHODS, offline.DEFAULT_METHOD)]),
        _explained([("BENCHMARK", "VARIABLES", "OBJECTIVES", ""), *map(_benchmark_row, NAMES)]),
        "Sizes are leader+follower. Those marked * can be changed, as in DS1:100+100.\n"
        "End a benchmark with ~SEED to disguise it, as in DS1~3.\n"
        "`asyncblo list METHOD` shows a method's options, and `list bcap` the tuner's.",
    ]


def _marked(summaries: dict[str, str], default: str) -> list[tuple[str, str]]:
    return [(name, summary + " (default)" * (name == default)) for name, summary in summaries.items()]


def _benchmark_row(name: str) -> tuple[str, ...]:
    problem = benchmark(name)
    leader, follower = (len(level.variables) for level in problem.levels)
    scales = False
    for sizes in ((leader + 1, None), (None, follower + 1)):
        with suppress(InputError):
            scales = bool(benchmark(name, *sizes))
    objectives = "+".join(str(level.outputs.objective_count) for level in problem.levels)
    return name, f"{leader}+{follower}{' *' * scales}", objectives, problem.summary


def _options(method: str) -> list[str]:
    others: dict[str, tuple[str, Any]] = {
        name: (summary, offline.Settings()) for name, summary in offline.METHODS.items()
    }
    others[TUNER] = "the tuner behind `asyncblo tune`", Settings()
    if method in others:
        summary, defaults = others[method]
    else:
        defaults, summary = settings_for(method, {}), METHODS[method].summary
    rows = [("OPTION", "DEFAULT", "")]
    for option in fields(defaults):
        default, choices = getattr(defaults, option.name), option.metadata["choices"]
        meaning = option.metadata["meaning"] + (f": {', '.join(choices)}" if choices else "")
        rows.append((option.name, str(default).lower() if isinstance(default, bool) else str(default), meaning))
    return [_explained([(f"{method}:", summary)]), _explained(rows), "Change one with --set KEY=VALUE."]


def _explained(rows: Sequence[Sequence[str]]) -> str:
    """A table whose last column wraps."""
    heads = table([row[:-1] for row in rows], left=len(rows[0])).splitlines()
    indent = max(map(len, heads)) + 2
    width = max(shutil.get_terminal_size().columns, indent + 20)
    return "\n".join(
        textwrap.fill(row[-1], width, initial_indent=head.ljust(indent), subsequent_indent=" " * indent) or head
        for head, row in zip(heads, rows, strict=True)
    )
