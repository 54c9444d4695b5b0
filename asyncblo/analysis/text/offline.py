"""An offline run's result, for a reader."""

import numpy as np

from asyncblo.analysis.text.answers import columns_table, rows_to_show
from asyncblo.analysis.text.tables import table
from asyncblo.display.wording import counted, duration, harmless, number, stop_in_words
from asyncblo.offline.result import OfflineResult
from asyncblo.search.dominance import non_dominated


def details(result: OfflineResult, more: str) -> list[str]:
    return ["\n".join(map(harmless, result.notes)), _models(result), _designs(result, more)]


def facts(result: OfflineResult) -> dict[str, object]:
    status = "finished" if result.stop_reason == "max_evaluations" else stop_in_words(result.stop_reason)
    return {
        "Data": f"{result.data['name'] or 'arrays'}, {counted(result.data['rows'], 'row')}",
        "Method": f"{result.method}, seed {result.seed}",
        "Status": f"{status} ({counted(result.evaluations, 'prediction')}, {duration(result.seconds)})",
        "Designs": f"{len(result.x):,}, with predicted means ± standard deviations" if len(result.x) else "none yet",
    }


def _models(result: OfflineResult) -> str:
    fitted = zip(result.data["objectives"], result.model_errors, result.guess_errors, strict=False)
    rows = [(harmless(own["name"]), own["sense"], number(error, 3), number(guess, 3)) for own, error, guess in fitted]
    return table([("MODEL", "", "CROSS-VALIDATED ERROR", "OF GUESSING THE MEAN"), *rows], left=2) if rows else ""


def _designs(result: OfflineResult, more: str) -> str:
    if not len(result.x):
        return ""
    signs = [1 if objective["sense"] == "min" else -1 for objective in result.data["objectives"]]
    promising = np.flatnonzero(non_dominated(result.mean * signs + result.std))
    rows = promising[rows_to_show(result.mean[promising])].tolist()
    predictions = [
        [harmless(name), *(f"{number(mean)} ± {number(std, 2)}" for mean, std in zip(means, stds, strict=True))]
        for name, means, stds in zip(result.objective_names, result.mean[rows].T, result.std[rows].T, strict=True)
    ]
    variables = zip(result.variable_names, result.x[rows].T, strict=True)
    columns = [*predictions, *([harmless(name), *map(number, values)] for name, values in variables)]
    return columns_table(columns, rows, len(result.x), "design", more)
