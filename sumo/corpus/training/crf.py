# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""A conditional random field over item graphs (Lafferty et al. 2001; Kudo et al. 2004).

The gold is a set of paths. Wrong arcs get a head start (softmax-margin, Gimpel and Smith 2010),
and the costs descend by AdaGrad with an elastic net.
"""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.math import INFINITY, exp, fabs, log, sqrt
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import EDGE, Store
from cython.cimports.sumo.doc.steps.model import Features
from cython.cimports.sumo.wfst.intern import PairMap, mix

RATE = cython.declare(cython.double, 0.3)
NONE = cython.declare(cython.int, -1)

# A feature, two items that show it, and the number of graphs that it occurs in.
Feature = cython.struct(
    number=cython.int, before=cython.int, item=cython.int, graphs=cython.int, last=cython.int
)
# An arc, the end of the text being one too. Its turns are those up to `turns`.
Move = cython.struct(
    bundle=cython.int, turns=cython.int, gold=cython.bint, weight=cython.float, error=cython.float
)
# A way into a step: from which one, and the bundle of the two items.
Turn = cython.struct(previous=cython.int, bundle=cython.int)


@cython.final
@cython.cclass
class Example:
    """One graph as its line graph. Bundles are the features of an item or of a pair."""

    moves: vector[Move]
    turns: vector[Turn]
    bundles: vector[cython.int]
    features: vector[cython.int]


@cython.final
@cython.cclass
class Trainer:
    """Takes graphs of one store with `add`, then `train` gives the rows of a weights table."""

    reader: Features
    templates: cython.int
    examples: list
    feature_numbers: PairMap
    features: vector[Feature]
    bundle_numbers: PairMap
    # Bundle n holds members[bounds[n]:bounds[n + 1]].
    members: vector[cython.int]
    bounds: vector[cython.int]
    # For each item, the keys of each template's two halves.
    item_keys: PairMap
    keys: vector[uint64_t]
    costs: vector[cython.double]
    gradients: vector[cython.double]
    squares: vector[cython.double]
    scores: vector[cython.double]
    counts: vector[cython.double]

    def __init__(self, terms: tuple, store: Store) -> None:
        self.reader = Features(terms, store)
        self.templates = len(terms)
        self.examples = []
        self.feature_numbers = PairMap()
        self.bundle_numbers = PairMap()
        self.item_keys = PairMap()
        self.bounds.push_back(0)

    def add(self, graph: Graph, gold: Sequence[bool], errors: Sequence[float]) -> None:
        example: Example = Example()
        local: PairMap = PairMap()
        entering = cython.declare(vector[vector[cython.int]])
        entering.resize(graph.nodes)
        entering[0].push_back(NONE)
        count: cython.int = graph.arcs.size()
        i: cython.int
        previous: cython.int
        for i in range(count + 1):
            arc: Arc = Arc(graph.nodes - 1, 0, EDGE, 0, 0, False, 0, 0, 0, 0)
            move: Move = Move(NONE, 0, True, 0, 0)
            if i < count:
                arc = graph.arcs[i]
                move = Move(
                    self._local(example, local, NONE, arc.item), 0, gold[i], arc.weight, errors[i]
                )
            for previous in entering[arc.tail]:
                before: cython.int = EDGE if previous == NONE else graph.arcs[previous].item
                example.turns.push_back(
                    Turn(previous, self._local(example, local, before, arc.item))
                )
            move.turns = example.turns.size()
            example.moves.push_back(move)
            entering[arc.head].push_back(i)
        self.examples.append(example)

    @cython.cfunc
    def _local(
        self, example: Example, local: PairMap, before: cython.int, item: cython.int
    ) -> cython.int:
        """An example's own number for the bundle of a pair, or of an item after NONE."""
        number: cython.int = local.get(before, item)
        if number != NONE:
            return number
        bundle: cython.int = self._bundle(before, item)
        local.put(before, item, example.bundles.size())
        example.bundles.push_back(bundle)
        graph: cython.int = len(self.examples)
        i: cython.int
        for i in range(self.bounds[bundle], self.bounds[bundle + 1]):
            feature: cython.pointer[Feature] = cython.address(self.features[self.members[i]])
            if feature.last != graph:
                feature.last = graph
                feature.graphs += 1
                example.features.push_back(self.members[i])
        return example.bundles.size() - 1

    @cython.cfunc
    def _bundle(self, before: cython.int, item: cython.int) -> cython.int:
        bundle: cython.int = self.bundle_numbers.get(before, item)
        if bundle != NONE:
            return bundle
        own: cython.int = self._keys(item)
        other: cython.int = NONE if before == NONE else self._keys(before)
        number: cython.int
        for number in range(self.templates):
            if self.reader.before[number].empty() != (before == NONE):
                continue
            key: uint64_t = self.keys[own + 2 * number]
            if before != NONE:
                key = mix(self.keys[other + 2 * number + 1], key << 1)
            feature: cython.int = self.feature_numbers.get(key >> 32, key)
            if feature == NONE:
                feature = self.features.size()
                self.feature_numbers.put(key >> 32, key, feature)
                self.features.push_back(Feature(number, before, item, 0, NONE))
            self.members.push_back(feature)
        self.bundle_numbers.put(before, item, self.bounds.size() - 1)
        self.bounds.push_back(self.members.size())
        return self.bounds.size() - 2

    @cython.cfunc
    def _keys(self, item: cython.int) -> cython.int:
        first: cython.int = self.item_keys.get(item, 0)
        if first == NONE:
            first = self.keys.size()
            self.item_keys.put(item, 0, first)
            self.reader.read(item)
            for number in range(self.templates):
                self.keys.push_back(self.reader.side(number, False))
                self.keys.push_back(self.reader.side(number, True))
        return first

    def train(self, options: dict[str, Any]) -> Iterator[float]:
        """Yields the loss after each epoch."""
        self.costs.assign(self.features.size(), 0)
        self.gradients.assign(self.features.size(), 0)
        self.squares.assign(self.features.size(), 0.01)
        shuffler = Random(0)
        for _ in range(int(options["epochs"])):
            shuffler.shuffle(self.examples)
            yield sum(
                [
                    self._learn(e, options["margin"], options["l1"], options["l2"])
                    for e in self.examples
                ]
            )

    def rows(self, least: float) -> list[tuple[int, list[str], float]]:
        """The features whose cost is at least so far from 0."""
        rows = []
        i: cython.size_t
        for i in range(self.costs.size()):
            if fabs(self.costs[i]) >= least:
                feature: Feature = self.features[i]
                values = self.reader.values(feature.number, feature.before, feature.item)
                rows.append((feature.number, values, self.costs[i]))
        return rows

    @cython.cfunc
    def _learn(
        self, example: Example, margin: cython.double, l1: cython.double, l2: cython.double
    ) -> cython.double:
        PyErr_CheckSignals()
        self.scores.assign(example.bundles.size(), 0)
        self.counts.assign(example.bundles.size(), 0)
        n: cython.size_t
        i: cython.int
        for n in range(example.bundles.size()):
            for i in range(self.bounds[example.bundles[n]], self.bounds[example.bundles[n] + 1]):
                self.scores[n] += self.costs[self.members[i]]
        loss: cython.double = self._expect(example, True, 0) - self._expect(example, False, margin)
        for n in range(example.bundles.size()):
            for i in range(self.bounds[example.bundles[n]], self.bounds[example.bundles[n] + 1]):
                self.gradients[self.members[i]] += self.counts[n]
        for i in example.features:
            self.squares[i] += self.gradients[i] * self.gradients[i]
            rate: cython.double = RATE / sqrt(self.squares[i])
            cost: cython.double = self.costs[i] - rate * self.gradients[i]
            # Each graph that a feature occurs in bears a share of its penalty.
            rate /= self.features[i].graphs
            size: cython.double = max(0.0, fabs(cost) - rate * l1) / (1 + rate * l2)
            self.costs[i] = size if cost > 0 else -size
            self.gradients[i] = 0
        return loss

    @cython.cfunc
    def _expect(self, example: Example, gold: cython.bint, margin: cython.double) -> cython.double:
        """Add to `counts` how often each bundle is expected on the gold paths, or take away how
        often on all. Returns the cost of those paths together, in the log semiring.
        """
        count: cython.int = example.moves.size()
        forward = cython.declare(vector[cython.double])
        shares = cython.declare(vector[cython.double])
        forward.assign(count, INFINITY)
        shares.assign(example.turns.size(), 0)
        i: cython.int
        t: cython.int
        for i in range(count):
            move: Move = example.moves[i]
            first: cython.int = example.moves[i - 1].turns if i else 0
            if gold and not move.gold:
                continue
            least: cython.double = INFINITY
            for t in range(first, move.turns):
                turn: Turn = example.turns[t]
                shares[t] = self.scores[turn.bundle]
                shares[t] += 0 if turn.previous == NONE else forward[turn.previous]
                least = min(least, shares[t])
            total: cython.double = 0
            for t in range(first, move.turns):
                shares[t] = exp(least - shares[t])
                total += shares[t]
            for t in range(first, move.turns):
                shares[t] /= total
            forward[i] = (
                least - log(total) + move.weight - (0 if move.gold else margin * move.error)
            )
            forward[i] += 0 if move.bundle == NONE else self.scores[move.bundle]
        marginals = cython.declare(vector[cython.double])
        marginals.assign(count, 0)
        marginals[count - 1] = 2 * gold - 1
        for i in range(count - 1, -1, -1):
            if example.moves[i].bundle != NONE:
                self.counts[example.moves[i].bundle] += marginals[i]
            for t in range(example.moves[i - 1].turns if i else 0, example.moves[i].turns):
                turn = example.turns[t]
                self.counts[turn.bundle] += marginals[i] * shares[t]
                if turn.previous != NONE:
                    marginals[turn.previous] += marginals[i] * shares[t]
        return forward[count - 1]
