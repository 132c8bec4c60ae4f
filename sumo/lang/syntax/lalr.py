"""Runs the LALR(1) tables that Lark makes from the grammar.

Making them takes longer than parsing most scripts, so they are kept in the cache folder, as plain
lists. The parser runs on those lists because the scanner must also ask it what can come next.
"""

import json
import zlib
from collections.abc import Callable, Container
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sumo.errors import SumoError
from sumo.formats.folders import cache_folder
from sumo.formats.saved import archive

GRAMMAR = Path(__file__).with_name("sumo.lark").read_text(encoding="utf-8")
END = "$END"
GOALS = ("script", "whole_pattern")
_CONTENT = "lalr2"


class Production(NamedTuple):
    head: str
    length: int
    method: str
    """The builder's method for this rule. If it is empty, the children go to the parent rule."""
    spliced: list[int]
    """The positions of the children that are themselves lists of children, to be flattened."""
    transparent: bool
    """Whether the rule gives its child unchanged when it has only one, as Lark's `?rule` does."""


class Tables(NamedTuple):
    actions: list[dict[str, int]]
    """For each state and symbol, the state to go to, or `~n` to reduce by production n."""
    productions: list[Production]
    goals: dict[str, list[int]]
    """The first and the last state for each goal."""
    literals: dict[str, str]
    """The text of each terminal that the grammar spells out."""


def load_tables() -> Tables:
    path = cache_folder() / "syntax" / f"{zlib.crc32(GRAMMAR.encode()):08x}.{_CONTENT}"
    with suppress(SumoError):
        grammar, (actions, productions, goals, literals) = json.loads(archive.load(path, _CONTENT))
        # The checksum only names the file. Two grammars can have the same one.
        if grammar == GRAMMAR:
            return Tables(actions, [Production(*fields) for fields in productions], goals, literals)
    tables = make_tables()
    with suppress(SumoError, OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        archive.save(path, _CONTENT, json.dumps([GRAMMAR, tables]).encode())
    return tables


def make_tables() -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(GRAMMAR, parser="lalr", lexer="basic", start=list(GOALS))
    parsers: dict[str, Any] = {
        goal: lark.parse_interactive("", goal).parser_state.parse_conf for goal in GOALS
    }
    states = parsers[GOALS[0]].states
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    actions = [
        {str(on): to if do is Shift else ~numbers[to] for on, (do, to) in states[n].items()}
        for n in range(len(states))
    ]
    productions = [
        Production(
            str(rule.origin.name),
            len(rule.expansion),
            "" if rule.origin.name.startswith("_") else str(rule.alias or rule.origin.name),
            [
                n
                for n, part in enumerate(rule.expansion)
                if part.name[0] == "_" and not part.is_term
            ],
            bool(rule.options.expand1 and not rule.alias),
        )
        for rule in lark.rules
    ]
    goals = {goal: [parser.start_state, parser.end_state] for goal, parser in parsers.items()}
    return Tables(actions, productions, goals, {t.name: t.pattern.value for t in lark.terminals})


class Parser:
    """Takes one token at a time. The methods of `builder` make the values of the productions."""

    def __init__(self, tables: Tables, goal: str, builder: object) -> None:
        self._actions, self._productions = tables.actions, tables.productions
        first, self._last = tables.goals[goal]
        self._builder = builder
        self._states = [first]
        self._values: list[Any] = []

    def listed(self) -> Container[str]:
        """The terminals in the table of the current state. Some may still prove not `usable`."""
        return self._actions[self._states[-1]]

    def usable(self, terminal: str) -> bool:
        """Whether the terminal can come next.

        LALR tables may list a reduction for a terminal that leads to an error afterwards. So this
        plays the reductions through, without changing the stack, until it finds a shift.
        """
        actions, productions, stack = self._actions, self._productions, self._states
        state, below = stack[-1], len(stack) - 1
        pushed: list[int] = []
        while (action := actions[state].get(terminal)) is not None:
            if action >= 0:
                return True
            head, length, _, _, _ = productions[~action]
            if length == 0:
                pushed.append(state)
            elif length > 1:
                below -= max(0, length - 1 - len(pushed))
                del pushed[1 - length :]
            state = actions[pushed[-1] if pushed else stack[below - 1]][head]
        return terminal == END and state == self._last

    def feed(self, terminal: str, token: Any) -> Any:
        """Take a usable terminal. For END, gives the value of the goal."""
        actions, productions = self._actions, self._productions
        states, values = self._states, self._values
        while states[-1] != self._last:
            if (action := actions[states[-1]][terminal]) >= 0:
                states.append(action)
                values.append(token)
                return None
            production = head, length, _, spliced, transparent = productions[~action]
            if length != 1 or spliced or not transparent:
                start = len(values) - length
                values[start:] = [self._value(production, values[start:])]
            del states[len(states) - length :]
            states.append(actions[states[-1]][head])
        return values[-1]

    def _value(self, production: Production, parts: list[Any]) -> Any:
        children = parts
        if spliced := production.spliced:
            # A repetition appends to its list in place. Copying it would take quadratic time.
            children = parts[0] if spliced[0] == 0 else parts[:1]
            for position in range(1, len(parts)):
                children += parts[position] if position in spliced else [parts[position]]
        if not production.method:
            return children
        if production.transparent and len(children) == 1:
            return children[0]
        build: Callable[[list[Any]], Any] = getattr(self._builder, production.method)
        return build(children)
