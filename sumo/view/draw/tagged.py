"""The compact view: running text with a tag and a lemma under each word, as HTML.

The markup has classes only, so that a page which forbids inline styles can hold it.
"""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

from sumo.corpus.search.reports import is_right_to_left, visible
from sumo.formats.output.sentences import Layout, TokenView
from sumo.view.draw.cards import TAGS
from sumo.view.draw.lettering import FONTS
from sumo.view.draw.scene import sentence_spans
from sumo.view.explain.cases import Explainer
from sumo.view.explain.readings import Reading

CLOSE = 1.0
"""A word that wins by less is marked."""
_PAINTS = {
    "NOUN PROPN PER": ("#e4eefa", "#1a5291"),
    "VERB AUX": ("#fde9e4", "#9c2f1f"),
    "ADJ NUM LOC": ("#e3f3e7", "#23633a"),
    "ADV ORG": ("#f1eaf7", "#62408a"),
    "PRON DET": ("#e2f3f4", "#19626a"),
}
STYLE = f"""\
.sumo-tagged {{ padding: .2em .5em; background: #fff; color: #1c2430; font: 16px/1.3 {FONTS}; }}
.sumo-tagged .sumo-sentence, .sumo-entity, .sumo-tokens {{
  display: flex; flex-wrap: wrap; align-items: flex-start; gap: .5em .55em; max-width: 100%; }}
.sumo-tagged .sumo-sentence {{ margin: 0; padding: .6em 0; text-align: start; }}
.sumo-sentence + .sumo-sentence {{ border-top: 1px solid #dde2e9; }}
.sumo-token, .sumo-word {{ display: flex; flex-direction: column; align-items: center; }}
.sumo-token {{ max-width: 100%; overflow-wrap: anywhere; }}
.sumo-form {{ color: #1c2430; font-size: 1.1em; line-height: 1.5; white-space: pre-wrap; }}
.sumo-words {{ display: flex; flex-wrap: wrap; justify-content: center; gap: .15em; }}
.sumo-word {{ min-width: 1.2em; min-height: 1em; border-radius: 4px; }}
.sumo-tag, .sumo-type {{ padding: .1em .45em; border: 1px solid transparent; border-radius: 4px;
  background: #eef1f5; color: #4c5664; font-size: .66em; font-weight: bold; }}
.sumo-label, .sumo-lemma {{ color: #39424f; font-size: .78em; }}
.sumo-lemma {{ font-style: italic; }}
.sumo-close > .sumo-tag {{ border: 1px dashed #9a5b00; }}
.sumo-unknown > .sumo-tag::after {{ content: "?"; }}
.sumo-entity {{ gap: .3em; padding: 0 .35em .25em; border-radius: 6px; background: #fbefdd; }}
.sumo-entity .sumo-tag {{ background: #fff !important; }}
.sumo-type {{ margin-top: .6em; padding: 0; background: none; color: #7d4a00; }}
.sumo-sentence[dir="rtl"] .sumo-form {{ font-size: 1.35em; }}
.sumo-sentence[dir="rtl"] :is(.sumo-label, .sumo-lemma) {{ font-size: 1em; font-style: normal; }}
.sumo-tagged .sumo-note, .sumo-graph > summary {{ color: #5b6675; font-size: .8em; }}
.sumo-graph {{ overflow-x: auto; }}
.sumo-graph > summary {{ cursor: pointer; }}
""" + "".join(
    f'.sumo-word[data-tag="{name}"] > .sumo-tag, .sumo-entity[data-type="{name}"],'
    f' .sumo-entity[data-type="{name}"] > .sumo-type {{ background: {fill}; color: {ink}; }}\n'
    for names, (fill, ink) in _PAINTS.items()
    for name in names.split()
)


class TaggedSentence(NamedTuple):
    """A sentence's number from 1, its HTML, and how many words it has."""

    number: int
    html: str
    words: int


def tagged_html(explainers: Iterable[Explainer], sentences: range | None = None) -> str:
    """The best path of some sentences, counted from 1. It needs `STYLE`."""
    return framed([sentence.html for sentence in tagged_sentences(explainers, sentences)])


def framed(parts: Sequence[str]) -> str:
    """The other two classes keep a notebook from typesetting what stands between dollar signs."""
    return "\n".join(['<div class="sumo-tagged tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def tagged_sentences(
    explainers: Iterable[Explainer], sentences: range | None = None
) -> Iterator[TaggedSentence]:
    """No more chunks are read than the sentences need."""
    wanted, passed = sentences or range(1, 1 << 60), 0
    for explainer in explainers:
        spans = sentence_spans(explainer)
        if passed + len(spans) >= wanted.start:
            writer = _Writer(explainer)
            for number, tokens in enumerate(writer.divided(spans), passed + 1):
                if number in wanted:
                    html = writer.sentence(number, *spans[number - passed - 1], tokens)
                    yield TaggedSentence(number, html, sum(len(token.words) for token in tokens))
        passed += len(spans)
        if passed >= wanted.stop - 1:
            return


class _Writer:
    """Writes the sentences of one chunk."""

    def __init__(self, explainer: Explainer) -> None:
        self.explainer, self.document = explainer, explainer.document
        self.lattice = explainer.lattice()
        self.layout = Layout(self.document, self.document.roles)
        self.words = self.lattice.path

    def divided(self, spans: list[tuple[int, int]]) -> list[list[TokenView]]:
        """The tokens of each span."""
        shares: list[list[TokenView]] = [[] for _ in spans]
        at = 0
        for token in (token for sentence in self.layout.views() for token in sentence):
            while at + 1 < len(spans) and token.start >= spans[at][1]:
                at += 1
            for share in shares[at : at + 1]:
                share.append(token)
        return shares

    def sentence(self, number: int, start: int, end: int, tokens: list[TokenView]) -> str:
        text = self.document.text[start:end]
        parts = []
        for entity, run in groupby(tokens, self._entity_of):
            inside = "".join(map(self._token, run))
            parts.append(inside if entity is None else self._entity(entity, inside))
        if not self.lattice.graph.has_path:
            reason = (self.lattice.graph.failure or ["no path is left"])[0]
            parts = [_text("bdi", "form", " ".join(text.split())), _text("span", "note", reason)]
        direction = "rtl" if is_right_to_left(text) else "ltr"
        about = f'dir="{direction}" data-sentence="{number}" {self._span(start, end)}'
        return f'<p class="sumo-sentence" {about}>{"".join(parts)}</p>'

    def _entity_of(self, token: TokenView) -> int | None:
        found = map(self.layout.entity_of, token.words)
        return next((arc for arc in found if arc is not None), None)

    def _entity(self, number: int, tokens: str) -> str:
        arc = self.layout.entities.arc(number)
        kind = _safe("|".join(arc.symbol.values("type") or ()))
        level = _safe(self.document.roles.entities)
        about = f'data-level="{level}" {self._span(arc.start, arc.end)} data-reading="0"'
        return (
            f'<span class="sumo-entity" data-type="{kind}">'
            f'<span class="sumo-tokens">{tokens}</span>'
            f'<span class="sumo-type" {about} title="{_safe(str(arc.symbol))}">{kind}</span></span>'
        )

    def _token(self, token: TokenView) -> str:
        words = "".join(self._word(self.words[n], token) for n in token.words)
        return (
            f'<span class="sumo-token" {self._span(token.start, token.end)}>'
            f'{_text("bdi", "form", token.form)}<span class="sumo-words">{words}</span></span>'
        )

    def _word(self, word: Reading, token: TokenView) -> str:
        hidden = self.document.roles.hidden
        attrs = {name: "|".join(values) for name, values in word.symbol.attrs if name not in hidden}
        label, lemma = word.symbol.label, attrs.get("lemma", "")
        # An item with a single attribute is known by that.
        only = [*attrs.values()] if len(attrs) == 1 and not lemma else []
        tag = next(filter(None, [*map(attrs.get, TAGS), *only]), "")
        parts = [_text("bdi", "tag", tag)] if tag else []
        if label != token.form:
            parts.append(_text("bdi", "label", label))
        if lemma and lemma.casefold() != label.casefold():
            parts.append(_text("bdi", "lemma", lemma))
        if not parts:
            parts.append(_text("bdi", "tag", "·"))
        classes = "sumo-word" + " sumo-unknown" * bool(word.symbol.values("unknown"))
        title = " ".join([label, *(f"{name}={value}" for name, value in attrs.items())])
        about = f'data-level="{_safe(self.lattice.name)}" {self._span(word.start, word.end)}'
        about += f' data-reading="{word.part}" data-tag="{_safe(tag)}"'
        if rival := self.explainer.rival(self.lattice, word):
            classes += " sumo-close" * (rival[1] < CLOSE * self.explainer.unit(self.lattice))
            about += f' data-margin="{rival[1]:.2f}"'
            title += f" (wins by {rival[1]:.2f})"
        return f'<span class="{classes}" {about} title="{_safe(title)}">{"".join(parts)}</span>'

    def _span(self, start: int, end: int) -> str:
        offset = self.document.start
        return f'data-start="{offset + start}" data-end="{offset + end}"'


def _safe(text: str) -> str:
    return escape(visible(text))


def _text(tag: str, name: str, text: str) -> str:
    return f'<{tag} class="sumo-{name}">{_safe(text)}</{tag}>'
