r"""The syntax of Apertium's stream: `^cats/cat<n><pl>/cat<vblex><pri>$ [<b>]^Xy/*Xy$`.

A lexical unit, which is Apertium's name for a cohort, stands between `^` and `$`. Everything else
is a blank, and a blank in square brackets (a superblank) holds the document's formatting. A
backslash takes the special meaning from the character after it.
"""

import re
import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

from sumo.errors import Place, SumoWarning
from sumo.formats.input.readers import Chunk, wrong_format
from sumo.formats.lines import Position
from sumo.formats.streams.cohorts import (
    CACHED,
    ChunkCollector,
    SourceCohort,
    TaggedLemma,
    Words,
    one_line,
    tagged_lemma,
)
from sumo.limits import exceeded

_UNIT = r"\^(?:[^\\^$\0\n]++|\\[^\0])*+"
_BRACKETED = r"(?:[^\\\]]++|\\.)*+"
_BLANK = rf"\[\[{_BRACKETED}\]\]|\[(?!\[){_BRACKETED}\]|[^\\\[^\0\n]++|\\.|[\0\n]"
_PIECE = re.compile(rf"{_UNIT}\$|{_BLANK}", re.DOTALL)
_OPEN_UNIT = re.compile(rf"{_UNIT}\\?")
BLANKS = re.compile(rf"(?:{_BLANK})*+", re.DOTALL)

# cg-conv writes CG-3's tags `<W:1.5>` and `#1->2` between angle brackets with no escape.
_TAG = r"<(?:<[^<>]*+>|(?:\\.|->(?=[0-9])|[^\\<>])*+)>"
_PART = re.compile(rf"{_TAG}|\\.|[^\\</+]++|.", re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_SPECIAL = re.compile(r"[\\^$/<>@\[\]{}]")
_SPECIAL_IN_TAG = re.compile(r"[\\^$<>]")
_MARKUP = re.compile(r"<[^<>]*>|\S")
_QUEUE = re.compile(r"(?<=.)#[ '-][^+]*$")
_LINE_ENDS = {"line": 1, "paragraph": 2}


def unescaped(text: str) -> str:
    return _ESCAPE.sub(r"\1", text) if "\\" in text else text


def escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text)


def characters_of(blank: str) -> str:
    """What a blank adds to the text. Of a superblank, that is only the white space outside tags."""
    return "".join(map(_characters, _PIECE.findall(blank)))


def _characters(piece: str) -> str:
    if piece[0] == "[":
        return "" if piece[1] == "[" else _MARKUP.sub("", piece)
    return piece[-1] if piece[0] == "\\" else piece.replace("\0", "")


def read_apertium(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    """A chunk ends with its line or paragraph, as `unit` says, and at a null character."""
    collector, position = ChunkCollector("apertium", name), Position(name)
    rest, line_ends, seen_text, seen_unit = "", 0, False, False
    for piece in chain(filter(None, pieces), [""]):
        text, at = rest + piece, 0
        while found := _PIECE.match(text, at):
            source, at = found[0], found.end()
            if source[0] == "^" and (parsed := _parse_unit(source)):
                if collector.is_long():
                    yield collector.take(position.place())
                collector.add_cohort(parsed[0], source, 1, 1 + parsed[1])
                position.passed(source)
                line_ends, seen_unit = 0, True
                continue
            characters = " " if source[0] == "^" else _characters(source)
            collector.add_blank(source, characters)
            position.passed(source)
            line_ends += characters.count("\n")
            seen_text = seen_text or bool(characters.strip())
            if source == "\0" or (collector.cohorts and line_ends >= _LINE_ENDS.get(unit, 1e9)):
                yield collector.take(position.place())
        rest = text[at:]
        if rest:
            _check_unfinished(rest, not piece, position.place(), collector.most)
    if collector.size:
        yield collector.take(position.place())
    if seen_text and not seen_unit:
        message = f"{name} has no ^lexical unit$, so it is not the output of an Apertium analyzer"
        warnings.warn(message, SumoWarning, stacklevel=1)


def _check_unfinished(rest: str, ended: bool, place: Place, most: int) -> None:
    """Refuse the text that could not be parsed, unless more input may yet complete it."""
    if rest[0] == "^":
        what, hopeless = "this ^ has no $", not _OPEN_UNIT.fullmatch(rest)
    else:
        what, hopeless = "this [ has no ]" if rest[0] == "[" else "nothing follows this \\", False
    if ended or hopeless:
        raise wrong_format("Apertium's stream", what, place)
    if len(rest) > most:
        raise exceeded("chunk", "the length of a lexical unit or a superblank").at(place)


@lru_cache(CACHED)
def _parse_unit(source: str) -> tuple[SourceCohort, int] | None:
    """A cohort and the length of its form in the source; None if it has no visible form."""
    fields: list[list[str]] = [[]]
    for part in _PART.findall(source, 1, len(source) - 1):
        if part == "/":
            fields.append([])
        else:
            fields[-1].append(part)
    head, *others = fields
    written = "".join(head[: next((n for n, part in enumerate(head) if _is_tag(part)), None)])
    form = unescaped(written)
    if not others and (len(written) < len(source) - 2 or written.startswith("*")):
        # A tagger leaves one reading and no form, so the lemma must stand for the form.
        words = _parse_reading(head)
        form = form.removeprefix("*") if words[0].unknown else form
        cohort = SourceCohort(form, (), "", ((words, source[1:-1]),))
    else:
        tags = [part for tag in filter(_is_tag, head) for part in unescaped(tag[1:-1]).split()]
        readings = tuple((_parse_reading(parts), "".join(parts)) for parts in others if parts)
        # An empty field is no reading. It stays with the head, to be written again.
        cohort = SourceCohort(form, tuple(tags), "".join(head) + "/" * others.count([]), readings)
    return (cohort, len(written)) if form.strip() else None


def _is_tag(part: str) -> bool:
    return part[0] == "<" and len(part) > 1


def _parse_reading(parts: list[str]) -> Words:
    """A `+` after a tag starts another word. Text after the tags (`# part`) joins the lemma."""
    words: list[tuple[list[str], list[str]]] = [([], [])]
    for part in parts:
        lemma, tags = words[-1]
        if _is_tag(part):
            tags.append(unescaped(part[1:-1]))
        elif part == "+" and tags:
            words.append(([], []))
        else:
            lemma.append(unescaped(part))
    starred = parts[0][0] == "*"
    return tuple(
        tagged_lemma("".join(lemma), tags, starred and len(words) == 1) for lemma, tags in words
    )


class ApertiumSyntax:
    """How to write the parts of a lexical unit."""

    name = "apertium"

    def head(self, form: str, tags: tuple[str, ...] = ()) -> str:
        return one_line(escaped(form) + self._tags(tags))

    def reading(self, words: Words) -> str:
        return one_line("+".join(map(self._word, words)))

    def cohort(self, head: str, readings: list[str]) -> str:
        return f"^{'/'.join([head, *readings] if head else readings)}$"

    def _word(self, word: TaggedLemma) -> str:
        if word.unknown:
            return f"*{escaped(word.lemma)}"
        # lt-proc writes the invariable part of a multiword after the tags.
        queue = _QUEUE.search(word.lemma)
        cut = queue.start() if queue else len(word.lemma)
        lemma = escaped(word.lemma[:cut])
        if lemma.startswith("*"):
            lemma = f"\\{lemma}"
        return lemma + self._tags(word.tags) + escaped(word.lemma[cut:])

    def _tags(self, tags: tuple[str, ...]) -> str:
        return "".join("<" + _SPECIAL_IN_TAG.sub(r"\\\g<0>", tag) + ">" for tag in tags)
