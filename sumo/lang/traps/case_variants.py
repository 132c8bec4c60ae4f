"""Finds right sides that write an attribute or a value of CoNLL-U in the wrong case."""

from collections import Counter
from collections.abc import Collection, Iterator

from sumo.lang.syntax import tree
from sumo.lang.traps.trap_log import Trap
from sumo.lang.traps.vocabulary import Vocabulary

_COLUMNS = ("lemma", "upos", "xpos")
"""The writers know these attributes by name."""


def case_variants(settings: Collection[tree.Attribute], made: Vocabulary) -> Iterator[Trap]:
    """`settings` are the attributes on right sides, and `made` is what all the steps make."""
    values = Counter(
        (setting.name, getattr(value, "text", ""))
        for setting in settings
        for value in setting.values
    )
    for setting in settings:
        name = setting.name
        if name not in _COLUMNS and (column := name.lower()) in _COLUMNS:
            message = f"{name} is another attribute than {column}"
            yield Trap("attribute", message, f"Did you mean {column}?", setting.place)
        # A grammar's own attributes may use case on purpose, unlike the tags and features of UD.
        if name != "upos" and not name[:1].isupper():
            continue
        rivals = {other: values[name, other] for other in made.values_of(name)}
        for value in setting.values:
            word = value.text if isinstance(value, tree.Symbol) else ""
            # Codes of one letter often use case to tell values apart.
            if len(word) > 1 and (meant := _usual_spelling(word, values[name, word], rivals)):
                message = f"{name}={word} is another value than {name}={meant}"
                yield Trap("value", message, f"Did you mean {meant}?", value.place)


def _usual_spelling(word: str, count: int, rivals: dict[str, int]) -> str | None:
    """The same word in another case, if that is commoner, or as common and in capitals.

    `rivals` counts the rules that write each spelling. One that no rule writes comes from a
    lexicon, and wins.
    """
    for rival, uses in sorted(rivals.items()):
        is_variant = rival != word and rival.lower() == word.lower()
        if is_variant and (not uses or (uses, word) > (count, rival)):
            return rival
    return None
