"""Extracts the paragraphs of Markdown: CommonMark with tables, footnotes and front matter.

Each block is rendered as HTML and read as any page is, so the HTML that Markdown may hold is too.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sumo.errors import InputError, Place
from sumo.formats.input.flow import HtmlFlow, paragraphs
from sumo.formats.input.markup_events import html_events
from sumo.formats.input.passages import Passage
from sumo.limits import exceeded, limit

DEEPEST = 100
"""The parser would silently leave out the blocks that are nested deeper."""


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.footnote import footnote_plugin
    from mdit_py_plugins.front_matter import front_matter_plugin
    from mdit_py_plugins.tasklists import tasklists_plugin

    parser = MarkdownIt("commonmark", {"maxNesting": DEEPEST, "breaks": True})
    parser.enable(["table", "strikethrough"]).use(front_matter_plugin).use(tasklists_plugin)
    parser.use(footnote_plugin, inline=False, move_to_end=False)
    parser.add_render_rule("footnote_ref", lambda *_: "")
    return parser


def markdown_passages(pieces: Iterable[str], name: str) -> Iterator[Passage]:
    # A link may be defined anywhere in the file, so the parser needs all of it.
    source, most = "", 10 * limit("chunk")
    for piece in pieces:
        if len(source := source + piece) > most:
            raise exceeded("chunk", "a tenth of the length of a Markdown file").at(Place(name))
    parser, references, line = _parser(), {}, 1  # type: ignore[var-annotated]
    for block in parser.parse(source, references):
        line = block.map[0] + 1 if block.map else line
        if block.level >= DEEPEST - 1:
            raise InputError("quotations and lists are nested too deeply", "", Place(name, line))
        if block.type in ("fence", "code_block"):
            yield Passage(block.content, line + (block.type == "fence"))
        elif block.type in ("inline", "html_block"):
            page = parser.renderer.render([block], parser.options, references)
            for text in paragraphs(html_events([page], name), HtmlFlow(), name):
                yield Passage(text, line)
