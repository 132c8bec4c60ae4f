"""Scores an analyzer against gold sentences: its best path, its readings, and each of its rules."""

from collections import Counter
from collections.abc import Iterable
from math import inf
from typing import Any

from sumo.analyzer import Analyzer
from sumo.corpus.evaluation.scores import Score, compare
from sumo.corpus.gold import Paragraph, parse_sentences
from sumo.corpus.training.oracle import Oracle, arcs_of, gold_arcs
from sumo.corpus.training.trainer import traced
from sumo.doc.core.graph import Graph
from sumo.doc.core.paths import best_path, select, settle
from sumo.doc.core.step import Application
from sumo.doc.core.store import Store
from sumo.doc.steps.constraints import Constraints
from sumo.errors import InputError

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
    def __init__(self, analyzer: Analyzer, paragraphs: Iterable[Paragraph]) -> None:
        self.scores: dict[str, Score] = {}
        self.rules: dict[Any, RuleRecord] = {}
        self.words = 0
        # Counts of readings, and of right and wrong (word, UPOS) pairs.
        self.final: Counter[str] = Counter()
        self.before_rules: Counter[str] = Counter()
        self.after_rules: Counter[str] = Counter()
        for paragraph, document, applications in traced(analyzer, paragraphs):
            self._score(paragraph, document.to_conllu())
            oracle = Oracle(paragraph, analyzer.roles.misc + analyzer.roles.joined)
            filters = [applied for applied in applications if isinstance(applied.step, Constraints)]
            final = analyzer.roles.word_level(document).graph
            self.words += len(oracle.words)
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

    def _check_rules(self, applied: Application, oracle: Oracle) -> None:
        for origin, cost in applied.step.rules:
            self.rules.setdefault(origin, RuleRecord(cost))
        graph = settle(applied.before)
        for origin, _, _ in {match[:3] for match in applied.step.matches(graph)}:
            self.rules[origin].hits += 1
        lenient = Constraints(applied.step.rules, applied.step.patterns, applied.step.origin)
        gold = best_path(
            lenient(select(graph, gold_arcs(arcs_of(graph), oracle.judge(arcs_of(graph)))))
        )
        judgements = oracle.judge(arcs_of(gold))
        for match in applied.step.matches(gold):
            if all(judgements[arc].right_upos for arc in match.arcs):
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
        }


def _readings(graph: Graph, oracle: Oracle) -> Counter[str]:
    readings, pairs = set(), set()
    for number, judged in enumerate(oracle.judge(arcs_of(graph))):
        if judged.word is not None:
            symbol = graph.arc(number).symbol
            readings.add((judged.word, symbol))
            pairs |= {(judged.word, upos) for upos in symbol.values("upos") or ("",)}
    right = len({word for word, upos in pairs if oracle.words[word].upos in ("", upos)})
    return Counter(readings=len(readings), right=right, wrong=len(pairs) - right)


def _fall(before: int, after: int) -> float:
    return 100 * (before - after) / (before or 1)


def _quoted(text: str, start: int, end: int) -> str:
    return f"{text[max(0, start - CONTEXT) : start]}[{text[start:end]}]{text[end : end + CONTEXT]}"
