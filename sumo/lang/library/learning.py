"""Built-ins that make a lexicon, a guesser and a splitter from what was counted in a corpus."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from math import log, log2
from pathlib import Path
from typing import Any

from sumo.doc.core.graph import Origin
from sumo.doc.guessing.affixes import CASES, SHAPES, Affix, Folding, Known, Tag, compile_guesser
from sumo.doc.guessing.cuts import HOST, Cuts
from sumo.errors import ScriptError, SumoWarning
from sumo.formats.tables.learned import COLUMNS, SPACE, TAG, read_learned, rows_of
from sumo.formats.tables.table import Column, Table, cell_of
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.types import suggestion
from sumo.lang.interpreter.values import whole
from sumo.lang.library.sources import checked_options

COMMON = 6
"""A form that was seen so often gets no guess. A row with no count stands for so many."""
GUESSES = 12
LEARNED = "learned"
"""Among a program's options, this one says that it reads such tables."""


@builtin("string", "string?", "grammar?", returns="table", site=True)
def learned(site: Site, name: str, kind: str | None = None, analyzer: Any = None) -> Table:
    """A table that `sumo train` counts from a corpus. Its kind is by default the file's name."""
    kind = kind or Path(name).stem
    if kind not in COLUMNS:
        hint = suggestion(kind, COLUMNS, f"Give its kind, one of: {', '.join(COLUMNS)}.")
        raise ScriptError(f"no kind of table is called {kind!r}", hint)
    if (kind == "mapping") != (analyzer is not None):
        hint = 'Write learned("mapping.tsv", "mapping", morphology).'
        raise ScriptError("a mapping needs a grammar, and no other table takes one", hint)
    site.depend(path := (site.folder / name).absolute())
    site.runtime.options[LEARNED] = True
    if site.runtime.fold is not None:
        site.runtime.fold_reads += 1
        return site.runtime.fold.table(path, kind, analyzer)
    if not path.exists():
        message = f"{site.place}: {name} does not exist, so it is empty until `sumo train`"
        warnings.warn(message, SumoWarning, stacklevel=1)
    return read_learned(path, kind)


@builtin("table", "struct?", returns="table")
def entries(words: Table, options: dict[str, Any] | None = None) -> Table:
    """The rows for a lexicon of a corpus's words, with attributes that a model can weigh."""
    from sumo.doc.guessing.guesser import shape_of

    fold = _folding(checked_options(options, letters="table").get("letters"))
    readings: dict[str, Counter[tuple[str, Tag]]] = defaultdict(Counter)
    shapes: dict[tuple[str, str, Tag], set[str]] = defaultdict(set)
    for word in _known(words):
        readings[fold(word.form)][word.lemma, word.tag] += word.times
        shapes[fold(word.form), word.lemma, word.tag].add(shape_of(word.form))
    names = ["form", "entry", "lemma", "often", "share", "class_share", "written", "usual", "seen"]
    names += ["usual_tag"]
    cells: list[tuple[Any, ...]] = []
    tags = []
    for form, counts in readings.items():
        total, classes = counts.total(), Counter[str]()
        for (_, tag), times in counts.items():
            classes[tag.upos] += times
        usual = max(sorted(classes), key=classes.__getitem__)
        seen = tuple(sorted(upos for upos, times in classes.items() if 20 * times >= total))
        often = min(5, int(log(total + 0.5) / log(2.5)))
        ranked = counts.most_common()
        for (lemma, tag), times in ranked:
            shares = [min(9, int(1.5 * log2(total / n) + 0.9)) for n in (times, classes[tag.upos])]
            written = tuple(sorted(shapes[form, lemma, tag]))
            cells.append(
                (form, form, lemma, often, *shares, written, usual, seen, ranked[0][0][1].text)
            )
            tags.append(tag)
    columns = {name: Column.of(row[n] for row in cells) for n, name in enumerate(names)}
    by_tag, described = Column.of(tags), cache(lambda tag: Tag(*tag).attributes())
    for name in sorted({name for tag in by_tag.values for name in described(tag)}):
        values = [cell_of(described(tag).get(name, ("",))) for tag in by_tag.values]
        columns[name] = Column(values, by_tag.codes)
    return Table(columns, len(cells))


@builtin("table", "struct?", returns="grammar", site=True)
def guesser(site: Site, endings: Table, options: dict[str, Any] | None = None) -> Any:
    """A grammar from the characters of a word to its likeliest readings, judged by its affixes."""
    from sumo.doc.guessing.guesser import Guesser

    tables = dict.fromkeys(["beginnings", "words", "letters"], "table")
    given = checked_options(options, **tables, common="number", readings="number")
    compiled = compile_guesser(
        _affixes(endings, "ending"),
        _affixes(given["beginnings"], "beginning") if "beginnings" in given else (),
        _known(given["words"]) if "words" in given else (),
        _folding(given.get("letters")),
        given.get("common", COMMON),
    )
    most = min(1000, whole(given.get("readings", GUESSES), "the option readings"))
    return Guesser(compiled, most, Origin("guesser", site.place))


@builtin("table", "grammar", "struct?", returns="grammar", site=True)
def splitter(site: Site, multiword: Table, word: Any, options: dict[str, Any] | None = None) -> Any:
    """A grammar that cuts one token into several words, which the grammar `word` then analyses."""
    from sumo.doc.guessing.splitter import Splitter

    given = checked_options(options, clitics="table", letters="table")
    listed = [(*key, count or COMMON) for key, count in rows_of(multiword, COLUMNS["multiword"])]
    patterns = []
    clitics = given.get("clitics", Table.of([]))
    for row, (key, count) in enumerate(rows_of(clitics, COLUMNS["clitics"])):
        if key[-1].count(HOST) != 1 or len(key[-1].split()) < 2:
            hint = "Write two words or more, with one * for the rest of the token."
            raise clitics.bad_row(row, "these words are no pattern", hint)
        patterns.append((*key, count or COMMON))
    cuts = Cuts(listed, patterns, _folding(given.get("letters")).letters)
    return Splitter(cuts, word, Origin("splitter", site.place))


@builtin("grammar", "grammar", "table", returns="grammar", site=True)
def backing(site: Site, readings: Any, morphology: Any, mapping: Table) -> Any:
    """The grammar `readings`, with a morphology's analyses added as readings and as evidence."""
    from sumo.doc.guessing.backing import Backing

    rows = [
        (
            key[0],
            *(cell.replace(SPACE, " ") for cell in key[1:3]),
            _checked(Tag(*key[3:]), mapping, row),
            count or COMMON,
        )
        for row, (key, count) in enumerate(rows_of(mapping, COLUMNS["mapping"]))
    ]
    return Backing(readings, morphology, rows, Origin("backing", site.place))


def _folding(letters: Table | None) -> Folding:
    pairs = {}
    for row, ((written, folded), _) in enumerate(
        rows_of(letters or Table.of([]), COLUMNS["letters"])
    ):
        if letters and not len(written) == len(folded) == 1:
            raise letters.bad_row(row, "each cell must be one character")
        pairs[written] = folded
    return Folding(pairs)


def _known(words: Table) -> Iterator[Known]:
    words.column("form")
    tag_of = cache(lambda columns: Tag(*columns))
    for row, (key, count) in enumerate(rows_of(words, COLUMNS["words"])):
        if not key[0]:
            raise words.bad_row(row, "the form is empty")
        yield Known(key[0], key[1], _checked(tag_of(key[2:]), words, row), count or COMMON)


def _affixes(table: Table, side: str) -> Iterator[Affix]:
    table.column(side)
    names = side, "remove", "add", "shape", "case", *TAG
    for row, (key, count) in enumerate(rows_of(table, names)):
        letters, remove, add = (cell.replace(SPACE, " ") for cell in key[:3])
        shape, case = key[3] or SHAPES[0], key[4] or CASES[0]
        for name, value, known in ("shape", shape, SHAPES), ("case", case, CASES):
            if value not in known:
                hint = f"Choose among: {', '.join(known)}."
                raise table.bad_row(row, f"there is no {name} {value!r}", hint)
        if not (letters.endswith if side == "ending" else letters.startswith)(remove):
            raise table.bad_row(row, f"the {side} does not hold what is to be removed")
        tag = _checked(Tag(*key[5:]), table, row)
        yield Affix(letters, shape, remove, add, case, tag, count or COMMON)


def _checked(tag: Tag, table: Table, row: int) -> Tag:
    if tag.feats and tag.feats.count("=") <= tag.feats.count("|"):
        if tag.feats == "_":
            return tag._replace(feats="")
        raise table.bad_row(row, "these are no features", "Write Case=Nom|Number=Sing.")
    return tag
