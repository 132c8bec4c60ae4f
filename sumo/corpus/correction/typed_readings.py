"""Readings as people type and read them, and a corrected sentence as `test` statements."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sumo.doc.steps.stretches import LEXICAL
from sumo.errors import InputError
from sumo.wfst.labels.label import Symbol
from sumo.wfst.labels.notation import name_text

if TYPE_CHECKING:
    from sumo.corpus.correction.review import Review

SHAPE = "Write FORM LEMMA UPOS Name=Value..., with + between the words of one token."
_BREAKS = re.compile(r"[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def reading_text(words: Sequence[Symbol]) -> str:
    """A reading as `parse_reading` takes it.

    >>> reading_text(parse_reading('can can AUX Mood=Ind,Sub + "n\\'t" not PART'))
    "can can AUX Mood=Ind,Sub + n't not PART"
    """
    return " + ".join(" ".join(_fields(word)) for word in words)


def _fields(word: Symbol) -> list[str]:
    named = {name: values for name, values in word.attrs if values}
    plain = [named.pop(n)[0] if len(named.get(n, ())) == 1 else None for n in LEXICAL[:2]]
    while plain and plain[-1] is None:
        plain.pop()
    pairs = [f"{n}={','.join(_quoted(v, ',|') for v in values)}" for n, values in named.items()]
    return [*("_" if text is None else _quoted(text) for text in [word.label, *plain]), *pairs]


def _quoted(text: str, separators: str = "") -> str:
    if text in ("_", "+", "") or re.search(rf'[\s"={separators}]', text):
        return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'
    return text


_PIECE = r'"(?:[^"\\]|\\.)*"'
_FIELD = re.compile(rf'(?:{_PIECE}|[^\s"])+|(")')
_VALUE = re.compile(rf'(?:{_PIECE}|[^",])+')


def parse_reading(text: str) -> tuple[Symbol, ...]:
    """`_` leaves out the lemma or the tag. Features may also stand between bars, as in CoNLL-U."""
    if _BREAKS.search(text.replace("\t", " ")):
        raise InputError("a reading cannot hold a line end or a control character")
    words: list[list[str]] = [[]]
    for field in _FIELD.finditer(text):
        if field[1]:
            raise InputError("a quotation mark is never closed", r'Write one as "\"".')
        if field[0] == "+":
            words.append([])
        else:
            words[-1].append(field[0])
    return tuple(map(_word, words))


def _word(fields: list[str]) -> Symbol:
    if not fields or not (label := _unquoted(fields[0])).strip():
        raise InputError("a word of the reading has no form", SHAPE)
    attrs: dict[str, tuple[str, ...]] = {}
    names = iter(LEXICAL[:2])
    for field in fields[1:]:
        if re.match(r'[^"=]+=', field):
            for pair in re.findall(rf'(?:{_PIECE}|[^"|])+', field):
                name, _, values = pair.partition("=")
                if not re.fullmatch(r"\w+(\[\w+\])?", name) or not _VALUE.search(values):
                    raise InputError(f"{pair!r} is not Name=Value", SHAPE)
                attrs[name] = tuple(sorted(set(map(_unquoted, _VALUE.findall(values)))))
        elif (place := next(names, None)) is None:
            if field != "_":
                raise InputError(f"{field!r} is not Name=Value", SHAPE)
        elif field != "_":
            attrs[place] = (_unquoted(field),)
    if any("\t" in text or not text.strip() for text in (label, *sum(attrs.values(), ()))):
        raise InputError("a form or a value is blank, or holds a tab", SHAPE)
    return Symbol(label, tuple(sorted(attrs.items())))


def _unquoted(text: str) -> str:
    return re.sub(_PIECE, lambda found: re.sub(r"\\(.)", r"\1", found[0][1:-1]), text)


def statements(review: "Review", number: int) -> str:
    """Tests that a sentence has its words, the chosen readings in full, and its corrected ends."""
    tokens, roles = review.sentences[number], review.document.roles
    corrections = review.corrections
    chosen = [t for t in tokens if any(c.start < t.end and c.end > t.start for c in corrections[0])]
    items = []
    for token in tokens:
        for word in token.words:
            tag = tuple(pair for pair in word.attrs if pair[0] == "upos" and not chosen)
            items.append(_pattern(word if token in chosen else Symbol(word.label, tag)))
    text = review.chunk.text[tokens[0].start : tokens[-1].end]
    if review.chunk.runs is not None:
        text = review.texts[number].rstrip()
    lines = [f"test {_string(text)} gives {_spaced(review, items)};"]
    ends, level = dict(corrections.ends), f"on {_string(roles.sentences)}"
    if any(ends.get(token.end) is False for token in tokens):
        lines.append(f"test {_string(text)} gives # . # {level};")
    if ends.get(tokens[-1].end) and review.texts[number + 1 :]:
        both = "".join(review.texts[number : number + 2]).rstrip()
        lines.append(f"test {_string(both)} gives # . . # {level};")
    return "\n".join(lines) + "\n"


def _spaced(review: "Review", items: list[str]) -> str:
    """Some analyzers keep white space as items, which may then stand between any two words."""
    best = review.document.roles.word_level(review.document).best()
    has_blanks = any(not item.label.strip() for item in best)
    return (r" [\p{White_Space}+]* " if has_blanks else " ").join(items)


def _pattern(word: Symbol) -> str:
    tests = [f"{_name(name)}={'|'.join(map(_name, v)) or '!.'}" for name, v in word.attrs]
    return _name(word.label) + (f"@{{{', '.join(tests)}}}" if tests else "")


def _name(text: str) -> str:
    # A bare `on` could be taken for the word that names the level.
    return _string(text) if text == "on" else name_text(text)


def _string(text: str) -> str:
    written = name_text(text)
    return written if written.startswith('"') else f'"{written}"'
