"""Makes the site show code as the repository does, and highlights it.

The words after a block's opening fence are for tests/test_docs.py, which says what they mean.
"""

import re
from typing import Any

from markdown_source import CODE_SPAN, FENCE, anchor, in_prose
from mkdocs.config.defaults import MkDocsConfig
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexer import Lexer, RegexLexer, bygroups, using
from pygments.lexers.shell import BashLexer
from pygments.token import Generic

from sumo.view.editor.pygments_lexer import SumoLexer

# The kinds of block that are plain text, with the class that manual.css knows them by.
PLAIN = {"output": "output", "lexc": "", "tsv": "", "": ""}
TABLE_ROW = re.compile(r"^\|.*", re.MULTILINE)


def _transcript(kind: str, prompts: str, typed: type[Lexer]) -> dict[str, Any]:
    """A kind of block in which what follows a prompt is typed, and every other line is printed."""

    class TranscriptLexer(RegexLexer):
        tokens = {
            "root": [
                (rf"({prompts})(.*\n)", bygroups(Generic.Prompt, using(typed))),
                (r".*\n", Generic.Output),
            ]
        }

    def html(source: str, *_: Any, **__: Any) -> str:
        return highlight(source, TranscriptLexer(), HtmlFormatter(wrapcode=True))

    return {"name": kind, "class": "highlight", "format": html}


def on_config(config: MkDocsConfig) -> None:
    config.mdx_configs["pymdownx.superfences"]["custom_fences"] = [
        # Pygments' own lexer for consoles takes the comments of CoNLL-U for a root's prompts.
        _transcript("console", r"\$ |> ", BashLexer),
        _transcript("sumo-shell", r"sumo> |  \.\.\. ", SumoLexer),
    ]
    config.mdx_configs["toc"]["slugify"] = anchor


def _block(block: re.Match[str]) -> str:
    kind, *words = block["info"].split() or [""]
    options = dict(word.partition("=")[::2] for word in words)
    if kind == "sumo-shell" and "file" in options:
        kind = "sumo"  # a file for the shell has no prompts
    style = "signature" if "signature" in options else PLAIN.get(kind)
    attributes = [".text" if kind in PLAIN else f".{kind}"]
    attributes += [f".{style}"] if style else []
    attributes += [f'title="{options["file"]}"'] if "file" in options else []
    return f"{block['fence']}{{ {' '.join(attributes)} }}\n{block['code']}{block['fence']}"


def _with_plain_bars(prose: str) -> str:
    """In a table, code hosts need `\\|` for a bar in code. MkDocs would show the backslash."""

    def row(found: re.Match[str]) -> str:
        return CODE_SPAN.sub(lambda span: span[0].replace("\\|", "|"), found[0])

    return TABLE_ROW.sub(row, prose)


def on_page_markdown(markdown: str, **_: Any) -> str:
    return FENCE.sub(_block, in_prose(_with_plain_bars, markdown))
