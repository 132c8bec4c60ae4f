"""Extracts the paragraphs of Markdown: CommonMark with tables, footnotes and front matter.

Each block is rendered as HTML and read as any page is, so the HTML that Markdown may hold is too.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sumo.errors import InputError, Place
from sumo.formats.input.extracts import Extract
from sumo.formats.input.flow import HtmlFlow, paragraphs
from sumo.formats.input.markup_events import html_events
from sumo.limits import exceeded, limit

DEEPEST = 100
"""The parser would silently leave out the blocks that are nested deeper."""


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.footnote import footnote_plugin
    from mdit_py_plugins.front_matter import front_matter_plugin

    parser = MarkdownIt("commonmark", {"maxNesting": DEEPEST, "breaks": True})
    parser.enable(["table", "strikethrough"]).use(front_matter_plugin)
    parser.use(footnote_plugin, inline=False, move_to_end=False)
    # A link's address is no text, and one long address may be used any number of times.
    for kind in "footnote_ref", "image", "link_open", "link_close":
        parser.add_render_rule(kind, lambda *_: "")
    return parser


class _Blocks(list[Any]):
    """The parser's tokens, each of which takes hundreds of bytes."""

    def __init__(self, name: str) -> None:
        self.name, self.most = name, limit("chunk")

    def append(self, token: Any) -> None:
        if len(self) > self.most:
            raise exceeded("chunk", "the number of tags in a Markdown file").at(Place(self.name))
        super().append(token)


def markdown_extracts(pieces: Iterable[str], name: str) -> Iterator[Extract]:
    # A link may be defined anywhere in the file, so the parser needs all of it.
    source, most = "", 10 * limit("chunk")
    for piece in pieces:
        if len(source := source + piece) > most:
            raise exceeded("chunk", "a tenth of the length of a Markdown file").at(Place(name))
    parser, blocks, line = _parser(), _Blocks(name), 1
    definitions: dict[str, Any] = {}
    parser.block.parse(re.sub(r"\r\n?", "\n", source), parser, definitions, blocks)
    for number, block in enumerate(blocks):
        line = block.map[0] + 1 if block.map else line
        if block.level >= DEEPEST - 1:
            raise InputError("quotations and lists are nested too deeply", "", Place(name, line))
        if block.type in ("fence", "code_block"):
            yield Extract(block.content, line + (block.type == "fence"))
        elif block.type in ("inline", "html_block"):
            page = block.content
            if block.type == "inline":
                if len(page) > limit("chunk"):
                    raise exceeded("chunk", "the length of a paragraph").at(Place(name, line))
                if number > 1 and blocks[number - 2].type == "list_item_open":
                    page = re.sub(r"^\[[ xX]\]\s", "", page)  # the box of a task
                page = parser.renderInline(page, definitions)
            for text in paragraphs(html_events([page], name), HtmlFlow(), name):
                yield Extract(text, line)
