"""A result as named columns, in the user's names, units and signs."""

from asyncblo.analysis.tabular import Columns, distinct
from asyncblo.offline.result import OfflineResult


def answer_columns(result: OfflineResult) -> Columns:
    predictions = [
        (f"{name}_{part}", values[:, column])
        for column, name in enumerate(result.objective_names)
        for part, values in (("mean", result.mean), ("std", result.std))
    ]
    return distinct([*zip(result.variable_names, result.x.T, strict=True), *predictions])
