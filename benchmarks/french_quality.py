"""The French analyzer on the sentences of GSD and Sequoia that it was not trained on."""

import sumo
from benchmarks.harness import CORPORA, table
from sumo.corpus.evaluation.evaluate import Evaluation
from sumo.corpus.gold import paragraphs, read_gold

# Each corpus, and how many of its first sentences trained the weights.
HELD_OUT = {"GSD": ("fr_gsd-ud-dev.conllu", 1176), "Sequoia": ("fr_sequoia-ud-dev.conllu", 0)}


def main() -> None:
    if not CORPORA.is_dir():
        print(f"\nNo French scores: {CORPORA} does not exist. Set SUMO_CORPORA.")
        return
    analyzers = sumo.load("french"), sumo.load("french", rules="off")
    columns = []
    for name, seen in HELD_OUT.values():
        gold = list(paragraphs(read_gold([CORPORA / "french" / name])[seen:]))
        on, off = (Evaluation(analyzer, gold).report() for analyzer in analyzers)
        figures = {f"{kind} F1": score["f1"] for kind, score in on["scores"].items()}
        offered = {"right UPOS offered, rules off": off["readings"]["right UPOS offered"]}
        columns.append(figures | offered | on["readings"])
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    table("French: held-out sentences, from raw text", ["", *HELD_OUT], rows)
