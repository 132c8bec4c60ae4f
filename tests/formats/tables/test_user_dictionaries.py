import itertools
import shutil
import subprocess
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.formats.tables.delimited import read_table
from sumo.formats.tables.user_dictionaries import read_dictionary
from sumo.formats.tables.words import read_words

UNIMORPH = (
    "aimer\taimons\tV;IND;PRS;1;PL\naimer\taimé\tV.PTCP;PST\naimer\t--\tV;IMP;1;SG\n\n"
    "talo\ttalossa\tN;IN+ESS;SG\nev\tevleri\tN;ACC(PL;PSS(3,SG))\n"
    "gör\tgörür\tV;NOM(3,SG);ACC(1,PL);LGSPEC1\tgör|ür\nbon\tbons\tADJ;MASC+NEUT;PL\n"
)
JIEBA = "云计算 5\n李小福 2 nr\n凱特琳 nz\nEdu Trust认证 2000\n台中\n王晓岚 PROPN\n"
MECAB = (
    "東京タワー,1288,1288,4569,名詞,固有名詞,一般,*,*,*,*,トウキョウタワー,トーキョータワー\n"
    '"ググ,っ",,-1,,動詞,自立,*,*,五段・ラ行,連用タ接続,ググる,ググッ,ググッ,mine\n'
)
JANOME = "東京タワー,カスタム名詞,トウキョウタワー\n"
AFF = """SET ISO8859-1
FORBIDDENWORD !
NEEDAFFIX _
CIRCUMFIX X
ONLYINCOMPOUND O
PFX U Y 1
PFX U 0 un [^u]
PFX G Y 1
PFX G 0 ge/X .
SFX S Y 2
SFX S y ies [^aeo]y is:pl
SFX S 0 s [^y] is:pl
SFX A Y 1
SFX A 0 able/S .
SFX T Y 1
SFX T 0 t/GX .
SFX N N 1
SFX N 0 é .
"""
DIC = "7\nfly/SU po:n\ndo/AUN\nmach/T_\nwent st:go\nundoables/!\nlink/OS\nand\\/or\n"


def rows(tmp_path, text, name="mine.txt", encoding=None, **options):
    (tmp_path / name).write_text(text, encoding=encoding or "utf-8")
    table = read_dictionary(tmp_path / name, str, **options)
    return [{name: cell for name, cell in row.items() if cell is not None} for row in table]


def hunspell(tmp_path, aff, dic, encoding="latin-1"):
    (tmp_path / "x.aff").write_text(aff, encoding=encoding)
    return rows(tmp_path, dic, "x.dic", encoding)


def test_unimorph_gives_its_tags_and_those_of_ud(tmp_path):
    assert rows(tmp_path, UNIMORPH)[0] == {
        **{"form": "aimons", "lemma": "aimer", "tags": "V IND PRS 1 PL", "upos": "VERB"},
        **{"Mood": "Ind", "Tense": "Pres", "Person": "1", "Number": "Plur", "VerbForm": "Fin"},
    }
    found = rows(tmp_path, UNIMORPH, columns=["form", "upos?", "feats?"])
    assert [tuple(row[name] for name in ("form", "upos", "feats")) for row in found[1:]] == [
        ("aimé", "VERB", "Tense=Past|VerbForm=Part"),
        ("talossa", "NOUN", "Case=Ine|Number=Sing"),
        ("evleri", "NOUN", "Case=Acc|Number=Plur"),
        ("görür", "VERB", "Number=Sing|Person=3"),
        ("bons", "ADJ", "Gender=Masc,Neut|Number=Plur"),
    ]


def test_unimorphs_tags_may_come_before_the_form(tmp_path):
    (row,) = rows(tmp_path, "go\tV;PST\twent\n")
    assert (row["form"], row["lemma"], row["Tense"]) == ("went", "go", "Past")


def test_jieba(tmp_path):
    assert rows(tmp_path, JIEBA, expect="jieba") == [
        {"form": "云计算", "count": 5},
        {"form": "李小福", "count": 2, "tag": "nr"},
        {"form": "凱特琳", "tag": "nz"},
        {"form": "Edu Trust认证", "count": 2000},
        {"form": "台中"},
        {"form": "王晓岚", "upos": "PROPN"},
    ]
    assert rows(tmp_path, "李小福 2 nr\n") == [{"form": "李小福", "count": 2, "tag": "nr"}]


def test_mecab_and_janome(tmp_path):
    tower, verb = rows(tmp_path, MECAB)
    assert tower == {
        **{"form": "東京タワー", "lemma": "東京タワー", "xpos": "名詞-固有名詞-一般"},
        **{"Reading": "トウキョウタワー", "left": 1288, "right": 1288, "weight": 4569},
    }
    assert (verb["form"], verb["lemma"], verb["inflection"]) == ("ググ,っ", "ググる", "連用タ接続")
    assert not verb.keys() & {"left", "right", "weight"}
    (short,) = rows(tmp_path, JANOME, expect="janome")
    assert (short["xpos"], short["Reading"]) == ("カスタム名詞", "トウキョウタワー")


@pytest.mark.parametrize(
    ("text", "expect", "row"),
    [
        ("pomme de terre\n", "", {"form": "pomme de terre"}),
        ("Boeing 747\n", "", {"form": "Boeing 747"}),
        ("bons\tbon\tADJ\n", "", {"form": "bons", "second": "bon", "third": "ADJ"}),
        ("音乐, VERB\n", "jieba", {"form": "音乐", "second": "VERB"}),
        ("音乐\tVERB\n", "jieba", {"form": "音乐", "second": "VERB"}),
        ("塔,トウ,NOUN\n", "janome", {"form": "塔", "second": "トウ", "third": "NOUN"}),
    ],
)
def test_a_plain_table_is_not_taken_for_another_format(tmp_path, text, expect, row):
    assert rows(tmp_path, text, expect=expect, columns=["form", "second?", "third?"]) == [row]


def test_hunspell_lists_the_words_of_its_rules(tmp_path):
    found = hunspell(tmp_path, AFF, DIC)
    words = "fly flies unfly unflies do undo doé doable doables undoable gemacht went and/or"
    assert sorted(row["form"] for row in found) == sorted(words.split())
    assert {"form": "unflies", "lemma": "fly", "tags": "po:n is:pl"} in found
    assert {"form": "went", "lemma": "go"} in found


@pytest.mark.parametrize(
    ("aff", "dic", "words"),
    [
        ("FLAG long\nSFX Aa Y 1\nSFX Aa 0 s .", "1\nb/BbAa\nc/BAaB", "b bs c"),
        ("FLAG num\nSFX 12 Y 1\nSFX 12 0 s .", "1\nb/3,12\nc/1,2", "b bs c"),
        ("SET UTF-8\nFLAG UTF-8\nSFX é Y 1\nSFX é 0 ñ .", "1\nb/é\nc/è", "b bñ c"),
        ("AF 2\nAF B\nAF AB # 2\nSFX A Y 1\nSFX A 0 s .", "1\nb/2\nc/1", "b bs c"),
        ("SFX A Y 1\nSFX A go went go", "1\ngo/A", "go"),
        ("FULLSTRIP\nSFX A Y 1\nSFX A go went go", "1\ngo/A", "go went"),
        ("IGNORE -\nSFX A Y 1\nSFX A 0 -s .", "1\na-b/A", "ab abs"),
        (
            "COMPLEXPREFIXES\nPFX A Y 1\nPFX A 0 re/B ab\nPFX B Y 1\nPFX B 0 un .",
            "abc/A",
            "abc reabc unreabc",
        ),
    ],
)
def test_hunspells_options(tmp_path, aff, dic, words):
    assert sorted(row["form"] for row in hunspell(tmp_path, aff, dic, "utf-8")) == words.split()


FLAGS = st.text("PQSTN", max_size=3)
AFFIX = st.tuples(
    st.sampled_from("YYN"), st.sampled_from("0a"), st.sampled_from(["a", "b", "ab"]), FLAGS
)


@pytest.mark.skipif(not shutil.which("hunspell"), reason="needs hunspell")
@settings(max_examples=30)
@given(affixes=st.tuples(*[AFFIX] * 4), flags=st.tuples(FLAGS, FLAGS))
def test_hunspell_accepts_the_same_words(tmp_path, affixes, flags):
    aff = "NEEDAFFIX N\n"
    for flag, (combines, strip, add, more) in zip("PQST", affixes, strict=True):
        kind = "PFX" if flag in "PQ" else "SFX"
        aff += f"{kind} {flag} {combines} 1\n{kind} {flag} {strip} {add}/{more}z .\n"
    ours = {row["form"] for row in hunspell(tmp_path, aff, "2\naca/{}z\nbc/{}z\n".format(*flags))}
    ends = ["".join(end) for size in range(6) for end in itertools.product("ab", repeat=size)]
    words = "\n".join(f"{before}c{after}" for before in ends[:15] for after in ends)
    command = ["hunspell", "-G", "-d", tmp_path / "x"]
    theirs = subprocess.run(command, input=words, capture_output=True, text=True, check=True)
    assert ours == set(theirs.stdout.split())


def test_hunspells_compounds_are_announced_and_its_words_are_counted(tmp_path, monkeypatch):
    with pytest.warns(sumo.SumoWarning, match="compounds"):
        hunspell(tmp_path, "COMPOUNDFLAG C", "1\na/C")
    monkeypatch.setenv("SUMO_MAX_ROWS", "50")
    with pytest.raises(sumo.SumoError, match="too many words"):
        hunspell(tmp_path, AFF, DIC)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.dic", "1\nfly/S\n", r"x.dic:2: .* no \.aff file"),
        ("user.dic", "\x01\0\0\0f\0\0\0", "MeCab compiled"),
        ("x.csv", f"{MECAB * 2}塔,x,1,1,名詞\n", "x.csv:5:1: .* for MeCab"),
        ("x.txt", "塔 1 n\n寺 2 n\n宮 1.5 n\n", "x.txt:3:1: .* for jieba"),
        ("x.tsv", f"{UNIMORPH}a\tb\t\n", "x.tsv:9"),
    ],
    ids=range(5),
)
def test_bad_files_name_their_cause(tmp_path, name, text, message):
    with pytest.raises(sumo.InputError, match=message):
        rows(tmp_path, text, name)


@pytest.mark.parametrize("reader", [read_words, read_table])
def test_other_readers_refuse_hunspell(tmp_path, reader):
    (tmp_path / "x.dic").write_text(DIC)
    with pytest.raises(sumo.InputError, match="Hunspell"):
        reader(tmp_path / "x.dic")


def test_a_change_to_the_affixes_is_seen_through_the_cache(tmp_path, cli):
    (tmp_path / "g.sumo").write_text(
        'forms = read_dictionary("x.dic").column("form"); defun main(S : sumo) { print(forms); }'
    )
    (tmp_path / "x.dic").write_text("1\na/S")
    for suffix in "s", "es":
        (tmp_path / "x.aff").write_text(f"SFX S Y 1\nSFX S 0 {suffix} .")
        assert f'["a", "a{suffix}"]' in cli("run", tmp_path / "g.sumo", input="x").stdout


SEEDS = {"u.tsv": UNIMORPH, "j.txt": JIEBA, "m.csv": MECAB, "s.csv": JANOME, "x.dic": DIC}
SEEDS["x.aff"] = AFF
SPLINTERS = st.binary(max_size=2) | st.sampled_from(
    [*(bytes([b]) for b in b'\t\n ,;/\\"[]()^0-'), b"\nAF 1\n", b"\nAM 1\n", b"\nFLAG num\n"]
)


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=60)
@given(edits=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 9), SPLINTERS), max_size=4))
def test_mangled_dictionaries_are_read_or_refused(tmp_path, name, edits):
    data = SEEDS[name].encode()
    for at, cut, splinter in edits:
        at %= len(data) + 1
        data = data[:at] + splinter + data[at + cut :]
    (tmp_path / "x.aff").write_text(AFF, encoding="latin-1")
    (tmp_path / "x.dic").write_text(DIC)
    (tmp_path / name).write_bytes(data)
    path, expect = tmp_path / name.replace(".aff", ".dic"), {"j": "jieba"}.get(name[0], "janome")
    with warnings.catch_warnings(action="ignore"):
        try:
            table = read_dictionary(path, str, expect=expect, columns=["form", "feats?"])
        except sumo.InputError as error:
            assert error.place.file.startswith(str(tmp_path))
            return
    assert {"form", "feats"} <= set(table.names)
