#!/usr/bin/env python3
"""Run SMS-MOBO, CCBMO, SMEA, BCA and QBCA with their papers' settings, and print our figures beside the papers'.

Each finished run is kept in the directory, so the same command continues. A run that has a goal is stopped from
outside once it is there, as in the papers; the method itself never learns of the goal.
"""

import argparse
import json
import multiprocessing
import statistics
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

import asyncblo
from asyncblo.analysis.serial import digest
from asyncblo.arrays import Floats
from asyncblo.benchmarks import Benchmark, from_source
from asyncblo.methods import settings_for
from asyncblo.search.indicators import hypervolume

SEEDS, FEW_SEEDS, LONG_RUN = 11, 3, 1_000_000


@dataclass(frozen=True)
class Experiment:
    method: str
    benchmark: str
    figure: str
    published: float | None
    options: dict[str, Any] = field(default_factory=dict)
    budget: dict[str, Any] = field(default_factory=dict)
    goal: float | None = None
    """The hypervolume, or the leader's error, at which the run is stopped."""
    variant: str = ""
    follower_bounds: list[tuple[float, float]] | None = None

    @property
    def name(self) -> str:
        return f"{self.method} {self.benchmark} {self.variant}".strip()

    def reached(self, benchmark: Benchmark, front: Floats) -> bool:
        if self.goal is None:
            return False
        if self.figure == "hypervolume":
            return volume_to_nadir(benchmark, front) >= self.goal
        return (benchmark.igd(front) or 0) < self.goal  # with one objective, IGD is the leader's error


def volume_to_nadir(benchmark: Benchmark, front: Floats) -> float:
    assert benchmark.reference_front is not None
    return hypervolume(front, benchmark.reference_front.max(axis=0))


def experiments() -> Iterator[Experiment]:
    for name in ("tp1", "tp2"):
        yield Experiment("smea", name, "igd", None)
    yield Experiment("smea", "tp1", "igd", None, {"reweighting_interval": 0}, variant="fixed weights")

    rates = {"smd6": 0.71, "smd7": 0.97, "pmm4": 0.97, "pmm5": 0.97}
    for name in [f"smd{number}" for number in range(1, 9)] + [f"pmm{number}" for number in range(1, 6)]:
        yield Experiment("qbca", f"{name}:2+3", "success", rates.get(name, 1.0), budget={"leader": 2_500})

    errors = {"smd1": 5.35e-5, "smd2": 4.68e-5, "smd3": 5.51e-5, "smd4": 4.90e-5, "smd5": 5.03e-5, "smd8": 6.49e-5}
    for name, error in errors.items():
        yield Experiment("bca", f"{name}:5+5", "leader_error", error, goal=1e-4)
    yield Experiment(
        "bca", "smd4:5+5", "leader_error", errors["smd4"], {"selection": "sum"}, goal=1e-4, variant="by F + f"
    )

    for name, evaluations, sizes, volumes in (
        ("tp1", 80_000, (40, 80), {"nsga2": 0.302, "spea2": 0.302, "sms-emoa": 0.302}),
        ("tp2", 80_000, (10, 40), {"nsga2": 0.202, "spea2": 0.194, "sms-emoa": 0.206}),
        ("ds1:5+5", 300_000, (20, 80), {"nsga2": 0.95}),
        ("ds2:5+5", 160_000, (40, 40), {"nsga2": 0.53}),
        ("ds3:5+5", 300_000, (40, 80), {"nsga2": 1.02, "sms-emoa": 1.01}),
        ("ds4:1+4", 80_000, (20, 40), {"nsga2": 0.986}),
    ):
        for follower, volume in volumes.items():
            options = populations(*sizes) | {"follower": follower, "hypervolume_window": 1_000}  # as the paper: none
            budget = {"leader": evaluations}
            yield Experiment("sms-mobo", name, "hypervolume", volume, options, budget, 0.97 * volume, follower)

    caps = {"leader": 50_000, "follower": 1_000_000}
    for name, igd in {"tp1": 0.0128, "tp2": 0.0178, "ds1:5+5": 1.0858, "ds2:5+5": 0.1854, "ds3:5+5": 1.9772}.items():
        yield Experiment("ccbmo", name, "igd", igd, populations(20, 20), caps)
    # The paper's K = 1 and L = 9 leave no variable that the follower ignores. Pinning them to 0 gives that problem.
    bounds = [(0.0, 1.0)] + [(0.0, 0.0)] * 9 + [(-10.0, 10.0)] * 9
    for name, igd in {"ds4": 0.0607, "ds5": 0.0326}.items():
        yield Experiment("ccbmo", f"{name}:1+19", "igd", igd, populations(5, 40), caps, None, "K=1, L=9", bounds)
        yield Experiment("ccbmo", f"{name}:1+9", "igd", None, populations(5, 40), caps, variant="K=5, L=4")


def populations(leader: int, follower: int) -> dict[str, Any]:
    return {"leader_population": leader, "follower_population": follower}


def run(experiment: Experiment, seed: int) -> dict[str, float]:
    benchmark, stop = from_source(experiment.benchmark), threading.Event()
    if experiment.follower_bounds:
        benchmark = replace(benchmark, follower=replace(benchmark.follower, variables=experiment.follower_bounds))

    def watch(event: asyncblo.events.Event) -> None:
        if isinstance(event, asyncblo.events.GenerationCompleted) and experiment.reached(benchmark, event.front):
            stop.set()

    with warnings.catch_warnings(action="ignore", category=asyncblo.RunWarning):
        result = asyncblo.optimize(
            benchmark,
            method=experiment.method,
            seed=seed,
            options=experiment.options,
            max_leader_evaluations=experiment.budget.get("leader"),
            max_follower_evaluations=experiment.budget.get("follower"),
            on_event=watch,
            stop=stop,
            progress=False,
        )
    front, distances = result.leader_objectives, benchmark.follower_distance(result.x, result.y)
    return benchmark.score(result.x, result.y, front, result.follower_objectives) | {
        "igd": benchmark.igd(front) or 0.0,
        "hypervolume": volume_to_nadir(benchmark, front) if front.shape[1] > 1 else 0.0,
        "distance": float(np.median(distances)) if distances is not None and len(distances) else np.inf,
        "leader": result.leader_evaluations,
        "follower": result.follower_evaluations,
        "seconds": result.seconds,
    }


def measure(experiment: Experiment, directory: Path) -> list[dict[str, float]]:
    """Eleven seeds, or three if the typical run of those is long."""
    settings = vars(settings_for(experiment.method, experiment.options))
    key = digest({"settings": settings, "budget": experiment.budget, "goal": experiment.goal}, 8)
    runs: list[dict[str, float]] = []
    for seed in range(1, SEEDS + 1):
        if len(runs) == FEW_SEEDS and statistics.median(run["leader"] + run["follower"] for run in runs) > LONG_RUN:
            break
        file = directory / f"{experiment.method}-{experiment.benchmark.replace(':', '-')}-{key}-{seed}.json"
        if not file.exists():
            file.with_suffix(".part").write_text(json.dumps(run(experiment, seed)))
            file.with_suffix(".part").replace(file)
        runs.append(json.loads(file.read_text()))
    return runs


def table_row(experiment: Experiment, runs: list[dict[str, float]]) -> str:
    def median(name: str) -> float:
        return statistics.median(run[name] for run in runs)

    figure = experiment.figure
    ours = statistics.fmean(run[figure] for run in runs) if figure in ("igd", "success") else median(figure)
    cells = (
        f"{experiment.benchmark.upper().partition(':')[0]} {experiment.variant}".strip(),
        len(runs),
        "" if experiment.published is None else f"{experiment.published:.3g}",
        f"{ours:.3g}",
        f"{median('distance'):.1g}",
        f"{median('leader'):,.0f}",
        f"{median('follower'):,.0f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help="how experiments' names begin, such as bca or 'ccbmo tp1'; default all"
    )
    parser.add_argument("--directory", type=Path, default=Path("checkpoints/papers"))
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    chosen = [each for each in experiments() if each.name.startswith(tuple(arguments.names) or "")]
    if not chosen:
        parser.error(f"the experiments are: {', '.join(each.name for each in experiments())}")
    arguments.directory.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn")) as pool:
        measured = zip(chosen, pool.map(measure, chosen, [arguments.directory] * len(chosen)), strict=True)
        for (method, figure), rows in groupby(measured, lambda pair: (pair[0].method, pair[0].figure)):
            print(f"\n{method}, {figure}\n\n| Problem | Seeds | Paper | Here | Distance | Leader | Follower |")
            print("|---" * 7 + "|")
            for experiment, runs in rows:
                print(table_row(experiment, runs), flush=True)


if __name__ == "__main__":
    main()
