import asyncio
from zipfile import ZipFile

import numpy as np
import pytest
import zarr

from asyncblo.errors import InputError
from asyncblo.store import Snapshot, directory

STATE = Snapshot(
    {
        "state/archive/x": np.array([[0.1, np.nan, -0.0], [np.inf, 5e-324, 3.0]]).T,
        "state/archive/kept": np.array([True, False]),
        "state/zeros": np.zeros((2, 3, 4)),
        "statement": np.array([-(2**63), 2**63 - 1]),
        "result/no_rows": np.empty((0, 3)),
        "result/no_columns": np.empty((2, 0, 1), np.int64),
    },
    {"third": 1 / 3, "big": 2**127 + 1, "nested": {"é": [None, True, 1e-320]}},
)


def exactly(arrays):
    return {name: (array.dtype, array.shape, array.tobytes()) for name, array in arrays.items()}


def save(run, oldest_open_job):
    with run.writer() as writer:
        return writer.write_snapshot(Snapshot({"x": np.arange(4.0)}, {"job": oldest_open_job}), oldest_open_job)


@pytest.fixture
def saved(run):
    with run.writer() as writer:
        return writer.write_snapshot(STATE, 0)


def test_there_is_none_at_first(run):
    assert run.newest_snapshot() == (None, [])


def test_arrays_and_facts_round_trip_exactly(run, saved):
    snapshot, notes = run.newest_snapshot()
    assert (exactly(snapshot.arrays), snapshot.facts, notes) == (exactly(STATE.arrays), STATE.facts, [])
    assert all(array.flags.writeable for array in snapshot.arrays.values())


@pytest.mark.parametrize("prefix", ["state", "state/"])
def test_a_prefix_selects_a_group(run, saved, prefix):
    snapshot, _ = run.newest_snapshot(prefix)
    assert list(snapshot.arrays) == ["state/archive/x", "state/archive/kept", "state/zeros"]
    assert snapshot.facts == STATE.facts


@pytest.mark.filterwarnings("error")
def test_plain_zarr_opens_a_snapshot(saved):
    with zarr.storage.ZipStore(saved, mode="r") as store:
        group = zarr.open_group(store, mode="r")
        arrays = {name: node[...] for name, node in group.members(max_depth=None) if isinstance(node, zarr.Array)}
        assert exactly(arrays) == exactly(STATE.arrays)
        assert group.attrs["facts"] == STATE.facts


def test_snapshots_work_inside_a_running_loop(run):
    async def round_trip():
        save(run, 3)
        return run.newest_snapshot()[0]

    assert asyncio.run(round_trip()).arrays["x"].tolist() == [0, 1, 2, 3]


def test_objects_are_refused(run):
    with run.writer() as writer, pytest.raises(TypeError, match="numbers and booleans"):
        writer.write_snapshot(Snapshot({"x": np.array([print])}, {}), 0)


def test_flips_and_cuts_are_detected(run):
    older, newer = save(run, 1), save(run, 2)
    content = newer.read_bytes()
    rng = np.random.default_rng(0)
    for at in [0, *range(len(content) - 40, len(content)), *rng.integers(len(content), size=200)]:
        flipped = bytearray(content)
        flipped[at] ^= 1 << int(rng.integers(8))
        for damaged in flipped, content[:at]:
            newer.write_bytes(damaged)
            snapshot, [note] = run.newest_snapshot("nothing")
            assert snapshot.facts == {"job": 1}
            assert newer.name in note and older.name in note


@pytest.mark.parametrize("lost", ["state/zeros/c/0/0/0", "state/zeros/zarr.json", "zarr.json"])
def test_a_lost_member_is_detected(run, saved, lost):
    with ZipFile(saved) as archive:
        members, comment = {name: archive.read(name) for name in archive.namelist()}, archive.comment
    del members[lost]
    with ZipFile(saved, "w") as archive:
        archive.comment = comment
        for name, content in members.items():
            archive.writestr(name, content)
    snapshot, [note] = run.newest_snapshot()
    assert snapshot is None
    assert saved.name in note and "journal" in note


def test_a_damaged_snapshot_never_pushes_out_the_good_one(run):
    *_, good, damaged = (save(run, job) for job in range(4))
    damaged.write_bytes(b"")
    newest = save(run, 4)
    assert sorted(run.path.glob("snapshot*")) == [good, newest]


def test_without_a_good_snapshot_a_shortened_journal_is_an_error(run):
    paths = [save(run, 1), save(run, 2)]
    for path in paths:
        path.write_bytes(b"")
    with pytest.raises(InputError, match=r"000002.*000001.*start a new run"):
        run.newest_snapshot()
    for path in paths:
        path.unlink()
    with pytest.raises(InputError, match="no usable snapshot"):
        run.newest_snapshot()


def test_a_new_journal_does_not_pass_for_a_complete_one(run):
    path = save(run, 1)
    for segment in run.path.glob("journal*"):
        segment.unlink()
    with run.writer() as writer:
        writer.open_journal()
    path.write_bytes(b"")
    with pytest.raises(InputError, match="does not reach back"):
        run.newest_snapshot()


def test_a_reader_that_a_writer_overtakes_looks_again(run, monkeypatch):
    def overtaken(path):
        monkeypatch.undo()
        save(run, 2)
        save(run, 3)
        return directory.read_snapshot(path)

    save(run, 1)
    monkeypatch.setattr(directory, "read_snapshot", overtaken)
    snapshot, notes = run.newest_snapshot()
    assert (snapshot.facts, notes) == ({"job": 3}, [])
