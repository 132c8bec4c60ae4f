import zlib

import pytest

import sumo
from sumo.formats.input.pdf_lines import Glyph, page_lines

fpdf = pytest.importorskip("fpdf")
pytest.importorskip("pdfminer", reason="needs the extra pdf")

SENTENCE = "Elle parle du projet de la ville avec ses amis et ses voisins"
PARAGRAPHS = ["Le titre", f"{SENTENCE}. Oui.", ", puis ".join([SENTENCE] * 9) + ".", "Été."]


class Report(fpdf.FPDF):
    def header(self):
        self.set_font("Times", size=8)
        self.cell(text="Rapport", new_x="LMARGIN", new_y="NEXT", h=8)

    def footer(self):
        self.set_y(-10)
        self.cell(text=str(self.page_no()))


def report(password=None):
    document = Report(format=(110, 90))
    if password is not None:
        document.set_encryption(owner_password="owner", user_password=password)
    document.add_page()
    for number, paragraph in enumerate(PARAGRAPHS):
        document.set_font("Times", size=12 if number else 18)
        document.multi_cell(0, 5, paragraph, new_x="LMARGIN", new_y="NEXT")
        document.ln(3)
    return bytes(document.output())


def one_page(stream):
    """A PDF whose page has this compressed content."""
    return (
        b"%%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]/Contents 4 0 R>>endobj\n"
        b"4 0 obj<</Length %d/Filter/FlateDecode>>stream\n%s\nendstream endobj\n"
        b"trailer<</Root 1 0 R>>\n%%%%EOF\n"
    ) % (len(stream), stream)


def test_paragraphs_go_on_over_headers_and_page_numbers(texts):
    # With no password to open it, an encrypted file is read like any other.
    found = [" ".join(text.split()) for text in texts("-", report(password=""))]
    assert found == ["Rapport", *PARAGRAPHS[:3], "Rapport", PARAGRAPHS[3]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: report("secret"), "is encrypted"),
        (lambda: report()[:-200], "cut short"),
        (lambda: b"Bonjour", "not a PDF"),
        (lambda: one_page(b"x\x9c" + b"\xff" * 99), "damaged: page 1"),
        (lambda: one_page(zlib.compress(b"0 0 9 9 re f")), "no text layer"),
        (lambda: one_page(zlib.compress(b" " * 30_000_000)), "pdf_megabytes|unpacking"),
    ],
    ids=range(6),
)
def test_a_bad_file_names_its_cause(texts, monkeypatch, make, message):
    monkeypatch.setenv("SUMO_MAX_PDF_MEGABYTES", "20")
    with pytest.raises(sumo.SumoError, match=message):
        texts("a.pdf", make())


def drawn(*texts):
    """Glyphs from left to right, in which None is a gap."""
    return [Glyph(text, 5 * n, 5 * n + 5, 0, 10) for n, text in enumerate(texts) if text]


def test_writing_from_right_to_left_is_turned_round():
    glyphs = drawn(*"(12.5)", None, *"UD", None, "ﻡ", "ﻼ", "ﺳ", None, "ل", "ا", "ق")
    mark = Glyph("\u064e", glyphs[-1].start, glyphs[-1].start, 3, 10)
    for order in [*glyphs, mark], [mark, *reversed(glyphs)]:
        assert [line.text for line in page_lines(order)] == ["قَال سلام UD (12.5)"]
    (line,) = page_lines(drawn(*"it means", None, *"םולש", None, *"in short"))
    assert line.text == "it means שלום in short"


def test_accents_ligatures_overprinting_and_vertical_text():
    accent, again = Glyph("´", 10.5, 14.5, 0, 10), Glyph("n", 5.2, 10.2, 0, 10)
    first, second, third = drawn("ﬁ", "n", "e")
    assert page_lines([first, second, again, accent, third])[0].text == "finé"
    columns = [
        Glyph(c, -15 * (n // 4), 10, -10 * (n % 4), 10) for n, c in enumerate("今日は雨でした。")
    ]
    assert [line.text for line in page_lines(columns)] == ["今日は雨", "でした。"]
