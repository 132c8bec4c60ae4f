import math
import os
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.errors import InputError, Place, ScriptError
from sumo.formats.files import atomic_write
from sumo.formats.saved import archive

SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.binary()
TEXT = st.text(st.characters())
VALUES = st.recursive(
    SCALARS | TEXT | st.builds(Place, TEXT, st.integers()) | st.frozensets(TEXT),
    lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(TEXT, inner),
    max_leaves=12,
)
SAMPLE = archive.dumps("sample", {"costs": array("d", [1, math.inf]), "at": Place("a.sumo", 3)})


@given(VALUES)
def test_values_come_back(value):
    back = archive.loads(archive.dumps("sample", value), "sample")
    assert back == value and type(back) is type(value)


def test_arrays_are_read_only_views_and_sharing_is_kept(tmp_path):
    shared = [array("H", [1, 2, 3]), array("i"), array("q", [-1])]
    archive.save(tmp_path / "f", "sample", (shared, {"again": shared}))
    first, second = archive.load(tmp_path / "f", "sample")
    assert first is second["again"]
    assert [(v.format, v.tolist(), v.readonly) for v in first] == [
        ("H", [1, 2, 3], True),
        ("i", [], True),
        ("q", [-1], True),
    ]
    assert archive.content_of(tmp_path / "f") == "sample"


def test_every_truncation_is_refused():
    for size in range(1, len(SAMPLE)):
        with pytest.raises(InputError, match="truncated"):
            archive.loads(SAMPLE[:size], "sample")


def test_every_damaged_byte_is_refused_or_harmless():
    for at in range(len(SAMPLE)):
        damaged = SAMPLE[:at] + bytes([SAMPLE[at] ^ 4]) + SAMPLE[at + 1 :]
        try:
            value = archive.loads(damaged, "sample")
        except InputError:
            continue
        assert at < archive.HEADER.size and value == archive.loads(SAMPLE, "sample")


def test_a_write_to_a_large_sealed_file_is_noticed(tmp_path):
    path = tmp_path / "f"
    archive.save_sealed(path, "sample", array("B", bytes(archive.ALWAYS_CHECKED)))
    assert len(archive.load(path, "sample", trust_seal=True)) == archive.ALWAYS_CHECKED
    with path.open("r+b") as file:
        file.seek(5000)
        file.write(b"x")
    with pytest.raises(InputError, match="damaged"):
        archive.load(path, "sample", trust_seal=True)


def test_foreign_files_and_kinds_are_named(monkeypatch):
    with pytest.raises(InputError, match="not a file that Sumo saved"):
        archive.loads(b"hello", "sample")
    with pytest.raises(InputError, match="'sample', not 'analyzer'"):
        archive.loads(SAMPLE, "analyzer")
    monkeypatch.delitem(archive.KINDS, "place")
    with pytest.raises(InputError, match="holds a 'place'"):
        archive.loads(SAMPLE, "sample")


def test_what_cannot_be_saved_leaves_the_old_file(tmp_path):
    path = tmp_path / "f"
    path.write_text("old")
    loop = []
    loop.append(loop)
    for value, message in (object(), "type object"), (loop, "contains itself"):
        with pytest.raises(ScriptError, match=message):
            archive.save(path, "sample", value)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_writing_keeps_links_modes_and_devices(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    for path in link, os.devnull:
        with atomic_write(path) as file:
            file.write(b"new")
    assert link.is_symlink() and target.read_text() == "new"
    assert target.stat().st_mode & 0o777 == 0o600


def test_running_out_of_memory_is_not_called_damage(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    data = archive.dumps("list", [1])
    monkeypatch.setattr(archive._Decoder, "decode", exhausted)
    with pytest.raises(MemoryError):
        archive.loads(data, "list")
