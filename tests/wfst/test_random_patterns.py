"""Seeded random patterns and rules, written in Sumo's syntax, against the brute-force reference."""

from random import Random

import pytest

from sumo import wfst
from sumo.errors import LimitError
from sumo.lang import regex
from tests.wfst import reference_rules
from tests.wfst.reference import ALPHABET, RINGS, Generator, strings, summed

LONGEST = 3
BATCH = 250
BATCHES = {"tropical": 5, "real": 2, "log": 1, "boolean": 1}
CASES = [(name, batch) for name, count in BATCHES.items() for batch in range(count)]


def short_pairs(machine, ring):
    letter = wfst.union(*(wfst.symbol(name, machine.semiring) for name in ALPHABET))
    short = wfst.repeat(letter, 0, LONGEST)
    found = wfst.paths(wfst.compose(short, machine, short))
    return summed(ring, (((p.upper_text, p.lower_text), p.weight) for p in found))


@pytest.mark.filterwarnings("ignore::sumo.errors.SumoWarning")
@pytest.mark.parametrize(("name", "batch"), CASES)
def test_patterns(name, batch):
    ring = RINGS[name]
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        dice = Random(seed)
        pattern = Generator(ring, LONGEST, dice).pattern(dice.choice([2, 3, 3, 4]))
        machine = regex(pattern.text, name)
        assert short_pairs(machine, ring) == pytest.approx(pattern.pairs), pattern.text


@pytest.mark.parametrize(("name", "batch"), CASES)
def test_rules(name, batch):
    ring, refused = RINGS[name], 0
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        dice = Random(seed)
        rules = reference_rules.RuleGenerator(ring, dice).rules()
        source = " ,, ".join(rule.text for rule in rules)
        try:
            machine = regex(source, name)
        except LimitError as error:
            # Weights that grow with the square of the length are beyond any transducer.
            sides = [side.text for rule in rules for pair in rule.contexts for side in pair]
            assert "(debts)" in str(error) and any("+" in s and "/" in s for s in sides), source
            refused += 1
            continue
        inserts = any(("", "") in rule.target.pairs for rule in rules)
        longer = ["".join(dice.choices("aaabbbZ", k=3 if inserts else 4)) for _ in range(3)]
        for text in dice.sample(strings(2), 3) + longer[: 1 if inserts else 3]:
            expected = reference_rules.lookdown(rules, text, ring)
            found = machine.lookdown(text)
            assert dict(found) == pytest.approx(expected), f"{source} on {text}"
            for output, weight in found[:1]:
                assert wfst.accepts(wfst.invert(machine), output)
                assert weight == pytest.approx((max if ring.one else min)(expected.values()))
    assert refused < BATCH // 15
