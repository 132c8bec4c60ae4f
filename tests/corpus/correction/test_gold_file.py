import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from sumo.corpus.correction.gold_file import GoldFile
from sumo.errors import InputError

TREE = (
    "# sent_id = a\n# text = we fish\n"
    "1\twe\twe\tPRON\t_\t_\t2\tnsubj\t_\t_\n2\tfish\tfish\tVERB\t_\t_\t0\troot\t_\t_"
)


@pytest.fixture
def gold(tmp_path):
    return GoldFile(tmp_path / "gold.conllu")


def save(gold, review, number=0):
    gold.save(review.conllu(number), review.texts, number)


def texts(gold):
    return [entry.text for entry in gold.entries()]


def test_saving_again_replaces_a_sentence_in_its_place(gold, review):
    for text in "we fish", "the duck":
        save(gold, review(text))
    save(gold, review("we  fish", {"fish": "fish fish X"}))
    assert texts(gold) == ["we fish", "the duck"] and gold.entries()[0].rows[1][3] == "X"
    gold.remove("we fish")
    assert texts(gold) == ["the duck"]
    assert list(gold.path.parent.iterdir()) == [gold.path]


def test_a_moved_end_replaces_the_sentences_that_it_contradicts(gold, review):
    text = "we saw dr. duck. we fish."
    save(gold, review("duck."))
    for number in 0, 2:
        save(gold, review(text), number)
    save(gold, review(text, ends={"dr.": False}))
    assert texts(gold) == ["duck.", "we saw dr. duck.", "we fish."]


def test_the_rest_of_the_file_is_kept_byte_for_byte(gold, review):
    old = ("\ufeff# my notes\n\n" + TREE).replace("\n", "\r\n").encode()
    gold.path.write_bytes(old)
    save(gold, review("the duck"))
    data = gold.path.read_bytes()
    assert data.startswith(old + b"\r\n\r\n# newpar\r\n") and data.count(b"\n") == data.count(b"\r")


def test_a_tree_is_never_lost(gold, review):
    gold.path.write_text(TREE)
    save(gold, review("we fish", {"fish": "fish fish X"}))
    assert "# sent_id = a\n" in gold.text() and "\tX\t_\t_\t0\troot\t" in gold.text()
    kept = gold.text()
    with pytest.raises(InputError, match="has a dependency tree"):
        save(gold, review("we fish", cuts={"we": False}))
    with pytest.raises(InputError, match="has a dependency tree"):
        gold.remove("we fish")
    assert gold.text() == kept


@pytest.mark.parametrize("data", [b"Dear Ann,\n", "1\t\xe9".encode("latin-1")])
def test_a_file_of_another_kind_is_left_alone(gold, review, data):
    gold.path.write_bytes(data)
    for action in lambda: GoldFile(gold.path), lambda: save(gold, review("we fish")):
        with pytest.raises(InputError):
            action()
    assert gold.path.read_bytes() == data


def test_a_failed_write_leaves_the_file_whole(gold, review, monkeypatch):
    save(gold, review("we fish"))

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save(gold, review("the duck"))
    assert texts(gold) == ["we fish"] and list(gold.path.parent.iterdir()) == [gold.path]


def test_several_writers_lose_nothing(gold, review):
    reviews = [review(f"we saw {n}") for n in range(12)]
    blocks = [(found.conllu(0), found.texts, 0) for found in reviews]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda block: GoldFile(gold.path).save(*block), blocks))
    assert len(texts(gold)) == 12
