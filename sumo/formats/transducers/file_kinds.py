"""Tells what a file of a finite-state tool is, and how to convert one that Sumo does not read."""

import re
import shlex
from pathlib import Path

from sumo.errors import InputError, Place
from sumo.formats.containers import Unpacking, compression_of, decompressed
from sumo.formats.decoding import BLOCK, display_name, read_blocks
from sumo.formats.files import FilePath
from sumo.formats.transducers import foma, hfstol

LEXC = re.compile(rb"(?m)^(?:\xef\xbb\xbf)?[ \t]*(?:LEXICON|Lexicon|Multichar_Symbols)\s")
ARC = re.compile(rb"(?:\xef\xbb\xbf)?\s*\d+\s")
XFST = re.compile(rb"(?m)^[ \t]*(?:define|regex|read (?:regex|lexc)|source|load stack)\s")

# What a file is, and the command that turns {file} into {stem} and a suffix that Sumo reads
CONVERSIONS = {
    "hfst": ("an HFST transducer", "hfst-fst2txt {file} -o {stem}.att"),
    "lttoolbox": ("a compiled Apertium dictionary", "lt-print -H {file} > {stem}.att"),
    "dix": (
        "the source of an Apertium dictionary",
        "lt-comp lr {file} {stem}.bin && lt-print -H {stem}.bin > {stem}.att",
    ),
    "openfst": ("an OpenFst binary", "fstprint {file} {stem}.att"),
    "xfst": ("an xfst or foma script", "foma -l {file} -e {save} -s"),
    "twolc": (
        "a file of two-level rules, which need their compiled LEXICON.hfst",
        "hfst-twolc {file} | hfst-compose-intersect -1 LEXICON.hfst | hfst-fst2txt -o {stem}.att",
    ),
}
SUFFIXES = {
    ".lexc": "lexc",
    ".hfstol": "hfstol",
    ".hfst": "hfst",
    ".bin": "lttoolbox",
    ".dix": "dix",
    **dict.fromkeys([".xfst", ".xfscript", ".foma"], "xfst"),
    **dict.fromkeys([".twolc", ".twol"], "twolc"),
}


def contents(path: FilePath) -> bytes:
    """The bytes of a file, uncompressed if gzip, bzip2 or xz has compressed them."""
    data = b"".join(read_blocks(path))
    if not data or not (kind := compression_of(data)):
        return data
    blocks = (data[at : at + BLOCK] for at in range(0, len(data), BLOCK))
    return b"".join(decompressed(blocks, kind, Unpacking(display_name(path), len(data))))


def kind_of(data: bytes, path: FilePath) -> str:
    """One of foma, hfstol, lexc and att. Any other file is refused, with a way to convert it."""
    plain = Path(Path(path).name.removesuffix(".gz"))
    kind = _by_contents(data) or SUFFIXES.get(plain.suffix.lower(), "att")
    if kind not in CONVERSIONS:
        return kind
    what, command = CONVERSIONS[kind]
    # foma has no way to quote a name, and a name that starts with a dash would be an option.
    stem = re.sub(r"[^\w.]+", "-", plain.stem).lstrip("-") or "transducer"
    file = shlex.quote(f"./{path}" if str(path).startswith("-") else str(path))
    command = command.format(file=file, stem=stem, save=f"'save stack {stem}.fomabin'")
    hint = f"Convert it, and read the result: {command}"
    raise InputError(f"Sumo does not read {what}", hint, Place(display_name(path)))


def _by_contents(data: bytes) -> str | None:
    if data.startswith(foma.MAGIC):
        return "foma"
    if data.startswith(hfstol.MAGIC):
        return "hfstol" if hfstol.properties(data)[0].get("type") in hfstol.TYPES else "hfst"
    if data.startswith(b"LTTB"):
        return "lttoolbox"
    if data.startswith(b"\xd6\xfd\xb2\x7e"):
        return "openfst"
    if ARC.match(data) and b"\0" not in data[:100]:
        return "att"
    for kind, pattern in ("lexc", LEXC), ("xfst", XFST):
        if pattern.search(data):
            return kind
    rules = data.find(b"\nRules")
    return "twolc" if rules >= 0 and b"Alphabet" in data[:rules] else None
