"""Where the shipped grammars are."""

import os
from pathlib import Path


def shipped_folder() -> Path:
    """The folder `grammars`: inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    inside = package / "grammars"
    return inside if inside.is_dir() else package.parent / "grammars"


def is_shipped(path: str | os.PathLike[str]) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(shipped_folder()))
