"""Rewrite rules by brute force: cut a string into matches in every way, and keep the lawful."""

from typing import NamedTuple

from tests.wfst.reference import Generator, summed

FOMA_CONTEXTS = {"->": "//", "<-": "\\\\", "<->": "||"}


class Rule(NamedTuple):
    target: object
    replacement: object
    """Its strings may hold `=` for the matched text."""
    contexts: list
    arrow: str
    suffix: str

    @property
    def text(self):
        contexts = ", ".join(f"{a.text} _ {b.text}" for a, b in self.contexts)
        replacement = self.replacement.text.replace("=", "...")
        return f"{self.target.text} {self.arrow}{self.suffix} {replacement} || {contexts}"

    @property
    def foma(self):
        contexts = ", ".join(f"{a.foma} _ {b.foma}" for a, b in self.contexts)
        arrow = {"": "->", "@": "@->", ">": "@>"}[self.suffix]
        target = "[..]" if self.target.text == "0" else self.target.foma
        return f"{target} {arrow} {self.replacement.foma} {FOMA_CONTEXTS[self.arrow]} {contexts}"


class Piece(NamedTuple):
    start: int
    end: int
    rule: object
    """None for a copied symbol."""
    output: str
    weight: float


def _cuts(rules, text, ring, at=0, inserted=False):
    if at == len(text):
        yield []
    else:
        copy = Piece(at, at + 1, None, text[at], ring.one)
        yield from ([copy, *rest] for rest in _cuts(rules, text, ring, at + 1))
    for rule in rules:
        for end in range(at + inserted, len(text) + 1):
            match = text[at:end]
            if (weight := rule.target.pairs.get((match, match))) is not None:
                rests = list(_cuts(rules, text, ring, end, end == at))
                for (written, _), cost in rule.replacement.pairs.items():
                    piece = Piece(
                        at, end, rule, written.replace("=", match), ring.times(weight, cost)
                    )
                    yield from ([piece, *rest] for rest in rests)


class Derivation:
    def __init__(self, text, pieces, ring):
        self.text, self.pieces, self.ring = text, pieces, ring

    def _side(self, pattern, beside, fits):
        ways = [w for (s, _), w in pattern.pairs.items() if fits(beside, s)]
        if ways and "/" not in pattern.text:
            return self.ring.one
        return summed(self.ring, ((0, w) for w in ways)).get(0)

    def context(self, rule, start, end, before, after):
        """The weight of the context of text[start:end], between two lists of pieces."""
        left = "".join(p.output for p in before) if rule.arrow == "->" else self.text[:start]
        right = "".join(p.output for p in after) if rule.arrow == "<-" else self.text[end:]
        sides = [
            (self._side(a, "#" + left, str.endswith), self._side(b, right + "#", str.startswith))
            for a, b in rule.contexts
        ]
        ways = [(0, self.ring.times(a, b)) for a, b in sides if a is not None and b is not None]
        if ways and not any("/" in side.text for pair in rule.contexts for side in pair):
            return self.ring.one
        return summed(self.ring, ways).get(0)

    def _occurs(self, rule, start, end, first, last):
        match, pieces = self.text[start:end], self.pieces
        return (match, match) in rule.target.pairs and (
            self.context(rule, start, end, pieces[:first], pieces[last:]) is not None
        )

    def _misses(self, rule):
        """Whether an occurrence in its context lies wholly in copied material."""
        pieces = self.pieces
        for first in range(len(pieces) + 1):
            start = pieces[first].start if first < len(pieces) else len(self.text)
            inserted = any(p.start == p.end == start for p in pieces)
            if not inserted and self._occurs(rule, start, start, first, first):
                return True
            for last in range(first, len(pieces)):
                if pieces[last].rule:
                    break
                if self._occurs(rule, start, pieces[last].end, first, last + 1):
                    return True
        return False

    def _prefers_another(self, rule):
        """Whether a rule with `@` or `>` has an earlier, longer or shorter match to offer."""
        for n, piece in enumerate(self.pieces):
            if rule.arrow == "<-":
                spans = [(start, piece.end) for start in range(piece.end)]
            else:
                spans = [(piece.start, end) for end in range(piece.start + 1, len(self.text) + 1)]
            sizes = [b - a for a, b in spans if self._occurs(rule, a, b, n, n + 1)]
            size = piece.end - piece.start
            if not sizes or not size:
                continue
            if piece.rule is None:
                if "?" not in rule.suffix:
                    return True
            elif max(sizes) > size if "@" in rule.suffix else min(sizes) < size:
                return True
        return False

    def weight(self, rules):
        total = self.ring.one
        for n, piece in enumerate(self.pieces):
            if piece.rule:
                around = self.context(piece.rule, *piece[:2], self.pieces[:n], self.pieces[n + 1 :])
                if around is None:
                    return None
                total = self.ring.times(total, self.ring.times(piece.weight, around))
        for rule in rules:
            if "?" not in rule.suffix and self._misses(rule):
                return None
            if rule.suffix.strip("?") and self._prefers_another(rule):
                return None
        return total


def lookdown(rules, text, ring):
    results = (
        ("".join(piece.output for piece in pieces), Derivation(text, pieces, ring).weight(rules))
        for pieces in _cuts(rules, text, ring)
    )
    return summed(ring, ((output, weight) for output, weight in results if weight is not None))


class RuleGenerator(Generator):
    def __init__(self, ring, dice, weights=True):
        super().__init__(ring, 24, dice, weights)
        self.weights = [weight for weight in self.weights if weight > 0 or self.idempotent]

    def _weighed(self, pattern):
        if self.weights and self.dice.random() < 0.25:
            return self.weighted(pattern, self.dice.choice(self.weights))
        return pattern

    def word(self, letters, loops):
        parts = [self.atom(self.dice.choice(letters)) for _ in range(self.dice.choice([1, 1, 2]))]
        at = self.dice.randrange(len(parts))
        if loops and parts[at].text in "ab" and self.dice.random() < 0.25:
            parts[at] = self.repeat(self._weighed(parts[at]), 1, None)
        return self._weighed(self.concat(*parts) if parts[1:] else parts[0])

    def words(self, letters, loops=True):
        first = self.word(letters, loops)
        return self.union(first, self.word(letters, loops)) if self.dice.random() < 0.3 else first

    def side(self, left):
        kind = self.dice.random()
        if kind < 0.45:
            return self.atom("0")
        if kind < 0.55:
            return self.atom("#")
        words = self.words(["a", "a", "b", "b", ".", r"\p{Lu}"])
        if kind < 0.65:
            return (
                self.concat(self.atom("#"), words) if left else self.concat(words, self.atom("#"))
            )
        return words

    def rule(self, arrows, suffixes, written="aabb0Z="):
        dice, suffix = self.dice, self.dice.choice(suffixes)
        target = self.words("aaabbb.")
        if not suffix.strip("?") and dice.random() < 0.15:
            target = (
                self.atom("0")
                if "=" not in written or dice.random() < 0.7
                else self.repeat(target, 0, 1)
            )
        replacement = self.words(written, False)
        while ("==", "==") in replacement.pairs and {*target.text} & {*".+"}:
            replacement = self.words(written, False)
        contexts = [(self.side(True), self.side(False)) for _ in range(dice.choice([1, 1, 1, 2]))]
        arrow = dice.choice(arrows)
        # `<-` with `>` would spell `<->`.
        return Rule(
            target,
            replacement,
            contexts,
            arrow,
            "?>" if arrow + suffix == "<->" and suffix else suffix,
        )

    def rules(self):
        first = self.rule(["->", "<-", "<->"], ["", "", "", "?", "@", ">", "?@"])
        if self.dice.random() < 0.65:
            return [first]
        if not first.suffix.strip("?"):
            return [first, self.rule(["->", "<-", "<->"], ["", "?"])]
        return [first, self.rule([first.arrow], ["", "@", ">"])]
