"""The full French analysis beside Apertium's and two tokenizers; compiling it; two jobs."""

from benchmarks.harness import (
    compare,
    first_compile,
    handbook,
    measure,
    python,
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
# With these, the text is long enough to hide start-up and still never repeats in French.
LONG_TEXT = ["fr-FR", "es-ES", "it-IT", "pt-BR", "ca-ES", "de-DE", "nb-NO", "id-ID", "en-US"]


def main() -> None:
    conllu = sumo("run", "french", "--format", "conllu")
    first, size, _ = first_compile(conllu)
    header = ["wall s", "CPU s", "peak MB", "file MB"]
    table("French: first compile", header, [[first.wall, first.cpu, round(first.megabytes), size]])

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
    texts = (handbook(language).read_text(encoding="utf-8") for language in LONG_TEXT)
    paragraphs = dict.fromkeys(part.strip() for text in texts for part in text.split("\n\n"))
    text = scratch("handbooks.txt")
    text.write_text("\n\n".join(paragraphs), encoding="utf-8")
    runs = {jobs: measure([*command, "--jobs", str(jobs)], text, cores=2) for jobs in (1, 2)}
    rows = [[jobs, r.wall, r.cpu, f"{runs[1].wall / r.wall:.2f}x"] for jobs, r in runs.items()]
    words = sum(len(paragraph.split()) for paragraph in paragraphs)
    title = f"French: jobs, on {words:,} words of the handbook's translations"
    table(title, ["jobs", "wall s", "CPU s", "speed"], rows)
