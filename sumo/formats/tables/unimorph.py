"""Reads UniMorph's tables: a lemma, a form, and tags such as `V;IND;PRS;1;SG`.

The tags come from one schema for all languages. Those with a counterpart in Universal Dependencies
are also given as UD's part of speech and features.
"""

import re
from collections.abc import Iterator

from sumo.formats.tables import delimited, operations
from sumo.formats.tables.table import Cell, Table, cell_of
from sumo.formats.tables.text_files import TextFile

# For each attribute: TAG=value, or the value alone where the tag is that value in capitals.
_COUNTERPARTS = {
    "upos": "N=NOUN PROPN ADJ PRO=PRON CLF=NOUN ART=DET DET V=VERB ADV AUX ADP COMP=SCONJ"
    " CONJ=CCONJ NUM PART INTJ V.PTCP=VERB V.MSDR=VERB V.CVB=VERB",
    "VerbForm": "Fin NFIN=Inf V.PTCP=Part V.MSDR=Vnoun V.CVB=Conv",
    "Mood": "Ind SBJV=Sub Imp COND=Cnd Pot Opt Irr Adm OBLIG=Nec PURP=Prp",
    "Tense": "PRS=Pres PST=Past Fut",
    "Aspect": "IPFV=Imp PFV=Perf PRF=Perf Prog Prosp Hab Iter",
    "Voice": "Act Pass Mid ANTIP=Antip CAUS=Cau RECP=Rcp Dir Inv",
    "Person": "0 1 2 3 4",
    "Number": "SG=Sing PL=Plur DU=Dual Tri Pauc GRPL=Grpl",
    "Gender": "Masc Fem Neut",
    "Animacy": "Anim Inan Hum Nhum",
    "Case": "Nom Acc Erg Abs Dat Gen Voc Ins Com Ben Abl All Ess Loc PRT=Par PRIV=Abe TRANS=Tra"
    " TERM=Ter EQTV=Equ IN+ESS=Ine IN+ALL=Ill IN+ABL=Ela AT+ESS=Ade AT+ALL=All AT+ABL=Abl"
    " ON+ESS=Sup ON+ALL=Sub ON+ABL=Del",
    "Definite": "Def INDF=Ind NDEF=Ind Spec",
    "Degree": "CMPR=Cmp SPRL=Sup EQT=Equ",
    "Polarity": "Pos Neg",
    "Polite": "Infm Form Elev Humb",
    "Evident": "Fh Nfh",
    "Clusivity": "INCL=In EXCL=Ex",
    "Reflex": "REFL=Yes",
}
FEATURES = _COUNTERPARTS.keys() - {"upos"}
MEANINGS: dict[str, list[tuple[str, str]]] = {}
for _name, _pairs in _COUNTERPARTS.items():
    for _tag, _, _value in (pair.partition("=") for pair in _pairs.split()):
        MEANINGS.setdefault(_tag.upper(), []).append((_name, _value or _tag))

_NESTED = re.compile(r"([^()]+)\((.*)\)")
DEEPEST = 4
SAMPLE = 200


def read_unimorph(source: TextFile, separator: str) -> Table:
    """Columns `form`, `lemma`, `tags` (in order, with spaces between), `upos` and UD's features."""
    sample = [line.split(separator or "\t") for line in source.content()[1][:SAMPLE]]
    columns = ["lemma", "form", "segments?"]
    columns.insert(tag_column(sample) or 2, "tags")
    table = delimited.parse_table(source, columns=columns, separator=separator)
    # Some tables have a row with no form, or with dashes, for a cell of a paradigm that is unused.
    table = operations.keep(table, "form", lambda form: form not in (None, "--"))
    for name in "lemma", "tags":
        if None in (cells := list(table.column(name))):
            hint = "A row of UniMorph has a lemma, a form and tags, with tabs between them."
            raise table.bad_row(cells.index(None), f"the column {name!r} is empty", hint)
    return operations.convert(table.without(["segments"]), ["tags"], _attributes)


def tag_column(rows: list[list[str]]) -> int | None:
    """Which column has UniMorph's tags: the third or, in some releases, the second."""
    for column in 2, 1:
        cells = [row[column].strip('" ') for row in rows if len(row) > 2]
        if any(";" in cell for cell in cells) and 2 * sum(map(_has_upos, cells)) > len(rows):
            return column
    return None


def _has_upos(tags: str) -> bool:
    return any(name == "upos" for tag in _split(tags) for name, _ in MEANINGS.get(tag, ()))


def _split(tags: str) -> list[str]:
    """Cut at each semicolon or comma that is outside brackets."""
    pieces, depth = [""], 0
    for character in tags.replace(" ", ""):
        depth += (character in "({") - (character in ")}")
        if character in ";," and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return list(filter(None, pieces))


def _attributes(cell: str) -> list[dict[str, Cell]]:
    tags = _split(cell)
    found: dict[str, dict[str, None]] = {}
    for name, value in _meanings(tags, any(tag.partition(".")[0] == "V" for tag in tags), 0):
        found.setdefault(name, {})[value] = None
    if "Mood" in found:
        found.setdefault("VerbForm", {"Fin": None})
    if "upos" in found:
        found["upos"] = {next(iter(found["upos"])): None}
    return [{"tags": " ".join(tags), **{name: cell_of(tuple(v)) for name, v in found.items()}}]


def _meanings(tags: list[str], verb: bool, depth: int) -> Iterator[tuple[str, str]]:
    for tag in tags:
        if nested := _NESTED.fullmatch(tag):
            # On a verb, NOM(3,SG) describes the subject. On a noun, NOM(PL) describes the noun.
            own = [] if verb else MEANINGS.get(nested[1], [])
            yield from own
            if (own or nested[1] == "NOM") and depth < DEEPEST:
                yield from _meanings(_split(nested[2]), verb, depth + 1)
        elif tag in MEANINGS:
            yield from MEANINGS[tag]
        elif all(parts := [MEANINGS.get(part, []) for part in re.split("[+/]", tag.strip("{}"))]):
            yield from (meaning for part in parts for meaning in part)
