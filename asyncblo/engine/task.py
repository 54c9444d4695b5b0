"""What the engine needs from each kind of run. It treats all kinds alike: it takes steps, makes calls and saves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from asyncblo.arrays import Floats
from asyncblo.engine.manifest import Manifest
from asyncblo.engine.trace import Trace
from asyncblo.methods.protocol import Allowance, Context
from asyncblo.problem import Problem
from asyncblo.store import HistoryLayout


@dataclass(frozen=True)
class Findings:
    """The answers so far, in a form that only their kind of run understands."""

    arrays: dict[str, Floats] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    """Strict JSON."""
    least_violation: float | None = None


@dataclass(frozen=True)
class Standing:
    """How a run stands. `Result` explains the figures."""

    findings: Findings = field(default_factory=Findings)
    stop_reason: str = "interrupted"
    leader_evaluations: int = 0
    follower_evaluations: int = 0
    failed_evaluations: int = 0
    saved_evaluations: int = 0
    retries: int = 0
    repeated_evaluations: int = 0
    respond_calls: int = 0
    failed_respond_calls: int = 0
    generations: int = 0
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    trace: Trace = field(default_factory=Trace)

    @property
    def evaluations(self) -> int:
        return self.leader_evaluations + self.follower_evaluations

    @property
    def figures(self) -> dict[str, Any]:
        """All but the findings and the trace."""
        return {name: value for name, value in vars(self).items() if name not in ("findings", "trace")}


class Search(Protocol):
    """The part of a `Method` that the engine drives, under the same rules."""

    state: Any

    async def step(self, context: Context) -> None: ...

    def stop_reason(self, remaining: Allowance) -> str | None: ...

    @property
    def generation(self) -> int: ...


R = TypeVar("R")


@dataclass(frozen=True)
class Kind(Generic[R]):
    """A kind of run, as far as it can be understood from its directory and without the user's code."""

    name: str
    """As `run.json` gives it."""
    result: Callable[[Standing, Manifest, Path | None], R]
    history: Callable[[dict[str, Any]], HistoryLayout]
    """From the manifest's `problem`."""


@dataclass(frozen=True)
class Task(ABC, Generic[R]):
    """A search and the functions that it calls. What it is asked must be valid in the middle of a step."""

    kind: Kind[R]
    problem: Problem
    """The functions, and the variables that jobs give them."""
    description: dict[str, Any]
    """What the user declared, as JSON. With the method and its settings, it tells one run from another."""
    method: str
    settings: Any

    @property
    @abstractmethod
    def search(self) -> Search: ...

    @abstractmethod
    def findings(self) -> Findings: ...

    @abstractmethod
    def front(self) -> Floats:
        """The objectives of the answers so far, in the user's signs."""

    @abstractmethod
    def warnings(self) -> list[str]:
        """What the reader of the findings should know, when the run stops here."""

    def candidates(self) -> int | None:
        """How many have been tried, if it counts them."""
        return None

    def effort(self, evaluations: int) -> int:
        """What its progress is plotted against, when it has made so many evaluations."""
        return evaluations

    @property
    def warm_start(self) -> dict[str, Any] | None:
        """The points from which it is asked to begin, as JSON."""
        return None

    def begin_from(self, warm_start: dict[str, Any]) -> None:
        """With the run's `warm_start`, which on resuming may be known only to its directory."""
        raise NotImplementedError
