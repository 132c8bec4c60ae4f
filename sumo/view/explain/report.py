"""Explanations as text for a terminal."""

from collections.abc import Iterator, Sequence

from sumo.view.draw.lettering import isolated as shown
from sumo.view.explain.cases import Explainer, Json
from sumo.view.explain.explanation import cases
from sumo.view.explain.readings import BEST, KEPT, REMOVED

MARKS = {BEST: "*", KEPT: "-", REMOVED: "x"}
MOST_COSTS = 3
MOST_RULES = 3


def chunk_lines(
    explainer: Explainer,
    level: str | None = None,
    words: Sequence[str] = (),
    whole: bool = False,
    templates: bool = False,
) -> Iterator[str]:
    """`whole` lists every attribute, rule, step and cost, and not only those that count most."""
    lattice = explainer.lattice(level)
    for ban in explainer.broken(lattice):
        yield f"Every path breaks a ban. Those kept break {_rule(ban)} on {_span(ban)}.\n"
    if not lattice.graph.has_path:
        reason, position = lattice.graph.failure or ("no path is left", 0)
        at = explainer.document.start + position
        yield f"Level {shown(lattice.name)} is empty: {shown(reason)} at position {at}.\n"
    for span in cases(explainer, level, words, None if whole else MOST_COSTS):
        yield _span(span[0])
        headings = _headings(span, () if whole else explainer.document.roles.hidden)
        rivals = [case["rival"] for case in span if "rival" in case]
        for case, heading in zip(span, headings, strict=True):
            # The winner has just given the costs that part it from its nearest rival.
            is_told = not whole and any(rival.items() <= case.items() for rival in rivals)
            yield f"  {MARKS[case['state']]} {heading}"
            yield from (f"      {line}" for line in _reasons(case, whole, templates, is_told))
        yield ""


def _reasons(case: Json, whole: bool, templates: bool, is_told: bool) -> Iterator[str]:
    if case["margin"] is not None or "rival" in case:
        yield case["verdict"]
        yield from () if is_told else _costs(case["decided"], templates)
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
        yield case["verdict"]
    if case.get("costs"):
        yield f"weighs {case['weight']:.2f}"
        yield from _costs(case["costs"], templates)


def _maker(maker: Json, label: str) -> str:
    where = _rule(maker)
    if lexicon := maker["lexicon"]:
        where = f"lexicon {_rule(lexicon)}, looked up at {_place(maker)}"
    if maker["creates"]:
        return f"{'' if maker['label'] == label else shown(maker['label']) + ' '}made by {where}"
    if maker["attrs"]:
        return f"{', '.join(map(shown, maker['attrs']))} set by {where}"
    return f"changed by {where}"


def _costs(costs: list[Json], templates: bool) -> Iterator[str]:
    for cost in costs:
        source = f"  ({_place(cost)})" if cost.get("file") else ""
        if cost.get("feature"):
            source = f"  ({shown(cost['name'])}: {shown(cost['feature'])})" * templates
        yield f"  {cost['says']}: {cost['cost']:+.2f}{source}"


def _headings(span: list[Json], hidden: Sequence[str]) -> list[str]:
    """Each reading without its hidden attributes, but for those that part it from a twin."""
    twins: dict[str, list[Json]] = {}
    for case in span:
        twins.setdefault(_item(case, hidden), []).append(case["attrs"])

    def shared(case: Json) -> list[str]:
        same = twins[_item(case, hidden)]
        return [n for n in hidden if all(attrs.get(n) == case["attrs"].get(n) for attrs in same)]

    return [_item(case, shared(case)) for case in span]


def _item(item: Json, hidden: Sequence[str]) -> str:
    attrs = {name: value for name, value in item["attrs"].items() if name not in hidden}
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
