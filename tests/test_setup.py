"""The build's own tables, and the check of wheels."""

import os
import runpy
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_each_module_with_its_own_optimization_is_a_kernel(monkeypatch):
    monkeypatch.chdir(ROOT)
    setup = runpy.run_path("setup.py")
    named = [name for names in setup["OPTIMIZATION"].values() for name in names]
    assert len(named) == len(set(named))
    assert set(named) <= {kernel.name for kernel in setup["kernels"]()}


def test_every_dependency_has_a_lower_bound():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    lists = [settings["build-system"]["requires"], project["dependencies"]]
    lists += project["optional-dependencies"].values()
    others = [each for own in lists for each in own if not each.startswith(project["name"])]
    assert [each for each in others if ">=" not in each] == []


def test_the_check_of_wheels_finds_each_kind_of_fault():
    check = runpy.run_path(str(ROOT / "wheels/check_wheels.py"))
    sources = {"sumo/k.py", "sumo/k.pxd", "grammars/a/a.sumo", "README.md"}
    whole = {
        "sumo/k.py": check["KERNEL_MARK"],
        "sumo/k.cpython-311-x86_64-linux-gnu.so": b"",
        "sumo/grammars/a/a.sumo": b"",
        "sumo_segmenter-1.dist-info/RECORD": b"",
    }
    assert check["wheel_faults"](whole, sources) == []
    faulty = {"sumo/k.py": check["KERNEL_MARK"], "sumo/old.pyc": b"\0%s" % bytes(ROOT / "sumo")}
    assert check["wheel_faults"](faulty, sources)[:4] == [
        "sumo/grammars/a/a.sumo is missing",
        "sumo/k.py is not compiled",
        "sumo/old.pyc is a stray file",
        f"sumo/old.pyc holds the path {ROOT}{os.sep}",
    ]
