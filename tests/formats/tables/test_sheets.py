"""Workbooks are written by XlsxWriter, which shares no code with the library that reads them."""

import zipfile
from contextlib import suppress
from datetime import date
from random import Random

import pytest
from xlsxwriter import Workbook

from sumo.errors import InputError, LimitError, SumoError, SumoWarning
from sumo.formats.tables.delimited import read_table
from sumo.formats.tables.user_dictionaries import read_dictionary
from sumo.formats.tables.words import read_words

ROWS = [["form", "upos", "weight"], ["été", "NOUN", 1.5], ["New York, NY", None, 2]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def book(tmp_path):
    def write(rows=ROWS, corner=(0, 0), **others):
        options = {"default_date_format": "d-mmm", "strings_to_formulas": False}
        with Workbook(tmp_path / "words.xlsx", options) as workbook:
            for title, cells in {"Words": rows, **others}.items():
                sheet = workbook.add_worksheet(title)
                for number, row in enumerate(cells, corner[0]):
                    for column, value in enumerate(row, corner[1]):
                        if isinstance(value, tuple):
                            sheet.write_formula(number, column, value[0], None, value[1])
                        else:
                            sheet.write(number, column, value)
        return tmp_path / "words.xlsx"

    return write


def edited(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(parts)
    with zipfile.ZipFile(changed := path.with_name("edited"), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return changed


def replaced(path, old, new):
    def change(parts):
        assert old in parts[SHEET]
        parts[SHEET] = parts[SHEET].replace(old, new)

    return edited(path, change)


def forms(table):
    return [row["form"] for row in table]


@pytest.mark.parametrize("corner", [(0, 0), (3, 2)])
def test_a_sheet_is_a_table(book, corner):
    assert list(read_table(book([["My words"], [], *ROWS], corner))) == [
        {"form": "été", "upos": "NOUN", "weight": 1.5},
        {"form": "New York, NY", "upos": None, "weight": 2},
    ]


def test_only_cells_part_columns(book):
    phrases = ["Boeing 747", "a, b", "Route 66"]
    path = book([[phrase] for phrase in phrases], (0, 1))
    assert forms(read_words(path)) == phrases
    assert forms(read_dictionary(path, print, columns=["form", "lemma?"])) == phrases


def test_kinds_of_cells(book):
    cells = ['"so"', '"a', "b\r\nc\td", "e\u0301\xa0x", "=)", "_x0041_ 🐕", 747, 0.1 + 0.2, True]
    expected = ['"so"', '"a', "b c d", "é x", "=)", "_x0041_ 🐕", "747", "0.3", "true"]
    assert forms(read_table(book([["form"], *([cell] for cell in cells)]))) == expected


def test_a_formula_gives_its_saved_result(book):
    path = book([["form", "lemma"], [('=B2&"s"', "cats"), "cat"], ["=)", ('=""', "x")]])
    path = replaced(path, b"<v>x</v>", b"<v></v>")
    assert [tuple(row.values()) for row in read_table(path)] == [("cats", "cat"), ("=)", None)]
    with pytest.raises(InputError, match="formula in A1 was never calculated"):
        read_table(replaced(book([[("=B1", 7)]]), b"<v>7</v>", b""))


def test_words_that_the_spreadsheet_has_changed(book):
    with pytest.raises(InputError, match="cell A2 holds the error #NAME"):
        read_words(book([["a"], [("=-ing", "#NAME?")]]))
    with pytest.warns(SumoWarning, match="cell A2 is a date or a time, and is read as 2024-03-01"):
        read_words(book([["a"], [date(2024, 3, 1)]]))


def test_a_bad_row_has_its_number(book):
    with pytest.raises(InputError, match=r"words.xlsx:5: 'heavy' in column 'weight'"):
        read_table(book([*ROWS, [], ["a", "X", "heavy"]]))


def test_the_choice_of_a_sheet(book, cli):
    path = book([], Verbs=[["go"]], Nouns=[["cat"]])
    with pytest.warns(SumoWarning, match="only the sheet 'Verbs', not 'Nouns'"):
        assert forms(read_words(path)) == ["go"]
    with pytest.raises(InputError, match="There is: Words, Verbs, Nouns"):
        read_words(path, sheet="nouns")
    script = path.with_name("a.sumo")
    script.write_text('print(lookup(lexicon(read_words("words.xlsx", {sheet = "Nouns"})), "cat"));')
    assert cli("run", script).output == '[{form = "cat", weight = 0}]\n'
    with pytest.raises(InputError, match="is for a workbook"):
        read_words(script, sheet="Nouns")


def test_a_wrong_size_in_the_file_loses_no_row(book):
    assert read_table(replaced(book(), b'ref="A1:C3"', b'ref="A1:A1"')).size == 2


def test_files_that_are_too_large(book, monkeypatch):
    with pytest.raises(LimitError, match="unpacking"):
        read_table(replaced(book(), b"<sheetData>", b"<sheetData>" + b" " * 30_000_000))
    with pytest.raises(InputError, match="a row is past the last"):
        read_table(replaced(book(), b'<row r="3"', b'<row r="3000000000"'))
    monkeypatch.setenv("SUMO_MAX_ROWS", "20000")
    with pytest.raises(LimitError, match="number of cells"):
        read_table(replaced(book(), b'r="C3"', b'r="XFD3"'))


def test_files_that_are_not_readable_workbooks(book):
    path = book()
    with pytest.raises(InputError, match=r"not an \.xlsx workbook"):
        read_table(edited(path, lambda parts: parts.pop("xl/workbook.xml")))
    with pytest.raises(InputError, match="workbook is damaged"):
        read_table(replaced(path, b"</sheetData>", b""))
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="cut short"):
        read_table(path)
    path.write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"))
    with pytest.raises(InputError, match="is encrypted"):
        read_table(path)


@pytest.mark.filterwarnings("ignore")
def test_a_damaged_part_gives_a_table_or_a_message(book):
    path, random = book(), Random(0)

    def damage(parts):
        name = random.choice([SHEET, SHEET, "xl/sharedStrings.xml", *parts])
        at = random.randrange(len(parts[name]))
        piece = random.choice([b"", b"9", b"-", b"A", b'"', b"\xff"])
        parts[name] = parts[name][:at] + piece + parts[name][at + 1 :]

    for _ in range(60):
        with suppress(SumoError):
            assert read_table(edited(path, damage)).size <= 3
