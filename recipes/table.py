"""The recipe of each computed file that ships. A file comes after those that its recipe reads."""

from recipes import arabic, english, french
from recipes.recipe import UD, Source, trained

CHINESE_GSD = Source("chinese/zh_gsdsimp-ud-dev.conllu", f"{UD}Chinese-GSDSimp")
THAI_PUD = Source("thai/pud-part.conllu", f"{UD}Thai-PUD, a sample of 700 sentences")

RECIPES = [
    *english.RECIPES,
    *french.RECIPES,
    *arabic.RECIPES,
    trained("chinese/chinese.weights", (CHINESE_GSD,), lambda: CHINESE_GSD.sentences()[:400]),
    trained("thai/words.weights", (THAI_PUD,), lambda: THAI_PUD.sentences()[:550]),
    trained("thai/sentences.weights", (THAI_PUD,), lambda: THAI_PUD.sentences()[:550]),
]
