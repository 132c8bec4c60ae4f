"""Decodes every text file that Sumo reads: scripts, word lists and input.

A byte-order mark decides first, then an encoding that the user names, then UTF-8. Failing those,
a guess among the `likely` encodings, UTF-16 and ISO-2022-JP is announced by a warning. The mark is
dropped, and nothing else changes: line ends stay as they are.
"""

import codecs
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from itertools import chain
from pathlib import Path
from typing import Any

from sumo.errors import InputError, Place, SumoWarning
from sumo.formats.files import FilePath, file_error
from sumo.formats.lines import Position
from sumo.formats.signatures import not_text

BLOCK = 1 << 16
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"\x84\x31\x95\x33": "gb18030",
}
ESCAPE = b"\x1b"
JIS_ESCAPES = b"\x1b$B", b"\x1b$@", b"\x1b(I"
"""They start the two-byte characters and the kana of ISO-2022-JP, which is otherwise ASCII."""
FIRST_LEVELS = {
    **dict.fromkeys(["gb2312", "gbk", "gb18030"], rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    **dict.fromkeys(["big5", "big5hkscs", "cp950"], rb"[\xa1\xa4-\xc5].|\xc6[\x40-\x7e]"),
}
"""The codes where these standards put their punctuation and the characters in daily use."""
ADVICE = "Save the file as UTF-8, or name its encoding (--encoding on the command line)."


def read_text(path: FilePath, encoding: str | None = None, likely: Sequence[str] = ()) -> str:
    """The text of a file; `-` is standard input."""
    return "".join(stream_text(path, encoding, likely))


def stream_text(
    path: FilePath, encoding: str | None = None, likely: Sequence[str] = ()
) -> Iterator[str]:
    """The text of a file, in pieces of bounded size that are cut anywhere."""
    return decode_blocks(read_blocks(path), display_name(path), encoding, likely)


def decode(data: bytes, name: str, encoding: str | None = None, likely: Sequence[str] = ()) -> str:
    blocks = (data[at : at + BLOCK] for at in range(0, len(data), BLOCK))
    return "".join(decode_blocks(blocks, name, encoding, likely))


def split_lines(pieces: Iterable[str]) -> Iterator[str]:
    """The lines of a text in pieces, each with its end: LF, CR LF or CR."""
    line_end = re.compile(r"(?<=\n)|(?<=\r)(?=[^\n])")
    begun: list[str] = []
    for piece in filter(None, pieces):
        if begun and begun[-1].endswith("\r") and not piece.startswith("\n"):
            yield "".join(begun)
            begun = []
        *lines, rest = line_end.split(piece)
        if lines:
            lines[0] = "".join([*begun, lines[0]])
            begun = []
            yield from lines
        if rest:
            begun.append(rest)
    if begun:
        yield "".join(begun)


def display_name(path: FilePath) -> str:
    return "<stdin>" if path == "-" else str(path)


def read_blocks(path: FilePath) -> Iterator[bytes]:
    """The bytes of a file, in blocks. From a pipe, a block is whatever has arrived so far."""
    if path == "-" and sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    try:
        file: Any
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
            while block := file.read1(BLOCK):
                yield block
    except (OSError, ValueError) as error:
        raise file_error("read", display_name(path), error) from error


def check_encoding(encoding: str) -> str:
    """The standard name of a text encoding."""
    try:
        "a".encode(encoding)
        name = codecs.lookup(encoding).name
        if name in ("idna", "punycode", "unicode-escape", "raw-unicode-escape"):
            raise LookupError(name)
    except (LookupError, ValueError):
        hint = "Use a name such as utf-8, utf-16 or cp1252."
        raise InputError(f"unknown encoding {encoding!r}", hint) from None
    return name


def decode_blocks(
    blocks: Iterable[bytes],
    name: str,
    encoding: str | None = None,
    likely: Sequence[str] = (),
    errors: str = "strict",
) -> Iterator[str]:
    blocks = iter(blocks)
    encoding = encoding and check_encoding(encoding)
    head = extended(b"", blocks, 4)
    if not encoding and (refusal := not_text(head, name)):
        raise refusal
    if mark := next(filter(head.startswith, MARKS), None):
        head, encoding = head[len(mark) :], MARKS[mark]
    elif b"\0" in head and encoding in (None, "utf-16"):
        head = extended(head, blocks, 64)
        encoding = _utf16(head, name) or encoding
    position = Position(name)
    # ASCII says nothing about the encoding, so the choice waits for the first other byte.
    while not encoding and head.isascii():
        if not head:
            return
        while ESCAPE in head[-2:] and len(head) < 2 * BLOCK and (more := next(blocks, b"")):
            head += more
        if not head.isascii():
            break
        if ESCAPE in head and any(escape in head for escape in JIS_ESCAPES):
            from sumo.formats.charsets import AS_BROWSERS

            _announce(name, "ISO-2022-JP")
            encoding, errors = "iso2022_jp_ext", AS_BROWSERS
            break
        yield position.passed(head.decode("ascii"))
        head = next(blocks, b"")
    if not encoding:
        if head[-1] >= 0x80 or not _fits(head, "utf-8"):
            head = extended(head, blocks, BLOCK)
        ended = len(head) < BLOCK and head[-1] >= 0x80
        encoding = "utf-8" if _fits(head, "utf-8", ended) else _guess(head, name, likely)
    yield from _decoded(chain([head], blocks), encoding, errors, position)


def _decoded(
    blocks: Iterable[bytes], encoding: str, errors: str, position: Position
) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for block in chain(filter(None, blocks), [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            position.passed(error.object[: error.start].decode(encoding, "replace"))
            problem = f"byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}"
            if not block:
                problem += ", or the file is cut in the middle of a character"
            raise InputError(problem, ADVICE, position.place()) from None
        except UnicodeError as error:
            raise InputError(f"cannot decode: {error}", ADVICE, position.place()) from None
        if text:
            yield position.passed(text)


def extended(head: bytes, blocks: Iterator[bytes], size: int) -> bytes:
    while len(head) < size and (block := next(blocks, b"")):
        head += block
    return head


def _fits(sample: bytes, encoding: str, ended: bool = False) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(sample, ended)
    except UnicodeError:
        return False
    return True


def _announce(name: str, encoding: str) -> str:
    message = f"{name} is not UTF-8; reading it as {encoding}, which is a guess"
    warnings.warn(message, SumoWarning, stacklevel=1)
    return encoding


def _utf16(head: bytes, name: str) -> str | None:
    """Recognise UTF-16 with no byte-order mark, by its small high bytes or by its line ends."""
    for encoding, low, high in ("utf-16-le", 0, 1), ("utf-16-be", 1, 0):
        highs = head[high::2]
        if highs.count(0) > 2 * head[low::2].count(0) and _fits(head, encoding):
            alphabetic = sum(byte < 0x20 for byte in highs) > max(1, len(highs) // 2)
            has_lines = "\n" in head.decode(encoding, "ignore") and not _fits(head, "utf-8")
            if alphabetic or has_lines:
                return _announce(name, encoding)
    return None


def _guess(sample: bytes, name: str, likely: Sequence[str]) -> str:
    """The likely encoding that gives the most plausible text.

    If none fits, the answer is UTF-8, whose decoder then reports the first bad byte.
    """
    if b"\0" in sample:
        raise InputError("this is binary data, not text", ADVICE, Place(name))
    text = sample.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    fitting = [encoding for encoding in likely if _fits(sample, check_encoding(encoding))]
    graded = all(check_encoding(encoding) in FIRST_LEVELS for encoding in fitting)
    # UTF-8 with a few bad bytes would fit a code page too, and come out garbled. But in a short
    # text of two-byte characters, half of the pairs may be valid UTF-8 by chance.
    plainly_legacy = graded and any(not _rarity(sample, encoding) for encoding in fitting)
    if not fitting or (good >= bad and not plainly_legacy):
        return "utf-8"
    if len({sample.decode(encoding, "ignore") for encoding in fitting}) > 1:
        fitting.sort(key=lambda encoding: (_rarity if graded else _oddness)(sample, encoding))
    return _announce(name, fitting[0])


def _rarity(sample: bytes, encoding: str) -> float:
    """How many characters of two bytes are outside the encoding's first level."""
    usual = re.compile(FIRST_LEVELS[check_encoding(encoding)], re.DOTALL)
    return sum(not usual.match(code) for code in re.findall(rb"(?s)[\x81-\xfe].", sample))


def _oddness(sample: bytes, encoding: str) -> float:
    from charset_normalizer.md import mess_ratio

    return mess_ratio(sample.decode(encoding, "ignore"), maximum_threshold=10.0)
