"""Other tools' morphologies: loading lexc beside foma, and lookup beside lttoolbox and HFST.

Each peer reads its own compiled file and prints every analysis. Sumo runs the analyzer that
`sumo new --transducer` writes, so it also tokenizes, tries capitals and builds its graph of words.
Running text repeats its words, which Sumo looks up once; a list of distinct words does not.
"""

import re
import shutil
from pathlib import Path

from benchmarks.harness import CORPORA, compare, handbook, run, scratch, sumo

APT = ["foma", "hfst", "lttoolbox-dev", "apertium-eng-spa", "apertium-fra-cat"]
APERTIUM = {
    "en-US": "/usr/share/apertium/apertium-eng-spa/eng-spa.automorf.bin",
    "fr-FR": "/usr/share/apertium/apertium-fra-cat/fra-cat.automorf.bin",
}
TOKENS = 1_000_000
DISTINCT = 300_000


def load(lexc: Path) -> None:
    script = scratch("load.sumo")
    script.write_text(f'print(lookup(read_lexc("{lexc.resolve()}"), "a"));', encoding="utf-8")
    commands = {
        "sumo": sumo("run", script),
        "foma": ["foma", "-q", "-e", f"read lexc {lexc}", "-s"],
    }
    compare(f"Loading {lexc.name}", commands)


def analyzer(transducer: Path) -> list[str | Path]:
    folder = scratch(f"analyzer-{transducer.stem}")
    shutil.rmtree(folder, ignore_errors=True)
    run(sumo("new", folder, "--transducer", transducer))
    return sumo("run", folder, "--readings", "all", "--format", "apertium")


def word_list(name: str, words: list[str]) -> Path:
    """One word a line, in paragraphs of a hundred, since Sumo takes a paragraph at a time."""
    path = scratch(f"{name}.txt")
    lines = (word + "\n" * (1 + (n % 100 == 99)) for n, word in enumerate(words))
    path.write_text("".join(lines), encoding="utf-8")
    return path


def distinct_words(hfst: Path) -> list[str]:
    """Spellings of random paths."""
    drawn = scratch("drawn.txt")
    draw = f"hfst-fst2strings -X obey-flags -r {DISTINCT} -l 20"
    run(f"hfst-project -p input {hfst} | {draw}", stdout=drawn)
    return sorted(set(filter(str.isalpha, drawn.read_text(encoding="utf-8").split("\n"))), key=hash)


def apertium(language: str, binary: str) -> None:
    att, hfst, hfstol = (scratch(f"{language}.{suffix}") for suffix in ("att", "hfst", "hfstol"))
    run(["lt-print", "-H", binary], stdout=att)
    largest = scratch("section.att")
    sections = att.read_text(encoding="utf-8").split("--\n")
    largest.write_text(max(sections, key=len), encoding="utf-8")
    run(f"hfst-txt2fst {largest} | tee {hfst} | hfst-fst2fst -O -o {hfstol}")
    ours, theirs = analyzer(att), ["hfst-optimized-lookup", hfstol]
    # These signs belong to Apertium's stream.
    text = re.sub(r"[][\\^$@/<>{}]", " ", handbook(language).read_text(encoding="utf-8"))
    text *= TOKENS // len(text.split()) + 1
    running = scratch(f"running-{language}.txt")
    running.write_text(text, encoding="utf-8")
    compare(f"{language}: running text", {"sumo": ours, "lt-proc": ["lt-proc", binary]}, running)
    tokens = word_list(f"tokens-{language}", re.findall(r"\w+", text))
    compare(f"{language}: its words, one a line", {"sumo": ours, "hfst": theirs}, tokens)
    words = distinct_words(hfst)
    commands = {"sumo": ours, "lt-proc": ["lt-proc", binary], "hfst": theirs}
    compare(f"{language}: {len(words):,} distinct words", commands, word_list(language, words))


def flagged(lexc: Path) -> None:
    hfst, hfstol = scratch(f"{lexc.stem}.hfst"), scratch(f"{lexc.stem}.hfstol")
    run(f"hfst-lexc -q {lexc} | hfst-invert | tee {hfst} | hfst-fst2fst -O -o {hfstol}")
    words = distinct_words(hfst)
    commands = {"sumo": analyzer(hfstol), "hfst": ["hfst-optimized-lookup", hfstol]}
    compare(f"{lexc.name}: {len(words):,} distinct words", commands, word_list(lexc.stem, words))


def main() -> None:
    sources = sorted((CORPORA / "morphologies").glob("*.lexc"))
    for lexc in sources:
        load(lexc)
    for language, binary in APERTIUM.items():
        apertium(language, binary)
    for lexc in sources:
        flagged(lexc)
