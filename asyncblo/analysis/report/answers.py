"""The report's sortable table. Its rows travel as JSON, and a browser is given only a page of them at a time."""

import json
import math
from typing import Any

import numpy as np

from asyncblo.analysis.columns import Front, answer_columns
from asyncblo.analysis.report.fragments import body, cell, paragraphs, text
from asyncblo.engine.result import Result
from asyncblo.offline.result import OfflineResult
from asyncblo.reading import AnyResult

PAGE = 200  # rows
MOST_BYTES = 3_000_000
MOST_ROWS, MOST_COLUMNS = 20_000, 60


def answers_section(result: AnyResult) -> str:
    everything, count = _objectives_first(result), len(Front.of(result).values)
    rows = np.arange(count)[:: math.ceil(count / MOST_ROWS)]
    shown: dict[str, list[Any]] = {}
    data, size = [(rows + 1).tolist()], 0
    for name, values in list(everything.items())[:MOST_COLUMNS]:
        column = [float(f"{value:.6g}") if isinstance(value, float) else value for value in values[rows].tolist()]
        column = [cell(value) if isinstance(value, str | bool) else value for value in column]
        if (size := size + len(_embedded(column))) > MOST_BYTES:
            break
        shown[name] = column
    data += shown.values()
    notes = ["Click a heading to sort. Values have six digits; asyncblo export has them all."]
    if len(shown) < len(everything) or len(rows) < count:
        notes.append(
            f"To stay small it has {len(rows):,} of {count:,} rows and {len(shown):,} of {len(everything):,} columns."
        )
    head = "".join(f"<th><button>{text(name)}</button></th>" for name in ("#", *shown))
    first = body(zip(*(map(cell, column[:PAGE]) for column in data), strict=True))  # for a reader without scripts
    return (
        f'{paragraphs(notes, "note")}<div class="scroll"><table id="answers" data-page="{PAGE}">'
        f"<thead><tr>{head}</tr></thead><tbody>{first}</tbody></table></div>"
        f'<button id="more" hidden></button><script type="application/json" id="columns">{_embedded(data)}</script>'
    )


def _objectives_first(result: AnyResult) -> dict[str, Any]:
    columns, variables, objectives = list(answer_columns(result).items()), 0, 0
    if isinstance(result, Result):
        variables, objectives = result.x.shape[1] + result.y.shape[1], result.leader_objectives.shape[1]
    elif isinstance(result, OfflineResult):
        variables, objectives = result.x.shape[1], 2 * result.mean.shape[1]
    return dict(columns[variables : variables + objectives]) | dict(columns)


def _embedded(value: object) -> str:
    """Within a script element, "</script>" or "<!--" would count even inside a string."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
