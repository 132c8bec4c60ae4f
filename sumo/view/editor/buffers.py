"""Scripts as an editor has them: perhaps not saved, not in NFC, and with syntax errors."""

import os
import re
from bisect import bisect_right
from functools import cached_property, lru_cache
from pathlib import Path
from unicodedata import is_normalized, normalize

from sumo.errors import SumoError
from sumo.formats.decoding import read_text
from sumo.lang.syntax import tree
from sumo.lang.syntax.parser import parse_script
from sumo.view.editor.highlighting import BLOCK_COMMENT, COMMENT, ESCAPE, STRING, Kind, pieces

MOST_REPAIRS = 8
Point = tuple[int, int]
"""A line and a column, from 1, as in a `Place`: the column counts the code points of NFC."""
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Script:
    """One version of a file. `written` are its lines as they stand, and `lines` those in NFC."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.written = re.split(r"\r\n|\r|\n", text)
        self.lines = [normalize("NFC", line) for line in self.written]
        self.text = "\n".join(self.lines)

    @cached_property
    def parsed(self) -> tuple[tree.Node, ...] | SumoError:
        return _parsed(self.text, self.path)

    @cached_property
    def statements(self) -> tuple[tree.Node, ...]:
        """Those of the script once its faulty lines are left blank, or else of its good start."""
        lines, found = list(self.lines), self.parsed
        for repair in range(2 * MOST_REPAIRS):
            if not isinstance(found, SumoError):
                return found
            faulty = min(found.place.line if found.place else 1, len(lines)) - 1
            if repair < MOST_REPAIRS:
                # A line that ends too soon shows only on the next one.
                before = found.place.source[: found.place.column - 1] if found.place else ""
                earlier = [n for n in range(faulty) if self.code[n].strip() and lines[n]]
                is_next = not before.strip() and earlier and _is_open(self.code[earlier[-1]])
                lines[earlier[-1] if is_next else faulty] = ""
            else:
                del lines[faulty:]
            found = _parsed("\n".join(lines), self.path)
        return ()

    @cached_property
    def colours(self) -> list[list[tuple[int, int, Kind]]]:
        """For each line, its coloured pieces, by their offsets in it."""
        starts = [0, *(found.end() for found in re.finditer("\n", self.text))]
        lines: list[list[tuple[int, int, Kind]]] = [[] for _ in starts]
        for start, end, kind in pieces(self.text):
            for n in range(bisect_right(starts, start) - 1, bisect_right(starts, end - 1)):
                last = min(end - starts[n], len(self.lines[n]))
                lines[n].append((max(0, start - starts[n]), last, kind))
        return lines

    @cached_property
    def code(self) -> list[str]:
        """The lines with comments blanked, and with a quote for each character of a string."""
        fillers = {COMMENT: " ", BLOCK_COMMENT: " ", STRING: '"', ESCAPE: "\\"}
        lines = []
        for line, colours in zip(self.lines, self.colours, strict=True):
            letters = list(line)
            for start, end, kind in colours:
                if kind in fillers:
                    letters[start:end] = fillers[kind] * (end - start)
            lines.append("".join(letters))
        return lines

    def point(self, line: int, character: int, encoding: str) -> Point:
        """From the editor's position, which counts from 0 in the units of an encoding."""
        line = min(line, len(self.lines) - 1)
        codec, size = _UNITS[encoding]
        before = self.written[line].encode(codec, "replace")[: character * size]
        return line + 1, len(normalize("NFC", before.decode(codec, "ignore"))) + 1

    def position(self, point: Point, encoding: str) -> tuple[int, int]:
        line = min(max(point[0], 1), len(self.lines)) - 1
        written, count = self.written[line], max(point[1], 1) - 1
        if not is_normalized("NFC", written):
            ends = range(len(written) + 1)
            count = bisect_right(ends, count, key=lambda n: len(normalize("NFC", written[:n]))) - 1
        codec, size = _UNITS[encoding]
        return line, len(written[:count].encode(codec, "replace")) // size


class Buffers:
    """The scripts that are open in the editor, and behind them those on the disk."""

    def __init__(self) -> None:
        self.open: dict[Path, Script] = {}

    def update(self, path: Path, text: str) -> None:
        self.open[identity(path)] = Script(identity(path), text)

    def script(self, path: Path | str) -> Script:
        path = identity(path)
        return self.open.get(path) or _stored(path, read_text(path, likely=("cp1252",)))


def identity(path: Path | str) -> Path:
    """A file that is a link keeps its own folder, from which its imports start."""
    return Path(os.path.realpath(Path(path).parent), Path(path).name)


_stored = lru_cache(maxsize=256)(Script)


def _parsed(text: str, path: Path) -> tuple[tree.Node, ...] | SumoError:
    try:
        return parse_script(text, str(path))
    except SumoError as error:
        return error


def _is_open(code: str) -> bool:
    return not code.rstrip().endswith((";", "{", "}", ","))
