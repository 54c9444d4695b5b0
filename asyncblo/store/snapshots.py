"""A run's state at one moment, as a Zarr 3 group in a zip file.

Every array is one uncompressed chunk. The attributes of the root group hold the facts, the names of the arrays and
the oldest open job. The zip comment ends the file with a CRC-32 of all bytes before it, as eight hex digits: zarr
alone would read a lost chunk as zeros.

The members are laid out here and read back by zarr, whose own writer takes about 2 ms per array on a helper thread.
"""

import io
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

from asyncblo.store.durable import commit
from asyncblo.store.zarr_nodes import METADATA, array_node, encoded, group_node

_DIGITS = 8


@dataclass(frozen=True)
class Snapshot:
    arrays: dict[str, NDArray[Any]]
    """By zarr path, such as "state/archive/x"."""
    facts: dict[str, Any]
    """Strict JSON."""


class DamagedError(Exception):
    """A snapshot or a table cannot be trusted. The message continues a sentence that begins with the file's name."""


def write_snapshot(path: Path, snapshot: Snapshot, oldest_open_job: int) -> None:
    attributes = {"facts": snapshot.facts, "arrays": list(snapshot.arrays), "oldest_open_job": int(oldest_open_job)}
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        archive.comment = b"crc32=" + b"0" * _DIGITS
        for name, content in _members(snapshot.arrays, attributes):
            archive.writestr(name, content)
    with buffer.getbuffer() as view:
        view[-_DIGITS:] = _checksum(view)
    commit(path, buffer.getvalue())


def read_snapshot(path: Path, *prefixes: str) -> Snapshot:
    """The facts, and the arrays at or below these zarr paths (by default all) under their full names."""
    import zarr
    from zarr.core.buffer import default_buffer_prototype
    from zarr.storage import MemoryStore

    def wanted(name: str) -> bool:
        return not prefixes or any(map(PurePosixPath(name).is_relative_to, prefixes))

    wrap = default_buffer_prototype().buffer.from_bytes
    with _open_verified(path) as archive:
        attributes = _attributes(archive)
        store = MemoryStore({name: wrap(archive.read(name)) for name in archive.namelist() if wanted(name)})
    arrays = {
        name: np.asarray(zarr.open_array(store, path=name, mode="r", zarr_format=3)[...])
        for name in attributes["arrays"]
        if wanted(name)
    }
    return Snapshot(arrays, attributes["facts"])


def read_oldest_open_job(path: Path) -> int:
    with _open_verified(path) as archive:
        return int(_attributes(archive)["oldest_open_job"])


def _open_verified(path: Path) -> ZipFile:
    """The file in memory, where a writer that prunes it meanwhile does no harm."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DamagedError(f"cannot be read ({error.strerror})") from error
    if content[-_DIGITS:] != _checksum(memoryview(content)):
        raise DamagedError(f"is damaged ({'its checksum does not match' if content else 'it is empty'})")
    return ZipFile(io.BytesIO(content))


def _checksum(content: memoryview) -> bytes:
    return b"%08x" % zlib.crc32(content[:-_DIGITS])


def _attributes(archive: ZipFile) -> Any:
    return json.loads(archive.read(METADATA))["attributes"]


def _members(arrays: dict[str, NDArray[Any]], attributes: dict[str, Any]) -> Iterator[tuple[str, bytes]]:
    yield METADATA, encoded(group_node(attributes))
    for group in sorted({parent for name in arrays for parent in PurePosixPath(name).parents[:-1]}):
        yield f"{group}/{METADATA}", encoded(group_node({}))
    for name, array in arrays.items():
        yield f"{name}/{METADATA}", _array_node(PurePosixPath(name).name, array)
        if array.size:
            yield f"{name}/c" + "/0" * array.ndim, np.asarray(array, array.dtype.newbyteorder("<")).tobytes()


def _array_node(name: str, array: NDArray[Any]) -> bytes:
    if array.dtype.kind not in "biuf":
        raise TypeError(f"A snapshot holds numbers and booleans only, but {name!r} is of type {array.dtype}.")
    chunk, dimensions = [max(size, 1) for size in array.shape], [f"{name}_{axis}" for axis in range(array.ndim)]
    fill = array.dtype.type(0).item()
    return encoded(array_node(array.shape, chunk, array.dtype.name, fill, dimensions, separator="/"))
