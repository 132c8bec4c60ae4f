"""The shipped analyzers take the user dictionaries of jieba, MeCab and Janome."""

import pytest

import sumo


def test_chinese_takes_a_dictionary_for_jieba(tmp_path):
    pytest.importorskip("jieba")
    (tmp_path / "mine.txt").write_text(
        "韩玉赏鉴 3 nz\n创新办 i\n云计算 5\n音乐 0\n", encoding="utf-8"
    )
    chinese = sumo.load("chinese", words=str(tmp_path / "mine.txt"))
    words = list(chinese("韩玉赏鉴和创新办喜欢云计算和音乐")["words"])
    known = {word.label: word["upos"] for word in words if "unknown" not in word.attrs}
    assert (known["韩玉赏鉴"], known["创新办"], known["云计算"]) == ("PROPN", "VERB", "NOUN")
    assert "音乐" not in known


def test_japanese_takes_a_dictionary_for_mecab(tmp_path):
    pytest.importorskip("janome")
    (tmp_path / "mine.csv").write_text(
        "東京スカイツリー,1288,1288,4569,名詞,固有名詞,一般,*,*,*,*,トウキョウスカイツリー,*\n"
        "ググっ,,,3000,動詞,自立,*,*,五段・ラ行,連用タ接続,ググる,ググッ,ググッ\n",
        encoding="utf-8",
    )
    japanese = sumo.load("japanese", words=str(tmp_path / "mine.csv"))
    words = japanese("東京スカイツリーをググった")["words"].best()
    assert [(word["lemma"], word["upos"]) for word in words] == [
        ("東京スカイツリー", "PROPN"),
        ("を", "ADP"),
        ("ググる", "VERB"),
        ("た", "AUX"),
    ]
    assert words[0]["Reading"] == "トウキョウスカイツリー"
