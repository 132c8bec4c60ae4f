"""Counts how the tags of a morphology correspond to those of a corpus.

A word may have several analyses, and the corpus does not say which is meant. Those with its lemma
come first, and expectation-maximisation chooses among the rest, as in IBM's first model.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from os.path import commonprefix

from sumo.doc.guessing.backing import Parse
from sumo.formats.tables.learned import SPACE, Key

ROUNDS = 4


def count_mapping(words: Mapping[Key, int], parses: Callable[[str], list[Parse]]) -> Counter[Key]:
    """Each distinct reading counts once, since the mapping serves rare words most."""
    readings = []
    for form, lemma, *tag in sorted(words):
        found = parses(form)
        if rivals := [parse for parse in found if parse.lemma.lower() == lemma.lower()] or found:
            readings.append((lemma, tuple(tag), rivals))
    # The probability of the morphology's tags given the corpus's, but for a factor.
    chances: dict[tuple[Key, str], float] = defaultdict(lambda: 1.0)
    for _ in range(ROUNDS):
        expected: dict[tuple[Key, str], float] = defaultdict(float)
        for _, columns, rivals in readings:
            total = sum(chances[columns, parse.tags] for parse in rivals)
            for parse in rivals:
                expected[columns, parse.tags] += chances[columns, parse.tags] / total
        chances = expected
    rows: Counter[Key] = Counter()
    for lemma, columns, rivals in readings:
        parse = max(rivals, key=lambda rival: chances[columns, rival.tags])
        if parse.tags:
            rows[parse.tags, *_edit(parse.lemma, lemma), *columns] += 1
    return rows


def _edit(theirs: str, ours: str) -> tuple[str, str]:
    """What to take from the end of the morphology's lemma, and what to add."""
    size = len(commonprefix([theirs, ours]))
    if size < 2:
        return "", ""
    return theirs[size:].replace(" ", SPACE), ours[size:].replace(" ", SPACE)
