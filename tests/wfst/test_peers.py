"""Random patterns, rules and machines against foma and OpenFst, by way of AT&T text."""

import shutil
import subprocess
from random import Random

import pytest

from sumo import wfst
from sumo.errors import LimitError
from sumo.formats.saved.att import read_att, write_att
from sumo.lang import regex
from tests.wfst.reference import RINGS, Generator, strings
from tests.wfst.reference_rules import RuleGenerator, lookdown
from tests.wfst.test_random_patterns import LONGEST, short_pairs

TROPICAL = RINGS["tropical"]
# The peers write an empty file for the empty language.
pytestmark = pytest.mark.filterwarnings("ignore:.* is empty, so the machine accepts nothing")
needs_foma = pytest.mark.skipif(not shutil.which("foma"), reason="foma is not installed")
needs_openfst = pytest.mark.skipif(
    not shutil.which("fstcompile"), reason="OpenFst is not installed"
)


def foma(commands, folder):
    (folder / "script").write_text("\n".join(commands) + "\n")
    subprocess.run(["foma", "-q", "-f", "script"], cwd=folder, check=True, capture_output=True)


def compiled_by_foma(sources, folder):
    # Written as AT&T text, an open alphabet loses the symbols that are on no arc: so close it.
    closed = "[a|b|Z]* .o. [{}] .o. [a|b|Z]*"
    foma(
        [f"regex {closed.format(s)};\nwrite att {n}.att\npop" for n, s in enumerate(sources)],
        folder,
    )
    return [read_att(folder / f"{n}.att") for n in range(len(sources))]


@needs_foma
def test_patterns_agree_with_foma(tmp_path):
    patterns = [
        Generator(TROPICAL, LONGEST, Random(seed), weights=False).pattern(3) for seed in range(1000)
    ]
    for pattern, theirs in zip(
        patterns, compiled_by_foma([p.foma for p in patterns], tmp_path), strict=True
    ):
        assert short_pairs(regex(pattern.text), TROPICAL) == short_pairs(theirs, TROPICAL), (
            pattern.text
        )


@needs_foma
def test_rules_agree_with_foma_unless_it_departs_from_the_reference(tmp_path):
    generators = [RuleGenerator(TROPICAL, Random(seed), weights=False) for seed in range(600)]
    rules = [g.rule(["->", "<-", "<->"], [""], "aabb0Z") for g in generators[:450]]
    rules += [g.rule(["->", "<->"], "@>", "aabb0Z") for g in generators[450:]]
    overruled = []
    for rule, theirs in zip(
        rules, compiled_by_foma([r.foma for r in rules], tmp_path), strict=True
    ):
        ours = regex(rule.text)
        differing = [text for text in strings(4) if ours.lookdown(text) != theirs.lookdown(text)]
        for text in differing[:3]:
            assert dict(ours.lookdown(text)) == lookdown([rule], text, TROPICAL), rule.text
        overruled += [
            (rule.foma, text, ours.lookdown(text), theirs.lookdown(text)) for text in differing[:1]
        ]
    # foma drops results, mostly when an insertion can be empty or has several lengths.
    assert len(overruled) < len(rules) // 40, overruled


@needs_foma
@pytest.mark.parametrize("pattern", ["a -> b c || _ .", ". - a", ".:. | a:.", "(.:x | a/2 .)+/1"])
def test_foma_reads_open_alphabets(pattern, tmp_path):
    machine = regex(pattern)
    write_att(machine, tmp_path / "ours.att")
    foma(["read att ours.att", "write att theirs.att"], tmp_path)
    assert wfst.equivalent(read_att(tmp_path / "theirs.att"), wfst.unweighted(machine))


def random_machine(dice, ring, automaton, acyclic):
    labels = [None, *map(wfst.Label.named, ["a", "b", "c d"])]
    arcs = []
    for source in [*range(7), *dice.choices(range(7), k=12)]:
        upper = dice.choice(labels)
        lower = upper if automaton else dice.choice(labels)
        forward = acyclic or not (upper or lower)
        target = dice.randint(source + 1 if forward else 0, 7)
        arcs.append((source, wfst.Arc(upper, lower, dice.randrange(9) / 4, target)))
    return wfst.build(arcs, {7: 0.5, dice.randrange(7): 1}, 0, ring)


def openfst(line, machines, folder):
    """Run a pipeline on `0.fst`, `1.fst`..., and read the machine that it prints."""
    ring = machines[0].semiring
    write_att(wfst.union(*machines), folder / "all.att", folder / "symbols")
    tables = "--isymbols=symbols --osymbols=symbols"
    steps = []
    for n, machine in enumerate(machines):
        write_att(machine, folder / f"{n}.att")
        kind = "log64" if ring is wfst.LOG else "standard"
        steps.append(f"fstcompile --arc_type={kind} {tables} {n}.att {n}.fst")
    steps.append(f"{line} | fstprint > result.att")
    subprocess.run(
        ["bash", "-eo", "pipefail", "-c", "\n".join(steps)], cwd=folder, check=True, timeout=60
    )
    return read_att(folder / "result.att", symbols=folder / "symbols", semiring=ring)


def listed(paths):
    return {(path.upper, path.lower): pytest.approx(path.weight, abs=1e-4) for path in paths}


def weights(machine):
    return {(path.upper, path.lower): path.weight for path in wfst.paths(machine)}


@needs_openfst
@pytest.mark.parametrize("ring", [wfst.TROPICAL, wfst.LOG], ids=lambda ring: ring.name)
def test_composition_agrees_with_openfst(ring, tmp_path):
    for dice in map(Random, range(15)):
        pair = [random_machine(dice, ring, False, True) for _ in range(2)]
        theirs = openfst("fstarcsort 1.fst | fstcompose 0.fst -", pair, tmp_path)
        ours = wfst.compose(*pair)
        assert weights(ours) == listed(wfst.paths(theirs))
        assert wfst.path_count(ours) == wfst.path_count(theirs)


@needs_openfst
def test_determinization_and_minimization_agree_with_openfst(tmp_path, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_STATES", "2000")
    cyclic = 0
    for seed in range(120):
        machine = random_machine(Random(seed), wfst.TROPICAL, True, seed < 12)
        try:
            ours = wfst.determinize(machine)
        except LimitError:
            continue
        cyclic += wfst.path_count(ours) is None
        theirs = openfst("fstrmepsilon 0.fst | fstdeterminize", [machine], tmp_path)
        assert wfst.equivalent(ours, theirs) and ours.states == theirs.states
        if seed < 12:
            theirs = openfst("fstminimize 0.fst", [ours], tmp_path)
            assert wfst.signature(wfst.minimize(machine)) == wfst.signature(theirs)
        if cyclic == 10:
            break
    assert cyclic == 10


@needs_openfst
def test_best_paths_agree_with_openfst(tmp_path):
    for seed in range(20):
        acyclic, n = seed % 2, 4 if seed % 2 else 1
        machine = random_machine(Random(seed), wfst.TROPICAL, acyclic, acyclic)
        line = f"fstrmepsilon 0.fst | fstshortestpath --nshortest={n} --unique"
        theirs = wfst.paths(openfst(line, [machine], tmp_path))
        assert [p.weight for p in wfst.best_paths(machine, n)] == [p.weight for p in theirs]
