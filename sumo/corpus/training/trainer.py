"""Learns the costs of models from gold sentences, over the graphs that the grammar builds."""

import gc
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sumo.analysis import Analysis
from sumo.analyzer import Analyzer
from sumo.corpus.gold import Paragraph
from sumo.corpus.training.crf import Crf
from sumo.corpus.training.examples import Examples
from sumo.corpus.training.folds import Folds, Part
from sumo.corpus.training.oracle import CutOracle, Oracle, arcs_of, gold_arcs
from sumo.doc.core.paths import settle
from sumo.doc.core.step import Application
from sumo.doc.core.store import Store
from sumo.doc.steps.features import attributes_read
from sumo.doc.steps.model import Model, hash_table
from sumo.errors import InputError, Place, ScriptError
from sumo.formats.roles import Roles
from sumo.formats.saved.weights import Row
from sumo.lang.library.costs import TRAINING
from sumo.limits import limit

SMALLEST_COST = 0.02
EPOCHS_AFTER_PRUNING = 3
RIVAL_TABLES = 5
"""How many times a model is trained again, each without some parts, if a later one builds on it."""
Progress = Callable[..., Iterable[Any]]


class NothingLearned(InputError):
    """A model would have no weights. That is harmless if the corpus gives it nothing to decide."""

    is_harmless = False


def traced(
    analyzer: Analyzer, paragraphs: Iterable[Paragraph]
) -> Iterator[tuple[Paragraph, Analysis, list[Application]]]:
    """Each paragraph, its analysis, and the steps run on its own levels, not inside a word."""
    store, most = Store(), limit("items") // 2
    for paragraph in paragraphs:
        if store.size > most:
            store.retire()
            store = Store()
        applications: list[Application] = []
        store.trace = applications
        document = analyzer.analyse(paragraph.chunk, store)
        store.trace = None
        yield paragraph, document, [a for a in applications if a.before.text is document.text]
        document.release()
    store.retire()


class Training:
    """Trains `models`, in their order. Each then has its new weights while the next is trained.

    The same grammar and corpus always give the same rows, whatever weights the grammar has now.
    `oracle_of` may give a paragraph an oracle of its own, where its labels are not gold words.
    """

    def __init__(
        self,
        folds: Folds,
        dev: Sequence[Paragraph],
        progress: Progress,
        say: Callable[[str], None],
        oracle_of: Callable[[Paragraph], Any] = lambda paragraph: None,
    ) -> None:
        self.dev = Part(lambda: folds.whole, dev)
        self.roles = folds.whole.roles
        self.parts: list[Part] = list(progress(folds.parts(), "counting", len(folds.runs)))
        self.progress, self.say, self.oracle_of = progress, say, oracle_of
        self.models: list[Any] = []
        self._built_on: set[Any] = set()
        # By model: its table for each part, and last the one from the whole corpus.
        self._tables: dict[Any, list[tuple[Any, ...]]] = {}
        paragraphs = [paragraph for run in folds.runs for paragraph in run[:10]]
        for _, _, applications in traced(self.parts[0].analyzer(), paragraphs[:10]):
            self._note_models(
                [applied for applied in applications if isinstance(applied.step, Model)]
            )
        if not self.models and not folds.files:
            example = 'tagger = model("my.weights", ["label upos", "-upos upos"])'
            hint = f"Declare one, {example}, and apply it."
            raise ScriptError(
                "this analyzer applies no model", hint, Place(folds.whole.program.path)
            )

    def _note_models(self, applications: Sequence[Application]) -> None:
        makers = {applied.after: applied.step for applied in applications}
        for applied in applications:
            if applied.step not in self.models:
                self.models.append(applied.step)
            # An earlier model's weights stay in the graph until a single path is chosen.
            graph = applied.before
            while graph is not None and not graph.linear:
                if makers.get(graph, applied.step) is not applied.step:
                    self._built_on.add(makers[graph])
                graph = graph.source

    def train(self, model: Any) -> list[Row]:
        lessons = _Lessons(model, self.roles, self.oracle_of)
        numbers = [
            lessons.add(self._runs(n, part, "analysing")) for n, part in enumerate(self.parts)
        ]
        lessons.require_gold()
        self.say(f"{model.origin.name}: {lessons.offer()}")
        everything = [number for part in numbers for number in part]
        held = lessons.add(self._runs(-1, self.dev, "analysing the held-out text"))
        lessons.examples.finish()
        if not held and len(numbers) > 1:
            self.say("  with a part of the corpus held out:")
            self._fit(lessons, everything[: -len(numbers[-1]) or None], numbers[-1])
            self.say("  on the whole corpus:")
        rows = self._fit(lessons, everything, held)
        tables = [hash_table(model.templates, rows)] * (len(self.parts) + 1)
        for rival in range(RIVAL_TABLES if model in self._built_on and len(numbers) > 1 else 0):
            self.say(f"  again for the next model, without share {rival + 1} of {RIVAL_TABLES}")
            unseen = [n for n in range(len(numbers)) if n * RIVAL_TABLES // len(numbers) == rival]
            rest = [number for n, part in enumerate(numbers) if n not in unseen for number in part]
            table = hash_table(model.templates, self._fit(lessons, rest, None))
            tables = [table if n in unseen else known for n, known in enumerate(tables)]
        self._tables[model] = tables
        model.set_table(*tables[-1])
        if not rows:
            raise lessons.diagnosis()
        return rows

    def _runs(self, number: int, part: Part, doing: str) -> Iterator[Any]:
        for model, tables in self._tables.items():
            model.set_table(*tables[number])
        gc.collect(1)  # the last part's analyzer is large, and holds cycles
        doing += f" part {number + 1} of {len(self.parts)}" * (number >= 0)
        return traced(part.analyzer(), self.progress(part.paragraphs, doing))

    def _fit(
        self, lessons: "_Lessons", numbers: Sequence[int], held: Sequence[int] | None
    ) -> list[Row]:
        """With `held` of None, nothing is reported."""
        options = lessons.options
        crf = Crf(lessons.examples, numbers, options)

        def epoch(name: str) -> None:
            line = f"  {name}: loss {crf.epoch():,.1f}"
            if held:
                *tallies, count = crf.tally(held)
                right, near = (f"{100 * tally / (count or 1):.2f}%" for tally in tallies)
                line += f", held-out items right {right}"
                if not options["cuts"]:
                    line += f" (UPOS {near})"
            if held is not None:
                self.say(line)

        for number in range(int(options["epochs"])):
            epoch(f"epoch {number + 1}")
        if (most := int(options["rows"])) > 0 and crf.keep(most, SMALLEST_COST):
            for number in range(EPOCHS_AFTER_PRUNING):
                epoch(f"epoch {number + 1} with {most:,} rows")
        return list(crf.rows(SMALLEST_COST))


class _Lessons:
    """The graphs that reach one model, and what is needed to say why it learns nothing."""

    def __init__(self, model: Any, roles: Roles, oracle_of: Callable[[Paragraph], Any]) -> None:
        self.model, self.roles, self.oracle_of = model, roles, oracle_of
        # A model from an older compiled file lacks some options.
        self.options: dict[str, Any] = TRAINING | model.options
        self.examples = Examples(model.terms)
        self.offered: Counter[str] = Counter()
        self.has_choices = self.has_errors = False
        self.unseen = {name for text in model.templates for name in attributes_read(text)}

    def add(self, runs: Iterable[Any]) -> list[int]:
        numbers: list[int] = []
        for paragraph, _, applications in runs:
            oracle = self.oracle_of(paragraph) or self._gold_oracle(paragraph)
            offered = oracle.offered((), ())
            for graph in (settle(a.before) for a in applications if a.step is self.model):
                if arcs := arcs_of(graph):
                    judgements = oracle.judge(arcs)
                    gold = gold_arcs(arcs, judgements)
                    offered |= oracle.offered(arcs, judgements)
                    self.has_choices |= not graph.linear
                    self.has_errors |= not all(gold)
                    if self.unseen and len(numbers) < 20:
                        self.unseen -= {name for arc in arcs for name, _ in arc.symbol.attrs}
                    numbers.append(self.examples.add(graph, gold, [j.error for j in judgements]))
            self.offered.update(offered)
        return numbers

    def _gold_oracle(self, paragraph: Paragraph) -> Oracle | CutOracle:
        if self.options["cuts"]:
            return CutOracle(paragraph, self.options["cuts"])
        return Oracle(paragraph, self.roles.misc + self.roles.joined, self.options["ends"])

    def require_gold(self) -> None:
        if self.offered.total() == self.offered["all"]:
            name = self.model.origin.name
            hint = "Apply the model to a level whose items are the corpus's words."
            raise InputError(f"no item that {name} weighs is a word of the corpus", hint)

    def offer(self) -> str:
        total = self.offered["all"] or 1
        shares = [
            f"{100 * n / total:.2f}% of {what}" for what, n in self.offered.items() if what != "all"
        ]
        return f"of the gold, the lattice offers {', '.join(shares)}"

    def diagnosis(self) -> NothingLearned:
        options = self.options
        if not self.has_choices:
            cause = "every graph that reaches it has a single path"
            hint = "Give words several readings before the model, and call best() only after it."
        elif not self.has_errors:
            cause = "the corpus never prefers one of its paths to another"
            hint = "The readings must differ in words, upos, xpos, lemma or features that it has."
        elif options["epochs"] < 1:
            cause, hint = "it has no epoch", "Raise the option epochs."
        elif self.unseen:
            cause = f"its templates read {', '.join(sorted(self.unseen))}, which no item has"
            hint = "Check their spelling. The text of an item is `label`."
        else:
            cause = "no template tells the right paths from the wrong by enough to outweigh l1"
            hint = "Add a template with the attribute in which the readings differ, or lower l1."
        message = f"{self.model.origin.name} would have 0 weights: {cause}"
        error = NothingLearned(message, hint, self.model.origin.place)
        error.is_harmless = not self.has_errors
        return error
