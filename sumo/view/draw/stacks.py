"""Which readings of a level get a card, and what each card says."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sumo.corpus.search.reports import visible
from sumo.view.draw.cards import ALL, TAGS, Card, Line, Run, figure, item_lines, run
from sumo.view.draw.lettering import abridged
from sumo.view.explain.cases import Explainer
from sumo.view.explain.explanation import ranked
from sumo.view.explain.readings import BEST, REMOVED, Lattice, Reading

MOST_RULES = 3
MOST_DETAILS = 5
OTHER_CUTS = 2


class Group(NamedTuple):
    """The readings of one card. `number` is the first one's among the readings of its span."""

    number: int
    readings: list[Reading]

    @property
    def pile(self) -> tuple:
        return *self.readings[0][:4], self.readings[0].state == REMOVED


class Stacks:
    """Chooses which `wanted` readings get a card, so that about `depth` lie over any character.

    Readings that lose by the least come first, and those with a new lemma or tag before the others.
    The first reading of a span may exceed the depth a little, so that few segmentations are hidden.
    """

    def __init__(
        self,
        explainer: Explainer,
        lattice: Lattice,
        readings: list[Reading],
        wanted: set,
        depth: int,
    ) -> None:
        self.explainer, self.lattice, self.roles = explainer, lattice, explainer.document.roles
        self.piles: dict[tuple, list[Group]] = {}
        groups = list(self._by_merit(readings, wanted))
        covering: Counter[tuple] = Counter()
        for group in groups:
            start, end, part, _, removed = group.pile
            places = [(at, part, removed) for at in range(start, max(end, start + 1))]
            room = depth if group.pile in self.piles else depth + OTHER_CUTS
            if group.readings[0].state == BEST or max(map(covering.__getitem__, places)) < room:
                self.piles.setdefault(group.pile, []).append(group)
                covering.update(places)
        best = sorted(group.pile for group in groups if group.readings[0].state == BEST)
        self._drop_dead_ends({group.pile for group in groups if not group.pile[-1]}, set(best))
        self.hidden: Counter[tuple] = Counter()
        for group in groups:
            if group.pile not in self.piles:
                under = best[max(0, bisect_left(best, (group.pile[0] + 1,)) - 1) :][:1]
                self.hidden[(under or list(self.piles))[0]] += len(group.readings)
            elif group not in self.piles[group.pile]:
                self.hidden[group.pile] += len(group.readings)

    def __len__(self) -> int:
        return sum(map(len, self.piles.values()))

    def cards(
        self, attributes: Sequence[str] | None, below: Sequence[Reading], weights: bool
    ) -> Iterator[Card]:
        """With no `attributes`, the usual ones. A copy of one `below` shows only a label."""
        known = set(map(self._shown, below))
        arcs = self.explainer.record.arcs(self.lattice.graph)
        weighed = self.lattice.graph.connections is not None or any(arc.weight for arc in arcs)
        bare = attributes is None
        for pile, unsorted in sorted(self.piles.items()):
            groups = sorted(unsorted, key=lambda group: group.number)
            names = self._names([group.readings[0] for group in groups], attributes)
            for group, own in zip(groups, names, strict=True):
                reading, *others = group.readings
                lines = self._lines(reading, ["lemma", *TAGS] if others else own, bare)
                if reading.state == REMOVED:
                    lines = self._with_rules(lines, group.readings)
                elif self.lattice.graph.linear and self._shown(reading) in known:
                    lines = [[run(reading.symbol.label, "copy")]]
                elif weighed and weights:
                    weight, margin = self.explainer.weights(self.lattice, reading)
                    lost = [] if margin is None else [Run(f"({figure(margin, '+')})", "margin")]
                    lines.append([Run(figure(weight), "weight"), *lost])
                if group is groups[-1] and self.hidden[pile]:
                    lines.append([Run(f"and {self.hidden[pile]} more", "more")])
                title = "\n".join(visible(str(other.symbol)) for other in group.readings)
                yield Card(*reading[:2], reading.state, lines, *reading[2:4], title, group.number)

    def _shown(self, reading: Reading) -> tuple:
        attrs = (pair for pair in reading.symbol.attrs if pair[0] not in self.roles.hidden)
        return *reading[:4], reading.symbol.label, *attrs

    def _drop_dead_ends(self, piles: set[tuple], best: set[tuple]) -> None:
        """Hide the spans that lead only to hidden ones, or come only from them."""
        starts, ends = (sorted({pile[side] for pile in piles}) for side in (0, 1))
        while True:
            shown = piles & self.piles.keys()
            begun, ended = ({pile[side] for pile in shown} for side in (0, 1))
            dead = [
                (start, end, *rest)
                for start, end, *rest in shown - best
                if not begun.issuperset(starts[bisect_left(starts, end) :][:1])
                or not ended.issuperset(ends[: bisect_right(ends, start)][-1:])
            ]
            if not dead:
                return
            for pile in dead:
                del self.piles[pile]

    def _by_merit(self, readings: list[Reading], wanted: set) -> Iterator[Group]:
        groups: dict[tuple, Group] = {}
        for same in ranked(self.explainer, self.lattice, readings):
            for number, reading in enumerate(same):
                if reading.key in wanted:
                    # Removed readings that differ only in their features share a card.
                    folds = reading.state == REMOVED and reading.symbol.values("upos")
                    key = _kind(reading) if folds else reading.key
                    groups.setdefault(key, Group(number, [])).readings.append(reading)
        seen: Counter[tuple] = Counter()
        merits = []
        for group in groups.values():
            reading = group.readings[0]
            margin = self.explainer.weights(self.lattice, reading)[1] or 0
            merit = reading.state != BEST, min(seen[_kind(reading)], 1), margin, group.number
            merits.append((merit, group))
            seen[_kind(reading)] += reading.state != BEST
        return (group for _, group in sorted(merits, key=lambda pair: pair[0]))

    def _names(self, readings: list[Reading], given: Sequence[str] | None) -> list[list[str]]:
        """The attributes to show on each card. Cards that would look alike show what differs."""
        if given is not None:
            return [[n for n, _ in r.symbol.attrs if n in given or ALL in given] for r in readings]
        names = list(map(self._usual, readings))
        alike: dict[tuple, list[int]] = {}
        for n, reading in enumerate(readings):
            seen = tuple(pair for pair in reading.symbol.attrs if pair[0] in names[n])
            alike.setdefault((reading.symbol.label, seen), []).append(n)
        for numbers in alike.values():
            symbols = [readings[n].symbol for n in numbers]
            others = sorted({name for symbol in symbols for name, _ in symbol.attrs})
            kinds = {name: len({symbol.values(name) for symbol in symbols}) for name in others}
            if (name := max(others, key=kinds.__getitem__, default="")) and kinds[name] > 1:
                for n in numbers:
                    names[n].append(name)
        return names

    def _usual(self, reading: Reading) -> list[str]:
        """The attributes shown by default: those of CoNLL-U for a word, or else the first few."""
        names = [name for name, _ in reading.symbol.attrs if name not in self.roles.hidden]
        first = "lemma", *TAGS, "unknown", *self.roles.misc, *self.roles.joined
        if "upos" in names:
            return [name for name in names if name in first or name[:1].isupper()]
        return sorted(names, key=lambda n: (n not in first, n[:1].isupper()))[:MOST_DETAILS]

    def _lines(self, reading: Reading, names: Sequence[str], bare: bool) -> list[Line]:
        symbol = reading.symbol
        written = symbol.label == self.explainer.document.text[reading.start : reading.end]
        label = "chosen" if reading.state == BEST else None if written else "label"
        if not symbol.values("lemma") and (written or " " in symbol.label):
            symbol = symbol._replace(label=abridged(symbol.label))
        return item_lines(symbol, names, label, self.roles.joined, bare)

    def _with_rules(self, lines: list[Line], readings: list[Reading]) -> list[Line]:
        names: Counter[str] = Counter()
        for reading in readings:
            bans, step = self.explainer.bans(reading), self.explainer.remover(reading)
            name = bans[0].origin.name if bans else step.name if step else "removed"
            outweighed = self.explainer.weights(self.lattice, reading)[1] is not None
            names[f"{name} (by cost)" if outweighed else name] += 1
        if len(readings) > 1:
            lines[-1].append(Run(f"×{len(readings)}", "detail"))
        rules = [name for name, _ in names.most_common()]
        if len(rules) > MOST_RULES:
            rules[MOST_RULES - 1 :] = [f"{len(rules) - MOST_RULES + 1} other rules"]
        return lines + [[run(name, "rule")] for name in rules]


def _kind(reading: Reading) -> tuple:
    tags = (reading.symbol.values(name) for name in ("lemma", *TAGS))
    return *reading[:4], reading.state == REMOVED, reading.symbol.label, *tags
