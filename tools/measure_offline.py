#!/usr/bin/env python3
"""The offline methods on tables drawn from known problems, beside Mazumdar, Chugh, Hakanen and Miettinen (2022).

`quality` keeps each finished table's scores in the directory, so the same command continues.
`cost` runs each case in a fresh process. Run it on an idle machine.
"""

import argparse
import json
import multiprocessing
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import moocore
import numpy as np

from asyncblo import RunWarning, optimize_offline
from asyncblo.benchmarks import offline_benchmark
from asyncblo.offline.api import carry_out
from asyncblo.offline.dataset import Dataset, Table
from asyncblo.offline.settings import METHODS, Settings
from asyncblo.offline.task import OfflineTask

# For Latin hypercubes, read from the plots of the paper's online appendix: means over 31 tables.
# The true hypervolume of the table itself, and then that of each of METHODS.
HYPERVOLUMES = {
    ("DTLZ2", 2): (7.36, 8.2031, 8.0032, 8.1732, 7.8442, 7.9278, 7.9601),
    ("DTLZ2", 3): (24.379, 26.118, 26.395, 26.358, 25.963, 25.581, 25.262),
    ("DTLZ2", 5): (227.25, 241.39, 242.19, 242.7, 242.27, 239.88, 241.3),
    ("DTLZ5", 2): (5.866, 6.702, 6.5597, 6.6748, 6.5362, 6.4477, 6.4783),
    ("DTLZ5", 3): (17.889, 19.396, 19.709, 19.652, 19.161, 19.463, 19.158),
    ("DTLZ5", 5): (27.73, 30.734, 30.185, 30.435, 30.059, 30.202, 30.475),
    ("DTLZ7", 2): (10.989, 15.805, 14.725, 15.748, 15.369, 13.804, 14.421),
    ("DTLZ7", 3): (15.232, 24.147, 23.391, 23.858, 23.289, 19.43, 22.383),
    ("DTLZ7", 5): (18.199, 41.27, 40.979, 40.907, 40.228, 14.746, 29.879),
    ("P1", 2): (7.7506, 7.8475, 7.94, 7.9337, 7.7418, 7.7961, 7.899),
    ("P1", 3): (39.159, 38.511, 40.514, 40.541, 37.714, 40.196, 40.102),
    ("P1", 5): (1486.9, 1405.2, 1546.1, 1498.4, 1294.4, 1432.4, 1298.2),
    ("P2", 2): (7.6641, 7.5386, 7.9465, 7.9349, 7.0685, 7.8226, 7.8727),
    ("P2", 3): (40.125, 40.696, 41.247, 41.232, 39.149, 40.859, 40.805),
    ("P2", 5): (1594.5, 1336.2, 1630.1, 1601.7, 1199.3, 1527.4, 1337.6),
}
# The mean distance between predicted and true objectives, which the paper calls RMSE.
ERRORS = {
    ("P1", 2): (0.36, 0.0996, 0.263, 0.312, 0.0678, 0.106),
    ("P1", 3): (0.758, 0.49, 0.631, 0.714, 0.45, 0.562),
    ("P1", 5): (1.15, 0.884, 1.07, 1.18, 1.1, 1.13),
    ("P2", 2): (0.591, 0.2, 0.432, 0.588, 0.141, 0.224),
    ("P2", 3): (0.51, 0.288, 0.416, 0.533, 0.225, 0.342),
    ("P2", 5): (1.5, 1.04, 1.31, 1.54, 1.03, 1.23),
}
SEEDS = range(1, 6)


def reference_point(name: str, objectives: int) -> list[float]:
    """Those that reproduce the paper's hypervolumes of its tables."""
    if name == "DTLZ5":
        return {2: [2.5, 3], 3: [2.5, 3, 3], 5: [2, 2, 2, 2, 2.5]}[objectives]
    if name == "DTLZ7":
        return [1] * (objectives - 1) + [10 * objectives]
    return [3 if name == "DTLZ2" else 2 * objectives**0.5] * objectives


def scores(name: str, objectives: int, seed: int, settings: Settings) -> list[list[float]]:
    """For each method, the hypervolume gained over the table, and the error of its predictions."""
    problem, rows, fits = offline_benchmark(name, objectives), [], []
    volume = partial(moocore.hypervolume, ref=reference_point(name, objectives))
    x, measured = problem.sample(seed=seed)
    dataset = Dataset.of(Table.of_arrays(x, measured), problem.bounds, ())
    for method in METHODS:
        task = OfflineTask.of(dataset, method, settings)
        task.search.state.fits += fits  # every method would fit the same models
        with warnings.catch_warnings(action="ignore", category=RunWarning):
            result = carry_out(task, seed=seed, checkpoint=None, on_event=None, progress=False, stop=None)
        true, fits = problem.evaluate(result.x), list(task.search.state.fits)
        rows.append([volume(true) - volume(measured), float(np.linalg.norm(true - result.mean, axis=1).mean())])
    return rows


def kept_scores(directory: Path, case: tuple[tuple[str, int], int]) -> list[list[float]]:
    (name, objectives), seed = case
    file = directory / f"{name}-{objectives}-{seed}.json"
    if not file.exists():
        file.with_suffix(".part").write_text(json.dumps(scores(name, objectives, seed, Settings())))
        file.with_suffix(".part").replace(file)
    return list(json.loads(file.read_text()))


def quality(directory: Path, jobs: int) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        found = list(pool.map(partial(kept_scores, directory), product(HYPERVOLUMES, SEEDS)))
    gains, errors = np.reshape(found, (len(HYPERVOLUMES), len(SEEDS), len(METHODS), 2)).mean(axis=1).transpose(2, 0, 1)
    volumes = np.array(list(HYPERVOLUMES.values()))
    published = volumes[:, 1:] - volumes[:, :1]
    head = f"| Problem, objectives | {' | '.join(f'`{method}`' for method in METHODS)} |\n{'|---' * 7}|"
    print(f"Hypervolume gained, here (paper)\n\n{head}")
    for case, ours, theirs in zip(HYPERVOLUMES, gains, published, strict=True):
        print(_row(case, ours, theirs))
    # Each problem is put on the scale of the paper's best gain there, since some of its other gains are about 0.
    scale = published.max(axis=1, keepdims=True)
    print(
        _row(("Mean", "as a share of the paper's best"), (gains / scale).mean(axis=0), (published / scale).mean(axis=0))
    )
    print(f"\nError of the predictions, here (paper)\n\n{head}")
    for case, ours in zip(HYPERVOLUMES, errors, strict=True):
        if case in ERRORS:
            print(_row(case, ours, np.array(ERRORS[case])))


def _row(case: tuple[str, object], ours: np.ndarray, theirs: np.ndarray) -> str:
    cells = (f"{here:.3g} ({paper:.3g})" for here, paper in zip(ours.round(2), theirs.round(2), strict=True))
    return f"| {case[0]}, {case[1]} | {' | '.join(cells)} |"


def timed(method: str, rows: int) -> str:
    problem = offline_benchmark("DTLZ2", 3)
    optimize_offline(*problem.sample(60, seed=0), options={"evaluations": 1}, progress=False)  # imports
    table, start = problem.sample(rows, seed=1), time.perf_counter()
    optimize_offline(*table, method=method, seed=1, progress=False)
    seconds, megabytes = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    return f"| `{method}` | {rows:,} | {seconds:.1f} | {megabytes:.0f} |"


def cost() -> None:
    print("| Method | Rows | Seconds | Peak MB |\n|---|---|---|---|")
    for case in (*product(METHODS, [109]), *product(["gen-rvea", "prob-rvea"], [1_090]), ("prob-rvea", 10_000)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(process.submit(timed, *case).result(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("quality", "cost"))
    parser.add_argument("--directory", type=Path, default=Path("checkpoints/offline"))
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    if arguments.what == "quality":
        quality(arguments.directory, arguments.jobs)
    else:
        cost()


if __name__ == "__main__":
    main()
