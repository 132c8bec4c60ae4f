# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Reads the tokens and characters around an arc, for terms such as `suffix3(label)@+1`.

The arcs of a graph that have the same span make a spot. The token after a spot is the shortest spot
that starts next, and the token before it the shortest that ends last. A token has the attribute
values of all its arcs together, and a spot is no token if they all have the attribute `aside`. None
of this depends on the path taken, so a model that looks both ways is still searched as a
first-order one. The cost is linear in the arcs and in the text.
"""

import cython
from cython.cimports.cpython.unicode import Py_UNICODE_ISSPACE
from cython.cimports.libcpp.algorithm import equal
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import ABSENT, NONE, Field, Fields, Store
from cython.cimports.sumo.doc.steps.surroundings import FARTHEST, Probe, Spot
from cython.cimports.sumo.doc.steps.terms import LABEL, Readers
from cython.cimports.sumo.wfst.intern import Interner

# The records are dropped when they hold this many numbers.
LONGEST_RECORDS = cython.declare(cython.size_t, 1 << 21)
RECENT_RECORDS = cython.declare(cython.int, 8)
ASIDE = cython.declare(vector[cython.int], [ord(letter) for letter in "aside"])
SEVERAL = cython.declare(cython.int, -2)


class Surroundings:
    """Call `enter` with a graph, `visit` with each spot of interest, and then `leave`."""

    def __init__(self, templates: tuple, store: Store, values: Interner) -> None:
        self.readers = Readers(store, values)
        self.space = store.string(" ")
        probes: dict = {}
        for terms in templates:
            distant = [term for term in terms if term.distance is not None]
            self.asked.push_back([probes.setdefault(term, len(probes)) for term in distant])
        names = set()
        for term in probes:
            reader: cython.int = self.readers.reader(term)
            self.probes.push_back(Probe(reader, term.distance, term.reads_character))
            if not term.reads_character:
                names.add(self.readers.readers[reader].attribute)
                self.wanted[FARTHEST + term.distance] = True
                side: cython.int = term.distance > 0
                self.reach[side] = max(self.reach[side], abs(term.distance))
        self.names = sorted(names)
        self.found.resize(len(probes))

    def enter(self, graph: Graph) -> cython.int:
        self.graph = self.letters = graph
        while self.letters.below is not None:
            self.letters = self.letters.below
        if not self.letters.linear:
            self.letters = graph.find_root()
        count: cython.int = graph.arcs.size()
        size: cython.int = 0
        i: cython.int
        for i in range(count):
            size = max(size, graph.arcs[i].end)
        self.spots.clear()
        self.starting.assign(size + 1, NONE)
        self.spot_of.resize(count)
        self.next_arc.resize(count)
        for i in range(count - 1, -1, -1):
            arc: cython.pointer[Arc] = graph.arcs.data() + i
            spot: cython.int = self.starting[arc.start]
            while spot != NONE and self.spots[spot].end != arc.end:
                spot = self.spots[spot].other
            if spot == NONE:
                spot = self.spots.size()
                self.spots.push_back(Spot(arc.start, arc.end, NONE, self.starting[arc.start]))
                self.starting[arc.start] = spot
            self.spot_of[i] = spot
            self.next_arc[i] = self.spots[spot].arc
            self.spots[spot].arc = i
        self.known.assign(self.spots.size(), NONE)
        if self.records.size() > LONGEST_RECORDS:
            self.records.clear()
            self.latest.clear()
        return self._link(size)

    def leave(self) -> cython.int:
        self.graph = self.letters = None
        return 0

    def _link(self, size: cython.int) -> cython.int:
        self.following.assign(size + 1, NONE)
        self.preceding.assign(size + 1, NONE)
        store: Store = self.readers.store
        # Most grammars set nothing aside, and their items need not be read.
        aside: cython.int = store.strings.find(ASIDE.data(), ASIDE.size())
        i: cython.int
        for i in range(cython.cast(cython.int, self.spots.size())):
            spot: Spot = self.spots[i]
            arc: cython.int = spot.arc
            while aside != NONE != arc and store.value(self.graph.arcs[arc].item, aside) != ABSENT:
                arc = self.next_arc[arc]
            # An item with no text of its own is nobody's neighbour either.
            if arc != NONE and spot.start < spot.end:
                rival: cython.int = self.following[spot.start]
                if rival == NONE or spot.end < self.spots[rival].end:
                    self.following[spot.start] = i
                rival = self.preceding[spot.end]
                if rival == NONE or spot.start > self.spots[rival].start:
                    self.preceding[spot.end] = i
        for i in range(size):
            if self.preceding[i + 1] == NONE:
                self.preceding[i + 1] = self.preceding[i]
            if self.following[size - 1 - i] == NONE:
                self.following[size - 1 - i] = self.following[size - i]
        return 0

    def visit(self, spot: cython.int) -> cython.int:
        """Put in `found` the value of each probe around a spot."""
        at: cython.int
        distance: cython.int
        side: cython.int
        for side in range(2):
            at = spot
            for distance in range(self.reach[side] + 1):
                slot: cython.int = FARTHEST + distance if side else FARTHEST - distance
                if at == NONE:
                    self.near[slot] = NONE
                    continue
                if self.wanted[slot] and self.known[at] == NONE:
                    self._recall(at)
                self.near[slot] = self.known[at]
                if side:
                    at = self.following[self.spots[at].end]
                else:
                    at = self.preceding[self.spots[at].start]
        i: cython.size_t
        for i in range(self.probes.size()):
            probe: Probe = self.probes[i]
            value: cython.int = self.readers.edge
            if probe.character:
                value = self._character(self.spots[spot], probe)
            elif (at := self.near[FARTHEST + probe.distance]) != NONE:
                value = self.records[at + probe.reader]
            self.found[i] = value
        return 0

    def _recall(self, spot: cython.int) -> cython.int:
        """Find the values of a spot. Those of a recent one with the same items are used again."""
        store: Store = self.readers.store
        arc: cython.int = self.spots[spot].arc
        first: cython.size_t = self.graph.arcs[arc].item
        label: cython.int = store.label(first)
        self.items.clear()
        while arc != NONE:
            self.items.push_back(self.graph.arcs[arc].item)
            if store.label(self.items.back()) != label:
                label = NONE
            arc = self.next_arc[arc]
        # The words of a contraction disagree in their labels, so it goes by its text.
        label = self._text(spot) if label == NONE else label
        self.items.push_back(label)
        count: cython.int = self.items.size()
        if first >= self.latest.size():
            self.latest.resize(first + 1024, NONE)
        at: cython.int = self.latest[first]
        for _ in range(RECENT_RECORDS):
            if at == NONE:
                break
            record: cython.p_int = self.records.data() + at
            if record[1] == count and equal(self.items.begin(), self.items.end(), record + 2):
                self.known[spot] = at + 2 + count
                return 0
            at = record[0]
        at = self.records.size()
        self.records.push_back(self.latest[first])
        self.records.push_back(count)
        self.records.insert(self.records.end(), self.items.begin(), self.items.end())
        self.latest[first], self.known[spot] = at, self.records.size()
        return self._read(spot, label)

    def _read(self, spot: cython.int, label: cython.int) -> cython.int:
        readers: Readers = self.readers
        store: Store = readers.store
        self.records.insert(self.records.end(), readers.blanks.begin(), readers.blanks.end())
        self.sole.assign(readers.blanks.size(), ABSENT)
        self.items.pop_back()
        tags: cython.int = NONE
        item: cython.int
        for item in self.items:
            if store.tags[item] != tags:
                tags = store.tags[item]
                self._note_values(store.shared(tags))
            self._note_values(store.own(item))
        name: cython.int
        for name in self.names:
            reader: cython.int = readers.by_name[name + 1]
            string: cython.int = label if name == LABEL else self.sole[reader]
            if string == SEVERAL:
                for item in self.items:
                    readers.gather(store.values(item, name))
                string = readers.joined()
            while reader >= 0 and string != ABSENT:
                value: cython.int = readers.of_string(reader, string)
                self.records[self.known[spot] + reader] = value
                reader = readers.readers[reader].next
        return 0

    def _note_values(self, fields: Fields) -> cython.void:
        field: Field
        for field in fields.first[: fields.count]:
            if field.value >= 0 and self.readers.is_read(field.name):
                sole: cython.p_int = self.sole.data() + self.readers.by_name[field.name + 1]
                sole[0] = field.value if sole[0] in (ABSENT, field.value) else SEVERAL

    def _text(self, spot: cython.int) -> cython.int:
        store: Store = self.readers.store
        arc: cython.int
        codes: cython.pointer[vector[cython.int]] = cython.address(self.readers.codes)
        codes.clear()
        for arc in range(
            self._letter_at(self.spots[spot].start), self._letter_at(self.spots[spot].end)
        ):
            label: cython.int = store.label(self.letters.arcs[arc].item)
            letter: cython.p_int = store.strings.data(label)
            codes.insert(codes.end(), letter, letter + store.strings.length(label))
        return store.strings.add(codes.data(), codes.size())

    def _letter_at(self, position: cython.int) -> cython.int:
        """The first character that starts at a position of the text, or later."""
        low: cython.int = 0
        high: cython.int = self.letters.arcs.size()
        if self.letters.literal:
            return min(position, high)
        while low < high:
            middle: cython.int = (low + high) // 2
            if self.letters.arcs[middle].start < position:
                low = middle + 1
            else:
                high = middle
        return low

    def _character(self, spot: Spot, probe: Probe) -> cython.int:
        at: cython.int = self._letter_at(spot.start) + probe.distance
        if probe.distance > 0:
            at = self._letter_at(spot.end) + probe.distance - 1
        if not 0 <= at < cython.cast(cython.int, self.letters.arcs.size()):
            return self.readers.edge
        store: Store = self.readers.store
        label: cython.int = store.label(self.letters.arcs[at].item)
        # Where a line was wrapped must not change the analysis.
        if store.strings.length(label) and Py_UNICODE_ISSPACE(store.strings.data(label)[0]):
            label = self.space
        return self.readers.of_string(probe.reader, label)
