"""Chinese, Japanese and Thai beside jieba, MeCab and newmm: quality, compiling and memory.

`SUMO_CORPORA` names the folder that holds the corpora of `LANGUAGES`;
docs/data.md says what they are.
"""

from pathlib import Path
from random import Random
from typing import NamedTuple

import sumo as library
from benchmarks.harness import (
    CORPORA,
    first_compile,
    python,
    run,
    scratch,
    sumo,
    table,
)
from recipes.unspaced import CHINESE_DEV, CHINESE_TRAINING, THAI_PUD, THAI_TRAINING
from sumo.corpus.evaluation.evaluate import Evaluation
from sumo.corpus.gold import Paragraph, paragraphs, read_gold

PIP = ["jieba", "janome", "pythainlp", "fugashi", "ipadic", "opencc"]


class Language(NamedTuple):
    peer: str
    setup: str
    """Python that defines the peer's `cut(text)`."""
    corpus: str
    seen: int
    """The first sentences of the corpus, which the analyzer was trained or developed on."""


LANGUAGES = {
    "chinese": Language("jieba", "from jieba import cut", CHINESE_DEV.file, CHINESE_TRAINING),
    "japanese": Language(
        "MeCab through fugashi",
        "import fugashi, ipadic\n"
        "tagger = fugashi.GenericTagger(ipadic.MECAB_ARGS)\n"
        "def cut(text): return [word.surface for word in tagger(text)]",
        "japanese/ja_gsd-ud-dev.conllu",
        300,
    ),
    "thai": Language(
        "newmm", "from pythainlp import word_tokenize as cut", THAI_PUD.file, THAI_TRAINING
    ),
}
EACH_PARAGRAPH = """
import sys
for paragraph in sys.stdin.read().split("\\n\\n"):
    print("\\n".join(cut(paragraph)))
"""
TO_TRADITIONAL = """
import sys, opencc
convert = opencc.OpenCC("s2tw").convert
for sentence in sys.stdin.read().strip().split("\\n\\n"):
    rows = [line.split("\\t") for line in sentence.split("\\n") if line[0] != "#"]
    text = convert("".join(row[1] for row in rows))
    for row in rows:
        form, text = text[: len(row[1])], text[len(row[1]) :]
        print(row[0], form, form if row[2] == row[1] else convert(row[2]), *row[3:], sep="\\t")
    print()
"""
STREAMS = 100_000, 500_000


def main() -> None:
    first_compiles()
    if CORPORA.is_dir():
        header = ["", "sentences", "Words", "UPOS", "Lemmas", "Sentences", "peer", "its Words"]
        rows = [
            quality(name, language, CORPORA / language.corpus)
            for name, language in LANGUAGES.items()
        ]
        _, *traditional = quality("chinese", LANGUAGES["chinese"], in_traditional_characters())
        table("Held-out F1", header, [*rows, ["chinese, traditional", *traditional]])
        table(
            "Peak MB on new words",
            ["", *(f"{n:,} characters" for n in STREAMS)],
            [memory(name) for name in LANGUAGES],
        )
    else:
        print(f"\nNo scores: {CORPORA} does not exist. Set SUMO_CORPORA.")


def first_compiles() -> None:
    rows = []
    for name in LANGUAGES:
        first, size, cached = first_compile(sumo("run", name))
        warm = run(sumo("run", name), env=cached)
        rows.append([name, first.cpu, round(first.megabytes), size, warm.wall, warm.cpu])
    header = ["", "CPU s", "peak MB", "file MB", "warm start s", "its CPU s"]
    table("Unspaced scripts: first compile", header, rows)


def in_traditional_characters() -> Path:
    """OpenCC converts by phrases, to Taiwan's standard, and keeps the length of every word."""
    converted = scratch("traditional.conllu")
    run(python(TO_TRADITIONAL), CORPORA / LANGUAGES["chinese"].corpus, converted)
    return converted


def memory(name: str) -> list[object]:
    """The corpus's letters in random order, so that nearly every word is new."""
    lines = (CORPORA / LANGUAGES[name].corpus).read_text(encoding="utf-8").splitlines()
    letters = "".join(
        line.removeprefix("# text = ") for line in lines if line.startswith("# text =")
    )
    row: list[object] = [name]
    for size in STREAMS:
        random, text = Random(1), scratch("new-words.txt")
        chunks = ("".join(random.choices(letters, k=500)) for _ in range(size // 500))
        text.write_text("\n\n".join(chunks), encoding="utf-8")
        row.append(round(run(sumo("run", name, "--format", "conllu"), text).megabytes))
    return row


def quality(name: str, language: Language, corpus: Path) -> list[object]:
    sentences = read_gold([corpus])[language.seen :]
    gold = list(paragraphs(sentences))
    scores = Evaluation(library.load(name), gold).report()["scores"]
    ours = [scores[kind]["f1"] for kind in ("Words", "UPOS", "Lemmas", "Sentences")]
    return [name, len(sentences), *ours, language.peer, peer_score(language, gold)]


def peer_score(language: Language, gold: list[Paragraph]) -> float:
    """Words F1, on spans that count no white space."""
    text, output = scratch("held-out.txt"), scratch("held-out.words")
    text.write_text("\n\n".join(paragraph.chunk.text for paragraph in gold), encoding="utf-8")
    run(python(language.setup + EACH_PARAGRAPH), text, output)
    found = spans(output.read_text(encoding="utf-8").split("\n"))
    right = spans([token.form for paragraph in gold for _, _, token in paragraph.tokens])
    return 200 * len(found & right) / (len(found) + len(right))


def spans(words: list[str]) -> set[tuple[int, int]]:
    found, start = set(), 0
    for word in words:
        if size := len("".join(word.split())):
            found.add((start, start + size))
            start += size
    return found
