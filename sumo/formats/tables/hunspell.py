"""Reads a Hunspell dictionary, and lists every word that its affix rules make.

The `.dic` file has stems, each with flags. The `.aff` file says which prefixes and suffixes each
flag allows. A word has at most one prefix and two suffixes, or the reverse with COMPLEXPREFIXES.
Compounds are endless, and are not listed. Both files are cut into fields as bytes, because a flag
is a byte whatever the encoding of the words.
"""

import codecs
import re
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from sumo.errors import InputError, Place, SumoWarning
from sumo.formats.decoding import check_encoding, decode, read_blocks
from sumo.formats.tables.table import FILE, LINE, Column, Table
from sumo.limits import exceeded, limit

Flags = frozenset[bytes]

ENCODINGS = {"microsoft-cp1251": "cp1251", "tis620-2533": "tis-620"}
COMPOUNDING = {b"COMPOUNDFLAG", b"COMPOUNDBEGIN", b"COMPOUNDFIRST", b"COMPOUNDRULE"}

_DESCRIPTION = re.compile(rb"\t| +(?=[^ ]{2}:)")
_SLASH = re.compile(rb"(?<=[^\\])/")
_CONDITION = re.compile(r"\[(\^?)([^\]]+)\]|(.)")


class AffixRule(NamedTuple):
    """Takes `strip` off one end of a word that meets `condition`, and puts `add` there."""

    flag: bytes
    combines: bool
    """Whether it may stand with an affix at the other end."""
    strip: str
    add: str
    flags: Flags
    """The further affixes that it allows, and its own properties."""
    condition: re.Pattern[str]
    length: int
    """How many characters the condition reads."""
    fields: tuple[str, ...]


class _ByteLines:
    """The lines of a file, as bytes, and the number of the one being read."""

    def __init__(self, path: Path) -> None:
        self.name, self.number = str(path), 0
        data = b"".join(read_blocks(path))
        self.marked = data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        self.data = decode(data, self.name).encode() if self.marked else data
        self.encoding = "utf-8"
        if b"\0" in self.data:
            hint = "If it is a dictionary that MeCab compiled, give the CSV file that it came from."
            raise self.error("this is binary data, not text", hint)

    def __iter__(self) -> Iterator[bytes]:
        for self.number, line in enumerate(self.data.splitlines(), 1):  # noqa: B020
            yield line

    def text(self, field: bytes) -> str:
        try:
            return field.decode("utf-8" if self.marked else self.encoding)
        except UnicodeError:
            hint = "The line SET of the .aff file must name the encoding of both files."
            raise self.error(f"this line is not in {self.encoding.upper()}", hint) from None

    def error(self, message: str, hint: str = "") -> InputError:
        return InputError(message, hint, Place(self.name, self.number))


class AffixFile:
    """The rules of an `.aff` file. With COMPLEXPREFIXES, every string in it is kept reversed."""

    def __init__(self, path: Path | None) -> None:
        self.settings: dict[bytes, bytes] = {}
        self.aliases: dict[bytes, list[list[bytes]]] = {}
        self.prefixes: dict[bytes, list[AffixRule]] = {}
        self.suffixes: dict[bytes, list[AffixRule]] = {}
        self.ignored: dict[int, None] = {}
        self.encoding, self.mirrored = "", False
        if path:
            lines = _ByteLines(path)
            self._read_settings(lines)
            self._read_rules(lines)
        self.needs_affix = self._flag(b"NEEDAFFIX") or self._flag(b"PSEUDOROOT")
        self.circumfix, self.forbidden = self._flag(b"CIRCUMFIX"), self._flag(b"FORBIDDENWORD")
        self.compound_only = self._flag(b"ONLYINCOMPOUND")
        self.least_left = 0 if b"FULLSTRIP" in self.settings else 1
        # A prefix and a suffix that allow each other go on any stem. These are the suffixes' flags.
        allowing = {f: frozenset().union(*(r.flags for r in rs)) for f, rs in self.prefixes.items()}
        self.mutual = {
            rule.flag
            for rules in self.suffixes.values()
            for rule in rules
            if any(rule.flag in allowing.get(flag, ()) for flag in rule.flags)
        }

    def _flag(self, setting: bytes) -> bytes:
        flags = self._split_flags(self.settings.get(setting, b""))
        return flags[0] if flags else b""

    def _read_settings(self, lines: _ByteLines) -> None:
        for fields in filter(None, map(bytes.split, lines)):
            if fields[0] in (b"AF", b"AM"):
                # The first such line is a count, so an alias's number is its place in the list.
                self.aliases.setdefault(fields[0], []).append(fields[1:])
                continue
            value = self.settings.setdefault(fields[0], b"".join(fields[1:2]))
            if fields[0] == b"SET":
                name = value.decode("latin-1").lower()
                try:
                    self.encoding = check_encoding(ENCODINGS.get(name, name))
                except InputError as error:
                    raise error.at(Place(lines.name, lines.number)) from None
        lines.encoding = self.encoding or _unnamed_encoding(lines.data)
        self.mirrored = b"COMPLEXPREFIXES" in self.settings
        self.ignored = dict.fromkeys(map(ord, lines.text(self.settings.get(b"IGNORE", b""))))

    def _read_rules(self, lines: _ByteLines) -> None:
        header: list[bytes] = []
        left = 0
        for fields in filter(None, map(bytes.split, lines)):
            if fields[0] not in (b"PFX", b"SFX"):
                continue
            if len(fields) < 4:
                raise lines.error("this affix rule has fewer than four fields")
            if not left:
                if fields[2] not in (b"Y", b"N") or not _is_number(fields[3]):
                    hint = "A group of rules opens like `SFX A Y 2`, which says how many follow."
                    raise lines.error("expected the first line of a group of affix rules", hint)
                header, left = fields, int(fields[3])
            elif fields[:2] != header[:2]:
                raise lines.error(f"the group of rules before this line lacks {left} of them")
            else:
                left -= 1
                rule = self._rule(lines, fields, header[2] == b"Y")
                is_prefix = (fields[0] == b"PFX") != self.mirrored
                (self.prefixes if is_prefix else self.suffixes).setdefault(rule.flag, []).append(
                    rule
                )
        if left:
            raise lines.error(f"the last group of affix rules lacks {left} of them")

    def _rule(self, lines: _ByteLines, fields: list[bytes], combines: bool) -> AffixRule:
        added, _, flags = fields[3].partition(b"/")
        strip, add = (self.word(lines, b"" if x == b"0" else x) for x in (fields[2], added))
        tests = []
        for negated, members, one in _CONDITION.findall(lines.text(b"".join(fields[4:5]))):
            if one in ("[", "]"):
                raise lines.error("the brackets of this condition do not match")
            tests.append("." if one == "." else f"[{negated}{re.escape(members or one)}]")
        condition = _compiled("".join(reversed(tests) if self.mirrored else tests))
        flag = b"".join(self._split_flags(fields[1])[:1])
        more, described = self.flags(lines, flags), self.fields(lines, fields[5:])
        return AffixRule(flag, combines, strip, add, more, condition, len(tests), described)

    def word(self, lines: _ByteLines, field: bytes) -> str:
        return self.in_order(lines.text(field).translate(self.ignored))

    def in_order(self, text: str) -> str:
        return text[::-1] if self.mirrored else text

    def flags(self, lines: _ByteLines, field: bytes) -> Flags:
        if field and b"AF" in self.aliases:
            field = b"".join(self._alias(lines, b"AF", field)[:1])
        return frozenset(self._split_flags(field))

    def fields(self, lines: _ByteLines, fields: list[bytes]) -> tuple[str, ...]:
        """The morphological fields, such as `po:noun`. Other text after an entry is a comment."""
        if fields and b"AM" in self.aliases and _is_number(fields[0]):
            fields = self._alias(lines, b"AM", fields[0])
        end = next((n for n, field in enumerate(fields) if field.startswith(b"#")), None)
        return tuple(lines.text(field) for field in fields[:end] if field[2:3] == b":")

    def _alias(self, lines: _ByteLines, kind: bytes, number: bytes) -> list[bytes]:
        if not _is_number(number) or int(number) >= len(self.aliases[kind]):
            shown = number.decode("latin-1")
            raise lines.error(f"{shown!r} is not the number of a line {kind.decode()} of the .aff")
        return self.aliases[kind][int(number)] if int(number) else []

    def _split_flags(self, field: bytes) -> list[bytes]:
        kind = self.settings.get(b"FLAG", b"")
        if kind == b"num":
            return [flag.lstrip(b"0") or b"0" for flag in re.findall(rb"[0-9]+", field)]
        sizes = {b"long": rb"..", b"UTF-8": rb".[\x80-\xbf]*"}
        return re.findall(sizes.get(kind, rb"."), field)

    def words(self, stem: str, flags: Flags) -> Iterator[tuple[str, tuple[AffixRule, ...]]]:
        """Each word that a stem gives, with its affixes."""
        if self.compound_only in flags:
            return
        if self.needs_affix not in flags:
            yield stem, ()
        yield from self._prefixed(stem, flags, (), flags)
        # A prefix may allow suffixes that the stem does not, and a suffix may allow prefixes.
        further = (prefix.flags for prefix in _rules_of(self.prefixes, flags))
        for word, suffixes in self._suffixed(stem, flags.union(self.mutual, *further)):
            if self._may_stand(flags, None, suffixes):
                yield word, suffixes
            allowed = flags.union(*(suffix.flags for suffix in suffixes))
            yield from self._prefixed(word, flags, suffixes, allowed)

    def _suffixed(self, stem: str, flags: Flags) -> Iterator[tuple[str, tuple[AffixRule, ...]]]:
        for once, first in self._with_suffix(stem, flags):
            yield once, (first,)
            for twice, second in self._with_suffix(once, first.flags):
                yield twice, (first, second)

    def _with_suffix(self, word: str, flags: Flags) -> Iterator[tuple[str, AffixRule]]:
        for rule in _rules_of(self.suffixes, flags):
            if (
                word.endswith(rule.strip)
                and (kept := len(word) - len(rule.strip)) >= self.least_left
                and rule.condition.match(word, max(0, len(word) - rule.length))
            ):
                yield word[:kept] + rule.add, rule

    def _prefixed(
        self, word: str, flags: Flags, suffixes: tuple[AffixRule, ...], allowed: Flags
    ) -> Iterator[tuple[str, tuple[AffixRule, ...]]]:
        for rule in _rules_of(self.prefixes, allowed):
            if (
                word.startswith(rule.strip)
                and len(word) - len(rule.strip) >= self.least_left
                and rule.condition.match(word)
                and self._may_stand(flags, rule, suffixes)
            ):
                yield rule.add + word[len(rule.strip) :], (rule, *suffixes)

    def _may_stand(
        self, flags: Flags, prefix: AffixRule | None, suffixes: tuple[AffixRule, ...]
    ) -> bool:
        """Whether these affixes make a whole word of a stem that has these flags."""
        affixes = (prefix, *suffixes) if prefix else suffixes
        if any(self.compound_only in affix.flags for affix in affixes):
            return False
        if len(suffixes) < 2 and all(self.needs_affix in affix.flags for affix in affixes):
            return False
        if not suffixes:
            return True
        if prefix and not (prefix.combines and suffixes[-1].combines):
            return False
        inner = suffixes[0]
        # Hunspell checks the inner suffix as if it stood alone, if the outer one allows the prefix.
        if not prefix or (len(suffixes) == 2 and prefix.flag in suffixes[1].flags):
            return inner.flag in flags and self.circumfix not in inner.flags
        return (
            inner.combines
            and (inner.flag in flags or inner.flag in prefix.flags)
            and (self.circumfix in prefix.flags) == (self.circumfix in inner.flags)
        )


def _rules_of(rules: dict[bytes, list[AffixRule]], flags: Flags) -> list[AffixRule]:
    return [rule for flag in sorted(flags) for rule in rules.get(flag, ())] if flags else []


def _is_number(field: bytes) -> bool:
    return field.isdigit() and len(field) < 10


def _unnamed_encoding(data: bytes) -> str:
    """Hunspell assumes Latin-1, but text that is valid as UTF-8 is hardly ever anything else."""
    return "utf-8" if data.decode("utf-8", "ignore").encode() == data else "latin-1"


_compiled = cache(re.compile)


def read_hunspell(path: Path, affix_path: Path | None) -> Table:
    """Columns `form`, `lemma` (the stem, or its field `st:`) and `tags` (the other fields)."""
    affixes, lines = AffixFile(affix_path), _ByteLines(path)
    lines.encoding = affixes.encoding or _unnamed_encoding(lines.data)
    rows: dict[tuple[str, str, str | None], int] = {}
    forbidden: set[str] = set()
    # Hunspell looks a word up as it stands before it tries to take affixes off.
    listed: dict[str, bool] = {}
    most = limit("rows") // 10
    for stem, flags, fields in _entries(lines, affixes, bool(affix_path)):
        named = (field[3:] for field in fields if field.startswith("st:"))
        lemma = normalize("NFC", next(named, affixes.in_order(stem)))
        own = [field for field in fields if not field.startswith("st:")]
        is_forbidden = affixes.forbidden in flags
        if is_forbidden or not flags & {affixes.needs_affix, affixes.compound_only}:
            listed.setdefault(normalize("NFC", affixes.in_order(stem)), not is_forbidden)
        for word, rules in affixes.words(stem, flags):
            form = normalize("NFC", affixes.in_order(word))
            if is_forbidden:
                forbidden.add(form)
            elif form:
                tags = " ".join(own + [field for rule in rules for field in rule.fields])
                rows.setdefault((form, lemma, tags or None), lines.number)
            if len(rows) + len(forbidden) > most:
                advice = "The affix rules make too many words to list."
                raise exceeded("rows", "ten times the number of words", advice).at(
                    Place(lines.name)
                )
    if COMPOUNDING & affixes.settings.keys():
        message = f"{affix_path} allows compounds, which are endless and are left out"
        warnings.warn(message, SumoWarning, stacklevel=1)
    kept = [row for row in rows if listed.get(row[0], row[0] not in forbidden)]
    columns = {
        "form": Column([row[0] for row in kept]),
        "lemma": Column.of(row[1] for row in kept),
        "tags": Column.of(row[2] for row in kept),
        FILE: Column.filled(lines.name, len(kept)),
        LINE: Column.of(map(rows.__getitem__, kept)),
    }
    return Table(columns, len(kept))


def _entries(
    lines: _ByteLines, affixes: AffixFile, has_rules: bool
) -> Iterator[tuple[str, Flags, tuple[str, ...]]]:
    """The stem, the flags and the morphological fields of each line after the count."""
    counted = False
    for line in lines:
        if not line.strip() or line.startswith((b"\t", b"# ")):
            continue
        if not counted:
            counted = True
            if line.split()[0].isdigit():
                continue
        entry, *described = _DESCRIPTION.split(line.strip(), 1)
        stem, *flags = _SLASH.split(entry.strip(), 1)
        if flags and not has_rules:
            hint = f"Put {Path(lines.name).with_suffix('.aff').name} beside it."
            raise lines.error("this Hunspell dictionary has flags, but no .aff file", hint)
        yield (
            affixes.word(lines, stem.replace(b"\\/", b"/")),
            affixes.flags(lines, b"".join(b"".join(flags).split()[:1])),
            affixes.fields(lines, b"".join(described).split()),
        )
