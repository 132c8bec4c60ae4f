"""A cascade of rewrite rules beside foma, and the main algorithms beside OpenFst."""

import re
from collections.abc import Iterator
from pathlib import Path
from random import Random

from benchmarks.harness import compare, python, run, scratch
from sumo import wfst
from sumo.formats.saved import archive
from sumo.formats.saved.att import write_att
from sumo.wfst.machine import Arc, Machine

APT = ["foma", "libfst-tools", "wfrench"]
WORDS = Path("/usr/share/dict/french")

VOWEL = "(a|e|i|o|u|y|é|è|ê|â|î|ô|û)"
FRONT = "(e|i|y|é|è|ê|î)"
CONSONANT = "(b|c|d|f|g|k|l|p|q|r|s|t|v|z)"
# A rough pronunciation of French: target, replacement, left context, right context.
RULES = [
    ("c h", "S", "", ""),
    ("p h", "f", "", ""),
    ("g n", "N", VOWEL, VOWEL),
    ("q u", "k", "", ""),
    ("c", "s", "", FRONT),
    ("g", "j", "", FRONT),
    ("g u", "g", "", FRONT),
    ("s", "z", VOWEL, VOWEL),
    ("s s", "s", "", ""),
    ("t", "s", VOWEL, "i o n"),
    ("e a u", "o", "", ""),
    ("a u", "o", "", ""),
    ("o u", "U", "", ""),
    ("o i", "w a", "", ""),
    ("(a|e) i", "è", "", ""),
    ("(a|e) (n|m)", "A", "", f"({CONSONANT}|#)"),
    ("o (n|m)", "O", "", f"({CONSONANT}|#)"),
    ("h", "0", "", ""),
    ("(s|x|t)", "0", "", "#"),
    ("e", "0", CONSONANT, "#"),
]

APPLY = """
import sys, sumo
lookdown = sumo.regex(sys.argv[1]).lookdown
while lines := sys.stdin.readlines(1 << 16):
    words = "".join(lines).splitlines()
    sys.stdout.write("".join([f"{w}\\t{output}\\n" for w in words for output, _ in lookdown(w)]))
"""
OPERATE = """
import sys
from sumo import wfst
from sumo.formats.saved import archive
operation, result, *operands = sys.argv[1:]
machines = [archive.load(path, "wfst") for path in operands]
archive.save(result, "wfst", getattr(wfst, operation)(*machines))
"""


def cascade() -> None:
    ours = " % ".join(f"({a} <-> {b} || {left} _ {right})" for a, b, left, right in RULES)
    theirs = ours.translate(str.maketrans({"(": "[", ")": "]", "#": " .#. ", "%": ".o."}))
    script, binary = scratch("cascade.foma"), scratch("cascade.bin")
    script.write_text(f"regex {theirs.replace('<->', '->')};\nsave stack {binary}\n", "utf-8")
    commands = {
        "Sumo": python(APPLY, ours),
        "foma": f"foma -q -f {script} >/dev/null </dev/null && flookup -i -w '' {binary}",
    }
    outputs = []
    for name, command in commands.items():
        run(command, WORDS, path := scratch(f"cascade-{name}.txt"))
        outputs.append(set(path.read_text("utf-8").splitlines()))
    if outputs[0] != outputs[1]:
        raise SystemExit(f"The two cascades differ on {len(outputs[0] ^ outputs[1])} lines.")
    compare(f"Compile {len(RULES)} rules and apply them to {WORDS.name}", commands, WORDS)


def word_list(words: list[str], dice: Random) -> Machine:
    """One path for each word, with a cost."""

    def arcs() -> Iterator[tuple[int, Arc]]:
        for word in words:
            source, weight = 0, dice.randrange(16) / 4
            for letter in map(wfst.Label.named, word):
                yield source, Arc(letter, letter, weight, source := next(numbers), True)
                weight = 0
            finals[source] = 0.0

    numbers, finals = iter(range(1, 2**31)), {}
    return wfst.build(list(arcs()), finals)


def random_graph(states: int, dice: Random, copies: int = 1) -> Machine:
    """A cyclic deterministic automaton in which each state exists several times over."""
    letters = [wfst.Label.named(letter) for letter in "abcdefghijklmnopqrstuvwxyz"]
    size, arcs = states // copies, []
    for state in range(size):
        for letter in dice.sample(letters, 5):
            weight, target = dice.randrange(1, 40) / 4, dice.randrange(size)
            for copy in range(copies):
                arc = Arc(letter, letter, weight, target + size * dice.randrange(copies), True)
                arcs.append((state + size * copy, arc))
    finals = {
        state + size * copy: 0.0 for state in range(999, size, 1000) for copy in range(copies)
    }
    return wfst.trim(wfst.build(arcs, finals))


def one_edit(lexicon: Machine) -> Machine:
    """Copies a word, but for at most one vowel changed or one letter dropped."""
    letters = lexicon.labels
    vowels = [letter for letter in letters if letter.name in VOWEL]
    arcs = [(state, Arc(x, x, 0, state, True)) for state in (0, 1) for x in letters]
    arcs += [(0, Arc(x, y, 1, 1)) for x in vowels for y in vowels if x != y]
    arcs += [(0, Arc(x, None, 2, 1)) for x in letters]
    return wfst.build(arcs, {0: 0, 1: 0})


def algorithms(step: int) -> None:
    """Each process reads binary files and writes one. `step` thins out the machines."""
    dice = Random(step)
    words = WORDS.read_text("utf-8").split()[::step]
    listed = word_list(words, dice)
    trie = wfst.determinize(listed)
    graph = random_graph(400_000 // step, dice, copies=4)
    cases = [
        ("compose", "fstcompose", "a trie with an edit transducer", [trie, one_edit(trie)]),
        ("determinize", "fstdeterminize", "a weighted word list", [listed]),
        ("minimize", "fstminimize", "a weighted trie", [trie]),
        ("minimize", "fstminimize", "a weighted cyclic graph", [graph]),
        ("best", "fstshortestpath", "a weighted trie", [trie]),
        ("best", "fstshortestpath", "a weighted cyclic graph", [graph]),
    ]
    symbols, ours, theirs = map(scratch, ["calculus.syms", "result.wfst", "result.fst"])
    write_att(wfst.union(trie, graph), scratch("calculus.att"), symbols)
    files: dict[Machine, tuple[Path, Path]] = {}
    for operation, tool, what, machines in cases:
        for machine in machines:
            if machine not in files:
                files[machine] = _saved(machine, len(files), symbols)
        commands = {
            "Sumo": python(OPERATE, operation, ours, *(files[m][0] for m in machines)),
            "OpenFst": [tool, *(files[m][1] for m in machines), theirs],
        }
        compare(f"{operation}: {what}, {machines[0].arc_count:,} arcs", commands)
        run(["fstinfo", theirs], stdout=(info := scratch("result.txt")))
        states = re.search(r"# of states +(\d+)", info.read_text())
        print(f"\nStates: Sumo {archive.load(ours, 'wfst').states}, OpenFst {states and states[1]}")


def _saved(machine: Machine, number: int, symbols: Path) -> tuple[Path, Path]:
    ours, text, theirs = (scratch(f"calculus-{number}.{kind}") for kind in ("wfst", "att", "fst"))
    archive.save(ours, "wfst", machine)
    write_att(machine, text)
    run(f"fstcompile --isymbols={symbols} --osymbols={symbols} {text} | fstarcsort > {theirs}")
    return ours, theirs


def main() -> None:
    cascade()
    algorithms(step=16)
    algorithms(step=2)
