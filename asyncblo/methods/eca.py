"""The Evolutionary Centers Algorithm, for a follower with one objective: Algorithm 3 of Mejia-de-Dios (2022)."""

from collections.abc import Callable

import numpy as np

from asyncblo.arrays import Floats
from asyncblo.methods.follower import Follower
from asyncblo.problem import Values
from asyncblo.search.centres import penalised, toward_centres

Objective = Callable[[Values], Floats]
"""The one number to minimise, for each row."""


def only_objective(values: Values) -> Floats:
    return values.objectives[:, 0]


def population_size(subset: int, variables: int, progress: float) -> int:
    """Equation 4.11: from K D down to 2 K, as `progress` goes from 0 to 1."""
    return round(subset * (2 + max(variables - 2, 0) * (1 - progress)))


async def eca(
    follower: Follower, effort: int, subset: int = 7, longest_step: float = 2.0, objective: Objective = only_objective
) -> tuple[Floats, Values]:
    """Spends at most `effort` evaluations. Returns the last population, best first."""
    box, effort = follower.box, min(effort, follower.left)
    reserve = follower.left - effort
    y, values = await follower.populate(min(population_size(subset, box.size, 0), effort))
    while True:
        left, cost, violation = max(follower.left - reserve, 0), objective(values), values.violation
        rows = np.lexsort((cost, violation))[: population_size(subset, box.size, 1 - left / effort)]
        y, values, cost, violation = y[rows], values.take(rows), cost[rows], violation[rows]
        if not left or not box.size:
            return y, values
        children = toward_centres(y, penalised(cost, violation), follower.rng, subset=subset, longest_step=longest_step)
        children = box.snap(children[:left]) if len(box.discrete) else children[:left]
        judged, cost, violation = await follower(children), cost[:left], violation[:left]
        # A child that beats its parent takes the place of the worst member.
        better = np.where(judged.violation == violation, objective(judged) < cost, judged.violation < violation)
        y, values = np.concatenate((y, children[better])), Values.join((values, judged.take(better)))
