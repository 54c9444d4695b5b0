"""The stopping rule of both levels: section 2.3."""

from dataclasses import dataclass

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.search.stopping import Stagnation

LEADER_PATIENCE, FOLLOWER_PATIENCE = 6, 5


@dataclass
class Termination:
    """Once the window is full: H of equation 2 is small, or has been the same for `patience` generations."""

    stagnation: Stagnation
    patience: int
    h: float = np.inf
    unchanged_for: int = 0

    @classmethod
    def fresh(cls, objectives: int, tolerance: float, window: int, patience: int) -> "Termination":
        return cls(Stagnation("hypervolume", tolerance, window, np.empty((0, objectives))), patience)

    def update(self, objectives: Floats, violation: Floats) -> None:
        self.stagnation.update(objectives, violation)
        volumes = self.stagnation.scores[1:].tolist()
        # H is 1 for as long as the window holds a front without volume, however much has happened since.
        if len(volumes) == self.stagnation.window and (low := min(volumes)) > 0:
            h = (max(volumes) - low) / (max(volumes) + low)
            self.h, self.unchanged_for = h, self.unchanged_for + 1 if h == self.h else 1
        else:
            self.h, self.unchanged_for = np.inf, 0

    @property
    def reached(self) -> bool:
        return self.unchanged_for >= self.patience or self.stagnation.settled
