"""The sentences that hold the matches of a search, as CoNLL-U."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from sumo.analysis import Analysis
from sumo.corpus.search.concordance import Matches
from sumo.corpus.search.reports import visible
from sumo.corpus.search.saved_corpus import ENTITIES, WORDS, Corpus
from sumo.doc.core.graph import characters
from sumo.doc.core.store import Store
from sumo.formats.input.given_levels import given_level
from sumo.formats.output.sentences import Layout


def sentences(matches: Matches, limit: int | None = None) -> Iterator[str]:
    """Each sentence once, in the order of its first match. `# source` says where it stands."""
    corpus, hits, seen = matches.found.corpus, matches.found.hits, set()
    written = lru_cache(maxsize=64)(lambda chunk: _written(corpus, chunk))
    for number in matches.numbers(limit):
        chunk, start, end = hits.span(number)
        for n, (first, last, block) in enumerate(written(chunk)):
            if first < max(end, start + 1) and last > start and (chunk, n) not in seen:
                seen.add((chunk, n))
                yield block


def _written(corpus: Corpus, chunk: int) -> list[tuple[int, int, str]]:
    """The span and the lines of each sentence of a chunk, from the writer of `sumo run`."""
    source, text, offset, line = corpus.passage(chunk)
    roles = corpus.roles._replace(words=WORDS, entities=ENTITIES)
    document = Analysis(characters(Store(), text, offset), roles)
    corpus.track(WORDS)
    for level in dict.fromkeys([roles.tokens, WORDS, ENTITIES, roles.sentences]):
        if level in corpus.levels:
            marks = _marks(corpus.track(level), chunk, len(text))
            document.add(level, given_level(marks, document.levels[0].graph))
    blocks, found = document.to_conllu().split("\n\n"), []
    name = visible(corpus.texts[source].name)
    for n, (tokens, block) in enumerate(zip(Layout(document, roles).views(), blocks, strict=False)):
        start, end = tokens[0].start, tokens[-1].end
        at = line + text.count("\n", 0, start)
        head = f"# sent_id = {chunk + 1}.{n + 1}\n# source = {name}:{at}\n"
        found.append((start, end, f"{head}{block[block.index('# text = ') :]}\n\n"))
    return found


def _marks(track: Any, chunk: int, size: int) -> list[tuple[Any, int, int]]:
    arrays = track.arrays
    first, last = (arrays["outgoing"][node] for node in arrays["bounds"][chunk : chunk + 2])
    starts, ends = arrays["starts"], arrays["ends"]
    return [(track.symbol(n), min(starts[n], size), min(ends[n], size)) for n in range(first, last)]
