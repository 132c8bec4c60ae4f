"""The table of input formats, and the readers of plain text.

A reader turns a decoded file into chunks. Offsets count the characters of the decoded file.
"""

from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from sumo.errors import InputError, Place
from sumo.formats.decoding import decode_blocks, display_name, read_blocks
from sumo.formats.files import FilePath
from sumo.formats.input.chunks import split_text
from sumo.limits import exceeded, limit

Run = tuple[str, int, int]
"""Some characters of the text, and the span of the chunk's source that they were read from."""
Mark = tuple[Any, int, int]
"""An item that the file gives, such as a token: its symbol, and its span in the chunk."""

READERS = {
    "text": "sumo.formats.input.readers:read_plain",
    "lines": "sumo.formats.input.readers:read_sentences",
    "html": "sumo.formats.input.markup:read_html",
    "xml": "sumo.formats.input.markup:read_xml",
    "conllu": "sumo.formats.input.treebank:read_conllu",
    "cg": "sumo.formats.streams.cg3:read_cg",
    "apertium": "sumo.formats.streams.apertium:read_apertium",
    "sumo": "sumo.formats.saved.sumo_json:read_records",
}
SUFFIXES = {
    ".html": "html",
    ".htm": "html",
    ".xhtml": "html",
    ".xml": "xml",
    ".conllu": "conllu",
    ".jsonl": "sumo",
}
RECORD_STARTS = ('{"sumo": ', '{"start": ', '{"file": ')


class Chunk(NamedTuple):
    """A stretch of a file for `main`, and what the file says about it."""

    text: str
    start: int
    place: Place
    runs: Sequence[Run] | None = None
    """The characters to analyse, if `text` also holds tags, columns or other syntax."""
    given: tuple[tuple[str, Sequence[Mark]], ...] = ()
    """The file's own `tokens`, `sentences` or `markup`."""
    levels: Sequence[Any] = ()
    """The saved graphs that `main` starts with, in the format `sumo`."""
    stream: Any = None
    """The cohorts and blanks, if the file is a stream of CG-3 or Apertium."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Chunks are sent to other processes, and this is twice as fast as the default pickling."""
        return _unpickled, (tuple(self.place), self[:2], self[3:])


def _unpickled(place: tuple, before: tuple, after: tuple) -> Chunk:
    return tuple.__new__(Chunk, (*before, tuple.__new__(Place, place), *after))


def read_chunks(
    path: FilePath,
    kind: str | None = None,
    unit: str = "paragraph",
    encoding: str | None = None,
    likely: Sequence[str] = (),
    blocks: Iterable[bytes] | None = None,
) -> Iterator[Chunk]:
    """The chunks of a file. With no `kind`, its name or its first characters decide."""
    name = display_name(path)
    blocks = iter(read_blocks(path) if blocks is None else blocks)
    kind = kind or SUFFIXES.get(Path(path).suffix.lower())
    if kind in ("html", "xml") and not encoding:
        from sumo.formats.input.markup import declared_encoding

        head = next(blocks, b"")
        encoding, blocks = declared_encoding(head), chain([head], blocks)
    if kind == "apertium":
        # A null character asks for the answer at once, and must not start a wait for UTF-16.
        encoding = encoding or "utf-8"
    pieces = decode_blocks(blocks, name, encoding, likely)
    if not kind:
        opening = next(pieces, "")
        kind = "sumo" if opening.startswith(RECORD_STARTS) else "text"
        pieces = chain([opening], pieces)
    module, _, reader = READERS[kind].partition(":")
    yield from getattr(import_module(module), reader)(pieces, name, unit)


def read_plain(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    return (Chunk(*found) for found in split_text(pieces, unit, name))


def read_sentences(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    """One sentence a line."""
    from sumo.wfst.labels.label import Symbol

    for text, start, place in split_text(pieces, "line", name):
        span = len(text) - len(text.lstrip()), len(text.rstrip())
        yield Chunk(text, start, place, given=(("sentences", [(Symbol(""), *span)]),))


def bounded(pieces: Iterable[str], name: str, factor: int = 1) -> Iterator[str]:
    """Pass the pieces on, but refuse a line of more than `factor` times the limit `chunk`."""
    length, most = 0, factor * limit("chunk")
    for piece in pieces:
        last = max(piece.rfind("\n"), piece.rfind("\r"))
        length = length + len(piece) if last < 0 else len(piece) - last
        if length > most:
            raise exceeded("chunk", "the length of a line").at(Place(name))
        yield piece


def wrong_format(kind: str, problem: str, place: Place) -> InputError:
    return InputError(problem, f"If the file is not {kind}, give its --input-format.", place)
