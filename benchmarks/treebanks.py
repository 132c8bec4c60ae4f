"""`sumo new --treebank` beside UDPipe 1, each trained on the same files and scored from raw text.

UDPipe takes about twelve minutes to train on each treebank. Its models are kept between runs.
"""

import shutil
import statistics
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import CORPORA, python, run, scratch, sumo, table
from sumo.corpus.evaluation.scores import compare
from sumo.corpus.gold import paragraphs, read_gold

PIP = ["ufal.udpipe"]
COLUMNS = ["Words", "Sentences", "UPOS", "UFeats", "Lemmas"]

TRAIN_UDPIPE = """
import sys
from ufal.udpipe import InputFormat, ProcessingError, Sentence, Sentences, Trainer
reader, sentences, sentence = InputFormat.newConlluInputFormat(), Sentences(), Sentence()
reader.setText(open(sys.argv[1], encoding="utf-8").read())
while reader.nextSentence(sentence):
    sentences.append(sentence)
    sentence = Sentence()
options = Trainer.DEFAULT, Trainer.DEFAULT, Trainer.NONE
model = Trainer.train("morphodita_parsito", sentences, Sentences(), *options, ProcessingError())
open(sys.argv[2], "wb").write(model)
"""
RUN_UDPIPE = """
import sys
from ufal.udpipe import Model, Pipeline
model = Model.load(sys.argv[1])
pipeline = Pipeline(model, "tokenize", Pipeline.DEFAULT, Pipeline.NONE, "conllu")
sys.stdout.buffer.write(pipeline.process(sys.stdin.buffer.read().decode()).encode())
"""


def main() -> None:
    treebanks = sorted((CORPORA / "treebanks").glob("*-train.conllu"))
    if not treebanks:
        print(f"\nNo treebanks in {CORPORA}. Set SUMO_CORPORA.")
        return
    scores: dict[str, list[list[float]]] = {"Sumo": [], "UDPipe": []}
    rows, costs = [], []
    for train in treebanks:
        name = train.name.removesuffix("-train.conllu")
        dev = train.with_name(f"{name}-dev.conllu")
        shutil.rmtree(folder := scratch(name), ignore_errors=True)
        training = run(sumo("new", folder, "--treebank", train))
        if not (model := scratch(f"{name}.udpipe")).exists():
            run(python(TRAIN_UDPIPE, train, model), seconds=7200)
        commands = {
            "Sumo": sumo("run", folder, "--format", "conllu"),
            "UDPipe": python(RUN_UDPIPE, model),
        }
        for system, command in commands.items():
            scores[system].append(score(command, dev))
            rows.append([name, system, *scores[system][-1]])
        costs.append([name, training.cpu, round(training.megabytes), lead(commands, [train, dev])])
    rows += [
        ["mean", name, *map(statistics.mean, zip(*s, strict=True))] for name, s in scores.items()
    ]
    table("Treebanks: F1 on the development part, from raw text", ["", "", *COLUMNS], rows)
    table("Treebanks: costs", ["", "training CPU s", "peak MB", "lead on UDPipe (range)"], costs)


def raw_text(corpora: list[Path]) -> Path:
    text = "\n\n".join(paragraph.chunk.text for paragraph in paragraphs(read_gold(corpora)))
    (path := scratch("raw.txt")).write_text(text + "\n", encoding="utf-8")
    return path


def score(command: harness.Command, dev: Path) -> list[float]:
    run(command, raw_text([dev]), output := scratch("output.conllu"))
    found = compare(read_gold([dev]), read_gold([output]))
    return [found[column].f1 for column in COLUMNS]


def lead(commands: dict[str, harness.Command], corpora: list[Path]) -> str:
    """The ratio of CPU times, with each side's start-up taken off."""
    text, nothing = raw_text(corpora), scratch("nothing.txt")
    nothing.write_text("a\n")
    ratios = []
    for _ in range(harness.repeat):
        ours, theirs = (run(c, text).cpu - run(c, nothing).cpu for c in commands.values())
        ratios.append(theirs / ours)
    return harness.lead(ratios)
