"""Learns a model's costs from gold sentences, over the graphs that the grammar itself builds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sumo.analysis import Analysis
from sumo.analyzer import Analyzer
from sumo.corpus.gold import Paragraph
from sumo.corpus.training.crf import Trainer
from sumo.corpus.training.oracle import Oracle, gold_arcs
from sumo.doc.core.paths import settle
from sumo.doc.core.step import Application
from sumo.doc.core.store import Store
from sumo.doc.steps.model import Model
from sumo.errors import InputError, Place, ScriptError
from sumo.formats.saved.weights import Row

SMALLEST_COST = 0.02
Progress = Callable[..., Iterable[Any]]


def traced(
    analyzer: Analyzer, paragraphs: Iterable[Paragraph], store: Store
) -> Iterator[tuple[Paragraph, Analysis, list[Application]]]:
    """Each paragraph, its analysis, and the steps run on its own levels, not inside a word."""
    for paragraph in paragraphs:
        applications: list[Application] = []
        store.trace = applications
        document = analyzer.analyse(paragraph.chunk, store)
        store.trace = None
        yield (
            paragraph,
            document,
            [applied for applied in applications if applied.before.text is document.text],
        )


def models_of(analyzer: Analyzer, paragraphs: Sequence[Paragraph]) -> list[Any]:
    """The models that `main` applies, in that order."""
    runs = traced(analyzer, paragraphs[:10], Store())
    steps = [applied.step for _, _, applications in runs for applied in applications]
    if models := list(dict.fromkeys(step for step in steps if isinstance(step, Model))):
        return models
    hint = 'Declare one, tagger = model("my.weights", ["label upos", "-upos upos"]), and apply it.'
    raise ScriptError("this analyzer applies no model", hint, Place(analyzer.program.path))


def train(
    analyzer: Analyzer, model: Any, paragraphs: Sequence[Paragraph], progress: Progress
) -> list[Row]:
    """The same grammar and corpus always give the same rows, whatever weights it has now."""
    store = Store()
    trainer = Trainer(model.terms, store)
    matched = 0
    for paragraph, _, applications in traced(analyzer, progress(paragraphs, "analysing"), store):
        oracle = Oracle(
            paragraph, analyzer.roles.misc + analyzer.roles.joined, model.options["ends"]
        )
        for graph in (settle(applied.before) for applied in applications if applied.step is model):
            if len(graph):
                judgements = oracle.judge(graph)
                matched += any(judged.word is not None for judged in judgements)
                errors = [judged.error for judged in judgements]
                trainer.add(graph, gold_arcs(graph, judgements), errors)
    if not matched:
        hint = "Apply the model to a level whose items are the corpus's words."
        raise InputError(f"no item that {model.origin.name} weighs is a word of the corpus", hint)
    for _ in progress(trainer.train(model.options), "training", int(model.options["epochs"])):
        pass
    return list(trainer.rows(SMALLEST_COST))
