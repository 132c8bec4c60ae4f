import pytest

import sumo

SCRIPT = """
grammar words { " " -> 0 , \\p{L}+ ->@ . }
grammar names { mr . . -> .@type=PER , . inc -> .@type=ORG }
remember = echoes({person = regex(.@type=PER), firm = regex(.@type=ORG)});
defun main(S : sumo) {
    S.level["words"].graph = apply(best(rewrite(apply(S.level[1], words), names)), remember);
}
"""


def test_a_word_of_an_earlier_item_is_marked_within_its_chunk(tmp_path):
    (tmp_path / "echo.sumo").write_text(SCRIPT)
    for _ in "compiled", "from the cache":
        words = sumo.load(tmp_path / "echo.sumo")("lee mr al lee acme inc lee x acme\n\nlee")[
            "words"
        ]
        marks = [(w.get("person"), w.get("firm")) for w in words if "type" not in w]
        nothing = None, None
        assert marks == [nothing, ("mr al lee", None), nothing, (None, "acme inc"), nothing]


def test_a_source_is_a_pattern(tmp_path):
    (tmp_path / "echo.sumo").write_text('remember = echoes({person = "PER"});')
    with pytest.raises(sumo.ScriptError, match="person must be a pattern"):
        sumo.load(tmp_path / "echo.sumo")
