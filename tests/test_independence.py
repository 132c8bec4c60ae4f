"""A paragraph's analysis depends on that paragraph alone.

Not on what came before it, nor on caches, batches or jobs, nor on how good the hashes are.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import sumo
from sumo.doc.core.store import Store
from sumo.formats.input.readers import read_plain
from sumo.running import parallel

SCRIPT = Path(__file__).with_name("memos.sumo")
FIXED = ["y b ab Ac ba yy", "ba Ac cab y b Ac. b AB ba yy bc", "ACT et CT. XIII et III", "ba ab bc"]

# Few letters, so that words repeat, and often differ only by a letter at one end.
words = st.sampled_from(["ab", "ba", "b", "cab", "x", "y", "."]) | st.text(
    "abcAB\u0301", min_size=1, max_size=4
)
paragraphs = st.lists(words, min_size=1, max_size=8).map(" ".join)
texts = st.lists(paragraphs, min_size=1, max_size=5)


@pytest.fixture(scope="module")
def analyzer():
    return sumo.load(SCRIPT)


def everything(document):
    """Every arc of every level with its relations, and the best path as two writers give it."""
    return document.to_sumo(), document.to_conllu(), document.to_text()


def chunks(text):
    return list(read_plain(["\n\n".join(text)], "<text>", "paragraph"))


def each_alone(analyzer, text):
    return [everything(analyzer.analyse(chunk, Store())) for chunk in chunks(text)]


@given(texts, st.data())
def test_the_order_of_the_paragraphs_changes_nothing(analyzer, text, data):
    alone, store = dict(zip(chunks(text), each_alone(analyzer, text), strict=True)), Store()
    # Each comes twice, since some fast paths are only taken by a rule that has fired before.
    for chunk in data.draw(st.permutations([*alone, *alone])):
        assert everything(analyzer.analyse(chunk, store)) == alone[chunk]


@given(texts)
@example(FIXED)
@example(["ACT et CT"])
def test_no_token_gets_the_label_of_another(analyzer, text):
    store = Store()
    for chunk in chunks([paragraph.replace("\u0301", "c") for paragraph in text]):
        tokens = list(analyzer.analyse(chunk, store)["tokens"])
        assert [token.label for token in tokens] == [token.text for token in tokens]


@settings(max_examples=40)
@given(texts)
def test_the_cache_of_forms_changes_nothing(analyzer, text):
    store = Store()
    store.cache_forms = False
    uncached = [everything(analyzer.analyse(chunk, store)) for chunk in chunks(text)]
    assert uncached == each_alone(analyzer, text)


@pytest.fixture(scope="module")
def variants(analyzer):
    """The analyzer with batches, with tiny stores, from the compile cache and from bytes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUMO_MAX_ITEMS", "60")
        forgetful = sumo.load(SCRIPT)
    saved = sumo.Analyzer.from_bytes(analyzer.to_bytes())
    return sumo.load(SCRIPT, together=True), forgetful, sumo.load(SCRIPT), saved


@settings(max_examples=40)
@given(texts)
@example(FIXED)
def test_batches_small_stores_and_saving_change_nothing(analyzer, variants, text):
    expected = each_alone(analyzer, text)
    for variant in variants:
        assert list(map(everything, variant.analyse_all(chunks(text)))) == expected


@settings(max_examples=5)
@given(st.lists(paragraphs, min_size=10, max_size=30))
def test_jobs_change_nothing(analyzer, text):
    alone = [analyzer.analyse(chunks([paragraph])[0], Store()) for paragraph in text]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parallel, "BATCH", 300)
        shared = list(analyzer.pipe(text, jobs=2))
    assert [d.to_json("all") for d in shared] == [d.to_json("all") for d in alone]


def with_hash_bits(bits, *arguments):
    environment = {**os.environ, "SUMO_HASH_BITS": str(bits)}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(("bits", "count"), [("", 400), (1, 2), (3, 8)])
def test_the_test_mode_cuts_the_hashes_of_both_tables(bits, count):
    code = """if True:
        from sumo.wfst.intern import hashes
        found = [hashes(a, b) for a in range(20) for b in range(20)]
        print(*[len(set(column)) for column in zip(*found)])"""
    assert with_hash_bits(bits, "-c", code).stdout.split() == [str(count)] * 2


def test_a_bad_number_of_bits_is_refused():
    assert "from 1 to 24, not 'few'" in with_hash_bits("few", "-c", "import sumo.wfst.fst").stderr


def test_hashes_of_one_bit_change_nothing(cli, tmp_path, monkeypatch):
    text = tmp_path / "text.txt"
    spellings = [a + b + c for a in "abcAB" for b in ("", *"abc") for c in ("", *"abcxy")]
    text.write_text("\n\n".join([*FIXED, *(" ".join(spellings[n::17]) for n in range(17))]))
    arguments = "run", SCRIPT, text, "--format", "sumo"
    expected = cli(*arguments).stdout
    # So that the script is compiled with such hashes too.
    monkeypatch.setenv("SUMO_CACHE_DIR", str(tmp_path / "cache"))
    assert with_hash_bits(1, "-m", "sumo", *arguments).stdout == expected != ""
