"""What the two streams have in common: cohorts, and how their readings become items and back.

A cohort is a token with its readings. A reading is one or more words, and a word is a lemma with
tags. The readers keep the source text of each part, so that the writers can copy whatever a grammar
has not changed.
"""

import math
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from sumo.errors import Place
from sumo.formats.input.chunks import LONG
from sumo.formats.input.readers import Chunk, Run
from sumo.formats.roles import Roles
from sumo.formats.universal import UPOS
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

CACHED = 20_000
"""How many distinct cohorts or words are remembered after parsing."""

_NAMED = re.compile(r"([^\W\d][\w\[\]]*)=(.+)")
_WEIGHT = re.compile(r"<?W:([-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)>?")
_OWN_ATTRIBUTES = ("lemma", "tags", "tag")
_UNWRITABLE = {0: "\ufffd"} | dict.fromkeys(map(ord, "\t\n\v\f\r\x85\u2028\u2029"), " ")


class TaggedLemma(NamedTuple):
    """One word of a reading. The lemma of an unknown word starts with a star, and has no tags."""

    lemma: str
    tags: tuple[str, ...] = ()
    unknown: bool = False


Words = tuple[TaggedLemma, ...]


class SourceCohort(NamedTuple):
    """A cohort as it was read. `head` is the source text of its form and of the form's own tags."""

    form: str
    tags: tuple[str, ...]
    head: str
    readings: tuple[tuple[Words, str], ...]
    """The words of each reading, in the order of the text, and its source text."""


class Stream(NamedTuple):
    """The cohorts of one chunk, with the span of each one's form."""

    format: str
    cohorts: list[SourceCohort]
    spans: list[tuple[int, int]]
    blanks: list[str]
    """The source text before each cohort, and after the last."""
    spaces_given: bool = True
    """False for a CG stream that does not say where the text had spaces."""


def tagged_lemma(lemma: str, tags: Sequence[str], starred: bool) -> TaggedLemma:
    if starred and len(lemma) > 1 and not tags:
        return TaggedLemma(lemma[1:], (), True)
    return TaggedLemma(lemma, tuple(part for tag in tags for part in tag.split()))


def tag_attributes(tags: Sequence[str]) -> dict[str, set[str]]:
    """`tags` keeps their order, `tag` lets a rule test one, and `name=value` is an attribute."""
    if not tags:
        return {}
    attrs = {"tags": {" ".join(tags)}, "tag": set(tags)}
    for found in filter(None, map(_NAMED.fullmatch, tags)):
        if found[1] not in _OWN_ATTRIBUTES:
            attrs.setdefault(found[1], set()).add(found[2])
    if not _NAMED.fullmatch(tags[0]):
        attrs.setdefault("upos" if tags[0] in UPOS else "xpos", {tags[0]})
    return attrs


def _symbol(label: str, attrs: dict[str, set[str]]) -> Symbol:
    return Symbol(label, tuple((name, tuple(sorted(attrs[name]))) for name in sorted(attrs)))


@lru_cache(CACHED)
def items_of(cohort: SourceCohort) -> list[tuple[tuple[Symbol, ...], float]]:
    """The items and the weight of each distinct reading. A cohort with none is an unknown word."""
    readings = dict.fromkeys(words for words, _ in cohort.readings)
    found = []
    for words in readings or [(TaggedLemma(cohort.form, (), True),)]:
        symbols = []
        for lemma, tags, unknown in words:
            attrs = {"lemma": {lemma}, **tag_attributes(tags)}
            if unknown:
                attrs["unknown"] = {"yes"}
            # A stream does not say how the words of a reading share out the form.
            symbols.append(_symbol(lemma if lemma and len(words) > 1 else cohort.form, attrs))
        found.append((tuple(symbols), _weight(words)))
    return found


def _weight(words: Words) -> float:
    """HFST repeats a reading's weight on each of its words, so only the last one counts."""
    for word in reversed(words):
        for found in filter(None, map(_WEIGHT.fullmatch, word.tags)):
            if math.isfinite(weight := float(found[1])) and abs(weight) < 1e100:
                return weight
    return 0


def bare_tags(symbol: Symbol, roles: Roles) -> TaggedLemma:
    """An item as a lemma with bare tags: those of its attribute `tags`, or else all its values."""
    attrs = dict(symbol.attrs)
    lemma = next(iter(attrs.pop("lemma", ())), symbol.label)
    if "tags" in attrs:
        tags = [tag for value in attrs["tags"] for tag in value.split()]
        # A part of speech of UD's was derived from the tags, and is not one of them.
        tags[:0] = [tag for tag in attrs.get("upos", ()) if tag not in UPOS and tag not in tags]
    elif attrs.pop("unknown", None) == ("yes",):
        return TaggedLemma(lemma, (), True)
    else:
        left_out = {*roles.hidden, *roles.misc, *roles.joined}
        names = sorted(
            attrs.keys() - left_out, key=lambda name: (name != "upos", name != "xpos", name)
        )
        tags = [
            name if value.lower() in ("yes", "true") else value
            for name in names
            for value in attrs[name]
        ]
    named = [f"{n}={v}" for n in roles.misc if n not in _OWN_ATTRIBUTES for v in attrs.get(n, ())]
    tags = ["_".join(tag.split()) for tag in tags + [tag for tag in named if tag not in tags]]
    return TaggedLemma(lemma, tuple(filter(None, tags)))


def one_line(text: str) -> str:
    """A form, a lemma or a tag without the characters that would end a line or flush a stream."""
    return text if text.isprintable() else text.replace("\r\n", " ").translate(_UNWRITABLE)


def ends_sentence(cohort: SourceCohort) -> bool:
    """Apertium tags the end of a sentence `sent`. Otherwise the form must tell."""
    if cohort.readings and all("sent" in words[-1].tags for words, _ in cohort.readings):
        return True
    return not cohort.form[-1].isalnum() and bool(_full_stop().fullmatch(cohort.form))


@cache
def _full_stop() -> Any:
    import regex

    return regex.compile(r"\p{Sentence_Terminal}+")


class ChunkCollector:
    """Gathers the source text, the cohorts and the characters of one chunk after another.

    The chunks follow each other with nothing between them, so that every blank is in one.
    """

    def __init__(self, format: str, name: str) -> None:
        self.format, self.most = format, limit("chunk")
        self.start, self.place = 0, Place(name, 1, 1)
        self._clear()

    def _clear(self) -> None:
        self.size = 0
        self.source: list[str] = []
        self.runs: list[Run] = []
        self.cohorts: list[SourceCohort] = []
        self.spans: list[tuple[int, int]] = []
        self.blanks: list[list[str]] = [[]]

    def add_source(self, source: str) -> None:
        self.source.append(source)
        self.size += len(source)
        if self.size > self.most:
            raise exceeded("chunk", "the length of a chunk of the stream").at(self.place)

    def add_blank(self, source: str, characters: str) -> None:
        """Text between cohorts, and the characters that a reader of the text would see there."""
        if characters:
            self.runs.append((characters, self.size, self.size + len(source)))
        self.blanks[-1].append(source)
        self.add_source(source)

    def add_cohort(self, cohort: SourceCohort, source: str, start: int, end: int) -> None:
        """`start` and `end` say where the form is in `source`."""
        span = self.size + start, self.size + end
        self.runs.append((cohort.form, *span))
        self.spans.append(span)
        self.cohorts.append(cohort)
        self.blanks.append([])
        self.add_source(source)

    def is_long(self) -> bool:
        """Whether to cut before the next cohort: after a sentence if possible, or else anywhere."""
        if not self.cohorts or self.size < min(LONG, self.most // 16):
            return False
        return ends_sentence(self.cohorts[-1]) or self.size > min(8 * LONG, self.most // 2)

    def take(self, next_place: Place, spaces_given: bool = True) -> Chunk:
        blanks = list(map("".join, self.blanks))
        stream = Stream(self.format, self.cohorts, self.spans, blanks, spaces_given)
        tokens = [
            (_symbol(cohort.form, tag_attributes(cohort.tags)), *span)
            for cohort, span in zip(self.cohorts, self.spans, strict=True)
        ]
        runs = self.runs
        if not spaces_given:
            runs = sorted(
                runs + [(" ", at - 1, at) for at, _ in self.spans[1:]], key=lambda r: r[1]
            )
        text, given = "".join(self.source), (("tokens", tokens),)
        chunk = Chunk(text, self.start, self.place, runs, given, stream=stream)
        self.start, self.place = self.start + self.size, next_place
        self._clear()
        return chunk
