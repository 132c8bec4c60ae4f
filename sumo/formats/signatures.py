"""Tells from its first bytes that a file is not text, and what it is."""

import re
from functools import cache

from sumo.errors import InputError, Place

ZIP, OLE, PDF = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-"
EXTRACT = "Extract its text first."
SAVE = "Save it as .docx, .odt or plain text."
UNPACK = "Unpack it first."

# A signature that could open a text is matched with the binary bytes that follow it.
SIGNATURES = [
    (PDF, "a PDF file", EXTRACT),
    (ZIP, "a ZIP archive or an office document", EXTRACT),
    (OLE, "an office document of the old kind, or an encrypted one", SAVE),
    (rb"(\xef\xbb\xbf)?\s{0,9}\{\\rtf", "an RTF document", SAVE),
    (rb"\xffWPC", "a WordPerfect document", SAVE),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "a PostScript file", EXTRACT),
    (rb"AT&TFORM", "a DjVu file", EXTRACT),
    (rb".{60}(BOOKMOBI|TEXtREAd)", "a MOBI book", "Convert it to EPUB."),
    (rb"\x1f\x8b", "a gzip archive", UNPACK),
    (rb"BZh[1-9]1AY&SY", "a bzip2 archive", UNPACK),
    (rb"\xfd7zXZ\x00", "an xz archive", UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (rb".{256}\x00ustar", "a tar archive", UNPACK),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF.{4}WEBP", "a picture", EXTRACT),
    (rb"RIFF.{4}(WAVE|AVI )|ID3[\x02-\x04]|OggS\x00|fLaC\x00", "a recording", EXTRACT),
    (rb"\x00\x00\x00.ftyp|\x1a\x45\xdf\xa3", "a recording or a picture", EXTRACT),
    (rb"SQLite format 3\x00", "an SQLite database", "Export its texts as CSV."),
    (rb"PAR1\x15", "a Parquet file", "Export its texts as CSV or JSON Lines."),
    (rb"\x89SUMO", "a file that Sumo saved", EXTRACT),
]


@cache
def _any_signature() -> re.Pattern[bytes]:
    named = (b"(?P<n%d>%s)" % (n, signature) for n, (signature, _, _) in enumerate(SIGNATURES))
    return re.compile(b"|".join(named), re.DOTALL)


def not_text(head: bytes, name: str) -> InputError | None:
    """The error that names a file's format, if it starts as one that is not text."""
    if not (found := _any_signature().match(head)):
        return None
    _, kind, advice = SIGNATURES[int(str(found.lastgroup)[1:])]
    return InputError(f"this is {kind}, not text", advice, Place(name))
