"""Writing the streams of VISL CG-3 and Apertium: a cohort for each token of the best path.

If the input was a stream too, the text between its cohorts is kept, and so is the very spelling of
each reading that the grammar has left unchanged.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from sumo.doc.core.store import Store
from sumo.formats.output.cohort_text import CohortText
from sumo.formats.output.sentences import Layout
from sumo.formats.output.token_readings import Cohort, Cohorts, TokenReading
from sumo.formats.roles import Roles
from sumo.formats.streams import apertium, cg3
from sumo.formats.streams.cohorts import (
    Stream,
    TaggedLemma,
    Words,
    bare_tags,
)
from sumo.wfst.labels.label import Symbol


class StreamWriter:
    """Writes the format `cg`, `cg-bare` or `apertium`, and remembers the items of one store."""

    def __init__(self, store: Store, format: str, roles: Roles) -> None:
        self.store, self.roles = store, roles
        self.bare, self.is_cg = format != "cg", format != "apertium"
        self.syntax = cg3.CgSyntax() if self.is_cg else apertium.ApertiumSyntax()
        self.chunk_end = "\n" if roles.chunk == "line" else "\n\n"
        self.words: dict[tuple[int, bool], TaggedLemma] = {}
        self.text = CohortText(self)

    def write(self, layout: Layout, cohorts: Cohorts, stream: Stream | None) -> bytes:
        if stream:
            listed = [cohort for sentence in cohorts for cohort in sentence]
            parts = self._over_stream(layout, listed, stream)
            return "".join(parts).encode("utf-8", "backslashreplace")
        if self.is_cg:
            return self.text.write(cohorts, f"{cg3.FLUSH}\n", False)
        return self.text.write(cohorts, "", True) + self.chunk_end.encode()

    def cohort(self, layout: Layout, cohort: Cohort) -> str:
        return self._new_cohort(cohort, self._readings(layout, cohort, False))

    def blank(self, characters: str) -> str:
        """What Apertium's stream has for the characters between two tokens."""
        return apertium.escaped(characters.replace("\0", "\ufffd"))

    def _over_stream(self, layout: Layout, cohorts: list[Cohort], stream: Stream) -> Iterator[str]:
        """The cohorts of the output, each at its place among the blanks of the input."""
        blanks = self._blanks(stream)
        if not layout.words.has_path:
            # The grammar has left no path, which gets a warning. The input must not be lost.
            for number, source in enumerate(stream.cohorts):
                readings = [words for words, _ in source.readings]
                yield blanks[number] + self._from_source(stream, number, readings, False)
            yield blanks[-1]
            return
        starts, ends = [span[0] for span in stream.spans], [span[1] for span in stream.spans]
        written = 0
        weighted = any(w.weight for c in cohorts for reading in c.readings for w in reading.words)
        for cohort in cohorts:
            token = cohort.token
            first, last = bisect_right(ends, token.start), bisect_left(starts, token.end)
            yield from blanks[written : first + 1]
            same = last == first + 1 and stream.spans[first] == (token.start, token.end)
            readings = self._readings(layout, cohort, True)
            if same:
                yield self._from_source(stream, first, readings, weighted)
            else:
                yield self._new_cohort(cohort, readings)
            yield from self.strays(layout, cohort, True)
            # Where a rule has joined tokens, the formatting between them follows the whole.
            inside = range(max(written, first + 1), last)
            yield from (blanks[n] for n in inside if blanks[n] not in (" ", ": \n"))
            written = max(written, first + 1, last)
        yield from blanks[written:]

    def _blanks(self, stream: Stream) -> list[str]:
        if stream.format == self.syntax.name:
            return stream.blanks
        if self.is_cg:
            return list(map(cg3.from_apertium_blank, stream.blanks))
        blanks = [cg3.to_apertium_blank(lines, stream.spaces_given) for lines in stream.blanks]
        if stream.spaces_given or not stream.cohorts:
            return blanks
        return [blanks[0], *(f" {blank}" for blank in blanks[1:-1]), blanks[-1] + self.chunk_end]

    def _readings(self, layout: Layout, cohort: Cohort, from_stream: bool) -> list[Words]:
        """Readings that differ only in attributes that are not written become one."""
        entities = [self._entity(layout, word) for word in cohort.token.words]
        return list(dict.fromkeys(self._words(r, entities, from_stream) for r in cohort.readings))

    def strays(self, layout: Layout, cohort: Cohort, from_stream: bool) -> Iterator[str]:
        """A cohort cannot hold a word that crosses its edges, but CG-3 passes on other lines."""
        if isinstance(self.syntax, cg3.CgSyntax):
            for stray in cohort.strays:
                start, end = (layout.words.offset + at for at in stray[:2])
                word = self.word(stray.words[0].item, from_stream)
                yield f"# {start}-{end} {self.syntax.word(word)}\n"

    def _new_cohort(self, cohort: Cohort, readings: list[Words]) -> str:
        head = self.syntax.head(cohort.token.form)
        return self.syntax.cohort(head, list(map(self.syntax.reading, readings)))

    def _from_source(
        self, stream: Stream, number: int, readings: list[Words], weighted: bool
    ) -> str:
        """Readings keep the order of the input, except that weights put the best one first."""
        source = stream.cohorts[number]
        copies = stream.format == self.syntax.name
        unchanged = [
            (words, text if copies else self.syntax.reading(words))
            for words, text in source.readings
        ]
        kept, known = set(readings), {words for words, _ in unchanged}
        if not source.readings:
            known = {(TaggedLemma(source.form, (), True),)}  # it stood in for no reading at all
        texts = [text for words, text in unchanged if words in kept]
        texts += [self.syntax.reading(words) for words in readings if words not in known]
        if weighted and len(texts) > 1:
            best = next((text for words, text in unchanged if words == readings[0]), None)
            texts.insert(0, texts.pop(texts.index(best or self.syntax.reading(readings[0]))))
        head = source.head if copies else self.syntax.head(source.form, source.tags)
        return self.syntax.cohort(head, texts)

    def _words(self, reading: TokenReading, entities: list[str], from_stream: bool) -> Words:
        words = [self.word(word.item, from_stream) for word in reading.words]
        if any(entities):
            if len(entities) != len(words):
                entities = [""] * (len(words) - 1) + entities[-1:]
            words = [
                word._replace(tags=(*word.tags, tag))
                if tag and not word.unknown and tag not in word.tags
                else word
                for word, tag in zip(words, entities, strict=True)
            ]
        return tuple(words) if from_stream else self.with_invariable_part(words)

    def with_invariable_part(self, words: list[TaggedLemma]) -> Words:
        """A transducer's `take<vblex># care` is two words in Sumo, and one lemma in a stream."""
        *others, last = words
        if not (self.bare and others and others[-1].tags) or last.tags or last.unknown:
            return tuple(words)
        sign = "#" if last.lemma.startswith(("-", "'")) else "# "
        return (*others[:-1], others[-1]._replace(lemma=others[-1].lemma + sign + last.lemma))

    def word(self, item: int, from_stream: bool) -> TaggedLemma:
        if (word := self.words.get((item, from_stream))) is None:
            symbol = self.store.symbol(item)
            names = {name for name, _ in symbol.attrs}
            # Tags that came in bare go out bare.
            bare = self.bare or (from_stream and ("tags" in names or names <= {"lemma", "unknown"}))
            word = bare_tags(symbol, self.roles) if bare else _named_tags(symbol)
            self.words[item, from_stream] = word
        return word

    def _entity(self, layout: Layout, word: int) -> str:
        arc = layout.entity_of(word)
        if arc is None:
            return ""
        part = "I" if word and layout.entity_of(word - 1) == arc else "B"
        return _tag(f"NER={part}-{dict(layout.entities.arc(arc).symbol.attrs)['type'][0]}")


def _named_tags(symbol: Symbol) -> TaggedLemma:
    """An item as its lemma, its part of speech, and `name=value` for each other attribute."""
    attrs = dict(symbol.attrs)
    lemma = next(iter(attrs.pop("lemma", ())), symbol.label)
    tags = [*attrs.pop("upos", ()), *(f"{name}={v}" for name in attrs for v in attrs[name])]
    return TaggedLemma(lemma, tuple(map(_tag, tags)))


def _tag(text: str) -> str:
    return "_".join(text.split())
