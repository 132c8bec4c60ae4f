"""Chooses a file's input format by its name and first bytes, and lists the files of folders."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from sumo.errors import InputError, Place, SumoWarning
from sumo.formats.containers import compression_of
from sumo.formats.decoding import MARKS
from sumo.formats.files import FilePath, file_error
from sumo.formats.signatures import EXTRACT, OLE, PDF, SAVE, UNPACK, ZIP, not_text

JSON = "json"
"""Records, or the graphs that Sumo saved: the first line tells which."""
SAMPLE = 4096

SUFFIXES = {
    suffix: kind
    for kind, suffixes in {
        "html": ".html .htm .xhtml",
        "xml": ".xml .tei .fodt",
        "conllu": ".conllu .conll",
        JSON: ".jsonl .ndjson .json",
        "csv": ".csv",
        "tsv": ".tsv",
        "markdown": ".md .markdown",
        "srt": ".srt",
        "vtt": ".vtt",
        "docx": ".docx .docm .dotx",
        "odt": ".odt .ott",
        "epub": ".epub",
        "pdf": ".pdf",
    }.items()
    for suffix in suffixes.split()
}
COMPRESSED_SUFFIXES = ".gz", ".bz2", ".xz"
AS_TEXT = "Convert it to plain text, or give --input-format text to analyse it as it stands."
REFUSED = {
    suffix: (kind, advice)
    for suffixes, kind, advice in [
        (".rtf", "an RTF document", SAVE),
        (".doc", "a document of Word 97 to 2003", SAVE),
        (".pages", "a document of Pages", SAVE),
        (".xls .xlsx .ods .numbers", "a spreadsheet", "Save it as CSV."),
        (".ppt .pptx .odp", "a presentation", EXTRACT),
        (".tar .tgz", "a tar archive", UNPACK),
        (".tex", "a TeX source", AS_TEXT),
        (".ipynb", "a notebook", AS_TEXT),
        (".eml .mbox .mht .mhtml", "a MIME message", AS_TEXT),
        (".ass .ssa", "a file of SubStation subtitles", "Convert it to .srt."),
        (".svg", "a picture", EXTRACT),
    ]
    for suffix in suffixes.split()
}
OPENINGS = {
    "html": rb"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype\s+html|html)[\s>]",
    "xml": rb"\s*<\?xml\s",
    "vtt": rb"WEBVTT\s",
    "srt": rb"\s*\d+\s*[\r\n]\d+:\d\d:\d\d[,.]\d+ *-->",
    "conllu": rb"(#[^\n]*\n)*1(-\d+)?(\t[^\t\n]+){9}\r?\n",
    JSON: rb'\s*\{\s*"[^"\n]*"\s*:',
}
SAVED_OPENINGS = b'{"sumo": ', b'{"start": ', b'{"file": '


def format_of(name: str, head: bytes, text_field: str | None = None) -> str:
    """What the bytes surely are; or else what the name says; or else what they look like."""
    suffix = _suffix(name)
    if head.startswith(PDF):
        return "pdf"
    if suffix in REFUSED and not (suffix == ".doc" and head.startswith(ZIP)):
        kind, advice = REFUSED[suffix]
        raise InputError(f"this is {kind}, which Sumo does not read", advice, Place(name))
    if head.startswith((ZIP, OLE)):
        return "docx"  # the three kinds of package have one reader, which looks inside
    if suffix in SUFFIXES:
        return SUFFIXES[suffix]
    mark = next(filter(head.startswith, MARKS), b"")
    opening = head[len(mark) : SAMPLE].replace(b"\0", b"")
    if opening.startswith(SAVED_OPENINGS):
        return JSON
    if suffix != ".txt" and opening.lstrip()[:1] in b"<W#{0123456789":
        for kind, pattern in OPENINGS.items():
            if re.match(pattern, opening):
                return kind
    if text_field:
        first = opening.partition(b"\n")[0]
        if first.lstrip().startswith((b"{", b"[")):
            return "jsonl"
        if not suffix or text_field.encode(errors="replace") in re.split(rb'[\t,;"\r]', first):
            return "tsv" if b"\t" in first else "csv"
    return "text"


def _suffix(name: str) -> str:
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSED_SUFFIXES else path.suffix


def files_in(paths: Iterable[FilePath]) -> list[str]:
    """The paths, with each folder replaced by the files in it and below it that can be read."""
    files = []
    for path in (os.fspath(each) for each in paths):
        if path == "-" or not os.path.isdir(path):  # noqa: PTH112 (never raises)
            files.append(path)
        elif found := list(filter(_is_readable, _walk(path))):
            files += found
        else:
            raise InputError(f"the folder {path} has no file to read")
    return files


def _walk(folder: str) -> Iterator[str]:
    """In the order of their names. Hidden files, and the locks that Word leaves, are left out."""
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise file_error("read", folder, error) from None
    for entry in entries:
        if entry.name.startswith((".", "~$")):
            continue
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(entry.path)
        elif entry.is_file():
            yield entry.path
        else:
            _skip(entry.path, "it is not a plain file")


def _is_readable(path: str) -> bool:
    """A file of another format is passed over. One that is damaged must stop the run."""
    try:
        with Path(path).open("rb") as file:
            head = file.read(SAMPLE)
    except OSError as error:
        raise file_error("read", path, error) from None
    try:
        kind = format_of(path, head)
    except InputError as error:
        return _skip(path, error.message)
    if kind == "pdf" or _suffix(path) in SUFFIXES or compression_of(head):
        return True
    if refusal := not_text(head, path):
        return _skip(path, refusal.message)
    if b"\0\0\0" in head and not head.startswith(tuple(MARKS)):
        return _skip(path, "this is binary data, not text")
    return True


def _skip(path: str, reason: str) -> bool:
    warnings.warn(f"{path} is skipped: {reason}", SumoWarning, stacklevel=1)
    return False
