"""The traps that one statement shows: punctuation read as an operator, and bare names."""

import warnings

import pytest

import sumo
from sumo.lang import compile_script
from sumo.lang.checker import check_script
from sumo.lang.traps.trap_finder import TrapFinder

LEXICON = 'known = lexicon(table(["the"]));'


def traps(name):
    finder = TrapFinder()
    assert check_script(name, (), finder) == []
    return finder.traps


# The caret must be under the character that follows the mark ‸.
@pytest.mark.parametrize(
    ("text", "kind", "meant"),
    [
        ("$x = <Mr‸.>;", "wildcard", '<"Mr.">'),
        ("$x = <e‸.g.> | <etc>;", "wildcard", '<"e.g.">'),
        ("$x = <‸.com>;", "wildcard", '<".com">'),
        ("$x = <3‸.14>;", "wildcard", '<"3.14">'),
        ("$x = \\p{L}+ <‸.>;", "wildcard", '<".">'),
        ("$x = <(Mr‸. | Dr)>;", "wildcard", '"Mr."'),
        ("$x = <Mr‸. | Dr>;", "wildcard", '"Mr."'),
        ("$x = <Mr | Dr>‸.;", "wildcard", "\\."),
        ("$x = Mr‸. | Dr;", "wildcard", '"Mr."'),
        ("$x = U‸.S.;", "wildcard", '"U.S."'),
        ("$x = M‸. Dupont;", "wildcard", '"M."'),
        ("$x = <ص‸.ب>;", "wildcard", '<"ص.ب">'),
        ("$x = \\p{Nd}+‸.\\p{Nd}+;", "wildcard", "\\."),
        ('test "a b." gives a dog‸.;', "wildcard", '"dog."'),
        ("$x = ‸[a-z]+;", "range", "\\p{Ll}"),
        ("$x = ‸[A-Za-z0-9];", "range", "(\\p{Lu} | \\p{Ll} | \\p{Nd})"),
        ("$x = ‸[0-9]+;", "range", "\\p{Nd}"),
        ("$x = ‸[0-3];", "range", "(\\0 | 1 | 2 | 3)"),
        ("$x = ‸[^a-c];", "range", "(. - (a | b | c))"),
        ("$x = ‸[aeiou];", "range", "(a | e | i | o | u)"),
        ("$x = ‸[а-я];", "range", "(а | б | … | я)"),
        ("$x = ‸[a-zA-Z\\_];", "range", "\\p{Ll} | \\p{Lu} | \\_"),
        ("$x = ‸[a-zéè];", "range", "\\p{Ll} | é | è"),
        ("$x = ‸[\\u0621-\\u0623];", "range", "(ء | آ | أ)"),
        ("$x = ‸[a - f];", "range", "(a | b | c | d | e | f)"),
        ("$x = (a‸-z)+;", "range", "\\p{Ll}"),
        ('$x = "a" ‸- "z";', "range", "\\p{Ll}"),
        ("$x = a‸..z;", "range", "\\p{Ll}"),
        ("$x = well‸-known;", "operator", '"well-known"'),
        ("$x = the (mother‸-in-law | aunt);", "operator", '"mother-in-law"'),
        ("$x = old | e‸-mail | new;", "operator", '"e-mail"'),
        ("$x = bye‸-bye;", "operator", '"bye-bye"'),
        ("$x = COVID‸-19;", "operator", '"COVID-19"'),
        ("$x = .@lemma=peut‸-être;", "operator", '"peut-être"'),
        ("$x = well‸-known@upos=ADJ;", "operator", '"well-known"'),
        ("$x = <well‸-known>;", "operator", '<"well-known">'),
        ("$x = AT‸&T;", "operator", '"AT&T"'),
        ("$x = <C‸++>;", "operator", '<"C++">'),
        ("$x = <colou‸?r>;", "operator", "<colo> u?"),
        ("$x = <1‸/2>;", "operator", '<"1/2">'),
        ("$x = ‸<New York>;", "space", '<"New York">'),
        ("grammar g { <n‸'t> -> not , <'s> -> is }", "apostrophe", '"n\'t"'),
        ("$x = l‸' | d';", "apostrophe", '"l\'"'),
        ("$x = <‸'s> | <'re>;", "apostrophe", '"\'s"'),
        ("$x = <‸'s> | <s'>;", "apostrophe", '"\'s"'),
        ("$x = don‸'t|won't;", "apostrophe", '"don\'t"'),
        ("$x = c‸'est l'eau;", "apostrophe", '"c\'est"'),
        ("$x = rock‸'n'roll;", "apostrophe", "\"rock'n'roll\""),
        ("$vowel = a | e; $x = s -> z || ‸vowel _ $vowel;", "variable", "$vowel"),
        ("$V = a | e; $x = $V b ‸V;", "variable", "$V"),
        ("$v = a | e; $x = b ‸v;", "variable", "$v"),
        (LEXICON + "grammar g { ‸known -> ... }", "variable", "$known"),
        (LEXICON + "grammar g { (‸known % .*) -> ... , $known -> x }", "variable", "$known"),
        ("grammar guess { . -> x } grammar g { . -> ‸guess }", "variable", "$guess"),
        ('words = ["ab", "cd"]; print(words); grammar g { ‸words -> x }', "variable", "$words"),
        ("$stem = s -> 0; grammar g { . -> .@lemma=‸stem }", "variable", "$stem"),
        ("grammar g { ‸w => x { $w = .+ } }", "variable", "$w"),
        ("grammar g { $a ‸b => x ?{ $a eq $b } { $a = . ; $b = . } }", "variable", "$b"),
        ('foreach word in ["a"] do { print(word); $x = <‸word> }', "variable", "$word"),
        ('import "std/addresses.sumo"; grammar g { ‸url ->@ . }', "variable", "$url"),
        ("constraints c { forbid r: .@n=$g .@n=!‸g { $g = M | F }; }", "variable", "$g"),
        ("defun f(word) { return regex(<‸word>) }", "variable", "$word"),
        ("defun f(m : wfst) { print(m); return regex(a) } $x = ‸f (a);", "variable", "f(...)"),
        ("defun f(part : wfst) { return regex($part ‸part) }", "variable", "$part"),
        ('import "std/characters.sumo"; $x = ‸digit+;', "variable", "$digit"),
        ('import "std/characters.sumo" as c; $x = ‸c.digit+;', "variable", "$c.digit"),
        ('$rx = ‸import wfsa "a" "b";', "command", 'import wfsa "a" "b" as $rx'),
        ('$rx = ‸load "a.fst";', "command", 'load "a.fst" as $rx'),
        ("$rx = ‸load a.fst;", "command", "load a.fst as $rx"),
        ("$rx = ‸regex a | b;", "command", "$rx = a | b;"),
        ("$m = a; $rx = ‸minimize $m;", "command", "$rx = minimize($m);"),
    ],
)
def test_trap(script, text, kind, meant):
    (trap,) = traps(script(text.replace("‸", "")))
    assert (trap.kind, trap.place.line, trap.place.column) == (kind, 1, text.index("‸") + 1)
    assert meant in trap.hint


@pytest.mark.parametrize(
    "text",
    [
        r'$x = <"Mr."> | <Mr\.> | "well-known" | well\-known | <"New York"> | "n' + "'t\";",
        "$x = c.t | a.* | ab.+ | .:a | <a .*> | .@x=1.5 | a/0.5 | ab.@x=1;",
        r"$v = a | e; $x = $v-a | .-a | \p{L}-a | (a|b|c-b) | (a | b) - a | $v.* | (ab|cd) - ab;",
        r"$x = [\p{Lu} .*] | [.* ing] | [grand \- mère] | [a] | [a|b] | .@{n=[0,9]} | .@n=-1;",
        "$x = cat'+N' '+Pl':s | 'a b' | '<' a '>' | ',' | '|' | '<w>';",
        "$x = <a b c> | <(ab)+> | <ab | cd> | <a:b> | <ab>+ | <ab>/1;",
        "$number = a+; grammar g { $number -> number } grammar h { number+ -> x }",
        "$stop = a; grammar g { $stop -> .@type=stop , .@type=stop -> x }",
        '$vowel = a; $x = $vowel "vowel" <vowel>;',
        "$a = x; $b = a b $a;",
        'import "std/std.sumo"; grammar g { stop -> ...@v=1 , go | mark | run -> ...@v=1 }',
        '$word = a+; $x = $word; test "a word" gives word;',
        "grammar words { . -> words } n = 1; $x = n/$n;",
        "$x = import duty | load (a | b) | reverse gear;",
    ],
)
def test_no_false_alarm(script, text):
    assert traps(script(text)) == []


def test_a_comment_silences_one_kind_on_one_line(script):
    name = script(
        """$a = <Mr.> | [a-z];  // sumo: allow wildcard
        // Any title. sumo: allow wildcard, range
        $b = <Dr.> | [a-z];
        $c = <St.>;
        """
    )
    assert [(trap.kind, trap.place.line) for trap in traps(name)] == [("range", 1), ("wildcard", 4)]


def test_check_shows_the_warning_and_succeeds_unless_strict(script, cli):
    script("\n$title = <Mr.>;", "lib.sumo")
    name = script('import "lib.sumo";')
    result = cli("check", name)
    assert result.exit_code == 0
    assert result.stderr.splitlines() == [
        "sumo: warning: lib.sumo:2:13: this '.' matches anything, not a full stop",
        "    $title = <Mr.>;",
        "                ^",
        'Did you mean <"Mr.">?',
        "If it is meant, end the line with: // sumo: allow wildcard",
    ]
    assert cli("check", "--strict", name).exit_code == 1


def test_the_script_runs_as_written(script, capsys):
    with pytest.warns(sumo.SumoWarning, match="well-known"):
        compile_script(script('print(lookup(regex(well-known), "well"));'))
    assert capsys.readouterr().out == '[{str = "well", w = 0}]\n'


def test_the_shell_warns_each_time(cli):
    typed = '$rx = import wfsa "a" "b";\n$vowel = a;\nregex b vowel\nregex b vowel\n'
    typed += "regex <a.> // sumo: allow wildcard\n"
    result = cli("shell", input=typed)
    assert result.exit_code == 0
    assert 'In the shell, write: import wfsa "a" "b" as $rx' in result.stderr
    assert (result.stderr.count("Did you mean $vowel?"), result.stderr.count("warning")) == (2, 3)


def test_patterns_from_python_warn():
    with pytest.warns(sumo.SumoWarning, match="<regex>:1:1: .a-z. is not a range"):
        sumo.regex("[a-z]+")


def test_a_line_too_long_to_keep_gives_no_false_alarm(script):
    with warnings.catch_warnings(action="error", category=sumo.SumoWarning):
        compile_script(script("$v = a;\n$x = " + 'ab "v" . | ' * 200 + "(a | b) - b;"))


def test_layered_features_are_written_as_in_ud(printed, script):
    text = """known = lexicon(table([{form = "a", Number[psor] = "Sing"}]));
        grammar read { $known -> ... , . -> .@{Number[psor]=Plur} }
        grammar copy { $w => .@{owner=$w@Number[psor]} { $w = .@Number[psor]=Plur } , . -> ... }
        print(graph("ab").apply(read).apply(copy), path_count(regex(a@x=b[c])));"""
    assert printed(text) == "a@{Number[psor]=Sing} b@{owner=Plur} 1"
    (error,) = check_script(script("defun f(w : item) { return w@Number[psor] }"))
    assert '@"Number[psor]"' in error.hint
