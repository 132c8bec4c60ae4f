"""What a drawing of a document shows: for each passage, the cards of each level."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sumo.corpus.reports import is_right_to_left, visible
from sumo.doc.paths import best_path
from sumo.doc.relations import common_ancestor, lineage
from sumo.errors import InputError
from sumo.limits import exceeded, limit
from sumo.view import cards
from sumo.view.cards import ALL, LONGEST, MORE, TEXT, Card, Line, Run, figure, run
from sumo.view.casebook import Casebook
from sumo.view.explanation import ranked
from sumo.view.lettering import is_bound, isolated
from sumo.view.readings import BEST, KEPT, REMOVED, Lattice, Reading

MOST_RULES = 3
NARROWER = (
    "Draw fewer sentences (--sentences 1-3), fewer levels (--level words),"
    " or only the best path (--readings best)."
)


class Choice(NamedTuple):
    """What to draw. `sentences` count from 1; `stack` is the most readings shown on one span."""

    levels: Sequence[str] | None = None
    sentences: range | None = None
    readings: str | int = "all"
    removed: bool = False
    attributes: Sequence[str] | None = None
    stack: int = 6


class Band(NamedTuple):
    """One level. `base` is the number of the band that its relations go to; -1 is the text."""

    name: str
    cards: list[Card]
    base: int
    note: str = ""


class Passage(NamedTuple):
    """Some sentences of one chunk. Spans count from the start of `text`, which is at `offset`."""

    text: str
    offset: int
    source: list[Card]
    bands: list[Band]
    right_to_left: bool


def passages(books: Iterable[Casebook], choice: Choice) -> list[Passage]:
    """Reads no more chunks than it needs."""
    found: list[Passage] = []
    passed = size = 0
    for book in books:
        spans = sentence_spans(book)
        wanted = choice.sentences or range(1, 1 << 60)
        chosen = [span for n, span in enumerate(spans, passed + 1) if n in wanted]
        passed += len(spans)
        if chosen:
            stage = _Stage(book, choice, chosen[0][0], chosen[-1][1])
            size += stage.size
            if size > limit("drawn_items"):
                raise exceeded("drawn_items", "the number of items to draw", NARROWER)
            found.append(stage.passage())
        if passed >= wanted.stop - 1:
            break
    if not found:
        if not passed:
            raise InputError("there is no text to draw")
        raise InputError(f"there is no sentence {wanted.start}", f"The text has {passed:,}.")
    return found


def sentence_spans(book: Casebook) -> list[tuple[int, int]]:
    """They cover the chunk, which is one sentence if the analyzer finds none."""
    document = book.document
    level = document.get(document.roles.sentences)
    arcs = book.record.arcs(best_path(level.graph)) if level else []
    starts = sorted({arc.start for arc in arcs[1:]} | {0})
    spans = zip(starts, [*starts[1:], len(document.text)], strict=True)
    return list(spans) if document.text.strip() else []


class _Stage:
    def __init__(self, book: Casebook, choice: Choice, start: int, end: int) -> None:
        self.book, self.choice, self.start, self.end = book, choice, start, end
        self.text, self.roles = book.document.text, book.document.roles
        names = list(book.lattices)
        chosen = {book.lattice(name).name for name in choice.levels or names[1:] or names}
        order = sorted(chosen, key=lambda name: (name == self.roles.sentences, names.index(name)))
        self.stacks = {book.lattice(name): self._stacks(book.lattice(name)) for name in order}
        sizes = (len(stack) for stacks in self.stacks.values() for stack in stacks)
        self.size = max(sum(min(n, 2 * choice.stack) for n in sizes), (end - start) // LONGEST)

    def passage(self) -> Passage:
        bands: list[Band] = []
        lower, base = None, -1
        for lattice, stacks in self.stacks.items():
            under = self._relations(lattice, lower)
            weighed = any(arc.weight for arc in self.book.record.arcs(lattice.graph))
            weighed |= lattice.graph.connections is not None
            shown = [card for stack in stacks for card in self._cards(lattice, stack, weighed)]
            shown = [
                c._replace(under=under.get(c.place, ())) if c.state == BEST else c for c in shown
            ]
            reason = "" if lattice.graph.has_path else (lattice.graph.failure or ["no path"])[0]
            bands.append(Band(lattice.name, shown, base, reason))
            if lattice.name != self.roles.entities:
                lower, base = lattice, len(bands) - 1
        source = list(self._source([card for band in bands for card in band.cards]))
        turned = is_right_to_left(self.text[self.start : self.end])
        return Passage(self.text, self.book.document.start, source, bands, turned)

    def _stacks(self, lattice: Lattice) -> list[list[tuple[int, Reading]]]:
        """The readings to draw on each span, with their numbers in its explanation."""
        count = self.choice.readings
        if isinstance(count, int):
            wanted = {reading.key for reading in lattice.on_paths(count)}
        else:
            wanted = {r.key for r in lattice.readings if count == "all" or r.state == BEST}
        last = self.end + (self.end == len(self.text))
        readings = lattice.readings + (lattice.removed if self.choice.removed else [])
        inside = [r for r in readings if r.start < last and max(r.end, r.start + 1) > self.start]
        if len(inside) > 20 * limit("drawn_items"):
            raise exceeded("drawn_items", "the number of items to draw", NARROWER)
        stacks = (
            [(n, r) for n, r in enumerate(same) if r.state == REMOVED or r.key in wanted]
            for same in ranked(self.book, lattice, inside)
        )
        return [stack for stack in stacks if stack]

    def _cards(
        self, lattice: Lattice, stack: list[tuple[int, Reading]], weighed: bool
    ) -> Iterator[Card]:
        groups: dict[tuple, list[tuple[int, Reading]]] = {}
        for number, reading in stack:
            groups.setdefault(_fold(reading), []).append((number, reading))
        names = self._attributes([group[0][1] for group in groups.values()])
        shown: Counter[tuple] = Counter()
        hidden: list[tuple[int, Reading]] = []
        for group, own in zip(groups.values(), names, strict=True):
            number, reading = group[0]
            pile = reading.state == REMOVED, reading.part, reading.parts
            shown[pile] += 1
            if shown[pile] > self.choice.stack:
                hidden += group
                continue
            readings = [other for _, other in group]
            lines = self._lines(reading, own if len(group) == 1 else ["lemma", *cards.TAGS])
            if reading.state == REMOVED:
                lines = self._with_rules(lines, readings)
            elif weighed:
                weight, margin = self.book.weights(lattice, reading)
                lost = [] if margin is None else [Run(f"({figure(margin, '+')})", "margin")]
                lines.append([Run(figure(weight), "weight"), *lost])
            if reading.end - reading.start > LONGEST / 2 and reading.state == BEST:
                lines = cards.in_one_line(lines)
            title = "\n".join(visible(str(other.symbol)) for other in readings)
            yield Card(*reading[:2], reading.state, lines, *reading[2:4], title, number)
        if hidden:
            number, reading = hidden[0]
            lines = [[Run(f"{len(hidden)} more", "detail")]]
            yield Card(reading.start, reading.end, MORE, lines, reading=number)

    def _attributes(self, readings: list[Reading]) -> list[list[str]]:
        """The names to show on each card. Cards that would look alike show what differs."""
        if (given := self.choice.attributes) is not None:
            return [[n for n, _ in r.symbol.attrs if n in given or ALL in given] for r in readings]
        declared = self.roles.misc + self.roles.joined
        names = [cards.usual_attributes(r.symbol, declared, self.roles.hidden) for r in readings]
        alike: dict[tuple, list[int]] = {}
        for n, reading in enumerate(readings):
            seen = tuple(pair for pair in reading.symbol.attrs if pair[0] in names[n])
            key = reading.state == REMOVED, *reading[2:4], reading.symbol.label, seen
            alike.setdefault(key, []).append(n)
        for numbers in alike.values():
            symbols = [readings[n].symbol for n in numbers]
            others = sorted({name for symbol in symbols for name, _ in symbol.attrs})
            kinds = {name: len({symbol.values(name) for symbol in symbols}) for name in others}
            if (name := max(others, key=kinds.__getitem__, default="")) and kinds[name] > 1:
                for n in numbers:
                    names[n].append(name)
        return names

    def _lines(self, reading: Reading, names: Sequence[str]) -> list[Line]:
        written = reading.symbol.label == self.text[reading.start : reading.end]
        label = "chosen" if reading.state == BEST else None if written else "label"
        return cards.item_lines(reading.symbol, names, label, self.choice.attributes is None)

    def _with_rules(self, lines: list[Line], readings: list[Reading]) -> list[Line]:
        names: Counter[str] = Counter()
        for reading in readings:
            bans, step = self.book.bans(reading), self.book.remover(reading)
            names[bans[0].origin.name if bans else step.name if step else "removed"] += 1
        if len(readings) > 1:
            lines = [
                *lines[:-1],
                [*(lines[-1] if lines else ()), Run(f"×{len(readings)}", "detail")],
            ]
        rules = [name for name, _ in names.most_common()]
        if len(rules) > MOST_RULES:
            rules[MOST_RULES - 1 :] = [f"{len(rules) - MOST_RULES + 1} other rules"]
        return lines + [[run(name, "rule")] for name in rules]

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
        text = self.text
        *_, letters = lineage(self.book.document.levels[0].graph)
        if len(letters) != len(text):
            spans = [(arc.start, arc.end) for arc in self.book.record.arcs(letters)]
            kept = {at for span in spans for at in range(*span)}
            text = "".join(letter if at in kept else " " for at, letter in enumerate(text))
        edges = {edge for card in shown for edge in card[:2]}
        start = self.start
        for at in range(self.start + 1, self.end + 1):
            long = at - start > (LONGEST / 2 if text[at - 1].isspace() else LONGEST)
            if (
                at == self.end
                or at - start > 2 * LONGEST
                or ((at in edges or long) and not is_bound(text, at))
            ):
                if words := (piece := text[start:at]).split():
                    first = at - len(piece.lstrip())
                    line = [Run(isolated(" ".join(words)), "source")]
                    yield Card(first, first + len(piece.strip()), TEXT, [line])
                start = at


def _fold(reading: Reading) -> tuple:
    """Removed readings that differ only in their features share a card."""
    if reading.state in (BEST, KEPT):
        return reading.key
    tags = [reading.symbol.values(name) for name in ("lemma", *cards.TAGS)]
    return (*reading[:4], reading.symbol.label, *tags) if tags[1] else (*reading.key, REMOVED)
