"""Adapts an analyzer's models to a few corrected sentences, with none of their corpora.

What is learned is a change to each cost. The graphs that the trainer sees already carry the present
costs, so its penalty draws the new ones towards those (Chelba and Acero 2004).
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sumo.analyzer import Analyzer
from sumo.corpus.correction.gold_file import Entry
from sumo.corpus.correction.review import Review, teachable
from sumo.corpus.training.additions import Additions
from sumo.corpus.training.crf import Crf
from sumo.corpus.training.examples import Examples
from sumo.corpus.training.oracle import (
    BEST_READING,
    RIGHT_WORD,
    CutOracle,
    Judgement,
    Oracle,
    arcs_of,
    gold_arcs,
)
from sumo.corpus.training.passages import Columns, Difference, Passage, differences, passages
from sumo.corpus.training.trainer import SMALLEST_COST
from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.paths import best_path, settle
from sumo.doc.steps.features import Term, parse_template
from sumo.doc.steps.model import Model, hash_table
from sumo.doc.steps.stretches import is_column
from sumo.doc.steps.taught import TAUGHT, Addition, Taught
from sumo.errors import InputError, Place, ScriptError
from sumo.formats.saved.weights import Row

EPOCHS = 40
OPTIONS = {"margin": 1.0, "l1": 0.05, "l2": 1.0}
# The penalties' factors. A template that reads the word alone does little harm to other words, and
# one that reads its context too does little to the word's other uses.
GENERAL, ALONE, LEXICAL, BY_HEART, FREE = 15.0, 6.0, 0.3, 0.1, 0.001
STAGES = {
    "additions": {"rate": 2.0},
    # With this l1, a neighbour counts only if several corrections share it. They are then about
    # that phrase, and the word's other uses are left alone.
    "phrases": {"rate": 2.0, "l1": 2.0, "l2": 0.0},
    "general": {"rate": 0.3},
    "by heart": {"rate": 1.0},
}
"""Each learns what those before have left wrong, and there is none once all is right."""
EXACT = RIGHT_WORD + BEST_READING + 1
_NEUTRAL = Judgement(None, False, 0, 0.0)


class Change(NamedTuple):
    """What one model learned."""

    model: str
    templates: Sequence[str]
    rows: list[Row]
    additions: list[Addition]


class Adaptation:
    """`analyzer` is the adapted copy. `before` and `after` list what it gets wrong of the gold.

    The same analyzer and sentences always give the same result.
    """

    def __init__(self, original: Analyzer, entries: Sequence[Entry]) -> None:
        if not entries:
            raise InputError("there is no corrected sentence to learn from", "Save one first.")
        self.sentences, self.passages = len(entries), passages(entries)
        self.analyzer = analyzer = teachable(original)
        self._analyse()
        steps = {a.step: None for review in self.reviews for a in review.applications}
        self.steps: list[Taught] = [step for step in steps if isinstance(step, Taught)]
        if not self.steps:
            hint = "Only a model learns. Copy the sentence as a test, and change a rule."
            raise ScriptError("this analyzer applies no model", hint, Place(original.program.path))
        words = (word for r in self.reviews for choice in r.finder.kept() for word in choice.words)
        given = {name for word in words for name, _ in word.attrs}
        self.columns = Columns(self.passages, given, analyzer.roles)
        self.before = self._differences()
        self.changes = [change for step in self.steps if (change := self._teach(step))]
        self.after = self._differences()
        options = analyzer.program.options
        options["hidden"] = list(dict.fromkeys([*analyzer.roles.hidden, TAUGHT]))
        self.analyzer = Analyzer(analyzer.program)

    @property
    def learns_ends(self) -> bool:
        options = [step.first.options for step in self.steps]
        return any(given.get("ends") or given.get("cuts") == "sentences" for given in options)

    def _analyse(self) -> None:
        self.reviews = [Review(self.analyzer, p.paragraph.chunk) for p in self.passages]

    def _differences(self) -> list[Difference]:
        pairs = zip(self.passages, self.reviews, strict=True)
        return [found for pair in pairs for found in differences(*pair, self.columns)]

    def _runs(self, step: Taught) -> Iterator[tuple[Passage, Review, Any]]:
        """Each time that a step ran on a passage, and not on the spelling of one word."""
        for passage, review in zip(self.passages, self.reviews, strict=True):
            for applied in review.applications:
                if applied.step is step and applied.before.text is review.document.text:
                    yield passage, review, applied

    def _teach(self, step: Taught) -> Change | None:
        """Each model learns from the graphs that the earlier ones, once taught, lead to."""
        old, added = step.model, []
        if not old.options.get("cuts"):
            finder = Additions(self.columns)
            for passage, review, applied in self._runs(step):
                finder.add(passage, review, step.first_path(settle(applied.before)))
            known = {addition.key for addition in step.additions}
            added = [a for a in finder.finish(len(step.additions) + 1) if a.key not in known]
        if added:
            step.become(old, [*step.additions, *added])
            self._analyse()
        rows: list[Row] = []
        for stage in [*STAGES, "by heart"][not added :]:
            lessons = [
                (graph, *self._judged(passage, old, graph))
                for passage, _, applied in self._runs(step)
                if len(graph := settle(applied.after))
            ]
            if all(gold[number] for graph, gold, _ in lessons for number in _best(graph)):
                break
            factors = _templates(old, [graph for graph, _, _ in lessons])[stage]
            model, learned = _learned(step.model, lessons, factors, OPTIONS | STAGES[stage])
            rows += learned
            step.become(model, step.additions)
            self._analyse()
        return Change(old.origin.name, step.model.templates, rows, added) if rows or added else None

    def _judged(self, passage: Passage, model: Any, graph: Graph) -> tuple[list[bool], list[float]]:
        """Which arcs are gold, and how wrong each is. In the text around the gold, all are."""
        roles, arcs, start = self.analyzer.roles, arcs_of(graph), passage.start
        oracle: Oracle | CutOracle
        if cuts := model.options.get("cuts"):
            oracle = CutOracle(passage.paragraph, cuts)
            if start and cuts == "sentences":
                start = passage.paragraph.ends[0] - 1
        else:
            misc = roles.misc + roles.joined
            oracle = Oracle(passage.paragraph, misc, model.options.get("ends", ""))
        judgements = [
            self._exact(oracle, arc, judged) if start < arc.end and arc.start < passage.end
            else _NEUTRAL
            for arc, judged in zip(arcs, oracle.judge(arcs), strict=True)
        ]  # fmt: skip
        gold = gold_arcs(arcs, judgements)
        # A margin for the words that are right already would only move weights for nothing.
        disputed = {
            at
            for number in _best(graph)
            if not gold[number] or _has(arcs[number], TAUGHT)
            for at in range(arcs[number].start, arcs[number].end)
        }
        errors = [
            judged.error
            if _has(arc, TAUGHT) or not disputed.isdisjoint(range(arc.start, arc.end))
            else 0.0
            for arc, judged in zip(arcs, judgements, strict=True)
        ]
        return gold, [0.0 if good else error for good, error in zip(gold, errors, strict=True)]

    def _exact(self, oracle: Any, arc: ArcView, judged: Judgement) -> Judgement:
        """A correction may be of one feature, so any difference is a whole error.

        What the gold leaves open is no difference.
        """
        if judged.word is None:
            return judged
        word = oracle.words[judged.word]
        ends = oracle.ends and (arc.end in oracle.sentence_ends) != _has(arc, oracle.ends)
        if ends or not self.columns.agree([word], [arc.symbol]):
            return judged._replace(error=1.0)
        return judged._replace(reward=EXACT, error=0.0)


def _has(arc: ArcView, attribute: str) -> bool:
    return arc.symbol.values(attribute) is not None


def _best(graph: Graph) -> list[int]:
    path = best_path(graph)
    return path.descend(range(len(path)), graph)


def _templates(model: Any, graphs: Sequence[Graph]) -> dict[str, dict[str, float]]:
    """The templates that each stage learns, with their factors.

    The model's own may be blind to a correction, as when it only changes a lemma.
    """
    word = "lower(label)"
    if model.options.get("cuts"):
        own = tag = f"{word}@0 cut"
        more = [f"{word}@-1 {own}", f"{word}@+1 {own}"]
    else:
        symbols = {graph.arc(n).symbol for graph in graphs for n in range(len(graph))}
        names = {name for symbol in symbols for name, _ in symbol.attrs if is_column(name)}
        names |= {model.options.get("ends")}
        reading = " ".join(sorted(filter(_is_term, names)))
        own, tag = f"{word} {reading}".strip(), f"{word} upos"
        more = [own, tag, "lemma upos", f"-upos {tag}", f"{word}@-1 {tag}", f"{word}@+1 {tag}"]
        more += [f"{word}@-1 {own}", f"{word}@+1 {own}"]
    is_narrow = _knows_two_words if model.options.get("cuts") else _knows_the_word
    factors = {text: LEXICAL if is_narrow(text) else GENERAL for text in model.templates}
    factors |= dict.fromkeys(more, LEXICAL)
    for text, factor in factors.items():
        if factor == LEXICAL and not any(t.previous or t.distance for t in parse_template(text)):
            factors[text] = ALONE
    additions = {f"each({TAUGHT})": FREE}
    return {
        "additions": additions,
        "phrases": {f"{word}@{side} {tag}": 1.0 for side in ("-1", "+1")},
        "general": factors | additions,
        "by heart": {f"{word}@-2 {word}@-1 {word}@+1 {word}@+2 {own}": BY_HEART},
    }


def _is_term(name: str | None) -> bool:
    try:
        return name is not None and parse_template(name)[0].attribute == name
    except ScriptError:
        return False


def _words_read(template: str) -> list[Term]:
    terms = parse_template(template)
    return [t for t in terms if t.attribute in ("label", "lemma") and t.function in ("", "lower")]


def _knows_the_word(template: str) -> bool:
    return any(not term.previous and not term.distance for term in _words_read(template))


def _knows_two_words(template: str) -> bool:
    """A cut is mostly at a sign, and what is learned of the sign alone would hold everywhere."""
    return len(_words_read(template)) > 1


def _learned(
    model: Any, lessons: Sequence[Any], factors: dict[str, float], options: dict[str, float]
) -> tuple[Any, list[Row]]:
    """A model with changed costs, and the changes. `factors` has the templates to learn."""
    names = list(factors)
    examples = Examples(tuple(map(parse_template, names)))
    numbers = [examples.add(*lesson) for lesson in lessons]
    examples.finish()
    crf = Crf(examples, numbers, options)
    crf.scale_penalties(list(factors.values()))
    for _ in range(EPOCHS):
        crf.epoch()
    found = [(names[number], values, cost) for number, values, cost in crf.rows(SMALLEST_COST)]
    templates = list(dict.fromkeys([*model.templates, *(name for name, _, _ in found)]))
    rows: list[Row] = [(templates.index(name), values, cost) for name, values, cost in found]
    table = hash_table(templates, rows, model)
    wording = dict(model.options.get("wording") or {}) | {TAUGHT: "that a correction added"}
    options = model.options | {"wording": wording}
    return Model(model.path, templates, options, *table, model.origin), rows
