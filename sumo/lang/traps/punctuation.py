"""Finds punctuation that was meant as text, and that a pattern reads as an operator."""

from collections.abc import Iterator

import regex

from sumo.lang.syntax import tree
from sumo.lang.traps.source_text import after, before, is_bare, onward, quoted, token
from sumo.lang.traps.trap_log import Trap

_LETTER = r"[\p{L}\p{M}\p{Nd}]"
_WORD_END = regex.compile(rf"(?r)(?:{_LETTER}|[.&-])*$")
_WORD_START = regex.compile(rf"(?:{_LETTER}|\.|[&-](?={_LETTER}))*")
_RANGE = regex.compile(r"([^\\.-])(?:-|\.\.)([^\\.-])")
_SET = regex.compile(rf"\[(\^?)((?:{_LETTER}|-|\\.| )+)\]")
_CODE_POINT = regex.compile(r"\\u([0-9a-fA-F]{4})")
_SPELLED_OUT = regex.compile(r"<([^<>\"'$()\\|]+)>")
_PATTERN_SYNTAX = regex.compile(r">.*<|\s(?:\|\|?|[-=]>\S*|,,?)\s")
_ASCII_CLASSES = {"a-z": r"\p{Ll}", "A-Z": r"\p{Lu}", "0-9": r"\p{Nd}"}
_LONGEST_LISTED_RANGE = 10


def punctuation_traps(node: tree.Node, brackets: tree.Node | None = None) -> Iterator[Trap]:
    """The traps in a tree. `brackets` is the `< >` or `[ ]` that it stands in, if any."""
    match node:
        case tree.Compress() if trap := _character_set(node):
            yield trap
            return
        case tree.Explode() if trap := _spelled_out(node):
            yield trap
            return
        case tree.Difference():
            yield from _hyphens(node)
        case tree.Intersection((tree.Symbol() as first, tree.Symbol(), *_)) if is_bare(first):
            if after(first).startswith("&"):
                yield _operator("&", "intersection", node, quoted(_word_around(node)))
        case tree.Concat(parts):
            yield from _full_stops(parts, brackets)
        case tree.Symbol():
            yield from _apostrophes(node)
    if isinstance(node, tree.Explode | tree.Compress):
        brackets = node
    for child in node.children():
        yield from punctuation_traps(child, brackets)


def _word_around(node: tree.Node) -> str:
    """The letters, full stops and hyphens on both sides of a node's place."""
    start, end = _WORD_END.search(before(node.place)), _WORD_START.match(onward(node.place))
    assert start is not None and end is not None
    return start[0] + end[0]


def _operator(sign: str, meaning: str, node: tree.Node, spelling: str) -> Trap:
    message = f"this '{sign}' is the operator of {meaning}, not a character"
    return Trap("operator", message, f"Did you mean {spelling}?", node.place)


def _wildcard(node: tree.Node, spelling: str) -> Trap:
    message = "this '.' matches anything, not a full stop"
    return Trap("wildcard", message, f"Did you mean {spelling}?", node.place)


def _spelled_out(node: tree.Explode) -> Trap | None:
    """`<Mr.>`, `<well-known>`, `<C++>`, `<New York>`: text between `< >` that needed quotes."""
    if not (written := _SPELLED_OUT.match(onward(node.place))):
        return None
    text, parts = written[1].strip(), list(tree.walk(node.body))
    spelling = f"<{quoted(text)}>"
    repeated = [part.body for part in parts if isinstance(part, tree.Repeat)]
    for part in parts:
        match part:
            case tree.AnySymbol() if not any(part is body for body in repeated):
                if regex.match(r"\.(?!@)", onward(part.place)):
                    return _wildcard(part, spelling)
            case tree.Repeat(tree.Symbol(word)) if len(word) > 1:
                sign = onward(part.place)[0]
                message = f"this '{sign}' applies to all of {word}, and is not a character"
                hint = f"Did you mean {spelling}, or <{word[:-1]}> {word[-1]}{sign}?"
                return Trap("operator", message, hint, part.place)
            case tree.Repeat(tree.Repeat(tree.Symbol()) as inner):
                return _operator(onward(inner.place)[0], "repetition", inner, spelling)
            case tree.Difference():
                return _operator("-", "difference", part, spelling)
            case tree.Intersection():
                return _operator("&", "intersection", part, spelling)
            case tree.Weighted() if regex.fullmatch(r"[\d/]+", text):
                return _operator("/", "weights", part, spelling)
            case tree.Product() if regex.fullmatch(r"[\d:]+", text):
                return _operator(":", "the cartesian product", part, spelling)
            case tree.Edge() if text != "#" and " " not in text:
                message = "this '#' is the edge of the text, not a character"
                return Trap("operator", message, f"Did you mean {spelling}?", part.place)
    if regex.fullmatch(rf"{_LETTER}+(?: +{_LETTER}+)+", text) and regex.search(r"\S\S", text):
        message = f"the space between < and > is not matched, so this is {text.replace(' ', '')}"
        return Trap("space", message, f"Did you mean {spelling}?", node.place)
    return None


def _full_stops(parts: tuple[tree.Node, ...], brackets: tree.Node | None) -> Iterator[Trap]:
    """`Mr.`, `e.g.`, `3.14`: a `.` that is written as part of a word. `c.t` is left alone."""
    for part in parts:
        if not isinstance(part, tree.AnySymbol) or not onward(part.place):
            continue
        word = _word_around(part)
        if word == "." and part is not parts[0] and before(part.place).endswith(tuple(">})+'\"")):
            yield _wildcard(part, "\\.")
            return
        if _RANGE.fullmatch(word) and ".." in word:
            message = "a pattern has no ranges: each '.' here matches anything"
            yield Trap("range", message, _class_hint(word, False), part.place)
            return
        spelled = isinstance(brackets, tree.Explode)
        shapes = rf"{_LETTER}{{2}}\.|\.{_LETTER}{{2}}|\d\.\d|\p{{Lu}}\.$|(?:\p{{L}}\.){{2}}$"
        # In `a/1.`, what touches the stop is no symbol.
        in_word = any(is_bare(other) and token(other) in word.split(".") for other in parts)
        if in_word and (spelled or regex.search(shapes, word)):
            yield _wildcard(part, quoted(word))
            return


def _character_set(node: tree.Compress) -> Trap | None:
    """`[a-z]`, `[^0-9]`, `[aeiou]`: the character classes of other notations."""
    if not (written := _SET.match(onward(node.place))):
        return None
    negated, inside = bool(written[1]), written[2]
    members = _CODE_POINT.sub(lambda code: chr(int(code[1], 16)), inside.replace(" ", ""))
    ranges = _RANGE.findall(members)
    if ranges and all(_is_range(*pair) for pair in ranges) and not _is_word(members):
        message = f"{written[0]} is not a range of characters: '-' is the operator of difference"
    elif not ranges and " " not in inside.strip() and (negated or len(_characters(members)) > 1):
        message = f"{written[0]} is the single item {quoted(members)}, not a choice of characters"
    else:
        return None
    return Trap("range", message, _class_hint(members, negated), node.place)


def _is_range(low: str, high: str) -> bool:
    return low < high and (low.isdigit(), low.isupper()) == (high.isdigit(), high.isupper())


def _is_word(text: str) -> bool:
    """Whether a hyphen joins words, as in `anti-war`, and not the ends of a range."""
    return regex.fullmatch(r"\p{L}{2,}-\p{L}{2,}", text) is not None


def _characters(text: str) -> list[str]:
    return regex.findall(r"\\U[0-9a-fA-F]{8}|\\?.", text)


def _class_hint(members: str, negated: bool) -> str:
    """How a class of characters is written in a pattern."""
    choices: list[str] = []
    for low, high in _RANGE.findall(members):
        if (named := _ASCII_CLASSES.get(f"{low}-{high}")) is not None:
            choices.append(named)
        else:
            letters = [chr(code) for code in range(ord(low), ord(high) + 1)]
            long = len(letters) > _LONGEST_LISTED_RANGE
            choices += [*letters[:2], "…", high] if long else letters
    choices += _characters(_RANGE.sub("", members))
    listed = " | ".join(f"\\{choice}" if choice in ("0", "-") else choice for choice in choices)
    spelling = f"({listed})" if len(choices) > 1 else listed
    hint = f"Did you mean {f'(. - {spelling})' if negated else spelling}?"
    return hint + r" A class covers all scripts; `& \p{ASCII}` narrows it." * ("\\p" in listed)


def _hyphens(node: tree.Difference) -> Iterator[Trap]:
    """`well-known`, `a-z`: a `-` between two symbols, of which the second takes nothing away."""
    for left, right in zip(node.parts, node.parts[1:], strict=False):
        last = list(tree.walk(left))[-1]
        first = next(part for part in tree.walk(right) if not part.children())
        if not isinstance(last, tree.Symbol | tree.Epsilon) or not token(last):
            continue
        if not isinstance(first, tree.Symbol | tree.Epsilon):
            continue
        whole = node.parts[0]
        if isinstance(whole, tree.Union) and first in whole.parts and first != last:
            continue
        low, high = (getattr(end, "text", "0") for end in (last, first))
        column = last.place.column + len(token(last))
        hyphen = tree.Epsilon(place=last.place._replace(column=column))
        touching = first.place.line == last.place.line and first.place.column == column + 1
        is_range = len(low) == len(high) == 1 and _is_range(low, high)
        if is_range and (touching or (whole, right) == (last, first)):
            message = "this '-' is the operator of difference, and makes no range"
            yield Trap("range", message, _class_hint(f"{low}-{high}", False), node.place)
            return
        if touching and is_bare(last) and is_bare(first):
            yield _operator("-", "difference", hyphen, quoted(_word_around(hyphen)))
            return


def _apostrophes(node: tree.Symbol) -> Iterator[Trap]:
    """`<n't> -> not , <'s>`: two apostrophes of different words, read as a pair of quotes."""
    if not token(node).startswith("'"):
        return
    start = regex.search(rf"(?r){_LETTER}*$", before(node.place))
    rest = regex.match(rf"'{_LETTER}*", token(node))
    assert start is not None and rest is not None
    touches = bool(start[0]) or after(node)[:1].isalnum()
    inside_word = bool(start[0]) and after(node)[:1].isalnum() and node.text.isalpha()
    separated = regex.search(r"\S[\s|<>,]|[\s|<>,]\S", node.text) and not node.text.startswith("<")
    if inside_word or (touches and separated) or _PATTERN_SYNTAX.search(node.text):
        word = start[0] + rest[0]
        if inside_word:
            word = start[0] + token(node) + regex.findall(rf"^{_LETTER}*", after(node))[0]
        message = f"this apostrophe opens a quotation, which makes one symbol of {token(node)}"
        yield Trap("apostrophe", message, f"Did you mean {quoted(word)}?", node.place)
