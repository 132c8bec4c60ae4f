"""The regular expressions of lexc entries and definitions: what foma and hfst-lexc both take.

That is Xerox's notation without rules. From the loosest to the tightest, the operators are
`.o.` and `.x.`; `|`, `&`, `-` and the priority unions; concatenation; `/`; `~` and `$`; those
that follow their operand; `:`; and the backslash.
"""

import re
from collections.abc import Callable, Mapping

from sumo import wfst
from sumo.errors import InputError
from sumo.formats.lexc.lexc_parser import BRACED, QUOTED, unescape
from sumo.wfst.labels.label import ANY
from sumo.wfst.machine import Arc, Machine
from sumo.wfst.rational import arcs_of, finals_of

RESERVED = r""" \t\n\f\v%"{}\[\]()|&\-*+:?\\~^$/.,;<>=@_!#`"""
COUNT = r"\^(?:[<>]?\d{1,4}|\{\d{1,4},\d{1,4}\})"
WEIGHT = r"::-?\d{1,20}(?:\.\d+)?"
SYMBOL = rf"(?:%.|[^{RESERVED}])++"
TOKEN = re.compile(
    rf"![^\n]*|{QUOTED}|{COUNT}|{BRACED}|{WEIGHT}|\.[oxPp]\.|\.[irul12]|\$[.?]|->|{SYMBOL}|\S"
)
ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|[tn\"\\])")
CLOSING = {"[": "]", "(": ")"}
MOST_NESTED = 50


def _anything() -> Machine:
    return wfst.closure(wfst.symbol(ANY))


def _containing(machine: Machine) -> Machine:
    return wfst.concat(_anything(), machine, _anything())


def _containing_once(machine: Machine) -> Machine:
    more = wfst.repeat(wfst.symbol(ANY), 1)
    starts = wfst.concat(machine, _anything())
    # A second match starts later than the first, or at the same place and goes further.
    later = wfst.intersect(starts, wfst.concat(more, starts))
    further = wfst.intersect(machine, wfst.concat(machine, more))
    return wfst.difference(_containing(machine), _containing(wfst.union(later, further)))


def _containing_at_most_once(machine: Machine) -> Machine:
    return wfst.union(_containing_once(machine), wfst.complement(_containing(machine)))


def _ignoring(machine: Machine, ignored: Machine) -> Machine:
    """The first machine, with any number of paths of the second between its symbols."""
    arcs = list(arcs_of(machine))
    for state in range(machine.states):
        base = machine.states + state * ignored.states
        arcs.append((state, Arc(None, None, 0.0, base)))
        arcs += [(base + q, arc._replace(target=base + arc.target)) for q, arc in arcs_of(ignored)]
        arcs += [(base + q, Arc(None, None, w, state)) for q, w in finals_of(ignored).items()]
    return wfst.build(arcs, finals_of(machine))


def _by_upper_priority(first: Machine, second: Machine) -> Machine:
    others = wfst.complement(wfst.project(first, "upper"))
    return wfst.union(first, wfst.compose(others, second))


def _by_lower_priority(first: Machine, second: Machine) -> Machine:
    return wfst.invert(_by_upper_priority(wfst.invert(first), wfst.invert(second)))


Unary = Callable[[Machine], Machine]
Binary = Callable[[Machine, Machine], Machine]
RELATIONS: dict[str, Binary] = {".o.": wfst.compose, ".x.": wfst.cross}
SETS: dict[str, Binary] = {
    "|": wfst.union,
    "&": wfst.intersect,
    "-": wfst.difference,
    ".P.": _by_upper_priority,
    ".p.": _by_lower_priority,
}
PREFIXES: dict[str, Unary] = {
    "~": wfst.complement,
    "$": _containing,
    "$.": _containing_once,
    "$?": _containing_at_most_once,
}
SUFFIXES: dict[str, Unary] = {
    "*": wfst.closure,
    "+": lambda machine: wfst.repeat(machine, 1),
    ".i": wfst.invert,
    ".r": wfst.reverse,
    **dict.fromkeys([".u", ".1"], lambda machine: wfst.project(machine, "upper")),
    **dict.fromkeys([".l", ".2"], lambda machine: wfst.project(machine, "lower")),
}


def expression(text: str, defined: Mapping[str, Machine]) -> Machine:
    parser = _Parser(text, defined)
    machine = parser.relation(0)
    parser.expect("")
    return wfst.optimize(machine)


class _Parser:
    def __init__(self, text: str, defined: Mapping[str, Machine]) -> None:
        self.tokens = ["", *(t for t in reversed(TOKEN.findall(text)) if t[0] != "!")]
        self.defined = defined

    def expect(self, token: str) -> None:
        if (found := self.tokens.pop()) != token:
            raise _unexpected(found)

    def _joined(self, operators: Mapping[str, Binary], operand: Callable[[], Machine]) -> Machine:
        machine = operand()
        while self.tokens[-1] in operators:
            machine = operators[self.tokens.pop()](machine, operand())
        return machine

    def relation(self, depth: int) -> Machine:
        return self._joined(RELATIONS, lambda: self._joined(SETS, lambda: self._sequence(depth)))

    def _sequence(self, depth: int) -> Machine:
        parts = []
        while self.tokens[-1] not in ("", *CLOSING.values(), *SETS, *RELATIONS):
            parts.append(self._joined({"/": _ignoring}, lambda: self._term(depth)))
        return wfst.concat(*parts)

    def _term(self, depth: int) -> Machine:
        if self.tokens[-1] in PREFIXES and depth <= MOST_NESTED:
            return PREFIXES[self.tokens.pop()](self._term(depth + 1))
        machine = self._atom(depth)
        if self.tokens[-1] == ":":
            self.tokens.pop()
            machine = wfst.cross(machine, self._atom(depth))
        while True:
            if self.tokens[-1] in SUFFIXES:
                machine = SUFFIXES[self.tokens.pop()](machine)
            elif re.fullmatch(COUNT, self.tokens[-1]):
                machine = _repeated(machine, self.tokens.pop()[1:])
            elif re.fullmatch(WEIGHT, self.tokens[-1]):
                machine = wfst.weighted(machine, float(self.tokens.pop()[2:]))
            else:
                return machine

    def _atom(self, depth: int) -> Machine:
        token = self.tokens.pop()
        if depth > MOST_NESTED:
            raise InputError("this regular expression is nested too deeply")
        if token in CLOSING:
            machine = self.relation(depth + 1)
            self.expect(CLOSING[token])
            return wfst.repeat(machine, 0, 1) if token == "(" else machine
        if token == "\\":
            return wfst.difference(wfst.symbol(ANY), self._atom(depth + 1))
        if token in self.defined:
            return self.defined[token]
        if token == "?":
            return wfst.symbol(ANY)
        if token in ("0", '""'):
            return wfst.epsilon()
        if len(token) > 1 and token[0] == "{":
            return wfst.string(token[1:-1])
        if len(token) > 1 and token[0] == '"':
            return wfst.symbol(ESCAPE.sub(_escaped_character, token[1:-1]))
        if not re.fullmatch(SYMBOL, token):
            raise _unexpected(token)
        return wfst.symbol(unescape(token))


def _escaped_character(escape: re.Match[str]) -> str:
    if len(escape[1]) > 1:
        return chr(int(escape[1][1:], 16))
    return {"t": "\t", "n": "\n"}.get(escape[1], escape[1])


def _repeated(machine: Machine, count: str) -> Machine:
    numbers = [int(number) for number in re.findall(r"\d+", count)]
    if count[0] == ">":
        return wfst.repeat(machine, numbers[0] + 1)
    if count[0] == "<":
        return wfst.repeat(machine, 0, numbers[0] - 1) if numbers[0] else wfst.empty()
    return wfst.repeat(machine, numbers[0], numbers[-1])


def _unexpected(token: str) -> InputError:
    return InputError(
        f"unexpected {repr(token) if token else 'end'} in a regular expression",
        "After %, a sign means itself. Rules are not read here: write them in Sumo and compose"
        " them with the lexicon, or compile the file with foma and read what it saves.",
    )
