"""Builds the source distribution, and from it a wheel for each Python that is named.

    python wheels/make_wheels.py [--jobs N] [--folder dist] [PYTHON ...]

On Linux the wheels are manylinux2014 (glibc 2.17), and `auditwheel` checks that.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
IS_GLIBC = platform.libc_ver()[0] == "glibc"
OLD_LINUX_FLAGS = "-D_GLIBCXX_USE_CXX11_ABI=0 -fno-sized-deallocation"


def run(*command: str | Path, **variables: str) -> None:
    # auditwheel looks for patchelf on the path.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, **variables}
    environment.pop("PYTHONPATH", None)
    if status := subprocess.run(command, env=environment).returncode:
        sys.exit(f"{' '.join(map(str, command))} failed with status {status}")


def source_distribution(scratch: Path) -> Path:
    # setuptools would keep every file that an earlier build listed there.
    (ROOT / "sumo_segmenter.egg-info" / "SOURCES.txt").unlink(missing_ok=True)
    run(sys.executable, "-m", "build", "--quiet", "--sdist", "--outdir", scratch, ROOT)
    return next(scratch.glob("*.tar.gz"))


def for_old_linux(scratch: Path) -> dict[str, str]:
    """The variables that make setuptools use only what old versions of Linux have."""
    compiler, source = os.environ.get("CXX", "g++"), ROOT / "wheels" / "old_linux.cpp"
    compiled = scratch / "old_linux.o"
    run(*compiler.split(), "-c", "-O2", "-fPIC", *OLD_LINUX_FLAGS.split(), source, "-o", compiled)
    # Python's own command for linking may write its folder into each kernel.
    linker = f"{compiler} -shared"
    return {
        "CPPFLAGS": OLD_LINUX_FLAGS,
        "LDFLAGS": f'"{compiled}" -s -Wl,--wrap=exp,--wrap=log,--as-needed',
        "LDSHARED": linker,
        "LDCXXSHARED": linker,
    }


def wheel(python: str, source: Path, scratch: Path, jobs: int) -> Path:
    settings = scratch / "setup.cfg"
    settings.write_text(f"[build_ext]\nparallel = {jobs}\n", encoding="utf-8")
    variables = {"DIST_EXTRA_CONFIG": str(settings), **(for_old_linux(scratch) if IS_GLIBC else {})}
    plain, repaired = scratch / "plain", scratch / "repaired"
    pip = [sys.executable, "-m", "pip", "--python", python, "--quiet", "--no-cache-dir"]
    run(*pip, "wheel", "--no-deps", "--wheel-dir", plain, source, **variables)
    (made,) = plain.iterdir()
    if not IS_GLIBC:
        return made
    tag = f"manylinux_2_17_{platform.machine()}"
    run(sys.executable, "-m", "auditwheel", "repair", "--plat", tag, "--wheel-dir", repaired, made)
    return next(repaired.iterdir())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pythons", nargs="*", default=[sys.executable], metavar="PYTHON")
    parser.add_argument("--folder", type=Path, default=ROOT / "dist")
    parser.add_argument("--jobs", type=int, default=0, help="by default, one for each core")
    options = parser.parse_args()
    pythons = [
        shutil.which(name) or parser.error(f"{name} is not found") for name in options.pythons
    ]
    options.folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as scratch:
        source = Path(shutil.copy(source_distribution(Path(scratch)), options.folder))
    print(source, flush=True)
    for python in pythons:
        print(f"Compiling the kernels for {python}. This takes a few minutes.", flush=True)
        with TemporaryDirectory() as scratch:
            made = wheel(python, source, Path(scratch), options.jobs)
            print(shutil.copy(made, options.folder), flush=True)


if __name__ == "__main__":
    main()
