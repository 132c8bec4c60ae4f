# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Edit scripts, after Mesfar (2008): small programs that turn one spelling into another.

A script moves a cursor through the text, from its end, and edits there. Paradigms use scripts to
make forms from a lemma, and lexicons store a lemma as the script that makes it from the form, so
that words which inflect alike share their analyses.

`apply` runs a script on a text. `between` finds a script from two texts: it keeps their longest
common substring, and does the same on each side of it. That takes cubic time at worst, and linear
time when one text begins with the other. Running that script on the first text gives the second.

>>> between("zukolimaxib", "kolima")
'<B3><LW><S2>'
>>> apply("<B3><LW><S2>", "zutarevoxib")
'tarevo'
"""

from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import code_points, text_of
from cython.cimports.sumo.wfst.edits import (
    BACK,
    BACK_WORD,
    DEFINED,
    DUPLICATE,
    EMPTY,
    LEFT,
    LEFT_WORD,
    NEXT,
    OPERATORS,
    PREVIOUS,
    RIGHT,
    RIGHT_WORD,
    SKIP,
    SKIP_WORD,
    SPACE,
)

from sumo.errors import ScriptError

NAMES = ("L", "R", "B", "S", "P", "N", "D", "E", "LW", "RW", "BW", "SW")
# Longer strings are not aligned but replaced whole, as alignment takes cubic time at worst.
MOST_CELLS = cython.declare(cython.longlong, 1 << 16)
MOST_REPEATS = 9999


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _code(operator: cython.int, count: cython.int) -> cython.int:
    return ~(count * OPERATORS + operator)


@cython.cfunc
@cython.exceptval(check=False)
def _word_edge(
    text: cython.pointer[vector[cython.int]], cursor: cython.int, forward: cython.bint
) -> cython.int:
    chars: cython.p_int = text.data()
    if forward:
        while cursor < cython.cast(cython.int, text.size()) and chars[cursor] != SPACE:
            cursor += 1
    else:
        while cursor > 0 and chars[cursor - 1] != SPACE:
            cursor -= 1
    return cursor


def edit(
    code: cython.int, text: cython.pointer[vector[cython.int]], cursor: cython.int
) -> cython.int:
    """Carry out one code. Returns the new cursor, or -1 for a step outside the text."""
    if code >= 0:
        text.insert(text.begin() + cursor, code)
        return cursor + 1
    operator: cython.int = ~code % OPERATORS
    count: cython.int = ~code // OPERATORS
    size: cython.int = text.size()
    to: cython.int = cursor
    if operator in (LEFT, BACK):
        to -= count
    elif operator in (RIGHT, SKIP):
        to += count
    elif operator in (LEFT_WORD, BACK_WORD, RIGHT_WORD, SKIP_WORD):
        to = _word_edge(text, cursor, operator in (RIGHT_WORD, SKIP_WORD))
    elif operator == PREVIOUS:
        while count > 0 and to >= 0:
            to = _word_edge(text, to, False) - 1
            count -= 1
    elif operator == NEXT:
        to = _word_edge(text, to, True)
        while count > 0 and to <= size:
            to = _word_edge(text, to + 1, True)
            count -= 1
    elif operator == DUPLICATE and cursor > 0:
        char: cython.int = text.data()[cursor - 1]
        text.insert(text.begin() + cursor, cython.cast(cython.size_t, count), char)
        return cursor + count
    elif operator != EMPTY:
        return -1
    if not 0 <= to <= size:
        return -1
    if operator in (BACK, BACK_WORD, SKIP, SKIP_WORD):
        text.erase(text.begin() + min(cursor, to), text.begin() + max(cursor, to))
        return min(cursor, to)
    return to


def run(
    script: cython.p_const_int, length: cython.int, text: cython.pointer[vector[cython.int]]
) -> cython.int:
    """Edit `text` in place. Returns the last cursor, or -1 if the script left the text."""
    cursor: cython.int = text.size()
    i: cython.int
    for i in range(length):
        cursor = edit(script[i], text, cursor)
        if cursor < 0:
            break
    return cursor


class Aligner:
    """Finds the script from a form to a lemma, by longest common substrings."""

    def _align(
        self, begin: cython.int, end: cython.int, lemma_begin: cython.int, lemma_end: cython.int
    ) -> cython.int:
        """Append the steps for one stretch. Ties go to the earliest place in the lemma."""
        best: cython.int = 0
        at: cython.int = 0
        lemma_at: cython.int = 0
        i: cython.int
        j: cython.int
        if cython.cast(cython.longlong, end - begin) * (lemma_end - lemma_begin) <= MOST_CELLS:
            self.row.assign(end - begin, 0)
            row: cython.p_int = self.row.data()
            for j in range(lemma_begin, lemma_end):
                diagonal: cython.int = 0
                for i in range(end - begin):
                    length: cython.int = (diagonal + 1) * (self.form[begin + i] == self.lemma[j])
                    diagonal, row[i] = row[i], length
                    if length > best:
                        best, at, lemma_at = length, begin + i + 1 - length, j + 1 - length
        if best:
            self._align(begin, at, lemma_begin, lemma_at)
            self.steps.push_back(_code(RIGHT, best))
            self._align(at + best, end, lemma_at + best, lemma_end)
        else:
            self.last_edit, self.kept, self.deleted = self.steps.size(), lemma_begin, end - begin
            if end > begin:
                self.steps.push_back(_code(SKIP, end - begin))
            self.steps.insert(self.steps.end(), self.lemma + lemma_begin, self.lemma + lemma_end)
        return 0

    def align(
        self,
        form: cython.p_const_int,
        length: cython.int,
        lemma: cython.p_const_int,
        lemma_length: cython.int,
    ) -> cython.int:
        """Leave the script in `script`."""
        self.form, self.lemma = form, lemma
        self.steps.clear()
        self.script.clear()
        i: cython.int = 0
        while i < min(length, lemma_length) and form[i] == lemma[i]:
            i += 1
        if i == min(length, lemma_length):
            self.last_edit, self.kept, self.deleted = 0, i, length - i
        else:
            self._align(0, length, 0, lemma_length)

        # The last edit is made first, from the end, and the move to it is dropped: the script
        # then no longer depends on the length of the stem.
        if self.deleted:
            self.script.push_back(_code(BACK, self.deleted))
        self.script.insert(self.script.end(), lemma + self.kept, lemma + lemma_length)
        if self.last_edit > 1:
            spaces: cython.int = 0
            for i in range(length - self.deleted):
                spaces += form[i] == SPACE
            for i in range(self.kept, lemma_length):
                spaces += lemma[i] == SPACE
            if spaces:
                self.script.push_back(_code(PREVIOUS, spaces))
            self.script.push_back(_code(LEFT_WORD, 1))
            for i in range(self.last_edit - 1):
                self.script.push_back(self.steps[i])
        return 0


def parse(script: str, defined: Sequence[str] = ()) -> list[int]:
    """The codes of a script. `defined` names further operators, which the caller carries out."""
    codes: list[int] = []
    rest = script
    while rest:
        literal, bracket, rest = rest.partition("<")
        codes.extend(map(ord, literal))
        if not bracket:
            break
        name, bracket, rest = rest.partition(">")
        stem = name.rstrip("0123456789")
        digits = name[len(stem) :] or "1"
        if bracket and name == "<":
            codes.append(ord("<"))
        elif bracket and name in defined:
            codes.append(_code(DEFINED, defined.index(name)))
        elif bracket and stem in NAMES and len(digits) <= len(str(MOST_REPEATS)):
            codes.append(_code(NAMES.index(stem), int(digits)))
        else:
            known = " ".join(f"<{known}>" for known in (*NAMES, *defined))
            raise ScriptError(
                f"the edit script {script!r} has the unknown operator <{name}{bracket}",
                f"The operators are {known}; <<> inserts a '<'.",
            )
    return codes


def unparse(codes: Sequence[int]) -> str:
    pieces = []
    for code in codes:
        if code >= 0:
            pieces.append("<<>" if code == ord("<") else chr(code))
        else:
            count, operator = divmod(~code, OPERATORS)
            pieces.append(f"<{NAMES[operator]}{count if count != 1 else ''}>")
    return "".join(pieces)


def apply(script: str, text: str) -> str:
    codes = cython.declare(vector[cython.int], parse(script))
    chars = cython.declare(vector[cython.int])
    code_points(text, cython.address(chars))
    if run(codes.data(), codes.size(), cython.address(chars)) < 0:
        raise ScriptError(f"the edit script {script!r} moves outside {text!r}")
    return text_of(chars.data(), chars.size())


def between(form: str, lemma: str) -> str:
    """The script that makes `lemma` from `form`."""
    source = cython.declare(vector[cython.int])
    target = cython.declare(vector[cython.int])
    code_points(form, cython.address(source))
    code_points(lemma, cython.address(target))
    aligner: Aligner = Aligner()
    aligner.align(source.data(), source.size(), target.data(), target.size())
    return unparse(aligner.script)
