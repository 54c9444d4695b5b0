"""scipy's local solvers as follower searches.

They call back instead of yielding, so each runs in a greenlet that hands its points to the awaiting job. They vary the
continuous variables only, and return the best point that they evaluated.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from greenlet import getcurrent, greenlet

from asyncblo.arrays import Floats
from asyncblo.methods.eca import Objective, only_objective
from asyncblo.methods.follower import Follower
from asyncblo.problem import Values

Ask = Callable[[Floats], Floats]
"""For rows of the continuous variables: the objective, then the constraints. Infinite where an evaluation failed."""

SIMPLEX_TOLERANCE = 1e-8
PRECISION = 1e-12  # of an objective scaled to a slope of 1 at the start
FAILED = 1e3  # stands in for a failure on that scale, since a line search needs a number


async def nelder_mead(follower: Follower, simplex: Floats) -> tuple[Floats, Values]:
    """With the adaptive parameters of Gao and Han (2012), from the leading rows of `simplex`. Ignores constraints."""
    corners = simplex[: len(follower.box.continuous) + 1, follower.box.continuous]
    options = {"adaptive": True, "initial_simplex": corners, "xatol": SIMPLEX_TOLERANCE, "fatol": np.inf}

    def solve(ask: Ask) -> None:
        _minimize(lambda y: ask(y[None])[0, 0], corners[0], method="Nelder-Mead", options=options)

    return await _drive(solve, follower, simplex[0], only_objective)


async def quasi_newton(
    follower: Follower, start: Floats, step: float, objective: Objective = only_objective
) -> tuple[Floats, Values]:
    """BFGS within the bounds (L-BFGS-B), or with constraints SLSQP. Slopes are central differences over `step`."""

    def solve(ask: Ask) -> None:
        first = start[follower.box.continuous]
        terrain = _Terrain(ask, first, step)
        arguments: dict[str, Any] = {"method": "L-BFGS-B", "options": {"ftol": PRECISION, "gtol": 1e-8}}
        if len(terrain.heights(first)) > 1:
            holds = {"type": "ineq", "fun": lambda y: -terrain.heights(y)[1:], "jac": lambda y: -terrain.slopes(y)[1:]}
            arguments = {"method": "SLSQP", "constraints": holds, "options": {"ftol": PRECISION, "maxiter": 1000}}
        _minimize(lambda y: terrain.heights(y)[0], first, jac=lambda y: terrain.slopes(y)[0], **arguments)

    return await _drive(solve, follower, start, objective)


def _minimize(function: Callable[[Floats], float], start: Floats, **arguments: Any) -> None:
    from scipy.optimize import minimize

    minimize(function, start, bounds=[(0, 1)] * len(start), **arguments)


class _Terrain:
    """The objective and the constraints, each scaled to a slope of 1 at the start, so that units do not matter."""

    def __init__(self, ask: Ask, start: Floats, step: float) -> None:
        self._ask, self._step = ask, step
        self._outputs: dict[bytes, Floats] = {}
        self._gradients: dict[bytes, Floats] = {}
        outputs = self._output(start)
        self._origin = np.zeros(len(outputs))
        self._origin[0] = outputs[0] if np.isfinite(outputs[0]) else 0
        steepness = np.abs(self._gradient(start)).max(axis=1)
        self._scale = np.where(steepness > 0, steepness, 1)

    def heights(self, y: Floats) -> Floats:
        outputs = self._output(y)
        return np.where(np.isfinite(outputs), (outputs - self._origin) / self._scale, FAILED)

    def slopes(self, y: Floats) -> Floats:
        # scipy's SLSQP silently misreads a gradient whose entries are not side by side in memory.
        return np.ascontiguousarray(self._gradient(y) / self._scale[:, None])

    def _output(self, y: Floats) -> Floats:
        if (key := y.tobytes()) not in self._outputs:
            self._outputs = {key: self._ask(y[None])[0]}
        return self._outputs[key]

    def _gradient(self, y: Floats) -> Floats:
        if (key := y.tobytes()) not in self._gradients:
            self._gradients = {key: self._differences(y)}
        return self._gradients[key]

    def _differences(self, y: Floats) -> Floats:
        """One-sided at a bound or beside a failure."""
        centre = self._output(y)
        if not np.isfinite(centre[0]):
            return np.zeros((len(centre), len(y)))
        shifts = self._step * np.eye(len(y))
        probes = np.concatenate((y + shifts, y - shifts)).clip(0, 1)
        outputs = self._ask(probes)
        failed = np.isinf(outputs[:, 0])
        probes[failed], outputs[failed] = y, centre
        run = (probes[: len(y)] - probes[len(y) :]).diagonal()
        return np.asarray((outputs[: len(y)] - outputs[len(y) :]).T / np.where(run > 0, run, np.inf))


async def _drive(
    solve: Callable[[Ask], None], follower: Follower, template: Floats, objective: Objective
) -> tuple[Floats, Values]:
    """Run a solver until it ends or the follower's allowance does, which must cover one point."""
    free, job = follower.box.continuous, getcurrent()
    if not len(free):
        return template[None], await follower(template[None])

    def run() -> None:
        with np.errstate(all="ignore"):  # failures are infinite
            solve(job.switch)

    solver, seen, seen_values = greenlet(run), [], []
    try:
        asked = solver.switch()
        while not solver.dead and len(asked) <= follower.left and np.isfinite(asked).all():
            y = template[None].repeat(len(asked), axis=0)
            y[:, free] = asked.clip(0, 1)
            values = await follower(y)
            seen.append(y)
            seen_values.append(values)
            asked = solver.switch(np.column_stack((objective(values), values.constraints)))
    finally:
        solver.throw()
    values = Values.join(seen_values)
    best = np.lexsort((objective(values), values.violation))[:1]
    return np.concatenate(seen)[best], values.take(best)
