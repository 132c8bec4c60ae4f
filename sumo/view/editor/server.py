"""The language server: it turns the requests of an editor into calls of the modules beside it."""

import asyncio
import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import regex
from lsprotocol import types as lsp
from pygls import uris
from pygls.lsp.server import LanguageServer

from sumo import __version__
from sumo.errors import Place, SumoError
from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.syntax import tree
from sumo.lang.syntax.scanner import STRING, SYMBOL
from sumo.view.editor import highlighting
from sumo.view.editor.buffers import Buffers, Point, Script, identity
from sumo.view.editor.completion import offers
from sumo.view.editor.definitions import Definition, Names, point_of, word_at
from sumo.view.editor.descriptions import builtin_markdown, definition_markdown
from sumo.view.editor.diagnostics import Problem, problems

PAUSE = 0.15
"""The seconds without a keystroke after which the scripts are checked."""
TOKEN_TYPES = sorted({kind.lsp for _, kinds in highlighting.RULES for kind in kinds if kind.lsp})
_TOKEN = regex.compile(rf"{STRING}|\$?\w+|\\[pP]\{{[^}}]*\}}|{SYMBOL}|<?[-=]>|.?")
_SYMBOL_KINDS = {
    **dict.fromkeys((tree.Grammar, tree.Constraints), lsp.SymbolKind.Class),
    **{tree.Defun: lsp.SymbolKind.Function, tree.Deftype: lsp.SymbolKind.Struct},
}


class Editing:
    """The state of one editor's session. Each public method answers one kind of message."""

    def __init__(self, functions: Collection[str] = ()) -> None:
        # With whole texts, lines are counted here alone, and as the parser counts them.
        self.server = LanguageServer("sumo", __version__, lsp.TextDocumentSyncKind.Full)
        self.functions, self.buffers = functions, Buffers()
        self._uris: dict[Path, str] = {}
        self._timer: asyncio.TimerHandle | None = None
        triggers = lsp.CompletionOptions(trigger_characters=list('$@.="{|'))
        legend = lsp.SemanticTokensLegend(TOKEN_TYPES, [])
        self._answer(lsp.TEXT_DOCUMENT_DID_OPEN, self.changed)
        self._answer(lsp.TEXT_DOCUMENT_DID_CHANGE, self.changed)
        self._answer(lsp.TEXT_DOCUMENT_DID_SAVE, self.check_soon)
        self._answer(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, self.check_soon)
        self._answer(lsp.TEXT_DOCUMENT_DID_CLOSE, self.closed)
        self._answer(lsp.TEXT_DOCUMENT_DEFINITION, self.definition)
        self._answer(lsp.TEXT_DOCUMENT_HOVER, self.hover)
        self._answer(lsp.TEXT_DOCUMENT_COMPLETION, self.completion, triggers)
        self._answer(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, self.outline)
        self._answer(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, self.colours, legend)

    def changed(self, params: Any) -> None:
        uri = params.text_document.uri
        self._uris[_path(uri)] = uri
        self.buffers.update(_path(uri), self.server.workspace.get_text_document(uri).source)
        self.check_soon(params)

    def closed(self, params: lsp.DidCloseTextDocumentParams) -> None:
        self.buffers.open.pop(_path(params.text_document.uri), None)
        self._uris.pop(_path(params.text_document.uri), None)
        self._publish(params.text_document.uri, [])
        self.check_soon(params)

    def check_soon(self, params: Any) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(PAUSE, self._check)

    def definition(self, params: lsp.DefinitionParams) -> lsp.Location | None:
        if (script := self._script(params)) is None:
            return None
        names, at = Names(self.buffers), self._point(script, params.position)
        if (word := word_at(script, at)) and (found := names.definition(script, word)):
            return lsp.Location(self._uri(found.script.path), self._name_range(found))
        if path := _file_at(names, script, at):
            return lsp.Location(self._uri(path), lsp.Range(lsp.Position(0, 0), lsp.Position(0, 0)))
        return None

    def hover(self, params: lsp.HoverParams) -> lsp.Hover | None:
        script = self._script(params)
        word = script and word_at(script, self._point(script, params.position))
        if not script or not word:
            return None
        if found := Names(self.buffers).definition(script, word):
            text = definition_markdown(found)
        elif word.name in BUILTIN_MODULES and not isinstance(word.node, tree.Type | tree.Field):
            calls = (n for n in tree.walk(*script.statements) if isinstance(n, tree.Call))
            if isinstance(word.node, tree.Member) and all(
                c.function is not word.node for c in calls
            ):
                return None
            text = builtin_markdown(word.name)
        else:
            return None
        content = lsp.MarkupContent(lsp.MarkupKind.Markdown, text)
        return lsp.Hover(content, self._token_range(script, word.start))

    def completion(self, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        if (script := self._script(params)) is None:
            return []
        at = self._point(script, params.position)
        column, found = offers(Names(self.buffers), script, at)
        # After `=`, `{` and `|`, only what is particular to attributes comes unasked.
        trigger = params.context and params.context.trigger_character
        if trigger in ("=", "{", "|", '"') and any(offer.kind == "Keyword" for offer in found):
            return []
        typed = self._range(script, (at[0], column), at)
        return [
            lsp.CompletionItem(
                offer.text,
                kind=lsp.CompletionItemKind[offer.kind],
                detail=offer.detail or None,
                text_edit=lsp.TextEdit(typed, offer.text),
            )
            for offer in found
        ]

    def outline(self, params: lsp.DocumentSymbolParams) -> list[lsp.SymbolInformation]:
        script = self._script(params)
        return [
            lsp.SymbolInformation(
                name=found.name,
                kind=_SYMBOL_KINDS.get(type(found.node), lsp.SymbolKind.Variable),
                location=lsp.Location(params.text_document.uri, self._name_range(found)),
            )
            for found in (Names(self.buffers).top(script) if script else ())
            if found.script is script
        ]

    def colours(self, params: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
        script, data, last = self._script(params), [], lsp.Position(0, 0)
        for line, found in enumerate(script.colours if script else (), 1):
            for start, end, kind in found:
                if script and kind.lsp and start < end:
                    span = self._range(script, (line, start + 1), (line, end + 1))
                    down = span.start.line - last.line
                    across = span.start.character - (0 if down else last.character)
                    size = span.end.character - span.start.character
                    data += [down, across, size, TOKEN_TYPES.index(kind.lsp), 0]
                    last = span.start
        return lsp.SemanticTokens(data)

    def _answer(self, message: str, method: Callable[[Any], Any], options: Any = None) -> None:
        # pygls marks the function that it is given, which a bound method does not allow.
        self.server.feature(message, options)(lambda params: method(params))

    def _check(self) -> None:
        for script, found in problems(self.buffers, self.functions):
            uri = self._uris[script.path]
            version = self.server.workspace.get_text_document(uri).version
            self._publish(uri, [self._diagnostic(script, p) for p in found], version)

    def _publish(self, uri: str, found: list[lsp.Diagnostic], version: int | None = None) -> None:
        params = lsp.PublishDiagnosticsParams(uri=uri, diagnostics=found, version=version)
        self.server.text_document_publish_diagnostics(params)

    def _diagnostic(self, script: Script, problem: Problem) -> lsp.Diagnostic:
        severity = lsp.DiagnosticSeverity.Warning if problem.kind else lsp.DiagnosticSeverity.Error
        cause = problem.cause and self._location(problem.cause)
        return lsp.Diagnostic(
            self._token_range(script, (problem.place.line, problem.place.column)),
            problem.message,
            severity=severity,
            code=problem.kind,
            source="sumo",
            related_information=[lsp.DiagnosticRelatedInformation(cause, "here")]
            if cause
            else None,
        )

    def _location(self, place: Place) -> lsp.Location | None:
        try:
            script = self.buffers.script(place.file)
        except SumoError:
            return None
        span = self._token_range(script, (place.line, place.column))
        return lsp.Location(self._uri(script.path), span)

    def _script(self, params: Any) -> Script | None:
        return self.buffers.open.get(_path(params.text_document.uri))

    def _uri(self, path: Path) -> str:
        return self._uris.get(path) or path.as_uri()

    @property
    def _encoding(self) -> str:
        chosen = self.server.workspace.position_encoding or "utf-16"
        return str(getattr(chosen, "value", chosen))

    def _point(self, script: Script, position: lsp.Position) -> Point:
        return script.point(position.line, position.character, self._encoding)

    def _range(self, script: Script, start: Point, end: Point) -> lsp.Range:
        return lsp.Range(*(lsp.Position(*script.position(p, self._encoding)) for p in (start, end)))

    def _token_range(self, script: Script, start: Point) -> lsp.Range:
        line, column = min(max(start[0], 1), len(script.lines)), max(start[1], 1)
        token = _TOKEN.match(script.lines[line - 1][column - 1 :])
        return self._range(script, (line, column), (line, column + len(token[0] if token else "")))

    def _name_range(self, found: Definition) -> lsp.Range:
        line, column = point_of(found.node)
        name = regex.compile(rf"\$?\b{regex.escape(found.name)}\b")
        written = name.search(found.script.code[line - 1], column - 1)
        return self._token_range(found.script, (line, written.start() + 1 if written else column))


def _path(uri: str) -> Path:
    """A text that has no file yet is taken to be in the working folder."""
    return identity(uris.to_fs_path(uri) or regex.sub(r"\W", "_", uri))


def _file_at(names: Names, script: Script, at: Point) -> Path | None:
    """The file that a string names: an import, or a table beside the script."""
    for node in tree.walk(*script.statements):
        if node.place.line != at[0] or not isinstance(node, tree.Import | tree.Constant):
            continue
        token = _TOKEN.match(script.lines[at[0] - 1], node.place.column - 1)
        if token and token.start() < at[1] <= token.end():
            if isinstance(node, tree.Import):
                return imported.path if (imported := names.imported(node)) else None
            path = script.path.parent / str(node.value)
            return identity(path) if os.path.isfile(path) else None  # noqa: PTH113 (never raises)
    return None
