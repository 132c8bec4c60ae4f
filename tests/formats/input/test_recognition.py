"""How a file's format, compression and encoding are found."""

import bz2
import gzip
import io
import lzma
import tarfile
import tracemalloc

import pytest

import sumo
from sumo.formats.decoding import decode

CONLLU = "# c\n1\tOui" + "\t_" * 8 + "\n"


@pytest.mark.parametrize(
    "source", ["<!doctype html><p>Oui", '<?xml version="1.0"?><a>Oui</a>', CONLLU]
)
def test_content_decides_unless_the_name_says_text(texts, source):
    assert texts("-", source) == texts("a.dat", source.encode("utf-16")) == ["Oui"]
    assert texts("a.txt", source) == texts("-", source, "text") == [source.strip()]


@pytest.mark.parametrize("text", ["1\nOui", "# Oui", "<Oui>", "{Oui}", "BZh", "ID3 tags", "RIFF"])
def test_text_that_only_starts_like_a_format(texts, text):
    assert texts("-", text) == [text]


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_compressed_files(texts, library):
    long = "Oui " * 7000
    data = library.compress(f"<p>{long}<p>{long}<p>{long}".encode()) + library.compress(b"<p>Non")
    for size in 50, 1 << 16:
        assert texts("a.html.gz", data, size=size) == [long, long, long, "Non"]
    for broken in data[:-5], data[:30] + b"\xff\xff" + data[32:]:
        with pytest.raises(sumo.InputError, match="file is damaged"):
            texts("a.html.gz", broken)


def test_a_bomb_is_refused_before_any_of_it_is_analysed(cli, toy_script):
    bomb = gzip.compress(b"Oui.\n\n" * 1_000_000) * 1000
    tracemalloc.start()
    result = cli("run", toy_script, input=bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.exit_code, result.stdout) == (1, "") and "SUMO_MAX_UNPACKING" in result.stderr
    assert peak < 60_000_000


def tar():
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.txt"))
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "data", "kind"),
    [
        ("a.txt", b"{\\rtf1\\ansi Oui}", "RTF"),
        ("a.rtf.gz", gzip.compress(b"Oui"), "RTF"),
        ("-", b"%!PS-Adobe", "PostScript"),
        ("a.tex", b"Oui", "TeX"),
        ("a.xlsx", b"PK\x03\x04", "spreadsheet"),
        ("-", tar(), "tar archive"),
    ],
    ids=range(6),
)
def test_other_formats_are_refused_by_name(texts, name, data, kind):
    with pytest.raises(sumo.InputError, match=kind):
        texts(name, data)


@pytest.mark.parametrize(
    ("label", "data", "text"),
    [
        ("gb2312", "朱镕基".encode("gbk") + b"\x80", "朱镕基€"),
        ("Shift_JIS", "①髙橋".encode("cp932"), "①髙橋"),
        ("x-euc-jp", b"\xad\xa1\xfc\xe2\xb6\xb6", "①髙橋"),
        ("iso-2022-jp", b"\x1b$B-!\x1b(I6\x1b(B", "①ｶ"),
        ("tis-620", "“ไป”…".encode("cp874"), "“ไป”…"),
        ("ks_c_5601-1987", "똠방".encode("cp949"), "똠방"),
        ("big5", b"\xa3\xe1" + "嘅".encode("big5hkscs"), "€嘅"),
        ("latin1", b"\x9c\x81\xe9", "œ\x81é"),
    ],
)
def test_a_declared_charset_is_read_as_by_a_browser(texts, label, data, text):
    page = f'<!-- <meta charset="koi8-r"> --><meta charset="{label}"><p>'.encode() + data
    assert texts("a.html", page) == [text]


@pytest.mark.parametrize("size", [1, 5, 99])
def test_iso_2022_jp_is_recognised(texts, size):
    with pytest.warns(sumo.SumoWarning, match="ISO-2022-JP"):
        assert texts("-", "Subject: 雨です".encode("iso2022_jp"), size=size) == ["Subject: 雨です"]
    assert texts("-", "\x1b[1mOui\x1b(B\x1b", size=size) == ["\x1b[1mOui\x1b(B\x1b"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("今天下雨了。", "gb18030"), ("我們去學校。", "gb18030"), ("我們去學校。", "cp950")],
)
def test_big5_is_told_from_gb18030(text, encoding):
    for likely in ["gb18030", "cp950"], ["cp950", "gb18030"]:
        with pytest.warns(sumo.SumoWarning, match=encoding):
            assert decode(text.encode(encoding), "f", likely=likely) == text
