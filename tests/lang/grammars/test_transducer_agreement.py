"""The fast engine and the transducer of a grammar build the same items, at the same weights."""

import os
import re
import warnings
from random import Random

import pytest

from sumo import wfst
from sumo.doc.core.graph import ArcView
from sumo.doc.core.graph_builder import build
from sumo.doc.core.store import Store
from sumo.errors import ScriptError, SumoWarning
from sumo.lang.grammars.as_transducer.cascade import transducer_of
from sumo.wfst.labels.label import Symbol
from tests.doc.lattices import cheapest, compiled, every_path

# For a longer search, raise these in the environment.
FIRST, COUNT = (int(os.environ.get(f"SUMO_TEST_{x}", n)) for x, n in (("SEED", 0), ("RUNS", 25)))
ARROWS = ["->", "->@", "->>", "->?", "->?@"]
PRELUDE = """
    words = lexicon(table([
        {form = "a", k = 1}, {form = "ab", k = 2, weight = 1}, {form = "ab", n = 1},
        {form = "b c", weight = 2}, {form = "bca", k = 1}
    ]));
    $loose = $words % (a | b | c | " " | a:c/1 | b:0/2)*;
    by_lemma = matching(lexicon(table([{form = "1 2"}, {form = "2", weight = 1}])), "n", regex(c));
    $double = a -> a a;
    grammar inner { a -> x/1 | a@k=1 ,, b c -> y ,, b -> 0 ,, " " -> 0 }
"""
FIXED = ["x", "a", "b/1", "c@k=1", "ab", "0", "0/2", "a b/2 | c/-1", "b@{k=1|2} a?", "b | b@k=2"]
STREAMED = ["...", "... a", "b ...@k=2/1", "...@{k!=.}", "... | c", "$inner", "<...>", "$inner@n=2"]
LISTED = [".", ".@k=1", "c@{n=...}", "...@{n=$double}", ". a .", "[...]", "... ...", "$inner ."]


class Writer(Random):
    """Writes random scripts."""

    def pattern(self, leaves, depth=2, repeats=("+", "?", "*", "{1,2}")):
        if not depth or self.random() < 0.45:
            return self.choice(leaves) + self.choice(["/1", "/-1", *[""] * 12])
        first, second = (self.pattern(leaves, depth - 1, repeats) for _ in range(2))
        shapes = [f"({first} {second})"] * 2 + [f"({first} | {second})"]
        return self.choice([*shapes, f"({first}){self.choice(repeats)}"])

    def side(self):
        leaves = ["a", "b", "c", ".", "#", "(.@k=1)"]
        pattern = self.pattern(leaves, self.choice([0, 1, 1, 2]))
        # A weight on a cycle of a context has a limit of its own.
        is_cyclic = "+" in pattern or "*" in pattern
        return self.choice(
            ["", pattern.replace("/1", "").replace("/-1", "") if is_cyclic else pattern]
        )

    def rule(self, arrows):
        leaves = ["a", "b", "c", "a", "b", "ab", "(a@k=1)"]
        kind = self.random()
        if kind < 0.1:
            left = self.choice(["$words", "$words", "$loose", "$by_lemma"])
            right = self.choice(
                FIXED + ["...", "...@k=3 | x", "[...]", ". $inner"] * 4 * (left != "$by_lemma")
            )
        elif kind < 0.25:
            left, right = self.pattern(leaves, 2, ["?"]), self.choice(LISTED)
        elif kind < 0.33:
            left, right = (
                self.choice([".", "(.@k=1)", "(. - a)"]),
                self.choice([".", ".@k=2", "[...]@n=1"]),
            )
        elif kind < 0.4:
            left, right = "0", self.choice(FIXED)
        else:
            left = self.pattern([*leaves, ".", "(.@k=2)", "(.@{k=1,!...})"])
            right = self.choice(FIXED + STREAMED)
        # An empty cycle of negative weight has no least weight.
        left = left.replace("/-1", "") if "+" in left or "*" in left else left
        contexts = [f"{self.side()} _ {self.side()}" for _ in range(self.choice([0, 0, 1, 1, 2]))]
        written = " ; ".join(c for c in contexts if c != " _ ")
        return f"{left} {self.choice(arrows)} {right}" + f" || {written}" * bool(written)

    def rules(self, arrows=ARROWS, operators=(" , ", " ,, "), most=4):
        parts = [self.rule(arrows) for _ in range(self.randint(1, most))]
        parts.append(self.choice([". -> ...", ". -> .@k=1", ". -> 0", "(a|b) -> c/3", "c -> 0"]))
        while len(parts) > 1:
            at = self.randrange(len(parts) - 1)
            parts[at : at + 2] = [f"({self.choice(operators).join(parts[at : at + 2])})"]
        return parts[0]

    def whole_items(self, is_last):
        """Rules for a sequence that stands among other rules."""
        rights = ["a", "b/1", "c@k=1", "b | b@k=2/1"] + ["a b | c/2"] * is_last
        rules = [
            f"{self.pattern(['a', 'b', 'c', '.'], 1, ['+']).replace('/-1', '')}"
            f" {self.choice(ARROWS if is_last else ARROWS[1:3])} {self.choice(rights)}"
            + self.choice(["", "", " || a _", " || _ (b | #)"])
            for _ in range(self.randint(1, 2))
        ]
        rules += self.choice([[], [], [". -> ...@k=2"]])
        return self.choice([" , ", " ,, "] if is_last else [" , "]).join(rules)

    def constraints(self, name):
        def pattern():
            leaves = ["a", "b", "c", ".", "#", "(.@k=1)", "(.@{k=$v})"]
            rest = self.pattern(leaves, 1, ["?", "{1,2}"])
            return f"{self.choice(leaves)} {self.choice([rest, rest, '(a | b)* c', ''])}"

        rules = [
            f"forbid r{n}{self.choice(['', '/2', '/0.5'])}: {pattern()}"
            + self.choice(["", f" except {pattern()}"])
            + " { $v = 1 | 2 };"
            for n in range(self.randint(1, 3))
        ]
        return f"constraints {name} {{ {' '.join(rules)} }}"

    def script(self, kind):
        if kind == "apply":
            return f"grammar g {{ {self.rules()} }}"
        if kind == "rewrite":
            return f"grammar h {{ {self.rules()} }} g = rewriting(h);"
        if kind == "nested":
            steps = [f"({self.whole_items(n == 2)})" for n in range(self.choice([0, 1, 1]), 3)]
            parts = [
                self.rule(ARROWS),
                self.choice([f"({' % '.join(steps)})"] * 3 + ["rewriting(one)"]),
            ]
            self.shuffle(parts)
            rules = f"{self.choice([' , ', ' ,, ']).join(parts)} , . -> ..."
            use = self.choice(["h", "rewriting(h)"])
            return f"grammar one {{ {self.whole_items(True)} }} grammar h {{ {rules} }} g = {use};"
        if kind == "constraints":
            return f"{self.constraints('c')} g = strict(c);"
        # Priority and length have a transducer only after steps that leave them no choice of path.
        first = (
            self.rules(most=2) if self.random() < 0.5 else self.rules(["->@", "->>"], [" , "], 2)
        )
        second = self.rules(most=2) if self.random() < 0.5 else self.rules(["->"], [" ,, "], 2)
        steps = [self.choice([name, f"rewriting({name})"]) for name in ("first", "second")]
        if self.random() < 0.3:
            steps.insert(self.randrange(3), self.choice(["strict(c)", "double"]))
        return (
            f"grammar first {{ {first} }} grammar second {{ {second} }}"
            f" {self.constraints('c')} grammar g {{ {' % '.join(steps)} }}"
        )

    def items(self, plain):
        attrs = [()] * 4 + [(("k", ("1",)),), (("k", ("1", "2")), ("n", ("1",))), (("n", ("2",)),)]
        labels = "aaabbbcc d"
        return [
            Symbol(self.choice(labels), () if plain else self.choice(attrs))
            for _ in range(self.choice([0, 1, 2, 2, 3, 3, 4, 5]))
        ]


def graph_of(items):
    views = [ArcView(n, n + 1, item, 0, n, n + 1) for n, item in enumerate(items)]
    return build(Store(), "".join(item.label for item in items), 0, views, len(items))


def path_count(graph):
    counts = [1] + [0] * graph.nodes
    for arc in map(graph.arc, range(len(graph))):
        counts[arc.head] += counts[arc.tail]
    return counts[graph.nodes - 1]


# Random scripts often ask for attributes that nothing gives.
@pytest.mark.filterwarnings("ignore::sumo.errors.SumoWarning")
@pytest.mark.parametrize("kind", ["apply", "rewrite", "sequence", "nested", "constraints"])
def test_the_engines_agree(kind):
    compared = 0
    for seed in range(FIRST, FIRST + COUNT):
        writer = Writer(f"{kind} {seed}")
        script = writer.script(kind)
        step = compiled(PRELUDE + script)["g"]
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always", SumoWarning)
            try:
                machine = transducer_of(step)
            except ScriptError as error:
                # Only what an earlier step gives them can put these rules beyond a transducer.
                if kind in ("sequence", "nested") and re.search("earlier step|gaps", error.message):
                    continue
                raise
        if kind == "sequence" and told:
            continue
        for _ in range(15):
            items = writer.items(plain=bool(told))
            given = graph_of(items)
            if path_count(graph := step(given)) > 300:
                continue
            built = cheapest((tuple(a.symbol for a in path), w) for path, w in every_path(graph))
            assert dict(wfst.transduce(machine, items)) == built, (seed, script, items)
            compared += bool(built)
    assert compared > 3 * COUNT
