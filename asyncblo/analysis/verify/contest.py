"""Attempts to beat one answer of the follower, and the measure of how far they succeed."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.follower import Follower
from asyncblo.methods.protocol import Bench
from asyncblo.problem import Values

ONE_SIDED = 0.01  # what a gain counts for if some other objective cannot gain
ROUNDING = 1e-9
FAR = 0.01  # in the unit box
COARSE = 1e-6  # of the scale: an objective that takes no finer steps is rounded


def gains(improvements: Floats, one_sided: float = ONE_SIDED) -> Floats:
    """By how much a rival wins, from what it gains in each objective (the last axis). It may lose in none.

    That is its least improvement. The largest would be ill-conditioned: near the end of a front, the tiniest slack in
    one objective buys much of another. It counts a little, or an objective at its floor would hide any fault.
    """
    least, most = improvements.min(axis=-1), improvements.max(axis=-1)
    return np.asarray(np.where(least >= -ROUNDING, np.maximum(np.maximum(least, one_sided * most), 0), 0))


class Contest(Follower):
    """Remembers every point. Objectives come back as changes from the answer's, in units of `scale`."""

    def __init__(self, bench: Bench, x: Floats, allowance: int, reference: Floats) -> None:
        super().__init__(bench, x, allowance)
        self.reference, self.scale = reference, np.ones(len(reference))
        self.gentle_scale = self.scale
        """The same for the variable that matters least."""
        self._y: list[Floats] = []
        self._values: list[Values] = []
        self.pacemaker: int | None = None
        """If set, further constraints require every objective to improve at least as much as this one."""

    async def __call__(self, y: Floats) -> Values:
        values = await super().__call__(y)
        self._y.append(y)
        self._values.append(values)
        changes = self.changes(values)
        if self.pacemaker is None:
            return values._replace(objectives=changes)
        known = np.where(values.failed[:, None], 0, changes)
        lag = np.delete(known - known[:, [self.pacemaker]], self.pacemaker, axis=1)
        return Values(changes, np.hstack((values.constraints, lag)), values.violation)

    def changes(self, values: Values) -> Floats:
        return (values.objectives - self.reference) / self.scale

    def victories(self, improvements: Floats, distances: Floats) -> Floats:
        """`gains`, for rivals at these distances from the answer.

        A steep variable or a penalty inflates the scale, so a far rival is measured on the gentle one. And where an
        objective is rounded, a tie may hide a loss, so only an improvement in all of them counts.
        """
        values = self.seen[1]
        steps = np.diff(np.sort(self.changes(values)[~values.failed], axis=0), axis=0)
        rounded = (
            len(self.box.continuous) and (np.where(steps > 0, steps, np.inf).min(axis=0, initial=np.inf) > COARSE).any()
        )
        magnified = np.where(distances[..., None] > FAR, self.scale / self.gentle_scale, 1)
        return gains(improvements * magnified, 0 if rounded else ONE_SIDED)

    @property
    def seen(self) -> tuple[Floats, Values]:
        return np.concatenate(self._y), Values.join(self._values)

    def best(self) -> Floats:
        """The feasible y that comes closest to winning."""
        y, values = self.seen
        cost = shortfall(values._replace(objectives=self.changes(values)))
        return np.asarray(y[np.lexsort((cost, values.violation))[0]])

    @contextmanager
    def spending(self, most: float) -> Iterator[None]:
        """Within it, `left` is at most this."""
        held_back = max(self.left - int(most), 0)
        self.left -= held_back
        yield
        self.left += held_back


def shortfall(values: Values) -> Floats:
    """The one number that the searches minimise. It is below 0 where the answer is beaten."""
    return np.asarray(values.objectives.max(axis=1) + ONE_SIDED * values.objectives.sum(axis=1))
