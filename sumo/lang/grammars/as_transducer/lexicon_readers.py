"""A lexicon on the left side of a rule, as a transducer from items to the forms that they match."""

from functools import cached_property
from itertools import combinations

from sumo import wfst
from sumo.doc.lexicon.lexicon import Lexicon
from sumo.doc.lexicon.lookup import Lookup
from sumo.lang.grammars.as_transducer.item_tapes import (
    GAP,
    ITEM,
    NOTHING,
    SPACE,
    NotRational,
    chains,
    copying,
    deleting,
    listed,
    speller,
    writing,
)
from sumo.lang.grammars.as_transducer.unflattening import automata_of, spelling_transducer
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import ANY, Exactly, Has, Label
from sumo.wfst.machine import Machine
from sumo.wfst.rational import with_loops


class LexiconReader:
    """`words` are the labels of several characters that items may have, by default its forms."""

    def __init__(self, lookup: Lookup, words: list[str] | None = None) -> None:
        self.lookup = lookup
        self.lexicon = lookup.lexicon
        if not isinstance(self.lexicon, Lexicon):
            raise NotRational(
                "its lexicon is a transducer, whose lemmas of any length become attribute values",
                "Use that transducer itself.",
            )
        if self.lexicon.sizes()["entries"] > limit("paths"):
            raise exceeded("paths", "the number of entries in its lexicon")
        forms = (form for form, _ in self.lexicon.dictionary.items() if len(form) > 1)
        self.words = list(forms) if words is None else words
        self.reads_text = lookup.attribute is None and lookup.transparent is None
        """Whether the text of some items is enough to tell what they match."""

    @cached_property
    def from_text(self) -> Machine:
        """From characters to the forms that they spell, at the cost of the spelling."""
        spelled = wfst.compose(
            self.lexicon.dictionary.machine(), spelling_transducer(self.lookup.spelling)
        )
        return wfst.optimize(wfst.invert(spelled))

    @cached_property
    def from_items(self) -> Machine:
        """From items, and the gaps between them, to forms."""
        gap = wfst.repeat(deleting(GAP), 0, 1)
        if self.lookup.attribute is None:
            item = wfst.compose(ITEM, speller(self.words))
            between = wfst.repeat(chains([([(GAP, SPACE, False)], 0.0)]), 0, 1)
        else:
            item = chains(
                ([*writing(word), (label, None, False)], 0.0) for word, label in self._values
            )
            between = wfst.concat(gap, chains([(writing(" "), 0.0)]))
        skipped = NOTHING
        if self.lookup.transparent is not None:
            transparent = wfst.unweighted(automata_of(self.lookup.transparent)[0])
            skipped = wfst.closure(wfst.concat(gap, wfst.compose(transparent, deleting(ANY))))
        texts = wfst.concat(item, wfst.closure(wfst.concat(skipped, between, item)))
        return wfst.optimize(wfst.compose(texts, self.from_text))

    def readable(self) -> Machine:
        """The items whose matches are known: not those with a listed value among several."""
        values = dict(self._values)
        others = Label.where(Has(self.lookup.attribute or "", values), False)
        return with_loops(NOTHING, copying([*values.values(), others, GAP]))

    @cached_property
    def _values(self) -> list[tuple[str, Label]]:
        """Each run of words in an entry, with the items that have it as their attribute."""
        texts = wfst.project(self.from_text, "upper")
        values: set[str] = set()
        for labels, _, _ in listed(texts, "it matches a lexicon on an attribute"):
            words = "".join(label.name or "" for label in labels).split(" ")
            values.update(" ".join(words[i:j]) for i, j in combinations(range(len(words) + 1), 2))
        attribute = self.lookup.attribute or ""
        return [(v, Label.where(Exactly(attribute, [v]))) for v in sorted(values - {""})]

    def matches(self) -> Machine:
        """The automaton of what is matched, at the cost of its cheapest entry."""
        forms = chains(
            ([(label, None, False) for label in map(Label.named, entry.form)], entry.weight)
            for entry in self.lexicon
        )
        return wfst.optimize(wfst.project(wfst.compose(self.from_items, forms), "upper"))
