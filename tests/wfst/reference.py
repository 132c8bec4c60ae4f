"""Brute-force meanings of patterns, as weighted sets of string pairs, and random patterns.

Nothing here uses a machine. Strings are cut off at a length, over an alphabet of which patterns
mention only a part.
"""

import math
from itertools import product
from typing import NamedTuple

MENTIONED = "ab"
ALPHABET = "abZ"


class Ring(NamedTuple):
    name: str
    one: float
    plus: object
    times: object
    weights: tuple


def _log_plus(x, y):
    return -math.log(math.exp(-x) + math.exp(-y))


RINGS = {
    ring.name: ring
    for ring in (
        Ring("tropical", 0.0, min, float.__add__, (0.5, 1.0, 2.0, 0.1, -1.0)),
        Ring("log", 0.0, _log_plus, float.__add__, (0.5, 1.0, 2.0, -0.5)),
        Ring("real", 1.0, float.__add__, float.__mul__, (0.5, 2.0, 3.0, 0.1, -1.0)),
        Ring("boolean", 1.0, max, min, ()),
    )
}


def strings(longest, alphabet=ALPHABET):
    return ["".join(s) for n in range(longest + 1) for s in product(alphabet, repeat=n)]


def summed(ring, entries):
    """Weights of equal keys added up. Real weights that cancel leave nothing."""
    sums = {}
    for key, weight in entries:
        sums[key] = ring.plus(sums[key], weight) if key in sums else weight
    return {key: w for key, w in sums.items() if ring.name != "real" or abs(w) > 1e-11}


class Pattern(NamedTuple):
    text: str
    """In Sumo's syntax."""
    foma: str
    pairs: dict
    automaton: bool = True
    grows: bool = False
    """Whether a lower string may be longer than its upper string."""
    shrinks: bool = False


class Algebra:
    """The operators of patterns, exact on all pairs of strings up to `longest`."""

    def __init__(self, ring, longest):
        self.ring, self.longest = ring, longest

    def _made(self, text, foma, entries, *parts, **changes):
        kept = ((p, w) for p, w in entries if max(map(len, p)) <= self.longest)
        return Pattern(
            f"({text})",
            f"[{foma}]",
            summed(self.ring, kept),
            all(part.automaton for part in parts),
            any(part.grows for part in parts),
            any(part.shrinks for part in parts),
        )._replace(**changes)

    def atom(self, text):
        members = {".": ALPHABET, r"\p{Lu}": "Z", r"\p{Ll}": MENTIONED, "0": [""]}.get(text, text)
        # foma's own `?` loses pairs in some compositions, so it is given the alphabet.
        foma = {".": "[a|b|Z]", r"\p{Lu}": "Z", r"\p{Ll}": "[a|b]", "#": ".#."}.get(text, text)
        return Pattern(text, foma, {(s, s): self.ring.one for s in members})

    def union(self, a, b):
        entries = [*a.pairs.items(), *b.pairs.items()]
        return self._made(f"{a.text} | {b.text}", f"{a.foma} | {b.foma}", entries, a, b)

    def _joined(self, left, right):
        return [
            ((u + v, x + y), self.ring.times(w, other))
            for (u, x), w in left.items()
            for (v, y), other in right.items()
            if len(u) + len(v) <= self.longest >= len(x) + len(y)
        ]

    def concat(self, a, b):
        entries = self._joined(a.pairs, b.pairs)
        return self._made(f"{a.text} {b.text}", f"{a.foma} {b.foma}", entries, a, b)

    def repeat(self, a, low, high):
        entries, power = [], {("", ""): self.ring.one}
        for count in range((2 * self.longest + low if high is None else high) + 1):
            entries += power.items() if count >= low else ()
            power = summed(self.ring, self._joined(power, a.pairs))
        sign = {(0, None): "*", (1, None): "+", (0, 1): "?"}.get((low, high), f"{{{low},{high}}}")
        foma = a.foma + sign.replace("{", "^{") if sign != "?" else f"({a.foma})"
        return self._made(a.text + sign, foma, entries, a)

    def weighted(self, a, weight):
        entries = [(pair, self.ring.times(w, weight)) for pair, w in a.pairs.items()]
        return self._made(f"{a.text}/{weight:g}", a.foma, entries, a)

    def invert(self, a):
        entries = [((x, u), w) for (u, x), w in a.pairs.items()]
        return self._made(f"^{a.text}", f"{a.foma}.i", entries, a, grows=a.shrinks, shrinks=a.grows)

    def reverse(self, a):
        entries = [((u[::-1], x[::-1]), w) for (u, x), w in a.pairs.items()]
        # foma crashes on reversing a machine that has no symbols.
        return self._made(f"~{a.text}", f"[{a.foma} | [a - a]].r", entries, a)

    def project(self, a, side):
        entries = [((pair["ul".index(side)],) * 2, w) for pair, w in a.pairs.items()]
        return self._made(f"({a.text}),{side}", f"{a.foma}.{side}", entries)

    def cross(self, a, b):
        entries = [
            ((u, x), self.ring.times(w, other))
            for (u, _), w in a.pairs.items()
            for (x, _), other in b.pairs.items()
        ]
        even = all(len(p.text) == 1 and p.text != "0" for p in (a, b))
        flags = {
            "automaton": False,
            "grows": not even and b.text != "0",
            "shrinks": not even and a.text != "0",
        }
        return self._made(f"({a.text}):({b.text})", f"{a.foma} .x. {b.foma}", entries, **flags)

    def compose(self, a, b, signs=("%", ".o.")):
        below = {}
        for (middle, x), w in b.pairs.items():
            below.setdefault(middle, []).append((x, w))
        entries = [
            ((u, x), self.ring.times(w, other))
            for (u, middle), w in a.pairs.items()
            for x, other in below.get(middle, ())
        ]
        return self._made(
            f"{a.text} {signs[0]} {b.text}", f"{a.foma} {signs[1]} {b.foma}", entries, a, b
        )

    def intersect(self, a, b):
        return self.compose(a, b, "&&")

    def difference(self, a, b):
        entries = [(pair, w) for pair, w in a.pairs.items() if pair not in b.pairs]
        return self._made(f"{a.text} - {b.text}", f"{a.foma} - {b.foma}", entries)

    def complement(self, a):
        entries = [((s, s), self.ring.one) for s in strings(self.longest) if (s, s) not in a.pairs]
        return self._made(f"!{a.text}", f"~{a.foma}", entries)


class Generator(Algebra):
    """Random patterns, of those that the cut-off strings are enough to judge."""

    def __init__(self, ring, longest, dice, weights=True):
        super().__init__(ring, longest)
        self.dice = dice
        self.weights = ring.weights if weights else ()
        # Where paths add up, a class would count symbols that the alphabet here lacks.
        self.idempotent = ring.name in ("tropical", "boolean")

    def leaf(self):
        return self.atom(self.dice.choice(["a", "a", "a", "b", "b", "b", "0", ".", r"\p{Ll}"]))

    def pattern(self, depth, automaton=False):
        while (pattern := self._attempt(depth, automaton)) is None:
            pass
        return pattern

    def _attempt(self, depth, automaton):
        dice = self.dice
        if depth == 0:
            return (
                self.leaf()
                if automaton or dice.random() < 0.4
                else self.cross(self.leaf(), self.leaf())
            )
        kinds = "union union concat concat concat repeat repeat weighted weighted reverse project"
        kinds += " intersect difference complement" + " cross invert compose compose compose" * (
            not automaton
        )
        kind = dice.choice(kinds.split())
        plain = kind != "project" and (
            automaton or kind in ("cross", "intersect", "difference", "complement")
        )
        a = self.pattern(depth - 1, plain)
        if kind in ("reverse", "invert"):
            return getattr(self, kind)(a)
        if kind == "weighted":
            return self.weighted(a, dice.choice(self.weights)) if self.weights else a
        if kind == "repeat":
            low, high = dice.choice([(0, None), (0, None), (1, None), (0, 1), (1, 2), (2, 3)])
            return self.repeat(a, low, high) if high or self._can_loop(a) else None
        if kind == "project":
            side = dice.choice("ul")
            exact = not (a.grows if side == "u" else a.shrinks) and self._countable(a)
            return self.project(a, side) if exact else None
        if kind == "complement":
            return self.complement(a) if self._solid(a) else None
        b = self.pattern(dice.randrange(depth), plain)
        if kind == "compose" and ((a.grows and b.shrinks) or not self._countable(a, b)):
            return None
        return getattr(self, kind)(a, b) if kind != "difference" or self._solid(b) else None

    def _can_loop(self, a):
        if self.idempotent:
            return a.pairs.get(("", ""), 0) >= 0
        return ("", "") not in a.pairs and self._solid(a)

    def _solid(self, a):
        """Whether no real weights cancel, so that the pairs listed are those that have paths."""
        return self.ring.name != "real" or "/-" not in a.text

    def _countable(self, *parts):
        """Whether no class is summed over: the alphabet here has only some of its symbols."""
        return self.idempotent or all(p.automaton or not {*p.text} & {*"\\.!"} for p in parts)
