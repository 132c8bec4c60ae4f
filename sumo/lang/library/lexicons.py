"""Built-ins that build and consult lexicons."""

from typing import Any

from sumo.doc.lexicon.lexicon import Entry, Lexicon
from sumo.doc.lexicon.transducer_lexicon import Analysed, TransducerLexicon
from sumo.errors import ScriptError
from sumo.formats.tables.table import Table, cell_of
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.item_patterns import attribute_values
from sumo.lang.interpreter.types import Members
from sumo.lang.library.tables import checked_options, fields_of
from sumo.wfst.machine import Machine


def _name(lexicon: Lexicon | TransducerLexicon, name: str) -> None:
    lexicon.name = lexicon.name or name


def _listed(lexicon: Lexicon | TransducerLexicon) -> Lexicon:
    if isinstance(lexicon, TransducerLexicon):
        raise ScriptError(
            "this lexicon is made of a transducer, so it can be looked up but not listed",
            "Use the transducer itself: lookdown(T, analysis), table(T), or a side of it, $T,l.",
        )
    return lexicon


LEXICON = Members(pattern=lambda lexicon: _listed(lexicon).dictionary.machine(), named=_name)


@builtin("table", "struct?", returns="lexicon", site=True)
def lexicon(site: Site, table: Table, options: dict[str, Any] | None = None) -> Lexicon:
    """Compile a table into a lexicon. The column `form` is the key, and `weight` the weight."""
    from sumo.formats.tables import to_lexicon

    settings = checked_options(options, edits="array string", name="string")
    site.progress(f"compiling a lexicon of {table.size:,} rows")
    return to_lexicon.lexicon(table, **settings, place=site.place)


@builtin("wfst", "table?", "struct?", returns="lexicon", site=True)
def lexicon_(
    site: Site, machine: Machine, tags: Table | None = None, options: dict[str, Any] | None = None
) -> TransducerLexicon:
    """Make a lexicon of a morphological transducer. The table says what its tags mean."""
    from sumo.formats.transducers.tag_tables import transducer_lexicon

    settings = checked_options(options, spelling="string", name="string")
    return transducer_lexicon(machine, tags, **settings, place=site.place)


@builtin("wfst", "struct", returns="lexicon", site=True)
def lexicon__(site: Site, machine: Machine, options: dict[str, Any]) -> TransducerLexicon:
    """Make a lexicon of a morphological transducer, with no table of tags."""
    return lexicon_(site, machine, None, options)


@builtin("table", "struct|wfst", "struct?", returns="table", site=True)
def inflect(
    site: Site,
    table: Table,
    paradigms: dict[str, Any] | Machine,
    operators: dict[str, Any] | None = None,
) -> Table:
    """The table of all the forms that the paradigms make of a table of lemmas."""
    from sumo.formats.tables.paradigms import inflect

    site.progress(f"inflecting {table.size:,} lemmas")
    if isinstance(paradigms, dict):
        paradigms = fields_of(paradigms, "wfst")
    return inflect(table, paradigms, fields_of(operators or {}, "wfst"))


def _struct(entry: Entry) -> dict[str, Any]:
    attrs = {name: cell_of(values) for name, values in entry.attrs}
    return {"form": entry.form, **attrs, "weight": entry.weight}


def _analysed(form: str, reading: Analysed) -> dict[str, Any]:
    words = [{name: cell_of(word[name]) for name in sorted(word)} for word in reading.words]
    attrs = words[0] if len(words) == 1 else {"words": words}
    return {"form": form, "analysis": reading.analysis, **attrs, "weight": reading.weight}


@builtin("lexicon", "string", returns="array struct")
def lookup(lexicon: Lexicon | TransducerLexicon, form: str) -> list[dict[str, Any]]:
    """The entries that a lexicon has for a form."""
    if isinstance(lexicon, TransducerLexicon):
        return [_analysed(form, reading) for reading in lexicon.lookup(form)]
    return list(map(_struct, lexicon.lookup(form)))


@builtin("lexicon", "struct", returns="array struct")
def generate(lexicon: Lexicon, attrs: dict[str, Any]) -> list[dict[str, Any]]:
    """The entries that have one of the given values for each attribute."""
    wanted = {name: attribute_values(value) for name, value in attrs.items() if value is not None}
    return list(map(_struct, _listed(lexicon).generate(wanted)))


def _merged(site: Site, small: Lexicon, large: Lexicon, keeps: str) -> Lexicon:
    from sumo.doc.lexicon.merging import merged

    return merged(_listed(small), _listed(large), keeps, site.place)


@builtin("lexicon", "lexicon", returns="lexicon", site=True)
def prefer(site: Site, first: Lexicon, second: Lexicon) -> Lexicon:
    """A lexicon of the first's entries, and the second's for the forms that the first lacks."""
    return _merged(site, first, second, "first")


@builtin("lexicon", "lexicon", returns="lexicon", site=True)
def concat(site: Site, first: Lexicon, second: Lexicon) -> Lexicon:
    """A lexicon with the entries of both, those of the first coming first."""
    return _merged(site, first, second, "both")


@builtin("lexicon", "lexicon", returns="lexicon", site=True)
def without(site: Site, whole: Lexicon, unwanted: Lexicon) -> Lexicon:
    """A lexicon without the forms that another one has."""
    return _merged(site, unwanted, whole, "none")


@builtin("lexicon", returns="table")
def table(lexicon: Lexicon) -> Table:
    """The table of all the entries of a lexicon."""
    return Table.of(map(_struct, _listed(lexicon)))


@builtin("lexicon", returns="struct")
def sizes(lexicon: Lexicon | TransducerLexicon) -> dict[str, int]:
    """The sizes of a lexicon, such as its numbers of states and arcs."""
    return lexicon.sizes()
