"""Learns a model's costs from gold sentences, over the graphs that the grammar itself builds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sumo.analysis import Analysis
from sumo.analyzer import Analyzer
from sumo.corpus.crf import Trainer
from sumo.corpus.gold import Paragraph
from sumo.corpus.oracle import Oracle, gold_arcs
from sumo.doc.model import Model
from sumo.doc.paths import settle
from sumo.doc.stage import Step
from sumo.doc.store import Store
from sumo.errors import InputError, Place, ScriptError
from sumo.formats.weights import Row

SMALLEST_COST = 0.02
Progress = Callable[..., Iterable[Any]]


def traced(
    analyzer: Analyzer, paragraphs: Iterable[Paragraph], store: Store
) -> Iterator[tuple[Paragraph, Analysis, list[Step]]]:
    """Each paragraph, its analysis, and the steps run on its own levels, not inside a word."""
    for paragraph in paragraphs:
        steps: list[Step] = []
        store.trace = steps
        document = analyzer.analyse(paragraph.chunk, store)
        store.trace = None
        yield paragraph, document, [step for step in steps if step.before.text is document.text]


def models_of(analyzer: Analyzer, paragraphs: Sequence[Paragraph]) -> list[Any]:
    """The models that `main` applies, in that order."""
    runs = traced(analyzer, paragraphs[:10], Store())
    stages = [step.stage for _, _, steps in runs for step in steps]
    if models := list(dict.fromkeys(stage for stage in stages if isinstance(stage, Model))):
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
    for paragraph, _, steps in traced(analyzer, progress(paragraphs, "analysing"), store):
        oracle = Oracle(
            paragraph, analyzer.roles.misc + analyzer.roles.joined, model.options["ends"]
        )
        for graph in (settle(step.before) for step in steps if step.stage is model):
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
