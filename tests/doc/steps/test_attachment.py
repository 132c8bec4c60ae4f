import sumo

SCRIPT = """
grammar cut {
    <un> -> un@{kind=prefix, sound=an}/1 ,, <do> -> do@{cat=V, sound=du} | do@cat=N/2 ,,
    <undo> -> undo@cat=N/5 ,, \\  -> 0
}
glue = attaching(regex(.@kind=prefix), ["sound"]);
defun main(S : sumo) {
    S.level["morphemes"].graph = apply(S.level[1], cut);
    S.level["words"].graph = apply(S.level["morphemes"], glue);
}
"""


def test_a_prefix_joins_each_item_after_it(tmp_path):
    (tmp_path / "glue.sumo").write_text(SCRIPT)
    words = sumo.load(tmp_path / "glue.sumo")("do undo un")["words"]
    found = {(w.label, w.start, w.end, w.weight, *sorted(w.attrs.items())) for w in words}
    assert found == {
        ("do", 0, 2, 0, ("cat", "V"), ("sound", "du")),
        ("do", 0, 2, 2, ("cat", "N")),
        ("undo", 3, 7, 1, ("cat", "V"), ("sound", "andu")),
        ("undo", 3, 7, 3, ("cat", "N")),
        ("undo", 3, 7, 5, ("cat", "N")),
        ("un", 8, 10, 1, ("kind", "prefix"), ("sound", "an")),
    }
    assert [part.label for part in words.best()[1].children()] == ["un", "do"]
