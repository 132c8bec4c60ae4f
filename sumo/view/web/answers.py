"""The process that holds one analyzer: it reads a request on each line, and answers with a line."""

import json
import os
import sys
import warnings
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from heapq import nlargest
from itertools import islice
from typing import Any

from sumo.analysis import Joined
from sumo.analyzer import Analyzer, open_analyzer
from sumo.corpus.correction.gold_file import parse_entries
from sumo.corpus.correction.review import Corrections, Review, teachable
from sumo.corpus.correction.typed_readings import parse_reading, reading_text, statements
from sumo.corpus.search.reports import is_right_to_left
from sumo.corpus.search.saved_corpus import of_chunks
from sumo.corpus.training.adaptation import Adaptation
from sumo.corpus.training.outcome import changes, report
from sumo.doc.steps.stretches import Choice
from sumo.errors import SumoError
from sumo.formats.input.readers import Chunk, read_plain
from sumo.view.draw.drawing import draw_chunks
from sumo.view.draw.scene import sentence_spans
from sumo.view.draw.tagged import tagged_sentences
from sumo.view.explain.cases import Explainer, Json, symbol_json
from sumo.view.explain.explanation import ranked
from sumo.view.explain.readings import BEST, KEPT, REMOVED, Lattice
from sumo.view.explain.record import Record
from sumo.view.web.protocol import LIMITS, Refusal

EXAMPLES = 3
RUNS_KEPT, ANSWERS_KEPT = 12, 500
"""In chunks. After a correction, only its own chunk is analysed again."""
Run = tuple[Review, Explainer, list[str]]
"""The analysis of a chunk, and its warnings."""


class Answers:
    """Each public method answers the request of its name. `marks` holds a request's corrections."""

    def load(self, grammar: str, params: dict[str, str], gold: str | None) -> Json:
        """`gold` is what an earlier process had been retrained on."""
        self._original = open_analyzer(grammar, params).require_main()
        self._use(self._original)
        with suppress(SumoError):
            if gold:
                self._use(Adaptation(self._original, parse_entries(gold, "the gold")).analyzer)
        files = self._original.program.dependencies
        return {"files": files, "retrained": self._analyzer is not self._original}

    def analyse(self, text: str, **marks: Any) -> Json:
        parts = [self._described(*run) for run in self._chunks(text, marks)]
        tested = (test.node.text for test in self._analyzer.program.tests)
        answer: Json = {
            key: [member for part in parts for member in part[key]]
            for key in ("levels", "sentences", "entities", "warnings")
        }
        return answer | {
            "levels": list(dict.fromkeys(answer["levels"])),
            "right_to_left": is_right_to_left(text),
            "hidden": self._analyzer.roles.hidden,
            "examples": nlargest(EXAMPLES, dict.fromkeys(tested), key=len),
        }

    def draw(self, text: str, format: str, first: int, last: int, **options: Any) -> Json:
        if last < first:
            raise Refusal(400, "last must not be less than first")
        marks = {name: options.pop(name) for name in ("ends", "cuts")}
        explainers = (self._run(*run)[1] for run in self._chunks(text, marks))
        drawing = draw_chunks(explainers, sentences=range(first, last + 1), **options)
        data = drawing.written(format)
        data = b64encode(data) if format in ("png", "pdf") else data
        return {format: data.decode(), "levels": drawing.levels}

    def explain(
        self, text: str, level: str | None, start: int | None, end: int | None, **marks: Any
    ) -> Json:
        cases = []
        for chunk, corrections in self._chunks(text, marks):
            if start is not None and not 0 <= start - chunk.start <= len(chunk.text):
                continue
            explainer = self._run(chunk, corrections)[1]
            offset, lattice = chunk.start, explainer.lattice(level)
            readings = [
                reading
                for reading in lattice.readings + lattice.removed
                if start in (None, offset + reading.start) and end in (None, offset + reading.end)
            ]
            cases += [
                explainer.case(lattice, r)
                for same in ranked(explainer, lattice, readings)
                for r in same
            ]
        return {"readings": cases}

    def rivals(self, text: str, start: int, end: int, **marks: Any) -> Json:
        review = self._review_at(text, start, marks)
        offset = review.chunk.start
        start, end = start - offset, end - offset
        shown = {t: None for t in review.tokens if t.start < end and t.end > start}
        margins = dict(review.rivals(start, end))
        return {
            "rivals": [
                {
                    **_token(review, choice),
                    "words": list(map(symbol_json, choice.words)),
                    "state": BEST if choice in shown else REMOVED if margin is None else KEPT,
                    "margin": margin,
                    "offered": choice in margins,
                }
                for choice, margin in (margins | shown | margins).items()
            ]
        }

    def sentence(self, text: str, at: int, **marks: Any) -> Json:
        review = self._review_at(text, at, marks)
        number = review.sentence_at(at - review.chunk.start)
        written = {"conllu": review.conllu(number), "test": statements(review, number)}
        return written | {"texts": review.texts, "number": number}

    def conllu(self, text: str, **marks: Any) -> Json:
        documents = [self._run(*run)[0].document for run in self._chunks(text, marks)]
        return {"conllu": Joined(text, documents).to_conllu() if documents else ""}

    def retrain(self, gold: str, name: str, output: str | None, text: str) -> Json:
        adaptation = Adaptation(self._original, parse_entries(gold, name))
        chunks = read_plain([text], "<text>", self._original.unit)
        found = changes(self._analyzer, adaptation.analyzer, chunks)
        answer = report(adaptation) | {"changes": list(islice(found, LIMITS["page_rows"]))}
        if output:
            adaptation.analyzer.save(output)
        self._use(adaptation.analyzer)
        return answer

    def retrained(self) -> Json:
        if self._analyzer is self._original:
            raise Refusal(409, "the analyzer has not been retrained")
        return {"data": b64encode(self._analyzer.to_bytes()).decode()}

    def index(self, name: str, data: str) -> Json:
        chunks = self._analyzer.chunks(name, None, None, [b64decode(data)])
        corpus, said = _noting(lambda: of_chunks(self._analyzer, name, chunks))
        return {"data": b64encode(corpus.to_bytes()).decode(), "warnings": said[:EXAMPLES]}

    def _use(self, analyzer: Analyzer) -> None:
        self._analyzer = analyzer
        self._teachable = cache(partial(teachable, analyzer))
        self._run: Callable[..., Run] = lru_cache(maxsize=RUNS_KEPT)(self._traced)
        self._described: Callable[..., Json] = lru_cache(maxsize=ANSWERS_KEPT)(self._describe)

    def _chunks(self, text: str, marks: Json) -> Iterator[tuple[Chunk, Corrections]]:
        given = marks.get("choices") or ()
        choices = tuple(Choice(start, end, parse_reading(typed)) for start, end, typed in given)
        ends, cuts = (tuple(map(tuple, marks[name] or ())) for name in ("ends", "cuts"))
        corrections = Corrections(choices, ends, cuts)
        chunks = list(read_plain([text], "<text>", self._analyzer.unit))
        shares = [corrections.within(chunk) for chunk in chunks]
        if sum(len(share.choices) for share in shares) < len(choices):
            raise Refusal(422, "a choice does not lie within one chunk of the text", kind="input")
        return zip(chunks, shares, strict=True)

    def _review_at(self, text: str, position: int, marks: Json) -> Review:
        for chunk, corrections in self._chunks(text, marks):
            if 0 <= position - chunk.start < len(chunk.text):
                review = self._run(chunk, corrections)[0]
                if review.sentences:
                    return review
        raise Refusal(422, f"there is no sentence at position {position}", kind="input")

    def _traced(self, chunk: Chunk, corrections: Corrections) -> Run:
        analyzer = self._teachable() if corrections.choices else self._analyzer
        review, said = _noting(lambda: Review(analyzer, chunk, corrections))
        return review, Explainer(Record(review.document, review.applications)), said

    def _describe(self, chunk: Chunk, corrections: Corrections) -> Json:
        review, explainer, said = self._run(chunk, corrections)
        offset, words = chunk.start, _best(explainer, explainer.lattice())
        sentences, entities = [], []
        spans = sentence_spans(explainer)
        for (start, end), tagged in zip(spans, tagged_sentences([explainer]), strict=True):
            last = end + (end == len(chunk.text))
            own = [word for word in words if start <= word["start"] - offset < last]
            sentence = {"start": offset + start, "end": offset + end, "words": own}
            sentences.append(sentence | {"html": tagged.html} | _judged(review, start, end))
        if lattice := explainer.lattices.get(review.document.roles.entities):
            entities = [item for item in _best(explainer, lattice) if "type" in item["attrs"]]
        levels = list(explainer.lattices)
        return {"levels": levels, "sentences": sentences, "entities": entities, "warnings": said}


def _judged(review: Review, start: int, end: int) -> Json:
    """What is needed to correct the sentence of a span. One with no word has nothing."""
    number = review.sentence_at(start)
    if number < 0 or not start <= review.sentences[number][0].start < end:
        return {"tokens": [], "doubt": 0, "conllu": "", "text": ""}
    tokens = [
        _token(review, token)
        | {"doubt": round(review.doubts[token], 4), "last": token == review.tokens[-1]}
        for token in review.sentences[number]
    ]
    about = {"doubt": round(review.doubt(number), 4), "text": review.texts[number].rstrip()}
    return {"tokens": tokens, "conllu": review.conllu(number), **about}


def _token(review: Review, token: Choice) -> Json:
    offset = review.chunk.start
    span = {"start": offset + token.start, "end": offset + token.end}
    return span | {"reading": reading_text(token.words)}


def _best(explainer: Explainer, lattice: Lattice) -> list[Json]:
    """The items of a level's best path, and how many other readings each one's span has."""
    counts = Counter(
        (*reading[:2], reading.state) for reading in lattice.readings + lattice.removed
    )
    return [
        {
            **explainer.item(lattice, reading),
            "reading": reading.part,
            **{state: counts[reading.start, reading.end, state] for state in (KEPT, REMOVED)},
        }
        for reading in sorted(lattice.readings, key=lambda reading: reading[:3])
        if reading.state == BEST
    ]


def _noting(work: Callable[[], Any]) -> tuple[Any, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), [str(warning.message) for warning in caught]


def main() -> None:
    """Answer requests, on streams that a script's own printing and reading cannot reach."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    answers = Answers()
    for line in requests:
        name, fields = json.loads(line)
        try:
            reply = 200, getattr(answers, name)(**fields)
        except (SumoError, Refusal, SystemExit) as error:
            if isinstance(error, SystemExit):
                error = SumoError("the script called exit")
            refusal = error if isinstance(error, Refusal) else Refusal.of(error)
            reply = refusal.status, refusal.error
        sys.stdout.flush()
        print(json.dumps(reply), file=replies, flush=True)
