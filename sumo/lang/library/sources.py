"""Built-ins that find and read lexical data."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sumo import wfst
from sumo.formats.tables import operations
from sumo.formats.tables.table import Table
from sumo.formats.tables.text_files import LIKELY
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.library.tables import checked_options
from sumo.wfst.machine import Machine

PATHS = "string|array string"
Paths = str | list[str]
Options = dict[str, Any] | None


@builtin("string", "string", returns="string", site=True)
def package_file(site: Site, distribution: str, name: str) -> str:
    """The path of a file of an installed Python package, found by how the path ends."""
    from sumo.formats.tables import packages

    site.depend(path := packages.package_file(distribution, name))
    return str(path)


@builtin("string", "string", returns="array string", site=True)
def package_files(site: Site, distribution: str, pattern: str) -> list[str]:
    """The sorted paths of the files of an installed Python package that match a wildcard."""
    from sumo.formats.tables import packages

    paths = packages.package_files(distribution, pattern)
    for path in paths:
        site.depend(path)
    return list(map(str, paths))


def _inputs(site: Site, paths: Paths) -> list[Any]:
    """An empty name is no file, so that a parameter can name one or none."""
    names = [paths] if isinstance(paths, str) else paths
    found = [site.input(name) for name in names if name]
    if found:
        site.progress(f"reading {found[0]}")
    return found


def _text_options(site: Site, options: Options, **kinds: str) -> dict[str, Any]:
    likely = site.runtime.options.get("encodings") or LIKELY
    return {"likely": likely, **checked_options(options, encoding="string", **kinds)}


def _read(site: Site, paths: Paths, reader: Callable[[Any], Table]) -> Table:
    return operations.concat([reader(path) for path in _inputs(site, paths)])


@builtin(PATHS, "struct?", returns="table", site=True)
def read_words(site: Site, paths: Paths, options: Options = None) -> Table:
    """Read a list of words or phrases, one on each line, each perhaps with a cost."""
    from sumo.formats.tables import words

    settings = _text_options(site, options, comment="string", separator="string", sheet="string")
    return _read(site, paths, partial(words.read_words, **settings))


@builtin(PATHS, "struct?", returns="table", site=True)
def read_table(site: Site, paths: Paths, options: Options = None) -> Table:
    """Read a table from a TSV or CSV file, or from an `.xlsx` workbook."""
    from sumo.formats.tables import delimited

    kinds = dict.fromkeys(["comment", "separator", "heading", "split", "sheet"], "string")
    settings = _text_options(site, options, columns="array string", numbers="array string", **kinds)
    return _read(site, paths, partial(delimited.read_table, **settings))


@builtin(PATHS, "struct?", returns="table", site=True)
def read_dela(site: Site, paths: Paths, options: Options = None) -> Table:
    """Read a dictionary of inflected forms in the DELAF format."""
    from sumo.formats.tables import dela

    return _read(site, paths, partial(dela.read_dela, **_text_options(site, options)))


@builtin(PATHS, "string", "string|number...", returns="table", site=True)
def read_sqlite(site: Site, paths: Paths, query: str, *parameters: str | float) -> Table:
    """Run one `SELECT` on an SQLite file. Further arguments take the places of its `?` marks."""
    from sumo.formats.tables import sqlite

    return _read(site, paths, partial(sqlite.read_sqlite, query=query, parameters=parameters))


@builtin(PATHS, "string?", "struct?", returns="table", site=True)
def read_data(site: Site, paths: Paths, name: str = "", options: Options = None) -> Table:
    """Read a list or a mapping from JSON, a Python module or a pickle, without running any code."""
    from sumo.formats.tables import package_data

    settings = checked_options(options, keys="array string", columns="array string")
    found = _inputs(site, paths)
    return package_data.read_data(found, name, **settings) if found else Table.of([])


@builtin("string", "struct?", returns="wfst", site=True)
def read_lexc(site: Site, path: str, options: Options = None) -> Machine:
    """Compile a lexc file into a transducer from analyses to forms."""
    from sumo.formats.lexc import read_lexc
    from sumo.formats.transducers.reading import in_semiring

    machine = read_lexc(site.input(path), **_text_options(site, options))
    return in_semiring(machine, wfst.semiring(site.runtime.semiring))


@builtin("string", "string|struct?", returns="wfst", site=True)
def read_wfst(site: Site, path: str, options: Options | str = None) -> Machine:
    """Read a machine from a file: Sumo's own, AT&T text, lexc, foma's or HFST's `.hfstol`.

    A string in place of the options is the path of a symbol table.
    """
    from sumo.formats.transducers.reading import read_transducer

    given = {"symbols": options} if isinstance(options, str) else options
    kinds = dict.fromkeys(["symbols", "lower_symbols", "epsilon"], "string")
    settings = _text_options(site, given, **kinds)
    for table in settings.keys() & {"symbols", "lower_symbols"}:
        settings[table] = site.input(settings[table])
    return read_transducer(site.input(path), wfst.semiring(site.runtime.semiring), **settings)
