"""A model that a user has corrected, with the readings that the user had to supply."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sumo.doc.core.graph import ArcView, Graph, Origin
from sumo.doc.core.paths import best_path, settle
from sumo.doc.core.step import Step
from sumo.doc.core.store import Store
from sumo.doc.steps.splicing import Detour, Sieve, spliced
from sumo.doc.steps.stretches import UNKNOWN, Choice, Stretch, is_column, steered
from sumo.wfst.labels.label import Symbol

TAUGHT = "taught"
"""The attribute that tells a model which addition an item comes from."""


class Addition(NamedTuple):
    """`words` are one more reading wherever the first model would choose the items `over`.

    Each of those gives a label in small letters, or none, and some attributes. A word with no
    label takes that of the item that it stands over. Unless `changed` is None, it also takes that
    item's columns, but for those so named. Unless `after` is None, the item before must have that
    label, which is empty at the start of the text.
    """

    over: tuple[Symbol, ...]
    words: tuple[Symbol, ...]
    changed: tuple[str, ...] | None
    after: str | None
    weight: float
    mark: str
    origin: Origin

    @property
    def key(self) -> tuple[Any, ...]:
        return self[:4]

    def stands_over(self, place: int, symbol: Symbol) -> bool:
        label, attrs = self.over[place]
        if label and label != symbol.label.casefold():
            return False
        # What is guessed of an unknown word varies with its neighbours.
        return set(attrs) <= set(symbol.attrs) or bool(label and symbol.values(UNKNOWN))

    def words_over(self, symbol: Symbol) -> list[Symbol]:
        kept = []
        if self.changed is not None:
            kept = [(n, v) for n, v in symbol.attrs if is_column(n) and n not in self.changed]
        return [
            Symbol(w.label or symbol.label, tuple(sorted([*w.attrs, *kept]))) for w in self.words
        ]


def choose_in(store: Store, text: str, choices: Sequence[Choice]) -> None:
    """Make every `Taught` step that runs on a text, in this store, keep to some choices."""
    store.bound[Choice] = text, choices


class Taught(Step):
    """Stands in a program for the model `first`, and weighs with `model` instead."""

    def __init__(self, first: Any, model: Any = None, additions: Iterable[Addition] = ()) -> None:
        self.first, self.origin = first, first.origin
        self.become(model or first, additions)

    def become(self, model: Any, additions: Iterable[Addition]) -> None:
        """For a trainer, whose next run must be in a new store."""
        self.model, self.additions = model, tuple(additions)
        self._by_label: dict[str, list[Addition]] = {}
        for addition in self.additions:
            self._by_label.setdefault(addition.over[0].label, []).append(addition)

    def bind(self, store: Store) -> Sieve:
        return Sieve(lambda symbol: bool(self._starting(symbol)))

    def run(self, graph: Graph) -> Graph:
        if self.additions and self.bound(graph.store).arcs(graph):
            graph = settle(graph)
            if detours := self._detours(graph):
                graph = spliced(graph, (), detours)
        text, choices = graph.store.bound.get(Choice, ("", ()))
        if choices and graph.text == text and not self.first.options.get("cuts"):
            graph = steered(graph, choices)
        return self.model(graph)

    def first_path(self, graph: Graph) -> Graph:
        """What the model chose before it was taught anything."""
        return best_path(self.first.run(graph))

    def _starting(self, symbol: Symbol) -> list[Addition]:
        named = self._by_label.get(symbol.label.casefold(), []) + self._by_label.get("", [])
        return [addition for addition in named if addition.stands_over(0, symbol)]

    def _detours(self, graph: Graph) -> list[Detour]:
        path, detours, made = self.first_path(graph), [], set()
        for number in self.bound(graph.store).arcs(path):
            for addition in self._starting(path.arc(number).symbol):
                if not (under := _under(addition, path, number)):
                    continue
                words = addition.words_over(under[0].symbol)
                stretch = Stretch(graph, under[0].start, under[-1].end)
                key = stretch.start, stretch.end, *words
                if stretch.is_bounded and key not in made and not stretch.find(words):
                    made.add(key)
                    mark = TAUGHT, (addition.mark,)
                    marked = [word._replace(attrs=(*word.attrs, mark)) for word in words]
                    detours.append(stretch.detour(marked, addition.weight, addition.origin))
        return detours

    def state(self) -> dict[str, Any]:
        additions = [tuple(addition) for addition in self.additions]
        return {"first": self.first, "model": self.model, "additions": additions}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Taught":
        first, model = (_plain(state[name]) for name in ("first", "model"))
        return cls(first, model, map(Addition._make, state["additions"]))


def _plain(model: Any) -> Any:
    """A program is opened to teaching by wrapping each of its models as it is read, these too."""
    return model.first if isinstance(model, Taught) else model


def _under(addition: Addition, path: Graph, first: int) -> list[ArcView]:
    """The arcs of a path that an addition stands over, from the `first` on, or none."""
    if addition.after not in (None, path.arc(first - 1).symbol.label.casefold() if first else ""):
        return []
    arcs = [path.arc(n) for n in range(first, min(len(path), first + len(addition.over)))]
    fits = all(addition.stands_over(place, arc.symbol) for place, arc in enumerate(arcs))
    return arcs if fits and len(arcs) == len(addition.over) else []
