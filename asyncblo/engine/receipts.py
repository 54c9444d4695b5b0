"""Which evaluations go into the run's history, and what it is told of them."""

from asyncblo.engine.batches import LevelBatch
from asyncblo.evaluators import Outcome
from asyncblo.problem import ROLES
from asyncblo.store import BOTH, Receipt

# Writing down every call of a cheap function would take longer than making it, and fill the disk.
FIRST_POINTS = 10_000  # of each function at each start, however cheap
SLOW_SECONDS = 1e-3  # for a point
MOST_CHARACTERS = 2_000

NOT_FINITE = "NaN or infinity"


class Receipts:
    def __init__(self) -> None:
        self._surplus = [FIRST_POINTS * SLOW_SECONDS] * len(ROLES)  # of time, over what would just count as slow

    def issue(self, batch: LevelBatch, row: int, outcome: Outcome, failed: int) -> Receipt | None:
        rows = len(outcome.table)
        surplus = outcome.seconds - SLOW_SECONDS * rows
        self._surplus[batch.role] += surplus  # a slow function may fail in no time, and that must show too
        if surplus < 0 and self._surplus[batch.role] < 0:
            return None
        served = BOTH if batch.serves_both else batch.problem.roles[batch.role]
        error = (outcome.error or NOT_FINITE)[:MOST_CHARACTERS] if failed else ""
        points = batch.points[row : row + rows]
        return Receipt(points, outcome.seconds, served, error, outcome.traceback[-MOST_CHARACTERS:])
