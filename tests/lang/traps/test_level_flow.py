"""Patterns that ask for what no item can be, at the point where they are applied."""

import warnings

import pytest

import sumo
from sumo.doc.core.step import Step
from sumo.lang import compile_script
from sumo.lang.checker import check_script
from sumo.lang.traps.trap_finder import TrapFinder
from sumo.lang.traps.vocabulary import vocabulary_of

START = r"""grammar tokens { \p{L}+ ->@ . , . -> 0 }
grammar tags { . -> .@upos=DET | .@{upos=NOUN, Number=Sing|Plur} | .@upos=VERB }
"""
MAIN = '\ndefun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words); }'
TAGGED = "grammar words { tokens % tags }"
WORDS = "form\tupos\tGender[psor]\nthe\tDET\t\nson\tDET\tMasc\n"


def after_tags(step):
    return f"grammar words {{ tokens % tags % {step} }}"


def forbid(pattern):
    return f"constraints c {{ forbid r: {pattern}; }} {after_tags('c')}"


def compiled(name, **settings):
    with warnings.catch_warnings(action="ignore"):
        return compile_script(name, **settings).warnings


def checked(name):
    finder = TrapFinder()
    assert check_script(name, (), finder) == []
    return finder.traps


def whole(text):
    return START + text.replace("‸", "") + MAIN * ("main(" not in text)


# The caret must be under the character that follows the mark ‸.
@pytest.mark.parametrize(
    ("text", "kind", "meant"),
    [
        (forbid(".@‸UPOS=DET ."), "attribute", "upos"),
        (forbid(".@upos=‸Det ."), "value", "DET"),
        (forbid(".@{upos=DET|‸NUON} ."), "value", "NOUN"),
        (forbid(". .@upos=‸Noun?"), "value", "NOUN"),
        (forbid(".@upos=‸Plur ."), "value", "Number=Plur"),
        (forbid(". . except .@{‸number!=Sing}"), "attribute", "Number"),
        (forbid(".@‸form=the ."), "attribute", "label"),
        (forbid(".@Number=‸$n .@upos=DET { $n = Sing | Plural }"), "value", "Plur"),
        (forbid("‸DET .@upos=VERB"), "label", ".@upos=DET"),
        (forbid("‸<the> ."), "characters", "Did you mean the?"),
        ("$det = .@upos=‸det;" + forbid("$det $det"), "value", "DET"),
        (after_tags("(. -> ... || .@‸pos=DET _)"), "attribute", "upos"),
        (after_tags("(. -> .@x=1) % (.@‸upos=DET -> ...)"), "attribute", "`...` keeps"),
        ("grammar words { tokens % (.@‸upos=DET -> ... , . -> ...) % tags }", "attribute", "later"),
        (after_tags("(. -> noun | verb) % (‸nuon -> x)"), "label", "noun"),
        (after_tags('homographs(‸"UPOS", "could")'), "attribute", "upos"),
        (after_tags('homographs("upos", "could") % (.@could=‸Verb -> x)'), "value", "VERB"),
        (after_tags("($a => x ?{ $a‸@number == nil } { $a = . })"), "attribute", "Number"),
        (after_tags('model("w", ["upos suffix3(‸form)"])'), "attribute", "Did you mean label?"),
        ('t = ["-‸pos upos"];' + after_tags('model("w", t)'), "attribute", "upos"),
        ("grammar words { tokens % (. -> .@‸UPOS=DET) }", "attribute", "upos"),
        (after_tags("(. -> ...@upos=‸Det)"), "value", "DET"),
        ("$order = .@‸Upos=DET .*;" + after_tags("$order"), "attribute", "upos"),
        ('option misc = [‸"Numbr"];' + TAGGED, "attribute", "Number"),
        ("grammar words { ‸the -> x , . -> 0 }", "characters", "<the>"),
        ("grammar words { . -> x || _ ‸ing | ed }", "characters", "<ing>"),
        ("$end = ‸ing | ed; grammar words { .+ $end -> x }", "characters", "<ing>"),
        ('ends = ["ing"]; grammar words { .+ ‸$ends -> x }', "characters", "<$ends>"),
        ('grammar words { ‸"Mr." -> x }', "characters", '<"Mr.">'),
        ("grammar g { .+ ‸ing -> x } grammar words { tokens % (. -> $g) }", "characters", "<ing>"),
        ("grammar words { normalize % (. -> .@a=1) % (‸ab -> x) }", "characters", "<ab>"),
        ("$T = ‸ph -> f; grammar words { $T % tokens }", "characters", "<ph>"),
        (
            'import "std/std.sumo"; grammar words { clean % (‸etc \\. -> x , tokenize) }',
            "characters",
            "<etc>",
        ),
        (
            'import "std/std.sumo"; grammar words { tokenize % (.@type=‸Word -> x) }',
            "value",
            "word",
        ),
        (
            'k = lexicon(table(["oeuf"])); grammar words { ($k % (. | ‸oe:œ)*) -> ... }',
            "characters",
            "<oe>",
        ),
        ('grammar g { ‸ab -> x } print(graph("ab").apply(g)); ' + TAGGED, "characters", "<ab>"),
        (
            'defun tag(w : item) { return {upos = "X"} }'
            "grammar words { tokens % ($w => tag($w) { $w = . }) % (.@‸Upos=X -> x) }",
            "attribute",
            "upos",
        ),
        (
            "grammar late { .@upos=‸Noun -> x } defun tagged(g : graph) { return apply(g, tags) }"
            'defun main(S : sumo) { S.level["t"].graph = S.level[1].apply(tokens);'
            'S.level["w"].graph = rewrite(best(tagged(S.level[2].graph)), late) }',
            "value",
            "NOUN",
        ),
        (
            TAGGED + 'defun main(S : sumo) { S.level["w"].graph = apply(S.level[1], words);'
            'foreach w in S.level["w"].graph.items do { print(w‸@UPOS) } }',
            "attribute",
            "upos",
        ),
        (TAGGED + 'test "a fish" loses fish@‸UPOS=VERB;', "test", "upos"),
        (TAGGED + 'test "a fish" loses fish@upos=‸Verb;', "test", "VERB"),
        (TAGGED + 'test "a fish" loses ‸fsh;', "test", "fish"),
        (TAGGED + 'test "A fish" loses ‸a@upos=VERB;', "test", "Did you mean A?"),
        (TAGGED + 'test "a fish" loses ‸<fish>;', "test", "Did you mean fish?"),
        (TAGGED + 'test "a fish" loses a ‸VERB;', "test", ".@upos=VERB"),
        (TAGGED + 'test "a fish" loses ‸fish on "characters";', "test", "<fish>"),
        ('grammar words { tokens % (. -> .@‸feats="Number=Sing") }', "feats", "split_feats"),
        (
            'k = ‸lexicon(table([{form = "a", feats = "Case=Nom"}])); grammar words { $k -> ... }',
            "feats",
            "split_feats",
        ),
    ],
)
def test_trap(script, text, kind, meant):
    name = script(whole(text))
    (trap,) = checked(name)
    assert (trap.kind, trap.place.line, trap.place.column) == (kind, 3, text.index("‸") + 1)
    assert meant in trap.hint
    assert compiled(name) == [str(trap)]


@pytest.mark.parametrize(
    "text",
    [
        forbid('.@{upos=DET, Number!=.} the "DET" [.* ing] .@{Number=[S .*]}'),
        after_tags("(. -> [...]) % (.@upos=DET -> x , . -> ...) % (x | .@upos=VERB -> y)"),
        "grammar g { .@upos=DET -> x }" + after_tags("rewriting(g) % (x | .@upos=VERB -> y)"),
        after_tags("(. -> ...@lemma=...) % (.@lemma=anything -> x)"),
        after_tags("echoes({seen = regex(.@upos=NOUN)}) % (.@seen=Ali -> x)"),
        after_tags('model("w", ["lower(label) upos", "-upos Number"])'),
        "grammar words { (<ab> -> ab , . -> ...) % (ab <cde> -> x) }",
        "grammar words { tokens % (. : (t h e) -> x , $w => <$w> { $w = . }) }",
        "grammar g { the -> x , . -> ... } grammar words { g % tokens % g }",
        'param tag = "on"; grammar first { tokens } if (tag == "on") then {'
        "grammar first { tokens % tags } } grammar words { first % (.@upos=DET -> x) }",
        'rows = []; push(rows, {form = "a", cat = "N"}); k = lexicon(table(rows));'
        "grammar words { ($k -> ...) % (.@cat=N -> x) }",
        'defun f(w : item) { r = {}; r["c" # "at"] = "N"; return r }'
        "grammar words { tokens % ($w => f($w) { $w = . }) % (.@cat=N -> x) }",
        'defun mark(w : item) { w@cat = "N"; return w } defun marked(g : graph) {'
        "return map(g, mark) } grammar words { tokens % marked % (.@cat=N -> x) }",
        'grammar g { .@tag=p -> x } defun main(S : sumo) { apply(S.level["markup"], g) }',
        "grammar g { .@n=1 -> ...@n=2 , . -> ...@n=1 } defun main(S : sumo) {"
        "x = S.level[1].graph; foreach i in [1, 2, 3] do { x = apply(x, g) } }",
        TAGGED + 'test "a fish" loses fi sh; test "a fish" loses a@upos=VERB;',
        'grammar words { tokens % (du -> de le , . -> ...) } test "du" loses de le;',
        'own = read_table("").fill_columns({own = "yes"}); k = lexicon(concat(own, table(["a"])));'
        "grammar words { ($k -> ...) % (.@own=yes -> x) }",
        'option misc = ["feats"]; grammar words { tokens % (. -> .@feats="Number=Sing") }',
        forbid(".@upos=DET .@upos=ADJ* .@upos=VERB"),
        forbid(".@Number=$n .@Number=!$n { $n = Sing | Coll | Plur }"),
        forbid(".@upos=ADJ .") + " // sumo: allow value",
    ],
)
def test_no_false_alarm(script, text):
    name = script(whole(text))
    assert (checked(name), compiled(name)) == ([], [])


def test_a_lexicon_from_a_file_is_known_once_the_top_level_has_run(script):
    script(WORDS, "words.tsv")
    name = script(
        whole(
            'k = lexicon(read_table("words.tsv")); constraints c { forbid r: .@upos=Det'
            " .@Gender[psor]=Masc .@Gender=Masc; } grammar words { tokens % ($k -> ...) % c }"
        )
    )
    assert checked(name) == []
    value, attribute = compiled(name)
    assert "Did you mean DET?" in value and "Did you mean Gender[psor]?" in attribute


def test_so_is_one_that_a_function_has_read(script):
    script(WORDS, "words.tsv")
    text = """defun reader(file) { k = lexicon(read_table(file)); grammar g { $k -> ... } return g }
        grammar words { tokens % reader("words.tsv") % (.@upos=Det -> x) }"""
    (warning,) = compiled(script(whole(text)))
    assert "Did you mean DET?" in warning


def test_an_empty_lexicon_stands_in_for_any(script):
    text = """k = lexicon(read_table("", {columns = ["form", "type"]}));
        grammar words { tokens % ($k -> ... , . -> ...) % (.@type=PER -> x) }"""
    assert compiled(script(whole(text))) == []


def test_idle_rules_of_a_shipped_file_are_not_reported(script):
    text = 'import "std/sentences.sumo"; grammar words { tokens % split_sentences }'
    assert compiled(script(whole(text))) == []


def test_a_transducer_that_serves_as_a_lexicon_has_the_attributes_of_its_tags(script):
    text = """k = lexicon(regex(<cat> "+N":0), table([{tag = "+N", upos = "NOUN"}]),
            {spelling = "lower"});
        grammar words { ($k -> ...) % (.@{lemma=cat, tags=N, upos=Noun} -> x) }"""
    name = script(whole(text))
    (warning,) = compiled(name)
    assert "Did you mean NOUN?" in warning and checked(name) == []


def test_a_feats_column_warns_until_it_is_split(script):
    script("form\tfeats\nsa\tGender=Fem|Number[psor]=Sing\nde\t_\n", "words.tsv")
    text = 'k = lexicon(read_table("words.tsv")); grammar words { tokens % ($k -> ...) }'
    (warning,) = compiled(script(whole(text)))
    assert warning.startswith("script.sumo:3:5: feats is one attribute")
    text = 'import "std/feats.sumo";' + text.replace('tsv")', 'tsv").convert(split_feats)')
    analyzer = sumo.load(script(whole(text), "split.sumo"))
    assert analyzer.program.warnings == []
    assert "\tGender=Fem|Number[psor]=Sing\t" in analyzer("sa de").to_conllu()


def test_an_unknown_step_can_make_anything(script):
    name = script(whole("more = host();" + after_tags("more % (.@UPOS=Det | DET -> x)")))
    assert compiled(name, functions={"host": lambda: Step()}) == []
    assert vocabulary_of(Step()).is_open


@pytest.mark.parametrize(
    ("pattern", "said"),
    [
        ("dog@upos=X", "Did you mean dogs?"),
        ("dogs the", "the does not follow dogs"),
        ("dog s", ""),
        ('"the dogs"', ""),
        ("the . .", ""),
    ],
)
def test_a_test_that_misquotes_its_text(script, cli, pattern, said):
    text = 'grammar words { tokens % (. -> .@upos=X) } test "the dogs" loses '
    result = cli("test", script(whole(f"{text}{pattern};")))
    assert result.exit_code == 0
    assert said in result.stderr and bool(said) == bool(result.stderr)


def test_a_run_from_the_cache_warns_again(script, cli):
    name = script(whole(forbid(".@UPOS=DET .")))
    first, second = (cli("run", name, input="a fish") for _ in range(2))
    assert first.stderr.count("warning") == 1 and first.exit_code == 0
    assert (second.stdout, second.stderr) == (first.stdout, first.stderr)


@pytest.mark.parametrize(
    ("pattern", "hint"),
    [("fsh", "fish"), ("fish@UPOS=VERB", "upos"), ("fish@upos=Verb", "VERB"), ("fish - fish", "")],
)
def test_a_test_that_cannot_fail_is_found_by_running_it(script, cli, pattern, hint):
    hidden = 'defun same(g : graph) { r = {}; r["" # 1] = 1; return g.map(copy) }'
    hidden += 'defun copy(w : item) { r = {}; r["" # 1] = 1; return w }'
    name = script(whole(f'{hidden} {after_tags("same")} test "a fish" loses {pattern};'))
    assert checked(name) == []
    result = cli("test", name)
    assert (result.exit_code, result.stdout) == (0, "1 passed, 0 failed\n")
    assert result.stderr.count("cannot fail") == 1
    assert not hint or f"Did you mean {hint}?" in result.stderr
