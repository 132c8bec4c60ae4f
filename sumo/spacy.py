"""Sumo in a spaCy pipeline: as its tokenizer, or as a component after another tokenizer.

Both set lemmas, tags, features, sentences and entities. spaCy has no tokens of several words: such
a token has its words' lemmas, its first word's tag, and the words in `token._.sumo_words`.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any

from sumo.analysis import Analysis
from sumo.analyzer import Analyzer, load
from sumo.doc.items import Item
from sumo.errors import SumoError
from sumo.formats.input.readers import read_plain
from sumo.formats.output.sentences import Layout
from sumo.wfst.labels.label import Symbol

try:
    from spacy.language import Language
    from spacy.parts_of_speech import IDS
    from spacy.tokens import Doc, Token
    from spacy.util import DummyTokenizer, filter_spans, registry
except ImportError:
    raise SumoError("sumo.spacy needs spaCy: pip install 'sumo-segmenter[spacy]'") from None

if not Token.has_extension("sumo_words"):
    Token.set_extension("sumo_words", default=None)


class Tokenizer(DummyTokenizer):
    """Makes a `Doc` whose text is exactly the input."""

    def __init__(self, vocab: Any, analyzer: Analyzer) -> None:
        self.vocab = vocab
        self.analyzer = analyzer

    def __call__(self, text: str) -> Doc:
        layouts = [(chunk, Layout(chunk, chunk.roles)) for chunk in self.analyzer(text).chunks]
        spans = {
            (chunk.start + token.start, chunk.start + token.end)
            for chunk, layout in layouts
            for sentence in layout.views()
            for token in sentence
        }
        words: list[str] = []
        spaces: list[bool] = []
        for piece in _pieces(text, sorted(spans)):
            if piece[0] == " " and spaces and not spaces[-1] and not words[-1].isspace():
                spaces[-1], piece = True, piece[1:]
            if piece:
                words.append(piece)
                spaces.append(False)
        return _annotated(Doc(self.vocab, words=words, spaces=spaces), layouts)


class Annotator:
    """Analyses a `Doc` and keeps its tokens."""

    def __init__(self, analyzer: Analyzer) -> None:
        self.analyzer = analyzer

    def __call__(self, doc: Doc) -> Doc:
        tokens = [token for token in doc if not token.is_space]
        starts = [token.idx for token in tokens]
        layouts = []
        for chunk in read_plain([doc.text], "<text>", self.analyzer.unit):
            start, end = chunk.start, chunk.start + len(chunk.text)
            marks = [
                (Symbol(token.text), token.idx - start, min(token.idx + len(token), end) - start)
                for token in tokens[bisect_left(starts, start) : bisect_left(starts, end)]
            ]
            document = self.analyzer.analyse(chunk._replace(given=(("tokens", marks),)))
            layouts.append((document, Layout(document, document.roles)))
        return _annotated(doc, layouts)


@registry.tokenizers("sumo.Tokenizer.v1")
def make_tokenizer(
    grammar: str, params: dict[str, Any] | None = None
) -> Callable[[Language], Tokenizer]:
    return lambda nlp: Tokenizer(nlp.vocab, load(grammar, **(params or {})))


@Language.factory("sumo", default_config={"params": {}})
def make_component(nlp: Language, name: str, grammar: str, params: dict[str, Any]) -> Annotator:
    return Annotator(load(grammar, **params))


def _pieces(text: str, spans: list[tuple[int, int]]) -> Iterator[str]:
    """The tokens, and what lies between them."""
    at = 0
    for start, end in [*spans, (len(text), len(text))]:
        yield from re.findall(r"\s+|\S+", text[at:start])
        if start < end:
            yield text[start:end]
        at = end


def _annotated(doc: Doc, layouts: list[tuple[Analysis, Layout]]) -> Doc:
    by_start = {token.idx: token for token in doc}
    openers, entities = {0}, []
    for chunk, layout in layouts:
        for sentence in layout.views():
            openers.add(chunk.start + sentence[0].start)
            for view in sentence:
                if (token := by_start.get(chunk.start + view.start)) is not None:
                    words = [Item(layout.words, number) for number in view.words]
                    _describe(token, words, {*chunk.roles.misc, *chunk.roles.joined})
        for item in (Item(layout.entities, number) for number in range(len(layout.entities))):
            if kind := _first(item, "type"):
                entities.append(doc.char_span(item.start, item.end, kind, alignment_mode="expand"))
    if not doc.has_annotation("DEP"):
        # Blank space before the first sentence belongs to it.
        openers.discard(next((token.idx for token in doc if not token.is_space), 0))
        for token in doc:
            token.is_sent_start = token.i == 0 or token.idx in openers
    if any(chunk.roles.entities in chunk for chunk, _ in layouts):
        doc.ents = filter_spans(span for span in entities if span is not None)
    return doc


def _describe(token: Token, words: list[Item], claimed: set[str]) -> None:
    token.lemma_ = " ".join(_first(word, "lemma") or word.label for word in words)
    upos = _first(words[0], "upos")
    token.pos_ = upos if upos in IDS else "X"
    token.tag_ = _first(words[0], "xpos") or upos
    features = {
        name: ",".join(values)
        for word in reversed(words)
        for name, values in word.symbol.attrs
        if "A" <= name[:1] <= "Z" and values and name not in claimed
    }
    token.set_morph(features)  # type: ignore[attr-defined]
    if len(words) > 1:
        token._.sumo_words = [{"label": word.label, **word.attrs} for word in words]


def _first(item: Item, name: str) -> str:
    return next((values[0] for key, values in item.symbol.attrs if key == name and values), "")
