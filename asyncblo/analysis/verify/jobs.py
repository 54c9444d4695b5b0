"""`verify`'s work with the user's functions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asyncblo.analysis.verify import searches
from asyncblo.analysis.verify.contest import Contest, gains
from asyncblo.arrays import Floats, Indices
from asyncblo.methods.auto.enumeration import points
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Bench
from asyncblo.problem import Values
from asyncblo.search.dominance import front_rows
from asyncblo.search.selection import spread_rows

MOST_RESPONSES = 16
REPEATS, STANDARD_ERRORS = 8, 3  # for a noisy follower
TIE = 1e-6  # the gain below which two answers are equally good


@dataclass(frozen=True)
class Reproduce:
    x: Floats
    y: Floats

    @property
    def limit(self) -> tuple[int, int]:
        return len(self.x), len(self.x)

    async def run(self, bench: Bench) -> Pairs:
        return Pairs(self.x, self.y, await bench.leader(self.x, self.y), await bench.follower(self.x, self.y))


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
            return Outcome(0.0, Pairs.empty(bench.shape), Pairs.empty(bench.shape), values.objectives[:0])
        seen, values = seen[feasible], values.take(feasible)
        changes, optimal = contest.changes(values), _unbeaten(contest.changes(values))
        best = int(gains(-changes).argmax()) if gains(-changes).any() else int(changes.max(axis=1).argmin())
        gain = await _confirmed(bench, contest, y, seen[best]) if self.noisy else float(gains(-changes[best]))
        rows = np.append(best, optimal[spread_rows(seen[optimal], self.limit[0] - 1)])
        pairs = Pairs(np.tile(x, (len(rows), 1)), seen[rows], await bench.leader(x, seen[rows]), values.take(rows))
        front = values.objectives[optimal[spread_rows(changes[optimal], 100)]]
        return Outcome(np.inf if own.violation[0] else gain, pairs.take(slice(1)), pairs.take(slice(1, None)), front)


async def _search(contest: Contest, y: Floats) -> None:
    """Each search gets a share of what is left, so what one does not need goes to the later ones."""
    box, several = contest.box, len(contest.scale) > 1
    with contest.spending(min(contest.left / 6, 18)):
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
    both: list[Values] = [await bench.follower(contest.x, np.tile(each, (REPEATS, 1))) for each in (y, rival)]
    if any(values.failed.any() for values in both):
        return 0.0
    differences = contest.changes(both[0]) - contest.changes(both[1])
    doubt = STANDARD_ERRORS * differences.std(axis=0, ddof=1) / REPEATS**0.5
    return float(gains(differences.mean(axis=0) - doubt))
