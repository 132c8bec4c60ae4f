"""Built-ins that make steps which weigh a graph, or which give a model more to read."""

import warnings
from pathlib import Path
from typing import Any

from sumo.doc.core.graph import Origin
from sumo.errors import ScriptError, SumoWarning
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.types import type_name
from sumo.limits import exceeded, limit

TRAINING = {"epochs": 20, "l1": 0.05, "l2": 0.3, "margin": 1.0, "ends": "", "cuts": "", "rows": 0}
TRAINING |= {"rate": 0.3}
CUTS = ("tokens", "sentences")


def _settings(given: dict[str, Any] | None, defaults: dict[str, Any]) -> dict[str, Any]:
    for name, value in (given or {}).items():
        if name not in defaults:
            raise ScriptError(f"there is no option '{name}'", f"There are: {', '.join(defaults)}.")
        if type_name(value) != type_name(defaults[name]):
            raise ScriptError(f"the option '{name}' must be a {type_name(defaults[name])}")
    return defaults | (given or {})


def _check_wording(wording: dict[str, Any]) -> None:
    for name, gloss in wording.items():
        kind = type_name(gloss)
        texts = gloss.values() if kind == "struct" else gloss if kind == "array" else [gloss]
        if any(type_name(text) != "string" for text in texts):
            hint = "Give a string, an array of strings, or a struct with a string for each value."
            raise ScriptError(f"the wording of '{name}' is not text", hint)


@builtin("string", "array string", "struct?", returns="grammar", site=True)
def model(site: Site, name: str, templates: list[str], options: Any = None) -> Any:
    """A step that adds the learned costs of a weights file, for the features of the templates."""
    from sumo.doc.steps.model import Model, hash_table
    from sumo.formats.saved.weights import read_weights

    templates = list(dict.fromkeys(" ".join(template.split()) for template in templates))
    settings = _settings(options, TRAINING | {"wording": {}, "relative": False})
    _check_wording(settings["wording"])
    if settings["cuts"] not in ("", *CUTS):
        raise ScriptError(f"a model cannot cut {settings['cuts']!r}", "Choose tokens or sentences.")
    path, origin = Path(site.input(name)).absolute(), Origin(Path(name).name, site.place)
    if (fold := site.runtime.fold) is not None and path in fold.models:
        return fold.models[path]
    if not path.exists():
        message = f"{site.place}: {name} does not exist, so nothing is weighed until `sumo train`"
        warnings.warn(message, SumoWarning, stacklevel=1)
    table = hash_table(templates, read_weights(path, templates) if path.exists() else ())
    made = Model(str(path), templates, settings, *table, origin)
    return made if fold is None else fold.models.setdefault(path, made)


@builtin("grammar", "string", returns="grammar", site=True)
def spanning(site: Site, grammar: Any, into: str) -> Any:
    """A step that notes how long the grammar's matches are that start, end or pass at each item."""
    from sumo.doc.steps.spanning import Spanning

    return Spanning([(into, grammar, None)], Origin("spanning", site.place))


@builtin("lexicon|lookup", "string", "number?", returns="grammar", site=True)
def spanning_(site: Site, lexicon: Any, into: str, alone: float | None = None) -> Any:
    """The same for a lexicon's entries; with a cost for a lone item, those of the best cutting."""
    from sumo.doc.lexicon.lexicon import Lexicon
    from sumo.doc.lexicon.lookup import Lookup
    from sumo.doc.steps.spanning import Spanning

    lookup = lexicon if isinstance(lexicon, Lookup) else Lookup(lexicon)
    if not isinstance(lookup.lexicon, Lexicon):
        hint = "Give a grammar that looks it up, such as { $words -> word@known=yes ,, . -> x }."
        raise ScriptError("spanning takes the lexicon of a table, not that of a transducer", hint)
    return Spanning([(into, lookup, alone)], Origin("spanning", site.place))


@builtin("array grammar", returns="grammar", site=True)
def spanning__(site: Site, steps: list[Any]) -> Any:
    """One step that does the work of several `spanning` steps, in less time."""
    from sumo.doc.steps.spanning import Spanning

    if not steps or not all(isinstance(step, Spanning) for step in steps):
        raise ScriptError("the array must hold steps that spanning has made")
    sources = [source for step in steps for source in step.sources]
    return Spanning(sources, Origin("spanning", site.place))


@builtin("string", "string", returns="grammar", site=True)
def chosen(site: Site, attribute: str, into: str) -> Any:
    """A step that notes on each item the attribute's value on the best path at that place."""
    from sumo.doc.steps.notes import Chosen

    return Chosen(attribute, into, Origin("chosen", site.place))


@builtin("string", "string", returns="grammar", site=True)
def previous(site: Site, attribute: str, into: str) -> Any:
    """A step that notes on each item the attribute's value on the item before it."""
    from sumo.doc.steps.notes import Previous

    return Previous(attribute, into, Origin("previous", site.place))


@builtin("table", "string", "string", "struct?", returns="grammar", site=True)
def connections(site: Site, table: Any, before: str, after: str, options: Any = None) -> Any:
    """A step that adds a cost from a table for each pair of neighbouring items."""
    from sumo.doc.steps.connections import Connections, matrix
    from sumo.formats.tables.table import numbers, text

    settings = _settings(options, {"edge": "#", "default": 0})
    lefts, rights = (table.column(name).map(text).distinct() for name in ("left", "right"))
    if len(lefts.values) * len(rights.values) > 16 * limit("arcs"):
        advice = "For costs between words, use a model."
        raise exceeded("arcs", "a sixteenth of this table's pairs of classes", advice)
    weights = numbers(table, "weight")
    costs: list[Any] = [settings["default"] if cost is None else cost for cost in weights.values]
    cells = matrix(lefts, rights, weights, costs, settings["default"])
    sides = (before, list(lefts.values)), (after, list(rights.values))
    return Connections(sides, settings["edge"], cells, Origin("connections", site.place))
