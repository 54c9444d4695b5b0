"""Variation by centres of mass: section 4.2 of Mejia-de-Dios (2022)."""

import numpy as np

from asyncblo.arrays import Floats, Indices

FAILED_COST = 4.0  # above that of any point that could be evaluated


def scaled(values: Floats) -> Floats:
    """From 0 at the least to 1 at the largest, so that neither unit nor origin matters. Infinity becomes 1."""
    low, high = values.min(), values.max()
    if high < np.inf:
        return np.asarray((values - low) / (high - low or 1.0))
    result, finite = np.ones(len(values)), np.isfinite(values)
    if finite.any():
        result[finite] = scaled(values[finite])
    return result


def penalised(objective: Floats, violation: Floats) -> Floats:
    """Equation 4.5 on scaled values. No infeasible point costs less than a feasible one."""
    cost = scaled(objective)
    if np.count_nonzero(violation):
        cost = np.where(np.isinf(violation), FAILED_COST, cost + (violation > 0) + scaled(violation))
    return cost


def centres(points: Floats, costs: Floats, subsets: Indices) -> Floats:
    """Equations 4.1 and 4.2, for each row of `subsets`. Costs are finite, and are measured from the least of all."""
    excess = (costs - costs.min())[subsets]
    mass = 2 * excess.max(axis=1, keepdims=True) - excess
    mass[mass == 0] = 1  # only where a whole subset is as good as the best
    return np.asarray((mass[:, None] @ points[subsets])[:, 0] / mass.sum(axis=1, keepdims=True))


def random_subsets(size: int, subset: int, rng: np.random.Generator) -> Indices:
    """For each of `size` points, `subset` different ones: the windows of one shuffle."""
    windows = np.arange(size)[:, None] + np.arange(min(subset, size))
    return rng.permutation(size).take(windows, mode="wrap")


def toward_centres(
    points: Floats,
    costs: Floats,
    rng: np.random.Generator,
    *,
    subset: int,
    longest_step: float,
    badness: Floats | None = None,
) -> Floats:
    """Equation 4.3: each point moves the way from a random subset's worst member to its centre of mass.

    `costs` give the masses, and unless there is a `badness` they also say who is worst.
    A variable that would leave the unit box lands at random between its parent's value and the bound.
    """
    subsets = random_subsets(len(points), subset, rng)
    worst = subsets[np.arange(len(points)), (costs if badness is None else badness)[subsets].argmax(axis=1)]
    step = longest_step * rng.random((len(points), 1))
    children: Floats = points + step * (centres(points, costs, subsets) - points[worst])
    outside = (children < 0) | (children > 1)
    if count := np.count_nonzero(outside):
        parents = points[outside]
        children[outside] = parents + rng.random(count) * ((children[outside] > 1) - parents)
    return children
