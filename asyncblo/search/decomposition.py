"""Selection along reference vectors, for objectives that are known only as normal distributions.

It follows Mazumdar, Chugh, Hakanen and Miettinen (2022). Objectives are measured from the ideal point. `draws` are
standard normal samples with a row for each objective. One draw of zeros gives the generic selection, by the mean.
"""

import math
from itertools import combinations, count

import numpy as np
from numpy.typing import NDArray

from asyncblo.arrays import Floats, Indices

Samples = NDArray[np.float32]
"""Indexed by individual, objective and draw. Single precision halves the time, and is far finer than the sampling."""


def reference_vectors(objectives: int, least: int) -> Floats:
    """The smallest simplex lattice of at least so many unit vectors. If all lie on its faces, an inner layer joins."""
    divisions = next(parts for parts in count(1) if math.comb(parts + objectives - 1, parts) >= least)
    points = _lattice(objectives, divisions)
    if divisions < objectives:
        points = np.concatenate((points, (_lattice(objectives, min(divisions, 2)) + 1 / objectives) / 2))
    return adapted(np.unique(points.round(12), axis=0), np.ones(objectives))


def _lattice(objectives: int, divisions: int) -> Floats:
    """Stars and bars."""
    places = divisions + objectives - 1
    bars = np.array([(-1, *chosen, places) for chosen in combinations(range(places), objectives - 1)])
    return np.asarray((np.diff(bars) - 1) / divisions)


def adapted(vectors: Floats, extent: Floats) -> Floats:
    """Stretched to a front of this extent, as in RVEA (Cheng, Jin, Olhofer and Sendhoff 2016)."""
    stretched = vectors * np.maximum(extent, 1e-3 * extent.max()) if extent.any() else vectors
    return np.asarray(stretched / np.linalg.norm(stretched, axis=1, keepdims=True))


def sampled(mean: Floats, deviation: Floats, draws: Floats) -> Samples:
    """Equation 10."""
    centre, spread = mean.astype(np.float32)[..., None], deviation.astype(np.float32)[..., None]
    return centre + spread * draws.astype(np.float32)


def voted_vectors(samples: Samples, vectors: Floats) -> Indices:
    """Section 3.1.1: for each individual, the vector to which most of its samples are closest in angle."""
    columns = np.ascontiguousarray(vectors.T, dtype=np.float32)
    # One at a time, so that the products stay in the processor's cache.
    return np.array([np.bincount((own.T @ columns).argmax(axis=1)).argmax() for own in samples], dtype=np.intp)


def angle_penalised(samples: Samples, vectors: Floats, assigned: Indices, pressure: float) -> Samples:
    """Equation 6, for each individual and draw. `pressure` is (t / t_max) ** alpha."""
    gaps = np.arccos(np.sort(vectors @ vectors.T, axis=1)[:, -2].clip(max=1 - 1e-15))
    along, length = (vectors[assigned, None].astype(np.float32) @ samples)[:, 0], np.linalg.norm(samples, axis=1)
    angle = np.arccos((along / np.maximum(length, np.float32(1e-30))).clip(-1, 1))
    steepness = (vectors.shape[1] * pressure / gaps[assigned, None]).astype(np.float32)
    return np.asarray((1 + steepness * angle) * length)


def likeliest_least(scores: Samples, groups: Indices) -> Indices:
    """Equations 13 and 14: of each group, the row that is least likely to score higher than the others.

    The chances of losing to each rival add up, but for a constant, to the sum of the ranks that a row's samples have
    among all of its group's. So one sort takes the place of every integral. Scores are not negative.
    """
    rows, draws = scores.shape
    # The bits of such floats sort as the floats do. Sorting keys that carry their row is much faster than `argsort`.
    labels = groups.astype(np.uint64) << np.uint64(48) | np.arange(rows, dtype=np.uint64)
    keys = (scores.view(np.uint32).astype(np.uint64) << np.uint64(16) | labels[:, None]).ravel()
    keys.sort()
    rank_sums = np.bincount((keys & np.uint64(0xFFFF)).view(np.int64), np.arange(rows * draws, dtype=np.float64))
    order = np.lexsort((rank_sums, groups))
    return order[np.unique(groups[order], return_index=True)[1]]


def boundary_intersection(samples: Samples, vectors: Floats, penalty: float) -> Samples:
    """Equation 2, PBI, for each vector and draw. `samples` are one individual's, or one's for each vector."""
    directions = vectors.astype(np.float32)
    along = directions @ samples if samples.ndim == 2 else (directions[:, None] @ samples)[:, 0]
    across = np.sqrt(np.maximum(np.square(samples).sum(axis=-2) - along * along, 0))
    return np.asarray(np.abs(along) + np.float32(penalty) * across)
