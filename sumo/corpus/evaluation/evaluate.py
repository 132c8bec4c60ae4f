"""Scores an analyzer against gold sentences: its best path, its readings, and each of its rules."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from hashlib import sha256
from itertools import accumulate
from math import inf
from typing import Any

from sumo.analyzer import Analyzer
from sumo.corpus.evaluation.mistakes import AGREES, Mistake, Outcome, outcomes
from sumo.corpus.evaluation.scores import Score, compare
from sumo.corpus.gold import Paragraph, parse_sentences
from sumo.corpus.training.oracle import Judgement, Oracle, arcs_of, gold_arcs
from sumo.corpus.training.trainer import traced
from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.paths import best_path, select, settle
from sumo.doc.core.step import Application
from sumo.doc.steps.constraints import Constraints
from sumo.errors import InputError
from sumo.wfst.labels.label import Symbol

EXAMPLES_KEPT = 3
CONTEXT = 25


class RuleRecord:
    """`killed` counts the matches that no gold path avoids; `examples` shows the first few."""

    def __init__(self, cost: float) -> None:
        self.cost = cost
        self.hits = 0
        self.killed = 0
        self.examples: list[str] = []


class Evaluation:
    """With `gold_tokens`, the analyzer is given the corpus's tokens and sentences."""

    def __init__(
        self, analyzer: Analyzer, paragraphs: Iterable[Paragraph], gold_tokens: bool = False
    ) -> None:
        self.scores: dict[str, Score] = {}
        self.rules: dict[Any, RuleRecord] = {}
        self.words = 0
        # Counts of readings, and of right and wrong (word, UPOS) pairs.
        self.final: Counter[str] = Counter()
        self.before_rules: Counter[str] = Counter()
        self.after_rules: Counter[str] = Counter()
        self.confusion: dict[str, Counter[str]] = defaultdict(Counter)
        self.by_knowledge: dict[str, Counter[str]] = {"known": Counter(), "unknown": Counter()}
        # By the number of a word in the corpus: what is wrong with it, and the word in its context.
        self.mistakes: dict[int, tuple[Mistake, str]] = {}
        self.digest = sha256()
        given = map(_with_tokens, paragraphs) if gold_tokens else paragraphs
        for paragraph, document, applications in traced(analyzer, given):
            self.digest.update(ascii([token.form for *_, token in paragraph.tokens]).encode())
            self._score(paragraph, document.to_conllu())
            oracle = Oracle(paragraph, analyzer.roles.misc + analyzer.roles.joined)
            filters = [a for a in applications if isinstance(a.step, Constraints) and a.step.rules]
            final = analyzer.roles.word_level(document).graph
            spans = [(start, end) for start, end, token in paragraph.tokens for _ in token.words]
            for span, outcome in zip(spans, outcomes(final, oracle, applications), strict=True):
                self._count(outcome, _quoted(oracle.text, *span))
            self.final += _readings(final, oracle)
            if filters:
                self.before_rules += _readings(filters[0].before, oracle)
                self.after_rules += _readings(filters[-1].after, oracle)
            for applied in filters:
                self._check_rules(applied, oracle)

    def _score(self, paragraph: Paragraph, output: str) -> None:
        ours = list(parse_sentences(output, "the analysis"))
        sides = paragraph.sentences, ours
        texts = ["".join(t.form for s in side for t in s.tokens) for side in sides]
        if len({len("".join(text.split())) for text in texts}) > 1:
            message = "the analysis of this paragraph does not spell its text"
            hint = "Its words must cover every character but the spaces."
            raise InputError(message, hint, paragraph.chunk.place)
        for name, score in compare(*sides).items():
            self.scores[name] = self.scores.get(name, Score()).plus(score)

    def _count(self, outcome: Outcome, context: str) -> None:
        word, reading, is_unknown, mistake = outcome
        if mistake:
            self.mistakes[self.words] = mistake, context
        self.words += 1
        if reading is not None:
            self.confusion[word.upos or "_"][reading.get("upos", "_")] += 1
            right = [column for column, agrees in AGREES.items() if agrees(word, reading)]
            self.by_knowledge["unknown" if is_unknown else "known"].update(["words", *right])

    def _check_rules(self, applied: Application, oracle: Oracle) -> None:
        for origin, cost in applied.step.rules:
            self.rules.setdefault(origin, RuleRecord(cost))
        graph = settle(applied.before)
        for origin, _, _ in {match[:3] for match in applied.step.matches(graph)}:
            self.rules[origin].hits += 1
        lenient = Constraints(applied.step.rules, applied.step.patterns, applied.step.origin)
        arcs = arcs_of(graph)
        gold = best_path(lenient(select(graph, gold_arcs(arcs, oracle.judge(arcs)))))
        arcs = arcs_of(gold)
        judgements = oracle.judge(arcs)
        for match in applied.step.matches(gold):
            if all(_is_gold(arcs[arc], judgements[arc], oracle) for arc in match.arcs):
                record = self.rules[match.origin]
                record.killed += 1
                if len(record.examples) < EXAMPLES_KEPT:
                    record.examples.append(_quoted(oracle.text, match.start, match.end))

    def report(self) -> dict[str, Any]:
        """Percentages, but for what is counted for each word."""
        words = self.words or 1
        before, after = self.before_rules, self.after_rules
        return {
            "scores": {
                name: {"precision": s.precision, "recall": s.recall, "f1": s.f1}
                for name, s in self.scores.items()
            },
            "readings": {
                "readings per word": self.final["readings"] / words,
                "wrong UPOS per word": self.final["wrong"] / words,
                "right UPOS offered": 100 * self.final["right"] / words,
                "right UPOS lost to rules": _fall(before["right"], after["right"]),
                "wrong UPOS removed by rules": _fall(before["wrong"], after["wrong"]),
            },
            "rules": [
                {
                    "name": origin.name,
                    "place": str(origin.place),
                    "cost": None if record.cost == inf else record.cost,
                    "hits": record.hits,
                    "killed": record.killed,
                    "examples": record.examples,
                }
                for origin, record in self.rules.items()
            ],
            "vocabulary": {
                kind: {"words": counts["words"]}
                | {column: 100 * counts[column] / (counts["words"] or 1) for column in AGREES}
                for kind, counts in self.by_knowledge.items()
            },
            "confusion": {gold: dict(row) for gold, row in sorted(self.confusion.items())},
            "errors": [
                {"word": number, **mistake._asdict(), "context": context}
                for number, (mistake, context) in self.mistakes.items()
            ],
            "corpus": self.digest.hexdigest(),
        }


def _with_tokens(paragraph: Paragraph) -> Paragraph:
    tokens = [(Symbol(token.form), start, end) for start, end, token in paragraph.tokens]
    firsts = accumulate((len(sentence.tokens) for sentence in paragraph.sentences), initial=0)
    sentences = [
        (Symbol(""), tokens[first][1], end)
        for end, first in zip(paragraph.ends, firsts, strict=False)
    ]
    given = ("tokens", tokens), ("sentences", sentences)
    return paragraph._replace(chunk=paragraph.chunk._replace(given=given))


def _is_gold(arc: ArcView, judged: Judgement, oracle: Oracle) -> bool:
    """The closest reading may still be wrong. A rule that removes a wrong one is not to blame."""
    if judged.word is None or not judged.right_upos:
        return False
    return all(
        not (values := arc.symbol.values(name)) or not set(values).isdisjoint(value.split(","))
        for name, value in oracle.words[judged.word].features.items()
    )


def _readings(graph: Graph, oracle: Oracle) -> Counter[str]:
    readings, pairs = set(), set()
    arcs = arcs_of(graph)
    for arc, word in zip(arcs, oracle.numbers(arcs), strict=True):
        if word is not None:
            readings.add((word, arc.symbol))
            pairs |= {(word, upos) for upos in arc.symbol.values("upos") or ("",)}
    right = len({word for word, upos in pairs if oracle.words[word].upos in ("", upos)})
    return Counter(readings=len(readings), right=right, wrong=len(pairs) - right)


def _fall(before: int, after: int) -> float:
    return 100 * (before - after) / (before or 1)


def _quoted(text: str, start: int, end: int) -> str:
    return f"{text[max(0, start - CONTEXT) : start]}[{text[start:end]}]{text[end : end + CONTEXT]}"
