"""The computed files of the Chinese, Japanese and Thai analyzers. One training makes a folder's."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from recipes.recipe import UD, Recipe, Source, sumo, trained_together
from recipes.tagged import Sentence, everyday, mixed, read, write
from recipes.thai_conventions import as_in
from recipes.unidic_lemmas import write_lemmas

CHINESE_TRAIN = Source(
    "chinese/zh_gsdsimp-train-rebuilt.conllu", f"{UD}Chinese-GSDSimp, the training part"
)
CHINESE_DEV = Source("chinese/zh_gsdsimp-ud-dev.conllu", f"{UD}Chinese-GSDSimp")
JAPANESE_TRAIN = Source("japanese/ja_gsd-train.conllu", f"{UD}Japanese-GSD 2.9, the training part")
THAI_PUD = Source("thai/pud-part.conllu", f"{UD}Thai-PUD, a sample of 700 sentences")
THAI_TUD = Source("thai/th_tud-train.conllu", f"{UD}Thai-TUD, the training part")
# So many sentences of CHINESE_DEV and of THAI_PUD are trained on. The benchmarks score the rest.
CHINESE_TRAINING, THAI_TRAINING = 400, 550
# Training reports its progress on so many sentences, and learns from them too.
WATCHED = 30


def chinese() -> list[Sentence]:
    treebank = read(CHINESE_TRAIN) + read(CHINESE_DEV)[:CHINESE_TRAINING]
    return mixed((treebank, 1), (everyday("chinese"), 2))


def japanese() -> list[Sentence]:
    """Releases after 2.9 tag every auxiliary AUX, and など always ADP."""

    def retagged(form: str, upos: str, xpos: str) -> str:
        if upos == "SCONJ" and xpos.startswith("助動詞"):
            return "AUX"
        return "ADP" if form == "など" else upos

    return [
        [word._replace(upos=retagged(*word[:3])) for word in sentence]
        for sentence in read(JAPANESE_TRAIN)
    ]


def thai() -> list[Sentence]:
    pud = read(THAI_PUD)[:THAI_TRAINING]
    return mixed((as_in(pud, read(THAI_TUD)), 1), (pud, 3), (everyday("thai"), 2))


def recipes(
    name: str,
    sources: tuple[Source, ...],
    corpus: Callable[[], list[Sentence]],
    models: list[str],
    *options: str,
) -> list[Recipe]:
    def train(folder: Path) -> None:
        sentences = corpus()
        write(whole := folder.with_name("train.conllu"), sentences)
        write(watched := folder.with_name("watched.conllu"), sentences[:WATCHED])
        sumo("train", folder, whole, "--dev", watched, *options)

    files = ["words.tsv", *(f"{model}.weights" for model in models)]
    return trained_together(name, files, sources, train)


# The words that are set aside teach nothing, and would double the time.
LIKELY = "--set", "every_cut=false"
RECIPES = [
    *recipes("chinese", (CHINESE_TRAIN, CHINESE_DEV), chinese, ["cuts", "chinese"], *LIKELY),
    Recipe(
        "japanese/lemmas.tsv",
        (JAPANESE_TRAIN,),
        partial(write_lemmas, JAPANESE_TRAIN),
        packages=("fugashi", "ipadic", "unidic-lite"),
    ),
    *recipes("japanese", (JAPANESE_TRAIN,), japanese, ["cuts", "tags"]),
    *recipes("thai", (THAI_PUD, THAI_TUD), thai, ["cuts", "words", "sentences"], *LIKELY),
]
