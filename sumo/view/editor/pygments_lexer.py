"""The lexer that Pygments finds under the name `sumo`."""

from collections.abc import Iterator
from typing import Any

from pygments.lexer import Lexer
from pygments.token import Text, string_to_tokentype

from sumo.view.editor.highlighting import pieces


class SumoLexer(Lexer):
    """For scripts of Sumo."""

    name = "Sumo"
    aliases = ["sumo"]
    filenames = ["*.sumo"]
    mimetypes = ["text/x-sumo"]

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        done = 0
        for start, end, kind in pieces(text):
            if done < start:
                yield done, Text, text[done:start]
            yield start, string_to_tokentype(kind.pygments), text[start:end]
            done = end
        if done < len(text):
            yield done, Text, text[done:]
