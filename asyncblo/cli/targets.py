"""TARGET: a benchmark, `file.toml`, `file.py` or `file.py:name`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from asyncblo.analysis.serial import digest
from asyncblo.benchmarks import from_source
from asyncblo.cli.commands import STARTED_IN, as_typed, command
from asyncblo.cli.streams import say
from asyncblo.engine.manifest import Manifest
from asyncblo.errors import InputError
from asyncblo.problem import Problem
from asyncblo.sources.loading import PROBLEM_FILE, load_problem
from asyncblo.store import RunDirectory
from asyncblo.tuning.declaration import Tuning

P = TypeVar("P", Problem, Tuning)


@dataclass(frozen=True)
class Target(Generic[P]):
    problem: P
    name: str

    def default_directory(self, method: str, seed: int | None, settings: object) -> Path:
        """The same request gives the same directory, and so resumes. An edited file gives another, and is told so."""
        problem = self.problem
        request = [problem.source, problem.describe(), problem.checksum, seed, settings]
        directory = directory_for(self.name, method, request)
        stem = directory.name.rpartition("-")[0]
        if not RunDirectory(STARTED_IN / directory).holds_run():
            for _, earlier in sorted(self._runs_before_an_edit(stem, seed))[-1:]:
                say(
                    f"The problem has changed since the run in {as_typed(earlier)}, so this starts a new run.\n"
                    f"To carry on with that one instead: {command('resume', as_typed(earlier))}"
                )
        return directory

    def _runs_before_an_edit(self, stem: str, seed: int | None) -> Iterator[tuple[float, Path]]:
        """Each with the time when it was last used."""
        for path in STARTED_IN.glob(f"checkpoints/{stem}-*"):
            with suppress(InputError, OSError):
                was = Manifest.read(RunDirectory(path))
                same_request = was.source == self.problem.source and seed in (None, was.seed)
                if same_request and was.checksum != self.problem.checksum:
                    yield path.stat().st_mtime, path


def directory_for(name: str, method: str, request: object) -> Path:
    return Path("checkpoints", "-".join((re.sub(r"[^\w+-]+", "_", name)[:40], method, digest(request, 6))))


def find_target(text: str) -> Target[Problem]:
    if match := PROBLEM_FILE.fullmatch(text):
        problem = load_problem(text)
        variable = None if match["variable"] == "problem" else match["variable"]
        return Target(problem, problem.name or variable or Path(match["toml"] or match["python"]).stem)
    try:
        problem = from_source(text)
    except InputError as error:
        if text and RunDirectory(text).holds_run():
            raise InputError(f"{text} is a run directory. To resume it: {command('resume', text)}") from None
        raise InputError(f"{error} For a problem of your own, give file.toml, file.py or file.py:name.") from None
    return Target(problem, str(problem.source))
