import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.doc.steps.features import parse_template
from sumo.lang import compile_script
from sumo.view.explain.phrases import PLAIN, Wording


def rows(*texts):
    return tuple(tuple(value.strip("_") for value in text.split()) for text in texts)


@pytest.mark.parametrize(
    ("template", "values", "words"),
    [
        ("-upos -shape upos shape", "NOUN _ SCONJ _", "a conjunction after a noun"),
        ("-upos upos", "<#> ADJ", "an adjective at the start"),
        ("-upos upos", "VERB <#>", "a verb at the end"),
        ("label upos Number Gender", "la DET Sing Fem", "“la” as a feminine singular determiner"),
        ("label lemma upos", "go go VERB", "“go” as a verb"),
        (
            "upos Case Clusivity",
            "PRON Acc|Dat In",
            "an accusative or dative pronoun with Clusivity In",
        ),
        ("upos band stop", "NOUN 3 yes", "a noun marked stop and with band 3"),
        ("tag", "Case=Nom|NOUN|NN", "a nominative noun tagged NN"),
        ("suffix3(label) each(tag)", "ons Number=Plur", "a plural word ending in “ons”"),
        (
            "prefix2(lemma) length(label)",
            "un 9",
            "a word whose lemma begins with “un” and of 9 or more characters",
        ),
        ("grams3(label) unknown upos", "ing yes VERB", "an unknown verb containing “ing”"),
        (
            "upos shape(label)@0 lower(label)@+1 upos@-2",
            "NOUN Xx of VERB",
            "a capitalised noun two tokens after a verb and before “of”",
        ),
        ("upos upos@0", "NOUN NOUN|VERB", "a noun whose token may be a noun or verb"),
        ("upos upos@+1 upos@+2", "NOUN <#> <#>", "a noun at the end"),
        ("upos entry@-1", "NOUN _", "a noun after a word with no entry"),
        (
            "upos character@-1 shape(character)@+2",
            "NUM $ X",
            "a numeral after the character “$” and two characters before a capital",
        ),
    ],
)
def test_a_feature_in_words(template, values, words):
    assert PLAIN.feature(template, rows(values)) == words


@pytest.mark.parametrize(
    ("template", "own", "rival", "words"),
    [
        ("-upos upos", "NOUN SCONJ", "NOUN PRON", "a conjunction (not a pronoun) after a noun"),
        ("-upos upos", "SCONJ DET", "PRON DET", "a determiner after a conjunction (not a pronoun)"),
        (
            "upos Tense Number",
            "VERB Past Sing",
            "VERB Pres Sing",
            "a singular past verb (not present)",
        ),
        ("upos suffix1(label)", "VERB e", "ADJ e", "a verb (not an adjective) ending in “e”"),
        (
            "upos lemma",
            "VERB be",
            "VERB follow",
            "a verb with the lemma “be” (not the lemma “follow”)",
        ),
    ],
)
def test_what_the_rival_has_instead_stands_in_brackets(template, own, rival, words):
    assert PLAIN.feature(template, rows(own), rows(rival)) == words


def test_the_parts_of_one_term_are_said_together():
    said = PLAIN.feature("each(tag) label@-1", rows("NOUN the", "Case=Nom the"))
    assert said == "a nominative noun after “the”"
    said = PLAIN.feature("grams2(label)", rows("ab", "bc", "cd", "de", "ef"))
    assert said == "a word containing “ab”, “bc”, “cd” and 2 more"


@pytest.mark.parametrize(
    ("gloss", "value", "words"),
    [
        ("that could be {}", "ADJ|VERB", "a noun that could be an adjective or a verb"),
        ("usually {}", "Number=Plur|PRON", "a noun usually a plural pronoun"),
        ({"old": "archaic ..."}, "old", "an archaic noun"),
        ({"old": "archaic ..."}, "new", "a noun with x new"),
        ({"otherwise": "a {} clitic"}, "weak", "a weak clitic"),
        ({"missing": "unlisted ..."}, "_", "an unlisted noun"),
        (["common ...", "rare ..."], "7", "a rare noun"),
        ("", "any", "a noun"),
        ("=label", "door", "“door” as a noun"),
        ("=Number", "Plur", "a plural noun"),
    ],
)
def test_a_script_names_its_own_attributes(gloss, value, words):
    assert Wording({"x": gloss}).feature("x upos", rows(f"{value} NOUN")) == words


TERMS = st.builds(
    "{}{}{}".format,
    st.sampled_from(["", "-"]),
    st.builds(
        str.format,
        st.sampled_from(["{}", "lower({})", "suffix2({})", "shape({})", "length({})", "each({})"]),
        st.sampled_from(["label", "upos", "tag", "Case", "x", "character"]),
    ),
    st.sampled_from(["", "", "@0", "@+1", "@-9"]),
)
VALUES = st.sampled_from(["", "<#>", "NOUN", "|", "a=|=b", "{}", "\x1b[2J", "3", " ", "\u202e"])


@settings(max_examples=150)
@given(st.lists(st.tuples(TERMS, VALUES, VALUES), max_size=3), VALUES, VALUES)
def test_any_template_has_words_that_are_safe_to_print(terms, value, other):
    template, own, rival = zip(("upos", value, other), *terms, strict=True)
    try:
        parse_template(" ".join(template))
    except sumo.ScriptError:
        return
    said = PLAIN.feature(" ".join(template), (own,), (rival,))
    assert said.strip() and not {"\x1b", "\u202e"} & set(said)


def test_the_learned_steps_have_their_wording(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text('import "std/wording.sumo"; said = cutter_wording("token");')
    wording = Wording(compile_script(script).scope["said"])
    said = wording.feature("entry often upos usual_tag@+1", rows("lit 0 NOUN ADJ|Number=Sing"))
    assert said == "“lit” as a noun seen once before a word that is usually a singular adjective"
    said = wording.feature("cut type@0", rows("yes stop"), rows("no stop"))
    assert said == "a word ending its token (not continuing its token) whose token may be a stop"


def test_templates_that_come_to_the_same_words_are_added_together(tmp_path):
    (tmp_path / "w").write_text(
        "# sumo weights 1\n-upos upos\tDET\tVERB\t1\n-upos -x upos x\tDET\t\tVERB\t\t0.5\n"
    )
    script = tmp_path / "g.sumo"
    script.write_text("""grammar g { a -> a@upos=DET , b -> b@upos=NOUN | b@upos=VERB }
        tagger = model("w", ["-upos upos", "-upos -x upos x"]); // sumo: allow attribute
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g).apply(tagger); }""")
    (cost,) = sumo.explain(sumo.load(script), "ab").readings()[-1]["decided"]
    assert (cost["says"], cost["cost"]) == ("a verb after a determiner", 1.5)


def test_features_that_read_alike_are_known_to():
    start = PLAIN.telling("-upos upos", ("<#>", "DET"))
    assert start == PLAIN.telling("-kind -clitic upos", ("<#>", "<#>", "DET"))
    assert start != PLAIN.telling("upos", ("DET",))
    assert PLAIN.telling("label upos", ("a", "X")) == PLAIN.telling("upos label@0", ("X", "a"))
    assert PLAIN.telling("upos x@+1", ("X", "")) != PLAIN.telling("upos y@+1", ("X", ""))


def test_a_model_that_looks_around_is_explained_in_its_own_words(tmp_path):
    (tmp_path / "w").write_text(
        "# sumo weights 1\nupos size label@+1\tVERB\tlong\tb\t-2\n"
        "upos size label@+1\tNOUN\tlong\tb\t1\n"
    )
    script = tmp_path / "g.sumo"
    source = """grammar g { a -> a@{upos=NOUN, size=long} | a@{upos=VERB, size=long} , . -> . }
        tagger = model("w", ["upos size label@+1"], {wording = {size = WORDING}});
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g).apply(tagger); }"""
    script.write_text(source.replace("WORDING", '"{} ..."'))
    for _ in "compiled", "cached":
        cases = sumo.explain(sumo.load(script), "abab").readings()
        assert [
            (cost["says"], cost["cost"]) for case in cases[3:5] for cost in case["decided"]
        ] == [
            ("a long verb (not a long noun) before “b”", -3),
            ("a long noun (not a long verb) before “b”", 3),
        ]
    script.write_text(source.replace("WORDING", "[1]"))
    with pytest.raises(sumo.ScriptError, match="the wording of 'size' is not text"):
        sumo.load(script)
