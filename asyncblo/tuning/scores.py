"""Every configuration that was tried, what it gave on each instance, and how they compare."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asyncblo.arrays import Floats, Indices, Mask


def mean_error(errors: Floats) -> float:
    """Of those that are not NaN. Dividing first keeps a penalty such as the largest float from overflowing."""
    known = errors[~np.isnan(errors)]
    return float((known / len(known)).sum())


@dataclass
class Scores:
    """A row for each configuration. But for `points`, a column for each instance."""

    points: Floats
    means: Floats
    """Of the runs that succeeded."""
    runs: Indices
    failures: Indices

    @classmethod
    def empty(cls, parameters: int, instances: int) -> Self:
        runs = np.zeros((0, instances), dtype=np.intp)
        return cls(np.zeros((0, parameters)), np.zeros((0, instances)), runs, runs.copy())

    @property
    def complete(self) -> Mask:
        """The configurations that were run on every instance. The others are assumed to solve what they skipped."""
        complete: Mask = np.min(self.runs, axis=1) > 0
        return complete

    @property
    def tried(self) -> int:
        return int(np.count_nonzero(self.runs.any(axis=1)))

    def add(self, points: Floats) -> Indices:
        """Returns their rows."""
        grown = ((0, len(points)), (0, 0))
        self.means, self.runs = np.pad(self.means, grown), np.pad(self.runs, grown)
        self.points, self.failures = np.vstack((self.points, points)), np.pad(self.failures, grown)
        return np.arange(len(self.points) - len(points), len(self.points))

    def record(self, row: int, instances: Indices, errors: Floats) -> None:
        """One run on each of these different instances. A failure is infinite."""
        failed = np.isinf(errors)
        self.runs[row, instances] += 1
        self.failures[row, instances] += failed
        good = instances[~failed]
        successes = self.runs[row, good] - self.failures[row, good]
        self.means[row, good] += errors[~failed] / successes - self.means[row, good] / successes

    def errors(self, rows: Indices | int) -> Floats:
        """NaN where there is no result."""
        return np.where(self.runs[rows] > self.failures[rows], self.means[rows], np.nan)

    def solved(self, rows: Indices | int, threshold: float) -> Mask:
        """Equation 6.4, for what was really run."""
        solved: Mask = (self.errors(rows) <= threshold) & (self.failures[rows] == 0)
        return solved

    def ranks(self, rows: Indices, threshold: float) -> Indices:
        """From 0 for the best, in the order of equation 6.1: by the number of unsolved instances, then their errors.

        Instances on which every run failed count before either. Other failures count as the worst error on record.
        """
        runs, failures = self.runs[rows], self.failures[rows]
        unsolved = (runs > 0) & ~self.solved(rows, threshold)
        errors = self.means[rows]
        if failures.any():
            known = self.runs > self.failures
            worst = np.where(known.any(axis=0), self.means.max(axis=0, where=known, initial=-np.inf), 0)
            share = failures / np.maximum(runs, 1)
            errors = (1 - share) * errors + share * worst
        total = (errors * unsolved / runs.shape[1]).sum(axis=1)
        lost = ((runs > 0) & (failures == runs)).sum(axis=1)
        keys = np.stack((total, unsolved.sum(axis=1), lost))
        order, ranks = np.lexsort(keys), np.zeros(len(rows), dtype=np.intp)
        ranks[order[1:]] = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0).cumsum()
        return ranks

    def best_first(self, rows: Indices, threshold: float) -> Indices:
        """Among equals, the one with more runs comes first."""
        return rows[np.lexsort((-self.runs[rows].sum(axis=1), self.ranks(rows, threshold)))]
