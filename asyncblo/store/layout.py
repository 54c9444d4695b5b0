"""The names of a run's files. Snapshot n and journal segment n begin together; segment 0 begins with the run."""

import re
from pathlib import Path
from typing import NamedTuple

MANIFEST = "run.json"
LOCK = "lock"
HISTORY = "history.zarr"
VERDICT = "verdict.json"
UNFINISHED = ".tmp"


class Series(NamedTuple):
    """Files that differ only in their number."""

    stem: str
    suffix: str

    def name(self, number: int) -> str:
        return f"{self.stem}-{number:06d}{self.suffix}"

    def numbers(self, directory: Path) -> list[int]:
        """Those that exist, oldest first."""
        pattern = re.compile(rf"{self.stem}-([0-9]+){re.escape(self.suffix)}")
        matches = (pattern.fullmatch(path.name) for path in directory.iterdir())
        return sorted(int(match[1]) for match in matches if match and match[0] == self.name(int(match[1])))


SNAPSHOTS = Series("snapshot", ".zarr.zip")
SEGMENTS = Series("journal", ".log")


def unfinished_files(directory: Path) -> list[Path]:
    """What a kill in the middle of a write leaves behind."""
    return [
        *directory.glob(MANIFEST + UNFINISHED),
        *directory.glob(f"{SNAPSHOTS.stem}-*{SNAPSHOTS.suffix}{UNFINISHED}"),
    ]
