"""`asyncblo status`."""

from asyncblo.cli import flags
from asyncblo.cli.commands import as_typed, command
from asyncblo.cli.results import show_result
from asyncblo.cli.streams import say
from asyncblo.reading import load


def status(directory: flags.Directory, as_json: flags.Json = False) -> None:
    """Show a run's result so far.

    It runs none of your code, changes nothing, and works while the run goes on.
    """
    result = load(directory)
    show_result(result, as_json=as_json)
    if result.stop_reason in ("interrupted", "failed") and not as_json:
        say(f"To resume: {command('resume', as_typed(directory), *([] if result.source else ['FILE.py']))}")
