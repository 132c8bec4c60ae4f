# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Runs a transducer lexicon backwards: from a lemma and some attributes to the spellings.

The search is the product of the transducer with what an analysis may be: the lemma's letters in
order, with tags anywhere among them. The part of that product which reaches an end is kept, and
its paths are listed. A path does not come back to a node, so a loop of tags is taken at most once.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.sumo.wfst.lookahead.flag_settings import BLOCKED, Settings
from cython.cimports.sumo.wfst.lookahead.lookup_table import (
    COPIED,
    FLAGS,
    NAMED,
    NOTHING,
    LookupTable,
    TableArc,
)

from sumo.limits import exceeded, limit

ADVICE = "Give more features, to choose among the forms."


class _Analyses:
    """An automaton over what the transducer writes.

    Its state is how many letters of the lemma were read, the start of a tag that is spelled out,
    and a bit for each wanted attribute that the tags have so far.
    """

    def __init__(self, lexicon: Any, lemma: str, wanted: Mapping[str, Collection[str]]) -> None:
        self.lemma, self.wanted = lemma, list(wanted.items())
        self.symbols = {symbol: tag for tag in lexicon.tags for symbol in tag.symbols}
        self.spelled = {spelling: tag for tag in lexicon.tags for spelling in tag.spellings}
        self.begun = {tag[:n] for tag in self.spelled for n in range(1, len(tag))}
        self.start, self.end = (0, "", 0), (len(lemma), "", (1 << len(wanted)) - 1)
        self.known: dict[tuple, list[tuple]] = {}

    def after(self, state: tuple, written: str) -> list[tuple]:
        if (state, written) not in self.known:
            self.known[state, written] = list(self._after(state, written))
        return self.known[state, written]

    def _after(self, state: tuple, written: str) -> Iterator[tuple]:
        at, begun, bits = state
        if not begun and written in self.symbols:
            yield at, "", self._bits(self.symbols[written], bits)
            return
        if not begun and self.lemma.startswith(written, at):
            yield at + len(written), "", bits
        if begun + written in self.begun:
            yield at, begun + written, bits
        if begun + written in self.spelled:
            yield at, "", self._bits(self.spelled[begun + written], bits)

    def _bits(self, tag: Any, bits: int) -> int:
        """Where two tags set an attribute, the later one wins."""
        for number, (name, values) in enumerate(self.wanted):
            if name in tag.attrs:
                holds = not set(tag.attrs[name]).isdisjoint(values)
                bits = bits | 1 << number if holds else bits & ~(1 << number)
        return bits


def spellings(lexicon: Any, lemma: str, wanted: Mapping[str, Collection[str]]) -> set[str]:
    """The forms that may have such an analysis. Looking them up tells which really do."""
    arcs, ends = _product(lexicon.table, _Analyses(lexicon, lemma, wanted))
    sources: list[list[int]] = [[] for _ in arcs]
    for node, leaving in enumerate(arcs):
        for _, target in leaving:
            sources[target].append(node)
    useful, queue = set(ends), list(ends)
    for node in queue:
        queue += [source for source in set(sources[node]) if source not in useful]
        useful.update(sources[node])
    arcs = [[arc for arc in leaving if arc[1] in useful] for leaving in arcs]

    found, steps, most = set(), 0, limit("paths")
    on_path: dict[int, None] = {}
    pending = [(0, "", 0)]
    while pending:
        node, form, depth = pending.pop()
        while len(on_path) > depth:
            on_path.popitem()
        on_path[node] = None
        if node in ends:
            found.add(form)
        pending += [(to, form + read, depth + 1) for read, to in arcs[node] if to not in on_path]
        steps += 1
        if len(found) > most or steps > 20 * most:
            raise exceeded("paths", f"the number of forms of {lemma!r}", ADVICE)
    return found


@cython.cfunc
def _product(table: LookupTable, analyses: Any) -> tuple:
    """For each node, the text and the target of its arcs; and the nodes that end a path."""
    settings: Settings = Settings(table.flags)
    queue = [(0, 0, analyses.start)]
    numbers, ends, most = {queue[0]: 0}, set(), limit("expansions")
    arcs: list = []
    state: cython.int
    flags: cython.int
    i: cython.int
    for state, flags, progress in queue:
        if table.finals[state] != INFINITY and progress == analyses.end:
            ends.add(len(arcs))
        leaving = []
        for i in range(table.states[state].first, table.states[state + 1].first):
            arc: TableArc = table.arcs[i]
            after: cython.int = flags
            if arc.read <= FLAGS:
                after = settings.after(flags, FLAGS - arc.read)
            read = chr(arc.read) if 0 <= arc.read < NAMED else ""
            if after == BLOCKED:
                continue
            if arc.read >= NAMED:
                # Of a class of characters, only the lemma's own letter can be chosen.
                read = analyses.lemma[progress[0] : progress[0] + 1]
                bounds = table.classes[arc.read - NAMED]
                if not (read and arc.written == COPIED and _is_within(ord(read), bounds)):
                    continue
            if arc.written == NOTHING:
                reached = [progress]
            elif arc.written >= NAMED:
                reached = analyses.after(progress, table.symbols[arc.written - NAMED])
            elif arc.written >= 0 or arc.written == COPIED:
                reached = analyses.after(progress, chr(arc.written) if arc.written >= 0 else read)
            else:
                continue
            for further in reached:
                node = arc.target, after, further
                if numbers.setdefault(node, len(queue)) == len(queue):
                    queue.append(node)
                leaving.append((read, numbers[node]))
        arcs.append(leaving)
        if len(queue) > most:
            raise exceeded("expansions", f"the search for the forms of {analyses.lemma!r}")
    return arcs, ends


def _is_within(code: int, bounds: tuple) -> bool:
    return sum([bound <= code for bound in bounds]) % 2 == 1
