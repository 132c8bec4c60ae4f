from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo import wfst
from sumo.errors import InputError, LimitError, ScriptError, SumoWarning
from sumo.formats.saved.att import read_att, write_att
from sumo.lang import regex
from tests.wfst.machines import CLASSES, machines, meaning, rings

AWKWARD = [
    "@0@",
    "<eps>",
    "@_IDENTITY_SYMBOL_@",
    "@_SPACE_@",
    "@",
    "_",
    " ",
    "\t",
    "\n",
    "0",
    "\ud800",
]


def format_att(machine):
    with TemporaryDirectory() as folder:
        write_att(machine, path := Path(folder, "machine.att"))
        return path.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("att")


def read(folder, text, table=None, **options):
    (folder / "in.att").write_bytes(text if isinstance(text, bytes) else text.encode())
    if table:
        options["symbols"] = folder / "in.syms"
        options["symbols"].write_text(table)
    return read_att(folder / "in.att", **options)


def round_trip(machine, folder):
    write_att(machine, folder / "m.att", folder / "m.syms")
    return read_att(folder / "m.att", symbols=folder / "m.syms", semiring=machine.semiring)


@pytest.mark.filterwarnings("ignore:.* is empty")
@given(rings.flatmap(lambda ring: machines(ring, CLASSES)))
def test_round_trip(folder, machine):
    assert meaning(round_trip(machine, folder), 2) == pytest.approx(meaning(machine, 2))


@given(st.lists(st.lists(st.sampled_from(AWKWARD) | st.text(max_size=2), max_size=3).map("".join)))
def test_any_name_stays_itself(folder, names):
    (path,) = wfst.paths(round_trip(wfst.string(names), folder))
    assert [label.name for label in path.upper] == names
    assert all(len(line.split()) in (1, 4) for line in format_att(wfst.string(names)).splitlines())


def test_layout():
    assert format_att(wfst.rm_epsilon(regex('a:0/0.5 " "'))) == (
        "0\t1\ta\t@0@\t0.5\n1\t2\t@_SPACE_@\t@_SPACE_@\n2\n"
    )


@pytest.mark.parametrize(
    ("text", "options", "pattern"),
    [
        ("7 3 a b 0.5\n3 900000000000 <eps> c\n\n900000000000 1e0\n", {}, "a:<bc>/1.5"),
        ("0 1 a\n1 2 b 2\n2\n", {}, "a b/2"),
        ("0 1 a 2\n1\n", {"acceptor": True}, "a/2"),
        ("0\t1\t \tx y\r\n1\r\n", {}, '" ":"x y"'),
        ("0\t1\t \t \n1\t2\ta\ta\t\n2\n", {}, '" " a'),
        ("0 1 é é\n1\n".encode("utf-16"), {}, "é"),
        ("0 1 1 0\n1\n", {"table": "nothing 0\na 1\n"}, "a:0"),
        ("0 1 a nothing\n1\n", {"table": "nothing 0\na 1\n"}, "a:0"),
        ("0 1 1 2\n1\n", {"table": "- 0\n2 1\n1 2\n"}, "1:2"),
        ("0 1 a a\n0 1 b b Infinity\n0 Infinity\n1\n", {}, "a"),
    ],
)
def test_reading(folder, text, options, pattern):
    assert wfst.equivalent(read(folder, text, **options), regex(pattern))


@pytest.mark.parametrize(
    ("text", "table", "message"),
    [
        ("0 1 a b\nx 1 a b\n", None, "in.att:2: 'x' is not the number of a state"),
        ("0 -1 a b\n", None, "in.att:1: '-1' is not the number of a state"),
        ("0 1 a b 0,5\n", None, "in.att:1: '0,5' is not a weight"),
        ("0 1 a b nan\n", None, "in.att:1: 'nan' is not a weight"),
        ("0 1 a b 1 2\n", None, "in.att:1: an arc of a transducer cannot have 6 fields"),
        ("0 1 a b\n", "a 1\n", "in.att:1: 'b' is not in the symbol table"),
        ("0 1 a a\n", "a 1 2\n", "in.syms:1: expected 2 fields"),
    ],
)
def test_bad_files(folder, text, table, message):
    with pytest.raises(InputError, match=message):
        read(folder, text, table)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("0 1 0 1\n1\n", "0 is read as a symbol"),
        ("0 1 @_UNKNOWN_SYMBOL_@ @_UNKNOWN_SYMBOL_@\n1\n", "may change"),
    ],
)
def test_doubtful_files_warn(folder, text, message):
    with pytest.warns(SumoWarning, match=message):
        read(folder, text)


def test_what_the_format_cannot_hold():
    with pytest.raises(ScriptError, match=r"cannot say \.@\{x=1\}"):
        format_att(regex(".@x=1"))
    with pytest.raises(LimitError, match="classes"):
        format_att(regex(r"\p{Thai}:\p{Han}"))
