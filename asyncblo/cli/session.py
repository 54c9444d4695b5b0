"""One start of a run of any kind: its workers, its signals, and showing how it ended."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from asyncblo import events
from asyncblo.cli.commands import STARTED_IN, as_typed, command
from asyncblo.cli.interruption import Interruption
from asyncblo.cli.placement import Placement
from asyncblo.cli.results import show_result
from asyncblo.cli.streams import reserve_stdout
from asyncblo.errors import RunError, RunWarning
from asyncblo.reading import AnyResult


@dataclass(frozen=True)
class Session:
    """The flags that belong to this start, and not to the run. It is made before any of the user's code can print."""

    placement: Placement
    as_json: bool
    quiet: bool

    def __post_init__(self) -> None:
        if self.as_json:
            reserve_stdout()

    def carry_out(self, run: Callable[..., AnyResult], directory: Path) -> None:
        """`run` is `optimize` or its like, with the arguments that belong to the run filled in."""
        displayed = set()

        def note(event: events.Event) -> None:
            if isinstance(event, events.Notice):
                displayed.add(event.message)

        warnings.simplefilter("ignore", RunWarning)
        with self.placement.opened() as (workers, executor):
            interruption = Interruption(self._resume_command(directory))  # until now, a signal just exits
            try:
                result = run(
                    workers=workers,
                    executor=executor,
                    checkpoint=STARTED_IN / directory.expanduser(),
                    on_event=None if self.quiet else note,
                    progress=not self.quiet,
                    stop=interruption.stop,
                )
            except RunError as error:
                raise RunError(f"{error}\n\n{interruption.advice}") from None
        try:
            show_result(result, as_json=self.as_json, already_said=displayed)
        finally:
            interruption.exit_if_signalled()  # also when the same Ctrl-C has ended the reader of our output

    def _resume_command(self, directory: Path) -> str:
        switches = [flag for flag, given in {"--json": self.as_json, "--quiet": self.quiet}.items() if given]
        return command("resume", as_typed(directory), *self.placement.flags(), *switches)
