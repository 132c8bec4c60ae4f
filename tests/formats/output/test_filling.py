import unicodedata

import pytest

import sumo

TREEBANK = """\
\ufeff# global.columns = ID FORM

# newdoc id = d1
# sent_id = s1
1 porte ?1 ?V _ Old=Yes 0 root 0:root SpacesAfter=\\s\\s|note=old
2-3 du _ _ _ _ _ _ _ _
2 de ?2 ?A _ _ 4 case _ _
3 le ?3 ?D _ _ 4 det _ _
3.1 nul nul X _ _ _ _ 1:dep _
4 Ada ?4 ?P _ _ 1 obj _ SpaceAfter=No
5 Byron ?5 ?P _ _ 4 flat _ _


1 du ?6 ?D _ _ _ _ _ _
2 pomme ?7 ?N _ _ _ _ _ _
"""


def tabbed(text):
    return "".join(
        line.replace(" ", "\t") if line[0].isdigit() else line for line in text.splitlines(True)
    )


@pytest.mark.parametrize(("end", "jobs"), [("\n", 1), ("\r\n", 2)])
def test_only_the_chosen_column_changes(cli, toy_script, tmp_path, end, jobs):
    source = expected = tabbed(TREEBANK).replace("\n", end)
    (tmp_path / "t.conll").write_bytes(source.encode())
    # The second `du` is one word in the file, so its dearer reading is taken, which has no lemma.
    for number, lemma in enumerate(["porte", "de", "le", "Ada", "Byron", "_", "pomme"], 1):
        expected = expected.replace(f"?{number}", lemma)
    result = cli("run", toy_script, tmp_path / "t.conll", "--fill", "lemma", "--jobs", jobs)
    assert (result.stdout_bytes.decode(), result.stderr) == (expected, "")


def test_treebanks_that_are_written_end_to_end_stay_apart(cli, toy_script, tmp_path):
    row = tabbed("1 Oui Oui _ _ _ _ _ _ _")
    (path := tmp_path / "t.txt").write_text(f"\ufeff{row}")
    result = cli("run", toy_script, path, path, "--fill", "lemma")
    assert result.stdout == f"\ufeff{row}\n\n{row}"


def test_other_columns_and_a_tree_where_there_is_none(cli, toy_script):
    options = "--input-format", "conllu", "--fill", "UPOS,feats,misc", "--flat-tree"
    lines = cli("run", toy_script, *options, input=tabbed(TREEBANK)).stdout.replace("\t", " ")
    assert "1 porte ?1 NOUN _ Gender=Fem 0 root 0:root SpacesAfter=\\s\\s|note=a\\pb\n" in lines
    assert "2-3 du _ _ _ _ _ _ _ Vform=delə\n" in lines and "3.1 nul nul X" in lines
    assert "1 obj _ SpaceAfter=No|NER=B-PER\n5 Byron ?5 X _ _ 4 flat _ NER=I-PER\n" in lines
    assert lines.endswith("1 du ?6 DET _ _ 0 root _ _\n2 pomme ?7 X _ _ 1 dep _ _\n")


def test_words_that_the_grammar_does_not_find_are_blanked_with_a_warning(toy, tmp_path):
    rows = ["1-2 au _ _", "1 à old ADP", "2 le old DET", "3 pomme x X", "4 de x X", "5 terre x X"]
    (tmp_path / "t.conllu").write_text(tabbed("".join(f"{row} _ _ _ _ _ _\n" for row in rows)))
    (doc,) = toy.read(tmp_path / "t.conllu")
    with pytest.warns(sumo.SumoWarning, match="no reading fits 'à', 'le', whose"):
        lines = doc.to_conllu(fill=["lemma"]).splitlines()
    assert [line.split("\t")[2] for line in lines[1:-1]] == ["_", "_", "pomme", "de", "terre"]


def test_the_official_scorer_takes_a_flat_tree(toy, tmp_path):
    udeval = pytest.importorskip("udtools.udeval")
    path = tmp_path / "out.conllu"
    path.write_text(toy("Ada porte du pain. Oui").to_conllu(flat_tree=True), encoding="utf-8")
    parsed = udeval.load_conllu_file(str(path))
    assert udeval.evaluate(parsed, parsed)["LAS"].correct == 7


def test_a_label_that_is_a_mark_does_not_compose_with_the_token_before(tmp_path):
    (tmp_path / "s.sumo").write_text("""
        grammar words { . -> . }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words).map(wide); }
        defun wide(i : item) { if (i.str == "\uff9e") then { i.str = "\u3099"; } return i; }
        """)
    written = sumo.load(tmp_path / "s.sumo")("カ\uff9e").to_conllu()
    assert unicodedata.is_normalized("NFC", written) and "# text = カ\uff9e\n" in written
