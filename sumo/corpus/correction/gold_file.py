"""The CoNLL-U file that corrected sentences are saved to. Whatever else it holds stays as it is."""

import json
import os
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from sumo.corpus.correction.review import AFTER, BEFORE
from sumo.corpus.gold import REMEDY, Sentence, paragraphs, parse_sentences
from sumo.errors import InputError, Place
from sumo.formats.files import FilePath, atomic_write, file_error

TREE = slice(6, 9)
"""HEAD, DEPREL and DEPS, which Sumo does not write."""
_OWN_COMMENT = re.compile(rf"#\s*(newpar\s*$|(text|{BEFORE}|{AFTER})\s*=)")


class Entry(NamedTuple):
    """A sentence of the file, its lines as written, and the text that stood around it."""

    sentence: Sentence
    text: str
    lines: list[str]
    before: str
    after: str
    opens: bool
    """Whether it does not go on from the entry before."""

    @property
    def rows(self) -> list[list[str]]:
        return [line.split("\t") for line in self.lines if not line.startswith("#")]

    def says(self, other: "Entry") -> bool:
        """Whether two entries have the same tokens and readings."""
        return [row[:6] + row[9:10] for row in self.rows] == [r[:6] + r[9:10] for r in other.rows]


def squeezed(text: str) -> str:
    return "".join(text.split())


def parse_entries(text: str, name: str) -> list[Entry]:
    try:
        sentences = list(parse_sentences(text, name))
    except InputError as error:
        raise InputError(error.message, REMEDY, error.place) from None
    lines, entries = re.split(r"\r\n?|\n", text), []
    for sentence in sentences:
        first = last = sentence.place.line - 1
        while last < len(lines) and lines[last].strip():
            last += 1
        own = lines[first:last]
        before, after = (_context(own, key, sentence.place) for key in (BEFORE, AFTER))
        opens = bool(before) or any(re.match(r"#\s*new(par|doc)\b", line) for line in own)
        written = next(paragraphs([sentence])).chunk.text
        entries.append(Entry(sentence, written, own, before, after, opens))
    return entries


def _context(lines: Sequence[str], key: str, place: Place) -> str:
    for line in lines:
        if found := re.match(rf"#\s*{key}\s*=(.*)", line):
            with suppress(ValueError, RecursionError):
                if isinstance(text := json.loads(found[1]), str):
                    return text
            raise InputError(f"{key} is not a string in double quotes", "", place)
    return ""


class GoldFile:
    """Each change reads the file afresh, under a lock, and is on the disk when it returns."""

    def __init__(self, path: FilePath) -> None:
        self.name, self.path = os.fspath(path), Path(os.path.realpath(path))
        self._turn = threading.Lock()
        self._parsed: tuple[str, list[Entry]] = "", []
        if self.name == "-" or (self.path.exists() and not self.path.is_file()):
            raise InputError(f"{self.name} is not a file", "Corrections are saved in a file.")
        if not os.access(self.path.parent, os.W_OK):
            raise InputError(f"cannot write {self.name}: its folder is missing or read-only")
        self.entries()

    def text(self) -> str:
        return self._read().removeprefix("\ufeff")

    def entries(self) -> list[Entry]:
        return self._entries(self.text())

    def save(self, block: str, texts: Sequence[str], number: int) -> None:
        """Save sentence `number` of a chunk whose sentences are `texts`.

        It replaces an entry with the same text, and those that an earlier cut of the chunk gave.
        """
        (new,) = parse_entries(block, "the sentence")
        whole = squeezed("".join(texts))
        start, end = [0, *accumulate(len(squeezed(text)) for text in texts)][number : number + 2]
        with self._locked():
            text = self._read()
            stale = [
                entry
                for entry in self._entries(text.removeprefix("\ufeff"))
                if squeezed(entry.text) == whole[start:end] or _overlaps(entry, whole, start, end)
            ]
            self._write(text, stale, _inheriting(new, stale))

    def remove(self, sentence: str) -> None:
        with self._locked():
            text = self._read()
            entries = self._entries(text.removeprefix("\ufeff"))
            stale = [entry for entry in entries if squeezed(entry.text) == squeezed(sentence)]
            for entry in filter(_has_tree, stale):
                raise _tree_lost(entry)
            if stale:
                self._write(text, stale, [])

    def _entries(self, text: str) -> list[Entry]:
        parsed = self._parsed
        if parsed[0] != text:
            parsed = self._parsed = text, parse_entries(text, self.name)
        return parsed[1]

    def _read(self) -> str:
        try:
            return self.path.read_bytes().decode()
        except FileNotFoundError:
            return ""
        except OSError as error:
            raise file_error("read", self.name, error) from error
        except UnicodeDecodeError:
            raise InputError(f"{self.name} is not in UTF-8", "CoNLL-U always is.") from None

    def _write(self, text: str, stale: Sequence[Entry], new: list[str]) -> None:
        """The new lines take the place of the first stale entry, or else come last."""
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise InputError(f"cannot write {self.name}: it is read-only")
        mark = "\ufeff" * text.startswith("\ufeff")
        ending = found[0] if (found := re.search(r"\r\n?|\n", text)) else "\n"
        lines = re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text.removeprefix(mark))
        if lines and not lines[-1].endswith(("\r", "\n")):
            lines[-1] += ending
        lines += [ending] * bool(lines and lines[-1].strip())
        at = len(lines)
        for entry in reversed(stale):
            at = entry.sentence.place.line - 1
            del lines[at : at + len(entry.lines) + 1]
        lines[at:at] = [line + ending for line in [*new, ""]] if new else []
        with atomic_write(self.path) as file:
            file.write((mark + "".join(lines)).encode())
            file.flush()
            os.fsync(file.fileno())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """The lock is on the folder, since the file is replaced and no other may be made."""
        with self._turn:
            if os.name != "posix":
                yield
                return
            import fcntl

            try:
                folder = os.open(self.path.parent, os.O_RDONLY)
            except OSError as error:
                raise file_error("write", self.name, error) from error
            try:
                with suppress(OSError):
                    fcntl.flock(folder, fcntl.LOCK_EX)
                yield
                with suppress(OSError):
                    os.fsync(folder)
            finally:
                os.close(folder)


def _overlaps(entry: Entry, whole: str, start: int, end: int) -> bool:
    """Whether an entry was saved from this very chunk, over part of a span."""
    before, own, after = map(squeezed, (entry.before, entry.text, entry.after))
    sought, at = before + own + after, -1
    while entry.opens and (at := whole.find(sought, at + 1)) >= 0:
        first = at + len(before)
        is_there = (before or not at) and (after or at + len(sought) == len(whole))
        if is_there and first < end and first + len(own) > start:
            return True
    return False


def _has_tree(entry: Entry) -> bool:
    return any(cell.strip() != "_" for row in entry.rows for cell in row[TREE])


def _tree_lost(entry: Entry) -> InputError:
    problem = "this sentence has a dependency tree, which the change would lose"
    return InputError(problem, "Edit it in the file.", entry.sentence.place)


def _inheriting(new: Entry, stale: Sequence[Entry]) -> list[str]:
    """The lines of an entry, with the comments and the tree of those that it replaces."""
    comments = [x for e in stale[:1] for x in e.lines if x[0] == "#" and not _OWN_COMMENT.match(x)]
    rows = new.rows
    for entry in filter(_has_tree, stale):
        if [row[:2] for row in entry.rows] != [row[:2] for row in rows]:
            raise _tree_lost(entry)
        for row, old in zip(rows, entry.rows, strict=True):
            row[TREE] = old[TREE]
    return [*comments, *(x for x in new.lines if x[0] == "#"), *map("\t".join, rows)]
