"""What an adaptation changed: in the corrected sentences, in the models, and in any other text."""

from collections.abc import Iterable, Iterator
from heapq import nlargest
from typing import Any

from sumo.analyzer import Analyzer
from sumo.corpus.correction.review import Review
from sumo.corpus.correction.typed_readings import reading_text
from sumo.corpus.training.adaptation import Adaptation, Change
from sumo.corpus.training.passages import Difference, words_over
from sumo.doc.steps.taught import TAUGHT, Addition
from sumo.formats.input.readers import Chunk
from sumo.wfst.labels.label import Symbol

LARGEST = 5
CONTEXT = 30
ENDS, GOES_ON = "a sentence ends", "the sentence goes on"
Json = dict[str, Any]


def report(adaptation: Adaptation) -> Json:
    """`remaining` lists the corrections that the adapted analyzer still does not follow."""
    count, before, after = adaptation.sentences, len(adaptation.before), len(adaptation.after)
    summary = f"{_several(count, 'sentence')}, with {_several(before, 'difference')} before"
    return {
        "summary": f"{summary} and {after:,} now",
        "remaining": [_remaining(adaptation, difference) for difference in adaptation.after],
        "models": list(map(_model, adaptation.changes)),
    }


def changes(old: Analyzer, new: Analyzer, chunks: Iterable[Chunk]) -> Iterator[Json]:
    """The tokens and the sentence ends of a text that two analyzers read differently."""
    for chunk in chunks:
        before, after = Review(old, chunk), Review(new, chunk)
        kept = set(before.tokens)
        old_ends, new_ends = ({s[-1].end for s in review.sentences} for review in (before, after))
        for token in after.tokens:
            start, end, words = token
            found = []
            if token not in kept:
                found.append((_text(words_over(before.tokens, start, end)), _text(words)))
            if (end in old_ends) != (end in new_ends):
                found.append((ENDS, GOES_ON) if end in old_ends else (GOES_ON, ENDS))
            for was, now in found:
                line = chunk.place.line + chunk.text.count("\n", 0, start)
                yield {
                    "place": f"{chunk.place.file}:{line}",
                    "start": chunk.start + start,
                    "end": chunk.start + end,
                    "context": _context(chunk.text, start, end),
                    "was": was,
                    "now": now,
                }


def report_lines(found: Json) -> Iterator[str]:
    yield found["summary"]
    for model in found["models"]:
        yield f"{model['name']}: {_several(model['weights'], 'weight')} changed"
        yield from (f"  {row['change']:+.2f}  {row['feature']}" for row in model["largest"])
        yield from (f"  new reading: {text}" for text in model["readings"])
    for row in found["remaining"]:
        yield f"{row['place']}: not learned: {row['context']}"
        yield f"  wanted {row['wanted']}; found {row['found']}"
        yield f"  {row['reason']}"


def change_lines(rows: Iterable[Json]) -> Iterator[str]:
    for row in rows:
        yield from (f"{row['place']}: {row['context']}", f"  - {row['was']}", f"  + {row['now']}")


def _remaining(adaptation: Adaptation, difference: Difference) -> Json:
    place, start, end, text, wanted, found, ends, is_cut = difference
    sides = _text(wanted), _text(found)
    reason = "Another sentence may say the opposite, or a rule after the model may undo it."
    if ends is not None:
        sides = (ENDS, GOES_ON) if ends else (GOES_ON, ENDS)
        reason = "The rules leave the model no such choice, or another sentence says the opposite."
        if not adaptation.learns_ends:
            reason = "This analyzer ends sentences by rules alone: change a rule."
    elif not is_cut:
        reason = "The text is cut into other tokens, and no model can change that here."
    return {
        "place": str(place),
        "context": _context(text, start, end),
        "wanted": sides[0],
        "found": sides[1],
        "reason": reason,
    }


def _model(change: Change) -> Json:
    """The costs of the new readings themselves say nothing that their list does not."""
    rows = [row for row in change.rows if change.templates[row[0]] != f"each({TAUGHT})"]
    largest = []
    for number, values, cost in nlargest(LARGEST, rows, key=lambda row: abs(row[2])):
        pairs = zip(change.templates[number].split(), values, strict=True)
        feature = " ".join(f"{term}={value}" for term, value in pairs if value)
        largest.append({"feature": feature, "change": cost})
    return {
        "name": change.model,
        "weights": len(change.rows),
        "largest": largest,
        "readings": list(map(_addition, change.additions)),
    }


def _addition(addition: Addition) -> str:
    (first, *_), words = addition.over, addition.words
    if not first.label:
        old, new = (" ".join(f"{n}={','.join(v)}" for n, v in s.attrs) for s in (first, words[0]))
        return f"{new or 'fewer features'}, for any word with {old}"
    text = _text(Symbol(word.label or first.label, word.attrs) for word in words)
    return text if addition.after is None else f"{text}, after {addition.after or 'nothing'}"


def _text(words: Iterable[Symbol]) -> str:
    return reading_text(list(words)) or "nothing"


def _context(text: str, start: int, end: int) -> str:
    before, after = text[max(0, start - CONTEXT) : start], text[end : end + CONTEXT]
    if len(before) == CONTEXT and " " in before:
        before = before[before.index(" ") :]
    if len(after) == CONTEXT and " " in after:
        after = after.rpartition(" ")[0]
    return " ".join(f"{before}[{text[start:end]}]{after}".split())


def _several(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)
