"""The full French analysis beside Apertium's and two tokenizers; compiling it; two jobs."""

from random import Random

from benchmarks import harness
from benchmarks.harness import (
    HANDBOOK,
    compare,
    handbook,
    lead,
    median,
    python,
    report_compile,
    run,
    scratch,
    sumo,
    table,
)

PIP = ["spacy", "blingfire"]
APT = ["apertium", "apertium-fra-cat", "cg3"]

DATA = "/usr/share/apertium/apertium-fra-cat/fra-cat"
APERTIUM = (
    f"apertium-destxt | lt-proc -w {DATA}.automorf.bin | cg-proc -w {DATA}.rlx.bin"
    f" | apertium-tagger -g {DATA}.prob"
)
SPACY = """
import sys, spacy
for doc in spacy.blank("fr").tokenizer.pipe(sys.stdin.read().split("\\n\\n")):
    print("\\n".join(token.text for token in doc))
"""
BLINGFIRE = """
import sys, blingfire
for paragraph in sys.stdin.read().split("\\n\\n"):
    print(blingfire.text_to_words(paragraph))
"""


def main() -> None:
    conllu = sumo("run", "french", "--format", "conllu")
    report_compile("French", conllu)

    uncached = "Sumo, no word-form cache"
    commands = {
        "Sumo, full analysis to CoNLL-U": conllu,
        uncached: conllu,
        "Sumo, to JSON": sumo("run", "french", "--format", "json"),
        "Apertium: analyser, CG, tagger": APERTIUM,
        "spaCy's blank tokenizer": python(SPACY),
        "BlingFire, tokens only": python(BLINGFIRE),
    }
    environments = {uncached: {"SUMO_NO_FORM_CACHE": "1"}}
    compare("French: the handbook", commands, handbook("fr-FR"), environments)
    two_jobs(conllu)


def two_jobs(command: list) -> None:
    """In order, each process meets every language afresh. Shuffled, the text is homogeneous."""
    texts = (handbook(path.name).read_text(encoding="utf-8") for path in sorted(HANDBOOK.iterdir()))
    paragraphs = list(dict.fromkeys(part.strip() for text in texts for part in text.split("\n\n")))
    orders = {"in order": paragraphs, "shuffled": Random(0).sample(paragraphs, len(paragraphs))}
    text, rows = scratch("handbooks.txt"), []
    for name, order in orders.items():
        text.write_text("\n\n".join(order), encoding="utf-8")
        rounds = [
            [run([*command, "--jobs", jobs], text, cores=2) for jobs in "12"]
            for _ in range(harness.repeat)
        ]
        one, two = map(median, zip(*rounds, strict=True))
        rows.append([name, one.wall, two.wall, two.cpu, lead([a.wall / b.wall for a, b in rounds])])
    size = sum(map(len, paragraphs))
    title = f"French: jobs, on the {size:,} characters of all the handbook's translations"
    table(title, ["", "one job, s", "two jobs, s", "their CPU s", "speed (range)"], rows)
