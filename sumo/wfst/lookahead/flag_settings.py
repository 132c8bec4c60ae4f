# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Flag diacritics (Beesley and Karttunen 2003): symbols that set and test features along a path.

The settings of a path are one number for each feature: 0 if it is not set, a value, or minus a
value for "anything but that". Distinct settings are numbered from 0, which is the start, where
nothing is set. What a flag does to some settings is worked out once, and is then one hash lookup.
"""

import re
from collections.abc import Sequence

import cython
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import EPS, Edge, Fst, poll
from cython.cimports.sumo.wfst.intern import Interner, PairMap
from cython.cimports.sumo.wfst.lookahead.flag_settings import BLOCKED, Flag

FLAG = re.compile(r"@([PNRDCU])\.([^.@]+)(?:\.([^@]+))?@")


class Settings:
    def __init__(self, flags: Sequence[str]) -> None:
        features: dict[str, int] = {}
        values: dict[str | None, int] = {None: 0}
        for name in flags:
            if (match := FLAG.fullmatch(name)) is None:
                raise ValueError(f"{name!r} is not a flag diacritic")
            operation, feature, value = match.groups()
            if operation in "PNU":
                value = value or ""
            feature_number = features.setdefault(feature, len(features))
            value_number = values.setdefault(value, len(values))
            self.flags.push_back(Flag(ord(operation), feature_number, value_number))
        self.values.resize(len(features))
        self.clear()

    def clear(self) -> cython.int:
        """Forget all settings but those of the start."""
        self.known, self.results = Interner(), PairMap()
        self.values.assign(self.values.size(), 0)
        return self.known.add(self.values.data(), self.values.size())

    def _obey(self, settings: cython.int, flag: cython.int) -> cython.int:
        given: Flag = self.flags[flag]
        before: cython.p_int = self.known.data(settings)
        held: cython.int = before[given.feature]
        # A feature that is set to "anything but x" agrees with every value except x.
        agrees: cython.bint = held == given.value or (held < 0 and held != -given.value)
        passes: cython.bint = True
        if given.operation == ord("R"):
            passes = held == given.value if given.value else held != 0
        elif given.operation == ord("D"):
            passes = not agrees if given.value else held == 0
        elif given.operation == ord("C"):
            held = 0
        elif given.operation == ord("N"):
            held = -given.value
        else:
            passes = given.operation == ord("P") or held == 0 or agrees
            held = given.value
        result: cython.int = BLOCKED
        if passes:
            self.values.assign(before, before + self.values.size())
            self.values[given.feature] = held
            result = self.known.add(self.values.data(), self.values.size())
        self.results.put(settings, flag, result)
        return result


def without_flags(network: Fst, flags: dict[int, str], labels: int, most: cython.size_t) -> Fst:
    """The product of a network with the settings of its flags, or None past `most` states.

    `flags` has the name of each label that is a flag. A flag must be alone on its arc.
    """
    settings: Settings = Settings(list(flags.values()))
    flag_of = cython.declare(vector[cython.int])
    flag_of.assign(labels, -1)
    for number, label in enumerate(flags):
        flag_of[label] = number
    result: Fst = Fst(network.ring)
    numbers: PairMap = PairMap()
    queue = cython.declare(vector[pair[cython.int, cython.int]])
    queue.push_back(pair[cython.int, cython.int](0, 0))
    numbers.put(0, 0, 0)
    i: cython.int
    while cython.cast(cython.size_t, result.states) < queue.size():
        poll(result.states)
        state: cython.int = queue[result.states].first
        for i in range(network.first[state], network.first[state + 1]):
            edge: Edge = network.edges[i]
            after: cython.int = queue[result.states].second
            if flag_of[edge.upper] >= 0:
                after = settings.after(after, flag_of[edge.upper])
                edge.upper = edge.lower = EPS
            if after == BLOCKED:
                continue
            if numbers.get(edge.target, after) < 0:
                numbers.put(edge.target, after, queue.size())
                queue.push_back(pair[cython.int, cython.int](edge.target, after))
            result.add(edge.upper, edge.lower, edge.weight, numbers.get(edge.target, after))
        result.close(network.finals[state])
        if queue.size() > most or result.edges.size() > 8 * most:
            return None
    return result
