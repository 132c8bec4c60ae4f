"""Counts, in gold sentences, the rows of each kind of learned table."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from itertools import pairwise

import regex

from sumo.corpus.gold import Sentence
from sumo.doc.guessing.affixes import Folding
from sumo.doc.guessing.cuts import HOST, Clitics, Cuts
from sumo.doc.guessing.guesser import shape_of
from sumo.formats.tables.learned import SPACE, Key
from sumo.formats.tables.text_files import BLANKS

RARE = 10
"""Unknown words are like those seen no more often than this."""
LONGEST_ENDING = 7
LONGEST_BEGINNING = 3
LEAST_PRECISION = 0.1
_STOP = regex.compile(r"\p{Sentence_Terminal}")


class Counts:
    """All that the tables are made from. The counts of a part of the corpus can be taken away."""

    def __init__(self, sentences: Iterable[Sentence] = ()) -> None:
        self.forms: Counter[Key] = Counter()
        """Each word: its form, lemma, UPOS, XPOS and features."""
        self.tokens: Counter[Key] = Counter()
        """Each token, and then its words."""
        self.stopped: Counter[str] = Counter()
        """Each token that has a full stop right after it, with that stop."""
        for sentence in sentences:
            for token in sentence.tokens:
                self.tokens[tuple(map(_plain, (token.form, *(w.form for w in token.words))))] += 1
                for word in token.words:
                    feats = "|".join(map("=".join, word.features.items()))
                    cells = word.form, word.lemma, word.upos, word.xpos, feats
                    self.forms[tuple(map(_plain, cells))] += 1
            for token, following in pairwise(sentence.tokens):
                if not token.space and _STOP.match(following.form):
                    self.stopped[_plain(token.form + following.form[0])] += 1

    def without(self, part: "Counts") -> "Counts":
        rest = Counts()
        rest.forms, rest.tokens = self.forms - part.forms, self.tokens - part.tokens
        rest.stopped = self.stopped - part.stopped
        return rest

    def of(self, kind: str) -> Counter[Key]:
        rows: Counter[Key] = getattr(self, kind)
        return rows

    @cached_property
    def letters(self) -> Counter[Key]:
        """The capitals whose small letter, in this corpus, is not the one that Unicode gives."""
        spellings = {cell for key in self.forms for cell in key[:2]}
        smalls = defaultdict(set)
        for letter in {letter for text in spellings for letter in text if letter.islower()}:
            smalls[letter.upper()].add(letter)
        votes: dict[str, Counter[str]] = defaultdict(Counter)
        for text in spellings:
            for letter in text:
                if letter.lower() != letter:
                    votes[letter][letter.lower()[0]] += 0
            for small in smalls.get(text[:1], ()):
                votes[text[0]][small] += small + text[1:] in spellings
        rows: Counter[Key] = Counter()
        for capital, tally in votes.items():
            usual = capital.lower()[0]
            small = max(sorted(tally), key=lambda letter: (tally[letter], letter == usual))
            if small != capital.lower() or unicodedata.category(capital) not in ("Lu", "Lt"):
                rows[capital, small] = max(1, tally[small])
        return rows

    @cached_property
    def fold(self) -> Folding:
        return Folding({key[0]: key[1] for key in self.letters})

    @cached_property
    def words(self) -> Counter[Key]:
        """Where a corpus with lemmas leaves one out, the word takes one that it has elsewhere."""
        lemmas = {(key[0], key[2]): key[1] for key in sorted(self.forms, key=self._rank) if key[1]}
        rows: Counter[Key] = Counter()
        for (form, lemma, *tag), times in self.forms.items():
            if lemmas and not lemma:
                lemma = lemmas.get((form, tag[0]), form)
            if form:
                rows[form, lemma, *tag] += times
        return rows

    def _rank(self, key: Key) -> tuple[int, Key]:
        return self.forms[key], key

    @cached_property
    def _rare(self) -> list[tuple[str, str, tuple[str, str, str, str], str, Key]]:
        """Each rare reading: its folded form, shape, edits at both ends, case and tag."""
        times: Counter[str] = Counter()
        for (form, *_), count in self.words.items():
            times[self.fold(form)] += count
        # In a very small corpus, every word is needed.
        most = RARE if sum(count <= RARE for count in times.values()) > 50 else times.total()
        found = []
        for form, lemma, *tag in self.words:
            folded, small = self.fold(form), self.fold(lemma or form)
            if times[folded] <= most and (stem := _stem(folded, small)):
                at, to, size = stem
                edits = folded[:at], small[:to], folded[at + size :], small[to + size :]
                case = "small" if lemma in ("", small) else "capital"
                if lemma != small and lemma == small[:to] + form[at : at + size] + edits[3]:
                    case = "kept"
                found.append((folded, shape_of(form), edits, case, tuple(tag)))
        return found

    @cached_property
    def endings(self) -> Counter[Key]:
        """Each rare word counts at the longest ending that it shares with another, and one more
        letter. The guesser adds up the rows for shorter endings.
        """
        forms = {(shape, form) for form, shape, *_ in self._rare}
        sizes = range(1, LONGEST_ENDING)
        shared = Counter((shape, form[-n:]) for shape, form in forms for n in sizes[: len(form)])
        rows: Counter[Key] = Counter()
        for form, shape, (_, _, remove, add), case, tag in self._rare:
            size = 1 + sum(shared[shape, form[-n:]] > 1 for n in sizes[: len(form)])
            ending = form[-max(size, len(remove) + 1) :]
            rows[_signed(ending), shape, _signed(remove), _signed(add), case, *tag] += 1
        return rows

    @cached_property
    def beginnings(self) -> Counter[Key]:
        rows: Counter[Key] = Counter()
        for form, _, (remove, add, _, _), _, tag in self._rare:
            beginning = form[: max(LONGEST_BEGINNING, len(remove))]
            rows[_signed(beginning), _signed(remove), _signed(add), *tag] += 1
        return rows

    @cached_property
    def _cut(self) -> dict[str, Counter[str]]:
        """Each token in small letters, and how often it has each run of words."""
        cuts: dict[str, Counter[str]] = defaultdict(Counter)
        for (form, *words), times in self.tokens.items():
            if form and " " not in form:
                cuts[self.fold(form)][self.fold(" ".join(words) if words[1:] else form)] += times
        return cuts

    @cached_property
    def clitics(self) -> Counter[Key]:
        """The patterns that cut several tokens, and not too few of the rare ones that they fit."""
        rows = Counter(
            pattern
            for form, cuts in self._cut.items()
            for words in cuts
            if " " in words and HOST not in form + words
            if (pattern := _pattern(form, words.split()))
        )
        index = Cuts((), [(*key, 1) for key, kinds in rows.items() if kinds > 1], {})
        fitted: Counter[Key] = Counter()
        right: Counter[Key] = Counter()
        for form, cuts in self._cut.items():
            for clitics, host in index.fitting(form, form) if cuts.total() <= RARE else ():
                fitted[clitics[:4]] += 1
                right[clitics[:4]] += clitics.words.replace(HOST, host) in cuts
        return Counter(
            {key: rows[key] for key in right if right[key] >= LEAST_PRECISION * fitted[key]}
        )

    @cached_property
    def multiword(self) -> Counter[Key]:
        """The tokens that were cut, and the common ones that never were but fit a pattern."""
        index = Cuts((), [(*key, 1) for key in self.clitics], {})
        rows: Counter[Key] = Counter()
        for form, cuts in self._cut.items():
            if cuts.keys() != {form} or (cuts.total() > 2 and index.fitting(form, form)):
                rows.update({(form, words): times for words, times in cuts.items()})
        return rows

    @cached_property
    def abbreviations(self) -> Counter[Key]:
        """The tokens that nearly always keep their full stop."""
        whole: Counter[str] = Counter()
        for (form, *_), times in self.tokens.items():
            whole[form] += times
        return Counter(
            {
                (form,): times
                for form, times in whole.items()
                if form[:1].isalpha() and _STOP.match(form[-1]) and " " not in form
                if times > 9 * self.stopped[form] and (times > 1 or form[:-1] not in whole)
            }
        )


def _plain(text: str) -> str:
    """A cell as it will be when its table is read again."""
    return " ".join(unicodedata.normalize("NFC", text).split()).strip(BLANKS)


def _signed(piece: str) -> str:
    return piece.replace(" ", SPACE)


@lru_cache(maxsize=1 << 18)
def _stem(form: str, lemma: str) -> tuple[int, int, int] | None:
    """Where the longest common part starts in each, and its size. None if they differ too much."""
    size = next((n for n, (a, b) in enumerate(zip(form, lemma, strict=False)) if a != b), None)
    size = min(len(form), len(lemma)) if size is None else size
    at = to = 0
    if 2 * size < min(len(form), len(lemma)) and len(form) * len(lemma) < 10_000:
        at, to, size = SequenceMatcher(None, form, lemma, autojunk=False).find_longest_match()
    return (at, to, size) if size > 1 or size == min(len(form), len(lemma)) else None


def _pattern(form: str, words: Sequence[str]) -> Key | None:
    """How a token is cut, with a star for the part of it that most of its longest word keeps."""
    if len(words) == 2 and form.find(words[1]) > 0 and not form.endswith(words[1]):
        inside = Clitics("", words[1], "", f"{HOST} {words[1]}", 1)
        if inside.host(form, form) == words[0]:
            return inside[:4]
    found = max(_hosts(form, words), default=None)
    return found and found[1]


def _hosts(form: str, words: Sequence[str]) -> Iterator[tuple[tuple[int, int], Key]]:
    for n, word in enumerate(words):
        # The words before and after usually stand in the token as they are.
        first = len("".join(words[:n])) if form.startswith("".join(words[:n])) else 0
        last = len(form) - (
            len("".join(words[n + 1 :])) if form.endswith("".join(words[n + 1 :])) else 0
        )
        if first < last and (stem := _stem(form[first:last], word)):
            at, to, size = stem
            host = word[:to] + HOST + word[to + size :]
            beginning, ending = form[: first + at], form[first + at + size :]
            if beginning or ending:
                yield (
                    (size, -n),
                    (beginning, "", ending, " ".join([*words[:n], host, *words[n + 1 :]])),
                )
