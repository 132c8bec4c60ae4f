"""Finds the data files of installed distributions, without importing them."""

import csv
import re
from fnmatch import fnmatchcase
from importlib import metadata
from pathlib import Path, PurePosixPath

from sumo.errors import InputError

OURS = "sumo-segmenter"


class MissingPackage(InputError):
    """Printed without the script's line and calls, which would distract from what to install."""

    def __str__(self) -> str:
        return self.message


def package_file(distribution: str, name: str) -> Path:
    """The one file of a distribution whose path ends with `name`."""
    first, *others = package_files(distribution, re.sub(r"[*?[]", r"[\g<0>]", name))
    if others:
        raise InputError(
            f"the package {distribution} has several files called {name}",
            f"Give more of the path: there are {first} and {others[0]}.",
        )
    return first


def package_files(distribution: str, pattern: str) -> list[Path]:
    """The files whose paths end with `pattern`, which has the shell's wildcards, sorted."""
    try:
        installed = metadata.distribution(distribution)
    except (metadata.PackageNotFoundError, ValueError):
        raise MissingPackage(
            f"the package {distribution} is not installed; add it with: {_remedy(distribution)}"
        ) from None
    wanted = PurePosixPath(pattern).parts
    root = Path(str(installed.locate_file("")))
    found = [
        _located(root, parts)
        for parts in _listed(installed, root)
        if 0 < len(wanted) <= len(parts)
        and all(map(fnmatchcase, reversed(parts), reversed(wanted)))
    ]
    if not found or not all(path.is_file() for path in found):
        raise InputError(
            f"the package {distribution} {installed.version} has no file {pattern}",
            f"If it should, install it again: pip install --force-reinstall {distribution}",
        )
    return sorted(found)


def _listed(installed: metadata.Distribution, root: Path) -> list[tuple[str, ...]]:
    # `Distribution.files` leaves out the files that are not where they are listed.
    if record := installed.read_text("RECORD"):
        return [PurePosixPath(row[0]).parts for row in csv.reader(record.splitlines()) if row]
    # System packages come with no list of their files.
    tops = (installed.read_text("top_level.txt") or installed.name).split()
    return [path.relative_to(root).parts for top in tops for path in (root / top).rglob("*")]


def _located(root: Path, parts: tuple[str, ...]) -> Path:
    """`pip install --target` moves data files into the target folder, and does not record it."""
    moved = root.joinpath(*(part for part in parts if part != ".."))
    return moved if moved.is_file() else root.joinpath(*parts).resolve()


def _canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _remedy(distribution: str) -> str:
    """The command that installs a distribution: through our smallest extra that has it, if any."""
    try:
        requirements = metadata.requires(OURS) or []
    except metadata.PackageNotFoundError:
        requirements = []
    extras: dict[str, list[str]] = {}
    for requirement in requirements:
        if match := re.match(r"""([\w.-]+).*;.*\bextra\s*==\s*["']([\w.-]+)""", requirement):
            extras.setdefault(match[2], []).append(_canonical(match[1]))
    having = [extra for extra, names in extras.items() if _canonical(distribution) in names]
    if not having:
        return f"pip install {distribution}"
    return f"pip install '{OURS}[{min(having, key=lambda extra: len(extras[extra]))}]'"
