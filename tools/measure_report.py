#!/usr/bin/env python3
"""`status`, `report` and `export` on a run with over 10,000 answers and a million recorded evaluations."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import asyncblo
from asyncblo.analysis.history import recorded
from asyncblo.arrays import Floats
from asyncblo.engine import receipts


def leader(x: Floats, y: Floats) -> Floats:
    """No answer dominates another, so they all stay."""
    total = x.sum(axis=1) + y.sum(axis=1)
    return np.column_stack((total, np.exp(-total / 5)))


def follower(x: Floats, y: Floats) -> Floats:
    return np.column_stack((np.square(y - x).sum(axis=1), np.square(y).sum(axis=1)))


def seconds(*arguments: object, repeats: int = 1) -> float:
    """The quickest of some runs of the command."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "asyncblo", *map(str, arguments)], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    receipts.FIRST_POINTS = 10**9  # these functions are too cheap for the history to keep them otherwise
    levels = (
        asyncblo.Level(function, [(0, 1)] * 10, 2, vectorized=True, noisy=True) for function in (leader, follower)
    )
    problem, options = asyncblo.Problem(*levels), {"leader_population": 2, "follower_generations": 90}
    print(
        "| Answers | Recorded evaluations | `status` | `report` | Its size | `export --history` |"
        + "\n"
        + "|---" * 6
        + "|"
    )
    for budget in (10_000, 1_010_000):
        with tempfile.TemporaryDirectory() as root:
            run = Path(root, "run")
            result = asyncblo.optimize(
                problem, method="sms-mobo", seed=1, options=options, max_evaluations=budget, checkpoint=run
            )
            cells = (
                f"{len(result.x):,}",
                f"{len(recorded(result, ['seconds'])['seconds']):,}",
                f"{seconds('status', run, repeats=5):.2f} s",
                f"{seconds('report', run):.1f} s",
                f"{(run / 'report.html').stat().st_size / 1e6:.1f} MB",
                f"{seconds('export', run, Path(root, 'all.csv'), '--history'):.1f} s",
            )
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
