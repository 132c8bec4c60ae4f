"""Other tools' morphologies: loading lexc beside foma, and lookup beside lttoolbox and HFST.

Each peer reads its own compiled file and prints every analysis. Sumo runs the analyzer that
`sumo new --transducer` writes, so it also tokenizes, tries capitals and builds its graph of words.
The `exact` one only looks up each word as it is written, which is what HFST does.
Running text repeats its words, which Sumo looks up once; a list of distinct words does not.
"""

import re
import shutil
from functools import cache
from pathlib import Path
from random import Random

from benchmarks.harness import CORPORA, Command, compare, handbook, run, scratch, sumo
from sumo.formats.transducers.reading import read_transducer
from sumo.wfst.lookahead.flag_settings import FLAG
from sumo.wfst.lookahead.flagged_machine import network_of

APT = ["foma", "hfst", "lttoolbox-dev", "apertium-eng-spa", "apertium-fra-cat"]
APERTIUM = {
    "en-US": "/usr/share/apertium/apertium-eng-spa/eng-spa.automorf.bin",
    "fr-FR": "/usr/share/apertium/apertium-fra-cat/fra-cat.automorf.bin",
}
WALKS = 500_000
LONGEST = 20
EXACT = r"""import "morphology.sumo";
grammar tokens { \P{White_Space}+ ->@ . , . -> 0 }
grammar words { $analyses -> ... , . -> .@unknown=yes }
defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], tokens).apply(words); }
"""


def load(lexc: Path) -> None:
    script = scratch("load.sumo")
    script.write_text(f'print(lookup(read_lexc("{lexc.resolve()}"), "a"));', encoding="utf-8")
    commands = {
        "sumo": sumo("run", script),
        "foma": ["foma", "-q", "-e", f"read lexc {lexc}", "-s"],
    }
    compare(f"Loading {lexc.name}", commands)


def analyzers(transducer: Path) -> dict[str, Command]:
    folder = scratch(f"analyzer-{transducer.stem}")
    shutil.rmtree(folder, ignore_errors=True)
    run(sumo("new", folder, "--transducer", transducer))
    (folder / "exact.sumo").write_text(EXACT, encoding="utf-8")
    options = "--readings", "all", "--format", "apertium"
    return {
        "sumo": sumo("run", folder, *options),
        "sumo, exact": sumo("run", folder / "exact.sumo", *options),
    }


def word_list(name: str, words: list[str]) -> Path:
    """One word a line, in paragraphs of a hundred, since Sumo takes a paragraph at a time."""
    path = scratch(f"{name}.txt")
    lines = (word + "\n" * (1 + (n % 100 == 99)) for n, word in enumerate(words))
    path.write_text("".join(lines), encoding="utf-8")
    return path


def distinct_words(hfstol: Path) -> list[str]:
    """The words that random walks spell, if the transducer's flags allow them."""
    machine, random = read_transducer(hfstol), Random(0)
    network = network_of(machine)

    @cache
    def moves(state: int) -> list[tuple[str, int | None]]:
        arcs = [(arc.upper and arc.upper.name or "", arc.target) for arc in network.arcs(state)]
        arcs = [("" if FLAG.fullmatch(name) else name, target) for name, target in arcs]
        stop = [] if network.final(state) is None else [("", None)]
        return [(name, target) for name, target in arcs if name.isalpha() or not name] + stop

    words = {}
    for _ in range(WALKS):
        word, state = "", 0
        while state is not None and moves(state) and len(word) < LONGEST:
            letter, state = random.choice(moves(state))
            word += letter
        if state is None:
            words[word] = True
    return [word for word in words if word and machine.lookdown(word)]


def apertium(language: str, binary: str) -> None:
    att, hfstol = scratch(f"{language}.att"), scratch(f"{language}.hfstol")
    run(["lt-print", "-H", binary], stdout=att)
    largest = scratch("section.att")
    sections = att.read_text(encoding="utf-8").split("--\n")
    largest.write_text(max(sections, key=len), encoding="utf-8")
    run(f"hfst-txt2fst {largest} | hfst-fst2fst -O -o {hfstol}")
    ours, theirs = analyzers(att), ["hfst-optimized-lookup", hfstol]
    # These signs belong to Apertium's stream.
    text = re.sub(r"[][\\^$@/<>{}]", " ", handbook(language).read_text(encoding="utf-8"))
    running = scratch(f"running-{language}.txt")
    running.write_text(text, encoding="utf-8")
    commands = {"sumo": ours["sumo"], "lt-proc": ["lt-proc", binary]}
    compare(f"{language}: running text", commands, running)
    tokens = word_list(f"tokens-{language}", re.findall(r"\w+", text))
    compare(f"{language}: its words, one a line", {**ours, "hfst": theirs}, tokens)
    words = distinct_words(hfstol)
    commands = {**ours, "lt-proc": ["lt-proc", binary], "hfst": theirs}
    compare(f"{language}: {len(words):,} distinct words", commands, word_list(language, words))


def flagged(lexc: Path) -> None:
    hfstol = scratch(f"{lexc.stem}.hfstol")
    # hfst-lexc takes minutes where foma takes seconds, and HFST reads foma's files.
    saved = scratch(f"{lexc.stem}.fomabin")
    run(["foma", "-q", "-e", f"read lexc {lexc}", "-e", f"save stack {saved}", "-s"])
    run(f"gunzip < {saved} | hfst-invert | hfst-fst2fst -O -o {hfstol}")
    words = distinct_words(hfstol)
    commands = {**analyzers(hfstol), "hfst": ["hfst-optimized-lookup", hfstol]}
    compare(f"{lexc.name}: {len(words):,} distinct words", commands, word_list(lexc.stem, words))


def main() -> None:
    sources = sorted((CORPORA / "morphologies").glob("*.lexc"))
    for lexc in sources:
        load(lexc)
    for language, binary in APERTIUM.items():
        apertium(language, binary)
    for lexc in sources:
        flagged(lexc)
