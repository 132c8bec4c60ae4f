"""A morphological transducer that serves as a lexicon, with the meanings of its tags."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from sumo.doc.lexicon.tag_parser import TagParser
from sumo.errors import Place
from sumo.wfst.lookahead.lookup_table import LookupTable

LEMMA = "lemma"
TAGS = "tags"

Attributes = dict[str, tuple[str, ...]]


class Tag(NamedTuple):
    """`name` is bare: `Pl` for `+Pl`.

    The transducer writes it as one of `symbols`, or a character at a time as one of `spellings`.
    """

    name: str
    symbols: tuple[str, ...]
    spellings: tuple[str, ...]
    attrs: Attributes
    weight: float
    ends_word: bool


class Analysed(NamedTuple):
    """One reading of a form: what the transducer wrote, and the attributes of each of its words."""

    analysis: str
    words: list[Attributes]
    weight: float


class TransducerLexicon:
    """`table` reads spellings and writes analyses. Each character of `boundaries` ends a word."""

    def __init__(
        self,
        table: LookupTable,
        tags: Iterable[Iterable[Any]],
        boundaries: str,
        name: str = "",
        place: Place | None = None,
    ) -> None:
        self.table = table
        self.tags = [Tag(*tag) for tag in tags]
        self.boundaries = boundaries
        self.name = name
        self.place = place
        # A parser serves one lookup at a time, so each thread takes one from here.
        self._idle: list[TagParser] = []

    def attributes(self, tags: tuple[int, ...]) -> Attributes:
        """What a word's tags say. Where two set the same attribute, the later one wins."""
        attrs: Attributes = {}
        for number in tags:
            attrs |= self.tags[number].attrs
        if tags:
            attrs[TAGS] = (" ".join([self.tags[number].name for number in tags]),)
        return attrs

    def lookup(self, form: str) -> list[Analysed]:
        try:
            parser = self._idle.pop()
        except IndexError:
            parser = TagParser(self)
        found = parser.analyse(form)
        self._idle.append(parser)
        return [
            Analysed(analysis, [self._word(*word) for word in words], weight)
            for analysis, words, weight in found
        ]

    def _word(self, lemma: str, tags: tuple[int, ...]) -> Attributes:
        return self.attributes(tags) | ({LEMMA: (lemma,)} if lemma else {})

    def __contains__(self, form: str) -> bool:
        return bool(self.lookup(form))

    def sizes(self) -> dict[str, int]:
        table = self.table
        sizes = {"states": table.state_count, "arcs": table.arc_count, "tags": len(self.tags)}
        return {**sizes, "bytes": table.size_in_bytes()}

    def __repr__(self) -> str:
        sizes = ", ".join([f"{size:,} {name}" for name, size in self.sizes().items()])
        return f"<lexicon {self.name}: {sizes}>" if self.name else f"<lexicon: {sizes}>"

    def state(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("table", "boundaries", "name", "place")}
        return {"tags": [tuple(tag) for tag in self.tags], **fields}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "TransducerLexicon":
        lexicon = cls(**state)
        if not isinstance(lexicon.table, LookupTable):
            raise TypeError("a lexicon has no transducer")
        return lexicon
