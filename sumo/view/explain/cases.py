"""The explanation of each reading of one chunk, as JSON. Each is computed when it is asked for."""

import os
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import accumulate
from math import inf
from pathlib import Path
from typing import Any

from sumo.doc.core.graph import ArcView, Origin
from sumo.doc.identify.apply import Identification
from sumo.doc.steps.constraints import Constraints
from sumo.errors import InputError
from sumo.lang.shipped import shipped_folder
from sumo.view.draw.lettering import isolated
from sumo.view.explain.margins import NEGLIGIBLE, Cost, Margins
from sumo.view.explain.phrases import PLAIN
from sumo.view.explain.provenance import makers
from sumo.view.explain.readings import BEST, KEPT, REMOVED, Lattice, Reading
from sumo.view.explain.record import Record
from sumo.view.explain.removals import Bans
from sumo.view.explain.verdicts import brief, grounds, path_beside, quoted, says
from sumo.wfst.labels.label import Symbol

Json = dict[str, Any]
BY_WEIGHT = ("best", "prune")
"""The steps that remove a reading for its costs."""
LARGE = 100
COLUMNS = ("lemma", "upos", "xpos")
VERDICTS = {BEST: "on the best path", KEPT: "on another path", REMOVED: "removed"}
"""For when no more can be said."""


class Explainer:
    """Says what made a reading of one chunk, what removed it, and why it won or lost."""

    def __init__(self, record: Record) -> None:
        self.record, self.document = record, record.document
        self.lattices = {level.name: Lattice(record, level) for level in self.document.levels}
        self.bans = cache(Bans(record).against)
        self._margins = cache(lambda graph: Margins(record, graph))
        self.unit = cache(self._unit)
        self._rivals = cache(self._nearest_rivals)

    def lattice(self, name: str | None = None) -> Lattice:
        """The readings of the level of that name, by default the level of the words."""
        name = self.document.roles.word_level(self.document).name if name is None else name
        if name not in self.lattices:
            hint = f"The levels are: {', '.join(self.lattices)}."
            raise InputError(f"there is no level {name!r}", hint)
        return self.lattices[name]

    def weights(self, lattice: Lattice, reading: Reading) -> tuple[float, float | None]:
        """A reading's weight, and its margin: how much more than the best path its own costs.

        The margin is None for the winner, and for a reading that a rule removed.
        """
        if found := self._entered(lattice, reading):
            margins, arc = found
            return margins.arcs[arc].weight, None if reading.state == BEST else margins.margin(arc)
        return min(self.record.arcs(reading.graph)[n].weight for n in reading.arcs), None

    def rival(self, lattice: Lattice, reading: Reading) -> tuple[Reading, float] | None:
        """Of the readings that overlap a best one, that which lost by the least, and its margin.

        A reading that differs from a best one only in working attributes is no rival.
        """
        return self._rivals(lattice).get(reading.key)

    def _unit(self, lattice: Lattice) -> float:
        """What counts as a cost of 1 in judging whether a rival is close or hopeless.

        Costs that run into the hundreds, as MeCab's do, are no log probabilities.
        """
        weights = [abs(self.weights(lattice, reading)[0]) for reading in lattice.path]
        usual = sum(weights) / (len(weights) or 1)
        return float(f"{usual / 4:.1g}") if LARGE < usual < inf else 1.0

    def remover(self, reading: Reading) -> Origin | None:
        step = None if reading.remover is None else self.record.step(reading.remover)
        return step and step.origin

    def item(self, lattice: Lattice, reading: Reading) -> Json:
        span = self._span(reading.start, reading.end)
        return {"level": lattice.name, **span, **symbol_json(reading.symbol)}

    def case(self, lattice: Lattice, reading: Reading, most: int | None = None) -> Json:
        """The explanation of a reading.

        With `most`, it is quicker: it has no `says`, `costs` or `against`, and `decided` adds up
        the costs that come after so many.
        """
        weight, margin = self.weights(lattice, reading)
        case = self.item(lattice, reading) | {"state": reading.state, "weight": _rounded(weight)}
        case["margin"] = None if margin is None else _rounded(margin)
        if most is None:
            case["says"] = str(PLAIN.item(reading.symbol.attrs))
        case["verdict"], case["decided"] = VERDICTS[reading.state], []
        case["made"] = [
            {
                **origin_json(maker.origin),
                "lexicon": maker.lexicon and origin_json(maker.lexicon),
                "creates": maker.creates,
                **symbol_json(Symbol(maker.label, maker.attrs)),
            }
            for maker in makers(self.record, reading.graph, reading.arcs[0])
        ]
        if applied := self.remover(reading):
            case["removed"] = {"step": origin_json(applied), "rules": self._bans(reading)}
            removers = [ban.origin for ban in self.bans(reading)] or [applied]
            case["verdict"] = f"removed by {' or '.join(isolated(by.name) for by in removers)}"
        elif reading.state == KEPT and lattice.follows:
            case["follows"] = lattice.follows.name
            case["verdict"] = f"not under the best path of {isolated(lattice.follows.name)}"
        if found := self._entered(lattice, reading):
            margins, arc = found
            if reading.state != BEST:
                case |= self._contest(margins, arc, reading, reading, most)
            if most is None and reading.state == BEST:
                costs = sorted(margins.costs([arc]), key=lambda cost: -abs(cost.amount))
                case["costs"] = [{**_charged_by(*cost[:2]), **_paid(cost)} for cost in costs]
            elif most is None:
                case["against"] = self._against(margins, arc, reading)
        if reading.state == BEST and (rival := self.rival(lattice, reading)):
            case["rival"] = self.item(lattice, rival[0]) | {"margin": _rounded(rival[1])}
            if found := self._entered(lattice, rival[0]):
                case |= self._contest(*found, rival[0], reading, most)
        return case

    def broken(self, lattice: Lattice) -> list[Json]:
        """The negative rules that the level breaks, because every path broke some rule."""
        inherited = self.record.document.levels.index(lattice.level) - 1
        below = self.document.levels[inherited].graph.violations if inherited >= 0 else ()
        return [
            {**origin_json(found.origin), **self._span(found.start, found.end)}
            for found in lattice.graph.violations
            if found not in below
        ]

    def _nearest_rivals(self, lattice: Lattice) -> dict[tuple, tuple[Reading, float]]:
        hidden = self.document.roles.hidden
        chosen = {_outward(reading, hidden) for reading in lattice.path}
        ends = list(accumulate((reading.end for reading in lattice.path), max))
        found: dict[tuple, tuple[Reading, float]] = {}
        for other in lattice.readings + lattice.removed:
            margin = None if _outward(other, hidden) in chosen else self.weights(lattice, other)[1]
            if margin is None:
                continue
            for at in range(bisect_right(ends, other.start), len(ends)):
                best = lattice.path[at]
                if best.start >= other.end:
                    break
                known, least = found.get(best.key, (other, inf))
                # A step that removed a reading had only some of the costs, so its margins are not
                # compared with those of the readings that stayed.
                is_nearer = known.state == other.state and margin < least - NEGLIGIBLE
                if is_nearer and (other.state == KEPT or self._beat(lattice, best, other)):
                    found[best.key] = other, margin
        return found

    def _beat(self, lattice: Lattice, best: Reading, removed: Reading) -> bool:
        """Whether a reading was already ahead when a step removed another for its costs."""
        entered = self._entered(lattice, removed)
        ahead = _parting(*entered)[1] if entered else []
        same = [a.symbol for a in ahead if removed.frame.span(a.start, a.end) == best[:2]]
        return not same or brief(best.symbol) in map(brief, same)

    def _entered(self, lattice: Lattice, reading: Reading) -> tuple[Margins, int] | None:
        """The margins of the graph in which costs decided on a reading, and its best arc there."""
        graph, arcs = reading.graph, list(reading.arcs)
        if reading.remover is not None:
            if not self._chooses(reading.remover):
                return None
            # A graph with costs between neighbours may have had them moved to its arcs since.
            graph = reading.remover.source or graph
            arcs = arcs if graph is reading.graph else []
        elif lattice.follows:
            return None
        margins = self._margins(graph)
        arc = margins.arc(arcs)
        return None if arc is None else (margins, arc)

    def _chooses(self, graph: Any) -> bool:
        step = self.record.step(graph)
        ruled = step is None or isinstance(step, Constraints | Identification)
        return not ruled and step.origin.name in BY_WEIGHT

    def _bans(self, reading: Reading) -> list[Json]:
        return [
            {
                **origin_json(ban.origin),
                **self._span(ban.start, ban.end),
                "items": list(map(symbol_json, ban.items)),
            }
            for ban in self.bans(reading)
        ]

    def _contest(
        self, margins: Margins, arc: int, loser: Reading, reading: Reading, most: int | None
    ) -> Json:
        """The verdict and its grounds, as `reading` sees them: it is the loser, or else best."""
        margin, wins = _rounded(margins.margin(arc)), reading.state == BEST
        paths = _distinct(*_parting(margins, arc), self.document.roles.hidden)
        own, other = paths[::-1] if wins else paths
        is_wider = [*map(brief, own)] != [brief(reading.symbol)]
        within = f", as {path_beside(own, other)}," if is_wider else ""
        if margin:
            verdict = f"{'wins' if wins else 'loses'}{within} by {margin:.2f}"
            verdict += f" {'over' if wins else 'to'} {path_beside(other, own)}"
        else:
            verdict = f"ties{within} with {path_beside(other, own)}"
            verdict += ", and comes first" if wins else ", which comes first"
        decided, found = [], grounds(margins.differences(arc), wins)
        rest = found[most:] if most is not None and found[most + 1 :] else []
        for ground in found[: len(found) - len(rest)]:
            span, said = loser.frame.span(*ground.first.place[:2]), ground.says
            words = quoted(self.document.text[span[0] : span[1]])
            where = "" if span == reading[:2] or words in said else f", at {words}"
            about = _charged_by(*ground.first[:2]) | self._span(*span)
            decided.append({"says": said + where, "cost": _rounded(ground.amount), **about})
        if rest:
            total = _rounded(sum(ground.amount for ground in rest))
            decided.append({"says": f"{len(rest)} smaller costs", "cost": total})
        return {"verdict": verdict, "decided": decided}

    def _against(self, margins: Margins, arc: int, reading: Reading) -> Json:
        own, best = _parting(margins, arc)
        return {
            **self._span(*reading.frame.span(own[0].start, own[-1].end)),
            "own": [symbol_json(item.symbol) for item in own],
            "best": [symbol_json(item.symbol) for item in best],
            "costs": [
                {
                    **_charged_by(found.origin, found.feature),
                    "difference": _rounded(found.amount),
                    "own": list(map(_paid, found.own)),
                    "best": list(map(_paid, found.best)),
                }
                for found in margins.differences(arc)
            ],
        }

    def _span(self, start: int, end: int) -> Json:
        offset = self.document.start
        return {"start": offset + start, "end": offset + end, "text": self.document.text[start:end]}


def _parting(margins: Margins, arc: int) -> tuple[list[ArcView], list[ArcView]]:
    """The items in which the cheapest path through an arc and the best path differ."""
    own, best = ([margins.arcs[n] for n in path] for path in margins.detour(arc))
    # Leave out the last items if both paths have them: they differ only in their cost.
    while (
        own[1:]
        and best[1:]
        and (own[-1].symbol, own[-1].start) == (best[-1].symbol, best[-1].start)
    ):
        del own[-1], best[-1]
    return own, best


def _distinct(own: list[ArcView], best: list[ArcView], hidden: Sequence[str]) -> list[list[Symbol]]:
    """The items of two paths, without those that look the same on both."""
    for view in (lambda arc: _outward(arc, hidden)), (lambda arc: (arc.start, arc.symbol)):
        shared = set(map(view, own)) & set(map(view, best))
        paths = [[arc.symbol for arc in path if view(arc) not in shared] for path in (own, best)]
        if all(paths):
            return paths
    return [[arc.symbol for arc in path] for path in (own, best)]


def _outward(reading: Reading | ArcView, hidden: Sequence[str]) -> tuple:
    """What a reader sees of a reading: for a word, the columns of CoNLL-U."""
    attrs = [pair for pair in reading.symbol.attrs if pair[0] not in hidden]
    if reading.symbol.values("upos"):
        attrs = [pair for pair in attrs if pair[0] in COLUMNS or pair[0][:1].isupper()]
    return reading.start, reading.end, reading.symbol.label, *attrs


def symbol_json(symbol: Symbol) -> Json:
    attrs = {name: values[0] if len(values) == 1 else list(values) for name, values in symbol.attrs}
    return {"label": symbol.label, "attrs": attrs}


def origin_json(origin: Origin) -> Json:
    file, line, _, source = origin.place or ("", 0, 0, "")
    return {"name": origin.name, "file": short_name(file), "line": line, "source": source.strip()}


def short_name(file: str) -> str:
    """A shipped file as an import names it; another relative to the working folder, if inside."""
    return _relative(file, os.getcwd())  # noqa: PTH109 (a string is quicker to look up)


@lru_cache(maxsize=1024)
def _relative(file: str, working: str) -> str:
    path = Path(os.path.normpath(file))
    for folder in (shipped_folder(), working) if path.is_absolute() else ():
        if path.is_relative_to(folder):
            return path.relative_to(folder).as_posix()
    return file and str(path)


def _charged_by(origin: Origin, feature: str) -> Json:
    return {**origin_json(origin), "feature": feature}


def _paid(cost: Cost) -> Json:
    return {"values": list(cost.values), "cost": _rounded(cost.amount), "says": says(cost)}


def _rounded(weight: float) -> float:
    return round(weight, 4) + 0.0
