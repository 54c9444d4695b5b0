"""The run directory: a manifest, the last two snapshots, a journal and a history. It holds data only, no code."""

from asyncblo.store.directory import RunDirectory
from asyncblo.store.history import BOTH, HistoryLayout
from asyncblo.store.journal import Arrival, Receipt, Record
from asyncblo.store.manifest import FORMAT_VERSION
from asyncblo.store.snapshots import Snapshot
from asyncblo.store.writer import RunWriter

__all__ = [
    "BOTH",
    "FORMAT_VERSION",
    "Arrival",
    "HistoryLayout",
    "Receipt",
    "Record",
    "RunDirectory",
    "RunWriter",
    "Snapshot",
]
