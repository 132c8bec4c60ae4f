"""Explanations as text for a terminal."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from sumo.view.draw.lettering import isolated as shown
from sumo.view.explain.cases import Explainer, Json
from sumo.view.explain.explanation import cases
from sumo.view.explain.readings import BEST, KEPT, REMOVED

MARKS = {BEST: "*", KEPT: "-", REMOVED: "x"}
MOST_COSTS = 3
MOST_RULES = 3


def chunk_lines(
    explainer: Explainer, level: str | None = None, words: Sequence[str] = (), whole: bool = False
) -> Iterator[str]:
    """`whole` lists every rule, step and cost, and not only those that count most."""
    lattice = explainer.lattice(level)
    for ban in explainer.broken(lattice):
        yield f"Every path breaks a ban. Those kept break {_rule(ban)} on {_span(ban)}.\n"
    if not lattice.graph.has_path:
        reason, position = lattice.graph.failure or ("no path is left", 0)
        at = explainer.document.start + position
        yield f"Level {shown(lattice.name)} is empty: {shown(reason)} at position {at}.\n"
    for span in cases(explainer, level, words):
        yield _span(span[0])
        for case in span:
            yield f"  {MARKS[case['state']]} {_item(case)}"
            yield from (f"      {line}" for line in _reasons(case, whole))
        yield ""


def _reasons(case: Json, whole: bool) -> Iterator[str]:
    made = [maker for maker in case["made"] if whole or maker["creates"]]
    lines = [_maker(maker, case["label"]) for maker in made]
    if later := [shown(maker["name"]) for maker in case["made"] if maker not in made]:
        lines[-1:] = [f"{''.join(lines[-1:])}, then {', '.join(dict.fromkeys(later))}"]
    yield from lines
    if removed := case.get("removed"):
        rules = removed["rules"]
        for number, rule in enumerate(rules[: None if whole else MOST_RULES]):
            items = " + ".join(_brief(item) for item in rule["items"])
            yield f"{'or' if number else 'removed'} by {_rule(rule)} on {_span(rule)}: {items}"
        if rules[MOST_RULES:] and not whole:
            yield f"or by {', '.join(shown(rule['name']) for rule in rules[MOST_RULES:])}"
        if not rules:
            yield f"removed by {_rule(removed['step'])}"
    if "follows" in case:
        yield f"not under the best path of {shown(case['follows'])}"
    if case.get("costs"):
        yield f"weighs {case['weight']:.2f}"
        costs = [(cost["cost"], _charged_by(cost) + _values(cost, cost)) for cost in case["costs"]]
        yield from _largest(costs, whole) if whole else ()
    if against := case.get("against"):
        yield from _margins(case["margin"], against, whole)


def _maker(maker: Json, label: str) -> str:
    where = _rule(maker)
    if lexicon := maker["lexicon"]:
        where = f"lexicon {_rule(lexicon)}, looked up at {_place(maker)}"
    if maker["creates"]:
        return f"{'' if maker['label'] == label else shown(maker['label']) + ' '}made by {where}"
    if maker["attrs"]:
        return f"{', '.join(map(shown, maker['attrs']))} set by {where}"
    return f"changed by {where}"


def _margins(margin: float, against: Json, whole: bool) -> Iterator[str]:
    own, best = (" + ".join(map(_brief, against[side])) for side in ("own", "best"))
    within = f", as {own}," if against["own"][1:] else ""
    if margin:
        yield f"loses{within} by {margin:.2f} to {best}"
    else:
        yield f"ties{within} with {best}, which comes first"
    costs = []
    for cost in against["costs"]:
        ours, theirs = (", ".join(_values(cost, x) for x in cost[side]) for side in ("own", "best"))
        sides = f"{ours} against {theirs}" if ours and theirs else ours or f"the winner's {theirs}"
        costs.append((cost["difference"], _charged_by(cost) + sides))
    yield from _largest(costs, whole)


def _largest(costs: list[tuple[float, str]], whole: bool) -> Iterator[str]:
    if not whole and (rest := costs[MOST_COSTS:])[1:]:
        costs = [*costs[:MOST_COSTS], (sum(cost for cost, _ in rest), f"{len(rest)} smaller costs")]
    return (f"{cost:+8.2f}  {text}" for cost, text in costs)


def _charged_by(cost: Json) -> str:
    if cost["feature"]:
        return f"{shown(cost['name'])} [{shown(cost['feature'])}]: "
    return f"{_rule(cost)}: "


def _values(charger: Json, paid: Json) -> str:
    """A feature's values, with `>` between those of the previous item and those of this one."""
    values = [shown(value) or "_" for value in paid["values"]]
    before = len(list(takewhile(lambda term: term.startswith("-"), charger["feature"].split())))
    return " ".join([*values[:before], ">", *values[before:]] if before else values)


def _item(item: Json) -> str:
    attrs = item["attrs"]
    names = sorted(attrs, key=lambda name: (name != "lemma", name != "upos"))
    return " ".join(
        [shown(item["label"]) or '""', *(f"{shown(n)}={_value(attrs[n])}" for n in names)]
    )


def _brief(item: Json) -> str:
    tag = item["attrs"].get("upos") or item["attrs"].get("type")
    return shown(item["label"]) + (f"/{_value(tag)}" if tag else "")


def _value(value: str | list[str]) -> str:
    return shown(value) if isinstance(value, str) else "|".join(map(shown, value))


def _span(span: Json) -> str:
    return f'"{shown(span["text"])}" {span["start"]}-{span["end"]}'


def _rule(origin: Json) -> str:
    return shown(origin["name"]) + (f" ({_place(origin)})" if origin["file"] else "")


def _place(origin: Json) -> str:
    return f"{shown(origin['file'])}:{origin['line']}"
