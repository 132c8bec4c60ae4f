import pytest

import sumo
from sumo.errors import LimitError, ScriptError, SumoWarning
from sumo.formats.saved import archive
from sumo.lang.grammars.as_transducer.cascade import transducer_of
from tests.doc.lattices import compiled

G = "grammar g { <ab> -> X/1 ,, <c> -> W/1 }"
BANS = " ".join(f"forbid r{n}: .@u={n} .@v={n};" for n in range(9))


def machine(script):
    return transducer_of(compiled(script)["g"])


def test_a_grammar_serves_wherever_a_machine_does(printed):
    script = """
        $T = (X:y | W:z)*;
        defun show(found : array) { print(found[1].str, found[1].w, found.size); }
        show(lookdown(wfst(g), "abc")); show(lookdown(g, "abc"));
        show(lookup(g, "XW")); show(lookdown(regex(^$g), "XW"));
        show(lookdown(regex($g % $T), "abc"));
        show(lookdown(rewriting(g), "dabc"));
        write_wfst(g, "g.att"); write_wfst("g.wfst", g);
        show(lookdown(read_wfst("g.att"), "abc")); show(lookdown(read_wfst("g.wfst"), "abc"));
        print(equivalent(wfst(g), regex((<ab>:X/1 | c:W/1)*)));
    """
    results = ["XW", "XW", "abc", "abc", "yz", "dXW", "XW", "XW"]
    assert printed(G + script).splitlines() == [*(f"{text} 2 1" for text in results), "true"]


@pytest.mark.parametrize(
    ("rules", "text", "results"),
    [
        ("<ab> -> ab ,, . -> x/1", "ab", [("ab", 0), ("xx", 2)]),
        (r"\p{Lu} -> .@case=upper , . -> .", "Éa", [("É@{case=upper}a", 0)]),
        ("(. -> ...@n=1) % (a@n=1 -> ...@{n!=.} , . -> ...)", "ab", [("ab@{n=1}", 0)]),
        ('(a -> x ,, " " -> 0) % (x x -> .@k=1)', "a a", [("x x@{k=1}", 0)]),
        ("(a -> x@k=1 ,, b -> y@n=2) % (. . -> [...])", "ab", [("xy@{k=1,n=2}", 0)]),
        ("(a a -> x/1 % x -> y/2) , . -> .", "aaa", [("ya", 3)]),
        ("(a -> x@k=1 | x@k=2 ,, b -> y) % (x y ->@ z , . -> ...)", "ab", [("z", 0)]),
    ],
)
def test_lookdown_gives_the_items_built(rules, text, results):
    assert machine(f"grammar g {{ {rules} }}").lookdown(text) == results


def test_a_lexicon_reads_the_words_of_what_it_is_composed_with(printed):
    script = """
        phrases = lexicon(table([{form = "icecream", upos = "NOUN"}]));
        grammar g { $phrases -> ... }
        print(paths(regex(ice cream % $g)));
    """
    assert printed(script) == "[icecream:icecream@{upos=NOUN}]"


def test_an_item_with_several_lemmas_is_not_read_rather_than_misread():
    lemmas = machine("""
        known = matching(lexicon(table([{form = "be"}])), "lemma");
        grammar g { $known -> yes , . -> no }
    """)
    items = [sumo.wfst.Symbol("x", (("lemma", v),)) for v in [("be",), ("go",), ("be", "go")]]
    built = [[row[0].label for row, _ in sumo.wfst.transduce(lemmas, [item])] for item in items]
    assert built == [["yes"], ["no"], []]


def test_an_extracted_grammar_has_its_transducer():
    assert machine("g = extract(regex((<du> ^: de le)/1 | (a ^: b)), 1);").lookdown("dua") == [
        ("deleb", 1)
    ]


def test_constraints_are_the_automaton_of_what_strict_allows():
    allowed = machine("constraints g { forbid x: a b except # a b; forbid y/2: b c; }")
    assert allowed.is_automaton
    assert [allowed.lookdown(text) for text in ("cab", "abcbc")] == [[], [("abcbc", 4)]]


def test_constraints_keep_every_kind_of_test():
    tests = r"\p{Lu} | [a .*] | .@{n=[1,2]} | .@{k=., !...} | .@{k=!x} | (. - (x | yy))@m=[b+]"
    found = compiled(f"constraints g {{ forbid r: {tests}; }} $same = (. - ({tests}))*;")
    allowed = transducer_of(found["g"])
    items = [
        sumo.wfst.Symbol(label, attrs)
        for label in ("A", "ab", "x", "yy", "zz")
        for attrs in [(), *(((n, (v,)),) for n in "nkm" for v in ("1", "3", "x", "bb"))]
    ]
    kept = [[x for x in items if sumo.wfst.transduce(m, [x])] for m in (allowed, found["same"])]
    assert kept[0] == kept[1]
    assert 0 < len(kept[0]) < len(items)


def test_linking_rules_are_products_in_their_contexts():
    products = machine("grammar g { (p | q) <-> (x | y) ,, r <-> z || # p _ q }")
    assert sorted(map(str, sumo.wfst.paths(products))) == ["p:x", "p:y", "prq:pzq", "q:x", "q:y"]


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ("rule r = $x $x => y { $x = . }", r"captures \$x"),
        ("rule r = a => b ?{ 1 == 1 }", "a condition"),
        ("rule r = a => b { print(1) }", "an action"),
        ("rule r = a : b -> c", "a tie"),
        ("rule r = $x <=> $x { $x = . }", r"captures \$x"),
        (r"rule r = \p{L}+ ->@ .", "no bound on their length"),
        ("rule r = a+ -> [...]", "no bound on their length"),
        ("rule r = . . -> .", "items of any label"),
        ("a -> b % r", "a function"),
        ("(a -> b | c) % (b -> x , rule r = . -> y)", "its priority chooses among several paths"),
        ("(a -> x ,, a a -> x) % (rule r = x ->@ y)", "its arrow chooses among several paths"),
        ("(a -> x y) % (rule r = x y -> .)", "over the same characters"),
    ],
)
def test_what_is_not_rational_is_refused_by_name(rules, reason):
    with pytest.raises(ScriptError, match=f" r has no transducer: .*{reason}") as raised:
        machine(f"defun r(g : graph) {{ return g; }}\ngrammar g {{ {rules} }}")
    assert raised.value.place.line == 2


def test_a_sequence_among_rules_may_not_skip():
    with pytest.raises(ScriptError, match="a step among rules, and its rule r inserts or skips"):
        machine("grammar g { (rule r = a -> 0 % b -> c) ,, c -> d }")


def test_joining_items_of_unknown_attributes_is_announced():
    with pytest.warns(SumoWarning, match="rule r joins or repeats items"):
        assert machine("grammar g { rule r = a b -> [...] }").lookdown("ab") == [("ab", 0)]


@pytest.mark.parametrize(
    ("name", "script"),
    [
        ("states", "grammar g { a .{12} b -> x , . -> . }"),
        ("paths", "grammar g { (a | b | c){8} -> . }"),
        (
            "growth",
            f"constraints g {{ {BANS} }}",
        ),
    ],
)
def test_size_has_a_limit(monkeypatch, name, script):
    step = compiled(script)["g"]
    monkeypatch.setenv(f"SUMO_MAX_{name.upper()}", "1000")
    with pytest.raises(LimitError, match=rf"the transducer of .* is too large.*\({name}\)"):
        transducer_of(step)


SAVED = """
    words = lexicon(table([{form = "ab", k = 1}]));
    constraints c { forbid r/2: .@k=1 .@k=2; }
    $any_case = $words % (. | a:A)*;
    grammar g { ($any_case -> ... , . -> .@k=2) % c }
    grammar unused { a -> b }
    defun main(S : sumo) {
        print(lookdown(g, S.text));
        S.level["words"].graph = apply(S.level[1], g);
    }
"""


def test_a_cached_or_compiled_grammar_has_its_transducer(script, cli, capsys):
    assert cli("compile", script(SAVED), "-o", "saved.sumoc").exit_code == 0
    for source in "script.sumo", "script.sumo", "saved.sumoc":
        sumo.load(source)("Abc")
        assert capsys.readouterr().out == '[{str = "Ab@{k=1}c@{k=2}", w = 2}]\n'
    assert "Ab@{k=1}" in cli("draw", "saved.sumoc", "--machine", "$g", "--format", "dot").output
    assert "a:b" in cli("draw", "script.sumo", "--machine", "$unused", "--format", "dot").output
    assert "keeps only the variables" in cli("draw", "saved.sumoc", "--machine", "$unused").output


def test_a_machine_that_changes_attributes_can_be_saved():
    changing = machine("grammar g { a -> ...@{k=1,n!=.} , . -> .@k=2 }")
    again = archive.loads(archive.dumps("test", changing), "test")
    assert again.lookdown("ab") == [("a@{k=1}b@{k=2}", 0)]


def test_att_text_spells_out_changed_attributes_or_says_that_it_cannot(printed):
    saving = 'write_wfst(g, "g.att"); print(lookdown(read_wfst("g.att"), "bz")[1].str);'
    assert printed("grammar g { (a | b) -> ...@k=1 , . -> . }" + saving) == "b@{k=1}z"
    with pytest.raises(ScriptError, match=r"AT&T text cannot say \.@{k=1}"):
        printed("grammar g { . -> .@k=1 }" + saving)
