"""How a run went, in a size that hardly grows with its length. Plots are drawn from it; the search never sees it."""

from dataclasses import dataclass, field

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.problem import FUNCTIONS

GROWTH = 1.1  # of the evaluations, from one moment that is kept to the next
FRONT_ROWS = 100
MOST_BINS, FIRST_WIDTH = 512, 2.0**-10  # seconds


def _nothing() -> Floats:
    return np.empty((0, 2))


@dataclass(frozen=True)
class Trace:
    """Empty for a run that was made before traces were kept."""

    fronts: Floats = field(default_factory=_nothing)
    """A row for some answers at some moments: the evaluations by then, and the objectives in the user's signs."""
    errors: Floats = field(default_factory=_nothing)
    """Rows of evaluations and the predictor's error."""
    busy: Floats = field(default_factory=_nothing)
    """A row for each of some equal stretches of time: its end, the workers, and the seconds in each function."""


NO_TRACE = Trace()


class Timeline:
    """When the bins are used up, each two become one."""

    def __init__(self, earlier: Floats) -> None:
        self._width = float(earlier[0, 0]) if len(earlier) else FIRST_WIDTH
        self._workers = earlier[:, 1].tolist()
        self._seconds: list[list[float]] = [[0.0] * MOST_BINS for _ in FUNCTIONS]  # lists, since this runs at each call
        for seconds, column in zip(self._seconds, earlier.T[2:], strict=False):
            seconds[: len(column)] = column.tolist()
        self._end = 0.0

    def add(self, function: int, end: float, seconds: float) -> None:
        while end >= self._width * MOST_BINS:
            self._width, self._workers = 2 * self._width, self._workers[::2]
            self._seconds = [
                np.reshape(own, (-1, 2)).sum(axis=1).tolist() + [0.0] * (MOST_BINS // 2) for own in self._seconds
            ]
        self._end, width, own = end, self._width, self._seconds[function]
        place = int(end / width)
        while place and seconds > (inside := end - place * width):
            own[place] += inside
            end, seconds, place = end - inside, seconds - inside, place - 1
        own[place] += seconds

    def table(self, workers: int) -> Floats:
        """`workers` applies to the stretches since this was last asked."""
        if self._end:
            self._workers += [workers] * (int(self._end / self._width) + 1 - len(self._workers))
        count = len(self._workers)
        return np.column_stack(
            (self._width * np.arange(1, count + 1), self._workers, *(own[:count] for own in self._seconds))
        )


class Tracer:
    def __init__(self, earlier: Trace) -> None:
        self.timeline = Timeline(earlier.busy)
        self._fronts, self._errors = [earlier.fronts] * bool(len(earlier.fronts)), earlier.errors.tolist()
        self._last = earlier.fronts[:, 0].max(initial=0)

    def note(self, evaluations: int, front: Floats, error: float | None) -> None:
        """Moments that are replayed lie before the last one, and so are not noted twice."""
        if len(front) and evaluations > GROWTH * self._last:
            self._fronts.append(_moment(evaluations, front))
            self._last = evaluations
        before, earlier_error = self._errors[-1] if self._errors else (0, None)
        if error not in (None, earlier_error) and evaluations > GROWTH**0.25 * before:
            self._errors.append([evaluations, error])

    def trace(self, evaluations: int, front: Floats, workers: int) -> Trace:
        """Up to the present moment."""
        fronts = self._fronts + [_moment(evaluations, front)] * bool(len(front) and evaluations > self._last)
        errors = np.reshape(self._errors, (-1, 2))
        return Trace(np.concatenate(fronts or [_nothing()]), errors, self.timeline.table(workers))


def _moment(evaluations: int, front: Floats) -> Floats:
    places = np.linspace(0, len(front) - 1, min(len(front), FRONT_ROWS)).round().astype(np.intp)
    return np.column_stack((np.full(len(places), evaluations), front[front[:, 0].argsort()[places]]))
