"""Each script of examples/ prints what its .out file holds. An analyzer reads its .txt file."""

from pathlib import Path

import pytest

from sumo.lang.checker import check_script

TESTS = Path(__file__).parent
EXAMPLES = sorted(TESTS.parent.glob("examples/*.sumo"))
# A few lemmas stand in for the Arabic dictionaries, which are an extra and slow to compile.
SETTINGS = {"mixed_text": ["--set", f"lemmas={TESTS / 'grammars/arabic_lemmas.tsv'}"]}


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda script: script.stem)
def test_example(script, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = script.with_suffix(".txt")
    result = cli("run", script, *[text] * text.exists(), *SETTINGS.get(script.stem, ()))
    assert result.output == script.with_suffix(".out").read_text(encoding="utf-8")
    assert result.exit_code == 0 and not check_script(script)
