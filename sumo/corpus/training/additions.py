"""Finds the gold readings that a model is never offered, and decides where to offer them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sumo.corpus.correction.review import Review
from sumo.corpus.gold import Token, Word
from sumo.corpus.training.oracle import arcs_of
from sumo.corpus.training.passages import Columns, Passage, aligned
from sumo.doc.core.graph import ArcView, Graph, Origin
from sumo.doc.steps.stretches import is_column, spans_of
from sumo.doc.steps.taught import Addition
from sumo.errors import Place
from sumo.wfst.labels.label import Symbol

AGAINST_A_RULE = 3.0
"""What a reading costs that a negative rule removed: the rule is still right in most places."""
FEW = 3
"""So many cases of one change make it a rule, unless it has more than this share of exceptions."""
EXCEPTIONS = 0.2
OFFERED, REMOVED, NEW = "offered", "removed", "new"
Offers = dict[tuple[int, int], list[tuple[tuple[Symbol, ...], float | None]]]


class _Wrong(NamedTuple):
    """Gold words, and the items that the first model chose in their place."""

    words: tuple[Symbol, ...]
    over: tuple[Symbol, ...]
    after: str
    state: str
    place: Place


class Additions:
    """Call `add` with each graph that reaches a model, and then `finish`."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.wrong: list[_Wrong] = []
        self.right: list[Symbol] = []

    def add(self, passage: Passage, review: Review, path: Graph) -> None:
        """`path` is what the model chose in that review, before it was taught anything."""
        offered: Offers = {}
        for (start, end, words), margin in review.finder.all():
            offered.setdefault((start, end), []).append((words, margin))
            # For a corpus that writes the words of one token as tokens of their own.
            for word, span in zip(words, spans_of(words, path.text, start, end), strict=True):
                if span != (start, end):
                    offered.setdefault(span, []).append(((word,), margin))
        before = ["", *(arc.symbol.label for arc in arcs_of(path))]
        arcs = [arc for arc in arcs_of(path) if arc.symbol.label.strip()]
        final = {word.label for token in review.tokens for word in token.words}
        if 2 * sum(arc.symbol.label in final for arc in arcs) < len(arcs):
            return  # this model weighs something other than words
        for tokens, under in aligned(passage.paragraph.tokens, arcs):
            if not under or (under[0].start, under[-1].end) != (tokens[0][0], tokens[-1][1]):
                continue
            gold = [word for *_, token in tokens for word in token.words]
            if self.columns.agree(gold, [arc.symbol for arc in under]):
                self.right += [arc.symbol for arc in under]
            else:
                margins = [self._margins(offered, *token) for token in tokens]
                is_offered = all(set(found) - {None} for found in margins)
                state = OFFERED if is_offered else REMOVED if all(margins) else NEW
                gold, under = self._trimmed(gold, under)
                over = tuple(arc.symbol for arc in under)
                likes = over if len(over) == len(gold) else [None] * len(gold)
                words = tuple(map(self.columns.symbol, gold, likes))
                place = passage.place(tokens[0][0])
                after = before[under[0].tail].casefold()
                self.wrong.append(_Wrong(words, over, after, state, place))

    def _margins(self, offered: Offers, start: int, end: int, token: Token) -> list[float | None]:
        found = offered.get((start, end), ())
        return [margin for words, margin in found if self.columns.agree(token.words, words)]

    def _trimmed(self, gold: list[Word], under: list[ArcView]) -> tuple[list[Word], list[ArcView]]:
        """Without the words at either end that are right, so that other clitics may stand there."""
        for side, inner in (0, 1), (-1, -2):
            while (
                min(len(gold), len(under)) > 1
                and under[side].start != under[inner].start
                and gold[side].form == under[side].symbol.label
                and self.columns.agree([gold[side]], [under[side].symbol])
            ):
                del gold[side], under[side]
        return gold, under

    def finish(self, first_number: int) -> list[Addition]:
        """The widest additions that the corrections bear out: for a class, a lemma, or a form."""
        found: dict[tuple, Addition] = {}
        left = self.wrong
        for by_lemma in False, True:
            groups: dict[tuple, list[_Wrong]] = {}
            for wrong in filter(_is_one_word, left):
                (old,), (new,) = wrong.over, wrong.words
                given = tuple(pair for pair in new.attrs if pair not in old.attrs)
                key = old.values("upos"), given, by_lemma and old.values("lemma")
                groups.setdefault(key, []).append(wrong)
            for group in groups.values():
                if general := self._generalised(group, by_lemma):
                    found[general.key] = general
                    left = [wrong for wrong in left if wrong not in set(group)]
        counts = Counter(_particular(wrong).key for wrong in left)
        for wrong in left:
            addition = _particular(wrong)
            count = counts[addition.key]
            if wrong.state == REMOVED and count < FEW:
                addition = addition._replace(after=wrong.after)
            elif wrong.state == REMOVED:
                addition = addition._replace(weight=AGAINST_A_RULE)
            if wrong.state != OFFERED:
                found.setdefault(addition.key, addition)
        # A mark gives a reading a cost of its own, by which it can win in every context.
        return [
            addition if addition.weight else addition._replace(mark=str(number))
            for number, addition in enumerate(found.values(), first_number)
        ]

    def _generalised(self, group: Sequence[_Wrong], by_lemma: bool) -> Addition | None:
        """One change, for all the items that have what these have in common (Plotkin 1970)."""
        olds, news = [wrong.over[0] for wrong in group], [wrong.words[0] for wrong in group]
        kinds = {old.label.casefold() if by_lemma else old.values("lemma") for old in olds}
        if len(kinds) < (2 if by_lemma else FEW) or all(w.state == OFFERED for w in group):
            return None
        common, given = (set.intersection(*(set(s.attrs) for s in side)) for side in (olds, news))
        if by_lemma:
            common = {pair for pair in common if pair[0] in ("lemma", "upos")}
        changed = {
            name
            for old, new in zip(olds, news, strict=True)
            for name, _ in set(old.attrs) ^ set(new.attrs)
            if is_column(name)
        }
        word = Symbol("", tuple(sorted(pair for pair in given if pair[0] in changed)))
        over = Symbol("", tuple(sorted(common)))
        addition = Addition(
            (over,), (word,), tuple(sorted(changed)), None, 0, "", _origin(group[0])
        )
        explains = [addition.words_over(old)[0].attrs for old in olds] == [n.attrs for n in news]
        # A tag alone is no class, however few words of it the sentences happen to hold.
        is_narrow = len(common) > 1 and not self._has_exceptions(addition, len(group))
        return addition if explains and is_narrow else None

    def _has_exceptions(self, addition: Addition, count: int) -> bool:
        return sum(addition.stands_over(0, symbol) for symbol in self.right) > EXCEPTIONS * count


def _is_one_word(wrong: _Wrong) -> bool:
    return len(wrong.words) == len(wrong.over) == 1


def _particular(wrong: _Wrong) -> Addition:
    over = tuple(
        Symbol(s.label.casefold(), tuple(pair for pair in s.attrs if pair[0] == "upos"))
        for s in wrong.over
    )
    words = (Symbol("", wrong.words[0].attrs),) if _is_one_word(wrong) else wrong.words
    return Addition(over, words, None, None, 0, "", _origin(wrong))


def _origin(wrong: _Wrong) -> Origin:
    return Origin("a correction", wrong.place)
