"""What the finished runs of a comparison show, taken together."""

import math
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations

from asyncblo.analysis.cells import Case, Cell
from asyncblo.analysis.fronts import ReferencePoint, coverage, reference_point, volume
from asyncblo.analysis.planning import Plan
from asyncblo.analysis.pool import Failure
from asyncblo.analysis.scores import ScoredRun, Summary, deviation, summarise
from asyncblo.analysis.significance import RankSum, friedman, rank_sum
from asyncblo.benchmarks import from_source

MEASURES = ("igd", "gd", "hv", "best_objective")
"""What methods are tested and ranked by. The last is for one objective whose optimum is unknown."""


@dataclass(frozen=True)
class Row:
    """The runs that differ only in their seed."""

    case: Case
    method: str
    summary: Summary
    statistics: dict[str, float | None]
    """The median, mean and standard deviation of each measure, as in "median_hv"."""
    tests: dict[str, RankSum]
    """Against the first method, by measure."""


@dataclass(frozen=True)
class Coverage:
    """The C-metric of `method` over `other`: the mean over some seeds, each giving one pair of runs."""

    case: Case
    method: str
    other: str
    mean: float | None
    seeds: int


@dataclass(frozen=True)
class Ranking:
    """Friedman's test of the medians at one budget, over the benchmarks on which every method has the measure."""

    measure: str
    max_evaluations: int | None
    max_leader_evaluations: int | None
    benchmarks: list[str]
    mean_ranks: dict[str, float]
    p_value: float | None


class Findings:
    def __init__(self, plan: Plan, outcomes: Mapping[str, ScoredRun | Failure]) -> None:
        self.plan = plan
        ended = [(cell, outcomes[cell.name]) for cell in plan.cells if cell.name in outcomes]
        self.runs = [(cell, outcome) for cell, outcome in ended if isinstance(outcome, ScoredRun)]
        self.failures = [(cell, outcome) for cell, outcome in ended if isinstance(outcome, Failure)]
        self._groups: dict[tuple[Case, str], dict[int, ScoredRun]] = {
            (case, method): {}
            for case in plan.cases
            for method in plan.methods
            if (case.benchmark, method) not in plan.gaps
        }
        for cell, run in self.runs:
            self._groups[cell.case, cell.method][cell.seed] = run
        # Fronts are kept in plain units, so they are measured against the benchmark without its disguise.
        self._problems = {case.benchmark: from_source(case.benchmark.partition("~")[0]) for case in plan.cases}
        self.signs = {source: problem.leader.outputs.signs for source, problem in self._problems.items()}
        self.reference_points = {source: point for source in self._problems if (point := self._reference(source))}
        self._measures = {cell.name: self._measured(cell.benchmark, run) for cell, run in self.runs}
        self._samples: dict[tuple[Case, str], list[dict[str, float | None]]] = {key: [] for key in self._groups}
        for cell, _ in self.runs:
            self._samples[cell.case, cell.method].append(self.measures(cell))
        self.rows = {key: self._row(*key) for key in self._groups}
        self.coverages = list(self._coverages())
        self.rankings = list(self._rankings())

    @property
    def complete(self) -> bool:
        return len(self.runs) == len(self.plan.cells)

    def measures(self, cell: Cell) -> dict[str, float | None]:
        """Of a finished run, for each of `MEASURES`."""
        return self._measures[cell.name]

    def _reference(self, source: str) -> ReferencePoint | None:
        fronts = [run.front for cell, run in self.runs if cell.benchmark == source and run.front is not None]
        return reference_point(self._problems[source].reference_front, fronts, self.signs[source])

    def _measured(self, source: str, run: ScoredRun) -> dict[str, float | None]:
        signs, hv, best = self.signs[source], None, None
        if run.front is not None and source in self.reference_points:
            hv = volume(run.front, self.reference_points[source], signs)
        if run.front is not None and len(signs) == 1 and run.igd is None:
            best = float((run.front * signs).min(initial=math.inf) * signs[0])
        return dict(zip(MEASURES, (run.igd, run.gd, hv, best), strict=True))

    def _values(self, case: Case, method: str, measure: str) -> list[float]:
        """Empty unless every run has the measure, since a figure over some runs would pass for one over all."""
        values = [run[measure] for run in self._samples.get((case, method), ())]
        return [] if None in values else [value for value in values if value is not None]

    def _costs(self, case: Case, method: str, measure: str) -> list[float]:
        """The values, turned so that lower is better."""
        sign = {"hv": -1.0, "best_objective": float(self.signs[case.benchmark][0])}.get(measure, 1.0)
        return [sign * value for value in self._values(case, method, measure)]

    def _row(self, case: Case, method: str) -> Row:
        figures, tests, first = {}, {}, self.plan.methods[0]
        for measure in MEASURES:
            values = self._values(case, method, measure)
            for name, statistic in (("median", statistics.median), ("mean", statistics.fmean), ("std", deviation)):
                figures[f"{name}_{measure}"] = statistic(values) if values else None
            if method != first and values and (baseline := self._costs(case, first, measure)):
                tests[measure] = rank_sum(self._costs(case, method, measure), baseline)
        return Row(case, method, summarise(list(self._groups[case, method].values())), figures, tests)

    def _coverages(self) -> Iterator[Coverage]:
        for case in self.plan.cases:
            signs = self.signs[case.benchmark]
            able = [method for method in self.plan.methods if (case, method) in self._groups]
            for method, other in permutations(able if len(signs) > 1 else (), 2):
                ours, theirs = self._groups[case, method], self._groups[case, other]
                pairs = [(run.front, theirs[seed].front) for seed, run in ours.items() if seed in theirs]
                fronts = [(a, b) for a, b in pairs if a is not None and b is not None]
                shares = [coverage(a, b, signs) for a, b in fronts] if len(fronts) == len(pairs) else []
                known = [share for share in shares if share is not None]
                yield Coverage(case, method, other, statistics.fmean(known) if known else None, len(known))

    def _rankings(self) -> Iterator[Ranking]:
        methods = self.plan.methods
        for budget in dict.fromkeys(case.budget for case in self.plan.cases if len(methods) > 1):
            for measure in MEASURES:
                medians = {}
                for case in self.plan.cases:
                    if case.budget == budget and all(costs := [self._costs(case, m, measure) for m in methods]):
                        medians[case.benchmark] = [statistics.median(values) for values in costs]
                if medians:
                    ranks, p_value = friedman(list(medians.values()))
                    yield Ranking(measure, *budget, list(medians), dict(zip(methods, ranks, strict=True)), p_value)
