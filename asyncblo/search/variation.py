"""Making children from parents."""

import numpy as np

from asyncblo.arrays import Floats, Indices, Mask


def differential(parents: Floats, rng: np.random.Generator, weight: float, crossover: float) -> Floats:
    """Differential evolution with each parent as its own base (Storn and Price 1997), clipped to the box."""
    first, second = rng.random((2, len(parents))).argsort(axis=1)
    children: Floats = parents + weight * (parents[first] - parents[second])
    if crossover < 1 and parents.size:
        inherited = rng.random(parents.shape) >= crossover
        inherited[np.arange(len(parents)), rng.integers(parents.shape[1], size=len(parents))] = False
        children[inherited] = parents[inherited]
    return np.minimum(np.maximum(children, 0.0), 1.0)


def tournament(unfitness: Floats, count: int, rng: np.random.Generator) -> Indices:
    """The winners of `count` random duels."""
    first, second = rng.integers(len(unfitness), size=(2, count))
    return np.asarray(np.where(unfitness[first] <= unfitness[second], first, second))


def simulated_binary(first: Floats, second: Floats, rng: np.random.Generator, rate: float, index: float) -> Floats:
    """SBX (Deb and Agrawal 1995), clipped to the box: one child for each two parents, who cross with chance `rate`.

    Half of the variables cross, and each of those ends near either parent. The others stay as in `first`.
    """
    draw, choice = rng.random((2, *first.shape))
    spread = np.where(draw <= 0.5, 2 * draw, 0.5 / (1 - draw)) ** (1 / (index + 1))
    crossed = (first + second + np.copysign(spread, choice - 0.25) * (first - second)) / 2
    children = np.where((choice < 0.5) & (rng.random((len(first), 1)) < rate), crossed, first)
    return np.minimum(np.maximum(children, 0.0), 1.0)


def mutate(
    points: Floats, rng: np.random.Generator, index: float, counts: Indices, categorical: Mask, changes: float = 1
) -> Floats:
    """Polynomial mutation (Deb and Goyal 1996) of `changes` variables a point, on average.

    A discrete variable (`counts` > 0) would mostly round back, so it moves by a whole value at least,
    and a categorical one is drawn afresh.
    """
    size = points.shape[1]
    mutated = points.copy()
    flat = mutated.reshape(-1)
    hit = (rng.random(flat.size) * size < changes).nonzero()[0]
    value, draw = flat[hit], 2 * rng.random(len(hit)) - 1
    strength = np.abs(draw)
    behind = np.where(draw < 0, 1 - value, value)  # the step shrinks as the bound ahead comes closer
    step = 1 - (1 - strength + strength * behind ** (index + 1)) ** (1 / (index + 1))
    if np.count_nonzero(counts):
        count = counts[hit % size]
        step = np.where(count > 0, np.maximum(step, 1 / np.maximum(count, 1)), step)
        flat[hit] = np.where(categorical[hit % size], strength, value + np.copysign(step, draw))
    else:
        flat[hit] = value + np.copysign(step, draw)
    return mutated


def unseen(points: Floats, seen: set[bytes]) -> Floats:
    """The rows that are not in `seen`, each once. They are added to it."""
    whole, width = points.tobytes(), points.shape[1] * points.itemsize
    keys = [whole[row * width : row * width + width] for row in range(len(points))]
    fresh = {key: row for row, key in enumerate(keys) if key not in seen}
    seen.update(fresh)
    return points if len(fresh) == len(points) else points[list(fresh.values())]
