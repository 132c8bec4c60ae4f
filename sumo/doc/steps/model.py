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
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Costs, Graph, Profile
from cython.cimports.sumo.doc.core.paths import weigh
from cython.cimports.sumo.doc.core.step import Step, Weighing
from cython.cimports.sumo.doc.core.store import EDGE, NONE, Store
from cython.cimports.sumo.doc.steps.context_table import (
    ContextRow,
    ContextSlot,
    ContextTable,
    address,
)
from cython.cimports.sumo.doc.steps.model import Aspect, Remembered
from cython.cimports.sumo.doc.steps.surroundings import Surroundings
from cython.cimports.sumo.doc.steps.terms import Features
from cython.cimports.sumo.wfst.dictionary import code_points
from cython.cimports.sumo.wfst.intern import Interner, mix, prefetch

from sumo.doc.steps.context_table import packed
from sumo.doc.steps.features import looks_around, parse_template
from sumo.errors import InputError

RECENT_PAIRS = cython.declare(cython.size_t, 1 << 15)
# A context with more rows than this for each aspect that is wanted is searched, and not read whole.
LONG_CONTEXT = cython.declare(cython.size_t, 40)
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
    """`path` is the table that the costs came from. `options` are for training."""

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
        if self.looks_around:
            costs: ModelCosts = self.bound(graph.store)
            costs.weigh_surroundings(graph)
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
            around.enter(graph)
        around.visit(around.spot_of.at(arc))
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
            cost = table.cost(table.find(other), table.numbers.get(key, len(table.numbers)))
        else:
            cost = costs.model.cost(mix(other, key << 1) if others else key)
        if cost:
            sides = {True: iter(list(features.rows)[row * width :]), False: iter(others)}
            values = [next(sides[term.is_own]) for term in costs.model.terms[number]]
            texts = [features.readers.text(value) for value in values]
            paid.append((costs.model.templates[number], texts, cost))
    return paid


class ModelCosts(Costs):
    """A model in one store. An item's classes are its known halves of the features of pairs."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model = model
        values: Interner = Interner()
        self.features = Features(model.terms, store, values, Interner())
        if model.looks_around:
            self.surroundings = Surroundings(model.terms, store, values)
            self.around.resize(len(model.terms))
            self.found.resize(len(model.terms))
            self.sums.resize(len(model.contexts.numbers) + 1)
        self.outlines = Interner()
        self.ending_keys = Interner()
        self.beginning_keys = Interner()
        self.recent.assign(RECENT_PAIRS, Remembered(-1, -1, 0))
        for number in list(self.features.singles):
            if [term for term in model.terms[number] if term.attribute == "label"]:
                self.spelled.push_back(number)
            else:
                self.unspelled.push_back(number)
        own, before = list(self.features.own), list(self.features.before)
        numbers = list(self.features.pairs) + list(self.unspelled)
        self.shared = sorted({reader for n in numbers for reader in own[n] + before[n]})
        self.spellers = sorted({reader for n in list(self.spelled) for reader in own[n]})

    def key(self, seed: uint64_t, values: cython.p_const_int, count: cython.size_t) -> uint64_t:
        strings: Interner = self.features.readers.values
        while self.hashes.size() < cython.cast(cython.size_t, strings.size):
            new: cython.int = self.hashes.size()
            self.hashes.push_back(_hash(strings.data(new), strings.length(new)))
        i: cython.size_t
        for i in range(count):
            seed = mix(seed, self.hashes[values[i]])
        return seed

    def half(self, number: cython.int, before: cython.bint) -> uint64_t:
        """The key of one half of a template of two neighbours, on the item last read."""
        self.values.clear()
        self.features.append_half(number, before, cython.address(self.values))
        return self.key(_seed(number, before), self.values.data(), self.values.size())

    def _found(self, readers: cython.pointer[vector[cython.int]]) -> cython.int:
        """Put in `values` what some readers made of the item last read."""
        self.values.resize(readers.size())
        i: cython.size_t
        for i in range(readers.size()):
            self.values[i] = self.features.readers.found[readers[0][i]]
        return 0

    def measure(self, item: cython.int, profile: cython.pointer[Profile]) -> cython.int:
        self.features.readers.read(item)
        # The readings of a word come together, and many agree in what these templates read.
        self._found(cython.address(self.spellers))
        if self.values != self.last_spelling:
            self.spelled_cost = self._sum(cython.address(self.spelled))
            self.last_spelling.swap(self.values)
        self._found(cython.address(self.shared))
        outline: cython.int = self.outlines.find(self.values.data(), self.values.size())
        if outline == NONE:
            outline = self.outlines.add(self.values.data(), self.values.size())
            profile.beginning = self._class(False, self.beginning_keys)
            profile.ending = self._class(True, self.ending_keys)
            profile.own = self._sum(cython.address(self.unspelled))
            self.profiles.push_back(profile[0])
        profile[0] = self.profiles[outline]
        profile.own += self.spelled_cost
        return 0

    def _sum(self, templates: cython.pointer[vector[cython.int]]) -> cython.double:
        features: Features = self.features
        self.scratch.clear()
        number: cython.int
        row: cython.int
        for number in templates[0]:
            width: cython.size_t = features.own[number].size()
            for row in range(features.expand(number)):
                values: cython.p_int = features.rows.data() + row * width
                self.scratch.push_back(self.key(_seed(number, False), values, width))
                _expect(self.model, self.scratch.back())
        total: cython.double = 0
        key: uint64_t
        for key in self.scratch:
            total += self.model.cost(key)
        return total

    def between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        at: cython.size_t = (
            mix(ending, cython.cast(uint64_t, beginning) << 32) >> 40
        ) % RECENT_PAIRS
        if self.recent[at].ending != ending or self.recent[at].beginning != beginning:
            lefts = cython.cast(cython.pointer[uint64_t], self.ending_keys.data(ending))
            rights = cython.cast(cython.pointer[uint64_t], self.beginning_keys.data(beginning))
            cost: cython.double = 0
            self.scratch.clear()
            i: cython.size_t
            for i in range(self.features.pairs.size()):
                if lefts[i] and rights[i]:
                    self.scratch.push_back(mix(lefts[i], rights[i] << 1))
                    _expect(self.model, self.scratch.back())
            for i in range(self.scratch.size()):
                cost += self.model.cost(self.scratch[i])
            self.recent[at] = Remembered(ending, beginning, cost)
        return self.recent[at].cost

    def _class(self, before: cython.bint, known: Interner) -> cython.int:
        self.scratch.clear()
        number: cython.int
        for number in self.features.pairs:
            self.scratch.push_back(self.half(number, before))
            _expect(self.model, self.scratch.back())
        i: cython.size_t
        for i in range(self.scratch.size()):
            self.scratch[i] *= self.model.cost(self.scratch[i]) != 0
        return known.add(cython.cast(cython.p_int, self.scratch.data()), 2 * self.scratch.size())

    def weigh_surroundings(self, graph: Graph) -> cython.int:
        """Add to each arc, in place, the costs of the templates that read other tokens."""
        around: Surroundings = self.surroundings
        around.enter(graph)
        spot: cython.int
        i: cython.int
        for spot in range(cython.cast(cython.int, around.spots.size())):
            self.visits += 1
            self.pending.clear()
            arc: cython.int = around.spots[spot].arc
            while arc != NONE:
                self._note_aspects(graph.arcs[arc].item)
                arc = around.next_arc[arc]
            if self.pending.empty():
                continue
            self._visit(spot)
            arc = around.spots[spot].arc
            while arc != NONE:
                aspects: cython.p_int = self.features.aspects_of(graph.arcs[arc].item)
                for i in range(aspects[0]):
                    graph.arcs[arc].weight += self.aspects[aspects[1 + i]].cost
                arc = around.next_arc[arc]
        return around.leave()

    def _note_aspects(self, item: cython.int) -> cython.int:
        """Add to `pending` the aspects of an item that this spot has not shown yet."""
        aspects: cython.p_int = self.features.aspects_of(item)
        known: Interner = self.features.aspects
        while self.aspects.size() < cython.cast(cython.size_t, known.size):
            new: cython.int = self.aspects.size()
            key: uint64_t = self.key(ASPECT_SEED, known.data(new) + 1, known.length(new) - 1)
            number: cython.uint = self.model.contexts.numbers.get(key, self.sums.size() - 1)
            self.aspects.push_back(Aspect(known.data(new)[0], number, 0, 0))
        i: cython.int
        for i in range(aspects[0]):
            if self.aspects[aspects[1 + i]].visit != self.visits:
                self.aspects[aspects[1 + i]].visit = self.visits
                self.pending.push_back(aspects[1 + i])
        return 0

    def _visit(self, spot: cython.int) -> cython.int:
        """Find what each pending aspect costs at a spot. All the contexts are fetched together."""
        around: Surroundings = self.surroundings
        table: ContextTable = self.model.contexts
        around.visit(spot)
        self.key(ASPECT_SEED, cython.NULL, 0)  # hashes the values that are new
        groups: cython.int = self.features.groups.size()
        group: cython.int
        number: cython.int
        probe: cython.int
        for group in range(groups):
            for number in self.features.groups[group]:
                key: uint64_t = _seed(number, True)
                for probe in around.asked[number]:
                    key = mix(key, self.hashes[around.found[probe]])
                self.around[number] = key
                prefetch(table.slots + ((key >> 32) & table.mask))
        for group in range(groups):
            for number in self.features.groups[group]:
                self.found[number] = table.find(self.around[number])
                prefetch(table.rows + self.found[number].start)
        for group in range(groups):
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
            if self.aspects[aspect].group == group and self.aspects[aspect].number != last:
                self.values.push_back(aspect)
                sums[self.aspects[aspect].number] = 0
        if self.values.empty():
            return 0
        for number in self.features.groups[group]:
            context: ContextSlot = self.found[number]
            if context.count > LONG_CONTEXT * self.values.size():
                for aspect in self.values:
                    i = self.aspects[aspect].number
                    sums[i] += table.cost(context, i)
            else:
                for i in range(context.count):
                    row: ContextRow = table.rows[context.start + i]
                    sums[min(row.aspect, last)] += row.cost
        for aspect in self.values:
            self.aspects[aspect].cost = sums[self.aspects[aspect].number]
        return 0
