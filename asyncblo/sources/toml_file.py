"""A problem from the tables of a TOML file. Their keys are the arguments of `Problem`, `Level` and `Command`."""

import copy
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from asyncblo.commands import Command
from asyncblo.commands.keys import within
from asyncblo.errors import InputError, unknown
from asyncblo.problem import ROLES, Choice, Integer, Level, Problem, Real
from asyncblo.problem.outputs import Outputs
from asyncblo.problem.variables import Variable
from asyncblo.sources.python_file import PythonFiles
from asyncblo.sources.toml_text import tables_in

Table = dict[str, Any]

PROBLEM_KEYS = ("name", "tolerance", "respond")
LEVEL_KEYS = ("variables", "objectives", "constraints", "retries", "noisy", "vectorized")
COMMAND_KEYS = ("command", "decks", "files", "stdin", "output", "patterns", "timeout", "env", "keep")
DATA_KEYS = ("variables", "objectives", "constraints", "given", "sheet", "decimal")
FLAGS = ("method", "seed", "workers", "max_evaluations", "max_seconds", "checkpoint")
EXAMPLES = {
    "leader": "a [leader] table",
    "follower": "a [follower] table",
    "command": 'command = ["program", "{input}", "{output}"], function = "file.py:name", or table = "data.csv"',
    "variables": "variables = { price = [0, 100] }",
    "objectives": 'objectives = { profit = "max" }',
    "low": "low = 0",
    "high": "high = 100",
}


def problem_in(path: Path, python: PythonFiles) -> Problem:
    tables = tables_in(path)
    try:
        return _Reader(path.parent, python).problem(tables)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, here: Path, python: PythonFiles) -> None:
        self._here, self._python = here, python

    def problem(self, tables: Table) -> Problem:
        if "parameters" in tables and not among(tables, ROLES):
            raise InputError("This is a tuning, and not a bilevel problem. Give it to `asyncblo tune`.")
        for key in tables:
            if key in FLAGS:
                raise InputError(f"{key!r} is no part of a problem. Give --{key.replace('_', '-')} to `asyncblo run`.")
            if key in (*LEVEL_KEYS, *COMMAND_KEYS):
                raise InputError(f"{key!r} belongs to a level. Move it under [leader] or [follower].")
        check_keys(tables, (*ROLES, *PROBLEM_KEYS), required=ROLES)
        from_data = {role: self._from_data(role, tables[role]) for role in ROLES if _names_data(tables[role])}
        functions = _joined(
            *(from_data[role].function if role in from_data else self._function(role, tables[role]) for role in ROLES)
        )
        levels = [
            from_data.get(role) or _level(role, function, tables[role])
            for role, function in zip(ROLES, functions, strict=True)
        ]
        settings = among(tables, PROBLEM_KEYS)
        if "respond" in settings:
            with within("respond"):
                settings["respond"] = function_in(settings["respond"], self._here, self._python)
        return Problem(*levels, **settings)

    def _from_data(self, role: str, table: Table) -> Level:
        from asyncblo.offline.level import level_from_table

        with within(role):
            check_keys(table, ("table", *DATA_KEYS), required=("variables", "objectives"))
            arguments, path = among(table, DATA_KEYS), Path(str(table["table"]).replace("{here}", str(self._here)))
            if isinstance(table["variables"], dict):
                with within("variables"):
                    arguments["variables"] = _variables(table["variables"])
            return level_from_table(self._here / path.expanduser(), **arguments)

    def _function(self, role: str, table: Any) -> Callable[..., Any]:
        with within(role):
            check_keys(table, ("function", "table", *LEVEL_KEYS, *COMMAND_KEYS), required=("variables", "objectives"))
            if "function" not in table:
                _require(table, "command")
                return Command(**among(table, COMMAND_KEYS), here=self._here)
            for key in among(table, COMMAND_KEYS):
                raise InputError(f"{key!r} is for an outside program, and this level has a `function`. Remove one.")
            with within("function"):
                return function_in(table["function"], self._here, self._python)


def _names_data(level: object) -> bool:
    return isinstance(level, dict) and "table" in level


def function_in(reference: object, here: Path, python: PythonFiles) -> Callable[..., Any]:
    file, _, name = str(reference).replace("{here}", str(here)).rpartition(":")
    if not file.endswith(".py"):
        raise InputError(f'Expected "file.py:name", not {reference!r}.')
    return python.function((here / Path(file).expanduser()).resolve(), name)


def _joined(leader: Callable[..., Any], follower: Callable[..., Any]) -> list[Callable[..., Any]]:
    """Levels that run the same program in the same way get one command, so that one run serves both."""
    if isinstance(leader, Command) and isinstance(follower, Command):
        first, second = copy.copy(leader), copy.copy(follower)
        first.timeout = second.timeout = max(filter(None, (leader.timeout, follower.timeout)), default=None)
        first.keep = second.keep = leader.keep or follower.keep
        # These come out equal unless one name has two different patterns.
        first.patterns, second.patterns = follower.patterns | leader.patterns, leader.patterns | follower.patterns
        if first == second:
            return [first, first]
    return [leader, follower]


def _level(role: str, function: Callable[..., Any], table: Table) -> Level:
    with within(role):
        with within("variables"):
            variables = _variables(table["variables"])
        with within("objectives"):
            Outputs(table["objectives"], 0)  # alone first, so that an error names the right key
        with within("constraints"):
            Outputs(table["objectives"], table.get("constraints", 0))
        return Level(function, **among(table | {"variables": variables}, LEVEL_KEYS))


def _variables(declared: Any) -> dict[str, Variable] | list[Variable]:
    if isinstance(declared, list) and all(isinstance(entry, list | dict) for entry in declared):
        return [variable_in(str(number), entry) for number, entry in enumerate(declared, 1)]
    if not isinstance(declared, dict):
        raise InputError(f"Expected bounds by name, as in {EXAMPLES['variables']}, not {declared!r}.")
    return {name: variable_in(name, entry) for name, entry in declared.items()}


def variable_in(name: str, entry: Any) -> Variable:
    with within(name):
        if isinstance(entry, list) and len(entry) == 2 and all(type(bound) in (int, float) for bound in entry):
            return Real(*entry)
        if not isinstance(entry, dict):
            raise InputError(
                "Expected two numbers [low, high], { low = 1, high = 9, integer = true }, "
                f'{{ low = 1, high = 9, log = true }} or {{ choices = ["a", "b"] }}, not {entry!r}.'
            )
        if "choices" in entry:
            check_keys(entry, ("choices",))
            return Choice(entry["choices"])
        check_keys(entry, ("low", "high", "integer", "log", "choices"), required=("low", "high"))
        integer, log = entry.get("integer", False), entry.get("log", False)
        if not (isinstance(integer, bool) and isinstance(log, bool)) or (integer and log):
            raise InputError("`integer` and `log` are true or false, without quotes, and only one may be true.")
        return Integer(entry["low"], entry["high"]) if integer else Real(entry["low"], entry["high"], log)


def check_keys(table: object, known: Collection[str], required: Collection[str] = ()) -> None:
    if not isinstance(table, dict):
        raise InputError("Expected one table of keys, under a heading in single [brackets].")
    for key in table:
        if key not in known:
            raise unknown("key", key, known)
    for key in required:
        _require(table, key)


def _require(table: Table, key: str) -> None:
    if key not in table:
        raise InputError(f"{key!r} is missing. Add {EXAMPLES[key]}.")


def among(table: Table, keys: Collection[str]) -> Table:
    return {key: value for key, value in table.items() if key in keys}
