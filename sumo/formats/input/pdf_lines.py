"""A program that writes the lines of text of a PDF file, with PDFium: a line of JSON for each page.

It runs in a process of its own, because a small PDF can ask for any amount of memory or time, and
only the system can stop a library that is written in C++. It imports nothing of Sumo.
"""

import ctypes
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

HYPHEN_AT_LINE_END = 2


def main(path: str, megabytes: int, seconds: int) -> None:
    import pypdfium2
    from pypdfium2 import raw

    _set_limit("RLIMIT_CORE", 0)
    # Only Linux says how much address space the libraries have already taken.
    with suppress(OSError):
        import mmap

        used = int(Path("/proc/self/statm").read_text().split()[0]) * mmap.PAGESIZE
        _set_limit("RLIMIT_AS", used + megabytes * 1_000_000)
    try:
        _allow(seconds)
        document = pypdfium2.PdfDocument(path)
        for page in document:
            _allow(seconds)
            text = page.get_textpage()
            lines = list(_lines(raw, text.raw))
            count = raw.FPDFText_CountChars(text.raw)
            unmapped = sum(raw.FPDFText_HasUnicodeMapError(text.raw, n) == 1 for n in range(count))
            drawn = raw.FPDFPage_CountObjects(page.raw) > 0
            _say({"lines": lines, "drawn": drawn, "garbled": 2 * unmapped > count})
            text.close()
            page.close()
    except pypdfium2.PdfiumError as error:
        locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        _say({"error": "encrypted" if locked else "damaged"})
    except MemoryError:
        _say({"error": "memory"})


def _say(value: dict[str, Any]) -> None:
    print(json.dumps(value), flush=True)


def _set_limit(name: str, value: int) -> None:
    with suppress(ImportError, OSError, ValueError):
        import resource

        kind = getattr(resource, name)
        resource.setrlimit(kind, (value, resource.getrlimit(kind)[1]))


def _allow(seconds: int) -> None:
    from time import process_time

    _set_limit("RLIMIT_CPU", int(process_time()) + 1 + seconds)


def _lines(raw: Any, text: Any) -> Iterator[list[Any]]:
    """Each line's text, its width, the height of its baseline, and the size of its letters."""
    codes = [raw.FPDFText_GetUnicode(text, n) for n in range(raw.FPDFText_CountChars(text))]
    first = 0
    for at, code in enumerate([*codes, ord("\n")]):
        if code in (ord("\r"), ord("\n"), HYPHEN_AT_LINE_END):
            visible = [n for n in range(first, at) if codes[n] > ord(" ")]
            if visible:
                kept = (c for c in codes[first:at] if ord(" ") <= c < 0x110000 or c == ord("\t"))
                letters = "".join(map(chr, kept)) + "-" * (code == HYPHEN_AT_LINE_END)
                yield [letters, *_measures(raw, text, visible)]
            first = at + 1


def _measures(raw: Any, text: Any, numbers: list[int]) -> tuple[float, float, float]:
    """From a few of a line's characters. The median passes over a note's call or an initial."""
    box, x, y = raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    edges, baselines, sizes = [], [], []
    for part in range(5):
        number = numbers[part * (len(numbers) - 1) // 4]
        raw.FPDFText_GetLooseCharBox(text, number, box)
        raw.FPDFText_GetCharOrigin(text, number, x, y)
        matrix = raw.FS_MATRIX()
        raw.FPDFText_GetMatrix(text, number, matrix)
        edges += box.left, box.right
        baselines.append(y.value)
        sizes.append(raw.FPDFText_GetFontSize(text, number) * abs(complex(matrix.c, matrix.d)))
    return max(edges) - min(edges), sorted(baselines)[2], abs(sorted(sizes)[2])


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
