import pytest

import sumo
from sumo.errors import ScriptError

TOKENS = r"grammar tokens { \p{L}+ ->@ . , \p{Zs} -> 0 , . -> . }"
WORDS = """words = lexicon(table([
    {form = "été", lemma = "être", upos = "AUX"}, {form = "été", upos = "NOUN", weight = 1},
    {form = "a", upos = "AUX"}, {form = "à", upos = "ADP"}, {form = "à jeun", upos = "ADV"},
    {form = "faire table", upos = "VERB"}]));
"""


@pytest.fixture
def analyse(script):
    """The last level's paths. Each case runs twice, the second time from the cache."""

    def run(source, text, step="apply(tokens_level, g)"):
        main = f"""defun main(S : sumo) {{
            S.level["tokens"].graph = apply(S.level[1], tokens);
            tokens_level = S.level["tokens"];
            S.level["words"].graph = {step};
        }}"""
        name = script(f"{TOKENS}\n{source}\n{main}")
        cold, warm = (
            [
                " ".join(f"{item.symbol}:{item.start}-{item.end}" for item in path)
                for path in sumo.load(name)(text)["words"].paths(20)
            ]
            for _ in range(2)
        )
        assert cold == warm
        return cold

    return run


REWRITE = "rewrite(tokens_level, g)"


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("du -> de le , . -> ...", "du x", "de:0-2 le:0-2 x:3-4"),
        (". . -> .@{n=2}", "a  b", "a b@{n=2}:0-4"),
        (". . -> [...]", "a b", "ab:0-3"),
        (". -> <...>", "ab", "a:0-1 b:1-2"),
        (". -> x@{lemma=...}", "ab", "x@{lemma=ab}:0-2"),
        (". -> ...@{a=1,b=2} % . -> ...@{a!=.,c=!.}", "x", "x@{b=2,c=!.}:0-1"),
        (r"[\p{Lu} .*] -> name , . -> other", "Ab c", "name:0-2 other:3-4"),
        (". : (a .*) -> yes , . -> no", "ab ba", "yes:0-2 no:3-5"),
        ('(. .) : <"a b"> -> yes , . -> no', "a b b", "yes:0-3 no:4-5"),
        (". -> yes || _ <b> ^: . , . -> no", "a b c", "yes:0-1 no:2-3 no:4-5"),
        ("$a $b => $b $a { $a = . ; $b = . }", "x y", "y:2-3 x:0-1"),
        (
            "$a $b => [$a $b] ?{ $a eq $b } { $a = .+ ; $b = .+ } , . -> ...",
            "a b a b c",
            "abab:0-7 c:8-9",
        ),
        ("$a $a => twice { $a = . } , . -> once", "a a b", "twice:0-3 once:4-5"),
        ("$a => [$a s] { $a = . }", "x", "xs:0-1"),
        ("$a => .@{n=$n} ?{ n > 1 } { $a = . ; n = $a.length } , . -> 0", "a bc", "bc@{n=2}:2-4"),
        ("$a => upper($a.str) { $a = . }", "ab", "AB:0-2"),
        (". => .@{after=$b} || $b _ { $b = . } , . -> ...", "a b", "a:0-1 b@{after=a}:2-3"),
        ("(a b -> x % x -> y z) , . -> ...", "c a b a", "c:0-1 y:2-5 z:2-5 a:6-7"),
        ("(a -> 0 ,, b -> x) % x+ ->@ y", "b a b", "y:0-5"),
    ],
)
def test_rules(analyse, rules, text, expected):
    assert analyse(f"grammar g {{ {rules} }}", text) == [expected]


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("a b -> x ,, b c -> y", "a b c", ["a:0-1 y:2-5", "x:0-3 c:4-5"]),
        ("a b ->@ x ,, b c ->@ y", "a b c", ["x:0-3 c:4-5"]),
        ("a b ->? x", "a b", ["a:0-1 b:2-3", "x:0-3"]),
        ("0 -> e || # _ s", "s s", ["e:0-0 s:0-1 s:2-3"]),
        ("0 -> e || _ #", "s", ["s:0-1 e:1-1"]),
    ],
)
def test_rewriting(analyse, rules, text, expected):
    assert sorted(analyse(f"grammar g {{ {rules} }}", text, REWRITE)) == expected


def test_a_transducer_as_a_value_rewrites_the_matched_text(analyse):
    source = "$singular = s -> 0 || _ # ; grammar g { . -> .@{lemma=$singular} }"
    assert analyse(source, "chats") == ["chats@{lemma=chat}:0-5"]


def test_a_grammar_on_the_right_analyses_the_spelling_or_does_not_match(analyse):
    source = "grammar parts { <re> -> re || # _ ,, <do> -> do } grammar g { . -> $parts , . -> x }"
    assert analyse(source, "redo do red") == ["re:0-2 do:2-4 do:5-7 x:8-11"]


def test_spans_inside_a_cleaned_token_are_those_of_the_source(script):
    name = script(
        r"""
        grammar parts { <ré> -> ré ,, <do> -> do }
        grammar g { normalize % rewriting(clean) % \p{L}+ ->@ . % . -> $parts }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g); }
    """.replace("grammar g", r"grammar clean { \u00ad -> 0 } grammar g")
    )
    words = sumo.load(name)("re\u0301\u00addo")["words"].best()
    assert [(w.label, w.start, w.end) for w in words] == [("ré", 0, 3), ("do", 4, 6)]


def test_a_lexicon_gives_every_entry_and_reads_gaps_as_spaces(analyse):
    source = WORDS + "grammar g { $words -> ... ,, jeun -> x }"
    assert analyse(source, "été à  jeun")[:2] == [
        "été@{lemma=être,upos=AUX}:0-3 à jeun@{upos=ADV}:4-11",
        "été@{lemma=être,upos=AUX}:0-3 à@{upos=ADP}:4-5 x:7-11",
    ]


def test_a_lexicon_is_read_through_a_transducer(analyse):
    source = WORDS + "grammar g { ($words % (. | a:A | à:A/1 | é:E)*) -> ... }"
    assert analyse(source, "A") == ["A@{upos=AUX}:0-1", "A@{upos=ADP}:0-1"]
    assert analyse(source, "EtE")[0] == "EtE@{lemma=être,upos=AUX}:0-3"


def test_a_lexicon_matches_lemmas_across_transparent_items(analyse):
    source = (
        WORDS
        + """
        idioms = matching(words, "lemma", regex(bien));
        grammar g { (font -> ...@{lemma=faire,Person=3} , . -> ...@{lemma=...})
                    % ($idioms -> [...]@{lemma!=.} , . -> 0) }"""
    )
    assert analyse(source, "font bien table bien") == ["font bien table@{Person=3,upos=VERB}:0-15"]


def test_an_action_sees_the_entry(analyse):
    source = WORDS + 'grammar g { $e => $e@{seen=yes} ?{ $e@upos == "NOUN" } { $e = $words } }'
    assert analyse(source, "été") == ["été@{seen=yes,upos=NOUN}:0-3"]


def test_homographs(analyse):
    source = WORDS + 'grammar g { $words -> ...@{lemma!=.} % homographs("upos", "could") }'
    assert analyse(source, "été")[1] == "été@{could=AUX|NOUN,upos=NOUN}:0-3"


def test_a_grammar_made_in_main_may_use_saved_ones(analyse):
    source = """
        grammar first { a -> x || _ b }
        defun both() { grammar g { first , . -> ... } return g; }"""
    assert analyse(source, "a b", "apply(tokens_level, both())") == ["x:0-1 b:2-3"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("grammar g { a -> b* }", "endless"),
        (r"grammar g { a -> \p{L} }", "class of items"),
        ("grammar g { # a -> b }", "'#' is no item"),
        ("$t = a:b; grammar g { a -> b || $t _ }", "transducer"),
        ("grammar g { a -> b@{x=!1} }", "this is a test"),
        ("grammar g { $x => $x { $x = a $x } }", "defined by itself"),
        ("grammar g { !$x => b ?{ $x } { $x = a } }", "cannot stand under"),
        ("n = 1; grammar g { n }", "a grammar is needed"),
        (WORDS + "grammar g { a $words -> b }", "whole left side"),
        ("constraints c { forbid r: a?; }", "empty sequence"),
        ("constraints c { forbid r: a; forbid r: b; }", "two rules are named r"),
        ('m = model("w", ["suffix(label)"]);', "no term"),
    ],
)
@pytest.mark.filterwarnings("ignore::sumo.errors.SumoWarning")
def test_errors_point_into_the_script(printed, source, message):
    with pytest.raises(ScriptError, match=message) as caught:
        printed(source)
    assert caught.value.place.column


def test_the_best_tokens_are_those_under_the_best_words(script):
    name = script("""
        grammar cuts { a -> a ,, b -> b ,, <ab> -> ab/1 }
        grammar words { ab -> x , . -> y/5 }
        defun main(S : sumo) {
            S.level["tokens"].graph = apply(S.level[1], cuts);
            S.level["words"].graph = apply(S.level["tokens"], words);
        }""")
    document = sumo.load(name)("aba")
    assert [token.label for token in document["tokens"].best()] == ["ab", "a"]
    assert '"label": "ab"' in document.to_json()


def test_an_action_runs_once_at_each_match(printed):
    source = """
        grammar g { $x => $x $x { $x = b; print($x.start); } }
        print(rewrite(sumo("aabab").level[1], g).size);"""
    assert printed(source) == "2\n4\n7"


def test_a_right_side_with_no_path_never_fires(printed):
    source = 'none = []; grammar g { a -> $none , . -> . } print(apply(graph("aaa"), g));'
    assert printed(source) == "a a a"


def test_the_earlier_rule_wins_a_tie_between_segmentations(printed):
    source = """grammar g { <ab> -> . ,, <a> -> . ,, <ba> -> . }
        print(best(apply(graph("aba"), g)));"""
    assert printed(source) == "ab a"


def test_matches_with_one_text_keep_their_own_entries(printed):
    source = r"""lex = lexicon(table([{form = "dele", t = "split"}, {form = "du", t = "whole"}]));
        grammar words { <du> -> de le || # _ , \p{L}+ ->@ . , . -> 0 }
        grammar g { $lex -> ... }
        print(apply(apply(graph("du du"), words), g));"""
    assert printed(source) == "du@{t=split} du@{t=whole}"


def test_echoes_takes_a_struct_of_a_declared_type(printed):
    source = "deftype kinds struct (person : any); print(echoes(kinds(regex(a))));"
    assert printed(source) == "<grammar echoes>"
