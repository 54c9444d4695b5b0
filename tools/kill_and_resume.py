"""Kill real runs with SIGKILL, resume them, and compare each with its unbroken run bit for bit.

.venv/bin/python tools/kill_and_resume.py [--kills 100] [--method auto]
"""

import argparse
import multiprocessing
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from importlib import import_module
from itertools import count, cycle
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

import asyncblo
from asyncblo.arrays import Floats
from asyncblo.engine import checkpointer, run
from asyncblo.methods import DEFAULT_METHOD, METHODS

SMALL = {
    "population": 8,
    "leader_population": 6,
    "follower_population": 8,
    "leader_generations": 7,
    "follower_generations": 8,
    "data_size": 60,
    "gamma": 3,
    "training_iterations": 5,
    "offspring": 3,
    "weights": 3,
    "reweighting_interval": 4,
    "local_evaluations": 60,
    "leader_effort": 40,
    "leader_candidates": 40,
    "follower_effort": 20,
    "reevaluation_interval": 2,
}
LEARNERS = ("auto", "psp", "psp-one-shot")  # the others train nothing
MOMENTS = ("at random", "mid-snapshot", "mid-training")
WORKERS = (1, 3, 2)
PATIENCE_SECONDS = 120

SLOW_IMPORTS = ["asyncblo.api", "asyncblo.models.training", "filelock", "scipy.optimize", "zarr"]

# Children are forked from a server that has made the slow imports once.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(SLOW_IMPORTS)


def leader(x: Floats, y: Floats) -> tuple[float, ...]:
    return y[0] - x[0], y[1], -1 - y[0] - y[1]


def follower(x: Floats, y: Floats) -> tuple[float, ...]:
    if y[0] > 0.8:
        raise ValueError("Failures have to be replayed too.")
    return y[0], y[1], y[0] ** 2 + y[1] ** 2 - x[0] ** 2


def summed(function: Callable[[Floats, Floats], Any], x: Floats, y: Floats) -> tuple[float, float]:
    first, second, constraint = function(x, y)
    return first + second, constraint


def logged(function: Callable[[Floats, Floats], object], log: Path, x: Floats, y: Floats) -> object:
    with log.open("a") as file:
        file.write(f"{function.__name__} {x.tolist()} {y.tolist()}\n")
    time.sleep(0.0003)  # dear enough for the journal to write each call at once
    return function(x, y)


@dataclass(frozen=True)
class Trial:
    method: str
    seed: int
    log: Path | None = None
    """If given, the functions are slow and note each call here."""

    def solve(self, directory: Path | None = None, workers: int = 1) -> asyncblo.Result:
        upper, lower = (partial(logged, plain, self.log) if self.log else plain for plain in (leader, follower))
        problem = asyncblo.Problem(
            asyncblo.Level(upper, [(0, 1)], objectives=2, constraints=1),
            asyncblo.Level(lower, [(-1, 1), (-1, 1)], objectives=2, constraints=1),
        )
        entry = METHODS[self.method]
        if entry.objection(problem.shape, entry.defaults):
            problem = asyncblo.Problem(
                *(replace(level, function=partial(summed, level.function), objectives=1) for level in problem.levels)
            )
        known = {setting.name for setting in fields(entry.defaults)}
        return asyncblo.optimize(
            problem,
            method=self.method,
            seed=self.seed,
            options={name: value for name, value in SMALL.items() if name in known},
            max_evaluations=5_000,
            workers=workers,
            checkpoint=directory,
            progress=False,
        )

    def start_and_kill(self, directory: Path, workers: int, moment: str, rng: random.Random, seconds: float) -> bool:
        """Whether it was killed before it could finish. A random moment lies within `seconds` of the start."""
        ours, theirs = PROCESSES.Pipe(duplex=False)
        child = PROCESSES.Process(target=self._child, args=(directory, workers, moment, rng, theirs))
        child.start()
        theirs.close()
        try:
            if not ours.poll(PATIENCE_SECONDS):  # the child's word, or its end
                raise TimeoutError(f"The run in {directory} hangs.")
            try:
                ours.recv()
            except EOFError:
                child.join()
            if moment == "at random":
                child.join(rng.uniform(0, seconds))
        finally:
            child.kill()
            child.join()
            ours.close()
        if child.exitcode not in (0, -9):
            raise RuntimeError(f"The run in {directory} ended with status {child.exitcode}.")
        return child.exitcode != 0

    def _child(self, directory: Path, workers: int, moment: str, rng: random.Random, parent: Connection) -> None:
        from asyncblo.models.descent import NormalEquations
        from asyncblo.models.response import ResponseLesson
        from asyncblo.store.journal import Journal

        checkpointer.SNAPSHOT_SECONDS = checkpointer.FLUSH_SECONDS = run.PROGRESS_SECONDS = 0.02
        checkpointer.MOST_SHARE_OF_TIME = 0.3
        if moment == "mid-snapshot":  # before the file has its name, or before the journal has moved on
            owner, name = rng.choice([(Path, "replace"), (Journal, "start_segment")])
            _freeze_in(owner, name, 0, parent, lambda self: "run.json" not in str(self))
        elif moment == "mid-training":
            owner, name = (ResponseLesson, "learn") if self.method == "auto" else (NormalEquations, "at")
            _freeze_in(owner, name, rng.randrange(3), parent, lambda self: True)
        else:
            parent.send(moment)
        self.solve(directory, workers)


def _freeze_in(owner: type, name: str, skip: int, parent: Connection, applies: Callable[[Any], bool]) -> None:
    """After `skip` calls, this method tells the parent and waits to be killed."""
    original, calls = getattr(owner, name), count()

    def wrapper(self: Any, *arguments: Any) -> Any:
        if applies(self) and next(calls) == skip:
            parent.send(name)
            threading.Event().wait(PATIENCE_SECONDS)
        return original(self, *arguments)

    setattr(owner, name, wrapper)


def differences(result: asyncblo.Result, expected: asyncblo.Result) -> list[str]:
    def exact(value: object) -> object:
        return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value

    names = (entry.name for entry in fields(result) if entry.name not in ("seconds", "directory"))
    return [name for name in names if exact(getattr(result, name)) != exact(getattr(expected, name))]


@dataclass
class Verdict:
    runs: int = 0
    kills: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        moments = ", ".join(f"{self.kills[moment]} {moment}" for moment in MOMENTS)
        outcome = f"FAILED: {'; '.join(self.faults)}" if self.faults else "all ended bit for bit as the unbroken run"
        return f"{self.kills.total()} kills ({moments}) in {self.runs} runs: {outcome}"


def kill_and_resume(root: Path, kills: int, method: str) -> Verdict:
    """Each run is killed until it gets to its end, and then one with the next seed begins."""
    verdict, rng = Verdict(), random.Random(0)
    moments, workers = cycle((MOMENTS[0], *MOMENTS[: None if method in LEARNERS else -1])), cycle(WORKERS)
    for name in SLOW_IMPORTS:  # so that they do not count towards the length of a run
        import_module(name)
    while verdict.kills.total() < kills:
        verdict.runs += 1
        trial, directory = Trial(method, verdict.runs), root / str(verdict.runs)
        expected = trial.solve()
        while verdict.kills.total() < kills:
            moment = next(moments)
            if not trial.start_and_kill(directory, next(workers), moment, rng, 2 * expected.seconds):
                break
            verdict.kills[moment] += 1
        if different := differences(trial.solve(directory, next(workers)), expected):
            verdict.faults.append(f"seed {trial.seed} differs in {', '.join(different)}")
    return verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--method", choices=list(METHODS), default=DEFAULT_METHOD)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as root:
        verdict = kill_and_resume(Path(root), arguments.kills, arguments.method)
    print(f"{arguments.method}: {verdict}")
    return bool(verdict.faults)


if __name__ == "__main__":
    sys.exit(main())
