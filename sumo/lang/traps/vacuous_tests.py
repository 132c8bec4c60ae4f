"""Finds the misspellings that keep a `loses` test from ever failing, from one run of the test.

One text shows only some of the attributes and values that a grammar can make. So these are
reported only where the run has shown almost the same name.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from difflib import get_close_matches

from sumo.errors import SumoError
from sumo.lang.syntax import tree
from sumo.lang.toplevel import read_script
from sumo.lang.traps.demands import CANNOT_FAIL, missing_word
from sumo.lang.traps.trap_log import Trap, TrapLog
from sumo.wfst.labels.attributes import Symbol


def vacuous_parts(
    test: tree.Test, is_empty: bool, items: Collection[Symbol], written: Collection[str]
) -> list[Trap]:
    """`items` are those that any step made of the text, and `written` the labels of the rules."""
    labels = {item.label for item in items}.union(written)
    values: dict[str, set[str]] = {}
    for name, found in (pair for item in items for pair in item.attrs):
        values.setdefault(name, set()).update(found)
    traps = list(_misspellings(test.pattern, test.text, labels, values))
    if is_empty:
        traps.append(Trap("test", "the pattern matches nothing at all", "", test.pattern.place))
    log = TrapLog()
    for trap in traps:
        file, line, _, source = trap.place
        log.read_comments(source, file, line)
        with suppress(SumoError):  # a compiled analyzer may have come without its sources
            log.read_comments(read_script(file), file)
        log.add(trap._replace(kind="test", message=f"{CANNOT_FAIL}: {trap.message}"))
    return list(log.found.values())


def _misspellings(
    node: tree.Node, text: str, labels: set[str], values: dict[str, set[str]]
) -> Iterator[Trap]:
    match node:
        case tree.Symbol(label):
            if label not in labels and (trap := missing_word(label, text, node.place)):
                owners = sorted(name for name in values if label in values[name])
                yield trap._replace(hint=f"Did you mean .@{owners[0]}={label}?") if owners else trap
        case tree.Attribute(name) if name not in values:
            folded = {other.lower(): other for other in values}
            for close in get_close_matches(name.lower(), folded, 1, 0.8):
                message = f"no item of this text has the attribute {name}"
                yield Trap("test", message, f"Did you mean {folded[close]}?", node.place)
        case tree.Attribute(name, _, wanted):
            folded = {other.lower(): other for other in values[name]}
            for value in wanted:
                if not isinstance(value, tree.Symbol) or value.text in values[name]:
                    continue
                # A lemma in another case is another word.
                if (meant := folded.get(value.text.lower())) and meant.lower() not in text.lower():
                    message = f"no item of this text has {name}={value.text}"
                    yield Trap("test", message, f"Did you mean {meant}?", value.place)
        case tree.Explode() | tree.Compress() | tree.Computed():
            pass
        case _:
            for child in node.children():
                yield from _misspellings(child, text, labels, values)
