"""A small treebank alone, and with one of Debian's Apertium analyzers as evidence."""

import shutil
from pathlib import Path

from benchmarks.harness import CORPORA, run, scratch, sumo, table
from benchmarks.treebanks import COLUMNS, score

APT = ["apertium-eng-spa", "apertium-fra-cat", "lttoolbox-dev"]
WORDS = 15_000
APERTIUM = Path("/usr/share/apertium")
PAIRS = {
    "English": ("english/en_ewt-{}.conllu", "apertium-eng-spa/eng-spa.automorf.bin"),
    "French": ("french/fr_sequoia-ud-{}.conllu", "apertium-fra-cat/fra-cat.automorf.bin"),
}


def main() -> None:
    rows = []
    for language, (corpus, morphology) in PAIRS.items():
        train, dev = (CORPORA / corpus.format(part) for part in ("train", "dev"))
        if not train.exists():
            print(f"\nNo {train}. Set SUMO_CORPORA.")
            continue
        run(["lt-print", "-H", APERTIUM / morphology], None, att := scratch("morphology.att"))
        found = []
        for name, options in ("alone", []), ("backed", ["--transducer", att]):
            shutil.rmtree(folder := scratch(f"{language}-{name}"), ignore_errors=True)
            run(sumo("new", folder, "--treebank", opening([train], WORDS), *options))
            found.append(score(sumo("run", folder, "--format", "conllu"), dev))
            rows.append([language, name, *found[-1]])
        cuts = [100 * (b - a) / (100 - a) for a, b in zip(*found, strict=True)]
        rows.append([language, "errors cut, %", *cuts])
    table(f"{WORDS:,} training words: F1 from raw text", ["", "", *COLUMNS], rows)


def opening(corpora: list[Path], most: int) -> Path:
    """The first sentences of some corpora, up to about so many words."""
    kept, words = [], 0
    text = "\n\n".join(corpus.read_text(encoding="utf-8").strip() for corpus in corpora)
    for sentence in text.split("\n\n"):
        if words < most:
            kept.append(f"{sentence}\n\n")
            words += sum(line.partition("\t")[0].isdigit() for line in sentence.split("\n"))
    (path := scratch("opening.conllu")).write_text("".join(kept), encoding="utf-8")
    return path
