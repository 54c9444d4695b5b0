"""`Level` and `Problem`, and the little that a method is told about them."""

import copy
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.errors import InputError
from asyncblo.problem.binding import is_bindable, is_predictor
from asyncblo.problem.box import Box
from asyncblo.problem.outputs import Outputs, Values
from asyncblo.problem.space import Space
from asyncblo.problem.variables import Variable

LEADER, FOLLOWER = 0, 1
ROLES = ("leader", "follower")
RESPOND = 2
FUNCTIONS = (*ROLES, "respond")
"""All of the user's functions, indexed by LEADER, FOLLOWER and RESPOND."""

MAX_RETRIES = 1_000

Bounds = tuple[float, float] | Variable


@dataclass(frozen=True, eq=False)
class Level:
    """One decision maker: its variables, and a function of both levels' variables.

    Args:
        function: Called as `function(x, y)`; may be `async def`. Returns the objectives, then the constraints
            (which hold when <= 0), as a number, a flat sequence or a mapping by name.
        variables: A list of bounds, and functions get an array; or a dict by name, and they get a mapping.
        objectives: A count, a list of names, or a dict from name to "min" or "max".
        constraints: A count or a list of names.
        vectorized: Whether the function takes and returns one row per point.
        retries: How often a failed call is made again before the evaluation counts as failed.
        noisy: Whether the same point may give other values each time. If not, it is evaluated only once.
    """

    function: Callable[[Any, Any], Any]
    variables: Sequence[Bounds] | Mapping[str, Bounds]
    objectives: int | Sequence[str] | Mapping[str, str] = 1
    constraints: int | Sequence[str] = 0
    vectorized: bool = False
    _: KW_ONLY
    retries: int = 0
    noisy: bool = False
    space: Space = field(init=False, repr=False)
    outputs: Outputs = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"A Level's first argument is its function of (x, y), not {self.function!r}.")
        whole = isinstance(self.retries, numbers.Integral) and not isinstance(self.retries, bool)
        if not (whole and 0 <= self.retries <= MAX_RETRIES):
            raise InputError(f"`retries` must be a whole number from 0 to {MAX_RETRIES:,}, not {self.retries!r}.")
        if self.noisy not in (True, False):
            raise InputError(f"`noisy` must be true or false, not {self.noisy!r}.")
        object.__setattr__(self, "space", Space(self.variables))
        object.__setattr__(self, "outputs", Outputs(self.objectives, self.constraints))


@dataclass(frozen=True)
class LevelShape:
    box: Box
    objectives: int
    constraints: int

    def missing(self, rows: int) -> Values:
        return Values.missing(rows, self.objectives, self.constraints)


@dataclass(frozen=True)
class Shape:
    """All that a method knows about a problem before it evaluates anything."""

    leader: LevelShape
    follower: LevelShape
    tolerance: float
    responds: bool = False
    """Whether `Bench.respond` can be asked for the follower's optimal answers."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A leader that chooses x, and a follower that answers with its own optimal y.

    Args:
        respond: Takes the place of searching the follower; may be `async def`. Called as `respond(x)` with one x, even
            if the levels are vectorized. Returns the follower's optimal y: a row, several rows, a mapping by name of
            values or of columns, or a list of mappings. With one follower variable, a flat sequence is several
            answers. None or an empty sequence says that the follower has no feasible answer.
        tolerance: A constraint holds while its value is at most this.
        name: Shown in the display. A run directory refuses a problem of another name.
        source: Where `asyncblo resume` finds this problem again: a benchmark's name or `file.py:variable`.
        checksum: Of the code behind the functions. Resuming a run with another one gives a warning.
    """

    leader: Level
    follower: Level
    _: KW_ONLY
    respond: Callable[[Any], Any] | None = None
    tolerance: float = 1e-6
    name: str | None = None
    source: str | None = field(default=None, repr=False)
    checksum: str | None = field(default=None, repr=False)

    repeats_are_free: ClassVar[bool] = True
    """Whether a run remembers points, so as not to evaluate one twice."""
    roles: ClassVar[tuple[str, ...]] = FUNCTIONS
    """What messages, events and the history call its functions."""

    def __post_init__(self) -> None:
        for role, level in zip(ROLES, self.levels, strict=True):
            if not isinstance(level, Level):
                raise InputError(f"The {role} must be a Level(function, variables, ...), not {level!r}.")
        if not (self.respond is None or callable(self.respond)):
            raise InputError(f"`respond` must be a function from x to the follower's optimal y, not {self.respond!r}.")
        if not (isinstance(self.tolerance, numbers.Real) and 0 <= self.tolerance < math.inf):
            raise InputError(f"`tolerance` must be a finite number, 0 or more, not {self.tolerance!r}.")
        for part in ("name", "checksum"):
            if not isinstance(text := getattr(self, part), str | None):
                raise InputError(f"A problem's {part} must be a string, not {text!r}.")
        for index, level in enumerate(self.levels):
            if is_bindable(level.function):
                level.function.validate(self, index)

    @property
    def levels(self) -> tuple[Level, Level]:
        """Indexed by LEADER and FOLLOWER."""
        return self.leader, self.follower

    @property
    def shares_function(self) -> bool:
        """Whether one call can serve both levels."""
        leader, follower = self.levels
        alike = leader.vectorized == follower.vectorized and not (leader.noisy or follower.noisy)
        return alike and (leader.function == follower.function) is True

    @property
    def shape(self) -> Shape:
        leader, follower = (
            LevelShape(level.space.box, level.outputs.objective_count, level.outputs.constraint_count)
            for level in self.levels
        )
        return Shape(leader, follower, float(self.tolerance), self.respond is not None)

    def decode(self, x: Floats, y: Floats) -> Floats:
        """Rows of the two unit boxes as rows of both levels' variables, in the user's units."""
        return np.concatenate((self.leader.space.decode(x), self.follower.space.decode(y)), axis=1)

    def bound(self, directory: Path | None) -> Self:
        """With the functions as they are to be called in a run that is kept in `directory`."""
        bound = copy.copy(self)  # `replace` would validate again
        for role, level in enumerate(self.levels):
            if is_bindable(level.function):
                function = level.function.bound_to(self, role, directory)
                object.__setattr__(bound, ROLES[role], replace(level, function=function))
        return bound

    def describe(self) -> dict[str, Any]:
        """Everything but the functions, as JSON. What has no name is called x1, F1, G1 and y1, f1, g1."""
        return {
            "name": self.name,
            "tolerance": float(self.tolerance),
            "leader": _describe(self.leader, *"xFG"),
            "follower": _describe(self.follower, *"yfg"),
            **({} if self.respond is None else {"responds": True}),
        }


def _describe(level: Level, variable: str, objective: str, constraint: str) -> dict[str, Any]:
    def numbered(letter: str, count: int) -> list[str]:
        return [f"{letter}{number + 1}" for number in range(count)]

    space, outputs = level.space, level.outputs
    variables = zip(space.names or numbered(variable, len(space.variables)), space.variables, strict=True)
    objectives = zip(outputs.objective_names or numbered(objective, len(outputs.senses)), outputs.senses, strict=True)
    return {
        "variables": [{"name": name, **declared.describe()} for name, declared in variables],
        "objectives": [{"name": name, "sense": sense} for name, sense in objectives],
        "constraints": list(outputs.constraint_names or numbered(constraint, outputs.constraint_count)),
        **({"predicted": level.function.provenance()} if is_predictor(level.function) else {}),
    }
