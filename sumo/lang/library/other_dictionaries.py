"""The built-in that reads dictionaries written for other tools."""

from typing import Any

from sumo.formats.tables import operations
from sumo.formats.tables.table import Table
from sumo.formats.tables.text_files import LIKELY
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.library.tables import checked_options


@builtin("string|array string", "struct?", returns="table", site=True)
def read_dictionary(
    site: Site, paths: str | list[str], options: dict[str, Any] | None = None
) -> Table:
    """Read a dictionary of UniMorph, Hunspell, jieba, MeCab or Janome, or else a plain table."""
    from sumo.formats.tables import user_dictionaries

    kinds = dict.fromkeys(["encoding", "format", "expect", "sheet"], "string")
    settings = checked_options(options, columns="array string", extra="array string", **kinds)
    settings["likely"] = site.runtime.options.get("encodings") or LIKELY
    tables = []
    for name in filter(None, [paths] if isinstance(paths, str) else paths):
        path = site.input(name)
        site.progress(f"reading {path}")
        tables.append(user_dictionaries.read_dictionary(path, site.input, **settings))
    return operations.concat(tables)
