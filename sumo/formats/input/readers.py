"""The table of input formats, the way from a file to its reader, and the readers of plain text.

A reader turns a decoded file into chunks, whose offsets count the characters of that file. An
extractor gives the paragraphs of a document, and offsets then count in those.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from itertools import chain
from typing import Any, NamedTuple

from sumo.errors import InputError, Place
from sumo.formats.containers import Unpacking, compression_of, decompressed
from sumo.formats.decoding import MARKS, decode_blocks, display_name, extended, read_blocks
from sumo.formats.files import FilePath
from sumo.formats.input.chunks import split_text
from sumo.formats.input.recognition import JSON, files_in, format_of
from sumo.formats.lines import after_blank_lines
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
RECORD_READERS = {
    "jsonl": "sumo.formats.input.records:read_jsonl",
    "csv": "sumo.formats.input.records:read_csv",
    "tsv": "sumo.formats.input.records:read_tsv",
}
TEXT_EXTRACTORS = {
    "markdown": "sumo.formats.input.markdown:markdown_extracts",
    "srt": "sumo.formats.input.subtitles:subtitle_extracts",
    "vtt": "sumo.formats.input.subtitles:subtitle_extracts",
}
BINARY_EXTRACTORS = {
    "docx": "sumo.formats.input.office:package_extracts",
    "odt": "sumo.formats.input.office:package_extracts",
    "epub": "sumo.formats.input.office:package_extracts",
    "pdf": "sumo.formats.input.pdf:pdf_extracts",
}
FORMATS = [*READERS, *RECORD_READERS, *TEXT_EXTRACTORS, *BINARY_EXTRACTORS]


class InputFormat(NamedTuple):
    """How to read a file. With no `kind`, its name and its first bytes decide."""

    kind: str | None = None
    text_field: str | None = None
    """The field of a record that holds its text, if not `text`."""
    gaps: str = ""
    """Whether to give also what lies between the chunks: in the "text", or in the "source"."""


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
    record: int = 0
    """In JSON Lines or CSV, the number of the record, from 1."""
    fields: dict[str, Any] | None = None
    """That record's other fields."""
    is_gap: bool = False
    """Whether this only lies between two chunks, and is to be copied to the output."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Chunks are sent to other processes, and this is twice as fast as the default pickling."""
        return _unpickled, (tuple(self.place), self[:2], self[3:])


def _unpickled(place: tuple, before: tuple, after: tuple) -> Chunk:
    return tuple.__new__(Chunk, (*before, tuple.__new__(Place, place), *after))


def read_chunks(
    path: FilePath,
    format: InputFormat | str | None = None,
    unit: str = "paragraph",
    encoding: str | None = None,
    likely: Sequence[str] = (),
    blocks: Iterable[bytes] | None = None,
) -> Iterator[Chunk]:
    """The chunks of a file, which may be compressed, or of each file in a folder."""
    how = format if isinstance(format, InputFormat) else InputFormat(format)
    if how.kind and how.kind not in FORMATS:
        hint = f"The formats are {', '.join(FORMATS)}."
        raise InputError(f"there is no input format {how.kind!r}", hint)
    if blocks is None and path != "-" and os.path.isdir(path):  # noqa: PTH112 (never raises)
        for file in files_in([path]):
            yield from read_chunks(file, how, unit, encoding, likely)
        return
    name = display_name(path)
    guard = Unpacking(name)
    blocks = guard.counted(read_blocks(path) if blocks is None else blocks)
    head = extended(b"", blocks, 4)
    if compression := compression_of(head):
        blocks = decompressed(chain([head], blocks), compression, guard)
        head = extended(b"", blocks, 4)
    kind = how.kind or format_of(name, head, how.text_field)
    blocks = chain([head], blocks)
    if how.gaps == "source":
        if kind != "conllu" and (how.kind or kind != "text"):
            raise wrong_format(kind, "only CoNLL-U has columns to fill", Place(name))
        kind = "conllu"
    if kind in BINARY_EXTRACTORS:
        yield from _extracted(_load(BINARY_EXTRACTORS[kind])(blocks, guard), name, unit, how)
    else:
        if how.gaps == "source" and head.startswith(tuple(MARKS)):
            yield _gap("\ufeff")
        pieces = _decoded(kind, head, blocks, name, encoding, likely)
        yield from _text_chunks(kind, pieces, name, unit, how)


def _load(where: str) -> Any:
    module, _, name = where.partition(":")
    return getattr(import_module(module), name)


def _decoded(
    kind: str,
    head: bytes,
    blocks: Iterable[bytes],
    name: str,
    encoding: str | None,
    likely: Sequence[str],
) -> Iterator[str]:
    if kind in ("html", "xml") and not encoding:
        from sumo.formats.charsets import AS_BROWSERS, declared_encoding

        if declared := declared_encoding(head):
            return decode_blocks(blocks, name, declared, errors=AS_BROWSERS)
    if kind == "apertium":
        # A null character asks for the answer at once, and must not start a wait for UTF-16.
        encoding = encoding or "utf-8"
    return decode_blocks(blocks, name, encoding, likely)


def _text_chunks(
    kind: str, pieces: Iterator[str], name: str, unit: str, how: InputFormat
) -> Iterator[Chunk]:
    if kind == JSON:
        kind, pieces = ("jsonl", pieces) if how.text_field else _kind_of_json(pieces)
    if kind in RECORD_READERS:
        return _load(RECORD_READERS[kind])(pieces, name, unit, how.text_field or "text")
    if kind in TEXT_EXTRACTORS:
        return _extracted(_load(TEXT_EXTRACTORS[kind])(pieces, name), name, unit, how)
    reader = _load(READERS[kind])
    if how.gaps == "source" or (how.gaps and kind in ("text", "lines")):
        return with_gaps(lambda kept: reader(kept, name, unit), pieces)
    chunks = reader(pieces, name, unit)
    return _parted(chunks, "\n" if kind == "conllu" else "\n\n") if how.gaps else chunks


def _kind_of_json(pieces: Iterator[str]) -> tuple[str, Iterator[str]]:
    """Sumo's own records have `levels`, which come after the text of one chunk."""
    opening = ""
    while "\n" not in opening.lstrip() and len(opening) < 10 * limit("chunk"):
        if not (piece := next(pieces, "")):
            break
        opening += piece
    first = opening.lstrip().partition("\n")[0]
    saved = first.startswith('{"sumo": ') or re.search(r'"levels"\s*:\s*\{', first)
    return "sumo" if saved else "jsonl", chain([opening], pieces)


def _extracted(extracts: Any, name: str, unit: str, how: InputFormat) -> Iterator[Chunk]:
    from sumo.formats.input.extracts import read_extracts

    return read_extracts(extracts, name, unit, bool(how.gaps))


def _gap(text: str) -> Chunk:
    return Chunk(text, 0, Place(""), is_gap=True)


def with_gaps(
    reader: Callable[[Iterable[str]], Iterable[Chunk]], pieces: Iterable[str]
) -> Iterator[Chunk]:
    """A reader's chunks and the gaps between them, which together are the whole text."""
    held, offset, given = "", 0, 0

    def keeping() -> Iterator[str]:
        nonlocal held, offset, given
        for piece in pieces:
            held, offset, given = held[given:] + piece, offset + given, 0
            yield piece

    for chunk in reader(keeping()):
        start = chunk.start - offset
        end = start + len(chunk.text)
        before = held[given:start]
        # The line ends that have come are given now, since a program may be waiting for its answer.
        given = after_blank_lines(held, end)
        after = held[end:given]
        yield from [_gap(before)] if before else []
        yield chunk
        yield from [_gap(after)] if after else []
    if rest := held[given:]:
        yield _gap(rest)


def _parted(chunks: Iterable[Chunk], gap: str) -> Iterator[Chunk]:
    for number, chunk in enumerate(chunks):
        yield from [_gap(gap), chunk] if number else [chunk]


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
