import copy
import os
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import sumo
from sumo.running import parallel

TEXTS = [f"Ada Byron porte {'du ' * (n % 4)}mot{'x' * n}.\n\nOui {n}" for n in range(40)]


def script(tmp_path, body, top=""):
    path = tmp_path / "script.sumo"
    path.write_text(f"{top}\ndefun main(S : sumo) {{ {body} }}")
    return path


def test_several_paragraphs_are_one_document(toy):
    text = "\nLa porte\n\n\ndu pain\n"
    doc = toy(text)
    assert doc.text == text == "".join(item.label for item in doc["characters"].best())
    assert [(w.label, w.text) for w in doc["words"].best()] == [
        ("La", "La"),
        ("porte", "porte"),
        ("de", "du"),
        ("le", "du"),
        ("pain", "pain"),
    ]
    assert [[w.label for w in s.children()] for s in doc["sentences"].best()][1][-1] == "pain"
    assert [item.text for item in doc["words"].best()[2].children()] == ["du"]
    assert len(doc["words"].paths(9)) == 4 and doc["words"].best()[1].origin.place.line > 1
    assert doc["words"].to_networkx().number_of_edges() == len(doc["words"])


@pytest.mark.parametrize("text", ["", " \n"])
def test_an_empty_text_has_empty_levels(toy, text):
    with warnings.catch_warnings(action="error"):
        assert toy(text)["words"].best() == [] and toy(text).to_conllu() == ""


def test_a_copy_of_a_level_can_be_changed_apart(toy):
    level = toy("du pain")["words"]
    copied = copy.copy(level)
    copied.name = "other"
    assert (level.name, copied.graph, copied.document) == ("words", level.graph, level.document)


def test_parameters(toy_script):
    assert sumo.load(toy_script, unknown="PROPN")("zut")["words"].best()[0]["upos"] == "PROPN"
    with pytest.raises(sumo.ScriptError, match="no parameter 'nope'"):
        sumo.load(toy_script, nope=1)


def test_host_functions_are_called_afresh(tmp_path):
    seen = []
    path = script(tmp_path, "note(word);", "word = ask();")
    for answer in "first", "second":
        sumo.load(path, functions={"ask": lambda a=answer: a, "note": seen.append})("x")
    assert seen == ["first", "second"]


def test_pickles_are_small_and_give_the_same_analysis(toy):
    data = pickle.dumps(toy)
    doc = pickle.loads(data)(TEXTS[3])
    assert len(data) < 500 and pickle.loads(data) is pickle.loads(data)
    assert pickle.loads(pickle.dumps(doc)).to_sumo() == toy(TEXTS[3]).to_sumo()


def test_threads_jobs_and_small_stores_change_nothing(toy, toy_script, monkeypatch):
    expected = [toy(text).to_json("all") for text in TEXTS]
    monkeypatch.setenv("SUMO_MAX_ITEMS", "60")
    monkeypatch.setattr(parallel, "BATCH", 300)
    small = sumo.load(toy_script)
    assert len({id(doc.chunks[0].store) for doc in list(small.pipe(TEXTS))}) > 3
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda text: small(text).to_json("all"), TEXTS)) == expected
    assert [doc.to_json("all") for doc in small.pipe(iter(TEXTS), jobs=2)] == expected


def test_a_dead_worker_is_an_error(tmp_path):
    analyzer = sumo.load(script(tmp_path, "die();"), functions={"die": lambda: os._exit(1)})
    with pytest.raises(sumo.SumoError, match="worker process died"):
        list(analyzer.pipe(["a"], jobs=2))


def test_an_empty_level_names_the_first_uncovered_position(tmp_path):
    top = r"grammar g { \p{L} | \n -> . }"
    analyzer = sumo.load(script(tmp_path, 'S.level["words"].graph = apply(S.level[1], g);', top))
    with pytest.warns(sumo.SumoWarning, match="<text>:4:2: level 'words' is empty.* 7, '!e'"):
        doc = analyzer("ab\n\nc\nd!e")
    assert [word.label for word in doc["words"].best()] == ["a", "b"]


def test_a_graph_of_another_chunk_is_refused(tmp_path):
    path = script(
        tmp_path, "push(kept, S.level[1].graph); S.level[2].graph = kept[1];", "kept = [];"
    )
    with pytest.raises(sumo.ScriptError, match="<text>:3:1: .* graph of another text"):
        sumo.load(path)("abc\n\na")


def test_a_saved_analyzer_needs_no_sources(toy, tmp_path):
    toy.save(tmp_path / "toy.sumoc")
    assert sumo.load(tmp_path / "toy.sumoc")(TEXTS[1]).to_sumo() == toy(TEXTS[1]).to_sumo()
    with pytest.raises(sumo.InputError, match="parameters are fixed"):
        sumo.load(tmp_path / "toy.sumoc", unknown="Y")


BATCHED = """
param together = true;
option batch = together;
grammar words { \\p{L}+ ->@ . , . -> 0 }
defun main(S : sumo) {
    if (S.text == "skip") then { return }
    S.level["words"].graph = apply(S.level[1], words);
    if (S.text == "bad") then { abort "a bad chunk" }
}
"""


def test_a_batch_gives_what_chunks_give_alone(cli, tmp_path):
    script = tmp_path / "batched.sumo"
    script.write_text(BATCHED)
    text = "\n\n".join(["one two", "skip", "three " * 3000, "four", "bad", "never"])
    together, alone = (
        cli("run", script, "--format", "json", "--set", f"together={on}", input=text)
        for on in ("true", "false")
    )
    assert (together.stdout, together.stderr) == (alone.stdout, alone.stderr)
    assert len(together.stdout.splitlines()) == 4
    assert "a bad chunk" in together.stderr
    assert "<stdin>:9:1" in together.stderr


def test_an_exit_in_a_batch_keeps_the_chunks_before_it(cli, tmp_path):
    script = tmp_path / "batched.sumo"
    script.write_text(BATCHED.replace('abort "a bad chunk"', "exit"))
    result = cli("run", script, input="one\n\nbad\n\nnever")
    assert (result.exit_code, result.stdout.split()) == (0, ["0-3", "one", "one"])


def test_an_imported_main_leaves_out_no_level_that_its_caller_may_read(cli, tmp_path):
    (tmp_path / "inner.sumo").write_text(
        """defun main(S : sumo) {
            if (wanted(S, "notes")) then { S.level["notes"].graph = S.level[1].graph }
        }"""
    )
    (tmp_path / "outer.sumo").write_text(
        """import "inner.sumo" as inner;
        defun main(S : sumo) { inner.main(S); print(has(S, "notes")); }"""
    )
    assert cli("run", tmp_path / "outer.sumo", input="a").stdout.startswith("true")


def test_main_may_leave_out_a_level_that_the_output_does_not_show(cli, tmp_path):
    script = tmp_path / "wanted.sumo"
    script.write_text('defun main(S : sumo) { print(wanted(S, "notes"), wanted(S, "words")); }')

    def told(*options):
        return cli("run", script, *options, input="a").stdout.splitlines()[0].replace(" ", "")

    assert told("--format", "conllu") == "falsetrue"
    assert told("--format", "json") == "truetrue"
    assert told("--format", "json", "--level", "notes") == "truefalse"


def test_main_is_told_whether_other_paths_than_the_best_will_be_read(cli, tmp_path):
    path = script(tmp_path, 'print(wanted(S, "rivals"));')
    assert cli("run", path, input="a").stdout.startswith("false")
    assert cli("run", path, "--readings", "2", input="a").stdout.startswith("true")
    assert cli("run", path, "--format", "sumo", input="a").stdout.startswith("true")
