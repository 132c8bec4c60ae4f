"""What a drawing of a document shows: for each passage, the cards of each level."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from sumo.corpus.search.reports import is_right_to_left
from sumo.doc.core.paths import best_path
from sumo.doc.core.relations import common_ancestor, lineage
from sumo.errors import InputError, LimitError
from sumo.limits import exceeded, limit
from sumo.view.draw.cards import LONGEST, TEXT, Card, Run
from sumo.view.draw.lettering import is_bound, isolated
from sumo.view.draw.stacks import Stacks
from sumo.view.explain.cases import Explainer
from sumo.view.explain.readings import BEST, KEPT, Lattice, Reading
from sumo.wfst.labels.label import Symbol

HOPELESS = 4.0
"""Where costs are negative log probabilities, a path that loses by this is 55 times less likely."""


class Choice(NamedTuple):
    """What to draw. `sentences` count from 1; `stack` is about the most readings over a word.

    A rival that loses by more than `margin` is hidden. With None, that is HOPELESS, unless
    `readings` says which to draw.
    """

    levels: Sequence[str] | None = None
    sentences: range | None = None
    readings: str | int | None = None
    removed: bool = False
    attributes: Sequence[str] | None = None
    stack: int = 5
    margin: float | None = None


class Band(NamedTuple):
    """One level. `base` is the number of the band that its relations go to; -1 is the text.

    Levels with no part in the output formats have the roles `even` and `odd` in turn.
    """

    name: str
    role: str
    cards: list[Card]
    base: int
    note: str = ""


class Passage(NamedTuple):
    """Some sentences of one chunk. Spans count from the start of `text`, which is at `offset`.

    It leaves out the `folded` levels, and `hopeless` readings, which lose by more than `margin`.
    """

    text: str
    offset: int
    source: list[Card]
    bands: list[Band]
    right_to_left: bool
    folded: list[str]
    hopeless: int
    margin: float


def passages(explainers: Iterable[Explainer], choice: Choice) -> list[Passage]:
    """The chosen sentences, as passages. No more chunks are read than they need."""
    found: list[Passage] = []
    passed = size = 0
    for explainer in explainers:
        spans = sentence_spans(explainer)
        wanted = choice.sentences or range(1, 1 << 60)
        chosen = [span for n, span in enumerate(spans, passed + 1) if n in wanted]
        passed += len(spans)
        if chosen:
            step = _PassageBuilder(explainer, choice, chosen[0][0], chosen[-1][1])
            size += step.size
            if size > limit("drawn_items"):
                raise _too_large()
            found.append(step.passage())
        if passed >= wanted.stop - 1:
            break
    if not found:
        if not passed:
            raise InputError("there is no text to draw")
        raise InputError(f"there is no sentence {wanted.start}", f"The text has {passed:,}.")
    return found


def sentence_spans(explainer: Explainer) -> list[tuple[int, int]]:
    """Spans that cover the whole chunk. It is one sentence if the analyzer finds none."""
    document = explainer.document
    level = document.get(document.roles.sentences)
    arcs = explainer.record.arcs(best_path(level.graph)) if level else []
    starts = sorted({arc.start for arc in arcs[1:]} | {0})
    spans = zip(starts, [*starts[1:], len(document.text)], strict=True)
    return list(spans) if document.text.strip() else []


class _PassageBuilder:
    """Makes the cards for the readings between two positions of a chunk."""

    def __init__(self, explainer: Explainer, choice: Choice, start: int, end: int) -> None:
        self.explainer, self.choice, self.start, self.end = explainer, choice, start, end
        self.text, self.roles = explainer.document.text, explainer.document.roles
        names = list(explainer.lattices)
        usual = names[1:] or names
        chosen = {
            explainer.lattice(n).name for n in (usual if choice.levels is None else choice.levels)
        }
        self.names = sorted(chosen, key=lambda n: (n == self.roles.sentences, names.index(n)))
        self.hopeless, self.margin = 0, inf
        self.folds = choice.levels is None and choice.attributes is None
        self.stacks = [self._stacks(explainer.lattice(name)) for name in self.names]
        self.size = max(sum(map(len, self.stacks)), (end - start) // LONGEST)

    def passage(self) -> Passage:
        roles = {getattr(self.roles, role): role for role in ("tokens", "sentences", "entities")}
        roles[self.explainer.lattice().name] = "words"
        bands: list[Band] = []
        folded: dict[str, list[Card]] = {}
        lower, base = None, -1
        for stacks in self.stacks:
            lattice, role = stacks.lattice, roles.get(stacks.lattice.name)
            under = self._relations(lattice, lower)
            below: list[Reading] = []
            if lower is not None and role is None and self.choice.attributes is None:
                below = lower.readings
            # A single path over other items only adds up their weights.
            weights = not self.folds or role == "words" or not lattice.graph.linear
            shown = [
                card._replace(under=under.get(card.place, ())) if card.state == BEST else card
                for card in stacks.cards(self.choice.attributes, below, weights)
            ]
            reason = "" if lattice.graph.has_path else (lattice.graph.failure or ["no path"])[0]
            whole = shown
            if self.folds and role != "words" and not reason:
                shown = self._news(lattice, role, shown)
                if whole and not shown:
                    folded[lattice.name] = whole
                    continue
            others = sum(band.name not in roles for band in bands)
            bands.append(
                Band(lattice.name, role or ("even", "odd")[others % 2], shown, base, reason)
            )
            # No level is drawn as lying over one that has gaps, such as the entities.
            if self._cover(shown) >= self._cover(whole if lower is None else bands[base].cards):
                lower, base = lattice, len(bands) - 1
        every = [*(band.cards for band in bands), *folded.values()]
        source = list(self._source([card for cards in every for card in cards]))
        turned = is_right_to_left(self.text[self.start : self.end])
        left_out = list(folded), self.hopeless, self.margin
        return Passage(self.text, self.explainer.document.start, source, bands, turned, *left_out)

    def _news(self, lattice: Lattice, role: str | None, cards: list[Card]) -> list[Card]:
        """The cards of a level that say more than the text and the words do."""
        if role == "entities" or any(card.state != BEST for card in cards):
            return [card for card in cards if not card.is_copy]
        if role == "sentences":
            return cards if cards[1:] else []
        words = {word[:4]: word.symbol for word in self.explainer.lattice().path}

        def repeats(item: Reading) -> bool:
            word = words.get(item[:4], Symbol("", ()))
            spelled = item.symbol.label in (self.text[item.start : item.end], word.label)
            if role == "tokens":
                return spelled
            attrs = {pair for pair in item.symbol.attrs if pair[0] not in self.roles.hidden}
            return spelled and item[:4] in words and attrs <= set(word.attrs)

        repeated = {item[:4] for item in lattice.path if repeats(item)}
        return [card for card in cards if not card.is_copy and card.place not in repeated]

    def _cover(self, cards: list[Card]) -> int:
        spans = {card[:2] for card in cards if card.state == BEST}
        return sum(letter.isalnum() for start, end in spans for letter in self.text[start:end])

    def _stacks(self, lattice: Lattice) -> Stacks:
        count = self.choice.readings
        if count is None:
            # Its other readings would only repeat those of the level above.
            count = "best" if lattice.follows and lattice.follows.name in self.names else "all"
        if isinstance(count, int):
            kept = lattice.on_paths(count)
        else:
            kept = [r for r in lattice.readings if count == "all" or r.state == BEST]
        if lattice.name == self.roles.entities and lattice.graph.linear:
            kept = [reading for reading in kept if reading.symbol.values("type")]
        removed = lattice.removed if self.choice.removed else []
        last = self.end + (self.end == len(self.text))
        inside = [
            reading
            for reading in lattice.readings + removed
            if reading.start < last and max(reading.end, reading.start + 1) > self.start
        ]
        if len({reading[:2] for reading in inside if reading.state == BEST}) > limit("drawn_items"):
            raise _too_large()
        wanted = {reading.key for reading in kept + removed}
        for reading in (r for r in inside if r.state == KEPT and r.key in wanted):
            most = self._most(lattice)
            if round(self.explainer.weights(lattice, reading)[1] or 0, 4) > most:
                wanted.remove(reading.key)
                self.hopeless, self.margin = self.hopeless + 1, min(self.margin, most)
        return Stacks(self.explainer, lattice, inside, wanted, self.choice.stack)

    def _most(self, lattice: Lattice) -> float:
        """The greatest margin of a rival that is drawn."""
        if self.choice.margin is not None:
            return self.choice.margin
        return HOPELESS * self.explainer.unit(lattice) if self.choice.readings is None else inf

    def _relations(self, upper: Lattice, lower: Lattice | None) -> dict[tuple, list[tuple]]:
        """The places of the best items of one level that each best item of another lies over."""
        if lower is None or (ancestor := common_ancestor(upper.graph, lower.graph)) is None:
            return {}

        def origins(lattice: Lattice) -> Iterator[tuple[tuple, list[int]]]:
            best = set(lattice.best)
            for reading in lattice.readings:
                if reading.state == BEST:
                    yield reading[:4], lattice.graph.descend(best & set(reading.arcs), ancestor)

        places: dict[int, list[tuple]] = {}
        for place, arcs in origins(lower):
            for arc in arcs:
                places.setdefault(arc, []).append(place)
        return {
            place: sorted({under for arc in arcs for under in places.get(arc, ())})
            for place, arcs in origins(upper)
        }

    def _source(self, shown: list[Card]) -> Iterator[Card]:
        """The text without its markup, cut where items meet, but never between joined letters."""
        *_, bare = lineage(self.explainer.document.levels[0].graph)
        letters = list(self.text)
        if len(bare) != len(letters):
            letters = [" "] * len(letters)
            for arc in self.explainer.record.arcs(bare):
                for at in range(arc.start, arc.end):
                    letters[at] = arc.symbol.label if at == arc.start else ""
        # The rest of an escape such as &amp; stays with its letter, as a combining mark does.
        text = "".join(letter[:1] or "\u0301" for letter in letters)
        edges = {edge for card in shown for edge in card[:2]}
        start = self.start
        for at in range(self.start + 1, self.end + 1):
            long = at - start > (LONGEST / 2 if text[at - 1].isspace() else LONGEST)
            if (
                at == self.end
                or at - start > 2 * LONGEST
                or ((at in edges or long) and not is_bound(text, at))
            ):
                if words := "".join(letters[start:at]).split():
                    piece = text[start:at]
                    first = at - len(piece.lstrip())
                    line = [Run(isolated(" ".join(words)), "source")]
                    yield Card(first, first + len(piece.strip()), TEXT, [line])
                start = at


def _too_large() -> LimitError:
    advice = (
        "Draw fewer sentences (--sentences 1-3), fewer levels (--level words),"
        " or only the best path (--readings best)."
    )
    return exceeded("drawn_items", "the number of items to draw", advice)
