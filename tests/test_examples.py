"""Each script of examples/ prints what its .out file holds. An analyzer reads its .txt file."""

from pathlib import Path

import pytest

from sumo.lang.checker import check_script

EXAMPLES = sorted(Path(__file__).parent.parent.glob("examples/*.sumo"))


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda script: script.stem)
def test_example(script, cli, tmp_path, monkeypatch):
    if '"arabic/' in script.read_text(encoding="utf-8"):
        pytest.importorskip("arramooz", reason="needs the extra `arabic`")
    monkeypatch.chdir(tmp_path)
    text = script.with_suffix(".txt")
    result = cli("run", script, *[text] * text.exists())
    assert result.output == script.with_suffix(".out").read_text(encoding="utf-8")
    assert result.exit_code == 0 and not check_script(script)
