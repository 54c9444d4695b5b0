#!/usr/bin/env python3
"""Whether `verify`, with its defaults, passes good results and fails bad ones. The runs are kept, and so reused."""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import asyncblo

PROBLEMS = ("tp1", "tp2", "ds1", "ds2", "ds3", "ds1d", "ds2d", "ds3d", "ds4", "ds5")
NUDGE = 0.01  # of the unit box, in a random direction
STARVED = {"follower_generations": 20, "leader_generations": 10}


def nudged(problem: asyncblo.Problem, result: asyncblo.Result) -> asyncblo.Result:
    """With the true values of the moved y, so that only a search can find fault. Infeasible ones are left out."""
    space, steps = problem.follower.space, np.random.default_rng(0).standard_normal(result.y.shape)
    y = space.decode((space.encode(result.y) + NUDGE * steps / np.linalg.norm(steps, axis=1, keepdims=True)).clip(0, 1))
    arrays = {"x": result.x, "y": y}
    for role, level in zip(("leader", "follower"), problem.levels, strict=True):
        parts = np.hsplit(np.asarray(level.function(result.x, y)), [level.outputs.objective_count])
        arrays |= dict(zip((f"{role}_objectives", f"{role}_constraints"), parts, strict=True))
    feasible = (arrays["follower_constraints"] <= 0).all(axis=1)
    return replace(result, **{name: array[feasible] for name, array in arrays.items()}, directory=None)


def outcome(problem: asyncblo.Problem, result: asyncblo.Result) -> str:
    verdict = asyncblo.verify(result, problem, progress=False)
    assert not verdict.mismatches, verdict.mismatches
    beaten, gain = sum(check.beaten for check in verdict.checks), max(check.gain for check in verdict.checks)
    return f"{'passes' if verdict.passed else 'fails'}: {beaten} of {len(verdict.checks)} beaten, {gain:.1g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=PROBLEMS)
    parser.add_argument("--directory", type=Path, default=Path("checkpoints/verify"))
    parser.add_argument("--max-evaluations", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", asyncblo.RunWarning)
    same = {"seed": arguments.seed, "max_evaluations": arguments.max_evaluations, "progress": False}
    print("| Problem | `auto` | Nudged | Starved `nested` |\n|---|---|---|---|")
    for name in arguments.problems:
        problem, place = (
            asyncblo.benchmark(name),
            arguments.directory / f"{name}-{arguments.max_evaluations}-{arguments.seed}",
        )
        good = asyncblo.optimize(problem, checkpoint=place, **same)
        starved = asyncblo.optimize(problem, method="nested", options=STARVED, **same)
        cells = (outcome(problem, result) for result in (good, nudged(problem, good), starved))
        print(f"| {name.upper()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
