from functools import reduce
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo import wfst
from sumo.errors import InputError, LimitError
from sumo.formats.tables.paradigms import inflect
from sumo.formats.tables.table import Table
from sumo.wfst.labels.label import Has, Label

# On the text before and after the cursor. Each raises IndexError outside the text.
EFFECTS = {
    "a": lambda before, after: [(before + "a", after)],
    "b": lambda before, after: [(before + "b", after)],
    "<L>": lambda before, after: [(before[:-1], before[-1] + after)],
    "<R>": lambda before, after: [(before + after[0], after[1:])],
    "<D>": lambda before, after: [(before + before[-1], after)],
    "<SW>": lambda before, after: [(before, "")],
    "<LW>": lambda before, after: [("", before + after)],
    "<X>": lambda before, after: [
        (before[:-1] + x, after) for x in ("", "xx") if before[-1:] == "a"
    ],
}
A_TO_X = wfst.cross(wfst.symbol("a"), wfst.union(wfst.epsilon(), wfst.string("xx")))
OPERATORS = {"X": wfst.concat(wfst.closure(wfst.symbol(wfst.ANY)), A_TO_X)}
STEP = st.tuples(st.sampled_from(list(EFFECTS)), st.sampled_from("pq"))
PARADIGM = st.lists(st.lists(STEP, min_size=1, max_size=3), min_size=1, max_size=4)


def machine(paradigm):
    def item(script, tag):
        return wfst.symbol(Label.named(script) & Label.where(Has("tag", [tag])))

    return wfst.optimize(wfst.concat(*(wfst.union(*(item(*s) for s in c)) for c in paradigm)))


def reference(lemmas, paradigm):
    def step(texts, item):
        return [result for text in texts for result in EFFECTS[item[0]](*text)]

    return {
        (lemma, before + after, frozenset(tag for _, tag in path))
        for lemma in lemmas
        for path in product(*paradigm)
        for before, after in reduce(step, path, [(lemma, "")])
    }


@given(st.lists(st.text("ab", min_size=1, max_size=4), max_size=3), PARADIGM)
def test_every_path_on_every_lemma(lemmas, paradigm):
    table = Table.of({"lemma": lemma} for lemma in lemmas)
    try:
        expected = reference(lemmas, paradigm)
    except IndexError:
        with pytest.raises(InputError, match="moves outside"):
            inflect(table, machine(paradigm), OPERATORS)
    else:
        forms = inflect(table, machine(paradigm), OPERATORS)
        assert {(row["lemma"], row["form"], frozenset(row["tag"])) for row in forms} == expected


def test_too_many_forms(monkeypatch):
    monkeypatch.setenv("SUMO_MAX_ROWS", "100")
    with pytest.raises(LimitError, match="inflected forms"):
        inflect(Table.of([{"lemma": "a"}]), wfst.string(["a", "<X>"] * 40), OPERATORS)
