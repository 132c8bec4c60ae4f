"""The build's own tables."""

import runpy
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_each_module_with_its_own_optimization_is_a_kernel(monkeypatch):
    monkeypatch.chdir(ROOT)
    setup = runpy.run_path("setup.py")
    named = [name for names in setup["OPTIMIZATION"].values() for name in names]
    assert len(named) == len(set(named))
    assert set(named) <= {kernel.name for kernel in setup["kernels"]()}
