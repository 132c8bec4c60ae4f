"""Writes the part of a new analyzer that reads a user's morphological transducer."""

import csv
import io
import re
from pathlib import Path

from sumo.errors import InputError, Place
from sumo.formats.decoding import read_blocks
from sumo.formats.files import atomic_write
from sumo.formats.tables.delimited import read_table
from sumo.formats.tables.table import text
from sumo.formats.transducers import tag_tables
from sumo.formats.transducers.reading import read_transducer
from sumo.lang.shipped import shipped_folder
from sumo.wfst.lookahead.flagged_machine import network_of, table_for
from sumo.wfst.machine import Machine
from sumo.wfst.rational import is_empty


def templates() -> Path:
    return shipped_folder() / "std" / "new" / "transducer"


def write_morphology(folder: Path, transducer: Path) -> None:
    """Write a copy of a transducer, `tags.tsv` and `morphology.sumo` in a folder that exists.

    The script defines the lexicon `analyses`, and the grammar `morphology`, which gives the
    readings of the characters of one token. Nothing is written if the transducer cannot be read.
    """
    if transducer.exists() and not transducer.is_file():
        raise InputError("the transducer must be a file", place=Place(str(transducer)))
    machine = read_transducer(transducer)
    if is_empty(network_of(machine)):
        raise InputError("this transducer accepts no word", place=Place(str(transducer)))
    spelling = tag_tables.spelling_side(machine)
    suffix = re.search(r"(\.[A-Za-z0-9]{1,10})?(\.gz)?$", transducer.name)
    copy = f"transducer{suffix[0] if suffix else ''}".removesuffix(".sumo")
    script = (templates() / "morphology.sumo").read_text(encoding="utf-8")
    script = script.replace("SPELLING", spelling).replace("TRANSDUCER", copy)
    if table_for(machine, spelling).classes:
        # A transducer that takes any character would take any run of tokens as one entry.
        script = script.replace("{ ($analyses % $capitals) -> ... }", "{ . -> $morphology }")
    files = {
        copy: b"".join(read_blocks(transducer)),
        "tags.tsv": _tag_table(machine, spelling).encode(),
        "morphology.sumo": script.encode(),
    }
    for name, data in files.items():
        with atomic_write(folder / name) as file:
            file.write(data)


def _tag_table(machine: Machine, spelling: str) -> str:
    """A row for each tag and boundary. Usual tags come with their meaning, and the rest blank."""
    usual = {
        tag: dict(pair.split("=") for pair in text(row["meaning"]).split())
        for row in read_table(templates() / "usual_tags.tsv")
        for tag in text(row["tags"]).split()
    }
    symbols = tag_tables.tag_symbols(machine, spelling) or tag_tables.undeclared_tags(
        machine, spelling
    )
    rows: dict[str, dict[str, str]] = {}
    for name in sorted(set(map(tag_tables.bare, symbols))):
        # Brackets keep a spreadsheet from taking a tag for a formula, and a reader from cutting it.
        is_plain = name[0].isalnum() and tag_tables.bare(name) == name
        rows[name if is_plain else f"<{name}>"] = usual.get(name, {})
    rows |= {sign: {tag_tables.BOUNDARY: "yes"} for sign in tag_tables.usual_boundaries(symbols)}
    features = sorted({name for row in rows.values() for name in row} - {"upos", "boundary"})
    columns = ["upos", *features, tag_tables.WEIGHT, tag_tables.BOUNDARY]
    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    writer.writerow([tag_tables.TAG, *columns])
    writer.writerows([tag, *(row.get(name, "") for name in columns)] for tag, row in rows.items())
    return table.getvalue()
