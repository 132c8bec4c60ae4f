"""Segment and analyse text at several levels with weighted finite-state rules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sumo.drawable import Drawable as _Drawable
from sumo.errors import InputError, LimitError, ScriptError, SumoError, SumoWarning

if TYPE_CHECKING:
    from sumo.analysis import Analysis
    from sumo.analyzer import Analyzer, load
    from sumo.doc.document import Level
    from sumo.doc.items import Item
    from sumo.running.pattern_machines import regex
    from sumo.view.draw.drawing import Drawing
    from sumo.view.explain.explanation import Explanation, explain
    from sumo.wfst.machine import Machine

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Analyzer",
    "Drawing",
    "Explanation",
    "InputError",
    "Item",
    "Level",
    "LimitError",
    "Machine",
    "ScriptError",
    "SumoError",
    "SumoWarning",
    "explain",
    "load",
    "regex",
]

# Imported when first used, so that each command pays only for what it needs.
_HOMES = {
    "Analysis": "analysis",
    "Analyzer": "analyzer",
    "Drawing": "view.draw.drawing",
    "Explanation": "view.explain.explanation",
    "Item": "doc.items",
    "Level": "doc.document",
    "Machine": "wfst.machine",
    "explain": "view.explain.explanation",
    "load": "analyzer",
    "regex": "running.pattern_machines",
}


def _draw(subject: Any, **options: Any) -> Any:
    return import_module("sumo.view.draw.drawing").draw(subject, **options)


_Drawable.artist = _draw


if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'sumo' has no attribute {name!r}")
        return getattr(import_module(f"sumo.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
