"""Queries over a saved corpus of a million words, as whole processes.

No one translation of the handbook is that long. The corpus holds the paragraphs of several, each
paragraph once, and all go through the French analyzer whatever their language.
"""

from benchmarks.harness import handbook, measure, run, scratch, sumo, table
from sumo.corpus.search.saved_corpus import Corpus

LANGUAGES = "fr-FR en-US es-ES it-IT pt-BR ca-ES de-DE nb-NO id-ID nl-NL ru-RU sv-SE pl-PL"
WORDS = 1_000_000
QUERIES = [
    ["paquet"],
    ["-F", "l'installation"],
    [".@lemma=paquet", "--collocates", "lemmas", "--limit", "100"],
    [".@lemma=installer .{0,3} .@upos=NOUN", "--sort", "before"],
    ["[.* <ment>]@upos=ADV", "--distinct", "--format", "html"],
    ["debian", "--ignore-case", "--sample", "100"],
    [".@upos=DET .@upos=NOUN", "--count"],
    [".@upos=DET .@upos=VERB", "--readings", "all", "--limit", "100"],
    [".", "--list", "lemmas", "--limit", "100"],
]


def main() -> None:
    texts, seen, words = [], set(), 0
    for language in LANGUAGES.split():
        if words >= WORDS:
            break
        paragraphs = dict.fromkeys(handbook(language).read_text("utf-8").strip().split("\n\n"))
        text = "\n\n".join(paragraph for paragraph in paragraphs if paragraph not in seen)
        seen.update(paragraphs)
        words += len(text.split())
        texts.append(scratch(f"search-{language}.txt"))
        texts[-1].write_text(text, encoding="utf-8")
    saved = scratch("handbooks.corpus")
    run(sumo("run", "french"))
    made = run(sumo("index", "french", *texts, "--readings", "all", "-o", saved))
    items = sum(text.words for text in Corpus.load(saved).texts)
    title = f"Search: saving {words:,} written words ({items:,} items) in {len(texts)} languages"
    sizes = round(made.megabytes), round(saved.stat().st_size / 2**20)
    table(title, ["wall s", "CPU s", "peak MB", "file MB"], [[made.wall, made.cpu, *sizes]])

    rows, output = [], scratch("search.out")
    for query in QUERIES:
        took = measure(sumo("grep", saved, *query), stdout=output)
        lines = output.read_bytes().count(b"\n")
        rows.append([f"`{' '.join(query)}`", lines, took.wall, took.cpu, round(took.megabytes)])
    table("Search: sumo grep", ["query", "lines", "wall s", "CPU s", "peak MB"], rows)
