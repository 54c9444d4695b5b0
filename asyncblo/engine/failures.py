"""Telling a function that is broken from one that fails in some region."""

from collections import deque

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.errors import RunError
from asyncblo.evaluators import Outcome, title
from asyncblo.problem import RESPOND, Problem

# A follower search stays at one x, and that x may simply be a bad one. So a streak is measured in different x too.
LEAST_POINTS = 100
LEAST_X_NEVER_SUCCEEDED = 100
LEAST_X_AFTER_SUCCESS = 30
REMEMBERED_SUCCESSES = 64
SURROUNDED = 0.8  # the share of variables in which failures must lie on both sides of a success


class FailureWatch:
    """Follows one function's current streak of failed calls."""

    def __init__(self, role: int, problem: Problem, *, has_succeeded: bool) -> None:
        shape, self._title = problem.shape, title(problem.roles[role])
        self.has_succeeded = has_succeeded
        self.streak: list[tuple[int, int, int]] = []
        """The journal's keys for those calls."""
        self.points = 0
        self.role, self._shape = role, shape
        self._successes: deque[tuple[Floats, Floats]] = deque(maxlen=REMEMBERED_SUCCESSES)
        self._xs: set[bytes] = set()
        self._corners = np.empty((0, shape.leader.box.size + (0 if role == RESPOND else shape.follower.box.size)))
        self._evidence = ""

    def succeeded(self, x: Floats, y: Floats) -> None:
        self.has_succeeded = True
        self._successes.append((x, y))
        if self.streak:
            self.streak, self.points, self._xs, self._corners = [], 0, set(), self._corners[:0]

    def failed(self, key: tuple[int, int, int], x: Floats, y: Floats, outcome: Outcome) -> None:
        self.streak.append(key)
        self.points += len(y)
        self._xs.update(row.tobytes() for row in x)
        points = np.vstack((self._corners, np.hstack((x, y))))
        self._corners = np.stack((points.min(axis=0), points.max(axis=0)))
        self._evidence = _evidence(outcome)

    @property
    def broken(self) -> bool:
        wanted = LEAST_X_AFTER_SUCCESS if self.has_succeeded else LEAST_X_NEVER_SUCCEEDED
        if self.points < LEAST_POINTS or len(self._xs) < min(wanted, self._shape.leader.box.cardinality):
            return False
        if not self._successes:
            return True
        successes = np.array([np.concatenate((x[0], y[0])) for x, y in self._successes])
        inside = (self._corners[0] <= successes) & (successes <= self._corners[1])
        return bool((inside.sum(axis=1) >= SURROUNDED * inside.shape[1]).any())

    def error(self) -> RunError:
        history = "has stopped succeeding: it failed at the last" if self.has_succeeded else "failed at all"
        return RunError(f"{self._title} {history} {self.points:,} points.\n\n{self._evidence}")


def _evidence(outcome: Outcome) -> str:
    if not outcome.error:
        return f"It returned NaN or infinity: {outcome.table[0].tolist()}"
    return outcome.traceback if outcome.error in outcome.traceback else f"{outcome.error}\n{outcome.traceback}".rstrip()
