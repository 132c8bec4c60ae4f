"""One chunk, analysed again around a user's corrections."""

import json
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from math import exp
from typing import Any, NamedTuple

from sumo.analyzer import Analyzer
from sumo.corpus.correction.rivals import Rival, Rivals, Span, shown
from sumo.corpus.training.oracle import arcs_of
from sumo.doc.core.step import Application
from sumo.doc.core.store import Store
from sumo.doc.steps.model import Model
from sumo.doc.steps.stretches import UNKNOWN, Choice, Stretch, steered
from sumo.doc.steps.taught import Taught, choose_in
from sumo.errors import InputError
from sumo.formats.input.readers import Chunk
from sumo.formats.output.sentences import Layout
from sumo.formats.saved import archive
from sumo.running.loading import CONTENT
from sumo.wfst.labels.label import Symbol

HOPELESS = 8.0
"""A reading that loses by more than this adds nothing to the doubt."""
GUESSED = 0.25
"""The odds that an unknown word needs a reading that the analyzer does not offer."""
BEFORE, AFTER = "text_before", "text_after"
CONTEXT = 200
Marks = tuple[tuple[int, bool], ...]


class Corrections(NamedTuple):
    """Choices of readings; and positions where a sentence, or a token, is to end or not to end."""

    choices: tuple[Choice, ...] = ()
    ends: Marks = ()
    cuts: Marks = ()

    def within(self, chunk: Chunk) -> "Corrections":
        """Those that lie in a chunk, with positions counted from its start."""
        first, last = chunk.start, chunk.start + len(chunk.text)
        inside = [c for c in self.choices if first <= c.start < c.end <= last]
        marks = (tuple((at - first, on) for at, on in m if first < at < last) for m in self[1:])
        return Corrections(
            tuple(Choice(c.start - first, c.end - first, c.words) for c in inside), *marks
        )

    def without(self, start: int, end: int) -> "Corrections":
        """Without the choices that overlap a span."""
        return self._replace(
            choices=tuple(c for c in self.choices if c.end <= start or c.start >= end)
        )

    def choosing(self, choice: Choice) -> "Corrections":
        others = self.without(choice.start, choice.end).choices
        return self._replace(choices=tuple(sorted([*others, choice])))

    def ending(self, position: int, ends: bool) -> "Corrections":
        return self._replace(ends=tuple((dict(self.ends) | {position: ends}).items()))

    def cutting(self, position: int, is_cut: bool) -> "Corrections":
        """The choices that touch the position no longer fit the tokens."""
        cuts = tuple((dict(self.cuts) | {position: is_cut}).items())
        return self.without(position - 1, position + 2 - is_cut)._replace(cuts=cuts)


def teachable(analyzer: Analyzer) -> Analyzer:
    """A copy of an analyzer, in which a `Taught` step stands for each model."""

    class Wrapped:
        @staticmethod
        def from_state(state: dict[str, Any]) -> Taught:
            return Taught(Model(**state))

    return Analyzer(archive.loads(analyzer.to_bytes(), CONTENT, classes={"model": Wrapped}))


class Review:
    """`sentences` holds the reading of each token. Positions count from the start of the chunk.

    If the analyzer is `teachable`, its models see the choices, and so does all that follows them.
    """

    def __init__(
        self, analyzer: Analyzer, chunk: Chunk, corrections: Corrections | None = None
    ) -> None:
        self.analyzer, self.chunk = analyzer, chunk
        self.corrections = corrections = corrections or Corrections()
        for one, other in pairwise(sorted(corrections.choices)):
            if one.end > other.start:
                raise InputError(f"two choices overlap at {chunk.text[other.start : one.end]!r}")
        self._run(chunk)
        if corrections.ends or corrections.cuts:
            self._run(chunk._replace(given=self._given()))
        graph = self.document.roles.word_level(self.document).graph
        for start, end, words in corrections.choices:
            if not Stretch(graph, start, end).find(words):
                problem = f"no word starts and ends where {chunk.text[start:end]!r} does"
                raise InputError(problem, "Cut or join the tokens there first.")

    def _run(self, chunk: Chunk) -> None:
        store, choices = Store(), self.corrections.choices
        self.applications: list[Application] = []
        store.trace = self.applications
        choose_in(store, chunk.text, choices)
        self.document = document = self.analyzer.analyse(chunk, store)
        store.trace = None
        if choices:
            level = document.roles.word_level(document)
            level.graph = steered(level.graph, choices)
        layout, hidden = Layout(document, document.roles), document.roles.hidden
        words = layout.words
        self.sentences = [
            [
                Choice(t.start, t.end, tuple(shown(words.arc(n).symbol, hidden) for n in t.words))
                for t in tokens
            ]
            for tokens in layout.views()
        ]
        self.tokens = [token for sentence in self.sentences for token in sentence]

    def _given(self) -> tuple[Any, ...]:
        """The tokens and sentences of the first run, with the corrections, as input gives them."""
        given, text = dict(self.chunk.given), self.chunk.text
        spans = list(dict.fromkeys(token[:2] for token in self.tokens))
        if self.corrections.cuts:
            if self.document.roles.tokens not in self.document:
                raise InputError("this analyzer has no level of tokens to cut or join")
            spans = _recut(spans, dict(self.corrections.cuts), text)
            given["tokens"] = [(Symbol(" ".join(text[a:b].split())), a, b) for a, b in spans]
        ends = {sentence[-1].end: True for sentence in self.sentences} | dict(self.corrections.ends)
        groups: list[list[Span]] = []
        for span in spans:
            if not groups or ends.get(groups[-1][-1][1]):
                groups.append([])
            groups[-1].append(span)
        given["sentences"] = [(Symbol(""), group[0][0], group[-1][1]) for group in groups]
        return tuple(given.items())

    def sentence_at(self, position: int) -> int:
        """The number of the first sentence that ends after a position, or else of the last."""
        ends = [tokens[-1].end for tokens in self.sentences]
        return min(bisect_right(ends, position), len(ends) - 1)

    @cached_property
    def finder(self) -> Rivals:
        return Rivals(self.document, self.applications)

    def rivals(self, start: int, end: int) -> list[Rival]:
        """The readings that overlap a span, as if no choice had been made there."""
        others = self.corrections.without(start, end)
        free = self if others == self.corrections else Review(self.analyzer, self.chunk, others)
        return free.finder.all((start, end))

    @cached_property
    def doubts(self) -> dict[Choice, float]:
        """For each token, the chance that a rival is right, if costs are taken as nats."""
        tokens = self.tokens
        best = self.document.roles.word_level(self.document).best_graph()
        guessed = {arc.end for arc in arcs_of(best) if arc.symbol.values(UNKNOWN)}
        odds = [GUESSED * (token.end in guessed) for token in tokens]
        starts, ends = [t.start for t in tokens], [t.end for t in tokens]
        own = set(tokens)
        for choice, margin in self.finder.kept(HOPELESS).items():
            if choice not in own:
                for n in range(bisect_right(ends, choice.start), bisect_left(starts, choice.end)):
                    odds[n] += exp(-margin)
        chosen = {choice[:2] for choice in self.corrections.choices}
        pairs = zip(tokens, odds, strict=True)
        return {token: 0.0 if token[:2] in chosen else x / (1 + x) for token, x in pairs}

    def doubt(self, number: int) -> float:
        """The share of a sentence's tokens that are expected to be wrong."""
        tokens = self.sentences[number]
        return sum(self.doubts[token] for token in tokens) / len(tokens)

    @cached_property
    def _blocks(self) -> list[list[str]]:
        """The lines of each sentence in CoNLL-U, from its text on."""
        blocks = [block.split("\n") for block in self.document.to_conllu().split("\n\n")[:-1]]
        dropped = "# newpar", "# newdoc", "# sent_id"
        return [[line for line in lines if not line.startswith(dropped)] for lines in blocks]

    @cached_property
    def texts(self) -> list[str]:
        """Each sentence as the grammar cleaned it, with the space that follows."""
        texts = []
        for lines in self._blocks:
            text = next(line for line in lines if line.startswith("# text = "))[len("# text = ") :]
            joined = any("SpaceAfter=No" in line.split("\t")[-1] for line in _last_token(lines))
            texts.append(text + " " * (not joined))
        return texts

    def conllu(self, number: int) -> str:
        """A sentence, with the text around it, from which its ends can be learned."""
        before = "".join(self.texts[max(0, number - 1) : number])
        after = "".join(self.texts[number + 1 : number + 2]).rstrip()
        lines = [] if number else ["# newpar"]
        for name, text in (BEFORE, before[-CONTEXT:]), (AFTER, after[:CONTEXT]):
            lines += [f"# {name} = {json.dumps(text, ensure_ascii=False)}"] if text else []
        tokens = self.sentences[number]
        words = iter([(word, len(t.words) > 1) for t in tokens for word in t.words])
        for line in self._blocks[number]:
            if line.partition("\t")[0].isdecimal():
                word, is_part = next(words)
                line = _with_misc(line, word, self.document.roles.joined * is_part)
            lines.append(line)
        return "\n".join(lines) + "\n\n"


def _recut(spans: Iterable[Span], cuts: dict[int, bool], text: str) -> list[Span]:
    joined: list[Span] = []
    for start, end in spans:
        if joined and cuts.get(joined[-1][1]) is False:
            start = joined.pop()[0]
        joined.append((start, end))
    pieces = []
    for start, end in joined:
        inside = sorted(at for at, is_cut in cuts.items() if is_cut and start < at < end)
        for first, last in pairwise([start, *inside, end]):
            piece = text[first:last]
            if piece.strip():
                pieces.append((last - len(piece.lstrip()), first + len(piece.rstrip())))
    return pieces


def _last_token(lines: Sequence[str]) -> list[str]:
    """The last word's line, and the range line that ends with that word."""
    number = lines[-1].partition("\t")[0]
    return [line for line in lines if line.partition("\t")[0].rpartition("-")[2] == number]


def _with_misc(line: str, word: Symbol, names: Sequence[str]) -> str:
    """The writer gives joined attributes for a whole token, but a model learns them by word."""
    columns, _, misc = line.rpartition("\t")
    pairs = [f"{name}={values[0]}" for name in names if (values := word.values(name))]
    return f"{columns}\t{'|'.join(pairs + [misc] * (misc != '_'))}" if pairs else line
