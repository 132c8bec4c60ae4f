"""A program that reads a PDF file with pdfminer, and writes a line of JSON for each page.

It runs in a process of its own, because a small PDF can ask for any amount of memory or time, and
only the system can stop that.
"""

import json
import logging
import mmap
import sys
from contextlib import suppress
from pathlib import Path
from time import process_time
from typing import Any

from pdfminer.pdfdevice import PDFTextDevice
from pdfminer.pdfdocument import PDFDocument, PDFEncryptionError
from pdfminer.pdffont import PDFUnicodeNotDefined
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import stream_value
from pdfminer.utils import decode_text

from sumo.formats.input.pdf_lines import Glyph, page_lines


class _Glyphs(PDFTextDevice):
    """Collects the glyphs of one page."""

    def __init__(self, resources: PDFResourceManager) -> None:
        super().__init__(resources)
        self.glyphs: list[Glyph] = []
        self.unnamed = 0
        self.is_drawn = False
        self.spans: list[tuple[int, int, Any]] = []
        """For each open span of marked content: the two counts before it, and its own text."""

    def render_char(
        self, matrix: Any, font: Any, size: float, scaling: float, rise: float, cid: int, *_: Any
    ) -> float:
        try:
            text = font.to_unichr(cid).replace("\0", "")
        except PDFUnicodeNotDefined:
            text = ""
        self.unnamed += not text
        advance = font.char_width(cid) * size * scaling
        a, b, c, d, x, y = matrix
        step = (complex(c, d) if font.is_vertical() else complex(a, b)) * (advance or 1)
        # Turn the page so that the writing goes to the right.
        place = complex(x, y) * abs(step) / step if step else 0j
        end = place.real + (abs(step) if advance else 0)
        height = abs(size * complex(c, d))
        self.glyphs.append(
            Glyph(text or "\ufffd", place.real, end, place.imag, height, not step.imag)
        )
        return advance

    def begin_tag(self, tag: Any, props: Any = None) -> None:
        text = props.get("ActualText") if isinstance(props, dict) else None
        self.spans.append((len(self.glyphs), self.unnamed, text))

    def end_tag(self) -> None:
        first, unnamed, text = self.spans.pop() if self.spans else (0, 0, None)
        if isinstance(text, bytes) and (inside := self.glyphs[first:]):
            widest = max(inside, key=lambda glyph: glyph.end - glyph.start)
            wide = [glyph for glyph in inside if glyph.end > glyph.start] or inside
            start, end = min(g.start for g in wide), max(g.end for g in wide)
            self.glyphs[first:] = [widest._replace(text=decode_text(text), start=start, end=end)]
            self.unnamed = unnamed

    def render_image(self, *_: Any) -> None:
        self.is_drawn = True

    def paint_path(self, *_: Any) -> None:
        self.is_drawn = True


class _DataLoss(logging.Handler):
    """pdfminer goes on with what it could unpack of a damaged stream, and only logs that."""

    def emit(self, record: logging.LogRecord) -> None:
        if "Data loss" in str(record.msg):
            raise ValueError(record.msg)


def main(path: str, megabytes: int, seconds: int, most_bytes: int) -> None:
    logging.getLogger("pdfminer").addHandler(_DataLoss())
    _set_limit("RLIMIT_CORE", 0)
    # Only Linux says how much address space the libraries have already taken.
    with suppress(OSError):
        used = int(Path("/proc/self/statm").read_text().split()[0]) * mmap.PAGESIZE
        _set_limit("RLIMIT_AS", used + megabytes * 1_000_000)
    try:
        fault = _read(path, seconds, most_bytes)
    except PDFEncryptionError:
        fault = "encrypted"
    except MemoryError:
        fault = "memory"
    except Exception:  # a damaged file can make the parser fail anywhere
        fault = "damaged"
    _say({"end": fault})


def _read(path: str, seconds: int, most_bytes: int) -> str:
    resources = PDFResourceManager()
    with Path(path).open("rb") as file:
        _allow(seconds)
        document = PDFDocument(PDFParser(file))
        for page in PDFPage.create_pages(document):
            for stream in map(stream_value, page.contents):
                packed = len(stream.rawdata or b"")
                if len(stream.get_data()) > most_bytes:
                    return "unpacking"
                if packed > 64 and not stream.get_data():
                    return "damaged"
            device = _Glyphs(resources)
            PDFPageInterpreter(resources, device).process_page(page)
            readable = 2 * device.unnamed <= len(device.glyphs)
            lines = page_lines(device.glyphs) if readable else []
            _say({"lines": lines, "drawn": device.is_drawn or not readable})
            # The parser would keep every picture until the end.
            getattr(document, "_cached_objs", {}).clear()
            _allow(seconds)
    return ""


def _say(value: dict[str, Any]) -> None:
    print(json.dumps(value), flush=True)


def _allow(seconds: int) -> None:
    _set_limit("RLIMIT_CPU", int(process_time()) + 1 + seconds)


def _set_limit(name: str, value: int) -> None:
    with suppress(ImportError, OSError, ValueError):
        import resource

        kind = getattr(resource, name)
        resource.setrlimit(kind, (value, resource.getrlimit(kind)[1]))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
