"""Says in plain words why a reading won or lost: its verdict, and the costs that decided it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sumo.doc.steps.connections import Connections
from sumo.doc.steps.constraints import Constraints
from sumo.view.draw.lettering import isolated, shortened
from sumo.view.explain.margins import NEGLIGIBLE, Cost, CostDifference
from sumo.view.explain.phrases import EDGE, LONGEST_VALUE, PLAIN
from sumo.wfst.labels.label import Symbol

MOST_ITEMS = 5


class Ground(NamedTuple):
    """What two paths pay at one place for one reason. The `amount` is the first's excess."""

    amount: float
    own: list[Cost]
    rivals: list[Cost]

    @property
    def first(self) -> Cost:
        return (self.own or self.rivals)[0]

    @property
    def says(self) -> str:
        return _phrase(self.own, self.rivals)


def says(cost: Cost) -> str:
    return _phrase([cost], [])


def grounds(differences: Sequence[CostDifference], for_best: bool) -> list[Ground]:
    """The costs of one path beside the other's, place by place, the largest first.

    They add up to the margin, or `for_best` to its negation. Templates that come to the same
    words at one place are added together.
    """
    merged: dict[tuple, Ground] = {}
    for difference in differences:
        sides = difference.own, difference.best
        for own, rivals in _by_place(*(sides[::-1] if for_best else sides)):
            amount = sum([cost.amount for cost in own]) - sum([cost.amount for cost in rivals])
            key = difference.origin, (own or rivals)[0].place, _told(own), _told(rivals)
            if (known := merged.get(key)) is None:
                merged[key] = Ground(amount, own, rivals)
            else:
                merged[key] = known._replace(amount=known.amount + amount)
    found = [ground for ground in merged.values() if abs(ground.amount) > NEGLIGIBLE]
    return sorted(found, key=lambda ground: -round(abs(ground.amount), 4))


def _by_place(own: list[Cost], rivals: list[Cost]) -> Iterable[tuple[list[Cost], list[Cost]]]:
    places: dict[tuple, tuple[list[Cost], list[Cost]]] = {}
    for side, costs in enumerate((own, rivals)):
        for cost in sorted(costs, key=lambda cost: -abs(cost.amount)):
            # The last item pays both for the item before it and for the end of the text.
            is_final = bool(cost.feature) and EDGE in cost.values and _is_final(cost)
            places.setdefault((cost.place, is_final), ([], []))[side].append(cost)
    return places.values()


def _is_final(cost: Cost) -> bool:
    terms = zip(cost.feature.split(), cost.values, strict=True)
    return any(value == EDGE and term[0] != "-" and "@" not in term for term, value in terms)


def _told(costs: list[Cost]) -> tuple:
    return tuple(
        [cost.wording and cost.wording.telling(cost.feature, cost.values) for cost in costs]
    )


def _phrase(own: list[Cost], rivals: list[Cost]) -> str:
    first = (own or rivals)[0]
    name, label = isolated(first.origin.name), "" if first.feature else quoted(first.values[-1])
    if first.wording:
        sides = (tuple(cost.values for cost in side) for side in (own, rivals) if side)
        said = first.wording.feature(first.feature, *sides)
    elif isinstance(first.step, Connections):
        before = first.values[0]
        said = f"{label} {'at the start' if before == '#' else f'after {quoted(before)}'}"
    elif isinstance(first.step, Constraints):
        return f"{'it' if own else 'its rival'} breaks the rule {name}"
    else:
        said = f"the weight that {name} gives {'' if own else 'its rival '}{label}"
        return said + ", less its rival's" * bool(own and rivals)
    return said if own else f"its rival has {said}"


def quoted(text: str) -> str:
    return f"“{isolated(shortened(text, LONGEST_VALUE))}”"


def brief(symbol: Symbol) -> str:
    tag = symbol.values("upos") or symbol.values("type") or ()
    return isolated(symbol.label) + (f"/{'|'.join(map(isolated, tag))}" if tag else "")


def path_beside(path: Sequence[Symbol], other: Sequence[Symbol]) -> str:
    """The items of a path. One that would look like an item of another says how it differs."""
    twins = {brief(symbol): symbol for symbol in other}
    shown = [brief(s) + _difference(s, twins.get(brief(s), s)) for s in path[:MOST_ITEMS]]
    return " + ".join([*shown, "…"] if path[MOST_ITEMS:] else shown)


def _difference(symbol: Symbol, twin: Symbol) -> str:
    if symbol == twin:
        return ""
    own = tuple(pair for pair in symbol.attrs if pair not in twin.attrs)
    features = PLAIN.item(own)
    parts = [" ".join(features.qualities), features.noun, *features.tails]
    if lemma := dict(own).get("lemma"):
        parts.insert(0, f"lemma {quoted('|'.join(lemma))}")
    if not any(parts):
        parts = [isolated(f"{name}={'|'.join(values)}") for name, values in own]
        kept = dict(symbol.attrs)
        parts += [f"no {isolated(name)}" for name, _ in twin.attrs if name not in kept]
    return f" ({', '.join(filter(None, parts))})" if any(parts) else ""
