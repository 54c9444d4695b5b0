"""A Kriging model for each output of a table, and how far each can be trusted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.errors import InputError
from asyncblo.models import kriging
from asyncblo.models.kriging import Kernel, Kriging

FEWEST_DESIGNS = 5
MOST_VARIABLES = 100
USEFUL = 0.9  # the most that a model's error may be, as a share of guessing's; cross-validation is itself this noisy
OVERCONFIDENT, NEGLIGIBLE = 0.3, 0.02  # the share of surprises, which should be 0.05, and an error too small to matter
BEYOND = 0.25  # of the range of the data: how far bounds may go past it without a warning


class Fit(NamedTuple):
    """All that is learnt about one output. With the table, it gives the model."""

    kernel: Kernel
    errors: Floats
    """Cross-validated, of the model and of guessing the mean, in standard deviations of the output."""
    surprises: float
    """The share of the rows held out that the model missed by more than two of its standard deviations."""

    @classmethod
    def blank(cls) -> "Fit":
        return cls(Kernel(0.0, 0.0, np.ones(1)), np.zeros(2), 0.0)

    @property
    def error(self) -> float:
        return float(self.errors[0])


@dataclass(frozen=True)
class Fitting:
    """A lesson. It draws no random numbers, so every seed searches the same models."""

    points: Floats
    values: Floats

    def learn(self, rng: object = None, abandoned: Callable[[], bool] = lambda: False) -> Fit:
        if not self.values.any():
            return Fit.blank()
        kernel = kriging.likeliest_kernel(self.points, self.values)
        return Fit(kernel, *kriging.cross_validated(kernel, self.points, self.values, abandoned))


class Training:
    """A table as the models need it: a row for each design, in random order, scaled, and without constant variables."""

    def __init__(self, x: Floats, outputs: Floats) -> None:
        designs, design = np.unique(x + 0.0, axis=0, return_inverse=True)  # adding 0 makes -0 and 0 alike
        if len(designs) < FEWEST_DESIGNS:
            raise InputError(
                f"The models need at least {FEWEST_DESIGNS} different designs, and there are {len(designs)}."
            )
        if x.shape[1] > MOST_VARIABLES:
            raise InputError(f"The models take at most {MOST_VARIABLES} variables, not {x.shape[1]:,}. Name fewer.")
        self.low, self.high, self.repeats = x.min(axis=0), x.max(axis=0), len(x) - len(designs)
        self.varies = self.high > self.low
        # Repeats are averaged. Left apart, a design's twin would give it away in cross-validation.
        design, least, extent = design.reshape(-1), outputs.min(axis=0), np.ptp(outputs, axis=0)
        shares = (outputs - least) / np.where(extent > 0, extent, 1)
        means = np.column_stack([np.bincount(design, column) for column in shares.T]) / np.bincount(design)[:, None]
        spread = np.where(np.ptp(means, axis=0) > 0, means.std(axis=0), 0)
        self.centre, self.spread = least + extent * means.mean(axis=0), extent * spread
        units, order = np.where(spread > 0, spread, np.inf), np.random.default_rng(0).permutation(len(designs))
        self.x, self.values = designs[order], ((means - means.mean(axis=0)) / units)[order]
        pure_error = np.square(shares - means[design]).sum(axis=0) / max(self.repeats, 1)
        self.averaged_away = np.sqrt(pure_error * (1 - (1 / np.bincount(design)).mean())) / units
        """The part of a single experiment's standard deviation that the models do not get to see."""

    def scaled(self, x: Floats) -> Floats:
        return np.asarray((x - self.low)[:, self.varies] / (self.high - self.low)[self.varies])

    def fitting(self, output: int) -> Fitting:
        return Fitting(self.scaled(self.x), self.values[:, output])

    def extrapolations(self, variables: Sequence[str], lows: Iterable[float], highs: Iterable[float]) -> list[str]:
        return [
            f"The bounds of {name!r} reach far beyond the table's {least:g} to {most:g}, where the models only guess."
            for name, low, high, least, most in zip(variables, lows, highs, self.low, self.high, strict=True)
            if max(least - low, high - most) > BEYOND * (most - least)
        ]

    def notes(self, variables: Sequence[str]) -> list[str]:
        notes = [
            f"{name!r} is {value:g} in every row, so the models know nothing of its effect."
            for name, value, varies in zip(variables, self.low, self.varies, strict=True)
            if not varies
        ]
        if self.repeats:
            notes.append(f"Rows with the same variables were averaged, which leaves {len(self.x):,} designs.")
        if len(self.x) > kriging.LIKELIHOOD_ROWS:
            sparse = f", and a sparse model with {kriging.CENTRES:,} centres" * (len(self.x) > kriging.CENTRES)
            notes.append(
                f"Kriging is cubic, so its kernel is fitted on {kriging.LIKELIHOOD_ROWS} of the {len(self.x):,} designs"
                f"{sparse or ', and the model'} then learns from all of them."
            )
        return notes


@dataclass(frozen=True, eq=False)
class Models:
    training: Training
    fits: Sequence[Fit]

    @cached_property
    def posteriors(self) -> list[Kriging | None]:
        """None for an output that never varies."""
        points, columns = self.training.scaled(self.training.x), self.training.values.T
        return [
            Kriging(fit.kernel, points, values) if values.any() else None
            for fit, values in zip(self.fits, columns, strict=True)
        ]

    def mean(self, x: Floats) -> Floats:
        points = self.training.scaled(x)
        return np.column_stack([model.mean(points) if model else np.zeros(len(x)) for model in self.posteriors])

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """Means and standard deviations, scaled as the training's values are."""
        points, both = self.training.scaled(x), np.zeros((2, len(x), len(self.fits)))
        for output, posterior in enumerate(self.posteriors):
            if posterior:
                both[:, :, output] = posterior.predict(points)
        return both[0], np.hypot(both[1], self.training.averaged_away)

    @property
    def errors(self) -> Floats:
        """The models' and guessing's, in the user's units, as two rows."""
        return np.asarray(np.array([fit.errors for fit in self.fits]).T * self.training.spread)

    def doubts(self, names: Sequence[str]) -> list[str]:
        doubts = []
        for name, fit, error, guessing in zip(names, self.fits, *self.errors, strict=True):
            if not guessing:
                doubts.append(f"{name!r} is the same for every design, so it cannot tell them apart.")
            elif error > USEFUL * guessing:
                doubts.append(
                    f"The model of {name!r} is no better than guessing the mean (cross-validated errors of {error:.3g} "
                    f"and {guessing:.3g}). Do not trust its predictions. It needs more rows, or other variables."
                )
            elif fit.surprises > OVERCONFIDENT and error > NEGLIGIBLE * guessing:
                doubts.append(
                    f"The model of {name!r} is too sure of itself: it missed {fit.surprises:.0%} of the rows held out "
                    f"by over two standard deviations. Go by its cross-validated error, {error:.3g}."
                )
        return doubts
