"""A comparison as tables and notes for a reader, whatever they are then written in."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from asyncblo.analysis.cells import Case
from asyncblo.analysis.findings import Findings, Row
from asyncblo.analysis.scores import RATES
from asyncblo.analysis.significance import LEVEL
from asyncblo.display.wording import counted, number

_MARKS = {"better": "+", "worse": "-", "no difference": "="}
_NAMES = {"igd": "IGD", "gd": "GD", "hv": "HV", "best_objective": "best F"}
_DIGITS = {"igd": 3, "gd": 3, "hv": 4, "best_objective": 6}

Heading = tuple[str, str]
"""In two lines."""
Column = tuple[Heading, Callable[[Row], str]]


@dataclass(frozen=True)
class Table:
    headings: list[Heading]
    groups: dict[str, dict[str, list[str]]]
    """By the group's title and the line's label, a cell for each heading."""
    caption: str
    subjects: tuple[str, str] = ("benchmark", "method")
    """What the titles and the labels are."""


def tables(findings: Findings, *, deviations: bool = False) -> Iterator[Table]:
    yield _by_method(findings, _main_columns(findings, deviations), "Evaluations are medians.")
    caption = "Distance is from the follower's true optimal set."
    if findings.reference_points:
        caption += " Higher HV is better, but answers that are far from that set can inflate it."
        caption += f" Its reference points: {'; '.join(_reference_points(findings))}."
    yield _by_method(findings, _further_columns(findings, deviations), caption)
    if findings.coverages:
        yield _coverage_table(findings)
    if findings.rankings and len(findings.signs) > 1:
        yield _ranking_table(findings)


def legend(findings: Findings) -> Iterator[str]:
    if any(test.verdict in _MARKS for row in findings.rows.values() for test in row.tests.values()):
        yield (
            f"Marks against {findings.plan.methods[0]}: better (+), worse (-) or no difference (=), "
            f"by Wilcoxon's rank-sum test at {LEVEL:.0%}."
        )


def notes(findings: Findings) -> Iterator[str]:
    """Why figures are missing."""
    plan, rows = findings.plan, findings.rows.values()
    if not findings.complete:
        yield f"Incomplete: {len(findings.runs):,} of {counted(len(plan.cells), 'run')} finished."
    gaps: dict[tuple[str, str], list[str]] = {}
    for (benchmark, method), reason in plan.gaps.items():
        gaps.setdefault((method, reason), []).append(benchmark)
    for (method, reason), benchmarks in gaps.items():
        unmarked = " So the others have no marks there." if method == plan.methods[0] else ""
        yield f"{method} cannot handle {', '.join(benchmarks)}: {reason}.{unmarked}"
    if any(test.verdict == "too few seeds" for row in rows for test in row.tests.values()):
        yield f"Too few seeds for a mark: a difference at {LEVEL:.0%} takes 4 runs of each method."
    if empty := sum(row.summary.runs_without_answer for row in rows):
        yield f"{counted(empty, 'run')} found no answer, which counts as infinite IGD and GD, and as an HV of 0."
    if old := sum(row.summary.runs_without_front for row in rows):
        yield (
            f"An earlier release scored {counted(old, 'run')} and kept no front, so GD, HV, the C-metric and the "
            "median distance are unknown in rows with such a run. A fresh --checkpoint runs them again."
        )
    if len(plan.methods) > 1 and len(findings.signs) > 1 and not findings.rankings:
        yield "No ranks, because no benchmark has results of every method."


def budget_in_words(evaluations: int | None, leader_evaluations: int | None) -> str:
    limits = ((evaluations, "evaluation"), (leader_evaluations, "leader evaluation"))
    words = " and ".join(counted(limit, noun) for limit, noun in limits if limit)
    return words and f"at most {words}"


def _title(case: Case) -> str:
    return ", ".join(filter(None, (case.benchmark, budget_in_words(*case.budget))))


def _by_method(findings: Findings, columns: Sequence[Column], caption: str) -> Table:
    def cells(row: Row | None) -> list[str]:
        return [cell(row) for _, cell in columns] if row else ["n/a"] * len(columns)

    groups = {
        _title(case): {method: cells(findings.rows.get((case, method))) for method in findings.plan.methods}
        for case in findings.plan.cases
    }
    return Table([heading for heading, _ in columns], groups, caption)


def _main_columns(findings: Findings, deviations: bool) -> list[Column]:
    rates = [name for name in RATES if any(name in row.summary.figures for row in findings.rows.values())]
    return [
        (("", "runs"), lambda row: str(row.summary.runs)),
        *_measure_columns(findings, "igd", deviations),
        (("leader", "evals"), lambda row: _shown(row.summary.leader_evaluations, ",.0f")),
        (("follower", "evals"), lambda row: _shown(row.summary.follower_evaluations, ",.0f")),
        (("total", "evals"), lambda row: _shown(row.summary.evaluations, ",.0f")),
        *((("", name), partial(_rate, name)) for name in rates),
    ]


def _further_columns(findings: Findings, deviations: bool) -> list[Column]:
    measures = ["gd", "hv"] if any(len(signs) > 1 for signs in findings.signs.values()) else []
    if any(row.statistics["median_best_objective"] is not None for row in findings.rows.values()):
        measures.append("best_objective")
    return [
        *(column for measure in measures for column in _measure_columns(findings, measure, deviations)),
        (("median", "distance"), lambda row: number(row.summary.median_follower_distance, 2)),
        (("worst", "distance"), lambda row: number(row.summary.worst_follower_distance, 2)),
    ]


def _measure_columns(findings: Findings, measure: str, deviations: bool) -> list[Column]:
    def mark(row: Row) -> str:
        return _MARKS.get(row.tests[measure].verdict, "") if measure in row.tests else ""

    marked = any(map(mark, findings.rows.values()))

    def cell(statistic: str, row: Row) -> str:
        figure = number(row.statistics[f"{statistic}_{measure}"], _DIGITS[measure])
        return f"{figure} {mark(row):1}" if marked and statistic == "median" else figure

    shown = ("median", "mean", "std") if deviations else ("median", "mean")
    return [((statistic, _NAMES[measure]), partial(cell, statistic)) for statistic in shown]


def _rate(name: str, row: Row) -> str:
    return _shown(row.summary.figures.get(name), ".0%")


def _shown(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def _reference_points(findings: Findings) -> Iterator[str]:
    for benchmark, reference in findings.reference_points.items():
        point = ", ".join(f"{value:.6g}" for value in reference.point)
        yield f"{benchmark} ({point})" + (", from these runs' answers" if reference.basis == "answers" else "")


def _coverage_table(findings: Findings) -> Table:
    methods, groups = findings.plan.methods, {}
    for case, coverages in groupby(findings.coverages, key=lambda coverage: coverage.case):
        cells = {(each.method, each.other): _shown(each.mean, ".2f") for each in coverages}
        groups[_title(case)] = {
            method: ["" if method == other else cells.get((method, other), "n/a") for other in methods]
            for method in methods
        }
    caption = "C-metric: the share of the column's answers that the row's dominate or equal, as a mean over seeds."
    return Table([("C over", method) for method in methods], groups, caption)


def _ranking_table(findings: Findings) -> Table:
    rankings, groups = findings.rankings, {}
    measures = list(dict.fromkeys(ranking.measure for ranking in rankings))
    for budget, found in groupby(rankings, key=lambda each: (each.max_evaluations, each.max_leader_evaluations)):
        by_measure = {ranking.measure: ranking for ranking in found}
        columns = [by_measure.get(measure) for measure in measures]
        groups[budget_in_words(*budget) or "no limit on evaluations"] = {
            **{
                method: [f"{ranking.mean_ranks[method]:.2f}" if ranking else "-" for ranking in columns]
                for method in findings.plan.methods
            },
            "benchmarks": [str(len(ranking.benchmarks) if ranking else 0) for ranking in columns],
            "Friedman p": [number(ranking.p_value if ranking else None, 2) for ranking in columns],
        }
    caption = "Ranks are of the medians, 1 being best, over the benchmarks on which every method has the figure."
    if any(ranking.p_value is None for ranking in rankings):
        caption += " Friedman's test needs three methods, two benchmarks, and medians that differ."
    return Table(
        [("mean rank", f"by {_NAMES[measure]}") for measure in measures], groups, caption, ("budget", "method")
    )
