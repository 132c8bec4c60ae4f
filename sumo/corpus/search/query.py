"""Compiles a search pattern. It has no variables and no calls, so it can do nothing but match."""

import sys
import unicodedata
from collections.abc import Iterator
from functools import lru_cache, partial
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from sumo.errors import LimitError, Place, ScriptError, SumoError
from sumo.formats.saved import archive

FILE = "<pattern>"
MOST_CHARACTERS = 20_000
CHILD_BYTES = 1 << 30


class Query(NamedTuple):
    """`attributes` are those that the pattern tests.

    `terms` are the labels, as (None, label), and the (attribute, value) that it asks for.
    """

    patterns: Any
    attributes: frozenset[str]
    ignore_case: bool
    ignore_marks: bool
    terms: tuple[tuple[str | None, str | None], ...] = ()

    @property
    def fold(self) -> Any:
        """The function that removes the case or the marks that the query ignores, or None."""
        folds = self.ignore_case or self.ignore_marks
        return partial(folded, self.ignore_case, self.ignore_marks) if folds else None


class _Marks(dict[int, int | None]):
    def __missing__(self, code: int) -> int | None:
        kept = self[code] = None if unicodedata.category(chr(code)) == "Mn" else code
        return kept


_MARKS = _Marks()


def folded(case: bool, marks: bool, text: str) -> str:
    if marks and not text.isascii():
        bare = unicodedata.normalize("NFD", text).translate(_MARKS)
        text = unicodedata.normalize("NFC", bare)
    return text.casefold() if case else text


@lru_cache(maxsize=32)
def compile_query(
    pattern: str,
    ignore_case: bool = False,
    ignore_marks: bool = False,
    seconds: float | None = None,
) -> Query:
    """With `seconds`, the work is done by a process of bounded time and memory.

    A complement can take exponential time, and nothing else can interrupt it in a thread.
    """
    if len(pattern) > MOST_CHARACTERS:
        raise LimitError(f"the pattern has more than {MOST_CHARACTERS:,} characters")
    if seconds is None:
        return _compile(pattern, ignore_case, ignore_marks)
    import subprocess

    home = str(Path(__file__).parents[3])
    code = f"import sys; sys.path.append(sys.argv[1]); import {__name__} as q; q.answer()"
    request = archive.dumps("query", (pattern, ignore_case, ignore_marks, seconds))
    advice = "Use smaller counts in { }, and fewer ! and -."
    try:
        command = [sys.executable, "-P", "-c", code, home]
        done = subprocess.run(command, input=request, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise LimitError(f"compiling the pattern took more than {seconds:g} s", advice) from None
    if done.returncode:
        raise LimitError("the pattern is too large to compile", advice)
    kind, *fields = archive.loads(done.stdout, "query")
    if kind != "query":
        raise (LimitError if kind == "limit" else ScriptError)(*fields)
    return Query(*fields)


def answer() -> None:
    """The child's side of `compile_query`."""
    *request, seconds = archive.loads(sys.stdin.buffer.read(), "query")
    if sys.platform == "linux":
        import resource

        for kind, most in (
            (resource.RLIMIT_AS, CHILD_BYTES),
            (resource.RLIMIT_CPU, ceil(seconds) + 1),
        ):
            hard = resource.getrlimit(kind)[1]
            resource.setrlimit(kind, (most if hard < 0 else min(most, hard), hard))
    try:
        reply: tuple[Any, ...] = ("query", *_compile(*request))
    except SumoError as error:
        kind_of_error = "limit" if isinstance(error, LimitError) else "script"
        reply = kind_of_error, error.message, error.hint, error.place
    sys.stdout.buffer.write(archive.dumps("query", reply))


def _compile(pattern: str, ignore_case: bool, ignore_marks: bool) -> Query:
    from sumo.doc.matching.flat_patterns import flatten
    from sumo.lang.interpreter.functions import blame
    from sumo.lang.interpreter.runtime import Runtime
    from sumo.lang.syntax import tree
    from sumo.lang.syntax.parser import parse_pattern
    from sumo.lang.toplevel import check_entry

    def prepared(node: tree.Node) -> tree.Node:
        match node:
            case tree.Symbol(text):
                return node.replace(text=folded(ignore_case, ignore_marks, text))
            case tree.Variable() | tree.Computed() | tree.Weighted(_, tree.Name() | tree.Call()):
                hint = "To find a word before a bracket, put a space between them."
                raise ScriptError("a search has no variables or functions", hint, node.place)
            case tree.Weighted(body):
                return prepared(body)
            case tree.Matched():
                hint = "A gap is written .{0,3} or .*"
                raise ScriptError("'...' has no meaning in a search", hint, node.place)
        if not isinstance(node, allowed):
            hint = 'It is a regular expression over items. Quote punctuation: ":".'
            raise ScriptError("a search cannot rewrite, or tie levels", hint, node.place)
        return node.map(prepared)

    allowed = (
        *(tree.Epsilon, tree.AnySymbol, tree.Edge, tree.Property, tree.Explode, tree.Compress),
        *(tree.Concat, tree.Union, tree.Intersection, tree.Difference, tree.Complement),
        *(tree.Repeat, tree.Reverse, tree.Attributed, tree.Attribute, tree.Interval),
    )
    if not pattern.strip():
        raise ScriptError("the pattern is empty", "Any one item is written .", Place(FILE))
    parsed = parse_pattern(unicodedata.normalize("NFC", pattern), FILE)
    node = prepared(parsed)
    check_entry(parsed, pattern, Runtime().child())
    try:
        patterns = flatten([Runtime().child().machine(node)])
    except Exception as error:
        blame(error, "this pattern", node.place)
    tested = frozenset(part.name for part in tree.walk(node) if isinstance(part, tree.Attribute))
    return Query(patterns, tested, ignore_case, ignore_marks, tuple(dict.fromkeys(_terms(node))))


def _terms(node: Any) -> Iterator[tuple[str | None, str | None]]:
    """What is excluded, and the letters of a spelling, need not be in the corpus."""
    from sumo.lang.syntax import tree

    if isinstance(node, tree.Symbol):
        yield None, node.text
    elif isinstance(node, tree.Attribute):
        for value in node.values if node.operator == "=" else ():
            yield node.name, value.text if isinstance(value, tree.Symbol) else None
    elif not isinstance(node, tree.Compress | tree.Complement | tree.Explode):
        for child in node.children()[: 1 if isinstance(node, tree.Difference) else None]:
            yield from _terms(child)
