"""The plain text table of a model's costs: template, values and cost, between tabs."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

from sumo.errors import InputError, Place
from sumo.formats.decoding import read_text
from sumo.formats.files import FilePath

VERSION = 1
HEADER = f"# sumo weights {VERSION}"
Row = tuple[int, Sequence[str], float]
"""The number of a template, the values of its terms, and their cost."""

_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_MEANINGS = {escape: character for character, escape in _ESCAPES.items()}


def write_weights(file: BinaryIO, templates: Sequence[str], rows: Iterable[Row]) -> None:
    table = str.maketrans(_ESCAPES)
    file.write(f"{HEADER}\n".encode())
    for number, values, cost in sorted(rows):
        cells = [templates[number], *(value.translate(table) for value in values), f"{cost:.2f}"]
        file.write(("\t".join(cells) + "\n").encode(errors="replace"))


def read_weights(path: FilePath, templates: Sequence[str]) -> Iterator[Row]:
    """Rows of a template that the model no longer has are passed over."""
    numbers = {template: number for number, template in enumerate(templates)}
    for line_number, line in enumerate(re.split(r"\r\n?|\n", read_text(path)), 1):
        place = Place(str(path), line_number)
        if (version := re.match(r"# sumo weights (\d{1,9})", line)) and int(version[1]) > VERSION:
            raise InputError("these weights come from a later Sumo", "Upgrade Sumo.", place)
        if line.startswith("#") or not line.strip():
            continue
        template, *cells = line.rstrip().split("\t")
        if len(cells) != len(template.split()) + 1 or not math.isfinite(cost := _cost(cells[-1])):
            hint = "A row is a template, one value for each of its terms, and a cost, between tabs."
            raise InputError("this is no row of weights", hint, place)
        if template in numbers:
            yield numbers[template], [_unescaped(cell) for cell in cells[:-1]], cost


def _cost(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _unescaped(cell: str) -> str:
    return re.sub(r"\\.", lambda m: _MEANINGS.get(m[0], m[0]), cell) if "\\" in cell else cell
