"""Arabic named entities against a corpus in ANERcorp's format: a token and a BIO tag on each line.

It is read from the folder `SUMO_CORPORA`; `python -m benchmarks.entities FILE` scores another. The
analyzer gets raw text, in paragraphs of ten sentences. Spans are compared as whole tokens, so
clitics do not count.
"""

import sys
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import sumo
from benchmarks.arabic_quality import CORPORA
from benchmarks.harness import table

TYPES = {"PERS": "PER", "LOC": "LOC", "ORG": "ORG"}
MESFAR = {"PER": 85, "LOC": 76, "ORG": 84}
SENTENCES = 10

Rows = Sequence[tuple[str, str]]


class Span(NamedTuple):
    """The tokens from `first` up to, and without, `end`."""

    type: str
    first: int
    end: int


def read(path: Path) -> Rows:
    lines = (line.split() for line in path.read_text(encoding="utf-8-sig").splitlines())
    return [(fields[0], fields[1]) for fields in lines if len(fields) == 2]


def gold_spans(rows: Rows) -> list[Span]:
    spans: list[Span] = []
    for number, (_, tag) in enumerate(rows):
        if kind := TYPES.get(tag[2:]):
            if tag[0] == "I" and spans and (spans[-1].type, spans[-1].end) == (kind, number):
                spans[-1] = spans[-1]._replace(end=number + 1)
            else:
                spans.append(Span(kind, number, number + 1))
    return spans


def found_spans(rows: Rows, analyse: Callable[[str], Any]) -> Iterator[tuple[Span, Any]]:
    """Each entity that the analyzer finds, with its item."""
    stops = [number + 1 for number, (token, _) in enumerate(rows) if token == "."]
    cuts = sorted({0, *stops[SENTENCES - 1 :: SENTENCES], len(rows)})
    for first, end in zip(cuts, cuts[1:], strict=False):
        tokens = [token for token, _ in rows[first:end]]
        starts = list(accumulate((len(token) + 1 for token in tokens), initial=0))
        for item in analyse(" ".join(tokens))["entities"].best():
            if item.get("type") in TYPES.values():
                low, high = bisect_right(starts, item.start) - 1, bisect_left(starts, item.end)
                yield Span(item["type"], first + low, first + high), item


def scores(gold: Sequence[Span], found: Sequence[Span], lenient: bool) -> tuple[float, ...]:
    """Precision, recall and F1. If `lenient`, spans that share a token count as the same."""

    def share(spans: Sequence[Span], others: Sequence[Span]) -> float:
        known, covered = set(others), {n for span in others for n in range(span.first, span.end)}
        right = [covered & set(range(*span[1:])) if lenient else span in known for span in spans]
        return 100 * sum(map(bool, right)) / max(len(spans), 1)

    precision, recall = share(found, gold), share(gold, found)
    return precision, recall, 2 * precision * recall / (precision + recall or 1)


def report(title: str, gold: Sequence[Span], found: Sequence[Span]) -> None:
    rows = []
    for kind, published in MESFAR.items():
        sides = [[span for span in spans if span.type == kind] for spans in (gold, found)]
        figures = *scores(*sides, False), scores(*sides, True)[2]
        rows.append([kind, len(sides[0]), *(f"{figure:.1f}" for figure in figures), published])
    header = ["type", "in gold", "precision", "recall", "exact F1", "lenient F1", "Mesfar, lenient"]
    table(title, header, rows)


def main(path: str | Path = CORPORA / "anercorp-part.txt") -> None:
    if not Path(path).is_file():
        print(f"\nArabic entities: skipped, as there is no {path}.")
        return
    rows = read(Path(path))
    gold = gold_spans(rows)
    found = [span for span, _ in found_spans(rows, sumo.load("arabic"))]
    report(f"Arabic entities: all {len(rows):,} tokens", gold, found)
    # The rules were adjusted to counts of their errors on the rest.
    last = [[span for span in spans if 3 * span.first >= 2 * len(rows)] for spans in (gold, found)]
    report("Arabic entities: the last third", *last)


if __name__ == "__main__":
    main(*sys.argv[1:])
