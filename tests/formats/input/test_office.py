"""Word, OpenDocument and EPUB. Each file is written by the format's own library."""

import gzip
import io
import json
import zipfile

import docx
import pytest
from docx.oxml import parse_xml
from ebooklib import epub
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import office, opendocument, text

import sumo
from sumo.formats.input.readers import read_chunks

PARAGRAPHS = ["Le titre", "Elle parle du projet.\tOui\nnon", "Une note."]
W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def word():
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "En-tête"
    document.add_heading("Le titre")
    paragraph = document.add_paragraph("Elle par")
    paragraph.paragraph_format.tab_stops.add_tab_stop(100_000)
    box = "<w:txbxContent><w:p><w:r><w:t>Une note.</w:t></w:r></w:p></w:txbxContent>"
    for element in [
        f"<w:del {W}><w:r><w:tab/><w:delText>lait</w:delText></w:r></w:del>",
        f"<w:ins {W}><w:r><w:t>le</w:t></w:r></w:ins>",
        f"<w:r {W}><w:instrText>PAGE</w:instrText></w:r>",
        f"<w:r {W} xmlns:m='m'><m:Choice>{box}</m:Choice><m:Fallback>{box}</m:Fallback></w:r>",
    ]:
        paragraph._p.append(parse_xml(element))
    paragraph.add_run(" du projet.\tOui\nnon").bold = True
    return saved(document.save)


def open_document():
    document = opendocument.OpenDocumentText()
    document.text.addElement(text.H(outlinelevel=1, text="Le titre"))
    paragraph, note = text.P(text="Elle par"), text.Note(noteclass="footnote")
    body, comment = text.NoteBody(), office.Annotation()
    body.addElement(text.P(text="Une note."))
    comment.addElement(text.P(text="À revoir"))
    note.addElement(text.NoteCitation(text="1"))
    note.addElement(body)
    words = [text.Span(text=each) for each in ("le", "du\n  projet.", "Oui", "non")]
    parts = words[0], note, comment, text.S(), words[1], text.Tab(), words[2], text.LineBreak()
    for part in *parts, words[3]:
        paragraph.addElement(part)
    document.text.addElement(paragraph)
    return saved(document.write)


def book():
    volume = epub.EpubBook()
    second = epub.EpubHtml(title="Deux", file_name="a b.xhtml", content="<p>Une note.</p>")
    first = epub.EpubHtml(title="Un", file_name="z/z.xhtml")
    first.content = """<h1>Le titre</h1><pre>Elle par<i>le</i><a epub:type="noteref">1</a> du
        projet.\tOui<br/>non</pre>""".replace("\n        ", " ")
    for item in second, first, epub.EpubNcx(), epub.EpubNav():
        volume.add_item(item)
    volume.toc, volume.spine = [first, second], ["nav", first, second]
    return saved(lambda file: epub.write_epub(file, volume))


@pytest.fixture(scope="module")
def files():
    return {"docx": word(), "odt": open_document(), "epub": book()}


def changed(data, parts):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for name, content in {**{name: old.read(name) for name in old.namelist()}, **parts}.items():
            if content is not None:
                new.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["docx", "odt", "epub"])
def test_a_document_gives_its_paragraphs_by_name_or_content(texts, files, kind):
    data = files[kind]
    assert texts(f"a.{kind}", data) == texts("-", data) == texts("a.txt", data) == PARAGRAPHS
    assert texts(f"A.{kind.upper()}.GZ", gzip.compress(data)) == PARAGRAPHS


def test_offsets_count_in_the_plain_text(cli, toy_script, files, tmp_path):
    (path := tmp_path / "a.docx").write_bytes(files["docx"])
    plain = cli("run", toy_script, path, "--print", "text").stdout
    assert plain == "\n\n".join(PARAGRAPHS) + "\n"
    as_text = cli("run", toy_script, "--format", "json", input=plain).stdout
    assert cli("run", toy_script, path, "--format", "json").stdout == as_text


def test_words_footnotes_come_last(texts, files):
    note = "<w:footnote><w:p><w:r><w:t>Fin</w:t></w:r></w:p></w:footnote>"
    notes = f"<w:footnotes {W}>{note}</w:footnotes>"
    links = '<Relationships><Relationship Type="x/footnotes" Target="n.xml"/></Relationships>'
    data = changed(files["docx"], {"word/n.xml": notes, "word/_rels/document.xml.rels": links})
    assert texts("a.docx", data) == [*PARAGRAPHS, "Fin"]


def test_every_command_reads_a_folder(cli, toy, toy_script, files, tmp_path):
    (tmp_path / "in/deep").mkdir(parents=True)
    contents = {"b.odt": files["odt"], "deep/a.md": b"*projet*", "c.png": b"\x89PNG", ".d": b"x"}
    for name, data in {**contents, "~$b.docx": b"lock", "e.rtf": b"{\\rtf1 projet}"}.items():
        (tmp_path / "in" / name).write_bytes(data)
    folder, corpus = tmp_path / "in", tmp_path / "saved.corpus"
    result = cli("run", toy_script, folder, "--format", "json")
    found = [json.loads(line)["file"] for line in result.stdout.splitlines()]
    assert found == [str(folder / "b.odt")] * 3 + [str(folder / "deep/a.md")]
    assert "c.png is skipped: this is a picture" in result.stderr and "RTF" in result.stderr
    with pytest.warns(sumo.SumoWarning):
        assert [doc.text for doc in toy.read(folder)] == [*PARAGRAPHS, "projet"]
    assert cli("index", toy_script, folder, "-o", corpus).exit_code == 0
    for call in [toy_script, "projet", folder], [corpus, "projet"]:
        lines = cli("grep", *call).stdout
        assert lines.count("projet") == 2 and "b.odt" in lines and "a.md" in lines
    assert "projet" in cli("explain", toy_script, "--file", folder / "b.odt").stdout
    (tmp_path / "empty").mkdir()
    assert "has no file to read" in cli("run", toy_script, tmp_path / "empty").stderr


OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
LOCKED = '<e><CipherReference URI="EPUB/%s"/></e>'


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("docx", lambda data: data[:-100], "damaged: it is cut short"),
        ("docx", lambda data: b"", "damaged: it is empty"),
        ("docx", lambda data: b"{\\rtf1 a}", "an RTF document"),
        ("docx", lambda data: OLE, "Office 97"),
        ("docx", lambda data: OLE + "EncryptedPackage".encode("utf-16-le"), "is encrypted"),
        ("docx", {"word/document.xml": None}, "'word/document.xml' is missing"),
        ("docx", {"word/document.xml": "<w:a"}, "damaged: in its part 'word/document.xml'"),
        ("docx", {"word/document.xml": b" " * 30_000_000}, r"passed the limit of 100 \(unpacking"),
        ("docx", {"xl/workbook.xml": ""}, "a spreadsheet"),
        ("odt", {"META-INF/manifest.xml": "<m><encryption-data/></m>"}, "is encrypted"),
        ("odt", {"mimetype": None}, "a ZIP archive, not a document"),
        ("epub", {"META-INF/encryption.xml": LOCKED % "a%20b.xhtml"}, "DRM"),
    ],
    ids=range(12),
)
def test_a_bad_document_names_its_cause(texts, files, kind, change, message):
    data = change(files[kind]) if callable(change) else changed(files[kind], change)
    with pytest.raises(sumo.SumoError, match=f"^a.{kind}: .*{message}"):
        texts(f"a.{kind}", data)


def test_an_encrypted_font_does_not_lock_a_book(texts, files):
    data = changed(files["epub"], {"META-INF/encryption.xml": LOCKED % "font.otf"})
    assert texts("a.epub", data) == PARAGRAPHS


@settings(max_examples=150)
@given(at=st.integers(0, 9999), byte=st.integers(0, 255), kind=st.sampled_from(["odt", "epub"]))
def test_a_changed_byte_is_harmless_or_refused(files, at, byte, kind):
    data = bytearray(files[kind])
    data[at % len(data)] = byte
    try:
        chunks = list(read_chunks(f"a.{kind}", blocks=[bytes(data)]))
    except sumo.SumoError as error:
        assert error.place.file == f"a.{kind}"
    else:
        assert [chunk.text for chunk in chunks] == PARAGRAPHS
