"""`load_problem` and `load_tuning`."""

import copy
import hashlib
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from asyncblo.commands import Command
from asyncblo.commands.validation import script_in
from asyncblo.errors import InputError
from asyncblo.problem import Problem
from asyncblo.sources import toml_file, tuning_file
from asyncblo.sources.python_file import PythonFiles
from asyncblo.tuning.declaration import Tuning

T = TypeVar("T")

PROBLEM_FILE = re.compile(r"(?P<toml>.*\.(?i:toml))|(?P<python>.*\.py)(?::(?P<variable>[^/]*))?", re.DOTALL)


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """The problem in `file.toml`, `file.py` (its `problem`) or `file.py:name`, as `asyncblo run` would load it.

    It remembers its file, so `asyncblo resume` can carry on a run of it, and resuming warns if the file has changed.

    Raises:
        InputError: The file cannot be used. The message says where, and what to change.
    """
    return _load(path, Problem, toml_file.problem_in, lambda problem: [level.function for level in problem.levels])


def load_tuning(path: str | os.PathLike[str]) -> Tuning:
    """Likewise the tuning in `file.toml`, `file.py` (its `tuning`) or `file.py:name`."""
    return _load(path, Tuning, tuning_file.tuning_in, lambda tuning: [tuning.target])


def _load(
    path: str | os.PathLike[str],
    kind: type[T],
    from_toml: Callable[[Path, PythonFiles], T],
    functions_of: Callable[[T], list[object]],
) -> T:
    match = PROBLEM_FILE.fullmatch(os.fspath(path)) if isinstance(path, str | os.PathLike) else None
    if not match:
        raise InputError(f"Expected file.toml, file.py or file.py:name, not {path!r}.")
    file, python = Path(match["toml"] or match["python"]).expanduser().resolve(), PythonFiles()
    if match["toml"]:
        declared, source = from_toml(file, python), str(file)
    else:
        variable = match["variable"] or kind.__name__.lower()
        declared, source = copy.copy(python.declared(kind, file, variable)), f"{file}:{variable}"
    commands = [function for function in functions_of(declared) if isinstance(function, Command)]
    files = {file, *python.used, *(path for command in commands for path in _files_of(command))}
    for name, value in {"source": source, "checksum": _checksum(files)}.items():
        object.__setattr__(declared, name, value)  # `replace` would call a subclass's own __init__
    return declared


def _files_of(command: Command) -> list[Path]:
    """The decks, and the program or its script if that is in the user's folder. Other files may be logs."""
    words = (command.arguments[0], script_in(command.arguments) or "")
    paths = [command.here / word.replace("{here}", str(command.here)) for word in words if "/" in word]
    programs = [path for path in paths if path.is_relative_to(command.here)]
    return programs + [deck.source for deck in command.decks.values()]


def _checksum(files: Iterable[Path]) -> str:
    """Of their contents alone, so that moving the folder changes nothing."""
    digests = []
    for path in files:
        with suppress(OSError), path.open("rb") as file:  # a program need not be readable
            digests.append(hashlib.file_digest(file, "sha256").digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()
