"""The things that can give the forms of a lemma: lexicons, tables and functions of a script."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from sumo.errors import Place, ScriptError
from sumo.formats.tables.table import text
from sumo.lang import Program
from sumo.lang.interpreter.types import describe, type_name

Attributes = dict[str, tuple[str, ...]]
Entries = Iterator[tuple[str, Attributes]]
Wanted = Mapping[str, Sequence[str]]


class Source:
    def entries(self, lemma: str, wanted: Wanted) -> Entries:
        """The forms of a lemma. Those without the `wanted` attributes may be left out."""
        raise NotImplementedError

    def lemmas_of(self, form: str) -> Iterable[str]:
        return ()

    def lemmas_near(self, lemma: str) -> Iterable[str]:
        """Some lemmas, among which are those that resemble this one."""
        return ()

    def meanings(self) -> list[Attributes]:
        """The attributes that a lemma can have, if its forms may be too many to list."""
        return []


class LexiconSource(Source):
    """In a list of words that has no lemmas, each form is its own."""

    def __init__(self, lexicon: Any) -> None:
        self.lexicon = lexicon

    @cached_property
    def index(self) -> Any:
        from sumo.doc.lexicon.value_index import ValueIndex

        return ValueIndex(self.lexicon, "lemma")

    def entries(self, lemma: str, wanted: Wanted) -> Entries:
        for form in self.index.forms(lemma) | {lemma}:
            for entry in self.lexicon.lookup(form):
                attrs = {"lemma": (form,), **dict(entry.attrs)}
                if lemma in attrs["lemma"]:
                    yield form, _with_feats(attrs)

    def lemmas_of(self, form: str) -> Iterable[str]:
        entries = self.lexicon.lookup(form)
        return [lemma for entry in entries for lemma in dict(entry.attrs).get("lemma", ())]

    def lemmas_near(self, lemma: str) -> Iterable[str]:
        return self.index.values() or [form for form, _ in self.lexicon.dictionary.items()]


class TransducerSource(Source):
    def __init__(self, lexicon: Any) -> None:
        self.lexicon = lexicon

    def _words(self, form: str) -> list[Attributes]:
        return [r.words[0] for r in self.lexicon.lookup(form) if len(r.words) == 1]

    def entries(self, lemma: str, wanted: Wanted) -> Entries:
        from sumo.doc.lexicon.inverse_lookup import spellings

        tagged = {name: wanted[name] for name in wanted if name not in ("lemma", "tags")}
        for form in spellings(self.lexicon, lemma, tagged):
            yield from ((form, w) for w in self._words(form) if w.get("lemma") == (lemma,))

    def lemmas_of(self, form: str) -> Iterable[str]:
        return [lemma for word in self._words(form) for lemma in word.get("lemma", ())]

    def lemmas_near(self, lemma: str) -> Iterable[str]:
        """A transducer cannot be listed, so the spellings within one edit are looked up."""
        letters = [letter for letter in self.lexicon.table.letters if letter.isalpha()][:200]
        forms = {lemma.lower(), lemma.capitalize()}
        for at in range(min(len(lemma), 40) + 1):
            head, tail = lemma[:at], lemma[at:]
            forms |= {head + tail[1:], head + tail[1::-1] + tail[2:]}
            forms |= {head + letter + rest for letter in letters for rest in (tail, tail[1:])}
        return [found for form in forms for found in self.lemmas_of(form)]

    def meanings(self) -> list[Attributes]:
        return [tag.attrs for tag in self.lexicon.tags]


class TableSource(Source):
    def __init__(self, table: Any) -> None:
        self.table = table

    def entries(self, lemma: str, wanted: Wanted) -> Entries:
        return _of_rows(self.table.matching("lemma", lemma), lemma)

    def lemmas_of(self, form: str) -> Iterable[str]:
        return map(text, filter(None, self.table.matching("form", form).column("lemma")))

    def lemmas_near(self, lemma: str) -> Iterable[str]:
        return _lemmas_in(self.table)


class FunctionSource(Source):
    def __init__(self, function: Any, lemmas: Any) -> None:
        self.function, self.lemmas = function, lemmas

    def entries(self, lemma: str, wanted: Wanted) -> Entries:
        rows = self.function(lemma)
        if type_name(rows) not in ("table", "array", "nil"):
            problem = f"{self.function.name} must give a table of forms, not {describe(rows)}"
            raise ScriptError(problem)
        return _of_rows(rows or (), lemma)

    def lemmas_near(self, lemma: str) -> Iterable[str]:
        return () if self.lemmas is None else _lemmas_in(self.lemmas)


def sources_of(program: Program) -> list[Source]:
    """Those that `option paradigms` names, or else the lexicons that `main` can reach."""
    if "paradigms" in program.options:
        given = program.options["paradigms"]
        return [
            _source(value, program) for value in (given if isinstance(given, list) else [given])
        ]
    found = [_source(value, program) for value in program.values() if type_name(value) == "lexicon"]
    # A list of abbreviations or prefixes is of no use beside a real lexicon.
    return [s for s in found if not isinstance(s, LexiconSource) or len(s.index)] or found


def _source(value: Any, program: Program) -> Source:
    match type_name(value):
        case "lexicon":
            return TransducerSource(value) if hasattr(value, "table") else LexiconSource(value)
        case "table":
            return TableSource(value)
        case "function":
            return FunctionSource(value, program.options.get("lemmas"))
    problem = f"the option paradigms takes lexicons, tables and functions, not {describe(value)}"
    raise ScriptError(problem, "", Place(program.path))


def _lemmas_in(table: Any) -> list[str]:
    return [cell for cell in table.column("lemma").used().values if isinstance(cell, str)]


def _of_rows(rows: Iterable[Any], lemma: str) -> Entries:
    for row in rows:
        if not isinstance(row, dict) or not isinstance(row.get("form"), str):
            raise ScriptError("each row of a paradigm needs a string as its `form`")
        attrs: Attributes = {"lemma": (lemma,)}
        for name, cell in row.items():
            cells = cell if isinstance(cell, list | tuple) else [cell]
            values = tuple(sorted({text(one) for one in cells if one is not None} - {""}))
            if values and name not in ("form", "weight"):
                attrs[name] = values
        yield row["form"], _with_feats(attrs)


def _with_feats(attrs: Attributes) -> Attributes:
    """A column `feats` is read as in CoNLL-U."""
    for feats in attrs.pop("feats", ()):
        pairs = (feature.partition("=") for feature in feats.split("|"))
        attrs |= {name: tuple(values.split(",")) for name, _, values in pairs if values}
    return attrs
