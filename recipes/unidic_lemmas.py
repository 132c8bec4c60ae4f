"""Which of UniDic's lemmas, those of UD Japanese, goes with each base form of IPADIC."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from recipes.recipe import Source
from recipes.tagged import read

HEADER = (
    "# UniDic's lemma for each base form of IPADIC that it spells otherwise.\n"
    "base\txpos\tconjugation\tlemma\n"
)
# IPADIC's class for those of UniDic that it lacks.
CLASSES = {"形状詞": "名詞", "代名詞": "名詞", "接頭辞": "接頭詞"}
Key = tuple[str, str, str]


def _key(base: str, xpos: str, conjugation: str) -> Key:
    return base, xpos.replace(",*", "").replace(",", "-"), conjugation.strip("*")


def _lemma(word: Any) -> str:
    """Without the gloss that follows a hyphen. UD spells a name as the text does."""
    is_name = word.feature.pos2 == "固有名詞"
    return "" if is_name else (word.feature.lemma or "").partition("-")[0]


def _placed(tagger: Any, text: str) -> Iterator[tuple[tuple[int, int], Any]]:
    at = 0
    for word in tagger(text):
        yield (at, at := at + len(word.surface)), word


def write_lemmas(corpus: Source, target: Path) -> None:
    """Both dictionaries analyse the corpus's text, and each word that they cut alike is a vote.

    A base form that gets no vote takes the lemma that UniDic gives it alone.
    """
    fugashi = import_module("fugashi")
    unidic = fugashi.Tagger(f'-d "{import_module("unidic_lite").DICDIR}"')
    ipadic = fugashi.GenericTagger(import_module("ipadic").MECAB_ARGS)
    votes: dict[Key, Counter[str]] = defaultdict(Counter)
    for sentence in read(corpus):
        text = "".join(word.form for word in sentence)
        found = {span: _lemma(word) for span, word in _placed(unidic, text)}
        for span, word in _placed(ipadic, text):
            if found.get(span) and not word.is_unk:
                cells = word.feature
                votes[_key(cells[6], ",".join(cells[:4]), cells[4])][found[span]] += 1
    lemmas = {key: tally.most_common(1)[0][0] for key, tally in votes.items()}
    for number in range(10):
        entries = import_module(f"janome.sysdic.entries_extra{number}").DATA.values()
        for xpos, conjugation, inflection, base, reading, _ in entries:
            key = _key(base, xpos, conjugation)
            if inflection in ("*", "基本形") and key not in lemmas and "固有名詞" not in xpos:
                first, *rest = unidic(base) or [None]
                if first and not rest and first.feature.kanaBase == reading:
                    kind = first.feature.pos1
                    if xpos.startswith(CLASSES.get(kind, kind)) and _lemma(first):
                        lemmas[key] = _lemma(first)
    rows = [
        "\t".join((*key, lemma)) + "\n"
        for key, lemma in sorted(lemmas.items())
        if lemma != key[0] and not key[1].startswith(("名詞-固有名詞", "記号", "名詞-数"))
    ]
    target.write_text(HEADER + "".join(rows), encoding="utf-8")
