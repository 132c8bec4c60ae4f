import shutil
from pathlib import Path

import pytest

import sumo


@pytest.fixture(scope="session")
def garden_script():
    return Path(__file__).with_name("garden.sumo")


@pytest.fixture(scope="session")
def garden(garden_script, private_cache):
    return sumo.load(garden_script)


@pytest.fixture(scope="session")
def line_of(garden_script):
    lines = garden_script.read_text(encoding="utf-8").splitlines()
    return lambda text: next(n for n, line in enumerate(lines, 1) if text in line)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, garden_script):
    """A grammar that a test may edit, and two texts."""
    folder = tmp_path_factory.mktemp("served")
    for suffix in ".sumo", ".weights":
        shutil.copy(garden_script.with_suffix(suffix), folder)
    lines = (f"we plant the rose {n} <b>times</b> in a long and narrow garden." for n in range(30))
    (folder / "roses.txt").write_text("\n".join(lines))
    (folder / "other.txt").write_text("=1+1 the plant. " * 100)
    return folder
