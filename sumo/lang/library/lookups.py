"""How a lexicon is read against items: through a transducer, or on an attribute."""

from typing import Any
from weakref import WeakKeyDictionary

from sumo.doc.lexicon.lookup import AS_WRITTEN, Lookup, Spelling
from sumo.doc.matching.flat_patterns import flatten
from sumo.errors import ScriptError
from sumo.lang.interpreter.functions import builtin
from sumo.lang.interpreter.types import type_name
from sumo.lang.syntax import tree

# One transducer often serves several lexicons, and preparing it is slow.
_SPELLINGS: WeakKeyDictionary[Any, Spelling] = WeakKeyDictionary()


def _lookup(value: Any) -> Lookup:
    return value if isinstance(value, Lookup) else Lookup(value)


def operate(node: tree.Node, operands: list[Any], scope: Any) -> Any:
    """`$lexicon % $transducer`"""
    from sumo import wfst

    first, *transducers = operands
    if isinstance(node, tree.Compose) and {type_name(t) for t in transducers} == {"wfst"}:
        lookup, is_single = _lookup(first), len(transducers) == 1
        if is_single and lookup.spelling == AS_WRITTEN and transducers[0] in _SPELLINGS:
            return lookup._replace(spelling=_SPELLINGS[transducers[0]])
        lookup = lookup.spelled(wfst.optimize(wfst.compose(*transducers)))
        if is_single:
            _SPELLINGS[transducers[0]] = lookup.spelling
        return lookup
    hint = "Look it up in a rule of its own, and match its entries in a later grammar."
    raise ScriptError("a lexicon can only be a rule's whole left side, or come before '%'", hint)


@builtin("lexicon|lookup", "string", "wfst?", returns="lookup")
def matching(lexicon: Any, attribute: str, transparent: Any = None) -> Lookup:
    """Match entries on an attribute ("" is the label), passing over the transparent items."""
    patterns = None if transparent is None else flatten([transparent])
    return _lookup(lexicon)._replace(attribute=attribute or None, transparent=patterns)
