"""Extracts the paragraphs of documents that are ZIP archives of XML: .docx, .odt and .epub.

Their parts go through the same readers as any XML or HTML, so a document of any length is read in
little memory, and its notes, text boxes, tracked changes and ruby are treated alike.
"""

import posixpath
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from urllib.parse import unquote
from zipfile import ZipFile

from sumo.errors import InputError, Place, SumoError, SumoWarning
from sumo.formats.charsets import AS_BROWSERS, declared_encoding
from sumo.formats.containers import ALLOWANCE, DAMAGED, UNLOCK, Unpacking, open_zip
from sumo.formats.decoding import BLOCK, decode_blocks
from sumo.formats.input.extracts import Extract
from sumo.formats.input.flow import HtmlFlow, XmlFlow, paragraphs
from sumo.formats.input.markup_events import html_events, xml_events
from sumo.formats.signatures import EXTRACT

OPEN_DOCUMENT = "application/vnd.oasis.opendocument."


def package_extracts(blocks: Iterable[bytes], guard: Unpacking) -> Iterator[Extract]:
    """The archive's contents tell which kind of document it is, whatever its name."""
    with SpooledTemporaryFile(ALLOWANCE) as file:
        for block in blocks:
            file.write(block)
        with open_zip(file, guard.name, guard) as archive:
            size = 0
            for text in _Package(archive, guard.name).paragraphs():
                size += len(text)
                guard.check(size)  # XML's entities can expand too
                yield Extract(text)


class _Package:
    def __init__(self, archive: ZipFile, name: str) -> None:
        self.archive, self.name = archive, name
        self.parts = {part.lower(): part for part in archive.namelist()}

    def paragraphs(self) -> Iterator[str]:
        kind = ""
        if self._has("mimetype"):
            kind = next(self._blocks("mimetype"), b"").decode("latin-1").strip()
        if kind.startswith(f"{OPEN_DOCUMENT}text"):
            return self._open_document()
        if kind == "application/epub+zip" or self._has("META-INF/container.xml"):
            return self._book()
        if "spreadsheet" in kind or any(part.startswith("xl/") for part in self.parts):
            raise self._error("this is a spreadsheet, which Sumo does not read", "Save it as CSV.")
        if kind.startswith(OPEN_DOCUMENT) or any(part.startswith("ppt/") for part in self.parts):
            raise self._error("this is a presentation or a drawing, not a text", EXTRACT)
        if any(part.startswith(("word/", "[content_types].xml")) for part in self.parts):
            return self._word()
        raise self._error(
            "this is a ZIP archive, not a document", "Unpack it, and name the folder."
        )

    def _word(self) -> Iterator[str]:
        main = next(iter(self._related("", "officeDocument")), "word/document.xml")
        if self._related(main, "aFChunk"):
            message = f"{self.name} holds another file, which is not read: save it again in Word"
            warnings.warn(message, SumoWarning, stacklevel=1)
        notes = self._related(main, "footnotes") + self._related(main, "endnotes")
        for part in dict.fromkeys([main, *notes]):
            yield from self._xml(part)

    def _related(self, part: str, kind: str) -> list[str]:
        folder, file = posixpath.split(part)
        index = posixpath.join(folder, "_rels", f"{file}.rels")
        links = self._elements(index, "Relationship") if self._has(index) else []
        targets = (a.get("Target", "") for a in links if a.get("Type", "").endswith(f"/{kind}"))
        return [_resolved(part, target) for target in targets]

    def _open_document(self) -> Iterator[str]:
        manifest = "META-INF/manifest.xml"
        if self._has(manifest) and self._elements(manifest, "encryption-data"):
            raise self._error("the document is encrypted", UNLOCK)
        return self._xml("content.xml")

    def _book(self) -> Iterator[str]:
        roots = self._elements("META-INF/container.xml", "rootfile")
        root = roots[0].get("full-path", "") if roots else "package"
        items = {item.get("id"): item for item in self._elements(root, "item")}
        locked = set()
        if self._has(index := "META-INF/encryption.xml"):
            references = self._elements(index, "CipherReference")
            locked = {_resolved("", reference.get("URI", "")).lower() for reference in references}
        pages = []
        for reference in self._elements(root, "itemref"):
            if (item := items.get(reference.get("idref"))) is None:
                raise self._damaged(f"its list of parts lacks {reference.get('idref')!r}")
            if "html" in item.get("media-type", "html"):
                is_contents = "nav" in item.get("properties", "").split()
                pages += [] if is_contents else [_resolved(root, item.get("href", ""))]
        # Fonts are often encrypted in a book whose text is not.
        if any(page.lower() in locked for page in pages):
            raise self._error("the book is encrypted (DRM)", "Use a copy with no DRM.")
        for page in dict.fromkeys(pages):
            with self._reading(page):
                events = html_events(self._text(page), self.name)
                yield from paragraphs(events, HtmlFlow(hidden=["title"]), self.name)

    def _xml(self, part: str) -> Iterator[str]:
        with self._reading(part):
            events = xml_events(self._text(part), self.name)
            yield from paragraphs(events, XmlFlow(self.name), self.name)

    def _elements(self, part: str, name: str) -> list[dict[str, str]]:
        """The attributes of the elements that have this local name."""
        with self._reading(part):
            events = xml_events(self._text(part), self.name)
            starts = (event for event in events if event.kind == "start")
            return [dict(e.attrs) for e in starts if e.value.rpartition(":")[2] == name]

    def _has(self, part: str) -> bool:
        return part.lower() in self.parts

    def _blocks(self, part: str) -> Iterator[bytes]:
        with self.archive.open(self.parts[part.lower()]) as file:
            while block := file.read(BLOCK):
                yield block

    def _text(self, part: str) -> Iterator[str]:
        encoding = declared_encoding(next(self._blocks(part), b""))
        return decode_blocks(self._blocks(part), self.name, encoding, errors=AS_BROWSERS)

    @contextmanager
    def _reading(self, part: str) -> Iterator[None]:
        if not self._has(part):
            raise self._damaged(f"its part {part!r} is missing")
        try:
            yield
        except InputError as error:
            raise self._damaged(f"in its part {part!r}, {error.message}") from None

    def _damaged(self, problem: str) -> SumoError:
        return self._error(f"the document is damaged: {problem}", DAMAGED)

    def _error(self, problem: str, hint: str) -> SumoError:
        return InputError(problem, hint, Place(self.name))


def _resolved(part: str, link: str) -> str:
    """The name of the part that a link in another part points to."""
    path = posixpath.join("/", posixpath.dirname(part), unquote(link.partition("#")[0]))
    return posixpath.normpath(path).lstrip("/")
