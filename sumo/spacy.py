"""Sumo in a spaCy pipeline: as its tokenizer, or as a component after another tokenizer.

Both set lemmas, tags, features, sentences and entities, where the grammar gives them. spaCy has no
tokens of several words: such a token has its words' lemmas, its content word's tag, and the words
in `token._.sumo_words`.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from sumo.analysis import Analysis
from sumo.analyzer import Analyzer, load
from sumo.doc.items import Item
from sumo.errors import SumoError
from sumo.formats.input.readers import read_plain
from sumo.formats.output.sentences import Layout
from sumo.formats.universal import content_word
from sumo.running.loading import shipped_names
from sumo.wfst.labels.label import Symbol

try:
    from spacy.language import Language
    from spacy.parts_of_speech import IDS
    from spacy.tokens import Doc, Token
    from spacy.util import filter_spans, registry
except ImportError:
    raise SumoError("sumo.spacy needs spaCy: pip install 'sumo-segmenter[spacy]'") from None

SAVED = "analyzer.sumoc"

if not Token.has_extension("sumo_words"):
    Token.set_extension("sumo_words", default=None)


class _Saving:
    """An analyzer that goes to disk with its pipeline, unless it is a shipped one as it ships.

    `spacy.load` first makes a component from its settings, and only then gives it its files. The
    user's script may be gone by then, so a failure to load it is kept until the analyzer is needed.
    """

    def __init__(self, grammar: str | Analyzer, params: dict[str, Any] | None = None) -> None:
        self._is_shipped = not params and grammar in shipped_names()
        self._loaded: Analyzer | SumoError
        try:
            self._loaded = (
                grammar if isinstance(grammar, Analyzer) else load(grammar, **(params or {}))
            )
        except SumoError as error:
            self._loaded = error

    @property
    def analyzer(self) -> Analyzer:
        if isinstance(self._loaded, SumoError):
            raise self._loaded
        return self._loaded

    def to_bytes(self, **_: Any) -> bytes:
        return b"" if self._is_shipped else self.analyzer.to_bytes()

    def from_bytes(self, data: bytes, **_: Any) -> Self:
        if data:
            self._loaded, self._is_shipped = Analyzer.from_bytes(data), False
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        saved = Path(path, SAVED)
        if self._is_shipped:
            saved.unlink(missing_ok=True)
        else:
            saved.parent.mkdir(parents=True, exist_ok=True)
            self.analyzer.save(saved)

    def from_disk(self, path: str | Path, **_: Any) -> Self:
        if Path(path, SAVED).exists():
            self._loaded, self._is_shipped = load(Path(path, SAVED)), False
        return self


class Tokenizer(_Saving):
    """Makes a `Doc` whose text is exactly the input."""

    def __init__(
        self, vocab: Any, grammar: str | Analyzer, params: dict[str, Any] | None = None
    ) -> None:
        super().__init__(grammar, params)
        self.vocab = vocab

    def pipe(self, texts: Iterable[str], **_: Any) -> Iterator[Doc]:
        return map(self, texts)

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
        return _annotated(Doc(self.vocab, words=words, spaces=spaces), layouts, True)


class Annotator(_Saving):
    """Analyses a `Doc` and keeps its tokens. Without `overwrite`, it only fills what is blank."""

    def __init__(
        self, grammar: str | Analyzer, params: dict[str, Any] | None = None, overwrite: bool = True
    ) -> None:
        super().__init__(grammar, params)
        self.overwrite = overwrite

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
        return _annotated(doc, layouts, self.overwrite)


@registry.tokenizers("sumo.Tokenizer.v1")
def make_tokenizer(
    grammar: str, params: dict[str, Any] | None = None
) -> Callable[[Language], Tokenizer]:
    return lambda nlp: Tokenizer(nlp.vocab, grammar, params)


@Language.factory("sumo", default_config={"params": {}, "overwrite": True})
def make_component(
    nlp: Language, name: str, grammar: str, params: dict[str, Any], overwrite: bool
) -> Annotator:
    return Annotator(grammar, params, overwrite)


def _pieces(text: str, spans: list[tuple[int, int]]) -> Iterator[str]:
    """The tokens, and what lies between them."""
    at = 0
    for start, end in [*spans, (len(text), len(text))]:
        yield from re.findall(r"\s+|\S+", text[at:start])
        if start < end:
            yield text[start:end]
        at = end


def _annotated(doc: Doc, layouts: list[tuple[Analysis, Layout]], overwrite: bool) -> Doc:
    by_start = {token.idx: token for token in doc}
    openers, entities = {0}, []
    for chunk, layout in layouts:
        for sentence in layout.views():
            openers.add(chunk.start + sentence[0].start)
            for view in sentence:
                if (token := by_start.get(chunk.start + view.start)) is not None:
                    words = [Item(layout.words, number) for number in view.words]
                    _describe(token, words, {*chunk.roles.misc, *chunk.roles.joined}, overwrite)
        for item in (Item(layout.entities, number) for number in range(len(layout.entities))):
            if kind := _first(item, "type"):
                entities.append(doc.char_span(item.start, item.end, kind, alignment_mode="expand"))
    has_own = overwrite and any(chunk.roles.sentences in chunk for chunk, _ in layouts)
    if not doc.has_annotation("DEP") and (has_own or not doc.has_annotation("SENT_START")):
        # Blank space before the first sentence belongs to it.
        openers.discard(next((token.idx for token in doc if not token.is_space), 0))
        for token in doc:
            token.is_sent_start = token.i == 0 or token.idx in openers
    if any(chunk.roles.entities in chunk for chunk, _ in layouts):
        # As with spaCy's own recognizer, an earlier entity wins over one that overlaps it.
        free = (span for span in entities if span and not any(t.ent_type for t in span))
        doc.ents = filter_spans([*doc.ents, *free])
    return doc


def _describe(token: Token, words: list[Item], claimed: set[str], overwrite: bool) -> None:
    """What the grammar does not give is filled with a stand-in only if it is blank."""
    content = words[content_word([word.symbol for word in words])]
    upos, xpos = _first(content, "upos"), _first(content, "xpos")
    features = {
        name: ",".join(values)
        for word in [*reversed(words), content]
        for name, values in word.symbol.attrs
        if "A" <= name[:1] <= "Z" and values and name not in claimed
    }
    if not token.lemma or (overwrite and any(_first(word, "lemma") for word in words)):
        token.lemma_ = " ".join(_first(word, "lemma") or word.label for word in words)
    # Earlier features stay, unless the grammar gives another part of speech with its own.
    known = upos in IDS and upos not in ("", "X")
    retagged = overwrite and known and token.pos_ not in ("", upos)
    if retagged or not token.pos:
        token.pos_ = upos if upos in IDS else "X"
    if not token.tag or (overwrite and xpos):
        token.tag_ = xpos or upos
    earlier = {} if retagged and features else token.morph.to_dict()
    merged = earlier | features if overwrite else earlier or features
    token.set_morph(merged)  # type: ignore[attr-defined]
    if len(words) > 1:
        token._.sumo_words = [{"label": word.label, **word.attrs} for word in words]


def _first(item: Item, name: str) -> str:
    return next((values[0] for key, values in item.symbol.attrs if key == name and values), "")
