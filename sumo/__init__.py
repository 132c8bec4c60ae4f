"""Segment and analyse text at several levels with weighted finite-state rules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sumo.drawable import Drawable as _Drawable
from sumo.errors import InputError, LimitError, ScriptError, SumoError, SumoWarning

if TYPE_CHECKING:
    from sumo.analysis import Analysis
    from sumo.analyzer import Analyzer, load
    from sumo.lang import regex
    from sumo.view.explain.explanation import explain

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Analyzer",
    "InputError",
    "LimitError",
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
    "explain": "view.explain.explanation",
    "load": "analyzer",
    "regex": "lang",
}


def _draw(subject: Any, **options: Any) -> Any:
    return import_module("sumo.view.draw.drawing").draw(subject, **options)


_Drawable.artist = _draw


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sumo' has no attribute {name!r}")
    return getattr(import_module(f"sumo.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
