"""Fills some columns of a CoNLL-U sentence, and keeps the rest of it as it was read.

The file has already cut its tokens into words, so the readings are those of the best path that cuts
them in the same way. It is found by Viterbi's algorithm, with the number of words read in the
current token as part of the state.
"""

import re
import warnings
from bisect import bisect_right
from typing import Any

from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.paths import best_path, settle
from sumo.errors import SumoWarning
from sumo.formats.decoding import split_lines
from sumo.formats.input.treebank import WrittenToken, written_tokens
from sumo.formats.universal import content_word

COLUMNS = {"lemma": 2, "upos": 3, "xpos": 4, "feats": 5, "misc": 9}
WRONG_COUNT = 100
"""How much worse a token with the wrong number of words is than a word with another spelling."""

State = tuple[int, int]
"""A token, and how many words have been read in it."""

_WORD = re.compile(rb"^([0-9]+)((?:\t[^\t\n]*){5})\t([^\t\n]*)\t[^\t\n]*(?=\t)", re.MULTILINE)


def columns_named(names: str) -> tuple[str, ...]:
    """The columns of a list such as `lemma,upos`."""
    columns = tuple(dict.fromkeys(name.strip().lower() for name in names.split(",")))
    if wrong := [name for name in columns if name not in COLUMNS]:
        raise ValueError(f"{wrong[0]!r} is not one of {', '.join(COLUMNS)}")
    return columns


def with_flat_trees(data: bytes) -> bytes:
    """In each sentence that has no tree, hang every word on the first."""

    def attached(row: re.Match[bytes]) -> bytes:
        return row[1] + row[2] + (b"\t0\troot" if row[1] == b"1" else b"\t1\tdep")

    def with_tree(sentence: bytes) -> bytes:
        has_tree = any(row[3] != b"_" for row in _WORD.finditer(sentence))
        return sentence if has_tree else _WORD.sub(attached, sentence)

    return b"\n\n".join(map(with_tree, data.split(b"\n\n")))


def filled(document: Any, names: tuple[str, ...], writer: Any) -> str:
    """The chunk's source with these columns replaced. `writer` is the store's `Conllu`."""
    lines = list(split_lines([document.text]))
    tokens = written_tokens(lines, document.place)
    rows = [line.rstrip("\r\n").split("\t") for line in lines]
    graph = document.roles.word_level(document).graph
    entities = _entities(document) if "misc" in names else []
    unread, before = [], None
    for token, words in zip(tokens, _words_of(tokens, graph), strict=True):
        entity = next((e for e in entities if e.start < token.end and token.start < e.end), None)
        for (line, form), word in zip(token.words, _paired(token, words), strict=True):
            new = writer.columns_of(graph.store.item(word.symbol)) if word else ["_"] * 10
            unread += [] if word else [form]
            for column in (COLUMNS[name] for name in names if name != "misc"):
                rows[line][column] = new[column]
            if "misc" in names:
                pairs = [] if new[9] == "_" else new[9].split("|")
                if entity:
                    kind = dict(entity.symbol.attrs)["type"][0]
                    pairs.append(f"NER={'I' if entity is before else 'B'}-{_value(kind)}")
                _merge(rows[line], pairs)
            before = entity
        if "misc" in names:
            _merge(rows[token.line], _joined(words, document.roles.joined))
    if unread:
        problem = f"no reading fits {', '.join(map(repr, unread))}, whose columns are left blank"
        warnings.warn(f"{document.place}: {problem}", SumoWarning, stacklevel=1)
    ends = (line[len(line.rstrip("\r\n")) :] for line in lines)
    return "".join("\t".join(row) + end for row, end in zip(rows, ends, strict=True))


def _words_of(tokens: list[WrittenToken], graph: Graph) -> list[list[ArcView]]:
    """The words in each token. A word that covers several tokens is in none."""
    starts = [token.start for token in tokens]
    faults, path = _closest_path(tokens, starts, best_path(graph))
    if faults and not graph.linear:
        faults, path = _closest_path(tokens, starts, settle(graph))
    words: list[list[ArcView]] = [[] for _ in tokens]
    for arc in path:
        first, last = _tokens_under(arc, starts)
        if first == last:
            words[first].append(arc)
    return words


def _tokens_under(arc: ArcView, starts: list[int]) -> tuple[int, int]:
    first = max(0, bisect_right(starts, arc.start) - 1)
    return first, max(first, bisect_right(starts, arc.end - 1) - 1)


def _closest_path(
    tokens: list[WrittenToken], starts: list[int], graph: Graph
) -> tuple[int, list[ArcView]]:
    """The cheapest of the paths that differ least from the file's words, and how much it does."""

    def leaving(state: State, following: int) -> int:
        token, count = state
        return WRONG_COUNT * ((count != len(tokens[token].words)) + max(0, following - token - 1))

    # For each node and state: the faults, the weight, and the path as a linked list.
    best: list[dict[State, tuple[int, float, Any]]] = [{} for _ in range(graph.nodes)]
    best[0][0, 0] = 0, 0.0, None
    for arc in map(graph.arc, range(len(graph))):
        first, last = _tokens_under(arc, starts)
        forms = [form.casefold() for _, form in tokens[last].words]
        for state, (faults, weight, path) in best[arc.tail].items():
            count = state[1] if state[0] == first else 0
            faults += 0 if state[0] == first else leaving(state, first)
            if last > first:
                faults, count = faults + WRONG_COUNT * (last - first), len(forms)
            elif count < len(forms) > 1:
                faults += arc.symbol.label.casefold() != forms[count]
            reached = last, min(count, len(forms)) + 1
            rival = best[arc.head].get(reached)
            if rival is None or (faults, weight + arc.weight) < rival[:2]:
                best[arc.head][reached] = faults, weight + arc.weight, (arc, path)
    endings = [(f + leaving(state, len(tokens)), w, p) for state, (f, w, p) in best[-1].items()]
    faults, _, path = min(endings, key=lambda ending: ending[:2], default=(0, 0, None))
    arcs = []
    while path:
        arc, path = path
        arcs.append(arc)
    return faults, arcs[::-1]


def _paired(token: WrittenToken, words: list[ArcView]) -> list[ArcView | None]:
    """A reading for each of the file's words, even if the grammar cuts the token in another way."""
    if len(words) == len(token.words):
        return list(words)
    if words and len(token.words) == 1:
        return [words[content_word([word.symbol for word in words])]]
    by_label = {word.symbol.label.casefold(): word for word in words}
    return [by_label.get(form.casefold()) for _, form in token.words]


def _entities(document: Any) -> list[ArcView]:
    level = document.get(document.roles.entities)
    return [item.arc for item in level.best() if item.get("type")] if level else []


def _joined(words: list[ArcView], names: tuple[str, ...]) -> list[str]:
    pairs = []
    for name in names:
        values = [dict(word.symbol.attrs).get(name) for word in words]
        if any(values):
            parts = (v[0] if v else w.symbol.label for v, w in zip(values, words, strict=True))
            pairs.append(f"{name}={_value(''.join(parts))}")
    return pairs


def _value(text: str) -> str:
    from unicodedata import normalize

    return normalize("NFC", " ".join(text.split())).replace("|", "\\p")


def _merge(row: list[str], pairs: list[str]) -> None:
    """Add pairs to MISC. They replace only those of the same name."""
    if pairs:
        names = {pair.partition("=")[0] for pair in pairs} | {"_", ""}
        kept = [pair for pair in row[9].split("|") if pair.partition("=")[0].strip() not in names]
        row[9] = "|".join([*kept, *pairs])
