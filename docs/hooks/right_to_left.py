"""Keeps each Arabic phrase in its place in a line that runs from the left.

Left alone, a browser joins neighbouring Arabic words and the signs between them into one run from
the right. That reverses lists, swaps the columns of an output, and turns the arrows of rules.
"""

import re
from typing import Any

import regex

WORD = r"\p{Script=Arabic}[\p{Script_Extensions=Arabic}\p{M}]*"
# An abbreviation, or words and numbers. Two spaces, or a tab, end it: they start another column.
PHRASE = regex.compile(rf"(?:{WORD}\.){{2,}}|{WORD}(?: (?:{WORD}|\d+\b))*")
LINE_OR_PHRASE = regex.compile(rf"(?m)(?P<line>^{WORD}(?: \S+)+(?=\n))|{PHRASE.pattern}")
TAG = re.compile(r"(<[^>]*>)")


def _isolated(phrase: regex.Match[str]) -> str:
    return f"<bdi>{phrase[0]}</bdi>"


def _in_block(phrase: regex.Match[str]) -> str:
    """A line of running text stays whole. A column keeps the width that a terminal gives it."""
    if phrase["line"]:
        return f'<bdi class="line">{phrase[0]}</bdi>'
    if not phrase.string.startswith(("  ", "\t"), phrase.end()):
        return _isolated(phrase)
    width = len(regex.sub(r"\p{M}", "", phrase[0]))
    return f'<span class="column" style="width: {width}ch">{_isolated(phrase)}</span>'


def on_page_content(html: str, **_: Any) -> str:
    parts, in_block = TAG.split(html), False
    for at, part in enumerate(parts):
        if at % 2 == 0:
            parts[at] = (
                LINE_OR_PHRASE.sub(_in_block, part) if in_block else PHRASE.sub(_isolated, part)
            )
        elif re.match(r"</?pre\b", part):
            in_block = not part.startswith("</")
    return "".join(parts)
