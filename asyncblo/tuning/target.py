"""The target as the engine calls it: a function of a configuration x, and of a y that holds an instance and a seed."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.commands import BoundCommand, Command, validation
from asyncblo.commands.workspace import Workspace
from asyncblo.errors import InputError
from asyncblo.problem import FUNCTIONS, RESPOND, Choice, Integer, Level, Problem
from asyncblo.problem.declaration import Bounds
from asyncblo.problem.outputs import Outputs
from asyncblo.problem.variables import Label, Variable

TARGET, ERROR, INSTANCE, SEED = "target", "error", "instance", "seed"
SEEDS = Integer(1, 2**31 - 1)  # what any program takes; to some, 0 means the clock


@dataclass(frozen=True, eq=False)
class _FunctionTarget:
    function: Callable[[dict[str, Any], Any, int], Any]
    instances: Sequence[Any]

    def __call__(self, x: dict[str, Any], y: dict[str, int]) -> Any:
        return self.function(x, self.instances[y[INSTANCE]], y[SEED])


@dataclass(frozen=True, eq=False)
class _ProgramTarget:
    bound: BoundCommand
    instances: Sequence[Label]

    def __call__(self, x: dict[str, Any], y: dict[str, int]) -> Any:
        return self.bound(x, y | {INSTANCE: self.instances[y[INSTANCE]]})

    def validate(self, problem: Problem, role: int) -> None:
        space = problem.leader.space
        parameters = dict(zip(space.names or (), space.variables, strict=True))
        for name in filter(parameters.__contains__, (INSTANCE, SEED)):
            raise InputError(f"A program gets the {name} by the name {name!r}, so a parameter needs another.")
        occasion: dict[str, Variable] = {INSTANCE: Choice(list(dict.fromkeys(self.instances))), SEED: SEEDS}
        validation.check(replace(self.bound, variables=(parameters, occasion)))

    def bound_to(self, problem: Problem, role: int, directory: Path | None) -> "_ProgramTarget":
        workspace = Workspace(directory, TARGET)
        workspace.clear()
        return replace(self, bound=replace(self.bound, workspace=workspace))


class _OneError(Outputs):
    def _expected(self) -> str:
        return "it must return one number: the error on that instance."


class _TargetLevel(Level):
    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "outputs", _OneError([ERROR], 0))


class _TargetProblem(Problem):
    roles: ClassVar[tuple[str, ...]] = (TARGET, TARGET, FUNCTIONS[RESPOND])


def as_problem(
    target: Callable[[dict[str, Any], Any, int], Any] | Command,
    parameters: Mapping[str, Bounds],
    instances: Sequence[Any],
    retries: int,
    labels: Mapping[str, Any],
) -> Problem:
    """Only its leader is evaluated: which instances are solved follows from the errors, and takes no search."""
    function: _ProgramTarget | _FunctionTarget
    if isinstance(target, Command):
        bound = BoundCommand(target, results=((ERROR,),), by_name=False)
        function = _ProgramTarget(bound, [_as_argument(instance, target.here) for instance in instances])
    else:
        function = _FunctionTarget(target, instances)
    occasion = {INSTANCE: Integer(0, len(instances) - 1), SEED: SEEDS}
    leader = _TargetLevel(function, parameters, retries=retries, noisy=True)
    return _TargetProblem(leader, Level(function, occasion, noisy=True), **labels)


def occasions(instances: Indices, count: int, rng: np.random.Generator) -> Floats:
    """Rows of y for these of the `count` instances, each with a new seed. A lone instance has no column."""
    rows = np.column_stack(((instances + 0.5) / count, rng.random(len(instances))))
    return rows if count > 1 else rows[:, 1:]


def _as_argument(instance: object, here: Path) -> Label:
    if isinstance(instance, os.PathLike):  # the program runs elsewhere, so it needs the full path
        if not (path := here / Path(instance).expanduser()).exists():
            raise InputError(f"The instance {path} does not exist.")
        return str(path)
    label = instance.item() if isinstance(instance, np.generic) else instance
    if not isinstance(label, str | int | float) or "\0" in str(label):
        raise InputError(f"A program's instances are texts, numbers or paths, not {instance!r}.")
    return label.replace("{here}", str(here)) if isinstance(label, str) else label
