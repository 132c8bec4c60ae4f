"""Compiles the kernels and ships `grammars/` inside the package.

Cython translates each kernel to C++, and the system's compiler builds that. The results are kept in
`build/kernels`, so that a later build or install compiles only the kernels that have changed.
"""

import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from copy import copy
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from threading import Lock

from Cython.Build import cythonize
from Cython.Build.Dependencies import create_dependency_tree
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

KERNEL_MARK = "# distutils: language = c++"
KEPT = Path("build", "kernels")
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
# Each process of Cython starts with this. It is text because, under pip, another process cannot
# import this file. Fewer garbage collections save a sixth of the time, and warnings below level 2
# would be printed for every forward reference in an annotation.
START_CYTHON = """
import gc, Cython.Compiler.Errors
gc.set_threshold(500_000)
Cython.Compiler.Errors.LEVEL = 2
"""

MSVC_FLAGS = "/w /utf-8 /std:c++17"
# The other flags are those of GCC and Clang. Fused multiply-adds would round weights differently
# on ARM, and so could break a tie differently.
FLAGS = "-pipe -w -g0 -fno-plt -fvisibility=hidden -ffp-contract=off -std=c++17"
USUAL = "-O2 -ftree-vectorize"
# Optimizing takes most of a build's time, so each kernel gets only as much as it gains by.
OPTIMIZATION = {
    # The innermost loops. Cython's error paths make a short function look too long for GCC to
    # inline, and higher limits take three times as long to compile. Clang ignores them.
    "-O3 -finline-limit=1500 --param=inline-unit-growth=300": [
        "sumo.doc.identify.apply",
        "sumo.doc.identify.lexicon_scan",
        "sumo.doc.matching.lazy_dfa",
        "sumo.wfst.intern",
    ],
    # The other loops over arcs and items gain most of that from a smaller rise.
    "-O2 -ftree-vectorize -finline-limit=400 --param=inline-unit-growth=200": [
        "sumo.doc.core.graph_builder",
        "sumo.doc.core.store",
        "sumo.doc.identify.contexts",
        "sumo.doc.identify.left_sides",
        "sumo.doc.identify.priority",
        "sumo.doc.identify.right_sides",
        "sumo.doc.matching.classifier",
        "sumo.doc.steps.model",
        "sumo.doc.steps.penalties",
        "sumo.doc.steps.surroundings",
        "sumo.doc.steps.terms",
    ],
    # These spend their time inside Python's own functions.
    "-O1": [
        "sumo.doc.core.step",
        "sumo.doc.lexicon.lexicon",
        "sumo.doc.steps.echoes",
        "sumo.formats.saved.packing",
        "sumo.formats.tables.inflector",
        "sumo.formats.tables.to_lexicon",
        "sumo.lang.interpreter.fast_nodes",
        "sumo.lang.interpreter.scope",
    ],
    # These only hand calls on to other kernels, and take about a thousandth of a run.
    "-Og": [
        "sumo.doc.document",
        "sumo.formats.output.writers",
        "sumo.lang.grammars.step_values",
        "sumo.lang.library.documents",
        "sumo.lang.library.graphs",
    ],
}
HEADERS = ["Python.h", "math.h", "algorithm", "ios", "stdexcept", "typeinfo", "utility", "vector"]


class BuildKernels(build_ext):
    """Builds one kernel on each core at a time, and reports each as it is done."""

    failure: BaseException | None = None

    def build_extensions(self) -> None:
        imports = create_dependency_tree()
        self.stale = {
            ext.name
            for ext in self.extensions
            if self.force
            or is_stale(self.kept(ext), ["setup.py", *imports.all_dependencies(ext.sources[0])])
        }
        self.done = count(1)
        self.parallel = int(self.parallel or min(os.cpu_count() or 1, 16))
        self.flags: dict[str, list[str]] = {}
        self.precompiling = Lock()
        if not getattr(self.compiler, "initialized", True):  # MSVC, whose threads would race to it
            self.compiler.initialize()
        # Cython is slow to start and cannot run in threads, so a few processes do all its work.
        spawn = get_context("spawn")
        with ProcessPoolExecutor(self.parallel, spawn, exec, (START_CYTHON,)) as self.translators:
            super().build_extensions()

    def kept(self, ext: Extension) -> Path:
        return KEPT / self.plat_name / self.get_ext_filename(ext.name)

    def flags_of(self, ext: Extension) -> list[str]:
        if self.compiler.compiler_type == "msvc":
            return MSVC_FLAGS.split()
        level = next((key for key, names in OPTIMIZATION.items() if ext.name in names), USUAL)
        with self.precompiling:
            if level not in self.flags:
                flags = f"{FLAGS} {level}".split()
                self.flags[level] = flags + self.precompile(f"prelude{len(self.flags)}", flags)
        return self.flags[level]

    def precompile(self, name: str, flags: list[str]) -> list[str]:
        """Parse the headers that every kernel includes. Returns the flags that use the result.

        Each level of optimization needs its own: GCC silently takes some settings from it.
        """
        header, source = (Path(self.build_temp, name + suffix) for suffix in (".h", ".cpp"))
        header.parent.mkdir(parents=True, exist_ok=True)
        lines = ["#define PY_SSIZE_T_CLEAN", *(f"#include <{each}>" for each in HEADERS), ""]
        for path in header, source:
            path.write_text("\n".join(lines))
        try:
            (parsed,) = self.compiler.compile(
                [str(source)],
                self.build_temp,
                debug=self.debug,
                extra_preargs=["-x", "c++-header"],
                extra_postargs=flags,
            )
        except CompileError:  # as when one build is for several architectures
            return []
        Path(parsed).replace(f"{header}.gch")
        return ["-include", str(header)]

    def build_extension(self, ext: Extension) -> None:
        """setuptools would report an error only after minutes of building all the other kernels."""
        if self.failure:
            raise self.failure
        try:
            self.build_kernel(ext)
        except BaseException as error:
            self.failure = error
            raise

    def build_kernel(self, ext: Extension) -> None:
        target = Path(self.get_ext_fullpath(ext.name))
        if ext.name not in self.stale:
            copy_whole(self.kept(ext), target)
            return
        options = {"build_dir": str(KEPT), "compiler_directives": DIRECTIVES, "quiet": True}
        (cpp,) = self.translators.submit(cythonize, ext.sources, force=True, **options).result()
        translated = copy(ext)
        translated.sources, translated.language = cpp.sources, "c++"
        translated.extra_compile_args = self.flags_of(ext)
        super().build_extension(translated)
        copy_whole(target, self.kept(ext))
        sys.stderr.write(f"[{next(self.done)}/{len(self.stale)}] compiled {ext.name}\n")


def is_stale(made: Path, sources: list[str]) -> bool:
    newest = max(Path(source).stat().st_mtime for source in sources)
    return not made.exists() or made.stat().st_mtime < newest


def copy_whole(source: Path, target: Path) -> None:
    """An interrupted build must not leave half a file that looks up to date."""
    target.parent.mkdir(parents=True, exist_ok=True)
    Path(shutil.copy2(source, f"{target}.partial")).replace(target)


def kernels() -> list[Extension]:
    """The slowest to compile come first, so that the cores finish together."""
    texts = {path: path.read_text(encoding="utf-8") for path in Path("sumo").rglob("*.py")}
    return [
        Extension(".".join(path.with_suffix("").parts), [str(path)])
        for path in sorted(texts, key=lambda path: (-len(texts[path]), path))
        if texts[path].startswith(KERNEL_MARK)
    ]


def grammar_packages() -> list[str]:
    folders = [Path("grammars"), *(p for p in Path("grammars").rglob("*") if p.is_dir())]
    return [".".join(("sumo", *folder.parts)) for folder in folders]


if __name__ == "__main__":
    data = [*grammar_packages(), "sumo.view.web.static"]
    setup(
        packages=find_packages(include=["sumo", "sumo.*"]) + data,
        package_dir={"sumo": "sumo", "sumo.grammars": "grammars"},
        package_data={"": ["*.lark", "py.typed"], **{name: ["*"] for name in data}},
        exclude_package_data={"": ["*.pxd", "*.sumoc"]},
        ext_modules=kernels(),
        cmdclass={"build_ext": BuildKernels},
    )
