# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Trains a conditional random field over item graphs (Lafferty et al. 2001; Kudo et al. 2004).

Examples go in, and a cost for each feature comes out. The gold is a set of paths. Wrong arcs get a
head start (softmax-margin, Gimpel and Smith 2010), and the costs descend by AdaGrad with an elastic
net. An epoch takes time linear in the features, the arcs and the turns of the examples.
"""

from collections.abc import Iterable, Sequence
from random import Random
from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.math import INFINITY, exp, fabs, log, log1p, sqrt
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.corpus.training.examples import Example, Examples, Junction, Link

from sumo.doc.steps.features import looks_around

STEEPEST = cython.declare(cython.double, 300)

# `share` is the part of the penalty that each graph with the feature bears; 0 if it is not learned.
Weight = cython.struct(
    cost=cython.float,
    gradient=cython.float,
    squares=cython.float,
    share=cython.float,
    last=cython.int,
)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _log_sum(a: cython.double, b: cython.double) -> cython.double:
    return b if a == INFINITY else min(a, b) - log1p(exp(-fabs(a - b)))


@cython.final
@cython.cclass
class Crf:
    """Learns from the examples with the given numbers, an epoch at a time."""

    corpus: Examples
    lessons: list
    options: dict
    shuffler: Any
    weights: vector[Weight]
    touched: vector[cython.int]
    clock: cython.int
    rate: cython.double
    # By bundle of the example at hand: its cost, e to the minus that, and its expected count.
    scores: vector[cython.double]
    factors: vector[cython.double]
    counts: vector[cython.double]
    # By link: its own cost, and that of the paths that end with it.
    link_costs: vector[cython.double]
    through: vector[cython.double]
    # By entry and by exit: the cost of the paths to it, and its probability.
    entries: vector[cython.double]
    exits: vector[cython.double]
    entry_shares: vector[cython.double]
    exit_shares: vector[cython.double]
    scaled: vector[cython.double]
    sums: vector[cython.double]

    def __init__(self, corpus: Examples, numbers: Iterable[int], options: dict) -> None:
        self.corpus, self.options = corpus, options
        self.lessons = [corpus.examples[number] for number in numbers]
        self.shuffler, self.rate = Random(0), options["rate"]
        self.weights.assign(corpus.features.size, Weight(0, 0, 0.01, 0, 0))
        distant: vector[cython.char] = list(map(looks_around, corpus.terms))
        attested = cython.declare(vector[cython.char])
        attested.assign(self.weights.size(), False)
        example: Example
        i: cython.int
        for example in self.lessons:
            self.counts.assign(example.bundles.size(), 0)
            self._spread(example)
            for i in self.touched:
                self.weights[i].share += 1
            for i in example.attested:
                attested[i] = True
        for i in range(corpus.features.size):
            weight: cython.pointer[Weight] = self.weights.data() + i
            # A feature that only the held-out gold has must be as unknown as any other.
            if distant[corpus.features.data(i)[0]] and not attested[i]:
                weight.share = 0
            elif weight.share:
                weight.share = 1 / weight.share

    def epoch(self) -> float:
        """Go once through the examples. Gives the loss."""
        self.shuffler.shuffle(self.lessons)
        margin, l1, l2 = [self.options[name] for name in ("margin", "l1", "l2")]
        return sum([self._learn(example, margin, l1, l2) for example in self.lessons])

    def scale_penalties(self, factors: Sequence[float]) -> None:
        """Multiply the penalties on the features of each template by its factor."""
        by_template: vector[cython.double] = factors
        i: cython.int
        for i in range(self.corpus.features.size):
            self.weights[i].share *= by_template.at(self.corpus.features.data(i)[0])

    def keep(self, most: int, least: float) -> bool:
        """Give up all but so many features: those with a large cost that occur often stay.

        Gives whether there were more with a cost of at least `least`.
        """
        i: cython.size_t
        ranked = [
            (-fabs(self.weights[i].cost) / sqrt(sqrt(self.weights[i].share)), i)
            for i in range(self.weights.size())
            if fabs(self.weights[i].cost) >= least
        ]
        if len(ranked) <= most:
            return False
        kept = {number for _, number in sorted(ranked)[:most]}
        for i in range(self.weights.size()):
            if i not in kept:
                self.weights[i].cost = self.weights[i].share = 0
        return True

    def rows(self, least: cython.double) -> list[tuple[int, list[str], float]]:
        """The features whose cost is at least so far from 0."""
        rows = []
        i: cython.size_t
        for i in range(self.weights.size()):
            if fabs(self.weights[i].cost) >= least:
                rows.append((*self.corpus.describe(i), round(self.weights[i].cost, 2)))
        return rows

    def tally(self, numbers: Sequence[int]) -> tuple[int, int, int]:
        """On the cheapest paths of some examples: the arcs with no error, with less than the
        greatest, and all the arcs.
        """
        right = near = count = 0
        example: Example
        link: cython.int
        for example in [self.corpus.examples[number] for number in numbers]:
            for link in self._cheapest(example):
                right += example.links[link].gold and not example.links[link].error
                near += example.links[link].error < 1
                count += 1
        return right, near, count

    @cython.cfunc
    def _cheapest(self, example: Example) -> vector[cython.int]:
        self._score(example)
        # By entry, the link that reaches it best; by exit, the entry.
        by_link = cython.declare(vector[cython.int])
        by_entry = cython.declare(vector[cython.int])
        path = cython.declare(vector[cython.int])
        self._reset(example)
        by_link.assign(self.entries.size(), -1)
        by_entry.assign(self.exits.size(), 0)
        node: cython.size_t
        way: cython.int
        entry: cython.int
        i: cython.int
        for node in range(example.nodes.size() - 1):
            here: Junction = example.nodes[node]
            after: Junction = example.nodes[node + 1]
            turn: cython.p_int = example.turns.data() + here.turns
            for way in range(here.exits, after.exits):
                for entry in range(here.entries, after.entries):
                    if self.entries[entry] + self.scores[turn[0]] < self.exits[way]:
                        self.exits[way] = self.entries[entry] + self.scores[turn[0]]
                        by_entry[way] = entry
                    turn += 1
            for i in range(here.links, after.links):
                link: Link = example.links[i]
                if self.exits[link.exit] + self.link_costs[i] < self.entries[link.entry]:
                    self.entries[link.entry] = self.exits[link.exit] + self.link_costs[i]
                    by_link[link.entry] = i
        i = by_link[by_entry[example.links.back().exit]]
        while i >= 0:
            path.push_back(i)
            i = by_link[by_entry[example.links[i].exit]]
        return path

    @cython.cfunc
    @cython.exceptval(-1)
    def _score(self, example: Example) -> cython.int:
        PyErr_CheckSignals()
        bounds: cython.p_size_t = self.corpus.bounds.data()
        members: cython.p_int = self.corpus.members.data()
        weights: cython.pointer[Weight] = self.weights.data()
        self.scores.resize(example.bundles.size())
        n: cython.size_t
        i: cython.size_t
        for n in range(example.bundles.size()):
            score: cython.double = 0
            for i in range(bounds[example.bundles[n]], bounds[example.bundles[n] + 1]):
                score += weights[members[i]].cost
            self.scores[n] = score
        self.link_costs.resize(example.links.size())
        i = 0
        for n in range(example.links.size()):
            score = example.links[n].weight
            while i < cython.cast(cython.size_t, example.links[n].uses):
                score += self.scores[example.uses[i]]
                i += 1
            self.link_costs[n] = score
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _spread(self, example: Example) -> cython.int:
        """Add each bundle's count to its features' gradients, and list those in `touched`."""
        bounds: cython.p_size_t = self.corpus.bounds.data()
        members: cython.p_int = self.corpus.members.data()
        self.touched.clear()
        self.clock += 1
        n: cython.size_t
        i: cython.size_t
        for n in range(example.bundles.size()):
            count: cython.float = self.counts[n] if fabs(self.counts[n]) > 1e-12 else 0
            for i in range(bounds[example.bundles[n]], bounds[example.bundles[n] + 1]):
                weight: cython.pointer[Weight] = self.weights.data() + members[i]
                weight.gradient += count
                if weight.last != self.clock:
                    weight.last = self.clock
                    self.touched.push_back(members[i])
        return 0

    @cython.cfunc
    def _learn(
        self, example: Example, margin: cython.double, l1: cython.double, l2: cython.double
    ) -> cython.double:
        self._score(example)
        self.counts.assign(example.bundles.size(), 0)
        self.factors.assign(example.bundles.size(), 0)
        i: cython.int
        for i in example.turns:
            if not self.factors[i]:
                self.factors[i] = exp(-max(-STEEPEST, min(STEEPEST, self.scores[i])))
        loss: cython.double = self._forward(example, True, 0)
        self._backward(example, 1)
        loss -= self._forward(example, False, margin)
        self._backward(example, -1)
        self._spread(example)
        for i in self.touched:
            weight: cython.pointer[Weight] = self.weights.data() + i
            gradient: cython.double = weight.gradient
            weight.gradient = 0
            weight.squares += gradient * gradient
            # Most costs are 0, and the penalty keeps them there.
            if not weight.share or (not weight.cost and fabs(gradient) <= l1 * weight.share):
                continue
            rate: cython.double = self.rate / sqrt(weight.squares)
            cost: cython.double = weight.cost - rate * gradient
            rate *= weight.share
            size: cython.double = max(0.0, fabs(cost) - rate * l1) / (1 + rate * l2)
            weight.cost = size if cost > 0 else -size
        return loss

    @cython.cfunc
    @cython.exceptval(-1)
    def _reset(self, example: Example) -> cython.int:
        self.entries.assign(example.nodes.back().entries + 1, INFINITY)
        self.exits.assign(example.nodes.back().exits, INFINITY)
        self.entries[0] = 0
        return 0

    @cython.cfunc
    def _forward(self, example: Example, gold: cython.bint, margin: cython.double) -> cython.double:
        """The cost, in the log semiring, of the gold paths together, or of all the paths."""
        self._reset(example)
        self.scaled.resize(self.entries.size())
        self.sums.resize(self.exits.size())
        self.through.assign(example.links.size(), INFINITY)
        node: cython.size_t
        entry: cython.int
        i: cython.int
        for node in range(example.nodes.size() - 1):
            here: Junction = example.nodes[node]
            after: Junction = example.nodes[node + 1]
            least: cython.double = INFINITY
            for entry in range(here.entries, after.entries):
                least = min(least, self.entries[entry])
            if least == INFINITY:
                continue
            # Probabilities relative to the best entry can be summed with no logarithm.
            for entry in range(here.entries, after.entries):
                self.scaled[entry] = exp(least - self.entries[entry])
            width: cython.int = after.entries - here.entries
            for i in range(here.links, after.links):
                link: Link = example.links[i]
                if gold and not link.gold:
                    continue
                if self.exits[link.exit] == INFINITY:
                    turns: cython.p_int = example.turns.data() + here.turns
                    turns += (link.exit - here.exits) * width
                    total: cython.double = 0
                    for entry in range(width):
                        total += self.scaled[here.entries + entry] * self.factors[turns[entry]]
                    self.sums[link.exit] = total
                    self.exits[link.exit] = least - log(total)
                cost: cython.double = self.exits[link.exit] + self.link_costs[i]
                cost -= 0 if link.gold else margin * link.error
                self.through[i] = cost
                self.entries[link.entry] = _log_sum(self.entries[link.entry], cost)
        return self.entries.back()

    @cython.cfunc
    @cython.exceptval(-1)
    def _backward(self, example: Example, sign: cython.double) -> cython.int:
        """Add to `counts` how often each bundle is expected on the paths of `_forward`."""
        self.entry_shares.assign(self.entries.size(), 0)
        self.exit_shares.assign(self.exits.size(), 0)
        self.entry_shares[self.entries.size() - 1] = sign
        node: cython.int
        way: cython.int
        entry: cython.int
        i: cython.int
        use: cython.int
        for node in range(cython.cast(cython.int, example.nodes.size()) - 2, -1, -1):
            here: Junction = example.nodes[node]
            after: Junction = example.nodes[node + 1]
            for i in range(here.links, after.links):
                link: Link = example.links[i]
                if self.through[i] == INFINITY:
                    continue
                share: cython.double = self.entry_shares[link.entry]
                share *= exp(self.entries[link.entry] - self.through[i])
                self.exit_shares[link.exit] += share
                for use in range(example.links[i - 1].uses if i else 0, link.uses):
                    self.counts[example.uses[use]] += share
            width: cython.int = after.entries - here.entries
            for way in range(here.exits, after.exits):
                if not self.exit_shares[way]:
                    continue
                turns: cython.p_int = example.turns.data() + here.turns + (way - here.exits) * width
                scale: cython.double = self.exit_shares[way] / self.sums[way]
                for entry in range(width):
                    share = scale * self.scaled[here.entries + entry] * self.factors[turns[entry]]
                    self.counts[turns[entry]] += share
                    self.entry_shares[here.entries + entry] += share
        return 0
