"""Data that packages hold: finding the files, SQLite, and nested data."""

import collections
import json
import pickle
import sqlite3
from contextlib import closing

import pytest

from sumo.errors import InputError, LimitError
from sumo.formats.tables import package_data
from sumo.formats.tables.package_data import read_data
from sumo.formats.tables.packages import package_file, package_files
from sumo.formats.tables.sqlite import read_sqlite


def install(site, name, files=None, metadata=""):
    info = site / f"{name.replace('-', '_')}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n{metadata}")
    if files:
        (info / "RECORD").write_text("".join(f"{file},,\n" for file in files))


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


@pytest.fixture
def site(tmp_path, monkeypatch):
    folder = tmp_path / "lib" / "python" / "site-packages"
    folder.mkdir(parents=True)
    monkeypatch.syspath_prepend(folder)
    return folder


def test_data_beside_the_packages_or_moved_among_them(site, tmp_path):
    install(site, "in-prefix", ["../../../share/dict/one"])
    install(site, "in-target", ["../../share/dict/two"])
    one, two = touch(tmp_path / "share/dict/one"), touch(site / "share/dict/two")
    assert (package_file("in-prefix", "one"), package_file("In_Target", "dict/two")) == (one, two)


def test_several_files(site):
    install(site, "some-words", ["w/b/x.txt", "w/a/x.txt", "w/gone.txt"])
    files = [touch(site / "w/a/x.txt"), touch(site / "w/b/x.txt")]
    assert package_files("some-words", "?/x.*") == files
    with pytest.raises(InputError, match="several files"):
        package_file("some-words", "x.txt")
    for name in ("gone.txt", "*.txt", ""):
        with pytest.raises(InputError, match="has no file"):
            package_file("some-words", name)


def test_a_system_package_has_no_record(site):
    install(site, "plain")
    file = touch(site / "plain/data/words")
    assert package_file("plain", "words") == file


def test_a_missing_package_names_our_extra(site):
    needs = ['Absent_Words>=1; extra == "all"', 'b; extra == "all"', 'absent-words; extra == "xx"']
    install(site, "sumo-segmenter", metadata="".join(f"Requires-Dist: {n}\n" for n in needs))
    with pytest.raises(InputError) as caught:
        package_file("absent-words", "x")
    assert str(caught.value).splitlines() == [
        "the package absent-words is not installed; add it with: pip install 'sumo-segmenter[xx]'"
    ]
    with pytest.raises(InputError, match="pip install other-absent$"):
        package_file("other-absent", "x")


def test_a_missing_package_takes_one_line_from_deep_in_a_script(cli, tmp_path):
    (tmp_path / "data.sumo").write_text('defun f() { return package_file("absent", "x"); } f();')
    (tmp_path / "top.sumo").write_text('import "data.sumo";')
    assert cli("run", tmp_path / "top.sumo").stderr.splitlines() == [
        "sumo: error: the package absent is not installed; add it with: pip install absent"
    ]


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "a b?#.sqlite"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript("create table w(a, n); insert into w values ('x', 1), ('', 2.5);")
    return path


def test_sqlite(database):
    rows = read_sqlite(database, "select a as form, n from w where n > ?", [0])
    assert list(rows) == [{"form": "x", "n": 1}, {"form": None, "n": 2.5}]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("select b from w", "no such column"),
        ("select a, a from w", "two columns one name"),
        ("select x'00'", "binary data"),
        ("select 1; select 2", "one statement"),
        ("delete from w", "not authorized"),
        ("attach '{}/new' as new", "not authorized"),
        ("vacuum into '{}/new'", "authoriz"),
    ],
)
def test_sqlite_only_reads(database, query, message):
    before = database.read_bytes()
    with pytest.raises(InputError, match=message):
        read_sqlite(database, query.format(database.parent))
    assert (list(database.parent.iterdir()), database.read_bytes()) == ([database], before)


def test_an_endless_query_ends(database, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_QUERY_STEPS", "100000")
    with pytest.raises(LimitError, match="SUMO_MAX_QUERY_STEPS"):
        read_sqlite(database, "with recursive n as (select 1 union all select 1 from n) "
                    "select count(*) from n")  # fmt: skip


def test_a_module_is_read_and_not_run(tmp_path, monkeypatch):
    module = tmp_path / "names.py"
    module.write_text("raise SystemExit\nclass P(Base):\n  a: tuple = ('x', 'y')\n  b = a + a\n")
    for large in (package_data.LARGE, 0):
        monkeypatch.setattr(package_data, "LARGE", large)
        rows = read_data([module], "P.a", columns=["form"])
        assert list(rows) == [{"key": 0, "form": "x"}, {"key": 1, "form": "y"}]
    with pytest.raises(InputError, match="no data called 'b'\nThere is: a."):
        read_data([module], "P.b")


@pytest.mark.parametrize("large", [0, package_data.LARGE])
def test_modules_in_parts(tmp_path, monkeypatch, large):
    monkeypatch.setattr(package_data, "LARGE", large)
    parts = [tmp_path / "a.py", tmp_path / "b.py"]
    parts[0].write_text("DATA = [[1, -2]]")
    parts[1].write_text("DATA = [[3, 4]]")
    cells = read_data(parts, "DATA", keys=["row", "column"])
    assert [tuple(row.values()) for row in cells] == [(0, 0, 1), (0, 1, -2), (1, 0, 3), (1, 1, 4)]
    assert read_data(parts, "DATA", columns=["x", "y"]).row(1) == {"key": 1, "x": 3, "y": 4}
    with pytest.raises(InputError, match="not a list of 3 values"):
        read_data(parts, "DATA", columns=["x", "y", "z"])
    with pytest.raises(InputError, match="no list or mapping for the key 'c'"):
        read_data(parts, "DATA", keys=["a", "b", "c"])


@pytest.mark.parametrize(
    "value",
    [
        [[], {}, (), None, -1.5, "a"],
        {"a": [1], "b": ([2], 300)},
        {n: [n] for n in range(300)},
        [[n] for n in range(300)],
    ],
)
def test_values_are_read_from_bytecode(value):
    code = compile(f"first = 1\nDATA = {value!r}", "data.py", "exec")
    assert package_data._constants(code) == {"first": 1, "DATA": value}
    assert package_data._constants(compile(f"DATA = {value!r}, print()", "data.py", "exec")) is None


class Toucher:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return touch, (self.path,)


def test_json_and_pickles(tmp_path):
    data = {"zones": collections.OrderedDict(p={"city": "Paris", "names": ["a"], "more": {}})}
    (tmp_path / "a.json").write_text(json.dumps(data))
    (tmp_path / "a.dat").write_bytes(pickle.dumps({**data, "code": Toucher(tmp_path / "ran")}))
    for name in ("a.json", "a.dat"):
        rows = read_data([tmp_path / name], "zones")
        assert list(rows) == [{"key": "p", "city": "Paris", "names": ("a",), "more": None}]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", b"[1,\n2"),
        ("a.py", b"x = [\n"),
        ("a.dat", b"\x80\x04]"),
        ("a.dat", b"\x80\x04]r\xff\xff\xff\x7f."),
        ("a.dat", b"\x80\x05\x96\0\0\0\0\1\0\0\0."),
        ("a", b"[" * 10**5),
    ],
)
def test_damaged_data(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match="cannot read the data"):
        read_data([tmp_path / name])
