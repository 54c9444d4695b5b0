#!/usr/bin/env python3
"""What asyncblo itself costs in time and memory, beside pymoo's nearest algorithms on the same function.

Each case runs in a fresh process, so that imports and peak memory are its own. Run it on an idle machine.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import asyncblo
from asyncblo.benchmarks import from_source


class Cost(NamedTuple):
    evaluations: int
    seconds: float
    checkpoint_seconds: float = 0.0
    longest_generation: float = 0.0


def pymoo_on_the_follower(algorithm: str, population: int, generations: int, benchmark: str = "DS1") -> Cost:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.algorithms.moo.spea2 import SPEA2
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    leader, follower = from_source(benchmark).levels
    x, size = leader.space.decode(np.full((1, len(leader.variables)), 0.5)), len(follower.variables)
    low, high = follower.space.decode(np.array([[0.0] * size, [1.0] * size]))

    class Follower(Problem):
        def _evaluate(self, y: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = follower.function(x.repeat(len(y), axis=0), y)

    problem = Follower(n_var=size, n_obj=follower.outputs.objective_count, xl=low, xu=high)
    build = {each.__name__: each for each in (NSGA2, SPEA2, SMSEMOA, DE)}[algorithm]
    start, evaluations = time.perf_counter(), 0
    for seed in range(48_000 // (population * generations)):
        outcome = minimize(problem, build(pop_size=population), ("n_gen", generations), seed=seed)
        evaluations += outcome.algorithm.evaluator.n_eval
    return Cost(evaluations, time.perf_counter() - start)


def whole_run(benchmark: str = "DS1", **arguments: Any) -> Cost:
    saving, generation_ends = [], [time.perf_counter()]

    def watch(event: asyncblo.events.Event) -> None:
        if isinstance(event, asyncblo.events.CheckpointSaved):
            saving.append(event.seconds)
        elif isinstance(event, asyncblo.events.GenerationCompleted):
            generation_ends.append(time.perf_counter())

    with tempfile.TemporaryDirectory() as directory, warnings.catch_warnings(action="ignore"):
        problem = from_source(benchmark)
        result = asyncblo.optimize(problem, seed=1, checkpoint=directory, on_event=watch, progress=False, **arguments)
    seconds = time.perf_counter() - generation_ends[0]
    return Cost(result.evaluations, seconds, sum(saving), np.diff(generation_ends).max(initial=0))


# With no tolerance the leader's search never ends by itself. The followers' then need a cap.
ENDLESS = {"hypervolume_tolerance": 0, "follower_generations": 60, "leader_generations": 10**6}
CASES: dict[str, dict[str, Any]] = {
    "pymoo": {"algorithm": "NSGA2", "population": 20, "generations": 300},
    "ccbmo": {"method": "ccbmo", "max_evaluations": 500_000},
    "nested": {"method": "nested", "max_evaluations": 500_000},
    "auto": {"method": "auto", "max_evaluations": 100_000},
    "psp": {"method": "psp"},
    "psp-short": {"method": "psp", "max_evaluations": 400_000, "options": ENDLESS},
    "psp-long": {"method": "psp", "max_evaluations": 4_000_000, "options": ENDLESS},
    "psp-100+100": {"method": "psp", "benchmark": "DS1:100+100", "max_evaluations": 600_000},
    "pymoo-nsga2": {"algorithm": "NSGA2", "population": 40, "generations": 50},
    "sms-mobo-nsga2": {"method": "sms-mobo", "max_evaluations": 500_000},
    "pymoo-spea2": {"algorithm": "SPEA2", "population": 40, "generations": 50},
    "sms-mobo-spea2": {"method": "sms-mobo", "max_evaluations": 500_000, "options": {"follower": "spea2"}},
    "pymoo-sms-emoa": {"algorithm": "SMSEMOA", "population": 40, "generations": 50},
    "sms-mobo-sms-emoa": {"method": "sms-mobo", "max_evaluations": 500_000, "options": {"follower": "sms-emoa"}},
    # ECA's population shrinks from 35 to 14, which makes generations of 23 on average.
    "pymoo-de": {"algorithm": "DE", "population": 23, "generations": 108, "benchmark": "SMD1:5+5"},
    "bca": {"method": "bca", "benchmark": "SMD1:5+5", "max_evaluations": 500_000},
    "qbca": {"method": "qbca", "benchmark": "SMD1:5+5"},
    "smea": {"method": "smea", "benchmark": "TP2"},
}


def measure(name: str) -> str:
    arguments = CASES[name]
    cost = (pymoo_on_the_follower if "algorithm" in arguments else whole_run)(**arguments)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return (
        f"{name:<18}{cost.evaluations:>12,}{cost.seconds:>9.1f}{1e6 * cost.seconds / cost.evaluations:>9.1f}"
        f"{cost.checkpoint_seconds / cost.seconds:>11.1%}{cost.longest_generation:>14.1f}{megabytes:>9.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; by default all")
    names = parser.parse_args().cases or list(CASES)
    if unknown := set(names) - set(CASES):
        parser.error(f"unknown cases: {', '.join(sorted(unknown))}")
    print(f"{'case':<18}{'evaluations':>12}{'seconds':>9}{'µs each':>9}{'snapshots':>11}{'longest gen s':>14}{'MB':>9}")
    for name in names:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(process.submit(measure, name).result(), flush=True)


if __name__ == "__main__":
    main()
