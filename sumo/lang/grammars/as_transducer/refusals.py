"""The errors for rules and steps that no transducer can stand for."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sumo.doc.core.graph import Origin
from sumo.errors import LimitError, ScriptError
from sumo.lang.grammars.actions import Action
from sumo.lang.grammars.as_transducer.item_tapes import NotRational
from sumo.lang.grammars.captures import Shapes

# By the name of the step's class, so that none of them has to be imported.
_STEPS = {
    "FunctionStep": "it is a function, which can do anything to a graph",
    "Model": "its costs come from features of the items, which a model works out as it reads them",
    "Connections": "its costs come from a table of attribute values, which it reads as it goes",
    "Homographs": "it compares the paths of a graph, and a transducer reads one path",
    "Echoes": "it remembers any number of earlier items",
    "Attachment": "it joins labels of any length into one",
    "Guesser": "it works out its costs from the whole spelling of a word",
    "Splitter": "it makes labels of pieces of a word, of any length",
    "Linking": "linking rules build no items for the other steps to read",
}


@contextmanager
def naming(origin: Origin, kind: str = "rule") -> Iterator[None]:
    """Say which rule or step an error is about."""
    try:
        yield
    except NotRational as error:
        message = f"{kind} {origin.name} has no transducer: {error.message}"
        raise ScriptError(message, error.hint, origin.place) from None
    except LimitError as error:
        if error.place is None:
            error.message = f"the transducer of {kind} {origin.name} is too large: {error.message}"
        raise error.at(origin.place) from None


def step_refusal(step: Any) -> NotRational:
    reason = _STEPS.get(type(step).__name__, "it is not made of rules")
    return NotRational(reason, "Take the transducers of the steps before it and after it.")


def action_refusal(action: Action, shapes: Shapes) -> NotRational | None:
    """Why a rule runs in the interpreter at each match, if it does."""
    if action.conditions:
        reason = "it has a condition, which can test anything"
    elif len(action.code.nodes) > 1:
        reason = "it has an action, which can compute anything"
    elif shapes.names:
        reason = f"it captures ${shapes.names[0]}, and states cannot remember any item or any run"
    elif shapes.left or shapes.contexts:
        reason = "it has a tie to the level below, and a transducer reads one level"
    elif action.fixed is None:
        reason = "its right side is worked out from the match, by the interpreter"
    else:
        return None
    return NotRational(reason, "The rule still runs under apply.")
