import pytest

from sumo.errors import LimitError, ScriptError
from sumo.lang.syntax import lalr, tree
from sumo.lang.syntax.parser import parse_pattern, parse_script
from sumo.lang.syntax.scanner import Unfinished


def parse_expression(text):
    return parse_script(f"x = {text};")[0].value


def rules(body):
    return parse_script(f"grammar g {{ {body} }}")[0].body


@pytest.mark.parametrize(
    ("bare", "bracketed"),
    [
        ("a % b -> c", "a % (b -> c)"),
        ("a % b %+ c % d", "((a % b) %+ c) % d"),
        ("a & b -> c", "(a & b) -> c"),
        ("a & b - c", "a & (b - c)"),
        ("a - b | c", "a - (b | c)"),
        ("a | b : c", "a | (b : c)"),
        ("a b : c d", "(a b):(c d)"),
        ("a b:c d", "a (b:c) d"),
        ("a b ^: c d", "(a b) ^: (c d)"),
        ("a:b*", "(a:b)*"),
        ("a:b/2", "(a:b)/2"),
        ("!a*", "(!a)*"),
        ("!a:~b", "(!a):(~b)"),
        ("^$A,u", "^($A,u)"),
        ("a: b", "a:. b"),
        ("a :b", "a .:b"),
        ("(a:)|(:b)", "a:. | .:b"),
        ("a:|b", "a:. | b"),
        ("a:*", "(a:.)*"),
        ("a*:b", "a* .:b"),
        ("<a>:<b>", "(<a>) : (<b>)"),
        ("a:$B", "a : $B"),
        ("a@x=1|b", "(a@{x=1}) | b"),
        ("a@{x=1,...}", "a@x=1"),
        ("a:b@x=1", "a:(b@x=1)"),
        ("a?{2}", "(a?){2,2}"),
        ("a{,1}", "a?"),
        ("a{1,}", "a+"),
        ("f (a)", "f a"),
        ("a /* b */ c // d", "a c"),
        ("a->b||$x_$y", "a -> b || $x _ $y"),
        ("a->b||c_d", "a -> b || c _ d"),
        ("a->b||_f(1)", "a -> b || _ f(1)"),
        ("<a>-><b>", "<a> -> <b>"),
        ("\u200fب\u200e \u00a0 c", "ب c"),
        ("test param on except rule if", '"test" "param" "on" "except" "rule" "if"'),
    ],
)
def test_pattern_precedence_and_spacing(bare, bracketed):
    assert parse_pattern(bare) == parse_pattern(bracketed)


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("cheval", "cheval"),
        ("10", "10"),
        ("00", "00"),
        (r"\0", "0"),
        ('"0"', "0"),
        (r"a\ b", "a b"),
        ("'+Pl'", "+Pl"),
        ('"l\'"', "l'"),
        (r"\\", "\\"),
        (r"\(", "("),
        (r"\u00e6\U0001F600\n\t", "æ😀\n\t"),
        ("كِتَاب", "كِتَاب"),
        ('"// not a comment"', "// not a comment"),
    ],
)
def test_symbols(written, text):
    assert parse_pattern(written).contents() == (text,)


@pytest.mark.parametrize(
    ("bare", "bracketed"),
    [
        ("a => b | c", "a => (b | c)"),
        ("a => b => c", "a => (b => c)"),
        ("a | b ^ c & d", "a | (b ^ (c & d))"),
        ("a < b & !c == d", "(a < b) & (!(c == d))"),
        ("a # b + c == d", "(a # (b + c)) == d"),
        ("a - b - c * d", "(a - b) - (c * d)"),
        ("-a ** -b ** c", "-(a ** (-(b ** c)))"),
        ("a<-1", "a < (-1)"),
        ("$a eq $b@cat", "a eq (b@cat)"),
        ("a[1..2].size", "(a[(1)..(2)]).size"),
        ("s {x == 1}", "s{x == 1}"),
    ],
)
def test_expression_precedence(bare, bracketed):
    assert parse_expression(bare) == parse_expression(bracketed)


@pytest.mark.parametrize(
    ("arrow", "meaning"),
    [
        ("->", ("->", False, "all")),
        ("<-?", ("<-", True, "all")),
        ("<->@", ("<->", False, "longest")),
        ("->>", ("->", False, "shortest")),
        ("<->>", ("<->", False, "shortest")),
        ("<->", ("<->", False, "all")),
        ("->?@", ("->", True, "longest")),
    ],
)
def test_arrows(arrow, meaning):
    assert parse_pattern(f"a {arrow} b").replacements[0].contents()[1:4] == meaning


def test_a_comma_lists_rules_and_contexts_in_a_pattern():
    first, second = parse_pattern("a -> b, c -> d || e _, _ f ,, g -> h").parts
    assert (len(first.replacements), len(first.contexts), second.contexts) == (2, 2, ())


def test_a_comma_is_priority_in_a_grammar():
    first, second = rules("a -> b || c _ ; _ d , e -> f ,, g -> h ,").parts
    assert len(first.contexts) == 2
    assert isinstance(second, tree.Parallel)


def test_parts_of_a_grammar():
    name, group, call, member = rules("f % (a -> b ,, $h) % k(1, 2) % fr.words").parts
    assert [type(part) for part in group.parts] == [tree.Rule, tree.Reference]
    assert [part.expression for part in (name, call, member)] == [
        parse_expression(text) for text in ("f", "k(1, 2)", "fr.words")
    ]


def test_names_of_grammars_may_hold_underscores():
    assert rules("a_b % (_c ,, fr.d_e) , x -> y || p_q , f_g") == rules(
        "$a_b % ($_c ,, $fr.d_e) , x -> y || p _ q , $f_g"
    )


def test_rule_with_conditions_and_actions():
    rule = rules("rule twice = $a $b => [$a $b] ?{ $a eq $b } { $a = .+ ; k = 1 }")
    assert (rule.name, rule.arrow, rule.right) == ("twice", "=>", parse_pattern("[$a $b]"))
    assert rule.conditions == (parse_expression("a eq b"),)
    assert rule.actions == parse_script("$a = .+; k = 1;")


def test_constraints_and_their_tests():
    (block,) = parse_script(
        """constraints c {
            forbid agree/2.5: .@g=$g .@g=!$g except $idiom { $g = M | F };
            test "on dort" keeps on dort on "words"
        }"""
    )
    (rule,), (test,) = block.rules, block.tests
    assert (rule.cost.value, rule.exception.name, rule.variables[0].name) == (2.5, "idiom", "g")
    assert test.contents() == ("on dort", "keeps", parse_pattern("on dort"), "words", "agree")


@pytest.mark.parametrize("word", ["test", "param", "option", "grammar", "import", "forbid", "on"])
def test_keywords_remain_names(word):
    assert [type(s) for s in parse_script(f"{word} = 1; {word}(2);")] == [
        tree.Assign,
        tree.Evaluate,
    ]


def test_trees_are_walked_and_rebuilt():
    def erase(node):
        return (
            tree.Epsilon(place=node.place) if isinstance(node, tree.Variable) else node.map(erase)
        )

    node = parse_pattern("a -> $x/$k || $y _")
    assert tree.names_in(node) == {"x", "k", "y"}
    assert erase(node) == parse_pattern("a -> 0/$k || 0 _")


# A script with ‸ at the fault, and words of the message or of the advice.
BAD_SCRIPTS = [
    ("$x = a |‸;", "Expected a pattern"),
    ("$x = a -> ‸;", "empty string is 0"),
    ("$x = l‸';", "string never ends"),
    ("$x = a ‸€;", r"write \€"),
    ("$x = a‸\u200d;", r"\u200d"),
    ("$x = (a‸;", "Expected ')'"),
    ("$x = ‸(a", "never closed"),
    ("$x = <a‸;", "Expected '>'"),
    ("$x = a‸);", "No bracket is open"),
    ("$x = a\n$y ‸= b;", "';' missing"),
    ("$x = a -> b || c‸;", "'_'"),
    ("$x = a ‸=> b;", "inside `grammar"),
    ("$x = a/‸b;", "a weight"),
    ("$x = a‸{3,2};", "counts backwards"),
    ("$x = a‸{99999999999};", "too large"),
    ("$x = .@x=‸[2,1];", "counts backwards"),
    ("$x = a@{cat‸};", "'='"),
    (r"$x = ‸\p{Klingon};", "not a Unicode property"),
    (r"$x = ‸\d;", r"unknown escape \d"),
    (r"$x = ‸\uD800;", "not a Unicode character"),
    ("x = a ‸b;", "regex( )"),
    ("x = a &‸& b;", "single '&'"),
    ("x = ‸;", "a value"),
    ("x +‸= 1;", "x = x + 1"),
    ("if (x ‸= 1) then { }", "write =="),
    ("x = a ‸and b;", "Write &"),
    ("‸# a comment", "starts with //"),
    ("foreach ‸(x in xs) do { }", "no brackets"),
    ("$x = a:b‸,u;", "straight after"),
    ("‸f(x) = 1;", "cannot be assigned"),
    ("x = ‸{a = 1, a = 2};", "comes twice"),
    ("x : ‸number string;", "nothing may follow"),
    ("if (x) then ‸y = 1;", "'{'"),
    ("x = 1;\r\n‸/* open", "comment never ends"),
    ("grammar g { a -> b c ‸-> d }", "between two rules"),
    ("grammar g { a -> b % c -> d ‸,, e -> f }", "needs parentheses"),
    ("grammar g { a ‸<- b }", "no right-to-left"),
    ("grammar g { ‸a b }", "neither a rule nor a grammar"),
    ("constraints c { forbid x: a { ‸k = 1 }; }", "only variables"),
    ('test "a" ‸a;', "gives, keeps or loses"),
]


@pytest.mark.parametrize(("marked", "words"), BAD_SCRIPTS)
def test_bad_scripts(marked, words):
    before = marked[: marked.index("‸")].split("\n")
    text = marked.replace("‸", "")
    with pytest.raises(ScriptError) as caught:
        parse_script(text, "bad.sumo")
    line, column = len(before), len(before[-1]) + 1
    assert caught.value.place == ("bad.sumo", line, column, text.splitlines()[line - 1])
    assert words in str(caught.value)
    assert caught.value.hint


@pytest.mark.parametrize("text", ["$x = a", "defun f() {", "x = [1,", "/* a", "if (x) then"])
def test_more_text_may_finish_a_statement(text):
    with pytest.raises(Unfinished):
        parse_script(text, last_semicolon=True)


@pytest.mark.parametrize(
    "text",
    [
        "$x = " + "(" * 10_000 + "a" + ")" * 10_000,
        "x = " + "[" * 10_000 + "]" * 10_000,
        "$x = " + "< " * 10_000 + "a" + " >" * 10_000,
        "$x = " + "!" * 10_000 + "a",
        "x = 1" + " + 1" * 10_000,
        "grammar g { " + "(" * 10_000 + "a -> b" + ")" * 10_000 + " }",
    ],
    ids=lambda text: text[:14],
)
def test_deep_nesting_meets_the_limit(text):
    with pytest.raises(LimitError, match="SUMO_MAX_NESTING"):
        parse_script(text)


def test_tables_are_kept_and_made_again_when_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("SUMO_CACHE_DIR", str(tmp_path))
    made = lalr.load_tables()
    (path,) = tmp_path.glob("*/*")
    monkeypatch.setattr(lalr, "make_tables", lambda: made._replace(literals={}))
    assert lalr.load_tables() == made
    path.write_bytes(path.read_bytes()[:1000])
    assert lalr.load_tables().literals == {}
    monkeypatch.setenv("SUMO_CACHE_DIR", str(path))
    assert lalr.load_tables().actions == made.actions


def test_long_lists_are_flat():
    assert len(parse_pattern("|".join(f"w{n}" for n in range(20_000))).parts) == 20_000
    assert len(rules(" ,\n".join(f"a{n} -> b" for n in range(5_000))).parts) == 5_000
