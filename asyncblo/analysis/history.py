"""Reading a run's history: every evaluation that it has on record."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from asyncblo.analysis.columns import Named, bilevel_columns, labelled
from asyncblo.analysis.tabular import distinct
from asyncblo.engine.result import TABLES, Result
from asyncblo.errors import InputError
from asyncblo.reading import AnyResult
from asyncblo.store.layout import HISTORY
from asyncblo.tuning.result import TuningResult
from asyncblo.tuning.target import INSTANCE, SEED

_ABOUT = ("level", "status", "error", "seconds")


class Failure(NamedTuple):
    """The evaluations of one level that failed with one message. The details and the point are of the first."""

    level: str
    error: str
    times: int
    details: str
    point: dict[str, Any]


def recorded(result: AnyResult, names: Iterable[str], rows: Any = slice(None)) -> Named:
    """Those of these columns that there are; none if nothing is on record."""
    import zarr

    if result.directory is None or not (result.directory / HISTORY / "zarr.json").exists():
        return {}
    try:
        # The root says how long all the columns are, so they agree even while the run adds to them.
        group: Any = zarr.open_group(result.directory / HISTORY, mode="r", use_consolidated=True)
        return {name: group[name].oindex[rows] for name in names if name in group}
    except Exception as error:  # each codec has errors of its own
        raise InputError(f"The history in {result.directory / HISTORY} is damaged ({error!r}).") from None


def history_columns(result: AnyResult) -> Named:
    about = recorded(result, _ABOUT)
    if not about:
        raise InputError("This run has no evaluations on record. Only a run with a directory that calls functions has.")
    # Asked for by number, since the run may have added rows in between.
    points = _points(result, slice(len(about["level"])))
    return distinct([*points.items(), *about.items()])


def failures(result: AnyResult, most: int) -> list[Failure]:
    """The commonest first."""
    failed = np.flatnonzero(recorded(result, ["status"]).get("status", np.empty(0, dtype=str)) == "failed")
    if not len(failed):
        return []
    about = recorded(result, ("level", "error"), failed)
    kinds: dict[tuple[str, str], list[int]] = {}
    for row, level, error in zip(failed.tolist(), about["level"].tolist(), about["error"].tolist(), strict=True):
        kinds.setdefault((level, error), []).append(row)
    common = sorted(kinds.items(), key=lambda kind: -len(kind[1]))[:most]
    firsts = np.array([rows[0] for _, rows in common])
    details, points = recorded(result, ["details"], firsts)["details"].tolist(), _points(result, firsts, outputs=False)
    return [
        Failure(*kind, len(rows), details[place], {name: values.tolist()[place] for name, values in points.items()})
        for place, (kind, rows) in enumerate(common)
    ]


def _points(result: AnyResult, rows: Any, *, outputs: bool = True) -> Named:
    if isinstance(result, Result):
        columns = bilevel_columns(result, recorded(result, TABLES, rows))
        inputs = result.x.shape[1] + result.y.shape[1]
    else:
        assert isinstance(result, TuningResult)
        stored, tuning = recorded(result, ("parameters", INSTANCE, SEED, "value"), rows), result.tuning
        parameters = zip(tuning["parameters"], stored["parameters"].T, strict=True)
        instances = np.array(tuning["instances"], dtype=object)[stored[INSTANCE].astype(np.intp)]
        call = (INSTANCE, instances), (SEED, stored[SEED].astype(np.int64)), ("value", stored["value"])
        columns = distinct([*((entry["name"], labelled(entry, values)) for entry, values in parameters), *call])
        inputs = len(columns) - 1
    return columns if outputs else dict(list(columns.items())[:inputs])
