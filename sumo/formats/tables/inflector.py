# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Runs the edit scripts of paradigms on stems, after Mesfar (2008).

It takes a stem and a range of compiled scripts, and collects the forms that they make. A script is
interpreted from left to right with one cursor. An operator that the grammar defines may give
several results, and the rest of the script then runs on each, depth first. Each form costs at most
the length of its script times its own length, plus one lookup for each distinct use of a defined
operator on a stem.
"""

from collections.abc import Callable

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import code_points, frozen, text_of
from cython.cimports.sumo.wfst.edits import DEFINED, OPERATORS, edit

from sumo.limits import exceeded, limit


@cython.cclass
class Inflector:
    """Collects forms, each with its row, its script and the weight that operators added to it.

    A defined operator maps the text before the cursor to any number of weighted texts.
    """

    forms = cython.declare(list, visibility="readonly")
    charges = cython.declare(dict, visibility="readonly")
    scripts: vector[vector[cython.int]]
    rows: vector[cython.int]
    numbers: vector[cython.int]
    operators: list
    known: dict
    most: cython.Py_ssize_t

    def __init__(
        self, scripts: list[list[int]], operators: list[Callable[[str], list[tuple[str, float]]]]
    ) -> None:
        self.scripts, self.operators = scripts, operators
        self.forms, self.charges, self.known = [], {}, {}
        self.most = limit("rows")

    def inflect(self, row: cython.int, stem: str, begin: cython.int, end: cython.int) -> int:
        """Run the scripts from `begin` up to `end`.

        Returns the number of a script that moved the cursor outside the text, or -1 if none did.
        """
        PyErr_CheckSignals()
        self.known.clear()
        chars = cython.declare(vector[cython.int])
        text = cython.declare(vector[cython.int])
        code_points(stem, cython.address(chars))
        number: cython.int
        for number in range(begin, min(end, cython.cast(cython.int, self.scripts.size()))):
            text = chars
            if not self._run(number, 0, cython.address(text), text.size(), 0):
                return number
            self.rows.resize(len(self.forms), row)
            self.numbers.resize(len(self.forms), number)
        return -1

    @cython.cfunc
    def _run(
        self,
        number: cython.int,
        at: cython.size_t,
        text: cython.pointer[vector[cython.int]],
        cursor: cython.int,
        charge: cython.double,
    ) -> cython.bint:
        while at < self.scripts[number].size():
            code: cython.int = self.scripts[number][at]
            at += 1
            if code >= 0 or ~code % OPERATORS != DEFINED:
                cursor = edit(code, text, cursor)
                if cursor < 0:
                    return False
                continue
            key = (~code // OPERATORS, text_of(text.data(), cursor))
            results = self.known.get(key)
            if results is None:
                results = self.known[key] = self.operators[key[0]](key[1])
            branch = cython.declare(vector[cython.int])
            for before, weight in results:
                code_points(before, cython.address(branch))
                branch.insert(branch.end(), text.begin() + cursor, text.end())
                if not self._run(number, at, cython.address(branch), len(before), charge + weight):
                    return False
            return True
        if len(self.forms) == self.most:
            raise exceeded("rows", "the number of inflected forms")
        if charge:
            self.charges[len(self.forms)] = charge
        self.forms.append(text_of(text.data(), text.size()))
        return True

    def sources(self) -> tuple[memoryview, memoryview]:
        """For each form, its row and its script."""
        size: cython.size_t = self.rows.size()
        return frozen(self.rows.data(), size), frozen(self.numbers.data(), size)
