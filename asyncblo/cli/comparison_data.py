"""A comparison for a program, at full precision: JSON, or CSV."""

import csv
import io
from collections import defaultdict
from typing import Any

from asyncblo.analysis.cells import Case
from asyncblo.analysis.findings import MEASURES, Findings, Row
from asyncblo.analysis.scores import RATES
from asyncblo.analysis.serial import plain, to_json
from asyncblo.analysis.tabular import inert
from asyncblo.cli.comparison_tables import notes


def as_json(findings: Findings) -> str:
    plan = findings.plan
    return to_json(
        {
            "rows": [_figures(row) | {"tests": row.tests} for row in findings.rows.values()],
            "runs": [plain(cell) | plain(run) | findings.measures(cell) for cell, run in findings.runs],
            "failures": [plain(cell) | plain(failure) for cell, failure in findings.failures],
            "complete": findings.complete,
            "baseline": plan.methods[0],
            "gaps": [{"benchmark": pair[0], "method": pair[1], "reason": reason} for pair, reason in plan.gaps.items()],
            "reference_points": findings.reference_points,
            "coverage": [
                each.case._asdict() | {name: value for name, value in plain(each).items() if name != "case"}
                for each in findings.coverages
            ],
            "rankings": findings.rankings,
            "notes": list(notes(findings)),
        }
    )


def as_csv(findings: Findings) -> str:
    """One line for each benchmark, budget and method. Marks are words, which no spreadsheet takes for a formula."""
    coverages: dict[tuple[Case, str], dict[str, float | None]] = defaultdict(dict)
    for each in findings.coverages:
        coverages[each.case, each.method][f"coverage_of_{each.other}"] = each.mean
    records = []
    for case in findings.plan.cases:
        for method in findings.plan.methods:
            record = case._asdict() | {"method": method, "gap": findings.plan.gaps.get((case.benchmark, method))}
            if row := findings.rows.get((case, method)):
                record |= _flat(findings, row) | coverages[case, method]
            records.append(record)
    text = io.StringIO()
    names = list(dict.fromkeys(name for record in records for name in record))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([names, *([inert(plain(record.get(name))) for name in names] for record in records)])
    return text.getvalue().removesuffix("\n")


def _figures(row: Row) -> dict[str, Any]:
    return {**row.case._asdict(), "method": row.method, **plain(row.summary), **row.statistics}


def _flat(findings: Findings, row: Row) -> dict[str, Any]:
    record = _figures(row)
    record |= dict.fromkeys(("leader_error", "follower_error", *RATES)) | record.pop("figures")
    for measure in MEASURES:
        test = row.tests.get(measure)
        record |= {f"{measure}_verdict": test and test.verdict, f"{measure}_p_value": test and test.p_value}
        record |= {f"{measure}_mean_rank": None, f"{measure}_friedman_p_value": None}
    for ranking in findings.rankings:
        budget = ranking.max_evaluations, ranking.max_leader_evaluations
        if budget == row.case.budget and row.case.benchmark in ranking.benchmarks:
            record[f"{ranking.measure}_mean_rank"] = ranking.mean_ranks[row.method]
            record[f"{ranking.measure}_friedman_p_value"] = ranking.p_value
    if reference := findings.reference_points.get(row.case.benchmark):
        record["hv_reference_basis"] = reference.basis
        record |= {f"hv_reference_{objective}": value for objective, value in enumerate(reference.point, 1)}
    return record
