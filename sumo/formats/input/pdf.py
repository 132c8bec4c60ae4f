"""Extracts the paragraphs of a PDF file's text layer.

A PDF has only lines, so paragraphs are found from their spacing, size and length. Lines keep their
ends and their hyphens, which a grammar treats as it does in any hard-wrapped text.
"""

import json
import re
import signal
import subprocess
import sys
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from sumo.errors import InputError, Place, SumoError, SumoWarning
from sumo.formats.containers import DAMAGED, UNLOCK, Unpacking
from sumo.formats.input.passages import Passage, ends_sentence
from sumo.formats.signatures import PDF, not_text
from sumo.limits import exceeded, limit

OCR = "Run it through optical character recognition first."
FULL = 0.8
"""A line is full if it has this share of the width of the widest one."""

_PAGE_NUMBER = re.compile(r"[-\u2013\u2014\s]*\d{1,4}(\s*/\s*\d{1,4})?[-\u2013\u2014\s]*")
# Ligatures, and the shapes that letters take in their context, which some fonts give as text.
_GLYPHS = re.compile("[\u2f00-\u2fd5\ufb00-\ufdef\ufe70-\ufefc]+")


class Line(NamedTuple):
    text: str
    width: float
    baseline: float
    size: float


Paragraph = list[Line]


def pdf_passages(blocks: Iterable[bytes], guard: Unpacking) -> Iterator[Passage]:
    if find_spec("pypdfium2") is None:
        raise SumoError("reading PDF needs PDFium: pip install 'sumo-segmenter[pdf]'")
    with TemporaryDirectory() as folder:
        path = Path(folder, "document.pdf")
        with path.open("wb") as file:
            file.writelines(blocks)
        for paragraph in _across_pages(map(_paragraphs, _pages(path, guard))):
            yield Passage("\n".join(line.text for line in paragraph))


def _pages(path: Path, guard: Unpacking) -> Iterator[list[Line]]:
    name, size = guard.name, 0
    unread: list[int] = []
    for number, page in enumerate(_answers(path, name), 1):
        lines = [Line(_plain(text), *measures) for text, *measures in page["lines"]]
        lines = [] if page["garbled"] else [line for line in lines if line.text]
        size += sum(len(line.text) for line in lines)
        guard.check(size)
        unread += [number] if page["drawn"] and not lines else []
        yield lines
    cause = "scans, or in fonts that name no characters"
    if unread and not size:
        raise InputError(f"this PDF has no text layer: its pages are {cause}", OCR, Place(name))
    if unread:
        pages = ", ".join(map(str, unread[:10])) + ", ..." * (len(unread) > 10)
        message = f"{name} has pages with no text layer, which may be {cause}: {pages}"
        warnings.warn(message, SumoWarning, stacklevel=1)


def _answers(path: Path, name: str) -> Iterator[dict[str, Any]]:
    """What `pdf_lines` says of each page."""
    program = Path(__file__).with_name("pdf_lines.py")
    limits = str(limit("pdf_megabytes")), str(limit("pdf_seconds"))
    command = [sys.executable, "-P", str(program), str(path), *limits]
    quiet = subprocess.DEVNULL
    pages, fault = 0, None
    with subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet) as process:
        try:
            for line in process.stdout or ():
                if not line.endswith(b"\n") or (fault := (answer := json.loads(line)).get("error")):
                    break
                pages += 1
                yield answer
            status = process.wait()
        finally:
            process.kill()
    place, page = Place(name), f"page {pages + 1}"
    if fault == "encrypted":
        raise InputError("the document is encrypted", UNLOCK, place)
    if fault == "damaged":
        with path.open("rb") as file:
            head = file.read(1024)
        if PDF in head:
            problem = f"the document is damaged: {page if pages else 'it'} cannot be read as PDF"
            raise InputError(problem, DAMAGED, place)
        raise not_text(head, name) or InputError("this is not a PDF file", DAMAGED, place)
    if status == -getattr(signal, "SIGXCPU", 1000):
        raise exceeded("pdf_seconds", f"the time for {page}").at(place)
    if fault or status not in (0, 1):
        # PDFium ends its process when it is refused memory.
        advice = "The file expands too much, or is damaged."
        raise exceeded("pdf_megabytes", f"the memory for {page}", advice).at(place)
    if status:
        raise InputError(f"PDFium failed on {page}", "Upgrade pypdfium2.", place)


def _plain(text: str) -> str:
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return _GLYPHS.sub(lambda glyphs: unicodedata.normalize("NFKC", glyphs[0]), text).strip()


def _paragraphs(lines: list[Line]) -> list[Paragraph]:
    """The paragraphs of a page, without its number."""
    drops = [a.baseline - b.baseline for a, b in pairwise(lines) if _alike(a, b)]
    drops = sorted(drop for drop in drops if drop > lines[0].size / 2)
    leading = drops[len(drops) // 4] if drops else 0
    found: list[Paragraph] = []
    for at, line in enumerate(lines):
        widest = max(other.width for other in lines[max(0, at - 3) : at + 2])
        if not at or _parts(lines[at - 1], line, leading, widest):
            found.append([])
        found[-1].append(line)
    heights = [line.baseline for line in lines] or [0]
    margins = (min(heights), max(heights)) if len(found) > 1 else ()
    return [
        paragraph
        for paragraph in found
        if len(paragraph) > 1
        or paragraph[0].baseline not in margins
        or not _PAGE_NUMBER.fullmatch(paragraph[0].text)
    ]


def _alike(one: Line, other: Line) -> bool:
    return abs(one.size - other.size) <= 0.1 * one.size


def _parts(above: Line, line: Line, leading: float, widest: float) -> bool:
    """Whether a paragraph ends between two lines."""
    drop = above.baseline - line.baseline
    if abs(drop) <= above.size / 2:
        return False  # a raised or lowered piece of the same line
    if not _alike(above, line):
        return True
    if drop < 0:  # the top of the next column
        return not line.text[0].islower() and (
            ends_sentence(above.text) or above.width < FULL * widest or line.width < widest / 4
        )
    if drop > 2.5 * above.size or drop > 1.25 * max(leading, above.size):
        return True
    short = above.width < (0.95 if ends_sentence(above.text) else 0.6) * widest
    return short and not line.text[0].islower()


def _across_pages(pages: Iterable[list[Paragraph]]) -> Iterator[Paragraph]:
    """Join a paragraph that runs over a page's end. Footers and headers in its way follow it."""
    held: list[Paragraph] = []
    for page in filter(None, pages):
        if joint := _joint(held, page):
            unfinished, rest = joint
            yield from held[:unfinished]
            whole = held[unfinished] + page[rest]
            page = [whole, *held[unfinished + 1 :], *page[:rest], *page[rest + 1 :]]  # noqa: PLW2901
        else:
            yield from held
        held = page
    yield from held


def _joint(before: list[Paragraph], after: list[Paragraph]) -> tuple[int, int] | None:
    """Which paragraph of a page is unfinished, and which of the next page goes on with it."""
    if not before:
        return None
    sizes: Counter[float] = Counter()
    for line in (line for paragraph in before for line in paragraph):
        sizes[line.size] += len(line.text)
    body = Line("", 0, 0, sizes.most_common(1)[0][0])
    full = FULL * max(line.width for paragraph in before for line in paragraph)
    for unfinished in reversed(range(len(before))):
        last = before[unfinished][-1]
        if _alike(body, last) and (
            len(before[unfinished]) > 1 or last.width >= full or ends_sentence(last.text)
        ):
            break
    if ends_sentence(last.text):
        return None
    for rest, paragraph in enumerate(after[:3]):
        first = paragraph[0]
        if _alike(last, first):
            is_prose = len(paragraph) > 1 or ends_sentence(first.text)
            if first.text[0].islower() or (
                is_prose and last.width >= full and last.text[-1] != ":"
            ):
                return unfinished, rest
        if len(paragraph) > 1:
            break
    return None
