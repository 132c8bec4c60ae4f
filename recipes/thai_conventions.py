"""Cuts and tags Thai-TUD as Thai-PUD would, so that one model can learn from both."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from recipes.tagged import Sentence, Word

# PUD writes these as one word with what follows, which keeps its tag.
NOMINALIZERS = "การ", "ความ"
# Where the two differ for a word that has several tags in both.
RETAGGED = {
    **{(form, "PRON"): "DET" for form in ("ที่", "ซึ่ง", "อัน")},
    **{(form, "ADV"): "PART" for form in ("ไป", "มา", "ขึ้น", "ลง", "ออก", "เข้า")},
    **{(form, "ADV"): "DET" for form in ("หลาย", "อีก", "บาง", "ทุก", "ทั้ง")},
    ("ซึ่ง", "SCONJ"): "DET",
    ("ได้", "ADV"): "AUX",
    ("เป็น", "VERB"): "AUX",
    ("ต่าง", "DET"): "ADJ",
    ("ยัง", "AUX"): "VERB",
}


class Conventions:
    """How a corpus cuts each string of up to three words, and how it tags each word."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.cuts: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
        self.tags: dict[str, Counter[str]] = defaultdict(Counter)
        for sentence in sentences:
            for at, word in enumerate(sentence):
                self.tags[word.form][word.upos] += 1
                for run in _runs(sentence, at):
                    forms = tuple(one.form for one in run)
                    self.cuts["".join(forms)][forms] += 1

    def usual_cut(self, text: str) -> tuple[str, ...] | None:
        return self.cuts[text].most_common(1)[0][0] if text in self.cuts else None

    def word(self, form: str, upos: str, space: bool) -> Word:
        upos = RETAGGED.get((form, upos), "ADP" if upos == "SCONJ" else upos)
        tags = self.tags.get(form, Counter())
        if tags and (not upos or (tags.total() > 1 and not tags[upos])):
            upos = tags.most_common(1)[0][0]
        return Word(form, upos, space=space)

    def recut(self, sentence: Sentence) -> Iterator[Word]:
        at = 0
        while at < len(sentence):
            for run in reversed(list(_runs(sentence, at))):
                text = "".join(word.form for word in run)
                cut = self.usual_cut(text)
                if len(run) == 1 or cut == (text,):
                    break
            at += len(run)
            if len(run) == 1 and cut in (None, (text,)):
                yield self.word(text, run[0].upos, run[0].space)
            else:
                *first, last = cut or ()
                yield from (self.word(form, "", False) for form in first)
                yield self.word(last, "", run[-1].space)


def _runs(sentence: Sentence, at: int) -> Iterator[Sentence]:
    for end in range(at + 1, min(at + 3, len(sentence)) + 1):
        yield sentence[at:end]
        if sentence[end - 1].space:
            return


def _with_prefixes(sentence: Sentence) -> Sentence:
    words: Sentence = []
    for word in sentence:
        before = words[-1] if words and not words[-1].space else Word("", "")
        if before.form in NOMINALIZERS and word.upos != "PUNCT":
            words[-1] = word._replace(form=before.form + word.form)
        elif before.form == "อย่าง" and word.upos in ("ADJ", "ADV", "VERB"):
            words[-1] = word._replace(form=before.form + word.form, upos="ADJ")
        else:
            words.append(word)
    return words


def as_in(model: Sequence[Sentence], sentences: Sequence[Sentence]) -> list[Sentence]:
    """TUD does not record the space that ends a sentence, so it is put back."""
    conventions = Conventions(model)
    spaced = ([*words[:-1], words[-1]._replace(space=True)] for words in sentences)
    return [_with_prefixes(list(conventions.recut(sentence))) for sentence in spaced]
