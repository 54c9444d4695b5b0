"""The evaluations that a run has made, a row each, copied from the journal before that lets go of them.

Receipts are numbered as they are issued, and the table notes the first number that it lacks. So whenever a kill comes,
the journal shows which are still to be copied.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, count, pairwise, starmap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asyncblo.store.growing import Column, GrowingTable
from asyncblo.store.journal import Receipt, Record
from asyncblo.store.layout import HISTORY
from asyncblo.store.snapshots import DamagedError

BOTH = "both"
"""What a receipt says was served, if the call gave every function's outputs."""

_TEXTS = ("level", "status", "error", "details")
_NEXT = "next_receipt"

Labels = Mapping[str, Sequence[str] | None]
"""By column, the names of its values; None for a column of single values."""


class HistoryLayout(NamedTuple):
    """The columns of numbers, in the order of a receipt's points and of a call's table."""

    inputs: Labels
    outputs: Mapping[str, Labels]
    """By the function that gives them."""


class History:
    """`journaled` is all that the journal has receipts for."""

    def __init__(self, directory: Path, layout: HistoryLayout, journaled: Iterable[Record]) -> None:
        groups = [layout.inputs, *layout.outputs.values()]
        columns = {name: Column(labels) for group in groups for name, labels in group.items()}
        self._numeric = {name: column for name, column in columns.items() if column.row_shape != (0,)}
        self._widths = {name: math.prod(column.row_shape) for name, column in columns.items()}
        ends = list(accumulate(sum(self._widths[name] for name in group) for group in groups))
        self._spans = dict(zip(layout.outputs, starmap(slice, pairwise(ends)), strict=True))
        self._spans[BOTH] = slice(ends[0], ends[-1])
        self._columns = self._numeric | {"seconds": Column()} | dict.fromkeys(_TEXTS, Column(text=True))
        self.notices: list[str] = []
        self._table = self._open(directory / HISTORY)
        self._next: int = self._table.attributes.get(_NEXT, 0)
        self._waiting = [(record, record.receipt) for record in journaled if record.receipt]
        self._waiting = [(record, receipt) for record, receipt in self._waiting if receipt.number >= self._next]
        self._next = max([self._next, *(receipt.number + 1 for _, receipt in self._waiting)])

    def enlist(self, record: Record, receipt: Receipt) -> Record:
        """The record as it is to go into the journal."""
        self._waiting.append((record, receipt))
        self._next += 1
        return record._replace(receipt=receipt._replace(number=self._next - 1))

    def write(self) -> None:
        """The journal must have been synced, or a power cut could have these numbers issued again."""
        if self._waiting:
            self._table.append(self._rows(), {_NEXT: self._next})
            self._waiting = []

    def _open(self, path: Path) -> GrowingTable:
        try:
            return GrowingTable(path, "evaluation", self._columns)
        except DamagedError as fault:  # the run itself does not need it
            places = (path.with_name(f"damaged-{number}-{path.name}") for number in count(1))
            aside = path.rename(next(place for place in places if not place.exists()))
            self.notices.append(f"{path} {fault}. It has been moved to {aside.name}, and a new history begins.")
            return GrowingTable(path, "evaluation", self._columns)

    def _rows(self) -> dict[str, NDArray[Any]]:
        records, receipts = zip(*self._waiting, strict=True)
        sizes, widths = [len(record.table) for record in records], list(self._widths.values())
        spans, inputs, end = self._spans, self._spans[BOTH].start, sum(widths)
        numbers, failed = np.full((sum(sizes), end), np.nan), np.zeros(sum(sizes), dtype=bool)
        for stop, (record, receipt) in zip(np.cumsum(sizes).tolist(), self._waiting, strict=True):
            rows = slice(stop - len(record.table), stop)
            numbers[rows, :inputs], numbers[rows, spans[receipt.served]] = receipt.points, record.table
            failed[rows] = ~np.isfinite(record.table).all(axis=1)

        def spread(field: str) -> NDArray[Any]:
            return np.array([getattr(receipt, field) for receipt in receipts], dtype=object).repeat(sizes)

        parts = dict(zip(self._widths, np.hsplit(numbers, np.cumsum(widths[:-1])), strict=True))
        return {name: parts[name].reshape(-1, *column.row_shape) for name, column in self._numeric.items()} | {
            "seconds": spread("seconds").astype(float) / np.repeat(sizes, sizes),
            "level": spread("served"),
            "status": np.where(failed, "failed", "ok").astype(object),
            "error": np.where(failed, spread("error"), ""),
            "details": np.where(failed, spread("details"), ""),
        }
