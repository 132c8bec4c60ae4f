"""Chinese, Japanese and Thai beside jieba, MeCab and newmm: speed, then quality on held-out text.

`SUMO_CORPORA` names the folder that holds the corpora of `LANGUAGES`;
docs/data.md says what they are.
"""

from pathlib import Path
from typing import NamedTuple

import sumo as library
from benchmarks.harness import (
    CORPORA,
    compare,
    first_compile,
    handbook,
    python,
    run,
    scratch,
    sumo,
    table,
)
from sumo.corpus.evaluation.evaluate import Evaluation
from sumo.corpus.gold import Paragraph, paragraphs, read_gold

PIP = ["jieba", "janome", "pythainlp", "fugashi", "ipadic"]


class Language(NamedTuple):
    peer: str
    setup: str
    """Python that defines the peer's `cut(text)`."""
    handbook: str | None
    corpus: str
    seen: int
    """The first sentences of the corpus, which the analyzer was trained or developed on."""


LANGUAGES = {
    "chinese": Language(
        "jieba", "from jieba import cut", "zh-CN", "chinese/zh_gsdsimp-ud-dev.conllu", 400
    ),
    "japanese": Language(
        "MeCab through fugashi",
        "import fugashi, ipadic\n"
        "tagger = fugashi.GenericTagger(ipadic.MECAB_ARGS)\n"
        "def cut(text): return [word.surface for word in tagger(text)]",
        "ja-JP",
        "japanese/ja_gsd-ud-dev.conllu",
        300,
    ),
    "thai": Language(
        "newmm", "from pythainlp import word_tokenize as cut", None, "thai/pud-part.conllu", 550
    ),
}
EACH_PARAGRAPH = """
import sys
for paragraph in sys.stdin.read().split("\\n\\n"):
    print("\\n".join(cut(paragraph)))
"""


def main() -> None:
    first_compiles()
    for name, language in LANGUAGES.items():
        if language.handbook:
            speed(name, language, handbook(language.handbook))
    if CORPORA.is_dir():
        header = ["", "sentences", "Words", "UPOS", "Lemmas", "Sentences", "peer", "its Words"]
        table("Held-out F1", header, [quality(*pair) for pair in LANGUAGES.items()])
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


def speed(name: str, language: Language, text: Path) -> None:
    conllu = sumo("run", name, "--format", "conllu")
    uncached = "Sumo, no word-form cache"
    commands = {
        "Sumo, full analysis to CoNLL-U": conllu,
        uncached: conllu,
        f"{language.peer}, words only": python(language.setup + EACH_PARAGRAPH),
    }
    compare(
        f"{name.title()}: the handbook", commands, text, {uncached: {"SUMO_NO_FORM_CACHE": "1"}}
    )


def quality(name: str, language: Language) -> list[object]:
    sentences = read_gold([CORPORA / language.corpus])[language.seen :]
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
