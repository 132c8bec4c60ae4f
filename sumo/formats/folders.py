"""The folder where Sumo keeps what it can make again."""

import os
import sys
from pathlib import Path

NAME = "sumo-segmenter"


def cache_folder() -> Path:
    if chosen := os.environ.get("SUMO_CACHE_DIR"):
        return Path(chosen)
    if sys.platform == "linux":
        # What platformdirs gives, whose import would take a tenth of a warm start.
        home = os.environ.get("XDG_CACHE_HOME", "").strip() or os.path.expanduser("~/.cache")  # noqa: PTH111
        return Path(home, NAME)
    from platformdirs import user_cache_path

    return user_cache_path(NAME, appauthor=False)
