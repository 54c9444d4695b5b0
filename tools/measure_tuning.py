#!/usr/bin/env python3
"""Tune scipy's differential evolution on ten functions by BCAP, random search and Optuna's TPE, and judge on new seeds.

Each finished case is added to the results file, so an interrupted measurement goes on where it stopped.
"""

import argparse
import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import wilcoxon

import asyncblo
from asyncblo.benchmarks import landscapes

SIZE, EVALUATIONS, SOLVED, JUDGING_RUNS = 4, 1_200, 1e-4, 20
THRESHOLD = float(np.log10(SOLVED))
STRATEGIES = ["best1bin", "rand1bin", "currenttobest1bin", "best2bin"]
DEFAULTS = {"strategy": "best1bin", "popsize": 15, "mutation": 0.5, "dither": 0.5, "recombination": 0.7}
PARAMETERS = {
    "strategy": asyncblo.Choice(STRATEGIES),
    "popsize": asyncblo.Integer(4, 30),
    "mutation": asyncblo.Real(0.1, 1.2),
    "dither": asyncblo.Real(0, 0.75),
    "recombination": asyncblo.Real(0, 1),
}

Parameters = dict[str, Any]
STEPS = np.arange(1, SIZE + 1)
FUNCTIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "sphere": lambda z: (z**2).sum(axis=1),
    "ellipsoid": lambda z: z**2 @ np.logspace(0, 3, SIZE),
    "bent cigar": lambda z: z[:, 0] ** 2 + 1e4 * (z[:, 1:] ** 2).sum(axis=1),
    "different powers": lambda z: (np.abs(z) ** (STEPS + 1)).sum(axis=1),
    "zakharov": lambda z: (z**2).sum(axis=1) + (z @ STEPS / 2) ** 2 + (z @ STEPS / 2) ** 4,
    "schwefel 2.21": lambda z: np.abs(z).max(axis=1),
    "rosenbrock": lambda z: landscapes.rosenbrock(z + 1, 100),
    "rastrigin": lambda z: landscapes.rastrigin(z, 10),
    "griewank": lambda z: landscapes.griewank(10 * z, 4_000),
    "ackley": lambda z: landscapes.ackley(5 * z),
}
_placing = np.random.default_rng(0)
PLACES = {
    name: (_placing.uniform(-3, 3, SIZE), np.linalg.qr(_placing.normal(size=(SIZE, SIZE)))[0]) for name in FUNCTIONS
}


def log_error(parameters: Parameters, instance: str, seed: int) -> float:
    """Of one run on a shifted and rotated function, which ends once it is solved."""
    (shift, rotation), least = PLACES[instance], np.inf

    def function(columns: np.ndarray) -> np.ndarray:
        nonlocal least
        values = FUNCTIONS[instance]((columns.T - shift) @ rotation)
        if (least := min(least, values.min())) <= SOLVED:
            raise StopIteration
        return values

    with suppress(StopIteration):
        differential_evolution(
            function,
            [(-5, 5)] * SIZE,
            strategy=parameters["strategy"],
            popsize=parameters["popsize"],
            mutation=(parameters["mutation"], parameters["mutation"] + parameters["dither"]),
            recombination=parameters["recombination"],
            maxiter=EVALUATIONS // (SIZE * parameters["popsize"]) - 1,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=seed,
        )
    return float(np.log10(max(least, SOLVED)))


def by_bcap(threshold: float | None, calls: int, seed: int) -> Parameters:
    tuning = asyncblo.Tuning(log_error, PARAMETERS, list(FUNCTIONS), threshold=threshold)
    return asyncblo.tune(tuning, seed=seed, max_calls=calls, progress=False).parameters


def by_optuna(sampler: str, calls: int, seed: int) -> Parameters:
    """A trial is one run on every function, scored by the figure that is judged in the end."""
    import optuna

    rng = np.random.default_rng(seed)

    def objective(trial: optuna.Trial) -> float:
        for name, kind in PARAMETERS.items():
            if isinstance(kind, asyncblo.Choice):
                trial.suggest_categorical(name, kind.choices)
            else:
                suggest = trial.suggest_int if isinstance(kind, asyncblo.Integer) else trial.suggest_float
                suggest(name, kind.low, kind.high)
        parameters = trial.params
        return float(np.mean([log_error(parameters, name, int(rng.integers(2**31))) for name in FUNCTIONS]))

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=getattr(optuna.samplers, sampler)(seed=seed))
    study.optimize(objective, n_trials=calls // len(FUNCTIONS))
    return study.best_params


TUNERS: dict[str, Callable[[int, int], Parameters]] = {
    "BCAP": partial(by_bcap, THRESHOLD),
    "BCAP without a threshold": partial(by_bcap, None),
    "Random search": partial(by_optuna, "RandomSampler"),
    "Optuna's TPE": partial(by_optuna, "TPESampler"),
    "scipy's defaults": lambda calls, seed: DEFAULTS,
}


def judged(parameters: Parameters, repeat: int) -> dict[str, float]:
    """On the same seeds for every tuner. They lie above all that a tuner can draw."""
    seeds = 2**31 + JUDGING_RUNS * repeat + np.arange(JUDGING_RUNS)
    errors = np.array([log_error(parameters, name, int(seed)) for name in FUNCTIONS for seed in seeds])
    return {"log_error": errors.mean(), "solved": (errors <= THRESHOLD).mean()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=2_000)
    parser.add_argument("--repeats", type=int, default=11)
    parser.add_argument("--results", type=Path, default=Path("checkpoints/measure_tuning.json"))
    arguments = parser.parse_args()
    path, repeats = arguments.results, range(1, arguments.repeats + 1)
    path.parent.mkdir(parents=True, exist_ok=True)
    cases = json.loads(path.read_text()) if path.exists() else {}
    for repeat in repeats:
        for name, tuner in TUNERS.items():
            if (key := f"{name}/{arguments.calls}/{repeat}") not in cases:
                parameters = tuner(arguments.calls, repeat)
                cases[key] = judged(parameters, repeat) | {"parameters": parameters}
                path.with_suffix(".tmp").write_text(json.dumps(cases, indent=1))
                path.with_suffix(".tmp").replace(path)
                print(key, cases[key], flush=True)
    print("\n| | Mean log10 error | Best and worst repeat | Runs solved |\n|---|---|---|---|")
    for name in TUNERS:
        rows = [cases[f"{name}/{arguments.calls}/{repeat}"] for repeat in repeats]
        errors, solved = [row["log_error"] for row in rows], np.mean([row["solved"] for row in rows])
        print(f"| {name} | {np.mean(errors):.2f} | {min(errors):.2f}, {max(errors):.2f} | {solved:.0%} |")
    print()
    for name, aim in (("BCAP", "solved"), ("BCAP without a threshold", "log_error")):
        for rival in ("Random search", "Optuna's TPE"):
            ours, theirs = (
                [cases[f"{each}/{arguments.calls}/{repeat}"][aim] for repeat in repeats] for each in (name, rival)
            )
            print(f"{name} against {rival}, by {aim}: p = {wilcoxon(ours, theirs).pvalue:.2f}")


if __name__ == "__main__":
    main()
