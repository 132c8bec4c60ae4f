import cProfile
import json
import pstats

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo

WORDS = ["we", "the", "plant", "rose", "gonna", "undo", "."]


def reading(explanation, label, upos, level=None):
    found = explanation.readings(level)
    (case,) = (r for r in found if (r["label"], r["attrs"].get("upos")) == (label, upos))
    return case


def test_a_lexicon_is_named_with_its_line_and_that_of_its_rule(garden, line_of):
    (maker,) = reading(sumo.explain(garden, "the rose"), "rose", "NOUN")["made"]
    assert maker["file"].endswith("garden.sumo")
    assert (maker["line"], maker["source"]) == (line_of("$known ->"), "$known -> ... ,")
    assert (maker["lexicon"]["name"], maker["lexicon"]["line"]) == ("known", line_of("known ="))


def test_a_later_rule_is_credited_only_with_what_it_set(garden):
    made = reading(sumo.explain(garden, "Ada"), "Ada", "X")["made"]
    assert [(m["name"], m["creates"], m["attrs"]) for m in made] == [
        ("guess", True, {"upos": "X"}),
        ("capital", False, {"Capital": "Yes"}),
    ]


def test_a_removed_reading_has_its_rule_and_the_span_in_the_whole_text(garden, line_of):
    case = reading(sumo.explain(garden, "we\n\nto the rose"), "rose", "VERB")
    (rule,) = case["removed"]["rules"]
    assert (case["state"], case["removed"]["step"]["name"]) == ("removed", "syntax")
    assert (rule["name"], rule["line"]) == ("det_verb", line_of("det_verb"))
    assert (rule["start"], rule["end"], rule["text"]) == (7, 15, "the rose")


def test_rules_inside_the_grammar_of_a_spelling_are_traced_at_each_occurrence(garden, line_of):
    cases = [r for r in sumo.explain(garden, "undo undo").readings() if r["state"] == "removed"]
    assert [(r["start"], r["end"], r["attrs"]["upos"]) for r in cases] == [
        (2, 4, "NOUN"),
        (7, 9, "NOUN"),
    ]
    (rule,) = cases[1]["removed"]["rules"]
    assert (rule["name"], rule["start"], rule["end"]) == ("prefixed_noun", 5, 9)
    assert cases[1]["made"][0]["line"] == line_of("<do> ->")


def test_a_reading_that_dies_with_its_only_neighbour_names_that_rule(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""
        grammar cut { a -> p q | r , b -> b }
        constraints bans { forbid qb: q b; }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], cut).apply(bans); }""")
    case = reading(sumo.explain(sumo.load(script), "ab"), "p", None)
    assert [rule["name"] for rule in case["removed"]["rules"]] == ["qb"]


def test_a_sequence_among_rules_is_traced(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""
        constraints bans { forbid no_q: q; }
        grammar words { ((rule split = a -> p | q) % bans) , . -> . }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words); }""")
    explanation = sumo.explain(sumo.load(script), "ab")
    assert [maker["name"] for maker in reading(explanation, "p", None)["made"]] == ["split"]
    assert reading(explanation, "q", None)["removed"]["rules"][0]["name"] == "no_q"


def test_each_kind_of_cost_is_named(garden):
    case = reading(sumo.explain(garden, "we plant the rose"), "plant", "NOUN")
    assert (case["state"], case["margin"]) == ("kept", 2.5)
    assert [item["attrs"]["upos"] for item in case["against"]["best"]] == ["VERB"]
    assert [(c["name"], c["feature"], c["difference"]) for c in case["against"]["costs"]] == [
        ("pron_noun", "", 2),
        ("garden.weights", "-upos upos", 1.25),
        ("known", "", -1),
        ("garden.weights", "label upos", 0.25),
    ]


def test_connection_costs_name_their_neighbours(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""
        grammar cut { a -> p | q , b -> b }
        pairs = connections(table([{left = "p", right = "b", weight = 3}]), "label", "label");
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], cut).apply(pairs); }""")
    (cost,) = reading(sumo.explain(sumo.load(script), "ab"), "p", None)["against"]["costs"]
    assert cost["own"] == [{"values": ["p", "b"], "cost": 3, "says": "“b” after “p”"}]


def test_a_reading_dropped_by_best_is_told_what_it_lost_by(garden_script, line_of):
    explanation = sumo.explain(sumo.load(garden_script, choose="now"), "we plant the rose")
    case = reading(explanation, "plant", "NOUN")
    assert (case["state"], case["margin"]) == ("removed", 2.5)
    step = case["removed"]["step"]
    assert (step["name"], step["line"]) == ("best", line_of("words = best("))


@settings(max_examples=40)
@given(
    st.lists(
        st.sampled_from(WORDS),
        min_size=1,
        max_size=5,
    )
)
def test_margins_are_those_of_the_real_paths_and_their_costs_add_up(garden, words):
    text = " ".join(words)
    paths = garden(text)["words"].paths(1000)
    totals = [sum(item.weight for item in path) for path in paths]
    for case in sumo.explain(garden, text).readings():
        key = case["start"], case["label"], case["attrs"]
        through = [
            total
            for path, total in zip(paths, totals, strict=True)
            if any((item.start, item.label, item.attrs) == key for item in path)
        ]
        assert bool(through) == (case["state"] != "removed")
        if case["state"] == "kept":
            assert case["margin"] == pytest.approx(min(through) - totals[0])
            differences = (cost["difference"] for cost in case["against"]["costs"])
            assert sum(differences) == pytest.approx(case["margin"])
            assert sum(cost["cost"] for cost in case["decided"]) == pytest.approx(case["margin"])
        elif case["state"] == "best":
            assert sum(cost["cost"] for cost in case["costs"]) == pytest.approx(case["weight"])
            lead = case["rival"]["margin"] if "rival" in case else 0
            assert sum(cost["cost"] for cost in case["decided"]) == pytest.approx(-lead)
        else:
            assert case["removed"]["rules"]


def test_the_command_tells_it_in_words(cli, garden_script):
    said = cli("explain", garden_script, "we plant the rose", "--word", "RISE").output
    assert said.startswith('"rose" 13-17\n  * rose upos=NOUN') and "plant" not in said
    assert "  x rose lemma=rise" in said
    assert 'on "the rose" 9-17: the/DET + rose/VERB' in said
    assert (
        "loses by 2.50 to plant/VERB" in cli("explain", garden_script, input="we plant the").output
    )


def test_a_reading_opens_with_its_verdict_and_the_costs_that_decided(cli, garden_script, line_of):
    lines = cli("explain", garden_script, "we plant the").output.split("\n\n")[1].splitlines()
    assert [line.strip().partition("  (")[0] for line in lines[1:7]] == [
        "* plant upos=VERB",
        "wins by 2.50 over plant/NOUN",
        "its rival breaks the rule pron_noun: -2.00",
        "the weight that known gives “plant”: +1.00",
        "its rival has a determiner after a noun, at “the”: -0.75",
        "2 smaller costs: -0.75",
    ]
    assert lines[3].endswith(f"garden.sumo:{line_of('pron_noun')})")
    whole = cli("explain", garden_script, "we plant the", "--word", "plant", "--templates").output
    assert "a verb after a pronoun: -0.50  (garden.weights: -upos upos)" in whole


def test_hidden_attributes_show_only_where_they_part_two_readings(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""
        option hidden = ["rank", "note"];
        grammar g { a -> a@{upos=NOUN, rank=1, note=x} | a@{upos=NOUN, rank=2, note=x}/1
            | a@{upos=NOUN, Number=Plur, rank=3}/2 }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g); }""")
    lines = [line.strip() for line in str(sumo.explain(sumo.load(script), "a")).splitlines()]
    assert [line for line in lines if line[:2] in ("* ", "- ")] == [
        "* a upos=NOUN rank=1",
        "- a upos=NOUN rank=2",
        "- a upos=NOUN Number=Plur",
    ]
    assert {"wins by 2.00 over a/NOUN (plural)", "loses by 1.00 to a/NOUN (rank=1)"} < set(lines)


def test_a_reading_claims_no_win_that_another_had(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""
        grammar g { a -> p | q/1 | r/9 }
        constraints bans { forbid no_p: p; }
        defun main(S : sumo) {
            S.level["words"].graph = apply(S.level[1], g).prune(2).apply(bans);
        }""")
    assert "rival" not in reading(sumo.explain(sumo.load(script), "a"), "q", None)
    script.write_text(script.read_text().replace("no_p: p", "no_q: q"))
    assert reading(sumo.explain(sumo.load(script), "a"), "p", None)["verdict"] == (
        "wins by 9.00 over r"
    )


def test_a_ban_is_found_however_far_back_it_starts(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""
        grammar g { a -> p | q , b -> r | s , . -> . }
        constraints bans { forbid far: p .* r; forbid edge: # q; forbid stuck: z z; }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g).apply(bans); }""")
    explanation = sumo.explain(sumo.load(script), "a" + "x" * 20 + "b")
    assert reading(explanation, "r", None)["verdict"] == "removed by far or edge"
    explanation = sumo.explain(sumo.load(script), "zzaxb" + "xzz")
    assert not [case for case in explanation.readings() if case["state"] == "removed"]
    rules = reading(sumo.explain(sumo.load(script), "axzz"), "q", None)["removed"]["rules"]
    assert [rule["name"] for rule in rules] == ["edge"]


def test_the_work_is_linear_in_a_paragraph(garden):
    def calls(count):
        names = ("".join(chr(ord("a") + int(digit)) for digit in str(n)) for n in range(count))
        text = " ".join(f"we plant the rose undo {name}" for name in names)
        profile = cProfile.Profile()
        profile.runcall(lambda: str(sumo.explain(garden, text)))
        return pstats.Stats(profile).total_calls

    assert calls(80) < 8.4 * calls(10)


def test_a_ban_that_had_to_be_broken_is_reported(cli, garden_script):
    said = cli("explain", garden_script, "the the").output
    assert said.startswith("Every path breaks a ban. Those kept break two_dets (")


def test_controls_do_not_reach_the_terminal(garden):
    said = str(sumo.explain(garden, "\x1b[2J \u202e"))
    assert "\\x1b" in said and not {"\x1b", "\u202e"} & set(said)


def test_steps_are_added_up_over_the_chunks(cli, garden_script):
    result = cli("explain", garden_script, "the rose\n\nundo", "--steps", "--format", "json")
    rows = [json.loads(line) for line in result.output.splitlines()]
    top = {row["name"]: row for row in rows if not row["depth"]}
    assert list(top)[:6] == ["tokens", "readings", "syntax", "marks", "garden.weights", "best"]
    assert [top["syntax"][key] for key in ("runs", "items_in", "items_out")] == [2, 5, 4]
    assert top["garden.weights"]["level"] == "words" and top["tokens"]["seconds"] > 0
    assert [(row["name"], row["spelling"]) for row in rows if row["depth"] == 1] == [
        ("derived", True)
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["we", "--level", "verbs"], 1, "The levels are: characters, tokens"),
        (["we", "--word", "they"], 1, "the text has no word 'they'"),
        (["we", "--file", "f"], 2, "either TEXT or --file"),
        (["--file", "absent.txt"], 1, "cannot read absent.txt"),
    ],
)
def test_wrong_calls(cli, garden_script, arguments, status, message):
    result = cli("explain", garden_script, *arguments)
    assert result.exit_code == status and message in result.stderr


def test_a_lower_level_follows_the_words_unless_its_own_best_path_made_them(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""
        param early = "no";
        grammar cuts { a -> p | q/1 }
        grammar words { p -> P/5 ,, q -> Q }
        defun main(S : sumo) {
            S.level["cuts"].graph = apply(S.level[1], cuts);
            chosen = S.level["cuts"].graph;
            if (early == "yes") then { chosen = best(chosen); }
            S.level["words"].graph = apply(chosen, words);
        }""")
    late = reading(sumo.explain(sumo.load(script), "a"), "p", None, "cuts")
    assert (late["state"], late["margin"], late["follows"]) == ("kept", None, "words")
    early = reading(sumo.explain(sumo.load(script, early="yes"), "a"), "q", None, "cuts")
    assert (early["state"], early["margin"], "follows" in early) == ("kept", 1, False)


@pytest.mark.parametrize("text", ["a", "ab"])
def test_a_level_over_the_best_words_does_not_repeat_their_losses(tmp_path, text):
    script = tmp_path / "g.sumo"
    script.write_text("""
        grammar words { a -> p | q/1 | r , . -> . }
        constraints bans { forbid no_r: r; }
        grammar names { b -> b@type=PER }
        defun main(S : sumo) {
            S.level["words"].graph = apply(S.level[1], words).apply(bans);
            S.level["entities"].graph = rewrite(best(S.level["words"]), names);
        }""")
    explanation = sumo.explain(sumo.load(script), text)
    assert [r["state"] for r in explanation.readings()[:3]] == ["best", "kept", "removed"]
    assert {r["state"] for r in explanation.readings("entities")} == {"best"}
