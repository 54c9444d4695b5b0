"""A tuning from the keys of a TOML file. They are the arguments of `Tuning` and `Command`."""

import glob
from pathlib import Path
from typing import Any

from asyncblo.commands import Command
from asyncblo.commands.keys import within
from asyncblo.errors import InputError
from asyncblo.problem import ROLES
from asyncblo.sources.python_file import PythonFiles
from asyncblo.sources.toml_file import COMMAND_KEYS, Table, among, check_keys, function_in, variable_in
from asyncblo.sources.toml_text import tables_in
from asyncblo.tuning.declaration import Tuning

TUNING_KEYS = ("name", "threshold", "retries")
KEYS = (*TUNING_KEYS, "instances", "instance_files", "function", *COMMAND_KEYS)
FLAGS = ("seed", "workers", "max_calls", "max_seconds", "checkpoint")


def tuning_in(path: Path, python: PythonFiles) -> Tuning:
    tables = tables_in(path)
    try:
        _check_layout(tables)
        with within("parameters"):
            parameters = {name: variable_in(name, entry) for name, entry in tables["parameters"].items()}
        target, instances = _target(tables, path.parent, python), _instances(tables, path.parent)
        return Tuning(target, parameters, instances, **among(tables, TUNING_KEYS))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _check_layout(tables: Table) -> None:
    if any(role in tables for role in ROLES):
        raise InputError("This is a bilevel problem, and not a tuning. Give it to `asyncblo run`.")
    for key in among(tables, FLAGS):
        raise InputError(f"{key!r} is no part of a tuning. Give --{key.replace('_', '-')} to `asyncblo tune`.")
    check_keys(tables, (*KEYS, "parameters"))
    if not (isinstance(parameters := tables.get("parameters"), dict) and parameters):
        raise InputError("It needs a [parameters] table, with lines such as rate = [0, 1].")
    for key, entry in among(parameters, KEYS).items():  # a parameter may have such a name, but then it has bounds
        bounds = isinstance(entry, dict) or (isinstance(entry, list) and list(map(_is_number, entry)) == [True, True])
        if key not in tables and (not bounds or key == "instances"):
            raise InputError(f"{key!r} stands under [parameters], so it is read as one. Move it above that heading.")


def _is_number(entry: object) -> bool:
    return type(entry) in (int, float)


def _target(tables: Table, here: Path, python: PythonFiles) -> Any:
    if "function" in tables:
        for key in among(tables, COMMAND_KEYS):
            raise InputError(f"{key!r} is for an outside program, and this tuning has a `function`. Remove one.")
        with within("function"):
            return function_in(tables["function"], here, python)
    if "command" not in tables:
        raise InputError('Add command = ["program", "{input}"], or function = "file.py:name".')
    return Command(**among(tables, COMMAND_KEYS), here=here)


def _instances(tables: Table, here: Path) -> Any:
    if ("instances" in tables) == ("instance_files" in tables):
        raise InputError('Give either instances = ["a", "b"] or instance_files = ["data/*.txt"].')
    if "instances" in tables:
        return tables["instances"]
    with within("instance_files"):
        declared = tables["instance_files"]
        patterns = declared if isinstance(declared, list) else [declared]
        return {name: here / name for pattern in patterns for name in _matches(pattern, here)}


def _matches(pattern: object, here: Path) -> list[str]:
    """Relative to `here`, so that the run is still the same one after its folder has moved."""
    if not isinstance(pattern, str) or not pattern or "\0" in pattern:
        raise InputError(f'Expected a path or a pattern such as "data/*.txt", not {pattern!r}.')
    path = Path(pattern.removeprefix("{here}/")).expanduser()
    if (here / path).exists():
        return [str(path)]
    if not (found := glob.glob(str(path), root_dir=here, recursive=True)):  # noqa: PTH207 (it may be absolute)
        raise InputError(f"Nothing matches {here / path}.")
    return sorted(found)
