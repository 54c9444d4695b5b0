"""Methods side by side on benchmarks, over several seeds."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from asyncblo.analysis.cells import Cell
from asyncblo.analysis.pool import Failure, run_cells
from asyncblo.analysis.scores import ScoredRun
from asyncblo.errors import InputError


class Comparison:
    """Some cells, and what is known of them. Those that finished in `directory` before are not run again."""

    def __init__(self, cells: Sequence[Cell], directory: Path) -> None:
        self.cells = cells
        self.directory = _prepared(directory)
        self.outcomes: dict[str, ScoredRun | Failure] = {
            cell.name: scores for cell in cells if (scores := cell.saved_scores(self.directory))
        }
        """By the cell's name."""

    def run(
        self, workers: int, stop: threading.Event, *, keep: bool = False
    ) -> Iterator[tuple[Cell, ScoredRun | Failure]]:
        missing = [cell for cell in self.cells if cell.name not in self.outcomes]
        with closing(run_cells(missing, self.directory, workers, stop, keep=keep)) as ended:
            for cell, outcome in ended:
                self.outcomes[cell.name] = outcome
                yield cell, outcome


def _prepared(directory: Path) -> Path:
    directory = directory.expanduser().absolute()
    try:
        directory.mkdir(parents=True, exist_ok=True)
        if not os.access(directory, os.W_OK | os.X_OK):
            raise PermissionError("it is read-only")
    except OSError as error:
        raise InputError(
            f"Cannot keep the comparison in {directory}: {error.strerror or error}. "
            "Choose a directory that you can write to."
        ) from None
    return directory
