"""What a job asks of the user's functions, the calls that this takes, and their results as they come in."""

import zlib
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from asyncblo.arrays import Floats, Indices
from asyncblo.engine.budget import Account
from asyncblo.engine.replay import cost_of, failed_rows
from asyncblo.evaluators import Call, Invocation, Outcome, RespondCall
from asyncblo.problem import LEADER, RESPOND, Problem, Values
from asyncblo.search.variation import unseen
from asyncblo.store import Record


class Batch(ABC):
    """Points for one function. It takes the next number in its job, by which the journal knows it."""

    retries = 0

    def __init__(self, problem: Problem, account: Account, role: int, x: Floats, y: Floats) -> None:
        self.problem, self.account, self.number, self.role = problem, account, account.batches, role
        account.batches += 1
        self.x, self.y = x if x.ndim == 2 else x[None].repeat(len(y), axis=0), y
        self.fingerprint = zlib.crc32(y.tobytes(), zlib.crc32(x.tobytes()))
        self.wanted = set(range(len(y)))
        self.failures: list[Outcome] = []

    @abstractmethod
    def calls(self) -> list[tuple[int, Invocation]]:
        """Those for the points still wanted, each with its first row."""

    def call_again(self, rows: Indices) -> Invocation:
        """For these rows of one call, if there are `retries`."""
        raise NotImplementedError

    @abstractmethod
    def _keep(self, row: int, table: Floats) -> None: ...

    def key(self, row: int) -> bytes:
        """What other jobs know this point by, if they may use its values."""
        return b""

    def demand(self) -> list[int]:
        """What completing it now would add to each function's count. `wanted` is brought up to date."""
        demand = [0, 0, 0]
        demand[self.role] = len(self.wanted)
        return demand

    def claim(self) -> None:  # noqa: B027 (optional)
        """The wanted points are about to be evaluated."""

    def give_up(self) -> None:  # noqa: B027 (optional)
        """Those still wanted will not be."""

    async def gather(self) -> bool:
        """Wait for its points that other jobs have under way, and say whether all are now known."""
        return True

    def borrowed(self) -> list[tuple[int, Floats]]:
        """The rows that count as the leader's evaluations from now on, though the follower's calls gave them."""
        return []

    def matches(self, records: list[Record]) -> bool:
        return all((record.level, record.fingerprint) == (self.role, self.fingerprint) for record in records)

    def fill(self, record: Record, made: int, failed: int) -> None:
        self._keep(record.row, record.table)
        self.wanted.difference_update(range(record.row, record.row + made))
        self.account.tally.count(record, made, failed)

    @property
    def failed(self) -> int:
        """Of the points that were not replayed."""
        return sum(cost_of(self.role, outcome.table)[1] for outcome in self.failures)


class LevelBatch(Batch):
    """`width` is that of a call's table, if it may hold both levels' values."""

    def __init__(self, problem: Problem, account: Account, role: int, x: Floats, y: Floats, width: int = 0) -> None:
        super().__init__(problem, account, role, x, y)
        self._level = level = problem.levels[role]
        self.serves_both = width > level.outputs.width
        self._served = problem.levels if self.serves_both else (level,)
        self.retries = max(level.retries for level in self._served)
        self._table = np.empty((len(y), width or level.outputs.width))

    @cached_property
    def points(self) -> Floats:
        """Both levels' variables, in the user's units."""
        return self.problem.decode(self.x, self.y)

    def calls(self) -> list[tuple[int, Invocation]]:
        return self._calls(self.x, self.y, sorted(self.wanted))

    def call_again(self, rows: Indices) -> Invocation:
        return self._calls(self.x[rows], self.y[rows], [0])[0][1]  # new arguments, as a function may change its own

    def matches(self, records: list[Record]) -> bool:
        shape = (len(self.y) if self._level.vectorized else 1, self._table.shape[1])
        return super().matches(records) and all(record.table.shape == shape for record in records)

    def values(self) -> Values:
        table, outputs = self._conclude(), self._level.outputs
        if self.serves_both:
            table = table[:, : outputs.width] if self.role == LEADER else table[:, -outputs.width :]
        return outputs.values(table, self.problem.tolerance)

    def _calls(self, x: Floats, y: Floats, rows: list[int]) -> list[tuple[int, Invocation]]:
        leader, follower, served = self.problem.leader.space, self.problem.follower.space, self._served
        x, y, role = leader.decode(x), follower.decode(y), self.problem.roles[self.role]
        if self._level.vectorized:
            return [(0, Call(role, served, leader.as_batch(x), follower.as_batch(y), len(y)))]
        xs, ys = leader.as_points(x), follower.as_points(y)
        return [(row, Call(role, served, xs[row], ys[row], 1)) for row in rows]

    def _keep(self, row: int, table: Floats) -> None:
        self._table[row : row + len(table)] = table

    def _conclude(self) -> Floats:
        """A row for each point that the job asked for."""
        return self._table


class RespondBatch(Batch):
    """One x, and a y without columns."""

    def __init__(self, problem: Problem, account: Account, x: Floats) -> None:
        super().__init__(problem, account, RESPOND, x.reshape(1, problem.leader.space.box.size), np.empty((1, 0)))
        self._table = np.empty((0, len(problem.follower.space.variables)))

    def calls(self) -> list[tuple[int, Invocation]]:
        problem, leader = self.problem, self.problem.leader.space
        assert problem.respond is not None, "A method may ask for a response only if `Shape.responds`."
        return [(0, RespondCall(problem.respond, problem.follower.space, leader.as_points(leader.decode(self.x))[0]))]

    def answers(self) -> Floats:
        return unseen(self.problem.follower.space.encode(self._table), set())

    def _keep(self, row: int, table: Floats) -> None:
        if not failed_rows(table):
            self._table = table
