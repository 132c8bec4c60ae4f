"""Lists, headings, chat tokens and the user's own words."""

import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo


@pytest.fixture(scope="module")
def std():
    return sumo.load("std")


def sentences(analyzer, text):
    return [item.text for item in analyzer(text)["sentences"].best()]


def labels(analyzer, text, level="tokens"):
    return [item.label for item in analyzer(text)[level].best()]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\u200f \n  "])
@pytest.mark.parametrize(
    "parts",
    [
        ["• bread", "• milk", "• rent"],
        ["* Check the brakes", "* Pump the tyres"],
        ["We need:", "- two eggs and a cup of\nflour from the mill", "- salt"],
        ["Things that we must take", "- a tent", "- a rope"],
        ["- bread", "- milk", "Then we went home by the river."],
        ["— Is it far, asked the boy", "— Not very"],
        ["1. Open the lid.", "2. Remove the filter."],
        ["1) open the lid", "2) remove the filter", "10) close it"],
        ["1/ open the lid", "2/ close the lid"],
        ["[1] Lind, a first book", "[2] Meyer, another one"],
        ["✅ bought the bread", "🔥 burnt the dinner"],
        ["a. first choice", "b. second choice"],
        ["(i) one thing", "(ii) another"],
        ["3.1. How it is computed"],
        ["## 2. Results of the survey", "Most agree."],
        ["IV. Results", "The first trial failed for lack of water."],
        ["It is over", "# Next steps and open questions", "we wait"],
        ["Summary\n=======", "All is well."],
        ["Minutes", "The meeting opens at nine."],
        ["RESULTS OF THE SURVEY", "Most people agree."],
        ["Bread", "Milk", "Olive oil"],
        ["| name | age |", "| Ann | 3 |"],
        ["- شراء الخبز", "- دفع الإيجار"],
        ["١- افتح الملف", "٢- احفظ النص"],
        ["المقدمة", "بدأ المشروع في شهر مايو."],
        ["So it goes! :)", "See you."],
    ],
)
def test_each_part_is_a_sentence(std, parts, line_end):
    assert sentences(std, line_end.join(parts)) == parts


@pytest.mark.parametrize(
    "text",
    [
        "The treaty was signed by the\nUnited States in the spring of that same long year.",
        "The temperature fell that night to\n-5 degrees and the pond froze over.",
        "She said that it was - as they say\n- a matter of taste and nothing else.",
        "The minister spoke to President\nMacron about the new railway.",
        "The river rose last year by about\n3.5 metres in a single night.",
        "It is all explained on the page\nhttps://example.org/a/very/long/address/that/cannot/be/cut/anywhere/at/all",
        "the posts that were tagged with\n#winter were the most read ones",
    ],
)
def test_wrapped_prose_stays_whole(std, text):
    assert sentences(std, text) == [text]


def test_a_number_ends_a_wrapped_sentence_and_starts_an_item_in_a_line(std):
    text = "The table is printed on page\n12. Then come the notes."
    assert sentences(std, text)[1] == "Then come the notes."
    assert sentences(std, "1. Open it. 2. Shut it.") == ["1. Open it.", "2. Shut it."]


@settings(max_examples=40)
@given(st.integers(20, 100))
def test_the_width_of_wrapping_changes_nothing(std, width):
    text = (
        "In 1990, Anna Lind and Paul Meyer - two Swiss chemists - left Basel for New York City. "
        "They took 12 crates, 3.5 tons in all, to the Rockefeller Institute on York Avenue. "
        "Was it wise? The Times said no; Le Monde (a French paper) said yes."
    )
    wrapped = textwrap.fill(text, width)
    assert [s.replace("\n", " ") for s in sentences(std, wrapped)] == sentences(std, text)


def test_the_setting_for_line_breaks():
    text = "one more line\nand another\n• a bullet"
    assert sentences(sumo.load("std", line_breaks="always"), text) == text.split("\n")
    assert sentences(sumo.load("std", line_breaks="never"), text) == [text]
    with pytest.raises(sumo.ScriptError, match="auto, always or never"):
        sumo.load("std", line_breaks="on")


def test_the_lines_of_a_page_are_those_that_a_browser_shows(std, tmp_path):
    page = tmp_path / "page.html"
    page.write_text("<p>See\nAnna about <b>all</b> of it, and take:<br>- ink<br>- paper</p>")
    assert [len(list(d["sentences"])) for d in std.read(page)] == [3]


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("emoticon", ":) :-) ;) :( :'( :))) :D :p :/ =) <3 </3 ^^ ^_^ -_- xD"),
        ("mention", "@camille @jean_luc @a.b @name@example.org"),
        ("hashtag", "#winter #été2024 #2024année #يوم_المعلم #東京"),
    ],
)
def test_chat_tokens(std, kind, texts):
    for text in texts.split():
        tokens = std(f"so {text}, yes")["tokens"].best()
        assert [(t.label, t["type"]) for t in tokens[1:-2]] == [(text, kind)]


@pytest.mark.parametrize(
    "text", ["C# and #1", "x <30 or y <3.5", "Note:(see D:P) 8:)", "a@b.org me@ home", "&#x27;"]
)
def test_what_only_looks_like_chat(std, text):
    assert {t["type"] for t in std(text)["tokens"]}.isdisjoint(["emoticon", "mention", "hashtag"])


def test_own_words_govern_the_cutting(tmp_path):
    words = tmp_path / "words.txt"
    words.write_text("C++\nR&D\nart.\n.NET\nwell-known\nNew York\n")
    std = sumo.load("std", words=words)
    text = "Art. 12 puts C++, R&D and .NET in l'art. Two of art.3, a start. See art.lover@b.org"
    assert " ".join(labels(std, text)) == (
        "Art. 12 puts C++ , R&D and .NET in l' art. Two of art. 3 , a start . See art.lover@b.org"
    )
    assert len(sentences(std, text)) == 2


def test_a_script_that_imports_std_keeps_its_own_parameter_words(tmp_path):
    script = tmp_path / "mine.sumo"
    script.write_text(
        'param words = 3; import "std/std.sumo"; print(words + 1); defun main(S : sumo) { }'
    )
    assert sumo.load(script, words="4").program.params["words"] == 4


@pytest.mark.parametrize(
    ("name", "package", "parts", "prose"),
    [
        (
            "chinese",
            "jieba",
            ["研究结果", "我们发现了三个问题：", "1. 打开文件。", "2、保存文本", "（三）关闭"],
            "我们明天去图书\n馆看书。",
        ),
        (
            "japanese",
            "janome",
            ["買い物", "今日は次の物を買う。", "・りんご", "・牛乳", "① 卵"],
            "私は毎朝りんご\nを食べる。",
        ),
        ("thai", "pythainlp", ["1. เปิดไฟล์", "2. บันทึกข้อความ", "- ปิด"], "ฉันชอบกินข้าว\nกับปลา"),
    ],
)
def test_scripts_without_spaces(name, package, parts, prose):
    pytest.importorskip(package)
    analyzer = sumo.load(name)
    assert sentences(analyzer, "\n".join(parts)) == parts
    assert sentences(analyzer, prose) == [prose]
    found = labels(analyzer, f"{prose} @ann_1 #話題 :)", "words")
    assert found[-3:] == ["@ann_1", "#話題", ":)"]
