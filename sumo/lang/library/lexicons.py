"""Built-ins that build and consult lexicons."""

from typing import Any

from sumo.doc.lexicon.lexicon import Entry, Lexicon
from sumo.formats.tables.table import Table, cell_of
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.item_patterns import attribute_values
from sumo.lang.interpreter.types import Members
from sumo.lang.library.tables import checked_options, fields_of
from sumo.wfst.machine import Machine


def _name(lexicon: Lexicon, name: str) -> None:
    lexicon.name = lexicon.name or name


LEXICON = Members(pattern=lambda lexicon: lexicon.dictionary.machine(), named=_name)


@builtin("table", "struct?", returns="lexicon", site=True)
def lexicon(site: Site, table: Table, options: dict[str, Any] | None = None) -> Lexicon:
    from sumo.formats.tables import to_lexicon

    settings = checked_options(options, edits="array string", name="string")
    site.progress(f"compiling a lexicon of {table.size:,} rows")
    return to_lexicon.lexicon(table, **settings, place=site.place)


@builtin("table", "struct|wfst", "struct?", returns="table", site=True)
def inflect(
    site: Site,
    table: Table,
    paradigms: dict[str, Any] | Machine,
    operators: dict[str, Any] | None = None,
) -> Table:
    from sumo.formats.tables.paradigms import inflect

    site.progress(f"inflecting {table.size:,} lemmas")
    if isinstance(paradigms, dict):
        paradigms = fields_of(paradigms, "wfst")
    return inflect(table, paradigms, fields_of(operators or {}, "wfst"))


def _struct(entry: Entry) -> dict[str, Any]:
    attrs = {name: cell_of(values) for name, values in entry.attrs}
    return {"form": entry.form, **attrs, "weight": entry.weight}


@builtin("lexicon", "string", returns="array struct")
def lookup(lexicon: Lexicon, form: str) -> list[dict[str, Any]]:
    return list(map(_struct, lexicon.lookup(form)))


@builtin("lexicon", "struct", returns="array struct")
def generate(lexicon: Lexicon, attrs: dict[str, Any]) -> list[dict[str, Any]]:
    wanted = {name: attribute_values(value) for name, value in attrs.items() if value is not None}
    return list(map(_struct, lexicon.generate(wanted)))


@builtin("lexicon", returns="table")
def table(lexicon: Lexicon) -> Table:
    return Table.of(map(_struct, lexicon))


@builtin("lexicon", returns="struct")
def sizes(lexicon: Lexicon) -> dict[str, int]:
    return lexicon.sizes()
