"""Linking rules, as the Cartesian products of their sides."""

from sumo import wfst
from sumo.doc.matching.flat_patterns import runnable
from sumo.lang.grammars.as_transducer.item_tapes import GAP, ITEM, NOTHING
from sumo.lang.grammars.as_transducer.lexicon_readers import LexiconReader
from sumo.lang.grammars.as_transducer.refusals import action_refusal, naming
from sumo.lang.grammars.assembly import RuleSource, sources_of
from sumo.lang.grammars.linking import Linker, Linking
from sumo.wfst.labels.label import ANY, EDGE
from sumo.wfst.machine import Machine


def products(linking: Linking) -> Machine:
    """`L (A : B) R` for each rule `A <-> B || L _ R`: all that the rules could link.

    Priority and length choose among the paths that two levels have, so they play no part here.
    """
    parts: list[Machine] = []
    for rule in linking.rules:
        assert isinstance(rule.finder, Linker)
        with naming(rule.origin):
            (lower,), (upper,) = (sources_of(side.rules) for side in rule.finder[:2])
            for side in lower, upper:
                shapes = side.rule.action.shapes
                if shapes.left and shapes.left[0] == "entry":
                    shapes = shapes._replace(left=None)
                if refusal := action_refusal(rule.finder.test, shapes):
                    raise refusal
            pair = wfst.cross(_matches(lower), _matches(upper))
            parts += [
                wfst.concat(_context(left, False), pair, _context(right, True))
                for left, right in lower.contexts
            ]
    return wfst.optimize(wfst.union(wfst.empty(), *parts))


def _matches(side: RuleSource) -> Machine:
    if side.left is not None:
        return wfst.intersect(runnable(side.left), wfst.repeat(ITEM, 1))
    # A lexicon's entry is matched as one item, or as its characters.
    matches = LexiconReader(side.rule.lookup).matches()
    return wfst.substitute(matches, {GAP: wfst.empty()}.get)


def _context(side: Machine | None, after: bool) -> Machine:
    """A context, whose far end is the edge of the string."""
    if side is None:
        return NOTHING
    edge, items = wfst.repeat(wfst.symbol(EDGE), 0, 1), wfst.closure(wfst.symbol(ANY))
    possible = wfst.concat(items, edge) if after else wfst.concat(edge, items)
    return wfst.substitute(wfst.intersect(runnable(side), possible), {EDGE: NOTHING}.get)
