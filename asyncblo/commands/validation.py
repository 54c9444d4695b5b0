"""What can be known to be wrong with a command before it is run."""

import os
import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from asyncblo.commands.evaluation import INPUT, BoundCommand, Point
from asyncblo.commands.files import similar_file, similar_name
from asyncblo.commands.keys import within
from asyncblo.commands.program import STDERR, STDOUT
from asyncblo.errors import InputError, unknown
from asyncblo.problem import Choice, Problem
from asyncblo.problem.variables import native

if TYPE_CHECKING:
    from asyncblo.commands.command import Command

SCRIPTS = (".py", ".sh", ".bash", ".jl", ".R", ".pl", ".rb", ".js", ".jar", ".awk", ".tcl", ".lua")
SOMEWHERE = Path("/working directory")


def validate(command: "Command", problem: Problem, role: int) -> None:
    if problem.levels[role].vectorized:
        raise InputError("A command evaluates one point at a time. Remove `vectorized`, and use `workers`.")
    check(BoundCommand.of(command, problem, role, None))


def check(bound: BoundCommand) -> None:
    command = bound.command
    _check_names(bound)
    _check_files(command)
    for point in _samples(bound):
        with within("command"):
            _check_program(command, bound.arguments(SOMEWHERE, point))
        for name, deck in command.decks.items():
            with within("decks"):
                try:
                    bound.deck(name, SOMEWHERE, point)
                except InputError as error:
                    raise InputError(f"{deck.source}: {error}") from None


def _check_names(bound: BoundCommand) -> None:
    leader, follower = bound.variables
    with within("variables"):
        for name in filter(follower.__contains__, leader):
            raise InputError(f"Both levels have a {name!r}, and a program gets all variables by name. Rename one.")
    with within("objectives"):
        if len(bound.results) > 1 and not bound.by_name:
            raise InputError("One program serves both levels, so give their objectives and constraints by name.")
    results = dict.fromkeys(name for level in bound.results for name in level)
    with within("patterns"):
        for name in bound.command.patterns:
            if name not in results:
                raise unknown("objective or constraint", name, results)


def _check_files(command: "Command") -> None:
    with within("files"):
        for path in command.files.values():
            if not path.exists():
                raise InputError(f"There is no {path}.{similar_file(path)}")
    for key, names in {"decks": set(command.decks), "files": set(command.files)}.items():
        for name in filter(names.__contains__, (STDOUT, STDERR, command.output)):
            with within(key):
                raise InputError(f"{name!r} would be taken for the program's output. Give one of them another name.")
    inputs = (INPUT, *command.decks, *command.files)
    with within("stdin"):
        if command.stdin and command.stdin not in inputs:
            raise unknown("deck or file", command.stdin, inputs)
    with within("output"):
        if command.output == INPUT:
            raise InputError(f"{INPUT!r} is the program's input. Have it write another file.")


def _samples(bound: BoundCommand) -> list[Point]:
    """Between them they show every label, since a label may name the program or not suit a format."""
    variables = {name: variable for level in bound.variables for name, variable in level.items()}
    first = {name: native(variable, variable.decode(np.zeros(1)))[0] for name, variable in variables.items()}
    choices = {name: variable.choices for name, variable in variables.items() if isinstance(variable, Choice)}
    count = max(map(len, choices.values()), default=1)
    return [first | {name: labels[turn % len(labels)] for name, labels in choices.items()} for turn in range(count)]


def _check_program(command: "Command", arguments: list[str]) -> None:
    program, search_path = arguments[0], command.env.get("PATH")
    if not shutil.which(program, path=search_path):
        raise InputError(_why_not_found(program, command.here))
    if script := script_in(arguments):
        _check_script(command, Path(script))


def _check_script(command: "Command", script: Path) -> None:
    laid_out = (SOMEWHERE / name for name in (*command.decks, *command.files))
    if any(map((SOMEWHERE / script).is_relative_to, laid_out)):
        return
    if script.is_absolute() and not script.exists():
        raise InputError(f"There is no {script}.{similar_file(script)}")
    if not script.is_absolute() and (command.here / script).exists():
        raise InputError(f'The program runs in a new directory, which has no {script}. Write "{{here}}/{script}".')


def script_in(arguments: Sequence[str]) -> str | None:
    """What an interpreter is told to run. Any other path may be a file that the program is to create."""
    first = next((word for word in arguments[1:] if word in ("-c", "-m", "-e") or not word.startswith("-")), "")
    return first if first.endswith(SCRIPTS) else None


def _why_not_found(program: str, here: Path) -> str:
    path = here / program
    if "/" not in program and path.is_file():
        return f'There is no program {program!r} on PATH. For the one in {here}, write "{{here}}/{program}".'
    if "/" in program and path.is_file():
        return f"{path} is not executable. Name its interpreter first, or run: chmod +x {shlex.quote(str(path))}"
    if "/" in program:
        return f"There is no program {path}.{similar_file(path)}"
    if " " in program:
        return f"There is no program {program!r}. Give each of its words as an entry of the list."
    guess = similar_name(program, map(Path, os.get_exec_path()))
    return f"There is no program {program!r} on PATH.{guess} Install it, or give its full path."
