"""The English analyzer's scores on the development part of its treebank."""

from benchmarks.harness import CORPORA, sumo, table
from benchmarks.treebanks import COLUMNS, score


def main() -> None:
    if not (dev := CORPORA / "english/en_ewt-dev.conllu").exists():
        print(f"\nNo {dev}. Set SUMO_CORPORA.")
        return
    found = score(sumo("run", "english", "--format", "conllu"), dev)
    table("English: F1 on EWT's development part, from raw text", COLUMNS, [found])
