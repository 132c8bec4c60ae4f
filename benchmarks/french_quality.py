"""The French analyzer on the sentences that it was not trained on, and on labelled entities."""

import re
from pathlib import Path

import sumo
from benchmarks.entities import Span, scores
from benchmarks.harness import CORPORA, table
from recipes.french import GSD, GSD_TRAINING, HELD_OUT_SPEECH, RHAPSODIE
from recipes.recipe import UD, Source
from sumo.corpus.evaluation.evaluate import Evaluation
from sumo.corpus.gold import paragraphs, parse_gold

SEQUOIA = Source("french/fr_sequoia-ud-dev.conllu", f"{UD}French-Sequoia")
GROUPS = {"MONEY": "amounts", "PERCENT": "amounts", "MEASURE": "amounts", "WEIGHT": "amounts"}


def tagging() -> None:
    held_out = {
        "GSD": GSD.sentences()[GSD_TRAINING:],
        "Sequoia": SEQUOIA.sentences(),
        "Speech": [one for one in RHAPSODIE.sentences() if HELD_OUT_SPEECH.search(one)],
    }
    analyzers = [sumo.load("french", **one) for one in ({}, {"rules": "off"}, {"numerals": "gsd"})]
    columns = []
    for name, sentences in held_out.items():
        gold = list(paragraphs(parse_gold("\n\n".join(sentences), name)))
        on, off, counted = (Evaluation(analyzer, gold).report() for analyzer in analyzers)
        figures = {f"{kind} F1": score["f1"] for kind, score in on["scores"].items()}
        figures["UFeats F1, numerals=gsd"] = counted["scores"]["UFeats"]["f1"]
        figures["right UPOS offered, rules off"] = off["readings"]["right UPOS offered"]
        columns.append(figures | on["readings"])
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    table("French: held-out sentences, from raw text", ["", *held_out], rows)


def entities() -> None:
    """Each sentence is analysed alone. A span counts characters from the start of the sample."""
    french, starts, found, at = sumo.load("french"), {}, [], 0
    for sentence in GSD.sentences()[GSD_TRAINING + 1 :: 2]:
        comments = dict(re.findall(r"(?m)^# (\w+) = (.*)", sentence))
        starts[comments["sent_id"]] = at
        for item in french(comments["text"])["entities"].best():
            if kind := item.get("type"):
                found.append(Span(GROUPS.get(kind, kind), at + item.start, at + item.end))
        at += len(comments["text"])
    lines = Path(__file__).with_name("french_entities.tsv").read_text("utf-8").splitlines()
    labels = [line.split("\t") for line in lines if not line.startswith("#")][1:]
    gold = [
        Span(GROUPS.get(kind, kind), starts[name] + int(start), starts[name] + int(end))
        for name, kind, start, end in labels
    ]
    rows = []
    for kind in "PER", "LOC", "ORG", "DATE", "amounts", "all":
        sides = [[span for span in spans if kind in (span.type, "all")] for spans in (gold, found)]
        rows.append([kind, len(sides[0]), *(f"{figure:.1f}" for figure in scores(*sides, False))])
    header = ["type", "in gold", "precision", "recall", "exact F1"]
    table("French entities: a model-labelled sample", header, rows)


def main() -> None:
    if not CORPORA.is_dir():
        print(f"\nNo French scores: {CORPORA} does not exist. Set SUMO_CORPORA.")
        return
    tagging()
    entities()
