import pytest

from sumo.lang import compile_script


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Writes a file into an empty working folder, and gives its name."""
    monkeypatch.chdir(tmp_path)

    def write(text, name="script.sumo"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return name

    return write


@pytest.fixture
def printed(script, capsys):
    """What a script prints."""

    def run(text, **settings):
        compile_script(script(text), **settings)
        return capsys.readouterr().out.removesuffix("\n")

    return run
