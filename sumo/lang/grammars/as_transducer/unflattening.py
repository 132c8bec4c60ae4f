"""Machines again, from the flat arrays in which compiled steps and saved files hold them."""

from collections.abc import Sequence
from math import inf
from typing import Any

from sumo import wfst
from sumo.doc.lexicon.lookup import NOTHING, Spelling
from sumo.doc.matching.flat_patterns import Patterns
from sumo.lang.grammars.as_transducer.item_tapes import CHARACTER, NotRational
from sumo.wfst.labels.attributes import KINDS, Exactly, Has, Only, Spelled
from sumo.wfst.labels.label import ANY, EDGE, Cube, Label, Names
from sumo.wfst.machine import Arc, Machine


def automata_of(patterns: Patterns) -> list[Machine]:
    """The inverse of `flatten`."""
    labels = _labels(patterns)
    arcs: list[list[tuple[int, Arc]]] = [[] for _ in patterns.starts]
    finals: list[dict[int, float]] = [{} for _ in patterns.starts]
    for state, owner in enumerate(patterns.owners):
        start = patterns.starts[owner]
        if patterns.finals[state] != inf:
            finals[owner][state - start] = patterns.finals[state]
        for n in range(patterns.first[state], patterns.first[state + 1]):
            label, target = labels[patterns.labels[n]], patterns.targets[n] - start
            arcs[owner].append(
                (state - start, Arc(label, label, patterns.weights[n], target, True))
            )
    return list(map(wfst.build, arcs, finals))


def _labels(patterns: Patterns) -> list[Label]:
    clauses, numbers, at = [], list(patterns.clauses), 0
    while at < len(numbers):
        end = at + 2 + numbers[at + 1]
        clauses.append((numbers[at], numbers[at + 2 : end]))
        at = end
    atoms = _atoms(patterns, [clause for _, clause in clauses])
    parts: list[list[Label]] = [[] for _ in range(patterns.label_count)]
    for number, clause in clauses:
        label = ANY | EDGE
        for atom in clause:
            label &= atoms[atom] if atom >= 0 else ANY - atoms[~atom]
        parts[number].append(label)
    return list(map(Label.union, parts))


def _atoms(patterns: Patterns, clauses: list[list[int]]) -> list[Label]:
    spelled = {
        atom: Spelled(attribute, machine)
        for attribute, atoms, inner in patterns.spellings
        for atom, machine in zip(atoms, automata_of(inner), strict=True)
    }

    def label(number: int, atom: tuple[Any, ...]) -> Label:
        match atom:
            case ("edge", _):
                return EDGE
            case ("letter", _):
                return CHARACTER
            case ("characters", _, bounds):
                return _characters(bounds)
            case ("among", None, names):
                return Label([Cube(Names.of(*names))])
            case ("among", attribute, values):
                return Label.where(Has(attribute, values))
            case ("spelled", _):
                return Label.where(spelled[number])
            case ("only", _, attributes):
                return Label.where(Only(attributes))
            case ("count", attribute, count):
                # The values that are counted are the atoms after this one.
                for clause in (clause for clause in clauses if number in clause):
                    after = clause[clause.index(number) + 1 :][:count]
                    return Label.where(Exactly(attribute, [patterns.atoms[n][2][0] for n in after]))
                raise NotRational("it matches all items but those of a graph, which is not kept")
        return Label.where(KINDS[atom[0].capitalize()](*atom[1:]))

    return [label(*numbered) for numbered in enumerate(patterns.atoms)]


def _characters(bounds: Sequence[int]) -> Label:
    ranges = tuple((low, past - 1) for low, past in zip(bounds[::2], bounds[1::2], strict=True))
    return Label([Cube(Names(ranges))])


def spelling_transducer(spelling: Spelling) -> Machine:
    """From a lexicon's entries to the texts that match them."""
    sets: dict[int, Label | None] = dict(enumerate(map(_characters, spelling.sets)))
    sets[NOTHING] = None
    arcs = []
    for number, weight in enumerate(spelling.weights):
        state, entry, text, copy, target = spelling.moves[5 * number : 5 * number + 5]
        arcs.append((state, Arc(sets[entry], sets[text], weight, target, bool(copy))))
    return wfst.build(
        arcs, {q: weight for q, weight in enumerate(spelling.finals) if weight != inf}
    )
