"""Tables, lexicons and paradigms, as scripts use them."""

import re
import sqlite3
from contextlib import closing

import pytest

from sumo.errors import SumoError
from sumo.lang import compile_script

WORDS = """words = table([{form = "a", tag = "N", n = 3}, {form = "bc", tag = ["V", "N"], n = 1},
    {form = "a", tag = "V"}]);"""


@pytest.fixture
def run(tmp_path, capsys):
    def run(script, **params):
        (tmp_path / "a.sumo").write_text(script, encoding="utf-8")
        run.program = compile_script(tmp_path / "a.sumo", params)
        return capsys.readouterr().out.strip()

    return run


@pytest.mark.parametrize(
    ("expression", "printed"),
    [
        ("[words.size, words.columns, words[2].n, words[4]]", '[3, ["form", "tag", "n"], 1, nil]'),
        ('rows(words, {form = "a", tag = "V"})', '[{form = "a", tag = "V", n = nil}]'),
        ('words.group("form").column("tag")', '[["N", "V"], ["V", "N"]]'),
        ('distinct(concat(words, words), "form").column("n")', "[3, 1]"),
        ('prefer(table(["a"]), words).column("n")', "[nil, 1]"),
        ('join(words, table([{form = "a", x = 1}]), "form").column("x")', "[1, nil, 1]"),
        ('words.rename_columns({x = "n"}).drop_columns("tag").columns', '["form", "x"]'),
        ('words.copy_columns({lemma = "form"})[2].lemma', "bc"),
        ('words.fill_columns({n = 0, x = "y"})[3]', '{form = "a", tag = "V", n = 0, x = "y"}'),
        ('words.fill_columns({n = 0}).column("n")', "[3, 1, 0]"),
        ('words.keep_rows("tag", "N").column("n")', "[3, 1]"),
        ('words.keep_rows("form", regex(b .*)).column("n")', "[1]"),
        ('words.drop_rows("form", lexicon(table(["a"]))).column("n")', "[1]"),
        ('words.drop_rows("n").size', "1"),
        ('words.translate_column("form", "ab", "xy").column("form")', '["x", "yc", "x"]'),
        ('words.translate_column("form", ["bc"], [""]).column("form")', '["a", "", "a"]'),
        ('words.rewrite_column("form", regex(a:(x | y/2))).column("weight")', "[0, 2, 0, 2]"),
        ('words.rewrite_column("tag", regex(N -> x)).column("tag")', '["x", ["V", "x"], "V"]'),
        ('round(exp(words.costs("n", 2)[2].weight) * 3)', "10"),
        ("rows(table(regex(a (b | c/1))))[2]", '{form = "ac", weight = 1}'),
        ("rows(table(regex(a:b c)))", '[{form = "bc", analysis = "ac"}]'),
        ('lookup(lexicon(words), "bc")', '[{form = "bc", n = "1", tag = ["N", "V"], weight = 0}]'),
        ('table(generate(lexicon(words), {tag = "V"})).column("form")', '["a", "bc"]'),
        ('table(lexicon(words)).column("form")', '["a", "a", "bc"]'),
        ("sizes(lexicon(words)).entries", "3"),
    ],
)
def test_operations(run, expression, printed):
    assert run(f"{WORDS} print({expression});") == printed


def test_convert_takes_structs_and_items(run):
    script = """defun f(tag : any) {
        if (tag == "N") then { return regex(.@{upos=NOUN}/2 | x@{upos=X|Y}); }
        if (tag == "V") then { return [{upos = "VERB", ok = true}, nil]; }
    }
    foreach row in convert(words, f) do { print([row.form, row.upos, row.weight, row.ok]); }"""
    assert run(WORDS + script).splitlines() == [
        '["x", ["X", "Y"], nil, nil]',
        '["a", "NOUN", 2, nil]',
        '["a", "VERB", nil, "true"]',
    ]


def test_a_users_list_comes_first_and_is_a_dependency(run, tmp_path):
    script = f"""param own = ""; {WORDS}
    all = lexicon(prefer(read_table(own, {{columns = ["form", "tag?"]}}), words));
    foreach entry in lookup(all, "a") do {{ print(entry.tag); }}"""
    assert run(script) == "N\nV"
    (tmp_path / "own.tsv").write_text("a\tX\nb c\n")
    assert run(script, own="own.tsv") == "X"
    assert str(tmp_path / "own.tsv") in run.program.dependencies
    assert run.program.scope["all"].name == "all"


def test_every_reader_records_its_files(run, tmp_path):
    files = {"w": "a\t1", "d": "b,.N", "j": '{"x": ["c"]}', "l": "LEXICON Root\nd # ;"}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    with closing(sqlite3.connect(tmp_path / "s")) as database:
        database.execute("create table t(x)")
    printed = run("""print(column(concat(read_words(["w", "w"]), read_dela("d"),
        read_data("j", "x", {columns = ["form"]}), table(read_lexc("l")),
        read_sqlite("s", "select ? as form", "e")), "form"));""")
    assert printed == '["a", "a", "b", "c", "d", "e"]'
    assert {str(tmp_path / name) for name in "wdjls"} <= set(run.program.dependencies)


OPERATORS = r"""
$Z = .* (ت 0:\u0651 | (. - ت) 0:\u0652 0:ت);
$M = 0 -> \u0651 || ن _ # ,, 0 -> \u0652 ن || (. - ن) _ #;
$T = ة -> ت || _ #;
"""


@pytest.mark.parametrize(
    ("lemma", "script", "form"),
    [
        ("كَتَبَ", "<B><Z>ُ", "كَتَبْتُ"),
        ("ثَبَتَ", "<B><Z>ُ", "ثَبَت\u0651\u064f"),
        ("كَتَبَ", "<B><M>َا", "كَتَبْنَا"),
        ("دَهَنَ", "<B><M>َا", "دَهَن\u0651\u064eا"),
        ("مَدْرَسَة", "<T>َيْنِ", "مَدْرَسَتَيْنِ"),
        ("كِتَاب", "<T>َيْنِ", "كِتَابَيْنِ"),
        ("كُرَة الْقَدَمِ", "<P><T>َا", "كُرَتَا الْقَدَمِ"),
    ],
)
def test_operators_that_the_grammar_defines(run, lemma, script, form):
    call = f'inflect(table([{{lemma = "{lemma}"}}]), regex("{script}"), {{Z = Z, M = M, T = T}})'
    assert run(f'{OPERATORS} print(join(column({call}, "form"), " "));') == form


def test_a_derived_form_keeps_its_lemma(run):
    script = """
    $number = .@Number=Sing | "<RW>uwna"@Number=Plur;
    $participle = "<LW>mu<R4><S>i<R><S>"@Voice=Act | "<B><LW>mu"@Voice=Pass;
    $nouns = ($participle $number)@upos=NOUN;
    verbs = table([{lemma = "dar~asa", upos = "VERB", paradigm = ["verb", "nouns"]},
        {lemma = "qad", upos = "PART"}]);
    forms = inflect(verbs, {verb = regex("<LW>yu<R4><S>i<R><S>u"), nouns = nouns});
    foreach row in forms do { print(row.form, row.lemma, row.upos, row.Voice, row.Number); }"""
    assert sorted(line.replace(" ", "") for line in run(script).splitlines()) == [
        "mudar~asdar~asaNOUNPassSing",
        "mudar~asuwnadar~asaNOUNPassPlur",
        "mudar~isdar~asaNOUNActSing",
        "mudar~isuwnadar~asaNOUNActPlur",
        "qadqadPARTnilnil",
        "yudar~isudar~asaVERBnilnil",
    ]


def test_operators_branch_refuse_and_charge(run):
    script = """
    operators = {V = regex(.* (a | a:o/2)), C = regex(.* t)};
    lemmas = table([{lemma = "ta", weight = 1}, {lemma = "x", stem = "at"}]);
    foreach row in inflect(lemmas, regex("<V>s"/0.5 | "<C>e"), operators) do {
        print([row.form, row.weight]);
    }"""
    assert run(script).splitlines() == ['["tas", 1.5]', '["tos", 3.5]', '["ate", 0]']


LEMMA = 'table([{lemma = "ab", paradigm = "p"}])'


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (f'inflect({LEMMA}, {{p = regex("<B>" "<B2>")}})', "paradigm 'p' moves outside 'ab'.*= ab"),
        (f"inflect({LEMMA}, {{q = regex(a)}})", "no paradigm 'p'.*\nThe paradigms are: q"),
        (f'inflect({LEMMA}, {{p = regex("<Z>")}})', "in paradigm 'p'.*unknown operator <Z>"),
        (f"inflect({LEMMA}, {{p = regex(a*)}})", "endlessly many"),
        (f"inflect({LEMMA}, {{p = regex(a:b)}})", "transducer"),
        (f"inflect({LEMMA}, {{p = regex(a@x=.)}})", "a test, not an item"),
        (f"inflect({LEMMA}, {{p = regex(\\p{{L}})}})", "a test, not an item"),
        (f'inflect({LEMMA}, {{p = "a"}})', "the field 'p' must be a wfst"),
        ("inflect(words, regex(a))", "no column 'lemma'"),
        ('lexicon(words, {edit = ["tag"]})', "no option 'edit'(.|\n)*Did you mean edits"),
        ('lexicon(words, {edits = "tag"})', "must be an array"),
        ('drop_columns(words, "tags")', "no column 'tags'"),
        ('translate_column(words, "form", "ab", "c")', "2 things to replace, but 1"),
        ("convert(words, abs)", "have no names"),
        ("table([1])", "a number is not a row"),
        ("table([{a = {b = 1}}])", "the field 'a' is a struct"),
        ("table([regex(a b)])", "not one item"),
        ('read_words("absent.txt")', "cannot read .*absent.txt"),
    ],
)
def test_mistakes(run, expression, message):
    with pytest.raises(SumoError) as caught:
        run(f"{WORDS} x = {expression};")
    assert re.search(message, f"{caught.value.message}\n{caught.value.hint}")
    assert caught.value.place.line == 2
