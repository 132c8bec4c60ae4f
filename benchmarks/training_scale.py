"""The time and memory of `sumo new --treebank` on 40,000 and 400,000 words.

No one corpus here is that large, so the larger mixes four languages. It has more distinct words and
tags than a real one would.
"""

import shutil

from benchmarks.backed import opening
from benchmarks.harness import CORPORA, run, scratch, sumo, table

MIXED = [
    "english/en_ewt-train.conllu",
    *(
        f"french/fr_{name}.conllu"
        for name in ("sequoia-ud-train", "gsd-ud-dev", "rhapsodie", "fqb")
    ),
    *(f"treebanks/{name}-train.conllu" for name in ("cy_ccg", "hy_bsut")),
]
DEV = CORPORA / "french/fr_sequoia-ud-dev.conllu"


def main() -> None:
    if not DEV.exists():
        print(f"\nNo {DEV}. Set SUMO_CORPORA.")
        return
    corpora = [CORPORA / name for name in MIXED]
    rows = []
    for words, files in (400_000, corpora), (40_000, corpora[1:2]):
        shutil.rmtree(folder := scratch("scale"), ignore_errors=True)
        command = sumo("new", folder, "--treebank", opening(files, words), "--dev", DEV)
        done = run(command, seconds=7200)
        rows.append([words, done.cpu, round(done.megabytes)])
    table("Training an analyzer from a treebank", ["words", "CPU s", "peak MB"], rows)
