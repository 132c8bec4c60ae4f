"""Compiles counts of endings and beginnings to the arrays that the guesser runs on."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence, Sized
from itertools import accumulate, chain, combinations
from typing import Any, NamedTuple

SHAPES = ("small", "capital", "capitals", "number", "mixed", "sign")
"""How a word is written. Letters that have no case count as small."""
CASES = ("small", "kept", "capital")
"""What becomes of a word's capitals in its lemma: none stays, all stay, or the first stays."""

# The first number of a key says what the rest spells.
ENDING, BEGINNING, LEMMA, FORM, COMMON, READING, BASE = range(7)
SHORTEST_BASE, LONGEST_BASE = 3, 8
MOST_COMPARED = 8


class Tag(NamedTuple):
    """The columns of CoNLL-U that say what a word is. A blank one is empty."""

    upos: str
    xpos: str
    feats: str

    @property
    def text(self) -> str:
        return "|".join(filter(None, self))

    def attributes(self) -> dict[str, tuple[str, ...]]:
        """An attribute for each column and feature, and `tag`, which holds them all."""
        pairs = (pair.partition("=") for pair in self.feats.split("|"))
        found = {name: tuple(sorted(values.split(","))) for name, _, values in pairs if values}
        whole = {"upos": self.upos, "xpos": self.xpos, "tag": self.text}
        return found | {name: (value,) for name, value in whole.items() if value}


class Affix(NamedTuple):
    """So many words with this ending or beginning have a tag, and this edit gives their lemma."""

    letters: str
    shape: str
    remove: str
    add: str
    case: str
    tag: Tag
    words: int


class Known(NamedTuple):
    form: str
    lemma: str
    tag: Tag
    times: int


class Folding:
    """Puts a text in small letters, one for one. `letters` overrides what Unicode says."""

    def __init__(self, letters: Mapping[str, str]) -> None:
        self.letters = dict(letters)
        self._table = _Smalls({ord(written): folded for written, folded in letters.items()})

    def __call__(self, text: str) -> str:
        return text.translate(self._table)


class _Smalls(dict[int, str]):
    def __missing__(self, code: int) -> str:
        self[code] = chr(code).lower()[0]
        return self[code]


def compile_guesser(
    endings: Iterable[Affix],
    beginnings: Iterable[Affix],
    words: Iterable[Known],
    fold: Folding,
    common: int,
) -> dict[str, Any]:
    """The fields of a `Guesser`. A form that was seen `common` times or more gets no guess."""
    tags: dict[Tag, int] = {}
    edits: dict[tuple[str, str], int] = {("", ""): 0}
    analyses: dict[tuple[int, int, int], int] = {}
    # A key is kept as a string here, whose code points are its numbers.
    cells: dict[str, dict[int, int]] = defaultdict(dict)
    for side, affixes in (ENDING, endings), (BEGINNING, beginnings):
        for affix in affixes:
            tag = tags.setdefault(affix.tag, len(tags))
            edit = edits.setdefault((fold(affix.remove), affix.add), len(edits))
            analysis = analyses.setdefault((tag, edit, CASES.index(affix.case)), len(analyses))
            head, letters = chr(side) + chr(SHAPES.index(affix.shape)), fold(affix.letters)
            # A shorter affix counts these words too, as long as it holds what the edit removes.
            for size in range(len(affix.remove), len(letters) + 1):
                part = letters[len(letters) - size :] if side == ENDING else letters[:size]
                counts = cells[head + part]
                counts[analysis] = counts.get(analysis, 0) + affix.words
    rows: dict[str, Sequence[int]] = {
        key: [*chain.from_iterable(counts.items())] for key, counts in cells.items()
    }

    paradigms: dict[str, dict[int, None]] = defaultdict(dict)
    times: Counter[str] = Counter()
    # By the first letters of known words: a tag for each such word, the same for one UPOS.
    bases: dict[str, list[int]] = defaultdict(list)
    classes: dict[str, int] = {}
    for word in words:
        times[word.form] += word.times
        if any(word.tag) or word.lemma:
            tag, form = tags.setdefault(word.tag, len(tags)), fold(word.form)
            rows[chr(FORM) + form] = rows[f"{READING:c}{tag:c}{form}\t{word.lemma}"] = ()
            paradigms[fold(word.lemma)][tag] = None
            first, key = classes.setdefault(word.tag.upos, tag), chr(BASE) + form
            for size in range(SHORTEST_BASE, min(len(form), LONGEST_BASE) + 1):
                bases[key[: 1 + size]].append(first)
    lemmas = bool(paradigms.keys() - {""})
    rows |= {key: _commonest(found) if found[1:] else found for key, found in bases.items()}
    rows |= {chr(LEMMA) + lemma: list(seen) for lemma, seen in paradigms.items() if lemma}
    rows |= {chr(COMMON) + form: () for form, count in times.items() if count >= common}

    described = [tag.attributes() for tag in tags]
    names = sorted({name for attributes in described for name in attributes} - {"tag", "upos"})
    return {
        "keys": (_starts(rows), array("i", map(ord, "".join(rows)))),
        "rows": (_starts(rows.values()), array("i", chain.from_iterable(rows.values()))),
        "analyses": array("i", chain.from_iterable(analyses)),
        "edits": list(edits),
        "tags": [tuple(tag) for tag in tags],
        "variety": {name: _variety(name, paradigms.values(), described) for name in names},
        "letters": fold.letters,
        "lemmas": lemmas or len(edits) > 1,
    }


def _commonest(tags: list[int]) -> list[int]:
    """Those that make up a third or more."""
    return [tag for tag in sorted(set(tags)) if 3 * tags.count(tag) >= len(tags)]


def _variety(
    name: str, paradigms: Iterable[Iterable[int]], tags: Sequence[Mapping[str, tuple[str, ...]]]
) -> float:
    """How often two tags of one lemma differ in a feature: seldom for a noun's gender."""
    values = [(tag.get("upos"), tag[name]) if name in tag else None for tag in tags]
    differing, compared = 1, 2
    for paradigm in paradigms:
        found = [value for tag in paradigm if (value := values[tag])]
        for first, second in combinations(found[:MOST_COMPARED], 2):
            if first[0] == second[0]:
                compared += 1
                differing += first != second
    return min(1.0, 2 * differing / compared)


def _starts(rows: Iterable[Sized]) -> array:
    """Where each row starts, when they are put end to end."""
    return array("i", accumulate(map(len, rows), initial=0))
