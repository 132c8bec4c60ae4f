"""Extracts the paragraphs of a PDF file's text layer.

A PDF has only lines, so paragraphs are found from their spacing, size and length. Lines keep their
ends and their hyphens, which a grammar treats as it does in any hard-wrapped text.
"""

import json
import os
import re
import signal
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from tempfile import TemporaryDirectory
from typing import Any

from sumo.errors import InputError, Place, SumoError, SumoWarning
from sumo.formats.containers import DAMAGED, UNLOCK, Unpacking
from sumo.formats.input.extracts import Extract, ends_sentence
from sumo.formats.input.pdf_lines import TextLine, is_right_to_left
from sumo.formats.signatures import PDF, not_text
from sumo.limits import exceeded, limit

OCR = "Run it through optical character recognition first."
FULL = 0.8
"""A line is full if it has this share of the width of the widest one."""

_PAGE_NUMBER = re.compile(r"[-\u2013\u2014\s]*\d{1,4}(\s*/\s*\d{1,4})?[-\u2013\u2014\s]*")

Paragraph = list[TextLine]


def pdf_extracts(blocks: Iterable[bytes], guard: Unpacking) -> Iterator[Extract]:
    if find_spec("pdfminer") is None:
        raise SumoError("reading PDF needs pdfminer: pip install 'sumo-segmenter[pdf]'")
    with TemporaryDirectory() as folder:
        path = Path(folder, "document.pdf")
        with path.open("wb") as file:
            file.writelines(blocks)
        _check_whole(path, guard.name)
        for paragraph in _across_pages(map(_paragraphs, _pages(path, guard))):
            yield Extract("\n".join(line.text for line in paragraph))


def _pages(path: Path, guard: Unpacking) -> Iterator[list[TextLine]]:
    name, size = guard.name, 0
    unread: list[int] = []
    for number, page in enumerate(_answers(path, guard), 1):
        lines = [TextLine(*line) for line in page["lines"]]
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


def _check_whole(path: Path, name: str) -> None:
    """The parser would read what it can of a file that is cut short."""
    with path.open("rb") as file:
        head = file.read(1024)
        file.seek(max(0, file.seek(0, 2) - 65_536))
        tail = file.read()
    if PDF not in head:
        raise not_text(head, name) or InputError("this is not a PDF file", DAMAGED, Place(name))
    if b"%%EOF" not in tail:
        raise InputError("the document is damaged: it is cut short", DAMAGED, Place(name))


def _answers(path: Path, guard: Unpacking) -> Iterator[dict[str, Any]]:
    """What `pdf_worker` says of each page."""
    limits = limit("pdf_megabytes"), limit("pdf_seconds"), guard.most()
    program = "sumo.formats.input.pdf_worker"
    command = [sys.executable, "-P", "-m", program, str(path), *map(str, limits)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipes: dict[str, Any] = {"stdin": DEVNULL, "stdout": PIPE, "stderr": DEVNULL}
    pages, fault = 0, None
    with Popen(command, env=environment, **pipes) as process:
        try:
            for answer in (json.loads(line) for line in process.stdout or () if line[-1:] == b"\n"):
                if (fault := answer.get("end")) is None:
                    pages += 1
                    yield answer
            status = process.wait()
        finally:
            process.kill()
    place, page = Place(guard.name), f"page {pages + 1}"
    if status == -getattr(signal, "SIGXCPU", 1000):
        raise exceeded("pdf_seconds", f"the time for {page}").at(place)
    if fault == "memory":
        raise exceeded("pdf_megabytes", f"the memory that {page} expands to").at(place)
    if fault == "unpacking":
        guard.check(guard.most() + 1)
    if fault == "encrypted":
        raise InputError("the document is encrypted", UNLOCK, place)
    if fault == "damaged" or (fault == "" and not pages):
        raise InputError(f"the document is damaged: {page} cannot be read", DAMAGED, place)
    if fault is None:
        problem = f"the process that reads PDF died on {page}, with status {status}"
        raise InputError(problem, "Check that pdfminer.six is installed and up to date.", place)


def _paragraphs(lines: list[TextLine]) -> list[Paragraph]:
    """The paragraphs of a page, without its number."""
    drops = [a.baseline - b.baseline for a, b in pairwise(lines) if _alike(a, b)]
    drops = sorted(drop for drop in drops if drop > lines[0].size / 2)
    leading = drops[len(drops) // 4] if drops else 0
    found: list[Paragraph] = []
    for at, line in enumerate(lines):
        widest = max(other.width for other in lines[max(0, at - 4) : at + 4])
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


def _alike(one: TextLine, other: TextLine) -> bool:
    return abs(one.size - other.size) <= 0.1 * one.size


def _parts(above: TextLine, line: TextLine, leading: float, widest: float) -> bool:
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
    if drop > 2.5 * above.size or drop > 1.25 * max(leading, 1.2 * above.size):
        return True
    indent = above.end - line.end if is_right_to_left(line.text) else line.start - above.start
    if indent > line.size / 2 and ends_sentence(above.text):
        return not line.text[0].islower()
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
    body = TextLine("", 0, 0, 0, sizes.most_common(1)[0][0])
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
