"""Models against a plain reading of their templates, and the steps that give them more to read."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sumo
from sumo.corpus.training.crf import Crf
from sumo.corpus.training.examples import Examples
from sumo.doc.core.graph import ArcView, Origin
from sumo.doc.core.graph_builder import build
from sumo.doc.core.paths import best_path, best_paths
from sumo.doc.core.store import Store
from sumo.doc.steps.features import parse_template
from sumo.doc.steps.model import Model, hash_table
from sumo.doc.steps.notes import Chosen, Previous
from sumo.errors import InputError, ScriptError
from sumo.lang.library.costs import TRAINING
from sumo.wfst.labels.label import Symbol
from tests.doc.lattices import chain, compiled

TEMPLATES = [
    "label t",
    "each(t) label",
    "-t t",
    "t label@-1",
    "suffix1(label)@+2 each(t) t@+1",
    "t@0 t",
    "grams1(label) t",
]
TAGS = ["N", "V", "N|V"]
TOKENS = st.lists(
    st.tuples(
        st.sampled_from(["a", "b", "ab"]),
        st.lists(st.sampled_from(TAGS), min_size=1, max_size=2, unique=True),
    ),
    min_size=1,
    max_size=4,
)


def lattice(tokens, store=None):
    arcs = [
        ArcView(n, n + 1, Symbol(label, (("t", (tag,)),)), 0, 3 * n, 3 * n + 2)
        for n, (label, tags) in enumerate(tokens)
        for tag in tags
    ]
    return build(store or Store(), "   " * len(tokens), 0, arcs, len(tokens))


def features(tokens, tags):
    """Each (template, values) of one path."""

    def token(n, read):
        return read(tokens[n]) if 0 <= n < len(tokens) else "<#>"

    def could(token):
        return "|".join(sorted(token[1]))

    yield from ((2, pair) for pair in zip(["<#>", *tags], [*tags, "<#>"], strict=True))
    for n, ((label, _), tag) in enumerate(zip(tokens, tags, strict=True)):
        yield 0, (label, tag)
        yield 3, (tag, token(n - 1, lambda t: t[0]))
        yield 5, (token(n, could), tag)
        yield from ((6, (letter, tag)) for letter in label)
        for part in tag.split("|"):
            yield 1, (part, label)
            yield 4, (token(n + 2, lambda t: t[0][-1]), part, token(n + 1, could))


def tags_of(path):
    return tuple(path.arc(n).symbol.values("t")[0] for n in range(len(path)))


def model_of(rows, **options):
    return Model("", TEMPLATES, options, *hash_table(TEMPLATES, rows), Origin("test", None))


@given(TOKENS, st.randoms(use_true_random=False))
def test_each_path_costs_the_sum_of_its_features(tokens, dice):
    paths = list(product(*(tags for _, tags in tokens)))
    found = sorted({feature for tags in paths for feature in features(tokens, tags)})
    costs = {feature: dice.randint(-8, 8) / 4 for feature in found}
    weighed = model_of([(*feature, cost) for feature, cost in costs.items()])(lattice(tokens))
    assert {
        tags_of(path): sum(path.arc(n).weight for n in range(len(path)))
        for path in best_paths(weighed, 99)
    } == {tags: sum(costs[feature] for feature in features(tokens, tags)) for tags in paths}


@given(TOKENS, st.booleans(), st.randoms(use_true_random=False))
def test_a_relative_model_leaves_out_the_same_cost_on_every_path(tokens, overlapping, dice):
    paths = list(product(*(tags for _, tags in tokens)))
    found = sorted({feature for tags in paths for feature in features(tokens, tags)})
    rows = [(*feature, dice.randint(-8, 8) / 4) for feature in found]
    graph = lattice(tokens)
    if overlapping:
        arcs = list(map(graph.arc, range(len(graph))))
        tail = dice.randrange(len(tokens))
        head = dice.randint(tail + 1, len(tokens))
        arcs.append(arcs[0]._replace(tail=tail, head=head, start=3 * tail, end=3 * head - 1))
        graph = build(Store(), graph.text, 0, arcs, len(tokens))

    def costs(model):
        arcs = [list(map(path.arc, range(len(path)))) for path in best_paths(model(graph), 99)]
        return {tuple(arc[2::2] for arc in path): sum(a.weight for a in path) for path in arcs}

    whole, relative = costs(model_of(rows)), costs(model_of(rows, relative=True))
    assert whole.keys() == relative.keys()
    assert len({whole[path] - relative[path] for path in whole}) == 1


def test_several_spanning_steps_note_together_what_they_note_in_turn():
    scope = compiled("""
        grammar pairs { a b -> w@p=yes ,, . -> x } grammar runs { b+ ->@ w@r=yes , . -> x }
        grammar in_turn { spanning(pairs, "p") % spanning(runs, "r") }
        together = spanning([spanning(pairs, "p"), spanning(runs, "r")]);
    """)
    graphs = scope["together"](chain("abbab")), scope["in_turn"](chain("abbab"))
    together, in_turn = ([str(g.arc(n).symbol) for n in range(5)] for g in graphs)
    assert together == in_turn
    assert together[1] == "b@{p_ends=2,r_across=2,r_starts=2}"
    with pytest.raises(ScriptError, match="steps that spanning"):
        compiled("grammar g { a -> b } x = spanning([g]);")


@given(st.text("abc", min_size=1, max_size=8))
def test_a_lexicon_spans_as_the_grammar_that_looks_it_up(text):
    scope = compiled("""
        words = lexicon(table([{form = "ab", weight = 3}, {form = "bab", weight = 4},
            {form = "a", weight = 2}, {form = "bc", weight = 1}, {form = "ba", weight = 3}]));
        grammar every { $words -> word@p=yes ,, . -> piece }
        grammar cheapest { ($words -> word@q=yes ,, . -> piece/2) % best }
        by_grammars = spanning([spanning(every, "p"), spanning(cheapest, "q")]);
        by_lexicons = spanning([spanning(words, "p"), spanning(words, "q", 2)]);
    """)
    slow, quick = scope["by_grammars"](chain(text)), scope["by_lexicons"](chain(text))
    assert all(slow.arc(n).symbol == quick.arc(n).symbol for n in range(len(text)))


def test_a_relative_model_looks_nothing_up_around_a_token_with_one_reading():
    rows = [(3, ("N", "<#>"), 2.0)]
    assert model_of(rows)(lattice([("a", ["N"])])).arc(0).weight == 2
    assert model_of(rows, relative=True)(lattice([("a", ["N"])])).arc(0).weight == 0


@given(TOKENS)
def test_what_the_trainer_learns_is_what_the_model_chooses(tokens):
    gold = tuple(tags[-1] for _, tags in tokens)
    graph = lattice(tokens)
    right = [a.symbol.values("t")[0] == gold[a.tail] for a in map(graph.arc, range(len(graph)))]
    examples = Examples(tuple(map(parse_template, TEMPLATES)))
    examples.add(graph, right, [float(not is_right) for is_right in right])
    examples.finish()
    crf = Crf(examples, [0], TRAINING)
    losses = [crf.epoch() for _ in range(30)]
    assert losses[-1] <= losses[0]
    chosen = tags_of(best_path(model_of(crf.rows(0.001))(lattice(tokens))))
    assert crf.tally([0]) == (len(gold),) * 3
    assert chosen == gold


@pytest.mark.parametrize("others", [3, 500])
def test_a_context_may_have_any_number_of_rows(others):
    rows = [(3, [f"other{n}", "a"], 9.0) for n in range(others)] + [(3, ["V", "a"], 2.0)]
    model = model_of(rows)
    more = Model("", TEMPLATES, {}, *hash_table(TEMPLATES, [(3, ["V", "a"], 0.5)], model))
    for weigher, cost in (model, 2), (more, 2.5):
        graph = weigher(lattice([("a", ["N"]), ("b", ["N", "V"])]))
        assert sorted(graph.arc(n).weight for n in range(len(graph))) == [0, 0, cost]


def test_two_rows_with_one_hash_are_refused():
    rows = [(0, [word], 1.0) for word in ("\u59a9\u5165a", "\u4f6a\u52af\U000e577e")]
    hash_table(["label"], rows[:1] * 2)
    with pytest.raises(InputError, match="two rows of the weights have the same hash"):
        hash_table(["label"], rows)


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ("label@+1", "nothing of the item itself"),
        ("-t t label@+1", "both `-` and a distance"),
        ("each(t) each(u)", "misuses each"),
        ("-t each(t)", "misuses each"),
        ("t character@0", "character@0"),
        ("t label@1", "is no term"),
    ],
)
def test_a_template_that_cannot_work_says_why(template, message):
    with pytest.raises(ScriptError, match=message):
        parse_template(template)


@given(TOKENS)
def test_previous_gives_each_item_the_value_before_it_on_its_own_path(tokens):
    paths = best_paths(Previous("t", "before", None)(lattice(tokens)), 99)
    assert sorted(map(tags_of, paths)) == sorted(product(*(tags for _, tags in tokens)))
    for path in paths:
        noted = [path.arc(n).symbol.values("before") for n in range(len(path))]
        assert noted == [None, *((tag,) for tag in tags_of(path)[:-1])]


def test_chosen_tells_every_reading_what_the_best_path_has_there():
    weighed = model_of([(0, ("a", "V"), -1.0)])(lattice([("a", ["N", "V"]), ("b", ["N", "V"])]))
    noted = Chosen("t", "first", None)(weighed)
    arcs = map(noted.arc, range(len(noted)))
    assert {(arc.symbol.label, *arc.symbol.values("first")) for arc in arcs} == {
        ("a", "V"),
        ("b", "N"),
    }


def test_characters_on_both_sides_and_the_matches_that_span_an_item(tmp_path):
    (tmp_path / "w.weights").write_text("label character@-1 character@+2\tb\ta\t \t2\n")
    (tmp_path / "s.sumo").write_text(r"""
        grammar words { <abc> | <bc> -> word@known=yes ,, . -> other }
        steps = model("w.weights", ["label character@-1 character@+2"]);
        defun main(S : sumo) {
            S.level["x"].graph = apply(S.level[1], spanning(words, "known")).apply(steps);
        }""")
    items = sumo.load(tmp_path / "s.sumo")("abc\nb")["x"].best()
    assert [item.weight for item in items] == [0, 2, 0, 0, 0]
    assert [item.attrs for item in items[:4]] == [
        {"known_starts": "3", "known_across": "3"},
        {"known_starts": "2", "known_across": "3"},
        {"known_ends": "3"},
        {},
    ]
