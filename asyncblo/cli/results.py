"""A run's result, for a reader or as JSON."""

from collections.abc import Container

from asyncblo.analysis.serial import plain, to_json
from asyncblo.analysis.text import summary
from asyncblo.analysis.text.bilevel import benchmark_scores
from asyncblo.cli.commands import as_typed
from asyncblo.cli.streams import say, show
from asyncblo.engine.result import Result
from asyncblo.reading import AnyResult


def show_result(result: AnyResult, *, as_json: bool, already_said: Container[str] = ()) -> None:
    for warning in dict.fromkeys(result.warnings):
        if warning not in already_said:
            say(f"Warning: {warning}")
    if as_json:
        show(to_json(plain(result) | ({"scores": benchmark_scores(result)} if isinstance(result, Result) else {})))
    else:
        show(summary(result, result.directory and as_typed(result.directory), "--json gives"))
