"""A user's table of past experiments, from CSV, TSV or xlsx as people save them."""

from asyncblo.datafiles.experiments import Experiments
from asyncblo.datafiles.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, MIN_ROWS
from asyncblo.datafiles.names import find_name
from asyncblo.datafiles.reader import read_experiments

__all__ = ["MAX_BYTES", "MAX_COLUMNS", "MAX_ROWS", "MIN_ROWS", "Experiments", "find_name", "read_experiments"]
