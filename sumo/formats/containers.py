"""Opens compressed files and ZIP archives, and refuses those that expand out of proportion."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

from sumo.errors import InputError, Place
from sumo.formats.signatures import OLE, SAVE, ZIP, not_text
from sumo.limits import exceeded, limit

if TYPE_CHECKING:
    from zipfile import ZipFile

ALLOWANCE = 16_000_000
"""Any file may expand to this many bytes, however small it is."""
STEP = 1 << 16
COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bzip2", rb"\xfd7zXZ\0": "xz"}
DAMAGED = "Get a whole copy, or save the document again."
UNLOCK = "Save a copy with no password."


class Unpacking:
    """Compares what comes out of a file with its size, through every layer of compression."""

    def __init__(self, name: str, size: int = 0) -> None:
        self.name, self.size = name, size

    def counted(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        for block in blocks:
            self.size += len(block)
            yield block

    def most(self) -> int:
        return ALLOWANCE + limit("unpacking") * self.size

    def check(self, unpacked: int) -> None:
        if unpacked > ALLOWANCE and unpacked > self.most():
            what = "the ratio of the unpacked size to the file's"
            raise exceeded("unpacking", what).at(Place(self.name))


def compression_of(head: bytes) -> str | None:
    if head[:1] not in b"\x1fB\xfd":
        return None
    return next((kind for start, kind in COMPRESSED.items() if re.match(start, head)), None)


def decompressed(blocks: Iterable[bytes], kind: str, guard: Unpacking) -> Iterator[bytes]:
    """The contents of a file of gzip, bzip2 or xz, which may be several such files end to end.

    Each block is unpacked whole before any of it is passed on, so that a bomb is refused before
    time is spent on its text. A block that the limit allows but is large is passed on in parts.
    """
    decoder, total = None, 0
    for block in blocks:
        parts: list[bytes] = []
        while block or (decoder and parts and len(parts[-1]) == STEP):
            if decoder is None and not (block := block.lstrip(b"\0")):
                break  # the padding of a tape
            decoder = decoder or _decoder(kind)
            parts.append(_step(decoder, block, kind, guard.name))
            total += len(parts[-1])
            guard.check(total)
            block = decoder.unused_data if decoder.eof else getattr(decoder, "unconsumed_tail", b"")
            decoder = None if decoder.eof else decoder
            if len(parts) * STEP > 4 * ALLOWANCE:
                yield from filter(None, parts[:-1])
                del parts[:-1]
        yield from filter(None, parts)
    if decoder is not None:
        raise InputError(f"the {kind} file is damaged: it is cut short", DAMAGED, Place(guard.name))


def _decoder(kind: str) -> Any:
    if kind == "gzip":
        import zlib

        return zlib.decompressobj(wbits=zlib.MAX_WBITS | 16)
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor()
    import lzma

    # The header says how large a dictionary to allocate. `xz -9` needs 65 MB.
    return lzma.LZMADecompressor(memlimit=1 << 28)


def _step(decoder: Any, block: bytes, kind: str, name: str) -> bytes:
    try:
        return decoder.decompress(block, STEP)
    except MemoryError:
        raise
    except Exception as error:  # each library has a class of its own
        raise InputError(f"the {kind} file is damaged: {error}", DAMAGED, Place(name)) from None


@contextmanager
def open_zip(file: IO[bytes], name: str, guard: Unpacking | None = None) -> Iterator["ZipFile"]:
    """An archive that is safe to read. Damage that shows inside the block is reported too."""
    import zipfile
    import zlib

    guard = guard or Unpacking(name, file.seek(0, 2))
    file.seek(0)
    head = file.read(STEP)
    if head.startswith(OLE):
        raise _ole_error(chain([head], iter(lambda: file.read(STEP), b"")), name)
    if not head.startswith(ZIP):
        problem = f"the document is damaged: it is {'not a ZIP archive' if head else 'empty'}"
        raise not_text(head, name) or InputError(problem, DAMAGED, Place(name))

    def damaged(error: Exception) -> InputError:
        cut = "not a zip file" in str(error) or not str(error)
        problem = f"the document is damaged: {'it is cut short' if cut else error}"
        return InputError(problem, DAMAGED, Place(name))

    faults = zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError
    try:
        archive = zipfile.ZipFile(file)
    except (*faults, ValueError, OSError) as error:
        raise damaged(error) from None
    members = archive.infolist()
    if any(member.flag_bits & 1 for member in members):
        raise InputError("the document is encrypted", UNLOCK, Place(name))
    # With these two methods, zipfile never unpacks more than a member says that it holds.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError("the archive is not compressed as documents are", SAVE, Place(name))
    if any(member.header_offset < 0 for member in members):
        raise damaged(ValueError("its start is missing"))
    guard.check(sum(member.file_size for member in members))
    try:
        with archive:
            yield archive
    except (*faults, UnicodeDecodeError) as error:
        raise damaged(error) from None


def _ole_error(blocks: Iterable[bytes], name: str) -> InputError:
    """Office keeps both its older formats and its encrypted documents in OLE containers."""
    if any("EncryptedPackage".encode("utf-16-le") in block for block in blocks):
        return InputError("the document is encrypted", UNLOCK, Place(name))
    problem = "this is a document of Office 97 to 2003 (.doc, .xls or .ppt), or an encrypted one"
    return InputError(problem, "Save it in a newer format, with no password.", Place(name))
