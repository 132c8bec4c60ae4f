"""The full French analysis beside Apertium's; compiling it; two jobs."""

from random import Random

from benchmarks import harness
from benchmarks.harness import (
    HANDBOOK,
    compare,
    handbook,
    lead,
    median,
    report_compile,
    run,
    scratch,
    sumo,
    table,
)

APT = ["apertium", "apertium-fra-cat", "cg3"]

DATA = "/usr/share/apertium/apertium-fra-cat/fra-cat"
APERTIUM = (
    f"apertium-destxt | lt-proc -w {DATA}.automorf.bin | cg-proc -w {DATA}.rlx.bin"
    f" | apertium-tagger -g {DATA}.prob"
)


def main() -> None:
    conllu = sumo("run", "french", "--format", "conllu")
    report_compile("French", conllu)

    uncached = "Sumo, no word-form cache"
    commands = {
        "Sumo, full analysis to CoNLL-U": conllu,
        uncached: conllu,
        "Sumo, to JSON": sumo("run", "french", "--format", "json"),
        "Apertium: analyser, CG, tagger": APERTIUM,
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
