from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo import wfst
from sumo.errors import InputError
from sumo.formats.saved import archive
from sumo.wfst.dictionary import Dictionary

# Long words over few letters share more than one sort key's worth of characters.
WORDS = st.lists(
    st.text("ab", max_size=5)
    | st.text("a\0é\U0001f600", max_size=4).map(lambda tail: "a" * 19 + tail)
    | st.text(max_size=3)
)


@given(WORDS, st.text("ab", max_size=5))
def test_accepts_its_words_and_is_minimal(words, other):
    dictionary = Dictionary.of(words)
    assert [word for word, _ in dictionary.items()] == sorted(set(words))
    assert all(word in dictionary for word in words)
    assert (other in dictionary) == (other in words)
    assert dictionary.count() == len(set(words))
    prefixes = {word[:n] for word in words for n in range(len(word) + 1)} | {""}
    residuals = {frozenset(w[len(p) :] for w in words if w.startswith(p)) for p in prefixes}
    assert dictionary.states == len(residuals)
    assert dictionary.arcs == sum(len({w[0] for w in rest if w}) for rest in residuals)


@given(WORDS)
def test_as_a_machine(words):
    paths = wfst.paths(Dictionary.of(words).machine())
    assert sorted(path.upper_text for path in paths) == sorted(set(words))


def test_a_new_word_does_not_leak_through_shared_states():
    two, three = Dictionary.of(["chats", "rats"]), Dictionary.of(["chats", "rats", "chiens"])
    assert (two.states, two.arcs, three.states, three.arcs) == (6, 6, 9, 10)
    assert "riens" not in three


def test_a_very_long_word():
    word = "ab" * 500_000
    assert [w for w, _ in Dictionary.of([word + "c", word, word]).items()] == [word, word + "c"]


@pytest.mark.parametrize(
    "cells",
    [
        [],
        [0, 0, -1],
        [0, 0, -1, 2, 97, 0],
        [0, 0, -1, -1, 97, 0],
        [0, 0, -1, 1, 97, 1],
        [0, 0, -1, 1, 97, 2],
        [0, 0, -1, 1, 97, -1],
        [0, 0, -1, 1, 0x110000, 0],
        [-2, 0, -1, 1, 97, 0],
    ],
)
def test_a_damaged_state_is_refused(cells):
    state = Dictionary.of(["a"]).state()
    assert list(state["cells"]) == [0, 0, -1, 1, 97, 0]
    Dictionary.from_state(state).check()
    with pytest.raises(InputError, match="damaged"):
        Dictionary.from_state({**state, "cells": memoryview(array("i", cells))}).check()


@pytest.mark.parametrize("name", ["start", "states", "payloads"])
def test_a_file_with_a_wrong_size_is_refused(name):
    state = Dictionary.of(["a"]).state()
    data = archive.dumps("test", Dictionary.from_state({**state, name: state[name] - 1}))
    with pytest.raises(InputError, match="damaged"):
        archive.loads(data, "test")
