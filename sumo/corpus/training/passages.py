"""Corrected sentences in their context, and where an analysis differs from them."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from sumo.corpus.correction.gold_file import Entry
from sumo.corpus.correction.review import Review
from sumo.corpus.gold import SENTENCES_A_PARAGRAPH, Paragraph, Token, Word, paragraphs
from sumo.doc.steps.stretches import Choice, is_column
from sumo.errors import Place
from sumo.formats.roles import Roles
from sumo.wfst.labels.label import Symbol

FEATURES = "features"
Placed = tuple[int, int, Token]


class Passage(NamedTuple):
    """A paragraph of which only the part from `start` to `end` has gold."""

    paragraph: Paragraph
    start: int
    end: int

    def place(self, position: int) -> Place:
        pairs = zip(self.paragraph.sentences[::-1], self.paragraph.ends[::-1], strict=False)
        places = [sentence.place for sentence, end in pairs if position < end]
        return places[-1] if places else self.paragraph.sentences[-1].place


def passages(entries: Sequence[Entry]) -> list[Passage]:
    """Sentences that follow one another in the file are joined, as for training."""
    runs: list[list[Entry]] = []
    for entry in entries:
        if not runs or entry.opens or runs[-1][-1].after or len(runs[-1]) == SENTENCES_A_PARAGRAPH:
            runs.append([])
        runs[-1].append(entry)
    return list(map(_passage, runs))


def _passage(run: list[Entry]) -> Passage:
    chunk, tokens, ends, sentences = next(paragraphs([entry.sentence for entry in run]))
    before, after = run[0].before, run[-1].after
    space = " " * bool(after and tokens[-1][2].space)
    shift = len(before)
    paragraph = Paragraph(
        chunk._replace(text=before + chunk.text + space + after),
        [(start + shift, end + shift, token) for start, end, token in tokens],
        [len(before.rstrip())] * bool(before) + [end + shift for end in ends],
        sentences,
    )
    return Passage(paragraph, shift, shift + len(chunk.text))


class Columns:
    """Compares gold words with items, in what both the gold and the analyzer give.

    A blank lemma or tag says nothing, and neither do the features of a file that has none. What
    most gold words have, and the analyzer never gives, is passed over too.
    """

    def __init__(self, gold: Sequence[Passage], given: set[str], roles: Roles) -> None:
        self.misc = [name for name in (*roles.misc, *roles.joined) if is_column(name)]
        self._compared: dict[tuple[int, Symbol], bool] = {}
        words = [w for p in gold for *_, token in p.paragraph.tokens for w in token.words]
        given = given | {FEATURES for name in given if name[:1].isupper()}
        self.unused = {
            name
            for name in ("lemma", "upos", "xpos", FEATURES)
            if name not in given and 2 * sum(bool(getattr(w, name)) for w in words) > len(words)
        }
        self.unused |= set() if any(word.features for word in words) else {FEATURES}

    def symbol(self, word: Word, like: Symbol | None = None) -> Symbol:
        """A gold word as an item. What it leaves open is taken from `like`."""
        attrs = {
            name: values
            for name, values in (like.attrs if like else ())
            if _is_written(name, values)
            and (FEATURES in self.unused or name in self.misc or not name[:1].isupper())
        }
        for name in "lemma", "upos", "xpos":
            value = getattr(word, name)
            if value and name not in self.unused and value not in attrs.get(name, ()):
                attrs[name] = (value,)
        if FEATURES not in self.unused:
            attrs |= {name: tuple(sorted(v.split(","))) for name, v in word.features.items()}
        attrs |= {name: (word.misc[name],) for name in self.misc if name in word.misc}
        return Symbol(word.form, tuple(sorted(attrs.items())))

    def agree(self, gold: Sequence[Word], items: Sequence[Symbol]) -> bool:
        """A token of one word is known by its span, and the words inside one by their forms."""
        return len(gold) == len(items) and all(
            self._has_columns(word, item)
            and (len(gold) == 1 or word.form.casefold() == item.label.casefold())
            for word, item in zip(gold, items, strict=True)
        )

    def _has_columns(self, word: Word, item: Symbol) -> bool:
        """A word holds dicts, so it is known by its identity. The passages keep it alive."""
        key = id(word), item
        if key not in self._compared:
            own = {pair for pair in item.attrs if _is_written(*pair)}
            self._compared[key] = set(self.symbol(word, item).attrs) == own
        return self._compared[key]


def _is_written(name: str, values: tuple[str, ...]) -> bool:
    return is_column(name) and bool(values)


class Difference(NamedTuple):
    """A token that the analyzer reads otherwise, or with `ends` not None, a sentence end."""

    place: Place
    start: int
    end: int
    text: str
    wanted: tuple[Symbol, ...] = ()
    found: tuple[Symbol, ...] = ()
    ends: bool | None = None
    is_cut: bool = True
    """Whether the analyzer cuts the text there as the gold does."""


def differences(passage: Passage, review: Review, columns: Columns) -> Iterator[Difference]:
    """A corpus may write the words of one token as tokens of their own: that is no difference."""
    text = passage.paragraph.chunk.text
    for tokens, under in aligned(passage.paragraph.tokens, review.tokens):
        start, end = tokens[0][0], tokens[-1][1]
        gold = [word for *_, token in tokens for word in token.words]
        words = words_over(under, start, end)
        if not columns.agree(gold, words):
            likes = words if len(words) == len(gold) else ()
            wanted = tuple(columns.symbol(*pair) for pair in zip_longest(gold, likes))
            is_cut = bool(likes) or len(tokens) == len(under) == 1
            yield Difference(passage.place(start), start, end, text, wanted, words, None, is_cut)
    ends, wanted_ends = {s[-1].end for s in review.sentences}, set(passage.paragraph.ends)
    for start, end, _ in passage.paragraph.tokens:
        if (end in ends) != (end in wanted_ends):
            yield Difference(passage.place(start), start, end, text, ends=end in wanted_ends)


def aligned(tokens: Sequence[Placed], others: Sequence[Any]) -> Iterator[tuple[list[Placed], list]]:
    """The shortest runs of gold tokens, each with the arcs or tokens that overlap no other run."""
    inner = {at for other in others for at in range(other.start + 1, other.end)}
    run: list[Placed] = []
    for token in tokens:
        run.append(token)
        if token[1] not in inner or token is tokens[-1]:
            yield run, [one for one in others if one.start < token[1] and one.end > run[0][0]]
            run = []


def words_over(tokens: Sequence[Choice], start: int, end: int) -> tuple[Symbol, ...]:
    return tuple(word for t in tokens if t.start < end and t.end > start for word in t.words)
