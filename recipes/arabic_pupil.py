"""Judges the analyzer's readings of a sentence by what the teacher said of its tokens.

The teacher knows no lemmas, and is often unsure. So every reading that it does not speak against
counts as right, and the analyzer's own weights share the credit among them.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from recipes.arabic_corpora import GUESSES, MARKS, WORD
from recipes.arabic_teacher import ANSWERS, FEATURES, HIGHEST_COST, QUESTIONS, STEPS, TOKEN, Taught
from sumo.corpus.gold import Paragraph
from sumo.corpus.training.oracle import Judgement
from sumo.doc.core.graph import ArcView
from sumo.errors import Place
from sumo.formats.input.readers import Chunk
from sumo.wfst.labels.label import Symbol

COLUMNS = {answer: number for number, answer in enumerate(ANSWERS)}
STARTS = [COLUMNS[question, answers[0]] for question, answers in QUESTIONS.items()]
PROCLITICS, ALONE, ENCLITIC = [
    COLUMNS[answer] for answer in (("proclitics", "0"), ("enclitic", "no"), ("enclitic", "yes"))
]
# An answer that costs no more than this above the best is as good as the best.
TOLERANCE = 3 * STEPS // 2
# At this cost above the tolerance, a reading is wholly wrong.
WRONG = 3 * STEPS
# A feature counts for so little that a wrong one seldom outweighs the cut or the part of speech.
CEILINGS = [WRONG // 2 if question in FEATURES else HIGHEST_COST for question, _ in ANSWERS]
# The teacher has no lexicon, and does not tell clitics apart. Without these costs, its mistakes
# would be taught as guesses and rare particles.
GUESS, RARE_CLITIC = STEPS, 2 * STEPS


@cache
def _described(symbol: Symbol) -> tuple[bool, int, list[int]]:
    """Whether a word is a clitic, what it costs in itself, and the answers that it gives."""
    attrs = {name: values[0] for name, values in symbol.attrs}
    if clitic := attrs.get("clitic"):
        is_rare = clitic in ("emphasis", "question", "command", "joined_command")
        return True, RARE_CLITIC * is_rare, [ENCLITIC] * (clitic == "pronoun")
    if attrs.get("upos") not in ("VERB", "AUX"):
        # The corpora differ on these: on a participle's voice, and on the gender of a plural.
        attrs = {name: value for name, value in attrs.items() if name not in ("Voice", "Gender")}
    answers = [(name, attrs.get(name, "")) for name in ("upos", *FEATURES)]
    columns = [COLUMNS[answer] for answer in answers if answer in COLUMNS]
    return False, GUESS * (not GUESSES.isdisjoint(attrs)), columns


def _objections(costs: np.ndarray) -> np.ndarray:
    least = np.minimum.reduceat(costs, STARTS, axis=1)
    above = costs.astype(int) - np.repeat(least, list(map(len, QUESTIONS.values())), axis=1)
    return np.clip(above - TOLERANCE, 0, CEILINGS)


def paragraph(sentences: Sequence[Taught]) -> Paragraph:
    """The teacher read the text with its tanwins. The pupil must do without them."""
    text = MARKS.sub("", " ".join(sentence.text for sentence in sentences))
    return Paragraph(Chunk(text, 0, Place("the teacher's text")), [], [], [])


class TeacherOracle:
    def __init__(self, sentences: Sequence[Taught]) -> None:
        self.tokens: dict[int, tuple[int, int, list[int]]] = {}
        text = " ".join(sentence.text for sentence in sentences)
        rows = _objections(np.concatenate([one.costs for one in sentences])).tolist()
        marks = 0
        for token, row in zip(TOKEN.finditer(text), rows, strict=True):
            start = token.start() - marks
            marks += token[0].count("\u064b")
            if WORD.match(token[0]):
                end = token.end() - marks
                self.tokens.update(dict.fromkeys(range(start, end), (start, end, row)))

    def judge(self, arcs: Sequence[ArcView]) -> list[Judgement]:
        costs = list(map(self._cost, arcs))
        return [Judgement(None, False, -cost, min(cost / WRONG, 1.0)) for cost in costs]

    def _cost(self, arc: ArcView) -> int:
        if arc.start not in self.tokens:
            return 0
        start, end, row = self.tokens[arc.start]
        is_clitic, cost, columns = _described(arc.symbol)
        if not is_clitic:
            # Every proclitic is one letter.
            cost += row[PROCLITICS + min(arc.start - start, 3)] + row[ALONE] * (arc.end == end)
        return cost + sum([row[column] for column in columns])

    def offered(self, arcs: Sequence[ArcView], judgements: Sequence[Judgement]) -> Counter[str]:
        return Counter()
