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
    traps += _misplaced_words(test, {item.label for item in items}, written)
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


def _misplaced_words(test: tree.Test, labels: set[str], written: Collection[str]) -> Iterator[Trap]:
    """A word of the text that is cut short, or two that the text does not have in that order."""
    parts = test.pattern.parts if isinstance(test.pattern, tree.Concat) else (test.pattern,)
    row = [part.body if isinstance(part, tree.Attributed) else part for part in parts]
    words = [part.text if isinstance(part, tree.Symbol) else "" for part in row]
    whole_words = [label for label in labels if label.lower() != label.upper()]
    # Only the words that can come from nowhere but the text are judged.
    words = [word if word in test.text and word not in written else "" for word in words]
    for last, word, following, node in zip(
        ["", *words], words, [*words[1:], ""], row, strict=False
    ):
        if word and word not in labels:
            # `loses dog s` is about a wrong cut, and means its pieces.
            if any(pair != word and pair in test.text for pair in (last + word, word + following)):
                continue
            for close in get_close_matches(word, whole_words, 1, 0.8):
                message = f"no item of this text has the label {word}"
                yield Trap("test", message, f"Did you mean {close}?", node.place)
        elif word and last and last in labels and missing_word(last + word, test.text, node.place):
            yield Trap("test", f"{word} does not follow {last} in the text", "", node.place)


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
