"""Compiles the kernels and ships `grammars/` inside the package."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNEL_MARK = "# distutils: language = c++"
FLAGS = ["-O3", "-g0", "-fno-plt", "-fvisibility=hidden", "-std=c++17"]
# Cython's error paths make a short function look long to GCC. Clang ignores these.
FLAGS += ["-finline-limit=1500", "--param=inline-unit-growth=300"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


def kernels() -> list[Extension]:
    flags = [] if os.name == "nt" else FLAGS
    return [
        Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=flags)
        for path in sorted(Path("sumo").rglob("*.py"))
        if path.read_text(encoding="utf-8").startswith(KERNEL_MARK)
    ]


def grammar_packages() -> list[str]:
    folders = [Path("grammars"), *(p for p in Path("grammars").rglob("*") if p.is_dir())]
    return [".".join(("sumo", *folder.parts)) for folder in folders]


if __name__ == "__main__":
    cores = os.cpu_count() or 1
    data = [*grammar_packages(), "sumo.view.web.static"]
    setup(
        packages=find_packages(include=["sumo", "sumo.*"]) + data,
        package_dir={"sumo": "sumo", "sumo.grammars": "grammars"},
        package_data={"": ["*.lark", "py.typed"], **{name: ["*"] for name in data}},
        ext_modules=cythonize(
            kernels(), build_dir="build/kernels", compiler_directives=DIRECTIVES, nthreads=cores
        ),
        options={"build_ext": {"parallel": cores}},
    )
