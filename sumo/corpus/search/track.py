# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""A track is one level of a corpus: the item graphs of all its chunks, end to end in flat arrays.

`TrackBuilder` makes the arrays in one pass over the graphs, and numbers their strings and items
afresh. `Track` reads them in place, from memory or from a mapped file. Since kernels do not check
bounds, it first verifies in linear time that every index is in range and every arc leads forward
within its chunk.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import NO_VALUE, Field, Store
from cython.cimports.sumo.wfst.dictionary import check_offsets, check_range, frozen, ints, text_of
from cython.cimports.sumo.wfst.intern import Interner

from sumo.errors import InputError
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

UNSEEN = cython.declare(cython.int, -1)


class Track:
    """Reads the arrays of `TrackBuilder.finish` in place, after checking that they are sound."""

    if TYPE_CHECKING:
        arrays: dict[str, memoryview]
        chunks: int
        size: int

    def __init__(self, arrays: dict[str, memoryview]) -> None:
        self.arrays = arrays
        try:
            self.bounds, self.outgoing = ints(arrays["bounds"]), ints(arrays["outgoing"])
            self.heads, self.items = ints(arrays["heads"]), ints(arrays["items"])
            self.starts, self.ends = ints(arrays["starts"]), ints(arrays["ends"])
            self.fields, self.field_bounds = ints(arrays["fields"]), ints(arrays["field_bounds"])
            self.codes, self.code_bounds = ints(arrays["codes"]), ints(arrays["code_bounds"])
            self.chunks, self.size = len(arrays["bounds"]) - 1, len(arrays["heads"])
            self.item_count = len(arrays["field_bounds"]) - 1
            self.string_count = len(arrays["code_bounds"]) - 1
            check_offsets(arrays["bounds"], len(arrays["outgoing"]) - 1)
            check_offsets(arrays["outgoing"], self.size)
            check_offsets(arrays["field_bounds"], len(arrays["fields"]))
            check_offsets(arrays["code_bounds"], len(arrays["codes"]))
            check_range(arrays["items"], 0, self.item_count)
            check_range(arrays["fields"], NO_VALUE, self.string_count)
            check_range(arrays["codes"], 0, 0x110000)
            sound = all(len(arrays[name]) == self.size for name in ("items", "starts", "ends"))
        except (InputError, KeyError, TypeError):
            sound = False
        if not (sound and _runs_forward(self) and _has_whole_items(self)):
            raise damaged()

    def symbol(self, arc: cython.int) -> Symbol:
        if not 0 <= arc < self.size:
            raise IndexError(arc)
        first: cython.int = self.field_bounds[self.items[arc]]
        attrs: dict[str, list[str]] = {}
        at: cython.int
        for at in range(first + 1, self.field_bounds[self.items[arc] + 1], 2):
            values = attrs.setdefault(self.string(self.fields[at]), [])
            if self.fields[at + 1] >= 0:
                values.append(self.string(self.fields[at + 1]))
        pairs = sorted([(name, tuple(sorted(values))) for name, values in attrs.items()])
        return Symbol(self.string(self.fields[first]), tuple(pairs))

    def string(self, number: cython.int) -> str:
        first: cython.int = self.code_bounds[number]
        return text_of(self.codes + first, self.code_bounds[number + 1] - first)

    def find(self, text: str) -> cython.int:
        """The number of a string, or -1."""
        number: cython.int
        for number in range(self.string_count):
            length: cython.int = self.code_bounds[number + 1] - self.code_bounds[number]
            if length == len(text) and self.string(number) == text:
                return number
        return -1

    def renumber(
        self,
        store: Any,
        fold: Callable[[str], str] | None,
        numbers: cython.pointer[vector[cython.int]],
    ) -> cython.int:
        """Give each item its number in a store, with labels and values changed by `fold`."""
        target: Store = store
        plain = cython.declare(vector[cython.int])
        at: cython.int
        for at in range(self.string_count):
            length: cython.int = self.code_bounds[at + 1] - self.code_bounds[at]
            plain.push_back(target.strings.add(self.codes + self.code_bounds[at], length))
        folded: vector[cython.int] = plain
        if fold is not None:
            for at in range(self.string_count):
                folded[at] = target.string(fold(self.string(at)))
        fields = cython.declare(vector[Field])
        item: cython.int
        for item in range(self.item_count):
            fields.clear()
            for at in range(self.field_bounds[item] + 1, self.field_bounds[item + 1], 2):
                value: cython.int = self.fields[at + 1]
                value = NO_VALUE if value < 0 else folded[value]
                fields.push_back(Field(plain[self.fields[at]], value))
            label: cython.int = folded[self.fields[self.field_bounds[item]]]
            numbers.push_back(target.make(label, cython.address(fields)))
        return 0


def damaged() -> InputError:
    return InputError("the saved corpus is damaged", "Make it again with `sumo index`.")


@cython.cfunc
def _runs_forward(track: Track) -> cython.bint:
    chunk: cython.int
    node: cython.int
    arc: cython.int
    for chunk in range(track.chunks):
        for node in range(track.bounds[chunk], track.bounds[chunk + 1]):
            for arc in range(track.outgoing[node], track.outgoing[node + 1]):
                if not node < track.heads[arc] < track.bounds[chunk + 1] or track.starts[arc] < 0:
                    return False
    return True


@cython.cfunc
def _has_whole_items(track: Track) -> cython.bint:
    item: cython.int
    at: cython.int
    for item in range(track.item_count):
        first: cython.int = track.field_bounds[item]
        if (track.field_bounds[item + 1] - first) % 2 == 0 or track.fields[first] < 0:
            return False
        for at in range(first + 1, track.field_bounds[item + 1], 2):
            if track.fields[at] < 0:
                return False
    return True


@cython.cclass
class TrackBuilder:
    """Gathers graphs from any number of stores. Strings are put in NFC, as patterns are."""

    store: Store
    source: Store
    # By item and by string of `source`: its number in `store`
    item_numbers: vector[cython.int]
    string_numbers: vector[cython.int]
    bounds: vector[cython.int]
    outgoing: vector[cython.int]
    heads: vector[cython.int]
    items: vector[cython.int]
    starts: vector[cython.int]
    ends: vector[cython.int]
    budget: cython.size_t

    def __init__(self, chunks: int = 0) -> None:
        """The track begins with so many `chunks` that lack this level."""
        self.store = Store()
        self.bounds.assign(chunks + 1, 0)
        self.budget = limit("corpus")

    def add(self, graph: Graph | None) -> None:
        """Append one chunk."""
        if graph is not None:
            self._make_room(graph.arcs.size() + graph.nodes)
            if graph.store is not self.source:
                self.source = graph.store
                self.item_numbers.clear()
                self.string_numbers.clear()
            self.item_numbers.resize(self.source.items.size, UNSEEN)
            self.string_numbers.resize(self.source.strings.size, UNSEEN)
            node: cython.int
            for node in range(graph.nodes):
                self.outgoing.push_back(self.heads.size() + graph.first(node))
            arc: Arc
            for arc in graph.arcs:
                self._arc(self.bounds.back() + arc.head, self._item(arc.item), arc.start, arc.end)
        self.bounds.push_back(self.outgoing.size())

    def extend(self, track: Track) -> None:
        """Append the chunks of another track."""
        self._make_room(track.size + track.bounds[track.chunks])
        numbers = cython.declare(vector[cython.int])
        track.renumber(self.store, None, cython.address(numbers))
        base: cython.int = self.outgoing.size()
        i: cython.int
        for i in range(track.chunks):
            self.bounds.push_back(base + track.bounds[i + 1])
        for i in range(track.bounds[track.chunks]):
            self.outgoing.push_back(self.heads.size() + track.outgoing[i])
        for i in range(track.size):
            self._arc(
                base + track.heads[i], numbers[track.items[i]], track.starts[i], track.ends[i]
            )

    def finish(self) -> dict[str, Any]:
        self.outgoing.push_back(self.heads.size())
        arrays = {
            "bounds": _frozen(self.bounds),
            "outgoing": _frozen(self.outgoing),
            "heads": _frozen(self.heads),
            "items": _frozen(self.items),
            "starts": _frozen(self.starts),
            "ends": _frozen(self.ends),
            # No item here has tags, so its own fields are all of them.
            "fields": _frozen(self.store.items.values),
            "field_bounds": _offsets(self.store.items),
            "codes": _frozen(self.store.strings.values),
            "code_bounds": _offsets(self.store.strings),
        }
        self.outgoing.pop_back()
        return arrays

    @cython.cfunc
    def _make_room(self, more: cython.size_t) -> cython.int:
        tables: cython.size_t = self.store.items.values.size() + self.store.strings.values.size()
        if max(self.heads.size() + self.outgoing.size() + more, tables) > self.budget:
            raise exceeded("corpus", "the size of a level", "Make several corpora.")
        return 0

    @cython.cfunc
    def _arc(
        self, head: cython.int, item: cython.int, start: cython.int, end: cython.int
    ) -> cython.int:
        self.heads.push_back(head)
        self.items.push_back(item)
        self.starts.push_back(start)
        self.ends.push_back(end)
        return 0

    @cython.cfunc
    def _item(self, item: cython.int) -> cython.int:
        fields = cython.declare(vector[Field])
        i: cython.int
        if self.item_numbers[item] == UNSEEN:
            for i in range(self.source.read(item, cython.address(fields))):
                field: Field = fields[i]
                value: cython.int = field.value if field.value < 0 else self._string(field.value)
                fields[i] = Field(self._string(field.name), value)
            label: cython.int = self._string(self.source.label(item))
            self.item_numbers[item] = self.store.make(label, cython.address(fields))
        return self.item_numbers[item]

    @cython.cfunc
    def _string(self, number: cython.int) -> cython.int:
        if self.string_numbers[number] == UNSEEN:
            text = text_of(self.source.strings.data(number), self.source.strings.length(number))
            self.string_numbers[number] = self.store.string(normalize("NFC", text))
        return self.string_numbers[number]


@cython.cfunc
def _frozen(values: vector[cython.int]) -> object:
    return frozen(values.data(), values.size())


@cython.cfunc
def _offsets(runs: Interner) -> object:
    offsets = cython.declare(vector[cython.int])
    offsets.push_back(0)
    i: cython.int
    for i in range(runs.size):
        offsets.push_back(offsets.back() + runs.length(i))
    return _frozen(offsets)
