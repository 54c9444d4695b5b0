"""Measures of a front that depend on the other runs of a comparison. Fronts are in plain units and declared signs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats

MARGIN = 0.1  # of each objective's range, so that the ends of a front add volume too
_BLOCK = 1_000  # points tested for dominance at once, which bounds the memory


@dataclass(frozen=True, eq=False)
class ReferencePoint:
    """Where the hypervolume of every run on one benchmark ends."""

    point: Floats
    basis: str
    """What it lies just beyond: the "true front", or the "answers" of all runs if that is unknown."""


def reference_point(true_front: Floats | None, fronts: Sequence[Floats], signs: Floats) -> ReferencePoint | None:
    """None with one objective, or with nothing to go by."""
    known = [true_front] if true_front is not None else [front for front in fronts if len(front)]
    if len(signs) == 1 or not known:
        return None
    points = np.concatenate(known) * signs
    span = np.ptp(points, axis=0)
    point = points.max(axis=0) + MARGIN * np.where(span > 0, span, 1.0)
    return ReferencePoint(point * signs, "answers" if true_front is None else "true front")


def volume(front: Floats, reference: ReferencePoint, signs: Floats) -> float:
    """The hypervolume. Points beyond the reference point add nothing."""
    from asyncblo.search.indicators import hypervolume  # late, since it loads moocore

    points, limit = front * signs, reference.point * signs
    return hypervolume(points[(points < limit).all(axis=1)], limit)


def coverage(front: Floats, other: Floats, signs: Floats) -> float | None:
    """The C-metric: the share of `other` that some point of `front` dominates or equals.

    Any answer covers none at all. None if both are empty.
    """
    if not len(other):
        return 1.0 if len(front) else None
    if not len(front):
        return 0.0
    ours, covered = (front * signs).T, 0
    for start in range(0, len(other), _BLOCK):
        theirs = (other[start : start + _BLOCK] * signs).T
        no_worse = np.logical_and.reduce([a[:, None] <= b for a, b in zip(ours, theirs, strict=True)])
        covered += int(no_worse.any(axis=0).sum())
    return covered / len(other)
