"""A word list to a minimal automaton, and looking all of it up, beside foma and flookup."""

import re
from pathlib import Path

from benchmarks.harness import compare, python, run, scratch, sumo
from benchmarks.lexicons import COMPILE

APT = ["foma", "wfrench"]
WORDS = Path("/usr/share/dict/french")

# What flookup prints, from the mapped lexicon.
LOOKUP = r"""
import sys
from sumo.formats.saved import archive
lookup = archive.load(sys.argv[1], "lexicon").lookup
while lines := sys.stdin.readlines(1 << 16):
    pieces = []
    for word in "".join(lines).splitlines():
        for entry in lookup(word) or [["+?"]]:
            pieces.append(f"{word}\t{entry[0]}\n\n")
    sys.stdout.write("".join(pieces))
"""


def output(command: list[str | Path], stdin: Path | None = None) -> str:
    run(command, stdin, scratch("output.txt"))
    return scratch("output.txt").read_text(encoding="utf-8")


def main() -> None:
    script, ours, theirs = map(scratch, ["wfrench.sumo", "wfrench.lexicon", "wfrench.foma"])
    script.write_text(f'words = lexicon(read_words("{WORDS}"));\nprint(words);\n')
    foma = ["foma", "-e", f"read text {WORDS}"]
    building = {"Sumo": sumo("run", script), "foma": [*foma, "-s"]}
    sizes = {
        re.findall(r"(\d+) states (\d+) arcs", output(command).replace(",", ""))[0]
        for command in building.values()
    }
    if len(sizes) > 1:
        raise SystemExit(f"The automata differ in their states and arcs: {sizes}")
    compare("wfrench to {} states and {} arcs".format(*sizes.pop()), building)

    run(python(COMPILE, script, ours))
    run([*foma, "-e", f"save stack {theirs}", "-s"])
    looking = {"Sumo": python(LOOKUP, ours), "flookup": ["flookup", theirs]}
    if len({output(command, WORDS) for command in looking.values()}) > 1:
        raise SystemExit("The lookups differ.")
    compare("Looking up all of wfrench", looking, WORDS)
