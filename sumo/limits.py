"""Budgets for everything that can blow up. `SUMO_MAX_<NAME>` in the environment raises one."""

import os

from sumo.errors import InputError, LimitError

DEFAULTS = {
    # Machines
    "states": 2_000_000,
    "rounds": 200,
    "paths": 100_000,
    "classes": 2_000,
    "expansions": 1_000_000,
    "debts": 8,
    "growth": 200_000,
    "relaxations": 10_000_000,
    # Scripts
    "nesting": 200,
    "recursion": 1_000,
    "iterations": 20_000_000,
    "length": 200_000_000,
    # Documents
    "arcs": 4_000_000,
    "matches": 1_000_000,
    "items": 300_000,
    # Input
    "chunk": 1_000_000,
    "token": 150_000,
    "unpacking": 100,
    "pdf_megabytes": 500,
    "pdf_seconds": 20,
    # Search
    "corpus": 1_000_000_000,
    "hits": 50_000_000,
    # Drawings
    "drawn_items": 2_000,
    "drawn_arcs": 400,
    "layout_seconds": 30,
    # Tables
    "rows": 50_000_000,
    "query_steps": 1_000_000_000,
}


def limit(name: str) -> int:
    variable = f"SUMO_MAX_{name.upper()}"
    value = os.environ.get(variable)
    if value is None:
        return DEFAULTS[name]
    if not value.isdecimal() or not 0 < int(value) < 2**31:
        raise InputError(f"{variable} is {value!r}", "Set it to a whole number from 1 to 2^31-1.")
    return int(value)


def exceeded(name: str, what: str, advice: str = "") -> LimitError:
    """The error for a budget that `what` ran out of."""
    return LimitError(
        f"{what} passed the limit of {limit(name):,} ({name})",
        f"{advice} To raise the limit, set SUMO_MAX_{name.upper()}.".strip(),
    )
