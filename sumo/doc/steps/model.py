# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""A linear model over item graphs: a learned cost for each feature, as in MeCab.

A graph goes in. It comes out with the costs of each item, alone and among the tokens around it,
added to its arcs; the costs between neighbours are left for the search for the best path. The time
is one lookup in a table for each feature, and what depends on an item alone is looked up once.
The features that read other tokens have a table of their own, in `context_table`.

A feature is a template with values for its terms, and is stored under a 64-bit hash of them, so
that a saved table opens at once. Building the table refuses two features that have the same hash.
"""

from array import array
from collections.abc import Iterable, Sequence
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY, NAN, isnan
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Costs, Graph, Profile
from cython.cimports.sumo.doc.core.paths import weigh
from cython.cimports.sumo.doc.core.step import Step, Weighing
from cython.cimports.sumo.doc.core.store import EDGE, NONE, Store
from cython.cimports.sumo.doc.steps.context_table import (
    ContextRow,
    ContextSlot,
    ContextTable,
    address,
)
from cython.cimports.sumo.doc.steps.model import Aspect, Outline, Reading, Remembered
from cython.cimports.sumo.doc.steps.surroundings import Surroundings
from cython.cimports.sumo.doc.steps.terms import Features, Readers, bit_of
from cython.cimports.sumo.wfst.dictionary import code_points
from cython.cimports.sumo.wfst.intern import Interner, PairMap, mix, prefetch

from sumo.doc.steps.context_table import packed
from sumo.doc.steps.features import looks_around, parse_template
from sumo.errors import InputError

RECENT_PAIRS = cython.declare(cython.size_t, 1 << 15)
# A context with more rows than this for each aspect that is wanted is searched, and not read whole.
LONG_CONTEXT = cython.declare(cython.size_t, 10)
# The costs of a pair template are kept for this many of its values on the second item.
KEPT_COLUMNS = cython.declare(cython.int, 96)
ASPECT_SEED = cython.declare(uint64_t, 0xA59EC7)


@cython.cfunc
@cython.exceptval(check=False)
def _hash(codes: cython.p_const_int, length: cython.size_t) -> uint64_t:
    key: uint64_t = cython.cast(uint64_t, length) << 32
    i: cython.size_t
    for i in range(length):
        key = mix(key, cython.cast(uint64_t, codes[i]) << 1)
    return key


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _seed(number: cython.int, other: cython.bint) -> uint64_t:
    """Where the key starts for a template's own terms, or for those on `other` items."""
    return mix(0x5EED, 4 * number + 2 * other)


def hash_table(
    templates: Sequence[str], rows: Iterable[Any], base: Any = None
) -> tuple[array, array, tuple]:
    """The keys, costs and contexts of (template number, values, cost) rows, added to those of the
    model `base`.

    Each half of a feature of two neighbours is entered too, as a mark: items whose halves have no
    mark fall in one class, which needs no lookup.
    """
    terms = [parse_template(text) for text in templates]
    distant = [looks_around(template) for template in terms]
    owned = [[term.is_own for term in template] for template in terms]
    codes = cython.declare(vector[cython.int])
    found: dict[int, float] = {}
    contexts: dict[int, dict[int, float]] = {}
    if base is not None:
        state, contexts = base.state(), base.contexts.unpacked()
        found = {old: paid for old, paid in zip(state["keys"], state["costs"], strict=True) if old}
    meanings: dict[int, tuple] = {}
    for number, values, cost in rows:
        other: uint64_t = _seed(number, True)
        own: uint64_t = ASPECT_SEED if distant[number] else _seed(number, False)
        for is_own, value in zip(owned[number], values, strict=True):
            codes.clear()
            code_points(value, cython.address(codes))
            if is_own:
                own = mix(own, _hash(codes.data(), codes.size()))
            else:
                other = mix(other, _hash(codes.data(), codes.size()))
        if not all(owned[number]):
            halves = [
                tuple([v if o == side else None for o, v in zip(owned[number], values)])  # noqa: B905
                for side in (False, True)
            ]
            _claim(meanings, other, (templates[number], *halves[0]))
            if distant[number]:
                _claim(meanings, own, tuple([value for value in halves[1] if value is not None]))
                row = contexts.setdefault(other, {})
                row[own] = row.get(own, 0.0) + cost
                continue
            _claim(meanings, own, (templates[number], *halves[1]))
            found[other] = found[own] = 1.0
            own = mix(other, own << 1)
        _claim(meanings, own, (templates[number], *values))
        found[own] = found.get(own, 0.0) + cost
    size: cython.size_t = 1 << (2 * len(found) + 1).bit_length()
    keys, costs = array("Q", bytes(8 * size)), array("f", bytes(4 * size))
    for key, cost in found.items():
        at: cython.size_t = (cython.cast(uint64_t, key) >> 32) & (size - 1)
        while keys[at]:
            at = (at + 1) & (size - 1)
        keys[at], costs[at] = key, cost
    return keys, costs, packed(contexts)


@cython.cfunc
def _claim(meanings: dict, key: Any, meaning: tuple) -> cython.int:
    if meanings.setdefault(key, meaning) != meaning:
        first, second = [" / ".join(filter(None, row)) for row in (meanings[key], meaning)]
        message = f"two rows of the weights have the same hash: {first!r} and {second!r}"
        raise InputError(message, "Delete one of them, or put the templates in another order.")
    return 0


class Model(Weighing):
    """`path` is the table that the costs came from. `options` are mostly for training."""

    def __init__(
        self,
        path: str,
        templates: Any,
        options: dict,
        keys: Any,
        costs: Any,
        contexts: Any = None,
        origin: Any = None,
    ) -> None:
        self.path, self.options, self.origin = path, options, origin
        self.templates = tuple(templates)
        self.terms = tuple([parse_template(text) for text in templates])
        self.looks_around = any(map(looks_around, self.terms))
        self.set_table(keys, costs, contexts or packed({}))

    def set_table(self, keys: Any, costs: Any, contexts: Any) -> None:
        """For a trainer, whose next run must be in a new store."""
        views, size = (memoryview(keys), memoryview(costs)), len(keys)
        if (views[0].nbytes, views[1].nbytes) != (8 * size, 4 * size) or size.bit_count() != 1:
            raise ValueError("the table of a model has a wrong size")
        self.key_view, self.cost_view = views
        self.keys = cython.cast(cython.pointer[uint64_t], address(self.key_view))
        self.costs = cython.cast(cython.p_float, address(self.cost_view))
        self.mask = size - 1
        self.contexts = ContextTable(contexts)

    def bind(self, store: Store) -> Any:
        return ModelCosts(self, store)

    def run(self, graph: Graph) -> Graph:
        return self._with_surroundings(weigh(graph, self.bound(graph.store), False))

    def consume(self, graph: Graph) -> Graph:
        return self._with_surroundings(weigh(graph, self.bound(graph.store), True))

    def _with_surroundings(self, graph: Graph) -> Graph:
        costs: ModelCosts = graph.connections
        if self.looks_around:
            costs.weigh_surroundings(graph)
        if costs.halves.empty():
            graph.connections = None
        return graph

    def cost(self, key: uint64_t) -> cython.double:
        at: cython.size_t = (key >> 32) & self.mask
        for _ in range(self.mask):
            if self.keys[at] == key:
                return self.costs[at]
            if not self.keys[at]:
                break
            at = (at + 1) & self.mask
        return 0

    def explain(self, store: Store, before: Any, item: Any) -> list[tuple[str, list[str], float]]:
        """The (template, values, cost) that a symbol pays after another; None is an edge.

        Templates that read other tokens are left to `explain_surroundings`.
        """
        costs: ModelCosts = self.bound(store)
        features: Features = costs.features
        first, second = [EDGE if s is None else store.item(s) for s in (before, item)]
        features.readers.read(first)
        earlier = list(features.readers.found)
        features.readers.read(second)
        numbers = list(features.pairs) + ([] if item is None else list(features.singles))
        paid = []
        for number in sorted(numbers):
            others = [earlier[reader] for reader in list(features.before[number])]
            paid += _paid(costs, number, others, _seed(number, False))
        return paid

    def explain_surroundings(self, graph: Graph, arc: int) -> list[tuple[str, list[str], float]]:
        """The (template, values, cost) that an arc pays for the tokens around it."""
        if not self.looks_around:
            return []
        costs: ModelCosts = self.bound(graph.store)
        around: Surroundings = costs.surroundings
        # It stays in the graph, since entering takes as long as the graph is large.
        if around.graph is not graph:
            costs.enter(graph)
        costs.note_aspects(around.spot_of.at(arc))
        around.visit(around.spot_of[arc])
        costs.features.readers.read(graph.arcs[arc].item)
        paid = []
        for number, probes in enumerate(list(around.asked)):
            if probes:
                others = [around.found[probe] for probe in probes]
                paid += _paid(costs, number, others, ASPECT_SEED)
        return paid

    def state(self) -> dict[str, Any]:
        names = "path", "templates", "options", "origin"
        fields = {name: getattr(self, name) for name in names}
        tables = {"keys": self.key_view, "costs": self.cost_view, "contexts": self.contexts.views}
        return fields | tables

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Model(**state)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _expect(model: Model, key: uint64_t) -> cython.void:
    prefetch(model.keys + ((key >> 32) & model.mask))
    prefetch(model.costs + ((key >> 32) & model.mask))


@cython.cfunc
def _paid(costs: "ModelCosts", number: cython.int, others: list, seed: uint64_t) -> list:
    """What the item last read pays for a template, given the values of its other terms."""
    features: Features = costs.features
    given: vector[cython.int] = others
    width: cython.size_t = features.own[number].size()
    paid = []
    row: cython.int
    for row in range(features.expand(number)):
        key: uint64_t = costs.key(seed, features.rows.data() + row * width, width)
        other: uint64_t = costs.key(_seed(number, True), given.data(), given.size())
        if seed == ASPECT_SEED:
            table: ContextTable = costs.model.contexts
            aspect: cython.uint = table.numbers.get(key, len(table.numbers))
            cost = _is_pending(costs, number, aspect) and table.cost(table.find(other), aspect)
        else:
            cost = costs.model.cost(mix(other, key << 1) if others else key)
        if cost:
            sides = {True: iter(list(features.rows)[row * width :]), False: iter(others)}
            values = [next(sides[term.is_own]) for term in costs.model.terms[number]]
            texts = [features.readers.text(value) for value in values]
            paid.append((costs.model.templates[number], texts, cost))
    return paid


@cython.cfunc
def _is_pending(costs: "ModelCosts", template: cython.int, aspect: cython.uint) -> cython.bint:
    one: cython.int
    for one in costs.pending:
        found: Aspect = costs.aspects[one]
        if found.number == aspect and template in list(costs.features.groups[found.group]):
            return True
    return False


class ModelCosts(Costs):
    """A model in one store. An item's classes are its known halves of the features of pairs."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model = model
        number: cython.int
        values: Interner = Interner()
        self.features = Features(model.terms, store, values, Interner())
        if model.looks_around:
            self.surroundings = Surroundings(model.terms, store, values)
            for group in list(self.features.groups):
                self.group_starts.push_back(self.distant.size())
                for number in group:
                    first: cython.int = self.probe_readers.size()
                    for probe in list(self.surroundings.asked[number]):
                        self.probe_readers.push_back(probe)
                    last: cython.int = self.probe_readers.size()
                    self.distant.push_back(Reading(_seed(number, True), 0, number, first, last))
            self.group_starts.push_back(self.distant.size())
            self.probe_hashes.resize(self.surroundings.probes.size())
            self.around.resize(self.distant.size())
            self.found.resize(self.distant.size())
            self.sums.resize(len(model.contexts.numbers) + 1)
            self.asked.resize(self.features.groups.size())
        self.outline_keys = Interner()
        self.ending_keys = Interner()
        self.beginning_keys = Interner()
        self.half_numbers = PairMap()
        self.row_keys.push_back(0)
        self.pair_costs.resize(1)
        self.column_keys.assign(self.features.pairs.size(), self.row_keys)
        for number in self.features.singles:
            self.singles.push_back(self._reading(number, False))
        for before in True, False:
            for number in self.features.pairs:
                self.halves.push_back(self._reading(number, before))
        self.single_costs.resize(self.singles.size())
        self.recent.assign(0 if self.halves.empty() else RECENT_PAIRS, Remembered(-1, -1, 0))

    def _reading(self, number: cython.int, before: cython.bint) -> Reading:
        reading: Reading = Reading(_seed(number, before), 0, number, self.probe_readers.size(), 0)
        reader: cython.int
        for reader in (self.features.before.data() if before else self.features.own.data())[number]:
            self.probe_readers.push_back(reader)
            reading.readers |= bit_of(reader)
        reading.last = self.probe_readers.size()
        return reading

    def key(self, seed: uint64_t, values: cython.p_const_int, count: cython.size_t) -> uint64_t:
        strings: Interner = self.features.readers.values
        while self.hashes.size() < cython.cast(cython.size_t, strings.size):
            new: cython.int = self.hashes.size()
            self.hashes.push_back(_hash(strings.data(new), strings.length(new)))
        i: cython.size_t
        for i in range(count):
            seed = mix(seed, self.hashes[values[i]])
        return seed

    def _key_of(self, reading: cython.pointer[Reading]) -> uint64_t:
        """Its key on the item last read, whose values must have been hashed."""
        found: cython.p_int = self.features.readers.found.data()
        key: uint64_t = reading.seed
        i: cython.int
        for i in range(reading.first, reading.last):
            key = mix(key, self.hashes[found[self.probe_readers[i]]])
        return key

    def measure(self, item: cython.int, profile: cython.pointer[Profile]) -> cython.int:
        readers: Readers = self.features.readers
        readers.read(item)
        self.key(ASPECT_SEED, cython.NULL, 0)  # hashes the values that are new
        touched: uint64_t = readers.touched
        self._cost_singles(touched, True)
        self.scratch.assign(1, EDGE if item == EDGE else readers.store.tags[item])
        self.scratch.push_back(touched)
        i: cython.size_t
        for i in range(self.halves.size()):
            if self.halves[i].readers & touched:
                half: uint64_t = self._key_of(self.halves.data() + i)
                self.scratch.push_back(half if self.model.cost(half) else 0)
        key: cython.p_int = cython.cast(cython.p_int, self.scratch.data())
        number: cython.size_t = self.outline_keys.add(key, 2 * self.scratch.size())
        if number == self.outlines.size():
            ending: cython.int = self._class(True, self.ending_keys)
            beginning: cython.int = self._class(False, self.beginning_keys)
            self.outlines.push_back(Outline(ending, beginning, self.outline_costs.size()))
            self._cost_singles(touched, False)
            for i in range(self.singles.size()):
                if not self.singles[i].readers & touched:
                    self.outline_costs.push_back(self.single_costs[i])
        outline: Outline = self.outlines[number]
        # Always in the order of the templates, so that rounding does not depend on the outline.
        total: cython.double = 0
        for i in range(self.singles.size()):
            if self.singles[i].readers & touched:
                total += self.single_costs[i]
            else:
                total += self.outline_costs[outline.first]
                outline.first += 1
        profile[0] = Profile(outline.ending, outline.beginning, total)
        return 0

    def _cost_singles(self, touched: uint64_t, wanted: cython.bint) -> cython.int:
        """Fill `single_costs` for the templates that are touched, or for those that are not."""
        features: Features = self.features
        self.scratch.clear()
        self.values.clear()
        i: cython.size_t
        row: cython.int
        for i in range(self.singles.size()):
            single: cython.pointer[Reading] = self.singles.data() + i
            if (single.readers & touched != 0) != wanted:
                continue
            self.single_costs[i] = 0
            parts: cython.int = features.parts_of(single.number)
            if parts == NONE:
                self.scratch.push_back(self._key_of(single))
                self.values.push_back(i)
                _expect(self.model, self.scratch.back())
                continue
            width: cython.size_t = single.last - single.first
            for row in range(parts and features.expand(single.number)):
                values: cython.p_int = features.rows.data() + row * width
                self.scratch.push_back(self.key(single.seed, values, width))
                self.values.push_back(i)
                _expect(self.model, self.scratch.back())
        for i in range(self.scratch.size()):
            self.single_costs[self.values[i]] += self.model.cost(self.scratch[i])
        return 0

    def between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        if self.halves.empty():
            return 0
        at: cython.size_t = (
            mix(ending, cython.cast(uint64_t, beginning) << 32) >> 40
        ) % RECENT_PAIRS
        if self.recent[at].ending != ending or self.recent[at].beginning != beginning:
            rows: cython.p_int = self.ending_keys.data(ending)
            columns: cython.p_int = self.beginning_keys.data(beginning)
            cost: cython.double = 0
            i: cython.size_t
            for i in range(self.column_keys.size()):
                if rows[i] and columns[i]:
                    known: cython.pointer[vector[cython.float]] = self.pair_costs.data() + rows[i]
                    column: cython.size_t = columns[i]
                    paid: cython.double = known[0][column] if column < known.size() else NAN
                    cost += self._pair_cost(i, rows[i], column) if isnan(paid) else paid
            self.recent[at] = Remembered(ending, beginning, cost)
        return self.recent[at].cost

    def _pair_cost(self, number: cython.int, row: cython.int, column: cython.int) -> cython.double:
        key: uint64_t = mix(self.row_keys[row], self.column_keys[number][column] << 1)
        cost: cython.double = self.model.cost(key)
        if column < KEPT_COLUMNS:
            if cython.cast(cython.size_t, column) >= self.pair_costs[row].size():
                self.pair_costs[row].resize(column + 8, NAN)
            self.pair_costs[row][column] = cost
        return cost

    def _class(self, before: cython.bint, known: Interner) -> cython.int:
        count: cython.size_t = self.features.pairs.size()
        self.values.clear()
        i: cython.size_t
        for i in range(count):
            key: uint64_t = self._key_of(self.halves.data() + (i if before else count + i))
            number: cython.int = self.half_numbers.get(key >> 32, key)
            if number == NONE and not self.model.cost(key):
                number = 0
            elif number == NONE:
                keys: cython.pointer[vector[uint64_t]] = self.column_keys.data() + i
                if before:
                    keys = cython.address(self.row_keys)
                    self.pair_costs.resize(keys.size() + 1)
                number = keys.size()
                keys.push_back(key)
                self.half_numbers.put(key >> 32, key, number)
            self.values.push_back(number)
        return known.add(self.values.data(), count)

    def enter(self, graph: Graph) -> cython.int:
        self.surroundings.enter(graph)
        self.crossing.assign(graph.nodes, 0)
        if not self.model.options.get("relative"):
            return 0
        # The path of no item crosses everywhere.
        self.crossing[0] = graph.empty_weight != INFINITY
        i: cython.int
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            self.crossing[graph.arcs[i].tail] += 1
            self.crossing[graph.arcs[i].head] -= 1
        for i in range(1, graph.nodes):
            self.crossing[i] += self.crossing[i - 1]
        return 0

    def weigh_surroundings(self, graph: Graph) -> cython.int:
        """Add to each arc, in place, the costs of the templates that read other tokens."""
        around: Surroundings = self.surroundings
        self.enter(graph)
        spot: cython.int
        i: cython.int
        for spot in range(cython.cast(cython.int, around.spots.size())):
            if not self.note_aspects(spot):
                continue
            self._visit(spot)
            arc: cython.int = around.spots[spot].arc
            while arc != NONE:
                aspects: cython.p_int = self.features.aspects_of(graph.arcs[arc].item)
                for i in range(aspects[0]):
                    graph.arcs[arc].weight += self.aspects[aspects[1 + i]].cost
                arc = around.next_arc[arc]
        return around.leave()

    def note_aspects(self, spot: cython.int) -> cython.int:
        """Put in `pending`, and count, the aspects of a spot that have to be costed.

        If every path takes one of its arcs, an aspect that all of them have costs every path the
        same. A `relative` model leaves those out, so a token with one reading needs no lookup.
        """
        around: Surroundings = self.surroundings
        arcs: cython.pointer[Arc] = around.graph.arcs.data()
        arc: cython.int = around.spots[spot].arc
        self.pending.clear()
        if around.next_arc[arc] == NONE and self.crossing[arcs[arc].tail] == 1:
            return 0
        self.visits += 1
        count: cython.int = 0
        last_tail: cython.int = 0
        first_head: cython.int = arcs[arc].head
        aspect: cython.pointer[Aspect]
        i: cython.int
        while arc != NONE:
            count += 1
            last_tail, first_head = arcs[arc].tail, min(first_head, arcs[arc].head)
            own: cython.p_int = self.features.aspects_of(arcs[arc].item)
            if self.aspects.size() < cython.cast(cython.size_t, self.features.aspects.size):
                self._note_new_aspects()
            for i in range(1, own[0] + 1):
                aspect = self.aspects.data() + own[i]
                if aspect.visit != self.visits:
                    aspect.visit, aspect.cost, aspect.count = self.visits, 0, 1
                    self.pending.push_back(own[i])
                elif aspect.arc == arc or aspect.count == NONE:
                    aspect.count = NONE
                else:
                    aspect.count += 1
                aspect.arc = arc
            arc = around.next_arc[arc]
        if last_tail >= first_head or self.crossing[last_tail] != count:
            count = 0
        kept: cython.int = 0
        unknown: cython.uint = self.sums.size() - 1
        for i in self.pending:
            if self.aspects[i].count != count and self.aspects[i].number != unknown:
                self.pending[kept] = i
                kept += 1
        self.pending.resize(kept)
        return kept

    def _note_new_aspects(self) -> cython.int:
        known: Interner = self.features.aspects
        while self.aspects.size() < cython.cast(cython.size_t, known.size):
            new: cython.int = self.aspects.size()
            key: uint64_t = self.key(ASPECT_SEED, known.data(new) + 1, known.length(new) - 1)
            number: cython.uint = self.model.contexts.numbers.get(key, self.sums.size() - 1)
            self.aspects.push_back(Aspect(known.data(new)[0], number, 0, 0, NONE, NONE))
        return 0

    def _visit(self, spot: cython.int) -> cython.int:
        """Find what each pending aspect costs at a spot. All the contexts are fetched together."""
        around: Surroundings = self.surroundings
        table: ContextTable = self.model.contexts
        around.visit(spot)
        self.key(ASPECT_SEED, cython.NULL, 0)  # hashes the values that are new
        hashes: cython.pointer[uint64_t] = self.probe_hashes.data()
        keys: cython.pointer[uint64_t] = self.around.data()
        probes: cython.p_int = self.probe_readers.data()
        starts: cython.p_int = self.group_starts.data()
        asked: cython.p_char = self.asked.data()
        groups: cython.Py_ssize_t = self.asked.size()
        group: cython.Py_ssize_t
        i: cython.Py_ssize_t
        j: cython.Py_ssize_t
        for i in range(cython.cast(cython.Py_ssize_t, self.probe_hashes.size())):
            hashes[i] = self.hashes[around.found[i]]
        for i in self.pending:
            asked[self.aspects[i].group] = True
        for group in range(groups):
            for i in range(starts[group], starts[group + 1] if asked[group] else 0):
                reading: Reading = self.distant[i]
                for j in range(reading.first, reading.last):
                    reading.seed = mix(reading.seed, hashes[probes[j]])
                keys[i] = reading.seed
                prefetch(table.slots + ((reading.seed >> 32) & table.mask))
        for group in range(groups):
            for i in range(starts[group], starts[group + 1] if asked[group] else 0):
                context: ContextSlot = table.find(keys[i])
                self.found[i] = context
                prefetch(table.rows + context.start)
        for group in range(groups):
            if asked[group]:
                asked[group] = False
                self._add_group(group)
        return 0

    def _add_group(self, group: cython.int) -> cython.int:
        """Sum the rows of a group's contexts. Only its pending aspects' sums mean anything."""
        table: ContextTable = self.model.contexts
        sums: cython.p_double = self.sums.data()
        last: cython.uint = self.sums.size() - 1
        aspect: cython.int
        number: cython.int
        i: cython.uint
        self.values.clear()
        for aspect in self.pending:
            if self.aspects[aspect].group == group:
                self.values.push_back(aspect)
                sums[self.aspects[aspect].number] = 0
        longest: cython.size_t = LONG_CONTEXT * self.values.size()
        for number in range(self.group_starts[group], self.group_starts[group + 1]):
            context: ContextSlot = self.found[number]
            if context.count > longest:
                for aspect in self.values:
                    i = self.aspects[aspect].number
                    sums[i] += table.cost(context, i)
            else:
                row: cython.pointer[ContextRow] = cython.cast(
                    cython.pointer[ContextRow], table.rows + context.start
                )
                for i in range(context.count):
                    sums[min(row[i].aspect, last)] += row[i].cost
        for aspect in self.values:
            self.aspects[aspect].cost = sums[self.aspects[aspect].number]
        return 0
