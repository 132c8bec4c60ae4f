"""The structure algebra, against a reference that lists every path with its relations."""

from itertools import count, product
from typing import NamedTuple

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sumo import wfst
from sumo.doc.core.store import Store
from sumo.doc.structures.conversion import document_of, structure_of
from sumo.doc.structures.pairing import compressed, related
from sumo.formats.saved import archive
from sumo.lang import regex

SERIALS = count()
IMAGES = {"a": ["b", "ca"], "b": [""], "c": ["c"]}
REWRITE = "(a:b | a:(c a) | b:0 | c)*"


class Model(NamedTuple):
    """A level maps runs to weights. In a run, a number opens or closes that relation."""

    text: str
    levels: tuple[dict, dict]
    pairs: frozenset


def spelled(run):
    return "".join(token for token in run if isinstance(token, str))


def least(weighed):
    found = {}
    for key, weight in weighed:
        found[key] = min(weight, found.get(key, weight))
    return found


def language(level):
    return least((spelled(run), weight) for run, weight in level.items())


def relations(model):
    sides = [{}, {}]
    for side, level in zip(sides, model.levels, strict=True):
        for run in level:
            for serial in {token for token in run if isinstance(token, int)}:
                first = run.index(serial)
                side.setdefault(serial, set()).add(
                    spelled(run[first : run.index(serial, first + 1)])
                )
    return {
        pair for serial in sides[0] for pair in product(sides[0][serial], sides[1].get(serial, ()))
    }


def fresh(model):
    new = {}

    def renamed(run):
        return tuple(t if isinstance(t, str) else new.setdefault(t, next(SERIALS)) for t in run)

    return model._replace(levels=tuple({renamed(r): w for r, w in x.items()} for x in model.levels))


def tie(lower, upper):
    serial = next(SERIALS)
    texts = [" | ".join(f"({' '.join(s) or 0})/{w}" for s, w in x.items()) for x in (lower, upper)]
    levels = tuple({(serial, *s, serial): w for s, w in x.items()} for x in (lower, upper))
    return Model(f"(({texts[0]}) ^: ({texts[1]}))", levels, frozenset(product(lower, upper)))


def union(a, b):
    levels = tuple(x | y for x, y in zip(a.levels, fresh(b).levels, strict=True))
    return Model(f"({a.text} | {b.text})", levels, a.pairs | b.pairs)


def concat(a, b):
    levels = tuple(
        {r + s: x[r] + y[s] for r in x for s in y}
        for x, y in zip(a.levels, fresh(b).levels, strict=True)
    )
    pairs = frozenset((p[0] + q[0], p[1] + q[1]) for p in a.pairs for q in b.pairs)
    return Model(f"({a.text} {b.text})", levels, pairs)


def optional(a):
    return Model(f"({a.text}?)", tuple(x | {(): 0} for x in a.levels), a.pairs | {("", "")})


def twice(a):
    return union(a, concat(a, a))._replace(text=f"({a.text}{{1,2}})")


def reverse(a):
    levels = tuple({run[::-1]: w for run, w in x.items()} for x in a.levels)
    return Model(f"(~{a.text})", levels, frozenset((p[::-1], q[::-1]) for p, q in a.pairs))


def invert(a):
    return Model(f"(^{a.text})", a.levels[::-1], frozenset(pair[::-1] for pair in a.pairs))


def filtered(a, b, inside):
    others = list(map(language, b.levels))
    levels = tuple(
        {r: w + other.get(spelled(r), 0) for r, w in x.items() if (spelled(r) in other) == inside}
        for x, other in zip(a.levels, others, strict=True)
    )
    pairs = {p for p in a.pairs if all((p[n] in others[n]) == inside for n in (0, 1))}
    return Model(f"({a.text} {'&' if inside else '-'} {b.text})", levels, frozenset(pairs))


def difference(a, b):
    return filtered(a, b, False)


def intersect(a, b):
    one = filtered(a, b, True)
    return union(one, filtered(b, a, True))._replace(text=one.text)


def rewrite(a):
    def images(run):
        choices = [IMAGES[t] if isinstance(t, str) else [[t]] for t in run]
        return [tuple(t for part in parts for t in part) for parts in product(*choices)]

    lower = least((new, w) for run, w in a.levels[0].items() for new in images(run))
    pairs = frozenset((spelled(new), upper) for old, upper in a.pairs for new in images(old))
    return Model(f"({a.text} % {REWRITE})", (lower, a.levels[1]), pairs)


def small(model):
    return all(len(x) < 60 and all(len(spelled(run)) < 7 for run in x) for x in model.levels)


def built(binary, unary):
    def extend(parts):
        parts = parts.filter(small)
        return st.one_of(
            *(st.builds(operation, parts, parts) for operation in binary),
            *(st.builds(operation, parts) for operation in unary),
        )

    return st.recursive(st.builds(tie, SIDES, SIDES), extend, max_leaves=5)


SIDES = st.dictionaries(st.text("abc", max_size=2), st.integers(0, 3), min_size=1, max_size=2)
RATIONAL = built([union, concat], [optional, twice, reverse, invert])
MODELS = built([union, concat, difference, intersect], [optional, twice, reverse, invert, rewrite])


def strings(machine):
    return {path.upper_text: path.weight for path in wfst.paths(machine)}


def pairs(machine):
    return {(path.lower_text, path.upper_text) for path in wfst.paths(machine)}


def assert_is(structure, model):
    assert [strings(structure.machine(n)) for n in (0, 1)] == list(map(language, model.levels))
    assert pairs(related(structure, 0)) == relations(model)
    assert pairs(compressed(structure, 0)) == model.pairs


@settings(max_examples=150)
@given(MODELS)
def test_levels_relations_and_compression(model):
    assert_is(regex(model.text).structure, model)


@settings(max_examples=40)
@given(RATIONAL, RATIONAL)
def test_a_closure_cut_down_to_what_is_finite(a, b):
    assume(small(a) and small(b) and not any("" in language(level) for level in a.levels))
    longest = max(len(s) for level in b.levels for s in language(level))
    assume(max(map(len, a.levels)) ** longest < 500)
    unrolled = optional(a)
    for _ in range(longest - 1):
        unrolled = optional(concat(a, unrolled))
    assert_is(regex(f"{a.text}* & {b.text}").structure, intersect(unrolled, b))


@settings(max_examples=30)
@given(MODELS)
def test_a_complement_has_the_other_paths_and_no_relation(model):
    structure = regex(f"!{model.text}").structure
    for number, level in enumerate(model.levels):
        machine, held = structure.machine(number), language(level)
        for text in map("".join, (s for n in range(4) for s in product("abz", repeat=n))):
            assert wfst.accepts(machine, text) != (text in held)
    assert wfst.is_empty(related(structure, 0))


@settings(max_examples=40)
@given(MODELS)
def test_saving_loses_nothing(model):
    saved = archive.dumps("structure", regex(model.text).structure)
    assert_is(archive.loads(saved, "structure"), model)


WORDS = st.text("abc", min_size=1, max_size=2)
ENTRIES = st.lists(st.tuples(WORDS, WORDS, WORDS), min_size=1, max_size=3)


@settings(max_examples=40)
@given(ENTRIES, st.sampled_from(["", "+", "{2}"]))
def test_deleting_a_level_joins_the_relations_across_it(entries, repetition):
    full = " | ".join(f"(<{a}> ^: <{b}> ^: <{c}>)" for a, b, c in entries)
    structure = regex(f"(({full}){repetition}),-2").structure
    assert pairs(related(structure, 0)) == {(a, c) for a, _, c in entries}
    direct = regex(f"({' | '.join(f'<{c}>:<{a}>' for a, _, c in entries)}){repetition}")
    for text in map("".join, product([a for a, _, _ in entries], repeat=2)):
        assert compressed(structure, 0).lookup(text) == direct.lookup(text)


@settings(max_examples=40)
@given(st.lists(ENTRIES, min_size=1, max_size=3))
def test_a_document_keeps_a_structure(slots):
    text = " ".join(f"({' | '.join(f'(<{a}> ^: <{b}>)' for a, b, _ in slot)})" for slot in slots)
    before = regex(text).structure
    after = structure_of(document_of(before, Store()))
    assert [strings(after.machine(n)) for n in (0, 1)] == [
        strings(before.machine(n)) for n in (0, 1)
    ]
    assert pairs(related(after, 0)) == pairs(related(before, 0))


@settings(max_examples=40)
@given(ENTRIES, st.sampled_from(["", "*", " .*", " (a:0/1)+"]))
def test_explosion_then_compression_gives_the_transducer_back(entries, ending):
    text = f"(x:y | {' | '.join(f'<{a}>:<{b}>/{len(c)}' for a, b, c in entries)}){ending}"
    before, after = regex(text), regex(f"[<{text}>]")
    for word in map("".join, (s for n in range(4) for s in product("abcxz", repeat=n))):
        assert after.lookdown(word) == before.lookdown(word)


def test_an_intersection_counts_each_path_once_in_every_semiring():
    for semiring, weight in ("real", 6), ("log", 5), ("tropical", 5):
        both = regex("((a b ^: x y)/2 & ((a ^: x) (b ^: y))/3),u", semiring)
        assert both.lookup("xy") == [("xy", weight)]
