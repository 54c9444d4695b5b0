"""The problems on which the offline methods are measured, and tables of experiments drawn from them.

DTLZ is by Deb, Thiele, Laumanns and Zitzler (2005), and DBMOPP by Fieldsend, Chugh, Allmendinger and Miettinen (2019).
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from asyncblo.arrays import Floats
from asyncblo.benchmarks.definition import as_rows
from asyncblo.errors import InputError, unknown

VARIABLES = 10
NORMAL_VARIANCE = 0.1

# The instances that Mazumdar, Chugh, Hakanen and Miettinen (2022) drew: for each circle, its centre and the angles of
# the objectives' points on it. They are from industrial-optimization-group/offline_data_driven_moea (MIT licence).
_CIRCLES: dict[tuple[str, int], list[tuple[tuple[float, float], tuple[float, ...]]]] = {
    ("P1", 2): [((-0.165390395, 0.117379657), (-2.74363494, 0.51880064))],
    ("P1", 3): [((0.340935020, -0.165390395), (-1.80574289, 1.45669269, -0.59372941))],
    ("P1", 5): [((0.117379657, -0.719226123), (0.64417919, -2.37657053, 1.85619267, 2.79408473, 0.55148970))],
    ("P2", 2): [
        ((0.340935020, -0.165390395), (-2.74363494, 0.51880064)),
        ((0.117379657, -0.719226123), (-1.80574289, 1.45669269)),
    ],
    ("P2", 3): [
        ((-0.165390395, 0.117379657), (-1.80574289, 1.45669269, -0.59372941)),
        ((-0.719226123, -0.603797022), (2.23484740, -0.78590233, -2.83632443)),
    ],
    ("P2", 5): [
        ((-0.719226123, -0.603797022), (0.64417919, -2.37657053, 1.85619267, 2.79408473, 0.55148970)),
        ((-0.373151644, 0.384645231), (1.53252751, -1.48822221, 2.74454099, -2.60075226, 1.43983802)),
    ],
}
_RADII = {"P1": 0.139731505, "P2": 0.104798629}


@dataclass(frozen=True, eq=False)
class OfflineBenchmark:
    """Ten variables, each between `low` and `high`. All the objectives are minimised."""

    name: str
    objectives: int
    low: float
    high: float
    _function: Callable[[Floats], Floats] = field(repr=False)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(self.low, self.high)] * VARIABLES

    def evaluate(self, x: ArrayLike) -> Floats:
        """The true objectives of each row."""
        return self._function(*as_rows(x=(x, VARIABLES)))

    def sample(self, rows: int = 109, sampling: str = "lhs", seed: int | None = None) -> tuple[Floats, Floats]:
        """x and its objectives. "lhs" is a Latin hypercube; "mvns" is normal about the middle, within the bounds."""
        from scipy.stats import qmc, truncnorm

        rng, half, deviation = np.random.default_rng(seed), (self.high - self.low) / 2, NORMAL_VARIANCE**0.5
        if sampling == "lhs":
            x = self.low + 2 * half * qmc.LatinHypercube(VARIABLES, seed=rng).random(rows)
        elif sampling == "mvns":
            x = truncnorm.ppf(
                rng.random((rows, VARIABLES)), -half / deviation, half / deviation, self.low + half, deviation
            )
        else:
            raise unknown("sampling", sampling, ("lhs", "mvns"))
        return x, self.evaluate(x)


def offline_benchmark(name: str, objectives: int = 2) -> OfflineBenchmark:
    """DTLZ2, DTLZ4, DTLZ5, DTLZ6, DTLZ7, or the DBMOPP problems P1 and P2, with 2 to 10 objectives."""
    key = str(name).upper()
    if key not in (*_DTLZ, *_RADII):
        raise unknown("offline benchmark", name, (*_DTLZ, *_RADII))
    if objectives not in range(2, VARIABLES + 1):
        raise InputError(f"{key} takes 2 to {VARIABLES} objectives, not {objectives!r}.")
    count = int(objectives)
    if key in _DTLZ:
        return OfflineBenchmark(key, count, 0, 1, lambda x: _DTLZ[key](x[:, : count - 1], x[:, count - 1 :]))
    return OfflineBenchmark(key, count, -1, 1, partial(_distances, _attractors(key, count)))


def _on_sphere(angles: Floats, excess: Floats) -> Floats:
    """`angles` are in quarter turns."""
    ones, radians = np.ones((len(angles), 1)), angles * np.pi / 2
    point = np.hstack((ones, np.cos(radians))).cumprod(axis=1) * np.hstack((np.sin(radians), ones))
    return np.asarray((1 + excess[:, None]) * point[:, ::-1])


def _on_curve(position: Floats, excess: Floats) -> Floats:
    squeezed = (1 + 2 * excess[:, None] * position[:, 1:]) / (2 + 2 * excess[:, None])
    return _on_sphere(np.hstack((position[:, :1], squeezed)), excess)


def _off_middle(distance: Floats) -> Floats:
    return np.asarray(np.square(distance - 0.5).sum(axis=1))


def _dtlz7(position: Floats, distance: Floats) -> Floats:
    ripples = (position * (1 + np.sin(3 * np.pi * position))).sum(axis=1)
    return np.column_stack((position, (2 + 9 * distance.mean(axis=1)) * (position.shape[1] + 1) - ripples))


_DTLZ: dict[str, Callable[[Floats, Floats], Floats]] = {
    "DTLZ2": lambda position, distance: _on_sphere(position, _off_middle(distance)),
    "DTLZ4": lambda position, distance: _on_sphere(position**100, _off_middle(distance)),
    "DTLZ5": lambda position, distance: _on_curve(position, _off_middle(distance)),
    "DTLZ6": lambda position, distance: _on_curve(position, (distance**0.1).sum(axis=1)),
    "DTLZ7": _dtlz7,
}


def _attractors(name: str, objectives: int) -> Floats:
    """Indexed by circle, objective and coordinate. Without a published instance, the points are evenly spaced."""
    even = tuple(np.linspace(0, 2 * np.pi, objectives, endpoint=False))
    circles = _CIRCLES.get((name, objectives)) or [(centre, even) for centre, _ in _CIRCLES[name, 2]]
    return np.array([centre + _RADII[name] * np.column_stack((np.cos(turn), np.sin(turn))) for centre, turn in circles])


def _distances(attractors: Floats, x: Floats) -> Floats:
    place = np.column_stack((x[:, [0, 1, 7, 8, 9]].mean(axis=1), x[:, 2:7].mean(axis=1)))
    return np.asarray(np.linalg.norm(place[:, None, None] - attractors, axis=3).min(axis=1))
