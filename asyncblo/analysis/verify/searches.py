"""The ways in which `verify` looks for a better y. Each spends at most what its contest has left."""

import numpy as np

from asyncblo.analysis.verify.contest import Contest, shortfall
from asyncblo.arrays import Floats
from asyncblo.methods.eca import eca
from asyncblo.methods.local import quasi_newton
from asyncblo.problem import Values
from asyncblo.search.cma import Cma
from asyncblo.search.survival import nsga2
from asyncblo.search.variation import differential, mutate

STRIDE = 0.1  # of the unit box
DIFFERENCE_STEP = 1e-6
SCALE_POINTS = 10
FRONT_POPULATION = 30


async def measure_scale(contest: Contest, y: Floats) -> None:
    """How much each objective changes over a stride from y: typically, and along the variable where it is least.

    Where a stride changes nothing, points from all over the box stand in.
    """
    box, rng, count = contest.box, contest.rng, min(contest.left // 3, SCALE_POINTS)
    directions, axes = rng.standard_normal((count, box.size)), np.eye(box.size)[rng.permutation(box.size)]
    steps = STRIDE * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    near = np.where((y + steps < 0) | (y + steps > 1), y - steps, y + steps)
    along = (y + STRIDE * np.concatenate((axes, -axes))[: contest.left - count - count // 2]).clip(0, 1)
    changes = []
    for points in (near, box.sample(count // 2, rng), along):
        values = await contest(box.snap(points))
        changes.append([column[column > 0] for column in np.abs(values.objectives[~values.failed]).T])
    scale, gentle = np.ones((2, len(contest.scale)))
    for objective, own in enumerate(zip(*changes, strict=True)):
        scale[objective] = next((np.median(part) for part in own if len(part)), 1)
        gentle[objective] = own[-1].min(initial=scale[objective])
    # Changes that are lost in the objective's own size are rounding.
    contest.scale, contest.gentle_scale = scale, np.maximum(gentle, 1e-6 * np.abs(contest.reference)).clip(max=scale)


async def descend(contest: Contest, start: Floats, *, together: bool = True) -> None:
    """A gradient descent in each objective, which the others must keep up with if they go `together`."""
    count = len(contest.scale)
    for objective in range(count):

        def own(values: Values, column: int = objective) -> Floats:
            return values.objectives[:, column]

        contest.pacemaker = objective if together else None
        with contest.spending(contest.left / (count - objective)):
            if contest.left:
                await quasi_newton(contest, start, DIFFERENCE_STEP, own)
    contest.pacemaker = None


async def scan(contest: Contest) -> None:
    """Along each variable in turn, from the best point so far. It finds the way through ripples."""
    box, rng = contest.box, contest.rng
    points = max(contest.left // box.size, 6)
    for variable in rng.permutation(box.size)[: contest.left // points]:
        line = contest.best()[None].repeat(points, axis=0)
        line[:, variable] = (np.arange(points) + rng.random()) / points
        await contest(np.unique(box.snap(line), axis=0))


async def evolve_nearby(contest: Contest) -> None:
    """CMA-ES, for the kinks, steps and noise that defeat gradients."""
    search = Cma(contest.best(), STRIDE / 5, 6 + min(contest.box.size, 14))
    while contest.left >= search.population and search.extent > DIFFERENCE_STEP:
        asked = search.ask(contest.rng)
        values = await contest(contest.box.snap(asked))
        search.tell(asked[np.lexsort((shortfall(values), values.violation))])


async def search_afresh(contest: Contest) -> None:
    """An evolutionary search of the whole box that knows nothing of the answer, and a descent from its best."""
    if effort := contest.left * 2 // 3:
        subset = int(np.clip(effort / contest.box.size / 20, 2, 7))  # a small budget needs a small population
        await descend(contest, (await eca(contest, effort, subset, objective=shortfall))[0][0])


async def trace_front(contest: Contest) -> None:
    """The follower's other optimal answers: descents to the ends of its front, and evolution in between."""
    with contest.spending(contest.left / 2):
        await descend(contest, contest.best(), together=False)
    box, rng, (y, values) = contest.box, contest.rng, contest.seen
    values = values._replace(objectives=contest.changes(values))
    while contest.left:
        rows = nsga2(values.objectives, values.violation, FRONT_POPULATION)[0]
        y, values = y[rows], values.take(rows)
        children = mutate(differential(y, rng, 0.5, 1.0), rng, 20, box.counts, box.categorical, changes=0.3)
        children = box.snap(children[: contest.left])
        y, values = np.concatenate((y, children)), Values.join((values, await contest(children)))
