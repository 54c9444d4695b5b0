"""What a method is, and all that it may ask of the engine. It knows no clock, disk, process or terminal."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.optimality import Optimality
from asyncblo.methods.pairs import Pairs
from asyncblo.problem import Shape, Values

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")


class Allowance(NamedTuple):
    """Numbers of evaluations; infinite where there is no limit."""

    leader: float
    follower: float
    total: float
    timed: bool = False
    """Whether the engine will end the run by the clock."""

    @property
    def least(self) -> float:
        return min(self.leader, self.follower, self.total)

    def less(self, leader: float, follower: float) -> "Allowance":
        return Allowance(self.leader - leader, self.follower - follower, self.total - leader - follower, self.timed)

    def covers(self, leader: float, follower: float) -> bool:
        return leader <= self.leader and follower <= self.follower and leader + follower <= self.total

    @property
    def tightest(self) -> str:
        """The name of the limit with the least left, which serves as a stop reason."""
        names = ("max_evaluations", "max_leader_evaluations", "max_follower_evaluations")
        left = (self.total, self.leader, self.follower)
        return names[left.index(min(left))]


class Bench(Protocol):
    """What a job works with. Points are rows of the unit box; a single x stands for all the rows of y."""

    rng: np.random.Generator

    @property
    def shape(self) -> Shape: ...

    async def leader(self, x: Floats, y: Floats) -> Values: ...

    async def follower(self, x: Floats, y: Floats) -> Values: ...

    async def respond(self, x: Floats) -> Floats:
        """The follower's optimal y at one x, if `Shape.responds`: distinct rows, in the order that the user gave.

        There are none if the follower has no feasible answer, or the call failed. It costs no budget and needs no
        room in `Job.limit`, but thousands of calls with no evaluation between them end the run.
        """


class Job(Protocol[T_co]):
    """Work for a follower worker. Its outcome may depend only on its own fields and on the bench."""

    @property
    def limit(self) -> tuple[int, int]:
        """The most leader and follower points that it may ask for. A reproducible run holds this much back for it."""

    async def run(self, bench: Bench) -> T_co: ...


class Model(Protocol):
    @property
    def error(self) -> float:
        """Root mean square error on unseen rows, as a share of the variables' ranges."""


M_co = TypeVar("M_co", bound=Model, covariant=True)
M = TypeVar("M", bound=Model)


class Lesson(Protocol[M_co]):
    """Work for the trainer, which runs it on a thread. The model may depend only on its own fields and on `rng`."""

    def learn(self, rng: np.random.Generator, abandoned: Callable[[], bool], /) -> M_co:
        """Once `abandoned()` is true the model will not be used, so it may return early."""


@dataclass(frozen=True)
class Ticket(Generic[T_co]):
    number: int


class Context(Protocol):
    """What a step works with. When the run has to stop, `collect` raises, and the step is replayed on resuming."""

    @property
    def rng(self) -> np.random.Generator:
        """This step's own random numbers."""

    @property
    def remaining(self) -> Allowance:
        """The budget less the evaluations that the jobs collected so far needed. Known points are free."""

    @property
    def workers(self) -> int | None:
        """How many calls can be under way at once. None in a reproducible run, whose course must not depend on it.

        A replayed step sees the count that it saw the first time.
        """

    async def submit(self, job: Job[T]) -> Ticket[T]: ...

    async def carry(self, ticket: Ticket[T], job: Job[T]) -> None:
        """Take over a job from an earlier step, before anything new is submitted. After a resume this restarts it."""

    async def train(self, lesson: Lesson[M]) -> Ticket[M]: ...

    async def arrivals(self, tickets: Sequence[Ticket[Any]], *, or_idle: bool = False) -> list[Ticket[Any]]:
        """Wait until one of these jobs or lessons has finished, and return all that have, in the order given.

        With `or_idle`, wait instead until a worker is idle with no call waiting for it; then none may have finished.
        If many jobs are waiting for the same few points, it waits for one of them all the same.
        It may be called only if `workers` is not None. A replayed step gets the answers that it got the first time.
        When the run has to stop, it raises as `collect` does.
        """

    async def collect(self, ticket: Ticket[T]) -> T: ...


class Several(list[T]):
    """A list within a state. Its items have the structure of `blank`, and hold only numbers and arrays."""

    def __init__(self, blank: T, items: Iterable[T] = ()) -> None:
        super().__init__(items)
        self.blank = blank


@dataclass(frozen=True)
class Starts:
    """An earlier run's answers as points of the unit boxes, the most diverse first. Their values are not known."""

    x: Floats
    y: Floats

    def seeding(self, x: Floats, y: Floats | None = None, *, after: int = 0) -> None:
        """Put them in place of random members, which come `after` so many others. Every fourth stays, to explore."""
        places = np.arange(after, after + len(x))
        starts = places - places // 4
        rows = np.flatnonzero((places % 4 < 3) & (starts < len(self.x)))
        x[rows] = self.x[starts[rows]]
        if y is not None:
            y[rows] = self.y[starts[rows]]


class Method(ABC):
    """A search, advanced one step at a time."""

    state: Any
    """All that changes from step to step: dataclasses, named tuples and `Several` of arrays, numbers and strings."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.starts = Starts(np.empty((0, shape.leader.box.size)), np.empty((0, shape.follower.box.size)))
        """Set before the first step. They belong in the first population."""

    @abstractmethod
    async def step(self, context: Context) -> None: ...

    @abstractmethod
    def stop_reason(self, remaining: Allowance) -> str | None:
        """Asked before each step. A later, larger budget may change the answer."""

    @abstractmethod
    def answers(self) -> Pairs:
        """The best pairs so far, even in the middle of a step; failing that, the least infeasible one."""

    @abstractmethod
    def warnings(self) -> list[str]:
        """What the reader of `answers` should know, when the run stops here."""

    def optimality(self) -> Optimality | None:
        """How well `answers` were checked, even in the middle of a step. None if the method does not check."""
        return None

    @property
    @abstractmethod
    def generation(self) -> int:
        """How many are complete."""
