"""Uses a morphology with tags of its own as evidence for a corpus's readings.

After MElt (Denis and Sagot 2009), which takes a lexicon's tags as features of a tagger.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import exp, log
from typing import Any, NamedTuple

from sumo.doc.core.graph import ArcView, Graph, characters
from sumo.doc.core.graph_builder import build
from sumo.doc.core.paths import settle
from sumo.doc.core.step import Step
from sumo.doc.guessing.affixes import Tag
from sumo.wfst.labels.label import Symbol

MOST_ANALYSES = 40
LEAST_SHARE = 0.03
TAGS_AN_ANALYSIS = 4
COMPOUND = "+"


class Parse(NamedTuple):
    """What the morphology says of a word. A compound has its last part's tags, and no lemma."""

    lemma: str
    tags: str


class Correspondence(NamedTuple):
    """So many words with the morphology's `tags` have this tag, and this edit of its lemma."""

    tags: str
    remove: str
    add: str
    tag: Tag
    words: int


def parses(morphology: Any, store: Any, word: str) -> list[Parse]:
    graph = morphology(characters(store, word))
    found = set()
    for arc in map(graph.arc, range(len(graph))):
        if arc.head == graph.nodes - 1:
            lemma, tags = (_value(arc.symbol, name) for name in ("lemma", "tags"))
            found.add(Parse("", f"{COMPOUND} {tags}".strip()) if arc.tail else Parse(lemma, tags))
    simple = [parse for parse in found if parse.lemma]
    return sorted(simple or found)[:MOST_ANALYSES]


def _value(symbol: Symbol, name: str) -> str:
    return (symbol.values(name) or ("",))[0]


class TagMapping:
    """The probability of each of a corpus's tags, given a run of the morphology's tags."""

    def __init__(self, rows: Iterable[Correspondence]) -> None:
        self.runs: dict[str, Counter[Tag]] = defaultdict(Counter)
        self.singles: dict[Tag, Counter[str]] = defaultdict(Counter)
        self.totals: Counter[Tag] = Counter()
        # By the morphology's first tag, which is usually the part of speech, and by UPOS.
        self.edits: dict[tuple[str, str], Counter[tuple[str, str]]] = defaultdict(Counter)
        for tags, remove, add, tag, words in rows:
            self.runs[tags][tag] += words
            self.totals[tag] += words
            self.singles[tag].update(dict.fromkeys(tags.split(), words))
            self.edits[tags.partition(" ")[0], tag.upos][remove, add] += words
        self.known = {single for singles in self.singles.values() for single in singles}
        self.shares = lru_cache(1 << 12)(self._shares)

    def _shares(self, tags: str) -> dict[Tag, float]:
        """The likeliest first. A rare run of tags is judged by its single tags (naive Bayes)."""
        present = set(tags.split()) & self.known
        scores = {tag: self._score(tag, present) for tag in self.totals if present}
        best = max(scores.values(), default=0)
        guessed = {tag: exp(score - best) for tag, score in scores.items()}
        seen, total = self.runs.get(tags, Counter()), sum(guessed.values())
        shares = {
            tag: (seen[tag] + guessed.get(tag, 0) / (total or 1)) / (seen.total() + 1)
            for tag in sorted(self.totals)
        }
        return dict(sorted(((t, s) for t, s in shares.items() if s > 1e-3), key=lambda p: -p[1]))

    def _score(self, tag: Tag, present: set[str]) -> float:
        singles, total = self.singles[tag], self.totals[tag]
        return log(total) + sum(
            log(((singles[one] if one in present else total - singles[one]) + 0.05) / (total + 0.1))
            for one in sorted(present | singles.keys())
        )

    def lemma(self, parse: Parse, tag: Tag) -> str:
        """The morphology's lemma, as the corpus would write it."""
        edits = self.edits.get((parse.tags.partition(" ")[0], tag.upos), Counter())
        for (remove, add), _ in edits.most_common():
            if parse.lemma.endswith(remove) and len(remove) < len(parse.lemma):
                return parse.lemma.removesuffix(remove) + add
        return parse.lemma


class Backing(Step):
    """Gives the readings of `readings`, then those that only the morphology suggests.

    Each has `support`, from 0 for the likeliest tag of some analysis to `no`; `class_support`, the
    same for its UPOS alone; `lemma_support`; and `parsed`, the parts of speech of all the analyses.
    """

    def __init__(self, readings: Any, morphology: Any, rows: Iterable[Any], origin: Any) -> None:
        self.readings, self.morphology, self.origin = readings, morphology, origin
        self.rows: list[Any] = [(*row[:3], tuple(row[3]), row[4]) for row in rows]

    def bind(self, store: Any) -> TagMapping:
        return TagMapping(
            Correspondence(tags, remove, add, Tag(*tag), words)
            for tags, remove, add, tag, words in self.rows
        )

    def run(self, graph: Graph) -> Graph:
        given = settle(self.readings(graph))
        word = graph.spelling(range(len(graph))) if graph.linear else ""
        found = parses(self.morphology, graph.store, word) if word else []
        if not found or given.nodes != 2:
            return given
        whole = ArcView(0, 1, Symbol(word), 0, graph.arc(0).start, graph.arc(len(graph) - 1).end)
        offered = [given.arc(number) for number in range(len(given))]
        arcs = list(self._backed(whole, offered, found, self.bound(graph.store)))
        sources = [range(len(graph))] * len(arcs)
        return build(graph.store, graph.text, graph.offset, arcs, 1, graph, sources)

    def _backed(
        self, whole: ArcView, offered: list[ArcView], found: list[Parse], mapping: TagMapping
    ) -> Iterator[ArcView]:
        tags: dict[str, float] = defaultdict(float)
        classes: dict[str, float] = defaultdict(float)
        lemmas: dict[str, set[str]] = defaultdict(set)
        suggested: dict[tuple[str, str], Tag] = {}
        parsed = set()
        for parse in found:
            by_class: dict[str, float] = defaultdict(float)
            for rank, (tag, share) in enumerate(mapping.shares(parse.tags).items()):
                by_class[tag.upos] += share
                tags[tag.text] = max(tags[tag.text], share)
                if share >= LEAST_SHARE and parse.lemma:
                    lemmas[lemma := mapping.lemma(parse, tag)].add(tag.upos)
                    if rank < TAGS_AN_ANALYSIS:
                        suggested[tag.text, lemma] = tag
            for upos, share in by_class.items():
                classes[upos] = max(classes[upos], share)
            parsed.add(parse.tags.partition(" ")[0])
        for arc in offered:
            suggested.pop((_value(arc.symbol, "tag"), _value(arc.symbol, "lemma")), None)
        listed = any(arc.symbol.values("entry") for arc in offered)
        has_lemmas = not offered or any(arc.symbol.values("lemma") for arc in offered)
        for (_, lemma), tag in suggested.items():
            attrs = tag.attributes() | {"guessed" if listed else "unknown": ("yes",)}
            attrs |= {"odds": ("parsed",)} | ({"lemma": (lemma,)} if has_lemmas else {})
            symbol = Symbol(whole.symbol.label, tuple(sorted(attrs.items())))
            offered.append(whole._replace(symbol=symbol, weight=2, origin=self.origin))
        smalls = {lemma.lower() for lemma in lemmas}
        for arc in offered:
            tag_text, upos, lemma = (_value(arc.symbol, name) for name in ("tag", "upos", "lemma"))
            agreement = "case" if lemma.lower() in smalls else "no" if lemmas else "none"
            if lemma in lemmas:
                agreement = "yes" if upos in lemmas[lemma] else "other"
            notes = {
                "support": (_band(tags[tag_text]),),
                "class_support": (_band(classes[upos]),),
                "lemma_support": (agreement,),
                "parsed": tuple(sorted(parsed)),
            }
            attrs = dict(arc.symbol.attrs) | notes
            yield arc._replace(symbol=Symbol(arc.symbol.label, tuple(sorted(attrs.items()))))

    def state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("readings", "morphology", "rows", "origin")}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Backing":
        return cls(**state)


def _band(share: float) -> str:
    return str(min(5, int(-1.5 * log(min(1, share))))) if share else "no"
