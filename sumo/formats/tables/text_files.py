"""What the readers of text files share."""

import unicodedata
import warnings
from array import array
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import compress, count
from pathlib import Path

from sumo.errors import InputError, Place, SumoWarning
from sumo.formats.decoding import display_name, read_blocks, read_text
from sumo.formats.files import FilePath
from sumo.formats.signatures import OLE, ZIP
from sumo.formats.tables.table import FILE, LINE, Column, Table

# Not all of Unicode's spaces: some lexicons have an entry for the ideographic one.
BLANKS = " \t\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\0\x0c\x1a"
PLAIN = {"\r\n": "\n", "\r": "\n", "\N{NO-BREAK SPACE}": " ", "\N{NARROW NO-BREAK SPACE}": " "}
LIKELY = ("cp1252",)


class TextFile:
    """A text file's lines, in NFC, with plain spaces and without their ends.

    A workbook gives a line for each row of one sheet, and its `separator` is then a tab.
    """

    def __init__(
        self, path: FilePath, encoding: str | None, likely: Sequence[str], sheet: str = ""
    ) -> None:
        self.name, self.separator = display_name(path), ""
        if Path(path).is_file() and next(read_blocks(path), b"").startswith((ZIP, OLE)):
            from sumo.formats.tables.sheets import sheet_lines

            text = "\n".join(sheet_lines(b"".join(read_blocks(path)), self.name, sheet))
            self.separator = "\t"
        else:
            text = read_text(path, encoding, likely)
            if sheet:
                problem = "the option 'sheet' is for a workbook, which this file is not"
                raise InputError(problem, place=Place(self.name))
        for odd, plain in PLAIN.items():
            text = text.replace(odd, plain)
        # Line by line, since most lines then pass NFC's quick check.
        self.lines = list(map(partial(unicodedata.normalize, "NFC"), text.split("\n")))
        if self.name.lower().endswith(".dic") and self.lines[0].strip(BLANKS).isdecimal():
            hint = "Read it with read_dictionary, which applies the rules of its .aff file."
            raise self.error(1, "this is a Hunspell dictionary, not a word list or a table", hint)

    def content(self, *skipped: str) -> tuple[list[int], list[str]]:
        """The numbers and texts of the lines that are not blank and start with no such prefix."""
        prefixes = tuple(filter(None, skipped))
        kept = [x.strip(BLANKS) != "" and not x.startswith(prefixes) for x in self.lines]
        return list(compress(count(1), kept)), list(compress(self.lines, kept))

    def place(self, line: int, column: int = 1) -> Place:
        return Place(self.name, line, column, self.lines[line - 1])

    def error(self, line: int, message: str, hint: str = "") -> InputError:
        return InputError(message, hint, self.place(line))

    def warn(self, line: int, message: str) -> None:
        warnings.warn(f"{self.name}:{line}: {message}", SumoWarning, stacklevel=1)

    def table(self, columns: Mapping[str, Column], lines: Iterable[int]) -> Table:
        """A table whose rows remember their lines."""
        numbers = Column(range(len(self.lines) + 1), memoryview(array("i", lines)))
        origin = {FILE: Column.filled(self.name, len(numbers)), LINE: numbers}
        return Table({**columns, **origin}, len(numbers))
