"""The regular expressions of lexc entries and definitions: Xerox's notation, without rules."""

import re
from collections.abc import Mapping

from sumo import wfst
from sumo.errors import InputError
from sumo.formats.lexc.lexc_parser import QUOTED, unescape
from sumo.wfst.labels.label import ANY
from sumo.wfst.machine import Machine

RESERVED = r"""\s%"{}\[\]()|&\-*+:?\\~^$/.,;<>=@_!#`'"""
TOKEN = re.compile(rf"![^\n]*|{QUOTED}|\{{(?:%.|[^}}%])*+\}}|\^\d+|(?:%.|[^{RESERVED}])++|\S")
BINARY = {"|": "union", "&": "intersect", "-": "difference"}
CLOSING = {"[": "]", "(": ")"}
MOST_NESTED = 50


def expression(text: str, defined: Mapping[str, Machine]) -> Machine:
    parser = _Parser(text, defined)
    machine = parser.alternatives(0)
    parser.expect("")
    return machine


class _Parser:
    def __init__(self, text: str, defined: Mapping[str, Machine]) -> None:
        self.tokens = ["", *(t for t in reversed(TOKEN.findall(text)) if t[0] != "!")]
        self.defined = defined

    def expect(self, token: str) -> None:
        if (found := self.tokens.pop()) != token:
            raise _unexpected(found)

    def alternatives(self, depth: int) -> Machine:
        machine = self._sequence(depth)
        while self.tokens[-1] in BINARY:
            machine = getattr(wfst, BINARY[self.tokens.pop()])(machine, self._sequence(depth))
        return machine

    def _sequence(self, depth: int) -> Machine:
        parts = [wfst.epsilon()]
        while self.tokens[-1] not in ("", *CLOSING.values(), *BINARY):
            machine = self._atom(depth)
            if self.tokens[-1] == ":":
                self.tokens.pop()
                machine = wfst.cross(machine, self._atom(depth))
            while re.fullmatch(r"[*+]|\^\d{1,4}", self.tokens[-1]):
                token = self.tokens.pop()
                bounds = {"*": [0], "+": [1]}.get(token) or [int(token[1:])] * 2
                machine = wfst.repeat(machine, *bounds)
            parts.append(machine)
        return wfst.concat(*parts)

    def _atom(self, depth: int) -> Machine:
        token = self.tokens.pop()
        if depth > MOST_NESTED:
            raise InputError("this regular expression is nested too deeply")
        if token in CLOSING:
            machine = self.alternatives(depth + 1)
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
        if len(token) > 1 and token[0] in '{"':
            inside = unescape(token[1:-1])
            return wfst.string(inside) if token[0] == "{" else wfst.symbol(inside)
        if not re.match(rf"%.|[^{RESERVED}]", token):
            raise _unexpected(token)
        return wfst.symbol(unescape(token))


def _unexpected(token: str) -> InputError:
    return InputError(
        f"unexpected {repr(token) if token else 'end'} in a regular expression",
        "Sumo reads [ ] ( ) { } | & - * + ^n : ? \\ and 0 here. After %, a sign means itself.",
    )
