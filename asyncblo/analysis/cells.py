"""The runs that make up a comparison. Each is a run directory while under way, and a file of scores afterwards."""

import re
import shutil
import threading
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from asyncblo.analysis.scores import ScoredRun
from asyncblo.analysis.serial import digest, plain, to_json
from asyncblo.api import optimize
from asyncblo.benchmarks import from_source
from asyncblo.errors import RunWarning
from asyncblo.store.durable import commit


def without_tag(method: str) -> str:
    """The name in `METHODS`. A tag, as in "psp@small", lets one method take part under several settings."""
    return method.partition("@")[0]


class Case(NamedTuple):
    """What methods are compared on."""

    benchmark: str
    max_evaluations: int | None
    max_leader_evaluations: int | None

    @property
    def budget(self) -> tuple[int | None, int | None]:
        return self.max_evaluations, self.max_leader_evaluations


@dataclass(frozen=True)
class Cell:
    benchmark: str
    method: str
    """With its tag, if it has one."""
    max_evaluations: int | None
    seed: int
    options: dict[str, Any]
    """Every setting, so that a change of a default makes another cell too."""
    max_leader_evaluations: int | None = None

    @property
    def case(self) -> Case:
        return Case(self.benchmark, self.max_evaluations, self.max_leader_evaluations)

    @cached_property
    def name(self) -> str:
        identity = plain(self) | {"method": without_tag(self.method)}
        if self.max_leader_evaluations is None:  # as in earlier releases, so that their scores are found
            del identity["max_leader_evaluations"]
        benchmark = re.sub(r"[^\w+]", "_", self.benchmark)
        return f"{benchmark}-{identity['method']}-seed{self.seed}-{digest(identity, 12)}"

    def saved_scores(self, directory: Path) -> ScoredRun | None:
        """None until the cell has finished. A damaged file counts as none, and is made again."""
        try:
            return ScoredRun.from_json((directory / f"{self.name}.json").read_text())
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def run(self, directory: Path, stop: threading.Event, *, keep: bool = False) -> ScoredRun | None:
        """Start or resume the run, and save its scores. None if it was stopped first."""
        if saved := self.saved_scores(directory):  # by another comparison in the same directory
            return saved
        problem = from_source(self.benchmark)
        with warnings.catch_warnings(action="ignore", category=RunWarning):
            result = optimize(
                problem,
                method=without_tag(self.method),
                seed=self.seed,
                max_evaluations=self.max_evaluations,
                max_leader_evaluations=self.max_leader_evaluations,
                options=self.options,
                checkpoint=directory / self.name,
                progress=False,
                stop=stop,
            )
        if result.stop_reason == "interrupted":
            return None
        scores = ScoredRun.of(problem, result)
        commit(directory / f"{self.name}.json", to_json(scores).encode())
        if not keep:
            shutil.rmtree(directory / self.name, ignore_errors=True)
        return scores
