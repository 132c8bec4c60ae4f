"""Weighted finite-state machines. Knows nothing of documents or scripts.

The whole calculus is reached from here. A name imports its module on first use, so that running
a compiled analyzer loads none of the algorithms that built it.
"""

from importlib import import_module
from typing import Any

_MODULES = {
    "labels.label": "ANY EDGE MATCHED Label Symbol",
    "labels.properties": "unicode_class",
    "semirings": "BOOLEAN LOG REAL TROPICAL Semiring semiring",
    "machine": "Arc Machine build",
    "rational": "closure concat convert empty epsilon invert is_empty map_labels project repeat"
    " isolate reverse string substitute symbol trim union unweighted weighted",
    "products": "complement complete compose cross difference intersect support",
    "optimization": "determinize minimize optimize push rm_epsilon",
    "equivalence.decision": "equivalent fixed_point",
    "rewriting.rewrite_rules": "RewriteRule rewrite",
    "lookup_strings": "accepts lookdown lookup spell_out transduce",
    "listings": "from_arcs string_map symbols_in",
    "pathfinding": "Path MachineSize best best_paths path_count paths prune random_paths signature"
    " total_weight",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]
