"""`verify`'s work with the user's functions."""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from asyncblo.analysis.verify import searches
from asyncblo.analysis.verify.contest import Contest, gains
from asyncblo.arrays import Floats, Indices
from asyncblo.methods.auto.enumeration import points
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench
from asyncblo.search.dominance import front_rows
from asyncblo.search.selection import spread_rows

MOST_RESPONSES = 16
REPEATS, STANDARD_ERRORS = 8, 4  # for a noisy follower
TIE = 1e-6  # the gain below which two answers are equally good


class Outcome(NamedTuple):
    gain: float
    rival: Pairs
    """The best y found. It has no row if none is feasible."""
    responses: Pairs
    """A spread of the y that nothing beat."""
    front: Floats
    """More of those, as the follower's objectives."""


@dataclass(frozen=True)
class Challenge:
    answer: Pairs
    """One row, as it evaluates now."""
    evaluations: int
    noisy: bool

    @property
    def limit(self) -> tuple[int, int]:
        leader = 1 + min(MOST_RESPONSES, self.evaluations // 10)
        return leader, self.evaluations - leader

    async def run(self, bench: Bench) -> Outcome:
        (x,), (y,), own = self.answer.x, self.answer.y, self.answer.follower
        reference = np.where(own.failed[0], 0, own.objectives[0])
        contest = Contest(bench, x, self.limit[1] - 2 * REPEATS * self.noisy, reference)
        await contest(y[None])
        if contest.box.size:
            await _search(contest, y)
        seen, values = contest.seen
        feasible = np.flatnonzero(values.violation == 0)
        if not len(feasible):
            gain = await _confirmed(bench, contest, y, y) if self.noisy else np.inf
            return Outcome(gain, Pairs.empty(bench.shape), Pairs.empty(bench.shape), values.objectives[:0])
        seen, changes = seen[feasible], contest.changes(values := values.take(feasible))
        victories, optimal = contest.victories(-changes, np.linalg.norm(seen - y, axis=1)), _unbeaten(changes)
        best = int(victories.argmax() if victories.any() else changes.max(axis=1).argmin())
        if self.noisy:
            gain = await _confirmed(bench, contest, y, seen[best])
        else:
            gain = np.inf if own.violation[0] else float(victories[best])
        # The ends of the follower's front are where the leader is likeliest to fare worst.
        picks = chain(changes[optimal].argmin(axis=0), spread_rows(seen[optimal], self.limit[0], scaled=False))
        rows = np.append(best, optimal[list(dict.fromkeys(picks))[: self.limit[0] - 1]])
        pairs = Pairs(np.tile(x, (len(rows), 1)), seen[rows], await bench.leader(x, seen[rows]), values.take(rows))
        front = values.objectives[optimal[spread_rows(changes[optimal], 100)]]
        return Outcome(gain, pairs.take(slice(1)), pairs.take(slice(1, None)), front)


async def _search(contest: Contest, y: Floats) -> None:
    """Each search gets a share of what is left, so what one does not need goes to the later ones."""
    box, several = contest.box, len(contest.scale) > 1
    with contest.spending(contest.left / 5):
        await searches.measure_scale(contest, y)
    if box.cardinality <= contest.left:
        await contest(points(box, 0, int(box.cardinality)))
        return
    with contest.spending(0.25 * contest.left):
        await searches.descend(contest, y)
    with contest.spending(0.2 * contest.left):
        await searches.scan(contest)
    with contest.spending((0.45 if several else 0.6) * contest.left):
        await searches.search_afresh(contest)
    with contest.spending((0.25 if several else 0.6) * contest.left):
        await searches.evolve_nearby(contest)
    if not np.array_equal(best := contest.best(), y):
        with contest.spending((0.3 if several else 1) * contest.left):
            await searches.descend(contest, best)
    if several:
        await searches.trace_front(contest)


def _unbeaten(changes: Floats) -> Indices:
    """Ties count, since the leader may care which of them the follower takes."""
    front = changes[front_rows(changes, np.zeros(len(changes)))]
    rows = np.arange(len(changes))
    for rival in front[spread_rows(front, 500)]:
        rows = rows[gains(changes[rows] - rival) <= TIE]
    return rows


async def _confirmed(bench: Bench, contest: Contest, y: Floats, rival: Floats) -> float:
    """The luckiest of many noisy values proves nothing, so both y are measured again."""
    both = [await bench.follower(contest.x, np.tile(each, (REPEATS, 1))) for each in (y, rival)]
    own, other = (values.take(~values.failed) for values in both)
    if not len(own.violation):
        return np.inf
    if min(len(own.violation), len(other.violation)) < 3:
        return 0.0
    if (own.constraints.mean(axis=0) - _doubt(own.constraints) > bench.shape.tolerance).any():
        return np.inf
    if (other.constraints.mean(axis=0) > bench.shape.tolerance).any():
        return 0.0
    before, after = contest.changes(own), contest.changes(other)
    return float(gains(before.mean(axis=0) - after.mean(axis=0) - np.hypot(_doubt(before), _doubt(after))))


def _doubt(repeats: Floats) -> Floats:
    """Of their mean."""
    return np.asarray(STANDARD_ERRORS * repeats.std(axis=0, ddof=1) / len(repeats) ** 0.5)
