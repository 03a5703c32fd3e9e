"""A checkpoint gives back exactly what was saved, or refuses and touches nothing."""

import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_equal

from scipy_ext._protocol import checkpoint as module
from scipy_ext._protocol.checkpoint import Checkpoint, CheckpointError, fingerprint

STATE = {
    "boxes": np.array([[0.1, np.inf], [-0.0, np.nan]]).T,
    "file": np.array(7, dtype=np.int64),
    "text": np.array("état"),
    "empty": np.zeros((0, 3)),
}
PROBLEM = fingerprint("a problem", np.array([1.0, 2.0]), 3, 0.5, None, b"x")


def at(path):
    return Checkpoint(path, "test", PROBLEM)


@pytest.fixture
def saved(tmp_path):
    at(tmp_path / "run.npz").save(STATE)
    return tmp_path / "run.npz"


def assert_refused(checkpoint, reason):
    before = checkpoint.path.read_bytes()
    for use in (checkpoint.load, lambda: checkpoint.save(STATE)):
        with pytest.raises(CheckpointError, match=reason):
            use()
    assert checkpoint.path.read_bytes() == before


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)


def test_round_trip(saved):
    assert_equal(at(saved).load(), STATE)
    assert os.listdir(saved.parent) == [saved.name]
    with np.load(saved, allow_pickle=False) as plain:
        assert plain["file"] == 7 and json.loads(plain["header.json"])["format"] == 1


def test_a_file_of_format_1_still_loads():
    assert_equal(at(Path(__file__).with_name("checkpoint_format_1.npz")).load(), STATE)


def test_no_file_and_no_path(tmp_path):
    assert at(tmp_path / "new").load() is None and not os.listdir(tmp_path)
    at(None).save(STATE)
    assert at(None).load() is None and not at(None).due()


def test_another_problem_or_solver(saved):
    assert_refused(Checkpoint(saved, "test", "other"), "another problem")
    assert_refused(Checkpoint(saved, "other", PROBLEM), "another solver")


def test_a_newer_format(saved):
    rewrite(saved, "header.json", lambda text: json.dumps({**json.loads(text), "format": 2}))
    assert_refused(at(saved), "newer")


def test_foreign_files(saved):
    np.savez(saved, data=np.ones(3))
    assert_refused(at(saved), "not a scipy_ext checkpoint")
    for content in (b"", b"t,y\n1,2\n"):
        saved.write_bytes(content)
        assert_refused(at(saved), "not a scipy_ext checkpoint")


def test_an_altered_array_in_a_sound_archive(saved):
    rewrite(saved, "file.npy", lambda content: content[:-1] + b"\1")
    assert_refused(at(saved), "checksum")


def test_no_damage_gives_wrong_arrays(saved):
    whole, checkpoint = saved.read_bytes(), at(saved)
    for i in range(0, len(whole), 5):
        saved.write_bytes(whole[:i])
        with pytest.raises(CheckpointError):
            checkpoint.load()
        saved.write_bytes(whole[:i] + bytes([whole[i] ^ 1 << i % 8]) + whole[i + 1 :])
        try:
            arrays = checkpoint.load()
        except CheckpointError:
            continue
        assert_equal(arrays, STATE)  # the bit was in a time stamp or the like


def test_objects_are_never_saved(saved):
    with pytest.raises(TypeError):
        at(saved).save({"objects": np.array([{}])})
    assert_equal(at(saved).load(), STATE)


def test_a_failed_save_warns_and_keeps_the_last_file(saved, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.warns(RuntimeWarning, match="No space"):
        at(saved).save({"other": 1})
    assert os.listdir(saved.parent) == [saved.name]
    assert_equal(at(saved).load(), STATE)


def test_resuming_clears_what_a_killed_save_left(saved):
    saved.with_name(".run.npz.0123abcd.partial").touch()
    at(saved).load()
    assert os.listdir(saved.parent) == [saved.name]


def test_a_bad_path_fails_at_the_start(tmp_path):
    for path in (tmp_path / "absent" / "run.npz", tmp_path):
        with pytest.raises(CheckpointError, match="cannot be written"):
            at(path)
    with pytest.raises(TypeError, match="checkpoint is True"):
        at(True)


@pytest.mark.parametrize("cost", [0.001, 5.0])
def test_saves_come_early_and_take_a_small_share(tmp_path, monkeypatch, cost):
    class Clock:
        now = 0.0

        def monotonic(self):
            return self.now

    def slow_write(*arguments):
        clock.now += cost

    clock, saves = Clock(), []
    monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(module, "_write", slow_write)
    checkpoint = at(tmp_path / "run.npz")
    while clock.now < 1000:
        clock.now += 0.1
        if checkpoint.due():
            saves.append(clock.now)
            checkpoint.save(STATE)
    assert saves[0] < 1 and (len(saves) - 1) * cost <= 0.02 * clock.now
    assert np.diff(saves).max() <= max(31, 52 * cost)


def test_fingerprints_tell_things_apart():
    zeros = np.zeros(2)
    things = [("ab", "c"), ("a", "bc"), (b"ab", "c"), (1,), (1.0,), ("1",), (None,), (), ([],)]
    things += [(zeros,), (zeros[None],), (zeros.astype(int),), ([1], 2), ([1, 2],)]
    assert len({fingerprint(*parts) for parts in things}) == len(things)
    grid = np.arange(6.0).reshape(2, 3)
    assert fingerprint(grid, 2) == fingerprint(np.asfortranarray(grid).astype(">f8"), np.int32(2))
