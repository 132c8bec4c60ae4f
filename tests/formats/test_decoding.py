import io
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.errors import InputError, SumoWarning
from sumo.formats.decoding import decode, decode_blocks, read_text, split_lines

FRENCH = "Le cœur de l’été coûte 5 €.\r\nVoilà"
ARABIC = "ذهب الولد إلى المدرسة مع أمه وهو سعيد"
JAPANESE = "今日は東京で雨が降っています。"


def pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "gb18030"])
@given(text=st.text().filter(lambda text: text[:1] != "\0"), size=st.integers(1, 9))
def test_a_mark_decides_however_the_bytes_arrive(encoding, text, size):
    blocks = pieces(("\ufeff" + text).encode(encoding), size)
    assert "".join(decode_blocks(blocks, "f")) == text


@pytest.mark.parametrize(
    ("text", "encoding", "likely"),
    [
        (FRENCH, "cp1252", ["cp1252", "mac-roman"]),
        ("x" * 200_000 + " été", "cp1252", ["cp1252"]),
        ("café", "cp1252", ["cp1252"]),
        (FRENCH, "utf-16-le", []),
        (ARABIC, "utf-16-be", []),
        (JAPANESE * 3 + "高速\n", "utf-16-le", []),
        (ARABIC, "cp1256", ["cp1256", "iso-8859-6"]),
        (ARABIC, "iso-8859-6", ["cp1256", "iso-8859-6"]),
        (JAPANESE, "cp932", ["cp932", "euc-jp"]),
        (JAPANESE, "euc-jp", ["cp932", "euc-jp"]),
        ("今天北京下雨了。", "gb18030", ["gb18030"]),
        ("วันนี้ฝนตกที่กรุงเทพ", "tis-620", ["tis-620"]),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_guess_is_right_and_announced(text, encoding, likely):
    with pytest.warns(SumoWarning, match=f"reading it as {encoding}"):
        assert decode(text.encode(encoding), "f", likely=likely) == text


@pytest.mark.parametrize(
    ("data", "likely", "message"),
    [
        (b"one\r\ntwo \xe9t\xe9", [], "f:2:5: byte 0xE9 is not valid UTF-8"),
        ("été à\n".encode() + b"\xff", ["cp1252"], "f:2:1: byte 0xFF"),
        ("é\n".encode() * 50_000 + b"a\xff", ["cp1252"], "f:50001:2: byte 0xFF"),
        ("été".encode()[:-1], [], "cut in the middle of a character"),
        (b"%PDF-1.4", [], "PDF"),
        (b"\x7fELF\2\1\1\0\0\0\0\0\xe9\xff", ["cp1252"], "binary"),
    ],
    ids=range(6),
)
def test_errors_name_the_cause_and_the_place(data, likely, message):
    with pytest.raises(InputError, match=message):
        decode(data, "f", likely=likely)


@pytest.mark.parametrize("padding", ["", "x"])
def test_a_stray_nul_is_not_utf16(padding):
    text = f"{padding}Un été \0\nsans fin \n"
    assert decode(text.encode(), "f") == text


def test_missing_files_and_unknown_encodings(tmp_path):
    with pytest.raises(InputError, match="cannot read .*absent: No such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="unknown encoding 'hex'"):
        decode(b"00", "f", "hex")


@given(st.binary(), st.sampled_from([None, "utf-16", "cp932"]), st.integers(1, 9))
def test_any_bytes_are_decoded_or_refused(data, encoding, size):
    with warnings.catch_warnings(action="ignore"):
        try:
            text = "".join(decode_blocks(pieces(data, size), "f", encoding, ["cp1252", "cp932"]))
        except InputError as error:
            assert error.place.file == "f"
        else:
            assert len(text) <= len(data)


@given(st.text("a\r\n"), st.integers(1, 4))
def test_lines_do_not_depend_on_the_pieces(text, size):
    assert list(split_lines(pieces(text, size))) == io.StringIO(text, newline="").readlines()
