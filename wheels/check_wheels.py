"""Checks what the wheels hold, and that each Python can install its own with no compiler.

    python wheels/check_wheels.py [--folder dist] [PYTHON ...]

Each is installed in a new environment outside the checkout, where `installed.py` tries it.
"""

import argparse
import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from zipfile import ZipFile

ROOT = Path(__file__).resolve().parents[1]
KERNEL_MARK = b"# distutils: language = c++"
KERNEL = re.compile(r"(.*)\.[\w-]+\.(?:so|pyd)")
METADATA = re.compile(r"[^/]+\.(?:dist|egg)-info/.*|PKG-INFO|setup\.cfg")


def tracked() -> set[str]:
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    return set(listed.split("\0")) - {""}


def wheel_faults(files: dict[str, bytes], sources: set[str]) -> list[str]:
    """A wheel holds the package, the grammars, a binary for each kernel, and nothing else."""
    wanted = {name for name in sources if name.startswith("sumo/") and not name.endswith(".pxd")}
    wanted |= {f"sumo/{name}" for name in sources if name.startswith("grammars/")}
    kernels = {name for name, data in files.items() if data.startswith(KERNEL_MARK)}
    binaries = {f"{found[1]}.py": name for name in files if (found := KERNEL.fullmatch(name))}
    return [
        *(f"{name} is missing" for name in sorted(wanted - files.keys())),
        *(f"{name} is not compiled" for name in sorted(kernels - binaries.keys())),
        *strays(files, wanted | {binaries[name] for name in kernels & binaries.keys()}),
    ]


def strays(files: dict[str, bytes], allowed: set[str]) -> list[str]:
    """Files that should not be there, and paths of the machine that made them."""
    folders = [ROOT, Path.home(), Path(sys.base_prefix), Path(gettempdir())]
    paths = [f"{folder}{os.sep}".encode() for folder in folders if folder.name]
    unknown = (name for name in files if name not in allowed and not METADATA.fullmatch(name))
    return [f"{name} is a stray file" for name in unknown] + [
        f"{name} holds the path {path.decode()}"
        for name, data in files.items()
        for path in paths
        if path in data and re.search(rb"(?<![\w/])" + re.escape(path), data)
    ]


def faults_of(archive: Path) -> list[str]:
    if archive.suffix == ".whl":
        with ZipFile(archive) as wheel:
            names = [name for name in wheel.namelist() if not name.endswith("/")]
            return wheel_faults({name: wheel.read(name) for name in names}, tracked())
    with tarfile.open(archive) as source:
        members = [(m.name, source.extractfile(m)) for m in source.getmembers()]
        files = {name.partition("/")[2]: file.read() for name, file in members if file}
    return strays(files, tracked())


def try_install(python: str, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"CC": "false", "CXX": "false"}
    with TemporaryDirectory() as scratch:

        def run(*command: str | Path) -> None:
            subprocess.run(command, cwd=scratch, env=environment, check=True)

        subprocess.run([python, "-m", "venv", "--without-pip", scratch], check=True)
        own = Path(scratch, "Scripts/python.exe" if os.name == "nt" else "bin/python")
        code = "import sys; print('cp%d%d' % sys.version_info[:2], end='')"
        tag = subprocess.check_output([own, "-c", code], encoding="ascii")
        if len(wheels := list(folder.glob(f"*-{tag}-*.whl"))) != 1:
            sys.exit(f"{folder} has {len(wheels)} wheels for {tag}, and should have one")
        pip = [sys.executable, "-m", "pip", "--python", own, "--quiet"]
        run(*pip, "install", "--only-binary", ":all:", wheels[0])
        run(own, ROOT / "wheels" / "installed.py")
        print(f"{wheels[0].name} installs and runs", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pythons", nargs="*", default=[sys.executable], metavar="PYTHON")
    parser.add_argument("--folder", type=Path, default=ROOT / "dist")
    options = parser.parse_args()
    archives = sorted([*options.folder.glob("*.whl"), *options.folder.glob("*.tar.gz")])
    if faults := [f"{path.name}: {fault}" for path in archives for fault in faults_of(path)]:
        sys.exit("\n".join(faults))
    for python in options.pythons:
        try_install(python, options.folder.resolve())


if __name__ == "__main__":
    main()
