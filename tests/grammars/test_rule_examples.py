"""The examples that stand beside the rules of the shipped grammars."""

import pytest

from sumo.errors import ScriptError
from sumo.lang import compile_script
from sumo.lang.shipped import shipped_folder
from sumo.lang.syntax import tree
from sumo.lang.syntax.parser import parse_script


@pytest.mark.parametrize("language", ["arabic", "english", "french", "thai"])
def test_each_negative_rule_has_a_reading_to_keep_and_one_to_lose(language):
    verbs = {}
    for path in (shipped_folder() / language).rglob("*.sumo"):
        text = path.read_text(encoding="utf-8")
        for block in parse_script(text, str(path)) if "forbid " in text else ():
            for rule in block.rules if isinstance(block, tree.Constraints) else ():
                verbs[block.name, rule.name] = {t.verb for t in block.tests if t.rule == rule.name}
    assert verbs
    assert [rule for rule, found in verbs.items() if not {"loses"} < found] == []


def test_a_wrong_example_of_a_rewrite_stops_the_script(tmp_path):
    script = tmp_path / "rule.sumo"
    start = 'import "std/examples.sumo"; $rule = a ->? b;'
    script.write_text(start + 'rewrites(rule, "ca", "cb ca");')
    compile_script(script)
    script.write_text(start + 'rewrites(rule, "ca", "cb");')
    with pytest.raises(ScriptError, match="rewrites ca as ca cb, not as cb"):
        compile_script(script)
