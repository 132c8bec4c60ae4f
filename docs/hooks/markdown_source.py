"""Tells the code blocks of a Markdown page from its prose."""

import re
from collections.abc import Callable

FENCE = re.compile(r"^(?P<fence>`{3,})(?P<info>[^`\n]*)\n(?P<code>.*?)^(?P=fence)$", re.M | re.S)
CODE_SPAN = re.compile(r"`([^`]+)`")


def in_prose(change: Callable[[str], str], markdown: str) -> str:
    """The page with that change made to each stretch between its code blocks."""
    parts, done = [], 0
    for block in FENCE.finditer(markdown):
        parts += [change(markdown[done : block.start()]), block[0]]
        done = block.end()
    return "".join([*parts, change(markdown[done:])])


def anchor(heading: str, separator: str = "-") -> str:
    """The anchor that code hosts give a heading, so that one link serves there and on the site."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", separator)
