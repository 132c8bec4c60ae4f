# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, var-annotated"
"""Turns item graphs into the arrays that the trainer runs on, and numbers their features exactly.

Features that always come together make a bundle, which is scored once in each graph. At a node, the
arcs that come in are grouped by what the templates read of them as the first of two neighbours:
each group is an entry. The arcs that go out are grouped likewise into exits, and a turn joins an
entry to an exit. The size is that of the arcs plus that of the turns.

A feature that reads other tokens exists only if some gold arc has it. The others are very many,
and seldom come again.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.corpus.training.examples import Junction, Link, Meeting
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import EDGE, NONE
from cython.cimports.sumo.doc.steps.surroundings import Surroundings
from cython.cimports.sumo.doc.steps.terms import Features
from cython.cimports.sumo.wfst.intern import Interner, PairMap


@cython.cfunc
@cython.exceptval(-1)
def _position(known: cython.pointer[vector[cython.int]], value: cython.int) -> cython.int:
    at: cython.size_t
    for at in range(known.size()):
        if known[0][at] == value:
            return at
    known.push_back(value)
    return known.size() - 1


@cython.cfunc
@cython.exceptval(-1)
def _local(example: "Example", numbers: PairMap, bundle: cython.int) -> cython.int:
    """An example's own number for one of the corpus's bundles."""
    number: cython.int = numbers.get(bundle, 0)
    if number == NONE:
        number = example.bundles.size()
        numbers.put(bundle, 0, number)
        example.bundles.push_back(bundle)
    return number


@cython.cfunc
def _shrink(example: "Example") -> cython.int:
    """Give back the room that its arrays took as they grew."""
    example.links.shrink_to_fit()
    example.turns.shrink_to_fit()
    example.uses.shrink_to_fit()
    example.bundles.shrink_to_fit()
    example.meetings.shrink_to_fit()
    example.contexts.shrink_to_fit()
    example.attested.shrink_to_fit()
    return 0


class Example:
    """One graph. A last link, from its end, stands for the edge of the text."""


class Examples:
    """Call `add` with each graph, of any store, and then `finish`."""

    def __init__(self, terms: tuple) -> None:
        self.terms = terms
        self.examples = []
        self.values, self.aspects, self.features = Interner(), Interner(), Interner()
        self.contexts, self.endings, self.beginnings = Interner(), Interner(), Interner()
        self.meeting_features, self.pair_bundles = PairMap(), PairMap()
        # Bundle 0 is empty.
        self.bounds.assign(2, 0)

    def add(self, graph: Graph, gold: Sequence[bool], errors: Sequence[float]) -> int:
        """Gives the example's number. `gold` and `errors` are by arc."""
        if graph.store is not self.store:
            self.store = graph.store
            self.reader = Features(self.terms, graph.store, self.values, self.aspects)
            self.around = Surroundings(self.terms, graph.store, self.values)
            self.items.clear()
        example: Example = Example()
        local: PairMap = PairMap()
        met: PairMap = PairMap()
        entries = cython.declare(vector[vector[cython.int]])
        exits = cython.declare(vector[cython.int])
        entries.resize(graph.nodes + 1)
        edge: cython.int = self._item(EDGE)[1]
        entries[0].push_back(edge)
        self.around.enter(graph)
        place: Junction = Junction(0, 0, 0, 0)
        node: cython.int
        i: cython.int
        ending: cython.int
        beginning: cython.int
        for node in range(graph.nodes):
            example.nodes.push_back(place)
            exits.clear()
            for i in range(graph.first(node), graph.first(node + 1)):
                arc: Arc = graph.arcs[i]
                link: Link = Link(0, 0, 0, gold[i], arc.weight, errors[i])
                item: cython.p_int = self._item(arc.item)
                link.exit = place.exits + _position(cython.address(exits), item[2])
                link.entry = _position(entries.data() + arc.head, item[1])
                example.uses.push_back(_local(example, local, item[0]))
                self._meet(example, i, arc.item, link.gold, met)
                link.uses = example.uses.size()
                example.links.push_back(link)
            if node == graph.nodes - 1:
                exits.push_back(self._item(EDGE)[2])
                example.links.push_back(Link(place.exits, 0, example.uses.size(), True, 0, 0))
            for beginning in exits:
                for ending in entries[node]:
                    example.turns.push_back(_local(example, local, self._pair(ending, beginning)))
            place.entries += entries[node].size()
            place.exits += exits.size()
            place.turns, place.links = example.turns.size(), example.links.size()
        example.nodes.push_back(place)
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            example.links[i].entry += example.nodes[graph.arcs[i].head].entries
        example.links[graph.arcs.size()].entry = place.entries
        self.around.leave()
        _shrink(example)
        self.examples.append(example)
        return len(self.examples) - 1

    def _close(self) -> cython.int:
        """Make a bundle of the members that were added last."""
        if self.members.size() == self.bounds.back():
            return 0
        self.bounds.push_back(self.members.size())
        return self.bounds.size() - 2

    def _item(self, item: cython.int) -> cython.p_int:
        at: cython.size_t = 3 * (item - EDGE)
        if at >= self.items.size():
            self.items.resize(at + 768, NONE)
        known: cython.p_int = self.items.data() + at
        reader: Features = self.reader
        number: cython.int
        row: cython.int
        if known[0] == NONE:
            reader.readers.read(item)
            for number in reader.singles:
                width: cython.size_t = reader.own[number].size()
                for row in range(0 if item == EDGE else reader.expand(number)):
                    values: cython.p_int = reader.rows.data() + row * width
                    self.key.assign(1, number)
                    self.key.insert(self.key.end(), values, values + width)
                    self.members.push_back(self.features.add(self.key.data(), self.key.size()))
            known[0] = self._close()
            known[1] = self._class(self.endings, True)
            known[2] = self._class(self.beginnings, False)
        return known

    def _class(self, known: Interner, before: cython.bint) -> cython.int:
        self.key.clear()
        number: cython.int
        for number in self.reader.pairs:
            self.reader.append_half(number, before, cython.address(self.key))
        return known.add(self.key.data(), self.key.size())

    def _pair(self, ending: cython.int, beginning: cython.int) -> cython.int:
        bundle: cython.int = self.pair_bundles.get(ending, beginning)
        if bundle != NONE:
            return bundle
        before: cython.p_int = self.endings.data(ending)
        own: cython.p_int = self.beginnings.data(beginning)
        number: cython.int
        for number in self.reader.pairs:
            self.key.assign(1, number)
            self.key.insert(self.key.end(), before, before + self.reader.before[number].size())
            self.key.insert(self.key.end(), own, own + self.reader.own[number].size())
            before += self.reader.before[number].size()
            own += self.reader.own[number].size()
            self.members.push_back(self.features.add(self.key.data(), self.key.size()))
        bundle = self._close()
        self.pair_bundles.put(ending, beginning, bundle)
        return bundle

    def _meet(
        self, example: Example, arc: cython.int, item: cython.int, gold: cython.bint, met: PairMap
    ) -> cython.int:
        """Give an arc a bundle for each of its aspects, which the arcs of its spot share."""
        if self.reader.groups.empty():
            return 0
        around: Surroundings = self.around
        aspects: cython.p_int = self.reader.aspects_of(item)
        spot: cython.int = around.spot_of[arc]
        number: cython.size_t
        probe: cython.int
        i: cython.int
        if aspects[0] and met.get(spot, NONE) == NONE:
            met.put(spot, NONE, example.contexts.size())
            around.visit(spot)
            for number in range(around.asked.size()):
                self.key.assign(1, cython.cast(cython.int, number))
                for probe in around.asked[number]:
                    self.key.push_back(around.found[probe])
                example.contexts.push_back(self.contexts.add(self.key.data(), self.key.size()))
        for i in range(1, aspects[0] + 1):
            meeting: Meeting = Meeting(aspects[i], met.get(spot, NONE))
            if met.get(spot, meeting.aspect) == NONE:
                met.put(spot, meeting.aspect, example.bundles.size())
                example.bundles.push_back(-1 - cython.cast(cython.int, example.meetings.size()))
                example.meetings.push_back(meeting)
            example.uses.push_back(met.get(spot, meeting.aspect))
            if gold:
                self._attest(example, meeting)
        return 0

    def _attest(self, example: Example, meeting: Meeting) -> cython.int:
        aspect: cython.p_int = self.aspects.data(meeting.aspect)
        number: cython.int
        for number in self.reader.groups[aspect[0]]:
            context: cython.int = example.contexts[meeting.contexts + number]
            feature: cython.int = self.meeting_features.get(context, meeting.aspect)
            if feature == NONE:
                values: cython.p_int = self.contexts.data(context)
                self.key.assign(values, values + self.contexts.length(context))
                self.key.insert(
                    self.key.end(), aspect + 1, aspect + self.aspects.length(meeting.aspect)
                )
                feature = self.features.append(self.key.data(), self.key.size())
                self.meeting_features.put(context, meeting.aspect, feature)
            example.attested.push_back(feature)
        return 0

    def finish(self) -> None:
        """Now that the features of all the gold arcs are known, fill the meetings' bundles."""
        example: Example
        i: cython.size_t
        number: cython.int
        for example in self.examples:
            for i in range(example.bundles.size()):
                if example.bundles[i] >= 0:
                    continue
                meeting: Meeting = example.meetings[-1 - example.bundles[i]]
                for number in self.reader.groups[self.aspects.data(meeting.aspect)[0]]:
                    context: cython.int = example.contexts[meeting.contexts + number]
                    feature: cython.int = self.meeting_features.get(context, meeting.aspect)
                    if feature != NONE:
                        self.members.push_back(feature)
                bundle: cython.int = self._close()
                example.bundles[i] = bundle
            example.contexts.clear()
            example.meetings.clear()
            _shrink(example)
        self.contexts, self.meeting_features = Interner(), PairMap()

    def describe(self, feature: cython.int) -> tuple[int, list[str]]:
        """A feature's template, and the values of its terms."""
        row: cython.p_int = self.features.data(feature)
        terms = self.terms[row[0]]
        texts = [self.reader.readers.text(row[1 + i]) for i in range(len(terms))]
        others = len([term for term in terms if not term.is_own])
        sides = {False: iter(texts), True: iter(texts[others:])}
        return row[0], [next(sides[term.is_own]) for term in terms]
