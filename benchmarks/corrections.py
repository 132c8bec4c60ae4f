"""What twenty corrections of one kind of error do to `french`.

A simulated user reads a corpus, and corrects the tag of the first twenty words that have the error,
and nothing else. The sentences are saved as the page saves them. The further cases are those of the
corpus's later paragraphs. "Elsewhere" is every other word of the sentences of GSD and Sequoia that
`french` was not trained on, less the corrected paragraphs. That includes the other uses of the
corrected word, unless the corrections follow a convention by which those would be wrong too.

Much of Rhapsodie and FQB trained `french`: their cases are those that it still gets wrong.
The kinds are not chosen: they are all that a corpus has forty times on one word, or thirty times on
any words. The conventions are made up, by changing the gold.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import sumo
from benchmarks.harness import CORPORA, table
from recipes.french import GSD_TRAINING
from sumo.analyzer import Analyzer
from sumo.corpus.correction.gold_file import parse_entries
from sumo.corpus.correction.review import Corrections, Review, teachable
from sumo.corpus.gold import Paragraph, Word, paragraphs, read_gold
from sumo.corpus.training.adaptation import Adaptation
from sumo.doc.steps.stretches import Choice
from sumo.wfst.labels.label import Symbol

CORRECTIONS, LEAST_CASES, LEAST_ON_ANY_WORD = 20, 40, 30
MONTHS = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
# For each: the tag that it replaces, the new one, and the words that it is about.
CONVENTIONS: dict[str, tuple[str, str, Callable[[Word], bool]]] = {
    "`pas`": ("ADV", "PART", lambda word: word.lemma == "pas"),
    "months": ("NOUN", "PROPN", lambda word: word.lemma in MONTHS.split()),
    "possessives": ("DET", "PRON", lambda word: word.features.get("Poss") == "Yes"),
    "modal verbs": ("VERB", "AUX", lambda word: word.lemma in ("pouvoir", "devoir")),
    "`être`": ("AUX", "VERB", lambda word: word.lemma == "être"),
}


class Case(NamedTuple):
    """A gold token of one word, in a paragraph of that number."""

    paragraph: int
    start: int
    end: int


class Corpus:
    def __init__(self, analyzer: Analyzer, gold: Sequence[Paragraph]) -> None:
        self.paragraphs = gold
        self.words = {
            Case(number, start, end): token.words[0]
            for number, paragraph in enumerate(gold)
            for start, end, token in paragraph.tokens
            if len(token.words) == 1
        }
        self.found = self.tags(analyzer)

    def tags(self, analyzer: Analyzer, first: int = 0) -> dict[Case, str]:
        """The tag that an analyzer gives each span, or "" if it sees several words there."""
        tags: dict[Case, str] = {}
        for number, paragraph in enumerate(self.paragraphs[first:], first):
            document = analyzer.analyse(paragraph.chunk, wanted=["words"])
            path = document["words"].best_graph()
            for arc in map(path.arc, range(len(path))):
                case = Case(number, arc.start, arc.end)
                tags[case] = "" if case in tags else "|".join(arc.symbol.values("upos") or ())
        return tags


class Kind(NamedTuple):
    """`wanted` gives a word's tag, if the kind's convention differs there from the gold's."""

    name: str
    corpus: Corpus
    cases: list[Case]
    wanted: Callable[[Word], str | None]


def errors(corpus: Corpus, by_form: bool) -> Iterator[Kind]:
    kinds: dict[tuple[str, str, str], list[Case]] = {}
    for case, word in corpus.words.items():
        if corpus.found.get(case, "") not in ("", word.upos):
            key = word.form.lower() * by_form, corpus.found[case], word.upos
            kinds.setdefault(key, []).append(case)
    for (form, found, tag), cases in sorted(kinds.items(), key=lambda pair: -len(pair[1])):
        if len(cases) >= (LEAST_CASES if by_form else LEAST_ON_ANY_WORD):
            name = f"`{form}`, " * by_form + f"{found} for {tag}"
            uses = [c for c, word in corpus.words.items() if word.form.lower() == form]
            is_convention = len(cases) > 0.9 * sum(corpus.found.get(c) == found for c in uses)
            relabelled = (form, found) if is_convention else None

            def wanted(word: Word, old: object = relabelled, tag: str = tag) -> str | None:
                return tag if (word.form.lower(), word.upos) == old else None

            yield Kind(name, corpus, cases, wanted)


def convention(corpus: Corpus, name: str) -> Kind:
    old, new, is_about = CONVENTIONS[name]

    def wanted(word: Word) -> str | None:
        return new if word.upos == old and is_about(word) else None

    words = corpus.words.items()
    cases = [case for case, word in words if wanted(word) and corpus.found.get(case) == old]
    return Kind(f"{name}, {old} for {new}", corpus, cases, wanted)


def corrected(analyzer: Analyzer, kind: Kind) -> str:
    """The user clicks the cheapest rival that has the tag, or else types the tag."""
    blocks, cases = [], kind.cases[:CORRECTIONS]
    for number in dict.fromkeys(case.paragraph for case in cases):
        chunk, corrections = kind.corpus.paragraphs[number].chunk, Corrections()
        review = Review(analyzer, chunk)
        rivals = [rival.choice for rival in review.finder.all()]
        for case in (case for case in cases if case.paragraph == number):
            word = kind.corpus.words[case]
            tag = (kind.wanted(word) or word.upos,)
            own = [r.words[0] for r in rivals if r[:2] == case[1:] and len(r.words) == 1]
            typed = Symbol(
                own[0].label, tuple(sorted((dict(own[0].attrs) | {"upos": tag}).items()))
            )
            chosen = next((symbol for symbol in own if symbol.values("upos") == tag), typed)
            corrections = corrections.choosing(Choice(case.start, case.end, (chosen,)))
        review = Review(analyzer, chunk, corrections)
        for n, tokens in enumerate(review.sentences):
            if any(tokens[0].start <= c.start < tokens[-1].end for c in corrections.choices):
                blocks.append(review.conllu(n))
    return "".join(blocks)


def outcome(french: Analyzer, gold: str, kind: Kind, held_out: Corpus) -> list[object]:
    started = time.process_time()
    adaptation = Adaptation(french, parse_entries(gold, "the corrections"))
    seconds = time.process_time() - started
    first = kind.cases[CORRECTIONS - 1].paragraph + 1
    further = [case for case in kind.cases if case.paragraph >= first]
    tags = kind.corpus.tags(adaptation.analyzer, 0 if kind.corpus is held_out else first)
    words = kind.corpus.words
    mended = sum(tags.get(c) == (kind.wanted(words[c]) or words[c].upos) for c in further)
    seen, own = set(), set()
    if kind.corpus is held_out:
        seen, own = {case.paragraph for case in kind.cases[:CORRECTIONS]}, set(kind.cases)
    else:
        tags = held_out.tags(adaptation.analyzer)
    others = {
        case: word.upos
        for case, word in held_out.words.items()
        if case.paragraph not in seen and case not in own and not kind.wanted(word)
    }
    gain = sum((tags.get(c) == tag) - (held_out.found.get(c) == tag) for c, tag in others.items())
    share = f"{mended} of {len(further)} ({100 * mended / max(1, len(further)):.0f}%)"
    slower = _seconds(adaptation.analyzer, held_out) / _seconds(french, held_out)
    elsewhere = f"{100 * gain / len(others):+.3f}"
    return [kind.name, len(adaptation.after), share, elsewhere, seconds, slower]


def _seconds(analyzer: Analyzer, corpus: Corpus) -> float:
    """To analyse a corpus whose forms the analyzer has met."""
    times = []
    for _ in range(2):
        started = time.process_time()
        for paragraph in corpus.paragraphs[:50]:
            analyzer.analyse(paragraph.chunk, wanted=["words"])
        times.append(time.process_time() - started)
    return min(times)


def corpora(french: Analyzer) -> dict[str, Corpus]:
    def read(name: str, seen: int = 0) -> list[Paragraph]:
        return list(paragraphs(read_gold([CORPORA / "french" / name])[seen:]))

    held_out = read("fr_gsd-ud-dev.conllu", GSD_TRAINING) + read("fr_sequoia-ud-dev.conllu")
    others = {"Rhapsodie": read("fr_rhapsodie.conllu"), "FQB": read("fr_fqb.conllu")}
    return {name: Corpus(french, gold) for name, gold in ({"": held_out} | others).items()}


def kinds(found: dict[str, Corpus]) -> dict[str, list[Kind]]:
    return {
        "an error on one word": [
            kind._replace(name=f"{name}: {kind.name}")
            for name, corpus in found.items()
            for kind in errors(corpus, by_form=True)
        ],
        "another convention": [convention(found[""], name) for name in CONVENTIONS],
        "one tag for another, on any word": list(errors(found[""], by_form=False)),
    }


def doubt(french: Analyzer, corpus: Corpus) -> list[list[object]]:
    """How many more errors there are in the sentences that are offered first."""
    sentences = []
    for number, paragraph in enumerate(corpus.paragraphs):
        review = Review(french, paragraph.chunk)
        for n, tokens in enumerate(review.sentences):
            cases = [c for t in tokens if (c := Case(number, t.start, t.end)) in corpus.words]
            wrong = Counter(corpus.found.get(c) != corpus.words[c].upos for c in cases)
            sentences.append((review.doubt(n), wrong))
    sentences.sort(key=lambda sentence: -sentence[0])
    tenth = len(sentences) // 10
    parts = {"the first tenth": sentences[:tenth], "all": sentences}
    counts = {name: sum((wrong for _, wrong in part), Counter()) for name, part in parts.items()}
    return [[name, 100 * count[True] / count.total()] for name, count in counts.items()]


def main() -> None:
    if not CORPORA.is_dir():
        print(f"\nNo corrections: {CORPORA} does not exist. Set SUMO_CORPORA.")
        return
    french = sumo.load("french")
    found, open_copy = corpora(french), teachable(french)
    header = ["error", "not learned", "further cases mended", "UPOS elsewhere"]
    header += ["CPU s to retrain", "run time, against french"]
    for title, group in kinds(found).items():
        rows = [outcome(french, corrected(open_copy, kind), kind, found[""]) for kind in group]
        table(f"Twenty corrections: {title}", header, rows)
    rows = doubt(french, found[""])
    table("Sentences, least certain first", ["", "wrong tags, % of words"], rows)


if __name__ == "__main__":
    main()
