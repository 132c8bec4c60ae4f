"""The recipe of each computed file that ships. A file comes after those that its recipe reads."""

from benchmarks.arabic_training import training_lines
from recipes import english, french
from recipes.recipe import UD, Source, trained

ARABIC_PUD = Source("arabic/pud-part.conllu", f"{UD}Arabic-PUD, a sample of 700 sentences")
CHINESE_GSD = Source("chinese/zh_gsdsimp-ud-dev.conllu", f"{UD}Chinese-GSDSimp")
THAI_PUD = Source("thai/pud-part.conllu", f"{UD}Thai-PUD, a sample of 700 sentences")

RECIPES = [
    *english.RECIPES,
    *french.RECIPES,
    trained("arabic/arabic.weights", (ARABIC_PUD,), lambda: ["\n".join(training_lines())]),
    trained("chinese/chinese.weights", (CHINESE_GSD,), lambda: CHINESE_GSD.sentences()[:400]),
    trained("thai/words.weights", (THAI_PUD,), lambda: THAI_PUD.sentences()[:550]),
    trained("thai/sentences.weights", (THAI_PUD,), lambda: THAI_PUD.sentences()[:550]),
]
